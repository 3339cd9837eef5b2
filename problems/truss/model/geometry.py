"""The geometry of a truss: its nodes, whose coordinates may be formulae, and its members and groups."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from designopt.errors import InputError, suggestion
from designopt.inputs.formula.parser import parse
from designopt.inputs.names import Names, shown
from designopt.inputs.quantities import LARGEST, SMALLEST
from designopt.model.arrays import Flags, Floats, Ints
from designopt.model.space import DesignSpace
from designopt.plugin import Variable

from ...structural.banded import narrow_order
from .schema import TrussCase
from .supports import AXES, TrussSupports

COINCIDENT = 1e-7  # of the size of the whole truss
TRIAL_SHAPES = 12
DIFFERENCE_STEP = 1e-5  # of a variable's range


class Framework:
    """`parting` turns the unknowns into the movement of each member's second end against its first.

    `stretch` turns them into the members' elongations, at these `coordinates`.
    """

    def __init__(self, case: TrussCase, coordinates: Floats) -> None:
        self.nodes, self.members = Names("node", case.nodes), Names("member", case.members)
        self.coordinates, self.dimensions = coordinates, coordinates.shape[1]
        for node in np.flatnonzero(~(np.abs(coordinates) <= LARGEST).all(axis=1))[:1].tolist():
            remedy = "Look for a division by zero or the root of a negative, within the ranges of [shape]."
            raise InputError("its formula has no finite value", remedy, f"nodes.{self.nodes[node]}")
        self.size = float(np.ptp(self.coordinates, axis=0).max())
        self.ends = self._ends(case.members)
        self.lengths: Floats = np.linalg.norm(self.spans(coordinates), axis=1)
        self._refuse_zero_lengths()
        self._refuse_coincident_nodes()
        self.cosines: Floats = self.spans(coordinates) / self.lengths[:, None]
        self.groups, self.group_of = self._groups(case.groups)
        self.group_names = [self.groups[group] for group in self.group_of.tolist()]  # by member
        rows = np.arange(len(self.members))
        self.membership = sparse.csr_array((np.ones(len(rows)), (rows, self.group_of)))
        self.tension_only: Flags = np.zeros(len(rows), bool)
        for name in case.tension_only or ():
            self.tension_only[self.members_named(name, "tension_only")] = True
        # Member by node: -1 at its first end and +1 at its second.
        self.incidence = sparse.csr_array(
            (np.tile([-1.0, 1.0], len(rows)), (rows.repeat(2), self.ends.ravel()))
        )
        self.incidence.resize(len(rows), len(self.nodes))
        self.supports = TrussSupports(case.supports, self.nodes, self.dimensions)
        self.unknowns = len(self.supports.owners)
        turns = case.shape or any(size.removable for size in (case.sizing, *case.sizing.groups.values()))
        self._order_unknowns(np.ones_like(self.cosines) if turns else np.abs(self.cosines))
        self.parting = self._parting()
        self.gathering = sparse.csr_array(self.parting.T)
        self.stretch = _along(self.cosines, self.parting)

    def spans(self, points: Floats) -> Floats:
        """Of vectors at the nodes (the last two axes), each member's second less its first."""
        return points.take(self.ends[:, 1], axis=-2) - points.take(self.ends[:, 0], axis=-2)

    def members_named(self, name: str, field: str) -> Ints:
        """A member, or those of a group."""
        member, group = self.members.find(name), self.groups.find(name)
        if group is None:
            if member is None:
                remedy = suggestion(name, [*self.groups.names, *self.members.names])
                raise InputError(f"there is no member or group {shown(name)}", remedy, field)
            return np.array([member])
        members = np.flatnonzero(self.group_of == group)
        if member is not None and members.tolist() != [member]:
            raise InputError(f"{shown(name)} names both a member and a group", "Rename one.", field)
        return members

    def component_name(self, component: int) -> str:
        node, axis = divmod(component, self.dimensions)
        return f"node {self.nodes[node]}, {AXES[axis]}"

    def member_name(self, member: int) -> str:
        name, group = self.members[member], self.group_names[member]
        return f"member {name}" if name == group else f"member {name} ({group})"

    def at_nodes(self, values: Floats) -> Floats:
        """Values of the unknowns (the last axis) as a vector at each node."""
        spread = self.supports.basis @ values.reshape(-1, self.unknowns).T
        return np.reshape(spread.T, (*values.shape[:-1], *self.coordinates.shape))

    def greatest_by_group(self, values: Floats) -> Floats:
        """Of values by member."""
        greatest = np.full(len(self.groups), -np.inf)
        np.maximum.at(greatest, self.group_of, values)
        return greatest

    def groups_with(self, members: Flags) -> Flags:
        """The groups that have any of these members."""
        return np.bincount(self.group_of[members], minlength=len(self.groups)) > 0

    def _ends(self, members: dict[str, tuple[str, str]]) -> Ints:
        joining: dict[frozenset[int], str] = {}
        ends = []
        for name, pair in members.items():
            ends.append([self.nodes.index(node, f"members.{name}") for node in pair])
            earlier = joining.setdefault(frozenset(ends[-1]), name)
            if earlier != name:
                fault = f"it repeats member {earlier}, between nodes {pair[0]} and {pair[1]}"
                raise InputError(fault, "Remove one of them, or correct its nodes.", f"members.{name}")
        return np.array(ends, np.intp)

    def _refuse_zero_lengths(self) -> None:
        shortest = int(self.lengths.argmin())
        if self.lengths[shortest] <= max(COINCIDENT * self.size, SMALLEST):
            first, second = (self.nodes[end] for end in self.ends[shortest])
            same = first == second
            cause = f"both ends are node {first}" if same else f"nodes {first} and {second} coincide"
            fault = f"the member has zero length, for a truss {self.size:g} across: {cause}"
            remedy = "Join two nodes that stand apart, or correct the coordinates."
            raise InputError(fault, remedy, f"members.{self.members[shortest]}")

    def _refuse_coincident_nodes(self) -> None:
        """Close nodes are neighbours, or nearly, in their order along a skew line."""
        skew = np.array([0.7549, 0.5698, 0.3247])[: self.dimensions]
        order = np.argsort(self.coordinates @ skew, kind="stable")
        ordered, reach = self.coordinates[order], COINCIDENT * self.size
        for apart in range(1, min(len(order), 200)):
            gaps = np.linalg.norm(ordered[apart:] - ordered[:-apart], axis=1)
            if gaps.min() <= reach:
                first, second = (self.nodes[n] for n in sorted(order[[gaps.argmin(), gaps.argmin() + apart]]))
                remedy = "Merge the two nodes, or correct the coordinates."
                raise InputError(f"it coincides with node {first}", remedy, f"nodes.{second}")

    def _groups(self, listed: dict[str, list[str]]) -> tuple[Names, Ints]:
        names, group_of = list(listed), np.full(len(self.members), -1, np.intp)
        for group, (name, members) in enumerate(listed.items()):
            for given in members:
                member = self.members.index(given, f"groups.{name}")
                if group_of[member] >= 0:
                    fault = f"member {given} is already in group {names[group_of[member]]}"
                    raise InputError(fault, "List each member once, in one group.", f"groups.{name}")
                group_of[member] = group
        for member in np.flatnonzero(group_of < 0).tolist():
            name = self.members[member]
            if name in listed:
                fault = f"member {name} is in no group, so it would be a second group of this name"
                raise InputError(fault, "Rename the group, or put the member in one.", f"groups.{name}")
            group_of[member] = len(names)
            names.append(name)
        return Names("group", names), group_of

    def _parting(self) -> sparse.csr_array:
        by_component = sparse.kron(self.incidence, sparse.eye_array(self.dimensions), "csr")
        return sparse.csr_array(by_component @ self.supports.basis)

    def _order_unknowns(self, couplings: Floats) -> None:
        """For a narrow band. `couplings` are above zero for each axis along which a member may lie."""
        reach = _along(couplings, abs(self._parting()))
        order = narrow_order((reach.T @ reach).tocsr(), np.arange(self.unknowns), symmetric=True)
        self.supports.reorder(order)


