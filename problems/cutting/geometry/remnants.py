"""The piece of a sheet that is worth keeping once its parts are cut."""

from itertools import pairwise

import shapely

from .convex import polygons, rings
from .curves import Contour, Line
from .layouts import Geometries
from .shape import TrueShape, traced


def remnant_of(
    stock: TrueShape, region: shapely.Polygon, parts: Geometries, spacing: float, least_width: float
) -> TrueShape | None:
    """The largest piece that cuts along the axes, `spacing` clear of the parts, take from the region.

    The region lies within the true stock. A piece, or an arm of one, narrower than `least_width` is scrap.
    """
    low, high = shapely.total_bounds(parts)[:2] - spacing, shapely.total_bounds(parts)[2:] + spacing
    bounds = region.bounds
    low = [
        used if used - edge >= least_width else edge - least_width
        for used, edge in zip(low, bounds[:2], strict=True)
    ]
    high = [
        used if edge - used >= least_width else edge + least_width
        for used, edge in zip(high, bounds[2:], strict=True)
    ]
    pieces = [
        piece
        for piece in polygons(region - shapely.box(*low, *high))
        if not piece.buffer(-0.499 * least_width).is_empty
    ]
    if not pieces:
        return None
    outline, *holes = rings(max(pieces, key=lambda piece: piece.area).simplify(0))
    true_holes = shapely.STRtree([traced(hole) for hole in stock.holes])

    def as_drawn(hole: shapely.Polygon) -> Contour:
        within = true_holes.query(hole.buffer(1e-9 * hole.length), "covers")
        whole = len(within) == 1 and true_holes.geometries[within[0]].area > 0.9 * hole.area
        return stock.holes[within[0]] if whole else _straight(hole)

    return TrueShape(
        _straight(shapely.Polygon(outline)), tuple(as_drawn(shapely.Polygon(hole)) for hole in holes)
    )


def _straight(polygon: shapely.Polygon) -> Contour:
    return tuple(Line(complex(*start), complex(*end)) for start, end in pairwise(polygon.exterior.coords))
