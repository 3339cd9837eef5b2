"""A packing in the search's own frame: lengths in item sizes, the item about its centroid.

A layout in this frame has a row of x, y and angle in radians for each item. No-fit and inner-fit polygons
say where an item's centre may not go, and where it may.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
import shapely

from designopt.model.arrays import Floats
from designopt.plugin import Variable

from ...cutting.geometry.convex import (
    clip_convex,
    coarse_item,
    coarse_region,
    convex_pieces,
    fewest_pieces,
    half_planes,
    hull,
    rings,
    rotated,
    sides,
)
from ...cutting.geometry.flattening import QUARTER
from ...cutting.geometry.layouts import Geometry, shifted, turn

PARALLEL = 1e-4  # radians: typed coordinates are rounded
MOST_START_ANGLES = 12

# An exact fit leaves a point or a line, which polygons cannot hold; this much overlap gives it an area.
EXACT_FIT_SLACK = 1e-9
# A corner that keeps a gap is cut off outside the true arc.
MITRE_LIMIT = 1.05


def no_items() -> Floats:
    return np.empty((0, 3))


def edge_directions(shape: shapely.Geometry, period: float = math.pi) -> list[float]:
    """The directions of a shape's edges, the one with the most length first."""
    edges = np.concatenate([sides(ring) for ring in rings(shape)])
    lengths = np.hypot(*edges.T)
    totals: dict[float, float] = {}
    for edge in np.argsort(-lengths, kind="stable")[:64]:
        angle = math.atan2(edges[edge, 1], edges[edge, 0]) % period
        known = next((seen for seen in totals if same_angle(angle, seen, period)), angle)
        totals[known] = totals.get(known, 0.0) + lengths[edge]
    return sorted(totals, key=lambda angle: -totals[angle])


def same_angle(first: float, second: float, period: float) -> bool:
    return abs(math.remainder(first - second, period)) < PARALLEL


