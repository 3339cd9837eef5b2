"""All that one analysis of one design shows, for its checks and its report."""

from functools import cached_property
from typing import Any

import numpy as np

from designopt.inputs.units.dimensions import FORCE
from designopt.model.arrays import Flags, Floats, Ints
from designopt.plugin import Check

from ...structural.limits import envelope, first_greatest
from ...structural.profiles import SectionProperties
from ..analysis.effects import Readings
from ..analysis.influence import influences_of
from .layouts import TIE, PreparedLayout
from .response import AnalysedBatch, Peak

EQUILIBRIUM_TOLERANCE = 1e-6  # of the loads, whatever their signs
CURVES = {"moment": ("sagging", "hogging"), "shear": ("shear",), "deflection": ("deflection",)}


class GrillageFindings(AnalysedBatch):
    """Arrays have no axis of designs. `properties` are by section, in its longest stretch of one variant."""

    def __init__(self, ready: PreparedLayout, design: Floats) -> None:
        model = ready.model
        super().__init__(design[None], ready.effects(model.sized(design[None]), whole=True), ready.first_mode)
        self.ready, self.limits = ready, ready.limits
        self.by_variant = SectionProperties(*(column[0] for column in self.sized.properties))
        lengths = np.bincount(model.element_variant, model.mesh.element_length, len(model.variant_section))
        order = np.lexsort((-lengths, model.variant_section))
        self.typical: Ints = order[np.unique(model.variant_section[order], return_index=True)[1]]
        self.properties = SectionProperties(*(column[self.typical] for column in self.by_variant))
        self.amounts, self.mass = model.amounts(self.sized)[0], float(model.mass(self.sized)[0])
        self.objective = float(model.objective(self.sized)[0])
        self.reactions = self.effects.reactions.force[0]
        curves = self.response.moment, self.response.shear, self.response.deflection
        self.sound = all(np.isfinite(curve).all() for curve in curves)
        self.piece_section, self.piece_variant = ready.places["pieces"].owners, self.analysis.piece_variant

    def checks(self) -> tuple[Check, ...]:
        if not self.sound or (self.first_mode and np.isnan(self.modes[0][0])):
            working = ("The stiffnesses lie too far apart for an accurate analysis.",)
            return (Check("analysis", np.nan, 1.0, np.inf, working=working),)
        return (*self.ready.limit_set.checks(self), *self._imbalances())

    @cached_property
    def ratios(self) -> dict[str, Floats]:
        """Each limit's utilisation, by load case (or in one row) and place; NaN where it does not apply."""
        return {
            key: np.where(limit.applies, np.maximum(envelope(limit, self), 0.0), np.nan)
            for key, limit in self.limits.items()
            if limit.size
        }

    @cached_property
    def piece_ratios(self) -> Floats:
        """The greatest utilisation under load, by load case and piece."""
        return self.greatest("pieces")

    @cached_property
    def sizes(self) -> dict[str, Floats]:
        """The greatest moment, shear force and deflection, whatever their sign, by load case and piece."""
        peaks = self.effects.peaks
        return {curve: np.max([peaks[name][0] for name in names], axis=0) for curve, names in CURVES.items()}

    @cached_property
    def self_weights(self) -> tuple[Floats, Floats]:
        """By load case: that of the beams and plating, and the part that goes straight to the edges."""
        model, weights = self.model, self.model.unit_weight * self.analysis.weight_factors[:, 0]
        to_edges = float(self.sized.thicknesses[0] @ model.fields.uncarried) if model.fields else 0.0
        steel = self.amounts[: len(model.sections) + self.sized.thicknesses.size].sum() / (
            model.material.density or 1
        )
        return weights * steel, weights * to_edges

    @cached_property
    def balance(self) -> tuple[Floats, Floats, Floats]:
        """By load case: the applied total, the part that goes straight to the edges, and the reactions."""
        applied, to_edges = (
            np.array([(case.applied, case.to_edges) for case in self.model.cases]).T + self.self_weights
        )
        return applied, to_edges, self.reactions.sum(axis=1)

    def greatest(self, places: str) -> Floats:
        """The greatest utilisation of any limit on these places, by load case."""
        none = np.zeros((len(self.model.cases), len(self.ready.places[places].owners)))
        own = [none + ratios for key, ratios in self.ratios.items() if self.limits[key].on == places]
        return np.asarray(np.fmax.reduce([none, *own]))

    def peak_of(self, curve: str, among: Flags | bool = True) -> Peak:
        """The greatest moment, shear force or deflection on the pieces marked."""
        return self.peak(CURVES[curve], *governing(self.sizes[curve], among))

    def along(self, peak: Peak, pieces: Ints, shares: Floats) -> Readings:
        """At these shares of each piece in turn, in the peak's load case and with its vehicle."""
        piece, at = pieces.repeat(len(shares)), np.tile(shares, len(pieces))
        if peak.place < 0:
            return self.effects.reader.standing(peak.case, piece, at)
        (influence,) = influences_of(
            self.analysis, self.model.loading.moving[peak.case][0], np.array([peak.place])
        )
        elastic = self.response.elastic[0]
        motion = influence.respond(elastic, lambda loads: elastic.solve(loads.toarray()))
        return self.effects.reader.with_vehicle(0, peak.case, motion, influence.samples(piece, at, 0 * piece))

    def required_modulus(self, section: int) -> tuple[float, float] | None:
        """What the limits on bending and modulus ask for under the present moments, and what is there."""
        needs = []
        for key, variants in (
            ("bending", self.piece_variant),
            ("section_modulus", np.arange(len(self.by_variant.area))),
        ):
            among = self.model.variant_section[variants] == section
            if key in self.limits and not np.isnan(self.ratios[key][:, among]).all():
                case, place = governing(self.ratios[key], among)
                needs.append(
                    (float(self.ratios[key][case, place]), float(self.by_variant.modulus[variants[place]]))
                )
        ratio, provided = max(needs, default=(0.0, 0.0))
        return (ratio * provided, provided) if needs else None

    def extras(self) -> dict[str, Any]:
        """The grillage's own keys of the result, in the units of its case."""
        model = self.model
        extras: dict[str, Any] = {
            "sections": {section.name: self._section(index) for index, section in enumerate(model.sections)},
            "beams": {beam.name: self.beam_peaks(index) for index, beam in enumerate(model.layout.beams)},
            "load_cases": {case.name: self._load_case(index) for index, case in enumerate(model.cases)},
        }
        if model.tables.cost:
            extras |= {"mass": self.mass, "cost": float(model.cost(np.array(self.mass)))}
        if "frequency" in self.limits:
            extras["frequency"] = self.modes[0][0]
        return extras | ({"fields": self.field_rows()} if model.fields else {})

    def beam_peaks(self, index: int) -> dict[str, float]:
        """The greatest sizes over all load cases."""
        pieces = self.pieces.of_beam(index)
        peaks = {name: sizes[:, pieces].max() for name, sizes in self.sizes.items()}
        torques = self.analysis.torques(self.response)[0]
        peaks["torque"] = np.abs(torques[:, self.pieces.element[pieces]]).max()
        peaks["utilisation"] = self.piece_ratios[:, pieces].max()
        return {name: float(peak) for name, peak in peaks.items()}

    def field_rows(self) -> list[dict[str, Any]]:
        """Each plate field, in each zone that it reaches into, with the check that it uses most."""
        fields, plates = self.plated.fields, self.plated.plates
        own = {
            key: np.fmax.reduce(ratios)
            for key, ratios in self.ratios.items()
            if self.limits[key].on == "fields"
        }
        ratios = np.nan_to_num(list(own.values()))
        columns = {
            "at": fields.centres[fields.row_field],
            "length": plates.length,
            "breadth": plates.breadth,
            "thickness": self.sized.thicknesses[0, fields.row_zone],
            "check": np.array(list(own))[ratios.argmax(axis=0)],
            "utilisation": ratios.max(axis=0),
        }
        rows = zip(*(np.asarray(values).tolist() for values in columns.values()), strict=True)
        return [dict(zip(columns, row, strict=True)) for row in rows]

    def _section(self, index: int) -> dict[str, float | None]:
        keys = ("area", "inertia", "modulus", "torsion", "shear_area")
        numbers = {key: float(getattr(self.properties, key)[index]) for key in keys}
        given = {key: number if np.isfinite(number) else None for key, number in numbers.items()}
        return given | {"required_modulus": (self.required_modulus(index) or (None,))[0]}

    def _load_case(self, index: int) -> dict[str, Any]:
        applied, to_edges, total = (float(totals[index]) for totals in self.balance)
        supports = [
            {
                "at": self.model.mesh.joints[joint].tolist(),
                "force": float(self.reactions[index, joint]),
                "moment": float(self.effects.reactions.moment[0, index, joint]),
            }
            for joint in np.flatnonzero(self.model.freedoms.bearing)
        ]
        return {"applied": applied, "to_edges": to_edges, "reaction_total": total, "reactions": supports}

    def _imbalances(self) -> list[Check]:
        """A failing check for each load case whose reactions miss its loads."""
        applied, to_edges, reactions = self.balance
        scales = np.abs(self.response.joint_loads[0]).sum(axis=1) + np.abs(to_edges)
        working = ("The reactions do not balance the applied loads, so the analysis cannot be trusted.",)
        checks, unit = [], self.model.units.label(FORCE)
        for index, case in enumerate(self.model.cases):
            allowed = EQUILIBRIUM_TOLERANCE * (scales[index] + case.gross) + np.finfo(float).tiny
            error = abs(applied[index] - to_edges[index] - reactions[index])
            if not error <= allowed:
                checks.append(
                    Check("equilibrium", error, allowed, error / allowed, unit, case.name, "", working)
                )
        return checks


def governing(ratios: Floats, among: Flags | bool = True) -> tuple[int, int]:
    """The load case and place of the greatest among the places marked; the first of equals."""
    return first_greatest(np.where(among, np.fmax(ratios, -1), -2.0), TIE)
