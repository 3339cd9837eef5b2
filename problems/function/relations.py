"""One constraint between two formulae: its scale, its column for the search and its check."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from designopt.evaluation.scores import SEARCH_TOLERANCE
from designopt.inputs.formula.operations import NEGATE, OPERATIONS, Values
from designopt.inputs.formula.parser import Apply, Expression
from designopt.minimization.bounded_values import equality_use, inequality_use
from designopt.model.checks import UTILISATION_TOLERANCE, equality_scale
from designopt.plugin import Check, Variable

KEEP_POSITIVE = ("+", "*", "/", "sqrt", "cbrt", "abs", "hypot", "min", "max")
AS_LARGE_AS_ARGUMENTS = ("+", "-", NEGATE, "hypot", "min", "max", "mod")

# A constant term this far below the other terms is a clearance, and says nothing of the constraint's size.
LEAST_OFFSET = 1e-4
# Where the right side of an equality can pass through zero, its tolerance is that of a target this small.
NEAR_ZERO = 1e-3

_equality_scales = np.vectorize(equality_scale, otypes=[float])


@dataclass(frozen=True)
class Magnitude:
    """What the bounds alone say about a formula's size and sign, to scale constraints with no analysis.

    `offset` is the constant term: the whole value, where that is `constant`.
    """

    typical: float = 1.0
    positive: bool = False
    offset: float = 0.0
    constant: bool = False

    @classmethod
    def of_number(cls, number: float) -> "Magnitude":
        return cls(abs(number), number > 0, number, constant=True)

    @classmethod
    def of_variable(cls, variable: Variable) -> "Magnitude":
        if variable.lower == variable.upper:
            return cls.of_number(variable.lower)
        return cls(abs(variable.lower) / 2 + abs(variable.upper) / 2, variable.lower > 0)


def magnitude_of(expression: Expression, known: Mapping[str, Magnitude]) -> Magnitude:
    stack: list[Magnitude] = []
    for step in expression.steps:
        if isinstance(step, Apply):
            stack[-step.operands :] = [_combined(step.operation, stack[-step.operands :])]
        else:
            stack.append(known[step] if isinstance(step, str) else Magnitude.of_number(step))
    return stack[0]


def _combined(operation: str, operands: list[Magnitude]) -> Magnitude:
    offsets = [operand.offset for operand in operands]
    if all(operand.constant for operand in operands):
        return Magnitude.of_number(_applied(operation, offsets))
    offset = _applied(operation, offsets) if operation in ("+", "-", NEGATE) else 0.0
    typical = _typical(operation, operands)
    return Magnitude(typical if 0 < typical < math.inf else 1.0, _positive(operation, operands), offset)


def _typical(operation: str, operands: list[Magnitude]) -> float:
    if operation in AS_LARGE_AS_ARGUMENTS:
        return max(operand.typical for operand in operands)
    if operation in ("^", "pow"):
        return _applied(operation, [operands[0].typical, operands[1].offset]) if operands[1].constant else 1.0
    if operation in ("if", "where"):
        return max(operand.typical for operand in operands[1:])
    if operation in ("*", "/", "sqrt", "cbrt", "abs", "floor", "ceil", "round", "radians", "degrees"):
        return _applied(operation, [operand.typical for operand in operands])
    return 1.0


def _positive(operation: str, operands: list[Magnitude]) -> bool:
    if operation in ("^", "pow"):
        return operands[0].positive
    return operation in KEEP_POSITIVE and all(operand.positive for operand in operands)


def _applied(operation: str, numbers: list[float]) -> float:
    with np.errstate(all="ignore"):
        return float(OPERATIONS[operation].apply(*numbers))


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
