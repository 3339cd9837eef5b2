"""What a user may choose for a run: checked, merged with the case's `[solver]`, and the same in a resume."""

import math
import secrets
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any

from ..checkpoints.checkpoint import Checkpoint
from ..checkpoints.file import AFRESH
from ..errors import InputError, suggestion
from ..evaluation.cluster import Cluster
from ..evaluation.ledger import Method, Settings
from ..evaluation.pool import LocalPool, Pool
from ..model.jsonable import fingerprint, jsonable
from ..model.problem import Problem
from ..model.resumable import State
from ..model.task import Task
from ..search.methods import DEFAULT_METHOD, describe_methods, resolve_method, shared_parameters
from ..version import VERSION

MOST_WORKERS = 1024
LARGEST_WHOLE = 2**63 - 1
LIMITS = tuple(field.name for field in fields(Settings) if field.name not in ("method", "seed"))


@dataclass(frozen=True)
class Options:
    """`settings` decide the result. `workers` and `scheduler` decide only where its analyses run."""

    settings: Settings
    workers: int = 1
    scheduler: Any = None  # an address or a Dask client


def choose(task: Task, keywords: Mapping[str, Any]) -> Options:
    """The options for one run. A keyword overrides the case, unless it is None."""
    given = _checked({name: value for name, value in keywords.items() if value is not None})
    table = _case_table(task, given.get("method"))
    chosen = table | given
    try:
        method = _method(chosen)
    except InputError as error:
        raise _placed(error, task, table.keys() - given.keys()) from None
    seed = chosen.get("seed", secrets.randbelow(2**31))
    settings = Settings(method, seed, **{name: chosen.get(name) for name in LIMITS})
    # Asking for local workers overrides the case's cluster.
    scheduler = (given if "workers" in given else chosen).get("scheduler")
    return Options(settings, chosen.get("workers", 1), scheduler)


def open_pool(workers: int = 1, scheduler: Any = None, isolated: bool = False) -> closing[Pool]:
    """A context for the pool. One worker is this process, unless the calls must be `isolated` from it."""
    if scheduler is not None:
        return closing(Cluster(scheduler))
    return closing(LocalPool(workers) if workers > 1 or isolated else Pool())


def solver_table(settings: Settings) -> dict[str, Any]:
    """The limits and method parameters in force, as `[solver]` names them."""
    limits = {name: getattr(settings, name) for name in LIMITS}
    return {name: limit for name, limit in limits.items() if limit is not None} | dict(
        settings.method.parameters
    )


def departures(task: Task, settings: Settings) -> dict[str, Any]:
    """The limits and parameters that neither the case nor the method's defaults would give."""
    name = settings.method.name
    implied = jsonable({**resolve_method(name, {}).parameters, **_case_table(task, name)})
    in_force = jsonable(solver_table(settings))
    return {key: value for key, value in in_force.items() if value != implied.get(key)}


def parameter_names(method: str | None) -> set[str]:
    """All that a method takes, whether or not they have a default."""
    name = resolve_method(method, {}).name
    own = next(described.parameters for described in describe_methods() if described.name == name)
    return {parameter.name for parameter in (*own, *(() if name == DEFAULT_METHOD else shared_parameters()))}


def _case_table(task: Task, method: str | None) -> dict[str, Any]:
    """The case's choices, less any parameter that belongs only to a method which has been overridden."""
    written = task.case.get("solver") or {}
    try:
        table = _checked({name: value for name, value in written.items() if value is not None})
        if method is None or table.get("method", method) == method:
            return table
        _method(table)
    except InputError as error:
        raise _placed(error, task, set(written)) from None
    taken = parameter_names(method)
    return {name: value for name, value in table.items() if name in _CHECKS or name in taken}


def _method(chosen: Mapping[str, Any]) -> Method:
    name = chosen.get("method", DEFAULT_METHOD)
    parameters = {key: value for key, value in chosen.items() if key not in _CHECKS}
    try:
        return resolve_method(name, parameters)
    except InputError:
        _refuse_misspelt_setting(name, parameters)
        raise


def _refuse_misspelt_setting(method: str, parameters: Mapping[str, Any]) -> None:
    """A method knows only its own parameters, so it cannot suggest `max_evaluations`."""
    taken = parameter_names(method)
    for key in parameters:
        remedy = suggestion(key, [*_CHECKS, *sorted(taken)])
        if key not in taken and any(f"'{setting}'" in remedy for setting in _CHECKS):
            raise InputError("there is no such setting", remedy, key) from None


def _placed(error: InputError, task: Task, from_case: set[str]) -> InputError:
    name = error.field.removeprefix("solver.")
    if name in from_case:
        return InputError(error.fault, error.remedy, f"solver.{name}", task.source)
    return InputError(error.fault, error.remedy, name)


def _checked(choices: Mapping[str, Any]) -> dict[str, Any]:
    return {name: _CHECKS[name](name, value) if name in _CHECKS else value for name, value in choices.items()}


def _is_finite(value: Any) -> bool:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return is_number and bool(abs(value) < 1e308)  # `math.isfinite` overflows on a huge whole number


def _whole(least: int, most: int = LARGEST_WHOLE) -> Callable[[str, Any], int]:
    def check(name: str, value: Any) -> int:
        if _is_finite(value) and value == int(value) and least <= value <= most:
            return int(value)
        too_large = _is_finite(value) and value > most
        span = f"from {least} to {most:,}" if too_large else f"of at least {least}"
        raise InputError(f"{value!r} cannot be used", f"Give a whole number {span}.", name)

    return check


def _seconds(name: str, value: Any) -> float | None:
    if _is_finite(value) and value > 0:
        return float(value)
    if isinstance(value, float) and value == math.inf:
        return None
    raise InputError(f"{value!r} cannot be used", "Give a number of seconds above zero.", name)


def _number(name: str, value: Any) -> float:
    if _is_finite(value):
        return float(value)
    raise InputError(f"{value!r} cannot be used", "Give a finite number.", name)


def _name(name: str, value: Any) -> str:
    if isinstance(value, str):
        return value
    raise InputError(f"{value!r} is not a name", "Give one that `designopt methods` lists.", name)


def _workers(name: str, value: Any) -> int:
    if isinstance(value, int) and value == -1:  # SciPy's way to ask for every core
        from loky import cpu_count

        return int(cpu_count())
    return _whole(1, MOST_WORKERS)(name, value)


def _scheduler(name: str, value: Any) -> Any:
    if (isinstance(value, str) and value.strip()) or hasattr(value, "submit"):
        return value
    raise InputError(f"{value!r} cannot be used", "Give an address (tcp://HOST:8786) or a Dask client.", name)


_CHECKS: dict[str, Callable[[str, Any], Any]] = {
    "method": _name,
    "seed": _whole(0),
    "max_evaluations": _whole(1),
    "time_limit": _seconds,
    "max_iterations": _whole(1),
    "stagnation": _whole(1),
    "target": _number,
    "analysis_time_limit": _seconds,
    "workers": _workers,
    "scheduler": _scheduler,
}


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
