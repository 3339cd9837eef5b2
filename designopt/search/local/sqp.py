"""Descent to a local optimum by sequential quadratic programming (SciPy's SLSQP)."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...evaluation.ledger import Run
from ...model.arrays import Flags, Floats, Ints
from .curved_limits import follow_limits
from .gradients import Gradients, analyse_with_probes, gradients_at
from .optimality import Multipliers, active_limits, aimed_margins, multipliers_at, restore_feasibility
from .point import Point, better
from .scaling import Scaling
from .termination import LONG_SEARCH_TRIALS, Termination, length

FAILED_COST = 1e6  # makes SLSQP's line search step back from a failed design
# SLSQP's exit statuses for a subproblem that it could not solve: its rows conflict, or have lost their rank.
SUBPROBLEM_FAILURES = (2, 3, 4, 5, 6, 7)


@dataclass(frozen=True)
class SqpTuning:
    # The length of a first step, in offsets. Sizes behave almost linearly in their logarithms.
    first_step: float = 0.2
    first_logarithmic_step: float = 1.0
    first_sharpening_step: float = 1e-5
    # BFGS is slow to unlearn too high a curvature, and a trial costs far less than a gradient by differences.
    # So the first pass, and more so the later ones, begin with a step that is this many times too long.
    first_step_excess: tuple[float, ...] = (3.0, 300.0)
    most_trials: int = 12  # in one line search
    flattening: float = 1e-3  # once the gradient has shrunk so much, the curvature learnt so far misleads
    most_backtracks: int = 5  # second trials against a limit, before the descent counts as crawling
    most_rescalings: int = 10
    rows_per_variable: int = 4  # the nearest limits, which alone SLSQP is given
    fewest_rows: int = 100
    stationary: float = 1e-3  # the KKT residual of an optimum, against the steepest gradient met
    kink: float = 1e-2  # gradients taken this near the end show the sides of a kink in a limit
    wide_batch: int = 5  # fewer probes gain nothing from going out early
    restoration_evaluations: int = 6  # kept back from a budget, for stepping inside the limits


TUNING = SqpTuning()


@dataclass(frozen=True)
class Descent:
    """Where a descent ended. It has `multipliers` only where that is a feasible local optimum."""

    point: Point
    multipliers: Multipliers | None = None
    abandoned: bool = False  # on reaching a known basin
    too_slow: bool = False  # it was going well, but too slowly to catch the best design


class _Interruption(Exception):
    """Leaves SLSQP from within. With `again`, a fresh pass follows."""

    def __init__(self, again: bool = False) -> None:
        self.again = again


def descend(
    scaling: Scaling,
    to_beat: float = np.inf,
    is_known: Callable[[Point], bool] = lambda point: False,
    is_noisy: Callable[[Point], bool] = lambda point: False,
) -> Descent:
    """Descend from the scaling's origin. Full precision is spent only on a cost below `to_beat`."""
    start = scaling.point(np.zeros(scaling.size))
    if start.failed or not scaling.size:
        return Descent(start)
    with np.errstate(over="ignore", invalid="ignore"):  # extreme costs end the descent, not the run
        for _ in range(TUNING.most_rescalings):
            termination = Termination(
                start, scaling.size, to_beat, scaling.relaxed, scaling.search.evaluator.noise
            )
            descent = _Sqp(scaling, start, termination, is_known).run(is_noisy)
            start = descent.point
            if descent.abandoned or scaling.suits(start.design):
                break
            scaling = scaling.centred_on(start.design)
    return descent


