"""A packing case: its tables, its true shapes, and the polygons that stand for them on either side."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import shapely
from pydantic import Field, field_validator

from designopt.errors import InputError
from designopt.inputs.names import fold
from designopt.inputs.quantities import Count, Name, NotNegative
from designopt.plugin import Case, Length, Positive

from ...cutting.drawings.shape_tables import MarkTables, Rotations, ShapeTable
from ...cutting.geometry import safe_polygons
from ...cutting.geometry.curves import Contour
from ...cutting.geometry.flattening import inner_polygon, is_exact, outer_polygon
from ...cutting.geometry.layouts import LARGEST_COORDINATE, MOST_ITEMS, Geometry, Item
from ...cutting.geometry.safe_polygons import MOST_PART_VERTICES, check_holes, check_reach, check_vertices
from ...cutting.geometry.shape import Part, TrueShape, true_polygon

BOUND_SHARE = 0.1  # of the tolerance, for the polygons that prove the bound


class RegionTable(ShapeTable):
    is_stock = True

    margin: NotNegative[Length] = 0.0
    spacing: NotNegative[Length] = 0.0
    curve_tolerance: Positive[Length] | None = None


class ItemTable(ShapeTable):
    rotations: Rotations = Field(default=[0.0])
    quantity: Positive[Count] | None = None


class PackingCase(Case):
    region: RegionTable
    items: dict[Name, ItemTable]
    marks: MarkTables = Field(default={})

    @field_validator("items", mode="before")
    @classmethod
    def _one_kind(cls, items: object) -> object:
        if isinstance(items, dict):
            if {"outline", "rectangle", "rotations"} & set(map(fold, items)) and not all(
                isinstance(table, dict) for table in items.values()
            ):
                raise InputError("the item has no name", "Head its table [items.NAME].")
            if len(items) != 1:
                fault = f"there are {len(items):,} kinds of item, and a packing holds copies of one"
                remedy = "Give one [items.NAME] table, or make it a case of the kind 'nesting'."
                raise InputError(fault, remedy)
        return items


@dataclass(frozen=True)
class PackingModel:
    region: TrueShape
    part: Part
    margin: float
    spacing: float
    given_tolerance: float | None = None

    @cached_property
    def tolerance(self) -> float:
        """How far a polygon may stand from the curve that it replaces."""
        size = math.sqrt(min(self.region.gross_area, self.part.shape.gross_area))
        return safe_polygons.curve_tolerance(self.given_tolerance, size, "region.curve_tolerance")

    @cached_property
    def exact(self) -> bool:
        """Whether the polygons are the true shapes."""
        return all(map(is_exact, (*self.region.contours, self.part.shape.outline)))

    @cached_property
    def true_region(self) -> shapely.Geometry:
        return true_polygon(self.region)

    @cached_property
    def safe(self) -> Geometry:
        """Items no smaller than they are, in a region no larger: a layout valid here is truly valid."""
        self._check()
        outline = outer_polygon(self.part.shape.outline, self.tolerance)
        region = safe_polygons.safe_region(self.region, self.tolerance, outline.area, "region")
        check_vertices(outline, MOST_PART_VERTICES, self.part.field)
        return Geometry(region, (_item(self.part, outline),), self.margin, self.spacing)

    @cached_property
    def lenient(self) -> Geometry:
        """The reverse of `safe`: a bound on the count here holds for the true shapes."""
        if self.exact:
            return self.safe
        tolerance = BOUND_SHARE * self.tolerance
        region = safe_polygons.flattened(self.region, outer_polygon, inner_polygon, tolerance)
        if not isinstance(region, shapely.Polygon):
            region = outer_polygon(self.region.outline, tolerance)
        item = _item(self.part, _core(self.part.shape.outline, tolerance))
        return replace(self.safe, region=shapely.orient_polygons(region), items=(item,))

    def _check(self) -> None:
        for name in ("margin", "spacing"):
            if getattr(self, name) > LARGEST_COORDINATE:
                raise InputError("this is too large", "Check its unit.", f"region.{name}")
        check_holes(self.region, "region", may_cross=True)
        check_holes(self.part.shape, self.part.field, may_cross=False)
        _check_room(self.part, self.true_region.area)
        check_reach(self.region, self.part.size, "region")
        check_reach(self.part.shape, self.part.size, self.part.field)


def _item(part: Part, outline: shapely.Polygon) -> Item:
    return Item(part.name, outline, safe_polygons.distinct_rotations(part.rotations), part.quantity or None)


def _core(contour: Contour, tolerance: float) -> shapely.Polygon:
    while (polygon := inner_polygon(contour, tolerance)).is_empty:
        tolerance /= 4
    return polygon


def _check_room(part: Part, area: float) -> None:
    room = area / part.shape.gross_area
    if min(room, part.quantity or math.inf) > MOST_ITEMS:
        fault = f"the region has room for about {room:,.0f} of it, and at most {MOST_ITEMS:,} can be packed"
        remedy = "Check the units, pack a part of the region, or give a smaller `quantity`."
        raise InputError(fault, remedy, part.field)
