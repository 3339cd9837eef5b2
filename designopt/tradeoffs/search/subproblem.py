"""One design of a front as an ordinary problem: the least weighted sum, under ceilings on the objectives."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ...evaluation.evaluator import Evaluator
from ...evaluation.ledger import Run, Stop
from ...evaluation.scores import Scores
from ...evaluation.tolerances import ROUNDING_MARGIN, Noise
from ...model.arrays import Floats
from ...model.problem import Evaluation, Problem, Sensitivities
from ...model.space import DesignSpace
from ...search.context import SearchContext
from ...search.local.optimality import NOISE_CLEARANCE
from ...search.local.point import Point
from ..problem import greatest
from .context import FrontContext

WIDEST_RATIO = 30.0  # by which an objective's noise is taken to follow its size

Found = TypeVar("Found")


@dataclass(frozen=True)
class Scalarization:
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
    """Analyses nothing itself: it asks the front's search, which counts and uses the workers."""

    reanalysable = True

    def __init__(self, front: FrontContext, aim: Scalarization, starts: Floats) -> None:
        self.variables, self.aim = front.problem.variables, aim
        self._front, self._problem, self._starts = front, front.problem, starts
        self._capped = np.flatnonzero(np.isfinite(aim.ceilings)).tolist()

    @cached_property
    def space(self) -> DesignSpace:
        return self._problem.space

    def evaluate(self, designs: Floats) -> Evaluation:
        scores = self._scores(designs)
        sound = np.isfinite(scores.cost)
        if not sound.any():
            return Evaluation(scores.cost)
        with np.errstate(invalid="ignore"):
            columns = self._problem.columns(scores.cost, scores.objectives)
            found = self._aimed(columns, scores.inequalities, scores.equalities)
        return replace(found, objective=np.where(sound, found.objective, np.nan))

    def sensitivities(self, design: Floats) -> Sensitivities | None:
        found = _halting(self._front.evaluator.sensitivities, design)
        if found is None or found.inequalities is None:
            return None
        scores = self._scores(design[None])
        here = self._problem.columns(scores.cost, scores.objectives)
        slopes, inequalities = self._problem.separated_slopes(found)
        governing = [each[:, columns.argmax()] for each, columns in zip(slopes, here, strict=True)]
        limits = self._limits(slopes, inequalities, np.zeros(len(here)))
        return Sensitivities(self.aim.cost(np.column_stack(governing)), limits.T, found.equalities)

    def estimate(self, design: Floats, others: Floats) -> Evaluation | None:
        if (found := _halting(self._front.evaluator.estimate, design, others)) is None:
            return None
        assert found.objectives and found.inequalities is not None
        columns = [found.objective[:, None], *found.objectives.values()]
        return self._aimed(columns, found.inequalities, found.equalities)

    def allowed_near(self, design: Floats) -> Floats:
        return self._problem.analysed.allowed_near(design)

    def starts(self) -> Floats:
        return self._starts

    def _scores(self, designs: Floats) -> Scores:
        return _halting(self._front.scores, designs, bool(self.space.entries))

    def _aimed(self, columns: list[Floats], inequalities: Floats, equalities: Floats | None) -> Evaluation:
        cost = self.aim.cost(greatest(columns))
        if not self.aim.limited:
            return Evaluation(cost)
        return Evaluation(cost, self._limits(columns, inequalities, self.aim.ceilings), equalities)

    def _limits(self, columns: list[Floats], inequalities: Floats, ceilings: Floats) -> Floats:
        excess = [(columns[index] - ceilings[index]) / self.aim.sizes[index] for index in self._capped]
        return np.hstack([inequalities, *excess])


def subsearch(
    front: FrontContext, aim: Scalarization, starts: Floats, near: Floats | None, inner: Run
) -> SearchContext:
    """The search of the subproblem with this aim. It allows for the model's noise as that is at `near`."""
    noise = front.evaluator.noise
    if noise is None:
        return SearchContext(Evaluator(Subproblem(front, aim, starts), inner))
    measured = front.by_objective(front.noise_watch.outputs)
    there = np.where(
        np.isfinite(aim.ceilings), aim.ceilings, np.inf if near is None else front.values_of(near)
    )
    ratios = np.abs(np.where(np.isfinite(there), there, measured)) / (np.abs(measured) + 1e-300)
    levels = front.by_objective(noise.levels) * ratios.clip(1 / WIDEST_RATIO, WIDEST_RATIO)
    # A subproblem keeps a margin from its ceilings as from any limit, so they are raised by as much.
    raised = replace(aim, ceilings=aim.ceilings + NOISE_CLEARANCE * ROUNDING_MARGIN * levels)
    evaluator = Evaluator(Subproblem(front, raised, starts), inner)
    if aim.limited:
        evaluator.allow_for(_subproblem_noise(noise, front.best, aim, levels / aim.sizes))
    return SearchContext(evaluator)


def _subproblem_noise(noise: Noise, point: Point, aim: Scalarization, objectives: Floats) -> Noise:
    """It reads the front's memory, where nothing is random. The margins of the true limits stay as wide."""
    inequalities, equalities = len(point.inequalities), len(point.equalities)
    levels = [
        np.atleast_1d(np.linalg.norm(aim.weights * objectives)),
        noise.margins(inequalities) / ROUNDING_MARGIN,
        objectives[np.isfinite(aim.ceilings)],
        noise.levels[1 + inequalities :][:equalities],
    ]
    return Noise(np.concatenate(levels), noise.steps.copy())


@contextmanager
def inner_run(run: Run, allowance: float, seconds: float = np.inf) -> Iterator[Run]:
    """A ledger for one subproblem. The block ends once it has asked for `allowance` designs."""
    try:
        with suppress(Stop):
            yield run.nested(allowance, seconds)
    except _Halt as halt:
        raise halt.args[0] from None


def _halting(function: Callable[..., Found], *arguments: Any) -> Found:
    try:
        return function(*arguments)
    except Exception as error:
        raise _Halt(error) from None
