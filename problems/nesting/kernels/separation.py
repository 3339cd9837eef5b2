"""Guided local search: move each part that overlaps, then weigh the pairs that still do more heavily.

The scheme is that of Umetani and others (2009) and of Gardeyn and Wauters's sparrow (2025). Here a layout
with little overlap left is also relaxed as a whole, which ends it long before single moves would.
"""

from designopt.model.arrays import Floats

from ...cutting.kernels import lbfgs
from ...cutting.kernels.compiling import entry_kernel, inlined_kernel, inner_kernel
from ...cutting.kernels.lbfgs import (
    CANDIDATE,
    CURRENT,
    DIRECTION,
    GRADIENT,
    MEMORY,
    SCALES,
    TRIAL,
    TRIAL_GRADIENT,
)
from ...cutting.kernels.random_numbers import random_index
from . import arrays as at
from . import tuning
from .arrays import HUGE, POSE, SHEET, DescentArrays, LayoutArrays, PoseArrays, X, Y, ZoneArrays
from .lanes import LANES, lowest_bit
from .moves import drop, move, put
from .zones import MOST_PLANES, meeting, zone_box, zone_planes

BOX, SEPARATE, RELAX, DROP = range(4)  # jobs
CLEAR, PAUSED, STALLED = 0.0, 1.0, 2.0  # how a separation ends
QUEUE, MOVED_AT = range(2)  # rows of the turns

LISTED = CANDIDATE  # the row of the places for which the contacts were listed


@inlined_kernel
def _sweep(poses: PoseArrays, zones: ZoneArrays, state: LayoutArrays, scratch: Floats) -> float:
    """Move the parts that collided, in random order, and list the collisions left. Gives their sum."""
    turns, collisions, tally, parts = state.turns, state.collisions, zones.tally, len(poses.shapes)
    count = 0
    for part in range(parts):
        if turns[MOVED_AT, part] < 0:
            other = random_index(tally, count + 1)
            turns[QUEUE, count] = turns[QUEUE, other]
            turns[QUEUE, other], count = part, count + 1
        turns[MOVED_AT, part] = 0
    tally[at.COLLISIONS] = 0
    tally[at.SWEEPS] += 1
    tally[at.WORK] += 10 + parts // 8
    for turn in range(count):
        turns[MOVED_AT, turns[QUEUE, turn]] = turn + 1
        if not move(poses, zones, state, scratch, turns[QUEUE, turn] + 0):
            return HUGE
    total, kept = 0.0, 0
    for row in range(tally[at.COLLISIONS]):  # the later of two parts to move knows their overlap
        if turns[MOVED_AT, int(collisions[row, 1])] < turns[MOVED_AT, int(collisions[row, 0])]:
            for column in range(3):
                collisions[kept, column] = collisions[row, column]
            total, kept = total + collisions[row, 2], kept + 1
    tally[at.COLLISIONS] = kept
    return total


@inlined_kernel
def _reweigh(zones: ZoneArrays, state: LayoutArrays, parts: int) -> None:
    weights, weighted, collisions, tally = state.weights, state.weighted, state.collisions, zones.tally
    worst, kept = 0.0, 0
    for row in range(tally[at.WEIGHTED]):
        one, two = weighted[row, 0], weighted[row, 1]
        weights[one, two] = max((1 + weights[one, two]) * tuning.DECAY - 1, 0.0)
        if weights[one, two] > 0:
            weighted[kept, 0], weighted[kept, 1], kept = one, two, kept + 1
    for row in range(tally[at.COLLISIONS]):
        worst = max(worst, collisions[row, 2])
    for row in range(tally[at.COLLISIONS]):
        part, body = int(collisions[row, 0]), int(collisions[row, 1])
        state.turns[MOVED_AT, part] = -1
        state.turns[MOVED_AT, body if body < parts else part] = -1
        one, two = max(part, body), min(part, body)
        if weights[one, two] == 0:
            if kept == len(weighted):
                continue
            weighted[kept, 0], weighted[kept, 1], kept = one, two, kept + 1
        growth = (
            tuning.LEAST_GROWTH + (tuning.MOST_GROWTH - tuning.LEAST_GROWTH) * collisions[row, 2] / worst
        ) / tuning.DECAY
        weights[one, two] = min((1 + weights[one, two]) * growth - 1, 1e12)
    tally[at.WEIGHTED] = kept


