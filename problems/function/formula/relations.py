"""One constraint between two formulae: its column for the search, and its check for the verdict."""

import math
from collections.abc import Mapping

import numpy as np

from designopt.evaluation.scores import SEARCH_TOLERANCE
from designopt.inputs.formula.operations import Values
from designopt.inputs.formula.parser import Expression
from designopt.minimization.bounded_values import equality_use, inequality_use
from designopt.model.checks import UTILISATION_TOLERANCE, Check, equality_scale

from .magnitudes import Magnitude, magnitude_of

# A constant term this far below the other terms is a clearance, and says nothing of the constraint's size.
LEAST_OFFSET = 1e-4
# Where the right side of an equality can pass through zero, its tolerance is that of a target this small.
NEAR_ZERO = 1e-3

_equality_scales = np.vectorize(equality_scale, otypes=[float])


class Relation:
    """`left sign right`. The gap between the sides is divided by a `scale` that never passes through zero.

    The scale is None where the right side varies but stays positive: it is then the scale itself.
    """

    def __init__(
        self, name: str, left: Expression, sign: str, right: Expression, magnitudes: Mapping[str, Magnitude]
    ) -> None:
        self.name, self.left, self.sign, self.right = name, left, sign, right
        self.text = " ".join(f"{left.text} {sign} {right.text}".split())
        self._right_magnitude = magnitude_of(right, magnitudes)
        sides = magnitude_of(left, magnitudes), self._right_magnitude
        self.scale = _fixed_scale(*sides)
        # With no side to set it, the scale is a guess from the bounds.
        self.guessed = self.scale is not None and not any(side.constant and side.offset for side in sides)

    @property
    def equality(self) -> bool:
        return self.sign == "=="

    def column(self, values: Mapping[str, Values]) -> Values:
        left, right = self.left.evaluate(values), self.right.evaluate(values)
        if self.equality:
            return (left - right) / self._error_scale(right)
        excess = left - right if self.sign == "<=" else right - left
        if self.scale is None:
            return excess / _size_or_one(right)
        column = excess / self.scale
        if self._right_magnitude.constant and self.scale <= _size_or_one(self._right_magnitude.offset):
            return column
        # The verdict measures an excess against the right side itself, however small that is.
        broken = excess > 0.5 * UTILISATION_TOLERANCE * _size_or_one(right)
        return np.where(broken, np.maximum(column, 2 * SEARCH_TOLERANCE), column)

    def check(self, numbers: Mapping[str, float], preamble: tuple[str, ...] = ()) -> Check:
        """`preamble` works out the named sub-expressions that the sides use."""
        left, right = float(self.left.evaluate(numbers)), float(self.right.evaluate(numbers))
        sides = (self.left.worked(numbers, left), self.right.worked(numbers, right))
        lines = (f"require {self.text}", *preamble, *(line for line in sides if " = " in line))
        demand, limit = (right, left) if self.sign == ">=" else (left, right)
        if not math.isfinite(left - right):
            utilisation, line = math.nan, "a side has no finite value"
        elif self.equality:
            utilisation, line = self._equality_use(left, right)
        else:
            utilisation, line = self._inequality_use(demand, limit, right)
        return Check(self.name, demand, limit, utilisation, working=(*lines, line), equality=self.equality)

    def _error_scale(self, right: Values) -> Values:
        if self._right_magnitude.constant:
            target = self._right_magnitude.offset
            return equality_scale(target or min(self.scale or 1.0, 1.0))
        if self._right_magnitude.positive:
            return _equality_scales(right)
        return np.maximum(NEAR_ZERO * min(self._right_magnitude.typical, 1.0), 1e-7 * np.abs(right))

    def _equality_use(self, left: float, right: float) -> tuple[float, str]:
        scale = float(self._error_scale(right))
        return equality_use(left - right, max(scale, equality_scale(right)) if right else scale)

    def _inequality_use(self, demand: float, limit: float, right: float) -> tuple[float, str]:
        own = abs(right) or 1.0
        scale = self.scale or own
        return inequality_use(demand, limit, right, min(scale, own) if demand > limit else scale)


def _fixed_scale(left: Magnitude, right: Magnitude) -> float | None:
    for side in (right, left):
        if side.constant and side.offset:
            return abs(side.offset)
    if right.positive and not left.constant:
        return None
    typical, offset = max(left.typical, right.typical), abs(left.offset - right.offset)
    return (offset if offset >= LEAST_OFFSET * typical else typical) or 1.0


def _size_or_one(right: Values) -> Values:
    return np.abs(right) + (right == 0)
