"""Tables as spreadsheets save them: any delimiter, decimal mark and title, with units in the header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from ...errors import InputError, errors_within
from ..files.text import Warn
from ..names import shown, squeeze
from ..units.dimensions import Dimension, Units, unit_of
from .numbers import TableNumbers, numeral_of, remarks_beside
from .sheets import SheetRow, is_table_file, read_spreadsheet

_BRACKETED = re.compile(r"([^\[(,]*)(?:[\[(](.*)[\])]|,(.*))")
# Where no bracket marks a unit, only the everyday lengths and their powers are taken for one.
_TRAILING = re.compile(r"(.+?)(?: in | ?/ ?|[ _])((?:mm|cm|m|in|ft)\^?[234²³⁴]?)", re.IGNORECASE)
__all__ = ["ColumnSpec", "is_table_file", "read_table"]

_TOTALS = ("total", "totals", "sum", "grand total")


@dataclass(frozen=True)
class ColumnSpec:
    """A column to read: text, or numbers of `dimension`. `aliases` are other headings that mean the same."""

    key: str
    dimension: Dimension | None = None
    required: bool = True
    aliases: tuple[str, ...] = ()
    formulae: bool = False  # a cell that holds no number is kept as text

    @cached_property
    def spellings(self) -> frozenset[str]:
        return frozenset(map(squeeze, (self.key, *self.aliases)))


@dataclass(frozen=True)
class FoundColumn:
    heading: ColumnSpec
    index: int
    unit: str = ""


def match(cell: str, headings: Sequence[ColumnSpec]) -> tuple[ColumnSpec | None, str]:
    """The heading that a cell names, and the unit that it gives: Area [cm2], Area (cm2), area_cm2."""
    text = " ".join(cell[:200].lstrip("# ").split())
    readings = [(text, "")]
    if parts := _BRACKETED.fullmatch(text) or _TRAILING.fullmatch(text):
        readings.append((parts[1], "".join(filter(None, parts.groups()[1:]))))
    for name, unit in readings:
        spelling = squeeze(name)
        for heading in headings:
            if spelling in heading.spellings:
                return heading, _bare(unit) if heading.dimension else ""
    return None, ""


def find_columns(
    header: Sequence[str], headings: Sequence[ColumnSpec]
) -> tuple[list[FoundColumn], list[str]]:
    """The columns to read, and the headings of the others."""
    columns: dict[ColumnSpec, FoundColumn] = {}
    others = []
    for index, cell in enumerate(header):
        heading, unit = match(cell, headings)
        if heading is None:
            others += [cell[:60]] if cell else []
        elif heading in columns:
            fault = f"both {shown(header[columns[heading].index])} and {shown(cell)} give the {heading.key}"
            raise InputError(fault, "Keep one of them, and rename the other.")
        else:
            columns[heading] = FoundColumn(heading, index, unit)
    for heading in headings:
        if heading not in columns:
            _explain_absence(heading, others)
    return list(columns.values()), others


def with_units_below(columns: Sequence[FoundColumn], row: Sequence[str]) -> list[FoundColumn] | None:
    """Catalogues often give the units in a second row of the header. None where `row` is not one."""
    cells = {c: _bare(row[c.index]) for c in columns if c.heading.dimension and c.index < len(row)}
    try:
        for column, unit in cells.items():
            dimension = column.heading.dimension
            if unit and dimension and unit_of(unit, dimension) != unit_of(column.unit or unit, dimension):
                return None
    except InputError:
        return None
    return [replace(c, unit=cells.get(c) or c.unit) for c in columns] if any(cells.values()) else None


def _bare(unit: str) -> str:
    return unit.strip("[]() ").removeprefix("-")


def _explain_absence(heading: ColumnSpec, others: Sequence[str]) -> None:
    """A required heading may not be absent, nor any heading misspelt."""
    stems = {re.split(r"[\[(]", cell)[0].strip().casefold(): cell for cell in others}
    near = get_close_matches(heading.key, stems, n=1, cutoff=0.75) if len(heading.key) > 2 else []
    if near:
        remedy = f"Did you mean '{heading.key}'?"
        raise InputError(f"the heading {shown(stems[near[0]])} is not known", remedy)
    if heading.required:
        remedy = f"Head a column {' or '.join(map(repr, (heading.key, *heading.aliases[:2])))}."
        raise InputError(f"the table has no '{heading.key}' column", remedy)


def read_table(path: Path, headings: Sequence[ColumnSpec], units: Units, warn: Warn) -> list[dict[str, Any]]:
    """The rows by key, with numbers in the case's units. A blank optional cell is left out of its row."""

    def warn_here(text: str) -> None:
        warn(f"{path.name}: {text}")

    with errors_within(file=str(path)):
        sheet = read_spreadsheet(path, partial(_header_score, headings), warn)
        title, (header, *rows) = sheet.rows[: sheet.header], _from_header(sheet.rows, sheet.header, headings)
        columns, rows = _body(header, rows, headings, warn_here)
        cells = (row.cell(column.index) for column in columns if column.heading.dimension for row in rows)
        numbers = TableNumbers(cells, sheet.delimiter, units)
        records = [_record(row, columns, numbers) for row in rows]
        remarks = [
            *sheet.remarks,
            *(cell for row in title for cell in row.cells),
            *remarks_beside(header, rows, {column.index for column in columns}),
            *(header.cell(column.index) for column in columns if not column.heading.dimension),
        ]
        numbers.require_clear_units(remarks, warn_here)
        return records


