"""Sections whose sizes a search may choose, or that it takes from a table of profiles.

Each turns its own columns of a batch into properties.
"""

from abc import ABC, abstractmethod
from functools import cached_property
from math import sqrt
from typing import Any

import numpy as np

from designopt.errors import InputError
from designopt.inputs.notation import Choice
from designopt.inputs.reading import Reading
from designopt.inputs.schema import as_data
from designopt.inputs.units.dimensions import AREA, LENGTH, VOLUME, Units
from designopt.model.arrays import Floats, Ints
from designopt.plugin import Variable
from designopt.report.digits import ALL_DIGITS, number

from .keys import inside
from .profiles import LEAST_BULB_HEIGHT, Profile, SectionProperties, equivalent_angle, joined_profiles
from .section_plausibility import check_sections
from .section_schema import (
    LARGEST_EXPONENT,
    PLATING_KEYS,
    CatalogueTable,
    PlatedTable,
    Power,
    PowerLawTable,
    ProfileRow,
    PropertiesTable,
    SectionTable,
    read_section,
)
from .section_tables import offered, set_apart
from .working import EVERYWHERE, Spot, given, named

NO_VALUES = np.empty((1, 0))  # the one design of a section in which nothing varies
_TIE_BREAK = 1e-4  # profiles of equal area are set this far apart, as a variable's values must differ
_PROPERTY_KEYS = ("area", "inertia", "modulus", "torsion", "shear_area")


class Section(ABC):
    """`values` are always of shape (designs, this section's variables)."""

    def __init__(self, name: str, table: SectionTable) -> None:
        self.name, self.shape = name, table.shape
        self.sizes = {key: size for key, size in table if isinstance(size, Choice)}
        self.free = [key for key, size in self.sizes.items() if not size.fixed]
        self.variables: list[Variable] = [
            self.sizes[key].variable(f"{name}.{key}", relaxable=True) for key in self.free
        ]

    @abstractmethod
    def properties(self, values: Floats) -> SectionProperties: ...

    def profile(self, values: Floats) -> Profile | None:
        """The rectangles of one design, where the section has any."""
        return None

    def profiles(self, values: Floats) -> Profile | None:
        """Those of a batch."""
        return self.profile(values)

    def describe(self, values: Floats, digits: int = ALL_DIGITS) -> str:
        """One design, as a steel list names it."""
        return "given properties"

    def worked_modulus(self, values: Floats) -> Floats:
        """That of one design as a step of a working, where no profile explains it."""
        return given("W", self.properties(values).modulus, VOLUME, "as the section gives it")

    def extremes(self) -> Floats:
        """Two designs: the smallest sizes, and the largest."""
        return np.reshape([(variable.lower, variable.upper) for variable in self.variables], (-1, 2)).T

    def size(self, key: str, values: Floats) -> Floats:
        if key in self.free:
            return values[:, self.free.index(key)]
        return np.full(len(values), self.sizes[key].lower if key in self.sizes else 0.0)


class GivenSection(Section):
    def __init__(self, name: str, table: PropertiesTable) -> None:
        super().__init__(name, table)
        self.table = table

    def properties(self, values: Floats) -> SectionProperties:
        table, ones = self.table, np.ones(len(values))
        known = (table.area, table.inertia, table.modulus, table.modulus, table.torsion)
        return SectionProperties(*(each * ones for each in (*known, table.shear_area or np.inf, 0, 0)))


class PowerLawSection(Section):
    def __init__(self, name: str, table: PowerLawTable) -> None:
        super().__init__(name, table)
        self.table = table

    def properties(self, values: Floats) -> SectionProperties:
        area = self.size("area", values)
        inertia, modulus = self._by_law(self.table.inertia, area), self._by_law(self.table.modulus, area)
        none = np.zeros(len(values))
        return SectionProperties(area, inertia, modulus, modulus, none, none + np.inf, none, none)

    def describe(self, values: Floats, digits: int = ALL_DIGITS) -> str:
        return f"power law, area {number(self.size('area', values)[0], digits)}"

    def worked_modulus(self, values: Floats) -> Floats:
        return named("W", self._by_law(self.table.modulus, self.size("area", values), Spot((0,))), VOLUME)

    def _by_law(self, law: Power, area: Floats, spot: Spot = EVERYWHERE) -> Floats:
        ratio = spot.given("A", area, AREA) / spot.given("A0", self.table.reference_area, AREA)
        return spot.given("W0", law.factor, VOLUME) * ratio**law.exponent


