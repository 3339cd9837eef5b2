"""The last word on a layout, by shapely and apart from any search.

Each item is shrunk by half the overlap tolerance. The layout is valid where these cores keep clear of each
other by the spacing, and of every edge by the margin, so that items which only touch always pass.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import shapely

from designopt.model.arrays import Flags, Floats, Ints
from designopt.model.checks import UTILISATION_TOLERANCE
from designopt.plugin import Check
from designopt.report.digits import distinguishing_digits, number, quantity

from .layouts import Geometries, Geometry, Item, place_shapes, row_kinds, shifted, turn

OVERLAP_TOLERANCE = 1e-8  # of the item's size, which is the square root of its area
ANGLE_TOLERANCE = 1e-10  # degrees
# A heap of items has pairs by the million, and the verdict needs only one.
MOST_PAIRS = 100_000
QUERY_ROWS = 128
PRINTED_DIGITS = (5, 7, 8, 9, 10)  # after the first digit of the item's size

SHRINK = OVERLAP_TOLERANCE / 2
NEGLIGIBLE = SHRINK / 100
MOST_MEASURED = 300  # of the offenders, for the depth of the worst
BISECTIONS = 24


@dataclass(frozen=True)
class Faults:
    """Rows of a layout that break each rule. A pair is two rows, the lower first."""

    outside: Ints  # not wholly in the region, or over a hole
    near_edge: Ints  # inside, but within the margin
    overlapping: Ints  # (pairs, 2)
    too_close: Ints  # (pairs, 2): apart, but by less than the spacing
    wrong_angle: Ints

    @property
    def offenders(self) -> Ints:
        """Every row with a fault, in order."""
        pairs = [self.overlapping.ravel(), self.too_close.ravel()]
        return np.unique(np.concatenate([self.outside, self.near_edge, self.wrong_angle, *pairs]))

    @property
    def valid(self) -> bool:
        return not len(self.offenders)


class Inspector:
    """Judges layouts of one geometry. It works about the region's corner, to keep digits far from (0, 0)."""

    def __init__(self, geometry: Geometry) -> None:
        self.geometry = geometry
        self._corner = np.array(geometry.region.bounds[:2])
        self.region = shifted(geometry.region, -self._corner)
        self.edges = self.region.boundary
        self._anchors = np.array([item.outline.bounds[:2] for item in geometry.items])
        self._outlines = [
            shifted(i.outline, -at) for i, at in zip(geometry.items, self._anchors, strict=True)
        ]

    def shapes(self, layout: Floats, kinds: Ints | None = None, shrink: float = 0.0) -> Geometries:
        """The placed items in the frame of `region`, each shrunk by a fraction of its size."""
        shapes = [
            outline.buffer(-shrink * item.size, join_style="mitre") if shrink else outline
            for item, outline in zip(self.geometry.items, self._outlines, strict=True)
        ]
        anchors = turn(self._anchors[row_kinds(layout, kinds)], layout[:, 2])
        return place_shapes(
            shapes, np.column_stack([layout[:, :2] - self._corner + anchors, layout[:, 2]]), kinds
        )

    def faults(self, layout: Floats, kinds: Ints | None = None) -> Faults:
        finite = np.isfinite(layout.sum(axis=1))
        layout = np.where(finite[:, None], layout, 0.0)
        cores = self.shapes(layout, kinds, OVERLAP_TOLERANCE / 2)
        cores[~finite] = None
        shapely.prepare([self.region, self.edges])  # here, since pickling undoes it
        inside = shapely.contains(self.region, cores)
        margin = self.geometry.margin
        near_edge = inside & shapely.dwithin(self.edges, cores, margin) if margin else np.zeros_like(inside)
        pairs = close_pairs(cores, self.geometry.spacing)
        overlap = np.asarray(shapely.intersects(cores[pairs[:, 0]], cores[pairs[:, 1]]))
        return Faults(
            outside=np.flatnonzero(~inside),
            near_edge=np.flatnonzero(near_edge),
            overlapping=pairs[overlap],
            too_close=pairs[~overlap],
            wrong_angle=np.flatnonzero(self.angle_errors(layout, kinds) > ANGLE_TOLERANCE),
        )

    def is_valid(self, layout: Floats, kinds: Ints | None = None) -> bool:
        return self.faults(layout, kinds).valid

    def in_few_digits(self, layout: Floats, kinds: Ints | None = None) -> Floats:
        """A valid layout, rounded as far as it stays valid: 260, and not 259.9999998."""
        order = math.floor(math.log10(min(item.size for item in self.geometry.items)))
        free = np.array([item.rotations is None for item in self.geometry.items])[row_kinds(layout, kinds)]
        for digits in PRINTED_DIGITS:
            angles = np.where(free, layout[:, 2].round(digits - 1), layout[:, 2])
            rounded = np.column_stack([layout[:, :2].round(digits - order), angles])
            if self.is_valid(rounded, kinds):
                return rounded
        return layout

    def angle_errors(self, layout: Floats, kinds: Ints | None = None) -> Floats:
        """Degrees from each row's angle to the nearest one allowed."""
        errors = np.zeros(len(layout))
        for kind, item in enumerate(self.geometry.items):
            rows: Flags = row_kinds(layout, kinds) == kind
            errors[rows] = _angle_errors(item, layout[rows, 2])
        return errors


