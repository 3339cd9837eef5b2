"""The curves and text of a DXF file as exact edges in plan, with its blocks expanded, and its unit."""

import cmath
import codecs
import io
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from ezdxf.document import Drawing
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.math import Matrix44
from ezdxf.tools.codepage import toencoding

from designopt.errors import InputError

from ...cad.dxf import DXF_UNITS
from ..geometry.curves import Affine, Contour, Edge, Line, arc, bezier, circle, unit_arc
from ..geometry.shape import ALIGNMENTS, HIGHEST_DEGREE, LEVELS, Lettering, format_point, without_points
from .layers import DrawingContent, DrawnCurve

MOST_ENTITIES = 100_000  # once blocks are expanded
DEEPEST_BLOCK = 20
# These may hold an outline, so leaving one out deserves a word. Text, dimensions and hatches do not.
UNREAD_GEOMETRY = frozenset(
    {"3DFACE", "3DSOLID", "ACAD_PROXY_ENTITY", "BODY", "HELIX", "MESH", "MLINE", "POLYLINE", "REGION"}
)
SOLID_LINES = re.compile(r"continuous|solid|bylayer|byblock|", re.IGNORECASE)

BINARY_MARK = b"AutoCAD Binary DXF"
SAVE_AS_DXF = "Save it from the CAD program as DXF (R2000 or later is best)."

SPLINE_WEIGHT_RANGE = 1e6
LINE_PITCH = 5 / 3  # of the height of text, as in DXF
FRAME_VERTEX = 16  # a control point of a spline-fitted polyline, which is not on the curve

# ezdxf gives each type of entity its own attributes, at run time.
Entity = Any


@dataclass(frozen=True)
class _Placed:
    """An entity, with the transformation, layer and line type that it has from the blocks round it."""

    entity: Entity
    matrix: Matrix44
    layer: str = "0"
    line_type: str = "Continuous"


def dxf_content(file: bytes, unit_is_known: bool, warnings: list[str]) -> DrawingContent:
    """What model space holds, or else the first layout of paper space that has any curve."""
    document, code = _opened(file)
    if code and code not in DXF_UNITS and not unit_is_known:
        raise InputError(f"has an unusable unit ($INSUNITS is {code})", 'State it: drawing_unit = "mm".')
    everything = _drawn_space(document, warnings)
    hidden = {
        decode_dxf_unicode(layer.dxf.name).casefold()
        for layer in document.layers
        if layer.is_off() or layer.is_frozen()
    }
    content = DrawingContent(DXF_UNITS[code][1] if code in DXF_UNITS else None)
    unread: Counter[str] = Counter()
    for placed in everything:
        entity, is_hidden = placed.entity, placed.layer.casefold() in hidden
        if is_curve(entity):
            edges = partial(edges_of, entity, placed.matrix)
            content.curves.append(
                DrawnCurve(placed.layer, edges, _least_edges(entity), is_hidden, *_dashes(placed, document))
            )
        elif not is_hidden:
            content.texts += lettering_of(entity, placed.matrix, placed.layer)
            unread.update({entity.dxftype()} & UNREAD_GEOMETRY)
    listed = ", ".join(f"{count} {kind}" for kind, count in unread.items())
    if not content.curves:
        remedy = "Draw the outline with lines, arcs, polylines or splines."
        raise InputError(f"shows no lines or curves{f', only {listed}' if listed else ''}", remedy)
    if listed:
        warnings.append(f"{listed} could not be read. Explode any that is an outline or a hole.")
    return content


def _drawn_space(document: Drawing, warnings: list[str]) -> list[_Placed]:
    def expanded(space: Iterable[Entity]) -> list[_Placed]:
        everything = _Expansion(document).of(space, _Placed(None, Matrix44()), 0)
        return [placed for placed in everything if placed.layer.casefold() != "defpoints"]

    model = expanded(document.modelspace())
    if any(is_curve(placed.entity) for placed in model):
        return model
    papers = {name: expanded(document.layout(name)) for name in document.layout_names_in_taborder()}
    drawn = [name for name, space in papers.items() if any(is_curve(placed.entity) for placed in space)]
    if len(drawn) > 1:
        warnings.append(
            f"Of the layouts in paper space only '{drawn[0]}' was read, and not {', '.join(drawn[1:6])}."
        )
    return papers[drawn[0]] if drawn else model


