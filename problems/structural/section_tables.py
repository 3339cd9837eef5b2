"""The user's tables of struts, by area and inertia, and the entries of any table that may be chosen."""

from collections.abc import Iterable, Mapping
from itertools import accumulate
from math import inf, nextafter
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, Field, ValidationInfo

from designopt.inputs.names import Names, fold_keys
from designopt.inputs.quantities import Inertia, Name
from designopt.inputs.reading import Reading, named_file
from designopt.inputs.schema import as_data
from designopt.plugin import Area, Positive, Schema, Variable

from .published.struts import strut_sections
from .published.table import section_table
from .section_plausibility import check_sections

MOST_STRUTS = 10_000


class StrutSection(Schema):
    area: Positive[Area]
    inertia: Positive[Inertia] | None = None


def _plausible(table: dict[str, StrutSection], info: ValidationInfo) -> dict[str, StrutSection]:
    check_sections(Reading.of(info), {name: as_data(section) for name, section in table.items()})
    return table


StrutTable = Annotated[
    dict[Name, StrutSection], Field(min_length=1, max_length=MOST_STRUTS), AfterValidator(_plausible)
]


def offered(table: Iterable[str], only: list[str] | None, field: str, noun: str) -> list[str]:
    """The entries that may be chosen, each once and as the table spells it."""
    names = Names(noun, table)
    return list(dict.fromkeys(names[names.index(name, field)] for name in only or names.names))


def set_apart(areas: Iterable[float], share: float = 0.0) -> list[float]:
    """Rising areas, parted by this share or by their last bit, so that each tells its section."""
    return list(accumulate(areas, lambda last, area: max(area, last * (1 + share), nextafter(last, inf))))


class StrutChoice:
    """The sections that a group of struts may take, by rising area, and of equal ones the stiffer first.

    `inertias` are NaN for the sections `without_inertia`.
    """

    def __init__(self, table: Mapping[str, StrutSection], only: list[str] | None, field: str) -> None:
        chosen = offered(table, only, field, "section")
        self.without_inertia = [label for label in chosen if table[label].inertia is None]
        self.labels = sorted(chosen, key=lambda label: (table[label].area, -(table[label].inertia or 0)))
        self.areas = np.array(set_apart(table[label].area for label in self.labels))
        self.inertias = np.array([table[label].inertia for label in self.labels], float)

    def variable(self, name: str, unit: str = "") -> Variable:
        return Variable.listed(name, self.areas, labels=self.labels, unit=unit, relaxable=True)


def read_strut_table(table: object, reading: Reading) -> object:
    """The sections of a file that `table` names, with its `file_units`; any other table as it is."""
    file_units = None
    if isinstance(table, dict) and fold_keys(table).keys() == {"file", "file_units"}:
        table = fold_keys(table)
        file_units = table.pop("file_units")
    if (file := named_file(table)) is None:
        return table
    with section_table(file, file_units, reading) as published:
        return strut_sections(published)
