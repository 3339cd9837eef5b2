"""The lines of a midship section in the (y, z) plane, and how they meet."""

from collections.abc import Sequence

import numpy as np

from designopt.errors import InputError
from designopt.inputs.names import Names
from designopt.inputs.reading import Reading
from designopt.model.arrays import Flags, Floats

from ...structural.keys import listing
from .schema import StrakeTable

JOINT_TOLERANCE = 1e-3  # of the section's size
KNUCKLE = 0.26  # the sine of 15°: plating that turns by less is not held by the turn
MIRROR = np.array([-1.0, 1.0])


class SectionLines:
    """`ends` are of shape (panels, 2 ends, yz). `whole` has the mirror images too; `origin` tells whose."""

    def __init__(self, names: Names, tables: Sequence[StrakeTable], symmetric: bool) -> None:
        self.names, self.symmetric = names, symmetric
        self.ends = np.array([(table.start, table.end) for table in tables], float)
        steps = self.ends[:, 1] - self.ends[:, 0]
        self.breadths: Floats = np.hypot(*steps.T)
        self.tolerance = JOINT_TOLERANCE * float(np.ptp(self.ends, axis=(0, 1)).max())
        self.heights = np.sort(self.ends[..., 1], axis=1)  # the lower end, and the higher
        self.keel, self.deck = float(self.heights.min()), float(self.heights.max())
        self._refuse_impossible()
        self.along: Floats = steps / self.breadths[:, None]
        self.left: Floats = self.along[:, ::-1] * MIRROR
        doubled = symmetric & (np.abs(self.ends[..., 0]).max(axis=1) > self.tolerance)
        self.copies: Floats = 1.0 + doubled
        self.whole = np.concatenate([self.ends, self.ends[doubled] * MIRROR])
        self.origin = np.append(np.arange(len(names)), np.flatnonzero(doubled))

    @property
    def depth(self) -> float:
        return self.deck - self.keel

    def seen_from(self, panel: int) -> Floats:
        """The ends of every line of the whole section: along this panel from its start, and to its left."""
        seen: Floats = (self.whole - self.ends[panel, 0]) @ np.array([self.along[panel], self.left[panel]]).T
        return seen

    def unheld(self) -> Flags:
        """The panels with an edge that no other panel holds: it is free, or the plating runs on in line."""
        import shapely

        lines, steps = shapely.linestrings(self.whole), self.whole[:, 1] - self.whole[:, 0]
        meets = shapely.distance(shapely.points(self.ends)[..., None], lines) <= self.tolerance
        crosses = np.abs(self.left @ steps.T) > KNUCKLE * np.hypot(*steps.T)
        return np.asarray(~(meets & crosses[:, None]).any(axis=-1).all(axis=1))

    def check_joints(self, reading: Reading) -> None:
        import shapely
        from scipy.sparse.csgraph import connected_components

        for panel in range(len(self.names)):
            self._refuse_overlap(panel)
        lines = shapely.linestrings(self.ends)
        column = lines[:, None].copy()  # shapely 2.1.0 fails on an array and its own view
        count, parts = connected_components(shapely.distance(column, lines) <= self.tolerance)
        if count > 1:
            apart = parts != np.bincount(parts, self.breadths).argmax()
            reading.warn(
                f"Nothing joins {listing(self.names, apart)} to the rest of the section, yet every panel "
                "counts in full in the inertia. Check from and to."
            )
        if not self.symmetric:
            middle = self.ends[..., 0].min() + self.ends[..., 0].max()
            mirrored = shapely.multilinestrings(self.ends * MIRROR + (middle, 0))
            if shapely.hausdorff_distance(shapely.multilinestrings(lines), mirrored, 0.25) > self.tolerance:
                reading.warn(
                    "The section is not symmetric, yet is taken to bend about a level axis, which may "
                    "understate its stresses. If this is half of a section, set symmetric = true."
                )

    def _refuse_impossible(self) -> None:
        if (short := self.breadths <= 1e-3 * self.tolerance).any():
            field = f"panels.{self.names[int(short.argmax())]}.to"
            raise InputError("the panel has no length", "Give from and to as two different points.", field)
        if self.depth <= self.tolerance:
            remedy = 'Give each point as [y, z], with z upward. Flat plating alone is kind = "panel".'
            raise InputError("the section has no depth", remedy, "panels")
        across = self.ends[..., 0] * (1 if self.ends[..., 0].sum() >= 0 else -1)
        if self.symmetric and (crossing := across.min(axis=1) < -self.tolerance).any():
            remedy = "Give only the half on one side of y = 0, or set symmetric = false."
            field = f"panels.{self.names[int(crossing.argmax())]}"
            raise InputError("the panel takes the half section across the centre line", remedy, field)

    def _refuse_overlap(self, panel: int) -> None:
        """Its steel would count twice in the inertia."""
        along, left = np.moveaxis(self.seen_from(panel)[:panel], -1, 0)
        common = np.minimum(along.max(axis=1), self.breadths[panel]) - np.maximum(along.min(axis=1), 0)
        if (lying := (np.abs(left).max(axis=1) <= self.tolerance / 10) & (common > self.tolerance)).any():
            fault = f"the panel lies on panel '{self.names[int(lying.argmax())]}'"
            raise InputError(fault, "Give each piece of plating once.", f"panels.{self.names[panel]}")
