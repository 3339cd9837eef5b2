"""Searching stock designs on a quadratic surface fitted to the analyses already made.

Single moves cannot see that a narrower, thicker flange is nearly the same flange. The surface can, so it
finds the scattered stock designs along such valleys, and each wrong guess corrects it.
"""

import numpy as np

from ..arrays import Floats, Ints
from ..evaluation.memory import Memory
from ..evaluation.scores import Scores
from ..space import DesignSpace

MOST_VARIABLES = 24
RECENT = 1000
MOST_LIMITS = 40
BATCH = 16
PATIENCE = 6
POPULATION, CHILDREN, GENERATIONS = 60, 600, 8
RIDGE = 1e-3
FLOOR = 0.01


def suits_surface(space: DesignSpace) -> bool:
    moving = space.span > 0
    return bool(space.discrete[moving].all()) and 2 <= moving.sum() <= MOST_VARIABLES


def search_surface(memory: Memory) -> None:
    """Analyse the surface's best guesses, refitting after each batch, until they stop paying."""
    evaluator, idle = memory.evaluator, 0
    while idle < PATIENCE and evaluator.best_design is not None and evaluator.best_key[0] == 0:
        before = evaluator.best_key
        designs, scores = memory.recent(RECENT)
        allowed = memory.space.allows(designs)
        if allowed.sum() < 2 * memory.space.size:
            return
        surface = Surface(memory.space, designs[allowed], scores[allowed], evaluator.best_design, before[1])
        guesses = surface.guesses(evaluator.run.rng)
        guesses = guesses[~memory.knows(guesses)][:BATCH]
        if not len(guesses):
            return
        memory.evaluate(guesses)
        evaluator.run.end_iteration()
        idle = 0 if evaluator.best_key < before else idle + 1


class Surface:
    """Predicts the cost's rise over the best design's, and the nearest limits, in logarithms where it can."""

    def __init__(
        self, space: DesignSpace, designs: Floats, scores: Scores, best: Floats, cost: float
    ) -> None:
        self.best = best
        self.columns = np.flatnonzero(space.span > 0)
        self.entries = [space.entries[column] for column in self.columns]
        self.counts = np.array([len(entries) for entries in self.entries])
        self.firsts = np.cumsum(self.counts) - self.counts
        self.values = np.concatenate(self.entries)
        self.levels = np.concatenate(
            [_levels(space.entries[column], best[column]) for column in self.columns]
        )
        self.pairs = np.triu_indices(len(self.columns))
        indices = self._indices(designs)
        outputs = _outputs(scores, cost)
        worst = outputs[:, 1:].max(axis=1, initial=0.0)
        weights = 1 / (FLOOR + np.abs(outputs[:, 0]) + worst)
        self.seeds = indices[np.argsort(-weights, kind="stable")[:POPULATION]]
        near = outputs[np.argsort(-weights, kind="stable")[: 3 * POPULATION], 1:]
        _, distinct = np.unique(near.sum(axis=0).round(9), return_index=True)  # symmetry repeats limits
        distinct = distinct[near.max(axis=0)[distinct] > -0.1]
        limits = distinct[np.argsort(-near.max(axis=0)[distinct], kind="stable")[:MOST_LIMITS]]
        features = self._features(indices) * weights[:, None]
        normal = features.T @ features + RIDGE * np.eye(features.shape[1])
        self.coefficients = np.linalg.solve(
            normal, features.T @ (outputs[:, [0, *(1 + limits)]] * weights[:, None])
        )

    def guesses(self, rng: np.random.Generator) -> Floats:
        """Designs in order of promise, from a short evolutionary search of the surface."""
        tags = rng.integers(2**40, size=len(self.columns))
        pool = self.seeds
        for _ in range(GENERATIONS):
            pool = np.vstack([pool, self._children(pool[: 3 * POPULATION], rng)])
            pool = pool[np.unique(pool @ tags, return_index=True)[1]]
            predicted = self._features(pool) @ self.coefficients
            shortfall = predicted.max(axis=1) + 0.1 * predicted[:, 0]
            pool = pool[np.argsort(shortfall, kind="stable")[:CHILDREN]]
        designs = np.tile(self.best, (len(pool), 1))
        designs[:, self.columns] = self.values[self.firsts + pool]
        return designs

    def _children(self, parents: Ints, rng: np.random.Generator) -> Ints:
        first, second, third = parents[rng.integers(len(parents), size=(3, CHILDREN))]
        shape = first.shape
        along_valleys = (second - third) * (rng.random(shape) < rng.random((CHILDREN, 1)))
        nudges = np.rint(rng.normal(0, 1.3, shape)).astype(np.intp) * (rng.random(shape) < 2.5 / shape[1])
        children: Ints = np.clip(first + along_valleys + nudges, 0, self.counts - 1)
        return children

    def _indices(self, designs: Floats) -> Ints:
        pairs = zip(self.entries, self.columns, strict=True)
        return np.column_stack([np.searchsorted(entries, designs[:, column]) for entries, column in pairs])

    def _features(self, indices: Ints) -> Floats:
        levels = self.levels[self.firsts + indices]
        products = levels[:, self.pairs[0]] * levels[:, self.pairs[1]]
        return np.hstack([np.ones((len(levels), 1)), levels, products, levels**3])


def _levels(entries: Floats, centre: float) -> Floats:
    straight = np.log(entries / centre) if entries[0] > 0 else entries - centre
    return straight / (straight[-1] - straight[0])


def _outputs(scores: Scores, best_cost: float) -> Floats:
    """The relative rise in cost, then each limit's logarithmic utilisation; zero is the edge for both."""
    rise = (scores.cost - best_cost) / (abs(best_cost) or float(np.ptp(scores.cost)) or 1.0)
    table = np.column_stack([rise, scores.inequalities, scores.equalities, -scores.equalities])
    # Below half of a limit the logarithm goes on as its tangent, since a utilisation may be negative.
    return np.log1p(np.maximum(table, -0.5)) + 2 * np.minimum(table + 0.5, 0.0)
