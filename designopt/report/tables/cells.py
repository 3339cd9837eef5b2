"""A table's cells as text, the same in the PDF, the terminal and a notebook."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import combinations
from numbers import Integral

from ...model.checks import UTILISATION_TOLERANCE
from ...model.presentation import Cell, Column, Table
from .. import digits
from ..text import printable

FAILS = "FAILS"
_WITHIN_TOLERANCE = 2 * UTILISATION_TOLERANCE
_LARGEST_ALIGNED = 1e15
_NOISE = 1e-12  # of the largest number in a column with one unit

_FEWEST_DIGITS, _MOST_DIGITS, _DIGITS_OF_THE_LEAST = 4, 5, 3
_MOST_PADDING, _MOST_DECIMALS, _MOST_MORE = 6, 9, 24
_SAME_BUT_FOR_ROUNDING = 1e-13


@dataclass(frozen=True)
class Row:
    texts: list[str]
    failing: bool


class AlignedTable(Table):
    """Its numbers print with one number of decimals down each column, and never with an exponent."""


def is_number(cell: Cell) -> bool:
    return cell is not None and not isinstance(cell, str)


def numeric_columns(table: Table) -> list[bool]:
    """A folded key with a unit holds ranges of numbers."""
    return [
        bool(column.unit and column.style == "key") or any(is_number(row[index]) for row in table.rows)
        for index, column in enumerate(table.columns)
    ]


def heading(column: Column) -> str:
    return printable(f"{column.title} [{column.unit}]" if column.unit else column.title)


def highest_utilisation(columns: Sequence[Column], row: Sequence[Cell]) -> float:
    """Infinite where one could not be computed, and minus infinity where the row has none."""
    found = _numbers(columns, row, "utilisation")
    return max((math.inf if math.isnan(value) else value for value in found), default=-math.inf)


def without_blank_columns(table: Table) -> Table:
    kept = [i for i in range(len(table.columns)) if any(row[i] not in (None, "") for row in table.rows)]
    rows = [[row[index] for index in kept] for row in table.rows]
    return replace(table, columns=[table.columns[index] for index in kept], rows=rows)


def abridged(table: Table, most: int) -> Table:
    """At most this many rows, in their order: the most utilised, or else the first."""
    if len(table.rows) <= most:
        return table
    used = [highest_utilisation(table.columns, row) for row in table.rows]
    kept = sorted(sorted(range(len(used)), key=lambda index: -used[index])[:most])
    which = f"the {most:,} most utilised" if max(used) > -math.inf else f"the first {most:,}"
    caption = f"{table.caption} ({which} of {len(used):,} rows; the files have all)"
    return replace(table, caption=caption, rows=[table.rows[index] for index in kept])


def text_rows(table: Table) -> list[Row]:
    if isinstance(table, AlignedTable):
        decimals = column_decimals(table)
        return [
            _aligned_row(table.columns, equal_at_limit(table.columns, row), decimals) for row in table.rows
        ]
    floors = [_noise_floor(table, index) for index in range(len(table.columns))]
    return [_text_row(table.columns, equal_at_limit(table.columns, row), floors) for row in table.rows]


def equal_at_limit(columns: Sequence[Column], row: Sequence[Cell]) -> Sequence[Cell]:
    """In a row that passes at its limit, numbers that differ by no more than the tolerance become one."""
    used = highest_utilisation(columns, row)
    if not (digits.passes(used) and used > 1 - _WITHIN_TOLERANCE):
        return row
    simplest = sorted(map(abs, _numbers(columns, row, "plain")), key=lambda size: len(repr(size)))
    sizes = [*map(abs, _numbers(columns, row, "exact")), *simplest]
    return [_equal_at_limit(column, cell, sizes) for column, cell in zip(columns, row, strict=True)]


def _equal_at_limit(column: Column, cell: Cell, sizes: Sequence[float]) -> Cell:
    if not isinstance(cell, float) or column.style in ("exact", "key"):
        return cell
    if column.style == "utilisation":
        return min(cell, 1.0)
    same = (size for size in sizes if math.isclose(size, abs(cell), rel_tol=_WITHIN_TOLERANCE))
    return math.copysign(next(same, cell), cell)


def _text_row(columns: Sequence[Column], row: Sequence[Cell], floors: Sequence[float]) -> Row:
    used = highest_utilisation(columns, row)
    failing = not digits.passes(used)
    places = digits.DIGITS
    if used > 0.99:  # a demand and its limit may stand in any two columns
        rounded, in_full = _numbers(columns, row, "plain"), _numbers(columns, row, "exact")
        places = digits.distinguishing_digits(rounded, in_full, failing=failing)
    cells = zip(columns, row, floors, strict=True)
    return Row(
        [_text(column, cell, 0 if failing else floor, places) for column, cell, floor in cells], failing
    )


def _aligned_row(columns: Sequence[Column], row: Sequence[Cell], decimals: Sequence[int]) -> Row:
    used = highest_utilisation(columns, row)
    failing = not digits.passes(used)
    more = further_decimals(columns, row, decimals, failing) if used > 0.99 else 0
    texts = [
        with_decimals(float(cell), places + more * (column.style == "plain"), column.style == "exact")
        if isinstance(cell, float) and abs(cell) < _LARGEST_ALIGNED and column.style != "utilisation"
        else _text(column, cell, 0, digits.DIGITS)
        for column, cell, places in zip(columns, row, decimals, strict=True)
    ]
    return Row(texts, failing)


def _text(column: Column, cell: Cell, floor: float, places: int) -> str:
    if cell is None or isinstance(cell, str):
        return printable(cell or "")
    if column.style == "utilisation":
        return digits.utilisation(cell) + ("" if digits.passes(cell) else f" {FAILS}")
    if isinstance(cell, Integral):
        return str(cell)
    if column.style == "exact":
        return digits.exact(cell)
    return digits.number(0.0 if abs(cell) < floor else cell, places)


def _numbers(columns: Sequence[Column], row: Sequence[Cell], style: str) -> list[float]:
    return [
        float(cell)
        for column, cell in zip(columns, row, strict=True)
        if column.style.replace("key", "plain") == style and cell is not None and not isinstance(cell, str)
    ]


def _noise_floor(table: Table, index: int) -> float:
    """What is left of a zero after a solve, such as a force of 3e-15, prints as zero."""
    column = table.columns[index]
    if not column.unit:
        return 0.0  # its rows may differ in unit, and so in size
    sizes = [abs(value) for row in table.rows for value in _numbers([column], [row[index]], "plain")]
    return _NOISE * max(filter(math.isfinite, sizes), default=0.0)


def column_decimals(table: Table) -> list[int]:
    """Beside a utilisation, a demand and its limit may stand in any two columns of a unit, which so share."""
    judged = any(column.style == "utilisation" for column in table.columns)
    decimals = []
    for index, column in enumerate(table.columns):
        own = _sizes(table, [index])
        alike = [
            i
            for i, other in enumerate(table.columns)
            if (other.unit, other.style) == (column.unit, column.style)
        ]
        if column.style == "exact":
            decimals.append(min(max(map(_decimals_of, own), default=0), _MOST_PADDING))
        elif column.unit and max(own, default=0) < 1e-9 * max(_sizes(table, alike), default=0):
            decimals.append(0)  # what is left of a zero after a solve
        else:
            decimals.append(_suiting(_sizes(table, alike) if judged and own else own, bool(column.unit)))
    return decimals


def with_decimals(value: float, decimals: int, in_full: bool = False) -> str:
    if in_full:
        return f"{Decimal(repr(value + 0.0)):.{max(decimals, _decimals_of(value))}f}"
    return f"{round(value, decimals) + 0.0:.{decimals}f}"


def further_decimals(
    columns: Sequence[Column], row: Sequence[Cell], decimals: Sequence[int], failing: bool
) -> int:
    """How many more a row at its limit needs, so that no two sizes swap and, if `failing`, none merge."""
    cells = [
        (column.unit, abs(cell), None if column.style == "exact" else places)
        for column, cell, places in zip(columns, row, decimals, strict=True)
        if isinstance(cell, float) and math.isfinite(cell) and column.style in ("plain", "exact")
    ]

    def reads_true(more: int) -> bool:
        shown = sorted(
            (size, size if places is None else round(size, places + more), unit)
            for unit, size, places in cells
        )
        return all(
            high[1] > low[1]
            if failing and not math.isclose(low[0], high[0], rel_tol=_SAME_BUT_FOR_ROUNDING)
            else high[1] >= low[1]
            for low, high in combinations(shown, 2)
            if low[2] == high[2] and low[0] > high[0] / 2
        )

    return next(filter(reads_true, range(_MOST_MORE)), _MOST_MORE)


def _sizes(table: Table, columns: Sequence[int]) -> list[float]:
    cells = (row[index] for row in table.rows for index in columns)
    numbers = (float(cell) for cell in cells if cell and not isinstance(cell, str | Integral))
    return [abs(number) for number in numbers if math.isfinite(number)]


def _suiting(sizes: Sequence[float], one_unit: bool) -> int:
    """Four digits of the largest, or more for the least; but no zeros that every number would end in."""
    if not sizes:
        return 0
    largest, least = (math.floor(math.log10(size)) + 1 for size in (max(sizes), min(sizes)))
    most = _MOST_DIGITS - largest if one_unit else max(_MOST_DIGITS - largest, 3)
    decimals = min(max(_FEWEST_DIGITS - largest, min(_DIGITS_OF_THE_LEAST - least, most), 0), _MOST_DECIMALS)
    return max(_decimals_of(round(size, decimals)) for size in set(sizes))


def _decimals_of(value: float) -> int:
    return max(-int(Decimal(repr(value)).normalize().as_tuple().exponent), 0)
