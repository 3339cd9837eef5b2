"""Packing as a choice among candidate positions, of which no two may cover the same sample point."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy import sparse

from designopt.model.arrays import Floats, Ints

from ...cutting.geometry.convex import rings
from ...cutting.kernels.random_numbers import RANDOM
from ..kernels.tabu import BEST, select
from ..model.scaled import NoFit, no_items
from .frames import ROUNDING, TileFrame, distinct, is_square_cornered, sums
from .tuning import GRID

ROWS_BETWEEN_PAUSES = 200
# Within a cell, one point in each of the four parts that its diagonals make.
QUARTERS = np.array([(0.513, 0.207), (0.791, 0.517), (0.483, 0.797), (0.211, 0.479)])


class Candidates:
    """`layout` holds every candidate, and `cover` has a row of the sample points that each one covers."""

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
