"""The population stage: CMA-ES, with an augmented Lagrangian for the limits and a quadratic surrogate.

The population grows on each restart.
"""

from copy import copy
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.resumable import Checkpointed, Resumable, State
from ...model.space import DesignSpace
from ..context import SearchContext
from ..local.point import Point
from ..swarm.assembly import undamped
from ..swarm.covariance import CovarianceRule, LatticeRule
from ..swarm.loop import SwarmLoop
from ..swarm.presets import Preset
from ..swarm.velocity import Draws


@dataclass(frozen=True)
class EvolutionTuning:
    most_variables: int = 200  # beyond, a covariance takes too many analyses and too long to learn
    largest_population: int = 1024
    first_deviation: float = 0.2  # of each range
    stalled_spread: float = 0.003  # of recent merits, against their gap to the best: a restart would do more
    # The augmented Lagrangian
    least_residual: float = (
        0.01  # of the cost's spread; at a vertex the Lagrangian is flat, and sets no scale
    )
    least_width: float = 0.05  # of a broken limit's excess
    damping: float = 4.0  # of the multipliers
    # The quadratic surrogate
    most_cells: float = 2e6  # of the outputs that it needs
    most_coupled: int = 20  # variables; with more, their products are left out
    trusted: float = 0.75  # the rank correlation at which it stands in for the analysis
    most_free_generations: int = 6  # on it, for each that is analysed


TUNING = EvolutionTuning()


@dataclass
class AugmentedLagrangian:
    """Its penalties follow the spread of the latest outputs, so no scale of the cost or a limit matters."""

    inequalities: int
    table: Floats  # a row of multipliers, and one of penalties

    def __call__(self, outputs: Floats) -> Floats:
        """The merit of each row of outputs: the cost, the inequalities and the equalities."""
        if not self.table.size:
            return outputs[:, 0]
        multipliers, penalties = self.table
        excess = outputs[:, 1:].copy()
        limits = excess[:, : self.inequalities]
        np.maximum(limits, -(multipliers / penalties)[: self.inequalities], out=limits)
        return np.asarray(
            outputs[:, 0] + (excess * (multipliers + penalties / 2 * excess)).sum(axis=1), float
        )

    def adapt(self, outputs: Floats) -> None:
        """Learn from a generation's sound outputs."""
        if not self.table.size:
            return
        multipliers, penalties = self.table
        spreads, middles = outputs.std(axis=0), np.median(outputs[:, 1:], axis=0)
        residual = float((outputs[:, 0] + outputs[:, 1:] @ multipliers).std())
        scale = max(residual, TUNING.least_residual * spreads[0]) or 1.0
        widths = np.maximum(spreads[1:], TUNING.least_width * np.where(middles > 0, middles, 0.0))
        wanted = scale / np.where(widths > 0, widths, 1.0) ** 2
        # A limit that no design of this generation moves keeps its penalty.
        smoothed = np.where(widths > 0, penalties**0.8 * wanted**0.2, penalties)
        penalties[:] = np.where(penalties > 0, smoothed, wanted)
        multipliers += penalties * middles.clip(-3 * widths, 3 * widths) / TUNING.damping
        multipliers[: self.inequalities].clip(min=0.0, out=multipliers[: self.inequalities])


