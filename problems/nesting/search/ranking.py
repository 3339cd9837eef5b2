"""Which of two drafts is the better, and which sheet goes last."""

from collections.abc import Sequence

import numpy as np

from designopt.model.arrays import Floats

from .drafts import Draft
from .poses import PoseTable
from .tuning import POPULATION

AREA_PRICE = 1e-3  # of the dearest: even free stock is worth leaving whole

Rank = tuple[float, float, float, float]


def rank(table: PoseTable, draft: Draft) -> Rank:
    """Less is better: the area not placed, the cost, the worth of the stock used, the last sheet's load."""
    missing = round(float(table.areas[draft.on(-1)].sum()), 9)
    if not draft.stocks:
        return missing, 0.0, 0.0, 0.0
    worths, last = _worths(table)[list(draft.stocks)], table.stocks[draft.stocks[-1]]
    used = worths[:-1].sum() + worths[-1] * table.used_length(draft) / last.box[2 + last.axis]
    cost = float(f"{sum(table.stocks[stock].cost for stock in draft.stocks):.12g}")
    return missing, cost, float(used), float(table.areas[draft.on(len(draft.stocks) - 1)].sum())


def is_gain(new: Sequence[float], old: Sequence[float]) -> bool:
    """Whether one rank is better than another by enough to matter."""
    return (new[0], new[1], new[2]) < (old[0], old[1], old[2] * (1 - POPULATION.least_gain))


def fills(table: PoseTable, draft: Draft) -> Floats:
    """The share of each sheet that its parts take."""
    taken = np.bincount(draft.sheets + 1, table.spaced_areas, len(draft.stocks) + 1)[1:]
    return np.asarray(taken / [table.stocks[stock].area for stock in draft.stocks])


def waste(table: PoseTable, draft: Draft) -> float:
    """What lies between the parts of all sheets, as a share of the last."""
    last = table.stocks[draft.stocks[-1]]
    between = sum(table.stocks[stock].area for stock in draft.stocks) - table.spaced_areas.sum()
    return float(between / last.area - 1 + table.used_length(draft) / last.box[2 + last.axis])


def arranged(table: PoseTable, draft: Draft) -> Draft:
    """With no empty sheet, and last the one whose remnant promises to be worth most."""
    filled = fills(table, draft)
    spare = _worths(table)[list(draft.stocks)] * (1 - filled)
    return draft.keeping([int(sheet) for sheet in np.argsort(spare.round(9), kind="stable") if filled[sheet]])


def stock_left(table: PoseTable, stocks: tuple[int, ...]) -> Floats:
    used = np.bincount(np.array(stocks, dtype=np.intp), minlength=len(table.stocks))
    return np.asarray([stock.quantity for stock in table.stocks] - used)


def _worths(table: PoseTable) -> Floats:
    costs, areas = np.array([(stock.cost, stock.area) for stock in table.stocks]).T
    return np.asarray(costs / (costs.max() or 1) + AREA_PRICE * areas / areas.max())
