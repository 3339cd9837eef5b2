"""Design variables from bounds as SciPy's users write them, for `minimize` and `Swarm`."""

import math
import reprlib
import warnings
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from ..errors import InputError, suggestion
from ..model.variables import Steps, Variable

BOUNDS_REMEDY = "Give (min, max), (min, max, step) or a set of values, such as {8, 10, 12}."


def read_variables(
    bounds: Any, x0: Any, integrality: Any, warn: Callable[[str], None] = warnings.warn
) -> list[Variable]:
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        size = np.size(x0) if np.size(bounds.lb) == 1 and x0 is not None else 1
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub, np.empty(size))[:2])
    else:
        bounds = _as_ranges(bounds, warn)
    if not np.iterable(bounds) or isinstance(bounds, str | set):
        remedy = "Give (min, max) for each variable."
        raise InputError(f"{reprlib.repr(bounds)} cannot be used", remedy, "bounds")
    named = bounds.items() if isinstance(bounds, Mapping) else ((f"x[{i}]", e) for i, e in enumerate(bounds))
    variables = [_variable(str(name), entry) for name, entry in named]
    if not variables:
        raise InputError("there are no variables", "Give (min, max) for each variable.", "bounds")
    name, uses = Counter(variable.name for variable in variables).most_common(1)[0]
    if uses > 1:
        raise InputError(f"two variables are named '{name}'", "Give each its own name.", "bounds")
    return variables if integrality is None else _with_integers(variables, integrality)


def _as_ranges(bounds: Any, warn: Callable[[str], None]) -> Any:
    """Read `([lows], [highs])`. For two or three variables it may also be a range for each of two."""
    if not isinstance(bounds, tuple | list | np.ndarray):
        return bounds
    try:
        lows, highs = np.array(bounds, float)
        ranges = list(zip(lows.tolist(), highs.tolist(), strict=True))
    except (TypeError, ValueError, OverflowError):
        return bounds
    if not (lows <= highs).all() or not (lows < highs).any():
        return bounds
    in_tuples, in_a_tuple = isinstance(bounds[0], tuple), isinstance(bounds, tuple)
    usual = in_tuples and not in_a_tuple  # [(0, 1), (2, 3)]
    try:
        fixed = [variable.lower == variable.upper for variable in (_variable("", entry) for entry in bounds)]
    except InputError:
        return bounds if usual and len(lows) < 4 else ranges
    meant = f"For lows and highs write {ranges}, or Bounds(lows, highs)."
    if in_a_tuple and (all(fixed) or (any(fixed) and not in_tuples)):
        remedy = f"{meant} For two ranges write {[tuple(lows.tolist()), tuple(highs.tolist())]}."
        raise InputError("it reads as lows and highs, and as ranges that fix a variable", remedy, "bounds")
    if (in_a_tuple and not in_tuples) or (any(fixed) and not usual):
        warn(f"The bounds were read as a range for each of two variables. {meant}")
    return bounds


def _variable(name: str, entry: Any) -> Variable:
    if isinstance(entry, Variable):
        return replace(entry, relaxable=False)
    try:
        if isinstance(entry, range) and entry:
            return Variable.stepped(name, min(entry[0], entry[-1]), max(entry[0], entry[-1]), abs(entry.step))
        if isinstance(entry, set | frozenset | range):
            return Variable.listed(name, entry)
        ends = [math.inf if end is None else float(end) for end in _ends(name, entry)]
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError):
        start = " If these are starting values, write minimize(fun, x0, bounds=...)." * isinstance(
            entry, Real
        )
        raise InputError(f"{reprlib.repr(entry)} is not a range", BOUNDS_REMEDY + start, name) from None
    if not all(map(math.isfinite, ends)):
        remedy = "A global search needs a finite box: give the widest range that makes sense."
        raise InputError(f"the bounds {entry!r} are not finite", remedy, name)
    if len(ends) == 2:
        return Variable(name, ends[0], ends[1])
    if ends[2] > ends[1] - ends[0] > 0:
        raise InputError(f"the step ({ends[2]:g}) is larger than the range", BOUNDS_REMEDY, name)
    return Variable.stepped(name, ends[0], ends[1], ends[2])


def _ends(name: str, entry: Any) -> list[Any]:
    if isinstance(entry, Mapping):
        for key in entry.keys() - {"min", "max", "step"}:
            fault = f"the key {key!r} is not known"
            raise InputError(fault, suggestion(str(key), ["min", "max", "step"]), name)
        return [entry.get("min"), entry.get("max"), *([entry["step"]] if "step" in entry else [])]
    # A list of three could as well be meant as three values, as it is in a case file.
    if isinstance(entry, str) or len(entry) not in ((2, 3) if isinstance(entry, tuple) else (2,)):
        raise TypeError
    return list(entry)


def _with_integers(variables: list[Variable], integrality: Any) -> list[Variable]:
    if np.shape(integrality) not in ((), (1,), (len(variables),)):
        remedy = f"Give True or False for each of the {len(variables)} variables."
        raise InputError(f"its shape is {np.shape(integrality)}", remedy, "integrality")
    flags = np.broadcast_to(integrality, len(variables))
    return [
        _integer(variable) if whole else variable for variable, whole in zip(variables, flags, strict=True)
    ]


def _integer(variable: Variable) -> Variable:
    lower, upper = math.ceil(variable.lower), math.floor(variable.upper)
    if isinstance(steps := variable.values, Steps) and steps.first.is_integer() and steps.step.is_integer():
        return variable
    whole = [value for value in variable.values if float(value).is_integer()]
    if lower > upper or (variable.values and not whole):
        raise InputError("its range holds no whole number", "Widen it, or change integrality.", variable.name)
    return (
        Variable.listed(variable.name, whole) if whole else Variable.stepped(variable.name, lower, upper, 1)
    )
