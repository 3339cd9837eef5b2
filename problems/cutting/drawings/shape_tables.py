"""The tables of a case that give a shape and its marks, and those that stand for them with no other file.

An outline is a list of vertices, each saying how the edge that leaves it runs.
`[x, y]` starts a straight edge, `{x, y, bulge}` an arc, and `{x, y, controls}` a rational Bézier curve.
"""

import cmath
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path, PurePath
from typing import Annotated, Any, ClassVar, Self

import shapely
from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, ValidationInfo, model_validator

from designopt.errors import InputError, errors_within
from designopt.inputs.files.text import read_bytes
from designopt.inputs.names import Names, fold, fold_keys, shown
from designopt.inputs.quantities import Angle, Count, Name, NotNegative, Text, keyword, measure
from designopt.inputs.reading import Reading, named_file
from designopt.inputs.schema import as_list, validate
from designopt.inputs.tables.reader import ColumnSpec, is_table_file
from designopt.inputs.units.dimensions import LENGTH, unit_of
from designopt.plugin import Length, Number, Positive, Schema
from designopt.report.digits import significant

from ..geometry.curves import Arc, Bezier, Contour, Edge, Line, arc, circle, rectangle
from ..geometry.shape import (
    ALIGNMENTS,
    HIGHEST_DEGREE,
    LEVELS,
    MOST_CONTOURS,
    MOST_EDGES,
    Lettering,
    Part,
    PartMark,
    Stroke,
    TrueShape,
    extent,
    sound_polygon,
    without_points,
)
from .reading import LARGEST, DrawingRequest, read_parts

LARGEST_BULGE = 1e4
WEIGHT_RANGE = 1e12
LONGEST_PATH = 500
COLUMNS = (ColumnSpec("x", LENGTH), ColumnSpec("y", LENGTH))

MOST_ROTATIONS = 360
FREE = "free"
MOST_DRAWING_BYTES = 20_000_000
FORMS = ("outline", "rectangle", "diameter", "file")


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
        remedy = "Give a single Polygon with an area."
        raise InputError(f"this {geometry.geom_type} is not one polygon", remedy)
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
        remedy = "Give tan(sweep / 4), which is 1 for a half circle."
        raise InputError("the bulge is too large", remedy, field)
    if vertex.bulge and vertex.controls:
        raise InputError("an edge cannot have both a bulge and controls", "Keep one of them.", field)
    if not all(1 / WEIGHT_RANGE < weight < WEIGHT_RANGE for *_, weight in vertex.controls):
        remedy = "Give a weight above zero, usually 1."
        raise InputError("a control point's weight is unusable", remedy, field)
    return vertex


def _edge(vertex: Vertex, after: Vertex) -> Edge:
    start, end = complex(vertex.x, vertex.y), complex(after.x, after.y)
    if not vertex.controls:
        return arc(start, end, vertex.bulge)
    points = tuple(complex(x, y) for x, y, _ in vertex.controls)
    return Bezier(start, end, points, tuple(weight for *_, weight in vertex.controls))


def _path(value: object, info: ValidationInfo) -> Stroke:
    edges = read_path(value, Reading.of(info), closed=False)
    if not extent(edges):
        raise InputError("it has no length", "Give at least two different points.")
    return Stroke(edges, "")


class MarkTable(Schema):
    """A `path`, or a `text` with its place and height."""

    layer: Name = "MARKS"
    path: Annotated[Stroke, PlainValidator(_path)] | None = None
    text: Text = ""
    at: tuple[Length, Length] | None = None
    height: Positive[Length] | None = None
    angle: Angle = 0.0
    align: Annotated[str, keyword(*ALIGNMENTS)] = "left"
    level: Annotated[str, keyword(*LEVELS)] = "baseline"

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        lettering = [self.text, self.at, self.height]
        is_one_form = not any(lettering) if self.path else all(lettering)
        if not is_one_form:
            remedy = "Give `path`, or else `text`, `at` and `height`."
            raise InputError("this is neither a path nor a text", remedy)
        return self

    def as_mark(self) -> PartMark:
        if self.path:
            return Stroke(self.path.edges, self.layer)
        along = cmath.rect(self.height or 0.0, math.radians(self.angle))
        return Lettering(self.text, self.layer, complex(*self.at or (0, 0)), along, self.align, self.level)


