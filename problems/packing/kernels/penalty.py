"""The overlap penalty of a layout and its gradient, compiled, and the arrays that it works on.

Two convex pieces are apart when some edge of one has every corner of the other beyond it. Their penalty is
the least, over those edges, of the summed squared depths of the corners that are not.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from designopt.model.arrays import Floats, Ints

from ...cutting.geometry.convex import half_planes
from ...cutting.kernels.compiling import inlined_kernel, inner_kernel
from ..model.scaled import ScaledPacking
from . import tuning

X, Y, NORMAL_X, NORMAL_Y, OFFSET = range(5)  # columns of a corner, with the edge that leaves it
GAP = 4  # columns of a piece: left, bottom, right and top, then the gap that items keep from it
PAIRS, SWEEPS, WORK = range(1, 4)  # entries of the tally, after the random generator
MOST_PAIRS = 4_000_000
NEVER_LISTED = 1e30  # a place so far off that the pairs are listed anew

Indices = NDArray[np.uint32]  # unsigned, so that compiled code need not allow for negative indices

HUGE = 1e300

Box = tuple[float, float, float, float]  # left, bottom, right, top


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


@inlined_kernel
def depth(corners: Floats, edge: int, corner: int, gap: float) -> float:
    height = corners[edge, NORMAL_X] * corners[corner, X] + corners[edge, NORMAL_Y] * corners[corner, Y]
    return float(corners[edge, OFFSET] + gap - height)


@inlined_kernel
def _edge_penalty(corners: Floats, edge: int, start: int, end: int, gap: float, enough: float) -> float:
    total = 0.0
    for corner in range(start, end):
        total += max(depth(corners, edge, corner, gap), 0.0) ** 2
        if total >= enough:
            break
    return total


@inlined_kernel
def _deepest(corners: Floats, edge: int, start: int, end: int) -> int:
    deepest, most = start, -HUGE
    for corner in range(start, end):
        reach = depth(corners, edge, corner, 0.0)
        if reach > most:
            deepest, most = corner, reach
    return deepest


@inlined_kernel
def _better_edge(
    corners: Floats, first: Indices, owner: int, facing: int, gap: float, least: float, best: int
) -> tuple[float, int]:
    """The edge of `owner` with the least penalty, if that is below `least`; else `best` again."""
    start, end = first[facing], first[facing + 1]
    witness = start  # on a curve, one corner near the contact rules out most edges
    for edge in range(first[owner], first[owner + 1]):
        if edge != best and max(depth(corners, edge, witness, gap), 0.0) ** 2 < least:
            if end - start > tuning.FEW_CORNERS:
                witness = _deepest(corners, edge, start, end)
            total = _edge_penalty(corners, edge, start, end, gap, least)
            if total < least:
                least, best = total, edge
    return least, best


@inlined_kernel
def pair_penalty(
    corners: Floats, first: Indices, one: int, two: int, gap: float, hint: int
) -> tuple[float, int]:
    """The penalty of two pieces and the edge that gives it. `hint` is the edge to try first."""
    owner, facing = (one, two) if hint < first[one + 1] else (two, one)
    least, best = _edge_penalty(corners, hint, first[facing], first[facing + 1], gap, HUGE), hint
    if first[one + 1] - first[one] > 1:  # a wall has no other edge, and no corners
        if least > 0:
            least, best = _better_edge(corners, first, owner, facing, gap, least, best)
        if least > 0:
            least, best = _better_edge(corners, first, facing, owner, gap, least, best)
    return least, best


@inner_kernel
def facing_corners(corners: Floats, first: Indices, one: int, two: int, edge: int) -> tuple[float, int, int]:
    """The distance between two pieces and the corners that give it; zero unless it is from corner to corner.

    One of those corners is then an end of the edge that best parts the pieces.
    """
    owner, facing = (one, two) if edge < first[one + 1] else (two, one)
    least, a, b = HUGE, 0, 0
    for step in range(2):
        end = edge + step if edge + step < first[owner + 1] else first[owner]
        for k in range(first[facing] + 0, first[facing + 1] + 0):  # the sums make the indices signed
            squared = (corners[k, X] - corners[end, X]) ** 2 + (corners[k, Y] - corners[end, Y]) ** 2
            if squared < least:
                least, a, b = squared, end, k
    for piece, tip, far in ((owner, a, b), (facing, b, a)):
        dx, dy = corners[far, X] - corners[tip, X], corners[far, Y] - corners[tip, Y]
        for k in range(first[piece], first[piece + 1]):
            if (corners[k, X] - corners[tip, X]) * dx + (corners[k, Y] - corners[tip, Y]) * dy > 0:
                return 0.0, a, b
    return (math.sqrt(least), a, b) if owner == one else (math.sqrt(least), b, a)


@inlined_kernel
def pose(arrays: KernelArrays, item: int, x: float, y: float, angle: float) -> None:
    """Put an item's corners and edges in place."""
    shape, corners = arrays.shape, arrays.corners
    start = arrays.first[arrays.still] + item * len(shape)
    cosine, sine = math.cos(angle), math.sin(angle)
    for k in range(len(shape)):
        normal_x = cosine * shape[k, NORMAL_X] - sine * shape[k, NORMAL_Y]
        normal_y = sine * shape[k, NORMAL_X] + cosine * shape[k, NORMAL_Y]
        corners[start + k, X] = x + cosine * shape[k, X] - sine * shape[k, Y]
        corners[start + k, Y] = y + sine * shape[k, X] + cosine * shape[k, Y]
        corners[start + k, NORMAL_X] = normal_x
        corners[start + k, NORMAL_Y] = normal_y
        corners[start + k, OFFSET] = shape[k, OFFSET] + normal_x * x + normal_y * y


