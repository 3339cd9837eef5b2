"""What is known while one case is read: its units, its folder, and the warnings so far."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import ValidationInfo

from ..errors import InputError, suggestion
from .names import fold_keys, shown
from .tables.reader import ColumnSpec, is_table_file, read_table
from .units.dimensions import Units


@dataclass
class Reading:
    """`folder` is None for the case inside a result, which may neither read files nor run code."""

    folder: Path | None = None
    units: Units = field(default_factory=Units)
    warnings: list[str] = field(default_factory=list)

    @staticmethod
    def of(info: ValidationInfo) -> "Reading":
        """The reading to which a pydantic validator belongs."""
        return info.context if isinstance(info.context, Reading) else Reading()

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def refuse(self, error: InputError) -> None:
        """Raise it, but only warn for the case inside a result, which must open whatever it holds."""
        if self.folder is not None:
            raise error
        self.warn(str(error))

    def path(self, name: str) -> Path:
        """Where a file that the case names is to be found."""
        if self.folder is None:
            fault = f"a stand-alone case cannot use the file {shown(name)}"
            raise InputError(fault, "Run the original case file instead.")
        return self.folder / name.strip().replace("\\", "/")

    def table(self, name: str, headings: Sequence[ColumnSpec]) -> list[dict[str, Any]]:
        """The rows of a CSV file or workbook that the case names, in the case's units."""
        return read_table(self.path(name), headings, self.units, self.warn)

    def named_rows(self, name: str, headings: Sequence[ColumnSpec]) -> dict[str, dict[str, Any]]:
        """The same rows, keyed by the first heading, whose entries must all differ."""
        rows: dict[str, dict[str, Any]] = {}
        for row in self.table(name, headings):
            key = row.pop(headings[0].key)
            if key in rows:
                remedy = "Give each row its own name."
                fault = f"{shown(key)} is given twice"
                raise InputError(fault, remedy, headings[0].key, str(self.path(name)))
            rows[key] = row
        return rows


def named_file(value: object) -> str | None:
    """The file in `"nodes.csv"` or `{ file = "nodes.csv" }`; None for anything else."""
    if isinstance(value, Mapping) and len(value) == 1:
        ((key, value),) = fold_keys(value).items()
        if key != "file" and isinstance(value, str) and is_table_file(value):
            raise InputError("this key is not known", suggestion(key, ["file"]), key)
        return value if key == "file" and isinstance(value, str) else None
    return value if isinstance(value, str) else None
