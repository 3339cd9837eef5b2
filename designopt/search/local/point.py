"""One design together with its analysis."""

from dataclasses import dataclass

import numpy as np

from ...evaluation.scores import Scores
from ...model.arrays import Floats, Ints


@dataclass(frozen=True, slots=True)
class Point:
    design: Floats
    cost: float
    violation: float
    inequalities: Floats
    equalities: Floats
    objectives: Floats

    @classmethod
    def at(cls, designs: Floats, scores: Scores, row: int = 0) -> "Point":
        cost, violation = float(scores.cost[row]), float(scores.violation[row])
        columns = scores.inequalities[row], scores.equalities[row], scores.objectives[row]
        return cls(designs[row].copy(), cost, violation, *columns)

    @classmethod
    def best(cls, designs: Floats, scores: Scores) -> "Point":
        return cls.at(designs, scores, scores.best())

    @property
    def outputs(self) -> Floats:
        return np.concatenate([[self.cost], self.inequalities, self.equalities, self.objectives])

    @property
    def rank(self) -> tuple[float, float]:
        """Lower is better: feasible designs by cost, then the others by violation."""
        return self.violation, self.cost

    @property
    def is_limited(self) -> bool:
        """Does it stand against, or beyond, any limit?"""
        return bool(len(self.equalities) or (self.inequalities > -1e-6).any())

    @property
    def failed(self) -> bool:
        return self.cost == float("inf")


def better(first: Point, second: Point) -> Point:
    """The better of the two, or the first on a tie."""
    return second if second.rank < first.rank else first


def one_changed(design: Floats, columns: Ints, values: Floats) -> Floats:
    """Copies of `design`, the k-th with `values[k]` in its column `columns[k]`."""
    designs = np.tile(design, (len(columns), 1))
    designs[np.arange(len(columns)), columns] = values
    return designs