@inlined_kernel
def box(arrays: KernelArrays, item: int) -> None:
    """Find the bounding box of each piece of an item that has been posed."""
    corners, boxes = arrays.corners, arrays.boxes
    for piece in range(arrays.still + item * arrays.per_item, arrays.still + (item + 1) * arrays.per_item):
        left, bottom, right, top = HUGE, HUGE, -HUGE, -HUGE
        for k in range(arrays.first[piece], arrays.first[piece + 1]):
            left, right = min(left, corners[k, X]), max(right, corners[k, X])
            bottom, top = min(bottom, corners[k, Y]), max(top, corners[k, Y])
        boxes[piece, 0], boxes[piece, 1], boxes[piece, 2], boxes[piece, 3] = left, bottom, right, top


@inlined_kernel
def _piece_box(boxes: Floats, piece: int) -> Box:
    return boxes[piece, 0], boxes[piece, 1], boxes[piece, 2], boxes[piece, 3]


@inlined_kernel
def _extent(arrays: KernelArrays, item: int) -> Box:
    """The bounding box of a boxed item."""
    left, bottom, right, top = HUGE, HUGE, -HUGE, -HUGE
    for piece in range(arrays.still + item * arrays.per_item, arrays.still + (item + 1) * arrays.per_item):
        x0, y0, x1, y1 = _piece_box(arrays.boxes, piece)
        left, bottom, right, top = min(left, x0), min(bottom, y0), max(right, x1), max(top, y1)
    return left, bottom, right, top


@inlined_kernel
def _reaches(arrays: KernelArrays, other: int, extent: Box, skin: float) -> bool:
    """Whether a wall or a piece may come within its gap and `skin` of a box."""
    left, bottom, right, top = extent
    boxes, corners = arrays.boxes, arrays.corners
    if other < arrays.walls:
        normal_x, normal_y = corners[other, NORMAL_X], corners[other, NORMAL_Y]
        nearest = min(normal_x * left, normal_x * right) + min(normal_y * bottom, normal_y * top)
        return bool(nearest - corners[other, OFFSET] < boxes[other, GAP] + skin)
    x0, y0, x1, y1 = _piece_box(boxes, other)
    return bool(max(x0 - right, left - x1, y0 - top, bottom - y1) < boxes[other, GAP] + skin)


