"""Tracing a front: designs predicted in its largest gaps, and descents where a prediction may be off."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ...model.arrays import Floats, Ints
from ...model.resumable import Checkpointed, Resumable
from ...search.auto.sampling import BATCH
from ...search.portfolio import Turn
from ..geometry import USUAL_TURN, bends, neighbours
from .archive import ACCURATE, USUAL_CURVATURE, Origin, ParetoArchive, Provenance
from .solver import PointSolver

MOST_MARKS = 2000
LONGEST_REACH = 8.0  # of an extrapolation, in lengths of the step that it goes on from


class Gaps(NamedTuple):
    """One to a row, on axes that run from 0 to 1."""

    pairs: Ints  # the members on either side
    middles: Floats
    lengths: Floats

    @classmethod
    def among(cls, archive: ParetoArchive, rows: Ints | None = None) -> "Gaps":
        rows = np.arange(len(archive)) if rows is None else rows
        places = archive.places[rows]
        pairs = neighbours(places)
        lengths = np.linalg.norm(places[pairs[:, 0]] - places[pairs[:, 1]], axis=1)
        gaps = cls(rows[pairs], places[pairs].mean(axis=1), lengths)
        if places.shape[1] == 2 or not len(pairs):
            return gaps
        # An edge along a rim passes other members.
        empty = 2 * KDTree(places).query(gaps.middles)[0] > 0.95 * lengths
        return cls(gaps.pairs[empty], gaps.middles[empty], lengths[empty])


class GapMarks(Resumable):
    """Where something was tried. Marks are objectives, so they outlast the members on either side."""

    values: Checkpointed[Floats] = np.empty((0, 0))

    def __init__(self, archive: ParetoArchive) -> None:
        self._archive = archive

    def add(self, values: Floats) -> None:
        self.values = np.vstack([self.values.reshape(-1, values.shape[1]), values])[-MOST_MARKS:]

    def within(self, gaps: Gaps) -> Ints:
        """How many lie in the middle of each gap."""
        if not len(self.values) or not len(gaps.lengths):
            return np.zeros(len(gaps.lengths), np.intp)
        tree = KDTree(self._archive.axes.place(self.values).clip(-1e6, 1e6))
        return np.asarray(
            tree.query_ball_point(gaps.middles, 0.3 * gaps.lengths, return_length=True), np.intp
        )


class Predictor:
    """Moves along straight lines through the members, and for a structure's sizes in their logarithms."""

    def __init__(self, archive: ParetoArchive) -> None:
        self._archive, self._space = archive, archive.space
        self._logged = (archive.space.lower > 0) & archive.problem.original.proportional

    def units(self) -> Floats:
        """Those coordinates of each member, from 0 to 1."""
        low, high, designs = map(
            self._scaled, (self._space.lower, self._space.upper, self._archive.members.designs)
        )
        return (designs - low) / np.where(high > low, high - low, 1.0)

    def along(self, start: int, other: int, share: float) -> Floats:
        """The allowed design this share of the way from one member to another."""
        first, second = self._archive.members.designs[[start, other]]
        if share == 0.5:  # alike from either side, to the last bit
            moved = (self._scaled(first) + self._scaled(second)) / 2
        else:
            moved = self._scaled(first) + share * (self._scaled(second) - self._scaled(first))
        design = np.where(self._logged, np.exp(np.where(self._logged, moved, 0.0)), moved)
        return self._space.snap(np.where(first == second, first, design))

    def onward(self, pair: Ints, rows: Ints, rng: np.random.Generator) -> Floats:
        """Into a gap from either side, along that side's own branch among `rows`."""
        start, other = rng.permutation(pair).tolist()
        places, units = self._archive.places, self.units()
        ahead = places[other] - places[start]
        behind = (places[start] - places[rows]) @ ahead / (ahead @ ahead)
        distances = np.where(behind > 1e-3, np.linalg.norm(units[rows] - units[start], axis=1), np.inf)
        nearest = int(distances.argmin())
        if distances[nearest] == np.inf or rng.random() < 0.25:
            return self.along(start, other, rng.random())
        return self.along(
            start, rows[nearest], -min(0.5 / behind[nearest], LONGEST_REACH) * rng.random() ** 2
        )

    def _scaled(self, designs: Floats) -> Floats:
        return np.where(self._logged, np.log(np.where(self._logged, designs, 1.0)), designs)


