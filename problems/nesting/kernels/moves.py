"""The search for one part's place, with all others standing still. It tries sixteen places at a time."""

import math

from designopt.model.arrays import Floats, Ints

from ...cutting.kernels.compiling import entry_kernel, inlined_kernel, inner_kernel
from ...cutting.kernels.random_numbers import random_index, uniform
from . import arrays as at
from . import tuning
from .arrays import HUGE, NORMAL_X, NORMAL_Y, POSE, SHEET, Box, LayoutArrays, PoseArrays, X, Y, ZoneArrays
from .lanes import LANES, Singles, below, greater, lane, least_lane, lesser, load_lanes, lowest_bit, spread
from .zones import gather, overlap_with, pair_scale, weighted_overlap

Spot = tuple[float, float, float]  # overlap, and x and y from the corner of the window

GRID = 0  # the pattern that covers a tile
GRID_REACH = 0.375  # how far it reaches, in tiles
BLUR = 1e-4  # more than single precision can move a place

TOUCH = 1e-6
END_X, END_Y = 4, 5  # further columns of an edge, after those of its corner


@inner_kernel
def probe(zones: ZoneArrays, window: Box, pattern: int, spot: Spot, radius: float, slant: float) -> Spot:
    """The best of sixteen places about a spot, if that is better than the spot.

    With a `slant`, the best is the one of least x + slant × y among those that are clear.
    """
    value, x, y = spot
    length, width, zero = window[2] - window[0], window[3] - window[1], spread(0.0)
    xs = spread(x) + spread(radius) * load_lanes(zones.patterns, 2 * pattern, 0)
    ys = spread(y) + spread(radius) * load_lanes(zones.patterns, 2 * pattern + 1, 0)
    xs, ys = lesser(greater(xs, zero), spread(length)), lesser(greater(ys, zero), spread(width))
    left, bottom = min(x - radius, length) - BLUR, min(y - radius, width) - BLUR
    box = left, bottom, max(x + radius, 0.0) + BLUR, max(y + radius, 0.0) + BLUR
    values = weighted_overlap(zones, xs, ys, box, 1e-20 if slant else value)
    if slant:
        values = values * spread(1e20) + xs + spread(slant) * ys
    zones.tally[at.WORK] += 2
    if not below(values, spread(value)):
        return spot
    least = least_lane(values)
    best = lowest_bit(~below(spread(least), values))
    return least, lane(xs, best), lane(ys, best)


@inner_kernel
def refine(zones: ZoneArrays, window: Box, spot: Spot, radius: float, finest: float, slant: float) -> Spot:
    """Pattern search from a spot, in ever smaller stars."""
    stars = len(zones.patterns) // 2 - 1
    while radius > finest and spot[0] > 0:
        found = probe(zones, window, 1 + random_index(zones.tally, stars), spot, radius, slant)
        if abs(found[1] - spot[1]) + abs(found[2] - spot[2]) > 0.7 * radius:
            radius *= 0.95 if slant else tuning.SHRINK_AFTER_GAIN
        else:
            radius *= 0.5 if slant else tuning.SHRINK_AFTER_MISS
        spot = found
    return spot


