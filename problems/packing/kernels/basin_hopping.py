"""The local step, compiled: basin hopping.

It is many descents by L-BFGS on the overlap penalty, each after a move that perturbs the layout.
"""

import math

from designopt.model.arrays import Floats, Ints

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
from ...cutting.kernels.random_numbers import random_index, uniform
from . import tuning
from .penalty import HUGE, WORK, KernelArrays, box, item_penalty, penalty, pose

SOLVED = 1e-18  # depths below 1e-9 of the item's size: well within what counts as touching

Place = tuple[float, float, float, float]  # x, y, angle, and the penalty there

MEASURE, INSERT, HOP = range(3)  # jobs; INSERT moves the last item into a void


@inlined_kernel
def copy(target: Floats, source: Floats) -> None:
    for item in range(len(source)):
        for column in range(3):
            target[item, column] = source[item, column]


@inner_kernel
def minimize_penalty(arrays: KernelArrays, layout: Floats, rows: Floats, cube: Floats, rival: float) -> float:
    """Move a layout downhill, until it is solved, stalls, or has no hope of a penalty below `rival`.

    `rows` and `cube` are the same scratch memory, as vectors and as layouts.
    """
    count, size = len(layout), 3 * len(layout)
    trial = cube[TRIAL, :count]
    for k in range(size):
        rows[SCALES, k] = arrays.turning if k % 3 == 2 else 1.0
    value = earlier = penalty(arrays, layout, cube[GRADIENT])
    oldest = newest = 0
    stretch = 0.1
    for step in range(1, tuning.MOST_STEPS + 1):
        if value < SOLVED:
            break
        lbfgs.find_direction(rows, size, oldest, newest, stretch)
        slope, longest = lbfgs.dot(rows, GRADIENT, DIRECTION, size), 1e-30
        for k in range(size):
            longest = max(longest, abs(rows[DIRECTION, k]))
        length, reached = min(1.0, tuning.LONGEST_MOVE / longest), value
        for _ in range(6 if slope < 0 else 0):
            for item in range(count):
                for column in range(3):
                    trial[item, column] = layout[item, column] + length * cube[DIRECTION, item, column]
            reached = penalty(arrays, trial, cube[TRIAL_GRADIENT])
            if reached <= value + 1e-4 * length * slope:
                break
            length = lbfgs.shortened_step(length, slope, reached - value)
        if not reached < value:
            if oldest == newest:
                break
            oldest, stretch = newest, 0.1
            continue
        copy(layout, trial)
        value = reached
        oldest = max(oldest, newest + 1 - MEMORY)
        learnt = lbfgs.remember_step(rows, size, newest, length)
        if learnt > 0:
            stretch, newest = learnt, newest + 1
        if step % tuning.STALL_STEPS == 0:
            gain, earlier = earlier - value, value
            if gain < tuning.STALL_GAIN * value or tuning.CATCH_UP_GAINS * gain < value - rival:
                break
    return value


@inlined_kernel
def _spread(state: Ints) -> float:
    """A number between -1 and 1."""
    return 2 * uniform(state) - 1


@inner_kernel
def _crowded_item(arrays: KernelArrays) -> int:
    """An item chosen in proportion to its share of the penalty."""
    total, chosen = 0.0, 0
    for item in range(len(arrays.shares)):
        total += arrays.shares[item]
        if uniform(arrays.tally) * total < arrays.shares[item]:
            chosen = item
    return chosen


@inlined_kernel
def _any_angle(arrays: KernelArrays, layout: Floats, angles: Floats) -> float:
    """A listed angle; with free rotation, also a quarter turn from another item's, or any at all."""
    choice = uniform(arrays.tally)
    if arrays.turning == 0 or choice < 0.3:
        return float(angles[random_index(arrays.tally, len(angles))])
    if choice < 0.6:
        return float(
            layout[random_index(arrays.tally, len(layout)), 2] + random_index(arrays.tally, 4) * math.pi / 2
        )
    return math.pi * _spread(arrays.tally)


@inner_kernel
def _put(arrays: KernelArrays, layout: Floats, item: int, x: float, y: float, angle: float) -> None:
    layout[item, 0], layout[item, 1], layout[item, 2] = x, y, angle
    pose(arrays, item, x, y, angle)
    box(arrays, item)


@inner_kernel
def _eased(arrays: KernelArrays, item: int, x: float, y: float, angle: float, value: float) -> Place:
    """Feel about a place for a better one, in ever shorter steps."""
    stride = 0.3
    while stride > 0.02 and value > 0:
        new_x, new_y = x + stride * _spread(arrays.tally), y + stride * _spread(arrays.tally)
        new_angle = angle + stride * _spread(arrays.tally) / arrays.radius if arrays.turning else angle
        pose(arrays, item, new_x, new_y, new_angle)
        reached = item_penalty(arrays, item, value)
        if reached < value:
            x, y, angle, value = new_x, new_y, new_angle, reached
        else:
            stride *= 0.8
    return x, y, angle, value


