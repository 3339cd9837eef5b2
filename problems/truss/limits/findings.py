"""One design analysed in full, for the result and the report."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from designopt.model.arrays import Flags, Floats, Ints
from designopt.plugin import Check

from ..analysis.solver import TrussAnalysis
from ..analysis.statics import ACCURACY
from .criteria import StabilityLimit
from .given import TrussLimits


class MemberUse(NamedTuple):
    limit: str
    case: int
    stress: float
    capacity: float
    utilisation: float


class TrussFindings:
    """Arrays have the load cases on their first axis, and run over removed members and dropped nodes too.

    `members` and `nodes` list those that remain. Only a design that is `sound` has forces.
    """

    def __init__(self, limits: TrussLimits, analysis: TrussAnalysis, design: Floats) -> None:
        self.limits, self.analysis, self.model = limits, analysis, limits.model
        self.frame, self.loading = limits.frame, limits.loading
        with np.errstate(all="ignore"):
            self.solution = analysis.solve(np.array([design], float), in_full=True)
        batch, groups = self.solution.batch, len(self.frame.groups)
        self.areas: Floats = batch.designs[0, :groups]  # by group
        self.lengths: Floats = batch.bars.lengths[0]
        self.coordinates: Floats = self.model.shape.coordinates(batch.designs[:, groups:])[0]
        self.present: Flags = batch.present[0]
        self.members: Ints = np.flatnonzero(self.present)
        self.nodes: Ints = np.flatnonzero(~batch.dropped[0])
        self.size = float(np.ptp(self.coordinates, axis=0).max())
        self.member_masses: Floats = self.loading.densities * batch.areas[0] * self.lengths
        self.mass = float(analysis.masses(batch)[0])
        self.mechanism = bool(self.solution.mechanisms(limits.checked)[0])
        self.sound = not self.mechanism and bool(self.solution.errors[0] <= ACCURACY)
        self.slack = np.zeros((len(self.loading.cases), len(self.frame.members)), bool)
        self.collapsed = np.zeros(len(self.loading.cases), bool)
        if self.solution.slack:
            self.slack, self.collapsed, _ = self.solution.slack[0]
        self.cases: Ints = np.flatnonzero(~self.collapsed)  # those that have an answer

    def checks(self) -> list[Check]:
        limits, solution = self.limits.limit_set, self.solution
        if self.sound:
            return limits.checks(solution)
        if solution.softness and not solution.softness[0].ratio:
            stability = next(limit for limit in limits.limits if isinstance(limit, StabilityLimit))
            return limits.checks_of(stability, solution)
        if self.mechanism:
            case = self.loading.cases[int((self.collapsed & self.limits.checked).argmax())]
            working = (
                f"Under {case} the truss is a mechanism, once its tension-only members have gone slack.",
            )
            return [Check("stability", 0.0, 1.0, np.inf, "", case, "", working)]
        return [_inaccuracy(float(solution.errors[0]))]

    @cached_property
    def stresses(self) -> Floats:
        return np.where(self.slack | self.collapsed[:, None], 0.0, self.solution.response.stresses[0])

    @cached_property
    def forces(self) -> Floats:
        return self.stresses * self.areas[self.frame.group_of]

    @cached_property
    def displacements(self) -> Floats:
        moved = self.frame.at_nodes(self.solution.response.displacements[0]) + self.analysis.statics.settled
        return moved * ~(self.collapsed[:, None] | self.solution.batch.dropped)[..., None]

    @cached_property
    def loads(self) -> Floats:
        return self.loading.nodal(self.solution.batch.areas, self.lengths[None])[0]  # type: ignore[no-any-return]

    @cached_property
    def supported(self) -> Ints:
        return np.intersect1d(self.frame.supports.nodes, self.nodes)

    @cached_property
    def reactions(self) -> Floats:
        """What the supports apply, of shape (load cases, nodes, dimensions)."""
        pulls = self.forces[..., None] * self.solution.batch.bars.cosines
        resisted = np.array([self.frame.incidence.T @ own for own in pulls])
        return np.where(self.frame.supports.reacts, resisted - self.loads, 0.0)

    @cached_property
    def imbalances(self) -> Floats:
        """The resultant force or moment of the loads and reactions, as a fraction of their own sizes."""
        net, gross = self.loads + self.reactions, np.abs(self.loads) + np.abs(self.reactions)
        arms = (self.coordinates - self.coordinates.mean(axis=0)) / self.size
        turning = np.einsum("ni,cnj->cij", arms, net)
        moments = np.abs(turning - turning.transpose(0, 2, 1)).max(axis=(1, 2))
        worst = np.maximum(np.abs(net.sum(axis=1)).max(axis=1), moments)
        # An imposed strain may leave no reactions, so the forces that would hold it back count too.
        batch = self.solution.batch
        locked = self.analysis.statics.imposed_elongations(batch.bars) * self.analysis.axial_stiffnesses(
            batch
        )
        scale = gross.sum(axis=(1, 2)) + np.abs(locked[0]).max(axis=1) + np.finfo(float).tiny
        return np.where(self.collapsed, 0.0, worst / scale)

    @cached_property
    def governing(self) -> dict[int, MemberUse]:
        """For each member that has a limit, the one that it uses most."""
        found: dict[int, MemberUse] = {}
        for limit in self.limits.member_limits if self.sound else ():
            scope, batch = limit.scope, self.solution.batch
            ratios = limit.utilisations(self.solution)[0]
            cases, highest = scope.cases[ratios.argmax(axis=0)], ratios.max(axis=0)
            stresses = (self.solution.response.peaks(limit.sign)[0] * ~self.slack)[cases, scope.places]
            capacities = limit.capacities(batch.sizes, batch.bars.lengths)[0]
            for at, member in enumerate(scope.places.tolist()):
                if self.present[member] and (member not in found or highest[at] > found[member].utilisation):
                    found[member] = MemberUse(
                        limit.name,
                        cases.item(at),
                        stresses.item(at),
                        capacities.item(at),
                        max(0.0, highest.item(at)),
                    )
        return found

    @cached_property
    def utilisations(self) -> Floats:
        """Each member's highest; zero where it has no limit."""
        utilisations = np.zeros(len(self.frame.members))
        utilisations[list(self.governing)] = [found.utilisation for found in self.governing.values()]
        return utilisations

    def extras(self) -> dict[str, Any]:
        """The truss's own keys of the result."""
        extras: dict[str, Any] = {}
        nodes, members = self.frame.nodes.names, self.frame.members.names
        if self.model.changes:
            extras["coordinates"] = {nodes[node]: self.coordinates[node].tolist() for node in self.nodes}
            extras["removed"] = [members[member] for member in np.flatnonzero(~self.present)]
        if self.sound and self.loading.cases:
            extras |= {
                "member_forces": self._by_name(members, self.members, self.forces),
                "displacements": self._by_name(nodes, self.nodes, self.displacements),
                "reactions": self._by_name(nodes, self.supported, self.reactions),
                "imbalance": float(self.imbalances.max()),
            }
        if self.sound and self.solution.modes:
            extras["frequencies"] = self.frequencies.tolist()
        return extras

    @property
    def frequencies(self) -> Floats:
        """Of the modes that the remaining nodes have."""
        owners = self.frame.supports.owners // self.frame.dimensions
        return self.solution.frequencies[0, : np.isin(owners, self.nodes).sum()]

    def _by_name(self, names: tuple[str, ...], chosen: Ints, values: Floats) -> dict[str, dict[str, Any]]:
        keys = [names[index] for index in chosen.tolist()]
        return {
            self.loading.cases[case]: dict(zip(keys, values[case, chosen].tolist(), strict=True))
            for case in self.cases.tolist()
        }


def _inaccuracy(error: float) -> Check:
    """The failing check of a design whose stiffness matrix is too ill-conditioned to trust."""
    error = error if error < 1 else 1.0
    working = (
        f"The relative error of the analysis is about {error:.1g}, and at most {ACCURACY:g} is accepted.",
        "The areas differ too widely for the stresses to be known. Raise the smallest of them.",
    )
    return Check("accuracy of the analysis", error, ACCURACY, error / ACCURACY, working=working)
