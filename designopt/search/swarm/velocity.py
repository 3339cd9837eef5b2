"""Velocity rules, and the topologies that say whose best draws each particle.

A rule sets the new velocity of some rows of the population, in place.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...model.arrays import Flags, Floats, Ints
from ...model.resumable import State
from .population import Population, Turn

Topology = Callable[[Turn], Floats]

FASTEST_MOVE = 1e100  # of a user's rule: far beyond any use, and far from overflow


def whole_swarm(turn: Turn) -> Floats:
    guide: Floats = turn.population.best[turn.population.leader]
    return guide


class Ring:
    """Each particle sees itself and `neighbours` particles to either side (Shin, section 2.2.4)."""

    def __init__(self, particles: int, neighbours: int) -> None:
        reach = min(neighbours, particles // 2)
        self._seen = (np.arange(particles)[:, None] + np.arange(-reach, reach + 1)) % particles

    def __call__(self, turn: Turn) -> Floats:
        ranking = turn.population.ranking()
        best_ranks = ranking.argsort()[self._seen[turn.rows]].min(axis=1)
        guides: Floats = turn.population.best.take(ranking[best_ranks], axis=0)
        return guides


class Draws:
    """Uniform random numbers for the particles of one turn: one for each component, or for each particle."""

    def __init__(self, rng: np.random.Generator, turn: tuple[int, int], by_particle: bool) -> None:
        self.rng, self.turn = rng, turn
        self.shape = (turn[0], 1) if by_particle else turn

    def __call__(self) -> Floats:
        return self.rng.random(self.shape)


class Pulls:
    """The sum of the terms c·r·(goal - x) that every rule is made of, in as few array passes as can be."""

    def __init__(self, draws: Draws, *strengths: float) -> None:
        self._rng = draws.rng
        self._strengths = np.multiply.outer(strengths, np.ones(draws.shape))

    def add(self, velocity: Floats, position: Floats, goals: tuple[Floats, ...]) -> None:
        weights = self._rng.random(self._strengths.shape)
        weights *= self._strengths
        for index, goal in enumerate(goals):
            pull = goal - position
            pull *= weights[index]
            velocity += pull


class Rule:
    """v = w·v + c1·r1·(own best - x) + c2·r2·(neighbourhood's best - x) (Schutte, eq. 4)."""

    def __init__(self, draws: Draws, c1: float, c2: float, topology: Topology = whole_swarm) -> None:
        self.draws, self.c1, self.c2, self.topology = draws, c1, c2, topology
        self.pulls = Pulls(draws, c1, c2)

    def accelerate(self, turn: Turn, inertia: float) -> None:
        turn.velocity *= inertia
        self.pulls.add(turn.velocity, turn.position, self.goals(turn))

    def goals(self, turn: Turn) -> tuple[Floats, ...]:
        """Where each of the pulls leads."""
        return turn.best, self.topology(turn)

    def observe(self, turn: Turn, improved: Flags, cost: Floats, violation: Floats) -> None:
        """See the scores of the present positions, before the population remembers them."""

    def state(self) -> State:
        return {}

    def restore(self, state: State) -> None:
        """Take up what `state` gave."""


class UnifiedRule(Rule):
    """The blend u·G + (1 - u)·L of a global and a local velocity (Shin, eqs. 2.10 to 2.12)."""

    def __init__(self, draws: Draws, c1: float, c2: float, ring: Topology, unification: float) -> None:
        super().__init__(draws, c1, c2, ring)
        local = 1 - unification
        self.pulls = Pulls(draws, unification * c1, unification * c2, local * c1, local * c2)

    def goals(self, turn: Turn) -> tuple[Floats, ...]:
        return turn.best, whole_swarm(turn), *super().goals(turn)


@dataclass(frozen=True)
class Particles:
    """What a user's velocity rule sees: one moving particle to a row, each variable scaled to [0, 1].

    The swarm makes it, and the rule returns the new velocities in the shape of `position`.

    Args:
        position: Where the particles are.
        velocity: Their last moves.
        best: Each particle's own best position.
        guide: The best position in each particle's neighbourhood.
        inertia: The share of its velocity that the method would let a particle keep in this iteration.
        c1: The method's pull towards `best`.
        c2: The method's pull towards `guide`.
        random: Gives fresh uniform numbers, by component or by particle as `draws` says.
        rng: The run's generator. Draw from no other, so that a seed repeats its run.

    Example:
        >>> from designopt import minimize
        >>> from designopt.plugin import Particles
        >>> def social(p: Particles):
        ...     return p.inertia * p.velocity + p.c2 * p.random() * (p.guide - p.position)
        >>> result = minimize(
        ...     lambda x: (x[0] - 2) ** 2, [(-5, 5)], method="inertia", velocity=social, seed=1
        ... )
        >>> result.x.round(2).tolist()
        [2.0]
    """

    position: Floats
    velocity: Floats
    best: Floats
    guide: Floats
    inertia: float
    c1: float
    c2: float
    random: Callable[[], Floats]
    rng: np.random.Generator


class UserRule(Rule):
    """A user's function, with the coefficients and topology of the rule that it replaces."""

    def __init__(self, function: Callable[[Particles], Floats], replaced: Rule) -> None:
        super().__init__(replaced.draws, replaced.c1, replaced.c2, replaced.topology)
        self._function = function

    def accelerate(self, turn: Turn, inertia: float) -> None:
        position = turn.position.copy()
        particles = Particles(
            position,
            turn.velocity.copy(),
            turn.best.copy(),
            np.broadcast_to(self.topology(turn), position.shape).copy(),
            inertia,
            self.c1,
            self.c2,
            self.draws,
            self.draws.rng,
        )
        velocity = np.asarray(self._function(particles))
        remedy = f"Return finite numbers in an array of shape {position.shape}, like particles.position."
        if velocity.shape != position.shape:
            raise InputError(f"the rule returned the shape {velocity.shape}", remedy, "velocity")
        if velocity.dtype.kind not in "fiu" or not np.isfinite(velocity).all():
            raise InputError("the rule returned a value that is not a finite number", remedy, "velocity")
        turn.velocity[:] = velocity.clip(-FASTEST_MOVE, FASTEST_MOVE)


class SecondGlobalRule(Rule):
    """SG-PSO (Shin, eq. 3.1): the further pull is to the best memory other than the leader's."""

    def __init__(self, draws: Draws, c1: float, c2: float, strength: float, probability: float) -> None:
        super().__init__(draws, c1, c2)
        self.pulls = Pulls(draws, c1, c2, strength)
        self._probability = probability

    def goals(self, turn: Turn) -> tuple[Floats, ...]:
        position = turn.position
        chosen = self.draws.rng.random((len(position), 1)) < self._probability
        # A pull to where a particle already is, is none.
        return *super().goals(turn), np.where(chosen, self.second(turn), position)

    def second(self, turn: Turn) -> Floats:
        second: Floats = turn.population.best[turn.population.ranking()[1]]
        return second


class SecondPersonalRule(SecondGlobalRule):
    """SP-PSO (Shin, eq. 3.2): it is to the best place that the particle has visited, other than its best."""

    def __init__(
        self, draws: Draws, c1: float, c2: float, strength: float, probability: float, shape: tuple[int, int]
    ) -> None:
        super().__init__(draws, c1, c2, strength, probability)
        self._place = np.zeros(shape)
        self._cost, self._violation = np.full(shape[0], np.inf), np.full(shape[0], np.inf)

    def second(self, turn: Turn) -> Floats:
        return np.where(np.isfinite(self._cost[turn.rows, None]), self._place[turn.rows], turn.best)

    def observe(self, turn: Turn, improved: Flags, cost: Floats, violation: Floats) -> None:
        runner_up = turn.population.order.better(
            cost, violation, self._cost[turn.rows], self._violation[turn.rows]
        )
        runner_up &= (turn.position != turn.best).any(axis=1)
        self._keep(turn.rows, runner_up, turn.position, cost, violation)
        self._keep(turn.rows, improved, turn.best, turn.best_cost, turn.best_violation)

    def state(self) -> State:
        return {"place": self._place.copy(), "cost": self._cost.copy(), "violation": self._violation.copy()}

    def restore(self, state: State) -> None:
        self._place[:], self._cost[:], self._violation[:] = state["place"], state["cost"], state["violation"]

    def _keep(self, rows: slice, chosen: Flags, place: Floats, cost: Floats, violation: Floats) -> None:
        np.copyto(self._place[rows], place, where=chosen[:, None])
        np.copyto(self._cost[rows], cost, where=chosen)
        np.copyto(self._violation[rows], violation, where=chosen)


class ComprehensiveRule(Rule):
    """CLPSO (Shin, eq. 2.15). A particle draws new exemplars after `refresh_gap` moves with no gain."""

    def __init__(
        self, draws: Draws, c1: float, probability: float | None, refresh_gap: int, shape: tuple[int, int]
    ) -> None:
        super().__init__(draws, c1, 0.0)
        self.pulls = Pulls(draws, c1)
        particles, size = shape
        graded = 0.05 + 0.45 * np.expm1(np.linspace(0, 10, particles)) / np.expm1(10)
        self._probability = graded if probability is None else np.full(particles, probability)
        self._refresh_gap = refresh_gap
        self._columns = np.arange(size)
        self._exemplars = np.zeros(shape, np.intp)
        self._idle = np.full(particles, refresh_gap)

    def goals(self, turn: Turn) -> tuple[Floats, ...]:
        stale = np.flatnonzero(self._idle[turn.rows] >= self._refresh_gap) + turn.first
        if len(stale):
            self._exemplars[stale] = self._choose(turn.population, stale)
            self._idle[stale] = 0
        return (turn.population.best[self._exemplars[turn.rows], self._columns],)

    def observe(self, turn: Turn, improved: Flags, cost: Floats, violation: Floats) -> None:
        self._idle[turn.rows] += ~improved

    def state(self) -> State:
        return {"exemplars": self._exemplars.copy(), "idle": self._idle.copy()}

    def restore(self, state: State) -> None:
        self._exemplars[:], self._idle[:] = state["exemplars"], state["idle"]

    def _choose(self, population: Population, learners: Ints) -> Ints:
        """For each component the learner itself, or the better of two other particles."""
        rng, own, ranks = self.draws.rng, learners[:, None], population.ranking().argsort()
        shape = (len(learners), len(self._columns))
        first, second = (own + rng.integers(1, population.particles, (2, *shape))) % population.particles
        chance = rng.random(shape)
        # One component at least comes from another, or the particle would only circle its own best.
        learns = (chance < self._probability[own]) | (chance == chance.min(axis=1, keepdims=True))
        return np.where(learns, np.where(ranks[first] < ranks[second], first, second), own)
