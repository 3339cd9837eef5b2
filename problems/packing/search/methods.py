"""Which search a method stands for. Only the default one imports numba.

A published swarm follows Shin's thesis, chapter 5: count the violations, with a fresh swarm for each count.
"""

import math

import numpy as np
import shapely

from designopt.evaluation.evaluator import Evaluator
from designopt.evaluation.ledger import Run
from designopt.model.arrays import Floats
from designopt.model.resumable import State
from designopt.plugin import Checkpointed, Constraint, Evaluation, Problem, Stage, Turn, Variable
from designopt.search.methods import SwarmMethod
from designopt.search.portfolio import Portfolio
from designopt.search.swarm.presets import Recipe
from designopt.search.swarm_search import SwarmStage

from ...cutting.geometry.convex import rotated
from ...cutting.geometry.layouts import Geometry
from ...cutting.geometry.validity import OVERLAP_TOLERANCE
from ..model.bounds import CountBound
from .incumbent import PackingIncumbent
from .tuning import GROWTH

ITERATIONS = 2000  # for each count (Table 5.1)
ITEMS_AT_ONCE = 5000  # placed by shapely in one go


def start_search(geometry: Geometry, run: Run, proven: CountBound | None = None) -> Portfolio:
    """The default search for `auto`, and the thesis's procedure for any swarm method.

    `proven` is the bound for the true shapes, where `geometry` has their curves flattened.
    """
    incumbent, method = PackingIncumbent(geometry, run, proven), run.settings.method
    if isinstance(method, SwarmMethod):
        return Portfolio(incumbent, [ThesisStage(incumbent, method.recipe)])
    from .growth import GatheringStage, GrowthStage

    particles = method.parameters.get("particles", GROWTH.particles)
    return Portfolio(incumbent, [GrowthStage(incumbent, particles), GatheringStage(incumbent, particles)])


class ViolationCount(Problem):
    """G of eq. 5.9 is both the objective and the constraint. A design is the x, y and angle of each item."""

    reanalysable = True

    def __init__(self, incumbent: PackingIncumbent, count: int) -> None:
        self._scaled, self._inspector = incumbent.scaled, incumbent.inspector
        scaled = self._scaled
        # Eqs. 5.12 and 5.13 keep each item within the region's bounding box, as far as its angles allow.
        poses = np.array([rotated(scaled.corners, angle) for angle in scaled.angles])
        below, above = poses.min(axis=1).max(axis=0), poses.max(axis=1).min(axis=0)
        inset = 0.0 if scaled.turns_freely else 1.0
        low, high = np.reshape(scaled.region.bounds, (2, 2)) - inset * np.array([below, above])
        places = [Variable(name, *sorted(ends)) for name, *ends in zip("xy", low, high, strict=True)]
        self.variables = [*places, scaled.angle_variable()] * count

    def evaluate(self, designs: Floats) -> Evaluation:
        batches = np.array_split(designs, math.ceil(designs.size / 3 / ITEMS_AT_ONCE))
        violations = np.concatenate([self._count(batch) for batch in batches if len(batch)])
        return Evaluation(violations, violations[:, None])

    def inequality(self, column: int) -> Constraint:
        return Constraint("overlap")

    def _count(self, designs: Floats) -> Floats:
        inspector, geometry = self._inspector, self._inspector.geometry
        cores = inspector.shapes(self._scaled.to_user(designs.reshape(-1, 3)), shrink=OVERLAP_TOLERANCE / 2)
        cores = cores.reshape(len(designs), -1)
        shapely.prepare([inspector.region, inspector.edges])
        outside = ~shapely.contains(inspector.region, cores)
        if geometry.margin:
            outside |= shapely.dwithin(inspector.edges, cores, geometry.margin)
        boxes = shapely.bounds(cores)
        reaches = (boxes[:, :, None, :2] <= boxes[:, None, :, 2:] + geometry.spacing).all(axis=3)
        design, one, two = np.nonzero(np.triu(reaches & reaches.transpose(0, 2, 1), 1))
        clash = shapely.dwithin(cores[design, one], cores[design, two], geometry.spacing)
        # The sum over i and j meets each pair twice.
        counts: Floats = outside.sum(axis=1) + 2.0 * np.bincount(design[clash], minlength=len(designs))
        return counts


class ThesisStage(Stage):
    """Ends at the first count that a swarm fails to place. `inertia_iterations` sets each swarm's length."""

    _evaluator: Checkpointed[Evaluator]
    _swarm: Checkpointed[SwarmStage]

    def __init__(self, incumbent: PackingIncumbent, recipe: Recipe) -> None:
        self._incumbent = incumbent
        self._length = recipe.values.get("inertia_iterations") or ITERATIONS
        falls = {"inertia_iterations": self._length} if "inertia_iterations" in recipe.values else {}
        self._recipe = Recipe(recipe.preset, {**recipe.values, **falls})
        self._begin()

    def turn(self) -> Turn:
        incumbent, evaluator = self._incumbent, self._evaluator
        if incumbent.is_full:
            return Turn.CONCLUDED
        try:
            turn = self._swarm.turn()
        finally:  # a batch that ends the run may still have placed the items
            solved = evaluator.best_design if evaluator.best_key[0] == 0 else None
            placed = solved is not None and incumbent.offer(solved.reshape(-1, 3), incumbent.run.evaluations)
        if placed:
            self._begin()
            return Turn.WORKED
        return turn if self._swarm.loop.iterations < self._length else Turn.CONCLUDED

    def conclusion(self) -> str:
        if self._incumbent.is_full:
            return ""  # the incumbent says why
        count, iterations = self._incumbent.count + 1, self._swarm.loop.iterations
        return f"the swarm found no layout of {count} in {iterations} iterations"

    def restore(self, state: State) -> None:
        self._begin()  # for the count that the incumbent has been restored to
        super().restore(state)

    def _begin(self) -> None:
        incumbent = self._incumbent
        self._evaluator = Evaluator(
            ViolationCount(incumbent, incumbent.count + 1), incumbent.run, records=False
        )
        self._swarm = SwarmStage(self._evaluator, self._recipe)
