"""Starting layouts on a grid: block patterns, and a choice among candidate positions.

Both work in a frame in which an item is like a tile on squared paper, on sums of its sides.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from typing import Any

import numpy as np
import shapely
from scipy import sparse

from designopt.model.arrays import Floats, Ints

from ...cutting.geometry.convex import polygons, rings, rotated, sides
from ...cutting.kernels.random_numbers import RANDOM
from ..kernels.blocks import COUNT, MOST, X1, fill_row
from ..kernels.tabu import BEST, select
from ..model.scaled import PARALLEL, NoFit, ScaledPacking, edge_directions, no_items, same_angle
from .tuning import GRID

ROUNDING = 2e-5  # item sizes: typed lengths that differ by less are taken as equal

ROWS_BETWEEN_PAUSES = 200
# Within a cell, one point in each of the four parts that its diagonals make.
QUARTERS = np.array([(0.513, 0.207), (0.791, 0.517), (0.483, 0.797), (0.211, 0.479)])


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


def block_pattern(frame: TileFrame, check_time: Callable[[], None]) -> Floats:
    """The best pattern of a box-like item over the region's bounding box.

    It may overlap holes and cut corners. It is empty where the frame does not suit.
    """
    bounding = frame.region.envelope
    boxed = all(len(tile.exterior.coords) == 5 and tile.equals(tile.envelope) for tile in frame.tiles)
    if not boxed or frame.region.area < GRID.nearly_a_rectangle * bounding.area:
        return no_items()
    low, high = np.reshape(bounding.bounds, (2, 2))
    along, up = (sums(np.zeros(1), frame.steps(axis), (high - low)[axis], GRID.most_sums) for axis in (0, 1))
    if along is None or up is None:
        return no_items()
    pattern = _Pattern(along, up, np.diff(frame.boxes, axis=1)[:, 0])
    pattern.solve(check_time)
    rows = np.concatenate([no_items(), *pattern.blocks(len(along) - 1, len(up) - 1, *low)])
    return frame.layout(rows[:, 2].astype(int), rows[:, :2])


class _Pattern:
    def __init__(self, along: Floats, up: Floats, sizes: Floats) -> None:
        self.along, self.up, self.sizes = along, up, sizes
        self.less_x, self.less_y = _remainders(along), _remainders(up)
        self.columns = ((along[:, None] + ROUNDING) // sizes[:, 0]).astype(np.intp)
        self.rows = ((up[:, None] + ROUNDING) // sizes[:, 1]).astype(np.intp)
        self.table = np.full((len(along), len(up), 6), -1, dtype=np.intp)
        self.table[..., COUNT] = (self.columns[:, None] * self.rows).max(axis=2)
        self.table[..., MOST] = np.outer(along + ROUNDING, up + ROUNDING) // sizes[0].prod()

    def solve(self, check_time: Callable[[], None]) -> None:
        counts = self.table[..., COUNT].copy()
        cuts = np.zeros((2, max(counts.shape)), dtype=np.intp)
        effort = int(min(GRID.pinwheel_work / counts.size * min(1.0, 5000 / counts.size), 3e6))
        for x in range(len(self.along)):
            check_time()
            fill_row(self.table, counts, self.less_x, self.less_y, cuts, x, effort)

    def blocks(self, x: int, y: int, left: float, bottom: float) -> list[Floats]:
        """Rows of lowest corner and tile, for the rectangle of these sums at this corner."""
        if not self.table[x, y, COUNT]:
            return []
        x1, x2, y1, y2 = self.table[x, y, X1:].tolist()
        if x1 < 0:
            tile = int((self.columns[x] * self.rows[y]).argmax())
            cells = np.indices((self.columns[x, tile], self.rows[y, tile])).reshape(2, -1).T
            return [np.column_stack([cells * self.sizes[tile] + (left, bottom), np.full(len(cells), tile)])]
        less_x, less_y = self.less_x, self.less_y
        parts = [
            (x1, less_y[y, y1], 0, y1),
            (x2, y1, 0, 0),
            (less_x[x, x1], less_y[y, y2], x1, y2),
            (less_x[x, x2], y2, x2, 0),
            (less_x[x2, x1], less_y[y2, y1], x1, y1),
        ]
        return [
            block
            for length, width, at_x, at_y in parts
            for block in self.blocks(length, width, left + self.along[at_x], bottom + self.up[at_y])
        ]


def _remainders(lengths: Floats) -> Ints:
    return np.maximum(np.searchsorted(lengths, lengths[:, None] - lengths + ROUNDING) - 1, 0)


class Candidates:
    """Positions to choose among, of which no two may cover the same sample point.

    `layout` holds every candidate, and `cover` has a row of the sample points that each one covers.
    """

    def __init__(self, layout: Floats, cover: Any, check_time: Callable[[], None]) -> None:
        self.layout, self.cover, self._check_time = layout, cover, check_time

    @cached_property
    def _clashes(self) -> Any:
        covering, blocks = self.cover.T.tocsr(), []
        for first in range(0, len(self.layout), ROWS_BETWEEN_PAUSES):
            self._check_time()
            blocks.append((self.cover[first : first + ROWS_BETWEEN_PAUSES] @ covering).sorted_indices())
        clashes = sparse.vstack(blocks, format="csr")
        clashes.setdiag(0)
        clashes.eliminate_zeros()
        self._check_time()
        return clashes.indptr.astype(np.uint32), clashes.indices.astype(np.uint32)

    def by_tabu_search(self, enough: int, rng: np.random.Generator) -> Floats:
        first, rivals = self._clashes
        total = len(self.layout)
        notes, state = np.zeros((4, total), dtype=np.intp), np.zeros(RANDOM + 1, dtype=np.intp)
        state[RANDOM] = rng.integers(2**48)
        steps = int(
            min(GRID.tabu_work / (total + 4 * len(rivals) / total), GRID.tabu_steps_per_candidate * total)
        )
        select(first, rivals, notes, state, steps, enough, bool(rng.integers(2)))
        return self.layout.compress(notes[BEST] > 0, axis=0)

    def exactly(self, least: int, most: int, seconds: float) -> Floats:
        """The most candidates, by mixed-integer programming; none where `least` is not found."""
        if len(self.layout) > GRID.most_exact_candidates or self.cover.nnz > GRID.most_exact_entries:
            return no_items()
        from scipy.optimize import LinearConstraint, milp

        ones = np.ones(len(self.layout))
        rules = [LinearConstraint(self.cover.T.astype(float), ub=1), LinearConstraint(ones, least, most)]
        limits = {"node_limit": GRID.exact_nodes} | (
            {"time_limit": max(seconds, 0)} if seconds < math.inf else {}
        )
        chosen = milp(-ones, integrality=ones, bounds=(0, 1), constraints=rules, options=limits).x
        return no_items() if chosen is None else self.layout[chosen > 0.5]


def find_candidates(frame: TileFrame, nofit: NoFit, check_time: Callable[[], None]) -> Candidates | None:
    """The candidates of a frame; None where the item is not grid-like enough for them to be few."""
    square = all(map(is_square_cornered, frame.tiles))
    along, up = (_positions(frame, axis, square and is_square_cornered(frame.region)) for axis in (0, 1))
    if along is None or up is None or len(along) * len(up) * len(frame.tiles) > 4 * GRID.most_candidates:
        return None
    cells = np.indices((len(frame.tiles), len(along), len(up))).reshape(3, -1)
    tiles, corners = cells[0], np.column_stack([along[cells[1]], up[cells[2]]])
    layout = frame.layout(tiles, corners)
    rooms = np.array([nofit.room(angle) for angle in frame.angles])
    fits = shapely.contains_xy(rooms[tiles], layout[:, 0], layout[:, 1])
    if not 0 < fits.sum() <= GRID.most_candidates:
        return None
    cover = _cover(frame, tiles[fits], corners[fits], square, check_time)
    return None if cover is None else Candidates(layout[fits], cover, check_time)


def _positions(frame: TileFrame, axis: int, reduce: bool) -> Floats | None:
    """Where a tile's lowest corner comes to rest when every tile is pushed back along an axis."""
    low, high = np.reshape(frame.region.bounds, (2, 2))[:, axis]
    forward = sums(frame.stops(axis, 1), frame.steps(axis), high, GRID.most_positions)
    backward = sums(frame.stops(axis, -1), frame.steps(axis), -low, GRID.most_positions) if reduce else None
    if forward is None or backward is None:
        return forward
    # Push a layout forward, then round each position down to a sum: it stays valid.
    below = np.searchsorted(forward, 2 * ROUNDING - backward) - 1
    return np.unique(forward.take(below, mode="clip"))


