"""One swarm's attempt at one count."""

import math

import numpy as np

from designopt.evaluation.evaluator import Evaluator
from designopt.evaluation.ledger import Run
from designopt.model.arrays import Floats
from designopt.model.task import State
from designopt.search.swarm import Swarm
from designopt.search.swarm.velocity import Particles

from ..kernels.arrays import SWEEPS
from ..model.scaled import ScaledPacking
from .overlap import OverlapProblem
from .plans import Plan
from .tuning import GROWTH, Ingredients


class SwarmAttempt:
    """Each particle begins from a seed of the plan, and each design that it flies to gets the local step."""

    def __init__(self, scaled: ScaledPacking, plan: Plan, ingredients: Ingredients, run: Run) -> None:
        self.plan, self._ingredients, self._run = plan, ingredients, run
        problem = self._problem = OverlapProblem(scaled, plan.count, plan.spots, plan.kept, ingredients)
        self._evaluator = Evaluator(problem, run, records=False)
        self._swarm = Swarm(
            problem.space, "local-constriction", seed=run.rng, particles=len(plan.seeds), velocity=self._steer
        )
        self._least, self.idle = math.inf, 0
        self._designs: list[Floats] = []
        self._violations: list[float] = []

    def step(self) -> Floats | None:
        """Move one particle. Gives its layout if that is free of overlap."""
        problem, run, particle = self._problem, self._run, len(self._designs)
        sweeps = int(problem.arrays.tally[SWEEPS])
        design = self._swarm.ask()[particle]
        if not self._swarm.iterations:
            design = problem.completed(self.plan.seeds[particle], run.rng, run.check_limits)
        design = problem.local_step(design, run.rng)
        run.gradients += int(problem.arrays.tally[SWEEPS]) - sweeps
        violation = float(self._evaluator.evaluate(design[None, :]).violation[0])
        self._designs.append(design)
        self._violations.append(violation)
        if len(self._designs) == len(self.plan.seeds):
            self._tell()
        return design.reshape(-1, 3) if violation == 0 else None

    def layouts(self) -> list[Floats]:
        """What each particle holds, the least overlapping first."""
        if not self._swarm.iterations:
            moved = [self._designs[row].reshape(-1, 3) for row in np.argsort(self._violations, kind="stable")]
            return moved + self.plan.seeds[len(moved) :]
        bests = self._swarm.personal_bests
        return [bests.x[row].reshape(-1, 3) for row in np.argsort(bests.violation, kind="stable")]

    def state(self) -> State:
        turn = {"designs": list(self._designs), "violations": list(self._violations)}
        return {"swarm": self._swarm.state(), "least": self._least, "idle": self.idle, **turn}

    def restore(self, state: State) -> None:
        self._swarm.restore(state["swarm"])
        self._least, self.idle = state["least"], state["idle"]
        self._designs, self._violations = list(state["designs"]), list(state["violations"])

    def _tell(self) -> None:
        self._swarm.tell(np.zeros(len(self.plan.seeds)), self._violations, x=np.array(self._designs))
        least = min(self._violations)
        self._least, self.idle = (
            (least, 0) if least < GROWTH.progress * self._least else (self._least, self.idle + 1)
        )
        self._designs, self._violations = [], []

    def _steer(self, particles: Particles) -> Floats:
        """Fly to the particle's own best layout, or to that spliced with another's.

        The usual pull is of no use, since halfway between two good layouts lies a bad one.
        """
        space, rng = self._problem.space, particles.rng
        bests, goals = space.decode(particles.best), particles.best.copy()
        for row, guide in enumerate(space.decode(particles.guide)):
            if self._ingredients.steering and rng.random() < GROWTH.spliced_share:
                mates = [guide, *np.delete(bests, row, axis=0)]
                goals[row] = space.encode(self._best_splice(bests[row], mates, rng)).clip(0, 1)
        return goals - particles.position

    def _best_splice(self, own: Floats, mates: list[Floats], rng: np.random.Generator) -> Floats:
        """The least overlapping of several splices, once relaxed, that is not a parent over again."""
        problem = self._problem
        known = self._swarm.personal_bests.violation
        best, least, work = own, math.inf, 2 * problem.work
        for _ in range(min(GROWTH.splices, len(mates))):
            self._run.check_limits()
            normal = rng.normal(size=2) * problem.space.span[:2]  # mostly the short way across the region
            layout = problem.relaxed(_spliced(own, mates[rng.integers(len(mates))], normal, rng))
            work -= problem.last_work
            overlap = problem.overlap(layout)
            if overlap < least and not np.isclose(overlap, known, rtol=1 - GROWTH.progress, atol=0).any():
                best, least = problem.design(layout), overlap
            if work < 0:
                break
        return best


def _spliced(one: Floats, other: Floats, normal: Floats, rng: np.random.Generator) -> Floats:
    """The items of one design on one side of a line, and those of the other beyond it."""
    layouts = (design.reshape(-1, 3) for design in (one, other))
    near, far = (layout[np.argsort(layout[:, :2] @ normal, kind="stable")] for layout in layouts)
    cut = round(len(near) * rng.uniform(0.2, 0.8))
    return np.concatenate([near[:cut], far[cut:]])
