"""The default search: the best starting layouts, one more item at a time, and gathering a quantity."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely

from designopt.evaluation.evaluator import Evaluator
from designopt.evaluation.ledger import OUT_OF_TIME, Run, Stop
from designopt.model.arrays import Floats
from designopt.model.resumable import State
from designopt.plugin import Checkpointed, Stage, Turn

from ...cutting.geometry.convex import polygons
from ...cutting.geometry.layouts import Geometry, Item, place_shapes
from ...cutting.kernels.compiling import compile_off_the_clock
from ..kernels.blocks import fill_row
from ..kernels.tabu import select
from ..model.scaled import NoFit, ScaledPacking, no_items
from ..starts.grids import ROUNDING, Candidates, block_pattern, find_candidates, frames, is_square_cornered
from ..starts.lattices import Lattice, dense_lattices, orientations, plain_grid, tile
from .attempt import (
    OverlapProblem,
    Plan,
    SwarmAttempt,
    fresh_seed,
    open_area,
    step_work,
    whole_plan,
    window_plan,
)
from .incumbent import PackingIncumbent
from .tuning import GATHERING, GROWTH

Job = tuple[str, int]  # a kind of start, and the number of its frame or lattice


class StartJobs:
    """Starting layouts, each a short job, in the order of their promise for their cost.

    All that the jobs keep between them follows from the packing, so a resumed run makes it again.
    """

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


class GrowthStage(Stage):
    """A turn is one starting layout, or one particle's move."""

    _queue: Checkpointed[list[Job]]
    _failures: Checkpointed[int] = 0  # attempts on the whole layout that came to nothing
    _windows_due: Checkpointed[int] = GROWTH.windows
    _reserve: Checkpointed[list[Floats]]  # the fullest starting layouts
    _carried: Checkpointed[list[Floats]]  # seeds that earlier swarms have left for the next
    _attempt: Checkpointed[SwarmAttempt | None] = None

    def __init__(self, incumbent: PackingIncumbent, particles: int) -> None:
        self._incumbent, self._particles = incumbent, particles
        self._run, self._scaled = incumbent.run, incumbent.scaled
        self._starts = StartJobs(incumbent, self._check_time)
        self._is_warm = False
        self._queue = self._starts.at_start()
        self._reserve, self._carried = [], []

    def turn(self) -> Turn:
        if self._incumbent.is_full:
            return Turn.FINISHED
        if not self._is_warm:
            warm_up(self._run)
            self._is_warm = True
        self._check_time()
        if self._queue:
            self._start_from(self._starts.layout(*self._queue[0]))
            del self._queue[0]
        else:
            self._grow()
        return Turn.WORKED

    def is_out_of_patience(self) -> bool:
        return self._run.iterations - self._run.improved_at_iteration >= self._patience

    def conclusion(self) -> str:
        return f"no further item was placed in {self._patience} layouts"

    def restore(self, state: State) -> None:
        if saved := state["_attempt"]:
            self._attempt = self._begin_attempt(Plan(**saved["plan"]))
        super().restore(state)

    @property
    def _patience(self) -> int:
        """In layouts: fewer, where each takes more work."""
        work = step_work(self._scaled, self._incumbent.count + 1)
        return int(np.clip(GROWTH.idle_work / work, *GROWTH.idle_layouts))

    @cached_property
    def _area(self) -> shapely.Geometry:
        return open_area(self._starts.nofit)

    def _check_time(self) -> None:
        """Stop, even in the middle of a job, if time is up. The first job is quick, and always ends."""
        if self._queue[:1] != [StartJobs.FIRST] and self._run.seconds_left <= 0:
            raise Stop(OUT_OF_TIME)

    def _start_from(self, layout: Floats) -> None:
        if len(layout) > self._incumbent.count:
            self._offer_start(self._incumbent.trimmed(layout))
        if 0 < len(layout) <= GROWTH.most_for_whole:
            self._reserve = sorted([layout, *self._reserve], key=len, reverse=True)[: GROWTH.kept_starts]

    def _offer_start(self, layout: Floats) -> None:
        """One evaluation. A layout that is out by the rounding of typed lengths is eased into place."""
        incumbent, run = self._incumbent, self._run
        if incumbent.count and run.evaluations_left <= 0:
            run.check_limits()
        incumbent.offer(layout, run.evaluations + 1)
        problem = OverlapProblem(self._scaled, len(layout), layout[:, :2].copy(), no_items())
        if incumbent.count < len(layout):
            layout = problem.relaxed(layout)
            incumbent.offer(layout, run.evaluations + 1)
        Evaluator(problem, run, records=False).evaluate(layout.reshape(1, -1))

    def _grow(self) -> None:
        if self._attempt is None:
            self._attempt = self._begin_attempt(self._next_plan())
        attempt, kept = self._attempt, self._attempt.plan.kept
        found = attempt.step()
        if found is not None and self._incumbent.offer(np.concatenate([kept, found]), self._run.evaluations):
            self._attempt, self._carried = None, [] if len(kept) else attempt.layouts()[1:]
            self._windows_due = GROWTH.windows if len(kept) else 0
        elif found is not None or attempt.idle >= (
            GROWTH.window_patience if len(kept) else GROWTH.whole_patience
        ):
            self._attempt = None
            self._after_failure(attempt)
        self._run.end_iteration()

    def _begin_attempt(self, plan: Plan) -> SwarmAttempt:
        return SwarmAttempt(self._scaled, plan, self._run)

    def _after_failure(self, attempt: SwarmAttempt) -> None:
        if len(attempt.plan.kept):
            self._windows_due -= 1
            return
        self._failures += 1
        self._windows_due, self._carried = GROWTH.windows, []
        self._queue = self._starts.after_failure(self._failures)

    def _next_plan(self) -> Plan:
        best, rng = self._incumbent.best.layout, self._run.rng
        due = self._windows_due > 0 and len(best) >= GROWTH.fewest_for_windows
        if due or len(best) >= GROWTH.most_for_whole:
            return window_plan(self._area, best, rng)
        seeds = [best, *self._carried] if self._carried or not self._failures else []
        seeds += [fresh_seed(best, self._reserve, rng) for _ in range(self._particles - len(seeds))]
        return whole_plan(self._area, best, seeds, rng)


