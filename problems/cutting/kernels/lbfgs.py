"""The steps of L-BFGS, compiled (Nocedal and Wright, Numerical Optimization, algorithm 7.4)."""

from designopt.model.arrays import Floats

from .compiling import inlined_kernel, inner_kernel

MEMORY = 6  # steps that are remembered
# Rows of the scratch array, each as long as a layout. The last holds the scalars of the recursion.
GRADIENT, TRIAL, TRIAL_GRADIENT, DIRECTION, SCALES, CURRENT, CANDIDATE, STEPS = range(8)
CHANGES = STEPS + MEMORY
SCALARS = CHANGES + MEMORY
SCRATCH_ROWS = SCALARS + 1


@inlined_kernel
def dot(rows: Floats, one: int, two: int, size: int) -> float:
    total = 0.0
    for k in range(size):
        total += rows[one, k] * rows[two, k]
    return total


@inlined_kernel
def _add(rows: Floats, target: int, factor: float, source: int, size: int) -> None:
    into, values = rows[target], rows[source]
    for k in range(size):
        into[k] += factor * values[k]


@inner_kernel
def find_direction(rows: Floats, size: int, oldest: int, newest: int, stretch: float) -> None:
    """The two-loop recursion, over the remembered steps."""
    for k in range(size):
        rows[DIRECTION, k] = -rows[GRADIENT, k]
    for age in range(newest - 1, oldest - 1, -1):
        slot = age % MEMORY
        rows[SCALARS, MEMORY + slot] = rows[SCALARS, slot] * dot(rows, STEPS + slot, DIRECTION, size)
        _add(rows, DIRECTION, -rows[SCALARS, MEMORY + slot], CHANGES + slot, size)
    for k in range(size):
        rows[DIRECTION, k] *= stretch * rows[SCALES, k]
    for age in range(oldest, newest):
        slot = age % MEMORY
        back = rows[SCALARS, slot] * dot(rows, CHANGES + slot, DIRECTION, size)
        _add(rows, DIRECTION, rows[SCALARS, MEMORY + slot] - back, STEPS + slot, size)


@inlined_kernel
def shortened_step(length: float, slope: float, rise: float) -> float:
    """The next step of a line search: to the least of a parabola, within bounds."""
    return length * max(0.1, min(0.5, -slope * length / (2 * (rise - slope * length))))


@inlined_kernel
def remember_step(rows: Floats, size: int, newest: int, length: float) -> float:
    """Take the trial's gradient for the current one. Gives the new stretch, or 0 where the step is no use."""
    slot, curvature, change = newest % MEMORY, 0.0, 0.0
    for k in range(size):
        rows[STEPS + slot, k] = length * rows[DIRECTION, k]
        rows[CHANGES + slot, k] = rows[TRIAL_GRADIENT, k] - rows[GRADIENT, k]
        rows[GRADIENT, k] = rows[TRIAL_GRADIENT, k]
        curvature += rows[STEPS + slot, k] * rows[CHANGES + slot, k]
        change += rows[CHANGES + slot, k] ** 2 * rows[SCALES, k]
    if not (curvature > 1e-6 * change and change > 0):
        return 0.0
    rows[SCALARS, slot] = 1 / curvature
    return curvature / change