@inlined_kernel
def _push(
    layout: Floats, gradient: Floats, item: int, x: float, y: float, along_x: float, along_y: float
) -> None:
    if item >= 0:
        gradient[item, 0] += along_x
        gradient[item, 1] += along_y
        gradient[item, 2] += (x - layout[item, 0]) * along_y - (y - layout[item, 1]) * along_x


@inlined_kernel
def _list_near(arrays: KernelArrays, start: int, end: int, owner: int, item: int) -> None:
    """List the pairs of an item's pieces with those from `start` to `end`, which belong to `owner`."""
    corners, first, boxes = arrays.corners, arrays.first, arrays.boxes
    pairs, tally = arrays.pairs, arrays.tally
    own, extent = arrays.still + item * arrays.per_item, _extent(arrays, item)
    for other in range(start, end):
        for piece in range(
            own, own + arrays.per_item if _reaches(arrays, other, extent, tuning.NEIGHBOUR_SKIN) else own
        ):
            if _reaches(arrays, other, _piece_box(boxes, piece), tuning.NEIGHBOUR_SKIN) and tally[
                PAIRS
            ] < len(pairs):
                value, edge = pair_penalty(
                    corners, first, other, piece, boxes[other, GAP] + tuning.NEIGHBOUR_SKIN, first[other]
                )
                row = pairs[tally[PAIRS]]
                row[0], row[1], row[2], row[3], row[4] = other, piece, owner, item, edge
                tally[PAIRS] += value > 0


