"""The noise of a user's model, estimated for the whole front and handed to each of its subproblems."""

import numpy as np

from ...evaluation.memory import Memory
from ...evaluation.tolerances import RANDOM_MARGIN, ROUNDING_MARGIN, Noise
from ...model.arrays import Floats
from ...model.task import State
from ...search.auto.confirmation import noise_warning
from ...search.local.noise_estimate import ROUTINE_LOOK, estimate_noise
from ...search.local.point import Point
from .archive import ArchivingEvaluator
from .subproblem import Aim

WIDEST_RATIO = 30.0  # by which an objective's noise is taken to follow its size


class FrontNoise:
    """It is estimated at the best of the first designs, and again on the front once the ends are known."""

    def __init__(self, memory: Memory, evaluator: ArchivingEvaluator) -> None:
        self._memory, self._evaluator, self._archive = memory, evaluator, evaluator.archive
        self._problem, self._free = self._archive.problem, ~memory.space.discrete & (memory.space.span > 0)
        self._estimates = 0
        self._found: Noise | None = None  # of the objectives, then the inequalities and the equalities
        self._values: Floats = np.empty(0)  # the objectives where it was found

    def __bool__(self) -> bool:
        return self._found is not None

    def is_due(self, ends_known: bool) -> bool:
        too_dear = self._evaluator.run.search_budget < ROUTINE_LOOK
        if not self._evaluator.traits.runs_user_code or too_dear or not self._free.any():
            return False
        return not self._estimates or (self._estimates == 1 and ends_known and bool(len(self._archive)))

    def estimate(self) -> None:
        archive, design = self._archive, self._evaluator.best_design
        if len(archive):
            design = archive.members.designs[archive.places.max(axis=1).argmin()]
        assert design is not None
        point = Point.at(design[None], self._memory.evaluate(design[None]))
        noise = estimate_noise(self._memory, point, self._free, float(archive.spread[0]))
        self._estimates += 1
        if noise is None:
            return
        count = len(point.inequalities)
        # Of an objective's two columns one is zero, so the noise of their difference is that of the other.
        levels = self._problem.unpacked(noise.levels[:1], noise.levels[None, 1 : 1 + count])
        objectives = [np.abs(each).max() for each in levels.objectives]
        noise.levels = np.concatenate([objectives, levels.inequalities[0], noise.levels[1 + count :]])
        if self._found:  # a line can run level, and show nothing of an output
            noise.levels = np.where(noise.levels > 0, noise.levels, self._found.levels)
        self._values = self._problem.unpacked(np.array([point.cost]), point.inequalities[None]).values[0]
        self._found, self._evaluator.margins = noise, np.zeros(count)
        limits = levels.inequalities.shape[1]
        self._evaluator.margins[:limits] = self._margin * noise.levels[len(objectives) :][:limits]
        archive.drop_those_within(self._evaluator.margins)

    def eased(self, aim: Aim, values: Floats) -> Aim:
        """A subproblem keeps a margin from its ceilings as from any limit, so they are raised by as much."""
        if self._found is None:
            return aim
        ceilings = aim.ceilings + 1.2 * ROUNDING_MARGIN * self._objective_levels(aim, values)
        return Aim(aim.weights, ceilings, aim.sizes, aim.limited)

    def of_subproblem(self, aim: Aim, values: Floats) -> Noise | None:
        """Near a design with these objectives. A subproblem reads a memory, where nothing is random."""
        if self._found is None or not aim.limited:
            return None
        objectives = self._objective_levels(aim, values) / aim.sizes
        margins = self._evaluator.margins[: -2 * (len(values) - 1)]
        levels = [
            np.atleast_1d(np.linalg.norm(aim.weights * objectives)),
            margins / ROUNDING_MARGIN,
            objectives[np.isfinite(aim.ceilings)],
            self._found.levels[len(values) + len(margins) :],
        ]
        return Noise(np.concatenate(levels), self._found.steps.copy())

    def warnings(self) -> tuple[str, ...]:
        if self._found is None:
            return ()
        names, levels = (
            [each.name for each in self._problem.measures],
            self._found.levels[: len(self._values)],
        )
        sizes = [f"{level:.1g} in {name}" for name, level in zip(names, levels, strict=True) if level]
        tolerances, margins = self._evaluator.tolerances, self._evaluator.margins
        limits = margins / self._margin * (tolerances.divisors[: len(margins)] if tolerances else 1.0)
        return (noise_warning(self._found.random, sizes, float(limits.max()), "front"),)

    def state(self) -> State:
        found = self._found and dict(vars(self._found))
        return {"counts": self._estimates, "found": found, "at": [self._values, self._evaluator.margins]}

    def restore(self, state: State) -> None:
        self._estimates, self._found = state["counts"], state["found"] and Noise(**state["found"])
        self._values, self._evaluator.margins = state["at"]

    @property
    def _margin(self) -> float:
        return RANDOM_MARGIN if self._found and self._found.random else ROUNDING_MARGIN

    def _objective_levels(self, aim: Aim, values: Floats) -> Floats:
        assert self._found is not None
        there = np.where(np.isfinite(aim.ceilings), aim.ceilings, values)
        ratios = np.abs(np.where(np.isfinite(there), there, self._values)) / (np.abs(self._values) + 1e-300)
        return np.asarray(self._found.levels[: len(values)] * ratios.clip(1 / WIDEST_RATIO, WIDEST_RATIO))
