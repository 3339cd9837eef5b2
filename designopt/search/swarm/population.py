"""Where the particles are and what they remember."""

import numpy as np

from ...model.arrays import Flags, Floats, Ints
from ...model.resumable import State
from ...model.space import DesignSpace
from ..feasibility import Order

ARRAYS = ("position", "velocity", "best", "best_cost", "best_violation")


class Population:
    """One particle to a row. Positions, velocities and bests are in the unit cube."""

    def __init__(self, particles: int, space: DesignSpace, order: Order) -> None:
        self.particles, self.space, self.order = particles, space, order
        self.position = np.zeros((particles, space.size))
        self.velocity = np.zeros((particles, space.size))
        self.best = np.zeros((particles, space.size))
        self.best_cost = np.full(particles, np.inf)
        self.best_violation = np.full(particles, np.inf)
        self.leader = 0
        # While no design has broken a limit every order is that of the costs, which is quicker to find.
        self.constrained = True
        # A design from outside does not survive the trip into the cube and back to the last bit, so once
        # there is one the best designs are kept as well.
        self.exact: Floats | None = None

    def best_designs(self) -> Floats:
        return self.space.decode(self.best) if self.exact is None else self.exact.copy()

    def elect(self) -> None:
        self.leader = int(self.ranking()[0] if self.constrained else self.best_cost.argmin())

    def leading_score(self) -> tuple[float, float]:
        """The cost and violation of the leader's best."""
        return self.best_cost.item(self.leader), self.best_violation.item(self.leader)

    def ranking(self) -> Ints:
        """The particles, from the one with the best memory to the one with the worst."""
        if not self.constrained:
            return self.best_cost.argsort(kind="stable")
        return self.order.ranking(self.best_cost, self.best_violation)

    def state(self) -> State:
        return {
            **{name: getattr(self, name).copy() for name in ARRAYS},
            "exact": None if self.exact is None else self.exact.copy(),
            "leader": self.leader,
            "constrained": self.constrained,
            "order": self.order.state(),
        }

    def restore(self, state: State) -> None:
        for name in ARRAYS:
            getattr(self, name)[:] = state[name]
        exact = state["exact"]
        self.exact = None if exact is None else np.array(exact, float).reshape(self.best.shape)
        self.leader, self.constrained = state["leader"], state["constrained"]
        self.order.restore(state["order"])


class Turn:
    """The particles that move together, as views of the population's arrays."""

    def __init__(self, population: Population, first: int, count: int) -> None:
        self.population, self.first, self.count = population, first, count
        self.rows = rows = slice(first, first + count)
        self.position, self.velocity = population.position[rows], population.velocity[rows]
        self.best = population.best[rows]
        self.best_cost, self.best_violation = population.best_cost[rows], population.best_violation[rows]
        # With each row as one item, a mask copies three times as fast.
        record = f"V{self.best.strides[0]}"
        self._position_records = self.position.view(record)[:, 0]
        self._best_records = self.best.view(record)[:, 0]

    def __reduce__(self) -> tuple[type, tuple[Population, int, int]]:
        # Copied or pickled, the views would no longer look at the population's arrays.
        return Turn, (self.population, self.first, self.count)

    def beats_best(self, cost: Floats, violation: Floats) -> Flags:
        population = self.population
        if not population.constrained and not violation.item(violation.argmax()):
            return cost < self.best_cost
        population.constrained = True
        return population.order.better(cost, violation, self.best_cost, self.best_violation)

    def remember(self, improved: Flags, designs: Floats, cost: Floats, violation: Floats) -> None:
        """Make the present place of each improved particle its best."""
        population = self.population
        np.copyto(self._best_records, self._position_records, where=improved)
        if population.exact is not None:
            np.copyto(population.exact[self.rows], designs, where=improved[:, None])
        if population.constrained:
            np.putmask(self.best_cost, improved, cost)
            np.putmask(self.best_violation, improved, violation)
        else:
            np.minimum(self.best_cost, cost, out=self.best_cost)
        population.elect()
