"""A report's tables as one workbook: a summary, then a sheet for each table, in the report's units."""

import io
import math
import re
import zipfile
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from ...inputs.files.writing import write_atomically
from ...model.presentation import Cell, Table
from ...results.record import ResultRecord
from .. import digits
from ..contents import Contents, contents_of
from ..engineering.units import converted_table
from ..sections import result_tables
from ..text import printable
from .cells import column_decimals, equal_at_limit, heading, highest_utilisation

_CREATOR = "designopt"
_LONGEST_TITLE, _WIDEST, _ROWS_MEASURED = 28, 50, 200
_BOLD, _FAILING = Font(bold=True), Font(color="B3230A", bold=True)


def write_workbook(result: ResultRecord, folder: Path | str, stem: str) -> Path:
    """Write `STEM-tables.xlsx`, or `STEM-tables-2.xlsx` where that is a file of the user's."""
    contents, book = contents_of(result), openpyxl.Workbook(write_only=True)
    book.properties.creator = _CREATOR
    tables = [converted_table(table, contents.shown) for table in result_tables(contents)]
    summary = book.create_sheet("Summary")
    # openpyxl numbers a title that is taken.
    sheets = [
        book.create_sheet(re.sub(r"[\W_]+", " ", t.name).strip()[:_LONGEST_TITLE] or "table") for t in tables
    ]
    _fill_summary(
        summary, contents, [(sheet.title, table.caption) for sheet, table in zip(sheets, tables, strict=True)]
    )
    for sheet, table in zip(sheets, tables, strict=True):
        _fill(sheet, table)
    content = io.BytesIO()
    book.save(content)
    path = next(
        filter(_replaceable, (Path(folder, f"{stem}-tables{f'-{n}' * (n > 1)}.xlsx") for n in count(1)))
    )
    write_atomically(path, content.getvalue())
    return path


def _replaceable(path: Path) -> bool:
    """Ours, and not saved since: a spreadsheet that saves it adds who last changed it."""
    try:
        with zipfile.ZipFile(path) as archive, archive.open("docProps/core.xml") as file:
            properties = file.read(10_000)
    except (OSError, KeyError, zipfile.BadZipFile):
        return not path.exists()
    return f">{_CREATOR}</".encode() in properties and b"lastModifiedBy" not in properties


def _fill_summary(sheet: Any, contents: Contents, index: Sequence[tuple[str, str]]) -> None:
    result = contents.result
    sheet.column_dimensions["A"].width = 24
    sheet.append([_cell(sheet, result.title, _BOLD)])
    sheet.append([_cell(sheet, text, _BOLD if result.feasible else _FAILING) for text in contents.verdict()])
    facts = [
        *(("Warning", warning) for warning in contents.warnings()),
        contents.objective_fact(),
        *contents.key_facts(),
        ("Input hash", result.input_hash),
    ]
    for row in (*facts, (), *index):
        sheet.append([_cell(sheet, text) for text in row])


def _fill(sheet: Any, table: Table) -> None:
    titles = [heading(column) for column in table.columns]
    for index, title in enumerate(titles):
        texts = (cell for row in table.rows[:_ROWS_MEASURED] if isinstance(cell := row[index], str))
        width = min(max(10, len(title), *map(len, texts)) + 3, _WIDEST)
        sheet.column_dimensions[get_column_letter(index + 1)].width = width
    sheet.freeze_panes = "A2"
    sheet.append([_cell(sheet, title, _BOLD) for title in titles])
    formats = [
        "General" if column.style == "exact" else f"{0:.{3 if column.style == 'utilisation' else places}f}"
        for column, places in zip(table.columns, column_decimals(table), strict=True)
    ]
    for row in table.rows:
        font = None if digits.passes(highest_utilisation(table.columns, row)) else _FAILING
        # A failing row shows every digit, so that it never reads as 1.000.
        cells = zip(equal_at_limit(table.columns, row), formats, strict=True)
        sheet.append([_cell(sheet, value, font, "General" if font else form) for value, form in cells])


def _cell(sheet: Any, value: Cell, font: Any = None, number_format: str = "General") -> Any:
    if value is None:
        return None
    if isinstance(value, str) or not math.isfinite(value):
        cell = WriteOnlyCell(sheet, printable(value) if isinstance(value, str) else digits.exact(value))
        cell.data_type = "s"  # text that begins with = stays text
    else:
        cell = WriteOnlyCell(sheet, float(value))
        cell.number_format = number_format
    if font:
        cell.font = font
    return cell
