"""Which search a method stands for, with its kernels compiled or loaded.

A published swarm searches for the order in which the parts are placed.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from loky import cpu_count

from designopt.errors import InputError
from designopt.evaluation.evaluator import Evaluator
from designopt.evaluation.ledger import Run
from designopt.model.arrays import Floats
from designopt.plugin import Checkpointed, Evaluation, Problem, Turn, Variable
from designopt.search.methods import SwarmMethod
from designopt.search.portfolio import Portfolio
from designopt.search.swarm.presets import Recipe
from designopt.search.swarm_search import SwarmStage

from ...cutting.kernels.compiling import compile_off_the_clock
from ..model.bounds import NestBound
from ..model.polygons import NestPolygons
from .construction import construct, tiling_suits
from .incumbent import NestIncumbent, rank
from .population import CompactedIncumbent, ConstructionStage, PopulationStage
from .poses import Draft, PoseTable
from .tuning import CONSTRUCTION, POPULATION
from .workbench import Workbench


def start_nesting(polygons: NestPolygons, run: Run, bound: NestBound) -> Portfolio:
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
    if isinstance(method, SwarmMethod):
        incumbent = NestIncumbent(table, run, bound)
        return Portfolio(incumbent, [SequenceStage(incumbent, method.recipe)])
    incumbent, cores = CompactedIncumbent(table, run, bound), int(cpu_count())
    affordable = int(POPULATION.memory / bench.most_memory)
    size = method.parameters.get("particles") or max(2, min(cores, affordable, POPULATION.most_walkers))
    return Portfolio(incumbent, [ConstructionStage(incumbent), PopulationStage(incumbent, size, cores)])


class PlacingOrder(Problem):
    """A design has a key for each part, which moves it up or down the order of size."""

    reanalysable = True

    def __init__(self, incumbent: NestIncumbent) -> None:
        self._incumbent, self._bench = incumbent, Workbench(incumbent.table, incumbent.run.rng)
        self.variables = [
            Variable(f"key {part}", 0, CONSTRUCTION.largest_key)
            for part in range(len(incumbent.table.shapes))
        ]

    def evaluate(self, designs: Floats) -> Evaluation:
        return Evaluation(np.array([self._used(keys) for keys in designs]))

    def _used(self, keys: Floats) -> float:
        table, run = self._incumbent.table, self._incumbent.run
        if run.seconds_left <= 0 and self._incumbent.draft.stocks:
            return 1e30
        order = np.argsort(-table.hull_areas * np.exp(keys), kind="stable")
        draft = construct(self._bench, table.unplaced(), order, True, lambda: None)
        self._incumbent.offer(draft)
        missing, _, used, _ = rank(table, draft)
        return used + 1e6 * missing


class SequenceStage(SwarmStage):
    _evaluator: Checkpointed[Evaluator]

    def __init__(self, incumbent: NestIncumbent, recipe: Recipe) -> None:
        super().__init__(Evaluator(PlacingOrder(incumbent), incumbent.run, records=False), recipe)
        self._incumbent = incumbent

    def turn(self) -> Turn:
        turn = super().turn()
        return Turn.CONCLUDED if self._incumbent.is_optimal else turn
