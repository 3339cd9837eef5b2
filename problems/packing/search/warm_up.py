"""Compiling the kernels, or loading them from the cache, before the search begins."""

import numpy as np
import shapely

from designopt.evaluation.ledger import Run

from ...cutting.geometry.layouts import Geometry, Item
from ...cutting.kernels.compiling import compile_off_the_clock
from ..kernels.blocks import fill_row
from ..kernels.tabu import select
from ..model.scaled import ScaledPacking, no_items
from .overlap import OverlapProblem
from .tuning import Ingredients


def warm_up(run: Run) -> None:
    """Call each kernel on a trifle."""
    scaled = ScaledPacking(Geometry(shapely.box(0, 0, 2, 2), (Item("square", shapely.box(0, 0, 1, 1)),)))
    indices, table = np.zeros(2, dtype=np.uint32), np.zeros((4, 1), dtype=np.intp)
    calls = [
        lambda: OverlapProblem(scaled, 1, np.ones((1, 2)), no_items(), Ingredients()).evaluate(
            np.ones((1, 3))
        ),
        lambda: select(indices, indices, table, table.ravel(), 0, 0, False),
        lambda: fill_row(np.zeros((1, 1, 6), dtype=np.intp), table, table[:1], table[:1], table, 0, 0),
    ]
    compile_off_the_clock(calls, run, "packing")
