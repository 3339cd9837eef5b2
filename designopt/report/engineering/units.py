"""Quantities in the units that engineers write: kN and MPa, or kip and ksi, whatever the case's own."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...inputs.units import dimensions
from ...inputs.units.dimensions import Dimension, Units, scaled, unit_of
from ...inputs.units.spellings import parse_unit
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
from .. import digits
from ..tables.cells import AlignedTable, is_number

NUMBER = r"\d+(?:\.\d+)?(?:e[-+]?\d+)?"

_WARPING = Dimension("warping constant", length=6)
_MASS_PER_LENGTH = Dimension("mass per length", mass=1, length=-1)
_MASS_PER_AREA = Dimension("mass per area", mass=1, length=-2)
# Metric, then American. A number between two units is the size, in the second, from which that one serves.
_LADDERS: dict[Dimension, tuple[str, str]] = {
    dimensions.AREA: ("mm² 0.1 cm² 0.1 m²", "in² 5 ft²"),
    dimensions.VOLUME: ("mm³ 0.01 cm³ 1 m³", "in³"),
    dimensions.INERTIA: ("mm⁴ 0.01 cm⁴ 0.1 m⁴", "in⁴ 10 ft⁴"),
    _WARPING: ("cm⁶", "in⁶"),
    dimensions.FORCE: ("N 0.01 kN 100 MN", "lbf 0.1 kip"),
    dimensions.FORCE_PER_LENGTH: ("N/m 0.01 kN/m", "lbf/ft 0.1 kip/ft"),
    dimensions.STRESS: ("kPa 1 MPa 10 GPa", "psf 0.05 ksi"),
    dimensions.MOMENT: ("N·m 0.01 kN·m 100 MN·m", "lbf·ft 0.1 kip·ft"),
    dimensions.ROTATIONAL_STIFFNESS: ("kN·m/rad", "kip·ft/rad"),
    dimensions.MASS: ("kg 10 t", "lb"),
    dimensions.DENSITY: ("kg/m³", "lb/in³"),
    _MASS_PER_LENGTH: ("kg/m 1 t/m", "lb/ft"),
    _MASS_PER_AREA: ("kg/m²", "lb/ft²"),
}
# Lengths keep the case's unit as far as they can, so that the report reads like the drawing.
_BY_CASE_LENGTH: dict[Fraction, dict[Dimension, str]] = {
    parse_unit("mm").size: {dimensions.LENGTH: "mm 100 m", dimensions.AREA: "mm² 0.1 m²"},
    parse_unit("m").size: {dimensions.LENGTH: "mm 0.1 m"},
    parse_unit("ft").size: {dimensions.LENGTH: "in 0.5 ft", dimensions.DENSITY: "lb/ft³"},
}
_OTHER_LABELS = ("Hz", "rad", "°", "%")
_EXPONENT = re.compile(r"(?<![\w.])\d(?:\.\d+)?e[-+]?\d+(?!\w|\.\d)")
# In "700 × 9 mm" or "1 to 3 mm" the unit may belong to both numbers, or to the last alone.
_AFTER_A_NUMBER = re.compile(r"(?:\d\)? (?:[×+−±/]|to|and|or) |(?P<comma>\d, ))[-−]?$")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

_AXIS_UNIT = re.compile(r"(.* [(\[])([^()\[\]]+)([)\]])")
_RANGE = re.compile(rf"(-?{NUMBER}) to (-?{NUMBER})")
_UNIT_BY_ROW = ("checks", "design")  # the tables whose column "Unit" serves their unitless numbers


@dataclass(frozen=True)
class Conversion:
    label: str
    factor: Fraction = Fraction(1)

    @property
    def exact(self) -> bool:
        """Whether it only moves the decimal point."""
        return str(self.factor).replace("0", "") in ("1", "1/1")

    def of(self, value: float) -> float:
        return scaled(float(value), self.factor) if abs(value) < 1e200 else value

    def of_text(self, text: str) -> str:
        """With the digits that the text has, so that a failing demand stays apart from its limit."""
        value, given = self.of(float(text)), len(Decimal(text).normalize().as_tuple().digits)
        return positional(value if self.exact else float(f"{value:.{max(given, digits.DIGITS)}g}"))


class EngineeringUnits:
    """Does nothing for a case that names no unit of force."""

    def __init__(self, units: Units, case: Mapping[str, Any]) -> None:
        self.active = bool(units.length and units.force)
        self.names = frozenset(_texts(case)) if self.active else frozenset()
        self._ladders = _ladders(units) if self.active else {}
        targets = (step.label for ladder in self._ladders.values() for _, step in ladder)
        self.labels = frozenset({*self._ladders, *targets, units.length, *_OTHER_LABELS})
        either = "|".join(map(re.escape, sorted(self._ladders, key=len, reverse=True))) or "$^"
        self._quantity = re.compile(rf"(?<![\w.])({NUMBER}) ({either})(?![\w/·^])")
        self.lengths = (units.label(dimensions.LENGTH), units.label(dimensions.AREA))
        self._numeric_names = [
            name for name in self.names if self._quantity.search(name) or _EXPONENT.search(name)
        ]

    def conversion(self, label: str, size: float) -> Conversion:
        """For values up to `size`, in the unit `label`. Zeros take the middle of the ladder."""
        ladder = self._ladders.get(label, [(0.0, Conversion(label))])
        if not size:
            return next(
                (step for _, step in ladder if step.factor == 1 and label in self.lengths),
                ladder[len(ladder) // 2][1],
            )
        return next(
            (step for least, step in reversed(ladder) if abs(size) >= least * (1 - 1e-9)), ladder[0][1]
        )

    def text(self, text: str, in_formula: bool = False) -> str:
        """With each number and unit converted, and no e-notation. The case's own names stay as they are."""
        if not self.active:
            return text

        def converted(found: re.Match[str]) -> str:
            preceding = text[max(found.start() - 9, 0) : found.start()]
            before = None if in_formula else _AFTER_A_NUMBER.search(preceding)
            if self._in_name(found) or (before and (not before["comma"] or found[2] in self.lengths)):
                return found[0]
            step = self.conversion(found[2], float(found[1]))
            return f"{step.of_text(found[1])} {step.label}"

        return self.without_exponents(self._quantity.sub(converted, text))

    def without_exponents(self, text: str) -> str:
        return _EXPONENT.sub(
            lambda found: found[0] if self._in_name(found) else positional(float(found[0])), text
        )

    def _in_name(self, found: re.Match[str]) -> bool:
        reaches = (
            (name, max(found.start() - len(name) + 1, 0), found.end() + len(name) - 1)
            for name in self._numeric_names
        )
        return any(name in found.string[start:end] for name, start, end in reaches)


