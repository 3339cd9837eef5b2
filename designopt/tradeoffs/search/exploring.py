"""Looking for what tracing misses: the ends, other pieces of the front, and better branches of optima."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from ...evaluation.scores import Scores
from ...model.arrays import Floats
from ...model.resumable import Checkpointed, Resumable
from ...search.auto.sampling import BATCH, latin_hypercube, perturb
from ...search.local.axes import scan_axis
from ...search.portfolio import Turn
from ...search.start import starting_designs
from ..geometry import bends, coarse_to_fine
from .archive import ACCURATE, Origin, Provenance
from .solver import PointSolver
from .subproblem import Scalarization, inner_run

VARIATIONS = 3 * BATCH
WORTH_REPAIR = 0.02  # a lead over the front, on axes from 0 to 1, of a design that breaks a limit
ENDS_CHANCE = 0.25  # of a variation, beside 1 for all the members
MOST_REPAIRS = 3  # in each batch

GLANCE, SAMPLES, LEVELS = BATCH, 3 * BATCH, 5
FIRST_RUGGEDNESS = 0.15
DOUBTFUL = 0.1  # with less ruggedness than this, a glance comes before each scan
LEARNING = 0.3  # the weight of one scan in the ruggedness
BARREN = 0.2  # the worth of valleys that are no better


class Explorer(Resumable):
    """Each restart is longer than the last."""

    _restarts: Checkpointed[int] = 0
    _reached: Checkpointed[list[float]]  # each objective where the last descent from its end began

    def __init__(self, solver: PointSolver) -> None:
        self.solver, self.search, self.archive = solver, solver.search, solver.archive
        self.space, self.rng, self._reached = solver.space, solver.run.rng, []

    def ends(self) -> list[Scalarization]:
        """The best within the case's own limits, each objective alone, and the corners of a surface."""
        own, alone = self.solver.problem.own_limits, np.eye(len(self.archive.spread))
        aims = [self.solver.aim(alone[0], own)] * bool(np.isfinite(own).any())
        return aims + [
            self.solver.aim(weights) for weights in (*alone, *(1 - alone)[: len(alone) * (len(alone) > 2)])
        ]

    def seek_end(self, aim: Scalarization, allowance: float) -> None:
        """A problem's own search can minimize its totals, but not a limit."""
        limits = [bool(each.constraints) for each in self.solver.problem.measures]
        if self.solver.affords_own_search and not aim.weights[limits].any():
            self._keep(self.solver.solve_restated(aim, None), aim)
        else:
            self._seek(aim, min(allowance, self.restart_cost()))

    def extend(self) -> Turn:
        """Descend from an end of the front, unless a descent from there has gained nothing."""
        solver, members, axes = self.solver, self.archive.members, self.archive.axes
        if solver.stepped or solver.affords_own_search:
            return Turn.IDLE
        places = self.archive.places
        self._reached = self._reached or [np.inf] * places.shape[1]
        for index in self.rng.permutation(places.shape[1]).tolist():
            row = int(places[:, index].argmin())
            reached = axes.place(np.full(places.shape[1], self._reached[index]))[index]
            if reached - places[row, index] > 10 * ACCURATE:
                self._reached[index] = float(members.values[row, index])
                aim = solver.aim(np.eye(places.shape[1])[index])
                self._keep(solver.descend(aim, members.designs[row]), aim)
                return Turn.WORKED
        return Turn.IDLE

    def restart_cost(self) -> float:
        first = (60 + 8 * self.solver.step_cost) * (4 if self.solver.stepped else 1)
        return float(first * 1.25 ** min(self._restarts, 20))

    def restart(self) -> Turn:
        self._seek(self._random_aim() if len(self.archive) else self.ends()[-1], self.restart_cost())
        self._restarts += 1
        return Turn.WORKED

    def hop(self) -> Turn:
        """Descend from a design that keeps part of the best so far for some aim, or from anywhere."""
        aim, rng = self._random_aim(), self.rng
        near = rng.random() < 0.6
        start = (
            perturb(self.space, self._best_for(aim), rng) if near else latin_hypercube(self.space, 1, rng)[0]
        )
        self._keep(self.solver.descend(aim, start, from_afar=True), aim)
        return Turn.WORKED

    def vary(self) -> Turn:
        """Analyse designs that each differ a little from a member, and isolated members most often."""
        members, places, space, rng = self.archive.members, self.archive.places, self.space, self.rng
        distances, nearest = KDTree(places).query(places, k=[1, *range(2, min(len(places), BATCH) + 1)])
        chances = distances[:, :3].sum(axis=1) + 1e-9
        chances[places.argmin(axis=0)] += ENDS_CHANCE * chances.sum() / places.shape[1]
        units, newest = space.encode(members.designs), np.argsort(members.serials)[-BATCH:]
        varied, spreads = [], units.std(axis=0)
        for row, partner in rng.choice(len(places), (VARIATIONS, 2), p=chances / chances.sum()):
            unit, way = units[row].copy(), rng.random()
            if way < 0.15:  # onward from a neighbour, which may pass the rim
                unit += rng.uniform(0, 2) * (unit - units[rng.choice(nearest[row])])
            elif way < 0.5:  # what has helped one design, and most of all a new one, may help others
                other = units[rng.choice(newest) if way < 0.3 else partner]
                unit = np.where(rng.random(space.size) < rng.random(), other, unit)
            if (unit == units[row]).all():
                self._mutate(unit, spreads)
            # Decoding rounds, and would move the variables that were left alone.
            varied.append(np.where(unit == units[row], members.designs[row], space.decode(unit.clip(0, 1))))
        designs = np.array(varied)
        self._repair_promising(designs, self.search.scores(designs))
        return Turn.WORKED

    def _random_aim(self) -> Scalarization:
        """An end, or a design that beats a member. Branches of optima meet where a smooth curve bends."""
        solver, values, rng = self.solver, self.archive.members.values, self.rng
        if rng.random() < (0.1 if solver.is_thorough else 0.5):
            ends = self.ends()
            return ends[rng.integers(len(ends))]
        chances = bends(self.archive.places) if self.archive.smooth else np.ones(len(values))
        lead = 0 if solver.problem.original.proportional else int(rng.integers(values.shape[1]))
        return solver.aim_below(values[rng.choice(len(values), p=chances / chances.sum())], lead)

    def _best_for(self, aim: Scalarization) -> Floats:
        members = self.archive.members
        excess = np.maximum((members.values - aim.ceilings) / aim.sizes, 0).sum(axis=1)
        return np.asarray(members.designs[np.lexsort((aim.cost(members.values), excess))[0]])

    def _seek(self, aim: Scalarization, allowance: float) -> None:
        warm = len(self.archive) and not self._restarts % 2
        starts = self._best_for(aim)[None] if warm else starting_designs(self.solver.problem)
        found = self.solver.solve(aim, starts, max(allowance, BATCH))
        if self._is_held(aim) and len(self.archive) and not self.solver.stepped:
            # The allowance may have cut its last descent short.
            found = self.solver.descend(aim, self._best_for(aim) if found is None else found)
        self._keep(found, aim)

    def _is_held(self, aim: Scalarization) -> bool:
        """Otherwise the other objectives of its optimum may yet gain."""
        return bool((aim.ceilings < self.solver.problem.loosest).any())

    def _keep(self, found: Floats | None, aim: Scalarization) -> None:
        """Not one on a worse branch, which a hair's lead in another objective would let in; nor a twin."""
        if found is None:
            return
        members, to_beat = self.archive.members, np.inf
        if len(self.archive):
            costs = aim.cost(members.values) + np.where(members.refined, -ACCURATE / 10, ACCURATE / 100)
            to_beat = costs[(members.values <= aim.ceilings).all(axis=1)].min(initial=np.inf)
        if aim.cost(self.search.values_of(found)) <= to_beat:
            self.search.keep(
                found[None], Provenance(Origin.DESCENT, 0.0) if self._is_held(aim) else Provenance()
            )

    def _mutate(self, unit: Floats, spreads: Floats) -> None:
        """Half the time it favours the variables that change along the front."""
        rng, space = self.rng, self.space
        free = np.flatnonzero(space.span > 0)
        weights = (spreads[free] + 1e-3) ** (2 * (rng.random() < 0.5))
        free = free[np.argsort(rng.exponential(size=len(free)) / weights)]
        for column in free[: rng.geometric(0.45 if self.solver.stepped else 0.7)].tolist():
            if column in space.entries and rng.random() < 0.8:
                unit[column] += rng.choice([-1, 1]) * rng.geometric(0.6) / len(space.entries[column])
            elif rng.random() < 0.5:
                unit[column] = rng.uniform(-0.3, 1.3)  # often to a bound
            else:
                unit[column] += rng.normal() * 10 ** rng.uniform(-2.5, -0.5)

    def _repair_promising(self, designs: Floats, scores: Scores) -> None:
        """Where a front lies along its limits, most variations break one. Mend those that promise most."""
        broken = np.flatnonzero((scores.violation > 0) & np.isfinite(scores.cost))
        if not len(broken) or not self.solver.continuous.any():
            return
        places = self.archive.axes.place(self.search.values(scores[broken]))
        leads = (self.archive.places - places[:, None]).max(axis=2).min(axis=1)
        order = np.argsort(-leads, kind="stable")[:MOST_REPAIRS]
        for row in broken[order[leads[order] > WORTH_REPAIR]]:
            self.solver.corrected(designs[row], afresh=False)


