"""The tables of a case that give a shape and its marks, and those that stand for them with no other file."""

import cmath
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePath
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, ValidationInfo, model_validator

from designopt.errors import InputError
from designopt.inputs.files.refusals import errors_within
from designopt.inputs.files.text import read_bytes
from designopt.inputs.names import Names, fold, fold_keys, shown
from designopt.inputs.quantities import Angle, Count, Name, NotNegative, Text, keyword
from designopt.inputs.reading import Reading
from designopt.inputs.schema import as_list
from designopt.inputs.tables.reader import is_table_file
from designopt.inputs.units.dimensions import LENGTH, unit_of
from designopt.plugin import Length, Positive, Schema
from designopt.report.digits import significant

from ..geometry.curves import circle, rectangle
from ..geometry.shape import (
    ALIGNMENTS,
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
)
from .reading import LARGEST, DrawingRequest, read_parts
from .vertices import as_vertices, file_named, read_outline, read_path

MOST_ROTATIONS = 360
FREE = "free"
MOST_DRAWING_BYTES = 20_000_000
FORMS = ("outline", "rectangle", "diameter", "file")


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
            raise InputError(
                "this is neither a path nor a text", "Give `path`, or else `text`, `at` and `height`."
            )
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
            raise InputError(
                f"{shown(value)} is not known", 'List the degrees, as in [0, 90], or write "free".'
            )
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
