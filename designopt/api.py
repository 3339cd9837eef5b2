"""Solving, loading and checking from Python."""

import copy
import os
import sys
import time
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .checkpoints.checkpoint import Checkpoint
from .errors import InputError, errors_within
from .evaluation.analysis import describe
from .evaluation.ledger import Run
from .model.problem import Problem
from .model.space import Design
from .model.task import Answer, Task
from .model.traits import traits_of
from .model.variables import Variable
from .running.driver import Callback, call_back, drive
from .running.options import choose, resumed_options
from .running.result import Result
from .running.shell import shell_command
from .running.verdict import NO_ASSESSMENT, assessed

FilePath = str | os.PathLike[str]
GivenDesign = Mapping[str, Any] | Result | FilePath | ArrayLike


def load(path: FilePath) -> Task:
    """Read a case file.

    Args:
        path: A TOML case of any installed kind.

    Returns:
        The problem that it describes, as its kind's class.

    Raises:
        InputError: The file is missing, or something in it cannot be right.

    Example:
        >>> designopt.load("cases/truss10.toml").kind
        'truss'
    """
    from .inputs.cases import load_case

    return load_case(Path(path))


def solve(
    case: Task | FilePath,
    *,
    method: str | None = None,
    seed: int | None = None,
    max_evaluations: int | None = None,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    stagnation: int | None = None,
    target: float | None = None,
    start: GivenDesign | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    analysis_time_limit: float | None = None,
    checkpoint: FilePath | None = None,
    resume: bool = False,
    callback: Callback | None = None,
    **method_parameters: Any,
) -> Result:
    """Find the best design for a case file or a problem.

    Keywords override the case's `[solver]` table. With no limit the run stops when it has converged, and
    with several at the first one reached.

    Args:
        case: A case file, or a problem.
        method: `"auto"` by default, or the name of a swarm.
        seed: Repeats a run. With none, one is drawn and recorded.
        max_evaluations: The most analyses, the final check included.
        time_limit: The most seconds of search.
        max_iterations: The most generations of a swarm and steps of a local search.
        stagnation: Stop after this many iterations with no better design.
        target: Stop at a feasible objective this good.
        start: A starting design, in any form that `check` takes.
        workers: Local processes for the analyses; -1 is one for each core.
        scheduler: The address or the client of a Dask cluster.
        analysis_time_limit: An analysis that takes more seconds than this has failed.
        checkpoint: A file to keep up to date, from which the run can go on.
        resume: Go on from `checkpoint`, if it exists.
        callback: Called after each iteration, as by `minimize`. It stops the run by returning True.
        **method_parameters: Parameters of the method, such as `particles`.

    Returns:
        A `Result`, feasible or not. After Ctrl-C it holds the best design so far, with `interrupted` set.

    Raises:
        InputError: The case or an option cannot be right, or the checkpoint is damaged, in use or of
            another problem.
        KeyboardInterrupt: Ctrl-C came before any analysis had succeeded.

    Example:
        >>> result = designopt.solve("cases/truss10.toml", seed=1, max_evaluations=300)
        >>> result.feasible, round(result.objective, 2)
        (True, 1593.18)
    """
    if callback is not None and not callable(callback):
        raise InputError(f"{callback!r} cannot be called", "Give a function of one argument.", "callback")
    task = starting_from(as_task(case), start)
    keywords = {
        "method": method,
        "seed": seed,
        "max_evaluations": max_evaluations,
        "time_limit": time_limit,
        "max_iterations": max_iterations,
        "stagnation": stagnation,
        "target": target,
        "workers": workers,
        "scheduler": scheduler,
        "analysis_time_limit": analysis_time_limit,
    }

    def watch(run: Run) -> None:
        run.announce = partial(print, file=sys.stderr)
        if callback is not None:
            run.on_iteration.append(partial(call_back, callback))

    with open_checkpoint(checkpoint, resume) as kept:
        if kept is None:
            return drive(task, choose(task, keywords | method_parameters), watch)
        task = resumed_from(task, kept) if start is None else task
        return drive(task, resumed_options(kept, task, keywords | method_parameters), watch, kept)


