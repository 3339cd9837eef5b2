"""The limits on the fields, webs and flanges of a plated deck. Each is `allowed` a usage factor."""

from abc import abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from designopt.inputs.units.dimensions import LENGTH, MOMENT, NUMBER, STRESS, VOLUME
from designopt.model.arrays import Floats
from designopt.plugin import Check

from ...structural.limits import Governing, Ratio, Rule, at_most, share_of
from ...structural.strength import stiffeners
from ...structural.strength.plates import COMMON_FORM, VON_MISES, PlateField, critical_stresses
from ...structural.working import EVERYWHERE, Spot, Values, given, named
from ..analysis.effects import combined_stress
from ..analysis.solver import GrillageAnalysis
from ..model.geometry import point_text
from .beams import BeamLimit, BeamWorking
from .criteria import GrillageLimit, LimitKind, Places
from .response import AnalysedBatch


class DeckBeams:
    """The beams of a batch as the rules are given them: a `LoadedBeam` by design, load case and piece.

    Strengths are computed by variant, of which there are far fewer than pieces.
    """

    def __init__(self, batch: AnalysedBatch, spot: Spot = EVERYWHERE) -> None:
        self.batch, self.spot, self.variant = batch, spot, spot.owner(batch.analysis.piece_variant)
        self.steel, self.profile = batch.plated.steel.at(spot), batch.plated.spaced.at(self.variant)
        self.axial = spot.given("σx", batch.analysis.axial_stress, STRESS)

    @cached_property
    def bending(self) -> Floats:
        return named("σb", self.greatest_moment() / self.modulus(), STRESS)

    @cached_property
    def flange_stress(self) -> Floats:
        """The greatest compression of the free flange."""
        modulus = self.on_pieces(self.variant.given("Wf", self.batch.sized.properties.flange_modulus, VOLUME))
        return named("σf", self.hogging_moment() / modulus + self.axial, STRESS, "in the flange")

    @cached_property
    def euler(self) -> Floats:
        span = self.variant.given("l", self.batch.plated.attached.span, LENGTH, "the span")
        return self.on_pieces(stiffeners.euler_stress(self.profile, self.steel, span))

    @cached_property
    def column_strength(self) -> Floats:
        return stiffeners.column_strength(self.euler, self.steel)

    @cached_property
    def tripping_strength(self) -> Floats:
        return self.on_pieces(stiffeners.tripping_strength(self.profile, self.steel, self._unbraced))

    @cached_property
    def web_strength(self) -> Floats:
        """The shear stress at which the web buckles, as a plate."""
        web = PlateField(self._unbraced, self.profile.web_height, self.profile.net_web)
        return self.on_pieces(cast(Floats, critical_stresses(web, self.steel).shear))

    def greatest_moment(self) -> Floats:
        return np.maximum(self.batch.effects.peaks["sagging"], self.batch.effects.peaks["hogging"])

    def hogging_moment(self) -> Floats:
        return self.batch.effects.peaks["hogging"]

    def modulus(self) -> Floats:
        return self.batch.effects.reader.modulus[:, None]

    def web_stress(self) -> Floats:
        return self.batch.effects.peaks["shear"] / self.on_pieces(self.batch.sized.properties.shear_area)

    def on_pieces(self, by_variant: Floats) -> Floats:
        return self.batch.on_pieces(by_variant)

    @property
    def _unbraced(self) -> Floats:
        return self.variant.given("l", self.batch.plated.attached.unbraced, LENGTH, "between crossing beams")


class OneDeckBeam(DeckBeams):
    """One piece under one load case, with its forces read where they peak."""

    def __init__(self, beam: BeamWorking) -> None:
        super().__init__(beam.batch, beam.spot)
        self.beam = beam

    def greatest_moment(self) -> Floats:
        return self.beam.moment(self.beam.peak("sagging", "hogging"))

    def hogging_moment(self) -> Floats:
        peak = self.beam.peak("hogging")
        return given("M", peak.size, MOMENT, f"with hogging positive, {self.beam.where(peak)}")

    def modulus(self) -> Floats:
        return given("W", self.beam.properties.modulus, VOLUME, "the least modulus on the effective breadth")

    def web_stress(self) -> Floats:
        return self.beam.shear_stress(self.beam.peak("shear"), slotted=False)

    def on_pieces(self, by_variant: Floats) -> Floats:
        return by_variant


def web_buckling(beams: DeckBeams, usage: Values) -> Ratio:
    return share_of(usage, beams.web_stress() / (usage * beams.web_strength), "R", NUMBER)


WEB_BUCKLING = Rule("web buckling", COMMON_FORM, web_buckling)


