"""CSV tables as spreadsheets save them: any delimiter, decimal mark and title, with units in the header."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import Any

from ..errors import InputError
from .names import shown, squeeze
from .numerals import decimal_marks, read_numeral, split_quantity
from .text import Warn, read_text
from .units import Dimension, Units, unit_of

MOST_ROWS = 100_000
MOST_COLUMNS = 500
MOST_TITLE_ROWS = 30

_DELIMITERS = ",;\t|"
_HEADING = re.compile(r"([^\[(,]*)(?:[\[(](.*)[\])]|,(.*))")


@dataclass(frozen=True)
class Heading:
    """A column to read: text, or numbers of `dimension`. `aliases` are other headings that mean the same."""

    key: str
    dimension: Dimension | None = None
    required: bool = True
    aliases: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Row:
    line: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class _Column:
    heading: Heading
    index: int
    unit: str = ""


def read_table(path: Path, headings: Sequence[Heading], units: Units, warn: Warn) -> list[dict[str, Any]]:
    """The rows by key, with numbers in the case's units. A blank optional cell is left out of its row."""
    try:
        delimiter, header, rows = _split(read_text(path, warn), headings)
        columns = _columns(header, headings)
        if unused := _unused(header, columns, headings):
            warn(f"{path.name}: these columns are not used: {', '.join(unused)}.")
        columns, rows = _with_row_of_units(columns, rows)
        _check_shape(header, rows)
        marks = _usual_marks(delimiter, rows, columns)
        return [_record(row, columns, units, marks) for row in rows]
    except InputError as error:
        raise error.within(file=str(path)) from None


