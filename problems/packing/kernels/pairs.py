"""The penalty of two convex pieces, compiled.

They are apart when some edge of one has every corner of the other beyond it. Their penalty is the least, over
those edges, of the summed squared depths of the corners that are not.
"""

import math

from designopt.model.arrays import Floats

from ...cutting.kernels.compiling import inlined_kernel, inner_kernel
from .arrays import NORMAL_X, NORMAL_Y, OFFSET, Indices, X, Y

HUGE = 1e300
FEW_CORNERS = 8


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
            if end - start > FEW_CORNERS:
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