class PlatedSection(Section):
    """A tee, angle, flat bar or bulb flat, with or without attached plating."""

    def __init__(self, name: str, table: PlatedTable, units: Units) -> None:
        super().__init__(name, table)
        self.corrosion, self.millimetre = table.corrosion, units.convert(1.0, "mm", LENGTH)
        self._refuse_vanishing_parts()

    def properties(self, values: Floats) -> SectionProperties:
        return self.profile(values).properties()

    def profile(self, values: Floats) -> Profile:
        if "web_height" in self.sizes:
            keys = ("web_height", "web_thickness", "flange_width", "flange_thickness")
            height, web, width, flange = (self.size(key, values) for key in keys)
        else:
            height, web = self.size("height", values), self.size("thickness", values)
            width = flange = np.zeros(len(values))
            if self.shape == "bulb-flat":
                height, width, flange = equivalent_angle(height, web, self.millimetre)
        breadth, plate = self.size("plate_breadth", values), self.size("plate_thickness", values)
        plate = plate * (breadth > 0)
        return Profile(height, web, width, flange, breadth, plate, self.shape, self.corrosion)

    def describe(self, values: Floats, digits: int = ALL_DIGITS) -> str:
        sizes = [
            number(self.size(key, values)[0], digits) for key in self.sizes if not key.startswith("plate")
        ]
        parts = " + ".join(
            f"{first} × {second}" for first, second in zip(sizes[::2], sizes[1::2], strict=True)
        )
        return f"{self.shape.replace('-', ' ')} {parts}"

    def _refuse_vanishing_parts(self) -> None:
        if self.shape == "bulb-flat" and self.sizes["height"].lower <= LEAST_BULB_HEIGHT * self.millimetre:
            fault = f"a bulb flat must be over {LEAST_BULB_HEIGHT} mm high to have an equivalent angle"
            raise InputError(fault, "Give a greater height, or check its units.", "height")
        for part, (_, (thickness,)) in self.profile(self.extremes()[:1]).rectangles.items():
            if 0 < thickness <= self.corrosion:
                fault = f"an addition of {self.corrosion:g} leaves nothing of a {part} {thickness:g} thick"
                raise InputError(fault, "Give gross thicknesses, each above the addition.", "corrosion")


def section_of_one_shape(name: str, table: SectionTable, units: Units) -> Section:
    if isinstance(table, PlatedTable):
        return PlatedSection(name, table, units)
    if isinstance(table, PowerLawTable):
        return PowerLawSection(name, table)
    assert isinstance(table, PropertiesTable)  # no other shape is left
    return GivenSection(name, table)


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
        for what, has in offers.items():
            if has.any() and not has.all():
                fault = f"profile '{self.entries[int(has.argmin())].name}' has no {what}, while others have"
                raise InputError(fault, "Give the same kind of data for every profile.", "profiles")


def build_section(name: str, table: SectionTable, reading: Reading) -> Section:
    check_sections(reading, _values_by_field(f"sections.{name}", table))
    with inside(f"sections.{name}"):
        if isinstance(table, CatalogueTable):
            return CatalogueSection(name, table, reading)
        return section_of_one_shape(name, table, reading.units)


def _values_by_field(field: str, table: SectionTable) -> dict[str, dict[str, float]]:
    """A power law counts at the geometric middle of its range of areas."""
    values = {key: value for key, value in table if isinstance(value, float)}
    if isinstance(table, PowerLawTable):
        area = sqrt(table.area.lower * table.area.upper)
        ratio = min(area / table.reference_area, 1e30)
        laws = {"inertia": table.inertia, "modulus": table.modulus}
        values = {key: law.factor * ratio ** min(law.exponent, LARGEST_EXPONENT) for key, law in laws.items()}
        values["area"] = area
    rows = table.profiles if isinstance(table, CatalogueTable) else {}
    return {field: values} | {f"{field}.profiles.{label}": as_data(row) for label, row in rows.items()}


def _entry(label: str, table: CatalogueTable, reading: Reading) -> Section:
    with inside(f"profiles.{label}"):
        section = read_section(_section_data(table.profiles[label], table, reading), reading)
        return section_of_one_shape(label, section, reading.units)


def _section_data(row: ProfileRow, table: CatalogueTable, reading: Reading) -> dict[str, Any]:
    """A row as a section of its own. One table's columns may serve flanged shapes and bars alike."""
    sizes = {key: value for key, value in as_data(row).items() if value}
    plating = {key: as_data(value) for key in PLATING_KEYS if (value := getattr(table, key))}
    shape = row.shape or table.profile_shape or ("properties" if row.inertia else None)
    if shape is None:
        remedy = "Add a shape column, or give the section a profile_shape."
        raise InputError("this is missing", remedy, "shape")
    properties = {key: sizes.pop(key) for key in _PROPERTY_KEYS if key in sizes}
    if shape == "properties":
        if plating:
            remedy = "Give the profile's shape and sizes, or properties that already allow for it."
            raise InputError(f"{next(iter(plating))} cannot be applied to properties given outright", remedy)
        return {"shape": shape, "torsion": 0} | properties
    if properties:
        reading.warn("Profiles that have a shape take their properties from their sizes, not from the table.")
    if shape in ("flat-bar", "bulb-flat") and "height" not in sizes:
        sizes = {key.removeprefix("web_"): value for key, value in sizes.items()}
    return sizes | plating | {"shape": shape}
