"""The local step, compiled: many short descents, each after a move that unsettles the layout.

Basin hopping keeps a move only if it does about as well, and finds the tight layouts of turning items. Guided
search keeps every move and weighs the overlaps that persist (as in Umetani and others, 2009), and does better
on plates.
"""

import math

from designopt.arrays import Floats

from .compiling import entry, inner
from .descent import CANDIDATE, CURRENT, GRADIENT, SOLVED, copy, descend
from .field import GAP, MOST_WEIGHTS, PAIRS, WORK, Field
from .moves import crowded_item, relocate, uniform, unsettle
from .pairs import HUGE, pair_penalty
from .penalty import box, item_penalty, penalty

MEASURE, INSERT, DESCEND, HOP, GUIDE = range(5)  # jobs; INSERT moves the last item into a void
TEMPERATURE = 0.05  # the share by which a hop that is kept may typically raise the penalty
LONG_DESCENT, SHORT_DESCENT = (300, 0.003), (12, 0.05)  # most steps, and the least gain worth going on for
WEIGHT_RISE, WEIGHT_FADE, HEAVIEST = 1.0, 0.97, 1e6
SWEEPS_PER_DESCENT, MOVES_PER_SWEEP = 2, 3


@inner
def _survey(field: Field, layout: Floats, cube: Floats) -> float:
    """Pose and box every item, and give the unweighted penalty."""
    penalty(field, layout, cube[GRADIENT])
    total = 0.0
    for item in range(len(layout)):
        box(field, item)
        total += field.shares[item]
    return total


@inner
def _reweigh(field: Field) -> None:
    """Overlaps that persist weigh ever more, and the others fade."""
    weights, pairs = field.weights, field.pairs
    worst = SOLVED
    for item in range(len(field.shares)):
        worst = max(worst, field.shares[item])
    for row in range(field.tally[PAIRS]):
        one, two = pairs[row, 0], pairs[row, 1]
        value, _ = pair_penalty(field.corners, field.first, one, two, field.boxes[one, GAP], pairs[row, 4])
        owner, item = pairs[row, 2] % MOST_WEIGHTS, pairs[row, 3] % MOST_WEIGHTS
        weights[owner, item] *= 1 + WEIGHT_RISE * min(1.0, math.sqrt(value / worst))
        weights[item, owner] = weights[owner, item]
    for owner in range(len(weights)):
        for item in range(len(weights)):
            weights[owner, item] = min(HEAVIEST, max(1.0, weights[owner, item] * WEIGHT_FADE))


@inner
def _guide(field: Field, layout: Floats, cube: Floats, angles: Floats, spots: Floats) -> None:
    """Weigh the overlaps of a surveyed layout, and offer the most crowded items a lighter place."""
    for sweep in range(SWEEPS_PER_DESCENT):
        if sweep:
            _survey(field, layout, cube)
        _reweigh(field)
        for _ in range(MOVES_PER_SWEEP):
            item = crowded_item(field)
            field.shares[item] = 0.0
            relocate(field, layout, item, angles, spots, item_penalty(field, item, HUGE), 3)


@entry
def improve(
    field: Field,
    layout: Floats,
    rows: Floats,
    cube: Floats,
    angles: Floats,
    spots: Floats,
    job: int,
    work: int,
) -> float:
    """Do one job on a layout, in place, for about this much work. Gives the least penalty that it saw.

    All jobs share one entry, since each entry is compiled with its own copy of everything that it calls.
    """
    count = len(layout)
    current, candidate = cube[CURRENT, :count], cube[CANDIDATE, :count]
    field.tally[WORK] = 0
    least = held = _survey(field, layout, cube)
    if job == INSERT:
        relocate(field, layout, count - 1, angles, spots, HUGE, 6)
    copy(candidate, layout)
    steps, least_gain = SHORT_DESCENT if job == GUIDE else LONG_DESCENT
    rival = HUGE
    while least >= SOLVED and job >= DESCEND:
        reached = descend(field, candidate, rows, cube, rival, steps, least_gain)
        if job == GUIDE:
            reached = _survey(field, candidate, cube)
        if reached < least:
            least = reached
            copy(layout, candidate)
        if field.tally[WORK] >= work or job == DESCEND:
            break
        if job == GUIDE:
            _guide(field, candidate, cube, angles, spots)
            continue
        if reached < rival:
            held = reached
            copy(current, candidate)
        copy(candidate, current)
        _survey(field, candidate, cube)
        unsettle(field, candidate, angles, spots)
        rival = held * (1 - TEMPERATURE * math.log(1 - uniform(field.tally)))
    return least
