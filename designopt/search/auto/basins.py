"""The record of where `auto` has been: the starts it has refined, and the optima that they led to."""

import numpy as np

from ...model.arrays import Floats
from ...model.resumable import Checkpointed, Resumable
from ...model.space import DesignSpace
from ...model.task import Optimum
from ..local.point import Point
from ..local.scaling import BOUNDLESS

# Distances are root mean squares over the unit cube's coordinates.
SAME_OPTIMUM = 2e-3
SAME_BASIN = 0.01  # a descent this near a known optimum, and no better, is heading for it
SAME_COST = 1e-5
MOST_KEPT = 200
MOST_REPORTED = 5


class Basins(Resumable):
    costs: Checkpointed[Floats]  # of the optima, the least first
    _designs: Checkpointed[Floats]
    _units: Checkpointed[Floats]  # where those lie
    _starts: Checkpointed[Floats]

    def __init__(self, space: DesignSpace) -> None:
        self.space = space
        self._sizes = ~space.discrete & (space.lower > 0) & (space.upper > 2 * space.lower)
        self._boundless = np.flatnonzero(~space.discrete & (space.lower <= 0) & (space.span > BOUNDLESS))
        self._designs = np.empty((0, space.size))
        self.costs = np.empty(0)
        self._starts = np.empty((0, space.size))
        self._units = self._designs

    def add(self, optimum: Point) -> bool:
        """Note a feasible local optimum, and say whether it is a new one."""
        same = self._distances(self._units, optimum.design) < SAME_OPTIMUM
        if (self.costs[same] <= optimum.cost).any():
            return False
        designs = np.vstack([self._designs[~same], optimum.design])
        costs = np.append(self.costs[~same], optimum.cost)
        order = np.argsort(costs, kind="stable")[:MOST_KEPT]
        self._designs, self.costs, self._units = designs[order], costs[order], self._place(designs[order])
        return not same.any()

    def attracts(self, point: Point) -> bool:
        """Is a descent that has come to `point` bound for a known optimum?"""
        near = self._distances(self._units, point.design) < SAME_BASIN
        return bool((near & (self.costs <= point.cost)).any())

    def distance_to_best(self, design: Floats) -> float:
        return float(self._distances(self._units[:1], design).min(initial=np.inf))

    def note_start(self, design: Floats) -> None:
        self._starts = np.vstack([self._starts[-MOST_KEPT:], self._place(design)])

    def clearance(self, design: Floats) -> float:
        """The distance to the nearest known optimum or earlier start."""
        return float(self._distances(np.vstack([self._units, self._starts]), design).min(initial=np.inf))

    def others(self, best: Point, sign: float) -> tuple[Optimum, ...]:
        """The best optima that differ from `best` and from each other."""
        found, seen, costs = [], self._place(best.design)[None, :], [best.cost]
        for design, cost in zip(self._designs, self.costs.tolist(), strict=True):
            gaps = self._distances(seen, design)
            tied = np.isclose(costs, cost, rtol=SAME_COST, atol=0)
            if (gaps > np.where(tied, 5 * SAME_BASIN, SAME_OPTIMUM)).all():
                found.append(Optimum(sign * cost, self.space.name(design)))
                seen, costs = np.vstack([seen, self._place(design)]), [*costs, cost]
        return tuple(found[:MOST_REPORTED])

    def _place(self, designs: Floats) -> Floats:
        """Unit coordinates, half logarithmic for sizes: wide bounds must not make all light designs alike."""
        units, sizes = self.space.encode(designs), self._sizes
        lower, upper = self.space.lower[sizes], self.space.upper[sizes]
        units[..., sizes] = (
            units[..., sizes] + np.log(designs[..., sizes] / lower) / np.log(upper / lower)
        ) / 2
        if len(wide := self._boundless):
            lower, upper = np.arcsinh(self.space.lower[wide]), np.arcsinh(self.space.upper[wide])
            units[..., wide] = (
                units[..., wide] + (np.arcsinh(designs[..., wide]) - lower) / (upper - lower)
            ) / 2
        return units

    def _distances(self, units: Floats, design: Floats) -> Floats:
        distances: Floats = np.sqrt(((units - self._place(design)) ** 2).mean(axis=1))
        return distances
