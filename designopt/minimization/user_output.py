"""Reading what a user's function returns. A wrong shape is the user's mistake; a bad value fails a design.

A `jac` returns the same forms, with gradients in place of values.
"""

import re
import reprlib
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from numbers import Number
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, suggestion
from ..model.arrays import Floats

OBJECTIVE = "objective"
# Keys that state the sense of what they hold, in any letter case and with any number after them.
EQUALITY_KEY = re.compile(
    r"(c_?|g_|h_?)?(eqs?|equals?|equations?)(_?cons(traints?)?)?_?\d*|(.*_)?equalit(y|ie?s|es)(_.*|\d*)"
    r"|equality_?cons(traints?)?_?\d*|==?_?0?"
)
INEQUALITY_KEY = re.compile(r"constraints|inequalit(y|ies)(_?constraints?)?")
# Met at zero or above, in SciPy or by the words themselves.
SCIPY_KEY = re.compile(r"(f_?)?(ineqs?|ieq|geq?|gte|>=|≥)(_?cons(traints?)?|_?zero)?_?\d*")
# These only suggest another sense: "eq_stress" may well be an equivalent stress.
HINT_OF_EQUALITY = re.compile(r"(?!.*(stress|sig|tau))(.*_)?(eq|equals?|equations?|(is|be)_zero)([_\[].*)?")
HINT_OF_AT_LEAST = re.compile(r"(.*_)?(ineq|geq|gte)(_.*)?|at_least|greater(_than)?|non_?negative|positive")
GRADIENT_KEYS = ("jac", "jacobian", "grad")
GOAL_KEYS = ("maximize", "maximise", "minimize", "minimise", "objectives")
FORMS = 'Return the objective, or (objective, {"name": value}) with each value met at zero or below.'

FIELD = "jac"


class AnalysisFailure(Exception):
    """The user's function gave no answer for this design."""


class Returned(NamedTuple):
    """Each part maps names to values as the user gave them."""

    outputs: Mapping[str, Any]
    inequalities: Mapping[str, Any]
    equalities: Mapping[str, Any]


def split(returned: Any, wanted: Collection[str]) -> Returned:
    """Sort a return into the `wanted` outputs and the constraints. No named value is ever dropped."""
    parts = sort_return(returned, wanted)
    if parts.outputs.keys() != set(wanted):
        raise _mismatch(parts, wanted)
    return parts


def sort_return(returned: Any, wanted: Collection[str]) -> Returned:
    if returned is None:
        raise AnalysisFailure("the function returned None")
    if isinstance(returned, tuple) and any(map(_stated_sense, getattr(returned, "_fields", ())[1:2])):
        returned = dict(zip((OBJECTIVE, *returned._fields[1:]), returned, strict=True))  # type: ignore[attr-defined]
    if isinstance(returned, Mapping):
        parts = _from_table(dict(returned), wanted)
    elif isinstance(returned, tuple) and len(returned) in (2, 3) and all(map(_is_table, returned[1:])):
        if any(table is None for table in returned[1:]):
            raise AnalysisFailure("the function returned None for its constraints")
        parts = Returned({OBJECTIVE: returned[0]}, *_by_sense(returned[1], dict(*returned[2:])))
    else:
        parts = Returned({OBJECTIVE: returned}, {}, {})
    return parts


def numbers(value: Any, what: str, count: int | None) -> Floats:
    """Shape (designs, values). `count` is None where the function was given one design, as a vector."""
    array = floats(value, what)
    if count is None:
        return array.reshape(1, -1)
    if array.ndim == 0 and (count == 1 or not np.isfinite(array)):
        return np.full((count, 1), array)
    if array.ndim == 0 or len(array) != count:
        remedy = "A vectorized function takes shape (designs, variables) and gives a row for each design."
        raise InputError(f"{what} has shape {array.shape} for {count} design{'s' * (count > 1)}", remedy)
    return array.reshape(count, -1)


def single_numbers(value: Any, what: str, count: int | None) -> Floats:
    """One number for each design."""
    array = numbers(value, what, count)
    if array.shape[1] != 1:
        raise InputError(f"{what} has {array.shape[1]} values for each design, not one", FORMS)
    return array[:, 0]


def _is_table(part: object) -> bool:
    return part is None or isinstance(part, Mapping)


def _from_table(table: dict[str, Any], wanted: Collection[str]) -> Returned:
    names = [name for name in table if name == OBJECTIVE or name in wanted]
    outputs = {
        name: table.pop(name) for name in names if not isinstance(table[name], Mapping) or name == OBJECTIVE
    }
    return Returned(outputs, *_by_sense(table, {}))


