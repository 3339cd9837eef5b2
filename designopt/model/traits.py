"""What a run may assume about a task's analysis."""

from typing import NamedTuple

from .task import Task
from .user_problem import FrontProblem, UserProblem


class Traits(NamedTuple):
    """A plug-in declares only `reanalysable`. Its noise is measured, so it cannot be declared wrongly."""

    quick: bool  # repeating an analysis costs less than recording it, timing it or sending it away
    smooth: bool  # it has no noise to look for
    runs_user_code: bool  # it may hide noise, or change while its case stays the same


def traits_of(task: Task) -> Traits:
    if isinstance(task, FrontProblem):
        return traits_of(task.original)
    built_in = task.reanalysable and type(task).__module__.startswith("designopt.")
    has_formulas = isinstance(task, UserProblem)  # which may round
    return Traits(task.reanalysable, smooth=built_in and not has_formulas, runs_user_code=not built_in)
