"""The three freedoms of each joint: which are held, how they strain the structure, and whether it stands.

A joint's freedoms are its deflection, and its slopes along and across the first beam that meets it.
"""

from functools import cached_property

import numpy as np
from scipy.sparse import block_array, coo_array, csr_array, eye_array, vstack

from designopt.errors import InputError
from designopt.model.arrays import Flags, Floats, Ints

from ...cad.plane import cross
from ...structural.banded import narrow_order, softest_motion
from .geometry import point_text
from .mesh import WIDEST_KINK, Mesh, link

NEAR_MISS = 50  # tolerances


class Freedoms:
    """Numbers the freedoms for a narrow band. `torsional` marks the beams that resist twisting."""

    def __init__(self, mesh: Mesh, torsional: Flags) -> None:
        self.mesh, self.torsional = mesh, torsional
        directions = mesh.layout.directions[mesh.stop_beam]
        axes = directions[mesh.joint_stop][mesh.stop_joint]
        cosines, sines = (axes * directions).sum(axis=1), cross(axes, directions)
        # For each stop: the beam's own slope and twist, in terms of its joint's two slopes.
        self.along, self.across = np.column_stack([cosines, sines]), np.column_stack([-sines, cosines])
        beams, pillars = mesh.layout.beams, mesh.layout.pillars
        self.spring_ends: Ints = np.argwhere([[end.stiffness > 0 for end in beam.ends] for beam in beams])
        self.elastic_pillars = np.flatnonzero(
            [pillar.group is not None or np.isfinite(pillar.stiffness) for pillar in pillars]
        )
        rotational = [beams[beam].ends[end].stiffness for beam, end in self.spring_ends]
        self.spring_stiffness = np.array(rotational + [pillars[at].stiffness for at in self.elastic_pillars])
        self.supported = self._supported()
        self.bearing: Flags = self.supported[:, 0].copy()  # the joints on a support, rigid or elastic
        self.bearing[mesh.pillar_joint] = True
        self.held = self.supported.copy()
        self.held[self._idle_twists(), 2] = True
        self.free = self._band_order()

    @cached_property
    def element_spans(self) -> Floats:
        """The length of each element's beam between the supports, or beam ends, to either side of it.

        A crossing beam is no support, and an overhang counts at its own length. A beam may state its span.
        """
        mesh = self.mesh
        first, last = mesh.bays(self.bearing[mesh.stop_joint])
        between = mesh.stop_station[last] - mesh.stop_station[first]
        stated = np.array([beam.span or 0.0 for beam in mesh.layout.beams])[mesh.element_beam]
        return np.where(stated > 0, stated, between)

    def strains(self) -> csr_array:
        """Rows for every element's bend, then its shear, then its twist; then for the springs.

        These are the natural modes of a beam (Argyris), whose stiffnesses do not couple.
        """
        mesh = self.mesh
        first, second = mesh.element_stops.T
        half = mesh.element_length[:, None] / 2
        bend = self.at_stops(first, 0, self.along[first]) - self.at_stops(second, 0, self.along[second])
        shear = self.at_stops(second, 1, -half * self.along[second])
        shear -= self.at_stops(first, 1, half * self.along[first])
        twist = self.at_stops(second, 0, self.across[second]) - self.at_stops(first, 0, self.across[first])
        return _stacked([bend, shear, twist, self.springs()])

    def springs(self) -> csr_array:
        """Rows for the rotation of each spring, then for the shortening of each elastic pillar."""
        mesh = self.mesh
        beams, ends = self.spring_ends.T
        stops = mesh.first_stop[beams + ends] - ends
        pillars = mesh.joint_stop[mesh.pillar_joint[self.elastic_pillars]]
        sinking = self.at_stops(pillars, 1, np.zeros((len(pillars), 2)))
        return _stacked([self.at_stops(stops, 0, self.along[stops]), sinking])

    def at_stops(self, stops: Ints, deflection: float, slopes: Floats) -> csr_array:
        """A row for each stop, which weighs the three freedoms of its joint."""
        weights = np.column_stack([np.full(len(stops), float(deflection)), slopes])
        columns = 3 * self.mesh.stop_joint[stops, None] + np.arange(3)
        entries = (weights.ravel(), (np.arange(len(stops)).repeat(3), columns.ravel()))
        return coo_array(entries, shape=(len(stops), self.supported.size)).tocsr()

    def _supported(self) -> Flags:
        mesh = self.mesh
        kinds = np.array([[end.kind for end in beam.ends] for beam in mesh.layout.beams])
        rigid = np.delete(mesh.pillar_joint, self.elastic_pillars)
        held = np.zeros((len(mesh.joints), 3), bool)
        held[mesh.end_joints[kinds != "free"], 0] = held[rigid, 0] = True
        held[mesh.end_joints[kinds == "fixed"]] = True
        return held

    def _idle_twists(self) -> Ints:
        """One joint of each straight run that is free to spin. No load turns it, so to hold it is exact."""
        mesh, layout = self.mesh, self.mesh.layout
        shortest = np.full(len(mesh.joints), np.inf)
        np.minimum.at(shortest, mesh.stop_joint, layout.lengths[mesh.stop_beam])
        kink = np.minimum(4 * layout.tolerance / shortest, WIDEST_KINK)
        anchored = self.supported[:, 2].copy()
        anchored[mesh.stop_joint[np.abs(self.along[:, 1]) > kink[mesh.stop_joint]]] = True
        first, second = mesh.element_joints[self.torsional[mesh.element_beam]].T
        runs = link(first, second, len(mesh.joints))
        return np.delete(np.unique(runs, return_index=True)[1], runs[anchored])

    def _band_order(self) -> Ints:
        """The free freedoms, with the joints in the best of three orders."""
        mesh = self.mesh
        first, second = mesh.element_joints.T
        graph = coo_array((np.ones(len(first)), (first, second)), shape=(len(mesh.joints),) * 2).tocsr()
        x, y = np.round(mesh.joints / mesh.layout.tolerance).T
        best = narrow_order(graph, np.lexsort((x, y)), np.lexsort((y, x)))
        freedoms: Ints = (3 * best[:, None] + np.arange(3))[~self.held[best]]
        return freedoms


