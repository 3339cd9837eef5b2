"""On a noisy model: finding the noise, and believing a best design only once repeats have borne it out."""

from dataclasses import replace

import numpy as np

from ...evaluation.scores import Scores
from ...evaluation.tolerances import Noise
from ...model.arrays import Floats
from ...model.resumable import Checkpointed, Resumable
from ...model.task import Answer
from ..context import SearchContext
from ..local.point import Point
from .estimate import estimate_noise

REPEATS = 4
CONFIRMED_MARGIN = 3.5  # standard deviations, for the mean of the repeats
# The degrees of freedom that earlier estimates count for. The cost's noise often shrinks with the cost.
COST_MEMORY, LIMIT_MEMORY = 0.1, 9.0


class NoiseWatch(Resumable):
    looked_at: Checkpointed[int] = 0  # the count of evaluations at the last estimate
    outputs: Checkpointed[Floats] = np.empty(0)  # of the design where that was made
    _confirmed: Checkpointed[tuple[Floats, Scores] | None] = None  # a design, and the mean of its repeats

    def __init__(self, search: SearchContext) -> None:
        self.search, self.evaluator = search, search.evaluator

    @property
    def confirmation_cost(self) -> int:
        """The evaluations that `confirm` may need."""
        return REPEATS if self.is_random else 0

    @property
    def is_random(self) -> bool:
        return bool(self.evaluator.noise and self.evaluator.noise.random)

    def is_stale(self, best: Point) -> bool:
        """Noise is mostly a share of each output, so an estimate holds only while they are alike."""
        then, now = self.outputs, best.outputs
        if not self.evaluator.noise or len(then) != len(now) or self.search.space.count < np.inf:
            return False
        moved_limits = (np.abs(now - then) > 0.5) & (now > -0.1)
        return bool(abs(now[0] - then[0]) > 0.5 * abs(then[0]) or moved_limits[1:].any())

    def look(self, best: Point, usual_cost: float | None = None) -> bool:
        """Estimate the noise at the best design, now and then, and say whether it is new."""
        evaluator, known, began = self.evaluator, self.evaluator.noise, self.search.run.evaluations
        too_soon = (self.is_random or began < 2 * self.looked_at) and not self.is_stale(best)
        if evaluator.traits.smooth or too_soon:
            return False
        noise = self.estimate(best, usual_cost)
        if noise:
            self.search.cache.forget()  # its violations have another margin
        elif self.search.run.evaluations > began and not self.is_random:
            evaluator.allow_for(None)
        return bool(noise and not known)

    def estimate(self, point: Point, usual_cost: float | None) -> Noise | None:
        """Call `estimate_noise` at this design, and have the evaluator allow for any that is found."""
        free, known, run = self.search.space.continuous, self.evaluator.noise, self.search.run
        began = run.evaluations
        noise = (
            estimate_noise(self.search, point, free, usual_cost) if free.any() else self._by_repeating(point)
        )
        if run.evaluations == began:
            return None
        if noise and known:  # a line can run level, and show nothing of an output
            shrunk = np.ones(len(noise.levels))
            shrunk[0] = min(abs(point.cost) / (abs(self.outputs[0]) + 1e-300), 1.0)
            noise.levels = np.where(noise.levels > 0, noise.levels, known.levels * shrunk)
            noise.random |= known.random
        if noise or not known:
            self.outputs = point.outputs
        self.looked_at = run.evaluations
        if noise:
            self.evaluator.allow_for(noise)
        return noise

    def confirm(self) -> Floats | None:
        """Analyse a new best design several times more, and keep whichever design has the better mean.

        Gives that design if it was cheaper, but lay too near a limit.
        """
        evaluator, noise, design = self.evaluator, self.evaluator.noise, self.evaluator.best_design
        if not (noise and noise.random) or design is None or self._is_confirmed(evaluator.best_key):
            return None
        evaluator.stop_recording()
        too_near = False
        try:
            repeats = evaluator.evaluate(np.tile(design, (REPEATS, 1)))
            if len(repeats := repeats[np.isfinite(repeats.cost)]) > 1:
                too_near = self._compare(design, repeats, noise)
        finally:
            if self._confirmed:
                evaluator.overrule(*self._confirmed)
        evaluator.run.check_target()
        return design if too_near else None

    def stated(self, answer: Answer) -> Answer:
        """The answer with the noise of a user's model, in its own units, and a warning of it."""
        noise = self.evaluator.noise
        if noise is None or not self.evaluator.traits.runs_user_code:
            return answer
        level = float(noise.levels[0])
        found = {"objective": level, "constraints": self._constraint_levels(noise), "random": noise.random}
        warning = self.warning(noise, {"the objective": level}, "optimum")
        return replace(answer, extras={**answer.extras, "noise": found}, warnings=(*answer.warnings, warning))

    def warning(self, noise: Noise, objectives: dict[str, float], subject: str) -> str:
        """`objectives` holds the noise of each by its name."""
        sizes = [f"{level:.1g} in {name}" for name, level in objectives.items() if level]
        if constraints := self._constraint_levels(noise):
            sizes.append(f"up to {max(constraints.values()):.1g} in the constraints")
        return (
            f"The model has {'random noise' if noise.random else 'noise, as of rounding,'} of about "
            f"{' and '.join(sizes) or 'zero'} (one standard deviation). The {subject} is known no better."
        )

    def _constraint_levels(self, noise: Noise) -> dict[str, float]:
        """By name, and in the model's own units."""
        best, tolerances = self.search.best, self.evaluator.tolerances
        levels = noise.levels[1 : 1 + len(best.inequalities) + len(best.equalities)]
        levels = levels * (tolerances.divisors if tolerances else 1.0)
        named: dict[str, float] = {}
        for column in np.flatnonzero(levels).tolist():
            name = self.evaluator.output_name(1 + column)
            named[name] = max(named.get(name, 0.0), float(levels[column]))
        return named

    def _is_confirmed(self, best: tuple[float, float]) -> bool:
        held = self._confirmed
        return held is not None and best == (held[1].violation.item(), held[1].cost.item())

    def _compare(self, design: Floats, repeats: Scores, noise: Noise) -> bool:
        memories = np.append(COST_MEMORY, np.full(len(noise.levels) - 1, LIMIT_MEMORY))
        freedom = len(repeats) - 1
        variances = memories * noise.levels**2 + freedom * repeats.outputs.var(axis=0, ddof=1)
        pooled, fresh = np.sqrt(variances / (memories + freedom)), repeats.outputs.std(axis=0, ddof=1)
        noise.levels = np.where(fresh > 2 * noise.levels, fresh, pooled)  # it often grows with the output
        count = repeats.inequalities.shape[1]
        limits, errors = (
            block.mean(axis=0, keepdims=True) for block in (repeats.inequalities, repeats.equalities)
        )
        short = (limits + CONFIRMED_MARGIN * noise.levels[1 : 1 + count]).clip(min=0.0).sum(axis=1)
        if errors.size and repeats.violation.all():  # no margin can be kept from an equality
            short += np.abs(errors).sum()
        mean = Scores(repeats.cost.mean(keepdims=True), short, limits, errors, repeats.objectives[:1])
        held = self._confirmed
        if held is None or (mean.violation[0], mean.cost[0]) < (held[1].violation[0], held[1].cost[0]):
            self._confirmed = (design, mean)
        return bool(short[0] and (held is None or held[1].violation[0] or mean.cost[0] < held[1].cost[0]))

    def _by_repeating(self, best: Point) -> Noise | None:
        """With no continuous variable only a repeat can show noise, and it matters only near a limit."""
        if not ((best.inequalities > -0.05) & (best.inequalities < -1e-9)).any():
            return None
        change = self.evaluator.evaluate(best.design[None, :]).outputs[0] - best.outputs
        noisy = np.isfinite(change).all() and (np.abs(change) > 1e-12 * (1 + np.abs(best.outputs))).any()
        if not noisy:
            return None
        repeats = self.evaluator.evaluate(np.tile(best.design, (REPEATS, 1)))
        outputs = np.vstack([best.outputs, best.outputs + change, repeats.outputs[np.isfinite(repeats.cost)]])
        return Noise(outputs.std(axis=0, ddof=1), np.zeros(len(best.design)), random=True)
