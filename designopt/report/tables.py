"""A report's tables as CSV files."""

import csv
import io
import math
import re
from collections.abc import Sequence
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING

from ..files import write_atomically
from . import digits
from .cells import heading, highest_utilisation
from .content import Cell, Column, Table
from .sections import body
from .subject import subject_of
from .text import plain

if TYPE_CHECKING:
    from ..result import Result

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?(e[+-]?[0-9]+)?")
_ABOVE_TOLERANCE = 8  # digits too few to show what the tolerance of a check lets pass


def write_tables(result: "Result", folder: Path | str, stem: str) -> list[Path]:
    """Write every table of the report in full, as `STEM-NAME.csv`, and give the paths."""
    paths: dict[str, Path] = {}
    for table in body(subject_of(result)):
        if isinstance(table, Table):
            name = re.sub(r"[^\w-]+", "-", table.name).strip("-")[:60] or "table"
            while name.casefold() in paths:
                name = f"{name}-{len(paths) + 1}"
            path = paths[name.casefold()] = Path(folder) / f"{stem}-{name}.csv"
            write_atomically(path, csv_bytes(table))
    return list(paths.values())


def csv_bytes(table: Table) -> bytes:
    """UTF-8 with a byte-order mark, by which Excel knows it. Text is quoted, and numbers are in full."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(_inert(heading(column)) for column in table.columns)
    writer.writerows(_values(table.columns, row) for row in table.rows)
    return text.getvalue().encode("utf-8-sig")


def _values(columns: Sequence[Column], row: Sequence[Cell]) -> list[Cell]:
    used = highest_utilisation(columns, row)
    tolerated = digits.passes(used) and math.isclose(used, 1, rel_tol=1e-8)
    return [_value(column, cell, tolerated) for column, cell in zip(columns, row, strict=True)]


def _value(column: Column, cell: Cell, tolerated: bool) -> Cell:
    if cell is None or isinstance(cell, str):
        return _inert(plain(cell or ""))
    if isinstance(cell, Integral):
        return int(cell)
    if not math.isfinite(cell):
        return _inert(digits.exact(cell))
    if column.style == "utilisation" and digits.passes(cell):
        return min(float(cell), 1.0)
    return float(digits.number(cell, _ABOVE_TOLERANCE) if tolerated and column.style == "plain" else cell)


def _inert(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text
