"""One swarm's attempt at one more item, in the whole layout or a window of it. Overlap is its constraint."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from designopt.evaluation.evaluator import Evaluator
from designopt.evaluation.ledger import Run
from designopt.model.arrays import Floats
from designopt.model.resumable import Resumable
from designopt.plugin import Checkpointed, Constraint, Evaluation, Particles, Problem, Variable
from designopt.search.swarm import Swarm

from ...cutting.geometry.convex import polygons, rotated
from ...cutting.kernels.lbfgs import MEMORY, SCRATCH_ROWS
from ...cutting.kernels.random_numbers import RANDOM
from ..kernels.basin_hopping import HOP, INSERT, MEASURE, SOLVED, improve
from ..kernels.penalty import NEVER_LISTED, SWEEPS, WORK, make_arrays
from ..model.scaled import NoFit, ScaledPacking, no_items
from .tuning import GROWTH


def step_work(scaled: ScaledPacking, count: int) -> int:
    each = GROWTH.work_per_piece_if_free if scaled.turns_freely else GROWTH.work_per_piece
    return min(each * count * max(len(scaled.pieces), len(scaled.corners) // 8), GROWTH.most_step_work)


class OverlapProblem(Problem):
    """A design is the x, y and angle of each item in turn, in scaled coordinates.

    The items go among `spots`, which are points of the area, and keep clear of the layout `kept`.
    """

    reanalysable = True

    def __init__(self, scaled: ScaledPacking, count: int, spots: Floats, kept: Floats) -> None:
        self._scaled, self._count, self._spots = scaled, count, spots
        reach = 3 * scaled.radius + scaled.margin + scaled.spacing
        low, high = spots.min(axis=0) - reach, spots.max(axis=0) + reach
        area = shapely.box(*low, *high)
        obstacles = [piece for piece in scaled.obstacles if area.intersects(shapely.Polygon(piece))]
        near = kept[shapely.contains_xy(area, kept[:, 0], kept[:, 1])]
        neighbours = [rotated(piece, row[2]) + row[:2] for row in near for piece in scaled.pieces]
        self.arrays = make_arrays(scaled, count, obstacles, neighbours)
        self._angles = np.array(scaled.angles)
        self._scratch = np.zeros((SCRATCH_ROWS, count + MEMORY, 3))
        self.work = step_work(scaled, count)
        places = [Variable(name, *ends) for name, *ends in zip("xy", low, high, strict=True)]
        self.variables = [*places, scaled.angle_variable()] * count

    def evaluate(self, designs: Floats) -> Evaluation:
        overlaps = np.array([[self.overlap(design.reshape(-1, 3))] for design in designs])
        return Evaluation(np.zeros(len(designs)), overlaps - math.sqrt(SOLVED))

    def overlap(self, layout: Floats) -> float:
        """The root of the penalty: a depth, in item sizes."""
        return math.sqrt(self._do(MEASURE, layout.copy()))

    @property
    def last_work(self) -> int:
        return int(self.arrays.tally[WORK])

    def inequality(self, column: int) -> Constraint:
        return Constraint("overlap")

    def local_step(self, design: Floats, rng: np.random.Generator) -> Floats:
        layout = design.reshape(-1, 3).copy()
        self.arrays.tally[RANDOM] = rng.integers(2**48)
        self._do(HOP, layout, self.work)
        return self.design(layout)

    def completed(self, layout: Floats, rng: np.random.Generator, check_time: Callable[[], None]) -> Floats:
        """A design from a layout of fewer items: each of the rest goes into a void, and room is made."""
        self.arrays.tally[RANDOM] = rng.integers(2**48)
        layout = layout[: self._count].copy()
        work = GROWTH.completion_steps * self.work
        while len(layout) < self._count:
            check_time()
            layout = np.vstack([layout, (*self._spots[0], self._angles[0])])
            self._do(INSERT, layout)
            if len(layout) < self._count:  # an easy count takes little, and leaves the rest for a hard one
                self._do(HOP, layout, work // 2)
                work -= min(work, self.last_work)
        return self.design(layout)

    def relaxed(self, layout: Floats) -> Floats:
        """The layout at the bottom of this one's basin."""
        layout = layout.copy()
        self._do(HOP, layout)
        return layout

    def design(self, layout: Floats) -> Floats:
        if self._scaled.turns_freely:
            layout[:, 2] %= 2 * math.pi
        return np.clip(layout.ravel(), self.space.lower, self.space.upper)

    def _do(self, job: int, layout: Floats, work: int = 0) -> float:
        """Run the kernel from a clean slate, so that nothing depends on what it did before."""
        arrays, scratch = self.arrays, self._scratch
        pieces = arrays.still + len(layout) * arrays.per_item
        arrays = arrays._replace(boxes=arrays.boxes[:pieces], shares=arrays.shares[: len(layout)])
        arrays.listed_at.fill(NEVER_LISTED)
        rows = scratch.reshape(SCRATCH_ROWS, -1)
        return improve(arrays, layout, rows, scratch, self._angles, self._spots, job, work)


