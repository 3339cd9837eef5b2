"""Calling a problem's analysis so that a failure spoils only its own design."""

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..problem import Problem
from .scores import Scores, score, stack


def analyse(problem: Problem, designs: Floats) -> tuple[Scores, str | None]:
    """Score designs in this process. Also gives the text of the first exception, if there was one."""
    if problem.batched or len(designs) == 1:
        try:
            return _score_batch(problem, designs), None
        except InputError:
            raise
        except Exception as error:
            if len(designs) == 1:
                return failed(1), f"{type(error).__name__}: {error}"
    parts = [analyse(problem, design[None, :]) for design in designs]
    return stack([scores for scores, _ in parts]), next((cause for _, cause in parts if cause), None)


def failed(count: int) -> Scores:
    return score(np.full(count, np.nan), np.empty((count, 0)), np.empty((count, 0)))


def _score_batch(problem: Problem, designs: Floats) -> Scores:
    evaluation = problem.evaluate(designs.copy())
    count = len(designs)
    objective = np.array(evaluation.objective, float)
    return score(
        -objective if problem.maximize else objective,
        _columns(evaluation.inequalities, count),
        _columns(evaluation.equalities, count),
    )


def _columns(values: Floats | None, count: int) -> Floats:
    return np.empty((count, 0)) if values is None else np.array(values, float).reshape(count, -1)
