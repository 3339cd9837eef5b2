"""The overlap penalty and its gradient, compiled.

Two convex pieces are apart when some edge of one has every corner of the other beyond it. Their penalty is
the least, over those edges, of the summed squared depths of the corners that are not.
"""

import math

import numpy as np

from designopt.arrays import Floats

from .compiling import inner
from .field import (
    BOTTOM,
    GAP,
    LEFT,
    MOST_WEIGHTS,
    NORMAL_X,
    NORMAL_Y,
    OFFSET,
    PAIRS,
    RIGHT,
    SWEEPS,
    TOP,
    WORK,
    Field,
    Indices,
    X,
    Y,
)

SKIN = 0.2  # item sizes: pairs this near are listed, so the list holds until an item has moved half as far
HUGE = 1e300


@inner
def pose(field: Field, item: int, x: float, y: float, angle: float) -> None:
    """Put an item's corners and edges in place."""
    shape, corners = field.shape, field.corners
    start = field.first[field.still] + item * len(shape)
    cosine, sine = math.cos(angle), math.sin(angle)
    for k in range(len(shape)):
        normal_x = cosine * shape[k, NORMAL_X] - sine * shape[k, NORMAL_Y]
        normal_y = sine * shape[k, NORMAL_X] + cosine * shape[k, NORMAL_Y]
        corners[start + k, X] = x + cosine * shape[k, X] - sine * shape[k, Y]
        corners[start + k, Y] = y + sine * shape[k, X] + cosine * shape[k, Y]
        corners[start + k, NORMAL_X] = normal_x
        corners[start + k, NORMAL_Y] = normal_y
        corners[start + k, OFFSET] = shape[k, OFFSET] + normal_x * x + normal_y * y


@inner
def box(field: Field, item: int) -> None:
    """Find the bounding box of each piece of an item that has been posed."""
    corners, boxes = field.corners, field.boxes
    for piece in range(field.still + item * field.per_item, field.still + (item + 1) * field.per_item):
        left, bottom, right, top = HUGE, HUGE, -HUGE, -HUGE
        for k in range(field.first[piece], field.first[piece + 1]):
            left, right = min(left, corners[k, X]), max(right, corners[k, X])
            bottom, top = min(bottom, corners[k, Y]), max(top, corners[k, Y])
        boxes[piece, LEFT], boxes[piece, BOTTOM], boxes[piece, RIGHT], boxes[piece, TOP] = left, bottom, right, top


@inner
def near(boxes: Floats, other: int, piece: int, skin: float) -> bool:
    reach = boxes[other, GAP] + skin
    across = max(boxes[other, LEFT] - boxes[piece, RIGHT], boxes[piece, LEFT] - boxes[other, RIGHT])
    up = max(boxes[other, BOTTOM] - boxes[piece, TOP], boxes[piece, BOTTOM] - boxes[other, TOP])
    return bool(max(across, up) < reach)


@inner
def depth(corners: Floats, edge: int, corner: int, gap: float) -> float:
    height = corners[edge, NORMAL_X] * corners[corner, X] + corners[edge, NORMAL_Y] * corners[corner, Y]
    return float(corners[edge, OFFSET] + gap - height)


@inner
def edge_penalty(corners: Floats, edge: int, start: int, end: int, gap: float) -> float:
    total = 0.0
    for corner in range(start, end):
        total += max(depth(corners, edge, corner, gap), 0.0) ** 2
    return total


@inner
def pair_penalty(corners: Floats, first: Indices, one: int, two: int, gap: float, hint: int) -> tuple[float, int]:
    """The penalty of two pieces and the edge that gives it. `hint` is the edge to try first."""
    facing = two if hint < first[one + 1] else one
    least, best = edge_penalty(corners, hint, first[facing], first[facing + 1], gap), hint
    if least == 0 or first[one + 1] - first[one] == 1:
        return least, best
    for owner, facing in ((one, two), (two, one)):
        for edge in range(first[owner], first[owner + 1]):
            if edge == hint:
                continue
            total = 0.0
            for corner in range(first[facing], first[facing + 1]):
                total += max(depth(corners, edge, corner, gap), 0.0) ** 2
                if total >= least:
                    break
            if total < least:
                least, best = total, edge
                if least == 0:
                    return least, best
    return least, best


