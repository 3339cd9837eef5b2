"""Analyses as a search sees them: always minimized, with one measure of violation."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..model.arrays import Flags, Floats, Ints
from ..model.checks import EQUALITY_TOLERANCE

# Tighter than the verdict's, so that rounding between a batch and the fresh check cannot turn it.
SEARCH_TOLERANCE = 1e-12
SEARCH_EQUALITY_TOLERANCE = 0.999 * EQUALITY_TOLERANCE


class Widths(NamedTuple):
    """How many columns of each sort an analysis has."""

    inequalities: int = 0
    equalities: int = 0
    objectives: int = 0

    def scores(self, violation: Floats, outputs: Floats) -> "Scores":
        """From rows laid out as `Scores.outputs` are."""
        first, second = 1 + self.inequalities, 1 + self.inequalities + self.equalities
        return Scores(
            outputs[:, 0], violation, outputs[:, 1:first], outputs[:, first:second], outputs[:, second:]
        )


@dataclass(slots=True)  # not frozen, which would treble the cost of making one for every batch
class Scores:
    """One design to a row. `violation` is zero when feasible; it and the cost are infinite when failed."""

    cost: Floats
    violation: Floats
    inequalities: Floats
    equalities: Floats
    objectives: Floats  # on a front, the columns of the further objectives; else it has none

    def __len__(self) -> int:
        return len(self.cost)

    def __getitem__(self, rows: slice | Ints | Flags | list[int]) -> "Scores":
        return Scores(
            self.cost[rows],
            self.violation[rows],
            self.inequalities[rows],
            self.equalities[rows],
            self.objectives[rows],
        )

    @property
    def outputs(self) -> Floats:
        """The cost, inequalities, equalities and further objectives side by side."""
        return np.column_stack([self.cost, self.inequalities, self.equalities, self.objectives])

    @property
    def constraints(self) -> Floats:
        return np.hstack([self.inequalities, self.equalities])

    @property
    def widths(self) -> Widths:
        return Widths(self.inequalities.shape[1], self.equalities.shape[1], self.objectives.shape[1])

    def best(self) -> int:
        """The row of the cheapest feasible design, or else of the least violating."""
        cheapest = int(self.cost.argmin())
        if self.violation.item(cheapest) == 0:
            return cheapest
        return int(np.lexsort((self.cost, self.violation))[0])


def score(
    cost: Floats,
    inequalities: Floats,
    equalities: Floats,
    objectives: Floats,
    allowances: tuple[Floats | float, Floats | float] = (SEARCH_TOLERANCE, SEARCH_EQUALITY_TOLERANCE),
) -> Scores:
    """Sum the violations, and mark each design that has any value which is not finite as failed."""
    violation = np.zeros(len(cost))
    sound = np.isfinite(cost)
    if inequalities.size or equalities.size:
        with np.errstate(all="ignore"):
            if inequalities.size:
                sound &= np.isfinite(inequalities).all(axis=1)
                violation += np.maximum(inequalities - allowances[0], 0).sum(axis=1)
            if equalities.size:
                sound &= np.isfinite(equalities).all(axis=1)
                violation += np.maximum(np.abs(equalities) - allowances[1], 0).sum(axis=1)
    if objectives.size:
        sound &= np.isfinite(objectives).all(axis=1)
    if np.count_nonzero(sound) < len(sound):
        cost, violation = np.where(sound, cost, np.inf), np.where(sound, violation, np.inf)
    return Scores(cost, violation, inequalities, equalities, objectives)


def stack(parts: list[Scores]) -> Scores:
    """Join batches. Failed ones may lack columns, since a model names its constraints by returning them."""
    if len(parts) == 1:
        return parts[0]
    return Scores(
        np.concatenate([part.cost for part in parts]),
        np.concatenate([part.violation for part in parts]),
        _stack_columns([part.inequalities for part in parts]),
        _stack_columns([part.equalities for part in parts]),
        _stack_columns([part.objectives for part in parts]),
    )


def _stack_columns(blocks: list[Floats]) -> Floats:
    width = max(block.shape[1] for block in blocks)
    return np.concatenate(
        [block if block.shape[1] == width else np.full((len(block), width), np.nan) for block in blocks]
    )
