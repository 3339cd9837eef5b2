"""A report's tables as CSV files."""

import csv
import io
import math
import re
from itertools import count, product
from numbers import Integral
from pathlib import Path

from ...inputs.files.writing import write_atomically
from ...model.presentation import Cell, Table
from ...results.record import ResultRecord
from .. import digits
from ..contents import contents_of
from ..sections import result_tables
from ..text import printable
from .cells import equal_at_limit, heading

_OPENING = '"'.encode("utf-8-sig")
_NOT_IN_EVERY_RESULT = ("design", "checks", "prices", "optima")
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?(e[+-]?[0-9]+)?")


def write_tables(result: ResultRecord, folder: Path | str, stem: str, where: str = "beside") -> list[Path]:
    """Write every table of the report in full, as `STEM-NAME.csv`, and give the paths.

    They go "beside" the PDF, or into the "folder" `STEM-csv`; or there are "none".
    """
    places = {"beside": Path(folder), "folder": Path(folder, f"{stem}-csv")}
    tables = result_tables(contents_of(result))
    names = [re.sub(r"[^\w-]+", "-", table.name.lower()).strip("-")[:60] or "table" for table in tables]
    paths: list[Path] = []
    for name, table in zip(names, tables, strict=True) if where in places else ():
        choices = (places[where] / f"{stem}-{name}{f'-{n}' * (n > 1)}.csv" for n in count(1))
        paths.append(next(path for path in choices if path not in paths and _replaceable(path)))
        write_atomically(paths[-1], csv_bytes(table))
    for place, name in product(places.values(), (*names, *_NOT_IN_EVERY_RESULT)):
        earlier = place / f"{stem}-{name}.csv"
        if earlier not in paths and earlier.is_file() and _replaceable(earlier):
            earlier.unlink()  # it would pass for part of this result
    return paths


def _replaceable(path: Path) -> bool:
    """Not so a file of the user's, such as the `bridge-nodes.csv` that `bridge.toml` reads."""
    if not path.is_file():
        return not path.exists()
    with path.open("rb") as file:
        return file.read(len(_OPENING)) == _OPENING


def csv_bytes(table: Table) -> bytes:
    """UTF-8 with a byte-order mark, by which Excel knows it. Text is quoted, and numbers are in full."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(_inert(heading(column)) for column in table.columns)
    writer.writerows(map(_value, equal_at_limit(table.columns, row)) for row in table.rows)
    return text.getvalue().encode("utf-8-sig")


def _value(cell: Cell) -> Cell:
    if cell is None or isinstance(cell, str):
        return _inert(printable(cell or ""))
    if isinstance(cell, Integral):
        return int(cell)
    return float(cell) if math.isfinite(cell) else _inert(digits.exact(cell))


def _inert(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text
