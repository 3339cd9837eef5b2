"""Frames in which an item is like a tile on squared paper, and the positions that sums of its sides allow."""

import math
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
import shapely

from designopt.model.arrays import Floats, Ints

from ...cutting.geometry.convex import polygons, rings, rotated, sides
from ..model.scaled import PARALLEL, ScaledPacking, edge_directions, same_angle
from .tuning import GRID

ROUNDING = 2e-5  # item sizes: typed lengths that differ by less are taken as equal


@dataclass(frozen=True)
class TileFrame:
    """Two axes, not always square to each other, and the shapes in their coordinates.

    The tiles and the region are widened by half the spacing, so that tiles may touch.
    """

    axes: Floats
    angles: list[float]
    tiles: list[shapely.Polygon]  # the item at each angle
    region: shapely.Geometry

    @property
    def boxes(self) -> Floats:
        """The lowest and highest corner of each tile, of shape (tiles, 2, xy)."""
        bounds: Floats = shapely.bounds(self.tiles)
        return bounds.reshape(-1, 2, 2)

    def steps(self, axis: int) -> Floats:
        """The distances between neighbouring corners of the tiles, along an axis."""
        gaps = np.concatenate([np.diff(distinct(rings(tile)[0][:, axis])) for tile in self.tiles])
        return distinct(gaps)

    def stops(self, axis: int, sense: int) -> Floats:
        """Where the region's edges stop a tile that slides backwards, in coordinates times `sense`."""
        loops = rings(self.region)
        corners, edges = np.concatenate(loops), np.concatenate([sides(ring) for ring in loops])
        facing = edges[:, 1 - axis] * sense * (1 if axis else -1) > np.abs(edges[:, axis]) / PARALLEL
        return distinct(
            sense * np.append(corners[facing, axis], corners[(sense * corners[:, axis]).argmin(), axis])
        )

    def layout(self, tiles: Ints, lowest_corners: Floats) -> Floats:
        centres = (lowest_corners - self.boxes[tiles, 0]) @ self.axes
        return np.column_stack([centres, np.array(self.angles)[tiles]])


def distinct(values: Floats) -> Floats:
    """Sorted, with only the last of any run that differ by rounding."""
    values = np.sort(values)
    return values[np.diff(values, append=np.inf) > ROUNDING]


def sums(starts: Floats, steps: Floats, end: float, most: int) -> Floats | None:
    """Each start plus any number of each step, as far as `end`; None where they are more than `most`."""
    for step in steps[::-1]:
        multiples = (end - starts.min()) // step + 2
        if multiples > most:
            return None
        starts = (starts[:, None] + step * np.arange(multiples)).ravel()
        starts = distinct(starts[starts <= end + ROUNDING])
        if not 0 < len(starts) <= most:
            return None
    return starts


def is_square_cornered(shape: shapely.Geometry) -> bool:
    edges = np.abs(np.concatenate([sides(ring) for ring in rings(shape)]))
    return bool((edges.min(axis=1) <= PARALLEL * edges.max(axis=1)).all())


def frames(scaled: ScaledPacking) -> list[TileFrame]:
    """Frames along two of the item's edges, those that best suit the region's edges first."""
    walls, edges = edge_directions(scaled.region)[:4], edge_directions(scaled.item)[:3]
    turns = (
        [wall - edge for wall in walls[:3] for edge in edges] if scaled.turns_freely else scaled.start_angles
    )
    pairs = [
        sorted(((a + turn) % math.pi, (b + turn) % math.pi))
        for turn in turns
        for a, b in combinations(edges, 2)
    ]

    def fit(pair: list[float]) -> float:
        return sum(
            0.7**rank for (rank, w), axis in product(enumerate(walls), pair) if same_angle(w, axis, math.pi)
        )

    region = scaled.region.buffer(scaled.spacing / 2 - scaled.margin, join_style="mitre")
    found: list[TileFrame] = []
    for pair in sorted(pairs, key=lambda pair: -fit(pair)) if polygons(region) else ():
        angles = _angles(scaled, pair, edges)
        seen = [angle for frame in found for angle in frame.angles]
        if len(found) < GRID.most_frames and len(scaled.distinct(seen + angles)) > len(scaled.distinct(seen)):
            found.append(_frame(scaled, region, pair, angles))
    return found


def _angles(scaled: ScaledPacking, axes: list[float], edges: list[float]) -> list[float]:
    """The allowed angles at which the item has an edge along each axis."""
    options = scaled.start_angles
    if scaled.turns_freely:
        options = scaled.distinct([axes[0] - edge + half for edge in edges for half in (0, math.pi)])
    return [a for a in options if all(any(same_angle(a + e, axis, math.pi) for e in edges) for axis in axes)]


def _frame(
    scaled: ScaledPacking, region: shapely.Geometry, directions: list[float], angles: list[float]
) -> TileFrame:
    axes = np.column_stack([np.cos(directions), np.sin(directions)])
    inverse = np.linalg.inv(axes)
    outline = rings(scaled.item.buffer(scaled.spacing / 2, join_style="mitre"))[0]
    tiles = [shapely.Polygon(rotated(outline, angle) @ inverse) for angle in angles]
    tiles = [tile.envelope if tile.area > GRID.nearly_a_box * tile.envelope.area else tile for tile in tiles]
    return TileFrame(axes, angles, tiles, shapely.transform(region, lambda points: points @ inverse))
