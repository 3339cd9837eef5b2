"""The base of a kind of case: one schema serves case files, results and Python."""

import inspect
from abc import abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

from ..errors import InputError, errors_within
from ..model.task import Task
from .common import FORMAT, Case, UnitsTable
from .designs import named_design
from .names import fold, fold_keys, shown
from .reading import Reading
from .schema import as_data, as_toml_data, validate
from .units.dimensions import Units

Tables = TypeVar("Tables", bound=Case)


class Kind(Task, Generic[Tables]):
    """A problem that a case describes. Set `kind` and `schema`, and write `build`.

    Args:
        **tables: The case's keys and tables. Files that they name lie in the current folder.

    Raises:
        InputError: The tables do not fit `schema`, or `build` refuses them.

    Example:
        >>> from designopt.plugin import Case, Evaluation, Kind, LengthChoice, Problem
        >>> class RodCase(Case):
        ...     diameter: LengthChoice
        >>> class Rod(Kind[RodCase], Problem):
        ...     kind, schema = "rod", RodCase
        ...
        ...     def build(self, case):
        ...         self.variables = [case.diameter.variable("diameter")]
        ...
        ...     def evaluate(self, designs):
        ...         return Evaluation(designs[:, 0] ** 2)
        >>> Rod(units={"length": "mm"}, diameter={"min": 5, "max": "4 cm"}).variables[0].upper
        40.0
    """

    schema: type[Tables]
    units: Units
    reading: Reading

    def __init__(self, **tables: Any) -> None:
        self._read(tables, Reading(Path()))

    @classmethod
    def from_case(cls, case: Mapping[str, Any], source: str = "", folder: Path | None = None) -> Self:
        """The task that `case` describes.

        Args:
            case: The case's keys and tables.
            source: The name of its file, for messages and as a default title.
            folder: Where the files that it names lie. With none, it may not name any.

        Returns:
            The task, ready to solve or check.

        Raises:
            InputError: The case is wrong; the error names `source` and the field.
        """
        task = cls.__new__(cls)
        task.source = source
        with errors_within(file=source):
            task._read(case, Reading(folder))
        return task

    @classmethod
    def starter(cls) -> str:
        """A commented case that solves as it is: by default, starter.toml beside the class's module.

        Returns:
            The case as TOML text.

        Raises:
            InputError: The kind has no starter.
        """
        path = Path(inspect.getfile(cls)).with_name("starter.toml")
        if not path.is_file():
            raise InputError(f"the kind '{cls.kind}' has no starter case", "See its own documentation.")
        return path.read_text(encoding="utf-8")

    @abstractmethod
    def build(self, case: Tables) -> None:
        """Set the task up from its case.

        Args:
            case: The validated tables, whose quantities are all in `self.units`.

        Raises:
            InputError: Raise it for tables that do not go together, naming the field.
        """

    def _read(self, tables: Mapping[str, Any], reading: Reading) -> None:
        given = as_toml_data(tables)
        units = fold_keys(given).get("units") or {}
        self.units = reading.units = validate(UnitsTable, units, reading, "units").system()
        case = validate(self.schema, given, reading)
        if case.kind and fold(case.kind) != fold(self.kind):
            raise InputError(f"{shown(case.kind)} is another kind", f'Write "{self.kind}".', "kind")
        self.reading = reading
        self.title = case.title or Path(self.source).stem or f"Untitled {self.kind}"
        common = {"format": FORMAT, "kind": self.kind, "title": self.title}
        self.case = common | as_data(case) | common
        self.build(case)
        self.warnings = [*reading.warnings, *self.warnings]
        if case.start is not None:
            self.start = named_design(case.start, self, "start")
            self.case = {**self.case, "start": dict(self.start)}
