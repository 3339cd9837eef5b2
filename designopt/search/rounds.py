"""The search behind `auto`: rounds of a swarm flight, descents from it, and a look round the best."""

import itertools
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Floats
from ..evaluation.evaluator import Evaluator
from ..evaluation.memory import Memory
from ..problem import Problem
from ..refine.axes import scan_axes
from ..refine.point import Point
from ..run import Run
from ..task import Answer, State
from .basins import Basins
from .finisher import Finisher
from .scouting import BATCH, fly, hop, spread
from .starts import starting_designs

GROWTH = 1.4
LONGEST_FLIGHT = 200_000
DESCENT_SHARE = 2.0
MOST_DESCENTS = 6
CLEARANCE = 0.05
GAIN = 1e-6
SCAN = 1.0


@dataclass
class Tally:
    round: int = 0
    stage: str = "fly"
    descents: int = 0
    repeats: int = 0
    stage_began: int = 0  # evaluations
    round_began: int = 0
    idle_rounds: int = 0
    idle_descents: int = 0
    novel: int = 0
    barren_rounds: int = 0
    violation: float = np.inf
    cost: float = np.inf
    scanned: int = 0
    smoothed: float = np.inf


class Rounds:
    def __init__(self, problem: Problem, run: Run, values: Mapping[str, Any]) -> None:
        self.problem, self.run, self.values, self.space = problem, run, values, problem.space
        self.evaluator = Evaluator(problem, run)
        self.memory = Memory(self.evaluator)
        self.basins = Basins(self.space)
        self.finisher = Finisher(self.memory, self.basins)
        self.tally = Tally()
        self.queue: Floats = np.empty((0, self.space.size))

    def step(self) -> str | None:
        if self._is_small():
            return self._try_all()
        stages = {"fly": self._fly, "descend": self._descend, "hop": self._hop, "scan": self._scan}
        stage = stages[self.tally.stage]()
        if stage != self.tally.stage:
            self.tally.stage, self.tally.stage_began = stage, self.run.evaluations
            self.tally.descents = self.tally.repeats = 0
        self._note_gain()
        return self._end_round() if stage == "fly" else None

    def answer(self) -> Answer | None:
        answer, best = self.evaluator.answer(), self._best()
        if answer is None or best is None or best.violation:
            return answer
        return replace(answer, prices=self.finisher.prices(best), optima=self.basins.others(best, self.run.sign))

    def state(self) -> State:
        parts = {name: part.state() for name, part in self._parts().items()}
        return {"tally": asdict(self.tally), "queue": self.queue, **parts}

    def restore(self, state: State) -> None:
        self.tally, self.queue = Tally(**state["tally"]), state["queue"]
        for name, part in self._parts().items():
            part.restore(state[name])

    def _parts(self) -> dict[str, Evaluator | Memory | Basins | Finisher]:
        return {name: getattr(self, name) for name in ("evaluator", "memory", "basins", "finisher")}

    @property
    def _length(self) -> float:
        return min(BATCH * GROWTH ** min(self.tally.round, 100), LONGEST_FLIGHT)

    def _best(self) -> Point | None:
        design, scores = self.evaluator.best_design, self.evaluator.best
        return None if design is None or scores is None else Point.at(design[None, :], scores)

    def _is_small(self) -> bool:
        return self.space.count <= min(200, self.run.search_budget)

    def _try_all(self) -> str:
        choices = [variable.values or (variable.lower,) for variable in self.space.variables]
        designs = np.array(list(itertools.product(*choices)), float)
        self.memory.evaluate(designs)
        return "every design has been analysed"

    def _fly(self) -> str:
        first = self.tally.round == 0
        starts = starting_designs(self.problem) if first else self.queue[:0]
        if self.values["stages"] == "refinement":
            found = spread(self.space, MOST_DESCENTS, self.run.rng)
        else:
            found = fly(self.memory, self.values, self._length, starts)
        self.queue = np.vstack([starts, found])
        return "fly" if self.values["stages"] == "swarm" else "descend"

    def _descend(self) -> str:
        while len(self.queue):
            design, self.queue = self.queue[0], self.queue[1:]
            if self.basins.clearance(design) > CLEARANCE or self._is_new_best(design):
                self._finish(design)
                break
        return "descend" if len(self.queue) and self._may_go_on(DESCENT_SHARE) else "hop"

    def _hop(self) -> str:
        best = self._best()
        if best is None or (self.tally.novel < 2 and not self.finisher.stepped):
            return "scan"
        self._finish(hop(self.space, best.design, self.run.rng), relax=False)
        return "hop" if self._may_go_on(DESCENT_SHARE / 2) else "scan"

    def _scan(self) -> str:
        best, tally, size = self._best(), self.tally, self.space.size
        if best is None:
            return "fly"
        finisher = self.finisher
        rough = not finisher.stepped and not finisher.is_stationary(best)
        if rough and best.cost != tally.smoothed and tally.round >= 2:
            finisher.smooth_over(best, int(10 * size + self._length))
            tally.smoothed = self.evaluator.best_key[1]
        credit = SCAN * self.run.evaluations / 4 - tally.scanned
        levels = int(np.clip(self._length / size / 16, 2, 40 if rough else 4))
        samples = BATCH * int(np.clip(self._length / size / levels / BATCH, 1, 8))
        constrained = len(best.equalities) or (best.inequalities > -1e-6).any()
        if credit >= samples * levels * size and (rough or not constrained):
            began = self.run.evaluations
            best = self._best() or best
            found = scan_axes(self.memory, best, samples, levels)
            tally.scanned += self.run.evaluations - began
            if found.rank < best.rank:
                self._finish(found.design)
        return "fly"

    def _is_new_best(self, design: Floats) -> bool:
        best = self.evaluator.best_design
        return best is not None and np.array_equal(design, best) and self.basins.clearance(design) > 0

    def _finish(self, design: Floats, relax: bool = True) -> None:
        self.basins.note_start(design)
        repeated = self.finisher.finish(design, relax)
        tally = self.tally
        tally.descents += 1
        tally.idle_descents += 1
        tally.repeats += repeated
        tally.novel += not repeated

    def _may_go_on(self, share: float) -> bool:
        tally = self.tally
        spent = self.run.evaluations - tally.stage_began
        return spent < share * self._length and tally.descents < MOST_DESCENTS and tally.repeats < 3

    def _note_gain(self) -> None:
        tally, (violation, cost) = self.tally, self.evaluator.best_key
        if violation < tally.violation * (1 - 1e-3) or (not violation and cost < tally.cost - GAIN * abs(cost)):
            tally.violation, tally.cost = violation, cost
            tally.idle_rounds = tally.idle_descents = 0

    def _end_round(self) -> str | None:
        tally, settings = self.tally, self.run.settings
        tally.round += 1
        tally.idle_rounds += 1
        tally.barren_rounds = tally.barren_rounds + 1 if self.run.evaluations == tally.round_began else 0
        tally.round_began = self.run.evaluations
        if tally.barren_rounds >= 3:
            return "the search finds no design that it has not analysed"
        if settings.max_evaluations or settings.max_iterations or settings.time_limit:
            return None
        if tally.idle_rounds > (6 if tally.novel == 1 else 12):
            return f"converged: {tally.idle_rounds - 1} further restarts found nothing better"
        return None
