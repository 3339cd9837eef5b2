"""Dividing the beams: into pieces wherever a load starts, stops or acts, and into bays between supports.

On a piece the load is linear, so the moment is a cubic and the deflection a quintic in t, which runs from
0 to 1 along it. Pieces add no freedoms, and may be as short as they like.

A bay of a continuous beam is measured from its own chord. Which crossing beams hold a beam up depends on the
design. So it is divided several times: at all the beams that cross it, then at all but those of the lightest
section, and so on.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyint

from designopt.errors import InputError
from designopt.model.arrays import Floats, Ints

from ..model.geometry import ranges
from ..model.loads.cases import LoadCase
from ..model.mesh import Mesh
from ..model.structure import GrillageModel

MOST_LOADED_PIECES = 1_000_000  # pieces times load cases
SAME_STATION = 1e-9  # of a beam's length


@dataclass(frozen=True)
class MomentShape:
    """A distribution of moment over each element, and what it does where EI is one.

    Polynomials have the shape (coefficients, load cases, pieces), and the rest (load cases, elements).
    """

    moment: Floats
    sag: Floats  # below the element's chord, by bending
    bend: Floats  # the integral of the moment
    skew: Floats  # its first moment about the middle of the element


@dataclass(frozen=True)
class SpanLoads:
    """Loads on elements that are each taken as simply supported."""

    shape: MomentShape
    shear: Floats  # a polynomial
    on_joints: Floats  # (load cases, elements, 2 ends)


class Pieces:
    """The pieces of all elements, in the order of the elements."""

    def __init__(self, mesh: Mesh, cases: Sequence[LoadCase]) -> None:
        self.mesh = mesh
        self.cuts = _cuts(mesh, cases)
        counts = [len(cuts) - 1 for cuts in self.cuts]
        if sum(counts) * len(cases) > MOST_LOADED_PIECES:
            fault = f"the beams' loaded lengths times the load cases number over {MOST_LOADED_PIECES:,}"
            raise InputError(fault, "Give fewer load cases, or simpler ones.", "loads")
        self.first_of_beam: Ints = np.cumsum([0, *counts])
        self.beam = np.repeat(np.arange(len(counts)), counts)
        self.station: Floats = np.concatenate([cuts[:-1] for cuts in self.cuts])
        self.length: Floats = np.concatenate([np.diff(cuts) for cuts in self.cuts])
        self.element: Ints = np.concatenate([self._elements(beam) for beam in range(len(counts))])
        self.first_of_element = np.searchsorted(self.element, np.arange(len(mesh.element_beam)))
        self.after_element: Ints = np.append(self.first_of_element[1:], len(self.element))
        offset = self.station - mesh.element_stations[self.element, 0]
        # The share of its element that lies behind a place, as a polynomial.
        self.share: Floats = (np.stack([offset, self.length]) / mesh.element_length[self.element])[:, None]

    def of_beam(self, beam: int) -> slice:
        return slice(self.first_of_beam[beam], self.first_of_beam[beam + 1])

    def locate(self, element: Ints, offset: Floats) -> tuple[Ints, Floats]:
        """The piece, and the place t on it, at each distance from the start of an element."""
        shares = (offset / self.mesh.element_length[element]).clip(0, 1 - 1e-10)
        piece = np.searchsorted(self.element + self.share[0, 0], element + shares, "right") - 1
        return piece, ((shares - self.share[0, 0, piece]) / self.share[1, 0, piece]).clip(0, 1)

    def applied(self, cases: Sequence[LoadCase]) -> SpanLoads:
        intensity = np.zeros((2, len(cases), len(self.length)))
        forces = np.zeros(intensity.shape[1:])  # at the start of each piece
        at_ends = np.zeros((len(cases), len(self.first_of_element), 2))
        for row, case in enumerate(cases):
            self._add_lines(case, intensity[:, row])
            self._add_points(case, forces[row], at_ends[row])
        loads = self._simply_supported(intensity, forces)
        return SpanLoads(loads.shape, loads.shear, loads.on_joints + at_ends)

    def unit_weight(self) -> SpanLoads:
        """A load of one per length on every beam."""
        ones = np.ones((1, len(self.length)))
        return self._simply_supported(np.stack([ones, 0 * ones]), 0 * ones)

    def unit_moment(self) -> MomentShape:
        return self._shape(self._padded(np.ones_like(self.share[:1]), 4))

    def unit_shear(self) -> MomentShape:
        """The moment of a shear force of one, which is zero at the middle of each element."""
        lever = self._padded(self.share, 4)
        lever[0] -= 0.5
        return self._shape(lever * self.mesh.element_length[self.element])

    def _elements(self, beam: int) -> Ints:
        stops = self.mesh.stops_of(beam)
        behind = np.searchsorted(self.mesh.stop_station[stops], self.cuts[beam][:-1], "right")
        elements: Ints = stops.start - beam + behind - 1
        return elements

    def _cut_at(self, beam: int, station: float) -> int:
        return int(np.abs(self.cuts[beam] - station).argmin())

    def _add_lines(self, case: LoadCase, intensity: Floats) -> None:
        for line in case.lines:
            first, last = (self._cut_at(line.beam, station) for station in line.stations)
            values = np.interp(self.cuts[line.beam][first : last + 1], line.stations, line.intensities)
            start = self.first_of_beam[line.beam]
            intensity[:, start + first : start + last] += values[:-1], np.diff(values)

    def _add_points(self, case: LoadCase, forces: Floats, at_ends: Floats) -> None:
        for point in case.points:
            cut = self._cut_at(point.beam, point.station)
            piece = self.first_of_beam[point.beam] + cut
            if cut == len(self.cuts[point.beam]) - 1:
                at_ends[self.element[piece - 1], 1] += point.force
            elif piece == self.first_of_element[self.element[piece]]:
                at_ends[self.element[piece], 0] += point.force
            else:
                forces[piece] += point.force

    def _simply_supported(self, intensity: Floats, forces: Floats) -> SpanLoads:
        carried, total = self._integrate(intensity, forces)
        hogging, at_far_end = self._integrate(carried)
        near = at_far_end / self.mesh.element_length
        shear = -carried
        shear[0] += near[:, self.element]
        moment = self._below_chord(hogging, at_far_end)
        return SpanLoads(self._shape(moment), shear, np.stack([near, total - near], axis=-1))

    def _shape(self, moment: Floats) -> MomentShape:
        turned, bend = self._integrate(moment)
        lifted, at_far_end = self._integrate(turned)
        skew = bend * self.mesh.element_length / 2 - at_far_end
        return MomentShape(moment, self._below_chord(lifted, at_far_end), bend, skew)

    def _below_chord(self, curve: Floats, at_far_end: Floats) -> Floats:
        return self._padded(self.share * at_far_end[:, self.element], len(curve)) - curve

    def _integrate(self, curve: Floats, steps: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """The integral from the start of each element, with `steps` where pieces begin; and its total."""
        running = polyint(curve) * self.length
        gains = running.sum(axis=0) + steps
        running[0] += steps
        for piece in self._later_pieces():
            running[0][:, piece] += gains[:, piece - 1]
            gains[:, piece] += gains[:, piece - 1]
        return running, gains[:, self.after_element - 1]

    def _later_pieces(self) -> list[Ints]:
        """The second pieces of all elements, then the third, and so on."""
        rank = np.arange(len(self.element)) - self.first_of_element[self.element]
        return np.split(np.argsort(rank, kind="stable"), np.cumsum(np.bincount(rank))[:-1])[1:]

    @staticmethod
    def _padded(coefficients: Floats, count: int) -> Floats:
        return np.pad(coefficients, [(0, count - len(coefficients)), (0, 0), (0, 0)])


def unit_sags(offset: Floats, length: Floats | float) -> tuple[Floats, Floats]:
    """The sags of `unit_moment` and `unit_shear`, at a distance from the start of an element."""
    by_moment = offset * (length - offset) / 2
    return by_moment, by_moment * (2 * offset - length) / 6


def _cuts(mesh: Mesh, cases: Sequence[LoadCase]) -> list[Floats]:
    """The stations of each beam's stops and of the loads between them."""
    wanted: list[set[float]] = [set() for _ in mesh.layout.beams]
    for case in cases:
        for line in case.lines:
            wanted[line.beam].update(line.stations)
        for point in case.points:
            wanted[point.beam].add(point.station)
    return [_with_stops(mesh.stop_station[mesh.stops_of(beam)], loads) for beam, loads in enumerate(wanted)]


