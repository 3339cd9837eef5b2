"""Velocity rules. Each sets the new velocity of some rows of the flock, in place."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Floats
from ..errors import InputError
from ..task import State
from .flock import Flock
from .topology import Topology, whole_swarm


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
        self._terms = np.empty((len(strengths), *draws.turn))
        self._chances = np.empty((len(strengths), *draws.shape))
        self._strengths = np.multiply.outer(strengths, np.ones(draws.shape))

    def add(self, velocity: Floats, position: Floats, *goals: Floats) -> None:
        terms, chances = self._terms, self._rng.random(out=self._chances)
        chances *= self._strengths
        for index, goal in enumerate(goals):
            np.subtract(goal, position, terms[index])
        terms *= chances
        for index in range(len(goals)):
            velocity += terms[index]


class Rule:
    """v = w·v + c1·r1·(own best - x) + c2·r2·(neighbourhood's best - x) (Schutte, eq. 4)."""

    def __init__(self, draws: Draws, c1: float, c2: float, topology: Topology = whole_swarm) -> None:
        self.draws, self.c1, self.c2, self.topology = draws, c1, c2, topology
        self.pulls = Pulls(draws, c1, c2)

    def accelerate(self, flock: Flock, rows: slice, inertia: float) -> None:
        velocity = flock.velocity[rows]
        velocity *= inertia
        self.pulls.add(velocity, flock.position[rows], *self.goals(flock, rows))

    def goals(self, flock: Flock, rows: slice) -> tuple[Floats, ...]:
        """Where each of the pulls leads."""
        return flock.best[rows], self.topology(flock, rows)

    def observe(self, flock: Flock, rows: slice, improved: Flags, cost: Floats, violation: Floats) -> None:
        """See the scores of the present positions, before the flock remembers them."""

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

    def goals(self, flock: Flock, rows: slice) -> tuple[Floats, ...]:
        return flock.best[rows], whole_swarm(flock, rows), *super().goals(flock, rows)


@dataclass(frozen=True)
class Particles:
    """What a user's velocity rule sees: one moving particle to a row, each variable scaled to [0, 1]."""

    position: Floats
    velocity: Floats
    best: Floats
    guide: Floats  # the best of each particle's neighbourhood
    inertia: float
    c1: float
    c2: float
    random: Callable[[], Floats]  # fresh uniform numbers, by component or by particle
    rng: np.random.Generator


class UserRule(Rule):
    """A user's function, with the coefficients and topology of the rule that it replaces."""

    def __init__(self, function: Callable[[Particles], Floats], replaced: Rule) -> None:
        super().__init__(replaced.draws, replaced.c1, replaced.c2, replaced.topology)
        self._function = function

    def accelerate(self, flock: Flock, rows: slice, inertia: float) -> None:
        position = flock.position[rows].copy()
        particles = Particles(
            position,
            flock.velocity[rows].copy(),
            flock.best[rows].copy(),
            np.broadcast_to(self.topology(flock, rows), position.shape).copy(),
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
        flock.velocity[rows] = velocity
