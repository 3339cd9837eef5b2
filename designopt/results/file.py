"""The result as versioned JSON, and the care taken before a saved one is believed."""

import json
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, TypeVar, get_type_hints

from ..errors import InputError, errors_within
from ..model.checks import SAME_OBJECTIVE
from ..model.jsonable import fingerprint, jsonable
from ..model.traits import traits_of
from .record import ResultRecord

FORMAT = 1
SEAL = "seal"  # a fingerprint of the verdict, which shows an edit where no fresh analysis can
FRONT_FORMAT = "front_format"  # the key that a front has in place of "format"
LARGEST_FILE = 200_000_000  # bytes
_SAVED = tuple(field.name for field in fields(ResultRecord) if field.name not in ("extras", "task"))
OWN_KEYS = {"format", SEAL, *_SAVED}
_SEALED = ("feasible", "objective", "design", "checks", "input_hash")
_REMEDY = "Use the file as `designopt solve` wrote it, or solve the case again."

Record = TypeVar("Record", bound=ResultRecord)
Rebuildable = TypeVar("Rebuildable", bound=Any)


def encode(result: ResultRecord) -> str:
    if clash := OWN_KEYS & result.extras.keys():
        raise ValueError(f"a kind's extras may not be named {', '.join(sorted(clash))}")
    document = jsonable({"format": FORMAT} | {name: getattr(result, name) for name in _SAVED} | result.extras)
    document[SEAL] = _seal(document)
    return laid_out(document)


def laid_out(document: dict[str, Any]) -> str:
    document["case"] = document.pop("case")  # last, since it is the longest
    lines = (f" {json.dumps(key)}: {_layout(value)}" for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def read_result(path: Path, record_type: type[Record]) -> Record:
    with errors_within(file=str(path)):
        document = read_json(path, "result", _REMEDY)
        if isinstance(document, dict) and FRONT_FORMAT in document:
            raise InputError("this is a front, not a result", "Take a design from it with `designopt pick`.")
        check_format(document, "format", FORMAT, "result", _REMEDY)
        values = typed_fields(document, ResultRecord, _SAVED, "result", _REMEDY)
        extras = {key: value for key, value in document.items() if key not in OWN_KEYS}
        return _verified(record_type(**values, extras=extras), sealed=document.get(SEAL) == _seal(document))


def is_front(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return f'"{FRONT_FORMAT}"'.encode() in file.read(40)
    return False


def _layout(value: Any) -> str:
    """One entry of a table or list to a line: short enough to read, and fit to compare by line."""
    if isinstance(value, dict) and value:
        entries = (f"  {json.dumps(key)}: {json.dumps(entry)}" for key, entry in value.items())
        return "{\n" + ",\n".join(entries) + "\n }"
    if isinstance(value, list) and value:
        return "[\n" + ",\n".join(f"  {json.dumps(entry)}" for entry in value) + "\n ]"
    return json.dumps(value)


def _seal(document: dict[str, Any]) -> str:
    return fingerprint([document[key] for key in _SEALED])


def read_json(path: Path, what: str, remedy: str) -> Any:
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
        if len(content) > LARGEST_FILE:
            raise InputError(f"the file is over {LARGEST_FILE // 10**6} MB", remedy)
        return json.loads(content)
    except OSError as error:
        raise InputError(f"the file cannot be read ({error.strerror})", "Check its name.") from None
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not a {what}, or it is damaged ({error})", remedy) from None


def check_format(document: Any, key: str, latest: int, what: str, remedy: str) -> None:
    version = document.get(key) if isinstance(document, dict) else None
    if type(version) is not int or version < 1:
        raise InputError(f"this is not a {what}, for it has no format number of one", remedy)
    if version > latest:
        raise InputError(f"format {version} is from a later release", "Upgrade designopt.", key)


def typed_fields(
    document: dict[str, Any], record: type, names: Sequence[str], what: str, remedy: str
) -> dict[str, Any]:
    """These fields of a `record`, each of the type that its annotation gives."""
    from pydantic import TypeAdapter

    hints, values = get_type_hints(record), {}
    for name in names:
        if name not in document:
            raise InputError(f"it is missing from the {what}", remedy, name)
        try:
            text = json.dumps(_with_nans(name, document[name]))
            values[name] = TypeAdapter(hints[name]).validate_json(text, strict=True)
        except (ValueError, TypeError, RecursionError):
            raise InputError("its value is damaged", remedy, name) from None
    return values


def with_task(record: Rebuildable) -> Rebuildable:
    """A result or a front with the task that its case describes, or else with a warning."""
    from ..inputs.cases import task_from_case

    if not record.case:
        return record
    try:
        return replace(record, task=task_from_case(record.case, record.source))
    except InputError as error:
        warning = f"The model could not be rebuilt, so the design was not analysed again: {error}"
        return replace(record, warnings=(*record.warnings, warning))


def _with_nans(name: str, value: Any) -> Any:
    """Undo the nulls that stand for numbers which are not finite."""
    if name == "checks":
        return [{key: math.nan if entry is None else entry for key, entry in dict(c).items()} for c in value]
    return math.nan if name == "objective" and value is None else value


def _verified(result: Record, sealed: bool) -> Record:
    """The result with its task, and with a verdict that no edit of the file can have turned."""
    if result.input_hash != (fingerprint(result.case) if result.case else ""):
        raise InputError("it was changed after the result was written", _REMEDY, "case")
    result = with_task(result)
    if result.task is not None and traits_of(result.task).quick and (result.design or result.feasible):
        return _reanalysed(result)
    if not sealed:
        raise InputError("the design or its checks were changed, and cannot be analysed again here", _REMEDY)
    return result


def _reanalysed(result: Record) -> Record:
    assert result.task is not None
    try:
        fresh = result.task.assess(result.design, result.extras)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"it cannot be analysed ({error!r})", _REMEDY, "design") from None
    extras = result.extras | jsonable(fresh.extras)
    renewed = replace(
        result, feasible=fresh.feasible, objective=fresh.objective, checks=fresh.checks, extras=extras
    )
    same_objective = math.isclose(fresh.objective, result.objective, rel_tol=SAME_OBJECTIVE, abs_tol=1e-300)
    if fresh.feasible == result.feasible and (same_objective or not math.isfinite(fresh.objective)):
        return renewed
    warning = "The saved result does not agree with a fresh analysis of its design. The fresh one is shown."
    message = "the design was analysed again, with no search"
    return replace(renewed, message=message, prices=(), optima=(), warnings=(*result.warnings, warning))