def _cover(
    frame: TileFrame, tiles: Ints, corners: Floats, square: bool, check_time: Callable[[], None]
) -> Any:
    shifts = corners - frame.boxes[tiles, 0]
    lines = [_lines(frame, tiles, shifts, axis, square) for axis in (0, 1)]
    low = [np.searchsorted(lines[axis], corners[:, axis] - 3 * ROUNDING) for axis in (0, 1)]
    tops = shifts + frame.boxes[tiles, 1]
    spans = [np.searchsorted(lines[axis], tops[:, axis] - 3 * ROUNDING) - low[axis] for axis in (0, 1)]
    cells = spans[0] * spans[1]
    if 4 * cells.sum() > GRID.most_clashes:
        return None
    owners = np.repeat(np.arange(len(tiles)), cells)
    column, row = np.divmod(
        np.arange(len(owners)) - np.repeat(cells.cumsum() - cells, cells), spans[1][owners]
    )
    column, row = column + low[0][owners], row + low[1][owners]
    origins = np.column_stack([lines[0][column], lines[1][row]]) - shifts[owners]
    widths = [np.diff(each, append=each[-1] + 1) for each in lines]
    sizes = np.column_stack([widths[0][column], widths[1][row]])
    points = origins + (np.full((1, 1, 2), 4 * ROUNDING) if square else QUARTERS[:, None] * sizes)
    shapely.prepare(frame.tiles)
    shapes, covered = np.array(frame.tiles)[tiles[owners]], []
    for quarter in points:  # millions of points in all, so the time limit is heeded between them
        check_time()
        covered.append(shapely.contains_xy(shapes, quarter[:, 0], quarter[:, 1]))
    part, entry = np.nonzero(covered)
    names = np.unique((column[entry] * len(lines[1]) + row[entry]) * 4 + part, return_inverse=True)[1]
    check_time()
    cover = sparse.csr_array(
        (np.ones(len(entry), dtype=np.int32), (owners[entry], names)), (len(tiles), names.max(initial=0) + 1)
    )
    return cover if (np.bincount(names) ** 2).sum() <= 30 * GRID.most_clashes else None


def _lines(frame: TileFrame, tiles: Ints, shifts: Floats, axis: int, square: bool) -> Floats:
    """The grid through the candidates' corners. Square-cornered overlaps never begin at a tile's far side."""
    lines = []
    for index, tile in enumerate(frame.tiles):
        own = distinct(rings(tile)[0][:, axis])
        lines.append(
            (np.unique(shifts[tiles == index, axis])[:, None] + (own[:-1] if square else own)).ravel()
        )
    return distinct(np.concatenate(lines))