MarkTables = dict[Name, Annotated[list[MarkTable], Field(max_length=MOST_EDGES)]]


def marks_by_part(marks: Mapping[str, list[MarkTable]], parts: Iterable[str]) -> dict[str, list[MarkTable]]:
    names = Names("part", parts)
    return {names[index]: tables for index, tables in names.indexed(marks, "marks").items()}


def marks_table(parts: Iterable[Part]) -> dict[str, Any]:
    """The case's `marks`, where any of these parts has some."""
    marks = {part.name: [*map(_as_table, part.shape.marks)] for part in parts if part.shape.marks}
    return {"marks": marks} if marks else {}


def _as_table(mark: PartMark) -> dict[str, Any]:
    if isinstance(mark, Stroke):
        end = mark.edges[-1].end
        return {"layer": mark.layer, "path": [*as_vertices(mark.edges), [end.real + 0.0, end.imag + 0.0]]}
    height = significant(abs(mark.along), 12)
    angle = significant(math.degrees(cmath.phase(mark.along)), 12)
    place = {"at": [mark.at.real + 0.0, mark.at.imag + 0.0], "height": height, "angle": angle + 0.0}
    return {
        "layer": mark.layer,
        "text": mark.text.strip(),
        **place,
        "align": mark.alignment,
        "level": mark.level,
    }


def _outline(value: object, info: ValidationInfo) -> TrueShape:
    return read_outline(value, Reading.of(info))


def _rotations(value: object) -> object:
    if isinstance(value, str) and not any(character.isdigit() for character in value):
        if fold(value) != FREE:
            remedy = 'List the degrees, as in [0, 90], or write "free".'
            raise InputError(f"{shown(value)} is not known", remedy)
        return None
    return as_list(value)


def _holes(value: object) -> object:
    holes = value if isinstance(value, list) else [value]
    if sum(len(hole) for hole in holes if isinstance(hole, list)) > MOST_EDGES:
        raise InputError(f"they have more than {MOST_EDGES:,} vertices", "Merge or simplify them.")
    first = holes[0] if holes else None
    if isinstance(first, list) and first and isinstance(first[0], int | float):
        raise InputError("this is one outline, not a list of them", "Put a further [ ] round it.")
    return holes


def _not_too_large(angles: list[float]) -> list[float]:
    if any(abs(angle) > 3600 for angle in angles):
        raise InputError("an angle is too large", "Give degrees from 0 to 360.")
    return angles


Outline = Annotated[TrueShape, PlainValidator(_outline)]
Angles = Annotated[
    list[Angle], Field(min_length=1, max_length=MOST_ROTATIONS), AfterValidator(_not_too_large)
]
Rotations = Annotated[Angles | None, BeforeValidator(_rotations)]


Layers = Annotated[list[Name], Field(max_length=100), BeforeValidator(as_list)]


class DrawingTable(Schema):
    """How a drawing is to be read."""

    is_stock: ClassVar[bool] = False

    layer: Layers = Field(default=[])
    mark_layers: Layers = Field(default=[])
    drawing_unit: Text = ""
    gap: NotNegative[Length] | None = None


class ShapeTable(DrawingTable):
    """One of `outline`, `rectangle`, `diameter` and `file`."""

    outline: Outline | None = None
    rectangle: tuple[Positive[Length], Positive[Length]] | None = None
    diameter: Positive[Length] | None = None
    file: Text | None = None
    holes: Annotated[list[Outline], Field(max_length=MOST_CONTOURS), BeforeValidator(_holes)] = Field(
        default=[]
    )
    pick: Positive[Count] | None = None
    source: Text = ""  # in a result's case, the file from which the outline was read

    @model_validator(mode="before")
    @classmethod
    def _shorthand(cls, table: object) -> object:
        """A polygon or a file's name may stand for the whole table, and `outline` may name the file."""
        given: dict[str, Any] = fold_keys(table) if isinstance(table, dict) else {"outline": table}
        key = "file" if "file" in given else "outline"
        if name := file_named(given.get(key)):
            return {other: value for other, value in given.items() if other != key} | {"file": name}
        return given


