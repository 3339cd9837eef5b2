"""What the loads do to each piece of each beam: the greatest of each effect, by load case."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from designopt.model.arrays import Floats, Ints

from ..model.structure import Sized
from .bays import Bays
from .influence import Influence, Motion, solver_for_many
from .polynomials import largest_quintic, peak_places, value
from .readings import Gauge, Readings
from .solver import GrillageAnalysis, Reactions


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
        self.gauge = Gauge(analysis, sized, response, bays)
        at = _stress_places(response.moment, response.shear)
        found = self.gauge.everywhere(value(response.moment, at), value(response.shear, at), at)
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
        response, bays = self.response, self.gauge.bays
        moment, shear, deflection = (
            curve[:, 0, case] for curve in (response.moment, response.shear, response.deflection)
        )
        curves = deflection[:, [piece]]
        if bays:
            sags = bays.from_chords(deflection, response.joint_deflections[0, case])
            curves = np.hstack([curves, sags[:, bays.piece == piece]])
        at = np.append(_stress_places(moment[:, [piece]], shear[:, [piece]]), peak_places(curves))
        return [self.gauge.standing(case, np.full(len(at), piece), at), *self.passages.get(case, [])]

    def _sweep(self, design: int, load: int, motion: Motion) -> None:
        influence = motion.influence
        for case, (own, factor) in self.model.loading.moving.items():
            if own != load:
                continue
            for samples in (
                *influence.under_wheels,
                influence.along_elements(*self._worst_places(design, case, motion)),
            ):
                readings = self.gauge.with_vehicle(design, case, motion, samples)
                for name, peaks in self.peaks.items():
                    np.maximum.at(peaks[design, case], readings.piece, readings.effects[name])
                if case in self.passages:
                    tops = [
                        readings.effects[name] == peaks[design, case, readings.piece]
                        for name, peaks in self.peaks.items()
                    ]
                    self.passages[case].append(readings.only(np.flatnonzero(np.any(tops, axis=0))))
            if len(joints := self._supports):
                forces, (least, most) = (
                    factor * influence.reactions(motion, joints),
                    self.vehicle_reactions[:, design, case],
                )
                heavier = forces.max(axis=1) > most[joints]
                self.heaviest_places[design, case, joints[heavier]] = influence.places[
                    forces[heavier].argmax(axis=1)
                ]
                least[joints] = np.minimum(least[joints], forces.min(axis=1))
                most[joints] = np.maximum(most[joints], forces.max(axis=1))

    def _worst_places(self, design: int, case: int, motion: Motion) -> tuple[Ints, Ints]:
        """For each element, the few places that load it most through its ends."""
        gauge, pieces, factor = self.gauge, self.pieces, self.model.loading.moving[case][1]
        sway = motion.shear * (self.model.mesh.element_length[:, None] / 2)
        moments = motion.mean - sway, motion.mean + sway
        linear = (*moments, motion.shear, np.add(*np.split(motion.ends, 2)))
        places = [found for effect in linear for found in (effect.argmax(axis=1), effect.argmin(axis=1))]
        ends = zip(moments, (pieces.first_of_element, pieces.after_element - 1), (0, 2), strict=True)
        for moment, piece, end in ends if "combined" in self.peaks else ():
            own_moment, own_shear, _ = gauge.static(design, case, piece, np.full(len(piece), end / 2))
            normal = np.abs(moment + (own_moment / factor)[:, None]) * abs(
                factor / gauge.modulus[design, piece, None]
            )
            normal += np.abs(self.analysis.axial_stress[case, piece, None])
            shear = (motion.shear + (own_shear / factor)[:, None]) * (
                3**0.5 * factor / gauge.shear_areas[end, design, piece, None]
            )
            places.append((normal * normal + shear * shear).argmax(axis=1))
        count = motion.mean.shape[1]
        return np.divmod(np.unique(np.arange(len(sway)) * count + np.array(places)), count)


def _stress_places(moment: Floats, shear: Floats) -> Floats:
    return np.concatenate([peak_places(moment), peak_places(shear)[2:]])
