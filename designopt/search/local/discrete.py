"""Descent over stepped and listed variables, by combining the moves that a separable model favours."""

import numpy as np

from ...model.arrays import Floats
from ..context import SearchContext
from .moves import Moves, best_combination, neighbourhood_moves, promising_exchanges
from .point import Point, better
from .scaling import Scaling
from .sqp import descend

BATCH = 8
ROUGHLY = 0.25  # the last digits would be lost again with the next step of a discrete variable
PATIENCE = 3  # neighbourhoods that bring nothing better
MOST_MILP_VARIABLES = 12  # discrete ones; with more, one MILP can take seconds


def descend_discrete(search: SearchContext, start: Point) -> Point:
    """The best allowed design reached from `start`.

    The walk may pass through designs that are cheaper but slightly infeasible, since stock optima lie
    scattered along the limits with no feasible path between them.
    """
    centre = best = _optimize_continuous(search, start)
    idle = 0
    while idle < PATIENCE and not centre.failed:
        search.run.end_iteration()
        before = best
        moves, probed = neighbourhood_moves(search, centre)
        if not len(moves.columns):
            break
        tried = _try_combinations(search, moves, better(best, probed))
        best = better(better(best, probed), tried or best)
        if best is not before and not np.array_equal(_entries(search, best), _entries(search, before)):
            centre = best = _optimize_continuous(search, best)
            idle = 0
        elif tried is None:
            break
        else:
            centre, idle = tried, idle + 1
    if best.is_limited or best.cost > search.cost_to_beat:
        return best
    return _optimize_continuous(search, best, 0.0)


def _try_combinations(search: SearchContext, moves: Moves, best: Point) -> Point | None:
    """Analyse the most promising new designs; give the best of them."""
    space, rng = search.space, search.rng
    least_gain = 1e-6 * float(np.abs(moves.costs).max())
    saving = -np.inf if best.violation else moves.centre.cost - best.cost + least_gain
    mixed = (space.span[~space.discrete] > 0).any()
    designs = promising_exchanges(moves, saving, rng, 12 * BATCH)
    # Only the MILP lets continuous variables make up for a discrete step by just the right amount.
    exactly = mixed and space.discrete.sum() <= MOST_MILP_VARIABLES
    if exactly and (combination := best_combination(moves, space, saving)) is not None:
        designs = np.vstack([combination, designs])
    if mixed:
        designs = designs[(designs[:, space.discrete] != _entries(search, best)).any(axis=1)]
    designs = designs[~search.cache.knows(designs)][
        : BATCH if not mixed else 1 if best.is_limited else BATCH // 2
    ]
    if not len(designs):
        return None
    return _optimize_continuous(search, Point.best(designs, search.scores(designs)))


def _optimize_continuous(search: SearchContext, point: Point, enough: float = ROUGHLY) -> Point:
    """Optimize the continuous variables, if there are any, with the discrete ones held.

    Clear of the limits, it ends once a step adds less than the share `enough` to the gain so far.
    """
    free = search.space.continuous
    if not free.any():
        return point
    costs = [point.cost]

    def has_slowed(iterate: Point) -> bool:
        costs.append(iterate.cost)
        clear = len(costs) > 2 and not (point.violation or iterate.is_limited)
        return clear and 0 <= costs[-2] - costs[-1] < enough * (costs[0] - costs[-1])

    return better(point, descend(Scaling(search, point.design, free), search.cost_to_beat, has_slowed).point)


def _entries(search: SearchContext, point: Point) -> Floats:
    return np.compress(search.space.discrete, point.design)
