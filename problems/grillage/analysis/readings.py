"""The effects of the loads at chosen points on the beams.

They are the `sagging` and `hogging` moments, the `shear` force, the `deflection`, and that of a `bay` from
its chord, over its length. A plated deck adds the `shear stress`, slots allowed for, and the `combined`
stress.
"""

from dataclasses import dataclass

import numpy as np

from designopt.inputs.units.dimensions import STRESS
from designopt.model.arrays import Floats, Ints

from ...structural.working import named
from ..model.geometry import ranges
from ..model.structure import Sized
from .bays import Bays
from .influence import BeamSamples, Motion
from .polynomials import value
from .solver import GrillageAnalysis, GrillageResponse

AT_END = 1e-9  # of a piece
Index = Ints | int | slice | None


@dataclass(frozen=True)
class Readings:
    """One design under one load case, at points on pieces. `place` is the vehicle's, or -1 without it."""

    piece: Ints
    at: Floats
    place: Ints
    moment: Floats
    shear: Floats
    deflection: Floats
    bay: Ints  # the row of the bay whose chord it is furthest from
    effects: dict[str, Floats]

    def only(self, rows: Ints) -> "Readings":
        arrays = {name: values[rows] for name, values in vars(self).items() if name != "effects"}
        return Readings(**arrays, effects={name: values[rows] for name, values in self.effects.items()})


def combined_stress(moment: Floats, modulus: Floats, axial: Floats, shear: Floats) -> Floats:
    """Von Mises's, of the normal stress at the furthest fibre and the mean shear stress in the web."""
    normal = named("σ", np.abs(moment) / modulus + np.abs(axial), STRESS)
    return named("σvm", np.sqrt(normal * normal + 3 * shear * shear), STRESS)


class Gauge:
    """Reads a batch's response. `shear_areas` are at the start of each piece, along it, and at its end."""

    def __init__(
        self, analysis: GrillageAnalysis, sized: Sized, response: GrillageResponse, bays: Bays | None
    ) -> None:
        self.analysis, self.model, self.response, self.bays = analysis, analysis.model, response, bays
        pieces, attached = analysis.pieces, analysis.model.attached
        self.modulus = sized.properties.modulus[:, analysis.piece_variant]
        self.shear_areas = np.tile(sized.properties.shear_area[:, analysis.piece_variant], (3, 1, 1))
        if attached and sized.profile:
            left = (
                1
                - attached.slots(sized.profile) / sized.profile.web_height[:, None, attached.element_variant]
            )
            self.shear_areas[0][:, pieces.first_of_element] *= left[:, 0]
            self.shear_areas[2][:, pieces.after_element - 1] *= left[:, 1]

    def everywhere(self, moment: Floats, shear: Floats, at: Floats) -> dict[str, Floats]:
        """The effects of forces that end in the axes (designs, load cases, pieces)."""
        return self._of_forces(moment, shear, at, (slice(None), None), slice(None), slice(None))

    def static(self, design: int, case: int, piece: Ints, at: Floats) -> list[Floats]:
        """The moment, shear force and deflection without the vehicle."""
        curves = self.response.moment, self.response.shear, self.response.deflection
        return [value(curve[:, design, case].take(piece, axis=1), at) for curve in curves]

    def standing(self, case: int, piece: Ints, at: Floats) -> Readings:
        """The first design without the vehicle."""
        moment, shear, deflection = self.static(0, case, piece, at)
        bay, effects = self._of_deflection(0, case, piece, at, deflection, None)
        effects |= self._of_forces(moment, shear, at, (0,), case, piece)
        return Readings(piece, at, np.full(len(at), -1), moment, shear, deflection, bay, effects)

    def with_vehicle(self, design: int, case: int, motion: Motion, samples: BeamSamples) -> Readings:
        piece, at, factor = samples.piece, samples.at, self.model.loading.moving[case][1]
        added = motion.influence.read(motion, self.response.elastic[design], samples)
        static = self.static(design, case, piece, at)
        moment, shear, deflection = (own + factor * more for own, more in zip(static, added, strict=True))
        bay, effects = self._of_deflection(design, case, piece, at, deflection, (motion, samples.place))
        if samples.reach.any():
            _, slope, curve = self.response.shear[:, design, case].take(piece, axis=1)
            intensity = (
                factor * samples.free[3] - (slope + 2 * curve * at) / self.analysis.pieces.length[piece]
            )
            shift = np.clip(shear / np.where(intensity, intensity, np.inf), -samples.reach, samples.reach)
            shift *= np.abs(shift) < samples.reach  # or else there is no peak within reach
            moment, shear = moment + (shear - intensity * shift / 2) * shift, shear - intensity * shift
            at = at + shift / self.analysis.pieces.length[piece]
        effects |= self._of_forces(moment, shear, at, (design,), case, piece)
        return Readings(
            piece, at, motion.influence.places[samples.place], moment, shear, deflection, bay, effects
        )

    def _of_deflection(
        self,
        design: int,
        case: int,
        piece: Ints,
        at: Floats,
        deflection: Floats,
        vehicle: tuple[Motion, Ints] | None,
    ) -> tuple[Ints, dict[str, Floats]]:
        bay, effects, bays = np.zeros(len(piece), np.intp), {"deflection": np.abs(deflection)}, self.bays
        if bays:
            sample, row = ranges(bays.first_row[piece], bays.first_row[piece + 1])
            ends = self.response.joint_deflections[design, case, bays.joints].take(row, axis=1)
            if vehicle:
                (motion, place), rows = vehicle, self.analysis.joint_end[bays.joints].take(row, axis=1)
                ends += self.model.loading.moving[case][1] * motion.ends.take(
                    rows * motion.ends.shape[1] + place[sample]
                )
            chord = ends[0] + (ends[1] - ends[0]) * (bays.share[0, row] + at[sample] * bays.share[1, row])
            ratios, effects["bay"] = (
                np.abs(deflection[sample] - chord) / bays.length[row],
                np.zeros(len(piece)),
            )
            np.maximum.at(effects["bay"], sample, ratios)
            greatest = ratios == effects["bay"][sample]
            bay[sample[greatest]] = row[greatest]
        return bay, effects

    def _of_forces(
        self, moment: Floats, shear: Floats, at: Floats, design: tuple[Index, ...], case: Index, piece: Index
    ) -> dict[str, Floats]:
        effects = {"sagging": moment, "hogging": -moment, "shear": np.abs(shear)}
        if self.model.attached:
            start, along, end = (areas[*design, piece] for areas in self.shear_areas)
            stress = effects["shear"] / np.where(at <= AT_END, start, np.where(at >= 1 - AT_END, end, along))
            modulus, axial = self.modulus[*design, piece], self.analysis.axial_stress[case, piece]
            effects |= {"shear stress": stress, "combined": combined_stress(moment, modulus, axial, stress)}
        return effects
