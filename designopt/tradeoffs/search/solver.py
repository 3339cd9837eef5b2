"""Finding single designs of a front: by `auto`, by a descent, or by a few Newton steps back to the limits."""

import copy
from dataclasses import dataclass, replace

import numpy as np

from ...evaluation.ledger import Run
from ...model.arrays import Floats
from ...model.resumable import Checkpointed, Resumable
from ...model.task import Search
from ...search.auto.local_search import Basins, LocalSearch
from ...search.auto.stages import default_stages
from ...search.context import SearchContext
from ...search.local.gradients import gradients_at
from ...search.local.optimality import restore_feasibility
from ...search.local.point import Point
from ...search.local.scaling import Scaling
from ...search.local.sqp import descend
from ...search.portfolio import Portfolio
from ...search.start import begin
from ..problem import restated
from .context import FrontContext
from .long_steps import ALONG, LinearModel, take_long_steps
from .subproblem import Scalarization, inner_run, subsearch


@dataclass(frozen=True)
class SolverTuning:
    augmentation: float = 1e-3  # the weight of the other objectives, so that none is worse than it need be
    ceiling_slack: float = 1e-6  # of an objective's range
    settled: float = 3e-5  # a descent ends after two steps, or a first one, that change its cost by less
    descent_steps: int = 25
    overshoot: float = 1.1  # of a Newton step, since its gradients are those of a neighbour
    most_differentiated: int = 64  # designs whose gradients are kept for such steps
    # A problem's own search
    own_share: float = 0.2  # of what is left of a budget, for one run
    fewest_own_evaluations: int = 150
    end_time_share: float = 0.45  # of the time left, where it seeks an end with no design to start from
    loose: float = 1e4  # times the case's limit, for none at all


TUNING = SolverTuning()


