"""Where each analysis comes from: the journal, this process, or the workers."""

import time
from collections.abc import Callable, Generator
from contextlib import closing
from typing import Any

import numpy as np

from ..errors import InputError
from ..model.arrays import Floats
from ..model.problem import Problem, Sensitivities
from ..model.resumable import State
from ..model.task import Task
from ..model.traits import traits_of
from .analysis import BatchAnalysis, Lost, RemoteTask, attempt, failure, join, learnt, teach
from .journal import ANALYSIS
from .ledger import OUT_OF_TIME, Run, Stop
from .pool import Pool, Values

# A run with no design yet waits this much longer than its time limit, since workers take time to start.
GRACE_SECONDS = 5.0
SHORT_OVERRUN, SLOW_ANALYSIS = 0.2, 0.02  # seconds
SMALL_BATCH = 64  # so many quick analyses lose little by going singly, to be timed

Rows = Generator[tuple[int, BatchAnalysis], None, None]


class Dispatcher:
    """Analyses designs that are the next in a run's count. It changes no count itself."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run = problem, run
        self._quick = traits_of(problem).quick
        self.timed = run.settings.time_limit is not None and not self._quick
        self._latest_seconds = 0.0  # for each design
        self._built_in_seconds = np.inf  # likewise, of a built-in analysis under a time limit

    def may_overrun(self, count: int) -> bool:
        """Could a batch of a built-in analysis end well after the time limit? Most are far too quick."""
        if self.timed or self.run.settings.time_limit is None:
            return False
        if self._built_in_seconds == np.inf:
            return count <= SMALL_BATCH
        slow = self._built_in_seconds > SLOW_ANALYSIS
        return slow and count * self._built_in_seconds > max(self.run.seconds_left, 0.0) + SHORT_OVERRUN

    def together(self, designs: Floats) -> BatchAnalysis:
        """In one call, or in one for each worker."""
        run = self.run
        if run.journal and (recalled := self._recall(run.evaluations, designs)):
            return recalled
        if run.pool is None:
            outcome = self._attempt_here(designs)
        else:
            pieces = np.array_split(designs, min(run.pool.size, len(designs)))
            done = dict(self._on_workers(run.pool, pieces))
            outcome = join([done[index] for index in range(len(pieces))])
        if run.settings.time_limit or run.journal:
            self._note(run.evaluations, designs, outcome)
        return outcome

    def singly(self, designs: Floats) -> Rows:
        """Each design's row and outcome, in order of completion."""
        run, rows = self.run, []
        for row in range(len(designs)):
            if run.journal and (recalled := self._recall(run.evaluations + row, designs[row : row + 1])):
                yield row, recalled
            else:
                rows.append(row)
        pieces = [designs[row : row + 1] for row in rows]
        outcomes = self._on_workers(run.pool, pieces) if run.pool and pieces else self._here(pieces)
        with closing(outcomes):
            for index, outcome in outcomes:
                self._note(run.evaluations + rows[index], pieces[index], outcome)
                yield rows[index], outcome

    def sensitivities(self, design: Floats) -> Sensitivities | None:
        run, journal = self.run, self.run.journal
        if journal and (entry := journal.recall("sensitivities", run.evaluations, design)):
            self._catch_up(entry)
            return entry["value"] and Sensitivities(*entry["value"])
        if type(self.problem).sensitivities is Problem.sensitivities:
            return None
        began = time.perf_counter()
        found = self._differentiate(design)
        if journal and journal.wants(seconds := time.perf_counter() - began):
            value = found and [found.objective, found.inequalities, found.equalities]
            journal.note("sensitivities", run.evaluations, design, self._entry(value, seconds))
        return found

    def _differentiate(self, design: Floats) -> Sensitivities | None:
        if self._quick:
            return self.problem.sensitivities(design)
        found = call_once(self.run, self.problem, _guarded_sensitivities, design, self._check_clock)
        return found if isinstance(found, Sensitivities) else None

    def _here(self, pieces: list[Floats]) -> Rows:
        for index, piece in enumerate(pieces):
            yield index, self._attempt_here(piece)

    def _attempt_here(self, designs: Floats) -> BatchAnalysis:
        run = self.run
        # An analysis in this process cannot be stopped, so none starts that would not end in time.
        if self.timed and (run.evaluations or run.unbooked) and run.seconds_left <= run.analysis_seconds:
            raise Stop(OUT_OF_TIME)
        if run.unbooked and run.seconds_left <= 0:
            raise Stop(OUT_OF_TIME)
        outcome = attempt(self.problem, designs)
        if run.interrupted:  # the model swallowed the interrupt, so what it gave is not to be trusted
            raise KeyboardInterrupt
        return outcome

    def _on_workers(self, pool: Pool, pieces: list[Floats]) -> Rows:
        values = _spread(pool, self.run, self.problem, attempt, pieces, self._check_clock)
        with closing(values):
            for index, value in values:
                yield index, failure(len(pieces[index]), value.cause) if isinstance(value, Lost) else value

    def _check_clock(self) -> None:
        run = self.run
        if run.seconds_left <= (0 if run.evaluations or run.unbooked else -GRACE_SECONDS):
            raise Stop(OUT_OF_TIME)

    def _recall(self, position: int, designs: Floats) -> BatchAnalysis | None:
        entry = self.run.journal and self.run.journal.recall(ANALYSIS, position, designs)
        if not entry:
            return None
        self._catch_up(entry)
        return BatchAnalysis(*entry["value"])

    def _catch_up(self, entry: State) -> None:
        teach(self.problem, entry["learnt"])
        self.run.discount(min(self.run.seconds - entry["clock"], 0.0))

    def _note(self, position: int, designs: Floats, outcome: BatchAnalysis) -> None:
        run = self.run
        self._built_in_seconds = outcome.seconds / len(designs)
        if self.timed and not outcome.cause:
            seconds = outcome.seconds / len(designs)
            run.analysis_seconds = min(seconds, self._latest_seconds)  # one call may have paid for imports
            self._latest_seconds = seconds
        if run.journal and run.journal.observer:
            run.journal.observer(designs, outcome)
        if run.journal and run.journal.wants(outcome.seconds):
            run.journal.note(ANALYSIS, position, designs, self._entry(outcome, outcome.seconds))

    def _entry(self, value: Any, seconds: float) -> State:
        return {"value": value, "seconds": seconds, "clock": self.run.seconds, "learnt": learnt(self.problem)}


