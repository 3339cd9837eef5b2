"""The figures of a cut sheet."""

from collections.abc import Sequence

import numpy as np
import shapely

from designopt.model.arrays import Floats
from designopt.model.presentation import Figure, Labels, Mark, Panel, Points, Segments, Shapes

from ..geometry.flattening import as_xy, trace
from ..geometry.layouts import turn
from ..geometry.marks import Stroke
from ..geometry.shape import TrueShape, extent, true_polygon
from .cut_sheet import CutSheet, SheetPart

VISIBLE = 2e-4  # of a picture's extent: the least detail worth drawing
MOST_NUMBERED = 600
MOST_IN_OVERVIEW, MOST_PARTS_DRAWN = 12, 20


def sheet_picture(sheet: CutSheet, unit: str) -> Figure:
    marks, count = _sheet_marks(sheet), len(sheet.layout)
    caption = "The layout" if count else "The stock, with nothing placed"
    if 0 < count <= MOST_NUMBERED:
        marks.append(Labels(sheet.labels()[0], [str(row + 1) for row in range(count)], centred=True))
        caption += ", numbered as in its list of parts"
    elif count:
        caption += ". The parts are too many to number here; the DXF and SVG files number them"
    return Figure(caption, [_drawing(marks, unit)])


def overview_picture(sheets: Sequence[CutSheet], unit: str) -> Figure:
    if len(sheets) == 1:
        return Figure(
            "The layout" if len(sheets[0].layout) else "The stock, with nothing placed",
            [_drawing(_sheet_marks(sheets[0]), unit)],
        )
    shown = list(enumerate(sheets, 1))
    shown = shown if len(shown) <= MOST_IN_OVERVIEW else [*shown[: MOST_IN_OVERVIEW - 1], shown[-1]]
    panels = [Panel(_sheet_marks(sheet), f"{number}: {sheet.stock}", drawing=True) for number, sheet in shown]
    which = "The sheets" if len(shown) == len(sheets) else f"{len(shown)} of the {len(sheets)} sheets"
    return Figure(f"{which}, each to its own scale", panels, columns=2 + (len(shown) > 4) + (len(shown) > 9))


def part_pictures(parts: Sequence[SheetPart], unit: str) -> Figure:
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
    x_label, y_label = (f"{axis} ({unit})" if unit else axis for axis in "xy")
    return Panel(marks, title, x_label, y_label, drawing=True)
