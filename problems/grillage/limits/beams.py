"""The limits that a case sets on its beams."""

from abc import abstractmethod
from dataclasses import replace

import numpy as np

from designopt.inputs.units.dimensions import (
    AREA,
    FORCE,
    INERTIA,
    LENGTH,
    MOMENT,
    NUMBER,
    STRESS,
    VOLUME,
    Dimension,
)
from designopt.model.arrays import Floats
from designopt.plugin import Check

from ...structural.limits import Governing, Ratio, at_most, share_of, working_digits
from ...structural.profiles import Profile, SectionProperties
from ...structural.working import Spot, Values, given, named
from ..analysis.solver import GrillageAnalysis
from .criteria import GrillageLimit, LimitKind, Places
from .response import AnalysedBatch, Peak


class BeamWorking:
    """The inputs of a formula at one place on a beam, as terms of a working.

    It gathers the `notes` that explain them, and takes the `place` of the peak that it last read.
    """

    def __init__(self, limit: GrillageLimit, batch: AnalysedBatch, at: Governing) -> None:
        self.batch, self.at, self._limit = batch, at, limit
        variant = int(batch.analysis.piece_variant[at.place]) if limit.on == "pieces" else at.place
        self.spot, self.variant = Spot((0, at.case, at.place)), Spot((0, variant))
        self.properties = SectionProperties(*map(self.variant.entry, batch.sized.properties))
        owner = int(limit.owners[at.place])
        self.section, self._values = batch.model.sections[owner], batch.values_of(owner)
        profile = batch.profile(variant)
        self.profile: Profile | None = profile.at(Spot((0,))) if profile else None
        description = self.section.describe(self._values, working_digits(at.utilisation))
        self.notes: list[Values | str] = [f"Section {self.section.name}: {description}"]
        self.place = self.section.name

    def allowed(self, symbol: str, dimension: Dimension = NUMBER) -> Floats:
        return self.spot.given(symbol, self._limit.allowed, dimension)

    def peak(self, *effects: str) -> Peak:
        peak = self.batch.peak(effects, self.at.case, self.at.place)
        self.place = self.batch.place(peak)
        return peak

    def where(self, peak: Peak) -> str:
        beam = self.batch.model.layout.beams[peak.beam]
        vehicle = self.batch.vehicle_place(peak.case, peak.place)
        return f"{self._limit.text(peak.station, LENGTH)} along {beam.name}{vehicle}"

    def moment(self, peak: Peak) -> Floats:
        sense = "sagging" if peak.moment >= 0 else "hogging"
        return given("M", abs(peak.moment), MOMENT, f"{sense}, {self.where(peak)}")

    def modulus(self) -> Floats:
        """The lesser one."""
        profile = self.profile
        if profile is None:
            return self.section.worked_modulus(self._values)
        parts = {
            "web": (profile.web_height, profile.net_web),
            "flange": (profile.flange_width, profile.net_flange),
            "plating": (profile.plate_breadth, profile.net_plate),
        }
        listed = ", ".join(
            f"{part} {self._limit.text(width, LENGTH)} by {self._limit.text(thickness, LENGTH)}"
            for part, (width, thickness) in parts.items()
            if float(thickness)
        )
        inertia = given("I", self.properties.inertia, INERTIA, f"of {listed}, at net thickness")
        fibre = float(inertia) / self.properties.modulus
        remark = "from the neutral axis to the furthest fibre"
        return named("W", inertia / given("z", fibre, LENGTH, remark), VOLUME)

    def shear_stress(self, peak: Peak, *, slotted: bool) -> Floats:
        """With `slotted`, on what is left of the web beside any beam that passes through it."""
        force = given("V", abs(peak.shear), FORCE, self.where(peak))
        if self.profile is None:
            return named("τ", force / given("As", self.properties.shear_area, AREA), STRESS)
        height = self.profile.web_height
        lost = 1 - peak.shear_area / self.properties.shear_area if slotted else 0.0
        slot = given("slot", float(height) * lost, LENGTH)
        area = named("As", (height - slot) * self.profile.net_web, AREA)
        return named("τ", force / area, STRESS)


class BeamLimit(GrillageLimit):
    on = "pieces"

    @abstractmethod
    def ratio(self, beam: BeamWorking) -> Ratio:
        """At one place, from terms of a working."""

    def work(self, batch: AnalysedBatch, at: Governing) -> Check:
        beam = BeamWorking(self, batch, at)
        ratio = self.ratio(beam)
        return replace(self.worked(ratio, at, *beam.notes), place=beam.place)


class LimitOnModuli(BeamLimit):
    """In each of its `senses` it has a branch for the flange, and one for any plating."""

    senses = 1

    def __init__(self, kind: LimitKind, given: Floats, analysis: GrillageAnalysis, places: Places) -> None:
        super().__init__(kind, given, analysis, places)
        self._fibres = 2 if self.model.scantlings.smallest.web_slenderness.any() else 1
        self.branches = self.senses * self._fibres

    def moduli(self, batch: AnalysedBatch) -> list[Floats]:
        properties = batch.sized.properties
        return [properties.flange_modulus, properties.plate_modulus][: self._fibres]


