"""Which search a method stands for, with its kernels compiled or loaded."""

from collections.abc import Callable
from functools import partial

import numpy as np
from loky import cpu_count

from designopt.errors import InputError
from designopt.evaluation.ledger import Run
from designopt.model.task import Search
from designopt.search.methods import SwarmMethod

from ...cutting.kernels.compiling import compile_off_the_clock
from ..model.bounds import NestBound
from ..model.polygons import NestPolygons
from .drafts import Draft
from .leader import Leader
from .population import PopulationSearch
from .poses import PoseTable
from .sequencing import SequenceSearch
from .tiling import tiling_suits
from .tuning import POPULATION
from .workbench import Workbench


def start_nesting(polygons: NestPolygons, run: Run, bound: NestBound) -> Search:
    method, table = run.settings.method, PoseTable(polygons)
    if method.parameters.get("particles", 0) > POPULATION.most_walkers and not isinstance(
        method, SwarmMethod
    ):
        raise InputError("that is too many layouts", f"Give at most {POPULATION.most_walkers}.", "particles")
    bench = Workbench(table, np.random.default_rng(0))
    calls: list[Callable[[], object]] = [
        partial(bench.load, Draft((0,), table.unplaced().layout), np.arange(1)),
        *[partial(bench.abut, np.arange(0))] * tiling_suits(table),
    ]
    compile_off_the_clock(calls, run, "nesting")
    leader, cores = Leader(table, run, bound), int(cpu_count())
    if isinstance(method, SwarmMethod):
        return SequenceSearch(leader, method.recipe)
    affordable = int(POPULATION.memory / bench.most_memory)
    return PopulationSearch(
        leader,
        method.parameters.get("particles") or max(2, min(cores, affordable, POPULATION.most_walkers)),
        cores,
    )
