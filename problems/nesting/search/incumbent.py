"""Which of two drafts is the better, and the best nest so far. None becomes that until shapely passes it."""

from collections.abc import Sequence

import numpy as np

from designopt.evaluation.ledger import Run
from designopt.model.arrays import Floats
from designopt.model.task import Answer
from designopt.plugin import Checkpointed
from designopt.search.portfolio import Incumbent

from ..model.bounds import NestBound
from ..model.nest import objective_of, placed_sheets
from .poses import Draft, PoseTable
from .tuning import POPULATION

AREA_PRICE = 1e-3  # of the dearest: even free stock is worth leaving whole

Rank = tuple[float, float, float, float]

REACHED = 2e-7  # a gap to the bound that is only rounding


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


class NestIncumbent(Incumbent):
    # A draft and its objective. Both are replaced at once, so that an interruption cannot part them.
    _best: Checkpointed[tuple[Draft, float]]

    def __init__(self, table: PoseTable, run: Run, bound: NestBound) -> None:
        self.table, self.run, self.bound = table, run, bound
        self._best = table.unplaced(), 0.0

    @property
    def draft(self) -> Draft:
        return self._best[0]

    @property
    def is_complete(self) -> bool:
        return not len(self.draft.on(-1))

    @property
    def is_optimal(self) -> bool:
        return self.is_complete and self._best[1] <= (self.bound.value or 0) * (1 + REACHED)

    @property
    def is_final(self) -> bool:
        """Whether it is optimal, and has too little waste for its remnant to grow."""
        table = self.table
        return self.is_optimal and (
            table.polygons.is_strip or waste(table, self.draft) < POPULATION.negligible_waste
        )

    def offer(self, draft: Draft) -> bool:
        """Keep a draft if it is better and valid, and say whether it was."""
        table = self.table
        if rank(table, draft) >= rank(table, self.draft):
            return False
        nest = table.to_user(draft)
        sheets = placed_sheets(table.polygons, nest)
        if any(sheet.offenders() for sheet in sheets):
            return False
        self._best = draft, objective_of(table.polygons, nest, sheets)
        self.run.improved_at_iteration = self.run.iterations
        if self.is_complete:
            self.run.record_best(self._best[1], self.run.evaluations)
        return True

    def conclusion(self, reason: str) -> str:
        """Why the search ends: that its nest is optimal, or else this reason."""
        if self.is_optimal:
            return f"the {self._objective_name} is optimal: {self.bound.reason}"
        missing = len(self.draft.on(-1))
        unplaced = f"{missing:,} of {len(self.table.shapes):,} parts are not placed"
        return f"{reason}; {unplaced}" if missing else reason

    def answer(self) -> Answer:
        draft, objective = self._best
        return Answer(
            {self._objective_name: objective}, self.table.to_user(draft).records(self.table.polygons)
        )

    @property
    def _objective_name(self) -> str:
        return "length" if self.table.polygons.is_strip else "cost"
