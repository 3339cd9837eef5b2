"""A layout as SVG at its true size, with arcs as arcs."""

import cmath
import math
from collections.abc import Iterator
from xml.sax.saxutils import escape, quoteattr

from ..geometry.curves import Affine, Arc, Contour, Edge, Line
from ..geometry.flattening import trace
from ..geometry.shape import FINE, PartMark, Stroke, TrueShape, extent
from .cut_sheet import CutSheet

BORDER = 0.02  # of the region's longer side
UNITLESS_WIDTH = 1000  # pixels


def svg_bytes(sheet: CutSheet, title: str) -> bytes:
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