def _by_sense(table: Mapping[str, Any], equal: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The inequalities and the equalities, each entry taken as its key says."""
    found: tuple[dict[str, Any], dict[str, Any]] = ({}, {})
    waiting = [(False, *entry) for entry in table.items()] + [(True, *entry) for entry in equal.items()]
    for under_equalities, name, value in waiting:
        sense = _stated_sense(str(name))
        if under_equalities and sense is False and _plain_key(name) != "constraints":
            raise InputError(f"'{name}' stands among the equalities", "Move it, or rename it.")
        is_equality = under_equalities or bool(sense)
        if sense is not None and isinstance(value, Mapping):
            waiting += [(is_equality, *entry) for entry in value.items()]
        elif name in found[is_equality]:
            raise InputError(f"the constraint {name!r} is returned twice", "Give each its own name.")
        else:
            found[is_equality][name] = value
    return found


@lru_cache(maxsize=4096)
def _stated_sense(name: str) -> bool | None:
    """True where the key says equality, and False where it says inequality."""
    key = _plain_key(name)
    if SCIPY_KEY.fullmatch(key):
        fault = f"'{name}' would be met at zero or below, but it says zero or above, like SciPy's \"ineq\""
        raise InputError(fault, 'Return values that are met at zero or below, under "constraints".')
    if key in GRADIENT_KEYS:
        raise InputError(f"'{name}' would be read as a constraint", "Give a gradient through jac.")
    if key in GOAL_KEYS:
        raise InputError(f"'{name}' would be read as a constraint", FORMS)
    return True if says_equality(name) else False if INEQUALITY_KEY.fullmatch(key) else None


def says_equality(name: str) -> bool:
    return EQUALITY_KEY.fullmatch(_plain_key(name)) is not None


def doubt_on_sense(name: str) -> str:
    """A warning for an inequality whose name suggests that it was meant otherwise; else nothing."""
    taken = f"The returned '{name}' is taken as met at zero or below."
    if HINT_OF_EQUALITY.fullmatch(_plain_key(name)):
        return f'{taken} If it must be zero, return it under "equalities"; if not, rename it.'
    if HINT_OF_AT_LEAST.fullmatch(_plain_key(name)):
        return f"{taken} If it is met at zero or above, change its sign; either way, rename it."
    return ""


def _plain_key(name: object) -> str:
    return re.sub(r"[\s-]+", "_", str(name).strip().casefold())


def _mismatch(parts: Returned, wanted: Collection[str]) -> Exception:
    objective = floats(parts.outputs.get(OBJECTIVE, 0.0), "the objective")
    if not np.isfinite(objective).any():
        return AnalysisFailure("the function returned NaN or infinity")
    missing = next((name for name in wanted if name not in parts.outputs), None)
    if missing is None:
        remedy = f"Use the name '{OBJECTIVE}' in a formula, or return a dict of named values without it."
        return InputError("the function returns an objective that the case would ignore", remedy)
    hint = suggestion(missing, map(str, parts.inequalities))
    remedy = f'Return a dict with the key "{missing}", or correct that name.'
    return InputError(f"the function returns no '{missing}'", hint if hint.startswith("Did you") else remedy)


def floats(value: Any, what: str) -> Floats:
    if type(value) is np.ndarray and value.dtype == float:
        return value.copy()  # the function may fill the same array again
    try:
        array = np.asanyarray(value)
    except (TypeError, ValueError):
        raise _not_numbers(value, what) from None
    kind = array.dtype.kind
    if kind == "b":
        # False would read as zero, and so as a limit that is met.
        remedy = "Return how far the limit is used, such as stress / allowable - 1."
        raise InputError(f"{what} is True or False, not a number", remedy)
    if kind not in "fiuc" and not (kind == "O" and all(map(_is_number, array.flat))):
        raise _not_numbers(value, what)
    if kind == "c":
        array = np.where(array.imag == 0, array.real, np.nan)
    floats = array.astype(float)
    return np.asarray(floats.filled(np.nan) if hasattr(floats, "filled") else floats)


def _is_number(entry: object) -> bool:
    return entry is None or (isinstance(entry, Number) and not isinstance(entry, bool))


def _not_numbers(value: Any, what: str) -> InputError:
    return InputError(f"{what} is {reprlib.repr(value)}, not a number", FORMS)


def split_gradients(returned: Any, wanted: Collection[str], variables: Sequence[str]) -> Returned:
    if isinstance(returned, Mapping) and returned and returned.keys() <= set(variables) - set(wanted):
        return Returned({OBJECTIVE: returned}, {}, {})
    if isinstance(
        returned, Mapping
    ):  # so that a gradient by variable is not taken for a table of constraints
        returned = {name: _in_order(value, variables) for name, value in returned.items()}
    return sort_return(returned, wanted)


def gradient_rows(value: Any, what: str, count: int, variables: Sequence[str]) -> Floats:
    """Shape (count, variables). What was left out is NaN, and so is left to finite differences."""
    size = len(variables)
    if value is None:
        return np.full((count, size), np.nan)
    value = value.toarray() if hasattr(value, "toarray") else _in_order(value, variables)
    rows = floats(value, f"the gradient of {what}")
    if rows.size != count * size or (min(count, size) > 1 and rows.shape[-2:] != (count, size)):
        remedy = f"Return shape {(size,) if count == 1 else (count, size)}, with a column for each variable."
        raise InputError(f"the gradient of {what} has shape {rows.shape}", remedy, FIELD)
    return rows.reshape(count, size)


def value_and_gradient(returned: Any) -> tuple[Any, Any]:
    """The two parts of a return where `jac` is True."""
    if returned is None or (isinstance(returned, float) and not np.isfinite(returned)):
        return returned, None
    if not isinstance(returned, tuple | list) or len(returned) != 2:
        raise InputError("it is true, but the function returns no pair", "Return (value, gradient).", FIELD)
    return returned[0], returned[1]


def _in_order(value: Any, variables: Sequence[str]) -> Any:
    """A gradient by the variables' names as an array. One that it leaves out has a derivative of zero."""
    if not (isinstance(value, Mapping) and value.keys() <= set(variables)):
        return value
    return np.stack(np.broadcast_arrays(*(value.get(name, 0.0) for name in variables)), axis=-1)
