"""L-BFGS on the overlap penalty, compiled."""

from designopt.model.arrays import Floats

from ...cutting.kernels import lbfgs
from ...cutting.kernels.compiling import inlined_kernel, inner_kernel
from ...cutting.kernels.lbfgs import DIRECTION, GRADIENT, MEMORY, SCALES, TRIAL, TRIAL_GRADIENT
from .arrays import KernelArrays
from .penalty import penalty

SOLVED = 1e-18  # depths below 1e-9 of the item's size: well within what counts as touching
LONGEST_MOVE = 0.4  # item sizes
MOST_STEPS = 300
PATIENCE, LEAST_GAIN = 6, 0.003  # a descent has stalled when so many steps gain less than this share
HOPE = 8  # it is hopeless when so many such gains would not bring it below its rival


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
    for step in range(1, MOST_STEPS + 1):
        if value < SOLVED:
            break
        lbfgs.find_direction(rows, size, oldest, newest, stretch)
        slope, longest = lbfgs.dot(rows, GRADIENT, DIRECTION, size), 1e-30
        for k in range(size):
            longest = max(longest, abs(rows[DIRECTION, k]))
        length, reached = min(1.0, LONGEST_MOVE / longest), value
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
        if step % PATIENCE == 0:
            gain, earlier = earlier - value, value
            if gain < LEAST_GAIN * value or HOPE * gain < value - rival:
                break
    return value
