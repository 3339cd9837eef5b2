"""The population stage: a swarm that learns the covariance of good designs, and grows on each restart."""

from copy import copy

import numpy as np

from ...model.arrays import Floats
from ...model.resumable import Checkpointed, Resumable, State
from ...model.space import DesignSpace
from ..context import SearchContext
from ..local.point import Point
from ..swarm.assembly import undamped
from ..swarm.covariance import CovarianceRule
from ..swarm.lattice import LatticeRule
from ..swarm.loop import SwarmLoop
from ..swarm.presets import Preset
from ..swarm.velocity import Draws
from .lagrangian import AugmentedLagrangian
from .quadratic import Quadratic, rank_correlation, terms

MOST_VARIABLES = 200  # beyond, a covariance takes too many analyses and too long to learn
MOST_CELLS = 2e6  # of the outputs that a quadratic needs
LARGEST_POPULATION = 1024
TRUSTED = 0.75  # the rank correlation at which the quadratic stands in for the analysis
MOST_FREE_GENERATIONS = 6  # on the quadratic, for each that is analysed
FIRST_DEVIATION = 0.2  # of each range
HOPELESS_SPREAD = 0.003  # of recent merits, against their gap to the best: a restart would do more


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
        return self.space.size <= MOST_VARIABLES and terms(self.space.size) * len(best.outputs) <= MOST_CELLS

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
        return int(min(first * 2 ** min(restarts, 10), LARGEST_POPULATION))

    def _restart(self, best: Point) -> SwarmLoop:
        size, rng = self.space.size, self.run.rng
        count = self._population(self._restarts)
        centre = (
            rng.uniform(0.3, 0.7, size) if self._restarts else self.space.encode(best.design[self.moving])
        )
        self._restarts, self._free_generations = self._restarts + 1, 0
        self._merit = AugmentedLagrangian(len(best.inequalities), np.zeros((2, len(best.outputs) - 1)))
        self._archive, self._medians = np.empty((0, size + len(best.outputs))), []
        loop = self._begin(centre, FIRST_DEVIATION, count)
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
        trusted = model and rank_correlation(model(self._rule.whiten(positions)), merits) >= TRUSTED
        more = min(self._free_generations + 1, MOST_FREE_GENERATIONS)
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
        return bool(np.ptp(recent) <= max(HOPELESS_SPREAD * gap, 1e-13 * abs(medians[-1])))