class _Expansion:
    def __init__(self, document: Drawing) -> None:
        self.document = document
        self.count = 0

    def of(self, entities: Iterable[Entity], holder: _Placed, depth: int) -> Iterator[_Placed]:
        for entity in entities:
            self._count(1)
            if not entity.dxf.is_supported("layer"):  # a type that ezdxf does not know
                yield _Placed(entity, holder.matrix, holder.layer)
            elif entity.dxftype() == "INSERT" and not entity.dxf.invisible:
                yield from self._block(_within(entity, holder), depth)
            elif not entity.dxf.invisible:
                yield _within(entity, holder)

    def _block(self, placed: _Placed, depth: int) -> Iterator[_Placed]:
        insert, name = placed.entity, placed.entity.dxf.name
        block = self.document.blocks.get(name)
        if block is None or block.block_record.is_xref:
            remedy = "Bind external references, then export."
            raise InputError(f"the block '{name}' is not in the file", remedy)
        if depth >= DEEPEST_BLOCK:
            fault = f"the block '{name}' holds itself, or blocks lie more than {DEEPEST_BLOCK} deep"
            raise InputError(fault, "Explode it.")
        self._count(abs(insert.dxf.row_count * insert.dxf.column_count))
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            holder = _Placed(copy, copy.matrix44() @ placed.matrix, placed.layer, placed.line_type)
            yield from self.of(block, holder, depth + 1)
        yield from self.of(insert.attribs, placed, depth)

    def _count(self, more: int) -> None:
        self.count += more
        if self.count > MOST_ENTITIES:
            remedy = "Export the part alone."
            raise InputError(f"has more than {MOST_ENTITIES:,} entities once its blocks are expanded", remedy)


def _within(entity: Entity, holder: _Placed) -> _Placed:
    layer, line_type = decode_dxf_unicode(entity.dxf.layer), entity.dxf.linetype
    return _Placed(
        entity,
        holder.matrix,
        holder.layer if layer == "0" else layer,
        holder.line_type if line_type.upper() == "BYBLOCK" else line_type,
    )


def _dashes(placed: _Placed, document: Drawing) -> tuple[bool, bool]:
    """Whether it is dashed in its own right, and whether by its layer."""
    name = placed.line_type
    by_layer = name.upper() == "BYLAYER" and placed.layer in document.layers
    if by_layer:
        name = document.layers.get(placed.layer).dxf.linetype
    dashed = not SOLID_LINES.fullmatch(name) and (
        name not in document.linetypes or bool(document.linetypes.get(name).simplified_line_pattern())
    )
    return dashed and not by_layer, dashed and by_layer


def _least_edges(entity: Entity) -> int:
    """Known before the work of reading it."""
    if entity.dxftype() == "SPLINE":
        return max(len(entity.control_points), len(entity.fit_points))
    return len(entity) if entity.dxftype().endswith("POLYLINE") else 1


def _opened(content: bytes) -> tuple[Drawing, int]:
    """The drawing and its $INSUNITS, which is 0 where the file names no unit.

    Nothing is salvaged from a damaged file, since a hole that went missing would go unnoticed.
    """
    if re.match(rb"AC10\d\d", content):
        raise InputError("is a DWG file, not DXF", SAVE_AS_DXF)
    if content.startswith(BINARY_MARK):
        document, declared = Drawing.load(binary_tags_loader(content)), b"$INSUNITS" in content
    else:
        text = _decoded(content)
        if not re.search(r"^\s*0\s*\n\s*SECTION\s*$", text[:100_000], re.MULTILINE):
            raise InputError("is not a DXF or SVG file", SAVE_AS_DXF)
        document, declared = Drawing.read(io.StringIO(_mended(text))), "$INSUNITS" in text
    # ezdxf supplies a header in metres for a file that has none.
    return document, int(document.header.get("$INSUNITS", 0)) if declared else 0


