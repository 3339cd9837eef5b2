"""The swarm's ask/tell interface."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ...model.arrays import Floats
from ...model.resumable import Resumable, State
from ..parameters import NumberParameter
from .arguments import read_designs, read_generator, read_recipe, read_scores, read_space
from .loop import SwarmLoop
from .presets import Recipe

STATE_FORMAT = 1  # users save states, so their keys stay as they are
HORIZON = NumberParameter(
    "iterations", 1000, "length of the run that schedules are spread over", 1, whole=True
)


@dataclass(frozen=True)
class SwarmBest:
    """The cheapest feasible design that was told, or else the least violating."""

    x: Floats
    cost: float
    violation: float

    @property
    def feasible(self) -> bool:
        return self.violation == 0


@dataclass(frozen=True)
class PersonalBests:
    """Each particle's best design, one to a row. One that has only failed has an infinite cost."""

    x: Floats
    cost: Floats
    violation: Floats


@Resumable.register
class Swarm:
    """A particle swarm that leaves the loop to you: `ask` for designs, analyse them, `tell` their costs.

    Args:
        bounds: For each variable (min, max), (min, max, step) or a set of values, as for `minimize`.
        method: The name of a published swarm; not `auto`, nor one that adds simplex searches.
        seed: A whole number that makes the run repeatable, or a NumPy generator to draw from.
        starts: Designs for the first particles, one to a row.
        iterations: The length of the run that a falling inertia is spread over. It stops nothing.
        **parameters: The method's parameters, such as `particles`, `c1` or `velocity`.

    Raises:
        InputError: The bounds, method, seed, starts or a parameter cannot be used.

    Example:
        >>> from designopt import Swarm
        >>> swarm = Swarm([(-5, 5), (-5, 5)], seed=1)
        >>> for _ in range(100):
        ...     designs = swarm.ask()
        ...     swarm.tell(((designs - 2) ** 2).sum(axis=1))
        >>> swarm.best.x.round(2).tolist()
        [2.0, 2.0]
    """

    def __init__(
        self,
        bounds: Any,
        method: str | Recipe = "constriction",
        *,
        seed: int | np.random.Generator | None = None,
        starts: ArrayLike = (),
        iterations: int = HORIZON.default,
        **parameters: object,
    ) -> None:
        space = read_space(bounds)
        recipe = read_recipe(method, parameters)
        first_designs = read_designs(starts, space, "starts").copy()
        horizon = int(HORIZON.read(iterations))
        self._loop = SwarmLoop(space, recipe, read_generator(seed), first_designs, horizon)
        # Whoever lends a generator also saves it.
        self._owns_generator = not isinstance(seed, np.random.Generator)
        values = recipe.values
        self._identity = [recipe.preset.name, values["feasibility"], values["update"]]
        self._identity += [values["particles"], values["velocity"] is not None]
        self._identity += np.concatenate([space.lower, space.upper]).tolist()
        # Under the feasibility rules the leader is the best; a penalty may prefer another design.
        self._leader_is_best = values["feasibility"] == "rules"
        self._best: SwarmBest | None = None
        self._evaluations = 0

    def ask(self) -> Floats:
        """The designs to analyse next. They stay the same until `tell`.

        Returns:
            An array of shape (designs, variables), which is yours to change.

        Raises:
            InputError: Your own `velocity` rule returned something unusable.

        Example:
            >>> from designopt import Swarm
            >>> Swarm([(0, 1), {8, 10, 12}], seed=1, particles=5).ask().shape
            (5, 2)
        """
        return self._loop.ask().copy()

    def tell(self, cost: ArrayLike, violation: ArrayLike | None = None, x: ArrayLike | None = None) -> None:
        """Give the swarm the analyses of the designs that it asked for.

        Args:
            cost: What is minimized, for each row of `ask`. NaN or infinity marks a failed analysis.
            violation: How far each design breaks the constraints, zero if it is feasible.
            x: The designs, where you changed them before the analysis, as by a repair. The particles
                move there.

        Raises:
            InputError: No designs were asked, a shape differs from that of `ask`, a violation is
                negative, or `x` has a value that its variable does not allow.

        Example:
            >>> from designopt import Swarm
            >>> swarm = Swarm([(0, 10)], seed=1)
            >>> for _ in range(100):
            ...     x = swarm.ask()[:, 0]
            ...     swarm.tell(x, violation=(3 - x).clip(min=0))
            >>> round(swarm.best.cost, 2), swarm.best.feasible
            (3.0, True)
        """
        loop = self._loop
        if not loop.moved:
            raise InputError("no designs await their costs", "Call ask() before each tell().", "tell")
        asked = loop.ask()
        cost, violation = read_scores(cost, violation, len(asked))
        if x is not None:
            asked = self._replace(asked, read_designs(x, loop.space, "x"))
        if not self._leader_is_best:
            row = np.lexsort((cost, violation))[0]
            self._offer(asked[row], float(cost[row]), float(violation[row]))
        self._evaluations += len(asked)
        loop.tell(cost, violation)

    @property
    def best(self) -> SwarmBest:
        """The cheapest feasible design told so far, or else the least violating.

        Returns:
            A record with `x`, `cost`, `violation` and `feasible`.

        Raises:
            InputError: No finite cost has been told yet.
        """
        population = self._loop.population
        if self._leader_is_best:
            self._offer(population.best_designs()[population.leader], *population.leading_score())
        if self._best is None:
            raise InputError("no design has a cost yet", "Call ask(), then tell() a finite cost.", "best")
        return SwarmBest(self._best.x.copy(), self._best.cost, self._best.violation)

    @property
    def personal_bests(self) -> PersonalBests:
        """Each particle's best design so far: a record with `x`, `cost` and `violation`, a row to each."""
        bests = self._loop.population
        return PersonalBests(bests.best_designs(), bests.best_cost.copy(), bests.best_violation.copy())

    @property
    def iterations(self) -> int:
        """How many times the whole swarm has been told its costs."""
        return self._loop.iterations

    @property
    def evaluations(self) -> int:
        """How many costs have been told."""
        return self._evaluations

    def state(self) -> State:
        """A copy of all that changes in a run, for `restore`.

        Returns:
            Dicts, lists, numbers and arrays. A generator given as `seed` is yours to save.

        Example:
            >>> from designopt import Swarm
            >>> Swarm([(0, 1)], seed=1).state()["evaluations"]
            0
        """
        best = self._best
        return {
            "format": STATE_FORMAT,
            "identity": list(self._identity),
            "flight": self._loop.state(),
            "evaluations": self._evaluations,
            "best": best and [best.x.copy(), best.cost, best.violation],
            "generator": self._loop.rng.bit_generator.state if self._owns_generator else None,
        }

    def restore(self, state: State) -> None:
        """Go on, bit for bit, from a saved state.

        Args:
            state: What `state` gave, on a swarm that was made with the same arguments.

        Raises:
            InputError: The state is damaged, or that of a different swarm. Nothing is then changed.

        Example:
            >>> from designopt import Swarm
            >>> first, second = Swarm([(0, 1)], seed=1), Swarm([(0, 1)], seed=2)
            >>> first.tell(first.ask()[:, 0])
            >>> second.restore(first.state())
            >>> bool((second.ask() == first.ask()).all())
            True
        """
        remedy = "Pass what state() gave, to a swarm made with the same bounds, method and parameters."
        if not isinstance(state, dict) or state.get("format") != STATE_FORMAT:
            raise InputError("this is not the state of a swarm", remedy, "state")
        if state.get("identity") != self._identity:
            raise InputError("the state is that of a different swarm", remedy, "state")
        before = self.state()
        try:
            self._take(state)
        except (KeyError, IndexError, TypeError, ValueError):
            self._take(before)
            raise InputError("the state is damaged", remedy, "state") from None

    def _take(self, state: State) -> None:
        self._loop.restore(state["flight"])
        self._evaluations, best = state["evaluations"], state["best"]
        self._best = best and SwarmBest(np.array(best[0], float), best[1], best[2])
        if state["generator"] is not None:
            self._loop.rng.bit_generator.state = state["generator"]

    def _replace(self, asked: Floats, designs: Floats) -> Floats:
        if len(designs) != len(asked):
            fault = f"there are {len(designs)} rows, but {len(asked)} designs were asked"
            raise InputError(fault, "Give one row for each row of ask(), changed or not.", "x")
        changed = (designs != asked).any(axis=1)
        self._loop.replace(self._loop.asked()[changed], designs[changed])
        return designs

    def _offer(self, design: Floats, cost: float, violation: float) -> None:
        held = (math.inf, math.inf) if self._best is None else (self._best.violation, self._best.cost)
        if (violation, cost) < held:
            self._best = SwarmBest(design.copy(), cost, violation)
