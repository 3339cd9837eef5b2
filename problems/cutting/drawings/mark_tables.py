"""Marks as a case writes them, under `[[marks.PART]]`."""

import cmath
import math
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, ValidationInfo, model_validator

from designopt.errors import InputError
from designopt.inputs.names import Names
from designopt.inputs.quantities import Angle, Length, Name, Positive, Text, keyword
from designopt.inputs.reading import Reading
from designopt.inputs.schema import Schema

from ..geometry.marks import ALIGNMENTS, LEVELS, Lettering, PartMark, Stroke
from ..geometry.shape import MOST_EDGES, TrueShape, extent
from .vertices import as_vertices, read_path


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
        if (
            any([self.text, self.at, self.height])
            if self.path
            else not (self.text and self.at and self.height)
        ):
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


def marks_table(shapes: Mapping[str, TrueShape]) -> dict[str, Any]:
    """The case's `marks`, where any of these shapes has some."""
    marks = {name: [*map(_as_table, shape.marks)] for name, shape in shapes.items() if shape.marks}
    return {"marks": marks} if marks else {}


def _as_table(mark: PartMark) -> dict[str, Any]:
    if isinstance(mark, Stroke):
        end = mark.edges[-1].end
        return {"layer": mark.layer, "path": [*as_vertices(mark.edges), [end.real + 0.0, end.imag + 0.0]]}
    height, angle = (
        float(f"{value:.12g}") for value in (abs(mark.along), math.degrees(cmath.phase(mark.along)))
    )
    place = {"at": [mark.at.real + 0.0, mark.at.imag + 0.0], "height": height, "angle": angle + 0.0}
    return {
        "layer": mark.layer,
        "text": mark.text.strip(),
        **place,
        "align": mark.alignment,
        "level": mark.level,
    }
