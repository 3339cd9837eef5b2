"""Constraints and callbacks as SciPy's users write them, read without importing SciPy."""

import inspect
import math
import reprlib
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..errors import InputError, suggestion
from ..model.arrays import Floats
from ..running.driver import Callback
from .user_model import GivenConstraint, call_user

CONSTRAINT_REMEDY = 'Give a LinearConstraint, a NonlinearConstraint, or {"type": "ineq", "fun": function}.'
PROGRESS_NAMES = ("intermediate_result", "progress")


def read_constraints(constraints: Any, size: int) -> list[GivenConstraint]:
    """One constraint, a sequence of them, or a table of them by name."""
    if constraints is None:
        return []
    if isinstance(constraints, Mapping) and not {"type", "fun"} & constraints.keys():
        if not all(isinstance(name, str) for name in constraints):
            raise InputError("a constraint's name is not text", "Give each name in quotes.", "constraints")
        return [_constraint(name, entry, size) for name, entry in constraints.items()]
    several = np.iterable(constraints) and not isinstance(constraints, Mapping)
    entries = constraints if several else [constraints]
    return [_constraint(f"constraint {number}", entry, size) for number, entry in enumerate(entries, 1)]


def read_callback(callback: Any) -> Callback | None:
    """As in SciPy, the name of its parameter says whether it takes the whole progress or just the design."""
    if callback is None:
        return None
    require_callable(callback, "callback")
    try:
        signature = inspect.signature(callback)
    except ValueError:  # some built-in functions have none
        return lambda progress: callback(progress.x)
    for name in PROGRESS_NAMES:
        if list(signature.parameters) == [name]:
            return lambda progress: callback(**{name: progress})
    try:
        signature.bind(None)
    except TypeError:
        remedy = "Write callback(x), or callback(intermediate_result)."
        raise InputError("it does not take one argument", remedy, "callback") from None
    return lambda progress: callback(progress.x)


def with_arguments(function: Any, args: Any, field: str) -> Callable[[Floats], Any]:
    require_callable(function, field)
    extra = args if isinstance(args, tuple) else (args,)
    return lambda x: call_user(function, x, *extra)


def read_jac(jac: Any, args: Any, field: str) -> Callable[[Floats], Any] | None:
    """None for SciPy's ways of asking for finite differences, such as "2-point"."""
    return None if jac is None or isinstance(jac, bool | str) else with_arguments(jac, args, field)


def require_callable(function: Any, field: str) -> None:
    if not callable(function):
        remedy = "Give the function itself, with no brackets after its name."
        raise InputError(f"{reprlib.repr(function)} cannot be called", remedy, field)


def _constraint(name: str, entry: Any, size: int) -> GivenConstraint:
    if isinstance(entry, Mapping):
        return _old_style(name, entry)
    if not (hasattr(entry, "lb") and hasattr(entry, "ub")):
        raise InputError(f"{reprlib.repr(entry)} is not a constraint", CONSTRAINT_REMEDY, name)
    limits = _limits(name, entry.lb, entry.ub)
    if hasattr(entry, "fun"):
        jac = read_jac(getattr(entry, "jac", None), (), name)
        return GivenConstraint(name, with_arguments(entry.fun, (), name), *limits, jac)
    matrix = _matrix(name, entry.A, size) if hasattr(entry, "A") else np.eye(size)  # a Bounds serves too
    # Unlike BLAS, einsum gives a design the same bits in a batch of any size.
    return GivenConstraint(
        name, lambda x: np.einsum("...j,ij->...i", x, matrix), *limits, lambda x: matrix, True
    )


def _old_style(name: str, entry: Mapping[str, Any]) -> GivenConstraint:
    keys = ("type", "fun", "args", "jac")
    for key in entry.keys() - set(keys):
        raise InputError(f"the key {key!r} is not known", suggestion(str(key), keys), name)
    sort = str(entry.get("type")).casefold()
    if sort not in ("ineq", "eq"):
        remedy = 'Write "ineq" for function(x) >= 0, or "eq" for function(x) == 0.'
        raise InputError(f"the type is {entry.get('type')!r}", remedy, name)
    args = entry.get("args", ())
    args = tuple(args) if isinstance(args, list) else args
    function, jac = with_arguments(entry.get("fun"), args, name), read_jac(entry.get("jac"), args, name)
    return GivenConstraint(name, function, *_limits(name, 0.0, 0.0 if sort == "eq" else math.inf), jac)


def _matrix(name: str, coefficients: Any, size: int) -> Floats:
    matrix = np.atleast_2d(
        np.array(coefficients.toarray() if hasattr(coefficients, "toarray") else coefficients, float)
    )
    if matrix.shape[1:] != (size,) or not np.isfinite(matrix).all():
        remedy = f"Give finite numbers, in one column for each of the {size} variables."
        raise InputError(f"its matrix, of shape {matrix.shape}, cannot be used", remedy, name)
    return matrix


def _limits(name: str, lb: Any, ub: Any) -> tuple[Floats, Floats]:
    remedy = "Give lb <= ub, with -inf or inf for a side that has no limit."
    try:
        lower, upper = (
            np.ravel(ends) for ends in np.broadcast_arrays(np.array(lb, float), np.array(ub, float))
        )
    except (TypeError, ValueError):
        raise InputError("its limits are not numbers of one shape", remedy, name) from None
    if not ((lower <= upper) & (lower < np.inf) & (upper > -np.inf)).all():
        raise InputError("no value lies between its limits", remedy, name)
    return lower, upper
