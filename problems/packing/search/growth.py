"""The default search: the best starting layouts, and then one more item at a time."""

from dataclasses import asdict
from functools import cached_property

import numpy as np
import shapely

from designopt.evaluation.evaluator import Evaluator
from designopt.evaluation.ledger import OUT_OF_TIME, Stop
from designopt.model.arrays import Floats
from designopt.model.task import State

from ..model.scaled import no_items
from .attempt import SwarmAttempt
from .incumbent import Incumbent
from .overlap import OverlapProblem, step_work
from .plans import Plan, fresh_seed, open_area, whole_plan, window_plan
from .start_jobs import StartJobs
from .tuning import GROWTH, Ingredients
from .warm_up import warm_up


class GrowthSearch:
    """One step is one starting layout, or one particle's move."""

    def __init__(self, incumbent: Incumbent, ingredients: Ingredients) -> None:
        self._incumbent, self._ingredients = incumbent, ingredients
        self._run, self._scaled = incumbent.run, incumbent.scaled
        self._starts = StartJobs(incumbent, ingredients, self._check_time)
        self._is_warm = False
        self._queue = self._starts.at_start()
        self._failures = 0  # attempts on the whole layout that came to nothing
        self._windows_due = GROWTH.windows
        self._reserve: list[Floats] = []  # the fullest starting layouts
        self._carried: list[Floats] = []  # seeds that earlier swarms have left for the next
        self._attempt: SwarmAttempt | None = None

    def step(self) -> str | None:
        if not self._is_warm:
            warm_up(self._run)
            self._is_warm = True
        self._check_time()
        if not self._queue:
            self._grow()
            return self._given_up()
        self._start_from(self._starts.layout(*self._queue[0]))
        del self._queue[0]
        return None

    def state(self) -> State:
        attempt = self._attempt
        return {
            "queue": [list(job) for job in self._queue],
            "counters": [self._failures, self._windows_due],
            "reserve": list(self._reserve),
            "carried": list(self._carried),
            "attempt": attempt and {"plan": asdict(attempt.plan), "progress": attempt.state()},
        }

    def restore(self, state: State) -> None:
        self._queue = [(kind, number) for kind, number in state["queue"]]
        self._failures, self._windows_due = state["counters"]
        self._reserve, self._carried = list(state["reserve"]), list(state["carried"])
        self._attempt = None
        if saved := state["attempt"]:
            self._attempt = SwarmAttempt(self._scaled, Plan(**saved["plan"]), self._ingredients, self._run)
            self._attempt.restore(saved["progress"])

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
        problem = OverlapProblem(
            self._scaled, len(layout), layout[:, :2].copy(), no_items(), self._ingredients
        )
        if incumbent.count < len(layout):
            layout = problem.relaxed(layout)
            incumbent.offer(layout, run.evaluations + 1)
        Evaluator(problem, run, records=False).evaluate(layout.reshape(1, -1))

    def _grow(self) -> None:
        if self._attempt is None:
            self._attempt = SwarmAttempt(self._scaled, self._next_plan(), self._ingredients, self._run)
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

    def _after_failure(self, attempt: SwarmAttempt) -> None:
        if len(attempt.plan.kept):
            self._windows_due -= 1
            return
        self._failures += 1
        self._windows_due, self._carried = GROWTH.windows, []
        self._queue = self._starts.after_failure(self._failures)

    def _next_plan(self) -> Plan:
        best, rng, ingredients = self._incumbent.best.layout, self._run.rng, self._ingredients
        due = self._windows_due > 0 and len(best) >= GROWTH.fewest_for_windows
        if due or len(best) >= GROWTH.most_for_whole:
            return window_plan(self._area, best, rng)
        if not ingredients.growth:
            return whole_plan(self._area, best, [no_items()] * ingredients.particles, rng)
        seeds = [best, *self._carried] if self._carried or not self._failures else []
        seeds += [fresh_seed(best, self._reserve, rng) for _ in range(ingredients.particles - len(seeds))]
        return whole_plan(self._area, best, seeds, rng)

    def _given_up(self) -> str | None:
        settings, run = self._run.settings, self._run
        limits = (settings.max_evaluations, settings.time_limit, settings.max_iterations, settings.stagnation)
        if any(limit is not None for limit in limits):
            return None
        patience = int(
            np.clip(
                GROWTH.idle_work / step_work(self._scaled, self._incumbent.count + 1), *GROWTH.idle_layouts
            )
        )
        idle = run.iterations - run.improved_at_iteration
        return f"no further item was placed in {patience} layouts" if idle >= patience else None
