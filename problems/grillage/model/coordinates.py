"""Points as a case gives them. A coordinate of a `Place` may be a formula of the names in `[shape]`."""

import re
from collections.abc import Mapping
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, Field, PlainValidator, ValidationInfo

from designopt.errors import InputError, suggestion
from designopt.inputs.formula.parser import parse
from designopt.inputs.quantities import LARGEST, measure
from designopt.inputs.reading import Reading
from designopt.inputs.units.dimensions import LENGTH
from designopt.plugin import Length

from ...structural.keys import Item

MOST_CORNERS = 500
_FORMULA = re.compile(r"(^|[-+*/^(,])\s*[^\W\d]")  # a name that does not follow a number, as a unit does


def _coordinate(value: object, info: ValidationInfo) -> float | str:
    try:
        return measure(value, LENGTH, Reading.of(info).units)
    except InputError:
        if isinstance(value, str) and _FORMULA.search(value):
            return value
        raise


Point = tuple[Length, Length]
Coordinate = Annotated[float | str, PlainValidator(_coordinate)]
Place = tuple[Coordinate, Coordinate]
Polygon = Annotated[list[Point], Field(min_length=2, max_length=MOST_CORNERS)]
# One value stands for both.
Pair = Annotated[tuple[Item, Item], BeforeValidator(lambda one: one if isinstance(one, list) else [one, one])]


class ShapeValues:
    """The value of each name in `[shape]`. `used` are the names that a coordinate has needed so far."""

    def __init__(self, values: Mapping[str, float]) -> None:
        self.values, self.used = values, set[str]()

    def point(self, place: Place, field: str) -> tuple[float, float]:
        try:
            return self._number(place[0]), self._number(place[1])
        except InputError as error:
            raise InputError(error.fault, error.remedy, field) from None

    def _number(self, coordinate: float | str) -> float:
        if not isinstance(coordinate, str):
            return coordinate
        formula = parse(coordinate, self.values)
        for name in sorted(formula.names - self.values.keys()):
            hint = suggestion(name, self.values) if self.values else "Give a length, or add it there."
            raise InputError(f"'{name}' is not a name in [shape]", hint)
        self.used |= formula.names
        number = float(formula.evaluate({name: np.float64(value) for name, value in self.values.items()}))
        if not abs(number) < LARGEST:
            raise InputError(f"'{coordinate}' gives no number", "Correct it, or the ranges in [shape].")
        return number
