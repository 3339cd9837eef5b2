"""Fitting a table to the page. Equal rows fold into one, and a long narrow table stands in several runs.

A wide one wraps, shrinks and at last splits.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count, groupby
from typing import Any

from ...model.presentation import Cell, Column, Table
from ..fonts import text_width
from ..text import printable
from .cells import abridged, is_number, numeric_columns, text_rows

_MOST_ROWS, _ROWS_OF_AN_EXTRACT = 600, 150
_SIZES = (7.6, 7.0, 6.4)
_INSET, _GUTTER = 4.0, 12.0
_LEAST_FOLDED, _MOST_FOLDS, _MOST_KEPT_TOGETHER = 6, 4, 12
_LONGEST_WORD = 9.0  # in ems; a longer one may be broken to make room
_DECIMALS = re.compile(r"-?\d+(\.\d+)?(e-?\d+)?( FAILS)?")

_FEWEST_SAVED, _LONGEST_LIST = 2, 150
_NUMBERED = re.compile(r"(.*?)(?<![\d.])([1-9]\d{0,8})(\D*)")


@dataclass(frozen=True)
class _Column:
    """Widths are in ems. `tails` pad numbers on the right, so that their decimal points line up."""

    title: str
    unit: str
    numeric: bool
    texts: list[str]
    tails: list[float]
    least: float
    natural: float


def fitted_to_page(table: Table, width: float) -> dict[str, Any]:
    """The table as the template takes it: a caption, and one part or more."""
    table = folded(table)
    if len(table.rows) > _MOST_ROWS and table.name != "design":  # what is built from is never cut short
        table = abridged(table, _ROWS_OF_AN_EXTRACT)
    rows = text_rows(table)
    failing = [row.failing for row in rows]
    columns = [
        _column(printable(column.title), printable(column.unit), numeric, [row.texts[index] for row in rows])
        for index, (column, numeric) in enumerate(zip(table.columns, numeric_columns(table), strict=True))
    ]
    size = next((size for size in _SIZES if _least_width(columns, size) <= width), _SIZES[1])
    parts = [_part(group, failing, size, width) for group in _split(columns, size, width)]
    return {"caption": breakable(printable(table.caption)), "size": size, "parts": parts}


def breakable(text: str, longest: int = 40) -> str:
    """Let a line break anywhere within a word too long to fit one."""
    return re.sub(rf"\S{{{longest},}}", lambda word: "\u200b".join(word[0]), text)


def _column(title: str, unit: str, numeric: bool, texts: list[str]) -> _Column:
    unit = f"[{unit}]" if unit else ""
    widths = [text_width(text, 1) for text in texts]
    ends = [_after_units(text) if numeric else None for text in texts]
    longest_end = max((end for end in ends if end is not None), default=0.0)
    tails = [0.0 if end is None else longest_end - end for end in ends]
    natural = max(map(sum, zip(widths, tails, strict=True)), default=0.0)
    words = [word for text, end in zip(texts, ends, strict=True) if end is None for word in text.split()]
    unbroken = [text_width(word, 1) for word in words] + [
        text_width(word, 1, True) for word in [*title.split(), unit]
    ]
    numbers = [width + tail for width, tail, end in zip(widths, tails, ends, strict=True) if end is not None]
    least = max([min(max(unbroken), _LONGEST_WORD), *numbers, min(natural, _LONGEST_WORD)])
    return _Column(title, unit, numeric, texts, tails, least, max(natural, least, text_width(title, 1, True)))


def _after_units(text: str) -> float | None:
    """The width of what follows the units digit of a number."""
    return text_width(text.lstrip("-0123456789"), 1) if _DECIMALS.fullmatch(text) else None


def _least_width(columns: Sequence[_Column], size: float) -> float:
    return sum(column.least * size + 2 * _INSET + 0.5 for column in columns)


def _split(columns: Sequence[_Column], size: float, width: float) -> list[list[_Column]]:
    """Groups of columns that each fit the page, and each start with the column that names the rows."""
    groups = [list(columns[:1])]
    for column in columns[1:]:
        if len(groups[-1]) > 1 and _least_width([*groups[-1], column], size) > width:
            groups.append([columns[0]])
        groups[-1].append(column)
    return groups


def _widths(columns: Sequence[_Column], size: float, width: float) -> list[float]:
    """Each column has its least; what is left goes first to those that lack little."""
    spare = width - _least_width(columns, size)
    extra = [0.0] * len(columns)
    by_need = sorted(range(len(columns)), key=lambda index: columns[index].natural - columns[index].least)
    for served, index in enumerate(by_need):
        extra[index] = min(
            (columns[index].natural - columns[index].least) * size, spare / (len(columns) - served)
        )
        spare -= extra[index]
    return [
        _least_width([column], size) + more + spare / len(columns)
        for column, more in zip(columns, extra, strict=True)
    ]


def _part(columns: Sequence[_Column], failing: Sequence[bool], size: float, width: float) -> dict[str, Any]:
    natural = sum(column.natural * size + 2 * _INSET + 0.5 for column in columns)
    folds = max(
        1, min(int((width + _GUTTER) // (natural + _GUTTER)), len(failing) // _LEAST_FOLDED, _MOST_FOLDS)
    )
    room = (width - _GUTTER * (folds - 1)) / folds
    widths = _widths(columns, size, min(room, max(1.6 * natural, 0.5 * width)) if folds == 1 else room)
    depth = math.ceil(len(failing) / folds)
    cells = [
        [_cell(text, tail, room - 2 * _INSET, size) for text, tail in zip(c.texts, c.tails, strict=True)]
        for c, room in zip(columns, widths, strict=True)
    ]
    rows = [{"cells": row, "failing": fails} for *row, fails in zip(*cells, failing, strict=True)]
    return {
        "widths": widths,
        # Numbers keep clear of text in the next column, where there is room.
        "clearances": [
            c.numeric * min(max(room - c.natural * size - 2 * _INSET - 0.5, 0) / 2, 14)
            for c, room in zip(columns, widths, strict=True)
        ],
        # A short table stays on one page, unless wrapped text may have made it tall.
        "long": depth > (_MOST_KEPT_TOGETHER * min(folds, 2) if natural <= 1.5 * width else 0),
        "right": [column.numeric for column in columns],
        "titles": [
            [_broken(text, room - 2 * _INSET, size, bold=True) for text in (column.title, column.unit)]
            for column, room in zip(columns, widths, strict=True)
        ],
        "folds": [rows[start : start + depth] for start in range(0, len(rows), depth or 1)] or [[]],
    }


def _cell(text: str, tail: float, width: float, size: float) -> tuple[str, float]:
    return _broken(text, width, size), round(tail * size, 2)


def _broken(text: str, width: float, size: float, bold: bool = False) -> str:
    words = text.split(" ")
    return " ".join("\u200b".join(word) if text_width(word, size, bold) > width else word for word in words)


def folded(table: Table) -> Table:
    keys = [index for index, column in enumerate(table.columns) if column.style == "key"]
    if not 0 < len(keys) < len(table.columns):
        return table
    texts = [row.texts for row in text_rows(table)]
    groups: dict[tuple[object, ...], list[int]] = {}
    for number, row in enumerate(texts):
        alike = (row[0] == "Total", *(text for index, text in enumerate(row) if index not in keys))
        groups.setdefault(alike, []).append(number)
    if len(texts) - len(groups) < _FEWEST_SAVED:
        return table
    rows, after = [], next(index for index in count(keys[0]) if index not in keys)
    for numbers in groups.values():
        cells = list(table.rows[numbers[0]])
        for key in keys:
            cells[key] = _together({texts[number][key]: table.rows[number][key] for number in numbers})
        rows.append([*cells[:after], None if cells[0] == "Total" else len(numbers), *cells[after:]])
    caption = f"{table.caption} ({len(texts):,} rows, with equal ones folded; values are for each one)"
    return replace(
        table,
        caption=caption,
        columns=[*table.columns[:after], Column("Alike"), *table.columns[after:]],
        rows=rows,
    )


def _together(cells: dict[str, Cell]) -> Cell:
    """`cells` are by their texts."""
    if len(cells) == 1:
        return next(iter(cells.values()))
    if all(map(is_number, cells.values())):
        low, *between, high = sorted(cells, key=lambda text: float(cells[text] or 0))
        return f"{low} to {high}" if between else f"{low}; {high}"
    names = _runs([text for text in cells if text])
    while len(names) > 3 and len("; ".join(names)) > _LONGEST_LIST:
        names = [*names[: min(len(names) - 3, 30)], "…", names[-1]]
    return "; ".join(names)


def _runs(names: Sequence[str]) -> list[str]:
    """Three or more names that count up become "beam-1 to beam-7"."""
    families: dict[tuple[str, str], dict[int, str]] = {}
    for name in names:
        found = _NUMBERED.fullmatch(name)
        families.setdefault((found[1], found[3]) if found else (name, "\n"), {})[
            int(found[2]) if found else 0
        ] = name
    runs = []
    for (_, ending), family in families.items():
        for _, counted in groupby(enumerate(sorted(family)), key=lambda pair: pair[1] - pair[0]):
            run = [family[number] for _, number in counted]
            first = run[0].removesuffix(ending) if ending.startswith(",") else run[0]
            runs += [f"{first} to {run[-1]}"] if len(run) > 2 else run
    return runs
