"""A report's tables, figures and paragraphs, with their quantities in engineers' units."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...model.arrays import Floats
from ...model.presentation import (
    Arrows,
    Block,
    Boxes,
    Bullets,
    Cell,
    Column,
    Curve,
    Facts,
    Field,
    Figure,
    Labels,
    Mark,
    Panel,
    Points,
    Segments,
    Shapes,
    Table,
)
from ..tables.cells import AlignedTable, is_number
from .units import NUMBER, Conversion, EngineeringUnits

_AXIS_UNIT = re.compile(r"(.* [(\[])([^()\[\]]+)([)\]])")
_RANGE = re.compile(rf"(-?{NUMBER}) to (-?{NUMBER})")
_UNIT_BY_ROW = ("checks", "design")  # the tables whose column "Unit" serves their unitless numbers


def converted_block(block: Block, units: EngineeringUnits) -> Block:
    """A working is converted as it is typeset."""
    match block:
        case str():
            return units.text(block)
        case Table():
            return converted_table(block, units)
        case Figure():
            return converted_figure(block, units)
        case Facts():
            return Facts([(name, units.text(text)) for name, text in block.pairs])
        case Bullets():
            return Bullets([units.text(item) for item in block.items])
    return block


def converted_table(table: Table, units: EngineeringUnits) -> Table:
    if not units.active:
        return table
    steps = [_for_column(table, index, units) for index in range(len(table.columns))]
    texts = {cell: units.text(cell) for cell in {c for row in table.rows for c in row if isinstance(c, str)}}
    rows = [
        [
            texts[cell] if isinstance(cell, str) else _value(cell, step)
            for cell, step in zip(row, steps, strict=True)
        ]
        for row in table.rows
    ]
    if table.name in _UNIT_BY_ROW and Column("Unit") in table.columns:
        rows = [_by_own_unit(table.columns, row, units) for row in rows]
    columns = [replace(column, unit=step.label) for column, step in zip(table.columns, steps, strict=True)]
    return AlignedTable(table.name, units.text(table.caption), columns, rows, table.in_pdf)


def converted_figure(figure: Figure, units: EngineeringUnits) -> Figure:
    if not units.active:
        return figure
    return replace(
        figure, caption=units.text(figure.caption), panels=[_panel(p, units) for p in figure.panels]
    )


def _for_column(table: Table, index: int, units: EngineeringUnits) -> Conversion:
    """Columns of one unit share a conversion, unless they differ by far, as a pressure and a stress do."""
    column = table.columns[index]
    own = _largest([row[index] for row in table.rows])
    alike = [
        i
        for i, other in enumerate(table.columns)
        if other.unit == column.unit and (other.style == "key") == (column.style == "key")
    ]
    shared = _largest([row[i] for i in alike for row in table.rows]) if column.unit else own
    is_noise, reach = own < 1e-9 * shared, 10 if column.unit in units.lengths else 100
    step = units.conversion(column.unit, shared if is_noise or own > shared / reach else own)
    return step if step.exact or column.style != "exact" else Conversion(column.unit)


def _largest(cells: Sequence[Any]) -> float:
    return max((abs(cell) for cell in cells if is_number(cell) and math.isfinite(cell)), default=0.0)


def _value(cell: Any, step: Conversion) -> Any:
    return step.of(cell) if is_number(cell) and step.factor != 1 else cell


def _by_own_unit(columns: Sequence[Column], row: list[Cell], units: EngineeringUnits) -> list[Cell]:
    at = columns.index(Column("Unit"))
    values = [index for index, column in enumerate(columns) if column.style != "utilisation"]
    step = units.conversion(str(row[at] or ""), _largest([row[index] for index in values]))
    if any(
        isinstance(cell, str) and column.style == "exact" for column, cell in zip(columns, row, strict=True)
    ):
        return [
            None if index == at else cell for index, cell in enumerate(row)
        ]  # a section's name has no unit
    if not step.exact and any(column.style == "exact" for column in columns):
        return row
    row = [_value(cell, step) if index in values else cell for index, cell in enumerate(row)]
    if columns[-1].title == "Allowed" and isinstance(row[-1], str):
        row[-1] = _RANGE.sub(lambda found: " to ".join(map(step.of_text, found.groups())), row[-1])
    row[at] = step.label
    return row


def _panel(panel: Panel, units: EngineeringUnits) -> Panel:
    marks = [_with_texts(mark, units) for mark in panel.marks]
    panel = replace(panel, marks=marks, title=units.text(panel.title))
    if panel.drawing or any(isinstance(mark, Field | Boxes | Shapes) for mark in marks):
        return panel
    points = np.abs(np.concatenate([np.zeros((1, 2)), *map(_points, marks)]))
    labels, factors = [], []
    for label, sizes in zip((panel.x_label, panel.y_label), points.T, strict=True):
        found = _AXIS_UNIT.fullmatch(label)
        step = units.conversion(found[2] if found else "", sizes[np.isfinite(sizes)].max())
        labels.append(found[1] + step.label + found[3] if found else label)
        factors.append(float(step.factor))
    marks = [_scaled(mark, np.array(factors)) for mark in marks]
    return replace(panel, marks=marks, x_label=labels[0], y_label=labels[1])


def _with_texts(mark: Mark, units: EngineeringUnits) -> Mark:
    if isinstance(mark, Labels):
        return replace(mark, texts=[units.text(text) for text in mark.texts])
    return mark if isinstance(mark, Boxes) else replace(mark, legend=units.text(mark.legend))


def _points(mark: Mark) -> Floats:
    """All of a mark's, as rows of x and y."""
    match mark:
        case Curve():
            return np.column_stack([mark.x, mark.y]).astype(float)
        case Segments():
            return _pairs(mark.ends)
        case Points() | Labels():
            return _pairs(mark.at)
        case Arrows():
            return np.concatenate([_pairs(mark.tails), _pairs(mark.heads)])
    return _pairs([])


def _scaled(mark: Mark, factors: Floats) -> Mark:
    match mark:
        case Curve():
            x, y = (_points(mark) * factors).T
            band = mark.band and (
                np.multiply(mark.band[0], factors[1]),
                np.multiply(mark.band[1], factors[1]),
            )
            return replace(mark, x=x, y=y, band=band)
        case Segments():
            return replace(mark, ends=_pairs(mark.ends) * factors)
        case Points() | Labels():
            return replace(mark, at=_pairs(mark.at) * factors)
        case Arrows():
            return replace(mark, tails=_pairs(mark.tails) * factors, heads=_pairs(mark.heads) * factors)
    return mark


def _pairs(points: ArrayLike) -> Floats:
    return np.asarray(points, float).reshape(-1, 2)
