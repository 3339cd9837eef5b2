"""Starting layouts, as a list of short jobs in the order of their promise for their cost."""

import math
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from designopt.arrays import Floats

from .candidates import Candidates, find_candidates
from .frames import ROUNDING, Frame, frames
from .incumbent import Incumbent
from .lattices import Lattice, dense_lattices
from .nofit import NoFit
from .patterns import block_pattern
from .scene import no_items
from .tactics import Tactics
from .tiling import orientations, plain_grid, tile

Job = Callable[[], Floats]

LATTICES = 24
TABU_SEARCHES = 3
MOST_FILLED = 150  # items; beyond this a lattice does better than placing them one by one


class Starts:
    """All that the jobs keep between them follows from the scene, so a resumed run makes it again."""

    def __init__(self, incumbent: Incumbent, tactics: Tactics, pause: Callable[[], None]) -> None:
        self._incumbent, self._scene, self._tactics, self._pause = incumbent, incumbent.scene, tactics, pause
        self.nofit = NoFit(self._scene)
        self._found: dict[int, Candidates | None] = {}
        self._frames: list[Frame] = frames(self._scene)
        numbers = range(len(self._frames))
        self.jobs: list[Job] = [partial(plain_grid, self.nofit), self._greedy]
        if tactics.blocks:
            self.jobs += [partial(block_pattern, frame, pause) for frame in self._frames]
        if tactics.tabu:
            self.jobs += [partial(self.by_tabu_search, number) for number in numbers] * TABU_SEARCHES
        if tactics.lattices:
            self.jobs += [partial(self._by_lattice, rank) for rank in range(LATTICES)]
        self.exact_jobs: list[Job] = [partial(self._exactly, number) for number in numbers if tactics.exact]

    def by_tabu_search(self, frame: int = 0) -> Floats:
        candidates, incumbent = self._candidates(frame), self._incumbent
        return candidates.by_tabu_search(incumbent.most, incumbent.run.rng) if candidates else no_items()

    def _exactly(self, frame: int) -> Floats:
        candidates, incumbent = self._candidates(frame), self._incumbent
        if not candidates:
            return no_items()
        return candidates.exactly(incumbent.count + 1, incumbent.bound.count, incumbent.run.seconds_left)

    def _candidates(self, frame: int) -> Candidates | None:
        if frame not in self._found and frame < len(self._frames):
            self._found[frame] = find_candidates(self._frames[frame], NoFit(self._scene, slack=3 * ROUNDING))
        return self._found.get(frame)

    def _greedy(self) -> Floats:
        scene = self._scene
        if self._incumbent.count * len(scene.pieces) > 3 * MOST_FILLED:
            return no_items()
        angles = scene.start_angles[: max(2, math.ceil(24 / len(scene.pieces)))]
        return self.nofit.fill(angles, min(self._incumbent.most, 3 * MOST_FILLED), self._pause)

    @cached_property
    def _lattices(self) -> list[Lattice]:
        return dense_lattices(self.nofit, self._pause)

    def _by_lattice(self, rank: int) -> Floats:
        """The best tiling by one of the densest lattices, unless it is too sparse to stand a chance."""
        best = no_items()
        for lattice in self._lattices[rank :: LATTICES][:2]:
            if self._scene.region.area / lattice.area_per_item <= self._incumbent.count:
                break
            for turned in orientations(self._scene, lattice):
                self._pause()
                best = max(best, tile(self.nofit, turned), key=len)
        return np.asarray(best)
