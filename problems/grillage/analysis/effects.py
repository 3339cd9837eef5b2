"""What the loads do to the beams: their effects at chosen points, and the greatest on each piece.

The effects are the `sagging` and `hogging` moments, the `shear` force, the `deflection`, and that of a `bay`
from its chord, over its length. A plated deck adds the `shear stress`, slots allowed for, and the `combined`
stress.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from designopt.inputs.units.dimensions import STRESS
from designopt.model.arrays import Floats, Ints

from ...structural.working import named
from ..model.geometry import ranges
from ..model.structure import Sized
from .influence import BeamSamples, Influence, Motion, solver_for_many
from .pieces import Bays, unit_sags
from .polynomials import largest_quintic, peak_places, value
from .solver import GrillageAnalysis, GrillageResponse, Reactions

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


class EffectReader:
    """Reads a batch's response. `shear_areas` are at the start of each piece, along it, and at its end."""

    def __init__(
        self, analysis: GrillageAnalysis, sized: Sized, response: GrillageResponse, bays: Bays | None
    ) -> None:
        self.analysis, self.model, self.response, self.bays = analysis, analysis.model, response, bays
        pieces, attached = analysis.pieces, analysis.model.attached
        self.modulus = sized.properties.modulus[:, analysis.piece_variant]
        self.shear_areas = np.tile(sized.properties.shear_area[:, analysis.piece_variant], (3, 1, 1))
        if attached and sized.profile:
            webs = sized.profile.web_height[:, None, attached.element_variant]
            left = 1 - attached.slots(sized.profile) / webs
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
                motion, place = vehicle
                rows = self.analysis.joint_end[bays.joints].take(row, axis=1)
                moved = motion.ends.take(rows * motion.ends.shape[1] + place[sample])
                ends += self.model.loading.moving[case][1] * moved
            chord = ends[0] + (ends[1] - ends[0]) * (bays.share[0, row] + at[sample] * bays.share[1, row])
            ratios = np.abs(deflection[sample] - chord) / bays.length[row]
            effects["bay"] = np.zeros(len(piece))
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


