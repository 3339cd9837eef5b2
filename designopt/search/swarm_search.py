"""A published swarm method as a search: its iterations, and when it stops."""

import math

import numpy as np

from ..evaluation.evaluator import Evaluator
from ..evaluation.ledger import Run
from ..model.arrays import Floats
from ..model.resumable import Checkpointed, Resumable
from . import hybrids
from .portfolio import Stage, Turn
from .start import starting_designs
from .swarm.engine import HORIZON
from .swarm.loop import SwarmLoop
from .swarm.presets import Recipe

DEFAULT_TOLERANCE = 1e-8
PATIENCE = 200
LONGEST_RUN = 10_000


class Convergence(Resumable):
    """Converged when all particles and their bests coincide, or the best design has long stopped gaining.

    A swarm may be idle for most of the time that its inertia falls, so patience only runs from `settled`.
    """

    _mark: Checkpointed[tuple[float, float]] = (math.inf, math.inf)  # violation and cost at the last gain
    _gained_at: Checkpointed[int] = 0

    def __init__(self, tolerance: float, settled: int, bounded: bool) -> None:
        self._tolerance, self._settled = tolerance, settled
        self._last_iteration = math.inf if bounded else settled + LONGEST_RUN

    def reason(self, loop: SwarmLoop, best: tuple[float, float]) -> str | None:
        """Why to stop, if it is time. `best` is the violation and cost of the best design."""
        if self._is_gain(*best):
            self._mark, self._gained_at = best, loop.iterations
        if loop.iterations > 1 and self._has_gathered(loop):
            return "the swarm has converged"
        if loop.iterations - max(self._gained_at, self._settled) >= PATIENCE:
            return f"the swarm has gained nothing in {PATIENCE} iterations"
        if loop.iterations >= self._last_iteration:
            return f"the swarm has not converged in {loop.iterations:,} iterations; give a budget to go on"
        return None

    def _has_gathered(self, loop: SwarmLoop) -> bool:
        population, space = loop.population, loop.space
        # Bests alone may coincide on a bound while the particles still range widely.
        designs = space.decode(np.vstack([population.best, population.position.clip(0.0, 1.0)]))
        return bool((np.ptp(designs, axis=0) <= self._tolerance * space.span).all())

    def _is_gain(self, violation: float, cost: float) -> bool:
        marked_violation, marked_cost = self._mark
        if marked_violation > 0:
            return violation == 0 or marked_violation - violation > self._tolerance * violation
        return marked_cost - cost > self._tolerance * abs(cost)


class SwarmStage(Stage):
    """A turn is one iteration of the swarm, with any local searches that its method adds."""

    loop: Checkpointed[SwarmLoop]
    _convergence: Checkpointed[Convergence | None] = None

    def __init__(self, evaluator: Evaluator, recipe: Recipe) -> None:
        self._evaluator, self._run, self._recipe = evaluator, evaluator.run, recipe
        run, values = evaluator.run, recipe.values
        starts = starting_designs(evaluator.problem, guided=values["guidance"] != "none")
        horizon = planned_iterations(run, values["particles"])
        self.loop = SwarmLoop(evaluator.problem.space, recipe, run.rng, starts, horizon)
        self._reason: str | None = None
        if values["tolerance"] is not None or not run.has_budget:
            tolerance = DEFAULT_TOLERANCE if values["tolerance"] is None else values["tolerance"]
            settled = max(self.loop.schedule.iterations, self.loop.population.order.iterations)
            self._convergence = Convergence(tolerance, settled, run.has_budget)

    def turn(self) -> Turn:
        evaluator, loop = self._evaluator, self.loop
        values, simplex = self._recipe.values, self._recipe.preset.simplex
        if simplex == "first" and not loop.iterations:
            hybrids.launch_from_simplex(evaluator, loop, values["simplex_steps"])
        elif simplex == "late":
            costs = np.full(loop.population.particles, np.inf)
            self._iterate(costs)
            hybrids.divert_to_simplex(evaluator, loop, costs, values)
        else:
            self._iterate()
        if values["guidance"] == "local-steps":
            hybrids.take_local_step(evaluator, loop)
        self._run.end_iteration()
        if self._convergence:
            self._reason = self._convergence.reason(loop, evaluator.best_key)
        return Turn.CONCLUDED if self._reason else Turn.WORKED

    def conclusion(self) -> str:
        return self._reason or super().conclusion()

    def _iterate(self, feasible_costs: Floats | None = None) -> None:
        """Give every particle a turn, and note the costs of the feasible ones if asked to."""
        loop, before = self.loop, self.loop.iterations
        while loop.iterations == before:
            scores = self._evaluator.evaluate(loop.ask())
            if feasible_costs is not None:
                feasible_costs[loop.asked()] = np.where(scores.violation == 0, scores.cost, np.inf)
            loop.tell(scores.cost, scores.violation)


def planned_iterations(run: Run, particles: int) -> int:
    """The iterations that the budget allows. The clock is left out, so that a seed repeats its run."""
    most = run.settings.max_iterations or np.inf
    planned = min(most, run.search_budget / particles)
    return int(HORIZON.default) if planned == np.inf else max(int(planned), 1)