@contextmanager
def placed_in(field: str) -> Iterator[None]:
    """Name the table in any refusal."""
    try:
        yield
    except InputError as error:
        if error.file or error.field.startswith("units."):
            raise error.within(field=field) from None
        raise InputError(error.fault, error.remedy, f"{field}.{error.field}".rstrip(".")) from None


def shape_of(
    table: ShapeTable, reading: Reading, field: str, marks: Sequence[MarkTable] = ()
) -> tuple[TrueShape, float | None]:
    """The shape, and the length in metres of the unit that its drawing declares, where that was trusted."""
    with placed_in(field):
        base, unit = _base(table, reading)
    holes = (*base.holes, *(hole.outline for hole in table.holes))
    shape = TrueShape(base.outline, holes, (*base.marks, *(mark.as_mark() for mark in marks)))
    if sum(map(len, shape.contours)) > MOST_EDGES:
        raise InputError(f"it has more than {MOST_EDGES:,} edges, holes included", "Simplify it.", field)
    return shape, unit


def source_of(table: ShapeTable) -> str:
    return PurePath((table.file or "").replace("\\", "/")).name or table.source


def stand_alone(shape: TrueShape, source: str) -> dict[str, Any]:
    """The keys that give this shape with no other file."""
    keys: dict[str, Any] = {"outline": as_vertices(shape.outline)}
    if shape.holes:
        keys["holes"] = [as_vertices(hole) for hole in shape.holes]
    return keys | ({"source": source} if source else {})


def part_table(part: Part) -> dict[str, Any]:
    """The keys that give this part, its angles and its quantity with no other file."""
    keys = stand_alone(part.shape, part.source)
    if part.quantity:
        keys["quantity"] = part.quantity
    return keys | {"rotations": FREE if part.rotations is None else list(part.rotations)}


def _base(table: ShapeTable, reading: Reading) -> tuple[TrueShape, float | None]:
    forms = [form for form in FORMS if getattr(table, form) is not None]
    if len(forms) != 1:
        fault = f"both {forms[0]} and {forms[1]} are given" if forms else "it has no shape"
        raise InputError(fault, f"Give one of: {', '.join(FORMS)}.")
    if table.file is not None and not is_table_file(table.file):
        (shape,), unit = read_drawing(table, reading.path(table.file), reading, table.pick or LARGEST)
        return shape, unit
    if unused := table.model_fields_set & {*DrawingTable.model_fields, "pick"}:
        raise InputError("this applies only to a drawing", "Remove it.", min(unused))
    shape = table.outline or _named(table, reading)
    sound_polygon(shape.outline)
    return shape, None


def _named(table: ShapeTable, reading: Reading) -> TrueShape:
    if table.rectangle:
        return TrueShape(rectangle(*table.rectangle))
    return TrueShape(circle(0j, table.diameter / 2)) if table.diameter else read_outline(table.file, reading)


def read_drawing(
    table: DrawingTable, path: Path, reading: Reading, pick: int
) -> tuple[list[TrueShape], float | None]:
    """The parts that are picked, and the unit that the drawing declares, where that was trusted."""
    content = read_bytes(path, MOST_DRAWING_BYTES)
    request = DrawingRequest(
        case_unit=reading.units.in_si(LENGTH),
        case_unit_name=reading.units.length,
        drawing_unit=_metres(table.drawing_unit) if table.drawing_unit else None,
        layers=table.layer,
        mark_layers=table.mark_layers,
        pick=pick,
        gap=table.gap,
        is_region=table.is_stock,
    )
    with errors_within(file=str(path)):
        drawn = read_parts(content, request)
    for warning in drawn.warnings:
        reading.warn(f"{path.name}: {warning}")
    return drawn.parts, drawn.declared_unit


def _metres(unit: str) -> float:
    with errors_within(field="drawing_unit"):
        return float(unit_of(unit, LENGTH).size)
