"""Fewer vertices for a ring, by moves that only ever push it to its right.

A right turn is cut off by a chord. An edge between two left turns gives way to its neighbours, run on until
they meet. The move that sweeps least area goes first, for as long as the ring keeps within the tolerance.
"""

import heapq
from dataclasses import dataclass

import shapely

from .curves import cross_z

BUFFER_ACCURACY = 0.98  # GEOS smooths a buffer's input by 1 % of the distance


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
