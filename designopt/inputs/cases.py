"""From a case file to its task. Kinds are found through entry points, so the core imports none itself."""

from collections.abc import Mapping
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from ..errors import InputError, errors_within, suggestion
from ..model.task import Task
from .common import FORMAT, check_format
from .files.text import read_toml
from .kind import Kind
from .names import fold, fold_keys, shown

GROUP = "designopt.problems"


def kinds() -> list[str]:
    return sorted(entry_points(group=GROUP).names)


def load_case(path: str | Path) -> Task:
    warnings: list[str] = []
    task = _task(read_toml(Path(path), warnings.append), str(path), Path(path).parent)
    task.warnings = [*warnings, *task.warnings]
    return task


def task_from_case(case: Mapping[str, Any], source: str = "") -> Task:
    """The task of a result's stand-alone case. It reads no file and runs no user's code."""
    return _task(case, source, None)


def starter(kind: str) -> str:
    return _kind_named(kind).starter()


def _task(case: Mapping[str, Any], source: str, folder: Path | None) -> Task:
    with errors_within(file=source):
        kind = _kind_of(fold_keys(case))
    return kind.from_case(case, source, folder)


def _kind_of(case: Mapping[str, Any]) -> type[Kind[Any]]:
    with errors_within(field="format"):
        check_format(case.get("format", FORMAT))
    if "kind" not in case:
        remedy = f'Put kind = "..." above the first table, with one of: {", ".join(kinds())}.'
        raise InputError("the case does not say what kind it is", remedy, "kind")
    return _kind_named(case["kind"])


def _kind_named(name: object) -> type[Kind[Any]]:
    typed = name if isinstance(name, str) else ""
    for entry in entry_points(group=GROUP):
        if fold(entry.name) == fold(typed):
            try:
                kind: type[Kind[Any]] = entry.load()
            except ImportError as error:
                fault = f"the kind '{entry.name}' cannot be loaded ({error})"
                raise InputError(fault, "Reinstall the package that provides it.", "kind") from error
            return kind
    raise InputError(f"there is no kind {shown(name)}", suggestion(typed, kinds()), "kind")