@dataclass(frozen=True)
class TracingTuning:
    # Lengths are on axes that run from 0 to 1.
    far: float = 0.02  # from the front, for a design that long steps may help
    isolated: float = 0.15  # from any refined design, for one met by chance that is refined before tracing
    narrowest_gap: float = 1e-3
    least_curvature: float = 0.01
    after_a_miss: float = 0.7  # a gap counts for this much of its length after each prediction that missed
    after_a_bridge: float = 0.3  # and after each descent into it
    last_share: float = 0.2  # of a budget, in which twice the designs are found, to choose among
    jump: float = 5.0  # neighbours that differ so many times more than is usual lie on two branches
    least_jump: float = 0.25


TUNING = TracingTuning()


class Tracer(Resumable):
    _misses: Checkpointed[GapMarks]
    _bridges: Checkpointed[GapMarks]
    _crossed: Checkpointed[list[list[int]]]  # serials: from which design another's place was sought
    _swept: Checkpointed[list[int]]  # serials

    def __init__(self, solver: PointSolver) -> None:
        self.solver, self.search, self.archive, self.run = solver, solver.search, solver.archive, solver.run
        self._predictor = Predictor(self.archive)
        self._misses, self._bridges = GapMarks(self.archive), GapMarks(self.archive)
        self._crossed, self._swept = [], []

    def trace(self) -> Turn:
        """Fill the gaps between designs that stem from descents, whatever chance has put there."""
        if self.solver.is_thorough and len(self._pressing()):
            return Turn.IDLE
        return self._fill(np.flatnonzero(self.archive.members.origins), Origin.PREDICTED)

    def fill(self) -> Turn:
        """Fill the gaps that are left between any designs."""
        everyone = np.arange(len(self.archive))
        return Turn.IDLE if self.solver.is_thorough else self._fill(everyone, Origin.CHANCE)

    def refine(self) -> Turn:
        """Descend from the design that is likeliest to be off the front, where no descent has been."""
        solver, members, places = self.solver, self.archive.members, self.archive.places
        doubtful = np.flatnonzero(members.doubtful)
        if solver.is_thorough and len(pressing := self._pressing()):
            doubtful = pressing
        elif solver.is_thorough and self.trace() is Turn.WORKED:
            return Turn.WORKED
        if not len(doubtful):
            return Turn.IDLE
        row = int(doubtful[(self._room(doubtful) * members.errors[doubtful] ** 0.5).argmax()])
        if not members.refined.any():
            row = int(places.max(axis=1).argmin())
        axes, start, target = self.archive.axes, members.designs[row], self._loosened(row)
        if far := members.errors[row] > TUNING.far and solver.gains_by_long_steps:
            start = solver.after_long_steps(start)
            target = self.search.values_of(start)
        if (found := self._descend(start, target)) is not None:
            error = np.abs(places[row] - axes.place(self.search.values_of(found))).max()
            curvature = USUAL_CURVATURE
            if members.origins[row] == Origin.PREDICTED:  # its error shows how far predictions hold here
                curvature = max(members.curvatures[row] * error / members.errors[row], TUNING.least_curvature)
            self.search.keep(found[None], Provenance(Origin.DESCENT, 0.0, curvature))
            if far and (error > TUNING.far or row in places.argmin(axis=0)):
                solver.fan_out(found)
        self.archive.settle(members.serials[row])
        return Turn.WORKED

    def sweep(self) -> Turn:
        """Try to beat a member by the problem's own search, as far as can be from where it has run."""
        solver, members = self.solver, self.archive.members
        most, swept = solver.problem.original.own_searches(), np.isin(members.serials, self._swept)
        if swept.all() or not solver.affords_own_search:
            return Turn.IDLE
        if len(self._swept) >= most and not self.run.has_budget:
            return Turn.IDLE
        places = self.archive.places
        row = int(KDTree(places[swept]).query(places)[0].argmax())
        # A total cannot be held under a ceiling, but it can be priced: the higher, the nearer to its best.
        totals = np.array([not each.constraints for each in solver.problem.measures])
        weights = totals * (1.001 - places[row]) / self.archive.axes.extent
        aim = solver.aim(weights, np.where(totals, np.inf, self._loosened(row)), members.values[row])
        found = solver.solve_restated(aim, members.designs[row])
        # A lighter design just short of the next member leaves room for more between the two.
        taken = found is not None and self.search.keep(found[None], Provenance(Origin.DESCENT, 0.0))[0]
        self._swept += [self.archive.next_serial - 1] if taken else []
        self._swept += [int(members.serials[row])] if not taken or totals.sum() > 1 else []
        return Turn.WORKED

    def bridge(self) -> Turn:
        """Descend into the largest gap that predictions fail to fill: it may hide a piece, or an end."""
        gaps, rng = Gaps.among(self.archive), self.run.rng
        urgency = (
            gaps.lengths
            * TUNING.after_a_bridge ** self._bridges.within(gaps)
            * (self._misses.within(gaps) >= 2)
        )
        if urgency.max(initial=0) <= 2 * self.archive.spacing:
            return Turn.IDLE
        gap, places, axes = urgency.argmax(), self.archive.places, self.archive.axes
        start, other = rng.permutation(gaps.pairs[gap])
        self._bridges.add(axes.values(gaps.middles[[gap]]))
        target = axes.values(places[start] + rng.uniform(0.3, 0.7) * (places[other] - places[start]))
        if (found := self._descend(self.archive.members.designs[start], target)) is not None:
            self.search.keep(found[None], Provenance(Origin.DESCENT, 0.0))
        return Turn.WORKED

    def cross(self) -> Turn:
        """Where neighbours lie on two branches of local optima, see whether either beats the other."""
        members = self.archive.members
        pairs, _, lengths = Gaps.among(self.archive, np.flatnonzero(~members.doubtful))
        if self.solver.stepped or len(pairs) < BATCH:
            return Turn.IDLE
        units, alive = self._predictor.units(), set(members.serials.tolist())
        jumps = np.linalg.norm(units[pairs[:, 0]] - units[pairs[:, 1]], axis=1)
        rates = jumps / np.maximum(lengths, self.archive.spacing)
        suspects = np.flatnonzero((rates > TUNING.jump * np.median(rates)) & (jumps > TUNING.least_jump))
        suspects = suspects[np.argsort(-rates[suspects], kind="stable")]
        # The newer design first, since it is the one that has just won.
        pairs = np.take_along_axis(
            pairs[suspects], np.argsort(-members.serials[pairs[suspects]], axis=1), axis=1
        )
        self._crossed = [pair for pair in self._crossed if alive.issuperset(pair)]
        for start, other in np.vstack([pairs, pairs[:, ::-1]]):
            if (pair := members.serials[[start, other]].tolist()) not in self._crossed:
                self._crossed.append(pair)
                self._overtake(start, other)
                return Turn.WORKED
        return Turn.IDLE

    def _overtake(self, start: int, other: int) -> None:
        """Follow one member's branch past its neighbour, in ever longer leaps, while it is the better."""
        members, places, axes = self.archive.members, self.archive.places, self.archive.axes
        design, serial = members.designs[start], int(members.serials[start])
        origin, passed = places[start], {start}
        while other not in passed:
            found = self._descend(design, members.values[other])
            if found is None or (places[other] - axes.place(self.search.values_of(found))).max() <= ACCURATE:
                return
            leap = places[other] - origin
            between = np.linalg.norm(places - origin - leap / 2, axis=1) < 0.49 * np.linalg.norm(leap)
            self.archive.doubt(members.serials[between])
            if self.search.keep(found[None], Provenance(Origin.DESCENT, 0.0, TUNING.least_curvature))[0]:
                self._crossed.append([self.archive.next_serial - 1, serial])
            design = found
            serial = self.archive.next_serial - 1
            origin = places[other]
            passed = passed | {other}
            other = int(np.linalg.norm(places - origin - 2 * leap, axis=1).argmin())

    def _pressing(self) -> Ints:
        """The doubtful members that tracing must wait for: its own, and those that it would not reach."""
        members = self.archive.members
        rows = np.flatnonzero(members.doubtful)
        ends = np.isin(rows, members.values.argmin(axis=0))
        traced = members.origins[rows] == Origin.PREDICTED
        return np.compress(traced | ends | (self._room(rows) > TUNING.isolated), rows)

    def _room(self, rows: Ints) -> Floats:
        places = self.archive.places
        return np.asarray(KDTree(places[self.archive.members.refined]).query(places[rows])[0]).clip(max=1.0)

    def _fill(self, rows: Ints, origin: Origin) -> Turn:
        """Predict a design in each of the largest gaps among these members."""
        members, gaps, run = self.archive.members, Gaps.among(self.archive, rows), self.run
        urgency = gaps.lengths * TUNING.after_a_miss ** self._misses.within(gaps)
        if self.archive.smooth and len(rows) >= self.solver.problem.points / 2:
            urgency *= self._bends(rows, gaps.pairs)
        wanted = self.solver.problem.points * (
            2 if run.evaluations_left < TUNING.last_share * run.search_budget else 1
        )
        least = (
            TUNING.narrowest_gap
            if len(rows) < wanted or not len(urgency)
            else max(2 * np.median(gaps.lengths), self.archive.spacing)
        )
        order = np.argsort(-urgency, kind="stable")[:BATCH]
        order = order[urgency[order] > max(least, urgency.max(initial=0) / 2)]
        if not len(order):
            return Turn.IDLE
        pairs, targets = gaps.pairs[order], self.archive.axes.values(gaps.middles[order])
        designs = np.array([self._predictor.along(one, other, 0.5) for one, other in pairs.tolist()])
        for index in np.flatnonzero(self.search.cache.knows(designs)):
            designs[index] = self._predictor.onward(pairs[index], rows, run.rng)
        curvatures = members.curvatures[pairs].max(axis=1)
        errors = members.errors[pairs].mean(axis=1) + curvatures * gaps.lengths[order] ** 2
        if self.archive.smooth:  # where the curve bends, another branch may pass below the chord
            turns = USUAL_TURN * (self._bends(rows, pairs) - 1)
            errors = np.maximum(errors, turns * gaps.lengths[order] / 4)
        taken = ~self.search.cache.knows(designs)
        if taken.any():
            sought = Provenance(origin, errors[taken], curvatures[taken])
            taken[taken] = self.search.keep(self._corrected(designs[taken]), sought)
        self._misses.add(targets[~taken])
        return Turn.WORKED

    def _bends(self, rows: Ints, pairs: Ints) -> Floats:
        """Of the curve through these members, at the gap between each pair."""
        return np.asarray(bends(self.archive.places[rows])[np.searchsorted(rows, pairs)].mean(axis=1))

    def _corrected(self, designs: Floats) -> Floats:
        """Analyse predictions, and move those that break a limit but would otherwise belong."""
        solver, scores = self.solver, self.search.scores(designs)
        for row in np.flatnonzero(
            (scores.violation > 0) & np.isfinite(scores.cost) & solver.continuous.any()
        ):
            beaten = (self.archive.members.values <= self.search.values_of(designs[row])).all(axis=1).any()
            if not beaten and (corrected := solver.corrected(designs[row])) is not None:
                designs[row] = corrected
        return designs

    def _loosened(self, row: int) -> Floats:
        """A member's objectives. With steps, any design short of the next member's would be new."""
        values = self.archive.members.values
        if not self.solver.stepped or values.shape[1] > 2:
            return np.asarray(values[row])
        above = np.where(values > values[row], values, np.inf).min(axis=0)
        return np.asarray(values[row] + 0.999 * np.where(above < np.inf, above - values[row], 0.0))

    def _descend(self, start: Floats, target: Floats) -> Floats | None:
        """Lower a structure's own objective, and else one that is far from its least, holding the others."""
        chances = self.archive.axes.place(target).clip(1e-9, 1.0)
        lead = self.run.rng.choice(len(target), p=chances / chances.sum())
        lead = 0 if self.solver.problem.original.proportional else int(lead)
        return self.solver.descend(self.solver.aim_below(target, lead), start)
