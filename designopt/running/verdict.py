"""From an answer to a result: the fresh check of the very numbers reported, and their provenance."""

import json
import math
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from typing import Any, TypeVar

from ..evaluation.analysis import Lost, try_assess
from ..evaluation.dispatch import GRACE_SECONDS, call_each
from ..evaluation.ledger import OUT_OF_TIME, Run, Settings, Stop
from ..evaluation.pool import PoolLost
from ..model.checks import SAME_OBJECTIVE, Assessment
from ..model.jsonable import fingerprint, jsonable
from ..model.problem import Problem
from ..model.task import Answer, Task
from ..model.traits import traits_of
from ..version import VERSION
from .interrupts import Interrupts
from .options import LIMITS, departures, solver_table
from .result import Result
from .shell import shell_command

INTERRUPTED_FIRST = "the run was interrupted before a fresh one"
UNCONFIRMED = "The verdict rests on the search's own analysis of this design, since {}."
UNREPEATABLE = "The model gave other numbers when it analysed this design again. The later ones are reported."

Checked = TypeVar("Checked", bound=Task)

NO_ASSESSMENT = Assessment(math.nan, ())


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


def assessed(task: Task, answer: Answer, assessment: Assessment, message: str) -> Result:
    """The result of one analysis with no search. The verdict is the assessment's alone."""
    return Result(
        **provenance(task),
        feasible=bool(assessment.feasible),
        objective=assessment.objective,
        objective_name=task.objective_name,
        objective_unit=task.objective_unit,
        maximize=task.maximize,
        design=answer.design,
        message=message,
        checks=assessment.checks,
        bound=task.bound() if answer.bound is None else answer.bound,
        prices=answer.prices if assessment.feasible else (),
        optima=answer.optima,
        warnings=(*task.warnings, *answer.warnings, *assessment.warnings),
        extras=jsonable(answer.extras | assessment.extras),
    )


def with_ledger(result: Result, run: Run) -> Result:
    """The result with the counts and settings of the run that found it."""
    settings = run.settings
    flags = [("method", settings.method.name), ("seed", settings.seed)]
    return replace(
        result,
        **counts(run),
        method=settings.method.name,
        solver=jsonable(solver_table(settings)),
        command=repeating_command("solve", result.task, flags, settings) if result.task else "",
        start_objective=run.start[0] if run.start else None,
        start_feasible=bool(run.start[1]) if run.start else None,
        iterations=int(run.iterations),
        history=tuple((int(count), float(objective)) for count, objective in run.history),
    )


def provenance(task: Task) -> dict[str, Any]:
    """The fields of a `RunRecord` that say what was solved, and when."""
    case = jsonable(task.case)
    return {
        "version": VERSION,
        "kind": task.kind,
        "title": task.title,
        "date": datetime.now().astimezone().isoformat(timespec="seconds"),
        "source": task.source,
        "input_hash": fingerprint(case) if case else "",
        "case": case,
        "design_units": task.design_units(),
        "task": task,
    }


def counts(run: Run) -> dict[str, Any]:
    """The fields of a `RunRecord` that say what the run took."""
    return {
        "seed": run.settings.seed,
        "seconds": run.seconds,
        "evaluations": int(run.evaluations),
        "gradients": int(run.gradients),
        "failures": int(run.failures),
        "first_failure": run.first_failure,
    }


def no_success(reason: str, run: Run) -> str:
    """The message of a run that has no answer."""
    cause = f"; the first failure was: {run.first_failure}" if run.first_failure else ""
    return f"{reason}, and no analysis succeeded{cause}"


def repeating_command(command: str, task: Task, flags: Iterable[tuple[str, Any]], settings: Settings) -> str:
    """With these flags, and any settings that the case would not give. Empty where there is no case file."""
    words = ["designopt", command, task.source]
    words += [word for name, value in flags if value is not None for word in (f"--{name}", str(value))]
    for name, value in departures(task, settings).items():
        text = value if isinstance(value, str) else json.dumps(value)
        words += [f"--{name.replace('_', '-')}", text] if name in LIMITS else ["--set", f"{name}={text}"]
    return shell_command(words) if task.source else ""
