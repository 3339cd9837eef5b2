"""Problems whose constraints the user wrote, in whatever units, so that their sizes must be measured.

`g(x) <= 0` does not say how much is a little: 1e-10 is rounding in a stress, and all of a small inertia.
"""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .arrays import Flags, Floats
from .checks import Assessment, Check
from .problem import Problem
from .resumable import State
from .space import Design, DesignSpace

SIZES = "constraint_sizes"  # the key of an answer's extras
PROBE_STEP = 0.1  # of each variable's value
# A tolerance is absolute for sizes between these, and in proportion to the size beyond them.
SMALL_SIZE, LARGE_SIZE = 1 / 30, 1e5
CLEARLY_BROKEN = 1e-2


class UnscaledConstraint(NamedTuple):
    """A constraint with no limit to give its size."""

    column: int  # among the inequalities and then the equalities
    check: int  # among the checks of `analyse`
    divisor: float = 1.0  # of its excess, in that column


class LearningProblem(Problem):
    """A problem that learns the layout of its outputs from its first analysis.

    Workers and checkpoints pass that knowledge on. A plug-in's own methods of these names are never called.
    """

    def prepare(self) -> None:
        """Internal: load what an analysis needs, before a worker starts the clock of its first."""

    def learnt(self) -> State:
        """Internal: what the analyses so far have shown."""
        return {}

    def learn(self, learnt: State) -> None:
        """Internal: take up what `learnt` gave."""


class FrontProblem(LearningProblem):
    """The search for the Pareto front of the `original` problem."""

    original: Problem


class UserProblem(LearningProblem):
    has_jac = False  # its `sensitivities` are then the user's: unchecked, and NaN in rows that were left out

    @abstractmethod
    def unscaled(self) -> Sequence[UnscaledConstraint]:
        """Internal: known once an analysis has succeeded."""

    def output_warnings(self) -> Sequence[str]:
        """Internal: warnings on what the user's function has returned."""
        return ()

    def assess(self, design: Design, extras: Mapping[str, Any]) -> Assessment:
        assessment = super().assess(design, extras)
        assessment = replace(assessment, warnings=(*assessment.warnings, *self.output_warnings()))
        checks = list(assessment.checks)
        unscaled = self.unscaled() if np.isfinite(assessment.objective) else ()
        excesses = np.array([_excess(checks[each.check]) / each.divisor for each in unscaled])
        doubtful = (excesses > 0) & ~is_rounding(excesses)
        sizes = extras.get(SIZES)
        if not isinstance(sizes, np.ndarray):  # only this run's search gives an array; a file is not believed
            if not doubtful.any() or (excesses.max() > CLEARLY_BROKEN and not self.reanalysable):
                return assessment
            sizes = self._sizes(
                self.space.snap(self.space.values(design)), [each.column for each in unscaled]
            )
        for index in np.flatnonzero(doubtful).tolist():
            position = unscaled[index].check
            checks[position] = at_size(checks[position], float(excesses[index]), float(sizes[index]))
        return replace(assessment, checks=tuple(checks))

    def _sizes(self, design: Floats, columns: list[int]) -> Floats:
        rows = []
        for probe in (design, *size_probes(self.space, design)):
            try:
                found = self.evaluate(probe[None, :].copy())
            except Exception:  # a probe may fail like any design
                continue
            blocks = [
                np.ravel(block) for block in (found.inequalities, found.equalities) if block is not None
            ]
            if np.isfinite(found.objective).all():
                rows.append(np.concatenate(blocks)[columns])
        return local_sizes(rows[0], np.array(rows)) if rows else np.ones(len(columns))


def size_probes(space: DesignSpace, design: Floats) -> Floats:
    """Two allowed designs about a tenth away, in directions along which terms are unlikely to cancel."""
    order = np.arange(space.size)
    weights = 1 - 0.5 * (order * 0.618034 % 1)
    moves = PROBE_STEP * typical_values(space, design) * weights * [np.ones(space.size), -((-1.0) ** order)]
    for column, entries in space.entries.items():  # at least to the next entry
        index = entries.searchsorted(design[column])
        gap = np.abs(entries.take([index - 1, index + 1], mode="clip") - design[column]).max()
        moves[:, column] = np.copysign(np.maximum(np.abs(moves[:, column]), gap), moves[:, column])
    outside = (design + moves > space.upper) | (design + moves < space.lower)
    return space.snap(design + np.where(outside, -moves, moves))


def typical_values(space: DesignSpace, design: Floats) -> Floats:
    return np.maximum(np.abs(design), np.where(space.lower > 0, 0.0, 0.01 * np.minimum(space.span, 1.0)))


def local_sizes(values: Floats, probed: Floats) -> Floats:
    """The size of each constraint's terms at a design, from its values there and at the `size_probes`."""
    with np.errstate(all="ignore"):
        sizes = np.abs(np.vstack([values, (probed - values) / PROBE_STEP]))
    largest = np.where(np.isfinite(sizes), sizes, 0.0).max(axis=0)
    return np.where(largest > 0, largest, 1.0)


def is_rounding(values: Floats) -> Flags:
    """Zero, or what is left of it by rounding, as of 0.1 + 0.2 - 0.3: tiny, and with very few bits."""
    mantissas = np.frexp(np.where(np.abs(values) < 1e-12, values, 1 / 3))[0]
    return np.asarray(mantissas * 256 % 1 == 0, bool)


def at_size(check: Check, excess: float, size: float) -> Check:
    """The check with its tolerance in proportion to a size that is very small or very large."""
    factor = max(min(size / SMALL_SIZE, 1.0), size / LARGE_SIZE)
    if factor == 1:
        return check
    utilisation = check.utilisation / factor if check.equality else 1 + excess / factor
    if factor < 1:
        utilisation = max(utilisation, check.utilisation)
    line = f"the size of its terms puts the tolerance at {factor:.3g} of the usual, for {utilisation:.10g}"
    return replace(check, utilisation=utilisation, working=(*check.working, line))


def _excess(check: Check) -> float:
    return abs(check.demand - check.limit) if check.equality else check.demand - check.limit
