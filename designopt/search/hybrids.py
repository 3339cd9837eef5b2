"""Local searches of a plain swarm, between two iterations: a simplex search, or the problem's own."""

from collections.abc import Callable

import numpy as np

from ..evaluation.evaluator import Evaluator
from ..evaluation.scores import Scores, stack
from ..model.arrays import Floats, Ints
from .swarm.assembly import Values
from .swarm.loop import SwarmLoop

SMALLEST_SIMPLEX = 1e-13

LEAST_DIVERSION = 1e-6


class Simplex:
    """Nelder and Mead's simplex: vertices in the unit cube, best first, by violation and then by cost.

    SciPy's version needs one number for each design and analyses one at a time. This one only compares, so
    it obeys constraints with no penalty, and it sends the first simplex and each shrink as a batch.
    """

    def __init__(self, score: Callable[[Floats], Scores], vertices: Floats) -> None:
        self._score = score
        self.vertices = np.clip(vertices, 0.0, 1.0)
        self.ranks = self._rank(self.vertices)
        self._sort()

    @property
    def extent(self) -> float:
        return float(np.ptp(self.vertices, axis=0).max())

    def step(self) -> None:
        best, next_worst, worst = (tuple(self.ranks[row]) for row in (0, -2, -1))
        reflected, rank = self._try(1.0)
        if rank < best:
            self._replace_worst(*min((reflected, rank), self._try(2.0), key=lambda trial: trial[1]))
        elif rank < next_worst:
            self._replace_worst(reflected, rank)
        else:
            contracted, contracted_rank = self._try(0.5 if rank < worst else -0.5)
            if contracted_rank < min(rank, worst):
                self._replace_worst(contracted, contracted_rank)
            else:
                self.vertices[1:] = (self.vertices[0] + self.vertices[1:]) / 2
                self.ranks[1:] = self._rank(self.vertices[1:])
        self._sort()

    def _try(self, reach: float) -> tuple[Floats, tuple[float, ...]]:
        centre = self.vertices[:-1].mean(axis=0)
        point = np.clip(centre + reach * (centre - self.vertices[-1]), 0.0, 1.0)
        return point, tuple(self._rank(point[None, :])[0])

    def _rank(self, points: Floats) -> Floats:
        scores = self._score(points)
        return np.column_stack([scores.violation, scores.cost])

    def _replace_worst(self, point: Floats, rank: tuple[float, ...]) -> None:
        self.vertices[-1], self.ranks[-1] = point, rank

    def _sort(self) -> None:
        order = np.lexsort((self.ranks[:, 1], self.ranks[:, 0]))
        self.vertices, self.ranks = self.vertices[order], self.ranks[order]


def launch_from_simplex(evaluator: Evaluator, loop: SwarmLoop, steps: int | None) -> None:
    """NS-PSO: the first swarm is the best of the designs that a simplex search tries."""
    space, particles = loop.space, loop.population.particles
    tried: list[Floats] = []
    batches: list[Scores] = []

    def score(points: Floats) -> Scores:
        designs = space.decode(points)
        batches.append(evaluator.evaluate(designs))
        tried.extend(designs)
        return batches[-1]

    loop.ask()
    further = loop.rng.random((max(space.size + 1 - particles, 0), space.size))
    simplex = Simplex(score, np.vstack([loop.population.position[: space.size + 1], further]))
    for _ in range(steps or particles):
        simplex.step()
    while len(tried) < particles:
        simplex.step()
    scores = stack(batches)
    chosen = np.lexsort((scores.cost, scores.violation))[:particles]
    loop.replace(np.arange(particles), np.array(tried)[chosen])
    loop.tell(scores.cost[chosen], scores.violation[chosen])


def divert_to_simplex(evaluator: Evaluator, loop: SwarmLoop, costs: Floats, values: Values) -> None:
    """NSM-PSO: search from each particle near the target or, where there is none, from an idle leader.

    `costs` are those of the particles' present places, and infinite where these are not feasible.
    """
    population, target = loop.population, evaluator.run.settings.target
    if target is not None and evaluator.records:
        for particle in _near_target(costs, evaluator.run.sign * target, values["diversion"]):
            _search_from(evaluator, loop, int(particle), population.position[particle], values)
    elif loop.idle and not loop.idle % values["delay"]:
        _search_from(evaluator, loop, population.leader, population.best[population.leader], values)


def take_local_step(evaluator: Evaluator, loop: SwarmLoop) -> None:
    """Try the problem's own step from the leader's best, and move there if it is better."""
    population, row = loop.population, slice(loop.population.leader, loop.population.leader + 1)
    best = population.best_designs()[row]
    step = evaluator.problem.local_step(best[0].copy(), loop.rng)
    if step is None or not np.isfinite(step).all():
        return
    design = loop.space.snap(np.array(step, float)[None, :])
    if np.array_equal(design, best):
        return
    scores = evaluator.evaluate(design)
    held = population.best_cost[row], population.best_violation[row]
    if population.order.better(scores.cost, scores.violation, *held)[0]:
        loop.adopt(population.leader, design[0], scores.cost[0], scores.violation[0])


def _near_target(costs: Floats, target: float, diversion: float | None) -> Ints:
    if diversion is None:
        # Wang's eq. 6, with the size of the target as the error goal: the same where the optimum is zero.
        goal = abs(target)
        diversion = max(100 * goal if goal <= 1e-4 else 0.01 * goal, LEAST_DIVERSION)
    return np.flatnonzero(costs <= target + diversion)


def _search_from(evaluator: Evaluator, loop: SwarmLoop, row: int, centre: Floats, values: Values) -> None:
    # Wang's spread is a fraction of Xmax, which is half the range.
    others = loop.rng.normal(centre, values["simplex_spread"] / 2, (len(centre), len(centre)))
    vertices = np.vstack([centre, others])
    simplex = Simplex(lambda unit: evaluator.evaluate(loop.space.decode(unit)), vertices)
    for _ in range(values["simplex_steps"]):
        if simplex.extent < SMALLEST_SIMPLEX:
            break
        simplex.step()
    violation, cost = simplex.ranks[0]
    loop.adopt(row, loop.space.decode(simplex.vertices[0]), cost, violation)
