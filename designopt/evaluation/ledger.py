"""The ledger of one run: its settings, budget, clock, counts, history and random generator."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from ..model.arrays import Floats
from ..model.problem import Problem
from ..model.resumable import Checkpointed, Resumable, State
from ..model.task import Search

if TYPE_CHECKING:
    from .journal import Journal
    from .pool import Pool

LONGEST_HISTORY = 1000
OUT_OF_EVALUATIONS = "the evaluation budget is spent"
OUT_OF_TIME = "the time limit is reached"
_COUNTS = ("evaluations", "gradients", "iterations", "failures", "first_failure", "start")


class Method(Protocol):
    """A search method with its parameters chosen."""

    @property
    def name(self) -> str: ...

    @property
    def parameters(self) -> Mapping[str, Any]:
        """Every parameter in force, as plain data under the names that `[solver]` takes."""

    def start(self, problem: Problem, run: "Run") -> Search: ...


@dataclass(frozen=True)
class Settings:
    """A limit that is None does not apply."""

    method: Method
    seed: int
    max_evaluations: int | None = None
    time_limit: float | None = None  # seconds
    max_iterations: int | None = None
    stagnation: int | None = None  # iterations without a better design
    target: float | None = None  # stop at a feasible objective this good
    analysis_time_limit: float | None = None  # seconds, after which one analysis has failed


class Stop(Exception):
    """Ends a search from wherever it is. Its text is the reason, for the result's message."""


class Run(Resumable):
    """Shared by every evaluator of a run, so that a sequence of problems keeps to one budget."""

    improved_at_iteration: Checkpointed[int] = 0
    # The best feasible design so far, or else the least violating, for a callback to see.
    leader: Checkpointed[Floats | None] = None
    leader_objective: Checkpointed[float] = math.nan
    pending_start: Checkpointed[Floats | None] = None  # the starting design, until it has been analysed
    succeeded: Checkpointed[bool] = False  # whether any analysis has
    singly_until: Checkpointed[int] = 0  # the count of evaluations up to which no batch is risked

    def __init__(self, settings: Settings, maximize: bool = False) -> None:
        self.settings = settings
        self.sign = -1.0 if maximize else 1.0
        self.rng = np.random.default_rng(settings.seed)
        self.evaluations = 0
        self.gradients = 0
        self.failures = 0
        self.first_failure: str | None = None
        self.iterations = 0
        self.history: list[tuple[int, float]] = []
        self.start: tuple[float, bool] | None = None  # its objective, and whether it is feasible
        self.unbooked = 0  # analyses finished in the batch that is in flight
        self.analysis_seconds = 0.0  # of a user's model; kept back from the time limit for the fresh check
        self.interrupted = False
        self.pool: Pool | None = None
        self.parallelism = 1
        self.journal: Journal | None = None
        self.unconfirmed: set[bytes] = set()  # designs that only an earlier run, now resumed, has analysed
        self.on_iteration: list[Callable[[Run], None]] = []
        self.on_batch: list[Callable[[Run], None]] = []
        self.announce: Callable[[str], None] = lambda message: None
        self._started = time.perf_counter()
        self.search_budget = math.inf
        self.keep_back(1)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def has_budget(self) -> bool:
        """Whether the user has set a limit that will end the run. A target may never be reached."""
        settings = self.settings
        limits = (settings.max_evaluations, settings.time_limit, settings.max_iterations, settings.stagnation)
        return any(limit is not None for limit in limits)

    @property
    def evaluations_left(self) -> float:
        return self.search_budget - self.evaluations

    @property
    def seconds_left(self) -> float:
        limit = self.settings.time_limit
        return math.inf if limit is None else limit - self.seconds - self.analysis_seconds

    @property
    def replaying(self) -> bool:
        """Whether a resumed run is still catching up with what it had done."""
        return self.journal is not None and self.evaluations < self.journal.horizon

    def charge(self, evaluations: int = 0, gradients: int = 0) -> None:
        """Count analyses. Nothing else changes these counts."""
        self.evaluations += evaluations
        self.gradients += gradients

    def note_failures(self, count: int, cause: str) -> None:
        self.failures += count
        self.first_failure = self.first_failure or cause

    def keep_back(self, checks: int) -> None:
        """Keep the last evaluations of a budget for the fresh checks."""
        if (budget := self.settings.max_evaluations) is not None:
            self.search_budget = budget - checks

    @contextmanager
    def capped_at(self, evaluations: float) -> Iterator[None]:
        """Within the block, the budget is spent at this count, if not before."""
        whole = self.search_budget
        self.search_budget = min(whole, evaluations)
        try:
            yield
        finally:
            self.search_budget = whole

    def nested(self, allowance: float, seconds: float) -> "Run":
        """A ledger for a subproblem, which may analyse `allowance` designs. It shares the generator."""
        limit = seconds if seconds < math.inf else None
        inner = Run(replace(self.settings, max_evaluations=None, time_limit=limit, analysis_time_limit=None))
        inner.rng, inner.search_budget = self.rng, allowance if allowance == math.inf else int(allowance)
        return inner

    def discount(self, seconds: float) -> None:
        """Take time off the clock, such as that of a first compilation."""
        self._started += seconds

    def check_limits(self) -> None:
        """Raise `Stop` where the budget is spent. A run always gets its first analysis."""
        if self.evaluations >= self.search_budget:
            raise Stop(OUT_OF_EVALUATIONS)
        if self.settings.time_limit is not None and self.evaluations and self.seconds_left <= 0:
            raise Stop(OUT_OF_TIME)

    def record_best(self, objective: float, evaluations: int) -> None:
        """Note a better feasible objective, found at this count of evaluations."""
        self.improved_at_iteration = self.iterations
        if self.history and self.sign * (objective - self.history[-1][1]) >= 0:
            return  # a search that goes on from another release's checkpoint has not yet passed it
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

    def counts(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _COUNTS} | {"seconds": self.seconds}

    def ledger(self) -> dict[str, Any]:
        """The part of a checkpoint that every later release must be able to read."""
        return self.counts() | {"history": self.history}

    def restore_ledger(self, ledger: dict[str, Any]) -> None:
        for name in _COUNTS:
            setattr(self, name, ledger[name])
        self.history = [(count, objective) for count, objective in ledger["history"]]
        self._started = time.perf_counter() - ledger["seconds"]

    def state(self) -> State:
        return super().state() | {"rng": self.rng.bit_generator.state}

    def restore(self, state: State) -> None:
        super().restore(state)
        self.rng.bit_generator.state = state["rng"]
