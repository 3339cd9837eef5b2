"""A true shape: an outline and its holes, checked to be sound, and the marks that are drawn on it."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import shapely

from designopt.errors import InputError

from .curves import Affine, Arc, Bezier, Contour, Edge, Line, cross_z, edge_length, signed_area
from .flattening import as_xy, trace
from .layouts import LARGEST_COORDINATE

ALIGNMENTS = ("left", "center", "right")
LEVELS = ("baseline", "bottom", "middle", "top")

MOST_EDGES = 20_000  # of one shape, holes included
MOST_CONTOURS = 2000
HIGHEST_DEGREE = 11  # of a spline
SMALLEST_EXTENT = 1e-9  # also of the distance from the origin, below which rounding blurs a contour
FINE = 1e-5  # of a contour's extent: how closely it is traced to find crossings


@dataclass(frozen=True)
class Stroke:
    """Edges end to end, closed or not."""

    edges: Contour
    layer: str

    def mapped(self, by: Affine) -> "Stroke":
        return Stroke(by.edges(self.edges), self.layer)


@dataclass(frozen=True)
class Lettering:
    """One line of text. `along` is the way that it reads, and is as long as its capitals are high."""

    text: str
    layer: str
    at: complex
    along: complex
    alignment: str = "left"
    level: str = "baseline"

    @property
    def within(self) -> complex:
        """A point that the text covers, which its anchor may not be."""
        across = (1 - ALIGNMENTS.index(self.alignment)) / 2
        up = {"middle": 0.0, "top": -0.5}.get(self.level, 0.5)
        return self.at + self.along * complex(across, up)

    def mapped(self, by: Affine) -> "Lettering":
        """In a mirror image it covers the same place, and can still be read."""
        at = by(self.at)
        moved = replace(self, at=at, along=by(self.at + self.along) - at)
        if cross_z(by.x_axis, by.y_axis) > 0:
            return moved
        return replace(moved, along=-moved.along, alignment=ALIGNMENTS[2 - ALIGNMENTS.index(self.alignment)])


PartMark = Stroke | Lettering


@dataclass(frozen=True)
class TrueShape:
    outline: Contour
    holes: tuple[Contour, ...] = ()
    marks: tuple[PartMark, ...] = ()

    @property
    def contours(self) -> tuple[Contour, ...]:
        return self.outline, *self.holes

    @cached_property
    def gross_area(self) -> float:
        return abs(signed_area(self.outline))

    @cached_property
    def net_area(self) -> float:
        return self.gross_area - sum(abs(signed_area(hole)) for hole in self.holes)

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        left, bottom, right, top = traced(self.outline).bounds
        return left, bottom, right, top

    @property
    def sides(self) -> tuple[float, float]:
        left, bottom, right, top = self.bounds
        return right - left, top - bottom

    @cached_property
    def cut_length(self) -> float:
        return sum(edge_length(edge) for contour in self.contours for edge in contour)

    def mapped(self, by: Affine) -> "TrueShape":
        marks = tuple(mark.mapped(by) for mark in self.marks)
        return TrueShape(by.edges(self.outline), tuple(map(by.edges, self.holes)), marks)


@dataclass(frozen=True)
class Part:
    """A shape that is wanted. `table` is the case's table of such parts."""

    name: str
    shape: TrueShape
    quantity: int  # 0 for as many as will fit
    rotations: tuple[float, ...] | None  # degrees; None allows any angle
    mirror: bool = False
    sources: tuple[str, ...] = ()  # the names of the files that it was read from
    declared_unit: float | None = field(default=None, compare=False)  # of its drawing, in metres
    table: str = "parts"

    @property
    def field(self) -> str:
        return f"{self.table}.{self.name}"

    @property
    def size(self) -> float:
        return float(self.shape.gross_area**0.5)

    @property
    def source(self) -> str:
        return ", ".join(self.sources)


def format_point(point: complex) -> str:
    """A place, as a message gives it."""
    return f"({round(point.real, 9) + 0.0:.9g}, {round(point.imag, 9) + 0.0:.9g})"


def extent(edges: Iterable[Edge]) -> float:
    """Roughly the diagonal of the box round some edges. Refuses numbers that cannot be worked with."""
    with np.errstate(all="ignore"):
        points = as_xy([point for edge in edges for point in _landmarks(edge)])
    if not (np.abs(points) <= LARGEST_COORDINATE).all():
        remedy = "Correct it."
        raise InputError(f"has a coordinate that is not a number or is beyond {LARGEST_COORDINATE:g}", remedy)
    return math.hypot(*np.ptp(points, axis=0)) if len(points) else 0.0


def _landmarks(edge: Edge) -> list[complex]:
    if isinstance(edge, Arc):
        return [edge.start, edge.end, (edge.start + edge.end - 1j * edge.bulge * (edge.end - edge.start)) / 2]
    return [edge.start, edge.end, *(edge.controls if isinstance(edge, Bezier) else ())]


def without_points(edges: Iterable[Edge]) -> Contour:
    """The edges that have a length."""
    return tuple(edge for edge in edges if edge.start != edge.end or isinstance(edge, Bezier))


def traced(contour: Contour) -> shapely.Polygon:
    """The contour as a polygon close enough to stand for it in tests of crossing and nesting."""
    points = trace(contour, FINE * extent(contour))
    return shapely.Polygon(points if len(points) > 2 else None)


def less_holes(outline: shapely.Polygon, holes: list[shapely.Polygon]) -> shapely.Geometry:
    plain = shapely.Polygon(outline.exterior, [hole.exterior for hole in holes if not hole.is_empty])
    return plain if plain.is_valid else outline - shapely.union_all(holes)


def true_polygon(shape: TrueShape) -> shapely.Geometry:
    """The traced outline less its holes, which may cross it and each other."""
    return less_holes(traced(shape.outline), [traced(hole) for hole in shape.holes])


def true_area(shape: TrueShape) -> float:
    """Exact, unless its holes cross its edge or each other."""
    area = float(true_polygon(shape).area)
    return shape.net_area if math.isclose(area, shape.net_area, rel_tol=10 * FINE) else area


def sound_polygon(contour: Contour) -> shapely.Polygon:
    """The traced contour, refused with the place if it crosses itself or encloses nothing."""
    size = extent(contour)
    speck = not contour or size < SMALLEST_EXTENT * max(abs(contour[0].start), 1)
    if speck or (len(contour) < 3 and all(isinstance(edge, Line) for edge in contour)):
        where = f" at {format_point(contour[0].start)}" if contour else ""
        raise InputError(f"the outline{where} encloses no area", "Give at least three different points.")
    polygon = traced(contour)
    if polygon.convex_hull.area <= 1e-9 * size**2:
        remedy = "Its points lie on one line."
        raise InputError(f"the outline at {format_point(contour[0].start)} encloses no area", remedy)
    if not polygon.is_valid:
        remedy = "Mend it there: it must go once round, in order."
        raise InputError(f"the outline crosses or touches itself at {format_point(_flaw(polygon))}", remedy)
    return polygon


def _flaw(polygon: shapely.Polygon) -> complex:
    found = re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(polygon))
    return complex(*(map(float, found.groups()) if found else polygon.exterior.coords[0]))