@inner
def _facing_corners(corners: Floats, first: Indices, one: int, two: int) -> tuple[float, int, int]:
    """The distance between two pieces and the corners that give it, where it is from corner to corner."""
    least, a, b = HUGE, first[one], first[two]
    for i in range(first[one], first[one + 1]):
        for j in range(first[two], first[two + 1]):
            squared = (corners[j, X] - corners[i, X]) ** 2 + (corners[j, Y] - corners[i, Y]) ** 2
            if squared < least:
                least, a, b = squared, i, j
    for piece, tip, far in ((one, a, b), (two, b, a)):
        dx, dy = corners[far, X] - corners[tip, X], corners[far, Y] - corners[tip, Y]
        for k in range(first[piece], first[piece + 1]):
            if (corners[k, X] - corners[tip, X]) * dx + (corners[k, Y] - corners[tip, Y]) * dy > 0:
                return 0.0, a, b
    return math.sqrt(least), a, b


@inner
def _push(layout: Floats, gradient: Floats, item: int, x: float, y: float, along_x: float, along_y: float) -> None:
    if item >= 0:
        gradient[item, 0] += along_x
        gradient[item, 1] += along_y
        gradient[item, 2] += (x - layout[item, 0]) * along_y - (y - layout[item, 1]) * along_x


@inner
def _list_pair(field: Field, one: int, two: int, owner: int, item: int) -> None:
    row, pairs = field.tally[PAIRS], field.pairs
    value, edge = pair_penalty(field.corners, field.first, one, two, field.boxes[one, GAP] + SKIN, field.first[one])
    if value > 0 and row < len(pairs):
        pairs[row, 0], pairs[row, 1], pairs[row, 2], pairs[row, 3], pairs[row, 4] = one, two, owner, item, edge
        field.tally[PAIRS] += 1


