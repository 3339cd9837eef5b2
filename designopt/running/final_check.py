"""The fresh analysis of the very numbers that are reported."""

import math
from collections.abc import Callable
from contextlib import closing
from typing import Any, TypeVar

from ..evaluation.analysis import Lost, try_assess
from ..evaluation.dispatch import GRACE_SECONDS, call_each
from ..evaluation.ledger import OUT_OF_TIME, Run, Stop
from ..evaluation.pool import PoolLost
from ..model.checks import SAME_OBJECTIVE, Assessment
from ..model.problem import Problem
from ..model.task import Answer, Task
from ..model.traits import traits_of
from .interrupts import Interrupts

INTERRUPTED_FIRST = "the run was interrupted before a fresh one"
UNCONFIRMED = "The verdict rests on the search's own analysis of this design, since {}."
UNREPEATABLE = "The model gave other numbers when it analysed this design again. The later ones are reported."

Checked = TypeVar("Checked", bound=Task)


def final_check(
    task: Task, answer: Answer, run: Run, interrupts: Interrupts
) -> tuple[Assessment | None, tuple[str, ...]]:
    """The assessment that decides the verdict, if one can be had, and any warning about it."""
    if traits_of(task).quick:
        run.charge(1)
        return task.assess(answer.design, answer.extras), ()
    fallback = None if _is_inherited(task, answer, run) else answer.recorded
    if run.interrupted and fallback:
        return fallback, (UNCONFIRMED.format(INTERRUPTED_FIRST),)
    outcomes, reason = check_afresh(task, try_assess, [answer], run, interrupts)
    fresh = outcomes.get(0, Lost(reason))
    if isinstance(fresh, Assessment):
        return fresh, () if _agree(fresh, answer.recorded or fresh) else (UNREPEATABLE,)
    warning = UNCONFIRMED.format(f"a fresh one failed ({fresh.cause})")
    return fallback, (warning,) if fallback else ()


def check_afresh(
    task: Checked,
    assess: Callable[[Checked, Any], Assessment | Lost],
    answers: list[Any],
    run: Run,
    interrupts: Interrupts,
) -> tuple[dict[int, Assessment | Lost], str]:
    """Each answer's assessment, by its index; and why the rest have none, if they were cut short."""

    def check_clock() -> None:
        if run.seconds_left < -GRACE_SECONDS - 2 * run.analysis_seconds:
            raise Stop(OUT_OF_TIME)

    outcomes: dict[int, Assessment | Lost] = {}
    try:
        with interrupts.allowed(), closing(call_each(run, task, assess, answers, check_clock)) as calls:
            for index, outcome in calls:
                outcomes[index] = outcome
                run.charge(1)
                if isinstance(outcome, Lost) and not run.interrupted:
                    run.note_failures(1, outcome.cause)
    except KeyboardInterrupt:
        run.interrupted = True
        return outcomes, "the check was interrupted"
    except (Stop, PoolLost) as reason:
        return outcomes, str(reason)
    return outcomes, ""


def _is_inherited(task: Task, answer: Answer, run: Run) -> bool:
    """Whether the search's analysis came from a checkpoint, and so may be of the problem as it once was."""
    return isinstance(task, Problem) and task.space.values(answer.design).tobytes() in run.unconfirmed


def _agree(fresh: Assessment, recorded: Assessment) -> bool:
    close = math.isclose(fresh.objective, recorded.objective, rel_tol=SAME_OBJECTIVE, abs_tol=1e-12)
    return close and fresh.feasible == recorded.feasible
