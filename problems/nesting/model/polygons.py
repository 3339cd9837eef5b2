"""A nesting as plain polygons: parts no smaller than they are, on stock no larger."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import shapely

from designopt.errors import InputError

from ...cutting.geometry import safe_polygons as safe
from ...cutting.geometry.flattening import inner_polygon, is_exact, outer_polygon
from ...cutting.geometry.layouts import LARGEST_COORDINATE
from ...cutting.geometry.shape import Part, TrueShape

STRIP = "strip"
WIDEST_RANGE = 1e4  # of the sizes of parts and stock: beyond it, single precision loses the smallest


@dataclass(frozen=True)
class Stock:
    """A strip is one free sheet, long enough for the parts in a row."""

    name: str
    shape: TrueShape
    area: float
    cost: float
    quantity: int | None

    @property
    def is_straight(self) -> bool:
        return is_exact(self.shape.outline)

    @property
    def field(self) -> str:
        return f"sheets.{self.name}"


@dataclass(frozen=True)
class PartPolygon:
    """`outline` keeps only the holes that are large enough for some part."""

    name: str
    outline: shapely.Polygon
    rotations: tuple[float, ...] | None
    quantity: int
    mirror: bool


@dataclass(frozen=True)
class NestPolygons:
    parts: tuple[PartPolygon, ...]
    stocks: tuple[Stock, ...]
    regions: tuple[shapely.Polygon, ...]  # one for each stock
    margin: float
    spacing: float
    is_strip: bool
    tolerance: float  # the furthest that any stands from a curve


def nest_polygons(
    parts: Sequence[Part],
    stocks: Sequence[Stock],
    margin: float,
    spacing: float,
    is_strip: bool,
    tolerance: float | None,
) -> NestPolygons:
    smallest = min(parts, key=lambda part: part.size)
    _check_scale(parts, stocks, smallest, {"margin": margin, "spacing": spacing}, is_strip)
    finest = safe.curve_tolerance(tolerance, smallest.size, "curve_tolerance")
    tolerances = [finest if tolerance else safe.USUAL_TOLERANCE * part.size for part in parts]
    polygons = [
        _part_polygon(part, own, smallest.shape.gross_area)
        for part, own in zip(parts, tolerances, strict=True)
    ]
    regions = []
    for stock in stocks:
        safe.check_holes(stock.shape, stock.field, may_cross=True)
        regions.append(safe.safe_region(stock.shape, finest, smallest.shape.gross_area, stock.field))
    return NestPolygons(
        tuple(polygons), tuple(stocks), tuple(regions), margin, spacing, is_strip, max(tolerances)
    )


def _part_polygon(part: Part, tolerance: float, least_area: float) -> PartPolygon:
    safe.check_holes(part.shape, part.field, may_cross=False)
    outline = outer_polygon(part.shape.outline, tolerance)
    for hole in [hole for hole in part.shape.holes if TrueShape(hole).gross_area >= least_area * (1 - 1e-9)]:
        holed = shapely.Polygon(
            outline.exterior, [*outline.interiors, *shapely.get_rings(inner_polygon(hole, tolerance))[:1]]
        )
        outline = holed if holed.is_valid else outline
    safe.check_vertices(outline, safe.MOST_PART_VERTICES, part.field)
    rotations = safe.distinct_rotations(part.rotations)
    return PartPolygon(part.name, shapely.orient_polygons(outline), rotations, part.quantity, part.mirror)


def _check_scale(
    parts: Sequence[Part],
    stocks: Sequence[Stock],
    smallest: Part,
    clearances: dict[str, float],
    is_strip: bool,
) -> None:
    largest = min(WIDEST_RANGE * smallest.size, LARGEST_COORDINATE)
    lengths = {f"clearances.{name}": value for name, value in clearances.items()}
    for part in parts:
        safe.check_reach(part.shape, smallest.size, part.field)
        lengths[part.field] = max(part.shape.sides)
    for stock in stocks:
        lengths |= (
            {"strip.width": stock.shape.sides[1]} if is_strip else {stock.field: max(stock.shape.sides)}
        )
    for field, length in lengths.items():
        if length > largest or math.isnan(length):
            fault = f"it is {length / smallest.size:,.0f} times the size of {smallest.field}"
            raise InputError(fault, "Check the units of both.", field)
    for stock in () if is_strip else stocks:
        safe.check_reach(stock.shape, smallest.size, stock.field)
