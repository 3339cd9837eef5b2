"""Starting layouts, each a short job, in the order of their promise for their cost."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
import shapely

from designopt.model.arrays import Floats

from ..model.scaled import NoFit, no_items
from ..starts.block_patterns import block_pattern
from ..starts.candidates import Candidates, find_candidates
from ..starts.frames import ROUNDING, frames, is_square_cornered
from ..starts.lattices import Lattice, dense_lattices, orientations, plain_grid, tile
from .incumbent import PackingIncumbent
from .tuning import GROWTH

Job = tuple[str, int]  # a kind of start, and the number of its frame or lattice


class StartJobs:
    """All that the jobs keep between them follows from the packing, so a resumed run makes it again."""

    FIRST: Job = ("grid", 0)

    def __init__(self, incumbent: PackingIncumbent, check_time: Callable[[], None]) -> None:
        self._incumbent, self._check_time = incumbent, check_time
        self._scaled = incumbent.scaled
        self.nofit = NoFit(self._scaled)
        self._lenient = NoFit(self._scaled, slack=3 * ROUNDING)
        self._frames = frames(self._scaled)
        self._found: dict[int, Candidates | None] = {}

    def at_start(self) -> list[Job]:
        return [
            self.FIRST,
            ("greedy", 0),
            *self._in_each_frame("blocks"),
            *self._in_each_frame("tabu") * GROWTH.tabu_searches,
            *self._in_each_frame("exact", self._is_grid_like),
            *(("lattice", rank) for rank in range(GROWTH.lattices)),
        ]

    def after_failure(self, failures: int) -> list[Job]:
        """More of the discrete searches, as far as they stand a chance against the swarm."""
        incumbent = self._incumbent
        promising = not self._scaled.turns_freely or incumbent.bound.count - incumbent.count <= 2
        searches = 4 * GROWTH.tabu_searches if self._is_grid_like else int(promising)
        exact = failures == 2 and promising and not self._is_grid_like
        return self._in_each_frame("tabu") * searches + self._in_each_frame("exact", exact)

    def layout(self, kind: str, number: int) -> Floats:
        incumbent = self._incumbent
        match kind:
            case "grid":
                return plain_grid(self.nofit)
            case "greedy":
                return self._greedy()
            case "blocks":
                return self._inside(block_pattern(self._frames[number], self._check_time))
            case "lattice":
                return self._by_lattice(number)
        if (candidates := self._candidates(number)) is None:
            return no_items()
        if kind == "tabu":
            return candidates.by_tabu_search(incumbent.most, incumbent.run.rng)
        return candidates.exactly(incumbent.count + 1, incumbent.most, incumbent.run.seconds_left)

    def _in_each_frame(self, kind: str, wanted: bool = True) -> list[Job]:
        return [(kind, number) for number in range(len(self._frames)) if wanted]

    @cached_property
    def _is_grid_like(self) -> bool:
        """Whether some best layout is sure to lie on the candidate positions."""
        if self._scaled.turns_freely or len(self._frames) != 1:
            return False
        return all(map(is_square_cornered, [self._frames[0].region, *self._frames[0].tiles]))

    def _candidates(self, frame: int) -> Candidates | None:
        if frame not in self._found:
            self._found[frame] = find_candidates(self._frames[frame], self._lenient, self._check_time)
            self._check_time()
        return self._found[frame]

    def _inside(self, layout: Floats) -> Floats:
        rooms = [self._lenient.room(angle) for angle in layout[:, 2].tolist()]
        return layout[shapely.contains_xy(rooms, layout[:, 0], layout[:, 1])] if rooms else layout

    def _greedy(self) -> Floats:
        scaled = self._scaled
        if self._incumbent.count * len(scaled.pieces) > GROWTH.most_filled:
            return no_items()
        angles = scaled.start_angles[: max(2, math.ceil(24 / len(scaled.pieces)))]
        return self.nofit.fill(angles, min(self._incumbent.most, GROWTH.most_filled), self._check_time)

    @cached_property
    def _lattices(self) -> list[Lattice]:
        return dense_lattices(self.nofit, self._check_time)

    def _by_lattice(self, rank: int) -> Floats:
        """The best tiling by two of the lattices, unless they are too sparse to stand a chance."""
        layouts = [no_items()]
        for lattice in self._lattices[rank :: GROWTH.lattices][:2]:
            if self._scaled.region.area / lattice.area_per_item > self._incumbent.count:
                for turned in orientations(self._scaled, lattice):
                    self._check_time()
                    layouts.append(tile(self.nofit, turned))
        return layouts[int(np.argmax([len(layout) for layout in layouts]))]
