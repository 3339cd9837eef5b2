"""Cross-checks of a case. What cannot be right is refused, and what is unlikely draws a warning."""

from dataclasses import replace

import numpy as np

from designopt.errors import InputError
from designopt.inputs.plausibility import UsualRange, in_too_large_a_unit
from designopt.inputs.reading import Reading
from designopt.inputs.units.dimensions import LENGTH, MOMENT, STRESS, VOLUME, Dimension
from designopt.model.arrays import Floats
from designopt.report.digits import quantity

from ...structural.keys import listing
from ...structural.materials import check_cost, check_yield_strength
from ..analysis.hull_girder import PanelResponse
from ..model.clearance import COLLIDE
from ..model.outlines import crossing_panels
from ..model.structure import PanelModel

THICKNESSES = (1e-3, 0.15)  # m
PRESSURES = UsualRange(STRESS, 500.0, 3e6, "usual pressures on plating")  # from a gale to 300 m of water
GREATEST_BREADTH = 150.0  # m
SHORTEST_SPAN, LONGEST_SPAN = 2.0, 150.0  # in depths of the stiffener
# Stresses as shares of the yield strength.
IMPOSSIBLE_STRESS = 10.0
NEGLIGIBLE_STRESS = 5e-4
NEGLIGIBLE_MOMENT = 2e-3  # a thousandth of any real hull's, as when N·m are taken for N·mm
SMALL_MOMENT = 0.02
OWN_UNIT = 'A value may carry its own unit, as in "{}".'