def _with_stops(stops: Floats, loads: set[float]) -> Floats:
    stations, least_gap = np.array(sorted(loads)), SAME_STATION * stops[-1]
    after = np.searchsorted(stops, stations).clip(1, len(stops) - 1)
    clear = np.minimum(stations - stops[after - 1], stops[after] - stations) > least_gap
    return np.union1d(stops, stations[clear & (np.diff(stations, prepend=-np.inf) > least_gap)])


class Bays:
    """A row for each piece of each bay, in the order of the pieces.

    A chord runs between two `joints`. That of an overhang is level, and has its root for both.
    """

    def __init__(self, model: GrillageModel, pieces: Pieces) -> None:
        mesh = model.mesh
        element, first, last, near, far = _bays(model).T
        bay, piece = ranges(pieces.first_of_element[element], pieces.after_element[element])
        order = np.argsort(piece, kind="stable")
        bay, self.piece = bay[order], piece[order]
        self.start: Floats = mesh.stop_station[first[bay]]
        self.length: Floats = mesh.stop_station[last[bay]] - self.start
        self.joints: Ints = mesh.stop_joint[np.stack([near[bay], far[bay]])]
        from_start = pieces.station[self.piece] - self.start
        self.share = np.stack([from_start, pieces.length[self.piece]]) / self.length
        self.pieces, self.firsts = np.unique(self.piece, return_index=True)
        self.first_row = np.searchsorted(self.piece, np.arange(len(pieces.beam) + 1))

    def from_chords(self, deflection: Floats, at_joints: Floats) -> Floats:
        """The pieces' polynomials of deflection, less the chord of each row."""
        sag, (near, far) = deflection[..., self.piece], (at_joints[..., ends] for ends in self.joints)
        sag[0] -= near + (far - near) * self.share[0]
        sag[1] -= (far - near) * self.share[1]
        return sag


def _bays(model: GrillageModel) -> Ints:
    """Rows of an element, the stops that bound a bay of it, and those that bound that bay's chord."""
    mesh, own = model.mesh, model.beam_ranks[model.mesh.stop_beam]
    crossing = np.full(len(own), -1.0)
    np.maximum.at(crossing, mesh.meetings[:, 0], own[mesh.meetings[:, 1]])
    crossing[model.freedoms.bearing[mesh.stop_joint]] = np.inf
    found = [np.empty((0, 5), np.intp)]
    for rank in np.unique(model.beam_ranks):
        first, last = mesh.bays(crossing >= rank)
        tip = mesh.is_end & (crossing < np.minimum(own, rank))
        near, far = np.where(tip[first], last, first), np.where(tip[last], first, last)
        held = (near != far) | (crossing[near] > own[near])  # an overhang needs a heavier beam at its root
        is_span = mesh.stop_station[last] - mesh.stop_station[first] == model.freedoms.element_spans
        rows = np.column_stack([np.arange(len(first)), first, last, near, far])
        found.append(rows[held & ~is_span & ~(tip[first] & tip[last])])
    return np.unique(np.concatenate(found), axis=0)
