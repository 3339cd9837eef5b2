"""One DXF entity as exact edges in plan."""

import cmath
import math
from itertools import pairwise
from typing import Any

import numpy as np
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.math import Matrix44

from designopt.errors import InputError

from ..geometry.curves import Affine, Contour, Edge, Line, arc, bezier, circle, unit_arc
from ..geometry.shape import ALIGNMENTS, HIGHEST_DEGREE, LEVELS, Lettering, format_point, without_points

SPLINE_WEIGHT_RANGE = 1e6
LINE_PITCH = 5 / 3  # of the height of text, as in DXF
FRAME_VERTEX = 16  # a control point of a spline-fitted polyline, which is not on the curve

# ezdxf gives each type of entity its own attributes, at run time.
Entity = Any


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
