"""A group of pillars that share one section from a table."""

import numpy as np

from designopt.errors import InputError
from designopt.inputs.plausibility import warn_of_unusual
from designopt.inputs.reading import Reading
from designopt.inputs.units.dimensions import AREA, INERTIA, LENGTH, STRESS
from designopt.model.arrays import Floats

from ...structural.columns import column_stress, radius_of_gyration
from ...structural.materials import Material, check_yield_strength
from ...structural.section_tables import StrutChoice
from ...structural.working import EVERYWHERE, Spot
from .schema import PillarGroupTable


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
            raise InputError(
                "the section has no inertia", "Add it.", f"{field}.sections.{struts.without_inertia[0]}"
            )
        self.areas, self.inertias = struts.areas, struts.inertias
        self.variables = [struts.variable(f"{name}.section")]

    def label(self, area: float) -> str:
        return self.variables[0].labels[int(np.abs(self.areas - area).argmin())]

    def strength(self, areas: Floats, spot: Spot = EVERYWHERE) -> Floats:
        """The limiting stress in compression."""
        inertia = spot.given("I", np.interp(areas, self.areas, self.inertias), INERTIA)
        radius = radius_of_gyration(inertia, spot.given("A", areas, AREA))
        slenderness = spot.given("K", self.length_factor) * spot.given("L", self.length, LENGTH) / radius
        modulus, strength = (
            spot.given("E", self.modulus, STRESS),
            spot.given("fy", self.yield_strength, STRESS),
        )
        return column_stress(self.curve, slenderness, modulus, strength)
