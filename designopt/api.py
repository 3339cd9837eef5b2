"""Solving, loading and checking from Python."""

import copy
import os
import shlex
import time
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .driver import drive
from .errors import InputError
from .options import choose
from .problem import Problem
from .progress import Callback, call_back
from .result import Result
from .run import Run
from .task import Answer, Task
from .verdict import assessed

FilePath = str | os.PathLike[str]
GivenDesign = Mapping[str, Any] | Result | FilePath | ArrayLike


def load(path: FilePath) -> Task:
    """The problem that a case file describes."""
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
    """Find the best design for a case file or a problem object.

    Keywords override the case's `[solver]` table. With no limit the run stops when it has converged, and
    with no seed one is drawn and recorded. `start` is a starting design, in any form that `check` takes.
    `scheduler` is a Dask address or client. `callback` is given the progress after each iteration, and
    stops the run by returning True. Ctrl-C returns the best design so far, with `interrupted` set.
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
        if callback is not None:
            run.on_iteration.append(partial(call_back, callback))

    return drive(task, choose(task, keywords | method_parameters), watch)


def check(case: Task | FilePath, design: GivenDesign) -> Result:
    """Analyse one design against every limit, with no search.

    `design` is a table of name and value, the values in order, a result, or the file of a result or table.
    """
    began = time.perf_counter()
    task = as_task(case)
    file = os.fspath(design) if isinstance(design, str | os.PathLike) else ""
    answer = _given(task, design)
    try:
        assessment = task.assess(answer.design, answer.extras)
    except InputError as error:
        raise error.within(file=file) from None
    result = assessed(task, answer, assessment, "the given design was analysed, with no search")
    command = (
        shlex.join(["designopt", "check", task.source, "--design", file]) if task.source and file else ""
    )
    return replace(result, command=command, seconds=time.perf_counter() - began)


def as_task(case: Task | FilePath) -> Task:
    if isinstance(case, Task):
        return case
    if isinstance(case, str | os.PathLike):
        return load(case)
    raise InputError(f"a {type(case).__name__} cannot be solved", "Give a case file or a problem.", "case")


def starting_from(task: Task, start: GivenDesign | None) -> Task:
    """The task with this starting design. The caller's own object is left as it was."""
    if start is None:
        return task
    started = copy.copy(task)
    started.start = _given(task, start).design
    return started


def _given(task: Task, design: GivenDesign) -> Answer:
    if isinstance(design, Result):
        return Answer(dict(design.design), dict(design.extras))
    if isinstance(design, str | os.PathLike):
        from .inputs.cases import read_design

        return Answer(*read_design(Path(design), task))
    if isinstance(design, Mapping):
        return Answer({str(name): value for name, value in design.items()})
    if isinstance(task, Problem) and np.shape(design) == (task.space.size,):
        names = (variable.name for variable in task.variables)
        return Answer(dict(zip(names, np.asarray(design).tolist(), strict=True)))
    raise InputError("the design cannot be read", "Give one value for each variable, by name.", "design")
