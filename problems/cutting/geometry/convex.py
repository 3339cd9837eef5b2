"""Convex polygons, as arrays of anticlockwise corners: splitting into them, and their edges."""

import numpy as np
import shapely

from designopt.model.arrays import Floats

from ...plane import cross
from .curves import cross_z

# Corners closer than this are one, and a turn smaller than this is none. Lengths are in item sizes.
NEGLIGIBLE = 1e-11


def rotated(points: Floats, angle: float) -> Floats:
    cosine, sine = np.cos(angle), np.sin(angle)
    turned: Floats = points @ np.array([[cosine, sine], [-sine, cosine]])
    return turned


def sides(ring: Floats) -> Floats:
    """The vector from each corner to the next."""
    return np.roll(ring, -1, axis=0) - ring


def rings(shape: shapely.Geometry) -> list[Floats]:
    """Each part's outline and then its holes, with the shape on their left."""
    parts = shapely.orient_polygons(
        shape if isinstance(shape, shapely.Polygon) else np.array(polygons(shape), dtype=object)
    )
    return [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(parts)]


def polygons(shape: shapely.Geometry) -> list[shapely.Polygon]:
    """The parts of a shape that have area."""
    return [part for part in shapely.get_parts(shapely.get_parts(shape)) if part.area > 0]


def hull(points: Floats) -> Floats:
    """The convex hull, without corners that only rounding made. A sliver has fewer than three."""
    shape = shapely.convex_hull(shapely.multipoints(points))
    if not shape.area:
        return np.empty((0, 2))
    ring = rings(shape)[0]
    while len(ring) >= 3:
        after = sides(ring)
        before = np.roll(after, 1, axis=0)
        heights = cross(before, after) / np.maximum(np.hypot(*(before + after).T), NEGLIGIBLE)
        if heights.min() > NEGLIGIBLE:
            break
        ring = np.delete(ring, heights.argmin(), axis=0)
    return ring


def half_planes(ring: Floats) -> Floats:
    """A row of outward normal and offset for each edge: inside, normal . point <= offset."""
    along = sides(ring)
    normals = np.column_stack([along[:, 1], -along[:, 0]]) / np.hypot(*along.T)[:, None]
    return np.column_stack([normals, (normals * ring).sum(axis=1)])


def least_width(shape: shapely.Geometry) -> float:
    corners = rings(shape.convex_hull)[0]
    return min(float(plane[2] - (corners @ plane[:2]).min()) for plane in half_planes(corners))


def greatest_length(shape: shapely.Geometry) -> float:
    corners = rings(shape.convex_hull)[0]
    return max(float(np.hypot(*(corners - corner).T).max()) for corner in corners)


def clip_convex(ring: Floats, planes: Floats) -> Floats:
    """The part of a convex polygon that lies within every half-plane."""
    for plane in planes:
        excess = ring @ plane[:2] - plane[2]
        following = np.roll(excess, -1)
        crosses = excess * following < 0
        share = excess / np.where(crosses, excess - following, 1.0)
        points = np.stack([ring, ring + share[:, None] * sides(ring)], axis=1)
        ring = points[np.column_stack([excess <= 0, crosses])]
    return ring


def convex_pieces(shape: shapely.Geometry) -> list[Floats]:
    """Triangulate, then remove every diagonal that convexity can spare (Hertel and Mehlhorn)."""
    triangles = [
        t for part in polygons(shape) for t in polygons(shapely.constrained_delaunay_triangles(part))
    ]
    loops = {n: [complex(*corner) for corner in rings(triangle)[0]] for n, triangle in enumerate(triangles)}
    owners = {(loop[k - 1], loop[k]): n for n, loop in loops.items() for k in range(3)}
    for start, end in sorted(owners, key=lambda edge: -abs(edge[0] - edge[1])):
        if (start, end) not in owners or (end, start) not in owners:
            continue
        kept, lost = owners[start, end], owners[end, start]
        first, second = _starting_at(loops[kept], end), _starting_at(loops[lost], start)
        if _turns_left(first[-2], start, second[1]) and _turns_left(second[-2], end, first[1]):
            loop = loops[kept] = first[:-1] + second[:-1]
            del loops[lost], owners[start, end], owners[end, start]
            owners.update({(loop[k - 1], loop[k]): kept for k in range(len(loop))})
    pieces = (hull(np.array([(corner.real, corner.imag) for corner in loop])) for loop in loops.values())
    return [piece for piece in pieces if len(piece) >= 3]


def fewest_pieces(shape: shapely.Polygon, tries: int = 9) -> list[Floats]:
    """The best of several splits. Squashing a shape first changes its triangles, and keeps convexity."""
    splits = []
    for angle, squash in [(0.0, 1.0), *((eighth * np.pi / 8, 8.0) for eighth in range(8))][:tries]:
        matrix = rotated(np.eye(2), angle) / (1.0, squash)
        squashed = shapely.transform(shape, matrix.__rmatmul__)
        splits.append([piece @ np.linalg.inv(matrix) for piece in convex_pieces(squashed)])
        if len(splits[-1]) <= 2:
            break
    return min(splits, key=len)


def _starting_at(loop: list[complex], corner: complex) -> list[complex]:
    at = loop.index(corner)
    return loop[at:] + loop[:at]


def _turns_left(before: complex, corner: complex, after: complex) -> bool:
    arriving, leaving = corner - before, after - corner
    return cross_z(arriving, leaving) >= -NEGLIGIBLE * abs(arriving) * abs(leaving)