def call_once(
    run: Run,
    task: Task,
    function: Callable[[Any, Any], Any],
    argument: Any,
    while_waiting: Callable[[], None] = lambda: None,
) -> Any:
    """`call_each` for one argument."""
    return dict(call_each(run, task, function, [argument], while_waiting))[0]


def call_each(
    run: Run,
    task: Task,
    function: Callable[[Any, Any], Any],
    arguments: list[Any],
    while_waiting: Callable[[], None],
) -> Values:
    """`function(task, argument)` for each, with its index and in order of completion.

    A slow task's calls go to the run's workers, if it has any, and may give a `Lost` there.
    `while_waiting` may raise, to end them.
    """
    if run.pool is not None and not traits_of(task).quick:
        yield from _spread(run.pool, run, task, function, arguments, while_waiting)
        return
    for index, argument in enumerate(arguments):
        if index:
            while_waiting()
        yield index, function(task, argument)


def analyse_each(run: Run, problem: Problem, designs: list[Floats]) -> list[BatchAnalysis]:
    """Each design singly, on the run's workers if it has any, and outside its count and its journal."""
    pieces = [design[None, :] for design in designs]
    if run.pool is None:
        outcomes = [attempt(problem, piece) for piece in pieces]
    else:
        outcomes = [value for _, value in sorted(_spread(run.pool, run, problem, attempt, pieces, None))]
    if run.interrupted:  # the model swallowed the interrupt
        raise KeyboardInterrupt
    return [failure(1, value.cause) if isinstance(value, Lost) else value for value in outcomes]


def _spread(
    pool: Pool,
    run: Run,
    task: Task,
    function: Callable[[Any, Any], Any],
    arguments: list[Any],
    while_waiting: Callable[[], None] | None,
) -> Values:
    calls = [(function, argument, learnt(task)) for argument in arguments]
    with closing(
        pool.run(RemoteTask(task), calls, run.settings.analysis_time_limit, while_waiting)
    ) as replies:
        for index, reply in replies:
            if isinstance(reply, Lost):
                yield index, reply
            else:
                teach(task, reply[1])
                yield index, reply[0]


def _guarded_sensitivities(problem: Problem, design: Floats) -> Sensitivities | None:
    try:
        return problem.sensitivities(design)
    except InputError:
        raise
    except (Exception, SystemExit):
        return None  # finite differences take over