def close_pairs(shapes: Geometries, distance: float) -> Ints:
    """Pairs of shapes no further apart than `distance`, of shape (pairs, 2). Stops after `MOST_PAIRS`."""
    tree = shapely.STRtree(shapes)
    found = [np.empty((0, 2), dtype=np.intp)]
    for first in range(0, len(shapes), QUERY_ROWS):
        rows = shapes[first : first + QUERY_ROWS]
        hits = tree.query(rows, "dwithin", distance) if distance else tree.query(rows, "intersects")
        pairs = hits.T + np.array([first, 0])
        found.append(pairs[pairs[:, 0] < pairs[:, 1]])
        if sum(map(len, found)) > MOST_PAIRS:
            break
    return np.concatenate(found)


def _angle_errors(item: Item, angles: Floats) -> Floats:
    if item.rotations is None:
        return np.zeros(len(angles))
    errors: Floats = np.abs((angles[:, None] - np.array(item.rotations) + 180) % 360 - 180).min(axis=1)
    return errors


class LayoutChecks:
    """Items are numbered from 1, in the order of the placements. In a nest they are called parts."""

    def __init__(
        self, geometry: Geometry, layout: Floats, kinds: Ints, unit: str, noun: str = "item"
    ) -> None:
        self.noun = noun
        self.geometry, self.layout, self.kinds, self.unit = geometry, layout, kinds, unit
        self.inspector = Inspector(geometry)
        self.faults = self.inspector.faults(layout, kinds)
        self.cores = self.inspector.shapes(layout, kinds, SHRINK)
        self.size = min(item.size for item in geometry.items)

    def checks(self) -> tuple[Check, ...]:
        return tuple(map(self._worded, self._checks()))

    def _worded(self, check: Check) -> Check:
        def worded(text: str) -> str:
            text = text.replace("an item", "a part") if self.noun == "part" else text
            return text.replace("item", self.noun).replace("Item", self.noun.capitalize())

        return replace(check, place=worded(check.place), working=tuple(map(worded, check.working)))

    def _checks(self) -> list[Check]:
        checks = [self._overlap(), self._containment()]
        if self.geometry.margin:
            checks.append(self._margin())
        if self.geometry.spacing and len(self.layout) > 1:
            checks.append(self._spacing())
        if any(item.rotations is not None for item in self.geometry.items):
            checks.append(self._angles())
        return checks

    def _overlap(self) -> Check:
        def overlaps(pairs: Ints, shrink: float) -> Flags:
            first, second = (self._shrunk(rows, shrink) for rows in pairs.T)
            return np.asarray(shapely.intersects(first, second))

        offenders = self.faults.overlapping
        pairs = offenders if len(offenders) else close_pairs(self._shrunk(slice(None), NEGLIGIBLE), 0)
        shrink, worst = _deepest(pairs, overlaps, bool(len(offenders)))
        depth, limit = 2 * shrink * self.size, OVERLAP_TOLERANCE * self.size
        working = (
            f"Each of the {len(self.layout):,} items is tested against every neighbour. "
            f"Pairs that overlap: {len(offenders):,}.",
            f"d = width of the largest circle in any overlap = {self._length(depth)}",
            f"d allowed = {number(OVERLAP_TOLERANCE)} × √(item's area) = {number(OVERLAP_TOLERANCE)} × "
            f"{self._length(self.size)} = {self._length(limit)}",
        )
        return self._check("overlap", depth, limit, len(offenders), worst, working)

    def _containment(self) -> Check:
        def sticks_out(rows: Ints, shrink: float) -> Flags:
            shapes = self._shrunk(rows[:, 0], shrink)
            return np.asarray(~shapely.contains(self.inspector.region, shapes) & ~shapely.is_empty(shapes))

        offenders = self.faults.outside[:, None]
        rows = offenders if len(offenders) else np.arange(len(self.layout))[:, None]
        shrink, worst = _deepest(rows, sticks_out, bool(len(offenders)))
        depth, limit = shrink * self.size, SHRINK * self.size
        working = (
            f"Items that are not wholly inside the region and clear of its holes: {len(offenders):,}.",
            f"d = depth to trim off all round to bring every item inside = {self._length(depth)}",
            f"d allowed = {number(SHRINK)} × √(item's area) = {self._length(limit)}",
        )
        return self._check("containment", depth, limit, len(offenders), worst, working)

    def _margin(self) -> Check:
        rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(self.inspector.region)]
        edges = shapely.linestrings(np.concatenate([np.stack([r[:-1], r[1:]], axis=1) for r in rings]))
        found, distances = shapely.STRtree(edges).query_nearest(self.cores, return_distance=True)
        rows = found[0]
        distances[np.isin(rows, self.faults.outside)] = 0.0
        offenders = len(self.faults.near_edge) + len(self.faults.outside)
        worst = rows[[distances.argmin()]]
        return self._clearance("margin", "from an item to an edge", distances.min(), offenders, worst)

    def _spacing(self) -> Check:
        offenders = len(self.faults.too_close) + len(self.faults.overlapping)
        if len(self.faults.overlapping):
            pairs, distances = self.faults.overlapping, np.zeros(1)
        else:
            found, distances = shapely.STRtree(self.cores).query_nearest(
                self.cores, None, True, exclusive=True
            )
            pairs = found.T
        worst = np.sort(pairs[distances.argmin()])
        return self._clearance("spacing", "between two items", distances.min(), offenders, worst)

    def _clearance(self, name: str, what: str, least: float, offenders: int, worst: Ints) -> Check:
        needed, least = getattr(self.geometry, name), float(least)
        digits = distinguishing_digits([needed, least], [], failing=bool(offenders))
        working = (
            f"c = least distance {what} = {self._length(least, digits)}",
            f"{name} required = {self._length(needed, digits)}",
            f"Places where c is less than that: {offenders:,}.",
        )
        return self._check(name, needed, least, offenders, worst, working)

    def _angles(self) -> Check:
        errors = self.inspector.angle_errors(self.layout, self.kinds)
        row, offenders = int(errors.argmax()), len(self.faults.wrong_angle)
        working = (
            f"Items at an angle that is not listed: {offenders:,}.",
            f"e = greatest difference from a listed angle = {number(errors[row])}°",
            f"e allowed = {number(ANGLE_TOLERANCE)}°",
        )
        place = _place(np.array([row] if errors[row] else []))
        utilisation = _utilisation(errors[row] / ANGLE_TOLERANCE, offenders)
        return Check("angle", float(errors[row]), ANGLE_TOLERANCE, utilisation, "°", "", place, working)

    def _check(
        self, name: str, demand: float, limit: float, offenders: int, worst: Ints, working: tuple[str, ...]
    ) -> Check:
        # A clearance of nothing is known only to the tolerance, which keeps its utilisation finite.
        utilisation = _utilisation(demand / max(limit, SHRINK * self.size), offenders)
        return Check(name, demand, limit, utilisation, self.unit, place=_place(worst), working=working)

    def _shrunk(self, rows: Ints | slice, shrink: float) -> shapely.Geometry:
        return self.inspector.shapes(self.layout[rows], self.kinds[rows], shrink)

    def _length(self, value: float, digits: int = 5) -> str:
        return quantity(value, self.unit, digits)


