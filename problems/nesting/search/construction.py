"""A first nest: sheet by sheet, each part as far to the left as it will go."""

import math
from collections.abc import Callable

import numpy as np

from designopt.model.arrays import Ints

from .drafts import Draft
from .poses import PoseTable
from .ranking import arranged, stock_left
from .tuning import CONSTRUCTION
from .workbench import Workbench


def construct(
    bench: Workbench, begun: Draft, order: Ints, thorough: bool, check_time: Callable[[], None]
) -> Draft:
    """Add sheets to a draft until its parts are placed, in this order, or none of the rest fits what is left.

    A `thorough` construction finds exact fits, and tries several stocks for each sheet.
    """
    table, draft = bench.table, begun
    useless: set[int] = set()
    while len(waiting := order[draft.sheets[order] < 0]):
        stocks = _promising_stocks(table, draft, waiting, useless)
        if not stocks:
            break
        sheets = [
            _filled(bench, stock, waiting, thorough, check_time)
            for stock in stocks[: None if thorough else 1]
        ]
        useless |= {sheet.stocks[0] for sheet in sheets if not len(sheet.on(0))}
        if sheets := [sheet for sheet in sheets if len(sheet.on(0))]:
            draft = draft.followed_by(min(sheets, key=lambda sheet: _price(table, sheet)))
    return arranged(table, draft)


def largest_first(table: PoseTable) -> Ints:
    """By their hulls, so that a frame comes before the parts that may lie in it."""
    return np.argsort(-table.hull_areas, kind="stable")


def _promising_stocks(table: PoseTable, draft: Draft, waiting: Ints, useless: set[int]) -> list[int]:
    left, needed = stock_left(table, draft.stocks), table.spaced_areas[waiting].sum()
    fitting = table.fits[table.shapes[waiting]]
    usable = [k for k in range(len(left)) if left[k] > 0 and k not in useless and fitting[:, k].any()]
    by_value = sorted(
        usable, key=lambda k: (table.stocks[k].cost / table.stocks[k].area, -table.stocks[k].area)
    )
    enough = sorted(
        (k for k in usable if table.stocks[k].area >= needed and fitting[:, k].all()),
        key=lambda k: table.stocks[k].cost,
    )
    return list(dict.fromkeys([*by_value[: CONSTRUCTION.stocks_tried], *enough[: CONSTRUCTION.stocks_tried]]))


def _price(table: PoseTable, sheet: Draft) -> tuple[float, float]:
    stock, placed = table.stocks[sheet.stocks[0]], table.areas[sheet.on(0)].sum()
    return stock.cost / placed, stock.area / placed


def _filled(
    bench: Workbench, stock: int, waiting: Ints, exact: bool, check_time: Callable[[], None]
) -> Draft:
    """One sheet with what it will take. Exact fits are kept only if relaxing the sheet makes them good."""
    table = bench.table
    bench.load(Draft((stock,), table.unplaced().layout), waiting)
    room, starts = (
        table.stocks[stock].area * (1 + 1e-6),
        dict.fromkeys(np.flatnonzero(table.fits[:, stock]).tolist(), 0.0),
    )
    front = 0.0
    for row, part in enumerate(waiting.tolist()):
        shape = int(table.shapes[part])
        if shape in starts and table.areas[part] <= room:
            check_time()
            # Room only ever shrinks, so a copy need not look further back than where the last one went.
            start = max(starts.pop(shape), front - (math.inf if exact else CONSTRUCTION.quick_reach))
            if (reached := bench.drop(row, start, exact)) is not None:
                starts[shape], room, front = reached, room - table.areas[part], max(front, reached)
    sheet = bench.current()
    if not exact or not len(sheet.on(0)):
        return sheet
    bench.load(sheet)
    return bench.relaxed() if bench.relax(30, 0.1) == 0 else _filled(bench, stock, waiting, False, check_time)
