"""The beginning of a search: the user's starting design, and budgets too small to search with."""

import math
from dataclasses import dataclass

import numpy as np

from ..evaluation.ledger import OUT_OF_EVALUATIONS, Run
from ..model.problem import Problem
from ..model.task import Answer, Search, State, Task
from ..model.traits import traits_of


def begin(task: Task, run: Run) -> Search:
    if run.settings.max_evaluations == 1:
        run.search_budget = 0  # the one evaluation is the fresh check
        if isinstance(task, Problem):
            return _OneDesign(task)
    search = task.search(run)
    if task.start is None:
        return search
    if isinstance(task, Problem) and task.space.allows(values := task.space.values(task.start)):
        run.pending_start = values
    elif traits_of(task).quick and run.evaluations_left > 1 and not run.evaluations:
        run.evaluations += 1  # the search cannot use this design, but the report compares with it
        assessment = task.assess(task.start, {})
        run.start = (
            (assessment.objective, assessment.feasible) if math.isfinite(assessment.objective) else None
        )
    return search


@dataclass(frozen=True)
class _OneDesign:
    """Offers the likeliest design without analysing any."""

    problem: Problem

    def step(self) -> str:
        return OUT_OF_EVALUATIONS

    def state(self) -> State:
        return {}

    def restore(self, state: State) -> None:
        """There is no state."""

    def answer(self) -> Answer:
        space, start = self.problem.space, self.problem.start
        middle = space.decode(np.full(space.size, 0.5))
        design = space.values(start) if start is not None else next(iter(self.problem.starts()), middle)
        return Answer(space.name(space.snap(design)))
