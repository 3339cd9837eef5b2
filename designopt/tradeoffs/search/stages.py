"""The search for a Pareto front: a first sample, the ends, and then the stages that share the rest."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...evaluation.ledger import Method, Run
from ...model.problem import Problem
from ...model.resumable import Checkpointed, State
from ...model.task import ParetoSearch, Search
from ...search.auto.sampling import BATCH, latin_hypercube
from ...search.context import Enumeration
from ...search.noise import ROUTINE_LOOK
from ...search.portfolio import Portfolio, Stage, Turn
from ...search.start import starting_designs
from ..problem import MOST_USUAL_POINTS, SeveralObjectives
from .context import CHECKS_SHARE, FrontContext
from .earlier_front import EarlierFront
from .exploring import Explorer
from .sharing import TUNING, SharedByGain, is_spent
from .solver import PointSolver

FEW_DESIGNS = 2000  # so few are all analysed, where the budget allows
ENDS_SHARE = 0.15  # of a budget, at the most, for the first search of the ends


@dataclass(frozen=True)
class FrontMethod:
    """`auto`, for a front as for each design of it."""

    auto: Method
    name: str = "auto"

    @property
    def parameters(self) -> Mapping[str, Any]:
        return self.auto.parameters

    def start(self, problem: Problem, run: Run) -> Search:
        if isinstance(problem, SeveralObjectives):
            return FrontPortfolio(FrontContext(problem, run))
        return self.auto.start(problem, run)


class FrontPortfolio(Portfolio, ParetoSearch):
    _solver: Checkpointed[PointSolver]
    _explorer: Checkpointed[Explorer]

    def __init__(self, search: FrontContext) -> None:
        self._search, self._solver, self._earlier = search, PointSolver(search), EarlierFront(search)
        self._explorer = Explorer(self._solver)
        affordable = (1 - CHECKS_SHARE) * (search.run.settings.max_evaluations or np.inf)
        ends = Ends(self._explorer)
        stages = [
            Enumeration(search, min(FEW_DESIGNS, affordable)),
            self._earlier,
            FirstSample(self._solver),
            NoiseEstimates(search, ends),
            ends,
            FirstFeasible(self._explorer),
            SharedByGain(self._explorer),
        ]
        super().__init__(search, stages)

    def step(self) -> str | None:
        self._search.keep_back_checks()
        reason = super().step()
        self.run.end_iteration()
        return reason

    def take_earlier_front(self, state: State, journal: list[State]) -> int:
        most = self._search.problem.asked_points or MOST_USUAL_POINTS
        return 2 * min(self._earlier.read(state, journal), most) + 1


class FirstSample(Stage):
    """Samples until an analysis has succeeded, which shows how far the objectives spread."""

    _sampled: Checkpointed[bool] = False

    def __init__(self, solver: PointSolver) -> None:
        self._solver, self._search = solver, solver.search

    def turn(self) -> Turn:
        if self._sampled:
            return Turn.FINISHED
        search, starts = self._search, starting_designs(self._search.problem)
        # A problem's own search needs no sample, and a design drawn by chance may be slow to analyse.
        count = 2 if self._solver.affords_own_search else max(2 * BATCH - len(starts), BATCH)
        search.scores(np.vstack([starts, latin_hypercube(search.space, count, search.rng)]))
        self._sampled = bool(len(search.archive.spread))
        return Turn.WORKED


class Ends(Stage):
    _sought: Checkpointed[int] = 0

    def __init__(self, explorer: Explorer) -> None:
        self._explorer = explorer

    @property
    def are_known(self) -> bool:
        return self._sought >= len(self._explorer.ends())

    def turn(self) -> Turn:
        if self.are_known:
            return Turn.FINISHED
        ends = self._explorer.ends()
        allowance = ENDS_SHARE * self._explorer.search.run.search_budget / len(ends)
        self._explorer.seek_end(ends[self._sought], allowance)
        self._sought += 1
        return Turn.WORKED


class NoiseEstimates(Stage):
    """Of a user's model: at the best of the first designs, and on the front once the ends are known."""

    _made: Checkpointed[int] = 0

    def __init__(self, search: FrontContext, ends: Ends) -> None:
        self._search, self._ends = search, ends

    def turn(self) -> Turn:
        search, archive = self._search, self._search.archive
        possible = search.evaluator.traits.runs_user_code and search.space.continuous.any()
        if not possible or search.run.search_budget < ROUTINE_LOOK or self._made == 2:
            return Turn.FINISHED
        if self._made and not (len(archive) and self._ends.are_known):
            return Turn.IDLE
        design = search.best.design
        if len(archive):
            design = archive.members.designs[archive.places.max(axis=1).argmin()]
        point = search.point(design)
        if noise := search.noise_watch.estimate(point, float(archive.spread[0])):
            archive.drop_those_within(noise.margins(len(point.inequalities)))
        self._made += 1
        return Turn.WORKED


class FirstFeasible(Stage):
    """Restarts until some design is feasible."""

    _spent: Checkpointed[int] = 0

    def __init__(self, explorer: Explorer) -> None:
        self._explorer, self._run = explorer, explorer.search.run

    def turn(self) -> Turn:
        if len(self._explorer.archive):
            return Turn.FINISHED
        began = self._run.evaluations
        self._explorer.restart()
        self._spent += self._run.evaluations - began
        return Turn.WORKED

    def is_out_of_patience(self) -> bool:
        return is_spent(self._explorer.solver, self._spent, TUNING.patience)

    def conclusion(self) -> str:
        return "further search found nothing"
