"""The one loop of every swarm method: move some particles, then learn from their scores."""

import math
from copy import copy

import numpy as np

from ...errors import InputError
from ...model.arrays import Flags, Floats, Ints
from ...model.resumable import Resumable, State
from ...model.space import DesignSpace
from ..feasibility import make_order
from .boundary import BOUNDARIES, bounce, has_left
from .population import Population, Turn
from .presets import Recipe
from .velocity import Draws, UserRule

# Now and then speeds are brought back within these. One that diverges would overflow, and one that dies
# away would end among the subnormal numbers, whose arithmetic is five times slower.
TOP_SPEED, LEAST_SPEED, ITERATIONS_BETWEEN_CHECKS = 1e6, 1e-100, 50
MOST_COORDINATES = 10_000_000


class SwarmLoop(Resumable):
    """A swarm that trusts its caller. A turn moves the whole population, or one particle if asynchronous."""

    def __init__(
        self, space: DesignSpace, recipe: Recipe, rng: np.random.Generator, starts: Floats, horizon: int
    ) -> None:
        values, preset = recipe.values, recipe.preset
        particles = values["particles"]
        if particles * space.size > MOST_COORDINATES:
            fault = f"particles times variables is more than {MOST_COORDINATES:,}"
            raise InputError(fault, "Take fewer particles.", "particles")
        self.space, self.rng = space, rng
        self.population = Population(particles, space, make_order(values, horizon))
        self.schedule = preset.schedule(values, horizon)
        self._stride = 1 if values["update"] == "asynchronous" else particles
        draws = Draws(rng, (self._stride, space.size), values["draws"] == "particle")
        self.rule = preset.rule(values, draws, (particles, space.size))
        if values["velocity"] is not None:
            self.rule = UserRule(values["velocity"], self.rule)
        self._boundary = BOUNDARIES[values["boundary"]]
        self._tiled_space = _tiled(space, self._stride)
        self._starts, self._initial_speed = starts[:particles], values["initial_speed"]
        self._turn = Turn(self.population, 0, particles)
        self._designs = np.empty((0, space.size))  # of this turn's particles
        self._inside: Flags | None = None  # which of them are within the bounds, unless all are
        self._leading_score = self.population.leading_score()  # as the last iteration left it
        self.moved = False  # this turn's particles await their scores
        self.iterations = 0
        self.idle = 0  # iterations since the leader last improved

    def ask(self) -> Floats:
        """The designs that await scores. The array may be the loop's own."""
        if not self.moved:
            if not self.iterations:
                self._launch()
            elif self._boundary:
                self._move()
            else:
                self._move_until_inside()
            self.moved = True
        return self._designs if self._inside is None else self._designs[self._inside]

    def tell(self, cost: Floats, violation: Floats) -> None:
        """Learn the scores of the asked designs. A failed one has both infinite."""
        if self._inside is not None:
            scores = np.full((2, len(self._inside)), np.inf)
            scores[:, self._inside] = cost, violation
            cost, violation = scores
        self._learn(self._turn, self._designs, cost, violation)
        if not self.iterations:
            self.population.constrained = bool(violation.any())
        self._end_turn()

    def asked(self) -> Ints:
        """The particles whose designs await scores."""
        particles = self._turn.first + np.arange(self._turn.count)
        return particles if self._inside is None else particles[self._inside]

    def replace(self, particles: Ints, designs: Floats) -> None:
        """Before `tell`, put some of the asked particles on these very designs."""
        if len(particles):
            self._place(particles, designs)
            self._designs[particles - self._turn.first] = designs

    def adopt(self, row: int, design: Floats, cost: float, violation: float) -> None:
        """Between two turns, move a particle to a design that was found and scored elsewhere."""
        self._place(np.array([row]), design[None, :])
        self._learn(Turn(self.population, row, 1), design[None, :], np.array([cost]), np.array([violation]))

    def state(self) -> State:
        """Users save this through `Swarm.state`, so its keys are fixed, and not the attributes' names."""
        return {
            "flock": self.population.state(),
            "schedule": self.schedule.state(),
            "rule": self.rule.state(),
            "turn": [self._turn.first, self._turn.count],
            "designs": self._designs.copy(),
            "leading_score": list(self._leading_score),
            "counts": [self.moved, self.iterations, self.idle],
        }

    def restore(self, state: State) -> None:
        self.population.restore(state["flock"])
        self.schedule.restore(state["schedule"])
        self.rule.restore(state["rule"])
        self._turn = Turn(self.population, *state["turn"])
        self._designs = np.array(state["designs"], float).reshape(-1, self.space.size)
        self._inside = _inside(self._turn.position)
        self._leading_score = tuple(state["leading_score"])
        self.moved, self.iterations, self.idle = state["counts"]

    def _launch(self) -> None:
        population = self.population
        population.position[:] = self.rng.random(population.position.shape)
        population.velocity[:] = self._initial_speed * (2 * self.rng.random(population.position.shape) - 1)
        population.best[:], self._designs = population.position, self.space.decode(population.position)
        self.replace(np.arange(len(self._starts)), self._starts)

    def _place(self, particles: Ints, designs: Floats) -> None:
        population = self.population
        if population.exact is None:
            population.exact = population.best_designs()
        population.position[particles] = self.space.encode(designs).clip(0.0, 1.0)

    def _move_until_inside(self) -> None:
        """Pass over particles that fly free outside, but never over the whole swarm."""
        self._move()
        for _ in range(self.population.particles // self._stride - 1):
            if self._inside is None or self._inside.any():
                return
            self._end_turn()
            self._move()
        if self._inside is not None and not self._inside.any():
            bounce(self._turn.position, self._turn.velocity, self.rng)
            self._designs, self._inside = self.space.decode(self._turn.position), None

    def _move(self) -> None:
        turn, schedule = self._turn, self.schedule
        if self._leading_score[0] == math.inf:
            self._scatter()
        self.rule.accelerate(turn, schedule.inertia)
        position, velocity = turn.position, turn.velocity
        if schedule.speed_limit is not None:
            velocity.clip(-schedule.speed_limit, schedule.speed_limit, out=velocity)
        position += velocity
        self._inside = None
        if has_left(position):
            if self._boundary:
                self._boundary(position, velocity, self.rng)
            else:
                self._inside, position = _inside(position), position.clip(0.0, 1.0)
        self._designs = self._tiled_space.decode(position)

    def _scatter(self) -> None:
        """While every analysis has failed there is nothing to fly towards, so begin afresh."""
        if self.population.leading_score()[0] == math.inf:
            self._turn.best[:] = self._turn.position[:] = self.rng.random(self._turn.position.shape)

    def _learn(self, turn: Turn, designs: Floats, cost: Floats, violation: Floats) -> None:
        improved = turn.beats_best(cost, violation)
        self.rule.observe(turn, improved, cost, violation)
        turn.remember(improved, designs, cost, violation)

    def _end_turn(self) -> None:
        self.moved, first = False, 0
        if self._stride == 1:
            first = self._turn.rows.stop % self.population.particles
            self._turn = Turn(self.population, first, 1)
        if not first:
            self._end_iteration()

    def _end_iteration(self) -> None:
        population, score = self.population, self.population.leading_score()
        self.iterations += 1
        self.idle = self.idle + 1 if score == self._leading_score else 0
        self.schedule.advance(self.iterations, self.idle)
        if not self.iterations % ITERATIONS_BETWEEN_CHECKS:
            population.velocity.clip(-TOP_SPEED, TOP_SPEED, out=population.velocity)
            population.position.clip(-TOP_SPEED, TOP_SPEED, out=population.position)
            population.velocity[np.abs(population.velocity) < LEAST_SPEED] = 0.0
        if population.constrained:
            population.order.adapt(self.iterations, population.best_cost, population.best_violation)
            population.elect()
            score = population.leading_score()
        self._leading_score = score


def _inside(position: Floats) -> Flags | None:
    inside: Flags = ((position >= 0) & (position <= 1)).all(axis=1)  # type: ignore[assignment]
    return None if inside.all() else inside


def _tiled(space: DesignSpace, rows: int) -> DesignSpace:
    """The space with its bounds repeated for each row, since broadcasting triples the time to decode."""
    tiled = copy(space)
    for name in ("lower", "upper", "span"):
        setattr(tiled, name, np.tile(getattr(space, name), (rows, 1)))
    return tiled
