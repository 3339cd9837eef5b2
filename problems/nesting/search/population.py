"""The default search: a few constructions, and then a population of layouts, each on a core of its own."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from designopt.evaluation.ledger import OUT_OF_TIME, Stop
from designopt.model.task import Answer, State

from .attempts import is_long_row
from .construction import construct, largest_first
from .drafts import Draft
from .leader import Leader
from .ranking import is_gain, rank
from .tiling import tiled_sheets, tiling_suits
from .tuning import CONSTRUCTION, POPULATION
from .walker import Walker, polished
from .workbench import Workbench


class PopulationSearch:
    """One step is a construction, or a round in which every layout gets the same work."""

    def __init__(self, leader: Leader, size: int, threads: int) -> None:
        self._leader, self._run, self._table = leader, leader.run, leader.table
        self._size, self._threads = size, threads
        self._bench = Workbench(self._table, self._run.rng)
        self._constructions = [
            "quick",
            "thorough",
            *["tiled"] * CONSTRUCTION.most_tilings * tiling_suits(self._table),
        ]
        self._walkers: list[Walker] = []
        self._work = self._gained_at = 0
        self._gained = list(rank(self._table, leader.draft))

    def step(self) -> str | None:
        try:
            reason = None
            if self._constructions:
                self._construct()
            else:
                reason = self._round()
            self._run.end_iteration()
            self._run.check_target()
        except Stop as stop:
            reason = str(stop)
        if reason is None and not self._leader.is_final:
            return None
        self._leader.offer(polished(self._bench, self._leader.draft))
        return self._leader.conclusion(reason or "")

    def _check_time(self) -> None:
        """The first construction always ends."""
        if self._constructions[:1] != ["quick"] and self._run.seconds_left <= 0:
            raise Stop(OUT_OF_TIME)

    def _construct(self) -> None:
        run, bench, table, kind = self._run, self._bench, self._table, self._constructions[0]
        if kind != "quick":
            run.check_limits()
        begun = table.unplaced()
        if kind == "tiled" and not self._leader.is_optimal:
            begun = tiled_sheets(bench, self._check_time)
        if kind == "tiled" and not begun.stocks:
            self._constructions = []
            return
        draft = construct(bench, begun, largest_first(table), kind != "quick", self._check_time)
        run.evaluations += run.evaluations_left > 0
        self._leader.offer(draft if kind == "quick" else polished(bench, draft))
        del self._constructions[0]

    def _round(self) -> str | None:
        run, leader, table = self._run, self._leader, self._table
        run.check_limits()
        if not self._walkers:
            self._walkers = self._new_walkers(self._size)
        walkers, before = self._walkers, sum(walker.bench.sweeps for walker in self._walkers)
        work = max(POPULATION.round_work, POPULATION.round_work_per_part * len(self._table.shapes))
        work = int(min(work, 1e5 + POPULATION.work_per_second * run.seconds_left))
        left = int(min(run.evaluations_left, 1e9))
        sweeps = [(left + rest) // len(walkers) for rest in range(len(walkers))]
        leading, sections = leader.draft, [(0.0, 1.0)] * len(walkers)
        if apart := table.polygons.is_strip and is_long_row(leading):
            first = run.rng.random()
            sections = [(first + k / len(walkers), 1 / len(walkers)) for k in range(len(walkers))]
        with ThreadPoolExecutor(self._threads) as pool:
            jobs = [
                pool.submit(w.advance, leading, own, work, most)
                for w, own, most in zip(walkers, sections, sweeps, strict=True)
            ]
        hopeful = [job.result() for job in jobs]
        run.evaluations += sum(walker.bench.sweeps for walker in walkers) - before
        self._work += work
        if not (apart and leader.offer(_combined(leading, [walker.best for walker in walkers]))):
            best = min(walkers, key=lambda walker: walker.rank)
            if best.rank < rank(table, leading) and not leader.offer(best.best):
                best.adopt(leading)
        return self._given_up() if all(hopeful) else "nothing more can be placed"

    def _given_up(self) -> str | None:
        now, settings = rank(self._table, self._leader.draft), self._run.settings
        if is_gain(now, self._gained):
            self._gained, self._gained_at = list(now), self._work
        limits = (settings.max_evaluations, settings.time_limit, settings.max_iterations, settings.stagnation)
        if any(limit is not None for limit in limits) and not self._leader.is_optimal:
            return None
        each = (
            POPULATION.gathering_work_per_part if self._leader.is_optimal else POPULATION.idle_work_per_part
        )
        patience = min(each * len(self._table.shapes), POPULATION.longest_work // 10)
        if self._work - self._gained_at > max(patience, self._gained_at):
            return "the later half of the search gained nothing"
        return "the work allowed with no budget is done" if self._work >= POPULATION.longest_work else None

    def _new_walkers(self, count: int) -> list[Walker]:
        generators = map(np.random.default_rng, self._run.rng.integers(2**63, size=count))
        return [Walker(self._table, self._leader.draft, rng, not k) for k, rng in enumerate(generators)]

    def state(self) -> State:
        return {
            "leader": self._leader.state(),
            "constructions": list(self._constructions),
            "walkers": [walker.state() for walker in self._walkers],
            "counters": [self._work, self._gained_at, self._gained],
        }

    def restore(self, state: State) -> None:
        self._leader.restore(state["leader"])
        self._constructions = list(state["constructions"])
        self._work, self._gained_at, self._gained = state["counters"]
        self._walkers = self._new_walkers(len(state["walkers"]))
        for walker, own in zip(self._walkers, state["walkers"], strict=True):
            walker.restore(own)

    def answer(self) -> Answer:
        return self._leader.answer()


def _combined(before: Draft, changed: list[Draft]) -> Draft:
    """The changes of all, which add up where each has kept to its own section of a strip."""
    return Draft(before.stocks, before.layout + sum(draft.layout - before.layout for draft in changed))
