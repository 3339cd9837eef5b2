"""One whole design for each panel, near a neutral axis and inertia that the programme has found good.

This is a knapsack with two sums to meet, and is searched by a beam, one panel at a time. A partial choice
is ranked by the greatest of the lower bounds that a star of prices gives for its completions.
"""

from collections.abc import Sequence

import numpy as np

from designopt.model.arrays import Floats, Ints

from ..analysis.hull_girder import AreaMoments, HullGirder
from ..model.geometry import SectionLines
from .candidates import PanelDesigns
from .shortlist import GirderPrices

WIDTH = 200
MOST_VERIFIED = 3000
LEEWAY = 2e-4  # of the depth, by which the neutral axis may miss
# Changes in the worth of steel at the deck and at the keel, as shares of its cost.
_TURNS = np.exp(2j * np.pi * np.arange(8) / 8)
STAR = np.append(0, np.outer([0.02, 0.1, 0.5], _TURNS))


def complete(
    lists: Sequence[PanelDesigns],
    lines: SectionLines,
    target: HullGirder,
    prices: GirderPrices,
    ceiling: float,
) -> list[int] | None:
    """The position in each list of the cheapest choice found that passes, if that is below `ceiling`."""
    height, depth = float(target.neutral_axis), lines.depth
    unit = sum(float(one.cost.mean()) for one in lists) / target.area
    _, first, second = np.transpose([prices.changed(one.real, one.imag, depth) for one in unit * STAR])
    # Each list's net costs at every price, above the least: (prices, designs).
    nets = [
        one.cost
        - np.outer(first, one.moments.first_about(height))
        - np.outer(second, one.moments.second_about(height))
        for one in lists
    ]
    least = (
        second * target.inertia
        - np.abs(first) * target.area * LEEWAY * depth
        + sum(net.min(axis=1) for net in nets)
    )
    extras = [net - net.min(axis=1, keepdims=True) for net in nets]
    hopeful = [np.flatnonzero((least[:, None] + extra).max(axis=0) < ceiling) for extra in extras]
    order = np.argsort(
        [np.ptp(one.cost[own]) if len(own) else 0 for one, own in zip(lists, hopeful, strict=True)],
        kind="stable",
    )
    bounds, chosen = least[:, None], np.empty((1, 0), np.intp)
    for panel in order.tolist():
        own = hopeful[panel]
        extra = extras[panel][:, own]
        ranks = np.full((bounds.shape[1], len(own)), -np.inf)
        for so_far, more in zip(bounds, extra, strict=True):
            np.maximum(ranks, so_far[:, None] + more, out=ranks)
        rows, columns = np.divmod(
            _lowest(ranks.ravel(), ceiling, MOST_VERIFIED if panel == order[-1] else WIDTH), max(len(own), 1)
        )
        if not len(rows):
            return None
        bounds, chosen = bounds[:, rows] + extra[:, columns], np.column_stack([chosen[rows], own[columns]])
    return _cheapest_passing(lists, lines, chosen[:, np.argsort(order)], ceiling)


def _lowest(ranks: Floats, ceiling: float, count: int) -> Ints:
    below = np.flatnonzero(ranks < ceiling)
    return below if len(below) <= count else below[np.argpartition(ranks[below], count)[:count]]


def _cheapest_passing(
    lists: Sequence[PanelDesigns], lines: SectionLines, chosen: Ints, ceiling: float
) -> list[int] | None:
    _, cost, low, high, *moments = np.stack(
        [one.some(own) for one, own in zip(lists, chosen.T, strict=True)], axis=-1
    )
    lower, higher = HullGirder.of(AreaMoments(*moments)).levers(lines)
    totals = np.where(((low <= lower) & (higher <= high)).all(axis=1), cost.sum(axis=1), np.inf)
    return chosen[totals.argmin()].tolist() if totals.min() < ceiling else None