def _decoded(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            page = re.search(rb"\$DWGCODEPAGE\s+3\s+(\w+)", content)
            text = content.decode(toencoding(page[1].decode() if page else "ANSI_1252"), errors="replace")
    return "\n".join(line.rstrip() for line in re.split(r"\r*\n|\r", text.strip()))


def _mended(text: str) -> str:
    """Add the subclass markers that some exporters leave out, or remove those that R12 forbids."""
    if re.search(r"\$ACADVER\n *1\nAC100\d\n", text[:100_000]):
        lines = text.split("\n")
        tags = zip(lines[::2], lines[1::2], strict=False)
        text = "\n".join(f"{code}\n{value}" for code, value in tags if code.strip() != "100")
    for kind, subclass in (("LWPOLYLINE", "AcDbPolyline"), ("SPLINE", "AcDbSpline")):
        bare = rf"\n *0\n{kind}\n(?:(?! *(?:0|100)\n) *\d+\n.*\n)*?(?= *(?:10|70|90)\n)"
        text = re.sub(bare, partial(_marked, subclass), text)
    return text


def _marked(subclass: str, head: re.Match[str]) -> str:
    _, zero, kind, *lines = head[0].split("\n")
    tags = [f"{code}\n{value}\n" for code, value in zip(lines[::2], lines[1::2], strict=False)]
    identity = [tag for tag in tags if int(tag.split()[0]) in (5, 330)]
    rest = [tag for tag in tags if tag not in identity]
    return "".join([f"\n{zero}\n{kind}\n", *identity, "100\nAcDbEntity\n", *rest, f"100\n{subclass}\n"])


def is_curve(entity: Entity) -> bool:
    if entity.dxftype() == "POLYLINE":
        return bool(entity.is_2d_polyline or entity.is_3d_polyline)
    return entity.dxftype() in _READERS


def edges_of(entity: Entity, matrix: Matrix44) -> Contour:
    """The entity's edges, end to end, after the transformation of the blocks that hold it."""
    return without_points(_READERS[entity.dxftype()](entity, matrix))


def lettering_of(entity: Entity, matrix: Matrix44, layer: str) -> list[Lettering]:
    """Each line of a text, and none for any other entity. Its font and formatting are dropped."""
    kind, attributes = entity.dxftype(), entity.dxf
    if kind == "MTEXT":
        lines, plane = entity.plain_text(split=True), _in_plan(matrix, (0, 0, 0), (1, 0, 0), (0, 1, 0))
        at = _point(attributes.insert)
        along = _point(entity.get_text_direction().normalize(attributes.char_height))
        row, column = divmod(attributes.attachment_point - 1, 3)
        at += 1j * along * (LINE_PITCH * (len(lines) - 1) + 1) * row / 2
        alignment, level = ALIGNMENTS[column], "top"
    elif kind == "TEXT" or (kind == "ATTRIB" and not entity.is_invisible):
        lines, system = [entity.plain_text()], entity.ocs()
        plane = _in_plan(matrix, system.to_wcs((0, 0, 0)), system.ux, system.uy)
        at = _point(entity.get_placement()[1])
        along = cmath.rect(attributes.height, math.radians(attributes.rotation))
        alignment = ALIGNMENTS[{1: 1, 2: 2, 4: 1}.get(attributes.halign, 0)]
        level = "middle" if attributes.halign == 4 else LEVELS[attributes.valign % 4]
    else:
        return []
    return [
        Lettering(
            decode_dxf_unicode(line), layer, at - 1j * along * LINE_PITCH * row, along, alignment, level
        ).mapped(plane)
        for row, line in enumerate(lines)
        if line.strip() and along
    ]


def _in_plan(matrix: Matrix44, origin: Any, x_axis: Any, y_axis: Any) -> Affine:
    axes = [matrix.transform_direction(axis) for axis in (x_axis, y_axis)]
    return Affine(_point(matrix.transform(origin)), *map(_point, axes))


def _point(vector: Any) -> complex:
    return complex(vector[0], vector[1])


def _plane(matrix: Matrix44, origin: Any, x_axis: Any, y_axis: Any) -> Affine:
    axes = [matrix.transform_direction(axis) for axis in (x_axis, y_axis)]
    if any(abs(axis.z) > 1e-6 * axis.magnitude for axis in axes):
        raise InputError(
            f"a curve near {format_point(_point(matrix.transform(origin)))} is tilted out of the x-y plane",
            "Export the part flat, as seen from above.",
        )
    return _in_plan(matrix, origin, x_axis, y_axis)


def _own_plane(entity: Entity, matrix: Matrix44, elevation: float) -> Affine:
    """The entity's object coordinate system. CAD programs mirror an arc by turning this over."""
    system = entity.ocs()
    return _plane(matrix, system.to_wcs((0, 0, elevation)), system.ux, system.uy)


def _line(entity: Entity, matrix: Matrix44) -> Contour:
    return (Line(*map(_point, matrix.transform_vertices([entity.dxf.start, entity.dxf.end]))),)


def _circle(entity: Entity, matrix: Matrix44) -> Contour:
    centre = entity.dxf.center
    return _own_plane(entity, matrix, centre.z).edges(circle(_point(centre), abs(entity.dxf.radius)))


def _arc(entity: Entity, matrix: Matrix44) -> Contour:
    centre, radius = entity.dxf.center, abs(entity.dxf.radius)
    unit = unit_arc(math.radians(entity.dxf.start_angle), math.radians(entity.dxf.end_angle))
    return _own_plane(entity, matrix, centre.z).edges(Affine(_point(centre), radius, radius * 1j).edges(unit))


def _ellipse(entity: Entity, matrix: Matrix44) -> Contour:
    plane = _plane(matrix, entity.dxf.center, entity.dxf.major_axis, entity.minor_axis)
    return plane.edges(unit_arc(entity.dxf.start_param, entity.dxf.end_param))


def _bulged(vertices: list[tuple[complex, float]], closed: bool) -> Contour:
    path = vertices + vertices[:1] if closed else vertices
    return without_points(arc(start, end, bulge) for (start, bulge), (end, _) in pairwise(path))


def _light_polyline(entity: Entity, matrix: Matrix44) -> Contour:
    vertices = [(complex(x, y), float(bulge)) for x, y, bulge in entity.get_points("xyb")]
    return _own_plane(entity, matrix, entity.dxf.elevation).edges(_bulged(vertices, entity.closed))


def _polyline(entity: Entity, matrix: Matrix44) -> Contour:
    corners = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & FRAME_VERTEX]
    if entity.is_3d_polyline:
        return _bulged([(_point(matrix.transform(c.location)), 0.0) for c in corners], entity.is_closed)
    edges = _bulged([(_point(corner.location), corner.bulge) for corner in corners], entity.is_closed)
    return _own_plane(entity, matrix, entity.dxf.elevation.z).edges(edges)