class PointSolver(Resumable):
    _differentiated: Checkpointed[Floats]  # designs whose probes are in the memory

    def __init__(self, search: FrontContext) -> None:
        self.search, self.problem, self.run, self.space = search, search.problem, search.run, search.space
        self.archive = search.archive
        self.continuous = self.space.continuous
        self.stepped = self.space.has_steps
        # A structure's descents, in logarithms, take long steps by themselves.
        self.gains_by_long_steps = not self.stepped and not self.problem.original.proportional
        self._smooth_space = self.problem.original.smooth_space()
        self._differentiated = np.empty((0, self.space.size))

    @property
    def step_cost(self) -> int:
        """About the analyses in one step of a descent."""
        return 2 if self.run.gradients else self.space.size * (2 if self.search.evaluator.noise else 1) + 2

    @property
    def is_thorough(self) -> bool:
        """Is there room in the budget for a descent to every design of the front?"""
        return not self.stepped and self.run.evaluations_left > 5 * self.step_cost * self.problem.points

    @property
    def affords_own_search(self) -> bool:
        room = TUNING.own_share * self.run.evaluations_left
        return room >= TUNING.fewest_own_evaluations and bool(self.problem.original.own_searches())

    def aim(
        self, weights: Floats, ceilings: Floats | None = None, near: Floats | None = None
    ) -> Scalarization:
        """With sizes that suit the front so far, or the objectives `near`."""
        archive, measures = self.archive, self.problem.measures
        ceilings = np.minimum(np.inf if ceilings is None else ceilings, self.problem.loosest)
        if not self.problem.original.proportional:
            return Scalarization(weights, ceilings, archive.axes.extent if len(archive) else archive.spread)
        if near is None:
            near = np.median(archive.members.values, axis=0) if len(archive) else np.ones(len(measures))
        return Scalarization(weights, ceilings, np.where(np.isfinite(ceilings), ceilings, near))

    def aim_below(self, values: Floats, lead: int) -> Scalarization:
        """The least of one objective, with each of the others no worse than in `values`."""
        weights = np.array(
            [0.0 if each.constraints else TUNING.augmentation for each in self.problem.measures]
        )
        weights[lead], ceilings = 1.0, values.copy()
        if not self.problem.original.proportional:  # a ceiling at an objective's least would leave no room
            ceilings += TUNING.ceiling_slack * self.archive.axes.extent
        ceilings[lead] = np.inf
        return self.aim(weights, ceilings, values)

    def search_from(self, aim: Scalarization, start: Floats, inner: Run) -> SearchContext:
        return subsearch(self.search, aim, start[None], start, inner)

    def solve(self, aim: Scalarization, starts: Floats, allowance: float) -> Floats | None:
        """The best design that `auto` finds, if it is feasible."""
        with inner_run(self.run, allowance) as inner:
            search = subsearch(self.search, aim, starts, None, inner)
            _finish(Portfolio(search, default_stages(search)))
        return inner.leader if inner.history else None

    def solve_restated(self, aim: Scalarization, start: Floats | None) -> Floats | None:
        """By the problem's own search, on a copy of its case. It can put ceilings on limits alone."""
        run, measures = self.run, self.problem.measures
        named = list(zip(measures, aim.ceilings.tolist(), aim.weights / aim.sizes, strict=True))
        limits = {
            each.name: ceiling if ceiling < np.inf else TUNING.loose * (each.own or 1.0)
            for each, ceiling, _ in named
            if each.constraints and (ceiling < np.inf or each.own)
        }
        prices = {each.name: float(price) for each, _, price in named if not each.constraints}
        prices = {name: price / max(prices.values()) for name, price in prices.items() if len(prices) > 1}
        task = copy.copy(restated(self.problem.original, limits, prices))
        task.start = task.start if start is None else self.space.name(start)
        run.check_limits()
        seconds = run.seconds_left * (TUNING.end_time_share if start is None else TUNING.own_share)
        with inner_run(run, TUNING.own_share * run.evaluations_left, seconds) as inner:
            try:
                _finish(begin(task, inner))
            finally:
                run.charge(inner.evaluations, inner.gradients)
        return inner.leader if inner.history else None

    def descend(self, aim: Scalarization, start: Floats, from_afar: bool = False) -> Floats | None:
        """The best feasible design on the way down from `start`."""
        share = 8 if self.stepped else 1 if self.is_thorough else 0.5
        allowance = TUNING.descent_steps * self.step_cost * share
        with inner_run(self.run, allowance) as inner:
            search = self.search_from(aim, start, inner)
            if self.stepped:
                LocalSearch(search, Basins(self.space)).refine(start, relax=bool(inner.rng.integers(2)))
            else:
                if from_afar and self.gains_by_long_steps:
                    start = take_long_steps(Scaling(search, start, self.continuous)).design
                self._descend_smoothly(search, start)
        return inner.leader if inner.history else None

    def after_long_steps(self, start: Floats) -> Floats:
        """A design far below `start` in the objectives, if one lies that way; it may break a limit."""
        values = self.search.values_of(start)
        aim = self.aim(
            np.array([float(not each.constraints) for each in self.problem.measures]), values, values
        )
        with inner_run(self.run, TUNING.descent_steps * self.step_cost) as inner:
            search = self.search_from(aim, start, inner)
            return take_long_steps(Scaling(search, start, self.continuous)).design
        return start

    def fan_out(self, design: Floats) -> None:
        """Analyse designs along the tangents of the front at this one, as far as they go."""
        values = self.search.values_of(design)
        aim = self.aim(np.zeros(len(values)), values, values)
        with inner_run(self.run, TUNING.descent_steps * self.step_cost) as inner:
            model = LinearModel(Scaling(self.search_from(aim, design, inner), design, self.continuous))
            slopes = model.gradients.inequalities[-len(values) :]
            designs = np.vstack([model.designs_for(slope, ALONG, slice(-len(values))) for slope in slopes])
            model.scaling.search.scores(designs)

    def corrected(self, design: Floats, afresh: bool = True) -> Floats | None:
        """A feasible design close to one that just breaks its limits."""
        aim = self.aim(np.eye(len(self.archive.spread))[0])
        with inner_run(self.run, 3 * self.space.size + 30) as inner:
            search = self.search_from(aim, design, inner)
            point = search.point(design)
            gaps = np.abs(self.space.encode(self._differentiated) - self.space.encode(design)).max(axis=1)
            alike = (self._differentiated == design)[:, ~self.continuous].all(axis=1)
            known = self._differentiated[alike][np.argsort(gaps[alike])[:1]]
            point = self._restored(search, known[0] if len(known) else design, point)
            for _ in range(2 * afresh):
                point = self._restored(search, point.design, point)
        return inner.leader if inner.history else None

    def _descend_smoothly(self, search: SearchContext, start: Floats) -> None:
        """The last digits are not worth the analyses that they would take at every design of a front."""
        iterates = [search.point(start)]
        settled = TUNING.settled if self.is_thorough else 10 * TUNING.settled

        def has_settled(point: Point) -> bool:
            iterates.append(point)
            costs = [each.cost for each in iterates[-3:]]
            return max(costs) - min(costs) < settled and point.violation < settled

        if descend(self._scaling(search, start), is_known=has_settled).abandoned:
            self._restored(search, iterates[-2].design, iterates[-1])

    def _restored(self, search: SearchContext, origin: Floats, point: Point) -> Point:
        """Step towards the inside of the limits, by the gradients at `origin`."""
        scaling = self._scaling(search, origin)
        if not point.violation or not scaling.size or (point.design != origin)[~scaling.free].any():
            return point
        gradients = gradients_at(scaling, scaling.point(np.zeros(scaling.size)))
        if not gradients.exact and not (self._differentiated == origin).all(axis=1).any():
            self._differentiated = np.vstack([self._differentiated[1 - TUNING.most_differentiated :], origin])
        eased = replace(gradients, inequalities=gradients.inequalities / TUNING.overshoot)
        return restore_feasibility(scaling, point, eased)

    def _scaling(self, search: SearchContext, origin: Floats) -> Scaling:
        free = self.continuous & (origin >= self._smooth_space.lower)
        return Scaling(search, origin, free, self.problem.original.proportional, self._smooth_space)


def _finish(search: Search) -> None:
    while search.step() is None:
        pass
