"""One sheet's layout with its true shapes, ready to be drawn, and the remnant that is worth keeping."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np
import shapely

from designopt.model.arrays import Floats, Ints

from ..geometry.convex import polygons, rings
from ..geometry.curves import Affine, Contour, Line
from ..geometry.layouts import Geometries, Geometry, place_shapes, turn
from ..geometry.shape import TrueShape, traced
from ..geometry.validity import Inspector

NOT_FEASIBLE = "NOT FEASIBLE: nothing to cut"


@dataclass(frozen=True)
class SheetPart:
    name: str
    shape: TrueShape  # already mirrored, if it is
    mirrored: bool = False


@dataclass(frozen=True)
class CutSheet:
    """`kinds` gives the index in `parts` of each row of the layout. Rows are numbered from 1."""

    stock: str
    region: TrueShape
    area: float  # of the region, less its holes
    parts: tuple[SheetPart, ...]
    layout: Floats
    kinds: Ints
    unit: float | None  # its length in metres
    remnant: TrueShape | None = None
    failing: frozenset[int] = frozenset()  # rows that fail a check
    notice: str = ""

    def items(self) -> list[TrueShape]:
        """Each part where it lies."""
        axes = turn(np.array([1.0, 0.0]), self.layout[:, 2])
        moves = [
            Affine(complex(x, y), complex(cos, sin), complex(-sin, cos))
            for x, y, cos, sin in np.column_stack([self.layout[:, :2], axes]).tolist()
        ]
        return [shape.mapped(move) for shape, move in zip(self.shapes, moves, strict=True)]

    @property
    def shapes(self) -> list[TrueShape]:
        """Each row's part, in its own coordinates."""
        return [self.parts[kind].shape for kind in self.kinds]

    def labels(self) -> tuple[Floats, Floats]:
        """For each part, the roomiest point of its material, and a height of text that fits there."""
        roomiest = {kind: _roomiest(self.parts[kind].shape) for kind in set(self.kinds)}
        circles = np.array([roomiest[kind] for kind in self.kinds]).reshape(-1, 3)
        heights = 1.2 * circles[:, 2] / np.hypot(0.8 * len(str(len(self.layout))), 1)
        return turn(circles[:, :2], self.layout[:, 2]) + self.layout[:, :2], heights

    def with_faults(self, geometry: Geometry) -> "CutSheet":
        """With the parts marked that fail a check. `geometry` has the polygons of this sheet."""
        if not len(self.layout):
            return self
        offenders = Inspector(geometry).faults(self.layout, self.kinds).offenders
        return replace(self, failing=frozenset(offenders.tolist()))

    def with_remnant(self, geometry: Geometry, parts: Iterable[TrueShape]) -> "CutSheet":
        """With what is left, if that is wide enough for one of these parts."""
        placed = place_shapes([item.outline for item in geometry.items], self.layout, self.kinds)
        least = min(min(part.sides) for part in parts) + 2 * geometry.margin
        return replace(self, remnant=_remnant(self.region, geometry.region, placed, geometry.spacing, least))

    def emptied(self, notice: str = NOT_FEASIBLE) -> "CutSheet":
        """With no parts, so that none is cut."""
        return replace(self, layout=self.layout[:0], kinds=self.kinds[:0], remnant=None, notice=notice)


@lru_cache(maxsize=1024)
def _roomiest(shape: TrueShape) -> tuple[float, float, float]:
    material = traced(shape.outline) - shapely.union_all([traced(hole) for hole in shape.holes])
    size = shape.gross_area**0.5
    radius = shapely.maximum_inscribed_circle(material.simplify(size / 200), size / 50)
    # A strip has a whole line of roomiest points, and its middle reads best.
    centre, room = material.centroid, radius.length
    if material.contains(centre) and material.boundary.distance(centre) > 0.8 * room:
        return centre.x, centre.y, material.boundary.distance(centre)
    return radius.coords[0][0], radius.coords[0][1], room


def _remnant(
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
