"""Sheets that the parts fill with next to no waste, found by laying them corner to corner.

Parts that share their cuts, such as rectangles and the pairs of triangles in them, can fill a sheet exactly.
Moving them about would hardly ever find that.
"""

from collections.abc import Callable

import numpy as np

from designopt.model.arrays import Ints

from .drafts import Draft
from .poses import PoseTable
from .ranking import fills, stock_left
from .tuning import CONSTRUCTION
from .workbench import Workbench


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