@inner_kernel
def _list_pairs(arrays: KernelArrays, layout: Floats) -> None:
    """Draw up the near pairs of pieces. Items find each other through a grid, hashed into a short table."""
    heads, successors, boxes = arrays.grid[0], arrays.grid[1], arrays.boxes
    cell = 2 * arrays.radius + boxes[arrays.still, GAP] + tuning.NEIGHBOUR_SKIN
    stride = max(3, int(math.sqrt(len(heads))))
    slots = len(heads) if len(heads) >= 9 else 1
    arrays.tally[PAIRS] = 0
    for slot in range(slots):
        heads[slot] = -1
    for item in range(len(layout)):
        box(arrays, item)
        for column in range(3):
            arrays.listed_at[item, column] = layout[item, column]
        _list_near(arrays, 0, arrays.still, item, item)
        home = int(layout[item, 0] // cell) * stride + int(layout[item, 1] // cell)
        for around in range(min(9, slots)):
            owner = heads[(home + (around // 3 - 1) * stride + around % 3 - 1) % slots]
            while owner >= 0:
                dx, dy = layout[owner, 0] - layout[item, 0], layout[owner, 1] - layout[item, 1]
                if dx**2 + dy**2 < cell**2:
                    start = arrays.still + owner * arrays.per_item
                    _list_near(arrays, start, start + arrays.per_item, owner, item)
                owner = successors[owner]
        successors[item], heads[home % slots] = heads[home % slots], item
    arrays.tally[WORK] += (
        2 * arrays.tally[PAIRS] * len(arrays.shape) // arrays.per_item
        + len(layout) * arrays.per_item * arrays.still // 4
    )


@inner_kernel
def _pose_all(arrays: KernelArrays, layout: Floats) -> None:
    moved, listed = 0.0, arrays.listed_at
    for item in range(len(layout)):
        x, y, angle = layout[item, 0], layout[item, 1], layout[item, 2]
        pose(arrays, item, x, y, angle)
        slid = math.sqrt((x - listed[item, 0]) ** 2 + (y - listed[item, 1]) ** 2)
        moved = max(moved, slid + arrays.radius * abs(angle - listed[item, 2]))
    if moved > tuning.NEIGHBOUR_SKIN / 2:
        _list_pairs(arrays, layout)


@inlined_kernel
def _repel(arrays: KernelArrays, layout: Floats, gradient: Floats, row: int, value: float) -> float:
    """Add the gradient of a listed pair whose edge has this penalty. Gives its true penalty."""
    corners, first, pairs = arrays.corners, arrays.first, arrays.pairs
    one, two, edge = pairs[row, 0], pairs[row, 1], pairs[row, 4]
    gap, item = arrays.boxes[one, GAP], pairs[row, 3] + 0  # the sum makes it signed
    owner = pairs[row, 2] + 0 if one >= arrays.still else -1
    if value < 4 * gap**2 and one >= arrays.walls:
        apart, a, b = facing_corners(corners, first, one, two, edge)
        if apart > 0:  # a gap is a true distance, so it is round at the corners
            short = max(gap - apart, 0.0)
            force = 2 * short / apart
            along_x = force * (corners[b, X] - corners[a, X])
            along_y = force * (corners[b, Y] - corners[a, Y])
            _push(layout, gradient, owner, corners[a, X], corners[a, Y], along_x, along_y)
            _push(layout, gradient, item, corners[b, X], corners[b, Y], -along_x, -along_y)
            return float(short**2)
    facing, pusher, pushed = (two, owner, item) if edge < first[one + 1] else (one, item, owner)
    for k in range(first[facing], first[facing + 1]):
        force = 2 * depth(corners, edge, k, gap)
        if force > 0:
            along_x, along_y = force * corners[edge, NORMAL_X], force * corners[edge, NORMAL_Y]
            _push(layout, gradient, pusher, corners[k, X], corners[k, Y], along_x, along_y)
            _push(layout, gradient, pushed, corners[k, X], corners[k, Y], -along_x, -along_y)
    return value


@inner_kernel
def penalty(arrays: KernelArrays, layout: Floats, gradient: Floats) -> float:
    """The penalty of a layout. Fills in its gradient, and each item's share."""
    corners, first, pairs = arrays.corners, arrays.first, arrays.pairs
    shares, tally = arrays.shares, arrays.tally
    _pose_all(arrays, layout)
    for item in range(len(layout)):
        gradient[item, 0] = gradient[item, 1] = gradient[item, 2] = shares[item] = 0.0
    total = 0.0
    for row in range(tally[PAIRS]):
        one, two = pairs[row, 0], pairs[row, 1]
        value, pairs[row, 4] = pair_penalty(corners, first, one, two, arrays.boxes[one, GAP], pairs[row, 4])
        if value > 0:
            value = _repel(arrays, layout, gradient, row, value)
            total += value
            shares[pairs[row, 2]] += value / 2
            shares[pairs[row, 3]] += value / 2
    tally[SWEEPS] += 1
    corners_each = len(arrays.shape) // arrays.per_item
    tally[WORK] += tally[PAIRS] * max(1, corners_each // 3) + len(layout) * (3 + len(arrays.shape) // 8)
    return total


@inner_kernel
def item_penalty(arrays: KernelArrays, item: int, enough: float) -> float:
    """How badly one posed item overlaps the rest, given up once that passes `enough`."""
    corners, first, boxes = arrays.corners, arrays.first, arrays.boxes
    box(arrays, item)
    own, extent = arrays.still + item * arrays.per_item, _extent(arrays, item)
    total = 0.0
    for other in range(len(boxes)):
        if not _reaches(arrays, other, extent, 0.0) or own <= other < own + arrays.per_item:
            continue
        for piece in range(own, own + arrays.per_item):
            if _reaches(arrays, other, _piece_box(boxes, piece), 0.0):
                one, two = min(other, piece), max(other, piece)
                value, _ = pair_penalty(corners, first, one, two, boxes[other, GAP], first[one])
                total += value + tuning.SHALLOW_DEPTH * math.sqrt(value)
        if total >= enough:
            break
    arrays.tally[WORK] += 2 * len(arrays.shape) + len(boxes) // 10
    return total
