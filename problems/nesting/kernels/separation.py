"""Guided local search: move each part that overlaps, then weigh the pairs that still do more heavily.

The scheme is that of Umetani and others (2009) and of Gardeyn and Wauters's sparrow (2025). Here a layout
with little overlap left is also relaxed as a whole, which ends it long before single moves would.
"""

from designopt.model.arrays import Floats

from ...cutting.kernels.compiling import entry_kernel, inlined_kernel, inner_kernel
from ...cutting.kernels.random_numbers import random_index
from . import arrays as at
from . import tuning
from .arrays import HUGE, POSE, SHEET, DescentArrays, LayoutArrays, PoseArrays, X, Y, ZoneArrays
from .descent import relax
from .moves import drop, move, put

BOX, SEPARATE, RELAX, DROP = range(4)  # jobs
CLEAR, PAUSED, STALLED = 0.0, 1.0, 2.0  # how a separation ends
QUEUE, MOVED_AT = range(2)  # rows of the turns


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
