"""First nests, made from nothing.

Sheet by sheet, each part goes as far to the left as it will. Or sheets are tiled corner to corner: parts that
share their cuts, such as rectangles and the pairs of triangles in them, can fill a sheet exactly, and moving
them about would hardly ever find that.
"""

import math
from collections.abc import Callable

import numpy as np

from designopt.model.arrays import Ints

from .incumbent import arranged, fills, stock_left
from .poses import Draft, PoseTable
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
    room = table.stocks[stock].area * (1 + 1e-6)
    starts = dict.fromkeys(np.flatnonzero(table.fits[:, stock]).tolist(), 0.0)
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


def tiling_suits(table: PoseTable) -> bool:
    areas = [stock.area for stock in table.stocks]
    several = min(areas) < table.areas.sum() * (1 + 1e-6) < CONSTRUCTION.most_tiled_sheets * max(areas)
    simple = (
        len(table.arrays.corners) <= CONSTRUCTION.most_tiled_corners
        and min(areas) <= CONSTRUCTION.most_tiles_on_a_sheet
    )
    return bool(several and simple and not table.spacing and not table.polygons.is_strip)


def tiled_sheets(bench: Workbench, check_time: Callable[[], None]) -> Draft:
    """As many full sheets of the stock of best value as trials find, one after another."""
    table = bench.table
    draft, found_at, patience = table.unplaced(), bench.work, CONSTRUCTION.tiling_patience / 10
    while len(waiting := draft.on(-1)) and bench.work - found_at < patience:
        check_time()
        left, area = stock_left(table, draft.stocks), table.areas[waiting].sum()
        usable = [
            k
            for k, stock in enumerate(table.stocks)
            if left[k] > 0 and CONSTRUCTION.full_sheet * stock.area <= area
        ]
        if not usable:
            break
        stock = min(usable, key=lambda k: (table.stocks[k].cost / table.stocks[k].area, bench.rng.random()))
        sheet = _trial(bench, stock, waiting)
        filled = fills(table, sheet)[0]
        patience = CONSTRUCTION.tiling_patience if filled > CONSTRUCTION.promising_sheet else patience
        # The longer a sheet is sought, the less perfect it need be.
        if filled >= 1 - 1e-6 - (1 - CONSTRUCTION.full_sheet) * (
            bench.work - found_at > CONSTRUCTION.tiling_patience / 2
        ):
            bench.load(sheet)
            if bench.relax(30, 0.1) == 0:
                draft, found_at = draft.followed_by(bench.relaxed()), bench.work
    return draft


def _trial(bench: Workbench, stock: int, waiting: Ints) -> Draft:
    """A part at random, and then always the one that shares most of its edge."""
    table = bench.table
    bench.load(Draft((stock,), table.unplaced().layout), waiting)
    areas, room = table.areas[waiting], table.stocks[stock].area * (1 + 1e-6)
    free, rows = np.ones(len(waiting), dtype=bool), bench.rng.choice(len(waiting), 1, p=areas / areas.sum())
    while (row := bench.abut(rows)) is not None:
        free[row], room = False, room - areas[row]
        rows = np.flatnonzero(free & (areas <= room))
        rows = rows[np.unique(table.shapes[waiting[rows]], return_index=True)[1]]
    return bench.current()
