"""One design together with its analysis."""

from dataclasses import dataclass

from ..arrays import Floats
from ..evaluation.scores import Scores


@dataclass(frozen=True, slots=True)
class Point:
    design: Floats
    cost: float
    violation: float
    inequalities: Floats
    equalities: Floats

    @classmethod
    def at(cls, designs: Floats, scores: Scores, row: int = 0) -> "Point":
        cost, violation = float(scores.cost[row]), float(scores.violation[row])
        return cls(designs[row].copy(), cost, violation, scores.inequalities[row], scores.equalities[row])

    @classmethod
    def best(cls, designs: Floats, scores: Scores) -> "Point":
        return cls.at(designs, scores, scores.best())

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
