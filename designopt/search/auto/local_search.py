"""Taking one start to a local optimum, and the record of the starts and optima so far."""

from collections.abc import Callable
from enum import Enum

import numpy as np

from ...evaluation.tolerances import Noise
from ...model.arrays import Flags, Floats
from ...model.resumable import Checkpointed, Resumable
from ...model.space import DesignSpace
from ...model.task import Optimum, Price
from ..context import SearchContext
from ..local.discrete import descend_discrete
from ..local.gradients import gradients_at
from ..local.optimality import Multipliers, prices
from ..local.point import Point, better
from ..local.scaling import BOUNDLESS, Scaling, variable_sizes
from ..local.sqp import descend

# Distances are root mean squares over the unit cube's coordinates.
SAME_OPTIMUM = 2e-3
SAME_BASIN = 0.01  # a descent this near a known optimum, and no better, is heading for it
SAME_COST = 1e-5
MOST_KEPT = 200
MOST_REPORTED = 5

MANY_VARIABLES = 32
FINE_RANGE = 50  # with more entries than this, the nearest one stands in well for a value between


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
        logarithmic = np.log(designs[..., sizes] / lower) / np.log(upper / lower)
        units[..., sizes] = (units[..., sizes] + logarithmic) / 2
        if len(wide := self._boundless):
            lower, upper = np.arcsinh(self.space.lower[wide]), np.arcsinh(self.space.upper[wide])
            logarithmic = (np.arcsinh(designs[..., wide]) - lower) / (upper - lower)
            units[..., wide] = (units[..., wide] + logarithmic) / 2
        return units

    def _distances(self, units: Floats, design: Floats) -> Floats:
        distances: Floats = np.sqrt(((units - self._place(design)) ** 2).mean(axis=1))
        return distances


class Refinement(Enum):
    NEW = "a local optimum not seen before"
    KNOWN = "a basin already known"
    WORSE = "some other basin, abandoned since it cannot win"
    NONE = "no optimum: the function is rough or flat there, or the limits cannot be met"


class LocalSearch(Resumable):
    sharpened: Checkpointed[float] = np.inf  # the cost that `sharpen` last reached
    _relaxed_basins: Checkpointed[Basins]
    _descents: Checkpointed[int] = 0
    _held: Checkpointed[tuple[float, Multipliers] | None] = None  # of the best optimum, with its cost

    def __init__(
        self, search: SearchContext, basins: Basins, is_noisy: Callable[[Point], bool] = lambda point: False
    ) -> None:
        self._is_noisy = is_noisy
        self.search, self.basins, self.space = search, basins, search.space
        space = self.space
        fine = np.array([len(variable.values) > FINE_RANGE for variable in space.variables], bool)
        self.relaxable = self.space.continuous | ((space.relaxable | fine) & (space.span > 0))
        self._relaxed_basins = Basins(space)

    def refine(self, design: Floats, relax: bool = True) -> Refinement:
        """Refine from `design`; with `relax`, first as though stock sizes were continuous."""
        evaluator = self.search.evaluator
        start = self.search.point(design)
        improved = evaluator.problem.local_step(design.copy(), evaluator.run.rng)
        if improved is not None:
            start = better(start, self.search.point(self.space.snap(improved)))
        return self._refine_discrete(start, relax) if self.space.has_steps else self._refine_continuous(start)

    def can_sharpen(self, point: Point) -> bool:
        """Not against a built-in kind's limits, whose usual margin lets others confirm the design."""
        evaluator = self.search.evaluator
        barred = evaluator.noise or evaluator.run.gradients or (evaluator.traits.quick and point.is_limited)
        return bool(self.space.continuous.any()) and not (barred or point.violation)

    def sharpen(self, point: Point) -> None:
        """Win the last digits of a smooth optimum, by central differences and with the least margins."""
        evaluator, scaling = self.search.evaluator, Scaling(self.search, point.design, self.space.continuous)
        gradients = gradients_at(scaling, point)
        sizes = np.maximum(np.abs(point.design), variable_sizes(self.space, point.design))
        reach = sizes[scaling.columns] / scaling.derivative(point.design)
        magnitudes = np.abs(point.outputs)
        magnitudes[1:] += np.abs(np.vstack([gradients.inequalities, gradients.equalities])) @ reach
        evaluator.allow_for(Noise.of_floating_point(magnitudes, self.space.size))
        try:
            descend(scaling)
        finally:
            evaluator.allow_for(None)
        self.sharpened = self.search.cost_to_beat

    def is_unconverged(self, best: Point) -> bool:
        return not self.space.has_steps and not self.is_stationary(best)

    def is_stationary(self, best: Point) -> bool:
        """Has a descent shown `best` to meet the first-order conditions?"""
        if self._held is None or best.violation:
            return False
        gap = self._held[0] - best.cost
        return gap <= 1e-6 * abs(best.cost) or self.basins.distance_to_best(best.design) < 1e-5

    def prices(self, best: Point) -> tuple[Price, ...]:
        elsewhere = self.basins.distance_to_best(best.design) > SAME_BASIN  # such as a mirror image
        if self._held is None or elsewhere or not self.is_stationary(best):
            return ()
        evaluator = self.search.evaluator
        return prices(
            evaluator.problem, self._held[1], evaluator.tolerances.divisors if evaluator.tolerances else None
        )

    def _scaling(self, start: Point, free: Flags) -> Scaling:
        """Linear and logarithmic coordinates lead to different basins; only the second scales well."""
        self._descents += 1
        logarithmic = self._descents % 2 == 0 or free.sum() > MANY_VARIABLES
        return Scaling(self.search, start.design, free, logarithmic)

    def _refine_continuous(self, start: Point) -> Refinement:
        scaling = self._scaling(start, self.space.continuous)
        descent = descend(scaling, self.search.cost_to_beat, self.basins.attracts, self._is_noisy)
        if descent.abandoned:
            return Refinement.KNOWN
        if descent.multipliers is None:
            return Refinement.WORSE if descent.too_slow else Refinement.NONE
        if self._held is None or descent.point.cost < self._held[0]:
            self._held = (descent.point.cost, descent.multipliers)
        return Refinement.NEW if self.basins.add(descent.point) else Refinement.KNOWN

    def _refine_discrete(self, start: Point, relax: bool) -> Refinement:
        if relax and (self.relaxable != self.space.continuous).any():
            scaling = self._scaling(start, self.relaxable)
            descent = descend(scaling, self.search.cost_to_beat, self._relaxed_basins.attracts)
            relaxed = descent.point
            if descent.abandoned or not (relaxed.violation or self._relaxed_basins.add(relaxed)):
                return Refinement.KNOWN
            start = self.search.point(self.search.problem.allowed_near(relaxed.design))
        end = descend_discrete(self.search, start)
        if end.violation:
            return Refinement.NONE
        return Refinement.NEW if self.basins.add(end) else Refinement.KNOWN