class Scanner(Resumable):
    """A pass scans each variable of one member, and then lends what it gained to other members."""

    # From 0 to 1: how often scans have lately met other valleys, and better ones.
    ruggedness: Checkpointed[float] = FIRST_RUGGEDNESS
    _design: Checkpointed[Floats]
    _waiting: Checkpointed[list[int]]  # the columns that this pass has yet to scan
    _gained: Checkpointed[list[int]]  # those whose new value was better in every objective

    def __init__(self, solver: PointSolver) -> None:
        self.solver, self.search, self.archive = solver, solver.search, solver.archive
        self._design, self._waiting, self._gained = solver.space.lower, [], []

    def scan(self) -> Turn:
        solver, rng = self.solver, self.solver.run.rng
        if solver.problem.original.proportional or not solver.continuous.any():
            return Turn.IDLE
        if not self._waiting:
            worst = self.archive.places.max(axis=1)
            self._design = self.archive.members.designs[rng.choice(np.argsort(worst)[: 1 + len(worst) // 3])]
            self._waiting = rng.permutation(np.flatnonzero(solver.continuous)).tolist()
        column, start = self._waiting.pop(), self._design
        found, valleys = self._scanned(start, column)
        axes = self.archive.axes
        gains = axes.place(self.search.values_of(start)) - axes.place(self.search.values_of(found))
        if better := valleys > 1 and gains.min() >= 0 and gains.max() > ACCURATE:
            self._design = found
            self._gained.append(column)
        self.ruggedness += LEARNING * ((valleys > 1) * (1.0 if better else BARREN) - self.ruggedness)
        if self._gained and not self._waiting:
            self._lend()
        return Turn.WORKED

    def _scanned(self, start: Floats, column: int) -> tuple[Floats, int]:
        solver = self.solver
        with inner_run(solver.run, np.inf) as inner:
            search = solver.search_from(
                replace(solver.aim(np.ones(len(self.archive.spread))), limited=False), start, inner
            )
            point = search.point(start)
            if self.ruggedness < DOUBTFUL and scan_axis(search, point, column, GLANCE, 0)[1] < 2:
                return start, 1
            found, valleys = scan_axis(search, point, column, SAMPLES, LEVELS, 2)
            return found.design, valleys
        return start, 0

    def _lend(self) -> None:
        members, gained = self.archive.members, self._gained
        designs = members.designs[coarse_to_fine(self.archive.places)[: 2 * BATCH]]
        designs[:, gained], self._gained = self._design[gained], []
        self.search.keep(designs, Provenance())
        self.solver.fan_out(self._design)