class RuleLimit(GrillageLimit):
    """The rule of its kind, on some `part` of the deck."""

    omitted_where_unused = True

    def __init__(self, kind: LimitKind, given: Floats, analysis: GrillageAnalysis, places: Places) -> None:
        super().__init__(kind, given, analysis, places)
        assert kind.rule is not None
        self.rule, self.source = kind.rule, kind.rule.source

    @abstractmethod
    def part(self, batch: AnalysedBatch) -> Any: ...

    def utilisations(self, response: AnalysedBatch) -> Floats:
        return self._by_row(self.rule.utilisations(self.part(response), self.allowed))

    def usage_shares(self, response: AnalysedBatch) -> Floats:
        return self._by_row(self.rule.usage_shares(self.part(response), self.allowed))

    def _by_row(self, values: Floats) -> Floats:
        return values.reshape(len(values), len(self.cases), len(self.places))


class PlateRule(RuleLimit):
    on = "fields"

    def part(self, batch: AnalysedBatch) -> Any:
        return batch.plated.plate()

    def work(self, batch: AnalysedBatch, at: Governing) -> Check:
        fields, spot = batch.plated.fields, Spot((0, at.case, at.place))
        plate, field = batch.plated.plate(spot), fields.row_field[at.place]
        length, breadth, thickness = (self.text(side, LENGTH) for side in plate.field)
        notes = [f"The field is {length} long and {breadth} wide, and its net thickness is {thickness}"]
        if self.rule.loaded:
            notes.append("Its stresses are from the beams beside it and the load case, compression positive")
        ratio = self.rule.formula(plate, spot.given("η", self.allowed))
        place = f"{self.places[at.place]}, the field at {point_text(fields.centres[field])}"
        return replace(self.worked(ratio, at, *notes), place=f"{place} {self.units.length}")


class BeamRule(RuleLimit, BeamLimit):
    def part(self, batch: AnalysedBatch) -> Any:
        return DeckBeams(batch)

    def ratio(self, beam: BeamWorking) -> Ratio:
        return self.rule.formula(OneDeckBeam(beam), beam.allowed("η"))


class CompressedBeamRule(BeamRule):
    """For the beams that loads in the plane compress. The combined stress covers the others."""

    def utilisations(self, response: AnalysedBatch) -> Floats:
        return super().utilisations(response) * (response.analysis.axial_stress > 0)

    def usage_shares(self, response: AnalysedBatch) -> Floats:
        return super().usage_shares(response) * (response.analysis.axial_stress > 0)


class ProportionRule(RuleLimit, BeamLimit):
    on = "variants"

    def part(self, batch: AnalysedBatch) -> Any:
        return batch.plated.all_proportions

    def ratio(self, beam: BeamWorking) -> Ratio:
        part = beam.batch.plated.proportions(beam.variant)
        beam.notes.append(f"It is checked as a {'girder' if part.girder else 'stiffener'}")
        return self.rule.formula(part, 1.0)


class CombinedStress(BeamLimit):
    omitted_where_unused, source = True, VON_MISES

    def utilisations(self, response: AnalysedBatch) -> Floats:
        return response.effects.peaks["combined"] / response.plated.steel.allowable(self.allowed)

    def ratio(self, beam: BeamWorking) -> Ratio:
        peak, steel = beam.peak("combined"), beam.batch.plated.steel.at(beam.spot)
        beam.notes.append(self._effective_breadth(beam))
        axial = beam.spot.given("σx", beam.batch.analysis.axial_stress, STRESS)
        shear = beam.shear_stress(peak, slotted=True)
        stress = combined_stress(beam.moment(peak), beam.modulus(), axial, shear)
        return at_most(stress, steel.allowable(beam.allowed("η")))

    def _effective_breadth(self, beam: BeamWorking) -> str:
        plated = beam.batch.plated
        breadth = self.text(beam.variant.entry(plated.profile.plate_breadth), LENGTH)
        if "plate_breadth" in beam.section.sizes:
            return f"The effective breadth is {breadth}, as the section gives it"
        width = self.text(beam.variant.entry(plated.attached.width), LENGTH)
        span = self.text(beam.variant.entry(plated.attached.span), LENGTH)
        return f"The effective breadth is {breadth}, of a tributary width of {width} over a span of {span}"


class Clearance(BeamLimit):
    on, omitted_where_unused = "variants", True

    def utilisations(self, response: AnalysedBatch) -> Floats:
        return self._formula(response, EVERYWHERE).utilisation[:, None]

    def ratio(self, beam: BeamWorking) -> Ratio:
        return self._formula(beam.batch, beam.variant)

    def _formula(self, batch: AnalysedBatch, variant: Spot) -> Ratio:
        attached = batch.plated.attached
        reach = attached.room_needed(batch.plated.profile)
        return at_most(
            variant.given("b", reach, LENGTH, "by which it and the next beam reach towards each other"),
            variant.given("s", attached.gap, LENGTH, "the distance between them"),
        )
