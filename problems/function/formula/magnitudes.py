"""What the bounds alone say about a formula's size and sign, to scale constraints with no analysis."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from designopt.inputs.formula.operations import NEGATE, OPERATIONS
from designopt.inputs.formula.parser import Apply, Expression
from designopt.model.variables import Variable

KEEP_POSITIVE = ("+", "*", "/", "sqrt", "cbrt", "abs", "hypot", "min", "max")
AS_LARGE_AS_ARGUMENTS = ("+", "-", NEGATE, "hypot", "min", "max", "mod")


@dataclass(frozen=True)
class Magnitude:
    """A `typical` magnitude. `offset` is the constant term: the whole value, where that is `constant`."""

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
