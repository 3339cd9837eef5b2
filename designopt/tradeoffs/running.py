"""`front`: from a function or a case to its checked front."""

import os
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any

from ..api import FilePath, as_task, open_checkpoint
from ..checkpoints.checkpoint import Checkpoint
from ..errors import InputError, errors_within
from ..evaluation.ledger import Run
from ..inputs.bounds import read_variables
from ..model.jsonable import jsonable
from ..model.measures import MOST_OBJECTIVES, MultiObjective
from ..model.task import Answer, Task
from ..running.driver import drive_to
from ..running.interrupts import Interrupts
from ..running.options import choose, resumed_options, solver_table
from ..running.verdict import counts, no_success, provenance, repeating_command
from .fresh_checks import checked_points
from .problem import SHARED_SETTINGS, SeveralObjectives, several_objectives
from .python_function import VectorMinimization
from .result import Front
from .search.stages import FrontMethod

MOST_POINTS = 1000


def front(
    fun: Callable[..., Any] | Task | FilePath,
    bounds: Any = None,
    constraints: Any = (),
    seed: int | None = None,
    max_evaluations: int | None = None,
    vectorized: bool = False,
    workers: int | None = None,
    *,
    against: str | Sequence[str] = (),
    points: int | None = None,
    names: Sequence[str] | None = None,
    args: Any = (),
    integrality: Any = None,
    time_limit: float | None = None,
    scheduler: Any = None,
    analysis_time_limit: float | None = None,
    checkpoint: FilePath | None = None,
    resume: bool = False,
) -> Front:
    """Find the designs that trade two to four objectives: none can gain in one without losing in another.

    Args:
        fun: Takes a vector and returns the objectives, all to be minimized, or `(objectives, {"name":
            value})` with each value met at zero or below. Or else a case file or a problem, which brings
            its own variables and constraints.
        bounds: As for `minimize`.
        constraints: As for `minimize`.
        seed: Makes the run repeatable. With none, one is drawn and recorded.
        max_evaluations: The most analyses, the fresh check of each design included. With no limit of any
            kind, the run stops when it has converged.
        vectorized: Every function is given shape (designs, variables), and returns a row for each design.
            `fun` may instead return a tuple with an array for each objective.
        workers: The number of processes that analyse designs; one by default. It does not change the result.
        against: What to trade a case's objective against: "displacement", "deflection", "usage" or "cost",
            or a list of them. A function case that lists its objectives needs none. A plug-in's are those
            of `MultiObjective.objectives`, and by default all of them.
        points: The most designs on the front: by default 100, or 200 for more than two objectives.
        names: Of the objectives that `fun` returns, in place of "f1", "f2" and so on.
        args: Further arguments of `fun`.
        integrality: True for each variable that takes whole numbers only.
        time_limit: The longest run, in seconds.
        scheduler: A Dask address or client, on whose cluster designs are analysed.
        analysis_time_limit: Seconds after which one analysis has failed.
        checkpoint: A file that the run keeps up to date.
        resume: Go on from `checkpoint`.

    Returns:
        A `Front`, which is empty where no design is feasible. After Ctrl-C it holds the designs so far.

    Raises:
        InputError: An argument, the case, or the form of what a function returns, cannot be used.
        KeyboardInterrupt: Ctrl-C came before any analysis had succeeded.

    Example:
        >>> from designopt import front
        >>> found = front(lambda x: [(x[0] - 1) ** 2, (x[0] - 2) ** 2], [(-5, 5)], seed=1, points=5)
        >>> found.X[[0, -1], 0].round(2).tolist()
        [1.0, 2.0]
    """
    if isinstance(fun, Task | str | os.PathLike):
        given = {
            "bounds": bounds,
            "names": names,
            "integrality": integrality,
            "vectorized": vectorized or None,
        }
        given |= {"constraints": constraints or None, "args": args or None}
        for name in (name for name, value in given.items() if value is not None):
            remedy = "Leave it out: a case has its own."
            raise InputError("this goes only with a Python function", remedy, name)
        task = as_task(fun)
    elif against:
        raise InputError("this goes only with a case", "Let the function return every objective.", "against")
    else:
        doubts: list[str] = []
        variables = read_variables(bounds, None, integrality, doubts.append)
        task = VectorMinimization(fun, args, variables, constraints, vectorized, names)
        task.warnings = doubts
        for doubt in doubts:
            warnings.warn(doubt, stacklevel=2)
    problem = front_problem(task, against, points)
    keywords = {
        "seed": seed,
        "max_evaluations": max_evaluations,
        "time_limit": time_limit,
        "workers": workers,
    }
    keywords |= {"scheduler": scheduler, "analysis_time_limit": analysis_time_limit}
    with open_checkpoint(checkpoint, resume) as kept:
        return find_front(problem, keywords, _announce_to_stderr, kept)


def front_problem(task: Task, against: Any, points: Any) -> SeveralObjectives:
    names = [against] if isinstance(against, str) else against
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        remedy = 'Give one such as "cost", or a list of them.'
        raise InputError(f"{against!r} is not a name", remedy, "against")
    if points is not None and not (isinstance(points, Integral) and 2 <= int(points) <= MOST_POINTS):
        remedy = f"Give a whole number from 2 to {MOST_POINTS}."
        raise InputError(f"{points!r} cannot be used", remedy, "points")
    with errors_within(file=task.source):
        if not isinstance(task, MultiObjective):
            remedy = "A front needs a structure, a list of objectives, or a MultiObjective plug-in."
            raise InputError(f"a {task.kind} case has only one objective", remedy, "kind")
        if len(names) >= MOST_OBJECTIVES:
            raise InputError(f"{len(names)} are named", f"Name at most {MOST_OBJECTIVES - 1}.", "against")
        return several_objectives(
            task, [name.strip() for name in names], None if points is None else int(points)
        )


def find_front(
    problem: SeveralObjectives,
    keywords: Mapping[str, Any],
    watch: Callable[[Run], None],
    checkpoint: Checkpoint | None,
) -> Front:
    options = resumed_options(checkpoint, problem, keywords) if checkpoint else choose(problem, keywords)
    settings = replace(options.settings, method=FrontMethod(options.settings.method))
    return drive_to(_conclude, problem, replace(options, settings=settings), watch, checkpoint)


def _announce_to_stderr(run: Run) -> None:
    run.announce = partial(print, file=sys.stderr)


def _conclude(
    problem: SeveralObjectives, answer: Answer | None, run: Run, reason: str, interrupts: Interrupts
) -> Front:
    if answer is None and run.interrupted:
        raise KeyboardInterrupt(reason)
    points, doubts = checked_points(problem, answer, run, interrupts) if answer else ([], [])
    if answer is None:
        reason = no_success(reason, run)
    elif not points:
        reason = f"{reason}, and no design was feasible{' in a fresh check' * bool(doubts)}"
    task = problem.original
    limits = {name: value for name, value in solver_table(run.settings).items() if name in SHARED_SETTINGS}
    flags = [*(("against", name) for name in problem.against), ("points", problem.asked_points)]
    return Front(
        **provenance(task),
        **counts(run),
        solver=jsonable(limits),
        command=repeating_command("front", problem, [*flags, ("seed", run.settings.seed)], run.settings),
        message=reason,
        warnings=(*task.warnings, *(answer.warnings if answer else ()), *doubts),
        objectives=tuple(problem.measures),
        proportional=task.proportional,
        points=tuple(points),
    )
