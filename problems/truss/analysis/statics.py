"""Displacements and stresses by the direct stiffness method, their derivatives, and slack members.

Which tension-only members are slack is a linear complementarity problem with one solution. It is found by
block principal pivoting: change every member that is in the wrong state, and only the first of them where
that stops making progress.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from designopt.model.arrays import Flags, Floats, Ints

from ...structural.banded import Solve, apply
from ..model.geometry import Framework
from ..model.loading import TrussLoading
from .bars import Bars, BarSlopes, Stiffness, TrussBatch, along, gathered, partings

ACCURACY = 1e-10  # of the largest stress and the largest displacement in a load case
MOST_CORRECTIONS = 6
# With members slack a truss may sway freely until one is taut, so its displacements are less certain.
SLACK_SWAY = 1e-5
_TINY = np.full((1, 1), np.finfo(float).tiny)
SLACK_STIFFNESS = 1e-10  # of the member's own, so that a bay with every rod slack still has one position
NEGLIGIBLE_ELONGATION = 1e-12  # an elongation so small, beside the greatest, may be taken either way
MOST_SLACK_FORCE = 1e-6  # of the greatest force: beyond it the slack members are what carries the load
BLOCK_TRIES, MOST_PIVOTS = 3, 200


@dataclass(frozen=True)
class TrussResponse:
    """Arrays of shape (designs, load cases, unknowns or members). Tension is positive.

    A load along a member makes its stress differ from the mean by up to its entry in `swings`, which has
    no columns where there is no such load. For derivatives, the first axis runs over the variables.
    """

    displacements: Floats
    stresses: Floats
    swings: Floats

    @property
    def parts(self) -> tuple[Floats, Floats, Floats]:
        return self.displacements, self.stresses, self.swings

    def peaks(self, sign: float) -> Floats:
        """The stress furthest in this sense along each member."""
        return self.stresses + sign * self.swings if self.swings.shape[2] else self.stresses


class Statics:
    """`rates` are the stress for a unit of elongation, of shape (designs, load cases, members)."""

    def __init__(self, frame: Framework, loading: TrussLoading) -> None:
        self.frame, self.loading, supports = frame, loading, frame.supports
        self._onto_unknowns = sparse.csr_array(supports.basis.T)
        self._springs = sparse.csr_array(self._onto_unknowns * supports.springs.ravel() @ supports.basis)
        self.settled: Floats = supports.held_part(loading.settlements)
        self._settled_partings = frame.spans(self.settled)
        self._spring_loads = self._on_unknowns(
            (supports.springs * (loading.settlements - self.settled))[None]
        )
        self._forces = self._on_unknowns(loading.forces[None]) + self._spring_loads
        self._imposed = bool(loading.imposed.any())
        self._sway = SLACK_SWAY if frame.tension_only.any() else 1.0
        self._swings = _Swings(loading) if loading.member_loads else None

    def solve(
        self, batch: TrussBatch, rates: Floats, solvers: Sequence[Solve]
    ) -> tuple[TrussResponse, Floats]:
        """The response of each design, and an estimate of its relative error.

        The loads that the member forces leave unbalanced are applied in turn. What that changes measures
        the error, which a small residual alone does not where the matrix is ill-conditioned.
        """
        bars, areas, loads = batch.bars, batch.areas[:, None], self.loads(batch)
        least_stress = least_move = _TINY
        if self._imposed:
            strained = self.imposed_elongations(bars)
            locked = rates * strained  # the stresses with every unknown held still
            least_stress, least_move = least_stress + _largest(locked), least_move + _largest(strained)
        displacements = _solved(solvers, loads - bars.resistance(locked * areas) if self._imposed else loads)
        stresses = rates * bars.elongations(displacements)
        if self._imposed:
            stresses += locked
        errors, pending = np.zeros(len(batch)), np.arange(len(batch))
        rows: slice | Ints = slice(None)
        for _ in range(MOST_CORRECTIONS):
            own = bars.of(rows)
            unbalanced = loads[rows] - own.resistance(stresses[rows] * areas[rows])
            if self._springs.nnz:
                unbalanced -= apply(self._springs, displacements[rows])
            moves = _solved([solvers[row] for row in pending.tolist()], unbalanced)
            changes = (rates if len(rates) == 1 else rates[rows]) * own.elongations(moves)
            displacements[rows] += moves
            stresses[rows] += changes
            errors[rows] = np.maximum(
                _largest(moves) / (_largest(displacements) + least_move)[rows] * self._sway,
                _largest(changes) / (_largest(stresses) + least_stress)[rows],
            ).max(axis=1)
            rows = pending = np.flatnonzero(errors > ACCURACY)
            if not len(pending):
                break
        swings = self._swings.stresses(batch) if self._swings else stresses[..., :0]
        return TrussResponse(displacements, stresses, swings), errors

    def loads(self, batch: TrussBatch) -> Floats:
        """On the unknowns, of shape (designs, load cases, unknowns)."""
        if not self.loading.weighed and not self.loading.spread:
            return self._forces.repeat(len(batch), axis=0)
        return self._on_unknowns(self.loading.nodal(batch.areas, batch.bars.lengths)) + self._spring_loads

    def imposed_elongations(self, bars: Bars) -> Floats:
        """What the settlements stretch each member by, less what it would grow by itself."""
        grown = self.loading.thermal_strains * bars.lengths[:, None] + self.loading.misfits
        return along(bars.cosines, self._settled_partings[None]) - grown

    def slopes(
        self,
        batch: TrussBatch,
        rates: Floats,
        response: TrussResponse,
        solver: Solve,
        moved: BarSlopes | None,
    ) -> TrussResponse:
        """Derivatives of one design's response, from K·du = df - dK·u on its own factorisation."""
        loads = self._loads_by_area(batch, response.stresses[0])
        if moved:
            shape_loads, at_rest = self._loads_by_shape(batch, rates, response, moved)
            loads = np.concatenate([loads, shape_loads])
        displacements = solver(loads.reshape(-1, loads.shape[-1])).reshape(loads.shape)
        stresses = rates * batch.bars.elongations(displacements)
        if moved:
            stresses[len(self.frame.groups) :] += at_rest
        swings = self._swings.slopes(batch, response.swings, moved) if self._swings else stresses[..., :0]
        return TrussResponse(displacements, stresses, swings)

    def _loads_by_area(self, batch: TrussBatch, stresses: Floats) -> Floats:
        """What a unit more of each group's area leaves unbalanced, if no node moves."""
        bars, loading = batch.bars, self.loading
        pulls = (stresses[..., None] * bars.cosines).reshape(1, len(stresses), -1)
        loads = -apply(self._gathering_by_group, pulls)[0]
        if loading.weighed:
            weights = loading.weight_of_mass * loading.densities * bars.lengths / 2
            halves = (weights[..., None] * loading.gravity[:, None]).reshape(pulls.shape)
            loads += apply(self._sharing_by_group, halves)[0]
        return loads.reshape(len(stresses), len(self.frame.groups), -1).transpose(1, 0, 2)  # type: ignore[no-any-return]

    def _loads_by_shape(
        self, batch: TrussBatch, rates: Floats, response: TrussResponse, moved: BarSlopes
    ) -> tuple[Floats, Floats]:
        """Likewise for each shape variable; and the change in the stresses, if no node moves."""
        bars, loading, stresses = batch.bars, self.loading, response.stresses
        parted, growth = partings(self.frame, response.displacements) + self._settled_partings, moved.lengths
        elongations = along(moved.cosines, parted) - loading.thermal_strains * growth[:, None]
        at_rest = rates * elongations - stresses * (growth / bars.lengths)[:, None]
        pulls = stresses[..., None] * moved.cosines[:, None] + at_rest[..., None] * bars.cosines
        loads = -gathered(self.frame, pulls * batch.areas[0, :, None])
        if loading.weighed or loading.spread:
            loads += self._on_unknowns(loading.carried(batch.areas, growth))
        return loads, at_rest

    @cached_property
    def _gathering_by_group(self) -> sparse.csc_array:
        return self._by_group(self.frame.gathering)

    @cached_property
    def _sharing_by_group(self) -> sparse.csc_array:
        both_ends = sparse.kron(abs(self.frame.incidence).T, sparse.eye_array(self.frame.dimensions))
        return self._by_group(self._onto_unknowns @ both_ends)

    def _by_group(self, matrix: sparse.sparray) -> sparse.csc_array:
        """A matrix from the members' vectors to the unknowns, with a block of rows for each group."""
        entries, frame = matrix.tocoo(), self.frame
        unknowns, columns = entries.shape
        rows = frame.group_of[entries.col // frame.dimensions] * unknowns + entries.row
        return sparse.csc_array((entries.data, (rows, entries.col)), (len(frame.groups) * unknowns, columns))

    def _on_unknowns(self, loads: Floats) -> Floats:
        return apply(self._onto_unknowns, loads.reshape(*loads.shape[:2], self._onto_unknowns.shape[1]))


class _Swings:
    """The part of each member load that acts along its member. In a combination their sizes add."""

    def __init__(self, loading: TrussLoading) -> None:
        cases, members, forces, places = zip(*loading.member_loads, strict=True)
        self._members, self._forces, self._frame = np.array(members), np.array(forces), loading.frame
        self._halves = np.array([0.5 * (at is None) for at in places])  # of the length
        self._shares = np.array([0.0 if at is None else max(at, 1 - at) for at in places])
        self._factors = np.abs(loading.factors[:, cases])
        self._onto = sparse.csr_array(sparse.eye_array(len(self._frame.members), format="csc")[:, members])

    def stresses(self, batch: TrussBatch) -> Floats:
        return self._over_areas(np.abs(self._axial(batch.bars.cosines)) * self._reach(batch.bars), batch)

    def slopes(self, batch: TrussBatch, swings: Floats, moved: BarSlopes | None) -> Floats:
        by_area = -swings * (self._frame.membership.T.toarray() / batch.sizes.T)[:, None]
        if not moved:
            return by_area  # type: ignore[no-any-return]
        axial = self._axial(batch.bars.cosines)
        turned = np.sign(axial) * self._axial(moved.cosines) * self._reach(batch.bars)
        grown = np.abs(axial) * self._halves * moved.lengths[:, self._members]
        return np.concatenate([by_area, self._over_areas(turned + grown, batch)])

    def _axial(self, cosines: Floats) -> Floats:
        return np.einsum("bkd,kd->bk", cosines[:, self._members], self._forces)  # type: ignore[no-any-return]

    def _reach(self, bars: Bars) -> Floats:
        return self._halves * bars.lengths[:, self._members] + self._shares  # type: ignore[no-any-return]

    def _over_areas(self, forces: Floats, batch: TrussBatch) -> Floats:
        return apply(self._onto, forces[:, None] * self._factors) / batch.sizes[:, None, self._frame.group_of]


def _solved(solvers: Sequence[Solve], loads: Floats) -> Floats:
    return np.array([solver(own) for solver, own in zip(solvers, loads, strict=True)])


def _largest(values: Floats) -> Floats:
    return np.abs(values).max(axis=2)  # type: ignore[no-any-return]


class SlackState(NamedTuple):
    """Of one design. `solver` takes loads whose rows run over the load cases, as often as they like."""

    slack: Flags  # (load cases, members)
    collapsed: Flags  # by load case: the truss cannot carry it without compressing a tension-only member
    solver: Solve


def slack_state(statics: Statics, stiffness: Stiffness, design: TrussBatch, axial: Floats) -> SlackState:
    """`axial` is the stiffness of each member when it is taut."""
    bars, may_slacken = design.bars, statics.frame.tension_only & design.present[0]
    solvers: dict[bytes, Solve] = {}  # load cases often share a state

    def solver_for(slack: Flags) -> Solve:
        if (key := slack.tobytes()) not in solvers:
            own = np.where(slack, SLACK_STIFFNESS, 1.0) * axial
            solvers[key] = stiffness.factorise(stiffness.entries(bars, own[None], design.springs))[0]
        return solvers[key]

    def settle(loads: Floats, imposed: Floats) -> tuple[Flags, bool]:
        slack, fewest, tries, tolerance = np.zeros_like(may_slacken), np.inf, BLOCK_TRIES, 0.0
        for _ in range(MOST_PIVOTS):
            own = np.where(slack, SLACK_STIFFNESS, 1.0) * axial
            moved = solver_for(slack)(loads - bars.resistance((own * imposed)[None, None])[0])
            elongations = bars.elongations(moved[None])[0, 0] + imposed
            tolerance = tolerance or NEGLIGIBLE_ELONGATION * np.abs([elongations, imposed]).max()
            wrong = np.flatnonzero(may_slacken & (np.where(slack, elongations, -elongations) > tolerance))
            if not len(wrong):
                scale = max(
                    np.abs(own * elongations).max(), np.abs(axial * imposed).max(), np.abs(loads).max()
                )
                return slack, np.abs(own * elongations)[slack].max(initial=0.0) > MOST_SLACK_FORCE * scale
            fewest, tries = (len(wrong), BLOCK_TRIES) if len(wrong) < fewest else (fewest, tries - 1)
            slack[wrong if tries >= 0 else wrong[:1]] ^= True
        return slack, True

    cases = zip(statics.loads(design)[0], statics.imposed_elongations(bars)[0], strict=True)
    slack, collapsed = zip(*(settle(loads, imposed) for loads, imposed in cases), strict=True)
    # A collapsed case has no answer; leaving its members taut keeps its numbers finite.
    states = np.array(slack) & ~np.array(collapsed)[:, None]
    return SlackState(states, np.array(collapsed), partial(_by_case, [solver_for(own) for own in states]))


def _by_case(solvers: list[Solve], loads: Floats) -> Floats:
    moved = np.empty_like(loads)
    for case, solver in enumerate(solvers):
        moved[case :: len(solvers)] = solver(loads[case :: len(solvers)])
    return moved
