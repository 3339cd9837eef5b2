"""An outline as a case writes it: a list of vertices, each saying how the edge that leaves it runs.

`[x, y]` starts a straight edge, `{x, y, bulge}` an arc, and `{x, y, controls}` a rational Bézier curve.
"""

from itertools import pairwise
from typing import Any

import shapely
from pydantic import Field

from designopt.errors import InputError
from designopt.inputs.files.refusals import errors_within
from designopt.inputs.names import shown
from designopt.inputs.quantities import measure
from designopt.inputs.reading import Reading, named_file
from designopt.inputs.schema import validate
from designopt.inputs.tables.reader import ColumnSpec
from designopt.inputs.units.dimensions import LENGTH
from designopt.plugin import Length, Number, Schema

from ..geometry.curves import Arc, Bezier, Contour, Edge, Line, arc
from ..geometry.shape import HIGHEST_DEGREE, MOST_EDGES, TrueShape, sound_polygon, without_points

LARGEST_BULGE = 1e4
WEIGHT_RANGE = 1e12
LONGEST_PATH = 500
COLUMNS = (ColumnSpec("x", LENGTH), ColumnSpec("y", LENGTH))


class Vertex(Schema):
    x: Length
    y: Length
    bulge: Number = 0.0
    controls: list[tuple[Length, Length, Number]] = Field(default=[], max_length=HIGHEST_DEGREE - 1)


def read_outline(value: object, reading: Reading) -> TrueShape:
    """From vertices, a CSV file of x and y, or a shapely polygon, which may bring holes of its own."""
    if isinstance(value, shapely.Geometry):
        outline, *holes = (_contour(ring, reading) for ring in _rings(value))
        return TrueShape(outline, tuple(holes))
    if name := file_named(value):
        rows = reading.table(name, COLUMNS)
        with errors_within(file=str(reading.path(name))):
            return TrueShape(_contour([[row["x"], row["y"]] for row in rows], reading))
    return TrueShape(_contour(value, reading))


def file_named(value: object) -> str | None:
    name = named_file(value)
    if name and len(name) > LONGEST_PATH:
        raise InputError(f"{shown(name)} is too long for a file's name", "Name a DXF, SVG or CSV file.")
    return name


def as_vertices(contour: Contour) -> list[Any]:
    """Plain data that read back as the same contour."""
    return [_as_vertex(edge) for edge in contour]


def _as_vertex(edge: Edge) -> Any:
    x, y = edge.start.real + 0.0, edge.start.imag + 0.0
    if isinstance(edge, Line):
        return [x, y]
    if isinstance(edge, Arc):
        return {"x": x, "y": y, "bulge": edge.bulge}
    controls = [[at.real, at.imag, weight] for at, weight in zip(edge.controls, edge.weights, strict=True)]
    return {"x": x, "y": y, "controls": controls}


def _rings(geometry: shapely.Geometry) -> list[list[list[float]]]:
    parts = shapely.get_parts(geometry)
    if len(parts) != 1 or geometry.is_empty or not isinstance(parts[0], shapely.Polygon | shapely.LinearRing):
        raise InputError(
            f"this {geometry.geom_type} is not one polygon", "Give a single Polygon with an area."
        )
    return [shapely.get_coordinates(ring).tolist() for ring in shapely.get_rings(shapely.Polygon(parts[0]))]


def read_path(entries: object, reading: Reading, closed: bool) -> Contour:
    """The edges from vertex to vertex."""
    if not isinstance(entries, list):
        raise InputError(f"{shown(entries)} is not an outline", "List its corners: [[0, 0], [4, 0], [0, 3]].")
    if len(entries) > MOST_EDGES:
        raise InputError(f"it has {len(entries):,} vertices", f"Give at most {MOST_EDGES:,}.")
    vertices = [_vertex(entry, reading, f"[{number}]") for number, entry in enumerate(entries, 1)]
    return without_points(_edge(here, after) for here, after in pairwise(vertices + vertices[: int(closed)]))


def _contour(entries: object, reading: Reading) -> Contour:
    contour = read_path(entries, reading, closed=True)
    sound_polygon(contour)
    return contour


def _vertex(entry: object, reading: Reading, field: str) -> Vertex:
    if isinstance(entry, dict):
        return _checked(validate(Vertex, entry, reading, field), field)
    if not isinstance(entry, list) or len(entry) != 2:
        remedy = "Write [x, y], or { x = 0, y = 0, bulge = 1 } for the start of an arc."
        raise InputError(f"{shown(entry)} is not a vertex", remedy, field)
    with errors_within(field=field):
        x, y = (measure(value, LENGTH, reading.units) for value in entry)
    return Vertex.model_construct(x=x, y=y, bulge=0.0, controls=[])


def _checked(vertex: Vertex, field: str) -> Vertex:
    if abs(vertex.bulge) > LARGEST_BULGE:
        raise InputError(
            "the bulge is too large", "Give tan(sweep / 4), which is 1 for a half circle.", field
        )
    if vertex.bulge and vertex.controls:
        raise InputError("an edge cannot have both a bulge and controls", "Keep one of them.", field)
    if not all(1 / WEIGHT_RANGE < weight < WEIGHT_RANGE for *_, weight in vertex.controls):
        raise InputError(
            "a control point's weight is unusable", "Give a weight above zero, usually 1.", field
        )
    return vertex


def _edge(vertex: Vertex, after: Vertex) -> Edge:
    start, end = complex(vertex.x, vertex.y), complex(after.x, after.y)
    if not vertex.controls:
        return arc(start, end, vertex.bulge)
    points = tuple(complex(x, y) for x, y, _ in vertex.controls)
    return Bezier(start, end, points, tuple(weight for *_, weight in vertex.controls))
