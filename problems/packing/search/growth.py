"""The default search: the best starting layouts, and then one more item at a time."""

import numpy as np

from designopt.arrays import Floats, Ints
from designopt.evaluation.evaluator import Evaluator
from designopt.run import OUT_OF_TIME, Stop
from designopt.task import State

from .attempt import Attempt
from .crowding import TUNE, Crowding, Site
from .incumbent import Incumbent
from .scene import no_items
from .sites import MOST_MOVING, open_area, scatter, window
from .starts import Job, Starts
from .tactics import Tactics
from .warm_up import warm_up

KEPT_STARTS = 12
PATIENCE = 600  # evaluations without another item, after which a run with no budget ends


class Growth:
    def __init__(self, incumbent: Incumbent, tactics: Tactics) -> None:
        self._incumbent, self._tactics = incumbent, tactics
        self._run, self._scene = incumbent.run, incumbent.scene
        self._starts = Starts(incumbent, tactics, self._pause)
        self._warm = False
        self._jobs_done = self._exact_done = self._failures = 0
        self._reserve: list[Floats] = []  # the fullest starting layouts
        self._carried: list[Floats] = []  # what the last swarm held
        self._attempt: Attempt | None = None
        self._kept = no_items()  # the items outside the attempt's window

    def step(self) -> str | None:
        if not self._warm:
            warm_up(self._run)
            self._warm = True
        starts = self._starts
        if self._jobs_done < len(starts.jobs):
            self._start_from(starts.jobs[self._jobs_done])
            self._jobs_done += 1
        elif self._failures and self._exact_done < len(starts.exact_jobs):
            self._start_from(starts.exact_jobs[self._exact_done])
            self._exact_done += 1
        else:
            self._grow()
            return self._given_up()
        return None

    def _pause(self) -> None:
        """Stop in the middle of a long job if time is up. The first job, which is quick, always ends."""
        if self._jobs_done and self._run.seconds_left <= 0:
            raise Stop(OUT_OF_TIME)

    def _start_from(self, job: Job) -> None:
        incumbent = self._incumbent
        self._pause()
        layout = job()
        if len(layout) > incumbent.count:
            self._offer_start(layout)
        if 0 < len(layout) <= MOST_MOVING:
            self._reserve = sorted([*self._reserve, layout], key=len, reverse=True)[:KEPT_STARTS]

    def _offer_start(self, layout: Floats) -> None:
        """One evaluation. A layout that is out by the rounding of typed lengths is first eased into place."""
        incumbent, run = self._incumbent, self._run
        layout = incumbent.trimmed(layout)
        site = Site(layout[:, :2].copy(), no_items())
        problem = Crowding(self._scene, site, len(layout), self._tactics)
        before = incumbent.count
        run.check_limits()
        incumbent.offer(layout, run.evaluations + 1)
        if incumbent.count < len(layout):
            layout = problem.relaxed(layout).reshape(-1, 3)
            incumbent.offer(layout, run.evaluations + 1)
        Evaluator(problem, run, records=False).evaluate(layout.reshape(1, -1))
        if incumbent.count > before:
            self._attempt = None

    def _grow(self) -> None:
        attempt = self._attempt = self._attempt or self._next_attempt()
        found = attempt.step()
        if found is not None:
            success = self._incumbent.offer(np.concatenate([self._kept, found]), self._run.evaluations)
            self._carried = attempt.layouts() if success and not len(self._kept) else []
            self._attempt = None
        elif attempt.idle >= (1 if len(self._kept) else TUNE["stale"]):
            self._attempt, self._carried = None, []
            self._failures += 1
        self._run.end_iteration()

    def _next_attempt(self) -> Attempt:
        layout, rng, nofit = self._incumbent.best.layout, self._run.rng, self._starts.nofit
        area = open_area(nofit)
        if len(layout) < MOST_MOVING:
            self._kept = no_items()
            return self._begin(scatter(area, rng), len(layout) + 1, self._seeds(layout, int(TUNE["P"])))
        rows, spots = window(nofit, area, layout, rng)
        self._kept = np.delete(layout, rows, axis=0)
        return self._begin(spots, len(rows) + 1, [layout[rows], _ruined(layout[rows], rng)])

    def _begin(self, spots: Floats, count: int, seeds: list[Floats]) -> Attempt:
        reach = 4 * self._scene.radius + self._scene.spacing
        places = self._kept[:, :2]
        near = ((places > spots.min(axis=0) - reach) & (places < spots.max(axis=0) + reach)).all(axis=1)
        return Attempt(Crowding(self._scene, Site(spots, self._kept[near]), count, self._tactics), self._run, seeds)

    def _seeds(self, best: Floats, particles: int) -> list[Floats]:
        rng = self._run.rng
        if not self._tactics.growth:
            return [no_items()] * particles
        seeds = [best, *self._carried[1:]] if self._carried or not self._failures else []
        while len(seeds) < particles:
            choice = rng.random()
            if choice < TUNE["warm"] / 2:
                seeds.append(_ruined(best, rng))
            elif choice < TUNE["warm"] and self._reserve:
                seeds.append(self._reserve[rng.integers(len(self._reserve))])
            else:
                seeds.append(no_items())
        return seeds

    def _given_up(self) -> str | None:
        settings, run = self._run.settings, self._run
        limits = (settings.max_evaluations, settings.time_limit, settings.max_iterations, settings.stagnation)
        if any(limit is not None for limit in limits) or run.iterations - run.improved_at_iteration < PATIENCE:
            return None
        return f"no further item was placed in {PATIENCE} layouts"

    def state(self) -> State:
        attempt = self._attempt
        return {
            "counters": [self._jobs_done, self._exact_done, self._failures],
            "reserve": list(self._reserve),
            "carried": list(self._carried),
            "kept": self._kept,
            "attempt": attempt
            and {
                "spots": attempt.problem.site.spots,
                "count": attempt.problem.count,
                "seeds": list(attempt.seeds),
                "progress": attempt.state(),
            },
        }

    def restore(self, state: State) -> None:
        self._jobs_done, self._exact_done, self._failures = state["counters"]
        self._reserve, self._carried, self._kept = list(state["reserve"]), list(state["carried"]), state["kept"]
        self._attempt = None
        if saved := state["attempt"]:
            self._attempt = self._begin(np.array(saved["spots"]), saved["count"], list(saved["seeds"]))
            self._attempt.restore(saved["progress"])


def _ruined(layout: Floats, rng: np.random.Generator) -> Floats:
    """A layout without the items nearest to one of them."""
    if not len(layout):
        return layout
    distances = np.hypot(*(layout[:, :2] - layout[rng.integers(len(layout)), :2]).T)
    return layout[np.argsort(-distances, kind="stable")[: int(len(layout) * rng.uniform(0.4, 0.9))]]
