"""Warnings on likely mistakes in units: values outside their usual ranges, and angles in radians."""

from collections.abc import Collection
from dataclasses import dataclass
from math import pi

import numpy as np
from numpy.typing import ArrayLike

from ..model.arrays import Flags, Floats
from .reading import Reading
from .schema import Schema
from .units.dimensions import DENSITY, STRESS, Dimension

NEAR_ZERO = 1 / 400  # of a structure's size: where metres land among millimetres
_EXAMPLES = {STRESS: "206 GPa", DENSITY: "7850 kg/m3"}


@dataclass(frozen=True)
class UsualRange:
    """The usual sizes of a quantity, in SI. Annotate a schema's field with it, or `check` any value.

    `what` completes the warning "... is above".
    """

    dimension: Dimension
    low: float
    high: float
    what: str

    def check(self, reading: Reading, field: str, values: ArrayLike) -> None:
        """Warn where the greatest size among `values`, in the case's units, is unusual. Zero never is."""
        size, label = float(np.abs(values).max()), reading.units.label(self.dimension)
        if not (size and label):
            return
        low, high = (end / reading.units.in_si(self.dimension) for end in (self.low, self.high))
        if not low <= size <= high:
            side = "below" if size < low else "above"
            example = _EXAMPLES.get(self.dimension, f"5 {self.dimension.example}")
            reading.warn(
                f"{field} = {size:g} {label} is {side} {self.what} ({low:.2g} to {high:.2g} {label}). "
                f'Check its units; a value may carry its own, as in "{example}".'
            )


def warn_of_unusual(reading: Reading, field: str, table: Schema) -> None:
    """Check each key of a table that declares a `UsualRange`. `field` is where the table stands."""
    for key, value in table:
        for usual in type(table).model_fields[key].metadata:
            if isinstance(usual, UsualRange) and value is not None:
                usual.check(reading, f"{field}.{key}", value)


def in_too_large_a_unit(ends: Floats, size: float) -> Flags:
    """By line, end and axis: the coordinates that are all but zero, unlike the other end's."""
    shares = np.abs(ends) / size
    return (shares > 1e-6) & (shares < NEAR_ZERO) & (shares[:, ::-1] > 50 * shares)


def warn_on_radians(reading: Reading, field: str, angles: Collection[float]) -> None:
    """Angles in degrees that all lie within a turn in radians, one of them tiny or a multiple of π/12."""
    sizes = [abs(angle) for angle in angles if angle]
    if sizes and max(sizes) < 2 * pi + 0.01:
        for size in sizes:
            if (size < pi / 2 and size != 1) or abs(size - round(size * 12 / pi) * pi / 12) < 0.005:
                reading.warn(f'{field} is in degrees, and {size:g} looks like radians. Write "{size:g} rad".')
                return
