"""The curves and text of an SVG file, with y upward. Its layers are its named groups."""

import io
import math
import re
from collections.abc import Iterator
from functools import partial
from typing import Any
from xml.etree import ElementTree

import svgelements

from designopt.errors import InputError

from ..geometry.curves import Affine, Contour, Edge, Line, bezier, reverse, unit_arc
from ..geometry.shape import Lettering, without_points
from .layers import DrawingContent, DrawnCurve

MOST_ELEMENTS = 100_000  # once `use` is expanded
METRES = {"mm": 1e-3, "cm": 1e-2, "in": 0.0254, "pt": 0.0254 / 72, "pc": 0.0254 / 6}
CAPITALS = 0.7  # their height, in font sizes
LAYER_NAMES = ("{http://www.inkscape.org/namespaces/inkscape}label", "data-name", "id")
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_SIZES = ("x", "y", "cx", "cy", "r", "rx", "ry", "x1", "y1", "x2", "y2", "width", "height")
_NOT_DRAWN = ("symbol", "marker", "mask")  # svgelements would draw these where they are defined

Element = Any  # of svgelements, which has no types


def svg_content(file: bytes, warnings: list[str]) -> DrawingContent:
    root = ElementTree.fromstring(file.lstrip())
    if _tag(root) != "svg":
        raise InputError("is not a DXF or SVG file", "Save it as one of those.")
    to_drawing, unit = _page(root)
    _prepare(root, warnings)
    document = svgelements.SVG.parse(io.BytesIO(ElementTree.tostring(root)), reify=False, on_error="raise")
    content = DrawingContent(unit)
    for element, layer in _leaves(document, "0"):
        matrix = element.transform
        own = Affine(complex(matrix.e, matrix.f), complex(matrix.a, matrix.b), complex(matrix.c, matrix.d))
        if isinstance(element, svgelements.Text):
            content.texts += [text.mapped(own).mapped(to_drawing) for text in _lettering(element, layer)]
            continue
        dashed = any(float(dash) for dash in re.findall(_NUMBER, str(element.values.get("stroke-dasharray"))))
        for edges in _subpaths(element):
            content.curves.append(
                DrawnCurve(layer, partial(to_drawing.edges, own.edges(edges)), len(edges), dashed=dashed)
            )
    if not content.curves:
        remedy = "Draw the outline with paths or shapes, not as a picture."
        raise InputError("shows no lines or curves", remedy)
    return content


def _tag(node: ElementTree.Element) -> str:
    return node.tag.rpartition("}")[2]


def _page(root: ElementTree.Element) -> tuple[Affine, float | None]:
    """The map from user units to those of the page, and their length in metres. Pixels have none."""
    box = [float(number) for number in re.findall(_NUMBER, root.attrib.pop("viewBox", ""))]
    sides = [
        re.fullmatch(rf"\s*({_NUMBER})\s*(\w+)\s*", root.attrib.pop(side, "")) for side in ("width", "height")
    ]
    metres = [
        float(side[1]) * METRES[side[2].lower()] if side and side[2].lower() in METRES else 0.0
        for side in sides
    ]
    if len(box) != 4:  # then a user unit is a pixel of 1/96 inch
        return Affine(1j * metres[1] * 96 / 0.0254, 1, -1j), 0.0254 / 96 if any(metres) else None
    scales = [length / size for length, size in zip(metres, box[2:], strict=True) if length]
    if scales and root.get("preserveAspectRatio", "").strip() == "none" and max(scales) > 1.001 * min(scales):
        remedy = "Give the page the proportions of its viewBox."
        raise InputError("is stretched more one way than the other", remedy)
    return Affine(complex(-box[0], box[1] + box[3]), 1, -1j), min(scales, default=None)


