"""The default search: a few constructions, and then a population of layouts, each on a core of its own."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from designopt.evaluation.ledger import OUT_OF_TIME, Run, Stop
from designopt.model.resumable import State
from designopt.plugin import Checkpointed, Stage, Turn

from ..model.bounds import NestBound
from .attempts import Section, is_long_row
from .construction import construct, largest_first, tiled_sheets, tiling_suits
from .incumbent import NestIncumbent, Rank, is_gain, rank
from .poses import Draft, PoseTable
from .tuning import CONSTRUCTION, POPULATION
from .walker import Walker, polished
from .workbench import Workbench


class CompactedIncumbent(NestIncumbent):
    """The best nest of the default search. However that ends, it is first compacted to the last digits."""

    def __init__(self, table: PoseTable, run: Run, bound: NestBound) -> None:
        super().__init__(table, run, bound)
        self.bench = Workbench(table, run.rng)

    def conclusion(self, reason: str) -> str:
        self.offer(polished(self.bench, self.draft))
        return super().conclusion(reason)


class ConstructionStage(Stage):
    """A turn makes one nest from nothing: a quick one, a thorough one, and then some with tiled sheets."""

    _queue: Checkpointed[list[str]]

    def __init__(self, incumbent: CompactedIncumbent) -> None:
        self._incumbent, self._run = incumbent, incumbent.run
        tilings = CONSTRUCTION.most_tilings if tiling_suits(incumbent.table) else 0
        self._queue = ["quick", "thorough", *["tiled"] * tilings]

    def turn(self) -> Turn:
        if not self._queue:
            return Turn.FINISHED
        self._construct(self._queue[0])
        self._run.end_iteration()
        return Turn.CONCLUDED if self._incumbent.is_final else Turn.WORKED

    def _construct(self, kind: str) -> None:
        run, bench, table = self._run, self._incumbent.bench, self._incumbent.table
        if kind != "quick":
            run.check_limits()
        begun = table.unplaced()
        if kind == "tiled" and not self._incumbent.is_optimal:
            begun = tiled_sheets(bench, self._check_time)
        if kind == "tiled" and not begun.stocks:
            self._queue = []
            return
        draft = construct(bench, begun, largest_first(table), kind != "quick", self._check_time)
        run.charge(evaluations=int(run.evaluations_left > 0))
        self._incumbent.offer(draft if kind == "quick" else polished(bench, draft))
        del self._queue[0]

    def _check_time(self) -> None:
        """The first construction always ends."""
        if self._queue[0] != "quick" and self._run.seconds_left <= 0:
            raise Stop(OUT_OF_TIME)


class PopulationStage(Stage):
    """A turn is a round, in which every walker gets the same work."""

    _walkers: Checkpointed[list[Walker]]
    _work: Checkpointed[int] = 0  # of each walker, so far
    _last_gain: Checkpointed[Rank]
    _work_at_last_gain: Checkpointed[int] = 0

    def __init__(self, incumbent: NestIncumbent, size: int, threads: int) -> None:
        self._incumbent, self._run, self._table = incumbent, incumbent.run, incumbent.table
        self._size, self._threads = size, threads
        self._walkers = []
        self._last_gain = rank(self._table, incumbent.draft)
        self._has_more_to_try = True

    def turn(self) -> Turn:
        incumbent = self._incumbent
        self._run.check_limits()
        self._walkers = self._walkers or self._new_walkers(self._size)
        self._round()
        if is_gain(now := rank(self._table, incumbent.draft), self._last_gain):
            self._last_gain, self._work_at_last_gain = now, self._work
        self._run.end_iteration()
        # Once the cost is proven least only the remnant can gain, which is not worth the rest of a budget.
        is_done = incumbent.is_final or (incumbent.is_optimal and self.is_out_of_patience())
        return Turn.WORKED if self._has_more_to_try and not is_done else Turn.CONCLUDED

    def is_out_of_patience(self) -> bool:
        return self._has_stalled() or self._work >= POPULATION.longest_work

    def conclusion(self) -> str:
        if not self._has_more_to_try:
            return "nothing more can be placed"
        if self._has_stalled():
            return "the later half of the search gained nothing"
        return "the work allowed with no budget is done"

    def restore(self, state: State) -> None:
        self._walkers = self._new_walkers(len(state["_walkers"]))
        super().restore(state)

    def _round(self) -> None:
        incumbent, walkers, leading = self._incumbent, self._walkers, self._incumbent.draft
        count = len(walkers)
        if not (self._table.polygons.is_strip and is_long_row(leading)):
            self._advance([(0.0, 1.0)] * count)
        else:
            first = self._run.rng.random()
            self._advance([(first + k / count, 1 / count) for k in range(count)])
            if incumbent.offer(_combined(leading, [walker.best for walker in walkers])):
                return
        best = min(walkers, key=lambda walker: walker.rank)
        if best.rank < rank(self._table, leading) and not incumbent.offer(best.best):
            best.adopt(leading)

    def _advance(self, sections: list[Section]) -> None:
        """Each walker works in its section, with an equal share of the evaluations that are left."""
        run, walkers = self._run, self._walkers
        work = max(POPULATION.round_work, POPULATION.round_work_per_part * len(self._table.shapes))
        work = int(min(work, 1e5 + POPULATION.work_per_second * run.seconds_left))
        left = int(min(run.evaluations_left, 1e9))
        sweeps = [(left + rest) // len(walkers) for rest in range(len(walkers))]
        before = sum(walker.bench.sweeps for walker in walkers)
        with ThreadPoolExecutor(self._threads) as pool:
            jobs = [
                pool.submit(walker.advance, self._incumbent.draft, section, work, most)
                for walker, section, most in zip(walkers, sections, sweeps, strict=True)
            ]
        outcomes = [job.result() for job in jobs]  # every one, so that no walker's error is lost
        self._has_more_to_try = all(outcomes)
        run.charge(evaluations=sum(walker.bench.sweeps for walker in walkers) - before)
        self._work += work

    def _has_stalled(self) -> bool:
        is_optimal = self._incumbent.is_optimal
        each = POPULATION.gathering_work_per_part if is_optimal else POPULATION.idle_work_per_part
        patience = min(each * len(self._table.shapes), POPULATION.longest_work // 10)
        return self._work - self._work_at_last_gain > max(patience, self._work_at_last_gain)

    def _new_walkers(self, count: int) -> list[Walker]:
        generators = map(np.random.default_rng, self._run.rng.integers(2**63, size=count))
        return [Walker(self._table, self._incumbent.draft, rng, not k) for k, rng in enumerate(generators)]


def _combined(before: Draft, changed: list[Draft]) -> Draft:
    """The changes of all, which add up where each has kept to its own section of a strip."""
    return Draft(before.stocks, before.layout + sum(draft.layout - before.layout for draft in changed))
