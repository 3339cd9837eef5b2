"""A section chosen by name from the user's table of profiles."""

from functools import cached_property
from math import sqrt
from typing import Any

import numpy as np

from designopt.errors import InputError
from designopt.inputs.reading import Reading
from designopt.inputs.schema import as_data
from designopt.model.arrays import Floats, Ints
from designopt.model.variables import Variable
from designopt.report.digits import ALL_DIGITS

from .profiles import Profile, SectionProperties, joined_profiles
from .section_plausibility import check_sections
from .section_schema import (
    LARGEST_EXPONENT,
    PLATING_KEYS,
    CatalogueTable,
    PowerLawTable,
    ProfileRow,
    SectionTable,
    read_section,
)
from .section_tables import offered, set_apart
from .sections import Section, section_of_one_shape

NO_VALUES = np.empty((1, 0))  # the one design of a section in which nothing varies
_TIE_BREAK = 1e-4  # profiles of equal area are set this far apart, as a variable's values must differ
_PROPERTY_KEYS = ("area", "inertia", "modulus", "torsion", "shear_area")


class CatalogueSection(Section):
    """Its one variable is the profile's area. Between two entries, every property is interpolated."""

    def __init__(self, name: str, table: CatalogueTable, reading: Reading) -> None:
        super().__init__(name, table)
        if self.free:
            raise InputError("this cannot vary for a section from a table", "Give one value.", self.free[0])
        chosen = offered(table.profiles, table.choices, "choices", "profile")
        entries = [_entry(label, table, reading) for label in chosen]
        rows = np.array([entry.properties(NO_VALUES) for entry in entries])[..., 0]
        order = np.lexsort((rows[:, 1], rows[:, 0]))
        self.entries: list[Section] = [entries[index] for index in order]
        self.columns, self.corrosion = rows[order].T, table.corrosion
        self._refuse_mixtures()
        self.keys = np.array(set_apart(self.columns[0], _TIE_BREAK))
        self._midpoints = (self.keys[1:] + self.keys[:-1]) / 2
        labels = [entry.name for entry in self.entries]
        self.variables = [Variable.listed(f"{name}.profile", self.keys, labels=labels, relaxable=True)]

    def properties(self, values: Floats) -> SectionProperties:
        return SectionProperties(*(np.interp(values[:, 0], self.keys, column) for column in self.columns))

    def nearest(self, values: Floats) -> Ints:
        """The entry that each design takes."""
        return np.searchsorted(self._midpoints, values[:, 0])

    @cached_property
    def entry_profiles(self) -> Profile | None:
        """Those of all the entries, without corrosion; None where they give only properties."""
        found = [profile for entry in self.entries if (profile := entry.profile(NO_VALUES))]
        return joined_profiles(found) if found else None

    def profile(self, values: Floats) -> Profile | None:
        return self.entries[int(self.nearest(values)[0])].profile(NO_VALUES)

    def profiles(self, values: Floats) -> Profile | None:
        if (entries := self.entry_profiles) is None:
            return None
        height, web, width, flange, breadth, plate = (
            np.interp(values[:, 0], self.keys, size) for size in entries.sizes
        )
        shapes = np.asarray(entries.shape)[self.nearest(values)]
        return Profile(height, web, width, flange, breadth, plate, shapes, self.corrosion)

    def describe(self, values: Floats, digits: int = ALL_DIGITS) -> str:
        return self.entries[int(self.nearest(values)[0])].name

    def _refuse_mixtures(self) -> None:
        """A profile that lacked a property would slip past a limit that its neighbours must meet."""
        properties = SectionProperties(*self.columns)
        offers = {
            "sizes": properties.web_slenderness > 0,
            "shear area": np.isfinite(properties.shear_area),
            "torsion constant": properties.torsion > 0,
        }
        for what, given in offers.items():
            if given.any() and not given.all():
                fault = f"profile '{self.entries[int(given.argmin())].name}' has no {what}, while others have"
                raise InputError(fault, "Give the same kind of data for every profile.", "profiles")


def build_section(name: str, table: SectionTable, reading: Reading) -> Section:
    check_sections(reading, _values_by_field(f"sections.{name}", table))
    try:
        if isinstance(table, CatalogueTable):
            return CatalogueSection(name, table, reading)
        return section_of_one_shape(name, table, reading.units)
    except InputError as error:
        raise InputError(error.fault, error.remedy, f"sections.{name}.{error.field}") from None


def _values_by_field(field: str, table: SectionTable) -> dict[str, dict[str, float]]:
    """A power law counts at the geometric middle of its range of areas."""
    values = {key: value for key, value in table if isinstance(value, float)}
    if isinstance(table, PowerLawTable):
        area = sqrt(table.area.lower * table.area.upper)
        ratio, laws = (
            min(area / table.reference_area, 1e30),
            {"inertia": table.inertia, "modulus": table.modulus},
        )
        values = {key: law.factor * ratio ** min(law.exponent, LARGEST_EXPONENT) for key, law in laws.items()}
        values["area"] = area
    rows = table.profiles if isinstance(table, CatalogueTable) else {}
    return {field: values} | {f"{field}.profiles.{label}": as_data(row) for label, row in rows.items()}


def _entry(label: str, table: CatalogueTable, reading: Reading) -> Section:
    try:
        section = read_section(_section_data(table.profiles[label], table, reading), reading)
        return section_of_one_shape(label, section, reading.units)
    except InputError as error:
        raise InputError(error.fault, error.remedy, f"profiles.{label}.{error.field}".rstrip(".")) from None


def _section_data(row: ProfileRow, table: CatalogueTable, reading: Reading) -> dict[str, Any]:
    """A row as a section of its own. One table's columns may serve flanged shapes and bars alike."""
    given = {key: value for key, value in as_data(row).items() if value}
    plating = {key: as_data(value) for key in PLATING_KEYS if (value := getattr(table, key))}
    shape = row.shape or table.profile_shape or ("properties" if row.inertia else None)
    if shape is None:
        raise InputError(
            "this is missing", "Add a shape column, or give the section a profile_shape.", "shape"
        )
    properties = {key: given.pop(key) for key in _PROPERTY_KEYS if key in given}
    if shape == "properties":
        if plating:
            remedy = "Give the profile's shape and sizes, or properties that already allow for it."
            raise InputError(f"{next(iter(plating))} cannot be applied to properties given outright", remedy)
        return {"shape": shape, "torsion": 0} | properties
    if properties:
        reading.warn("Profiles that have a shape take their properties from their sizes, not from the table.")
    if shape in ("flat-bar", "bulb-flat") and "height" not in given:
        given = {key.removeprefix("web_"): value for key, value in given.items()}
    return given | plating | {"shape": shape}
