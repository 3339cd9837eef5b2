"""The problem of one count: place this many items, with their overlap as the constraint."""

import math
from collections.abc import Callable

import numpy as np
import shapely

from designopt.model.arrays import Floats
from designopt.plugin import Constraint, Evaluation, Problem, Variable

from ...cutting.geometry.convex import rotated
from ...cutting.kernels.lbfgs import MEMORY, SCRATCH_ROWS
from ...cutting.kernels.random_numbers import RANDOM
from ..kernels.arrays import NEVER_LISTED, WORK, make_arrays
from ..kernels.basin_hopping import HOP, INSERT, MEASURE, SOLVED, improve
from ..model.scaled import ScaledPacking
from .tuning import GROWTH


def step_work(scaled: ScaledPacking, count: int) -> int:
    each = GROWTH.work_per_piece_if_free if scaled.turns_freely else GROWTH.work_per_piece
    return min(each * count * max(len(scaled.pieces), len(scaled.corners) // 8), GROWTH.most_step_work)


class OverlapProblem(Problem):
    """A design is the x, y and angle of each item in turn, in scaled coordinates.

    The items go among `spots`, which are points of the area, and keep clear of the layout `kept`.
    """

    reanalysable = True

    def __init__(self, scaled: ScaledPacking, count: int, spots: Floats, kept: Floats) -> None:
        self._scaled, self._count, self._spots = scaled, count, spots
        reach = 3 * scaled.radius + scaled.margin + scaled.spacing
        low, high = spots.min(axis=0) - reach, spots.max(axis=0) + reach
        area = shapely.box(*low, *high)
        obstacles = [piece for piece in scaled.obstacles if area.intersects(shapely.Polygon(piece))]
        near = kept[shapely.contains_xy(area, kept[:, 0], kept[:, 1])]
        neighbours = [rotated(piece, row[2]) + row[:2] for row in near for piece in scaled.pieces]
        self.arrays = make_arrays(scaled, count, obstacles, neighbours)
        self._angles = np.array(scaled.angles)
        self._scratch = np.zeros((SCRATCH_ROWS, count + MEMORY, 3))
        self.work = step_work(scaled, count)
        places = [Variable(name, *ends) for name, *ends in zip("xy", low, high, strict=True)]
        self.variables = [*places, scaled.angle_variable()] * count

    def evaluate(self, designs: Floats) -> Evaluation:
        overlaps = np.array([[self.overlap(design.reshape(-1, 3))] for design in designs])
        return Evaluation(np.zeros(len(designs)), overlaps - math.sqrt(SOLVED))

    def overlap(self, layout: Floats) -> float:
        """The root of the penalty: a depth, in item sizes."""
        return math.sqrt(self._do(MEASURE, layout.copy()))

    @property
    def last_work(self) -> int:
        return int(self.arrays.tally[WORK])

    def inequality(self, column: int) -> Constraint:
        return Constraint("overlap")

    def local_step(self, design: Floats, rng: np.random.Generator) -> Floats:
        layout = design.reshape(-1, 3).copy()
        self.arrays.tally[RANDOM] = rng.integers(2**48)
        self._do(HOP, layout, self.work)
        return self.design(layout)

    def completed(self, layout: Floats, rng: np.random.Generator, check_time: Callable[[], None]) -> Floats:
        """A design from a layout of fewer items: each of the rest goes into a void, and room is made."""
        self.arrays.tally[RANDOM] = rng.integers(2**48)
        layout = layout[: self._count].copy()
        work = GROWTH.completion_steps * self.work
        while len(layout) < self._count:
            check_time()
            layout = np.vstack([layout, (*self._spots[0], self._angles[0])])
            self._do(INSERT, layout)
            if len(layout) < self._count:  # an easy count takes little, and leaves the rest for a hard one
                self._do(HOP, layout, work // 2)
                work -= min(work, self.last_work)
        return self.design(layout)

    def relaxed(self, layout: Floats) -> Floats:
        """The layout at the bottom of this one's basin."""
        layout = layout.copy()
        self._do(HOP, layout)
        return layout

    def design(self, layout: Floats) -> Floats:
        if self._scaled.turns_freely:
            layout[:, 2] %= 2 * math.pi
        return np.clip(layout.ravel(), self.space.lower, self.space.upper)

    def _do(self, job: int, layout: Floats, work: int = 0) -> float:
        """Run the kernel from a clean slate, so that nothing depends on what it did before."""
        arrays, scratch = self.arrays, self._scratch
        pieces = arrays.still + len(layout) * arrays.per_item
        arrays = arrays._replace(boxes=arrays.boxes[:pieces], shares=arrays.shares[: len(layout)])
        arrays.listed_at.fill(NEVER_LISTED)
        rows = scratch.reshape(SCRATCH_ROWS, -1)
        return improve(arrays, layout, rows, scratch, self._angles, self._spots, job, work)
