"""The files for the workshop: a sheet and its remnant as DXF and SVG, and the columns of its placements."""

import cmath
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import TYPE_CHECKING
from xml.sax.saxutils import escape, quoteattr

from designopt.plugin import Column

from ...cad.dxf import add_text, drawing_bytes, new_drawing, written_unit
from ..geometry.curves import Affine, Arc, Bezier, Contour, Edge, Line, is_circle
from ..geometry.flattening import trace
from ..geometry.shape import FINE, PartMark, Stroke, TrueShape, extent
from .cut_sheet import CutSheet

if TYPE_CHECKING:
    from ezdxf.layouts.layout import Modelspace

LAYER_COLOURS = {"REGION": 8, "OUTLINES": 7, "HOLES": 1, "NUMBERS": 3}
MARK_COLOUR, REMNANT_COLOUR = 2, 4

BORDER = 0.02  # of the region's longer side
UNITLESS_WIDTH = 1000  # pixels


def drawing_files(sheet: CutSheet, title: str, ending: str = "") -> dict[str, bytes]:
    """A sheet as DXF and SVG, by the endings of their names."""
    return {f"{ending}.dxf": dxf_bytes(sheet), f"{ending}.svg": svg_bytes(sheet, title)}


def remnant_file(sheet: CutSheet) -> dict[str, bytes]:
    """The sheet's remnant alone, where it lies, as a drawing that a later case can take for its stock."""
    if sheet.remnant is None:
        return {}
    return {"-remnant.dxf": dxf_bytes(replace(sheet.emptied(""), region=sheet.remnant))}


def place_columns(unit: str) -> list[Column]:
    """Every digit is printed, since a part may touch its neighbours."""
    return [Column("x", unit, "exact"), Column("y", unit, "exact"), Column("Angle", "°", "exact")]


def dxf_bytes(sheet: CutSheet) -> bytes:
    """For a cutting table: plain entities in model space, with each item's own curves.

    It is in the case's unit, or in millimetres where DXF has no code for that.
    """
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


def _add_mark(space: "Modelspace", mark: PartMark, layer: str) -> None:
    if isinstance(mark, Stroke):
        _add_contour(space, mark.edges, layer)
        return
    turned = math.degrees(cmath.phase(mark.along))
    alignment = f"{mark.level}_{mark.alignment}".removeprefix("baseline_")
    add_text(space, mark.text, _xy(mark.at), abs(mark.along), layer, turned, alignment.upper())


def _add_shape(space: "Modelspace", shape: TrueShape, layer: str, hole_layer: str) -> None:
    """Holes come first, since a part must still be held by the sheet while they are cut."""
    for hole in shape.holes:
        _add_contour(space, hole, hole_layer)
    _add_contour(space, shape.outline, layer)


def _add_contour(space: "Modelspace", contour: Contour, layer: str) -> None:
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


def _add_polyline(space: "Modelspace", edges: list[Edge], closed: bool, layer: str) -> None:
    path = edges if closed else [*edges, Line(edges[-1].end, edges[-1].end)]
    vertices = [(*_xy(edge.start), edge.bulge if isinstance(edge, Arc) else 0.0) for edge in path]
    space.add_lwpolyline(vertices, format="xyb", close=closed, dxfattribs={"layer": layer})


def _add_spline(space: "Modelspace", curves: list[Bezier], degree: int, layer: str) -> None:
    """Bézier curves end to end are one spline, whose inner knots each repeat `degree` times."""
    points = [curves[0].start, *(point for curve in curves for point in (*curve.controls, curve.end))]
    weights = [1.0, *(weight for curve in curves for weight in (*curve.weights, 1.0))]
    knots = [0, *(knot for knot in range(len(curves) + 1) for _ in range(degree)), len(curves)]
    spline = space.add_open_spline(map(_xy, points), degree, knots, dxfattribs={"layer": layer})
    if any(abs(weight - 1) > 1e-14 for weight in weights):
        spline.weights = weights
        spline.set_flag_state(spline.RATIONAL, True)