class PanelPlausibility:
    def __init__(self, model: PanelModel, reading: Reading) -> None:
        self.model, self.reading = model, reading

    def check_sizes(self) -> None:
        model, reading = self.model, self.reading
        model.material.warn_of_implausible(reading)
        check_cost(model.case.objective, model.case.cost, reading)
        for panel, (name, table) in enumerate(model.case.panels.items()):
            if table.yield_strength:
                field = f"panels.{name}.yield_strength"
                check_yield_strength(reading, field, table.yield_strength, model.material.youngs_modulus)
            self._check_thicknesses(panel, f"panels.{name}")
            self._check_proportions(panel, f"panels.{name}")
        if model.lines:
            model.lines.check_joints(reading)
            self._check_ends(model.lines.ends)

    def check_loads(self, lightest: Floats, heaviest: Floats) -> None:
        model, loading = self.model, self.model.loading
        stresses = {"transverse_compression": loading.across, "shear": loading.shear}
        stresses |= {} if model.lines else {"axial_compression": loading.axial}
        for load, name in enumerate(loading.names.names):
            self._check_pressure(loading.given_pressure[load], f"loads.{name}.pressure")
            for key, values in stresses.items():
                self._check_stress(values[load], f"loads.{name}.{key}")
        loaded = np.any([loading.pressure, loading.axial, loading.across, loading.shear], axis=0)
        if not loaded.any(axis=1).all():
            self.reading.warn(f"There is no load in {listing(loading.names, ~loaded.any(axis=1))}.")
        if loaded.any() and not (model.lines or loaded.any(axis=0).all()):
            idle = listing(model.names, ~loaded.any(axis=0))
            self.reading.warn(f"No load acts on {idle}, so only proportions are checked there.")
        if model.lines:
            light, heavy = (PanelResponse(model, design[None]) for design in (lightest, heaviest))
            self._check_girder(np.abs(light.levers).max(), np.abs(heavy.levers).max())
            self._refuse_crossing(light)

    def _check_ends(self, ends: Floats) -> None:
        """A point in too large a unit lies all but on the axes, and so may still join the other panels."""
        strays = in_too_large_a_unit(ends, np.abs(ends).max())
        for panel, end, axis in np.argwhere(strays)[:1].tolist():
            value, size = (self._text(each, LENGTH) for each in (ends[panel, end, axis], np.abs(ends).max()))
            self.reading.warn(
                f"panels.{self.model.names[panel]}.{('from', 'to')[end]} has {'yz'[axis]} = {value}, in a "
                f"section that reaches to {size}. {OWN_UNIT.format('7 m')}"
            )

    def _check_thicknesses(self, panel: int, field: str) -> None:
        _, plating, stiffener = self.model.sizings[panel]
        profiles, corrosion = stiffener.extremes, self.model.corrosion[panel]
        flanges = profiles.flange_thickness[profiles.flange_thickness > 0]
        parts = {"plating": plating.extremes, "web": profiles.web_thickness, "flange": flanges}
        for part, sizes in parts.items():
            if not sizes.size:
                continue
            if sizes.min() <= corrosion:
                fault = f"an addition of {corrosion:g} leaves nothing of a {part} {sizes.min():g} thick"
                remedy = "Give gross thicknesses, each above the addition."
                raise InputError(fault, remedy, f"{field}.corrosion")
            if not THICKNESSES[0] <= sizes.max() * self.model.units.in_si(LENGTH) <= THICKNESSES[1]:
                place = f"{field}.{'thickness' if part == 'plating' else 'stiffener'}"
                thick = self._text(sizes.max(), LENGTH)
                self.reading.warn(f"{place} gives a {part} up to {thick} thick. {OWN_UNIT.format('12 mm')}")
        if 0 < corrosion < 1e-3 * plating.extremes[0]:
            lost = self._text(corrosion, LENGTH)
            self.reading.warn(f"{field}.corrosion is only {lost}. {OWN_UNIT.format('1.5 mm')}")

    def _check_proportions(self, panel: int, field: str) -> None:
        model, (spacing, plating, stiffener) = self.model, self.model.sizings[panel]
        profiles, span, breadth = stiffener.extremes, model.spans[panel], model.breadths[panel]
        widest, heights = model.spaced(panel, spacing.extremes)[1].max(), profiles.web_height
        remedy = f"Check the units. {OWN_UNIT.format('2.4 m')}"
        against = f"{self._text(span, LENGTH)}, against stiffeners {self._text(heights.min(), LENGTH)}"
        if span <= heights.min():
            raise InputError(f"it is {against} deep", remedy, f"{field}.span")
        if not SHORTEST_SPAN * heights.min() <= span <= LONGEST_SPAN * heights.max():
            self.reading.warn(
                f"{field}.span is {against} to {self._text(heights.max(), LENGTH)} deep. {remedy}"
            )
        if breadth * model.units.in_si(LENGTH) > GREATEST_BREADTH:
            self.reading.warn(f"{field} is {self._text(breadth, LENGTH)} broad. {remedy}")
        if model.lines is None and breadth < spacing.extremes[0]:
            fault = f"{self._text(breadth, LENGTH)} is less than the stiffeners' least spacing"
            raise InputError(fault, remedy, f"{field}.breadth")
        if widest <= 2 * plating.extremes[0]:
            fault = (
                f"{COLLIDE}: they are at most {self._text(widest, LENGTH)} apart, on plating at least "
                f"{self._text(plating.extremes[0], LENGTH)} thick"
            )
            raise InputError(fault, remedy, f"{field}.{spacing.key}")
        flanged = profiles.flange_width > 0
        if heights.max() <= profiles.web_thickness.min():
            remedy = "Swap the two sizes."
            raise InputError("the web is thicker than it is high", remedy, f"{field}.stiffener")
        if flanged.any() and profiles.flange_width.max() < profiles.web_thickness.min():
            raise InputError("the flange is narrower than the web", "Check its sizes.", f"{field}.stiffener")

    def _check_pressure(self, pressures: Floats, field: str) -> None:
        if not pressures.any():
            return
        if (pressures > 0.1 * self.model.strengths).any():
            fault = f"{self._text(pressures.max(), STRESS)} is more than any stiffened panel can bear"
            raise InputError(fault, f"Check its unit. {OWN_UNIT.format('100 kPa')}", field)
        for extreme in (pressures.max(), pressures[pressures > 0].min()):
            PRESSURES.check(self.reading, field, extreme)

    def _check_stress(self, stresses: Floats, field: str) -> None:
        shares = np.abs(stresses) / self.model.strengths
        remedy = f"Check its unit. {OWN_UNIT.format('80 MPa')}"
        greatest = self._text(stresses[shares.argmax()], STRESS)
        if shares.max() > IMPOSSIBLE_STRESS:
            raise InputError(f"{greatest} is {shares.max():.3g} times the yield strength", remedy, field)
        if 0 < shares.max() < 2 * NEGLIGIBLE_STRESS:
            self.reading.warn(f"{field} is at most {greatest}, which is next to nothing. {remedy}")

    def _check_girder(self, light_lever: float, heavy_lever: float) -> None:
        """Moments and the required modulus, against the lightest section allowed and the heaviest."""
        model, moments = self.model, np.abs(self.model.loading.axial[:, 0])
        if not (moments.any() or model.least_modulus):
            self.reading.warn("There is no moment and no section_modulus, so the hull girder is not checked.")
        remedy = f"Check its unit. {OWN_UNIT.format('340 MN*m')}"
        for name, moment in zip(model.loading.names.names, moments.tolist(), strict=True):
            field, strength, greatest = f"loads.{name}.moment", model.strengths.max(), moment == moments.max()
            given, most = self._text(moment, MOMENT), moment * light_lever
            if moment * heavy_lever > IMPOSSIBLE_STRESS * strength:
                least = self._text(moment * heavy_lever, STRESS)
                fault = f"{given} stresses even the heaviest section to {least}"
                raise InputError(fault, remedy, field)
            fault = f"{given} stresses even the lightest section to only {self._text(most, STRESS)}"
            if 0 < most < strength * (NEGLIGIBLE_MOMENT if greatest else NEGLIGIBLE_MOMENT / 20):
                raise InputError(fault, f"{remedy} If it is truly negligible, give 0.", field)
            if 0 < most < strength * (SMALL_MOMENT if greatest else NEGLIGIBLE_MOMENT):
                self.reading.warn(f"{field}: {fault}. {remedy}")
        required, field = self._text(model.least_modulus, VOLUME), "limits.section_modulus"
        remedy = f"Check its unit. {OWN_UNIT.format('2.5 m3')}"
        if model.least_modulus * heavy_lever > IMPOSSIBLE_STRESS:
            fault = f"{required} is far beyond the heaviest section's {self._text(1 / heavy_lever, VOLUME)}"
            raise InputError(fault, remedy, field)
        if 0 < model.least_modulus * light_lever < SMALL_MOMENT:
            least = self._text(1 / light_lever, VOLUME)
            self.reading.warn(
                f"{field} = {required} is far below even the lightest section's {least}. {remedy}"
            )

    def _refuse_crossing(self, lightest: PanelResponse) -> None:
        """Where the counts are fixed, stiffeners that cross in the lightest design cross in all."""
        model, (counts, profile) = self.model, lightest.scantlings
        fixed = np.array(
            [[own.spacing.choice.fixed, len(own.stiffener.extremes.web_height) == 1] for own in model.sizings]
        )
        lowest = np.array([[own.stiffener.extremes.web_height.min() for own in model.sizings]])
        certain = replace(profile, web_height=lowest, flange_width=profile.flange_width * fixed[:, 1])
        for one, other in crossing_panels(
            model, lightest.scantlings._replace(stiffeners=counts * fixed[:, 0], profile=certain)
        ):
            remedy = "Change a count or a size, or swap from and to, which puts them on the other side."
            fault = f"{COLLIDE} with those of panel '{model.names[other]}'"
            raise InputError(fault, remedy, f"panels.{model.names[one]}.stiffener")

    def _text(self, value: float, dimension: Dimension) -> str:
        return quantity(value, self.model.units.label(dimension), 4)
