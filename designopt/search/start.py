"""The beginning of a search: the user's starting design, and budgets too small to search with."""

import math
from typing import cast

import numpy as np

from ..evaluation.ledger import OUT_OF_EVALUATIONS, Run
from ..model.arrays import Floats
from ..model.problem import Problem
from ..model.task import Answer, OwnSearch, Search, Task
from ..model.traits import traits_of
from .portfolio import Incumbent, Portfolio


def begin(task: Task, run: Run) -> Search:
    if not run.search_budget and isinstance(task, Problem):  # the one evaluation is the fresh check
        return Portfolio(_LikeliestDesign(task, run), [])
    if isinstance(task, Problem) and not isinstance(task, OwnSearch):
        search = run.settings.method.start(task, run)
    else:
        search = cast(OwnSearch, task).search(run)
    if task.start is None:
        return search
    if isinstance(task, Problem) and task.space.allows(values := task.space.values(task.start)):
        run.pending_start = values
    elif traits_of(task).quick and run.evaluations_left > 1 and not run.evaluations:
        run.charge(1)  # the search cannot use this design, but the report compares with it
        assessment = task.assess(task.start, {})
        if math.isfinite(assessment.objective):
            run.start = (assessment.objective, assessment.feasible)
    return search


def starting_designs(problem: Problem, guided: bool = True, start: Floats | None = None) -> Floats:
    """`start`, or else the user's design; and if `guided`, the problem's own. Each is made an allowed one."""
    space = problem.space
    designs = np.array(problem.starts() if guided else (), float).reshape(-1, space.size)
    if start is None and problem.start is not None:
        start = space.values(problem.start)
    if start is not None:
        designs = np.vstack([start, designs])
    return space.snap(designs[np.isfinite(designs).all(axis=1)])


class _LikeliestDesign(Incumbent):
    """Offers a design without analysing any."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run = problem, run

    def answer(self) -> Answer:
        space, start = self.problem.space, self.problem.start
        middle = space.decode(np.full(space.size, 0.5))
        design = space.values(start) if start is not None else next(iter(self.problem.starts()), middle)
        return Answer(space.name(space.snap(design)))

    def conclusion(self, reason: str) -> str:
        return OUT_OF_EVALUATIONS
