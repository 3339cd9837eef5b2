"""How nearly a search holds that constraints must be met: by their sizes, and clear of any noise."""

from dataclasses import dataclass

import numpy as np

from ..model.arrays import Floats
from ..model.checks import Assessment
from ..model.space import DesignSpace
from ..model.user_problem import (
    LARGE_SIZE,
    SMALL_SIZE,
    UserProblem,
    at_size,
    is_rounding,
    local_sizes,
    typical_values,
)
from .scores import SEARCH_EQUALITY_TOLERANCE, SEARCH_TOLERANCE, Scores, score

USUAL_SIZES = (1e-2, 1e3)  # a constraint whose values lie beyond these is divided by its size
STRICTER = 3.0  # than the verdict, which may measure a size again a little way off
NEAR = 0.2  # of each variable's value: so far, a measured size holds
# Margins inside each limit, in standard deviations. Two clear half of a rounded value's last digit.
ROUNDING_MARGIN, RANDOM_MARGIN = 2.0, 5.0


@dataclass
class Noise:
    """What a search has found of the noise in the analysis."""

    levels: Floats  # the standard deviation of each of `Scores.outputs`
    steps: Floats  # of central differences, as a share of each variable's size
    random: bool = False  # whether the same design gives other numbers each time
    significant: bool = True  # False for the rounding of floating point alone

    def margins(self, count: int) -> Floats:
        """How far inside each inequality a design must lie to count as feasible."""
        return self.levels[1 : 1 + count] * (RANDOM_MARGIN if self.random else ROUNDING_MARGIN)

    @classmethod
    def of_floating_point(cls, magnitudes: Floats, size: int) -> "Noise":
        shares = np.append(2e-16, np.full(len(magnitudes) - 1, 4e-15))
        return cls(shares * magnitudes, np.full(size, 1e-6), significant=False)


@dataclass
class Tolerances:
    """Sizes come from the first batch, and shrink where a best design that needs a tolerance shows less."""

    columns: list[int]  # of the constraints that have no limit to give their size
    split: int  # the number of inequalities
    divisors: Floats  # of every constraint
    sizes: Floats  # of those in `columns`
    measured_at: Floats | None = None

    def __post_init__(self) -> None:
        self._hold(self.sizes)

    @classmethod
    def of_batch(cls, problem: UserProblem, first: Scores) -> "Tolerances":
        columns = [each.column for each in problem.unscaled()]
        table = np.abs(first.constraints[np.isfinite(first.cost)])
        divisors, sizes = np.ones(table.shape[1]), np.ones(len(columns))
        for index, column in enumerate(columns):
            values = table[~is_rounding(table[:, column]), column]
            # One or two designs, such as a start, may lie on the constraint by intent.
            if len(values) > 2 or values.max(initial=0.0) > 1:
                sizes[index] = np.median(values)
                if sizes[index] < USUAL_SIZES[0] or values.min() > USUAL_SIZES[1]:
                    divisors[column] = sizes[index]
        return cls(columns, first.inequalities.shape[1], divisors, sizes)

    def score(self, cost: Floats, inequalities: Floats, equalities: Floats, objectives: Floats) -> Scores:
        """From the problem's own columns."""
        divided = inequalities / self.divisors[: self.split], equalities / self.divisors[self.split :]
        return score(cost, *divided, objectives, self.allowances)

    def rescore(self, scores: Scores) -> Scores:
        return score(scores.cost, scores.inequalities, scores.equalities, scores.objectives, self.allowances)

    def undivided(self, scores: Scores) -> Floats:
        """The problem's own columns of one design."""
        values: Floats = scores.constraints[0] * self.divisors
        return values

    def is_in_doubt(self, space: DesignSpace, design: Floats, scores: Scores) -> bool:
        """Does this design pass only by a tolerance whose size has not been measured near it?"""
        place = self.measured_at
        if place is not None and (np.abs(design - place) <= NEAR * typical_values(space, place)).all():
            return False
        excesses = self._excesses(scores)
        return bool(((excesses > 0) & ~is_rounding(excesses)).any())

    def measure(self, design: Floats, scores: Scores, probes: Scores) -> None:
        probed = probes.constraints[np.isfinite(probes.cost)].reshape(-1, len(self.divisors)) * self.divisors
        local = local_sizes(self.undivided(scores)[self.columns], probed[:, self.columns])
        self.measured_at = design
        self._hold(np.minimum(self.sizes, local))

    def judged(self, recorded: Assessment, scores: Scores, sizes: Floats) -> Assessment:
        """The search's own analysis, with its checks in the order of the columns, as the verdict sees it."""
        checks, excesses = list(recorded.checks), self._excesses(scores)
        for index in np.flatnonzero((excesses > 0) & ~is_rounding(excesses)).tolist():
            column = self.columns[index]
            checks[column] = at_size(checks[column], float(excesses[index]), float(sizes[index]))
        return Assessment(recorded.objective, tuple(checks), recorded.extras)

    def _excesses(self, scores: Scores) -> Floats:
        values = self.undivided(scores)
        return np.concatenate([values[: self.split], np.abs(values[self.split :])])[self.columns]

    def _hold(self, sizes: Floats) -> None:
        self.sizes = sizes
        small, large = np.where(sizes < STRICTER * SMALL_SIZE, sizes, 1.0), sizes / LARGE_SIZE / STRICTER
        factors = np.ones((2, len(self.divisors)))
        # The usual allowance of an inequality is far below the verdict's, and would be lost in a large one.
        factors[:, self.columns] = np.maximum(small, 300 * large), np.maximum(small, large)
        factors /= self.divisors
        self.allowances = (
            SEARCH_TOLERANCE * factors[0, : self.split],
            SEARCH_EQUALITY_TOLERANCE * factors[1, self.split :],
        )