class Effects:
    """A batch analysed. `peaks` are (designs, load cases, pieces), with any vehicle at its worst place.

    `influences` are by the load case that holds the vehicle, each for some of its places. `bays` is None
    where they are not limited. With `whole`, it also finds what no limit needs, but a report does.
    """

    def __init__(
        self,
        analysis: GrillageAnalysis,
        sized: Sized,
        influences: Mapping[int, Sequence[Influence]],
        bays: Bays | None,
        deflections: bool,
        whole: bool,
    ) -> None:
        self.analysis, self.model, self.pieces, self.sized = analysis, analysis.model, analysis.pieces, sized
        self.response = response = analysis.respond(sized)
        self.reader = EffectReader(analysis, sized, response, bays)
        at = _stress_places(response.moment, response.shear)
        found = self.reader.everywhere(value(response.moment, at), value(response.shear, at), at)
        self.peaks: dict[str, Floats] = {name: values.max(axis=0) for name, values in found.items()}
        if deflections or whole:
            self.peaks["deflection"] = largest_quintic(response.deflection)
        if bays:
            sags = largest_quintic(bays.from_chords(response.deflection, response.joint_deflections))
            self.peaks["bay"] = np.zeros(response.moment.shape[1:])
            self.peaks["bay"][..., bays.pieces] = np.maximum.reduceat(
                sags / bays.length, bays.firsts, axis=-1
            )
        self._pillar_joints = self.model.mesh.pillar_joint[self.model.sized_pillars]
        self._supports = np.flatnonzero(self.model.freedoms.bearing) if whole else self._pillar_joints
        # The least and the greatest that a vehicle adds to each reaction, and its place for the greatest.
        self.vehicle_reactions = np.zeros((2, *response.joint_loads.shape))
        self.heaviest_places = np.zeros(response.joint_loads.shape, np.intp)
        # With `whole`, by load case: the readings of the first design at which a vehicle gave a peak.
        self.passages: dict[int, list[Readings]] = {case: [] for case in self.model.loading.moving if whole}
        for design, elastic in enumerate(response.elastic if influences else ()):
            solve = solver_for_many(elastic.solve, analysis.system.size, influences)
            for load, parts in influences.items():
                for influence in parts:
                    self._sweep(design, load, influence.respond(elastic, solve))

    @cached_property
    def reactions(self) -> Reactions:
        """Without any vehicle."""
        return self.analysis.reactions(self.response)

    @cached_property
    def pillar_forces(self) -> Floats:
        """The least and the greatest compression of each pillar in a group."""
        return np.asarray((self.reactions.force + self.vehicle_reactions)[..., self._pillar_joints])

    def candidates(self, case: int, piece: int) -> list[Readings]:
        """Readings of the first design, among which is each peak on this piece."""
        response, bays = self.response, self.reader.bays
        moment, shear, deflection = (
            curve[:, 0, case] for curve in (response.moment, response.shear, response.deflection)
        )
        curves = deflection[:, [piece]]
        if bays:
            sags = bays.from_chords(deflection, response.joint_deflections[0, case])
            curves = np.hstack([curves, sags[:, bays.piece == piece]])
        at = np.append(_stress_places(moment[:, [piece]], shear[:, [piece]]), peak_places(curves))
        return [self.reader.standing(case, np.full(len(at), piece), at), *self.passages.get(case, [])]

    def _sweep(self, design: int, load: int, motion: Motion) -> None:
        influence = motion.influence
        for case, (own, factor) in self.model.loading.moving.items():
            if own != load:
                continue
            unloaded = influence.along_elements(*self._worst_places(design, case, motion))
            found = [self._read(design, case, motion, each) for each in (*influence.under_wheels, unloaded)]
            for name in [name for name in ("deflection", "bay") if name in self.peaks]:
                self._read(design, case, motion, influence.off_centre(*_governing_places(found, name)))
            if len(joints := self._supports):
                forces = factor * influence.reactions(motion, joints)
                least, most = self.vehicle_reactions[:, design, case]
                heavier = forces.max(axis=1) > most[joints]
                self.heaviest_places[design, case, joints[heavier]] = influence.places[
                    forces[heavier].argmax(axis=1)
                ]
                least[joints] = np.minimum(least[joints], forces.min(axis=1))
                most[joints] = np.maximum(most[joints], forces.max(axis=1))

    def _read(self, design: int, case: int, motion: Motion, samples: BeamSamples) -> Readings:
        """Raise the peaks to what these samples show."""
        readings = self.reader.with_vehicle(design, case, motion, samples)
        for name, peaks in self.peaks.items():
            np.maximum.at(peaks[design, case], readings.piece, readings.effects[name])
        if case in self.passages:
            tops = [
                readings.effects[name] == peaks[design, case, readings.piece]
                for name, peaks in self.peaks.items()
            ]
            self.passages[case].append(readings.only(np.flatnonzero(np.any(tops, axis=0))))
        return readings

    def _worst_places(self, design: int, case: int, motion: Motion) -> tuple[Ints, Ints]:
        """For each element, the few places that load it most through its ends."""
        reader, pieces, factor = self.reader, self.pieces, self.model.loading.moving[case][1]
        # Places with a wheel on the element are all read anyway, and must not hide the worst of the others.
        clear, length = motion.influence.clear, self.model.mesh.element_length[:, None]
        mean, shear = motion.mean * clear, motion.shear * clear
        moments = mean - shear * (length / 2), mean, mean + shear * (length / 2)
        every, count = np.arange(len(mean)), len(motion.influence.places)
        linear = [(every, effect) for effect in (*moments, shear)]
        if "deflection" in self.peaks:
            linear += [(element, sag * clear[element]) for element, sag in self._sags(design, motion)]
        pairs = [
            own * count + top(effect, axis=1) for own, effect in linear for top in (np.argmax, np.argmin)
        ]
        ends = (moments[0], pieces.first_of_element, 0), (moments[-1], pieces.after_element - 1, 2)
        for moment, piece, end in ends if "combined" in self.peaks else ():
            own_moment, own_shear, _ = reader.static(design, case, piece, np.full(len(piece), end / 2))
            modulus, area = reader.modulus[design, piece, None], reader.shear_areas[end, design, piece, None]
            normal = np.abs(moment + (own_moment / factor)[:, None]) * abs(factor / modulus)
            normal += np.abs(self.analysis.axial_stress[case, piece, None])
            in_web = (shear + (own_shear / factor)[:, None]) * (3**0.5 * factor / area)
            pairs.append(every * count + (normal * normal + in_web * in_web).argmax(axis=1))
        return np.divmod(np.unique(np.concatenate(pairs)), count)

    def _sags(self, design: int, motion: Motion) -> Iterator[tuple[Ints, Floats]]:
        """Elements, and by place their deflections: at each end, in the middle, and there from each chord."""
        length, bays = self.model.mesh.element_length, self.reader.bays
        flexibility = unit_sags(length / 2, length)[0] / self.response.elastic[design].bending
        near, far = np.split(motion.ends, 2)
        middle = (near + far) / 2 + motion.mean * flexibility[:, None]
        yield from ((np.arange(len(length)), sag) for sag in (near, middle, far))
        if bays:
            element = self.pieces.element[bays.piece]
            along = (self.model.mesh.element_stations[element].mean(axis=1) - bays.start) / bays.length
            first, last = motion.ends[self.analysis.joint_end[bays.joints]]
            yield element, middle[element] - first - (last - first) * along[:, None]


def _governing_places(found: list[Readings], effect: str) -> tuple[Ints, Ints]:
    """The pieces that were read, each with the place of the vehicle at which this effect was greatest."""
    piece, place = (
        np.concatenate([each.piece for each in found]),
        np.concatenate([each.place for each in found]),
    )
    sizes = np.concatenate([each.effects[effect] for each in found])
    greatest, places = np.zeros(piece.max(initial=0) + 1), np.full(piece.max(initial=0) + 1, -1)
    np.fmax.at(greatest, piece, sizes)
    tops = sizes == greatest[piece]
    places[piece[tops]] = place[tops]
    return np.flatnonzero(places >= 0), places[places >= 0]


def _stress_places(moment: Floats, shear: Floats) -> Floats:
    return np.concatenate([peak_places(moment), peak_places(shear)[2:]])
