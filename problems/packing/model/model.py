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
from ...cutting.geometry.shape import TrueShape, true_polygon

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
                raise InputError(
                    fault, "Give one [items.NAME] table, or make it a case of the kind 'nesting'."
                )
        return items


@dataclass(frozen=True)
class Part:
    name: str
    shape: TrueShape
    rotations: tuple[float, ...] | None
    quantity: int | None

    @property
    def size(self) -> float:
        return math.sqrt(self.shape.gross_area)

    @property
    def field(self) -> str:
        return f"items.{self.name}"


@dataclass(frozen=True)
class PackingModel:
    region: TrueShape
    parts: tuple[Part, ...]
    margin: float
    spacing: float
    given_tolerance: float | None = None

    @cached_property
    def tolerance(self) -> float:
        """How far a polygon may stand from the curve that it replaces."""
        size = min(math.sqrt(self.region.gross_area), *(part.size for part in self.parts))
        return safe_polygons.curve_tolerance(self.given_tolerance, size, "region.curve_tolerance")

    @cached_property
    def exact(self) -> bool:
        """Whether the polygons are the true shapes."""
        return all(map(is_exact, (*self.region.contours, *(part.shape.outline for part in self.parts))))

    @cached_property
    def true_region(self) -> shapely.Geometry:
        return true_polygon(self.region)

    @cached_property
    def safe(self) -> Geometry:
        """Items no smaller than they are, in a region no larger: a layout valid here is truly valid."""
        self._check()
        items = tuple(_item(part, outer_polygon(part.shape.outline, self.tolerance)) for part in self.parts)
        least_area = min(item.outline.area for item in items)
        region = safe_polygons.safe_region(self.region, self.tolerance, least_area, "region")
        for part, item in zip(self.parts, items, strict=True):
            check_vertices(item.outline, MOST_PART_VERTICES, part.field)
        return Geometry(region, items, self.margin, self.spacing)

    @cached_property
    def lenient(self) -> Geometry:
        """The reverse of `safe`: a bound on the count here holds for the true shapes."""
        if self.exact:
            return self.safe
        tolerance = BOUND_SHARE * self.tolerance
        region = safe_polygons.flattened(self.region, outer_polygon, inner_polygon, tolerance)
        if not isinstance(region, shapely.Polygon):
            region = outer_polygon(self.region.outline, tolerance)
        items = tuple(_item(part, _core(part.shape.outline, tolerance)) for part in self.parts)
        return replace(self.safe, region=shapely.orient_polygons(region), items=items)

    def _check(self) -> None:
        for name in ("margin", "spacing"):
            if getattr(self, name) > LARGEST_COORDINATE:
                raise InputError("this is too large", "Check its unit.", f"region.{name}")
        check_holes(self.region, "region", may_cross=True)
        for part in self.parts:
            check_holes(part.shape, part.field, may_cross=False)
            _check_room(part, self.true_region.area)
            for field, shape in (("region", self.region), (part.field, part.shape)):
                check_reach(shape, part.size, field)


def _item(part: Part, outline: shapely.Polygon) -> Item:
    return Item(part.name, outline, safe_polygons.distinct_rotations(part.rotations), part.quantity)


def _core(contour: Contour, tolerance: float) -> shapely.Polygon:
    while (polygon := inner_polygon(contour, tolerance)).is_empty:
        tolerance /= 4
    return polygon


def _check_room(part: Part, area: float) -> None:
    room = area / part.shape.gross_area
    if min(room, part.quantity or math.inf) > MOST_ITEMS:
        raise InputError(
            f"the region has room for about {room:,.0f} of it, and at most {MOST_ITEMS:,} can be packed",
            "Check the units, pack a part of the region, or give a smaller `quantity`.",
            part.field,
        )