@inner_kernel
def _separate(
    poses: PoseArrays, zones: ZoneArrays, state: LayoutArrays, descent: DescentArrays, work: int, sweeps: int
) -> float:
    """Sweep until the relaxed layout is clear, overlap has ceased to fall, or the tally reaches a limit."""
    tally, gauges = zones.tally, zones.gauges
    while tally[at.WORK] < work and tally[at.SWEEPS] < sweeps:
        began = tally[at.WORK]
        overlap = _sweep(poses, zones, state, descent.planes)
        if overlap == HUGE:
            return STALLED
        _reweigh(zones, state, len(poses.shapes))
        tally[at.IDLE] = 0 if overlap < tuning.PROGRESS * gauges[at.LEAST] else tally[at.IDLE] + 1
        if overlap < gauges[at.LEAST]:
            gauges[at.LEAST] = overlap
            for body in range(len(state.layout)):
                for column in range(4):
                    state.saved[body, column] = state.layout[body, column]
        # What counts as promising drifts, so that relaxing takes a set share of the work.
        earned = tally[at.WORK] - began
        gauges[at.CREDIT] = min(gauges[at.CREDIT] + tuning.RELAXING_SHARE * earned, 20.0 * earned)
        if overlap <= gauges[at.PROMISING]:
            began = tally[at.WORK]
            if relax(poses, zones, state, descent, 5 + 20 * (overlap == 0), tuning.RELAXING_GAIN + 0.0) == 0:
                return CLEAR
            gauges[at.CREDIT] -= tally[at.WORK] - began
            gauges[at.PROMISING] *= 0.9 if gauges[at.CREDIT] < 0 else 1.0
        elif gauges[at.CREDIT] > 0:
            gauges[at.PROMISING] = 1.02 * gauges[at.PROMISING] + 0.002 * overlap
        if overlap == 0 or tally[at.IDLE] > tally[at.PATIENCE]:
            return STALLED
    return PAUSED


@entry_kernel
def work_on(
    poses: PoseArrays,
    zones: ZoneArrays,
    state: LayoutArrays,
    descent: DescentArrays,
    job: int,
    first: int,
    second: int,
    amount: float,
) -> float:
    """Do one job. They share an entry, since each is compiled with its own copy of all that it calls."""
    layout = state.layout
    for body in range(len(layout) if job == BOX else 0):
        put(
            poses,
            state,
            body,
            layout[body, X],
            layout[body, Y],
            int(layout[body, POSE]),
            int(layout[body, SHEET]),
        )
    if job == SEPARATE:
        return _separate(poses, zones, state, descent, first, second)
    if job == RELAX:
        return relax(poses, zones, state, descent, first, amount)
    return 1.0 if job == DROP and drop(poses, zones, state, descent.planes, first, amount, second) else 0.0


