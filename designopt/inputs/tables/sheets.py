"""The cells of a CSV file or of an .xlsx workbook's sheet, as text, and the row that heads them."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from ...errors import InputError
from ..files.text import Warn, as_it_looks, read_bytes, read_typed
from ..names import Names

MOST_UNPACKED_BYTES = 200_000_000
_MOST_BLANK_ROWS = 10_000  # a sheet may be formatted down to its millionth row

# Gives each row's number and cells, and adds the texts of the cells' number formats to the list.
SheetCells = Callable[[list[str]], Iterator[tuple[int, list[str]]]]
MOST_ROWS = 100_000
MOST_COLUMNS = 500
MOST_TITLE_ROWS = 30

_DELIMITERS = ",;\t|"
_WORKBOOK = re.compile(r"(.*\.xls[xm])(?:#(.+))?", re.IGNORECASE | re.DOTALL)

HeaderScore = Callable[[Sequence[str]], int]


class StoredNumber(str):
    """The text of a cell that holds a number. Its decimal mark is a point, whatever the other cells use."""


@contextmanager
def worksheets(path: Path, most_columns: int) -> Iterator[dict[str, SheetCells]]:
    """The visible sheets by name."""
    import openpyxl

    content = io.BytesIO(read_bytes(path))
    try:
        if sum(part.file_size for part in zipfile.ZipFile(content).infolist()) > MOST_UNPACKED_BYTES:
            raise InputError("the workbook is too large", "Copy the table to a workbook of its own.")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            values, formulas = (
                openpyxl.load_workbook(content, read_only=True, data_only=saved, keep_links=False)
                for saved in (True, False)
            )
            yield {
                sheet.title: partial(_cells, sheet, formulas[sheet.title], most_columns)
                for sheet in values.worksheets
                if sheet.sheet_state == "visible"
            }
    except InputError:
        raise
    except Exception as error:  # a damaged file raises whatever zipfile, zlib or the XML parser meets
        fault = f"this is not a workbook that can be read ({type(error).__name__}: {error!s:.80})"
        raise InputError(fault, "Save it again as .xlsx with no password, or as CSV.") from None


def _cells(
    values: Any, formulas: Any, most_columns: int, remarks: list[str]
) -> Iterator[tuple[int, list[str]]]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state them wrongly
    formats, last_filled = set(), 0
    for line, (row, written) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        cells = list(map(_text, row[: most_columns + 1], written))
        for cell in row[:most_columns]:
            if isinstance(cell.value, int | float) and cell.number_format not in formats:
                formats.add(cell.number_format)
                remarks += re.findall(r'"([^"]+)"', cell.number_format.replace("\\", ""))
        last_filled = line if any(cells) else last_filled
        if line > last_filled + _MOST_BLANK_ROWS:
            return
        yield line, cells


def _text(cell: Any, written: Any) -> str:
    value = cell.value
    if value is None:
        # A program that writes formulas saves no results. As a blank, such a cell might be passed over.
        return "a formula with no saved result" if written.data_type == "f" and cell.data_type == "n" else ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return StoredNumber(f"{value:.15g}")
    return as_it_looks(value) if isinstance(value, str) else f"the {type(value).__name__} {value}"


@dataclass(frozen=True)
class SheetRow:
    line: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class Spreadsheet:
    """`header` indexes `rows`. `remarks` are texts outside the rows, such as comments and cell formats."""

    rows: list[SheetRow]
    header: int
    delimiter: str
    remarks: list[str]


def is_table_file(name: str) -> bool:
    name = name.strip()
    return name.casefold().endswith((".csv", ".tsv", ".txt")) or _WORKBOOK.fullmatch(name) is not None


def read_spreadsheet(path: Path, score: HeaderScore, warn: Warn) -> Spreadsheet:
    """By the delimiter or sheet, and the header row, that `score` highest. `book.xlsx#Name` names a sheet."""
    remarks: list[str] = []
    if named := _WORKBOOK.fullmatch(path.name):
        delimiter, rows = "", _best_sheet(path.with_name(named[1]), named[2], score, warn, remarks)
    else:
        text = read_typed(path, warn)
        used = [delimiter for delimiter in _DELIMITERS if delimiter == "," or delimiter in text]
        delimiter = max(used, key=lambda delimiter: _header(_csv_rows(text, delimiter), score)[0])
        rows = _limited(_csv_rows(text, delimiter))
    header = _header(rows, score)[1]
    if len(rows) > header + MOST_ROWS + 1:
        raise InputError(f"the table has more than {MOST_ROWS:,} rows", "Keep only the rows that are needed.")
    remarks += [row.cells[0] for row in rows[header + 1 :] if _is_comment(row)]
    body = [row for row in rows[header + 1 :] if not _is_comment(row)]
    return Spreadsheet(rows[: header + 1] + body, header, delimiter, remarks)


def _best_sheet(
    path: Path, name: str | None, score: HeaderScore, warn: Warn, remarks: list[str]
) -> list[SheetRow]:
    with worksheets(path, MOST_COLUMNS) as sheets:
        if name:
            name = Names("sheet", sheets)[Names("sheet", sheets).index(name.strip())]
        else:
            scores = {title: _header(_tidy_rows(cells([])), score)[0] for title, cells in sheets.items()}
            name, *others = (title for title in scores if scores[title] == max(scores.values()))
            if others and scores[name]:
                warn(
                    f"{path.name}: the sheet '{name}' is read, and not {', '.join(map(repr, others[:8]))}. "
                    f'To choose, write "{path.name}#{others[0]}".'
                )
        remarks.append(name)
        return _limited(_tidy_rows(sheets[name](remarks)))


def _header(rows: Iterable[SheetRow], score: HeaderScore) -> tuple[int, int]:
    """The best score among the first rows, and the first row that has it."""
    scores = [score(row.cells) for row in islice(rows, MOST_TITLE_ROWS)] or [0]
    return max(scores), scores.index(max(scores))


def _limited(rows: Iterable[SheetRow]) -> list[SheetRow]:
    return list(islice(rows, MOST_TITLE_ROWS + MOST_ROWS + 2))


def _csv_rows(text: str, delimiter: str) -> Iterator[SheetRow]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        yield from _tidy_rows((reader.line_num, cells) for cells in reader)
    except csv.Error as error:
        remedy = "Save the table as CSV, and close every quote."
        raise InputError(f"the row cannot be read ({error})", remedy, f"line {reader.line_num}") from None


def _tidy_rows(lines: Iterable[tuple[int, list[str]]]) -> Iterator[SheetRow]:
    for line, cells in lines:
        if any(cells[MOST_COLUMNS:]):
            fault = f"the row has more than {MOST_COLUMNS} columns"
            raise InputError(fault, "Keep only the columns that are needed.", f"line {line}")
        if re.search(r"[^\s-]", "".join(cells)):  # neither blank nor a rule of dashes
            yield SheetRow(line, [_tidy(cell) for cell in cells[:MOST_COLUMNS]])


def _tidy(cell: str) -> str:
    """Without stray spaces, or the ="..." by which a spreadsheet keeps a cell as text."""
    if isinstance(cell, StoredNumber):
        return cell
    text = cell.strip().strip("\u200b\ufeff")
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def _is_comment(row: SheetRow) -> bool:
    return row.cells[0].startswith("#") and not any(row.cells[1:])