def terms(size: int) -> int:
    return 1 + size + (size * (size + 1) // 2 if size <= TUNING.most_coupled else size)


class Quadratic:
    """Of points in coordinates of about unit spread. It has products of variables once the points suffice."""

    def __init__(self, points: Floats, values: Floats) -> None:
        count, size = points.shape
        self._pairs = _pairs(size, count > 1.1 * terms(size) and size <= TUNING.most_coupled)
        weights = np.empty(count)
        weights[values.argsort(kind="stable")] = np.linspace(20, 1, count)
        features = self._features(points) * weights[:, None]
        normal = features.T @ features
        normal[np.diag_indices_from(normal)] *= 1 + 1e-11
        normal[np.diag_indices_from(normal)] += 1e-9
        self._coefficients = np.linalg.solve(normal, features.T @ ((values - values.min()) * weights))

    def __call__(self, points: Floats) -> Floats:
        return self._features(points) @ self._coefficients

    def minimum(self) -> Floats | None:
        size = int(self._pairs[0][-1]) + 1
        half = np.zeros((size, size))
        half[self._pairs] = self._coefficients[1 + size :]
        curvatures, axes = np.linalg.eigh(half + half.T)
        if not curvatures[-1] > 0:
            return None
        return np.asarray(
            -axes
            @ (self._coefficients[1 : 1 + size] @ axes / np.abs(curvatures).clip(min=1e-12 * curvatures[-1])),
            float,
        )

    def _features(self, points: Floats) -> Floats:
        products = points[:, self._pairs[0]] * points[:, self._pairs[1]]
        return np.concatenate([np.ones((len(points), 1)), points, products], axis=1)


def rank_correlation(first: Floats, second: Floats) -> float:
    """Kendall's tau, over the pairs that `second` does not tie."""
    signs, truths = np.sign(first[:, None] - first), np.sign(second[:, None] - second)
    return float((signs * truths).sum() / max(np.abs(truths).sum(), 1))


@cache
def _pairs(size: int, coupled: bool) -> tuple[Ints, Ints]:
    rows, columns = np.triu_indices(size) if coupled else np.diag_indices(size)
    return rows, columns


class Evolution(Resumable):
    """Each `advance` analyses one generation as a batch, then takes as many as it dares on a quadratic."""

    _restarts: Checkpointed[int] = 0
    _free_generations: Checkpointed[int] = 0
    _record: Checkpointed[float] = np.inf  # the least merit that an earlier population settled on
    _loop: Checkpointed[SwarmLoop | None] = None
    _merit: Checkpointed[AugmentedLagrangian]
    _archive: Checkpointed[Floats]  # the latest designs in the unit cube, each with its outputs
    _medians: Checkpointed[list[float]]  # of each generation's merits

    def __init__(self, search: SearchContext) -> None:
        self.search, self.run = search, search.run
        self.moving = np.flatnonzero(search.space.span > 0)
        self.space = DesignSpace([search.space.variables[column] for column in self.moving])
        self._merit, self._archive, self._medians = AugmentedLagrangian(0, np.empty(0)), np.empty(0), []

    def suits(self, best: Point) -> bool:
        return (
            self.space.size <= TUNING.most_variables
            and terms(self.space.size) * len(best.outputs) <= TUNING.most_cells
        )

    def advance(self, best: Point, to_beat: float) -> None:
        loop = self._loop or self._restart(best)
        positions, outputs = self._analyse(loop.ask())
        sound = np.isfinite(outputs[:, 0])
        merits = np.full(len(outputs), np.inf)
        if sound.sum() > 2:
            self._merit.adapt(outputs[sound])
            merits[sound] = self._merit(outputs[sound])
            self._judge_model(positions[sound], merits[sound])
            kept = max(2 * terms(self.space.size), 2 * len(outputs))
            self._archive = np.vstack([self._archive, np.hstack([positions, outputs])[sound]])[-kept:]
        self._tell(loop, merits)
        self._medians.append(float(np.median(merits)))
        if self._has_settled(merits, to_beat):
            self._loop, self._record = None, min(self._record, self._medians[-1])
        else:
            self._use_model(loop)
        self.run.end_iteration()

    def restore(self, state: State) -> None:
        if state["_loop"]:
            self._begin(np.zeros(self.space.size), 1.0, self._population(state["_restarts"] - 1))
        super().restore(state)

    def _population(self, restarts: int) -> int:
        first = 4 * round((5 + 3 * np.log(self.space.size)) / 4)
        return int(min(first * 2 ** min(restarts, 10), TUNING.largest_population))

    def _restart(self, best: Point) -> SwarmLoop:
        size, rng = self.space.size, self.run.rng
        count = self._population(self._restarts)
        at_best = self.space.encode(best.design[self.moving])
        centre = rng.uniform(0.3, 0.7, size) if self._restarts else at_best
        self._restarts, self._free_generations = self._restarts + 1, 0
        self._merit = AugmentedLagrangian(len(best.inequalities), np.zeros((2, len(best.outputs) - 1)))
        self._archive, self._medians = np.empty((0, size + len(best.outputs))), []
        loop = self._begin(centre, TUNING.first_deviation, count)
        loop.ask()  # the engine's first positions are uniform, so the rule's own take their place
        loop.replace(np.arange(len(self._rule.drawn)), self.space.decode(self._rule.draw().clip(0.0, 1.0)))
        return loop

    def _begin(self, centre: Floats, step: float, count: int) -> SwarmLoop:
        cells = np.array([1 / len(each.values) if each.values else 0.0 for each in self.space.variables])
        draws = Draws(self.run.rng, (count, len(cells)), False)
        self._rule = (
            LatticeRule(draws, centre, step, cells) if cells.any() else CovarianceRule(draws, centre, step)
        )
        preset = Preset("covariance", "", "", (), undamped, lambda *_: self._rule)
        recipe = preset.choose({"particles": count, "boundary": "clamp"})
        self._loop = SwarmLoop(self.space, recipe, self.run.rng, np.empty((0, len(cells))), 1)
        return self._loop

    def _analyse(self, values: Floats) -> tuple[Floats, Floats]:
        designs = np.tile(self.search.space.lower, (len(values), 1))
        designs[:, self.moving] = values
        noise = self.search.evaluator.noise
        analyse = self.search.evaluator.evaluate if noise and noise.random else self.search.scores
        outputs = analyse(designs).outputs
        if noise:
            outputs[:, 1 : 1 + self._merit.inequalities] += noise.margins(self._merit.inequalities)
        return self.space.encode(values), outputs

    def _tell(self, loop: SwarmLoop, merits: Floats) -> None:
        """A particle drawn beyond a bound was analysed on it, and pays for the distance."""
        beyond = self._rule.overshoot() / self._rule.deviations
        if beyond.any() and len(sound := np.sort(merits[np.isfinite(merits)])):
            spread = float(sound[3 * len(sound) // 4] - sound[len(sound) // 4]) or 1e-9 * abs(sound[0]) or 1.0
            merits = merits + spread * (beyond**2).mean(axis=1)
        loop.tell(merits, np.zeros(len(merits)))

    def _model(self) -> Quadratic | None:
        size = self.space.size
        if len(self._archive) < 2.5 * size + 2:
            return None
        return Quadratic(self._rule.whiten(self._archive[:, :size]), self._merit(self._archive[:, size:]))

    def _judge_model(self, positions: Floats, merits: Floats) -> None:
        model = self._model()
        trusted = model and rank_correlation(model(self._rule.whiten(positions)), merits) >= TUNING.trusted
        more = min(self._free_generations + 1, TUNING.most_free_generations)
        self._free_generations = more if trusted else self._free_generations // 2

    def _use_model(self, loop: SwarmLoop) -> None:
        rule, model = self._rule, self._model()
        if model is None:
            return
        fitted = copy(rule)
        minimum = model.minimum()
        for _ in range(self._free_generations):
            self._tell(loop, model(fitted.whiten(self.space.encode(loop.ask()))))
        if minimum is not None:
            rule.proposal = fitted.unwhiten(minimum).clip(0.0, 1.0)

    def _has_settled(self, merits: Floats, to_beat: float) -> bool:
        rule, medians = self._rule, self._medians
        window = 10 + 20 * self.space.size // len(merits)
        if rule.lengths[-1] > 1e7 * rule.lengths[0] or rule.deviations.max() < 1e-13 or rule.step < 1e-30:
            return True
        if len(medians) >= 3 * window:
            earlier, later = np.median(np.reshape(medians[-2 * window :], (2, -1)), axis=1)
            if not later < earlier:
                return True
        if len(medians) < 10 or not np.isfinite(recent := [*medians[-10:], merits.min()]).all():
            return False
        gap = medians[-1] - min(self._record, to_beat)
        return bool(np.ptp(recent) <= max(TUNING.stalled_spread * gap, 1e-13 * abs(medians[-1])))
