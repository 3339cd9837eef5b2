"""What a resumed run must share with the run that it continues."""

from collections.abc import Callable, Mapping
from typing import Any

from ..checkpoints.checkpoint import Checkpoint
from ..checkpoints.file import AFRESH
from ..errors import InputError
from ..evaluation.ledger import Settings
from ..model.jsonable import fingerprint, jsonable
from ..model.problem import Problem
from ..model.resumable import State
from ..model.task import Task
from ..version import VERSION
from .options import Options, choose, departures, solver_table


def resumed_options(checkpoint: Checkpoint, task: Task, keywords: Mapping[str, Any]) -> Options:
    """The run's options. In a resume those not given are the checkpoint's, and none may differ."""
    if checkpoint.saved is None:
        return choose(task, keywords)
    was, given = checkpoint.saved.identity, {k: value for k, value in keywords.items() if value is not None}
    changed = _differences(was["case"], _case_parts(task))
    if "variables" in changed:  # the first release fingerprinted every value of a long range
        changed = _differences(was["case"], _case_parts(task, tuple))
    if changed:
        fault = f"the case has changed since this checkpoint was written, in: {', '.join(changed)}"
        raise InputError(fault, f"Restore the case. Or: {AFRESH.lower()}", file=str(checkpoint.path))
    if "method" in given:
        _require_same(checkpoint, "method", was, choose(task, {"method": given["method"]}).settings)
    options = choose(task, was["choices"] | given)
    for name in given:
        _require_same(checkpoint, name, was, options.settings)
    return options


def _require_same(checkpoint: Checkpoint, name: str, was: State, settings: Settings) -> None:
    earlier, now = was["settings"].get(name), _in_force(settings).get(name)
    if earlier != now:
        fault = f"the checkpoint was written with {earlier if earlier is not None else 'none'}, not {now}"
        raise InputError(fault, f"Leave it out to resume. Or: {AFRESH.lower()}", name, str(checkpoint.path))


def identity(task: Task, settings: Settings) -> State:
    """The run's problem and settings, as a checkpoint records them."""
    choices = {"method": settings.method.name, "seed": settings.seed, **departures(task, settings)}
    return {
        "version": VERSION,
        "case": _case_parts(task),
        "settings": _in_force(settings),
        "choices": choices,
        "start": task.start,
    }


def _in_force(settings: Settings) -> State:
    return dict(jsonable({"method": settings.method.name, "seed": settings.seed, **solver_table(settings)}))


def _case_parts(task: Task, spelt: Callable[[Any], Any] = lambda values: values) -> dict[str, str]:
    """A fingerprint of each part that bears on the search, so that a change can be named."""
    parts = {name: part for name, part in task.case.items() if name not in ("report", "title", "marks")}
    parts |= {"kind": [task.kind, task.maximize], "start": task.start}
    if isinstance(task, Problem) and not task.case:
        parts["variables"] = [(v.name, v.lower, v.upper, spelt(v.values), v.labels) for v in task.variables]
    return {name: fingerprint(part)[:16] for name, part in parts.items()}


def _differences(earlier: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    return sorted(name for name in {*earlier, *now} if earlier.get(name) != now.get(name))
