"""A published swarm on a nesting: it searches for the order in which the parts are placed."""

import numpy as np

from designopt.evaluation.evaluator import Evaluator
from designopt.evaluation.ledger import Stop
from designopt.model.arrays import Floats
from designopt.model.problem import Evaluation, Problem
from designopt.model.task import Answer, State
from designopt.model.variables import Variable
from designopt.search.context import SearchContext
from designopt.search.portfolio import Portfolio
from designopt.search.swarm.presets import Recipe
from designopt.search.swarm_search import SwarmStage

from .construction import construct
from .leader import Leader
from .ranking import rank
from .tuning import CONSTRUCTION
from .workbench import Workbench


class PlacingOrder(Problem):
    """A design has a key for each part, which moves it up or down the order of size."""

    reanalysable = True

    def __init__(self, leader: Leader) -> None:
        self._leader, self._bench = leader, Workbench(leader.table, leader.run.rng)
        self.variables = [
            Variable(f"key {part}", 0, CONSTRUCTION.largest_key) for part in range(len(leader.table.shapes))
        ]

    def evaluate(self, designs: Floats) -> Evaluation:
        return Evaluation(np.array([self._used(keys) for keys in designs]))

    def _used(self, keys: Floats) -> float:
        table, run = self._leader.table, self._leader.run
        if run.seconds_left <= 0 and self._leader.draft.stocks:
            return 1e30
        order = np.argsort(-table.hull_areas * np.exp(keys), kind="stable")
        draft = construct(self._bench, table.unplaced(), order, True, lambda: None)
        self._leader.offer(draft)
        missing, _, used, _ = rank(table, draft)
        return used + 1e6 * missing


class SequenceSearch:
    def __init__(self, leader: Leader, recipe: Recipe) -> None:
        self._leader = leader
        search = SearchContext(Evaluator(PlacingOrder(leader), leader.run, records=False))
        self._swarm = Portfolio(search, [SwarmStage(search.evaluator, recipe)])

    def step(self) -> str | None:
        try:
            reason = self._swarm.step()
            self._leader.run.check_target()
        except Stop as stop:
            reason = str(stop)
        return self._leader.conclusion(reason or "") if reason or self._leader.is_optimal else None

    def state(self) -> State:
        return {"leader": self._leader.state(), "swarm": self._swarm.state()}

    def restore(self, state: State) -> None:
        self._leader.restore(state["leader"])
        self._swarm.restore(state["swarm"])

    def answer(self) -> Answer:
        return self._leader.answer()
