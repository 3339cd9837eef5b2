"""Searching stock designs on a quadratic response surface fitted to the analyses already made.

Single moves cannot see that a narrower, thicker flange is nearly the same flange. The surface can, so it
finds the stock designs scattered along such valleys, and each wrong guess corrects it.
"""

from dataclasses import dataclass

import numpy as np

from ...evaluation.scores import Scores
from ...model.arrays import Floats, Ints
from ...model.space import DesignSpace
from ...model.variables import Steps
from ..context import SearchContext
from .scaling import log_ratio


@dataclass(frozen=True)
class SurfaceTuning:
    most_variables: int = 24
    most_limits: int = 40  # the nearest, which alone are fitted
    recent: int = 1000  # designs fitted
    window: int = 1000  # entries on either side of the best, of a very long range
    ridge: float = 1e-7
    floor: float = 0.01  # designs within 1 % of the best, and of feasible, weigh about equally
    batch: int = 16  # guesses analysed before each new fit
    patience: int = 6  # batches with nothing better
    # The evolutionary search of the surface
    parents: int = 180
    children: int = 600
    generations: int = 8


TUNING = SurfaceTuning()


def suits_surface(space: DesignSpace) -> bool:
    moving = space.span > 0
    return bool(space.discrete[moving].all()) and 2 <= moving.sum() <= TUNING.most_variables


def search_surface(search: SearchContext) -> None:
    """Analyse the surface's best guesses, refitting after each batch, until they stop paying."""
    evaluator, space, idle = search.evaluator, search.space, 0
    while idle < TUNING.patience and evaluator.best_design is not None and search.cost_to_beat < np.inf:
        best_cost = search.cost_to_beat
        designs, scores = search.cache.recent(TUNING.recent)
        allowed = space.allows(designs)
        if allowed.sum() < 2 * space.size:
            return
        outputs = _outputs(scores[allowed], best_cost)
        surface = Surface(space, evaluator.best_design, designs[allowed], outputs)
        guesses = surface.guesses(evaluator.run.rng)
        guesses = guesses[~search.cache.knows(guesses)][: TUNING.batch]
        if not len(guesses):
            return
        search.scores(guesses)
        evaluator.run.end_iteration()
        idle = 0 if search.cost_to_beat < best_cost else idle + 1


class Surface:
    """Predicts the outputs of designs round `best`. Designs are held as the indices of their entries."""

    def __init__(self, space: DesignSpace, best: Floats, designs: Floats, outputs: Floats) -> None:
        self.best = best
        self.columns = np.flatnonzero(space.span > 0)
        entries = [
            _near(space.entries[column], best[column], designs[:, column]) for column in self.columns.tolist()
        ]
        self.counts = np.array([len(each) for each in entries])
        self.firsts = np.cumsum(self.counts) - self.counts
        self.values = np.concatenate(entries)
        self.levels = np.concatenate(list(map(_levels, entries, best[self.columns])))
        self.pairs = np.triu_indices(len(self.columns))
        indices = np.column_stack(list(map(np.searchsorted, entries, designs[:, self.columns].T)))
        weights = 1 / (TUNING.floor + np.abs(outputs[:, 0]) + outputs[:, 1:].max(axis=1, initial=0.0))
        heaviest = np.argsort(-weights, kind="stable")[: TUNING.parents]
        self.parents = indices[heaviest[: TUNING.parents // 3]]
        fitted = outputs[:, [0, *(1 + _nearest_limits(outputs[heaviest, 1:]))]]
        self.coefficients = _fit(self._features(indices) * weights[:, None], fitted * weights[:, None])

    def guesses(self, rng: np.random.Generator) -> Floats:
        """Designs in order of promise, from a short evolutionary search of the surface."""
        tags = rng.integers(2**40, size=len(self.columns))  # a product with these names a design
        pool = self.parents
        for _ in range(TUNING.generations):
            pool = np.vstack([pool, self._children(pool[: TUNING.parents], rng)])
            pool = pool[np.unique(pool @ tags, return_index=True)[1]]
            predicted = self._features(pool) @ self.coefficients
            shortfall = predicted.max(axis=1) + 0.1 * predicted[:, 0]
            pool = pool[np.argsort(shortfall, kind="stable")[: TUNING.children]]
        designs = np.tile(self.best, (len(pool), 1))
        designs[:, self.columns] = self.values[self.firsts + pool]
        return designs

    def _children(self, parents: Ints, rng: np.random.Generator) -> Ints:
        first, second, third = parents[rng.integers(len(parents), size=(3, TUNING.children))]
        shape = first.shape
        along_valleys = (second - third) * (rng.random(shape) < rng.random((TUNING.children, 1)))
        nudges = np.rint(rng.normal(0, 1.3, shape)).astype(np.intp) * (rng.random(shape) < 2.5 / shape[1])
        children: Ints = np.clip(first + along_valleys + nudges, 0, self.counts - 1)
        return children

    def _features(self, indices: Ints) -> Floats:
        levels = self.levels[self.firsts + indices]
        products = levels[:, self.pairs[0]] * levels[:, self.pairs[1]]
        return np.hstack([np.ones((len(levels), 1)), levels, products, levels * levels * levels])


def _near(entries: Floats | Steps, best: float, tried: Floats) -> Floats:
    """All the entries; of a very long range, its ends, those tried and those round the best."""
    if not isinstance(entries, Steps):
        return entries
    window = entries.take(entries.searchsorted(best) + np.arange(-TUNING.window, TUNING.window + 1))
    return np.unique(np.concatenate([[entries[0], entries[-1]], tried, window]))


def _levels(entries: Floats, centre: float) -> Floats:
    straight = np.log(entries / centre) if entries[0] > 0 else entries - centre
    return straight / float(straight[-1] - straight[0])


def _outputs(scores: Scores, best_cost: float) -> Floats:
    """The relative rise in cost, then each limit's excess; a design is worth having with all below zero."""
    with np.errstate(over="ignore"):
        rise = (scores.cost - best_cost) / (abs(best_cost) or float(np.ptp(scores.cost)) or 1.0)
    # A mass is nearly linear in logarithms. A misfit, which spans decades, is nearly quadratic as it is.
    rise = log_ratio(rise) if np.median(rise) < 1 else rise
    limits = log_ratio(np.hstack([scores.inequalities, scores.equalities, -scores.equalities]))
    return np.clip(np.column_stack([rise, limits]), -1e100, 1e100)


def _nearest_limits(excess: Floats) -> Ints:
    _, distinct = np.unique(excess.sum(axis=0).round(9), return_index=True)  # symmetry repeats limits
    peaks = excess[:, distinct].max(axis=0)
    nearest = np.argsort(-peaks, kind="stable")[: TUNING.most_limits]
    limits: Ints = distinct[nearest[peaks[nearest] > -0.1]]
    return limits


def _fit(features: Floats, outputs: Floats) -> Floats:
    """Least squares, with a ridge for the terms that the designs so far leave open."""
    sizes = np.linalg.norm(features, axis=0)
    ridge = np.diag(TUNING.ridge * (sizes + np.median(sizes[1:])))
    padded = np.vstack([outputs, np.zeros((len(ridge), outputs.shape[1]))])
    return np.asarray(np.linalg.lstsq(np.vstack([features, ridge]), padded)[0], float)
