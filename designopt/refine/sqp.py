"""Descent to a local optimum by sequential quadratic programming (SciPy's SLSQP)."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Floats
from .chart import Chart
from .landing import MARGIN, land
from .optimality import Balance, balance
from .point import Point, better
from .slopes import FINE_STEP, Slopes, slopes_at

FIRST_STEP = 0.2  # in offsets
FAILED_COST = 1e6  # makes SLSQP's line search step back from a failed design
FLATTENING = 1e-3  # once the slope has shrunk so much, the curvature learnt so far misleads
STATIONARY = 1e-3  # of the steepest slope met
ROUGH_PROGRESS, FINE_PROGRESS = 1e-6, 1e-14
ROWS_PER_VARIABLE, FEWEST_ROWS = 4, 100
MOST_PASSES = 12


@dataclass(frozen=True)
class Descent:
    """Where a descent ended. It has a `balance` only where that is a feasible local optimum."""

    point: Point
    balance: Balance | None = None
    abandoned: bool = False


class _Interruption(Exception):
    """Leaves SLSQP from within. With `again`, a fresh pass follows."""

    def __init__(self, again: bool = False) -> None:
        self.again = again


def descend(
    chart: Chart,
    to_beat: float = np.inf,
    is_known: Callable[[Point], bool] = lambda point: False,
    step: float = FINE_STEP,
) -> Descent:
    """Descend from the chart's origin; give up on reaching a known basin.

    Full precision is spent only on a cost below `to_beat`.
    """
    start = chart.point(np.zeros(chart.size))
    if start.failed or not chart.size:
        return Descent(start)
    return _Sqp(chart, start, to_beat, is_known, step).run()


class _Sqp:
    """Passes of SLSQP, each with the cost scaled afresh and only the nearest limits in play."""

    def __init__(
        self, chart: Chart, start: Point, to_beat: float, is_known: Callable[[Point], bool], step: float
    ) -> None:
        self.chart, self.to_beat, self.is_known, self.step = chart, to_beat, is_known, step
        self.start = self.best = self.iterate = self.trial = start
        self.offsets = self.trial_offsets = np.zeros(chart.size)
        self.slopes = slopes_at(chart, start, step)
        self.steepest = _length(self.slopes.cost)
        self.rows: Flags = np.zeros(len(start.inequalities), bool)
        self.stride = FIRST_STEP
        self.iterations_left = 100 + 15 * chart.size
        self.idle_iterations = self.idle_trials = 0
        self.abandoned = False

    def run(self) -> Descent:
        for _ in range(MOST_PASSES):
            if not self._pass():
                break
        if self.abandoned:
            return Descent(self.best, abandoned=True)
        nearest = better(self.iterate, self.trial) if self.iterate.violation else self.iterate
        end = better(self.best, land(self.chart, nearest, self.slopes))
        if end.violation or not self.steepest or _length(self.chart.offsets(end.design) - self.offsets) > 1e-3:
            return Descent(end)
        held = balance(self.chart, end, self.slopes)
        return Descent(end, held if held.residual <= STATIONARY * self.steepest else None)

    def _pass(self) -> bool:
        """Run SLSQP from the last iterate, and say whether another pass would help."""
        from scipy.optimize import Bounds, minimize

        before = self.iterate
        self._choose_rows()
        self.pass_slope = _length(self.slopes.cost)
        self.cost_origin, self.cost_scale = before.cost, (self.pass_slope or 1.0) / self.stride
        try:
            with warnings.catch_warnings(), np.errstate(all="ignore"):
                warnings.filterwarnings("ignore", "Values in x were outside bounds")
                minimize(
                    self._cost,
                    self.offsets,
                    jac=lambda offsets: self._slopes(offsets).cost / self.cost_scale,
                    method="SLSQP",
                    bounds=Bounds(self.chart.lower, self.chart.upper),
                    constraints=self._constraints(),
                    options={"maxiter": self.iterations_left, "ftol": 1e-15},
                )
        except _Interruption as interruption:
            return interruption.again
        return self.iterations_left > 0 and self._progressed(before, self.iterate)

    def _choose_rows(self) -> None:
        """Add the nearest limits to those in play: SLSQP's time grows with every row."""
        values = self.iterate.inequalities
        lengths = np.linalg.norm(self.slopes.inequalities, axis=1)
        nearest = np.argsort(-values, kind="stable")[: max(FEWEST_ROWS, ROWS_PER_VARIABLE * self.chart.size)]
        self.rows[nearest] = True
        # A limit that no free variable moves cannot be given a margin.
        self.margins = np.where(lengths > 0, MARGIN, -1e-12)[self.rows]

    def _constraints(self) -> list[dict[str, object]]:
        constraints: list[dict[str, object]] = []
        if self.rows.any():
            constraints.append({"type": "ineq", "fun": self._room, "jac": self._room_slopes})
        if len(self.start.equalities):
            constraints.append(
                {
                    "type": "eq",
                    "fun": lambda offsets: self._sound_point(offsets).equalities,
                    "jac": lambda offsets: self._slopes(offsets).equalities,
                }
            )
        return constraints

    def _cost(self, offsets: Floats) -> float:
        point = self._point(offsets)
        return FAILED_COST if point.failed else (point.cost - self.cost_origin) / self.cost_scale

    def _room(self, offsets: Floats) -> Floats:
        excess = self._sound_point(offsets).inequalities[self.rows] + self.margins
        return -excess

    def _room_slopes(self, offsets: Floats) -> Floats:
        return -self._slopes(offsets).inequalities[self.rows]

    def _sound_point(self, offsets: Floats) -> Point:
        point = self._point(offsets)
        return self.iterate if point.failed else point

    def _point(self, offsets: Floats) -> Point:
        if not np.array_equal(offsets, self.trial_offsets):
            if not np.isfinite(offsets).all() or self.idle_trials > 12:
                raise _Interruption
            self.idle_trials += 1
            self.trial_offsets, self.trial = offsets.copy(), self.chart.point(offsets)
            self.best = better(self.best, self.trial)
        return self.trial

    def _slopes(self, offsets: Floats) -> Slopes:
        """SLSQP asks for slopes just when it has accepted a step."""
        if not np.array_equal(offsets, self.offsets):
            self._advance(offsets.copy(), self._point(offsets))
        return self.slopes

    def _advance(self, offsets: Floats, point: Point) -> None:
        if point.failed:
            raise _Interruption
        self.chart.memory.evaluator.run.end_iteration()
        self.abandoned = self.is_known(point)
        progressed = self._progressed(self.iterate, point)
        self.idle_iterations = 0 if progressed else self.idle_iterations + 1
        if self.abandoned or self.idle_iterations >= 2:
            raise _Interruption
        self.idle_trials = 0
        self.iterations_left -= 1
        moved = _length(offsets - self.offsets)
        self.slopes = slopes_at(self.chart, point, self.step)
        self.offsets, self.iterate = offsets, point
        slope = _length(self.slopes.cost)
        self.steepest = max(self.steepest, slope)
        if (point.inequalities[~self.rows] > 0).any():
            raise _Interruption(again=True)
        if progressed and not FLATTENING < slope / (self.pass_slope or 1.0) < 1 / FLATTENING:
            self.stride = min(moved, FIRST_STEP)
            raise _Interruption(again=True)

    def _progressed(self, before: Point, after: Point) -> bool:
        wanted = FINE_PROGRESS if after.cost < self.to_beat else ROUGH_PROGRESS
        size = min(abs(after.cost), self.steepest) + 1e-6 * min(self.steepest, abs(self.start.cost))
        least = max(wanted * size, 4e-16 * abs(after.cost))
        if abs(after.cost - before.cost) > least:
            return True
        return abs(after.violation - before.violation) > 1e-7 * (1 + after.violation)


def _length(vector: Floats) -> float:
    """The Euclidean length, safe where squares would underflow or overflow."""
    largest = float(np.abs(vector).max())
    return largest * float(np.linalg.norm(vector / largest)) if largest else 0.0
