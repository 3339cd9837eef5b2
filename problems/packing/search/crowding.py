"""The problem of one count: place this many items, with their overlap as the constraint."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from designopt.arrays import Floats
from designopt.problem import Constraint, Evaluation, Problem
from designopt.variables import Variable

from .convex import rotated
from .descent import SCRATCH_ROWS, SOLVED
from .field import MEMORY, RANDOM, make_field
from .hopping import DESCEND, GUIDE, HOP, INSERT, MEASURE, improve
from .scene import Scene
from .tactics import Tactics

TUNE = dict(rf=.25,rl=.8,hb=2,samples=16,ib=6,T=.05,gmost=18,gkeen=.05,up=1.,down=.97,gk=1,gb=3,work=2e4,gl=.7,gf=.2,iw=.1,P=6,stale=4,steer=.6,warm=.5)
MOST_WORK = 4e6


@dataclass(frozen=True)
class Site:
    """Where items are to go: points of the area, and the items near it that stay put."""

    spots: Floats
    neighbours: Floats


class Crowding(Problem):
    """A design is the x, y and angle of each item in turn, in the scene's frame."""

    reanalysable = True

    def __init__(self, scene: Scene, site: Site, count: int, tactics: Tactics) -> None:
        self.scene, self.site, self.count, self.tactics = scene, site, count, tactics
        still = [rotated(piece, angle) + (x, y) for x, y, angle in site.neighbours for piece in scene.pieces]
        area = shapely.multipoints(site.spots).envelope.buffer(3 * scene.radius + scene.margin + 1, quad_segs=1)
        obstacles = [piece for piece in scene.obstacles if area.intersects(shapely.Polygon(piece))]
        self.field = make_field(scene, count, obstacles, still)
        self._angles = np.array(scene.angles)
        self._cube = np.zeros((SCRATCH_ROWS, count + MEMORY, 3))
        self._work = int(min(TUNE["work"] * count * len(scene.pieces), MOST_WORK))
        left, bottom, right, top = area.bounds
        angle = Variable("angle", 0, 2 * math.pi) if scene.turns_freely else Variable.listed("angle", scene.angles)
        self.variables = [Variable("x", left, right), Variable("y", bottom, top), angle] * count

    def evaluate(self, designs: Floats) -> Evaluation:
        penalties = np.array([self._do(MEASURE, design.reshape(-1, 3).copy()) for design in designs])
        return Evaluation(np.zeros(len(designs)), np.sqrt(penalties) - math.sqrt(SOLVED))

    def inequality(self, column: int) -> Constraint:
        return Constraint("overlap")

    def local_step(self, design: Floats, rng: np.random.Generator) -> Floats:
        layout = design.reshape(-1, 3).copy()
        self.field.tally[RANDOM] = rng.integers(2**48)
        self._do(self._choose_job(rng), layout, self._work)
        return self._design(layout)

    def completed(self, layout: Floats, rng: np.random.Generator) -> Floats:
        """A design from a layout of fewer items: each of the rest goes into a void, and room is made."""
        self.field.tally[RANDOM] = rng.integers(2**48)
        layout = layout[: self.count]
        work = int(self._work * min(TUNE["iw"], 2 / (self.count - len(layout) + 1)))
        while len(layout) < self.count:
            layout = np.vstack([layout, (*self.site.spots[0], self._angles[0])])
            self._do(INSERT, layout, len(layout) - 1)
            self._do(GUIDE if self.tactics.guiding else DESCEND, layout, work)
        return self._design(layout)

    def relaxed(self, layout: Floats) -> Floats:
        """A design at the bottom of this layout's own basin."""
        layout = layout.copy()
        self._do(DESCEND, layout)
        return self._design(layout)

    def _choose_job(self, rng: np.random.Generator) -> int:
        guide = rng.random() < (TUNE["gf"] if self.scene.turns_freely else TUNE["gl"])
        if self.tactics.guiding and (guide or not self.tactics.hopping):
            return GUIDE
        return HOP if self.tactics.hopping else DESCEND

    def _design(self, layout: Floats) -> Floats:
        if self.scene.turns_freely:
            layout[:, 2] %= 2 * math.pi
        return np.clip(layout.ravel(), self.space.lower, self.space.upper)

    def _do(self, job: int, layout: Floats, work: int = 0) -> float:
        """Run the kernel from a clean slate, so that nothing depends on what it did before."""
        field, count = self.field, len(layout)
        field = field._replace(boxes=field.boxes[: field.still + count * field.per_item], shares=field.shares[:count])
        field.listed_at.fill(1e30)
        field.weights.fill(1.0)
        rows = self._cube.reshape(SCRATCH_ROWS, -1)
        return improve(field, layout, rows, self._cube, self._angles, self.site.spots, job, work, np.array(list(TUNE.values()), float))
