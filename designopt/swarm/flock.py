"""Where the particles are and what they remember."""

from functools import cached_property

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..feasibility import Order
from ..task import State

ARRAYS = (
    "position",
    "velocity",
    "design",
    "cost",
    "violation",
    "best",
    "best_design",
    "best_cost",
    "best_violation",
)


class Flock:
    """One particle to a row. Positions, velocities and bests are in the unit cube.

    The designs are kept beside them, since a design that was given or improved from outside does not
    survive the trip into the cube and back to the last bit.
    """

    def __init__(self, particles: int, size: int, order: Order) -> None:
        self.particles, self.order = particles, order
        self.position = np.zeros((particles, size))
        self.velocity = np.zeros((particles, size))
        self.design = np.zeros((particles, size))
        self.cost = np.full(particles, np.inf)
        self.violation = np.full(particles, np.inf)
        self.best = np.zeros((particles, size))
        self.best_design = np.zeros((particles, size))
        self.best_cost = np.full(particles, np.inf)
        self.best_violation = np.full(particles, np.inf)
        self.leader = 0
        # Until a design breaks a limit every order is that of the costs, which is quicker to find.
        self.constrained = False

    def __getstate__(self) -> State:
        # Copied or pickled, the views would no longer look at the arrays.
        return {name: value for name, value in vars(self).items() if name != "_as_records"}

    @cached_property
    def _as_records(self) -> list[tuple[np.ndarray, np.ndarray]]:
        pairs = (self.best, self.position), (self.best_design, self.design)
        return [(_records(best), _records(present)) for best, present in pairs]

    def beats_best(self, rows: slice, cost: Floats, violation: Floats) -> Flags:
        if not self.constrained:
            return cost < self.best_cost[rows]
        return self.order.better(cost, violation, self.best_cost[rows], self.best_violation[rows])

    def remember(self, rows: slice, improved: Flags, cost: Floats, violation: Floats) -> None:
        """Make the present place of each improved particle its best."""
        for best, present in self._as_records:
            np.copyto(best[rows], present[rows], where=improved)
        np.putmask(self.best_cost[rows], improved, cost)
        np.putmask(self.best_violation[rows], improved, violation)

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

    def ranks(self) -> Ints:
        """Each particle's place in the ranking."""
        return self.ranking().argsort()

    def state(self) -> State:
        arrays = {name: getattr(self, name).copy() for name in ARRAYS}
        return {**arrays, "leader": self.leader, "constrained": self.constrained, "order": self.order.state()}

    def restore(self, state: State) -> None:
        for name in ARRAYS:
            getattr(self, name)[:] = state[name]
        self.leader, self.constrained = state["leader"], state["constrained"]
        self.order.restore(state["order"])


def _records(table: Floats) -> np.ndarray:
    """A view with each row as one item, which a mask copies three times as fast."""
    return table.view(np.dtype((np.void, table.strides[0])))[:, 0]
