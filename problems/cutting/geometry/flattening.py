"""Polygons that stay wholly to one side of a true outline, and within a tolerance of it.

A flattened ring is then simplified, by moves that only ever push it to its right. A right turn is cut off by
a chord. An edge between two left turns gives way to its neighbours, run on until they meet. The move that
sweeps least area goes first, for as long as the ring keeps within the tolerance.
"""

import heapq
import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from designopt.model.arrays import Floats

from .curves import Arc, Bezier, Contour, Edge, Line, cross_z, reverse, signed_area, tangent_corner

QUARTER = math.pi / 2
# A contour of more edges than this is taken to be a sampled curve, whose short edges may be merged.
MANY_EDGES = 100
SHORT_EDGE = 20  # tolerances
# Of the tolerance, the share for flattening edges that are to be merged. The rest is for merging them.
FIRST_SHARE = 0.2
DEEPEST_SPLIT = 24

BUFFER_ACCURACY = 0.98  # GEOS smooths a buffer's input by 1 % of the distance


def outer_polygon(contour: Contour, tolerance: float) -> shapely.Polygon:
    """A polygon that covers all that the contour encloses."""
    ring = _ring_to_the_right(_anticlockwise(contour), tolerance)
    return shapely.orient_polygons(shapely.Polygon(_enclosed(ring).exterior))


def inner_polygon(contour: Contour, tolerance: float) -> shapely.Polygon:
    """A polygon that the contour encloses. It may be empty for one thinner than the tolerance."""
    ring = _ring_to_the_right(reverse(_anticlockwise(contour)), tolerance)
    return shapely.orient_polygons(_enclosed(ring[::-1]))


def is_exact(contour: Contour) -> bool:
    """Whether the outer and inner polygons are the contour itself."""
    return len(contour) <= MANY_EDGES and all(isinstance(edge, Line) for edge in contour)


def trace(contour: Contour, tolerance: float) -> Floats:
    """Points on the contour itself, of shape (points, xy), whose chords keep within the tolerance."""
    return as_xy([point for edge in contour for point in _chords(edge, tolerance)])


def as_xy(points: list[complex]) -> Floats:
    return np.array([(point.real, point.imag) for point in points]).reshape(-1, 2)


def _anticlockwise(contour: Contour) -> Contour:
    return contour if signed_area(contour) > 0 else reverse(contour)


def _ring_to_the_right(contour: Contour, tolerance: float) -> Floats:
    points: list[complex] = []
    mergeable: list[bool] = []
    for edge in contour:
        short = len(contour) > MANY_EDGES and abs(edge.end - edge.start) < SHORT_EDGE * tolerance
        merge = short or isinstance(edge, Bezier)
        path = _to_the_right(edge, tolerance * (FIRST_SHARE if merge else 1))
        points += path
        mergeable += [merge] * len(path)
    if any(mergeable):
        points = simplify_ring(points, mergeable, tolerance * (1 - FIRST_SHARE))
    return as_xy(points)


def _to_the_right(edge: Edge, tolerance: float) -> list[complex]:
    """A path from the edge's start, and short of its end, that never passes to its left."""
    if isinstance(edge, Bezier):
        return [point for piece in _flat_pieces(edge, tolerance) for point in _right_of_hull(piece)]
    if isinstance(edge, Line) or edge.bulge < 0:
        return _chords(edge, tolerance)
    fractions = _arc_fractions(edge, 2 * math.atan(math.sqrt(_tangent_squared(tolerance / edge.radius))))
    touches = pairwise(edge.at(fractions).tolist())
    halves = np.diff(fractions) * edge.sweep / 2
    return [edge.start, *(tangent_corner(a, b, half) for (a, b), half in zip(touches, halves, strict=True))]


def _tangent_squared(excess: float) -> float:
    """tan² of the angle whose secant is 1 + `excess`."""
    return excess * (2 + excess)


def _chords(edge: Edge, tolerance: float) -> list[complex]:
    if isinstance(edge, Line):
        return [edge.start]
    if isinstance(edge, Bezier):
        return [piece.start for piece in _flat_pieces(edge, tolerance)]
    step = 4 * math.asin(math.sqrt(min(tolerance / edge.radius / 2, 1)))
    return [edge.start, *edge.at(_arc_fractions(edge, step)[1:-1]).tolist()]


def _arc_fractions(edge: Arc, step: float) -> Floats:
    """Divide an arc into turns of at most `step`, and wherever it runs along an axis.

    Tangents along the axes keep a part's overall width and height, so that exact fits survive.
    """
    sweep = abs(edge.sweep)
    first = -math.copysign(1, edge.sweep) * edge.heading % QUARTER
    stops = [0.0, *(stop for stop in np.arange(first, sweep - 1e-6, QUARTER) if stop > 1e-6), sweep]
    turns = [np.linspace(a, b, max(math.ceil((b - a) / step - 1e-9), 1) + 1)[1:] for a, b in pairwise(stops)]
    return np.asarray(np.concatenate([[0.0], *turns]) / sweep)


def _flat_pieces(edge: Edge, tolerance: float, depth: int = 0) -> list[Edge]:
    """Split a curve until the hull of each piece's control points, which holds it, is thin enough."""
    if not isinstance(edge, Bezier) or depth == DEEPEST_SPLIT or _hull_width(edge) <= tolerance:
        return [edge]
    return [piece for half in edge.halves() for piece in _flat_pieces(half, tolerance, depth + 1)]


