"""The ledger of one run: its budget, clock, counts, history and random generator."""

import math
import time
from collections.abc import Callable

import numpy as np

from .settings import Settings

LONGEST_HISTORY = 1000


class Stop(Exception):
    """Ends a search from wherever it is. Its text is the reason, for the result's message."""


class Run:
    """Shared by every evaluator of a run, so that a sequence of problems keeps to one budget."""

    def __init__(self, settings: Settings, maximize: bool = False) -> None:
        self.settings = settings
        self.sign = -1.0 if maximize else 1.0
        self.rng = np.random.default_rng(settings.seed)
        self.evaluations = 0
        self.gradients = 0
        self.failures = 0
        self.first_failure: str | None = None
        self.iterations = 0
        self.improved_at_iteration = 0
        self.history: list[tuple[int, float]] = []
        # The best feasible design so far, or else the least violating, for a callback to see.
        self.leader: np.ndarray | None = None
        self.leader_objective = math.nan
        self.on_iteration: list[Callable[[Run], None]] = []
        self.on_batch: list[Callable[[Run], None]] = []
        self.announce: Callable[[str], None] = lambda message: None
        self._started = time.perf_counter()
        # The last evaluation of a budget is kept for the fresh check of the answer.
        budget = settings.max_evaluations
        self.search_budget = math.inf if budget is None else max(budget - 1, 1)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def evaluations_left(self) -> float:
        return self.search_budget - self.evaluations

    @property
    def seconds_left(self) -> float:
        return math.inf if self.settings.time_limit is None else self.settings.time_limit - self.seconds

    def discount(self, seconds: float) -> None:
        """Take time off the clock, such as that of a first compilation."""
        self._started += seconds

    def check_limits(self) -> None:
        """Raise `Stop` where the budget is spent. A run always gets its first analysis."""
        if self.evaluations >= self.search_budget:
            raise Stop("the evaluation budget is spent")
        if self.evaluations and self.seconds_left <= 0:
            raise Stop("the time limit is reached")

    def record_best(self, objective: float, evaluations: int) -> None:
        """Note a better feasible objective, found at this count of evaluations."""
        self.improved_at_iteration = self.iterations
        if len(self.history) >= LONGEST_HISTORY:
            self.history = self.history[::2]
        self.history.append((evaluations, objective))

    def check_target(self) -> None:
        target = self.settings.target
        if target is not None and self.history and self.sign * (self.history[-1][1] - target) <= 0:
            raise Stop("the target is reached")

    def end_iteration(self) -> None:
        """Count one generation of the swarm or one step of a refinement."""
        self.iterations += 1
        for listener in self.on_iteration:
            listener(self)
        most, patience = self.settings.max_iterations, self.settings.stagnation
        if most is not None and self.iterations >= most:
            raise Stop("the iteration limit is reached")
        if patience is not None and self.iterations - self.improved_at_iteration > patience:
            raise Stop(f"no better design in {patience} iterations")
