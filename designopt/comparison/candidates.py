"""The methods and parameter values that a comparison sets against each other."""

import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..evaluation.ledger import Settings
from ..model.task import Task
from ..running.options import LIMITS, choose, parameter_names
from ..search.methods import resolve_method

MOST_ENTRANTS = 2500
MOST_SWEPT = 2
SHARED_BY_ALL = ("seed", "target", "workers", "scheduler")

Methods = str | Iterable[str] | Mapping[str, Mapping[str, Any]]
Sweep = Mapping[str, Iterable[Any]]


@dataclass(frozen=True)
class Candidate:
    """`family` is its label without the `swept` values."""

    family: str
    swept: dict[str, Any]
    settings: Settings

    @property
    def label(self) -> str:
        return " ".join(
            [self.family, *(f"{name}={setting_text(value)}" for name, value in self.swept.items())]
        )


def setting_text(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(getattr(value, "__name__", value))


def list_candidates(task: Task, methods: Methods, common: Mapping[str, Any], sweep: Sweep) -> list[Candidate]:
    """Every method at every swept value. A `common` or swept parameter goes to the methods that have it."""
    for name in common.keys() & {"method"}:
        raise InputError("a comparison takes several", "Write methods=[...].", name)
    families, axes = _families(methods), _axes(sweep)
    taken = {label: {*LIMITS, *parameter_names(own["method"])} for label, own in families.items()}
    for name in (*common, *axes):
        if name in common and name in axes:
            raise InputError("it is both set and swept", "Keep one of the two.", name)
        if not any(name in names for names in taken.values()):
            choose(task, {**next(iter(families.values())), name: 1})  # raises, with a suggestion
    grids = {
        label: {name: values for name, values in axes.items() if name in taken[label] and name not in own}
        for label, own in families.items()
    }
    count = sum(math.prod(map(len, grid.values())) for grid in grids.values())
    if count > MOST_ENTRANTS:
        raise InputError(f"it makes {count:,} settings", f"Keep to {MOST_ENTRANTS:,}.", "sweep")
    candidates = []
    for label, own in families.items():
        fixed = {name: value for name, value in common.items() if name in taken[label]} | own
        for values in itertools.product(*grids[label].values()):
            swept = dict(zip(grids[label], values, strict=True))
            candidates.append(Candidate(label, swept, choose(task, fixed | swept).settings))
    return candidates


def _families(methods: Methods) -> dict[str, dict[str, Any]]:
    if isinstance(methods, Mapping):
        families = {str(label): _keywords(str(label), own) for label, own in methods.items()}
    else:
        listed = methods.split(",") if isinstance(methods, str) else methods
        names = [resolve_method(str(name).strip()).name for name in _distinct(listed, "methods")]
        families = {name: {"method": name} for name in _distinct(names, "methods")}
    if not families:
        raise InputError("there are none", "Name one or more that `designopt methods` lists.", "methods")
    return families


def _keywords(label: str, own: object) -> dict[str, Any]:
    if not isinstance(own, Mapping):
        remedy = 'Give its keywords, as in {"slow": {"method": "inertia", "inertia": 0.4}}.'
        raise InputError(f"'{label}' is given {own!r:.60}", remedy, "methods")
    for name in own.keys() & set(SHARED_BY_ALL):
        raise InputError(f"'{label}' cannot have its own {name}", "Give it once, for all methods.", "methods")
    return {"method": label, **own}


def _axes(sweep: Sweep) -> dict[str, list[Any]]:
    if not isinstance(sweep, Mapping) or len(sweep) > MOST_SWEPT:
        raise InputError("it cannot be used", "Give one or two parameters, each with its values.", "sweep")
    for name in sweep.keys() & {"method", *SHARED_BY_ALL}:
        raise InputError(f"{name} cannot be swept", "Sweep a method's parameter, or a limit.", "sweep")
    return {name: _distinct(values, f"sweep {name}") for name, values in sweep.items()}


def _distinct(values: Any, field: str) -> list[Any]:
    given = (
        []
        if isinstance(values, str) or not np.iterable(values)
        else itertools.islice(values, MOST_ENTRANTS + 1)
    )
    listed = [value.item() if isinstance(value, np.generic) else value for value in given]
    if not listed or len(set(map(setting_text, listed))) < len(listed):
        raise InputError("the list is empty, or repeats itself", "List one or more, each once.", field)
    return listed
