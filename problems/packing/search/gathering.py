"""Once the quantity is reached: the same items on ever less of the region, to leave the largest remnant."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import shapely

from designopt.model.task import State

from ...cutting.geometry.convex import polygons
from ...cutting.geometry.layouts import place_shapes
from .counting import CountingProcedure
from .incumbent import Incumbent
from .tuning import GATHERING


class Gathering:
    """Bisection on the length along the region's longer side. A step searches a shorter region."""

    def __init__(self, incumbent: Incumbent, procedure: Callable[[Incumbent], CountingProcedure]) -> None:
        self._incumbent, self._procedure = incumbent, procedure
        bounds = incumbent.geometry.region.bounds
        self._axis = int(bounds[3] - bounds[1] > bounds[2] - bounds[0])
        self._start = self._too_short = float(bounds[self._axis])
        self._trials = 0

    def step(self) -> str | None:
        incumbent, geometry = self._incumbent, self._incumbent.geometry
        placed = place_shapes([geometry.items[0].outline], incumbent.best.passed)
        used = float(shapely.total_bounds(placed)[2 + self._axis]) + geometry.margin
        if self._trials == GATHERING.most_trials or used - self._too_short < GATHERING.precision * (
            used - self._start
        ):
            return "the items are gathered"
        incumbent.run.check_limits()
        trial = (used + self._too_short) / 2
        if not self._fit_within(trial):
            self._too_short = trial
        self._trials += 1
        return None

    def state(self) -> State:
        return {"too_short": self._too_short, "trials": self._trials}

    def restore(self, state: State) -> None:
        self._too_short, self._trials = state["too_short"], state["trials"]

    def _fit_within(self, end: float) -> bool:
        incumbent, run = self._incumbent, self._incumbent.run
        box = np.array(incumbent.geometry.region.bounds)
        box[2 + self._axis] = end
        region = max(polygons(incumbent.geometry.region & shapely.box(*box)), key=lambda piece: piece.area)
        shorter = Incumbent(replace(incumbent.geometry, region=shapely.orient_polygons(region)), run)
        if shorter.most < incumbent.count:
            return False
        procedure, last = self._procedure(shorter), run.iterations + GATHERING.iterations
        hopeless = math.floor(0.9 * incumbent.count) - 1  # the swarm adds only a few to the starting layouts
        while not shorter.is_full and run.iterations < (
            last if shorter.count > hopeless else last - GATHERING.iterations + 1
        ):
            procedure.step()
        return shorter.is_full and incumbent.rearrange(shorter.best.passed)