class ScaledPacking:
    """The item as convex pieces, and the region as the walls of its hull less convex obstacles."""

    def __init__(self, geometry: Geometry) -> None:
        (item,) = geometry.items
        self.size = item.size
        self._listed = item.rotations
        self._origin = np.array(geometry.region.bounds[:2])
        self._centroid = shapely.get_coordinates(item.outline.centroid)[0]
        self.margin, self.spacing = geometry.margin / self.size, geometry.spacing / self.size
        outline = shapely.transform(item.outline, lambda points: (points - self._centroid) / self.size)
        region = shapely.transform(geometry.region, lambda points: (points - self._origin) / self.size)
        self.item, self.region = coarse_item(outline), coarse_region(region)
        self.lost_area = self.item.area - outline.area + region.area - self.region.area
        self.corners = rings(self.item)[0]
        self.radius = float(np.hypot(*self.corners.T).max())
        self.pieces = fewest_pieces(self.item)
        self.hull = hull(shapely.get_coordinates(self.region))
        self.walls = half_planes(self.hull)
        self.obstacles = convex_pieces(self.region.convex_hull - self.region)
        self.turns_freely = item.rotations is None

    @cached_property
    def period(self) -> float:
        """The least turn that leaves the item as it was."""
        points = self.corners @ np.array([1, 1j])
        for order in range(len(points), 1, -1):
            if len(points) % order == 0:
                turned = points * np.exp(2j * math.pi / order)
                if np.abs(turned - np.roll(points, -len(points) // order)).max() < 1e-5:
                    return 2 * math.pi / order
        return 2 * math.pi

    @cached_property
    def angles(self) -> list[float]:
        """The listed angles that differ; with free rotation, those that lay an edge along the region's."""
        if self._listed is not None:
            return self.distinct([math.radians(angle) for angle in self._listed])
        walls, edges = edge_directions(self.region, QUARTER)[:2], edge_directions(self.item, QUARTER)[:3]
        aligned = [
            wall - edge + quarter * QUARTER for wall in walls for edge in edges for quarter in range(4)
        ]
        return self.distinct(aligned)[:MOST_START_ANGLES]

    @cached_property
    def start_angles(self) -> list[float]:
        """As many of `angles` as the starting layouts can afford."""
        return self.angles[:: math.ceil(len(self.angles) / MOST_START_ANGLES)]

    def distinct(self, angles: list[float]) -> list[float]:
        kept: list[float] = []
        for angle in angles:
            if not any(same_angle(angle, other, self.period) for other in kept):
                kept.append(angle)
        return kept

    def allowed(self, angle: float) -> float | None:
        """The angle, or the listed one that looks the same; None where there is none."""
        if self.turns_freely:
            return angle
        return next((listed for listed in self.angles if same_angle(angle, listed, self.period)), None)

    def angle_variable(self) -> Variable:
        if self.turns_freely:
            return Variable("angle", 0, 2 * math.pi)
        return Variable.listed("angle", self.angles)

    def pieces_at(self, angle: float) -> list[Floats]:
        return [rotated(piece, angle) for piece in self.pieces]

    def to_user(self, layout: Floats) -> Floats:
        """A layout in the user's coordinates and degrees, with listed angles as they were typed."""
        degrees = np.degrees(layout[:, 2])
        if self._listed is None:
            degrees %= 360
        else:
            listed = np.array(self._listed, dtype=float)
            degrees = listed[np.abs(degrees[:, None] - listed).argmin(axis=1)]
        places = layout[:, :2] * self.size + (self._origin - turn(self._centroid, degrees))
        return np.column_stack([places, degrees])


class NoFit:
    """The polygons of one scaled packing, each made once."""

    def __init__(self, scaled: ScaledPacking, slack: float = EXACT_FIT_SLACK) -> None:
        self.scaled, self.slack = scaled, slack
        self._rooms: dict[float, shapely.Geometry] = {}
        self._pieces: dict[tuple[float, float], list[shapely.Polygon]] = {}
        self._zones: dict[tuple[float, float], shapely.Geometry] = {}

    def room(self, angle: float) -> shapely.Geometry:
        """Where the centre of an item at this angle may lie in the empty region."""
        if angle not in self._rooms:
            scaled = self.scaled
            walls = scaled.walls.copy()
            reach = (rotated(scaled.corners, angle) @ walls[:, :2].T).max(axis=0)
            walls[:, 2] -= reach + scaled.margin - self.slack
            ring = clip_convex(scaled.hull, walls)
            room = shapely.convex_hull(shapely.multipoints(ring)) if len(ring) >= 3 else shapely.Polygon()
            if scaled.obstacles and not room.is_empty:
                room -= shapely.union_all(self._sums(scaled.obstacles, angle, scaled.margin))
            shapely.prepare(room)
            self._rooms[angle] = room
        return self._rooms[angle]

    def pieces(self, fixed: float, moving: float) -> list[shapely.Polygon]:
        """`zone`, as convex polygons that overlap."""
        if (fixed, moving) not in self._pieces:
            self._pieces[fixed, moving] = self._sums(
                self.scaled.pieces_at(fixed), moving, self.scaled.spacing
            )
        return self._pieces[fixed, moving]

    def zone(self, fixed: float, moving: float) -> shapely.Geometry:
        """Where an item at the angle `moving` may not lie, given one at (0, 0) at the angle `fixed`."""
        if (fixed, moving) not in self._zones:
            self._zones[fixed, moving] = shapely.union_all(self.pieces(fixed, moving))
        return self._zones[fixed, moving]

    def fill(self, angles: list[float], most: int, check_time: Callable[[], None]) -> Floats:
        """Place items one by one, each as far to the left, and then as low, as it will go."""
        free = {angle: self.room(angle) for angle in angles}
        leftward = np.array([1.0, 1e-3])
        rows: list[tuple[float, float, float]] = []
        while len(rows) < most and (free := {a: room for a, room in free.items() if not room.is_empty}):
            check_time()
            spots = {angle: shapely.get_coordinates(room) for angle, room in free.items()}
            ahead = {angle: (rotated(self.scaled.corners, angle) @ leftward).max() for angle in free}
            chosen = min(free, key=lambda angle: (spots[angle] @ leftward).min() + ahead[angle])
            spot = spots[chosen][(spots[chosen] @ leftward).argmin()]
            rows.append((spot[0], spot[1], chosen))
            free = {angle: room - shifted(self.zone(chosen, angle), spot) for angle, room in free.items()}
        return np.array(rows).reshape(-1, 3)

    def _sums(self, fixed: list[Floats], angle: float, gap: float) -> list[shapely.Polygon]:
        """The Minkowski difference of each fixed piece and each of the item's, widened by the gap."""
        moving = self.scaled.pieces_at(angle)
        clouds = [(still[:, None] - piece).reshape(-1, 2) for still in fixed for piece in moving]
        owners = np.repeat(np.arange(len(clouds)), [len(cloud) for cloud in clouds])
        hulls = shapely.convex_hull(shapely.linestrings(np.concatenate(clouds), indices=owners))
        return list(shapely.buffer(hulls, gap - self.slack, join_style="mitre", mitre_limit=MITRE_LIMIT))
