"""The last word on a layout, by shapely and apart from any search.

Each item is shrunk by half the overlap tolerance. The layout is valid where these cores keep clear of each
other by the spacing, and of every edge by the margin, so that items which only touch always pass.
"""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from designopt.model.arrays import Flags, Floats, Ints

from .layouts import Geometries, Geometry, Item, place_shapes, row_kinds, shifted, turn

OVERLAP_TOLERANCE = 1e-8  # of the item's size, which is the square root of its area
ANGLE_TOLERANCE = 1e-10  # degrees
# A heap of items has pairs by the million, and the verdict needs only one.
MOST_PAIRS = 100_000
QUERY_ROWS = 128
PRINTED_DIGITS = (5, 7, 8, 9, 10)  # after the first digit of the item's size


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
