"""The local step, compiled: many short descents, each after a move that unsettles the layout."""

import math

from designopt.arrays import Floats

from .compiling import entry, inner
from .descent import CANDIDATE, CURRENT, GRADIENT, SOLVED, copy, descend
from .field import GAP, MOST_WEIGHTS, PAIRS, WORK, Field
from .moves import any_angle, crowded_item, pick, put, relocate, shake, spread, swirl, uniform
from .penalty import HUGE, box, item_penalty, pair_penalty, penalty

MEASURE, INSERT, DESCEND, HOP, GUIDE = range(5)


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
def _unsettle(field: Field, layout: Floats, angles: Floats, spots: Floats, o) -> None:
    state = field.tally
    item = crowded_item(field) if uniform(state) < 0.7 else pick(state, len(layout))
    x, y, move = layout[item, 0], layout[item, 1], uniform(state)
    if move < (o[0] if field.turning else o[1]):
        relocate(field, layout, item, angles, spots, HUGE, int(o[2]), int(o[3]))
    elif move < 0.5 or not field.turning:
        layout[item, 2] = layout[item, 2] if field.turning else any_angle(field, layout, angles)
        shake(field, layout, x, y, field.radius * (1.5 + 2.5 * uniform(state)), 0.25 + 0.55 * uniform(state))
    elif move < 0.75:
        shake(field, layout, x, y, 1e9, 0.1 + 0.3 * uniform(state))
    else:
        reach = field.radius * (1 + 2 * uniform(state))
        swirl(layout, x + spread(state) / 2, y + spread(state) / 2, reach, math.pi * spread(state))


@inner
def _reweigh(field: Field, up, down) -> None:
    """Overlaps that persist weigh ever more, and the others fade (guided local search)."""
    weights, pairs = field.weights, field.pairs
    worst = SOLVED
    for item in range(len(field.shares)):
        worst = max(worst, field.shares[item])
    for row in range(field.tally[PAIRS]):
        one, two = pairs[row, 0], pairs[row, 1]
        value, _ = pair_penalty(field.corners, field.first, one, two, field.boxes[one, GAP], pairs[row, 4])
        owner, item = pairs[row, 2] % MOST_WEIGHTS, pairs[row, 3] % MOST_WEIGHTS
        weights[owner, item] *= 1 + up * min(1.0, math.sqrt(value / worst))
        weights[item, owner] = weights[owner, item]
    for owner in range(len(weights)):
        for item in range(len(weights)):
            weights[owner, item] = min(1e4, max(1.0, weights[owner, item] * down))


@entry
def improve(
    field: Field, layout: Floats, rows: Floats, cube: Floats, angles: Floats, spots: Floats, job: int, work: int, o
) -> float:
    """Do one job on a layout, in place, for about this much work. Gives the penalty that is left."""
    state, count = field.tally, len(layout)
    current, candidate = cube[CURRENT, :count], cube[CANDIDATE, :count]
    state[WORK] = 0
    least = value = _survey(field, layout, cube)
    if job == MEASURE:
        return least
    if job == INSERT:
        relocate(field, layout, work, angles, spots, HUGE, int(o[4]), int(o[3]))
        return least
    copy(current, layout)
    copy(candidate, layout)
    rival = HUGE
    while least >= SOLVED:
        if job == GUIDE:
            descend(field, candidate, rows, cube, HUGE, int(o[6]), o[7])
            reached = _survey(field, candidate, cube)
        else:
            reached = descend(field, candidate, rows, cube, rival, 300, 3e-3)
        if reached < least:
            least = reached
            copy(layout, candidate)
        if state[WORK] >= work or job == DESCEND:
            break
        if job == GUIDE:
            _reweigh(field, o[8], o[9])
            for _ in range(int(o[10])):
                item = crowded_item(field)
                relocate(field, candidate, item, angles, spots, item_penalty(field, item, HUGE), int(o[11]), int(o[3]))
        else:
            if reached < rival:
                value = reached
                copy(current, candidate)
            copy(candidate, current)
            _survey(field, candidate, cube)
            _unsettle(field, candidate, angles, spots, o)
            rival = value * (1 - o[5] * math.log(1e-12 + uniform(state)))
    return least