def _stacked(blocks: list[csr_array]) -> csr_array:
    rows = csr_array(vstack(blocks))
    rows.eliminate_zeros()
    return rows


def refuse_mechanisms(freedoms: Freedoms) -> None:
    mesh = freedoms.mesh
    joined = (np.bincount(mesh.stop_joint) > 1) | freedoms.bearing
    for index in np.flatnonzero(np.bincount(mesh.stop_beam, joined[mesh.stop_joint]) == 0):
        beam = mesh.layout.beams[index]
        remedy = "Make it meet another beam, hold its ends, or remove it."
        raise InputError(f"beam '{beam.name}' touches nothing", remedy, beam.field)
    if not freedoms.bearing.any():
        remedy = 'Give some beams "pinned" or "fixed" ends, or add pillars.'
        raise InputError("the structure has no support", remedy, "beams")
    if (stop := _loose_stop(freedoms)) is not None:
        beam, place = mesh.layout.beams[mesh.stop_beam[stop]], mesh.joints[mesh.stop_joint[stop]]
        hint = (
            "" if freedoms.torsional.all() else " A section with no torsion constant does not resist twist."
        )
        fault = f"the structure is a mechanism: beam '{beam.name}' is free to drop at {point_text(place)}"
        raise InputError(fault, f"Hold or fix an end, or add a pillar.{hint}", beam.field)


def layout_warnings(freedoms: Freedoms) -> list[str]:
    mesh = freedoms.mesh
    return [*_first_of(_propping_ends(mesh)), *_first_of(_near_misses(mesh)), *_torsion_reliance(freedoms)]


