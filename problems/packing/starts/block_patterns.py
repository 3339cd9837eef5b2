"""The best block pattern of a box-like item over the region's bounding box."""

from collections.abc import Callable

import numpy as np

from designopt.model.arrays import Floats, Ints

from ..kernels.blocks import COUNT, MOST, X1, fill_row
from ..model.scaled import no_items
from .frames import ROUNDING, TileFrame, sums
from .tuning import GRID


def block_pattern(frame: TileFrame, check_time: Callable[[], None]) -> Floats:
    """A layout that may overlap holes and cut corners; empty where the frame does not suit."""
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
