"""One call of a problem's analysis, here or on a worker, with its failure absorbed."""

import math
import os
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..model.arrays import Floats
from ..model.checks import Assessment
from ..model.problem import Problem
from ..model.task import Answer, Task
from ..model.user_problem import FrontProblem, LearningProblem
from .scores import Scores, score

NOT_FINITE = "the analysis returned NaN or infinity"
LONGEST_CAUSE = 500  # characters


class BatchAnalysis(NamedTuple):
    """What one call gave, one design to a row. With a `cause` the call as a whole failed."""

    objective: Floats
    inequalities: Floats
    equalities: Floats
    objectives: Floats  # see `Scores`
    cause: str | None = None
    seconds: float = 0.0


@dataclass(frozen=True)
class Lost:
    """A call that gave no answer, as when its worker died or ran out of time."""

    cause: str


def analyse(problem: Problem, designs: Floats) -> tuple[Scores, str | None]:
    """Score designs outside any run, as for a figure. Also gives the first cause of failure, if any."""
    outcome = attempt(problem, designs) if problem.batched else None
    if outcome is None or outcome.cause:
        outcome = join([attempt(problem, design[None, :]) for design in designs])
    cost = -outcome.objective if problem.maximize else outcome.objective
    return score(cost, outcome.inequalities, outcome.equalities, outcome.objectives), outcome.cause


def attempt(problem: Problem, designs: Floats) -> BatchAnalysis:
    began, count = time.perf_counter(), len(designs)
    try:
        evaluation = problem.evaluate(designs.copy())
        objective = np.array(evaluation.objective, float)
        if objective.shape != (count,):
            raise _wrong_shape("objective", objective, count)
        inequalities = equalities = objectives = _no_columns(count)
        if evaluation.inequalities is not None:
            inequalities = _columns("inequalities", evaluation.inequalities, count)
        if evaluation.equalities is not None:
            equalities = _columns("equalities", evaluation.equalities, count)
        if isinstance(problem, FrontProblem) and evaluation.objectives:
            objectives = np.hstack(list(evaluation.objectives.values()))
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        return failure(count, describe(error))
    return BatchAnalysis(objective, inequalities, equalities, objectives, None, time.perf_counter() - began)


def try_assess(task: Task, answer: Answer) -> Assessment | Lost:
    try:
        fresh = task.assess(answer.design, answer.extras)
    except (Exception, SystemExit) as error:
        return Lost(describe(error))
    # An infinite utilisation is an answer, and a failing one; NaN is none.
    unknown = any(math.isnan(check.utilisation) for check in fresh.checks)
    return Lost(NOT_FINITE) if unknown or not math.isfinite(fresh.objective) else fresh


def failure(count: int, cause: str) -> BatchAnalysis:
    none = _no_columns(count)
    return BatchAnalysis(np.full(count, np.nan), none, none, none, cause)


def describe(error: BaseException) -> str:
    """An exception in one line, with the place where it was raised."""
    *_, (frame, line) = traceback.walk_tb(error.__traceback__)
    # The code's own file name does not survive the journey to a worker; its module's does.
    place = f"{os.path.basename(frame.f_globals.get('__file__') or frame.f_code.co_name)}, line {line}"
    ours = frame.f_globals.get("__name__", "").startswith("designopt.")
    text = f"{type(error).__name__}: {error}".removesuffix(": ")[:LONGEST_CAUSE]
    return text if ours else f"{text} ({place})"


def join(parts: list[BatchAnalysis]) -> BatchAnalysis:
    """Outcomes as one. A failed part may lack columns, since a model names them by returning them."""
    if len(parts) == 1:
        return parts[0]
    return BatchAnalysis(
        np.concatenate([part.objective for part in parts]),
        _join_columns([part.inequalities for part in parts], parts),
        _join_columns([part.equalities for part in parts], parts),
        _join_columns([part.objectives for part in parts], parts),
        next((part.cause for part in parts if part.cause), None),
        sum(part.seconds for part in parts),
    )


def widened(columns: Floats, objective: Floats, width: int) -> Floats:
    """The columns at the width that other designs gave; only failed designs may have had another."""
    if columns.shape[1] == width:
        return columns
    if np.isfinite(objective).any():
        fault = f"the model gave {columns.shape[1]} constraints for one design and {width} for another"
        raise InputError(fault, "Return the same constraints for every design.", "constraints")
    return np.full((len(columns), width), np.nan)


def learnt(task: Task) -> Any:
    """What a task has learnt by analysing, such as the names of a model's constraints."""
    return task.learnt() if isinstance(task, LearningProblem) else None


def teach(task: Task, knowledge: Any) -> None:
    if knowledge and isinstance(task, LearningProblem):
        task.learn(knowledge)


@dataclass(frozen=True)
class RemoteTask:
    """A task on a worker. It is sent once; each call then names the function to apply to it."""

    task: Task

    def prepare(self) -> None:
        """Let the task load what it needs, before the time limit of its first analysis begins."""
        if isinstance(self.task, LearningProblem):
            self.task.prepare()

    def __call__(self, call: tuple[Callable[[Any, Any], Any], Any, Any]) -> tuple[Any, Any]:
        function, argument, knowledge = call
        teach(self.task, knowledge)
        return function(self.task, argument), learnt(self.task)


def _columns(name: str, values: Floats, count: int) -> Floats:
    columns = np.array(values, float)
    if columns.ndim == 2 and len(columns) == count:
        return columns
    if count == 1 or not columns.size or columns.shape[:1] == (count,):
        return columns.reshape(count, columns.size // count)
    raise _wrong_shape(name, columns, count)


@lru_cache(maxsize=64)
def _no_columns(count: int) -> Floats:
    return np.empty((count, 0))


def _wrong_shape(name: str, values: Floats, count: int) -> InputError:
    fault = f"an array of shape {values.shape} was returned for {count} designs"
    return InputError(fault, "Return one row for each design.", name)


def _join_columns(blocks: list[Floats], parts: list[BatchAnalysis]) -> Floats:
    if len({block.shape[1] for block in blocks}) == 1:
        return np.concatenate(blocks)
    pairs = [(block, part.objective) for block, part in zip(blocks, parts, strict=True)]
    width = next((block.shape[1] for block, objective in pairs if np.isfinite(objective).any()), 0)
    return np.concatenate([widened(block, objective, width) for block, objective in pairs])
