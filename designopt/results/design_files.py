"""A design read from a file: a saved result, or a TOML file of name = value."""

from pathlib import Path
from typing import Any

from ..errors import InputError, errors_within
from ..inputs.designs import named_design
from ..inputs.files.text import parse_json, read_text, read_toml
from ..inputs.names import fold, shown
from ..inputs.schema import as_toml_data
from ..model.problem import Problem
from ..model.space import Design
from ..model.task import Task
from .file import FRONT_FORMAT, LARGEST_FILE, OWN_KEYS


def read_design(path: str | Path, task: Task) -> tuple[Design, dict[str, Any]]:
    """The design in a file, in the task's units, and whatever else describes it (such as placements)."""
    with errors_within(file=str(path)):
        document = as_toml_data(_document(Path(path)))
        if FRONT_FORMAT in document:
            remedy = "Take a design from it with `designopt pick`."
            raise InputError("this is a front, not one design", remedy)
        if isinstance(document.get("design"), dict) and "case" in document:
            return _from_result(document, task)
        if len(document) == 1 and isinstance(inner := _wrapped(document), dict):
            document = inner
        extras = {key: value for key, value in document.items() if _is_records(value)}
        return named_design({k: v for k, v in document.items() if k not in extras}, task), extras


def _document(path: Path) -> dict[str, Any]:
    if path.suffix.casefold() == ".json" or read_text(path).lstrip().startswith("{"):
        return parse_json(read_text(path, most_bytes=LARGEST_FILE))
    return read_toml(path)


def _wrapped(document: dict[str, Any]) -> object:
    ((key, value),) = document.items()
    return value if fold(key) in ("design", "start") else None


def _is_records(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(entry, dict) for entry in value)


def _from_result(result: dict[str, Any], task: Task) -> tuple[Design, dict[str, Any]]:
    if result.get("kind") != task.kind:
        fault = f"this is the result of a {shown(result.get('kind'))} case, not a '{task.kind}' one"
        raise InputError(fault, "Give a result of the same kind.", "kind")
    extras = {key: value for key, value in result.items() if key not in OWN_KEYS}
    return named_design(_with_units(result, task), task, "design"), extras


def _with_units(result: dict[str, Any], task: Task) -> dict[str, Any]:
    """The result's design, each value with its own unit where those of the two cases differ."""
    design, stated = dict(result["design"]), result.get("design_units")
    theirs = result["case"].get("units") if isinstance(result["case"], dict) else None
    if not theirs or theirs == task.case.get("units", theirs):
        return design
    if not isinstance(task, Problem) or not isinstance(stated, dict):
        raise InputError("the result is in other units than the case", "Restate the case.", "case.units")
    return {name: f"{value} {stated[name]}" if name in stated else value for name, value in design.items()}
