"""Crossing the ridges that hold a whole front back, by scanning one design a variable at a time."""

from dataclasses import replace

import numpy as np

from ...model.arrays import Floats
from ...model.task import State
from ...search.auto.sampling import BATCH
from ...search.local.axes import scan_axis
from ...search.local.point import Point
from ..geometry import coarse_to_fine
from .archive import ACCURATE, Provenance
from .solver import PointSolver
from .subproblem import inner_run

GLANCE, SAMPLES, LEVELS = BATCH, 3 * BATCH, 5
FIRST_PROMISE, DOUBTFUL = 0.15, 0.1  # with less promise than the second, a glance comes before each scan
LEARNING, BARREN = (
    0.3,
    0.2,
)  # of the promise: the weight of one scan, and the worth of valleys that are no better


class Scanner:
    """A pass scans each variable of one member, and then lends what it gained to other members."""

    def __init__(self, solver: PointSolver) -> None:
        self.solver, self.archive, self.space = solver, solver.archive, solver.space
        self._design: Floats = self.space.lower
        self._waiting: list[int] = []  # the columns that this pass has yet to scan
        self._gained: list[int] = []  # those whose new value was better in every objective
        self.promise = (
            FIRST_PROMISE  # from 0 to 1: how often scans have lately met other valleys, and better ones
        )

    def scan(self) -> bool:
        solver, rng = self.solver, self.solver.run.rng
        if solver.problem.original.proportional or not solver.continuous.any():
            return False
        if not self._waiting:
            worst = self.archive.places.max(axis=1)
            self._design = self.archive.members.designs[rng.choice(np.argsort(worst)[: 1 + len(worst) // 3])]
            self._waiting = rng.permutation(np.flatnonzero(solver.continuous)).tolist()
        column, start = self._waiting.pop(), self._design
        found, valleys = self._scanned(start, column)
        axes = self.archive.axes
        gains = axes.place(solver.values_of(start)) - axes.place(solver.values_of(found))
        if better := valleys > 1 and gains.min() >= 0 and gains.max() > ACCURATE:
            self._design = found
            self._gained.append(column)
        self.promise += LEARNING * ((valleys > 1) * (1.0 if better else BARREN) - self.promise)
        if self._gained and not self._waiting:
            self._lend()
        return True

    def state(self) -> State:
        columns = {"waiting": list(self._waiting), "gained": list(self._gained)}
        return columns | {"design": self._design, "promise": self.promise}

    def restore(self, state: State) -> None:
        self._design, self._waiting, self._gained = state["design"], state["waiting"], state["gained"]
        self.promise = state["promise"]

    def _scanned(self, start: Floats, column: int) -> tuple[Floats, int]:
        solver = self.solver
        with inner_run(solver.run, np.inf) as inner:
            memory = solver.memory_for(
                replace(solver.aim(np.ones(len(self.archive.spread))), limited=False), start, inner
            )
            point = Point.at(start[None], memory.evaluate(start[None]))
            if self.promise < DOUBTFUL and scan_axis(memory, point, column, GLANCE, 0)[1] < 2:
                return start, 1
            found, valleys = scan_axis(memory, point, column, SAMPLES, LEVELS, 2)
            return found.design, valleys
        return start, 0

    def _lend(self) -> None:
        members, gained = self.archive.members, self._gained
        designs = members.designs[coarse_to_fine(self.archive.places)[: 2 * BATCH]]
        designs[:, gained], self._gained = self._design[gained], []
        self.solver.keep(designs, Provenance())
        self.solver.fan_out(self._design)
