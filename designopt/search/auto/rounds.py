"""The search behind `auto`: rounds in which each stage takes its turn."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...evaluation.evaluator import Evaluator
from ...evaluation.ledger import Stop
from ...evaluation.memory import Memory
from ...model.arrays import Floats
from ...model.task import Answer, State
from ..local.noise_estimate import ROUTINE_LOOK
from ..local.point import Point
from .basins import Basins
from .confirmation import REPEATS, NoiseWatch
from .effort import Effort
from .evolution import Evolution
from .local_search import LocalSearch, Refinement

FEW_DESIGNS = 200  # so few are all analysed
MOST_IDLE_ROUNDS = 5
MOST_ESTIMATES = 4  # of the noise, each followed by a further descent, in one turn
NEAR_BOUND = 0.005
PARTS = (
    "evaluator",
    "memory",
    "basins",
    "local_search",
    "evolution",
    "noise_watch",
)  # that save their own state


class Stage(NamedTuple):
    take_turn: Callable[["Rounds"], bool | None]  # True asks for another turn in this round
    share: float  # the evaluations that it earns in a round, in round lengths
    first_rounds: float = 0  # in which it runs whatever its credit, as it then does when no other stage can


class Rounds:
    """One step is one turn of one stage. What the stages share is kept here."""

    def __init__(self, evaluator: Evaluator, values: Mapping[str, Any], stages: Sequence[Stage]) -> None:
        self.evaluator, self.values, self.stages = evaluator, values, stages
        self.run, self.space = evaluator.run, evaluator.problem.space
        self.memory = Memory(evaluator)
        self.basins = Basins(self.space)
        self.evolution, self.noise_watch = Evolution(self.memory), NoiseWatch(self.memory)
        self.local_search = LocalSearch(self.memory, self.basins, self.noise_watch.look)
        self.effort = Effort([0.0] * len(stages), [1.0] * len(stages))
        self.starts: Floats = np.empty((0, self.space.size))  # that await a descent, best first

    @property
    def best(self) -> Point:
        """The best design so far; a failed one until an analysis has succeeded."""
        design, scores = self.evaluator.best_design, self.evaluator.best
        if design is None or scores is None:
            return Point(self.space.lower, np.inf, np.inf, np.empty(0), np.empty(0))
        return Point.at(design[None, :], scores)

    @property
    def has_budget(self) -> bool:
        settings = self.run.settings
        return bool(settings.max_evaluations or settings.max_iterations or settings.time_limit)

    @property
    def is_rough(self) -> bool:
        return self.effort.failed_descents >= 2 and self.local_search.is_unconverged(self.best)

    def refine(self, design: Floats, relax: bool = True) -> None:
        self.basins.note_start(design)
        for _ in range(MOST_ESTIMATES):
            known, outcome = self.evaluator.noise, self.local_search.refine(design, relax)
            self.effort.note_descent(outcome)
            stale = self.noise_watch.is_stale(self.best)
            self._look_for_noise(outcome)
            if not self.evaluator.noise or (known and not stale):
                break
            design = self.best.design

    def state(self) -> State:
        parts = {name: getattr(self, name).state() for name in PARTS}
        return {"effort": asdict(self.effort), "starts": self.starts, **parts}

    def restore(self, state: State) -> None:
        self.effort, self.starts = Effort(**state["effort"]), state["starts"]
        for name in PARTS:
            getattr(self, name).restore(state[name])

    def step(self) -> str | None:
        if self.space.count <= min(FEW_DESIGNS, self.run.search_budget):
            return self._try_all()
        effort = self.effort
        before = self.evaluator.best_key
        again = self._take_confirmed_turn(self.stages[effort.stage])
        effort.note_gain(before, self.evaluator.best_key)
        noise = self.evaluator.noise
        effort.note_best(*self.evaluator.best_key, self.run.evaluations, noise.levels[0] if noise else 0.0)
        if not again:
            effort.stage, effort.turns = (effort.stage + 1) % len(self.stages), 0
        if not effort.stage and effort.end_round(self.run.evaluations) >= MOST_IDLE_ROUNDS:
            return "the search finds no design that it has not analysed"
        return self._convergence()

    def answer(self) -> Answer | None:
        answer, best = self.evaluator.answer(), self.best
        if answer is None or best.violation or self.evaluator.noise:
            return answer and self.noise_watch.stated(answer)
        optima = self.basins.others(best, self.run.sign)
        return replace(answer, prices=self.local_search.prices(best), optima=optima)

    def _look_for_noise(self, outcome: Refinement) -> None:
        """Noise shows as a failed descent. But it can also feign an optimum, so it is looked for anyway."""
        watch, effort = self.noise_watch, self.effort
        early = not watch.looked_at and (self.local_search.stepped or effort.basins > 1)
        due = early or watch.looked_at < ROUTINE_LOOK <= self.run.evaluations
        if outcome is Refinement.NONE or watch.is_stale(self.best):
            watch.look(self.best)
        elif due and self.evaluator.traits.runs_user_code and not self.evaluator.noise:
            watch.look(self.best, effort.cost_scale)

    def _take_confirmed_turn(self, stage: Stage) -> bool | None:
        """On a noisy model the end of the budget is kept for confirming the last turn's best design."""
        again, too_near = self._confirmed(lambda: self._take_turn(stage))
        if too_near is not None:
            self._confirmed(lambda: self.refine(too_near))
        return again

    def _confirmed(self, work: Callable[[], bool | None]) -> tuple[bool | None, Floats | None]:
        reserve, stop = REPEATS * self.noise_watch.is_random, None
        self.run.search_budget -= reserve
        try:
            again = work()
        except Stop as reason:
            stop = reason
        finally:
            self.run.search_budget += reserve
        too_near = self.noise_watch.confirm()
        if stop:
            raise stop
        return again, too_near

    def _take_turn(self, stage: Stage) -> bool | None:
        effort, began, failed = self.effort, self.run.evaluations, self.best.failed
        affordable = effort.begin_turn(stage.share) and not failed
        if not (
            affordable
            or (stage.first_rounds and (effort.round < stage.first_rounds or effort.idle_rounds or failed))
        ):
            return False
        again = stage.take_turn(self)
        effort.end_turn(self.run.evaluations - began)
        return again

    def _try_all(self) -> str:
        choices = [variable.values or (variable.lower,) for variable in self.space.variables]
        self.memory.evaluate(np.array(list(itertools.product(*choices)), float))
        return "every design has been analysed"

    def _convergence(self) -> str | None:
        """With a budget the search goes on to its end, since a later restart may still win."""
        if self.has_budget:
            return None
        best, spent = self.best, self.run.evaluations
        near_bound = not best.violation and best.cost - self._least_cost <= NEAR_BOUND * abs(best.cost)
        enough = self.effort.is_enough(self.space.size, len(best.inequalities), near_bound, spent)
        return "converged: further restarts found nothing better" if enough else None

    @cached_property
    def _least_cost(self) -> float:
        bound = self.evaluator.problem.bound()
        return -np.inf if bound is None else self.run.sign * bound
