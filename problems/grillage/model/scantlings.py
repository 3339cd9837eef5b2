"""The sizes that a design chooses, whatever its layout: of sections, then plating, then pillars."""

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from designopt.errors import InputError
from designopt.inputs.names import Names
from designopt.inputs.plausibility import warn_of_unusual
from designopt.inputs.reading import Reading
from designopt.inputs.units.dimensions import AREA, INERTIA, LENGTH, STRESS
from designopt.model.arrays import Floats

from ...structural.columns import column_stress, radius_of_gyration
from ...structural.materials import Material, check_yield_strength
from ...structural.profiles import SectionProperties
from ...structural.section_tables import StrutChoice
from ...structural.sections import Section, build_section
from ...structural.strength.plates import Steel
from ...structural.working import EVERYWHERE, Spot
from .schema import GrillageCase, PillarGroupTable

if TYPE_CHECKING:
    from .plating.zones import DeckZones


class PillarGroup:
    """Its one variable is the section's area. Between two entries, the inertia is interpolated."""

    def __init__(self, name: str, table: PillarGroupTable, material: Material, reading: Reading) -> None:
        field, sections = f"pillar_groups.{name}", table.sections
        self.name, self.length, self.curve = name, table.length, table.column_curve
        self.length_factor, self.modulus = table.effective_length_factor, material.youngs_modulus
        strength = table.yield_strength or material.yield_strength
        if strength is None:
            raise InputError("this is missing, and the pillars need it", "Add it.", "material.yield_strength")
        self.yield_strength = strength
        if table.yield_strength:
            check_yield_strength(reading, f"{field}.yield_strength", strength, self.modulus)
        warn_of_unusual(reading, field, table)
        if table.effective_length_factor < 0.5:
            reading.warn(
                f"{field}.effective_length_factor is below 0.5, that of a pillar fixed at both ends."
            )
        struts = StrutChoice(sections, table.only, f"{field}.only")
        if struts.without_inertia:
            fault = "the section has no inertia"
            raise InputError(fault, "Add it.", f"{field}.sections.{struts.without_inertia[0]}")
        self.areas, self.inertias = struts.areas, struts.inertias
        self.variables = [struts.variable(f"{name}.section")]

    def label(self, area: float) -> str:
        return self.variables[0].labels[int(np.abs(self.areas - area).argmin())]

    def strength(self, areas: Floats, spot: Spot = EVERYWHERE) -> Floats:
        """The limiting stress in compression."""
        inertia = spot.given("I", np.interp(areas, self.areas, self.inertias), INERTIA)
        radius = radius_of_gyration(inertia, spot.given("A", areas, AREA))
        slenderness = spot.given("K", self.length_factor) * spot.given("L", self.length, LENGTH) / radius
        modulus = spot.given("E", self.modulus, STRESS)
        strength = spot.given("fy", self.yield_strength, STRESS)
        return column_stress(self.curve, slenderness, modulus, strength)


class GrillageSizes:
    """`zones` is None unless the deck is plated. Each `columns` is a slice of a design."""

    def __init__(self, case: GrillageCase, reading: Reading) -> None:
        self.sections = [build_section(name, table, reading) for name, table in case.sections.items()]
        self.section_names = Names("section", case.sections)
        self.zones = _zones(case, reading)
        for section in self.sections:
            if self.zones:
                _check_on_deck(section, reading)
            else:
                _refuse_half_a_plate(section)
        self.pillar_groups = [
            PillarGroup(name, table, case.material, reading) for name, table in case.pillar_groups.items()
        ]
        parts = [section.variables for section in self.sections]
        parts += [self.zones.variables if self.zones else []]
        parts += [group.variables for group in self.pillar_groups]
        self.variables = [variable for part in parts for variable in part]
        slices = [slice(*ends) for ends in pairwise(np.cumsum([0, *map(len, parts)]).tolist())]
        self.section_columns, self.zone_columns = slices[: len(self.sections)], slices[len(self.sections)]
        self.pillar_columns = slice(self.zone_columns.stop, len(self.variables))
        extremes = np.reshape([(each.lower, each.upper) for each in self.variables], (-1, 2)).T
        self.smallest, self.largest = (self.properties(sizes[None]) for sizes in extremes)

    def properties(self, designs: Floats) -> SectionProperties:
        """Of shape (designs, sections), with only such plating as each section gives itself."""
        each = [
            section.properties(designs[:, own])
            for section, own in zip(self.sections, self.section_columns, strict=True)
        ]
        return SectionProperties(*np.array(each).transpose(1, 2, 0))

    def refuse_impossible_sizes(self, design: Floats) -> None:
        """A design given for checking may lie outside the bounds, where a part may vanish."""
        for variable, size in zip(self.variables, design.tolist(), strict=False):
            if size < 0 or (size == 0 and variable.lower > 0):
                raise InputError(f"a size of {size:g} is impossible", "Give one above zero.", variable.name)
        properties, remedy = self.properties(design[None]), "Give sizes that the case allows."
        for section in np.flatnonzero(np.isinf(properties.web_slenderness + properties.flange_slenderness)):
            fault = "the design leaves nothing of its web or flange"
            raise InputError(fault, remedy, self.sections[section].name)
        if self.zones and (design[self.zone_columns] <= self.zones.corrosion).any():
            raise InputError("the design leaves nothing of the plating", remedy, "deck.thickness")


def _zones(case: GrillageCase, reading: Reading) -> "DeckZones | None":
    if case.deck is None or case.deck.thickness is None:
        return None
    from .plating.zones import DeckZones  # only a deck needs shapely

    if case.material.yield_strength is None:
        raise InputError("this is missing, and a plated deck needs it", "Add it.", "material.yield_strength")
    corroded = any(getattr(table, "corrosion", 0) for table in case.sections.values())
    if corroded and "corrosion" not in case.deck.model_fields_set:
        reading.warn(
            "Sections have a corrosion addition, but the plating has none. Give deck.corrosion, or 0."
        )
    steel = Steel.of(case.material.youngs_modulus, case.material.yield_strength, reading.units)
    return DeckZones(case.deck, steel, reading)


def _check_on_deck(section: Section, reading: Reading) -> None:
    field = f"sections.{section.name}"
    if section.profile(section.extremes()[:1]) is None:
        remedy = "Give its shape and sizes, or remove deck.thickness."
        fault = "a plated deck cannot be attached to a section that has only properties"
        raise InputError(fault, remedy, field)
    if "plate_thickness" in section.sizes:
        reading.warn(f"{field}.plate_thickness is not used: the deck's own thickness is. Remove it.")


def _refuse_half_a_plate(section: Section) -> None:
    missing = [key for key in ("plate_breadth", "plate_thickness") if key not in section.sizes]
    if len(missing) == 1:
        remedy = "Attached plating needs a breadth and a thickness."
        raise InputError("this is missing", remedy, f"sections.{section.name}.{missing[0]}")
