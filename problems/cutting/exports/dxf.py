"""A layout as DXF for a cutting table: plain entities in model space, with each item's own curves."""

import cmath
import math
import re
from itertools import groupby

from ezdxf.layouts.layout import Modelspace

from ...cad.dxf import add_text, drawing_bytes, new_drawing, written_unit
from ..geometry.curves import Affine, Arc, Bezier, Contour, Edge, Line, is_circle
from ..geometry.shape import PartMark, Stroke, TrueShape
from .cut_sheet import CutSheet

LAYER_COLOURS = {"REGION": 8, "OUTLINES": 7, "HOLES": 1, "NUMBERS": 3}
MARK_COLOUR, REMNANT_COLOUR = 2, 4


def dxf_bytes(sheet: CutSheet) -> bytes:
    """In the case's unit, or in millimetres where DXF has no code for that."""
    code, scale = written_unit(sheet.unit)
    to_file = Affine(0j, scale, scale * 1j)
    document = new_drawing("R2000", code, LAYER_COLOURS)
    document.layers.get("NUMBERS").dxf.plot = 0
    space, region = document.modelspace(), sheet.region.mapped(to_file)
    _add_shape(space, region, "REGION", "REGION")
    items = [item if scale == 1 else item.mapped(to_file) for item in sheet.items()]
    layers = {mark.layer: _mark_layer(mark.layer) for item in items for mark in item.marks}
    for name in dict.fromkeys(layers.values()):
        if name not in document.layers:
            document.layers.add(name, color=MARK_COLOUR)
    # Marks are made first, and a part that lies in another's hole is cut before that hole.
    for mark in (mark for item in items for mark in item.marks):
        _add_mark(space, mark, layers[mark.layer])
    areas = [shape.gross_area for shape in sheet.shapes]
    for row in sorted(range(len(items)), key=areas.__getitem__):
        _add_shape(space, items[row], "OUTLINES", "HOLES")
    if sheet.remnant:
        document.layers.add("REMNANT", color=REMNANT_COLOUR)
        _add_shape(space, sheet.remnant.mapped(to_file), "REMNANT", "REMNANT")
    for number, ((x, y), height) in enumerate(zip(*sheet.labels(), strict=True), 1):
        add_text(space, str(number), (x * scale, y * scale), height * scale, "NUMBERS")
    left, bottom, right, top = region.bounds
    centre = complex(left + right, bottom + top) / 2
    if sheet.notice:
        height = (right - left) / len(sheet.notice)
        above = (top - bottom) / 2 + height if items else 0.0
        add_text(space, sheet.notice, _xy(centre + 1j * above), height, "NUMBERS")
    return drawing_bytes(document, [(left, bottom, 0), (right, top, 0)])


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag


def _mark_layer(name: str) -> str:
    """The mark's own layer, unless DXF forbids the name or it is one of those that are cut."""
    name = re.sub(r'[<>/\\":;?*|=`,]|[^ -\uffff]', "_", name)
    return f"MARKS-{name}" if name.upper() in (*LAYER_COLOURS, "REMNANT") else name


def _add_mark(space: Modelspace, mark: PartMark, layer: str) -> None:
    if isinstance(mark, Stroke):
        _add_contour(space, mark.edges, layer)
        return
    turned = math.degrees(cmath.phase(mark.along))
    alignment = f"{mark.level}_{mark.alignment}".removeprefix("baseline_")
    add_text(space, mark.text, _xy(mark.at), abs(mark.along), layer, turned, alignment.upper())


def _add_shape(space: Modelspace, shape: TrueShape, layer: str, hole_layer: str) -> None:
    """Holes come first, since a part must still be held by the sheet while they are cut."""
    for hole in shape.holes:
        _add_contour(space, hole, hole_layer)
    _add_contour(space, shape.outline, layer)


def _add_contour(space: Modelspace, contour: Contour, layer: str) -> None:
    first = contour[0]
    closed = first.start == contour[-1].end
    if is_circle(contour):
        centre = (first.start + first.end) / 2
        space.add_circle(_xy(centre), abs(first.start - centre), dxfattribs={"layer": layer})
        return
    for degree, edges in groupby(contour, _spline_degree):
        run = list(edges)
        if degree:
            _add_spline(space, [edge for edge in run if isinstance(edge, Bezier)], degree, layer)
        else:
            _add_polyline(space, run, closed and len(run) == len(contour), layer)


def _spline_degree(edge: Edge) -> int:
    return len(edge.controls) + 1 if isinstance(edge, Bezier) else 0


def _add_polyline(space: Modelspace, edges: list[Edge], closed: bool, layer: str) -> None:
    path = edges if closed else [*edges, Line(edges[-1].end, edges[-1].end)]
    vertices = [(*_xy(edge.start), edge.bulge if isinstance(edge, Arc) else 0.0) for edge in path]
    space.add_lwpolyline(vertices, format="xyb", close=closed, dxfattribs={"layer": layer})


def _add_spline(space: Modelspace, curves: list[Bezier], degree: int, layer: str) -> None:
    """Bézier curves end to end are one spline, whose inner knots each repeat `degree` times."""
    points = [curves[0].start, *(point for curve in curves for point in (*curve.controls, curve.end))]
    weights = [1.0, *(weight for curve in curves for weight in (*curve.weights, 1.0))]
    knots = [0, *(knot for knot in range(len(curves) + 1) for _ in range(degree)), len(curves)]
    spline = space.add_open_spline(map(_xy, points), degree, knots, dxfattribs={"layer": layer})
    if any(abs(weight - 1) > 1e-14 for weight in weights):
        spline.weights = weights
        spline.set_flag_state(spline.RATIONAL, True)