def check(case: Task | FilePath, design: GivenDesign) -> Result:
    """Analyse one design against every limit, with no search.

    Args:
        case: A case file, or a problem.
        design: A dict of name and value, the values in order, a `Result`, or the file of a result or of a
            TOML table.

    Returns:
        A `Result` whose `method` is `"check"`. A value that its variable does not offer is a failed check.

    Raises:
        InputError: The case cannot be right, or the design does not fit it.

    Example:
        >>> designopt.check("cases/truss10.toml", [5] * 10).feasible
        False
    """
    began = time.perf_counter()
    task = as_task(case)
    file = os.fspath(design) if isinstance(design, str | os.PathLike) else ""
    answer = _given(task, design)
    with errors_within(file=file):
        result = _checked(task, answer)
    words = ["designopt", "check", task.source, "--design", file]
    command = shell_command(words) if task.source and file else ""
    return replace(result, command=command, seconds=time.perf_counter() - began)


def _checked(task: Task, answer: Answer) -> Result:
    try:
        assessment = task.assess(answer.design, answer.extras)
    except (Exception, SystemExit) as error:
        if traits_of(task).quick or isinstance(error, InputError):
            raise
        failed = assessed(task, answer, NO_ASSESSMENT, f"the analysis failed: {describe(error)}")
        return replace(failed, failures=1, first_failure=describe(error))
    return assessed(task, answer, assessment, "the given design was analysed, with no search")


def as_task(case: Task | FilePath) -> Task:
    if isinstance(case, Task):
        return case
    if isinstance(case, str | os.PathLike):
        return load(case)
    raise InputError(f"a {type(case).__name__} cannot be solved", "Give a case file or a problem.", "case")


def open_checkpoint(path: FilePath | None, resume: bool) -> AbstractContextManager[Checkpoint | None]:
    if path is None:
        if resume:
            raise InputError("there is nothing to resume from", "Give checkpoint=PATH as well.", "resume")
        return nullcontext()
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{path!r} is not a path", "Name the file to keep it in.", "checkpoint")
    return Checkpoint.open(Path(path), asked_for=True, resume=resume)


def starting_from(task: Task, start: GivenDesign | None) -> Task:
    """The task with this starting design. The caller's own object is left as it was."""
    if start is None:
        return task
    return _started(task, _given(task, start).design)


def resumed_from(task: Task, checkpoint: Checkpoint) -> Task:
    """The task with the starting design that the checkpoint's run had."""
    start = checkpoint.start(task)
    return task if start is None or start == task.start else _started(task, start)


def _started(task: Task, start: Design) -> Task:
    started = copy.copy(task)
    started.start = start
    if "kind" in task.case:  # so that the result stands alone
        started.case = {**task.case, "start": start}
    return started


def _given(task: Task, design: GivenDesign) -> Answer:
    if isinstance(design, Result):
        return Answer(dict(design.design), dict(design.extras))
    if isinstance(design, str | os.PathLike):
        from .results.design_files import read_design

        return Answer(*read_design(Path(design), task))
    if isinstance(design, Mapping):
        from .inputs.designs import named_design

        extras = {name: value for name, value in design.items() if isinstance(value, list)}
        return Answer(named_design({k: v for k, v in design.items() if k not in extras}, task), extras)
    values = np.asarray(design, object)
    if not isinstance(task, Problem) or values.shape != (task.space.size,):
        raise InputError("the design cannot be read", "Give one value for each variable, by name.", "design")
    return Answer(dict(map(_entry, task.variables, values.tolist())))


def _entry(variable: Variable, value: Any) -> tuple[str, Any]:
    """A value as a design holds it: that of a table's entry by the entry's name."""
    if variable.labels and value in variable.values:
        return variable.name, variable.labels[variable.values.index(value)]
    return variable.name, value
