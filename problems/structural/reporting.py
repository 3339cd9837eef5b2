"""The tables and other parts of a report that trusses, grillages and panels share."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

import numpy as np

from designopt.model.arrays import Floats
from designopt.plugin import Column, Table
from designopt.report.digits import significant
from designopt.report.tables.cells import without_blank_columns

NOISE = 1e-10  # of the greatest value of its kind
LOAD_CASE = Column("Load case")
UTILISATION = Column("Utilisation", style="utilisation")

# The values of a table, a column at a time.
Columns = dict[Column, Iterable[Any]]


def headings(
    titles: Iterable[str], unit: str = "", style: Literal["plain", "exact", "key"] = "plain"
) -> list[Column]:
    """The headings of several columns that have one unit."""
    return [Column(title, unit, style) for title in titles]


def in_unit(unit: str, values: Mapping[str, Iterable[Any]]) -> Columns:
    """Several columns that have one unit, from their values by title."""
    return {Column(title, unit): own for title, own in values.items()}


def by_columns(name: str, caption: str, columns: Columns) -> Table:
    """A table from its columns. NaN and infinity are blanks; a blank column is dropped."""
    rows = [[_cell(value) for value in row] for row in zip(*columns.values(), strict=True)]
    return without_blank_columns(Table(name, caption, list(columns), rows))


def equilibrium_columns(
    cases: Sequence[str], unit: str, totals: Mapping[str, Floats], scale: Floats
) -> Columns:
    """Sums of loads and reactions in each load case. `scale` is the size of the forces that were summed."""
    sums = {title: without_noise(values, scale) for title, values in totals.items()}
    return {LOAD_CASE: cases, **in_unit(unit, sums)}


def without_noise(values: Floats, scale: Floats | float | None = None) -> Floats:
    """With zero for what is only rounding beside `scale`: by default, the largest value in its load case."""
    if scale is None:
        scale = np.abs(values).max(axis=tuple(range(1, values.ndim)), keepdims=True)
    return np.where(np.abs(values) > NOISE * scale, values, 0.0)


def magnification(displacement: float, drawn: float, digits: int) -> float:
    """A factor of few digits that draws this displacement about as long as `drawn`."""
    return significant(drawn / abs(displacement), digits) if displacement else 1.0


def _cell(value: Any) -> Any:
    cell = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(cell, float) and not np.isfinite(cell) else cell
