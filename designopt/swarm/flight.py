"""The one loop of every swarm method: move some particles, then learn from their scores."""

import math
from copy import copy

import numpy as np

from ..arrays import Flags, Floats
from ..errors import InputError
from ..feasibility import make_order
from ..space import DesignSpace
from ..task import State
from .boundary import BOUNDARIES, bounce, has_left
from .flock import Flock
from .presets import Recipe
from .velocity import Draws, UserRule

# Far beyond any useful move. It keeps a swarm that diverges from overflowing.
TOP_SPEED = 1e6
# A velocity that dies away would end among the subnormal numbers, whose arithmetic is five times slower.
LEAST_SPEED, ITERATIONS_BETWEEN_HALTS = 1e-100, 100
MOST_COORDINATES = 10_000_000
COUNTERS = ("iterations", "idle", "turn", "moved", "improved")


class Flight:
    """A swarm that trusts its caller. A turn moves the whole flock, or one particle if asynchronous."""

    def __init__(
        self, space: DesignSpace, recipe: Recipe, rng: np.random.Generator, starts: Floats, horizon: int
    ) -> None:
        values, preset = recipe.values, recipe.preset
        particles = values["particles"]
        if particles * space.size > MOST_COORDINATES:
            fault = f"particles times variables is more than {MOST_COORDINATES:,}"
            raise InputError(fault, "Take fewer particles.", "particles")
        self.space, self.rng = space, rng
        self.flock = Flock(particles, space.size, make_order(values, horizon))
        self.schedule = preset.schedule(values, horizon)
        self._stride = 1 if values["update"] == "asynchronous" else particles
        draws = Draws(rng, (self._stride, space.size), values["draws"] == "particle")
        self.rule = preset.rule(values, draws, (particles, space.size))
        if values["velocity"] is not None:
            self.rule = UserRule(values["velocity"], self.rule)
        self._boundary = BOUNDARIES[values["boundary"]]
        self._tiled_space = _tiled(space, self._stride)
        self._starts, self._initial_speed = starts[:particles], values["initial_speed"]
        self.iterations = 0
        self.idle = 0  # iterations since the leader last improved
        self.turn = 0  # the first particle of this turn
        self.moved = False  # this turn's particles await their scores
        self.improved = False  # the leader has improved in this iteration
        self.rows = slice(0, particles)
        self.inside: Flags | None = None  # which of the rows are within the bounds, unless all are

    def ask(self) -> Floats:
        """The designs that await scores. The array may be the flock's own."""
        if not self.moved:
            if not self.iterations:
                self._launch()
            elif self._boundary:
                self._move()
            else:
                self._move_until_inside()
            self.moved = True
        designs = self.flock.design[self.rows]
        return designs if self.inside is None else designs[self.inside]

    def tell(self, cost: Floats, violation: Floats) -> None:
        """Learn the scores of the asked designs. A failed one has both infinite."""
        if self.inside is not None:
            scores = np.full((2, len(self.inside)), np.inf)
            scores[:, self.inside] = cost, violation
            cost, violation = scores
        self._learn(self.rows, cost, violation)
        self._end_turn()

    def asked(self) -> np.ndarray:
        """The particles whose designs await scores."""
        particles = np.arange(self.rows.start, self.rows.stop)
        return particles if self.inside is None else particles[self.inside]

    def place(self, particles: np.ndarray, designs: Floats) -> None:
        """Put particles on these very designs."""
        self.flock.design[particles] = designs
        self.flock.position[particles] = self.space.encode(designs).clip(0.0, 1.0)

    def adopt(self, particle: int, design: Floats, cost: float, violation: float) -> None:
        """Between two turns, move a particle to a design that was found and scored elsewhere."""
        self.place(np.array([particle]), design[None, :])
        self._learn(slice(particle, particle + 1), np.array([cost]), np.array([violation]))

    def state(self) -> State:
        parts = {"flock": self.flock.state(), "schedule": self.schedule.state(), "rule": self.rule.state()}
        return {**parts, **{name: getattr(self, name) for name in COUNTERS}}

    def restore(self, state: State) -> None:
        self.flock.restore(state["flock"])
        self.schedule.restore(state["schedule"])
        self.rule.restore(state["rule"])
        for name in COUNTERS:
            setattr(self, name, state[name])
        self.rows = slice(self.turn, self.turn + self._stride if self.iterations else self.flock.particles)
        self.inside = _inside(self.flock.position[self.rows])

    def _launch(self) -> None:
        flock = self.flock
        flock.position[:] = self.rng.random(flock.position.shape)
        flock.velocity[:] = self._initial_speed * (2 * self.rng.random(flock.position.shape) - 1)
        flock.design[:] = self.space.decode(flock.position)
        self.place(np.arange(len(self._starts)), self._starts)
        flock.best[:], flock.best_design[:] = flock.position, flock.design

    def _move_until_inside(self) -> None:
        """Pass over particles that fly free outside, but never over the whole swarm."""
        for _ in range(self.flock.particles // self._stride - 1):
            self._move()
            if self.inside is None or self.inside.any():
                return
            self._end_turn()
        self._move()
        if self.inside is not None and not self.inside.any():
            position = self.flock.position[self.rows]
            bounce(position, self.flock.velocity[self.rows], self.rng)
            self.flock.design[self.rows], self.inside = self.space.decode(position), None

    def _move(self) -> None:
        flock, rows, limit = self.flock, self.rows, self.schedule.speed_limit
        if not self.turn and flock.best_cost.item(flock.leader) == math.inf:
            # Every analysis so far has failed, so there is nothing to fly towards.
            flock.best[:] = self.rng.random(flock.best.shape)
            flock.position[:] = flock.best
        self.rule.accelerate(flock, rows, self.schedule.inertia)
        position, velocity = flock.position[rows], flock.velocity[rows]
        if limit is not None:
            velocity.clip(-limit, limit, out=velocity)
        position += velocity
        self.inside = None
        if has_left(position):
            velocity.clip(-TOP_SPEED, TOP_SPEED, out=velocity)
            if self._boundary is None:
                self.inside = _inside(position)
            else:
                self._boundary(position, velocity, self.rng)
        flock.design[rows] = self._tiled_space.decode(position)

    def _learn(self, rows: slice, cost: Floats, violation: Floats) -> None:
        flock = self.flock
        flock.cost[rows], flock.violation[rows] = cost, violation
        if not flock.constrained and np.count_nonzero(violation):
            flock.constrained = True
        improved = flock.beats_best(rows, cost, violation)
        self.rule.observe(flock, rows, improved, cost, violation)
        if np.count_nonzero(improved):
            before = flock.leading_score()
            flock.remember(rows, improved, cost, violation)
            flock.elect()
            self.improved |= flock.leading_score() != before

    def _end_turn(self) -> None:
        flock = self.flock
        self.moved, self.turn = False, self.rows.stop % flock.particles
        self.rows = slice(self.turn, self.turn + self._stride)
        if self.turn:
            return
        self.iterations += 1
        self.idle, self.improved = 0 if self.improved else self.idle + 1, False
        self.schedule.advance(self.iterations, self.idle)
        if not self.iterations % ITERATIONS_BETWEEN_HALTS:
            flock.velocity[np.abs(flock.velocity) < LEAST_SPEED] = 0.0
        if flock.constrained:
            flock.order.adapt(self.iterations, flock.best_cost, flock.best_violation)
            flock.elect()


def _inside(position: Floats) -> Flags | None:
    inside: Flags = ((position >= 0) & (position <= 1)).all(axis=1)  # type: ignore[assignment]
    return None if inside.all() else inside


def _tiled(space: DesignSpace, rows: int) -> DesignSpace:
    """The space with its bounds repeated for each row, since broadcasting triples the time to decode."""
    tiled = copy(space)
    tiled.lower, tiled.upper, tiled.span = np.stack([space.lower, space.upper, space.span])[:, None].repeat(
        rows, 1
    )
    return tiled