def without_totals(rows: list[SheetRow], warn: Warn) -> list[SheetRow]:
    if rows and next(filter(None, rows[-1].cells), "").rstrip(":").casefold() in _TOTALS:
        warn(f"line {rows[-1].line} is taken for a row of totals, and left out.")
        return rows[:-1]
    return rows


def require_within_header(width: int, rows: Sequence[SheetRow]) -> None:
    if not rows:
        raise InputError("the table has no rows", "Add them below the header.")
    for row in rows:
        if any(row.cells[width:]):
            remedy = "Head every column. With decimal commas, separate the cells by semicolons."
            raise InputError("the row has more cells than the header", remedy, f"line {row.line}")


def _header_score(headings: Sequence[ColumnSpec], cells: Sequence[str]) -> int:
    """A table of numbers alone, such as x and y, needs no header, but any header outranks its first row."""
    if matched := {match(cell, headings)[0] for cell in cells} - {None}:
        return 1 + len(matched)
    numeric = all(heading.dimension for heading in headings) and len(cells) == len(headings)
    return int(numeric and all(map(numeral_of, cells)))


def _from_header(rows: list[SheetRow], header: int, headings: Sequence[ColumnSpec]) -> list[SheetRow]:
    score = _header_score(headings, rows[header].cells) if rows else 0
    if score > 1:
        return rows[header:]
    if score and not header:
        return [SheetRow(0, [heading.key for heading in headings]), *rows]
    keys = ", ".join(heading.key for heading in headings if heading.required)
    raise InputError("the table has no header row", f"Head its columns: {keys}.")


def _body(
    header: SheetRow, rows: list[SheetRow], headings: Sequence[ColumnSpec], warn: Warn
) -> tuple[list[FoundColumn], list[SheetRow]]:
    """The columns with their units, and the rows of data. Whatever is passed over draws a warning."""
    with errors_within(field=f"line {header.line}"):
        columns, unused = find_columns(header.cells, headings)
    if unused:
        warn(f"these columns are not used: {', '.join(unused)}.")
    if rows and (completed := with_units_below(columns, rows[0].cells)):
        columns, rows = completed, rows[1:]
    rows = without_totals(rows, warn)
    require_within_header(max(index for index, cell in enumerate(header.cells) if cell) + 1, rows)
    return columns, rows


def _record(row: SheetRow, columns: Sequence[FoundColumn], numbers: TableNumbers) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for column in columns:
        cell, key, dimension = row.cell(column.index), column.heading.key, column.heading.dimension
        try:
            if cell and dimension and column.heading.formulae and not numeral_of(cell):
                if numbers.read("1", key, column.unit, dimension) != 1:
                    fault = f"a formula is in the case's units, but its column is in {column.unit}"
                    raise InputError(fault, "Give the whole table in the case's units.")
                record[key] = str(cell)
            elif cell:
                record[key] = numbers.read(cell, key, column.unit, dimension) if dimension else str(cell)
            elif column.heading.required:
                raise InputError("the cell is empty", "Fill it in, or remove the row.")
        except InputError as error:
            raise InputError(error.fault, error.remedy, error.field or f"line {row.line}, {key}") from None
    return record
