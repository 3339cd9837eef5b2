"""The least overlap within a window, found sixteen places at a time. Its neighbours have been gathered."""

from ...cutting.kernels.compiling import inlined_kernel, inner_kernel
from ...cutting.kernels.random_numbers import random_index, uniform
from . import arrays as at
from .arrays import HUGE, Box, ZoneArrays
from .lanes import below, greater, lane, least_lane, lesser, load_lanes, lowest_bit, spread
from .zones import weighted_overlap

Spot = tuple[float, float, float]  # overlap, and x and y from the corner of the window

GRID, GRID_REACH = 0, 0.375  # the pattern that covers a tile, and how far it reaches, in tiles
SHRINK_AFTER_GAIN, SHRINK_AFTER_MISS = 0.9, 0.25
COARSE, FINE = 0.04, 0.003  # how closely a place is found, in sizes of the part
# A place is refined further only if its overlap is below so many times the rival's.
WORTH_A_LOOK, WORTH_REFINING = 4.0, 1.3
BLUR = 1e-4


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
            radius *= 0.95 if slant else SHRINK_AFTER_GAIN
        else:
            radius *= 0.5 if slant else SHRINK_AFTER_MISS
        spot = found
    return spot


@inlined_kernel
def scan(zones: ZoneArrays, window: Box, tile: float, size: float, rival: float) -> Spot:
    """Try a grid over the window, and refine the best places of its three best tiles."""
    length, width = window[2] - window[0], window[3] - window[1]
    columns, rows = int(length / tile) + 1, int(width / tile) + 1
    left = (length - (columns - 1) * tile) / 2 + (uniform(zones.tally) - 0.5) * tile / 4
    bottom = (width - (rows - 1) * tile) / 2 + (uniform(zones.tally) - 0.5) * tile / 4
    first = second = third = best = (min(HUGE, WORTH_A_LOOK * rival), -1.0, -1.0)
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
            found = refine(zones, window, spot, 0.15 * tile, COARSE * size, 0.0)
            best = found if found[0] < best[0] else best
    if best[0] < WORTH_REFINING * rival:
        return refine(zones, window, best, COARSE * size, FINE * size, 0.0)
    return HUGE, 0.0, 0.0