@inner_kernel
def relocate(
    arrays: KernelArrays, layout: Floats, item: int, angles: Floats, spots: Floats, batches: int
) -> None:
    """Move an item to the emptiest void that sampling finds, other than its own place.

    Every item must be posed and boxed.
    """
    state = arrays.tally
    old_x, old_y, old_angle = layout[item, 0], layout[item, 1], layout[item, 2]
    chosen = (old_x, old_y, old_angle, HUGE)
    for batch in range(batches):
        best = (old_x, old_y, old_angle, HUGE)
        for _ in range(tuning.PLACES_IN_A_BATCH):
            if batch == 1:  # close by
                x, y = old_x + arrays.radius * _spread(state), old_y + arrays.radius * _spread(state)
            else:
                spot = random_index(state, len(spots))
                x, y = spots[spot, 0], spots[spot, 1]
            angle = _any_angle(arrays, layout, angles)
            pose(arrays, item, x, y, angle)
            value = item_penalty(arrays, item, best[3])
            if value < best[3]:
                best = (x, y, angle, value)
        best = _eased(arrays, item, best[0], best[1], best[2], best[3])
        moved = abs(best[0] - old_x) + abs(best[1] - old_y) + abs(best[2] - old_angle)
        if best[3] < chosen[3] and moved > 0.3:
            chosen = best
    _put(arrays, layout, item, chosen[0], chosen[1], chosen[2])


@inner_kernel
def _shake(arrays: KernelArrays, layout: Floats, x: float, y: float, reach: float, strength: float) -> None:
    """Jolt every item within reach of a point."""
    for item in range(len(layout)):
        if (layout[item, 0] - x) ** 2 + (layout[item, 1] - y) ** 2 <= reach**2:
            layout[item, 0] += strength * _spread(arrays.tally)
            layout[item, 1] += strength * _spread(arrays.tally)
            if arrays.turning:
                layout[item, 2] += strength * _spread(arrays.tally) / arrays.radius


@inner_kernel
def _swirl(layout: Floats, x: float, y: float, reach: float, angle: float) -> None:
    """Turn the items within reach of a point about it, as one body."""
    cosine, sine = math.cos(angle), math.sin(angle)
    for item in range(len(layout)):
        dx, dy = layout[item, 0] - x, layout[item, 1] - y
        if dx**2 + dy**2 <= reach**2:
            layout[item, 0], layout[item, 1] = x + cosine * dx - sine * dy, y + sine * dx + cosine * dy
            layout[item, 2] += angle


@inner_kernel
def perturb_layout(arrays: KernelArrays, layout: Floats, angles: Floats, spots: Floats) -> None:
    """Make one of the moves above, most often at a crowded item."""
    state = arrays.tally
    item = _crowded_item(arrays) if uniform(state) < 0.7 else random_index(state, len(layout))
    x, y, move = layout[item, 0], layout[item, 1], uniform(state)
    if move < (0.25 if arrays.turning else 0.8):
        relocate(arrays, layout, item, angles, spots, 2)
    elif move < 0.5 or not arrays.turning:
        if not arrays.turning:
            layout[item, 2] = _any_angle(arrays, layout, angles)
        reach = arrays.radius * (1.5 + 2.5 * uniform(state))
        _shake(arrays, layout, x, y, reach, 0.25 + 0.55 * uniform(state))
    elif move < 0.75:
        _shake(arrays, layout, x, y, 1e9, 0.1 + 0.3 * uniform(state))
    else:
        reach = arrays.radius * (1 + 2 * uniform(state))
        _swirl(layout, x + _spread(state) / 2, y + _spread(state) / 2, reach, math.pi * _spread(state))


@inner_kernel
def _survey(arrays: KernelArrays, layout: Floats, cube: Floats) -> float:
    """Pose and box every item, and give the penalty."""
    value = penalty(arrays, layout, cube[GRADIENT])
    for item in range(len(layout)):
        box(arrays, item)
    return value


@entry_kernel
def improve(
    arrays: KernelArrays,
    layout: Floats,
    rows: Floats,
    cube: Floats,
    angles: Floats,
    spots: Floats,
    job: int,
    work: int,
) -> float:
    """Do one job on a layout, in place, and give the least penalty that it saw.

    Hopping goes on until this much work is done, so with none it is a single descent. The jobs share one
    entry, since each entry is compiled with its own copy of everything that it calls.
    """
    count = len(layout)
    current, candidate = cube[CURRENT, :count], cube[CANDIDATE, :count]
    arrays.tally[WORK] = 0
    least = held = _survey(arrays, layout, cube)
    if job == INSERT:
        relocate(arrays, layout, count - 1, angles, spots, tuning.INSERTION_BATCHES)
    copy(candidate, layout)
    rival = HUGE
    while job == HOP and least >= SOLVED:
        reached = minimize_penalty(arrays, candidate, rows, cube, rival)
        if reached < least:
            least = reached
            copy(layout, candidate)
        if arrays.tally[WORK] >= work:
            break
        if reached < rival:
            held = reached
            copy(current, candidate)
        copy(candidate, current)
        _survey(arrays, candidate, cube)
        perturb_layout(arrays, candidate, angles, spots)
        rival = held * (1 - tuning.TEMPERATURE * math.log(1 - uniform(arrays.tally)))
    return least
