"""The design space, and its map to the unit cube in which searches move."""

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, suggestion
from .arrays import Flags, Floats
from .variables import Steps, Variable

Design = dict[str, float | str]


def every_combination(axes: Iterable[ArrayLike]) -> Floats:
    """A row for each choice of one value from each axis. The last axis changes fastest."""
    rows = np.empty((1, 0))
    for values in map(np.asarray, axes):  # `meshgrid` cannot take as many axes as a design may have variables
        rows = np.column_stack([rows.repeat(len(values), axis=0), np.tile(values, len(rows))])
    return rows


def every_design(variables: Sequence[Variable]) -> Floats:
    """Of variables that are each discrete or fixed."""
    return every_combination(variable.values or (variable.lower,) for variable in variables)


class DesignSpace:
    """Converts between unit coordinates, arrays of values and named designs.

    Each entry of a discrete variable owns an equal share of the unit interval, however unevenly the
    values are spaced. Arrays have one variable to a column.
    """

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.variables = tuple(variables)
        self.size = len(self.variables)
        self.lower = np.array([variable.lower for variable in variables], float)
        self.upper = np.array([variable.upper for variable in variables], float)
        self.span = self.upper - self.lower
        self.discrete = np.array([bool(variable.values) for variable in variables], bool)
        self.continuous: Flags = ~self.discrete & (self.span > 0)  # and free to move
        self.has_steps = bool((self.discrete & (self.span > 0)).any())
        self.relaxable = np.array([variable.relaxable for variable in variables], bool)
        self.entries: dict[int, Floats | Steps] = {
            column: variable.values if isinstance(variable.values, Steps) else np.array(variable.values)
            for column, variable in enumerate(variables)
            if variable.values
        }
        self._middles = {
            column: (np.arange(len(entries)) + 0.5) / len(entries)
            for column, entries in self.entries.items()
            if not isinstance(entries, Steps)
        }

    @property
    def count(self) -> float:
        """How many designs there are: infinite where a continuous variable has room to move."""
        if (self.span[~self.discrete] > 0).any():
            return math.inf
        return math.prod(len(entries) for entries in self.entries.values())

    def decode(self, unit: Floats) -> Floats:
        """The allowed designs at these coordinates, which lie in the unit cube."""
        designs: Floats = unit * self.span
        designs += self.lower
        np.minimum(designs, self.upper, out=designs)  # the sum may round past the bound
        for column, entries in self.entries.items():
            index = (unit[..., column] * len(entries)).astype(np.intp)
            designs[..., column] = entries.take(index, mode="clip")
        return designs

    def encode(self, designs: Floats) -> Floats:
        """The unit coordinates of designs; a discrete value lies in the middle of its share."""
        unit: Floats = (designs - self.lower) / np.where(self.span > 0, self.span, 1.0)
        for column, entries in self.entries.items():
            if isinstance(entries, Steps):
                unit[..., column] = (entries.position(designs[..., column]) + 0.5) / len(entries)
            else:
                unit[..., column] = np.interp(designs[..., column], entries, self._middles[column])
        return unit

    def snap(self, designs: Floats) -> Floats:
        """The nearest allowed designs. Allowed values are kept to the last bit."""
        inside = np.clip(designs, self.lower, self.upper)
        if not self.entries:
            return inside
        return np.where(self.discrete, self.decode(self.encode(inside)), inside)

    def allows(self, designs: Floats) -> Flags:
        return np.asarray((self.snap(designs) == designs).all(axis=-1), bool)

    def name(self, values: Floats) -> Design:
        """One design as a result gives it."""
        return {
            variable.name: variable.labels[variable.values.index(value)] if variable.labels else value
            for variable, value in zip(self.variables, values.tolist(), strict=True)
        }

    def values(self, design: Mapping[str, object]) -> Floats:
        """The numbers behind a named design, whether or not the bounds allow them."""
        known = dict.fromkeys(variable.name for variable in self.variables)
        for name in design:
            if name not in known:
                raise InputError("the case has no such design variable", suggestion(name, known), name)
        return np.array([_value(variable, design) for variable in self.variables], float)


def _value(variable: Variable, design: Mapping[str, object]) -> float:
    if variable.name not in design:
        if variable.lower == variable.upper:
            return variable.lower
        raise InputError("the design gives it no value", "Give a value for every variable.", variable.name)
    given = design[variable.name]
    if variable.labels:
        if str(given) not in variable.labels:
            remedy = suggestion(str(given), variable.labels)
            raise InputError(f"'{given}' is not in its table", remedy, variable.name)
        return variable.values[variable.labels.index(str(given))]
    if isinstance(given, bool) or not isinstance(given, Real) or not math.isfinite(given):
        raise InputError(f"{given!r} is not a finite number", "Give a number.", variable.name)
    return float(given)
