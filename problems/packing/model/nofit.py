"""No-fit and inner-fit polygons: where an item's centre may not go, and where it may."""

from collections.abc import Callable

import numpy as np
import shapely

from designopt.model.arrays import Floats

from ...cutting.geometry.convex import clip_convex, rotated
from ...cutting.geometry.layouts import shifted
from .scaled import ScaledPacking

# An exact fit leaves a point or a line, which polygons cannot hold; this much overlap gives it an area.
EXACT_FIT_SLACK = 1e-9
# A corner that keeps a gap is cut off outside the true arc.
MITRE_LIMIT = 1.05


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
