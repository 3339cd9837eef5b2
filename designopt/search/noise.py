"""Finding the noise of an analysis, and believing a best design only once repeats have borne it out.

The noise is estimated from a few designs along a line, after Moré and Wild's ECnoise. Differences of rising
order remove what is smooth, and level off at the noise. Here they are the residuals of polynomials of rising
degree, which allows uneven spacing: even steps can fall in with a rounded output's.
"""

from dataclasses import replace

import numpy as np

from ..evaluation.scores import Scores
from ..evaluation.tolerances import Noise
from ..model.arrays import Flags, Floats
from ..model.resumable import Checkpointed, Resumable
from ..model.task import Answer
from .context import SearchContext
from .local.gradients import LONGEST_STEP
from .local.point import Point
from .local.scaling import variable_sizes

REPEATS = 4
CONFIRMED_MARGIN = 3.5  # standard deviations, for the mean of the repeats
# The degrees of freedom that earlier estimates count for. The cost's noise often shrinks with the cost.
COST_MEMORY, LIMIT_MEMORY = 0.1, 9.0

PLACES = np.array([0.0, 0.11, 0.27, 0.36, 0.53, 0.61, 0.79, 1.0])  # along the line
SHORT_LENGTH, USUAL_LENGTH, MIDDLE_LENGTH, LONG_LENGTH = 1e-6, 1e-4, 3e-3, 0.1  # shares of a variable's size
RIPPLE_LINES = ((0.005, 0.012), (0.02, 0.07))  # where each starts, and its length, likewise
LARGEST_RIPPLE = 0.01  # of an output
ROUTINE_LOOK = 300  # evaluations, of which a whole look is under 5 %
# Of an output's magnitude: noise that is not that of floating point, and noise that spoils fine differences.
NEGLIGIBLE, HARMLESS = 1e-12, 1e-9
LEVELLED = 4.0  # the ratio within which two degrees' residuals agree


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
        """Call `_estimate_noise` at this design, and have the evaluator allow for any that is found."""
        free, known, run = self.search.space.continuous, self.evaluator.noise, self.search.run
        began = run.evaluations
        noise = (
            _estimate_noise(self.search, point, free, usual_cost) if free.any() else self._by_repeating(point)
        )
        if run.evaluations == began:
            return None
        if noise and known:  # a line can run level, and show nothing of an output
            shrunk = np.ones(len(noise.levels))
            shrunk[0] = min(abs(point.cost) / (abs(self.outputs[0]) + 1e-300), 1.0)
            noise.levels = np.where(noise.levels > 0, noise.levels, known.levels * shrunk)
            noise.random |= known.random
        self.looked_at, self.outputs = run.evaluations, point.outputs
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
        limits = repeats.inequalities.mean(axis=0, keepdims=True)
        errors = repeats.equalities.mean(axis=0, keepdims=True)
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


