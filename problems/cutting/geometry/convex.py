"""Polygons as arrays of anticlockwise corners: their convex pieces, and fewer corners for a search.

Corners are only dropped to the safe side: an item only grows, and a region only shrinks. There, lengths
are in item sizes, so an area is a share of the item's.
"""

import numpy as np
import shapely

from designopt.model.arrays import Floats

from ...cad.plane import cross
from .curves import cross_z

# Corners closer than this are one, and a turn smaller than this is none. Lengths are in item sizes.
NEGLIGIBLE = 1e-11

ITEM_CORNERS = 16  # an outline with no more than this is left alone
MOST_ITEM_CORNERS = 64
ITEM_LOSS = 1.5e-3  # the area that removing one hollow corner may cost
REGION_CORNERS = 24
MOST_REGION_CORNERS = 600
REGION_LOSS = 2e-3
NO_LOSS = 1e-13
# A hollow corner costs the search a convex piece, and a convex one little, so those are kept the longer.
CONVEX_WORTH = 15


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


def coarse_item(item: shapely.Polygon) -> shapely.Polygon:
    for outline in (item, item.convex_hull):
        coarse = shapely.Polygon(grown_ring(rings(outline)[0], ITEM_CORNERS, MOST_ITEM_CORNERS, ITEM_LOSS))
        if coarse.is_valid:
            return coarse
    return item.convex_hull


def coarse_region(region: shapely.Polygon) -> shapely.Geometry:
    loops = rings(region)
    total = sum(map(len, loops))
    # Reversed, a ring has what is forbidden on its left.
    outline, *holes = (
        grown_ring(loop[::-1], REGION_CORNERS, max(8, MOST_REGION_CORNERS * len(loop) // total), REGION_LOSS)
        for loop in loops
    )
    coarse = shapely.Polygon(outline, holes)
    if coarse.is_valid:
        return coarse
    mended = shapely.make_valid(coarse, method="structure")
    return shapely.MultiPolygon(polygons(mended & region)) or region


def grown_ring(ring: Floats, enough: int, most: int, loss: float) -> Floats:
    """Remove corners, the cheapest first, only ever adding to the area on the ring's left."""
    while len(ring) > 4:
        costs, meetings = _removals(ring)
        allowed = np.inf if len(ring) > most else loss if len(ring) > enough else NO_LOSS
        quota = max(1, (len(ring) - enough) // 8)
        chosen: set[int] = set()
        for corner in np.argsort(costs, kind="stable")[:quota].tolist():
            if costs[corner] < allowed and chosen.isdisjoint((corner + k) % len(ring) for k in range(-2, 3)):
                chosen.add(corner)
        if not chosen:
            break
        corners = np.array(sorted(chosen))
        ring = ring.copy()
        ring[(corners + 1) % len(ring)] = meetings[corners]
        ring = np.delete(ring, corners, axis=0)
    return ring


def _removals(ring: Floats) -> tuple[Floats, Floats]:
    """What removing each corner costs, by the area that it adds, and where the next corner then lies.

    A hollow corner is bridged. Two convex corners in a row become one, where the outer edges meet.
    """
    edge = sides(ring)
    before, after = np.roll(edge, 1, axis=0), np.roll(edge, -1, axis=0)
    turn, next_turn, both = cross(before, edge), cross(edge, after), cross(before, after)
    hollow = turn <= NO_LOSS
    meets = ~hollow & (next_turn > 0) & (both > 0) & ((before * after).sum(axis=1) > -0.5 * both)
    reach = next_turn / np.where(meets, both, 1.0)
    # An edge along an axis is what a row of items rests on.
    worth = np.where(np.abs(edge).min(axis=1) < NO_LOSS**0.5, CONVEX_WORTH**2, CONVEX_WORTH)
    costs = np.where(hollow, np.abs(turn), np.where(meets, worth * reach * turn, np.inf)) / 2
    return costs, np.where(meets[:, None], ring + reach[:, None] * before, np.roll(ring, -1, axis=0))
