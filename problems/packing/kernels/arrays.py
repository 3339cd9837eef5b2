"""The arrays that the kernels work on: what stands still, the items that move, and scratch space."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from designopt.model.arrays import Floats, Ints

from ...cutting.geometry.convex import half_planes
from ..model.scaled import ScaledPacking

X, Y, NORMAL_X, NORMAL_Y, OFFSET = range(5)  # columns of a corner, with the edge that leaves it
GAP = 4  # columns of a piece: left, bottom, right and top, then the gap that items keep from it
PAIRS, SWEEPS, WORK = range(1, 4)  # entries of the tally, after the random generator
MOST_PAIRS = 4_000_000
NEVER_LISTED = 1e30  # a place so far off that the pairs are listed anew

Indices = NDArray[np.uint32]  # unsigned, so that compiled code need not allow for negative indices


class KernelArrays(NamedTuple):
    """Pieces are numbered walls first, then obstacles, then each item's in turn. A wall is a lone edge."""

    walls: int
    still: int  # walls and obstacles
    per_item: int
    radius: float
    turning: float  # how readily an item turns, against how readily it slides; zero for listed angles
    shape: Floats  # corners of the item's pieces, about its centroid
    corners: Floats
    first: Indices  # the first corner of each piece, and one more entry for the end
    boxes: Floats
    pairs: Indices  # near pieces: both, their items (the second twice if one is still), and the parting edge
    listed_at: Floats  # the layout for which `pairs` was drawn up
    grid: Ints  # the first item in each cell, and then each item's successor in its cell
    shares: Floats  # each item's part of the penalty
    tally: Ints


def make_arrays(
    scaled: ScaledPacking, count: int, obstacles: Sequence[Floats], neighbours: Sequence[Floats] = ()
) -> KernelArrays:
    """The arrays for `count` items among convex obstacles, and the pieces of `neighbours` that stay put."""
    walls = np.column_stack([scaled.hull, -scaled.walls])  # facing the items, like the edge of an obstacle
    fixed = [*walls[:, None], *map(_corners, [*obstacles, *neighbours])]
    moving = [_corners(piece) for piece in scaled.pieces]
    shape = np.concatenate(moving)
    sizes = [len(piece) for piece in fixed] + [len(piece) for piece in moving] * count
    boxes = np.full((len(sizes), 5), scaled.spacing)
    boxes[: len(walls) + len(obstacles), GAP] = scaled.margin
    boxes[: len(fixed), :GAP] = [(*piece[:, :2].min(axis=0), *piece[:, :2].max(axis=0)) for piece in fixed]
    pieces = count * len(moving)
    return KernelArrays(
        walls=len(walls),
        still=len(fixed),
        per_item=len(moving),
        radius=scaled.radius,
        turning=(2 / scaled.radius) ** 2 if scaled.turns_freely else 0.0,
        shape=shape,
        corners=np.concatenate([*fixed, np.tile(shape, (count, 1))]),
        first=np.cumsum([0, *sizes], dtype=np.uint32),
        boxes=boxes,
        pairs=np.empty((min(pieces * len(sizes), MOST_PAIRS), 5), dtype=np.uint32),
        listed_at=np.full((count, 3), NEVER_LISTED),
        grid=np.empty((2, count + 4), dtype=np.intp),
        shares=np.zeros(count),
        tally=np.zeros(4, dtype=np.intp),
    )


def _corners(piece: Floats) -> Floats:
    return np.column_stack([piece, half_planes(piece)])