class GatheringStage(Stage):
    """Once the quantity is reached: the same items on ever less of the region, to leave the largest remnant.

    It bisects the length along the region's longer side. A turn searches one shorter region.
    """

    _too_short: Checkpointed[float]
    _trials: Checkpointed[int] = 0

    def __init__(self, incumbent: PackingIncumbent, particles: int) -> None:
        self._incumbent, self._particles = incumbent, particles
        bounds = incumbent.geometry.region.bounds
        self._axis = int(bounds[3] - bounds[1] > bounds[2] - bounds[0])
        self._start = self._too_short = float(bounds[self._axis])

    def turn(self) -> Turn:
        incumbent, geometry = self._incumbent, self._incumbent.geometry
        if incumbent.count != incumbent.quantity:
            return Turn.FINISHED
        placed = place_shapes([geometry.items[0].outline], incumbent.best.passed)
        used = float(shapely.total_bounds(placed)[2 + self._axis]) + geometry.margin
        if self._trials == GATHERING.most_trials or used - self._too_short < GATHERING.precision * (
            used - self._start
        ):
            return Turn.CONCLUDED
        incumbent.run.check_limits()
        trial = (used + self._too_short) / 2
        if not self._fit_within(trial):
            self._too_short = trial
        self._trials += 1
        return Turn.WORKED

    def conclusion(self) -> str:
        return "the items are gathered"

    def _fit_within(self, end: float) -> bool:
        incumbent, run = self._incumbent, self._incumbent.run
        box = np.array(incumbent.geometry.region.bounds)
        box[2 + self._axis] = end
        region = max(polygons(incumbent.geometry.region & shapely.box(*box)), key=lambda piece: piece.area)
        shorter = PackingIncumbent(replace(incumbent.geometry, region=shapely.orient_polygons(region)), run)
        if shorter.most < incumbent.count:
            return False
        growth, began = GrowthStage(shorter, self._particles), run.iterations
        too_few = math.floor(0.9 * incumbent.count) - 1  # the swarm adds only a few to the starting layouts
        while not shorter.is_full:
            if run.iterations - began >= (GATHERING.iterations if shorter.count > too_few else 1):
                return False
            growth.turn()
        return incumbent.rearrange(shorter.best.passed)


def warm_up(run: Run) -> None:
    """Call each kernel on a trifle."""
    scaled = ScaledPacking(Geometry(shapely.box(0, 0, 2, 2), (Item("square", shapely.box(0, 0, 1, 1)),)))
    indices, table = np.zeros(2, dtype=np.uint32), np.zeros((4, 1), dtype=np.intp)
    calls = [
        lambda: OverlapProblem(scaled, 1, np.ones((1, 2)), no_items()).evaluate(np.ones((1, 3))),
        lambda: select(indices, indices, table, table.ravel(), 0, 0, False),
        lambda: fill_row(np.zeros((1, 1, 6), dtype=np.intp), table, table[:1], table[:1], table, 0, 0),
    ]
    compile_off_the_clock(calls, run, "packing")
