"""A published swarm method, run on a problem."""

import numpy as np

from ..evaluation.evaluator import Evaluator
from ..swarm.arguments import read_recipe
from ..swarm.flight import Flight
from ..swarm.presets import Recipe
from ..task import Answer, State
from .starts import planned_iterations, starting_designs


class SwarmSearch:
    """One step is one iteration of the swarm."""

    def __init__(self, evaluator: Evaluator, recipe: Recipe) -> None:
        self.evaluator, self.run = evaluator, evaluator.run
        problem = evaluator.problem
        read_recipe(recipe, {}, problem.space)
        horizon = planned_iterations(self.run, recipe.values["particles"])
        self.flight = Flight(problem.space, recipe, self.run.rng, starting_designs(problem), horizon)

    def step(self) -> str | None:
        flight, before = self.flight, self.flight.iterations
        while flight.iterations == before:
            scores = self.evaluator.evaluate(flight.ask())
            flight.tell(scores.cost, scores.violation)
        self.run.end_iteration()
        settings = self.run.settings
        if settings.max_evaluations or settings.max_iterations or settings.time_limit:
            return None
        if flight.idle > 200 or np.ptp(flight.flock.best, axis=0).max() < 1e-8:
            return "the swarm has converged"
        return None

    def state(self) -> State:
        return {"flight": self.flight.state(), "evaluator": self.evaluator.state()}

    def restore(self, state: State) -> None:
        self.flight.restore(state["flight"])
        self.evaluator.restore(state["evaluator"])

    def answer(self) -> Answer | None:
        return self.evaluator.answer()
