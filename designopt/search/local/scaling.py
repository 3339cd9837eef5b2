"""Local coordinates round one design, in which every free variable ranges over a length of about one."""

import numpy as np

from ...model.arrays import Flags, Floats
from ...model.space import DesignSpace
from ..context import SearchContext
from .point import Point

# A positive range is taken in logarithms when it is this wide: always, and on request.
ALWAYS_LOGARITHMIC, LOGARITHMIC = 1e4, 4.0
BOUNDLESS = 1e4
BOUND_SNAP = 1e-11
LEAST_LOGGED = -0.9


class Scaling:
    """Analyses designs by their offsets from `origin`. Variables that are not `free` stay as they are.

    `space` narrows the problem's own ranges, as to those in which no bar of a truss is removed.
    """

    def __init__(
        self,
        search: SearchContext,
        origin: Floats,
        free: Flags,
        logarithmic: bool = False,
        space: DesignSpace | None = None,
    ) -> None:
        self.search, self.origin, self.free = search, origin, free
        self.space = space = space or search.space
        self.columns = np.flatnonzero(free)
        self.relaxed = bool(space.discrete[free].any())
        # A variable that may not be analysed between its entries takes the nearest one.
        self.held_to_entries = free & space.discrete & ~space.relaxable
        self._snaps = bool(self.held_to_entries.any())
        self._least, self._most, self._start = space.lower[free], space.upper[free], origin[free]
        ratio = LOGARITHMIC if logarithmic else ALWAYS_LOGARITHMIC
        self._logged = (self._least > 0) & (self._most >= ratio * self._least)
        self.logarithmic = logarithmic and bool(self._logged.all())
        self._extent = local_extents(self._scale(self._most) - self._scale(self._least), self._start)
        self.lower, self.upper = self._offsets(self._least), self._offsets(self._most)

    @property
    def size(self) -> int:
        return len(self.columns)

    def designs(self, offsets: Floats) -> Floats:
        """The designs at these offsets. Zero gives the origin, and a bound gives the bound, to the bit."""
        moves = np.clip(offsets, self.lower, self.upper) * self._extent
        growth = np.exp(np.where(self._logged, moves, 0.0))
        values = np.where(self._logged, self._start * growth, self._start + moves)
        moved = offsets != 0
        values = np.where(moved & (offsets <= self.lower + BOUND_SNAP), self._least, values)
        values = np.where(moved & (offsets >= self.upper - BOUND_SNAP), self._most, values)
        designs = np.tile(self.origin, (len(offsets), 1))
        designs[:, self.columns] = np.clip(values, self._least, self._most)
        return np.where(self.held_to_entries, self.space.snap(designs), designs) if self._snaps else designs

    def centred_on(self, design: Floats) -> "Scaling":
        return Scaling(self.search, design, self.free, self.logarithmic, self.space)

    def suits(self, design: Floats) -> bool:
        """Would coordinates centred on this design be much the same?"""
        spans = self._scale(self._most) - self._scale(self._least)
        return bool((np.abs(np.log10(local_extents(spans, design[self.columns]) / self._extent)) < 1.5).all())

    def offsets(self, design: Floats) -> Floats:
        return self._offsets(design[self.columns])

    def derivative(self, design: Floats) -> Floats:
        """How far each free variable moves for a unit of offset, at this design."""
        return np.where(self._logged, design[self.columns], 1.0) * self._extent

    def linearise(self, excess: Floats) -> tuple[Floats, Floats]:
        """A relative excess in the form most nearly linear in these coordinates, and its derivative."""
        if not self.logarithmic:
            return excess, np.ones_like(excess)
        return log_ratio(excess), 1 / (1 + np.maximum(excess, LEAST_LOGGED))

    def point(self, offsets: Floats) -> Point:
        return self.search.point(self.designs(offsets[None, :])[0], self.relaxed)

    def _offsets(self, values: Floats) -> Floats:
        return (self._scale(values) - self._scale(self._start)) / self._extent

    def _scale(self, values: Floats) -> Floats:
        return np.where(self._logged, np.log(np.where(self._logged, values, 1.0)), values)


def local_extents(spans: Floats, values: Floats) -> Floats:
    """Each range; but one that dwarfs the value, as ±1e10 does, says nothing of the variable's scale."""
    sizes = np.maximum(np.abs(values), 1.0)
    return np.where(spans > BOUNDLESS * sizes, 10 * sizes, spans)


def variable_sizes(space: DesignSpace, design: Floats) -> Floats:
    """What a difference step is a share of: a size's own value, or else a part of the range."""
    return np.asarray(
        np.minimum(np.where(space.lower > 0, design, local_extents(space.span, design) / 4), space.span),
        float,
    )


def log_ratio(excess: Floats) -> Floats:
    """log(1 + excess), going on as its tangent where the ratio is small, since that may also be negative."""
    logged = np.maximum(excess, LEAST_LOGGED)
    return np.log1p(logged) + (excess - logged) / (1 + LEAST_LOGGED)