def _spline(entity: Entity, matrix: Matrix44) -> Contour:
    fitted = [] if len(entity.control_points) else [tuple(point) for point in entity.fit_points]
    if entity.closed and fitted:
        return _closed_fit([_point(point) for point in matrix.transform_vertices(fitted)])
    spline = entity.construction_tool()
    points = np.array([_point(point) for point in matrix.transform_vertices(spline.control_points)])
    weights = np.array(spline.weights() or np.ones(len(points)))
    usable = weights.min() > weights.max() / SPLINE_WEIGHT_RANGE > 0 and (np.diff(spline.knots()) >= 0).all()
    if spline.degree > HIGHEST_DEGREE or not usable:
        raise InputError(
            f"the spline near {format_point(points[0])} has unusable knots or weights, or a degree above "
            f"{HIGHEST_DEGREE}",
            "Convert it to arcs or a polyline.",
        )
    return _spans(points, weights, list(spline.knots()), spline.degree)


def _closed_fit(points: list[complex]) -> Contour:
    """The periodic cubic through fit points, with chord lengths as its parameter."""
    from scipy.interpolate import make_interp_spline

    ring = np.array([edge.start for edge in _bulged([(point, 0.0) for point in points], True)] + points[:1])
    lengths = np.concatenate([[0], np.abs(np.diff(ring)).cumsum()])
    spline = make_interp_spline(lengths, np.column_stack([ring.real, ring.imag]), bc_type="periodic")
    return _spans(spline.c @ np.array([1, 1j]), np.ones(len(spline.c)), list(spline.t), 3)


def _spans(points: Any, weights: Any, knots: list[float], degree: int) -> Contour:
    """A B-spline as one Bézier curve for each knot span, whose control points are its blossoms."""
    weighted = np.column_stack([(points - points[0]) * weights, weights])
    edges: list[Edge] = []
    for span in range(degree, len(points)):
        low, high = knots[span], knots[span + 1]
        if low < high:
            arguments = [[low] * (degree - k) + [high] * k for k in range(degree + 1)]
            blossoms = [_blossom(weighted, knots, span, values) for values in arguments]
            edges.append(bezier([(complex(points[0] + p / w.real), float(w.real)) for p, w in blossoms]))
    return tuple(edges)


def _blossom(weighted: Any, knots: list[float], span: int, values: list[float]) -> Any:
    """De Boor's algorithm, with another parameter value at each level."""
    degree = len(values)
    row = weighted[span - degree : span + 1]
    for level, value in enumerate(values, 1):
        low = np.array(knots[span - degree + level : span + 1])
        high = np.array(knots[span + 1 : span + degree + 2 - level])
        share = ((value - low) / (high - low))[:, None]
        row = (1 - share) * row[:-1] + share * row[1:]
    return row[0]


_READERS = {
    "ARC": _arc,
    "CIRCLE": _circle,
    "ELLIPSE": _ellipse,
    "LINE": _line,
    "LWPOLYLINE": _light_polyline,
    "POLYLINE": _polyline,
    "SPLINE": _spline,
}
