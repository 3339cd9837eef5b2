"""Sections whose sizes a search may choose. Each turns its own columns of a batch into properties."""

from abc import ABC, abstractmethod

import numpy as np

from designopt.errors import InputError
from designopt.inputs.notation import Choice
from designopt.inputs.units.dimensions import AREA, LENGTH, VOLUME, Units
from designopt.model.arrays import Floats
from designopt.model.variables import Variable
from designopt.report.digits import ALL_DIGITS, number

from .profiles import LEAST_BULB_HEIGHT, Profile, SectionProperties, equivalent_angle
from .section_schema import PlatedTable, Power, PowerLawTable, PropertiesTable, SectionTable
from .working import EVERYWHERE, Spot, given, named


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
        least = self.profile(self.extremes()[:1])
        parts = {
            "web": least.web_thickness,
            "flange": least.flange_thickness,
            "plating": least.plate_thickness,
        }
        for part, (thickness,) in parts.items():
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
