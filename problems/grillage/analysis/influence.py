"""A vehicle at all its places at once, by influence lines.

One factorisation gives the movement of every joint for a unit load on each. A place is then a short sum of
those. Within an element, what the wheels on it add follows in closed form.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import factorial

import numpy as np
from scipy.sparse import csr_array

from designopt.model.arrays import Floats, Ints

from ...structural.banded import Solve
from ..model.geometry import ranges
from ..model.loads.cases import MovingLoads
from .pieces import unit_sags
from .solver import Elastic, GrillageAnalysis

PART_EFFECTS = 250_000  # places times elements
_ENDS_AND_MIDDLE = np.array([0.0, 0.5, 1.0])
_ALONG_PIECE = np.array([0.0, 0.43, 0.5, 0.57, 1.0])  # an end bay deflects most near 0.43
# A wheel near a support, or a moment at one end, puts the greatest deflection far from the middle.
_OFF_CENTRE = np.array([0.08, 0.15, 0.22, 0.29, 0.36, 0.43, 0.57, 0.64, 0.71, 0.78, 0.85, 0.92])


@dataclass(frozen=True)
class BeamSamples:
    """Points on pieces, each with the vehicle at one place.

    `free` holds the moment, shear, sag and load there, were the element simply supported. A sample may
    move as far as its `reach`, to where the moment peaks.
    """

    piece: Ints
    at: Floats
    place: Ints
    free: Floats
    reach: Floats


@dataclass(frozen=True)
class Motion:
    """One design under the vehicle alone, by element and place."""

    influence: "Influence"
    ends: Floats  # the deflections of all near ends, and then of all far ends
    mean: Floats  # of the end moments
    shear: Floats


class Influence:
    """`places` are those of the vehicle that are swept; arrays count them from zero."""

    def __init__(self, analysis: GrillageAnalysis, loads: MovingLoads, places: Ints) -> None:
        self.analysis, self.pieces, self.places = analysis, analysis.pieces, places
        mesh, count = analysis.mesh, len(places)
        self._element, self._place, self._start, self._end, self._load = _on_elements(analysis, loads)
        self._keys, length = self._element * count + self._place, mesh.element_length[self._element]
        force, turning, third, fourth = _running_sums(self._start, self._end, self._load, length)
        self._reaction = turning / length
        self._lift = self._reaction * length**3 / 6 - fourth
        bend = self._reaction * length**2 / 2 - third
        keys, pair = np.unique(self._keys, return_inverse=True)
        self._loaded = np.divmod(keys, count)
        self.clear = np.ones((len(mesh.element_beam), count), bool)  # of wheels, by element and place
        self.clear[self._loaded] = False
        parts = (self._reaction, force - self._reaction, bend / length, bend * length / 2 - self._lift)
        self._on_ends = np.array([np.bincount(pair, part, len(keys)) for part in parts])

    def respond(self, elastic: Elastic, solve: Callable[[csr_array], Floats]) -> Motion:
        motions, (element, place) = self.analysis.element_motions, self._loaded
        count, on_ends = len(elastic.bending), self._on_ends.copy()
        on_ends[3] *= (elastic.sway / elastic.bending)[element]
        rows = (element + count * np.arange(4)[:, None]).ravel()
        on_elements = csr_array((on_ends.ravel(), (np.tile(place, 4), rows)), (len(self.places), 4 * count))
        loads = on_elements @ motions
        ends, mean, shear = np.split(motions @ np.ascontiguousarray(solve(loads).T), [2 * count, 3 * count])
        mean *= (elastic.bending / self.analysis.mesh.element_length)[:, None]
        shear *= elastic.sway[:, None]
        mean[element, place] -= on_ends[2]
        shear[element, place] -= on_ends[3]
        return Motion(self, ends, mean, shear)

    def reactions(self, motion: Motion, joints: Ints) -> Floats:
        """The upward force at these joints, by joint and place."""
        mesh, (element, place) = self.analysis.mesh, self._loaded
        rows, totals = np.full(len(mesh.joints), -1), np.zeros((len(joints), len(self.places)))
        rows[joints] = np.arange(len(joints))
        for sign, ends, direct in zip((1, -1), rows[mesh.element_joints.T], self._on_ends, strict=False):
            np.add.at(totals, ends[ends >= 0], sign * motion.shear[ends >= 0])
            held = ends[element] >= 0
            np.add.at(totals, (ends[element][held], place[held]), direct[held])
        return totals

    def along_elements(self, element: Ints, place: Ints) -> BeamSamples:
        """Along each piece of those that no wheel is on. The middle sample may move to the moment's peak."""
        clear = self.clear[element, place]
        piece, at, place = self._on_pieces(element[clear], place[clear], _ALONG_PIECE)
        return BeamSamples(
            piece, at, place, np.zeros((4, len(at))), (at == 0.5) * self.pieces.length[piece] / 2
        )

    def off_centre(self, piece: Ints, places: Ints) -> BeamSamples:
        """On both sides of the middle of each piece, with the vehicle at these of its places."""
        order, count = np.argsort(self.places), len(_OFF_CENTRE)
        place = order[np.searchsorted(self.places, places, sorter=order)]
        return self.samples(piece.repeat(count), np.tile(_OFF_CENTRE, len(piece)), place.repeat(count))

    def _on_pieces(self, element: Ints, place: Ints, shares: Floats) -> tuple[Ints, Floats, Ints]:
        pair, piece = ranges(self.pieces.first_of_element[element], self.pieces.after_element[element])
        return piece.repeat(len(shares)), np.tile(shares, len(piece)), place[pair].repeat(len(shares))

    def samples(self, piece: Ints, at: Floats, place: Ints, reach: Floats | None = None) -> BeamSamples:
        element = self.pieces.element[piece]
        keys = element * len(self.places) + place
        sample, load = ranges(np.searchsorted(self._keys, keys), np.searchsorted(self._keys, keys, "right"))
        share = (self.pieces.share[0, 0, piece] + at * self.pieces.share[1, 0, piece])[sample]
        offset = share * self.analysis.mesh.element_length[element[sample]]
        start, end = self._start[load], self._end[load]
        intensity, reaction = self._load[load], self._reaction[load]
        force, turning, _, fourth = _running_sums(start, end, intensity, offset)
        sag = share * self._lift[load] - reaction * offset**3 / 6 + fourth
        parts = (
            reaction * offset - turning,
            reaction - force,
            sag,
            intensity * ((offset > start) & (offset < end)),
        )
        free = np.array([np.bincount(sample, part, len(piece)) for part in parts], float)
        return BeamSamples(piece, at, place, free, np.zeros(len(piece)) if reach is None else reach)

    def read(self, motion: Motion, elastic: Elastic, samples: BeamSamples) -> tuple[Floats, Floats, Floats]:
        """The moment, shear force and deflection at each sample."""
        element, (free_moment, free_shear, free_sag, _) = self.pieces.element[samples.piece], samples.free
        share = self.pieces.share[0, 0, samples.piece] + samples.at * self.pieces.share[1, 0, samples.piece]
        length, index = self.analysis.mesh.element_length[element], element * len(self.places) + samples.place
        near, far = (ends.take(index) for ends in np.split(motion.ends, 2))
        mean, shear = motion.mean.take(index), motion.shear.take(index)
        by_moment, by_shear = unit_sags(share * length, length)
        sag = (free_sag + mean * by_moment + shear * by_shear) / elastic.bending[element]
        deflection = near + (far - near) * share + sag + free_moment / elastic.shear[element]
        return free_moment + mean + shear * (share - 0.5) * length, free_shear + shear, deflection

    @cached_property
    def under_wheels(self) -> list[BeamSamples]:
        """Along each loaded element, and at both edges and the middle of each print."""
        half = (self._end - self._start)[:, None] / 2
        offsets = self._start[:, None] + half * np.arange(3)
        piece, at = self.pieces.locate(self._element.repeat(3), offsets.ravel())
        prints = self.samples(piece, at, self._place.repeat(3), (half * [0, 1, 0]).ravel())
        return [self.samples(*self._on_pieces(*self._loaded, _ENDS_AND_MIDDLE)), prints]


