"""The mesh: joints found from the geometry, the elements between them, and how far apart those lie."""

from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from designopt.errors import InputError
from designopt.model.arrays import Flags, Floats, Ints

from ...cad.plane import cross
from .geometry import Layout, normal, point_text

MOST_JOINTS = 20_000
SHORTEST_BEAM = 10  # tolerances
PARALLEL = 1e-12  # the sine of an angle
WIDEST_KINK = 0.01  # radians: beams that meet at a larger angle are never taken to be in line
SIDE_BY_SIDE = 0.5  # the sine of the widest angle between such beams


class Mesh:
    """A stop is a joint as one beam meets it. Stops and elements run by beam, and along each beam.

    Loads make no joints, and points within the tolerance make one, so no element is vanishingly short.
    """

    def __init__(
        self, layout: Layout, beams: Ints, stations: Floats, joints: Ints, pillar_joint: Ints
    ) -> None:
        self.layout, self.pillar_joint = layout, pillar_joint
        self.stop_beam, self.stop_station, self.stop_joint = beams, stations, joints
        self.joint_stop: Ints = np.unique(joints, return_index=True)[1]  # the first stop at each joint
        self.joints = layout.point(beams[self.joint_stop], stations[self.joint_stop])
        self.first_stop = np.searchsorted(beams, np.arange(len(layout.beams) + 1))  # and then their count
        self.end_joints: Ints = joints[np.column_stack([self.first_stop[:-1], self.first_stop[1:] - 1])]
        self.element_stops: Ints = np.flatnonzero(np.diff(beams) == 0)[:, None] + np.arange(2)
        self.element_beam: Ints = beams[self.element_stops[:, 0]]
        self.element_joints: Ints = joints[self.element_stops]
        self.element_stations: Floats = stations[self.element_stops]
        self.element_length: Floats = self.element_stations[:, 1] - self.element_stations[:, 0]

    @cached_property
    def meetings(self) -> Ints:
        """Each pair of stops at one joint whose beams are not in line, both ways round."""
        at_joints = coo_array(
            (np.ones(len(self.stop_joint)), (np.arange(len(self.stop_joint)), self.stop_joint))
        )
        pairs: Ints = np.column_stack((at_joints @ at_joints.T).nonzero()).astype(np.intp)
        first, second = self.layout.directions[self.stop_beam[pairs.T]]
        return np.compress(np.abs(cross(first, second)) > WIDEST_KINK, pairs, axis=0)

    @cached_property
    def is_end(self) -> Flags:
        """By stop."""
        return np.isin(np.arange(len(self.stop_beam)), [self.first_stop[:-1], self.first_stop[1:] - 1])

    def bays(self, bounding: Flags) -> tuple[Ints, Ints]:
        """The stops to either side of each element that are `bounding`, or the ends of its beam."""
        bounds = np.flatnonzero(bounding | self.is_end)
        after = np.searchsorted(bounds, self.element_stops[:, 1])
        return bounds[after - 1], bounds[after]

    def elements_of(self, beam: int) -> slice:
        return slice(self.first_stop[beam] - beam, self.first_stop[beam + 1] - beam - 1)

    def stops_of(self, beam: int) -> slice:
        return slice(self.first_stop[beam], self.first_stop[beam + 1])


def build_mesh(layout: Layout) -> Mesh:
    _refuse_short_beams(layout)
    count = len(layout.beams)
    every = np.arange(count)
    # A contact is one point, as a station on each of two beams; a beam's end or a pillar names one twice.
    contacts = [
        _contacts(every, np.zeros(count), every, np.zeros(count)),
        _contacts(every, layout.lengths, every, layout.lengths),
        _meetings(layout),
        _pillar_contacts(layout),
    ]
    beams, stations = (np.concatenate(part) for part in zip(*contacts, strict=True))
    joints = _merge(beams, stations, layout.tolerance)
    stops = _stops(layout, beams.ravel(), stations.ravel(), joints.repeat(2))
    mesh = Mesh(layout, *stops, joints[len(joints) - len(layout.pillars) :])
    _refuse_crowded_joints(mesh)
    _refuse_repeated_pillars(mesh)
    return mesh


def link(first: Ints, second: Ints, count: int) -> Ints:
    """Number the groups that these pairs make of `count` things."""
    pairs = coo_array((np.ones(len(first)), (first, second)), shape=(count, count))
    return np.asarray(connected_components(pairs, directed=False)[1], np.intp)


