"""The panels of a case as arrays, and the scantlings that a design gives them."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from designopt.errors import InputError
from designopt.inputs.names import Names
from designopt.inputs.reading import Reading
from designopt.model.arrays import Floats

from ...structural.profiles import Profile, chosen_profiles, joined_profiles
from ...structural.strength.plates import PlateField, Steel
from ...structural.strength.stiffeners import Span
from .geometry import SectionLines
from .loading import PanelLoading
from .schema import MidshipCase, PanelCase
from .sizing import SizedPart, SizingBuilder

ALL = slice(None)
Which = int | slice  # one panel, or all along the last axis


class Scantlings(NamedTuple):
    """The number of stiffeners, and one of them on its plating, whose breadth is their spacing."""

    stiffeners: Floats
    profile: Profile

    @property
    def stiffener_area(self) -> Floats:
        profile = self.profile
        return profile.web_height * profile.web_thickness + profile.flange_width * profile.flange_thickness

    @property
    def depth(self) -> Floats:
        return self.profile.web_height + self.profile.flange_thickness


class PanelModel:
    """A midship section has `lines`, and its amounts are per unit of the ship's length."""

    def __init__(self, case: PanelCase | MidshipCase, reading: Reading) -> None:
        self.case, self.units, self.material = case, reading.units, case.material
        self.names, tables = Names("panel", case.panels), list(case.panels.values())
        self.spans = np.array([table.span for table in tables])
        self.fixed = np.array([table.ends == "fixed" for table in tables])
        self.corrosion = np.array([table.corrosion for table in tables])
        self.strengths = np.array([table.yield_strength or case.material.yield_strength for table in tables])
        self._epsilon = np.array(Steel.of(0.0, self.strengths, self.units).epsilon)
        self.lines, self.least_modulus = None, 0.0
        if isinstance(case, MidshipCase):
            self.lines = SectionLines(self.names, list(case.panels.values()), case.symmetric)
            self.breadths, self.lengths = self.lines.breadths, self.lines.copies
            self.least_modulus = case.limits.section_modulus or 0.0
        else:
            self.breadths = np.array([table.breadth for table in case.panels.values()])
            self.lengths = self.spans
        builder = SizingBuilder(self.names, tables, reading)
        self.sizings = [builder.sizing(panel) for panel in range(len(tables))]
        self.variables = builder.variables
        uses = Counter(sizing for own in self.sizings for sizing in own)
        self.shared: list[SizedPart] = [
            sizing for sizing, count in uses.items() if count > 1 and sizing.variables
        ]
        self.loading = PanelLoading(case.loads, case.limits, self.names, self.lines, reading)

    @property
    def coupled(self) -> bool:
        """Whether a hull girder makes each panel's checks depend on the others' sizes."""
        return bool(self.lines and (self.least_modulus or self.loading.axial.any()))

    def shares_sizes(self, panel: int) -> bool:
        return any(sizing in self.shared for sizing in self.sizings[panel])

    @property
    def mass_unit(self) -> str:
        return f"{self.units.mass}/{self.units.length}" if self.lines else self.units.mass

    @property
    def cost_unit(self) -> str:
        currency = self.case.cost.currency if self.case.cost else ""
        return f"{currency} per {self.units.length}".lstrip() if self.lines else currency

    def steel(self, which: Which = ALL) -> Steel:
        return Steel(self.material.youngs_modulus, self.strengths[which], self._epsilon[which])

    def span(self, which: Which = ALL) -> Span:
        return Span(self.spans[which], self.fixed[which])

    def field(self, profile: Profile, which: Which = ALL) -> PlateField:
        return PlateField(self.spans[which], profile.plate_breadth, profile.net_plate)

    def spaced(self, panel: int, sizes: Floats) -> tuple[Floats, Floats]:
        """The number of stiffeners and their spacing, from values of the panel's count or spacing."""
        breadth = self.breadths[panel]
        if self.lines is None:
            return breadth / sizes, sizes
        counts = (
            sizes if self.sizings[panel].spacing.key == "count" else np.ceil(breadth / sizes * (1 - 1e-9)) - 1
        )
        return counts, breadth / (counts + 1)

    def scantlings(self, designs: Floats) -> Scantlings:
        """Of shape (designs, panels)."""
        layouts, plates, bare = [], [], []
        for panel, (spacing, thickness, stiffener) in enumerate(self.sizings):
            layouts.append(self.spaced(panel, spacing.size(designs[:, spacing.columns])))
            plates.append(thickness.size(designs[:, thickness.columns]))
            bare.append(stiffener.profile(designs[:, stiffener.columns]))
        counts, spacings = (np.column_stack(each) for each in zip(*layouts, strict=True))
        return Scantlings(counts, self.plated(joined_profiles(bare, 1), spacings, np.column_stack(plates)))

    def plated(self, bare: Profile, spacing: Floats, thickness: Floats, which: Which = ALL) -> Profile:
        return replace(
            bare, plate_breadth=spacing, plate_thickness=thickness, corrosion=self.corrosion[which]
        )

    def of_panel(self, scantlings: Scantlings, panel: int) -> Scantlings:
        """One panel of one design, in arrays of one entry."""
        profile = chosen_profiles(replace(scantlings.profile, corrosion=0.0), (ALL, panel))
        return Scantlings(scantlings.stiffeners[:, panel], replace(profile, corrosion=self.corrosion[panel]))

    def describe(self, design: Floats, panel: int) -> str:
        """A panel's stiffener, as a steel list names it."""
        sizing = self.sizings[panel].stiffener
        text = sizing.describe(design[None, sizing.columns], 6)
        return text if sizing.listed else f"{text} {self.units.length}"

    def masses(
        self, stiffeners: Floats, thickness: Floats, area: Floats | float, which: Which = ALL
    ) -> Floats:
        """`area` is that of one stiffener."""
        masses: Floats = (
            self.material.density
            * self.lengths[which]
            * (self.breadths[which] * thickness + stiffeners * area)
        )
        return masses

    def costs(
        self, stiffeners: Floats, thickness: Floats, area: Floats | float, which: Which = ALL
    ) -> Floats:
        """Each stiffener crosses one frame in each span."""
        assert self.case.cost is not None
        welded = stiffeners * self.lengths[which]
        return self.case.cost.total(
            self.masses(stiffeners, thickness, area, which), welded, welded / self.spans[which]
        )

    def objectives(
        self, stiffeners: Floats, thickness: Floats, area: Floats | float, which: Which = ALL
    ) -> Floats:
        amounts = self.costs if self.case.objective == "cost" else self.masses
        return amounts(stiffeners, thickness, area, which)

    def shares(self, scantlings: Scantlings) -> Floats:
        """Each panel's part of the objective."""
        return self.objectives(
            scantlings.stiffeners, scantlings.profile.plate_thickness, scantlings.stiffener_area
        )

    def total(self, scantlings: Scantlings) -> Floats:
        """The objective of each design, summed in one order in any batch."""
        return self.shares(scantlings).cumsum(axis=1)[:, -1]

    def refuse_impossible_sizes(self, design: Floats) -> None:
        """A design to check may lie outside the ranges of the case."""
        for corrosion, sizings in zip(self.corrosion.tolist(), self.sizings, strict=True):
            for sizing in sizings:
                for variable, value in zip(sizing.variables, design[sizing.columns].tolist(), strict=True):
                    least = corrosion if variable.name.endswith("thickness") else 0.0
                    if value < least or (value == least and not variable.name.endswith(".count")):
                        remedy = "Give a size above zero, and a thickness above the corrosion addition."
                        raise InputError(f"{value:g} cannot be analysed", remedy, variable.name)