class BendingStress(LimitOnModuli):
    senses = 2

    def utilisations(self, response: AnalysedBatch) -> Floats:
        moduli = [response.on_pieces(modulus) for modulus in self.moduli(response)]
        moments = [response.effects.peaks[sense] for sense in ("sagging", "hogging")]
        ratios = [self._formula(moment, modulus, self.allowed) for moment in moments for modulus in moduli]
        return np.concatenate([ratio.utilisation for ratio in ratios], axis=1)

    def ratio(self, beam: BeamWorking) -> Ratio:
        moment, modulus = beam.moment(beam.peak("sagging", "hogging")), beam.modulus()
        allowable = beam.allowed("σa", STRESS)
        beam.notes += [moment, modulus, named("W_req", moment / allowable, VOLUME)]
        return self._formula(moment, modulus, allowable)

    @staticmethod
    def _formula(moment: Floats, modulus: Floats, allowable: Floats) -> Ratio:
        return share_of(allowable, moment / (modulus * allowable), "σ", STRESS)


class LeastModulus(LimitOnModuli):
    on = "variants"

    def utilisations(self, response: AnalysedBatch) -> Floats:
        return self.allowed / np.stack(self.moduli(response), axis=1)

    def ratio(self, beam: BeamWorking) -> Ratio:
        return at_most(beam.allowed("W_req", VOLUME), beam.modulus())


class ShearStress(BeamLimit):
    def utilisations(self, response: AnalysedBatch) -> Floats:
        peaks = response.effects.peaks
        if self.model.attached:
            return peaks["shear stress"] / self.allowed
        return peaks["shear"] / response.on_pieces(response.sized.properties.shear_area) / self.allowed

    def ratio(self, beam: BeamWorking) -> Ratio:
        peak = beam.peak("shear stress" if self.model.attached else "shear")
        return at_most(beam.shear_stress(peak, slotted=True), beam.allowed("τa", STRESS))


class Deflection(BeamLimit):
    def utilisations(self, response: AnalysedBatch) -> Floats:
        return response.effects.peaks["deflection"] / self.allowed

    def ratio(self, beam: BeamWorking) -> Ratio:
        peak = beam.peak("deflection")
        inertia = self.text(beam.properties.inertia, INERTIA)
        remark = f"{'down' if peak.deflection >= 0 else 'up'}, {beam.where(peak)}, where I = {inertia}"
        return at_most(given("w", peak.size, LENGTH, remark), self.allowable(beam))

    def allowable(self, beam: BeamWorking) -> Floats:
        return beam.allowed("wa", LENGTH)


class DeflectionForSpan(Deflection):
    """The case gives it as a fraction of the span."""

    def __init__(self, kind: LimitKind, given: Floats, analysis: GrillageAnalysis, places: Places) -> None:
        super().__init__(kind, given, analysis, places)
        self.spans = self.model.freedoms.element_spans[analysis.pieces.element]
        self.allowed = self.allowed * self.spans

    def allowable(self, beam: BeamWorking) -> Floats:
        case, piece, _ = beam.at
        return _fraction_of(self.spans[piece], self.given[case, self.owners[piece]])


class BayDeflection(BeamLimit):
    """The same fraction, of each bay's length, for its deflection from its chord."""

    omitted_where_unused = True

    def utilisations(self, response: AnalysedBatch) -> Floats:
        peaks = response.effects.peaks
        return peaks.get("bay", 0 * peaks["shear"]) / self.allowed

    def ratio(self, beam: BeamWorking) -> Ratio:
        peak, bays = beam.peak("bay"), beam.batch.effects.reader.bays
        assert bays is not None
        start, length = bays.start[peak.bay], bays.length[peak.bay]
        near, far = bays.joints[:, peak.bay]
        deflection = given("w", peak.size * length, LENGTH, beam.where(peak))
        beam.notes += [
            deflection,
            f"It is measured from {'the root of the overhang' if near == far else 'the chord of the bay'} "
            f"that runs from {self.text(start, LENGTH)} to {self.text(start + length, LENGTH)}",
        ]
        return at_most(deflection, _fraction_of(length, beam.spot.entry(self.allowed)))


class WebSlenderness(BeamLimit):
    on = "variants"

    def utilisations(self, response: AnalysedBatch) -> Floats:
        return response.sized.properties.web_slenderness[:, None] / self.allowed

    def ratio(self, beam: BeamWorking) -> Ratio:
        assert beam.profile is not None  # the limit applies only to sections with sizes
        return at_most(beam.profile.web_slenderness, beam.allowed("limit"))


class FlangeSlenderness(BeamLimit):
    on = "variants"

    def utilisations(self, response: AnalysedBatch) -> Floats:
        return response.sized.properties.flange_slenderness[:, None] / self.allowed

    def ratio(self, beam: BeamWorking) -> Ratio:
        assert beam.profile is not None
        return at_most(beam.profile.flange_slenderness, beam.allowed("limit"))


def _fraction_of(span: float, fraction: float) -> Floats:
    return named("wa", given("l", span, LENGTH) / (1 / fraction), LENGTH)