class _Sqp:
    """Passes of SLSQP, each with the cost scaled afresh and only the nearest limits in play."""

    def __init__(
        self,
        scaling: Scaling,
        start: Point,
        termination: Termination,
        is_known: Callable[[Point], bool],
    ) -> None:
        self.scaling, self.termination, self.is_known = scaling, termination, is_known
        self.noise = scaling.search.evaluator.noise
        self.best = self.iterate = self.trial = start
        self.offsets = self.trial_offsets = np.zeros(scaling.size)
        self.gradients = gradients_at(scaling, start)
        termination.note_gradient(self.gradients.cost)
        self.rows: Flags = np.zeros(len(start.inequalities), bool)
        self.history: deque[tuple[Floats, Ints, Floats]] = deque(maxlen=20)  # offsets, active limits
        self.first_step = TUNING.first_logarithmic_step if scaling.logarithmic else TUNING.first_step
        if self.noise and not self.noise.significant:
            self.first_step = TUNING.first_sharpening_step
        self.passes, self.trials, self.moved = 0, 0, 0.0
        self.abandoned = self.crawling = False
        self.backtracks = 0
        run = scaling.search.run
        self.spent_before = (run.evaluations, run.seconds)

    def run(self, is_noisy: Callable[[Point], bool]) -> Descent:
        noise, done = self.noise, False
        if noise and (noise.significant or self.iterate.is_limited):
            self._follow_limits(is_noisy)
            # SLSQP is the better at reaching limits from afar, where their tangents conflict.
            done = not (noise.significant and self.iterate.violation)
        while not (done or self.crawling) and self._pass():
            pass
        if self.crawling:
            self._follow_limits(is_noisy)
        if self.scaling.search.evaluator.noise is not noise:  # just found, so these gradients were wrong
            return Descent(self.best)
        if self.abandoned:
            return Descent(self.best, abandoned=True)
        nearest = better(self.iterate, self.trial) if self.iterate.violation else self.iterate
        end = restore_feasibility(self.scaling, nearest, self.gradients)
        # An optimum is worth knowing even where the way to it passed a better design.
        if held := self._multipliers(end):
            return Descent(end, held)
        return Descent(better(self.best, end), too_slow=self.termination.too_slow and not end.violation)

    def _follow_limits(self, is_noisy: Callable[[Point], bool]) -> None:
        self.iterate, self.gradients = follow_limits(
            self.scaling, self.iterate, self.gradients, self.termination.to_beat, is_noisy
        )
        self.offsets = self.trial_offsets = self.scaling.offsets(self.iterate.design)
        self.trial = self.iterate

    def _multipliers(self, end: Point) -> Multipliers | None:
        if self.noise and self.noise.significant:
            return None
        gradients_hold = length(self.scaling.offsets(end.design) - self.offsets) < 1e-3
        if end.violation or not self.termination.steepest or not gradients_hold:
            return None
        scale = 3 * length(self.gradients.cost) + self.termination.steepest * (
            0.01 if end.is_limited else 1.0
        )
        # A limit has a kink where two modes coincide or two peaks tie; the gradients on all sides hold it.
        own = active_limits(end, self.gradients)
        sides = [
            (rows, normals) for at, rows, normals in self.history if length(at - self.offsets) < TUNING.kink
        ]
        for limits in ([own], [own, *sides])[: 1 + bool(sides)]:
            held = multipliers_at(self.scaling, end, self.gradients, limits)
            if held.residual <= TUNING.stationary * scale:
                return held
        return None

    def _pass(self) -> bool:
        """Run SLSQP from the last iterate, and say whether another pass would help."""
        from scipy.optimize import Bounds, minimize

        before = self.pass_start = self.iterate
        self.trials = 0
        self._choose_rows()
        self.pass_steepness = length(self.gradients.cost) or 1.0
        # SLSQP starts from a unit Hessian, so this scale makes its first step `first_step` long.
        self.cost_origin, self.cost_scale = before.cost, self.pass_steepness / self.first_step
        if not (self.gradients.exact or self.noise):
            self.cost_scale /= TUNING.first_step_excess[min(self.passes, 1)]
        self.passes += 1
        self.cost_unit = abs(before.cost) if self.scaling.logarithmic and before.cost else self.cost_scale
        try:
            status = minimize(
                self._cost,
                self.offsets,
                jac=self._cost_gradient,
                method="SLSQP",
                bounds=Bounds(self.scaling.lower, self.scaling.upper),
                constraints=self._constraints(),
                options={"maxiter": self.termination.most_iterations, "ftol": 1e-15},
            ).status
        except _Interruption as interruption:
            return interruption.again
        if self.iterate is not before and self.termination.differ(before, self.iterate):
            return True
        return status in SUBPROBLEM_FAILURES and self._step_to_limits()

    def _step_to_limits(self) -> bool:
        """Where SLSQP finds no step, try Newton's towards the limits; say whether to go on from there."""
        point = restore_feasibility(self.scaling, self.iterate, self.gradients)
        if point.violation > self.iterate.violation / 2 or point is self.iterate:
            return False
        self.best = better(self.best, point)
        self.iterate = self.trial = point
        self.offsets = self.trial_offsets = self.scaling.offsets(point.design)
        self.gradients = gradients_at(self.scaling, point)
        return self.termination.allows_restart()

    def _choose_rows(self) -> None:
        """Add the nearest limits to those in play: SLSQP's time grows with every row."""
        nearest_first = np.argsort(-self.iterate.inequalities, kind="stable")
        count = max(TUNING.fewest_rows, TUNING.rows_per_variable * self.scaling.size)
        self.rows[nearest_first[:count]] = True
        self.equal_rows = self.gradients.independent_equalities()
        self.equal_lengths = np.linalg.norm(self.gradients.equalities[self.equal_rows], axis=1)
        self._set_margins()

    def _set_margins(self) -> None:
        margins = aimed_margins(self.scaling, self.iterate, self.gradients, self.rows)
        self.margins = np.where(margins > 0, margins, -1e-12)  # none for a limit that nothing moves

    def _constraints(self) -> list[dict[str, object]]:
        inequalities: dict[str, object] = {"type": "ineq", "fun": self._slack, "jac": self._slack_gradients}
        rows, lengths = self.equal_rows, self.equal_lengths
        equalities: dict[str, object] = {
            "type": "eq",
            "fun": lambda offsets: self._sound_point(offsets).equalities[rows] / lengths,
            "jac": lambda offsets: self._gradients(offsets).equalities[rows] / lengths[:, None],
        }
        return [inequalities] * bool(self.rows.any()) + [equalities] * bool(len(rows))

    def _cost(self, offsets: Floats) -> float:
        point = self._point(offsets)
        if point.failed:
            return FAILED_COST
        return float(self._cost_rise(point)[0]) * self.cost_unit / self.cost_scale

    def _cost_gradient(self, offsets: Floats) -> Floats:
        gradient = self._gradients(offsets).cost
        return gradient * (float(self._cost_rise(self.iterate)[1]) / self.cost_scale)

    def _cost_rise(self, point: Point) -> tuple[Floats, Floats]:
        rise = np.array((point.cost - self.cost_origin) / self.cost_unit)
        return self.scaling.linearise(rise) if self.cost_origin > 0 else (rise, np.ones(()))

    def _slack(self, offsets: Floats) -> Floats:
        return -self.scaling.linearise(self._sound_point(offsets).inequalities[self.rows])[0] - self.margins

    def _slack_gradients(self, offsets: Floats) -> Floats:
        gradients = self._gradients(offsets).inequalities[self.rows]
        return -gradients * self.scaling.linearise(self.iterate.inequalities[self.rows])[1][:, None]

    def _sound_point(self, offsets: Floats) -> Point:
        point = self._point(offsets)
        return self.iterate if point.failed else point

    def _point(self, offsets: Floats) -> Point:
        if not np.array_equal(offsets, self.trial_offsets):
            if not np.isfinite(offsets).all() or self.trials > TUNING.most_trials:
                raise _Interruption
            if (
                self.trials >= LONG_SEARCH_TRIALS
                and self.iterate is not self.pass_start
                and not self.termination.idle
            ):
                # The curvature or the merit weights that SLSQP has learnt now lead it astray.
                self.first_step = min(10 * self.moved, TUNING.first_step)
                raise _Interruption(again=self.termination.allows_restart())
            if self.trials > 1 and self._is_lost_in_noise(offsets):
                raise _Interruption
            if not self.trials and self._expects_acceptance():
                analyse_with_probes(self.scaling, offsets)
            self.trials += 1
            self.trial_offsets, self.trial = offsets.copy(), self.scaling.point(offsets)
            self.best = better(self.best, self.trial)
        return self.trial

    def _gradients(self, offsets: Floats) -> Gradients:
        """SLSQP asks for gradients just when it has accepted a step."""
        if not np.array_equal(offsets, self.offsets):
            self._advance(offsets.copy(), self._point(offsets))
        return self.gradients

    def _advance(self, offsets: Floats, point: Point) -> None:
        if point.failed:
            raise _Interruption
        run = self.scaling.search.run
        run.end_iteration()
        self.abandoned = self.is_known(point)
        if self.abandoned or not self.termination.goes_on(point, self.trials) or self._must_restore(run):
            raise _Interruption
        if not self.scaling.suits(point.design):
            self.best = point
            raise _Interruption
        self.backtracks += self.trials > 1 and point.is_limited
        self.moved, self.trials = length(offsets - self.offsets), 0
        self.history.append((self.offsets, *active_limits(self.iterate, self.gradients)))
        self.gradients = gradients_at(self.scaling, point)
        self.offsets, self.iterate = offsets, point
        steepness = self.termination.note_gradient(self.gradients.cost)
        self._set_margins()
        if self.backtracks >= TUNING.most_backtracks and not (self.gradients.exact or self.noise):
            self.crawling = True
            raise _Interruption
        if (point.inequalities[~self.rows] > 0).any():
            raise _Interruption(again=True)
        if (
            self.passes == 1
            and self.termination.takes_short_steps
            and not (self.gradients.exact or self.noise)
        ):
            raise _Interruption(again=True)
        if len(point.equalities) and len(self.gradients.independent_equalities()) != len(self.equal_rows):
            raise _Interruption(again=True)
        if (
            not self.termination.idle
            and not TUNING.flattening < steepness / self.pass_steepness < 1 / TUNING.flattening
        ):
            self.first_step = min(self.moved, TUNING.first_step)
            raise _Interruption(again=True)

    def _is_lost_in_noise(self, offsets: Floats) -> bool:
        move, gradients, noise = offsets - self.offsets, self.gradients, self.noise
        if noise is None:
            return False
        changes = np.abs(np.concatenate([[gradients.cost @ move], gradients.inequalities @ move]))
        levels = noise.levels[: len(changes)]
        return bool((changes <= levels)[levels > 0].all())

    def _must_restore(self, run: Run) -> bool:
        """Iterates lie outside the limits, so the end of a budget is kept for stepping inside them."""
        if self.scaling.relaxed:  # none of its iterates is an answer, so half is kept for the stock sizes
            evaluations, seconds = self.spent_before
            return (
                run.evaluations_left < run.evaluations - evaluations
                or run.seconds_left < run.seconds - seconds
            )
        (evaluations, seconds), self.spent_before = self.spent_before, (run.evaluations, run.seconds)
        return bool(self.trial.violation) and (
            run.evaluations_left < run.evaluations - evaluations + TUNING.restoration_evaluations
            or run.seconds_left < 3 * (run.seconds - seconds)
        )

    def _expects_acceptance(self) -> bool:
        """While first trials keep being accepted, each goes out with its probes, to fill the workers."""
        size, run = self.scaling.size, self.scaling.search.run
        worthwhile = (
            not (self.gradients.exact or self.noise)
            and size >= TUNING.wide_batch
            and run.evaluations_left > 3 * size
        )
        return worthwhile and self.termination.streak >= 1 and self.iterate is not self.pass_start