def influences_of(analysis: GrillageAnalysis, load: int, places: Ints) -> list[Influence]:
    """For these places of one load case's vehicle, in parts that are small enough to be quick."""
    vehicle = analysis.model.loading.vehicles[load]
    parts = np.array_split(places, 1 + len(places) * len(analysis.mesh.element_beam) // PART_EFFECTS)
    return [Influence(analysis, vehicle.loads_at(part), part) for part in parts if len(part)]


def solver_for_many(
    solve: Solve, size: int, influences: Mapping[int, Sequence[Influence]]
) -> Callable[[csr_array], Floats]:
    """The movements for rows of loads: from the influence lines, unless the places are fewer than those."""
    if sum(len(part.places) for parts in influences.values() for part in parts) <= size:
        return lambda loads: solve(loads.toarray())
    lines = np.ascontiguousarray(solve(np.eye(size)))
    return lambda loads: np.asarray(loads @ lines)


def _on_elements(analysis: GrillageAnalysis, loads: MovingLoads) -> tuple[Ints, Ints, Floats, Floats, Floats]:
    """The loads cut at the joints, by element and place: with their two offsets, and their intensity."""
    mesh = analysis.mesh
    place, beam, start, end = loads.place, loads.beam, loads.start, loads.end
    stride = 2 * mesh.layout.lengths.max()  # so that stations rise from beam to beam
    marks = mesh.element_beam * stride + mesh.element_stations[:, 0]
    first = np.searchsorted(marks, beam * stride + start, "right") - 1
    part, element = ranges(first, np.maximum(np.searchsorted(marks, beam * stride + end), first + 1))
    order = np.lexsort((place[part], element))
    part, element = part[order], element[order]
    origin, length = mesh.element_stations[element, 0], mesh.element_length[element]
    near, far = (np.clip(stations[part] - origin, 0, length) for stations in (start, end))
    return element, place[part], near, far, loads.intensity[part]


def _running_sums(start: Floats, end: Floats, intensity: Floats, offset: Floats) -> list[Floats]:
    """The first four integrals of a uniform load on a stretch, up to `offset`, by Macaulay's brackets."""
    begun, ended = np.maximum(offset - start, 0), np.maximum(offset - end, 0)
    sums, rising, falling = [], intensity, intensity
    for power in range(1, 5):
        rising, falling = rising * begun, falling * ended
        sums.append((rising - falling) / factorial(power))
    return sums
