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
    """Uniform random numbers: one for each component, or one for each particle."""

    def __init__(self, rng: np.random.Generator, size: int, by_particle: bool) -> None:
        self.rng = rng
        self._width = 1 if by_particle else size

    def __call__(self, particles: int) -> Floats:
        return self.rng.random((particles, self._width))

    def pull(self, strength: float, goal: Floats, position: Floats) -> Floats:
        """c·r·(goal - x), the term that every rule is made of."""
        pull = goal - position
        pull *= self.rng.random((len(position), self._width))
        pull *= strength
        return pull


class Rule:
    """v = w·v + c1·r1·(own best - x) + c2·r2·(neighbourhood's best - x) (Schutte, eq. 4)."""

    def __init__(self, draws: Draws, c1: float, c2: float, topology: Topology = whole_swarm) -> None:
        self.draws, self.c1, self.c2, self.topology = draws, c1, c2, topology

    def accelerate(self, flock: Flock, rows: slice, inertia: float) -> None:
        position, velocity = flock.position[rows], flock.velocity[rows]
        velocity *= inertia
        velocity += self.draws.pull(self.c1, flock.best[rows], position)
        velocity += self.draws.pull(self.c2, self.topology(flock, rows), position)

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
        self._shares = ((unification, whole_swarm), (1 - unification, ring))

    def accelerate(self, flock: Flock, rows: slice, inertia: float) -> None:
        position, velocity = flock.position[rows], flock.velocity[rows]
        velocity *= inertia
        for share, topology in self._shares:
            velocity += self.draws.pull(share * self.c1, flock.best[rows], position)
            velocity += self.draws.pull(share * self.c2, topology(flock, rows), position)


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
            lambda: self.draws(len(position)),
            self.draws.rng,
        )
        velocity = np.asarray(self._function(particles))
        remedy = f"Return finite numbers in an array of shape {position.shape}, like particles.position."
        if velocity.shape != position.shape:
            raise InputError(f"the rule returned the shape {velocity.shape}", remedy, "velocity")
        if velocity.dtype.kind not in "fiu" or not np.isfinite(velocity).all():
            raise InputError("the rule returned a value that is not a finite number", remedy, "velocity")
        flock.velocity[rows] = velocity
