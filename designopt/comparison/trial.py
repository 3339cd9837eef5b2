"""One run of a comparison: what counts as its success, and what the statistics and figures need of it."""

import copy
import math
from dataclasses import dataclass, field, replace
from importlib import import_module
from numbers import Real
from typing import Literal

import numpy as np

from ..errors import InputError
from ..evaluation.ledger import Run, Settings
from ..model.arrays import Floats
from ..model.problem import Evaluation, Problem
from ..model.space import Design
from ..model.task import KnownOptimum, Task
from ..running.driver import drive
from ..running.options import Options

SHARE_OF_BEST = 1e-4
# Where the best found is nearly zero a share of it means nothing, so the fall from the start sets a floor.
SHARE_OF_FALL, GREATEST_FLOOR = 1e-8, 1e-6

Basis = Literal["the given target", "the known optimum", "the best found in any run"]

EVALUATIONS, GENERATIONS, SECONDS, OBJECTIVE = range(4)  # the columns of a trace
MOST_TRACED, MOST_VISITS = 300, 1500


@dataclass(frozen=True)
class Goal:
    """A run succeeds at a feasible objective within `tolerance` of `reference`, or better."""

    basis: Basis
    reference: float
    tolerance: float
    maximize: bool

    @property
    def sign(self) -> float:
        return -1.0 if self.maximize else 1.0

    @property
    def target(self) -> float:
        return self.reference + self.sign * self.tolerance

    def __str__(self) -> str:
        if math.isnan(self.reference):
            return "none, since no run found a feasible design"
        side = "at least" if self.maximize else "at most"
        within = f"within {self.tolerance:.3g} of " if self.tolerance else ""
        reference = f", {self.reference:.10g}" if self.tolerance else ""
        return f"a feasible objective of {side} {self.target:.10g} ({within}{self.basis}{reference})"


def checked_tolerance(tolerance: object) -> float | None:
    if tolerance is None:
        return None
    if isinstance(tolerance, bool) or not isinstance(tolerance, Real) or not 0 <= float(tolerance) < math.inf:
        raise InputError(f"{tolerance!r} cannot be used", "Give a number, zero or above.", "tolerance")
    return float(tolerance)


def goal_beforehand(task: Task, target: float | None, tolerance: float | None) -> Goal | None:
    """From a given target, or from the `optimum` and `tolerance` that a test function has."""
    if target is not None:
        return Goal("the given target", target, tolerance or 0.0, task.maximize)
    if not isinstance(task, KnownOptimum) or task.optimum is None:
        return None
    within = task.tolerance if tolerance is None else tolerance
    return Goal("the known optimum", float(task.optimum), within, task.maximize)


def goal_from_runs(best: float, first: float, tolerance: float | None, maximize: bool) -> Goal:
    """`first` is a typical first feasible objective."""
    if tolerance is None:
        tolerance = max(SHARE_OF_BEST * abs(best), min(SHARE_OF_FALL * abs(first - best), GREATEST_FLOOR))
    return Goal("the best found in any run", best, tolerance, maximize)


@dataclass(frozen=True)
class Trajectory:
    """The first designs analysed, the first swarm among them, and each best design in turn."""

    visits: Floats
    first_swarm: int
    leaders: Floats


@dataclass(frozen=True)
class Trial:
    """`trace` has a row for each better feasible design. `lost` says why a run gave no result."""

    seed: int
    feasible: bool = False
    objective: float = math.nan
    design: Design = field(default_factory=dict)
    evaluations: int = 0
    generations: int = 0
    seconds: float = 0.0
    failures: int = 0
    first_failure: str | None = None
    lost: str = ""
    trace: Floats = field(default_factory=lambda: np.empty((0, 4)), repr=False, compare=False)
    trajectory: Trajectory | None = field(default=None, repr=False, compare=False)

    def success(self, goal: Goal) -> Floats | None:
        """The row of the trace at which the goal was first met, if the checked answer meets it too."""
        if not self.feasible or not goal.sign * (self.objective - goal.target) <= 0:
            return None
        row: Floats = self.trace[np.argmax(goal.sign * (self.trace[:, OBJECTIVE] - goal.target) <= 0)]
        return row


def run_trial(task: Task, goal: Goal | None, job: tuple[Settings, bool]) -> Trial:
    """`job` holds the settings, and whether to keep the trajectory."""
    settings, followed = job
    import_module("scipy.optimize")  # or the first run to need it would be charged the time
    followed &= settings.analysis_time_limit is None  # else the analyses run in another process
    watcher = _Watcher(followed)
    watched = watcher.spy_on(task) if followed and isinstance(task, Problem) else task
    result = drive(watched, Options(settings), watcher.attach)
    if result.interrupted:
        raise KeyboardInterrupt
    if result.feasible:
        watcher.rows.append((result.evaluations, max(result.iterations, 1), result.seconds, result.objective))
    trial = Trial(
        settings.seed,
        result.feasible,
        result.objective,
        result.design,
        result.evaluations,
        result.iterations,
        result.seconds,
        result.failures,
        result.first_failure,
        trace=np.array(watcher.rows if result.feasible else [], float).reshape(-1, 4),
        trajectory=watcher.trajectory(),
    )
    return _thinned(trial, goal) if goal else trial


def _thinned(trial: Trial, goal: Goal) -> Trial:
    """With the goal known beforehand, a curve needs few rows besides that of the success."""
    if len(trial.trace) <= MOST_TRACED:
        return trial
    kept = np.geomspace(1, len(trial.trace), MOST_TRACED).round().astype(int) - 1
    met = np.flatnonzero(goal.sign * (trial.trace[:, OBJECTIVE] - goal.target) <= 0)[:1]
    return replace(trial, trace=trial.trace[np.union1d(kept, met)])


class _Watcher:
    """Keeps its own trace, since a run's history is thinned and holds no generations."""

    def __init__(self, followed: bool) -> None:
        self.followed = followed
        self.rows: list[tuple[int, int, float, float]] = []
        self.visits: list[Floats] = []
        self.leaders: list[Floats] = []
        self.first_swarm = 0

    def attach(self, run: Run) -> None:
        run.on_batch.append(lambda run: self._note(run, run.iterations + 1))
        run.on_iteration.append(lambda run: self._note(run, run.iterations))

    def spy_on(self, problem: Problem) -> Problem:
        spied = copy.copy(problem)
        unwatched = spied.evaluate  # the copy's own, since an analysis may leave state for its sensitivities

        def evaluate(designs: Floats) -> Evaluation:
            self.visits += list(designs[: MOST_VISITS - len(self.visits)].copy())
            return unwatched(designs)

        spied.evaluate = evaluate  # type: ignore[method-assign]
        return spied

    def trajectory(self) -> Trajectory | None:
        if not self.visits or not self.leaders:
            return None
        return Trajectory(np.array(self.visits), self.first_swarm, np.array(self.leaders))

    def _note(self, run: Run, generation: int) -> None:
        if run.history and (not self.rows or run.history[-1][1] != self.rows[-1][-1]):
            evaluations, objective = run.history[-1]
            self.rows.append((evaluations, generation, run.seconds, objective))
        if self.followed and run.leader is not None:
            self.first_swarm = self.first_swarm or len(self.visits)
            if not self.leaders or run.leader is not self.leaders[-1]:
                self.leaders.append(run.leader)
