"""The part and place that share most edge with what lies on a sheet, meeting it corner to corner."""

import math

from designopt.model.arrays import Floats, Ints

from ...cutting.kernels.compiling import entry_kernel, inlined_kernel, inner_kernel
from ...cutting.kernels.random_numbers import uniform
from . import arrays as at
from . import tuning
from .arrays import NORMAL_X, NORMAL_Y, POSE, SHEET, LayoutArrays, PoseArrays, X, Y, ZoneArrays
from .lanes import LANES, Singles, below, load_lanes, lowest_bit, spread
from .moves import put, room
from .zones import gather, weighted_overlap

TOUCH = 1e-6
END_X, END_Y = 4, 5  # further columns of an edge, after those of its corner


@inlined_kernel
def _note_edge(edges: Floats, row: int, x: float, y: float, end_x: float, end_y: float) -> None:
    length = math.hypot(end_x - x, end_y - y)
    edges[row, X], edges[row, Y], edges[row, END_X], edges[row, END_Y] = x, y, end_x, end_y
    edges[row, NORMAL_X], edges[row, NORMAL_Y] = (end_y - y) / length, (x - end_x) / length


@inner_kernel
def _list_edges(poses: PoseArrays, state: LayoutArrays, edges: Floats) -> int:
    """The walls, and the edges of all that is placed, each facing the free side."""
    box, corners, count = state.sheets[at.TARGET, 0], poses.corners, 4
    for wall in range(4):
        after = (wall + 1) % 4
        _note_edge(
            edges,
            wall,
            box[2 * (wall // 2)],
            box[1 + 2 * (0 < wall < 3)],
            box[2 * (after // 2)],
            box[1 + 2 * (0 < after < 3)],
        )
    for body in range(len(state.layout)):
        x, y, pose = state.layout[body, X], state.layout[body, Y], int(state.layout[body, POSE])
        for piece in range(
            poses.spans[pose, 0], poses.spans[pose, 1] if state.layout[body, SHEET] >= 0 else 0
        ):
            first, end = poses.pieces[piece, 0], poses.pieces[piece, 1]
            for k in range(first, min(end, first + len(edges) - count)):
                after = k + 1 if k + 1 < end else first
                _note_edge(
                    edges,
                    count,
                    x + corners[k, X],
                    y + corners[k, Y],
                    x + corners[after, X],
                    y + corners[after, Y],
                )
                count += 1
    return count


@inner_kernel
def _shared_edge(poses: PoseArrays, edges: Floats, count: int, pose: int, x: float, y: float) -> float:
    corners, total = poses.corners, 0.0
    for piece in range(poses.spans[pose, 0], poses.spans[pose, 1]):
        first, end = poses.pieces[piece, 0], poses.pieces[piece, 1]
        for k in range(first, end):
            after = k + 1 if k + 1 < end else first
            normal_x = corners[k, NORMAL_X]
            normal_y = corners[k, NORMAL_Y]
            length = normal_x * (corners[after, Y] - corners[k, Y]) - normal_y * (
                corners[after, X] - corners[k, X]
            )
            for edge in range(count):
                dx, dy = edges[edge, X] - x - corners[k, X], edges[edge, Y] - y - corners[k, Y]
                facing = normal_x * edges[edge, NORMAL_X] + normal_y * edges[edge, NORMAL_Y] < TOUCH**2 - 1
                if facing and abs(normal_x * dx + normal_y * dy) < TOUCH:
                    high = normal_x * dy - normal_y * dx
                    low = (
                        high
                        + normal_x * (edges[edge, END_Y] - edges[edge, Y])
                        - normal_y * (edges[edge, END_X] - edges[edge, X])
                    )
                    worth = tuning.SLANTED_EDGE_WEIGHT if abs(normal_x * normal_y) > TOUCH else 1.0
                    worth *= tuning.WHOLE_EDGE_WEIGHT if abs(low) + abs(high - length) < TOUCH else 1.0
                    total += worth * max(min(high, length) - max(low, 0.0), 0.0)
    return total


@entry_kernel
def abut(
    poses: PoseArrays,
    zones: ZoneArrays,
    state: LayoutArrays,
    scratch: Floats,
    parts: Ints,
    edges: Floats,
    places: Floats,
    lanes: Singles,
) -> int:
    """Place the best of these parts on the first sheet, and give it; or -1 where none has a place."""
    count, corners = _list_edges(poses, state, edges), poses.corners
    best = (0.0, -1, 0, 0.0, 0.0)
    for part in parts:
        own = poses.draws[poses.shapes[part], 0]
        for pose in range(poses.spans[own, 2], poses.spans[own, 2] + poses.spans[own, 3]):
            box, found = room(poses, state, zones, pose, 0), 0
            for k in range(poses.pieces[poses.spans[pose, 0], 0], poses.pieces[poses.spans[pose, 1] - 1, 1]):
                for edge in range(count):
                    x, y = edges[edge, X] - corners[k, X], edges[edge, Y] - corners[k, Y]
                    if max(box[0] - x, x - box[2], box[1] - y, y - box[3]) < TOUCH and found < len(places):
                        places[found, X], places[found, Y] = x, y
                        lanes[X, found], lanes[Y, found], found = x - box[0], y - box[1], found + 1
            zones.tally[at.WORK] += 1 + count // 4
            if found:
                gather(poses, zones, state, scratch, part, pose, box)
            whole = (-1.0, -1.0, box[2] - box[0] + 1, box[3] - box[1] + 1)
            for first in range(0, found, LANES):
                overlaps = weighted_overlap(
                    zones, load_lanes(lanes, X, first), load_lanes(lanes, Y, first), whole, 1e-20
                )
                clear = below(overlaps, spread(1e-20)) & ((1 << min(found - first, LANES)) - 1)
                while clear:
                    place, clear = places[first + lowest_bit(clear)], clear & (clear - 1)
                    shared = _shared_edge(poses, edges, count, pose, place[X], place[Y])
                    shared *= 1 + tuning.TILING_NOISE * uniform(zones.tally)
                    zones.tally[at.WORK] += 1 + count // 4
                    if shared > best[0]:
                        best = (shared, part + 0, pose + 0, place[X], place[Y])
    if best[1] >= 0:
        put(poses, state, best[1], best[3], best[4], best[2], 0)
    return best[1]