@inlined_kernel
def scan(zones: ZoneArrays, window: Box, tile: float, size: float, rival: float) -> Spot:
    """Try a grid over the window, and refine the best places of its three best tiles."""
    length, width = window[2] - window[0], window[3] - window[1]
    columns, rows = int(length / tile) + 1, int(width / tile) + 1
    left = (length - (columns - 1) * tile) / 2 + (uniform(zones.tally) - 0.5) * tile / 4
    bottom = (width - (rows - 1) * tile) / 2 + (uniform(zones.tally) - 0.5) * tile / 4
    first = second = third = best = (min(HUGE, tuning.COARSE_CUTOFF * rival), -1.0, -1.0)
    for cell in range(columns * rows):
        centre = (third[0], left + cell // rows * tile, bottom + cell % rows * tile)
        found = probe(zones, window, GRID + 0, centre, GRID_REACH * tile, 0.0)
        if found[0] < first[0]:
            first, second, third = found, first, second
        elif found[0] < second[0]:
            second, third = found, second
        elif found[0] < third[0]:
            third = found
    for spot in (first, second, third):
        if spot[1] >= 0:
            found = refine(zones, window, spot, 0.15 * tile, tuning.COARSE * size, 0.0)
            best = found if found[0] < best[0] else best
    if best[0] < tuning.FINE_CUTOFF * rival:
        return refine(zones, window, best, tuning.COARSE * size, tuning.FINE * size, 0.0)
    return HUGE, 0.0, 0.0


@inlined_kernel
def room(poses: PoseArrays, state: LayoutArrays, zones: ZoneArrays, pose: int, sheet: int) -> Box:
    """Where a pose keeps within a sheet's box. Its left is beyond its right where it does not fit."""
    own, walls = poses.poses[pose], state.sheets[at.TARGET, sheet]
    left, bottom, right, top = walls[0] - own[0], walls[1] - own[1], walls[2] - own[2], walls[3] - own[3]
    if min(right - left, top - bottom) < -zones.gauges[at.TOUCHING]:
        return HUGE, HUGE, -HUGE, -HUGE
    return left, bottom, max(left, right), max(bottom, top)


@inlined_kernel
def put(poses: PoseArrays, state: LayoutArrays, body: int, x: float, y: float, pose: int, sheet: int) -> None:
    layout = state.layout
    layout[body, X], layout[body, Y], layout[body, POSE], layout[body, SHEET] = x, y, pose, sheet
    for side in range(4):
        reach = poses.poses[pose, at.REACH + side] + (y if side % 2 else x)
        state.boxes[side, body] = reach if sheet >= 0 else -HUGE


@inlined_kernel
def _window_about(box: Box, x: float, y: float, length: float, width: float) -> Box:
    """The part of a box about a point, shifted to lie within it."""
    left = max(box[0], min(x - length / 2, box[2] - length))
    bottom = max(box[1], min(y - width / 2, box[3] - width))
    return left, bottom, min(box[2], left + length), min(box[3], bottom + width)


@inlined_kernel
def move(poses: PoseArrays, zones: ZoneArrays, state: LayoutArrays, scratch: Floats, part: int) -> bool:
    """Take a part to the least weighted overlap found: close by, and at times in another pose and window.

    Gives whether it has a place within some sheet's box.
    """
    layout, tally = state.layout, zones.tally
    x, y, pose, sheet = layout[part, X], layout[part, Y], int(layout[part, POSE]), int(layout[part, SHEET])
    size, first, count = poses.poses[pose, at.SIZE], poses.spans[pose, 2], poses.spans[pose, 3]
    least = HUGE
    for trial in range(2 if count > tuning.FEW_POSES else 1):
        turned = (
            first
            + (pose - first + trial * (2 * random_index(tally, 2) - 1) * (1 + random_index(tally, 3))) % count
        )
        box = room(poses, state, zones, turned, sheet)
        if box[0] <= box[2] and least > 0:
            window = _window_about(box, x, y, size, size)
            gather(poses, zones, state, scratch, part, turned, window)
            spot = probe(zones, window, GRID + 0, (HUGE, x - window[0], y - window[1]), 0.0, 0.0)
            spot = refine(
                zones,
                window,
                spot,
                tuning.FIRST_RADIUS * size * (0.3 + uniform(tally)),
                tuning.FINE * size,
                0.0,
            )
            if spot[0] < least:
                least, x, y, pose = spot[0], window[0] + spot[1], window[1] + spot[2], turned
    tile, due = tuning.TILE * size, least > 0 and uniform(tally) < tuning.JUMP_CHANCE
    for _ in range(tuning.MOST_TRIALS):
        if not due and least < HUGE:
            break
        turned = poses.draws[poses.shapes[part], random_index(tally, poses.draws.shape[1])] + 0
        close = uniform(tally) < tuning.CLOSE_SHARE
        other = sheet if close else random_index(tally, state.sheets.shape[1])
        box = room(poses, state, zones, turned, other)
        if box[0] <= box[2]:
            area, due = (tuning.CLOSE_TILES if close else tuning.JUMP_TILES) * tile * tile, False
            width = min(box[3] - box[1], max(math.sqrt(area), area / (box[2] - box[0] + tile)))
            about_x = x if close else box[0] + uniform(tally) * (box[2] - box[0])
            about_y = y if close else box[1] + uniform(tally) * (box[3] - box[1])
            window = _window_about(box, about_x, about_y, area / (width + tile / 2), width)
            gather(poses, zones, state, scratch, part, turned, window)
            spot = scan(zones, window, tile, size, least)
            if spot[0] < least:
                least, x, y, pose, sheet = spot[0], window[0] + spot[1], window[1] + spot[2], turned, other
    put(poses, state, part, x, y, pose, sheet)
    if 0 < least < HUGE:
        gather(poses, zones, state, scratch, part, pose, (x, y, x, y))
        _note_collisions(poses, zones, state, part)
    return least < HUGE


@inlined_kernel
def _note_collisions(poses: PoseArrays, zones: ZoneArrays, state: LayoutArrays, part: int) -> None:
    layout, tally = state.layout, zones.tally
    for neighbour in range(tally[at.NEIGHBOURS]):
        overlap = lane(overlap_with(zones, neighbour, spread(0.0), spread(0.0), (0.0, 0.0, 0.0, 0.0)), 0)
        if overlap > 0 and tally[at.COLLISIONS] < len(state.collisions):
            row, body = state.collisions[tally[at.COLLISIONS]], zones.near_zones[neighbour, 2]
            overlap *= pair_scale(poses.poses, int(layout[part, POSE]), int(layout[body, POSE]))
            row[0], row[1], row[2] = part, body, overlap
            tally[at.COLLISIONS] += 1


@inner_kernel
def drop(
    poses: PoseArrays,
    zones: ZoneArrays,
    state: LayoutArrays,
    scratch: Floats,
    part: int,
    start: float,
    axis: int,
) -> bool:
    """Put a part where it is clear and reaches least far along the first sheet, looking from `start` onward.

    The sheet fills from the left along axis 0, and from the bottom along 1. Gives whether there was a place.
    """
    draws, table = poses.draws[poses.shapes[part]], poses.poses
    slant, least = 1 / tuning.SLANT if axis else tuning.SLANT, HUGE
    for trial in range(min(poses.spans[draws[0], 3], tuning.FEW_POSES)):
        pose = draws[trial] + 0
        box, size = room(poses, state, zones, pose, 0), table[pose, at.SIZE]
        tile, found = max(size, 0.25), False
        along, end = max(box[axis], min(start, box[2 + axis])), box[2 + axis]
        while not found and along <= end and along - 2 * tile < least:
            low, high = max(box[axis], along - 1.5 * tile), min(end, along + 1.5 * tile)
            window = (box[0], low, box[2], high) if axis else (low, box[1], high, box[3])
            gather(poses, zones, state, scratch, part, pose, window)
            for row in range(int((box[3 - axis] - box[1 - axis]) / tile + 1.625)):
                ahead, across = along - low + GRID_REACH * tile, (row + GRID_REACH) * tile
                spot = (HUGE, across, ahead) if axis else (HUGE, ahead, across)
                spot = probe(zones, window, GRID + 0, spot, GRID_REACH * tile, 0.0)
                spot = refine(zones, window, spot, 0.2 * tile, tuning.COARSE * size / 2, 0.0)
                if spot[0] < tuning.NEARLY_CLEAR * table[pose, at.OVERLAP_SCALE]:
                    spot = refine(zones, window, spot, tuning.COARSE * size, 1e-5, 0.0)
                if spot[0] > 0:
                    continue
                spot = (1e-9 + spot[1] + slant * spot[2], spot[1], spot[2])
                spot = refine(zones, window, spot, tile / 2, 1e-5, slant)
                x, y, found = min(window[0] + spot[1], window[2]), min(window[1] + spot[2], window[3]), True
                reach = (y + tuning.SLANT * x if axis else x + tuning.SLANT * y) + table[pose, 2 + axis] / 2
                if reach < least:
                    least = reach
                    put(poses, state, part, x, y, pose, 0)
                if spot[1 + axis] == 0 and low == box[axis]:
                    break
            along = along + tile if along == end else min(along + tile, end)
    return least < HUGE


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
    """Place the part that shares most edge with what lies on the first sheet, meeting it corner to corner.

    Gives which of these parts that is, or -1 where none has a place.
    """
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