def _contacts(beam: Ints, station: Floats, other: Ints, other_station: Floats) -> tuple[Ints, Floats]:
    return np.column_stack([beam, other]), np.column_stack([station, other_station])


def _meetings(layout: Layout) -> tuple[Ints, Floats]:
    """Where each pair of beams meets. An end on another beam is their joint, even if their lines cross."""
    found, total = [], 0
    for beam in range(len(layout.beams)):
        touches = _touches(layout, beam)
        crossings = _crossings(layout, beam, touches[0][:, 1])
        found += [touches, crossings]
        total += len(touches[0]) + len(crossings[0])
        if total > 4 * MOST_JOINTS:
            raise _too_many_joints()
    return np.concatenate([beams for beams, _ in found]), np.concatenate([where for _, where in found])


def _touches(layout: Layout, beam: int) -> tuple[Ints, Floats]:
    """Contacts with later beams, where an end of either lies on the other."""
    length, tolerance = layout.lengths[beam], layout.tolerance
    theirs, own_gaps = layout.project(layout.tips[beam])
    offsets = (layout.tips - layout.starts[beam]).transpose(1, 0, 2)
    own = np.clip(offsets @ layout.directions[beam], 0, length)
    their_gaps = np.linalg.norm(offsets - own[..., None] * layout.directions[beam], axis=-1)
    own = np.vstack([np.zeros_like(layout.lengths), np.full_like(layout.lengths, length), own])
    theirs = np.vstack([theirs, np.zeros_like(layout.lengths), layout.lengths])
    touching = (np.vstack([own_gaps, their_gaps]) <= tolerance) & (np.arange(len(layout.beams)) > beam)
    shared = np.where(touching, own, -np.inf).max(axis=0) - np.where(touching, own, np.inf).min(axis=0)
    if (shared > 2 * tolerance).any():
        first, second = layout.beams[beam], layout.beams[int(shared.argmax())]
        fault = f"beams '{first.name}' and '{second.name}' overlap for a length of {shared.max():.6g}"
        raise InputError(fault, "Remove one, or shorten it so that they only meet.", second.field)
    which, others = np.nonzero(touching)
    return _contacts(np.full(len(others), beam), own[which, others], others, theirs[which, others])


def _crossings(layout: Layout, beam: int, touched: Ints) -> tuple[Ints, Floats]:
    sines = cross(layout.directions[beam], layout.directions)
    askew = (np.abs(sines) > PARALLEL) & (np.arange(len(sines)) > beam)
    askew[touched] = False
    others = np.flatnonzero(askew)
    offsets = layout.starts[others] - layout.starts[beam]
    own = cross(offsets, layout.directions[others]) / sines[others]
    theirs = cross(offsets, layout.directions[beam]) / sines[others]
    inside = (own > 0) & (own < layout.lengths[beam]) & (theirs > 0) & (theirs < layout.lengths[others])
    return _contacts(np.full(inside.sum(), beam), own[inside], others[inside], theirs[inside])


def _pillar_contacts(layout: Layout) -> tuple[Ints, Floats]:
    places = [layout.locate(pillar.at, "pillar", f"{pillar.field}.at") for pillar in layout.pillars]
    beams, stations = np.array([beam for beam, _ in places], np.intp), np.array([at for _, at in places])
    return _contacts(beams, stations, beams, stations)


