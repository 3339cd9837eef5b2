"""One design of a front as an ordinary problem: the least weighted sum, under ceilings on the objectives."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ...evaluation.ledger import Run, Stop
from ...evaluation.memory import Memory
from ...model.arrays import Floats
from ...model.problem import Evaluation, Problem, Sensitivities
from ...model.space import DesignSpace
from ..problem import SeveralObjectives, Unpacked

Found = TypeVar("Found")


@dataclass(frozen=True)
class Aim:
    """For each objective: its weight, its ceiling or infinity, and the size that both are taken over."""

    weights: Floats
    ceilings: Floats
    sizes: Floats
    limited: bool = True  # False leaves out the limits and the ceilings

    def cost(self, values: Floats) -> Floats:
        return values @ (self.weights / self.sizes)


class _Halt(BaseException):
    """Carries what ends the whole run past a subproblem's evaluator, which would take it for a failure."""


class Subproblem(Problem):
    """Analyses nothing itself: it reads the run's `memory`, which counts and uses the workers."""

    reanalysable = True

    def __init__(self, problem: SeveralObjectives, memory: Memory, aim: Aim, starts: Floats) -> None:
        self.variables, self.aim = problem.variables, aim
        self._problem, self._memory, self._starts = problem, memory, starts
        self._capped = np.flatnonzero(np.isfinite(aim.ceilings)).tolist()

    @cached_property
    def space(self) -> DesignSpace:
        return self._problem.space

    def evaluate(self, designs: Floats) -> Evaluation:
        scores = _halting(self._memory.evaluate, designs, bool(self.space.entries))
        sound = np.isfinite(scores.cost)
        if not sound.any():
            return Evaluation(scores.cost)
        with np.errstate(invalid="ignore"):
            found = self._aimed(Evaluation(scores.cost, scores.inequalities, scores.equalities))
        return replace(found, objective=np.where(sound, found.objective, np.nan))

    def sensitivities(self, design: Floats) -> Sensitivities | None:
        found = _halting(self._memory.evaluator.sensitivities, design)
        if found is None or found.inequalities is None:
            return None
        scores = _halting(self._memory.evaluate, design[None], bool(self.space.entries))
        here = self._problem.unpacked(scores.cost, scores.inequalities).objectives
        slopes = self._problem.unpacked(found.objective, found.inequalities.T)
        governing = [each[:, columns.argmax()] for each, columns in zip(slopes.objectives, here, strict=True)]
        limits = self._limits(slopes, np.zeros(len(here)))
        return Sensitivities(self.aim.cost(np.column_stack(governing)), limits.T, found.equalities)

    def estimate(self, design: Floats, others: Floats) -> Evaluation | None:
        found = _halting(self._memory.evaluator.estimate, design, others)
        return found and self._aimed(found)

    def allowed_near(self, design: Floats) -> Floats:
        return self._problem.analysed.allowed_near(design)

    def starts(self) -> Floats:
        return self._starts

    def _aimed(self, found: Evaluation) -> Evaluation:
        assert found.inequalities is not None
        unpacked = self._problem.unpacked(found.objective, found.inequalities)
        if not self.aim.limited:
            return Evaluation(self.aim.cost(unpacked.values))
        return Evaluation(
            self.aim.cost(unpacked.values), self._limits(unpacked, self.aim.ceilings), found.equalities
        )

    def _limits(self, unpacked: Unpacked, ceilings: Floats) -> Floats:
        excess = [
            (unpacked.objectives[index] - ceilings[index]) / self.aim.sizes[index] for index in self._capped
        ]
        return np.hstack([unpacked.inequalities, *excess])


@contextmanager
def inner_run(run: Run, allowance: float, seconds: float = np.inf) -> Iterator[Run]:
    """A ledger for one subproblem. The block ends once it has asked for `allowance` designs."""
    limit = seconds if seconds < np.inf else None
    inner = Run(replace(run.settings, max_evaluations=None, time_limit=limit, analysis_time_limit=None))
    inner.rng, inner.search_budget = run.rng, allowance if allowance == np.inf else int(allowance)
    try:
        with suppress(Stop):
            yield inner
    except _Halt as halt:
        raise halt.args[0] from None


def _halting(function: Callable[..., Found], *arguments: Any) -> Found:
    try:
        return function(*arguments)
    except Exception as error:
        raise _Halt(error) from None