def _estimate_noise(
    search: SearchContext, point: Point, free: Flags, usual_cost: float | None = None
) -> Noise | None:
    """The noise near this design, by moving the `free` variables. None where it is negligible.

    `usual_cost` is given where no descent has failed, and only noise that could mislead one is of interest.
    """
    space, evaluator = search.space, search.evaluator
    direction = evaluator.run.rng.uniform(0.5, 1.0, space.size) * variable_sizes(space, point.design) * free
    direction *= np.where(point.design > space.lower + space.span / 2, -1.0, 1.0)
    table = _along(search, point, USUAL_LENGTH * direction)
    levels = _levels(table)
    if (rounded := _repeats_itself(table)).any():
        table = np.where(rounded, _along(search, point, LONG_LENGTH * direction), table)
        levels = _levels(table)
        if (masked := rounded & (levels == 0) & ~_repeats_itself(table)).any():  # by the curve itself
            levels[masked] = _levels(_along(search, point, MIDDLE_LENGTH * direction))[masked]
    magnitudes = np.maximum(np.abs(point.outputs), np.append(1e-300, np.ones(len(levels) - 1)))
    floors = NEGLIGIBLE * np.fmax(magnitudes, np.ptp(table, axis=0) / USUAL_LENGTH * ~rounded)
    if usual_cost is not None:
        floors *= HARMLESS / NEGLIGIBLE
        floors[0] = max(floors[0], NEGLIGIBLE * usual_cost)
    levels[levels <= floors] = 0.0
    random = bool(levels.any()) and _is_random(search, point, levels)
    if not random and (levels > 0)[~rounded].any():  # a kink on the line looks like noise, but only once
        table = _along(search, point, SHORT_LENGTH * direction)
        levels[~_repeats_itself(table) & (_levels(table) < levels / 10)] = 0.0
    routine = usual_cost is not None
    if not levels.any() and not (routine and (len(levels) == 1 or evaluator.run.evaluations < ROUTINE_LOOK)):
        levels = _ripples(search, point, direction, np.maximum(floors, HARMLESS * magnitudes))
        # Large ripples, or ripples in a cost whose descents converge, are the function's own optima.
        levels *= (levels < LARGEST_RIPPLE * magnitudes).all() and (levels[1:].any() or not routine)
    step = min(2 * (levels / magnitudes).max() ** (1 / 3), LONGEST_STEP)
    return Noise(levels, np.full(space.size, step), random) if step else None


def _is_random(search: SearchContext, point: Point, levels: Floats) -> bool:
    again = search.evaluator.evaluate(point.design[None, :]).outputs[0]
    return bool((np.abs(again - point.outputs) > levels / 100)[levels > 0].any())


def _ripples(search: SearchContext, point: Point, direction: Floats, floors: Floats) -> Floats:
    """An analysis that remeshes or iterates is smooth between its jumps, which only longer lines cross.

    Those show alike on two lines that lie apart. A kink shows on one, and what is left of a curve grows
    with the line's length.
    """
    found = []
    for start, length in RIPPLE_LINES:
        scores = search.scores(point.design + (start + length * PLACES[:, None]) * direction)
        found.append(_levels(scores.outputs) if np.isfinite(scores.cost).all() else 0 * floors)
        if not (shown := found[0] > floors).any():
            return np.zeros(len(floors))
    shorter, longer = found
    alike = shown & (longer < 2 * shorter) & (shorter < LEVELLED * longer)
    return np.where(shown & (2 * alike.sum() >= shown.sum()), shorter, 0.0)


def _along(search: SearchContext, point: Point, line: Floats) -> Floats:
    """The outputs at each of the `PLACES`; NaN where the analysis fails."""
    scores = search.scores(point.design + PLACES[1:, None] * line)
    table = np.full((len(PLACES), len(point.outputs)), np.nan)
    table[0] = point.outputs
    if (sound := np.isfinite(scores.cost)).any():
        table[1:][sound] = scores.outputs[sound]
    return table


def _repeats_itself(table: Floats) -> Flags:
    return np.asarray((np.diff(table, axis=0) == 0).sum(axis=0) > 2, bool)


def _levels(table: Floats) -> Floats:
    """Each column's noise; zero where its residuals still fall with the degree, as a smooth function's do."""
    sound = np.isfinite(table).all(axis=1)
    if sound.sum() < len(PLACES) - 2:
        return np.zeros(table.shape[1])
    basis = np.linalg.qr(np.vander(PLACES[sound] - 0.5, increasing=True))[0]
    with np.errstate(over="ignore", invalid="ignore"):
        squares = (basis.T @ (table[sound] - table[0])) ** 2
        quadratic, quartic = (np.sqrt(squares[terms:].mean(axis=0)) for terms in (3, 5))
        cubic = np.sqrt(squares[4:].mean(axis=0))
        levels = np.where(
            quadratic < LEVELLED * cubic, quadratic, np.where(cubic < LEVELLED * quartic, cubic, 0.0)
        )
    return np.where(np.isfinite(levels), levels, 0.0)
