"""Sizing one layout: fit the surrogate, analyse what it favours, and move there."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from designopt.evaluation.scores import SEARCH_TOLERANCE, Scores
from designopt.model.arrays import Floats, Ints
from designopt.model.space import DesignSpace

from ..model.structure import GrillageModel
from .surrogate import LEADING, PENALTY, PartOptions, best_choices, fitted_slopes, options_round, parts_of


@dataclass(frozen=True)
class SizingTuning:
    utilisations: tuple[float, float] = (0.05, 20.0)  # beyond which they say nothing of the limit
    extra_patience: int = 3  # steps, while no design passes
    tried: int = 4  # of the surrogate's bold choices in each step, and as many of its cautious ones
    caution: float = 0.3  # the share by which a cautious choice takes each effect as worse
    doubtful_overload: float = 0.004  # a choice that the surrogate calls this much overloaded may yet pass
    near_radius: float = 0.35  # a descent within this has found its basin
    least_radius: float = 0.15  # with stock sizes alone
    finest_radius: float = 2e-3  # with continuous ones


TUNING = SizingTuning()


@dataclass(frozen=True)
class DescentPlan:
    radius: float  # of the trust region, in logarithms
    steps: int
    patience: int  # steps with no better design
    probes: float  # at each step, for each slope


class LayoutSizing:
    """`slopes` may come from another layout, which spares most of the probes."""

    def __init__(
        self,
        analyse: Callable[[Floats], Scores],
        model: GrillageModel,
        space: DesignSpace,
        rng: np.random.Generator,
        slopes: Floats | None = None,
    ) -> None:
        self.analyse, self.model, self.space, self.rng, self.slopes = analyse, model, space, rng, slopes
        self.designs, self.costs = np.empty((0, space.size)), np.empty(0)
        self.utilisations = np.empty((0, 0))
        self.corrections: Floats | float = 0.0  # to the logarithms, for what `analyse` leaves out
        self.expected_merit = np.inf  # what the surrogate expected, where a descent gave up
        self._known: set[bytes] = set()

    @property
    def excesses(self) -> Floats:
        return np.asarray(
            np.log(np.clip(self.utilisations, *TUNING.utilisations)) + self.corrections - SEARCH_TOLERANCE
        )

    @property
    def overloads(self) -> Floats:
        return np.asarray(self.excesses.max(axis=1, initial=0.0))

    @property
    def merits(self) -> Floats:
        return np.asarray(self.costs * (1 + PENALTY * self.overloads))

    @property
    def best(self) -> int:
        """The cheapest design that meets the limits, or else the nearest to that."""
        passing = self.overloads <= 0
        return int(
            np.where(passing, self.costs, np.inf).argmin() if passing.any() else self.overloads.argmin()
        )

    @property
    def standing(self) -> float:
        """The best design's cost; or, if it fails, a merit that any which passes will beat."""
        overload = float(self.overloads[self.best])
        return float(self.costs[self.best]) * (1 + (overload > 0) * (0.01 + 5 * PENALTY * overload))

    def add(self, designs: Floats) -> None:
        fresh = {key: design for design in designs if (key := design.tobytes()) not in self._known}
        if not fresh:
            return
        designs = np.array(list(fresh.values()))
        scores = self.analyse(designs)
        self._known |= fresh.keys()
        if (sound := np.isfinite(scores.cost)).any():
            self.designs = np.vstack([self.designs, designs[sound]])
            self.costs = np.append(self.costs, scores.cost[sound])
            self.utilisations = np.vstack([*self.utilisations, *(scores.inequalities[sound] + 1)])

    def correct(self, row: int, exact: Scores) -> None:
        """Make the utilisations of this design those of its exact analysis, and shift all others alike."""
        logarithms = np.log(
            np.clip([exact.inequalities[0] + 1, self.utilisations[row]], *TUNING.utilisations)
        )
        self.corrections = np.maximum(logarithms[0] - logarithms[1], self.corrections)

    def descend(self, start: Floats, plan: DescentPlan, to_beat: float = np.inf) -> None:
        """It gives up early where twice the gain that the surrogate expects would not reach `to_beat`."""
        self.add(start[None])
        own = np.flatnonzero((self.designs == start).all(axis=1))
        if not len(own):
            return
        centre, radius, idle, record = int(own[0]), plan.radius, 0, np.inf
        continuous = (~self.space.discrete & (self.space.span > 0))[: len(self.model.scantlings.variables)]
        least = TUNING.finest_radius if continuous.any() else TUNING.least_radius
        for _ in range(plan.steps):
            proposed, expected_merit = self._step(centre, radius, plan.probes)
            if radius <= TUNING.near_radius and expected_merit - to_beat > max(
                self.merits[centre] - expected_merit, 0
            ):
                self.expected_merit = expected_merit
                return
            known = len(self.costs)
            self.add(proposed)
            merits, best = self.merits, self.best
            moved = known + int(merits[known:].argmin()) if len(merits) > known else centre
            if merits[moved] < merits[centre]:
                centre = moved
            else:
                radius = max(0.6 * radius, least)
            score = self.costs[best] if self.overloads[best] <= 0 else np.inf
            gained = score < record * (1 - 1e-6) or (centre == moved and len(merits) > known)
            idle = 0 if gained or (continuous.any() and radius > least) else idle + 1
            record = min(record, score)
            if idle >= plan.patience + TUNING.extra_patience * (record == np.inf):
                return

    def _step(self, centre: int, radius: float, probes: float) -> tuple[Floats, float]:
        """The new designs to try, and the least merit that the surrogate expects."""
        design = self.designs[centre]
        with np.errstate(all="ignore"):
            parts = parts_of(self.model, design)
            options = [options_round(part, self.space, design, radius) for part in parts]

        def designs_of(choices: Ints) -> Floats:
            designs = np.tile(design, (len(choices), 1))
            for part, each, chosen in zip(parts, options, choices.T, strict=True):
                designs[:, part.columns] = each.values[chosen]
            return designs

        if not parts:
            return self.designs[:0], float(self.merits[centre])
        width = sum(each.features.shape[1] for each in options)
        count = int(width * (probes if self.slopes is not None else 1.3))
        self.add(designs_of(np.column_stack([self._probes(each, count, radius) for each in options])))
        with np.errstate(all="ignore"):
            features = [part.features(self.designs[:, part.columns]) for part in parts]
        changes = [each - each[centre] for each in features]
        distances = np.max([np.abs(each[:, :LEADING]).max(axis=1) for each in changes], axis=0)
        excesses = self.excesses
        prior = np.zeros((width, excesses.shape[1])) if self.slopes is None else self.slopes
        self.slopes = fitted_slopes(np.hstack(changes), excesses - excesses[centre], distances, prior)
        total = float(self.costs[centre])
        best = self.best
        expected_merit = np.inf
        fresh = dict[bytes, Floats]()
        for turn, caution in enumerate((0.0, TUNING.caution), 1):
            choices, savings, overloads = best_choices(options, self.slopes, excesses[centre], total, caution)
            expected_merit = min(
                expected_merit, float(((total + savings) * (1 + PENALTY * np.maximum(overloads, 0))).min())
            )
            if self.overloads[best] <= 0 and self.costs[best] <= 1.01 * expected_merit:
                choices = choices[
                    (total + savings < self.costs[best] * (1 - 1e-9)) & (overloads < TUNING.doubtful_overload)
                ]
            for choice in designs_of(choices):
                if len(fresh) < turn * TUNING.tried and choice.tobytes() not in self._known:
                    fresh[choice.tobytes()] = choice
        return np.reshape(list(fresh.values()), (-1, self.space.size)), expected_merit

    def _probes(self, options: PartOptions, count: int, radius: float) -> Ints:
        """Options of all shapes, but mostly of much the same strength."""
        weights = np.exp(-((3 * options.distances / max(radius, options.distances.max())) ** 2))
        return self.rng.choice(len(weights), count, p=weights / weights.sum())