@inner_kernel
def _list_contacts(poses: PoseArrays, state: LayoutArrays, descent: DescentArrays, row: int) -> int:
    """List the near pairs of pieces, each with the planes that may part it. Gives -1 if they are too many."""
    layout, table, spans, planes, rows = state.layout, poses.poses, poses.spans, descent.planes, descent.rows
    parts, count, end, drift = len(poses.shapes), 0, 0, 0.0
    for k in range(2 * parts):
        rows[LISTED, k] = rows[row, k]
        drift = max(drift, abs(rows[row, k] - layout[k // 2, k % 2]))
    for part in range(parts):
        pose = int(layout[part, POSE])
        x = rows[row, 2 * part]
        y = rows[row, 2 * part + 1]
        pad = tuning.NEIGHBOUR_SKIN + drift
        own = table[pose, at.REACH :]
        reach = x + own[0] - pad, y + own[1] - pad, x + own[2] + pad, y + own[3] + pad
        for first in range(part + 1, len(layout) if layout[part, SHEET] >= 0 else 0, LANES):
            hits = meeting(state.boxes, first, len(layout), reach)
            while hits:
                body, hits = first + lowest_bit(hits), hits & (hits - 1)
                other = int(layout[body, POSE])
                dx = x - (rows[row, 2 * body] if body < parts else layout[body, X])
                dy = y - (rows[row, 2 * body + 1] if body < parts else layout[body, Y])
                for one in range(spans[other, 0], spans[other, 1]):
                    for two in range(spans[pose, 0], spans[pose, 1]):
                        box = zone_box(
                            poses.piece_boxes, one, two, table[other, at.GAP] + tuning.NEIGHBOUR_SKIN
                        )
                        if not (box[0] < dx < box[2] and box[1] < dy < box[3]):
                            continue
                        if count == len(descent.contacts) or end + 2 * MOST_PLANES > len(planes):
                            return -1
                        last = zone_planes(poses, one, two, table[other, at.GAP], planes, end)
                        kept = _keep_nearest(planes, end, last, dx, dy)
                        if kept > end:
                            contact = descent.contacts[count]
                            contact[0], contact[1], contact[2], contact[3] = part, body, end, kept
                            count, end = count + 1, kept
    return count


@inlined_kernel
def _keep_nearest(planes: Floats, first: int, end: int, x: float, y: float) -> int:
    """Keep only the planes that may come to be the nearest to a point, and none if it is well outside."""
    least, kept = HUGE, first
    for plane in range(first, end):
        least = min(least, planes[plane, 2] - planes[plane, 0] * x - planes[plane, 1] * y)
    for plane in range(first, end if least > -tuning.NEIGHBOUR_SKIN else first):
        if planes[plane, 2] - planes[plane, 0] * x - planes[plane, 1] * y < least + 2 * tuning.NEIGHBOUR_SKIN:
            for column in range(3):
                planes[kept, column] = planes[plane, column]
            kept += 1
    return kept


@inner_kernel
def _energy(
    poses: PoseArrays, zones: ZoneArrays, state: LayoutArrays, descent: DescentArrays, row: int, slope: int
) -> float:
    """The summed squares of all depths for the places in one row, with its gradient into another."""
    layout = state.layout
    rows = descent.rows
    planes = descent.planes
    contacts = descent.contacts
    tally = zones.tally
    parts, moved, total = len(poses.shapes), 0.0, 0.0
    for k in range(0, 2 * parts, 2):
        moved = max(
            moved, (rows[row, k] - rows[LISTED, k]) ** 2 + (rows[row, k + 1] - rows[LISTED, k + 1]) ** 2
        )
    if moved > (tuning.NEIGHBOUR_SKIN / 2) ** 2 or tally[at.CONTACTS] < 0:
        tally[at.CONTACTS] = _list_contacts(poses, state, descent, row)
        tally[at.WORK] += 8 * abs(tally[at.CONTACTS]) + parts * (4 + parts // 128)
        if tally[at.CONTACTS] < 0:
            return HUGE
    for part in range(parts):
        pose, sheet = int(layout[part, POSE]), int(layout[part, SHEET])
        for axis in range(2):
            place, walls = rows[row, 2 * part + axis], state.sheets[at.ENOUGH, sheet]
            under = max(walls[axis] - place - poses.poses[pose, axis], 0.0) * (sheet >= 0)
            over = max(place + poses.poses[pose, 2 + axis] - walls[2 + axis], 0.0) * (sheet >= 0)
            rows[slope, 2 * part + axis] = 2 * (over - under)
            total += under * under + over * over
    for contact in range(tally[at.CONTACTS]):
        part, body = contacts[contact, 0], contacts[contact, 1]
        x = rows[row, 2 * part] - (rows[row, 2 * body] if body < parts else layout[body, X])
        y = rows[row, 2 * part + 1] - (rows[row, 2 * body + 1] if body < parts else layout[body, Y])
        depth, nearest = HUGE, 0
        for plane in range(contacts[contact, 2], contacts[contact, 3]):
            height = planes[plane, 2] - planes[plane, 0] * x - planes[plane, 1] * y
            if height < depth:
                depth, nearest = height, plane
        if depth > 0:
            total += depth * depth
            for axis in range(2):
                rows[slope, 2 * part + axis] -= 2 * depth * planes[nearest, axis]
                if body < parts:
                    rows[slope, 2 * body + axis] += 2 * depth * planes[nearest, axis]
    tally[at.WORK] += tally[at.CONTACTS] // 3 + 2 * parts
    return total


@inner_kernel
def relax(
    poses: PoseArrays,
    zones: ZoneArrays,
    state: LayoutArrays,
    descent: DescentArrays,
    patience: int,
    gain: float,
) -> float:
    """Slide the layout into `relaxed`, within the boxes that would be enough, and give the energy left.

    All parts slide at once, in double precision: this is what makes contacts exact.
    It ends at no energy, or when `patience` steps have gained less than the share `gain` of it.
    """
    rows, size, solved = descent.rows, 2 * len(poses.shapes), zones.gauges[at.TOUCHING] ** 2
    for k in range(size):
        rows[CURRENT, k], rows[SCALES, k] = state.layout[k // 2, k % 2], 1.0
    zones.tally[at.CONTACTS] = -1
    value = earlier = _energy(poses, zones, state, descent, CURRENT + 0, GRADIENT + 0)
    oldest = newest = steps = 0
    stretch = 0.2
    while solved < value < HUGE:
        lbfgs.find_direction(rows, size, oldest, newest, stretch)
        slope, longest = lbfgs.dot(rows, GRADIENT, DIRECTION, size), 1e-30
        for k in range(size):
            longest = max(longest, abs(rows[DIRECTION, k]))
        length, reached, steps = min(1.0, tuning.LONGEST_MOVE / longest), value, steps + 1
        for _ in range(6 if slope < 0 else 0):
            for k in range(size):
                rows[TRIAL, k] = rows[CURRENT, k] + length * rows[DIRECTION, k]
            reached = _energy(poses, zones, state, descent, TRIAL + 0, TRIAL_GRADIENT + 0)
            if reached <= value + 1e-4 * length * slope:
                break
            length = lbfgs.shortened_step(length, slope, reached - value)
        if reached < value:
            for k in range(size):
                rows[CURRENT, k] = rows[TRIAL, k]
            value, oldest = reached, max(oldest, newest + 1 - MEMORY)
            learnt = lbfgs.remember_step(rows, size, newest, length)
            if learnt > 0:
                stretch, newest = learnt, newest + 1
        elif oldest == newest:
            break
        else:
            oldest, stretch = newest, 0.2
        if steps % patience == 0:
            if value > (1 - gain) * earlier:
                break
            earlier = value
    for body in range(len(state.layout)):
        for column in range(4):
            moved = column < 2 and 2 * body < size
            descent.relaxed[body, column] = (
                rows[CURRENT, 2 * body + column] if moved else state.layout[body, column]
            )
    return 0.0 if value <= solved else value
