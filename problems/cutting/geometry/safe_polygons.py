"""The polygons that stand for true stock and parts, and the refusal of shapes that cannot be worked with."""

from collections.abc import Callable

import shapely

from designopt.errors import InputError

from .curves import Contour
from .flattening import inner_polygon, outer_polygon
from .shape import TrueShape, format_point, less_holes, traced

USUAL_TOLERANCE = 0.005  # of a part's size: a disc becomes a 24-gon, with flats every 15°
FINEST_TOLERANCE = 1e-4
MOST_PART_VERTICES = 2000
MOST_REGION_VERTICES = 50_000
# In sizes of a part. Further out, a coordinate's last digit is coarser than the overlap tolerance.
FURTHEST = 1e7
# Before it offsets an outline, shapely smooths it by up to a hundredth of the distance.
OFFSET_DOUBT = 0.011
ARC_SEGMENTS = 32

Flatten = Callable[[Contour, float], shapely.Polygon]


def curve_tolerance(given: float | None, size: float, field: str) -> float:
    """How far a polygon may stand from the curve that it replaces."""
    wanted = given or USUAL_TOLERANCE * size
    if not FINEST_TOLERANCE * size <= wanted <= size:
        remedy = f"Give from {1.01 * FINEST_TOLERANCE * size:.3g} to {0.99 * size:.3g}."
        raise InputError(f"{wanted:g} does not suit the item's size", remedy, field)
    return wanted


def flattened(shape: TrueShape, outline: Flatten, hole: Flatten, tolerance: float) -> shapely.Geometry:
    return less_holes(
        outline(shape.outline, tolerance), [hole(contour, tolerance) for contour in shape.holes]
    )


def offset(shape: shapely.Geometry, distance: float) -> shapely.Geometry:
    return shape.buffer(distance, quad_segs=ARC_SEGMENTS) if distance else shape


def safe_region(stock: TrueShape, tolerance: float, least_area: float, field: str) -> shapely.Polygon:
    """A polygon within the stock, less scraps smaller than `least_area`."""
    region = flattened(stock, inner_polygon, outer_polygon, tolerance)
    if region.is_empty:
        raise InputError("its holes leave nothing of it", "Check that they lie inside the outline.", field)
    largest, *others = sorted(shapely.get_parts(region), key=lambda piece: -piece.area)
    if others and others[0].area >= (1 - 1e-6) * least_area:
        at = format_point(complex(*others[0].representative_point().coords[0]))
        remedy = "Give each piece as stock of its own."
        raise InputError(f"its holes cut off a piece round {at}", remedy, field)
    check_vertices(largest, MOST_REGION_VERTICES, field)
    return shapely.orient_polygons(largest)


def check_holes(shape: TrueShape, field: str, may_cross: bool) -> None:
    """A keep-out zone may cross the stock's edge or another zone. A part's hole may not."""
    outline, holes = traced(shape.outline), [traced(hole) for hole in shape.holes]
    shapely.prepare(outline)
    for number, hole in enumerate(holes, 1):
        if not outline.covers(hole) and (outline & hole).area <= (0 if may_cross else 0.999 * hole.area):
            fault = f"the hole at {format_point(shape.holes[number - 1][0].start)} is not inside the outline"
            raise InputError(fault, "Move or remove it.", f"{field}.holes[{number}]")
    if not may_cross and shapely.union_all(holes).area < 0.999 * sum(hole.area for hole in holes):
        raise InputError("some of them overlap", "Join those into one.", f"{field}.holes")


def check_reach(shape: TrueShape, size: float, field: str) -> None:
    if max(map(abs, shape.bounds)) > FURTHEST * size:
        fault = f"it reaches more than {FURTHEST:,.0f} times the item's size from (0, 0)"
        raise InputError(fault, "Move it nearer, and check the units.", field)


def check_vertices(polygon: shapely.Polygon, most: int, field: str) -> None:
    if (count := shapely.get_num_coordinates(polygon)) > most + 1:
        remedy = f"Simplify it or raise curve_tolerance, to leave at most {most:,}."
        raise InputError(f"it comes to {count:,} vertices", remedy, field)


def distinct_rotations(rotations: tuple[float, ...] | None) -> tuple[float, ...] | None:
    distinct = {angle % 360: angle for angle in reversed(rotations or ())}
    return None if rotations is None else tuple(sorted(distinct.values()))
