"""The fresh analysis of the very numbers that are reported."""

import math

from ..evaluation.assessing import try_assess
from ..evaluation.dispatch import GRACE_SECONDS, call_once
from ..evaluation.ledger import OUT_OF_TIME, Run, Stop
from ..evaluation.pool import PoolLost
from ..evaluation.worker import Lost
from ..model.checks import SAME_OBJECTIVE, Assessment
from ..model.problem import Problem
from ..model.task import Answer, Task
from ..model.traits import traits_of
from .interrupts import Interrupts

UNCONFIRMED = "The verdict rests on the search's own analysis of this design, since {}."
UNREPEATABLE = "The model gave other numbers when it analysed this design again. The later ones are reported."


def final_check(
    task: Task, answer: Answer, run: Run, interrupts: Interrupts
) -> tuple[Assessment | None, tuple[str, ...]]:
    """The assessment that decides the verdict, if one can be had, and any warning about it."""
    if traits_of(task).quick:
        run.evaluations += 1
        return task.assess(answer.design, answer.extras), ()
    fallback = None if _is_inherited(task, answer, run) else answer.recorded
    if run.interrupted and fallback:
        return fallback, (UNCONFIRMED.format("the run was interrupted before a fresh one"),)
    run.evaluations += 1
    fresh = _attempt(task, answer, run, interrupts)
    if isinstance(fresh, Assessment):
        return fresh, () if _agree(fresh, answer.recorded or fresh) else (UNREPEATABLE,)
    if not run.interrupted:
        run.failures += 1
        run.first_failure = run.first_failure or fresh.cause
    warning = UNCONFIRMED.format(f"a fresh one failed ({fresh.cause})")
    return fallback, (warning,) if fallback else ()


def _is_inherited(task: Task, answer: Answer, run: Run) -> bool:
    """Whether the search's analysis came from a checkpoint, and so may be of the problem as it once was."""
    return isinstance(task, Problem) and task.space.values(answer.design).tobytes() in run.unconfirmed


def _attempt(task: Task, answer: Answer, run: Run, interrupts: Interrupts) -> Assessment | Lost:
    def check_clock() -> None:
        if run.seconds_left < -GRACE_SECONDS - 2 * run.analysis_seconds:
            raise Stop(OUT_OF_TIME)

    try:
        with interrupts.allowed():
            fresh: Assessment | Lost = call_once(run, task, try_assess, answer, check_clock)
    except KeyboardInterrupt:
        run.interrupted = True
        return Lost("it was interrupted")
    except (Stop, PoolLost) as reason:
        return Lost(str(reason))
    return fresh


def _agree(fresh: Assessment, recorded: Assessment) -> bool:
    close = math.isclose(fresh.objective, recorded.objective, rel_tol=SAME_OBJECTIVE, abs_tol=1e-12)
    return close and fresh.feasible == recorded.feasible
