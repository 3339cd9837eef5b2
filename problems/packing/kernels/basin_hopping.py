"""The local step, compiled: basin hopping, or many descents, each after a move that perturbs the layout."""

import math

from designopt.model.arrays import Floats

from ...cutting.kernels.compiling import entry_kernel, inner_kernel
from ...cutting.kernels.lbfgs import CANDIDATE, CURRENT, GRADIENT
from ...cutting.kernels.random_numbers import uniform
from .arrays import WORK, KernelArrays
from .descent import SOLVED, copy, minimize_penalty
from .moves import perturb_layout, relocate
from .pairs import HUGE
from .penalty import box, penalty

MEASURE, INSERT, HOP = range(3)  # jobs; INSERT moves the last item into a void
TEMPERATURE = 0.05  # the share by which a hop that is kept may typically raise the penalty
INSERTION_BATCHES = 6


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
        relocate(arrays, layout, count - 1, angles, spots, INSERTION_BATCHES)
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
        rival = held * (1 - TEMPERATURE * math.log(1 - uniform(arrays.tally)))
    return least