def svg_bytes(sheet: CutSheet, title: str) -> bytes:
    """At its true size, with arcs as arcs."""
    left, bottom, right, top = sheet.region.bounds
    border = BORDER * max(right - left, top - bottom)
    width, height = right - left + 2 * border, top - bottom + 2 * border
    # SVG's y runs downward, and viewers work in single precision, so the origin moves to the corner.
    to_page = Affine(complex(border - left, top + border), 1, -1j)
    scale, unit = (1000 * sheet.unit, "mm") if sheet.unit else (UNITLESS_WIDTH / width, "px")
    pen = min([border / 15, *(math.sqrt(shape.gross_area) / 50 for shape in sheet.shapes)])
    items = sheet.items()
    labels = enumerate(zip(*sheet.labels(), strict=True), 1)
    texts = [_text(str(number), to_page(complex(*at)), 1.3 * size) for number, (at, size) in labels]
    if sheet.notice:
        texts.append(_text(sheet.notice, complex(width, height) / 2, width / len(sheet.notice)))
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width * scale:.10g}{unit}" '
        f'height="{height * scale:.10g}{unit}" viewBox="0 0 {width:.10g} {height:.10g}">',
        f"<title>{escape(_printable(title))}</title>",
        f'<g stroke="#222" stroke-width="{pen:.3g}" stroke-linejoin="round" fill-rule="evenodd">',
        f'<g id="region" fill="#eee">{_path(sheet.region.mapped(to_page))}</g>',
        '<g id="items" fill="#b9d3ea">',
        *(_path(item.mapped(to_page)) for item in items),
        "</g>",
    ]
    if sheet.remnant:
        lines.append(f'<g id="remnant" fill="#cfe6d4">{_path(sheet.remnant.mapped(to_page))}</g>')
    lines += [
        *_mark_layers([mark for item in items for mark in item.marks], to_page),
        "</g>",
        '<g id="numbers" font-family="sans-serif" text-anchor="middle">',
        *texts,
        "</g></svg>\n",
    ]
    return "\n".join(lines).encode()


def _mark_layers(marks: list[PartMark], to_page: Affine) -> Iterator[str]:
    for layer in dict.fromkeys(mark.layer for mark in marks):
        yield f'<g data-name={quoteattr(_printable(layer))} stroke="#b3230a" fill="none">'
        for mark in (mark for mark in marks if mark.layer == layer):
            if isinstance(mark, Stroke):
                yield f'<path d="{_subpath(to_page.edges(mark.edges))}"/>'
                continue
            drop = {"middle": 3.5, "top": 7, "bottom": -2}.get(mark.level, 0)
            anchor = {"left": "start", "center": "middle", "right": "end"}[mark.alignment]
            style = f'y="{drop}" text-anchor="{anchor}" stroke="none" fill="#b3230a" font-family="sans-serif"'
            turned = -math.degrees(cmath.phase(mark.along))
            yield _text(mark.text, to_page(mark.at), abs(mark.along) / 0.7, turned, style)
        yield "</g>"


def _printable(text: str) -> str:
    return "".join(filter(str.isprintable, text))


def _text(text: str, at: complex, size: float, turned: float = 0.0, style: str = 'y="3.6"') -> str:
    # Scaled, since viewers draw a font of less than one unit badly.
    move = f"translate({_pair(at)}) rotate({turned + 0.0:.6g}) scale({size / 10:.4g})"
    return f'<text transform="{move}" {style} font-size="10">{escape(_printable(text))}</text>'


def _path(shape: TrueShape) -> str:
    return f'<path d="{" Z ".join(map(_subpath, shape.contours))} Z"/>'


def _subpath(contour: Contour) -> str:
    return f"M{_pair(contour[0].start)} {' '.join(map(_step, contour))}"


def _step(edge: Edge) -> str:
    if isinstance(edge, Line):
        return f"L{_pair(edge.end)}"
    if isinstance(edge, Arc):
        flags = f"{int(abs(edge.bulge) > 1)} {int(edge.bulge > 0)}"
        return f"A{edge.radius:.10g} {edge.radius:.10g} 0 {flags} {_pair(edge.end)}"
    if len(edge.controls) <= 2 and all(math.isclose(weight, 1) for weight in edge.weights):
        return "QC"[len(edge.controls) - 1] + " ".join(map(_pair, (*edge.controls, edge.end)))
    points = [complex(*point) for point in trace((edge,), 10 * FINE * extent([edge]))[1:]]
    return "L" + " ".join(map(_pair, (*points, edge.end)))


def _pair(point: complex) -> str:
    return f"{point.real:.10g} {point.imag:.10g}"
