"""Load cases and their factored combinations: forces, self weight, loads along members, imposed strains."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeVar

import numpy as np
from scipy import sparse

from designopt.errors import InputError
from designopt.inputs.names import shown
from designopt.inputs.units.dimensions import Units
from designopt.model.arrays import Flags, Floats, Ints

from ...structural.banded import apply
from ...structural.combinations import Combinations
from .geometry import Framework
from .schema import LoadCaseTable, PointLoadTable, TrussCase
from .sizing import GroupMaterials
from .supports import AXES, vector

MOST_MEMBER_FORCES = 2_000_000

Value = TypeVar("Value")


class MemberLoad(NamedTuple):
    """A force `at` this fraction of the member from its first node; or with none, a force per length."""

    case: int
    member: int
    force: Floats
    at: float | None


class TrussLoading:
    """Arrays run over every load case and then every combination. `gravity` is a multiple of g.

    `forces` include the point loads on members, which reach their nodes by the lever rule.
    """

    def __init__(self, case: TrussCase, frame: Framework, materials: GroupMaterials, units: Units) -> None:
        self.frame, self.weight_of_mass = frame, units.gravity
        self.combinations = combined = Combinations(case.loads, case.combinations)
        self.basic, self.cases, self.factors = combined.basic, combined.cases, combined.factors
        if len(self.cases) * max(len(frame.members), len(frame.nodes)) > MOST_MEMBER_FORCES:
            fault = f"the members times the load cases come to more than {MOST_MEMBER_FORCES:,}"
            raise InputError(fault, "Keep the load cases that can govern.", "loads")
        self.densities: Floats = materials.densities[frame.group_of]
        self.halves = sparse.csr_array(abs(frame.incidence).T / 2)  # node by member
        self.added_masses = np.zeros(len(frame.nodes))
        self.anchored: Flags = np.zeros(len(frame.nodes), bool)  # a node that may not be dropped
        for node, mass in frame.nodes.indexed(case.masses, "masses").items():
            self.added_masses[node], self.anchored[node] = mass, True
        self.member_loads: list[MemberLoad] = []
        count, members = len(self.basic), len(frame.members)
        forces, settlements = np.zeros((2, count, *frame.coordinates.shape))
        gravity = np.zeros((count, frame.dimensions))
        line_loads = np.zeros((count, members, frame.dimensions))
        temperatures, misfits = np.zeros((2, count, members))
        for row, (name, load) in enumerate(case.loads.items()):
            field = f"loads.{name}"
            forces[row], gravity[row] = self._at_nodes(load.forces, field), self._gravity(load, field)
            self.anchored[list(frame.nodes.indexed(load.forces, field))] = True
            settlements[row] = self._settlements(load, f"{field}.settlement")
            temperatures[row] = self._by_member(load.temperature, f"{field}.temperature")
            misfits[row] = self._by_member(load.lack_of_fit, f"{field}.lack_of_fit")
            self.member_loads += self._member_loads(row, load, f"{field}.member_loads")
        self.carrying: Flags = np.isin(np.arange(members), [load.member for load in self.member_loads])
        for row, member, force, at in self.member_loads:
            if at is None:
                line_loads[row, member] += force
            else:
                forces[row, frame.ends[member]] += np.outer([1 - at, at], force)
        heated = frame.groups_with(np.count_nonzero(temperatures, axis=0) > 0)
        materials.require("thermal_expansion", materials.expansions, heated, "a change of temperature")
        self.forces, self.gravity, self.line_loads, self.settlements, self.temperatures, self.misfits = (
            np.tensordot(self.factors, values, 1)
            for values in (forces, gravity, line_loads, settlements, temperatures, misfits)
        )
        self.thermal_strains: Floats = self.temperatures * np.nan_to_num(materials.expansions)[frame.group_of]
        self.weighed, self.spread = bool(self.gravity.any()), bool(self.line_loads.any())
        self.imposed: Flags = self.settlements.any(axis=(1, 2)) | self.thermal_strains.any(axis=1)
        self.imposed |= self.misfits.any(axis=1)

    def nodal(self, areas: Floats, lengths: Floats) -> Floats:
        """The loads for these areas and lengths by member, of shape (designs, cases, nodes, dimensions)."""
        added = self.weight_of_mass * self.added_masses[:, None] * self.gravity[:, None, :]
        return self.forces + added + self.carried(areas, lengths)  # type: ignore[no-any-return]

    def carried(self, areas: Floats, lengths: Floats) -> Floats:
        """What the members hand to their nodes, half to each. It is linear in the lengths."""
        weights = self.weight_of_mass * apply(self.halves, (self.densities * areas * lengths)[:, None])
        loads: Floats = weights[..., None] * self.gravity[:, None, :]
        for axis in range(self.frame.dimensions if self.spread else 0):
            loads[..., axis] += apply(self.halves, self.line_loads[..., axis] * lengths[:, None])
        return loads

    def weight_slopes(self, case: int, lengths: Floats) -> sparse.csr_array:
        """Unknown by group: the load that a unit area adds in one load case."""
        lumps = self.halves * (self.weight_of_mass * self.densities * lengths) @ self.frame.membership
        return sparse.csr_array(self.frame.supports.basis.T @ sparse.kron(lumps, self.gravity[case, :, None]))

    def _at_nodes(self, vectors: Mapping[str, list[float]], field: str) -> Floats:
        frame, spread = self.frame, np.zeros(self.frame.coordinates.shape)
        for node, parts in frame.nodes.indexed(vectors, field).items():
            spread[node] = vector(parts, frame.dimensions, f"{field}.{frame.nodes[node]}")
        return spread

    def _settlements(self, load: LoadCaseTable, field: str) -> Floats:
        settlements = self._at_nodes(load.settlement or {}, field)
        for node, axis in np.argwhere((settlements != 0) & ~self.frame.supports.reacts)[:1].tolist():
            fault = f"no support acts on this node in {AXES[axis]}, so none can move it"
            raise InputError(fault, "Give 0 there, or add the support.", f"{field}.{self.frame.nodes[node]}")
        return settlements

    def _chosen(self, table: Mapping[str, Value], field: str) -> Iterator[tuple[Ints, Value, str]]:
        for name, value in table.items():
            yield self.frame.members_named(name, f"{field}.{name}"), value, f"{field}.{name}"

    def _by_member(self, given: Mapping[str, float] | float | None, field: str) -> Floats | float:
        if not isinstance(given, Mapping):
            return given or 0.0
        values = np.full(len(self.frame.members), np.nan)
        for members, value, place in self._chosen(given, field):
            if not np.isnan(values[members]).all():
                raise InputError("a member has a value already", "Name it, or its group, once.", place)
            values[members] = value
        return np.nan_to_num(values)  # type: ignore[no-any-return]

    def _member_loads(self, row: int, load: LoadCaseTable, field: str) -> Iterator[MemberLoad]:
        for members, given, place in self._chosen(load.member_loads or {}, field):
            parts, at = (given.force, given.at) if isinstance(given, PointLoadTable) else (given, None)
            force = vector(parts, self.frame.dimensions, place)
            yield from (MemberLoad(row, member, force, at) for member in members.tolist())

    def _gravity(self, load: LoadCaseTable, field: str) -> Floats:
        """`true` or a factor acts down the last axis; "-x" names another; a vector is in g."""
        given, field, axes = load.self_weight, f"{field}.self_weight", AXES[: self.frame.dimensions]
        if isinstance(given, list):
            return vector(given, len(axes), field)
        gravity = np.zeros(len(axes))
        if isinstance(given, bool | float):
            gravity[-1] -= given
        elif signed := re.fullmatch(rf"([-−+]) ?([{axes}])", given.casefold()):
            gravity[axes.index(signed[2])] = 1.0 if signed[1] == "+" else -1.0
        else:
            remedy = (
                f'Write true, a signed direction such as "-{axes[-1]}", or a vector of accelerations in g.'
            )
            raise InputError(f"{shown(given)} does not say which way gravity acts", remedy, field)
        return gravity
