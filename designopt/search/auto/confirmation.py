"""On a noisy model: finding the noise, and believing a best design only once repeats have borne it out."""

from dataclasses import replace

import numpy as np

from ...evaluation.memory import Memory
from ...evaluation.scores import Scores
from ...evaluation.tolerances import Noise
from ...model.arrays import Floats
from ...model.task import Answer, State
from ..local.noise_estimate import estimate_noise
from ..local.point import Point

REPEATS = 4
CONFIRMED_MARGIN = 3.5  # standard deviations, for the mean of the repeats
# The degrees of freedom that earlier estimates count for. The cost's noise often shrinks with the cost.
COST_MEMORY, LIMIT_MEMORY = 0.1, 9.0


def noise_warning(random: bool, objectives: list[str], constraints: float, subject: str) -> str:
    sizes = objectives + [f"up to {constraints:.1g} in the constraints"] * bool(constraints)
    return (
        f"The model has {'random noise' if random else 'noise, as of rounding,'} of about "
        f"{' and '.join(sizes) or 'zero'} (one standard deviation). The {subject} is known no better."
    )


class NoiseWatch:
    def __init__(self, memory: Memory) -> None:
        self.memory, self.evaluator = memory, memory.evaluator
        self.looked_at = 0  # the count of evaluations at the last estimate
        self._outputs: Floats = np.empty(0)  # of the design where that was made
        self._confirmed: tuple[Floats, Scores] | None = None

    @property
    def is_random(self) -> bool:
        return bool(self.evaluator.noise and self.evaluator.noise.random)

    def is_stale(self, best: Point) -> bool:
        """Noise is mostly a share of each output, so an estimate holds only while they are alike."""
        then, now = self._outputs, best.outputs
        if not self.evaluator.noise or len(then) != len(now) or self.memory.space.count < np.inf:
            return False
        moved_limits = (np.abs(now - then) > 0.5) & (now > -0.1)
        return bool(abs(now[0] - then[0]) > 0.5 * abs(then[0]) or moved_limits[1:].any())

    def look(self, best: Point, usual_cost: float | None = None) -> bool:
        """Call `estimate_noise` at this design, now and then, and say whether the noise is new."""
        evaluator, space = self.evaluator, self.memory.space
        if evaluator.traits.smooth:
            return False
        if (self.is_random or evaluator.run.evaluations < 2 * self.looked_at) and not self.is_stale(best):
            return False
        free, known = ~space.discrete & (space.span > 0), evaluator.noise
        began = evaluator.run.evaluations
        noise = (
            estimate_noise(self.memory, best, free, usual_cost) if free.any() else self._by_repeating(best)
        )
        if evaluator.run.evaluations == began:
            return False
        if noise and known:  # a line can run level, and show nothing of an output
            shrunk = np.ones(len(noise.levels))
            shrunk[0] = min(abs(best.cost) / (abs(self._outputs[0]) + 1e-300), 1.0)
            noise.levels = np.where(noise.levels > 0, noise.levels, known.levels * shrunk)
            noise.random |= known.random
        self.looked_at, self._outputs = evaluator.run.evaluations, best.outputs
        if noise or not self.is_random:
            evaluator.noise = noise
        if noise:
            self.memory.forget()  # its violations have another margin
        return bool(noise and not known)

    def confirm(self) -> Floats | None:
        """Analyse a new best design several times more, and keep whichever design has the better mean.

        Gives that design if it was cheaper, but lay too near a limit.
        """
        evaluator, noise, design = self.evaluator, self.evaluator.noise, self.evaluator.best_design
        if (
            not (noise and noise.random)
            or design is None
            or (self._confirmed and self._confirmed[1] is evaluator.best)
        ):
            return None
        evaluator.records, too_near = False, False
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
        evaluator, noise = self.evaluator, self.evaluator.noise
        if noise is None or not evaluator.traits.runs_user_code:
            return answer
        levels = noise.levels[1:] * (evaluator.tolerances.divisors if evaluator.tolerances else 1.0)
        limits: dict[str, float] = {}
        for column in np.flatnonzero(levels).tolist():
            name = evaluator.output_name(1 + column)
            limits[name] = max(limits.get(name, 0.0), float(levels[column]))
        found = {"objective": float(noise.levels[0]), "constraints": limits, "random": noise.random}
        sizes = [f"{noise.levels[0]:.1g} in the objective"] * bool(noise.levels[0])
        warning = noise_warning(noise.random, sizes, max(limits.values(), default=0.0), "optimum")
        return replace(answer, extras={**answer.extras, "noise": found}, warnings=(*answer.warnings, warning))

    def state(self) -> State:
        held = self._confirmed
        return {"looked_at": self.looked_at, "outputs": self._outputs, "confirmed": held is not None}

    def restore(self, state: State) -> None:
        self.looked_at, evaluator = state["looked_at"], self.evaluator
        self._outputs = state["outputs"]
        if state["confirmed"] and evaluator.best_design is not None and evaluator.best is not None:
            self._confirmed, evaluator.records = (evaluator.best_design, evaluator.best), False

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
        mean = Scores(repeats.cost.mean(keepdims=True), short, limits, errors)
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
