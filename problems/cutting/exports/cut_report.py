"""The pages and figures of a cut sheet, for packing and for nesting."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import shapely

from designopt.model.arrays import Floats
from designopt.model.presentation import Block, Cell, Facts, Mark, Points
from designopt.plugin import Column, Figure, Labels, Panel, Presentation, Segments, Shapes, Table
from designopt.report.digits import number, percentage, quantity
from designopt.report.text import first_few, with_unit

from ..geometry.flattening import as_xy, trace
from ..geometry.layouts import turn
from ..geometry.shape import Part, Stroke, TrueShape, extent, true_polygon
from ..geometry.validity import OVERLAP_TOLERANCE
from .cut_sheet import CutSheet

MOST_ANGLES_LISTED = 8
LONG_UNITS = {"mm": ("m", 1000), "cm": ("m", 100), "in": ("ft", 12)}  # for areas of stock, and lengths of cut
NOT_CHECKED = (
    "Kerf, lead-ins, piercing points and bridges. They need room: allow for them in the spacing and margin.",
    "Grain or rolling direction, beyond the angles listed.",
    "Heat distortion, the order of cutting, and whether the skeleton holds together or a part tips.",
    "Clamps, defects and bad edges, except where they are drawn as holes or covered by the margin.",
    "That the outlines match the real stock and parts, within their tolerances, material and thickness.",
    "Whether interlocked parts can be slid into place or out of it.",
)

VISIBLE = 2e-4  # of a picture's extent: the least detail worth drawing
MOST_NUMBERED = 600
MOST_IN_OVERVIEW, MOST_PARTS_DRAWN = 12, 20


@dataclass(frozen=True)
class MaterialUse:
    """Of some sheets. Scrap is all that is neither a part nor a remnant."""

    stock: float
    parts: float
    remnant: float
    cut_length: float
    pierces: int

    @classmethod
    def of(cls, sheets: Sequence[CutSheet]) -> "MaterialUse":
        shapes = [shape for sheet in sheets for shape in sheet.shapes]
        return cls(
            stock=sum(sheet.area for sheet in sheets),
            parts=sum(shape.net_area for shape in shapes),
            remnant=sum(sheet.remnant.net_area for sheet in sheets if sheet.remnant),
            cut_length=sum(shape.cut_length for shape in shapes),
            pierces=sum(len(shape.contours) for shape in shapes),
        )

    @property
    def scrap(self) -> float:
        scrap = self.stock - self.parts - self.remnant
        return scrap if scrap > 1e-9 * self.stock else 0.0  # exact fits leave only rounding


class CutReport:
    """`tolerance` is that within which the checks follow curves, or None where no shape has any."""

    def __init__(
        self,
        sheets: Sequence[CutSheet],
        order: Sequence[Part],
        unit: str,
        margin: float,
        spacing: float,
        tolerance: float | None,
    ) -> None:
        self.sheets, self.order, self.unit = sheets, order, unit
        self.area_unit = f"{unit}²" if unit else ""
        self._long_unit, self._per_long_unit = LONG_UNITS.get(unit, (unit, 1))
        self.placed = Counter(sheet.parts[kind].name for sheet in sheets for kind in sheet.kinds)
        self._clearances = ("Clearances", f"margin {self.length(margin)}, spacing {self.length(spacing)}")
        self._tolerance = tolerance

    def presentation(
        self, highlights: Sequence[tuple[str, str]], bound: str, tables: Sequence[Table] = ()
    ) -> Presentation:
        """`bound` says how much better a layout could be. Any further `tables` follow the parts list."""
        return Presentation(
            picture=_overview_picture(self.sheets, self.unit) if self.sheets else None,
            highlights=[*highlights, self._clearances],
            pages=self._pages(bound, tables),
            model=self._basis(),
            not_checked=NOT_CHECKED,
        )

    def highlights(self, sheets: Sequence[CutSheet]) -> list[tuple[str, str]]:
        """Yield, scrap, cutting and remnant; none where parts overlap, and the sums would mislead."""
        use = MaterialUse.of(sheets)
        if not use.pierces or any(sheet.failing for sheet in sheets):
            return []
        taken = f"{percentage(use.parts / use.stock)} of {self._area(use.stock)}"
        length = quantity(use.cut_length / self._per_long_unit, self._long_unit, 4)
        facts = [
            ("Yield", f"{taken}; scrap {percentage(use.scrap / use.stock)}"),
            ("Cutting", f"cut length {length}, {use.pierces:,} pierces"),
        ]
        for remnant in [sheet.remnant for sheet in sheets if sheet.remnant]:
            share = f"{percentage(remnant.net_area / use.stock)} of the stock"
            facts.append(("Remnant", f"{self._size(remnant.sides)} overall, {share}"))
        return facts

    def _pages(self, bound: str, further: Sequence[Block]) -> list[tuple[str, list[Block]]]:
        """A summary with the parts list, and then a page for each sheet."""
        parts = _part_pictures(self.order, self.unit)
        summary: list[Block] = [self._sheets_table(), bound, self._parts_table(), parts, *further]
        pages = [("Sheets and parts", summary)]
        for index, sheet in enumerate(self.sheets, 1):
            facts = [
                ("Stock", f"{sheet.stock}, {self._size(sheet.region.sides)}"),
                self._clearances,
                *self.highlights([sheet]),
            ]
            blocks: list[Block] = [
                Facts(facts),
                _sheet_picture(sheet, self.unit),
                self._sheet_table(index, sheet),
            ]
            pages += [(f"Sheet {index} of {len(self.sheets)}", blocks)] if len(sheet.layout) else []
        return pages

    def _basis(self) -> list[Block]:
        """How to read the pages, and what the checks took for granted."""
        lengths = f"Lengths are in {self.unit}" if self.unit else "The case names no unit of length"
        blocks: list[Block] = [
            f"{lengths}. To place a part: if it is mirrored, negate its x; turn it anticlockwise by its "
            "angle about its own (0, 0); then move it by (x, y). Clearances are shortest distances. "
            f"An overlap of less than {number(OVERLAP_TOLERANCE)} of the root of a part's area "
            "counts as touching.",
            "Yield is the parts' net area over the stock's. Cut length is that of every outline and hole, "
            "with one pierce for each and no line in common. "
            "It leaves out marks and the cut that frees a remnant.",
        ]
        if self._tolerance:
            blocks.append(
                f"The checks replace curves by straight edges within {self.length(self._tolerance, 3)} of "
                "them, on the safe side, so true clearances are no smaller than reported. "
                "Drawings keep the true curves."
            )
        return blocks

    def length(self, value: float, digits: int = 8) -> str:
        return quantity(value, self.unit, digits)

    def _area(self, value: float) -> str:
        return quantity(value / self._per_long_unit**2, self._long_unit and f"{self._long_unit}²")

    def _size(self, sides: tuple[float, float]) -> str:
        return f"{number(sides[0], 6)} × {self.length(sides[1], 6)}"

    def _sheets_table(self) -> Table:
        long, per = self._long_unit, self._per_long_unit
        columns = [Column("Sheet"), Column("Stock"), Column("Parts"), Column("Area", long and f"{long}²")]
        columns += [Column(title, "%") for title in ("Yield", "Remnant", "Scrap")]
        columns += [Column("Cut length", long), Column("Pierces")]
        groups = [(str(index), sheet.stock, [sheet]) for index, sheet in enumerate(self.sheets, 1)]
        rows: list[list[Cell]] = []
        for name, stock, sheets in groups + [("All", "", list(self.sheets))] * (len(groups) > 1):
            use = MaterialUse.of(sheets)
            shares = [round(100 * area / use.stock, 1) for area in (use.parts, use.remnant, use.scrap)]
            count = sum(len(sheet.layout) for sheet in sheets)
            rows.append([name, stock, count, use.stock / per**2, *shares, use.cut_length / per, use.pierces])
        return Table("sheets", "Sheets", columns, rows)

    def _parts_table(self) -> Table:
        columns = [Column("Part"), Column("From"), Column("Wanted"), Column("Placed")]
        columns += [
            Column("Width", self.unit),
            Column("Height", self.unit),
            Column("Net area", self.area_unit),
        ]
        columns += [Column("Holes"), Column("Marks"), Column("Angles", "°")]
        rows = []
        for part in self.order:
            name, shape = part.name, part.shape
            counts = [part.quantity or None, self.placed[name]]
            figures = [*shape.sides, shape.net_area, len(shape.holes), len(shape.marks)]
            rows.append([name, part.source or "the case", *counts, *figures, _angles(part)])
        return Table("parts", "Parts list", columns, rows)

    def _sheet_table(self, index: int, sheet: CutSheet) -> Table:
        numbers: dict[int, list[int]] = {}
        for row, kind in enumerate(sheet.kinds.tolist(), 1):
            numbers.setdefault(kind, []).append(row)
        rows = [
            (_ranges(own), sheet.parts[kind].name + " (mirrored)" * sheet.parts[kind].mirrored, len(own))
            for kind, own in numbers.items()
        ]
        columns = [Column("No."), Column("Part"), Column("Count")]
        return Table(f"sheet-{index}", f"Parts on sheet {index}", columns, rows)


def _ranges(numbers: list[int]) -> str:
    runs = [
        [each for _, each in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    ]
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _angles(part: Part) -> str:
    angles = ["any"] if part.rotations is None else [number(angle, 8) for angle in part.rotations]
    return first_few(angles, MOST_ANGLES_LISTED) + "; may be mirrored" * part.mirror


def _sheet_picture(sheet: CutSheet, unit: str, numbered: bool = True) -> Figure:
    marks, count = _sheet_marks(sheet), len(sheet.layout)
    caption = "The layout" if count else "The stock, with nothing placed"
    if numbered and 0 < count <= MOST_NUMBERED:
        marks.append(Labels(sheet.labels()[0], [str(row + 1) for row in range(count)], centred=True))
        caption += ", numbered as in its list of parts"
    elif numbered and count:
        caption += ". The parts are too many to number here; the DXF and SVG files number them"
    return Figure(caption, [_drawing(marks, unit)])


def _overview_picture(sheets: Sequence[CutSheet], unit: str) -> Figure:
    if len(sheets) == 1:
        return _sheet_picture(sheets[0], unit, numbered=False)
    shown = list(enumerate(sheets, 1))
    shown = shown if len(shown) <= MOST_IN_OVERVIEW else [*shown[: MOST_IN_OVERVIEW - 1], shown[-1]]
    panels = [Panel(_sheet_marks(sheet), f"{number}: {sheet.stock}", drawing=True) for number, sheet in shown]
    which = "The sheets" if len(shown) == len(sheets) else f"{len(shown)} of the {len(sheets)} sheets"
    return Figure(f"{which}, each to its own scale", panels, columns=2 + (len(shown) > 4) + (len(shown) > 9))


def _part_pictures(parts: Sequence[Part], unit: str) -> Figure:
    panels = []
    for part in parts[:MOST_PARTS_DRAWN]:
        size = extent(part.shape.outline)
        marks: list[Mark] = [Shapes([_rings(part.shape, 5 * VISIBLE * size)], "accent")]
        marks += _engraving([_mark_lines(part.shape, 5 * VISIBLE * size)])
        if max(map(abs, part.shape.bounds)) < 1.5 * size:
            marks.append(Points([[0, 0]], "cross", legend="Origin"))
        panels.append(
            _drawing(marks, unit, part.name) if len(parts) <= 2 else Panel(marks, part.name, drawing=True)
        )
    which = "The parts" if len(parts) <= MOST_PARTS_DRAWN else f"The first {MOST_PARTS_DRAWN} parts"
    return Figure(f"{which} as they were read, at 0°", panels, columns=2 if len(parts) <= 2 else 5)


def _sheet_marks(sheet: CutSheet) -> list[Mark]:
    detail = VISIBLE * extent(sheet.region.outline)
    pieces = shapely.get_parts(true_polygon(sheet.region).simplify(detail / 4))
    region = [[shapely.get_coordinates(ring) for ring in shapely.get_rings(piece)] for piece in pieces]
    marks: list[Mark] = [Shapes(region, "faint", legend="Stock")]
    shapes = {kind: sheet.parts[kind].shape for kind in set(sheet.kinds)}
    rings, lines = (
        {kind: drawn(shape, detail) for kind, shape in shapes.items()} for drawn in (_rings, _mark_lines)
    )
    rows = list(zip(sheet.layout, sheet.kinds, strict=True))
    items = [[turn(ring, row[2]) + row[:2] for ring in rings[kind]] for row, kind in rows]
    if passing := [item for row, item in enumerate(items) if row not in sheet.failing]:
        marks.append(Shapes(passing, "accent", legend="Part"))
    if sheet.failing:
        marks.append(
            Shapes([items[row] for row in sorted(sheet.failing)], "fail", legend="Part that fails a check")
        )
    if sheet.remnant:
        marks.append(Shapes([_rings(sheet.remnant, detail)], "support", legend="Remnant to keep"))
    return marks + _engraving([[turn(line, row[2]) + row[:2] for line in lines[kind]] for row, kind in rows])


def _rings(shape: TrueShape, detail: float) -> list[Floats]:
    return [trace(contour, min(detail, 0.01 * extent(contour))) for contour in shape.contours]


def _mark_lines(shape: TrueShape, detail: float) -> list[Floats]:
    strokes = [mark.edges for mark in shape.marks if isinstance(mark, Stroke)]
    return [np.concatenate([trace(edges, detail), as_xy([edges[-1].end])]) for edges in strokes]


def _engraving(parts: list[list[Floats]]) -> list[Mark]:
    ends = [np.stack([line[:-1], line[1:]], axis=1) for lines in parts for line in lines]
    return [Segments(np.concatenate(ends), 0.4, tone="load", legend="Mark")] if ends else []


def _drawing(marks: list[Mark], unit: str, title: str = "") -> Panel:
    return Panel(marks, title, with_unit("x", unit), with_unit("y", unit), drawing=True)