def _hull_width(edge: Bezier) -> float:
    chord = edge.end - edge.start
    if not chord:
        return math.inf if any(point != edge.start for point in edge.controls) else 0.0
    local = [(point - edge.start) / chord for point in edge.controls]
    across = [0.0, *(point.imag for point in local)]
    beyond = max(abs(point.real - 0.5) - 0.5 for point in local)
    return abs(chord) * (max(across) - min(across) + max(beyond, 0))


def _right_of_hull(edge: Edge) -> list[complex]:
    """The side of the control points' convex hull that lies right of the chord, by gift wrapping."""
    controls = edge.controls if isinstance(edge, Bezier) else ()
    path = [edge.start]
    while controls := tuple(p for p in controls if cross_z(p - path[-1], edge.end - path[-1]) > 0):
        rightmost = controls[0]
        for point in controls:
            rightmost = point if cross_z(point - path[-1], rightmost - path[-1]) > 0 else rightmost
        path.append(rightmost)
    return path


def _enclosed(ring: Floats) -> shapely.Polygon:
    """What a ring winds round anticlockwise, with no vertex in mid-edge.

    Flattening can make a ring cross itself in a narrow slot or neck. Each step only ever raised the
    winding number, or only ever lowered it, so the faces where it is positive are still on the safe side.
    """
    polygon = shapely.Polygon(ring if len(ring) > 2 else None)
    if not polygon.is_empty and not (polygon.is_valid and polygon.exterior.is_ccw):
        faces = shapely.get_parts(shapely.polygonize([shapely.node(shapely.LineString(polygon.exterior))]))
        kept = [face for face in faces if _winding(ring, face.representative_point()) > 0]
        pieces = shapely.get_parts(shapely.union_all(kept))
        polygon = max(pieces, key=lambda piece: piece.area, default=shapely.Polygon())
    return polygon.simplify(1e-11 * math.sqrt(polygon.area))


def _winding(ring: Floats, point: shapely.Point) -> int:
    rays = ring @ np.array([1, 1j]) - complex(point.x, point.y)
    return round(float(np.angle(np.roll(rays, -1) * rays.conj()).sum()) / math.tau)


@dataclass(eq=False)
class _Vertex:
    at: complex
    mergeable: bool  # of the edge that starts here
    before: int
    after: int
    removed: bool = False


@dataclass(frozen=True)
class _Move:
    """Removes a vertex, and takes the one after it to `to`."""

    area: float
    to: complex
    new_path: tuple[complex, ...]


def simplify_ring(points: list[complex], mergeable: list[bool], tolerance: float) -> list[complex]:
    """`mergeable` tells which edges may go, by their first vertex. The others keep their line."""
    ring = _Ring(points, mergeable, tolerance)
    queue = [(move.area, index) for index in range(len(points)) if (move := ring.move(index))]
    heapq.heapify(queue)
    while queue and ring.count > 4:
        area, index = heapq.heappop(queue)
        move = ring.move(index)
        if move and move.area == area and ring.allows(move):
            for near in ring.make(move, index):
                if changed := ring.move(near):
                    heapq.heappush(queue, (changed.area, near))
    return [vertex.at for vertex in ring.vertices if not vertex.removed]


class _Ring:
    def __init__(self, points: list[complex], mergeable: list[bool], tolerance: float) -> None:
        self.count = len(points)
        self.vertices = [
            _Vertex(point, mergeable[k], (k - 1) % self.count, (k + 1) % self.count)
            for k, point in enumerate(points)
        ]
        line = _line((*points, points[0]))
        # Held to its own bounding box, a part still fits exactly where its width and height do.
        box = line.envelope.buffer(1e-9 * tolerance, join_style="mitre")
        self.band = line.buffer(BUFFER_ACCURACY * tolerance, quad_segs=2) & box
        shapely.prepare(self.band)

    def move(self, index: int) -> _Move | None:
        here = self.vertices[index]
        if here.removed or not here.mergeable:
            return None
        before, after = self.vertices[here.before], self.vertices[here.after]
        incoming, edge = here.at - before.at, after.at - here.at
        outgoing = self.vertices[after.after].at - after.at
        if (turn := cross_z(incoming, edge)) <= 0:
            return _Move(-turn, after.at, (before.at, after.at)) if before.mergeable else None
        if cross_z(edge, outgoing) < 0 or cross_z(incoming, outgoing) <= 0:
            return None
        reach = cross_z(edge, outgoing) / cross_z(incoming, outgoing)
        corner = here.at + reach * incoming
        return _Move(reach * turn, corner, (here.at, corner, after.at))

    def allows(self, move: _Move) -> bool:
        return bool(self.band.covers(_line(move.new_path)))

    def make(self, move: _Move, index: int) -> list[int]:
        """Make the move, and give the vertices whose own moves it changes."""
        here = self.vertices[index]
        before, after = self.vertices[here.before], self.vertices[here.after]
        here.removed, before.after, after.before, after.at = True, here.after, here.before, move.to
        self.count -= 1
        return [before.before, here.before, here.after, after.after]


def _line(points: tuple[complex, ...]) -> shapely.LineString:
    return shapely.linestrings([(point.real, point.imag) for point in points])
