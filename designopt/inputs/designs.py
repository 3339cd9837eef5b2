"""A design that the user gives: a table of name = value, such as a case's [start]."""

from collections.abc import Iterator, Mapping
from typing import Any

from ..errors import InputError, errors_within
from ..model.problem import Problem
from ..model.space import Design
from ..model.task import Task
from .names import Names, shown
from .quantities import measure
from .schema import as_toml_data
from .units.dimensions import NUMBER, Units, read_quantity, rescale


def named_design(table: Mapping[str, Any], task: Task, field: str = "") -> Design:
    """A table of name = value as a whole design of `task`. Values may carry units."""
    given = dict(_flattened(as_toml_data(table)))
    labels = {}
    if isinstance(task, Problem):
        names = Names("design variable", (variable.name for variable in task.variables))
        given = {names[index]: value for index, value in names.indexed(given, field).items()}
        labels = {variable.name: variable.labels for variable in task.variables}
    units = task.design_units()
    design: Design = {}
    try:
        for name, value in given.items():
            design[name] = _value(name, value, units.get(name, ""), labels.get(name, ()))
        if isinstance(task, Problem):
            task.space.values(design)
    except InputError as error:
        raise InputError(error.fault, error.remedy, f"{field}.{error.field}".lstrip(".")) from None
    return design


def _flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads girder.web_height = 500 as a table within a table."""
    seen = set()
    for key, value in table.items():
        entries = _flattened(value, f"{prefix}{key}.") if isinstance(value, dict) else [(prefix + key, value)]
        for name, entry in entries:
            if name in seen:
                raise InputError("this name is given twice", "Keep one of them.", name)
            seen.add(name)
            yield name, entry


def _value(name: str, value: object, unit: str, labels: tuple[str, ...]) -> float | str:
    with errors_within(field=name):
        if labels:
            entries, typed = Names("entry", labels), value.strip() if isinstance(value, str) else shown(value)
            return labels[entries.index("0" if value == 0 and "0" in labels else typed)]  # 0.0 is entry 0
        if isinstance(value, str):
            number, own_unit = read_quantity(value)
            return rescale(number, own_unit, unit) if own_unit else number
        return measure(value, NUMBER, Units())
