"""The penalty of two convex pieces, compiled.

They are apart when some edge of one has every corner of the other beyond it. Their penalty is the least, over
those edges, of the summed squared depths of the corners that are not.
"""

import math

from designopt.arrays import Floats

from .compiling import inlined, inner
from .field import NORMAL_X, NORMAL_Y, OFFSET, Indices, X, Y

HUGE = 1e300


@inlined
def depth(corners: Floats, edge: int, corner: int, gap: float) -> float:
    height = corners[edge, NORMAL_X] * corners[corner, X] + corners[edge, NORMAL_Y] * corners[corner, Y]
    return float(corners[edge, OFFSET] + gap - height)


@inlined
def _edge_penalty(corners: Floats, edge: int, start: int, end: int, gap: float, enough: float) -> float:
    total = 0.0
    for corner in range(start, end):
        total += max(depth(corners, edge, corner, gap), 0.0) ** 2
        if total >= enough:
            break
    return total


@inlined
def pair_penalty(
    corners: Floats, first: Indices, one: int, two: int, gap: float, hint: int
) -> tuple[float, int]:
    """The penalty of two pieces and the edge that gives it. `hint` is the edge to try first."""
    facing = two if hint < first[one + 1] else one
    least, best = _edge_penalty(corners, hint, first[facing], first[facing + 1], gap, HUGE), hint
    if least == 0 or first[one + 1] - first[one] == 1:  # a wall has no other edge, and no corners
        return least, best
    for owner, facing in ((one, two), (two, one)):
        for edge in range(first[owner], first[owner + 1]):
            if edge == hint:
                continue
            total = _edge_penalty(corners, edge, first[facing], first[facing + 1], gap, least)
            if total < least:
                least, best = total, edge
                if least == 0:
                    return least, best
    return least, best


@inner
def facing_corners(corners: Floats, first: Indices, one: int, two: int) -> tuple[float, int, int]:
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