def _merge(beams: Ints, stations: Floats, tolerance: float) -> Ints:
    """The joint of each contact: those within the tolerance along any beam are one."""
    order = np.lexsort((stations.ravel(), beams.ravel()))
    close = (np.diff(beams.ravel()[order]) == 0) & (np.diff(stations.ravel()[order]) <= tolerance)
    joints = link(order[:-1][close] // 2, order[1:][close] // 2, len(beams))
    if joints.max() >= MOST_JOINTS:
        raise _too_many_joints()
    return joints


def _stops(layout: Layout, beams: Ints, stations: Floats, joints: Ints) -> tuple[Ints, Floats, Ints]:
    pairs, stop = np.unique(np.column_stack([beams, joints]), axis=0, return_inverse=True)
    low, high = np.full(len(pairs), np.inf), np.zeros(len(pairs))
    np.minimum.at(low, stop, stations)
    np.maximum.at(high, stop, stations)
    lengths = layout.lengths[pairs[:, 0]]
    places = np.where(low == 0, 0, np.where(high == lengths, lengths, (low + high) / 2))
    order = np.lexsort((places, pairs[:, 0]))
    return pairs[order, 0], places[order], pairs[order, 1]


def _refuse_short_beams(layout: Layout) -> None:
    beam, length = layout.beams[int(layout.lengths.argmin())], layout.lengths.min()
    if length <= SHORTEST_BEAM * layout.tolerance:
        raise InputError(
            f"beam '{beam.name}' is {length:.6g} long, too short beside the joint tolerance "
            f"of {layout.tolerance:.6g}",
            "Correct the coordinates of the beams, or give a smaller joint_tolerance.",
            beam.field,
        )


def _refuse_crowded_joints(mesh: Mesh) -> None:
    """A chain of near points can merge into a joint that swallows a beam, or that lies on top of another."""
    crowded = [
        *mesh.stop_beam[mesh.first_stop[:-1]][np.diff(mesh.first_stop) < 2],
        *mesh.element_beam[mesh.element_length < mesh.layout.tolerance / 2],
    ]
    if crowded:
        beam = mesh.layout.beams[crowded[0]]
        fault = f"the joints on beam '{beam.name}' lie too close to be told apart"
        raise InputError(fault, "Make the beams meet at one point, or change joint_tolerance.", beam.field)


def _refuse_repeated_pillars(mesh: Mesh) -> None:
    seen: dict[int, int] = {}
    for number, joint in enumerate(mesh.pillar_joint.tolist(), 1):
        if seen.setdefault(joint, number) != number:
            fault = f"pillars {seen[joint]} and {number} both stand at {point_text(mesh.joints[joint])}"
            raise InputError(fault, "Remove one.", f"{mesh.layout.pillars[number - 1].field}.at")


def _too_many_joints() -> InputError:
    remedy = "Model a part of the structure, or leave out the small stiffeners."
    return InputError(f"the beams make more than {MOST_JOINTS:,} joints", remedy, "beams")


def beams_beside(mesh: Mesh, counted: Flags) -> tuple[Floats, Ints]:
    """To the left and to the right of each element's middle: the distance to the next beam, and that beam.

    `counted[i, j]` says whether beam j counts as a neighbour of beam i. With none, the distance is infinite.
    """
    layout = mesh.layout
    sines = np.abs(cross(layout.directions[:, None], layout.directions))
    return _first_hits(mesh, layout.tips, counted & (sines < SIDE_BY_SIDE), layout.tolerance)


def edges_beside(mesh: Mesh, sides: Floats) -> tuple[Floats, Ints]:
    """Likewise for the sides of a polygon. A side that the element lies on is passed over."""
    return _first_hits(
        mesh, sides, np.ones((len(mesh.layout.beams), len(sides)), bool), mesh.layout.tolerance
    )


def points_beside(mesh: Mesh, share: float) -> Floats:
    """Just to the left and to the right of each element, at this share of its length."""
    layout = mesh.layout
    points = layout.point(mesh.element_beam, mesh.element_stations[:, 0] + share * mesh.element_length)
    aside = 3 * layout.tolerance * normal(layout.directions[mesh.element_beam])
    return np.stack([points + aside, points - aside])


def _first_hits(mesh: Mesh, lines: Floats, counted: Flags, least: float) -> tuple[Floats, Ints]:
    layout, count = mesh.layout, len(mesh.element_beam)
    distances, hits = np.full((2, count), np.inf), np.zeros((2, count), np.intp)
    for beam in np.flatnonzero(counted.any(axis=1)).tolist():
        own, others = mesh.elements_of(beam), np.flatnonzero(counted[beam])
        offsets, direction = lines[others] - layout.starts[beam], layout.directions[beam]
        along, across = offsets @ direction, offsets @ normal(direction)
        with np.errstate(all="ignore"):
            shares = (mesh.element_stations[own].mean(axis=1)[:, None] - along[:, 0]) / np.diff(along)[:, 0]
            levels = across[:, 0] + shares * np.diff(across)[:, 0]
        levels = np.stack([levels, -levels])
        levels = np.where((shares >= 0) & (shares <= 1) & (levels > least), levels, np.inf)
        distances[:, own], hits[:, own] = levels.min(axis=-1), others[levels.argmin(axis=-1)]
    return distances, hits