def _rows(text: str, delimiter: str) -> Iterator[_Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if len(cells) > MOST_COLUMNS and any(cells[MOST_COLUMNS:]):
                raise csv.Error(f"it has more than {MOST_COLUMNS} columns")
            if "".join(cells).strip():
                yield _Row(reader.line_num, [_tidy(cell) for cell in cells[:MOST_COLUMNS]])
    except csv.Error as error:
        remedy = "Save the table as CSV, and close every quote."
        raise InputError(f"the row cannot be read ({error})", remedy, f"line {reader.line_num}") from None


def _tidy(cell: str) -> str:
    """Without stray spaces, or the ="..." by which a spreadsheet keeps a cell as text."""
    text = cell.strip().strip("\u200b\ufeff")
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def _split(text: str, headings: Sequence[Heading]) -> tuple[str, _Row, list[_Row]]:
    """The delimiter and the header that give most of the headings, and the rows below."""
    candidates = [
        (len({_match(cell, headings)[0] for cell in row.cells} - {None}), delimiter, position, row)
        for delimiter in _DELIMITERS
        if delimiter == "," or delimiter in text
        for position, row in enumerate(islice(_rows(text, delimiter), MOST_TITLE_ROWS), 1)
    ]
    matched, delimiter, position, header = max(
        candidates, key=lambda c: c[0], default=(0, ",", 0, _Row(0, []))
    )
    if not matched:
        delimiter, position, header = *_bare_numbers(text, headings), _Row(0, [h.key for h in headings])
    rows = list(islice(_rows(text, delimiter), position, position + MOST_ROWS + 1))
    if len(rows) > MOST_ROWS:
        raise InputError(f"the table has more than {MOST_ROWS:,} rows", "Keep only the rows that are needed.")
    return delimiter, header, rows


def _bare_numbers(text: str, headings: Sequence[Heading]) -> tuple[str, int]:
    """The delimiter of a table of numbers alone, such as x and y, which needs no header."""
    if all(heading.dimension for heading in headings):
        for delimiter in reversed(_DELIMITERS):
            first = next(_rows(text, delimiter), _Row(0, []))
            if len(first.cells) == len(headings) and all(map(_numeral, first.cells)):
                return delimiter, 0
    keys = ", ".join(heading.key for heading in headings if heading.required)
    raise InputError("the table has no header row", f"Head its columns: {keys}.")


def _match(cell: str, headings: Sequence[Heading]) -> tuple[Heading | None, str]:
    """The heading that a header cell names, and the unit that it gives: Area [cm2], Area (cm2), area_cm2."""
    text = " ".join(cell[:200].lstrip("# ").split())
    readings = [(text, "")]
    if bracketed := _HEADING.fullmatch(text):
        readings.append((bracketed[1], bracketed[2] or bracketed[3] or ""))
    elif trailing := re.fullmatch(r"(.+?)(?: in | ?/ ?|[ _])([^ _]+)", text):
        readings += [(trailing[1], trailing[2])] if _is_unit(trailing[2]) else []
    for name, unit in readings:
        for heading in headings:
            if squeeze(name) in map(squeeze, (heading.key, *heading.aliases)):
                return heading, unit.strip().strip("-") if heading.dimension else ""
    return None, ""


def _is_unit(text: str) -> bool:
    """Only the everyday lengths and their powers are taken for a unit where no bracket marks one."""
    return bool(re.fullmatch(r"(?i)(?:mm|cm|m|in|ft)\^?[234²³⁴]?", text))


def _columns(header: _Row, headings: Sequence[Heading]) -> list[_Column]:
    columns: dict[str, _Column] = {}
    for index, cell in enumerate(header.cells):
        heading, unit = _match(cell, headings)
        if heading and heading.key in columns:
            earlier = header.cell(columns[heading.key].index)
            fault = f"both {shown(earlier)} and {shown(cell)} give the {heading.key}"
            raise InputError(fault, "Keep one of them, and rename the other.", f"line {header.line}")
        if heading:
            columns[heading.key] = _Column(heading, index, unit)
    return list(columns.values())


def _unused(header: _Row, columns: Sequence[_Column], headings: Sequence[Heading]) -> list[str]:
    """The header's other cells. A required heading may not be absent, nor any heading misspelt."""
    taken = {column.index for column in columns}
    others = [cell[:60] for index, cell in enumerate(header.cells) if cell and index not in taken]
    stems = {re.split(r"[\[(]", cell)[0].strip().casefold(): cell for cell in others}
    found = {column.heading for column in columns}
    for heading in (heading for heading in headings if heading not in found):
        if near := get_close_matches(heading.key, stems, n=1, cutoff=0.75):
            fault = f"the heading {shown(stems[near[0]])} is not known"
            raise InputError(fault, f"Did you mean '{heading.key}'?", f"line {header.line}")
        if heading.required:
            remedy = f"Head a column {' or '.join(map(repr, (heading.key, *heading.aliases[:2])))}."
            raise InputError(f"the table has no '{heading.key}' column", remedy, f"line {header.line}")
    return others


def _with_row_of_units(columns: list[_Column], rows: list[_Row]) -> tuple[list[_Column], list[_Row]]:
    """Catalogues often give the units in a second header row."""
    cells = {c: rows[0].cell(c.index) for c in columns if c.heading.dimension and rows}
    if not any(cells.values()) or any(c.unit or _numeral(cell) for c, cell in cells.items()):
        return columns, rows
    units = {column: cell.strip("[]()- ") for column, cell in cells.items()}
    try:
        for column, unit in units.items():
            if column.heading.dimension and unit:
                unit_of(unit, column.heading.dimension)
    except InputError:
        return columns, rows  # a faulty row of data, which is reported as such
    return [_Column(c.heading, c.index, units.get(c, "")) for c in columns], rows[1:]


def _check_shape(header: _Row, rows: Sequence[_Row]) -> None:
    if not rows:
        raise InputError("the table has no rows", "Add them below the header.")
    width = max(index for index, cell in enumerate(header.cells) if cell) + 1
    for row in rows:
        if any(row.cells[width:]):
            remedy = "Head every column. With decimal commas, separate the cells by semicolons."
            raise InputError("the row has more cells than the header", remedy, f"line {row.line}")


def _numeral(cell: str) -> str:
    try:
        return split_quantity(cell)[0]
    except InputError:
        return ""


def _usual_marks(delimiter: str, rows: Sequence[_Row], columns: Sequence[_Column]) -> dict[str, str]:
    """For each separator, the decimal mark by which to read 1,234 or 1.234; empty where nothing tells."""
    numerals = {_numeral(row.cell(c.index)) for c in columns if c.heading.dimension for row in rows}
    proven = {marks for numeral in numerals if len(marks := decimal_marks(numeral)) == 1}
    if proven:
        return dict.fromkeys(".,", "".join(proven))
    # Spreadsheets separate cells by semicolons where the comma is the decimal mark.
    return {".": "", ",": ","} if delimiter == ";" else {".": ".", ",": ""}


def _record(row: _Row, columns: Sequence[_Column], units: Units, marks: dict[str, str]) -> dict[str, Any]:
    record = {}
    for column in columns:
        cell, heading = row.cell(column.index), column.heading
        try:
            if cell:
                record[heading.key] = _value(cell, column, units, marks)
            elif heading.required:
                raise InputError("the cell is empty", "Fill it in, or remove the row.")
        except InputError as error:
            field = error.field or f"line {row.line}, {heading.key}"
            raise InputError(error.fault, error.remedy, field) from None
    return record


def _value(cell: str, column: _Column, units: Units, marks: dict[str, str]) -> float | str:
    if column.heading.dimension is None:
        return cell
    numeral, own_unit = split_quantity(cell)
    number = read_numeral(numeral, marks["," if "," in numeral else "."])
    unit = own_unit or column.unit
    return units.convert(number, unit, column.heading.dimension) if unit else number
