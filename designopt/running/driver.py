"""The one loop that takes any task from its first step to a result, and what a callback sees of it."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from ..checkpoints.checkpoint import Checkpoint
from ..checkpoints.resuming import begin_checkpointed
from ..checkpoints.writer import CheckpointWriter
from ..evaluation.blas import SingleThread, user_chose_threads
from ..evaluation.ledger import Run, Stop
from ..evaluation.pool import PoolLost
from ..model.arrays import Floats
from ..model.problem import Problem
from ..model.task import Answer, Search, Task
from ..model.traits import traits_of
from ..search.start import begin
from .interrupts import Interrupts, handled_by
from .options import Options, identity, open_pool
from .result import Result
from .verdict import NO_ASSESSMENT, assessed, final_check, no_success, with_ledger

INTERRUPTED = "the run was interrupted"

Searched = TypeVar("Searched", bound=Task)
Concluded = TypeVar("Concluded", bound=Any)


def drive(
    task: Task,
    options: Options,
    watch: Callable[[Run], None] | None = None,
    checkpoint: Checkpoint | None = None,
) -> Result:
    """Search until there is a reason to stop. `watch` may add listeners to the run before it begins.

    Ctrl-C gives the best design so far, and raises `KeyboardInterrupt` only where there is none.
    """
    return drive_to(_conclude, task, options, watch, checkpoint)


def drive_to(
    conclude: Callable[[Searched, Answer | None, Run, str, Interrupts], Concluded],
    task: Searched,
    options: Options,
    watch: Callable[[Run], None] | None,
    checkpoint: Checkpoint | None,
) -> Concluded:
    """`conclude` is told why the search stopped. It gives a dataclass that has the field `interrupted`."""
    run = Run(options.settings, task.maximize)
    if watch:
        watch(run)
    interrupts, writer, result = Interrupts(run), None, None
    with handled_by(interrupts), ExitStack() as resources:
        try:
            with interrupts.allowed():
                _equip(task, run, options, resources)
                search, writer = _begin(task, run, checkpoint)
            reason = _step_to_end(search, run, writer, interrupts)
            if writer:
                writer.after_batch(run)  # the last one may have been cut short
            result = conclude(task, search.answer(), run, reason, interrupts)
        except PoolLost as loss:  # before the search had begun
            raise KeyboardInterrupt(str(loss)) from None
        finally:
            if writer:
                writer.close(finished=result is not None and not run.interrupted)
    return replace(result, interrupted=True) if run.interrupted else result


def _equip(task: Task, run: Run, options: Options, resources: ExitStack) -> None:
    single_thread = resources.enter_context(SingleThread(not user_chose_threads()))
    single_thread.apply()
    run.on_batch.append(single_thread.apply)
    isolated = options.settings.analysis_time_limit is not None
    wanted = isolated or options.workers > 1 or options.scheduler is not None
    if wanted and traits_of(task).quick and not isinstance(task, Problem):
        run.announce(
            f"The steps of a {task.kind} search are too quick to gain from workers, so it uses none."
        )
    elif wanted:
        run.pool = resources.enter_context(open_pool(options.workers, options.scheduler, isolated))
        run.parallelism = run.pool.size


def _begin(task: Task, run: Run, checkpoint: Checkpoint | None) -> tuple[Search, CheckpointWriter | None]:
    if checkpoint is None:
        return begin(task, run), None
    return begin_checkpointed(task, run, checkpoint, identity(task, run.settings))


def _step_to_end(search: Search, run: Run, writer: CheckpointWriter | None, interrupts: Interrupts) -> str:
    try:
        with interrupts.allowed():
            while (reason := search.step()) is None:
                if run.interrupted:
                    raise KeyboardInterrupt
                if writer:
                    writer.between_steps()
        return reason
    except Stop as stop:
        return str(stop)
    except PoolLost as loss:
        run.interrupted = True
        return str(loss)
    except KeyboardInterrupt:
        run.interrupted = True
    except Exception:
        if not run.interrupted:  # compiled code may pass an interrupt on as some other error
            raise
    return INTERRUPTED


def _conclude(task: Task, answer: Answer | None, run: Run, reason: str, interrupts: Interrupts) -> Result:
    assessment, warnings = final_check(task, answer, run, interrupts) if answer else (None, ())
    if answer is None or assessment is None:
        if run.interrupted:
            raise KeyboardInterrupt(reason)
        answer, assessment, reason = Answer({}), NO_ASSESSMENT, no_success(reason, run)
    elif run.settings.max_evaluations == 1:
        run.start = (assessment.objective, assessment.feasible) if answer.design == task.start else None
        run.history = [(1, assessment.objective)] if assessment.feasible else []
    result = with_ledger(assessed(task, answer, assessment, reason), run)
    return replace(result, warnings=(*result.warnings, *warnings))


@dataclass(frozen=True)
class Progress:
    """The best feasible design so far, or else the least violating. A packing has no `x`."""

    x: Floats | None
    fun: float
    feasible: bool
    nfev: int
    nit: int
    seconds: float


Callback = Callable[[Progress], object]


def call_back(callback: Callback, run: Run) -> None:
    """Show the run to a callback, which may end it by returning True or raising `StopIteration`."""
    if run.replaying:
        return
    design = None if run.leader is None else run.leader.copy()
    objective = run.history[-1][1] if run.history else run.leader_objective
    progress = Progress(design, objective, bool(run.history), run.evaluations, run.iterations, run.seconds)
    try:
        stop = bool(callback(progress))
    except StopIteration:
        stop = True
    if stop:
        raise Stop("the callback asked to stop")
