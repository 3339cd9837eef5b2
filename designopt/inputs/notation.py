"""The one notation for design variables: 12, { min, max }, { min, max, step } or [8, 10, 12]."""

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import PlainValidator, ValidationInfo

from ..errors import InputError, errors_within, suggestion
from ..model.variables import MOST_VALUES, Variable
from .names import fold_keys
from .quantities import measure
from .reading import Reading
from .units.dimensions import AREA, LENGTH, NUMBER, Dimension, Units

_KEYS = ("min", "max", "step")
_NOTATION = "Write 12, { min = 1, max = 30 }, { min = 1, max = 30, step = 1 } or [8, 10, 12]."


@dataclass(frozen=True)
class Choice:
    """What a case allows for one quantity, in the case's units. `values` are those of a list."""

    lower: float
    upper: float
    step: float | None = None
    values: tuple[float, ...] = ()
    unit: str = ""

    @property
    def fixed(self) -> bool:
        return self.lower == self.upper

    def variable(self, name: str, *, relaxable: bool = False) -> Variable:
        """`relaxable` promises that the analysis accepts values between the steps or entries."""
        if self.values:
            return Variable.listed(name, self.values, unit=self.unit, relaxable=relaxable)
        if self.step is not None:
            return Variable.stepped(
                name, self.lower, self.upper, self.step, unit=self.unit, relaxable=relaxable
            )
        return Variable(name, self.lower, self.upper, self.unit)

    def as_data(self) -> Any:
        if self.values:
            return list(self.values)
        if self.fixed:
            return self.lower
        return {"min": self.lower, "max": self.upper} | ({} if self.step is None else {"step": self.step})


def read_choice(value: object, dimension: Dimension, units: Units) -> Choice:
    label = units.label(dimension)
    if isinstance(value, dict):
        return _range(_measured(_range_keys(value), dimension, units), label)
    if isinstance(value, list):
        if not 0 < len(value) <= MOST_VALUES:
            raise InputError(f"the list has {len(value):,} values", f"Give 1 to {MOST_VALUES:,}.")
        entries = {f"[{position}]": entry for position, entry in enumerate(value, 1)}
        values = tuple(_measured(entries, dimension, units).values())
        return Choice(min(values), max(values), None, values, label)
    number = measure(value, dimension, units)
    return Choice(number, number, unit=label)


def choice(dimension: Dimension) -> PlainValidator:
    """For `Annotated[Choice, choice(dimension)]`."""

    def read(value: object, info: ValidationInfo) -> Choice:
        return read_choice(value, dimension, Reading.of(info).units)

    return PlainValidator(read)


def _range_keys(table: dict[str, object]) -> dict[str, object]:
    given = fold_keys(table)
    for key in given:
        if key not in _KEYS:
            raise InputError("this key is not known", suggestion(key, _KEYS), key)
    for key in _KEYS[:2]:
        if key not in given:
            raise InputError("this is missing", _NOTATION, key)
    return given


def _measured(entries: dict[str, object], dimension: Dimension, units: Units) -> dict[str, float]:
    numbers = {}
    for key, entry in entries.items():
        with errors_within(field=key):
            numbers[key] = measure(entry, dimension, units)
    return numbers


def _range(numbers: dict[str, float], label: str) -> Choice:
    lower, upper, step = numbers["min"], numbers["max"], numbers.get("step")
    Variable("", lower, upper)  # refuses min above max
    if step is not None and (step <= 0 or (upper - lower) / step >= MOST_VALUES - 1e-6):
        remedy = f"Give a step above zero that leaves at most {MOST_VALUES:,} values, or no step."
        raise InputError(f"the step is {step:g}", remedy, "step")
    return Choice(lower, upper, step, unit=label)


NumberChoice = Annotated[Choice, choice(NUMBER)]
LengthChoice = Annotated[Choice, choice(LENGTH)]
AreaChoice = Annotated[Choice, choice(AREA)]