UNCONVERTED = EngineeringUnits(Units(), {})


def case_units(case: Mapping[str, Any]) -> Units:
    named = case.get("units") or {}
    return Units(*(str(named.get(base, "")) for base in ("length", "force", "mass")))


def positional(value: float) -> str:
    """Every digit, and a power of ten only where the zeros could not be counted."""
    if not value or not 1e-7 <= abs(value) < 1e13:
        mantissa, _, exponent = digits.exact(value).partition("e")
        return f"{mantissa}×10{exponent.translate(_SUPERSCRIPTS)}" if exponent else mantissa
    return f"{Decimal(repr(float(value))).normalize():f}"


def _ladders(units: Units) -> dict[str, list[tuple[float, Conversion]]]:
    """By the label of the case's unit: each unit to show, after the least size that it is for."""
    length = parse_unit(units.length).size
    american = (length / parse_unit("in").size).denominator == 1
    chosen = {dimension: both[american] for dimension, both in _LADDERS.items()} | _BY_CASE_LENGTH.get(
        length, {}
    )
    ladders = {}
    for dimension, ladder in chosen.items():
        if label := units.label(dimension):
            words = ["0", *ladder.split()]
            own = unit_of(label, dimension).size
            factors = [own / unit_of(word, dimension).size for word in words[1::2]]
            ladders[label] = [
                (float(least) / float(factor), Conversion(word, factor))
                for least, word, factor in zip(words[::2], words[1::2], factors, strict=True)
            ]
    return ladders


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, Mapping):
        yield from map(str, value)
        value = list(value.values())
    if isinstance(value, str):
        yield value
    elif isinstance(value, list | tuple):
        for entry in value:
            yield from _texts(entry)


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
    in_full = [cell for column, cell in zip(columns, row, strict=True) if column.style == "exact"]
    if any(isinstance(cell, str) for cell in in_full):  # a section's name has no unit
        return [None if index == at else cell for index, cell in enumerate(row)]
    if in_full and not step.exact:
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