@dataclass(frozen=True)
class Plan:
    """Place `count` items among `spots`, beside those that are `kept`. Each particle begins from a seed."""

    count: int
    spots: Floats
    seeds: list[Floats]
    kept: Floats


def open_area(nofit: NoFit) -> shapely.Geometry:
    """Where an item's centroid might lie. An item that fits at no starting angle may still fit tilted."""
    scaled = nofit.scaled
    area = shapely.union_all([nofit.room(angle) for angle in scaled.start_angles[:4]]).buffer(
        0.05, quad_segs=1
    )
    return scaled.region if area.is_empty else area


def whole_plan(area: shapely.Geometry, best: Floats, seeds: list[Floats], rng: np.random.Generator) -> Plan:
    return Plan(len(best) + 1, _scatter(area, rng), seeds, no_items())


def window_plan(area: shapely.Geometry, best: Floats, rng: np.random.Generator) -> Plan:
    """Only the items about a void move, so the cost does not grow with the count."""
    points = _scatter(area, rng)[: rng.integers(1, GROWTH.void_samples)]
    centre = points[np.argmax([np.hypot(*(best[:, :2] - point).T).min() for point in points])]
    distances = np.abs(best[:, :2] - centre).max(axis=1)
    fewest, most = GROWTH.window_items
    rows = np.argsort(distances, kind="stable")[: rng.integers(fewest, min(most, len(best) // 2) + 1)]
    reach = distances[rows[-1]] + 0.2
    spots = _scatter(area & shapely.box(*(centre - reach), *(centre + reach)), rng)
    return Plan(len(rows) + 1, spots, [best[rows], ruined(best[rows], rng)], np.delete(best, rows, axis=0))


def fresh_seed(best: Floats, reserve: list[Floats], rng: np.random.Generator) -> Floats:
    """Nothing at all, a starting layout, or part of the best layout."""
    if rng.random() < GROWTH.empty_seed_share:
        return no_items()
    return reserve[rng.integers(len(reserve))] if reserve and rng.random() < 0.5 else ruined(best, rng)


def ruined(layout: Floats, rng: np.random.Generator) -> Floats:
    """A layout without the items nearest to one of them."""
    if not len(layout):
        return layout
    distances = np.hypot(*(layout[:, :2] - layout[rng.integers(len(layout)), :2]).T)
    return layout[np.argsort(-distances, kind="stable")[: int(len(layout) * rng.uniform(0.4, 0.9))]]


def _scatter(area: shapely.Geometry, rng: np.random.Generator) -> Floats:
    """Points spread evenly over an area, however thin it is."""
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(polygons(area)))
    sizes = shapely.area(triangles)
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
    chosen = corners[rng.choice(len(corners), GROWTH.spots, p=sizes / sizes.sum())]
    points: Floats = (rng.dirichlet(np.ones(3), GROWTH.spots)[..., None] * chosen).sum(axis=1)
    return points


class SwarmAttempt(Resumable):
    """Each particle begins from a seed of the plan, and each design that it flies to gets the local step."""

    plan: Checkpointed[Plan]
    idle: Checkpointed[int] = 0  # iterations in a row without progress
    _least: Checkpointed[float] = math.inf  # the violation at the last progress
    _swarm: Checkpointed[Swarm]
    # Those of the particles that have moved in this iteration.
    _designs: Checkpointed[list[Floats]]
    _violations: Checkpointed[list[float]]

    def __init__(self, scaled: ScaledPacking, plan: Plan, run: Run) -> None:
        self.plan, self._run = plan, run
        problem = self._problem = OverlapProblem(scaled, plan.count, plan.spots, plan.kept)
        self._evaluator = Evaluator(problem, run, records=False)
        self._swarm = Swarm(
            problem.space, "local-constriction", seed=run.rng, particles=len(plan.seeds), velocity=self._steer
        )
        self._designs, self._violations = [], []

    def step(self) -> Floats | None:
        """Move one particle. Gives its layout if that is free of overlap."""
        problem, run, particle = self._problem, self._run, len(self._designs)
        sweeps = int(problem.arrays.tally[SWEEPS])
        design = self._swarm.ask()[particle]
        if not self._swarm.iterations:
            design = problem.completed(self.plan.seeds[particle], run.rng, run.check_limits)
        design = problem.local_step(design, run.rng)
        run.charge(gradients=int(problem.arrays.tally[SWEEPS]) - sweeps)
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

    def _tell(self) -> None:
        self._swarm.tell(np.zeros(len(self.plan.seeds)), self._violations, x=np.array(self._designs))
        least = min(self._violations)
        if least < GROWTH.progress * self._least:
            self._least, self.idle = least, 0
        else:
            self.idle += 1
        self._designs, self._violations = [], []

    def _steer(self, particles: Particles) -> Floats:
        """Fly to the particle's own best layout, or to that spliced with another's.

        The usual pull is of no use, since halfway between two good layouts lies a bad one.
        """
        space, rng = self._problem.space, particles.rng
        bests, goals = space.decode(particles.best), particles.best.copy()
        for row, guide in enumerate(space.decode(particles.guide)):
            if rng.random() < GROWTH.spliced_share:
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