@inner
def _list_pairs(field: Field, layout: Floats) -> None:
    """Draw up the near pairs of pieces. Items find each other through a grid, hashed into a short table."""
    heads, successors, boxes = field.grid[0], field.grid[1], field.boxes
    cell = 2 * field.radius + boxes[field.still, GAP] + SKIN
    stride = max(3, int(math.sqrt(len(heads))))
    slots = len(heads) if len(heads) >= 9 else 1
    field.tally[PAIRS] = 0
    for slot in range(slots):
        heads[slot] = -1
    for item in range(len(layout)):
        box(field, item)
        for column in range(3):
            field.listed_at[item, column] = layout[item, column]
        own = field.still + item * field.per_item
        for piece in range(own, own + field.per_item):
            for other in range(field.still):
                if other < field.walls or near(boxes, other, piece, SKIN):
                    _list_pair(field, other, piece, item, item)
        home = int(layout[item, 0] // cell) * stride + int(layout[item, 1] // cell)
        for around in range(min(9, slots)):
            owner = heads[(home + (around // 3 - 1) * stride + around % 3 - 1) % slots]
            while owner >= 0:
                start = field.still + owner * field.per_item
                for other in range(start, start + field.per_item):
                    for piece in range(own, own + field.per_item):
                        if near(boxes, other, piece, SKIN):
                            _list_pair(field, other, piece, owner, item)
                owner = successors[owner]
        successors[item], heads[home % slots] = heads[home % slots], item
    field.tally[WORK] += 8 * field.tally[PAIRS] + len(layout) * field.per_item * field.still // 4


@inner
def _pose_all(field: Field, layout: Floats) -> None:
    moved, listed = 0.0, field.listed_at
    for item in range(len(layout)):
        x, y, angle = layout[item, 0], layout[item, 1], layout[item, 2]
        pose(field, item, x, y, angle)
        slid = math.sqrt((x - listed[item, 0]) ** 2 + (y - listed[item, 1]) ** 2)
        moved = max(moved, slid + field.radius * abs(angle - listed[item, 2]))
    if moved > SKIN / 2:
        _list_pairs(field, layout)


@inner
def penalty(field: Field, layout: Floats, gradient: Floats) -> float:
    """The weighted penalty of a layout. Fills in its gradient, and each item's share."""
    corners, first, pairs, shares = field.corners, field.first, field.pairs, field.shares
    _pose_all(field, layout)
    for item in range(len(layout)):
        gradient[item, 0] = gradient[item, 1] = gradient[item, 2] = shares[item] = 0.0
    total = 0.0
    for row in range(field.tally[PAIRS]):
        one, two = pairs[row, 0], pairs[row, 1]
        gap = field.boxes[one, GAP]
        value, edge = pair_penalty(corners, first, one, two, gap, pairs[row, 4])
        pairs[row, 4] = edge
        if value == 0:
            continue
        other, item = np.intp(pairs[row, 2]), np.intp(pairs[row, 3])
        owner = other if other != item else -1
        weight = field.weights[other % MOST_WEIGHTS, item % MOST_WEIGHTS]
        apart, a, b = 0.0, one, two
        if value < 4 * gap**2 and one >= field.walls:
            apart, a, b = _facing_corners(corners, first, one, two)
        if apart > 0:  # a gap is a true distance, so it is round at the corners
            value = max(gap - apart, 0.0) ** 2
            force = 2 * weight * max(gap - apart, 0.0) / apart
            along_x, along_y = force * (corners[b, X] - corners[a, X]), force * (corners[b, Y] - corners[a, Y])
            _push(layout, gradient, owner, corners[a, X], corners[a, Y], along_x, along_y)
            _push(layout, gradient, item, corners[b, X], corners[b, Y], -along_x, -along_y)
        else:
            facing, pusher, pushed = (two, owner, item) if edge < first[one + 1] else (one, item, owner)
            for k in range(first[facing], first[facing + 1]):
                force = 2 * weight * depth(corners, edge, k, gap)
                if force > 0:
                    along_x, along_y = force * corners[edge, NORMAL_X], force * corners[edge, NORMAL_Y]
                    _push(layout, gradient, pusher, corners[k, X], corners[k, Y], along_x, along_y)
                    _push(layout, gradient, pushed, corners[k, X], corners[k, Y], -along_x, -along_y)
        total += weight * value
        shares[item] += value / 2
        shares[other] += value / 2
    field.tally[SWEEPS] += 1
    field.tally[WORK] += field.tally[PAIRS] * (1 + len(field.shape) // (4 * field.per_item)) // 2 + 4 * len(layout)
    return total


@inner
def item_penalty(field: Field, item: int, enough: float) -> float:
    """The weighted penalty of one posed item among the rest, given up once it passes `enough`."""
    corners, first, boxes = field.corners, field.first, field.boxes
    box(field, item)
    own = field.still + item * field.per_item
    total = 0.0
    for other in range(len(boxes)):
        if own <= other < own + field.per_item:
            continue
        for piece in range(own, own + field.per_item):
            if other < field.walls or near(boxes, other, piece, 0.0):
                owner = item if other < field.still else (other - field.still) // field.per_item
                weight = field.weights[owner % MOST_WEIGHTS, item % MOST_WEIGHTS]
                one, two = min(other, piece), max(other, piece)
                total += weight * pair_penalty(corners, first, one, two, boxes[other, GAP], first[one])[0]
        if total >= enough:
            break
    field.tally[WORK] += 8 + field.per_item * (8 + len(boxes) // 8)
    return total
