"""The three freedoms of each joint: which are held, and how they strain the elements and springs.

A joint's freedoms are its deflection, and its slopes along and across the first beam that meets it.
"""

from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csr_array, vstack

from designopt.model.arrays import Flags, Floats, Ints

from ...cad.plane import cross
from ...structural.banded import narrow_order
from .mesh import WIDEST_KINK, Mesh, link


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