def _along(directions: Floats, parting: sparse.csr_array) -> sparse.csr_array:
    dimensions = directions.shape[1]
    columns = np.arange(directions.size)
    matrix = sparse.csr_array((directions.ravel(), (columns // dimensions, columns))) @ parting
    matrix.eliminate_zeros()
    return sparse.csr_array(matrix)


class TrussShape:
    """Arrays of values have a row for each design and a column for each shape variable."""

    def __init__(self, case: TrussCase) -> None:
        self.given = points = _points(case.nodes)
        self._fixed = np.array([[0.0 if isinstance(part, str) else part for part in row] for row in points])
        written = {
            place: part
            for place, part in enumerate(p for row in points for p in row)
            if isinstance(part, str)
        }
        texts = {text: position for position, text in enumerate(dict.fromkeys(written.values()))}
        self._formulae = [parse(text, case.shape) for text in texts]
        self._places = np.array(list(written), np.intp)
        self._formula_of = np.array([texts[text] for text in written.values()], np.intp)
        self.names = list(case.shape)
        used = {name for formula in self._formulae for name in formula.names}
        for name in self.names:
            if name not in used:
                remedy = 'Write a coordinate as a formula of it, as in [4, "rise"], or remove it.'
                raise InputError("no node's coordinate uses this name", remedy, f"shape.{name}")
        self._space = DesignSpace(
            [choice.variable(name, relaxable=True) for name, choice in case.shape.items()]
        )
        self.varies = bool(self._space.span.any())

    def trials(self) -> Iterator[Floats]:
        """The middle of the ranges; then other values, for where nodes meet or fall in line there."""
        yield self._space.decode(np.full(len(self.names), 0.5))
        if self.varies:
            yield from self._space.decode(np.random.default_rng(0).random((TRIAL_SHAPES, len(self.names))))

    def variables(self, values: Floats) -> list[Variable]:
        """One that moves the nodes in proportion is a length. An angle or a ratio has no unit."""
        slopes, nearby = self.slopes(values), values + 0.01 * np.diag(self._space.span)
        variables = list(self._space.variables)
        for column, variable in enumerate(variables):
            linear = np.allclose(self.slopes(nearby[column])[column], slopes[column], atol=1e-6)
            if not linear or np.abs(slopes[column]).max() > 2.001:
                variables[column] = replace(variable, unit="")
        return variables

    def coordinates(self, values: Floats) -> Floats:
        """Of shape (designs, nodes, dimensions); not finite where a formula has no value."""
        named = dict(zip(self.names, values.T, strict=True))
        results = np.empty((len(self._formulae), len(values)))
        with np.errstate(all="ignore"):
            for result, formula in zip(results, self._formulae, strict=True):
                result[:] = formula.evaluate(named)
        coordinates = np.tile(self._fixed.ravel(), (len(values), 1))
        coordinates[:, self._places] = results[self._formula_of].T
        return coordinates.reshape(len(values), *self._fixed.shape)

    def slopes(self, values: Floats) -> Floats:
        """How each variable (a row) moves the nodes, by central differences of the formulae alone."""
        steps = (
            DIFFERENCE_STEP * (self._space.span + DIFFERENCE_STEP * np.abs(values))
            + (self._space.span == 0) * DIFFERENCE_STEP
        )
        above, below = np.split(self.coordinates(values + np.vstack([np.diag(steps), -np.diag(steps)])), 2)
        return np.nan_to_num((above - below) / (2 * steps[:, None, None]))  # type: ignore[no-any-return]


def _points(nodes: dict[str, list[float | str]]) -> list[list[float | str]]:
    first, dimensions = next((name, len(point)) for name, point in nodes.items())
    for name, point in nodes.items():
        if len(point) not in (2, 3) or len(point) != dimensions:
            other = f", but node {first} has {dimensions}" if name != first else ""
            remedy = "Give every node [x, y] for a plane truss, or [x, y, z] for a space truss."
            raise InputError(f"it has {len(point)} coordinates{other}", remedy, f"nodes.{name}")
    return list(nodes.values())