def nothing_placed(reason: str) -> Check:
    """The check that an empty layout fails: it is one item short of a layout, where none may be missing."""
    working = ("A layout needs at least one item, and none was placed.", f"{reason[0].upper()}{reason[1:]}.")
    return Check("items short of one", 1, 0, 2.0, working=working)


def _deepest(groups: Ints, offends: Callable[[Ints, float], Flags], failed: bool) -> tuple[float, Ints]:
    """The least shrinkage, as a fraction of size, that clears every group of rows, and the last to clear."""
    low, high = (SHRINK, 1.0) if failed else (NEGLIGIBLE, SHRINK)
    groups = (groups if failed else groups[offends(groups, low)])[:MOST_MEASURED]
    if not len(groups):
        return 0.0, np.empty(0, dtype=np.intp)
    for _ in range(BISECTIONS):
        middle = (low * high) ** 0.5
        if (still := offends(groups, middle)).any():
            low, groups = middle, groups[still]
        else:
            high = middle
    return high, groups[0]


def _utilisation(ratio: float, offenders: int) -> float:
    """The ratio, kept to the inspector's side of 1 where rounding would take it across."""
    return float(max(ratio, 1 + 2 * UTILISATION_TOLERANCE) if offenders else min(ratio, 1.0))


def _place(rows: Ints) -> str:
    numbers = " and ".join(str(row + 1) for row in rows)
    return f"item{'s' * (len(rows) > 1)} {numbers}" if len(rows) else "every item"
