"""Crossing the ridges that hold a whole front back, by scanning one design a variable at a time."""

from dataclasses import replace

import numpy as np

from ...model.arrays import Floats
from ...model.resumable import Checkpointed, Resumable
from ...search.auto.sampling import BATCH
from ...search.local.axes import scan_axis
from ...search.portfolio import Turn
from ..geometry import coarse_to_fine
from .archive import ACCURATE, Provenance
from .solver import PointSolver
from .subproblem import inner_run

GLANCE, SAMPLES, LEVELS = BATCH, 3 * BATCH, 5
FIRST_RUGGEDNESS = 0.15
DOUBTFUL = 0.1  # with less ruggedness than this, a glance comes before each scan
LEARNING = 0.3  # the weight of one scan in the ruggedness
BARREN = 0.2  # the worth of valleys that are no better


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
