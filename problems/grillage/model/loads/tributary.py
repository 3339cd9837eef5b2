"""Dividing a deck among a family of beams by tributary width.

The work is done in the family's own axes: u along the beams and v across them. On each line of constant u,
a point belongs to the nearer of the two beams, or supported edges, that it lies between. The cells so made
cover the deck exactly once, so no pressure is counted twice or lost. So do the strips from each beam or
edge to the next, across which a patch is shared by the lever rule.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely

from designopt.errors import InputError
from designopt.model.arrays import Flags, Floats, Ints

from ....cad.plane import cross
from ..geometry import Layout, normal

WIDEST_FAN = 30  # degrees from the family's mean direction
SAME_PLACE = 1e-10  # of the structure's extent
TO_EDGE, TO_NO_BEAM = -1, -2  # the owners of cells that are not beams


@dataclass(frozen=True)
class Deck:
    """The plated area. Side i runs from corner i to the next; a `supported` side takes its share of load."""

    corners: Floats
    supported: Flags

    @property
    def sides(self) -> Floats:
        return np.stack([self.corners, np.roll(self.corners, -1, axis=0)], axis=1)


class Tributaries:
    """`cells` gives the area, in (u, v), of each beam, of `TO_EDGE` and of `TO_NO_BEAM`.

    `parts` is about how many trapezoids they were joined from.
    """

    def __init__(self, layout: Layout, beams: Sequence[int], deck: Deck, most_parts: int) -> None:
        self.layout, self.beams, self.deck = layout, np.array(beams), deck
        along = _mean_direction(layout, beams)
        self.axes, self.origin = np.column_stack([along, normal(along)]), deck.corners[0]
        self.lines, self.sides = self.local(layout.tips[self.beams]), self.local(deck.sides)
        self.widest_gap = 0.0
        self._strips: dict[tuple[int, int], list[Floats]] = {}
        trapezoids: dict[int, list[Floats]] = {}
        slab_ends = self._slab_ends()
        self.parts = int(np.ptp(np.searchsorted(slab_ends, self.lines[..., 0]), axis=1).sum()) + len(
            slab_ends
        )
        if self.parts > most_parts:
            remedy = "Name fewer beams, or give the deck a simpler outline."
            raise InputError("the deck is too intricate to be divided among these beams", remedy, "on")
        for ends in pairwise(slab_ends):
            for owner, low, high in self._slab_cells(np.array(ends)):
                trapezoids.setdefault(owner, []).append(_trapezoid(np.array(ends), low, high))
        self.cells = {owner: self._joined(own) for owner, own in trapezoids.items()}

    @cached_property
    def strips(self) -> dict[tuple[int, int], shapely.Geometry]:
        """The area between each two bounds. A bound is a beam, or ~i for side i of the deck."""
        return {bounds: self._joined(own) for bounds, own in self._strips.items()}

    def line(self, bound: int) -> Floats:
        """The two ends, in (u, v), of a bound."""
        return np.asarray(self.sides[~bound]) if bound < 0 else self.local(self.layout.tips[bound])

    def local(self, points: Floats) -> Floats:
        return np.asarray((points - self.origin) @ self.axes)

    def in_plan(self, points: Floats) -> Floats:
        return np.asarray(points @ self.axes.T + self.origin)

    def _joined(self, trapezoids: list[Floats]) -> shapely.Geometry:
        pieces = shapely.make_valid(shapely.polygons(trapezoids), method="structure", keep_collapsed=False)
        return shapely.union_all(pieces).simplify(1e-3 * SAME_PLACE * self.layout.extent)

    def _slab_ends(self) -> list[float]:
        """Where the order of beams and sides across the deck can change."""
        crossings = shapely.intersection(
            shapely.linestrings(self.lines), shapely.linearrings(self.sides[:, 0])
        )
        places = [self.lines[..., 0].ravel(), self.sides[:, 0, 0], shapely.get_coordinates(crossings)[:, 0]]
        ends = np.unique(np.concatenate(places))
        return list(ends[np.diff(ends, prepend=-np.inf) > SAME_PLACE * self.layout.extent])

    def _slab_cells(self, ends: Floats) -> Iterator[tuple[int, Floats, Floats]]:
        """Each cell between two values of u: its owner, and its lower and upper v at both."""
        sides, side_levels = _levels(self.sides, ends)
        beams, levels = _levels(self.lines, ends)
        self._refuse_crossing(self.beams[beams], levels)
        middles, tolerance = levels.mean(axis=1), self.layout.tolerance
        for first in range(0, len(sides) - 1, 2):
            low, high = side_levels[first : first + 2]
            within = (middles >= low.mean() - tolerance) & (middles <= high.mean() + tolerance)
            if not within.any():
                yield TO_NO_BEAM, low, high
                continue
            bounds = np.vstack([low, np.clip(levels[within], low, high), high])
            self.widest_gap = max(self.widest_gap, float(np.diff(bounds, axis=0).max()))
            owners = self.beams[beams[within]].tolist()
            for index, pair in enumerate(pairwise([~int(sides[first]), *owners, ~int(sides[first + 1])])):
                self._strips.setdefault(pair, []).append(_trapezoid(ends, *bounds[index : index + 2]))
            supported = self.deck.supported[sides[first : first + 2]]
            owners = [
                TO_EDGE if supported[0] else owners[0],
                *owners,
                TO_EDGE if supported[1] else owners[-1],
            ]
            divides = [low, *(bounds[:-1] + bounds[1:]) / 2, high]
            yield from zip(owners, divides[:-1], divides[1:], strict=True)

    def _refuse_crossing(self, beams: Ints, levels: Floats) -> None:
        swapped = (np.diff(levels, axis=0) < -2 * self.layout.tolerance).any(axis=1)
        if swapped.any():
            raise _not_side_by_side(self.layout, *beams[swapped.argmax() :][:2])


def _trapezoid(ends: Floats, low: Floats, high: Floats) -> Floats:
    return np.column_stack([[*ends, *ends[::-1]], [*low, *np.maximum(low, high)[::-1]]])


def _levels(lines: Floats, ends: Floats) -> tuple[Ints, Floats]:
    """The lines that pass through a slab, from the lowest up, and their v at its two ends."""
    passing = np.flatnonzero(
        (lines[..., 0].min(axis=1) < ends.mean()) & (lines[..., 0].max(axis=1) > ends.mean())
    )
    start, run = lines[passing, 0], lines[passing, 1] - lines[passing, 0]
    levels = start[:, 1:] + np.clip((ends - start[:, :1]) / run[:, :1], 0, 1) * run[:, 1:]
    order = np.argsort(levels.sum(axis=1), kind="stable")
    return passing[order], levels[order]


def _mean_direction(layout: Layout, beams: Sequence[int]) -> Floats:
    directions = layout.directions[list(beams)]
    total = (directions * np.where(directions @ directions[0] < 0, -1, 1)[:, None]).sum(axis=0)
    mean: Floats = total / np.linalg.norm(total)
    if np.abs(cross(directions, mean)).max() > np.sin(np.radians(WIDEST_FAN)):
        first = int(np.abs(cross(directions, mean)).argmax())
        second = int(np.abs(cross(directions, directions[first])).argmax())
        raise _not_side_by_side(layout, beams[first], beams[second])
    return mean


def _not_side_by_side(layout: Layout, first: int, second: int) -> InputError:
    return InputError(
        f"beams '{layout.beams[first].name}' and '{layout.beams[second].name}' do not run side by side",
        "Name only the beams that the plating spans between; they pass the load on to the others.",
        "on",
    )