def _prepare(root: ElementTree.Element, warnings: list[str]) -> None:
    """Refuse what svgelements would drop without a word, or expand without end."""
    named = {node.get("id"): node for node in root.iter()}
    waiting, count = [root], 0
    while waiting:
        node, count = waiting.pop(), count + 1
        if count > MOST_ELEMENTS:
            remedy = "Export the part alone."
            raise InputError(f"has more than {MOST_ELEMENTS:,} elements once they are expanded", remedy)
        waiting += node
        if _tag(node) == "use":
            link = node.get("href") or node.get("{http://www.w3.org/1999/xlink}href") or ""
            if link[1:] not in named or not link.startswith("#"):
                remedy = "Unlink its clones, then export."
                raise InputError(f"uses '{link[:60]}', which is not in the file", remedy)
            waiting.append(named[link[1:]])
    for node in list(root.iter()):
        if _tag(node) in ("rect", "circle", "ellipse", "line"):
            for key in _SIZES:
                if not re.fullmatch(rf"\s*{_NUMBER}(px|%|{'|'.join(METRES)})?\s*|auto", node.get(key, "0")):
                    remedy = "Give a number."
                    raise InputError(f"has a {_tag(node)} whose {key} is '{node.get(key, '')[:40]}'", remedy)
        if _tag(node) == "image" or node.get("clip-path", "none") != "none":
            warnings.append(
                "Pictures and clipping are passed over: only paths and shapes are read, each whole."
            )
        for child in [child for child in node if _tag(child) in _NOT_DRAWN and _tag(node) != "defs"]:
            node.remove(child)
            ElementTree.SubElement(node, "defs").append(child)
    for node in [
        node for node in root if _tag(node) == "rect" and node.get("width") == node.get("height") == "100%"
    ]:
        root.remove(node)  # the page's background


def _leaves(group: Element, layer: str) -> Iterator[tuple[Element, str]]:
    """A layer is an outermost named group, or one within it that an editor has labelled."""
    for element in group:
        if isinstance(element, svgelements.Group | svgelements.Use):
            own = element.values.get("attributes", {}) if isinstance(element, svgelements.Group) else {}
            names = [own.get(key, "").strip() for key in LAYER_NAMES[: 3 if layer == "0" else 2]]
            yield from _leaves(element, next(filter(None, names), layer))
        elif (
            isinstance(element, svgelements.Shape | svgelements.Text)
            and element.values.get("visibility") != "hidden"
        ):
            yield element, layer


def _lettering(text: Element, layer: str) -> list[Lettering]:
    if not (text.text or "").strip():
        return []
    alignment = {"middle": "center", "end": "right"}.get(text.anchor, "left")
    upright = Lettering(" ".join(text.text.split()), layer, 0j, complex(CAPITALS * text.font_size), alignment)
    return [upright.mapped(Affine(complex(text.x, text.y), 1, -1j))]


def _subpaths(shape: Element) -> Iterator[Contour]:
    edges: list[Edge] = []
    for segment in [*shape.segments(transformed=False), svgelements.Move()]:
        if not isinstance(segment, svgelements.Move):
            edges += _edges(segment)
        elif edges:
            yield without_points(edges)
            edges = []


def _edges(segment: Element) -> Contour:
    start, end = complex(*segment.start), complex(*segment.end)
    if isinstance(segment, svgelements.QuadraticBezier | svgelements.CubicBezier):
        return (bezier([(complex(*point), 1.0) for point in segment]),)
    if not isinstance(segment, svgelements.Arc) or not segment.sweep:
        return (Line(start, end),) if abs(end - start) > 1e-12 * abs(start) else ()
    centre = complex(*segment.center)
    major = complex(*segment.prx) - centre
    circular = math.isclose(segment.rx, segment.ry, rel_tol=1e-9)
    minor = 1j * major * (1 if circular else segment.ry / segment.rx)
    local = (start - centre) / major
    first = math.atan2(local.imag * abs(major) / abs(minor), local.real)
    edges = Affine(centre, major, minor).edges(unit_arc(*sorted([first, first + segment.sweep])))
    return edges if segment.sweep > 0 else reverse(edges)
