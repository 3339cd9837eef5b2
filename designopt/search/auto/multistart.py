"""The descents of `auto` from many starts: what they have found, and when there have been enough."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...model.arrays import Floats
from ...model.resumable import Checkpointed, Resumable
from ...model.task import Answer
from ..context import SearchContext
from ..noise import ROUTINE_LOOK, NoiseWatch
from ..portfolio import LastGain
from .local_search import Basins, LocalSearch, Refinement


@dataclass(frozen=True)
class MultistartTuning:
    most_noise_estimates: int = 4  # each followed by a further descent, from one start
    # What one evaluation of a descent costs in credit.
    new_optimum_price: float = 0.15
    usual_price: float = 0.25
    rough_surcharge: float = 3.0  # where every descent fails
    least_gain: float = 1e-6  # relative; a smaller improvement is no reason to go on
    near_zero: float = 1e-4  # of the first cost; a cost that tends to zero would otherwise gain for ever
    # Descents with no gain after which a run with no budget ends.
    patience: int = 25
    patience_in_one_basin: int = 10
    least_patience: int = 3
    near_bound: float = 0.005  # within this share of the proven bound, one more than the least is enough
    most_gradient_entries: float = 6e6  # of those descents together
    many_limits: int = 300  # a model with more is taken to be slow in proportion; the clock would not repeat


TUNING = MultistartTuning()


class Multistart(Resumable):
    basins: Checkpointed[Basins]
    local_search: Checkpointed[LocalSearch]
    noise_watch: Checkpointed[NoiseWatch]
    starts: Checkpointed[Floats]  # that await a descent, best first
    basins_met: Checkpointed[int] = 0  # descents that did not end in a known basin
    _descents: Checkpointed[int] = 0
    _failed_descents: Checkpointed[int] = 0
    _descents_since_gain: Checkpointed[int] = 0
    _last_gain: Checkpointed[LastGain]
    _cost_scale: Checkpointed[float] = 0.0  # the size of the first feasible cost

    def __init__(self, search: SearchContext) -> None:
        self.search, self.evaluator = search, search.evaluator
        self.basins, self.noise_watch = Basins(search.space), NoiseWatch(search)
        self.local_search = LocalSearch(search, self.basins, self.noise_watch.look)
        self.starts, self._last_gain = np.empty((0, search.space.size)), LastGain()

    @property
    def is_rough(self) -> bool:
        """Do descents fail on this problem, at the best design too?"""
        return self._failed_descents >= 2 and self.local_search.is_unconverged(self.search.best)

    def offer_starts(self, designs: Floats) -> None:
        self.starts = designs

    def next_start(self) -> Floats:
        design, self.starts = self.starts[0], self.starts[1:]
        return np.asarray(design)

    def refine(self, design: Floats, relax: bool = True) -> Refinement:
        """Descend from `design`, and again from the best design whenever the noise is estimated anew."""
        self.basins.note_start(design)
        for _ in range(TUNING.most_noise_estimates):
            known, outcome = self.evaluator.noise, self.local_search.refine(design, relax)
            self._descents += 1
            self._descents_since_gain += 1
            self._failed_descents += outcome is Refinement.NONE
            self.basins_met += outcome is not Refinement.KNOWN
            stale = self.noise_watch.is_stale(self.search.best)
            self._look_for_noise(outcome)
            if not self.evaluator.noise or (known and not stale):
                break
            design = self.search.best.design
        return outcome

    def price_of(self, outcome: Refinement) -> float:
        if outcome is Refinement.NEW:
            return TUNING.new_optimum_price
        roughness = (self._failed_descents / (self._descents + 2)) ** 2
        return TUNING.usual_price + TUNING.rough_surcharge * roughness

    def note_best(self) -> None:
        (violation, cost), noise = self.evaluator.best_key, self.evaluator.noise
        self._cost_scale = self._cost_scale or (0.0 if violation else abs(cost))
        least_gain = TUNING.least_gain * (abs(cost) + TUNING.near_zero * self._cost_scale)
        least_gain = max(least_gain, 2 * noise.levels[0] if noise else 0.0)
        if self._last_gain.renew((violation, cost), least_gain, self.search.run.evaluations):
            self._descents_since_gain = 0

    def is_out_of_patience(self) -> bool:
        """Have enough descents, or enough analyses, gone by without a gain?"""
        best, size = self.search.best, self.search.space.size
        limits, gained_at = len(best.inequalities), self._last_gain.evaluations
        near_bound = not best.violation and best.cost - self._least_cost <= TUNING.near_bound * abs(best.cost)
        patience = TUNING.patience
        if self.basins_met == 1:
            patience = TUNING.least_patience + 1 if near_bound else TUNING.patience_in_one_basin
        affordable = max(TUNING.most_gradient_entries / (size * (limits + size)), TUNING.least_patience)
        if self._descents_since_gain >= min(patience, affordable):
            return True
        allowance = (gained_at + 500 * (size + 4)) / (1 + limits / TUNING.many_limits)
        return self.search.run.evaluations >= gained_at + allowance

    def annotated(self, answer: Answer) -> Answer:
        """With the prices of its limits and the other optima, unless noise would spoil them."""
        best = self.search.best
        if best.violation or self.evaluator.noise:
            return self.noise_watch.stated(answer)
        optima = self.basins.others(best, self.search.run.sign) or answer.optima
        return replace(answer, prices=self.local_search.prices(best), optima=optima)

    def _look_for_noise(self, outcome: Refinement) -> None:
        """Noise shows as a failed descent. But it can also feign an optimum, so it is looked for anyway."""
        watch, best = self.noise_watch, self.search.best
        early = not watch.looked_at and (self.search.space.has_steps or self.basins_met > 1)
        due = early or watch.looked_at < ROUTINE_LOOK <= self.search.run.evaluations
        if outcome is Refinement.NONE or watch.is_stale(best):
            watch.look(best)
        elif due and self.evaluator.traits.runs_user_code and not self.evaluator.noise:
            watch.look(best, self._cost_scale)

    @cached_property
    def _least_cost(self) -> float:
        bound = self.search.problem.bound()
        return -np.inf if bound is None else self.search.run.sign * bound