def _loose_stop(freedoms: Freedoms) -> int | None:
    """The stop that moves most in a motion that strains nothing, if there is such a motion.

    The test is on the geometry alone, with each beam rigid, so that neither the sizes of a design nor the
    lengths of elements can blur it. A lever arm within the joint tolerance holds nothing.
    """
    mesh = freedoms.mesh
    misfits = _rigid_misfits(freedoms)
    threshold = float(np.clip(mesh.layout.tolerance / mesh.layout.extent, 1e-6, 1e-4)) / 2
    misfit, motion = softest_motion(misfits, eye_array(misfits.shape[1]), 0.1 * threshold**2)
    if misfit > threshold:
        return None
    movement = np.zeros(freedoms.held.size)
    movement[freedoms.free] = motion[: len(freedoms.free)]
    return int(np.abs(movement[3 * mesh.stop_joint]).argmax())


def _rigid_misfits(freedoms: Freedoms) -> csr_array:
    """The gaps between the joints and rigid beams, each with its own deflection, slope and twist."""
    mesh, layout = freedoms.mesh, freedoms.mesh.layout
    stops = np.arange(len(mesh.stop_beam))
    twisted = stops[freedoms.torsional[mesh.stop_beam]]

    def of_beams(weights: Floats) -> csr_array:
        return coo_array((weights, (stops, mesh.stop_beam))).tocsr()

    same = of_beams(np.ones(len(stops)))
    lever = of_beams((mesh.stop_station - layout.lengths[mesh.stop_beam] / 2) / layout.extent)
    twist = same[twisted][:, np.flatnonzero(freedoms.torsional)]
    free = freedoms.free
    blocks = [
        [freedoms.at_stops(stops, 1, 0 * freedoms.along)[:, free], same, lever, None],
        [freedoms.at_stops(stops, 0, freedoms.along)[:, free], None, same, None],
        [freedoms.at_stops(twisted, 0, freedoms.across[twisted])[:, free], None, None, twist],
        [freedoms.springs()[:, free], None, None, None],
    ]
    return csr_array(block_array(blocks))


def _torsion_reliance(freedoms: Freedoms) -> list[str]:
    mesh = freedoms.mesh
    stop = _loose_stop(Freedoms(mesh, np.zeros_like(freedoms.torsional)))
    if stop is None:
        return []
    name = mesh.layout.beams[mesh.stop_beam[stop]].name
    return [
        f"Beam '{name}' is held up only by the torsion of other beams, and torsional stress is not checked."
    ]


def _propping_ends(mesh: Mesh) -> list[str]:
    """A held end part-way along another beam props that beam too, which is seldom meant."""
    beams = mesh.layout.beams
    inner = ~mesh.is_end
    passing = dict(zip(mesh.stop_joint[inner].tolist(), mesh.stop_beam[inner].tolist(), strict=True))
    return [
        f"The {end.kind} end of beam '{beam.name}' at {point_text(mesh.joints[joint])} is a rigid support "
        f"under beam '{beams[passing[joint]].name}' too. If it only rests on that beam, make it \"free\"."
        for beam, joints in zip(beams, mesh.end_joints.tolist(), strict=True)
        for end, joint in zip(beam.ends, joints, strict=True)
        if end.kind != "free" and joint in passing
    ]


def _near_misses(mesh: Mesh) -> list[str]:
    layout, warnings = mesh.layout, []
    alone = np.bincount(mesh.stop_joint)[mesh.end_joints] == 1
    for index, end in np.argwhere(alone):
        distances = layout.project(layout.tips[index, end][None])[1][0]
        own_joints = mesh.stop_joint[mesh.stops_of(index)]
        distances[mesh.stop_beam[np.isin(mesh.stop_joint, own_joints)]] = np.inf
        if distances.min() <= NEAR_MISS * layout.tolerance:
            warnings.append(
                f"Beam '{layout.beams[index].name}' stops {distances.min():.3g} short of beam "
                f"'{layout.beams[int(distances.argmin())].name}' and is not joined to it. "
                "To join them, correct the coordinates or give a larger joint_tolerance."
            )
    return warnings


def _first_of(warnings: list[str]) -> list[str]:
    if len(warnings) < 2:
        return warnings
    return [f"{warnings[0]} There are {len(warnings)} such ends in all."]
