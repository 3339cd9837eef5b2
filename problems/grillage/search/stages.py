"""The stages of a grillage with stock sizes, a layout to choose or a vehicle. A turn is one descent.

They size the first layout, scan the others from their neighbours' sizes, restart in the best, and finish the
few that come closest. The rest of a budget, and continuous sizes, go to the default stages of `auto`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from designopt.model.arrays import Floats
from designopt.model.space import DesignSpace
from designopt.model.task import Answer, Optimum
from designopt.plugin import Checkpointed, SearchContext, Stage, Turn

from ..limits.layouts import Layouts
from .descents import COLD, FINISH, FIRST, SCAN, Descents


@dataclass(frozen=True)
class GrillageTuning:
    few_designs: int = 200  # so few are best all analysed
    few_designs_with_vehicles: int = 20
    most_sections: int = 24  # that vary; the surrogate needs some ten analyses for each
    close: float = 1.006  # a layout or a basin within this of the best may yet win
    most_finished: int = 4
    # With less than this left of a budget, the best so far is finished before any more is explored.
    scarce_evaluations: int = 200
    scarce_seconds: float = 6.0
    # Scanning
    scanned_leaders: int = 2
    most_on_a_line: int = 16
    finest_step: float = 1 / 300  # of a range
    # Restarts
    other_basin: float = 1.02  # after one that gains so much, the layouts are scanned again
    most_light_starts: int = 6
    fewest_random_starts: int = 2
    most_random_starts: int = 30
    random_work: int = 8_000  # pieces times load cases, over all the random starts
    vehicle_work: int = 6  # the load cases that one vehicle counts as
    least_fresh: int = 5  # evaluations; a further restart with fewer has found almost nothing new
    most_barren_restarts: int = 5


TUNING = GrillageTuning()


def suits(layouts: Layouts, space: DesignSpace) -> bool:
    vehicles = bool(layouts.first.model.loading.vehicles)
    if space.count <= (TUNING.few_designs_with_vehicles if vehicles else TUNING.few_designs):
        return False
    varying = sum(bool(section.variables) for section in layouts.scantlings.sections)
    return vehicles or layouts.varies or (bool(space.discrete.any()) and varying <= TUNING.most_sections)


def grillage_stages(search: SearchContext, layouts: Layouts, default: Sequence[Stage]) -> list[Stage]:
    descents = Descents(search, layouts)
    restarts = Restarts(descents)
    stages = [
        FirstSizing(descents),
        Finishing(descents, only_when_scarce=True),
        LayoutScan(descents),
        restarts,
        Finishing(descents),
    ]
    if descents.has_vehicles or layouts.varies:  # which the default stages search badly
        return [*stages, FurtherRestarts(restarts)] if search.run.has_budget else stages
    return [*stages, *default] if search.run.has_budget or search.space.count == np.inf else stages


class FirstSizing(Stage):
    descents: Checkpointed[Descents]

    def __init__(self, descents: Descents) -> None:
        self.descents, self.search, self.layouts = descents, descents.search, descents.layouts

    def turn(self) -> Turn:
        if self.descents.ends:
            return Turn.FINISHED
        if (start := self.search.run.pending_start) is None:
            start = self.search.space.decode(_middle(self.layouts))
            start[self.layouts.columns] = self.layouts.first_values
        self.descents.descend(start.copy(), FIRST if self.layouts.varies else COLD)
        return Turn.WORKED

    def annotated(self, answer: Answer | None) -> Answer | None:
        if self.descents.has_vehicles and self.descents.ends and not self.search.run.history:
            # Cut short before any design was confirmed: the fresh check will judge the likeliest.
            return Answer(self.search.space.name(self.descents.best.design))
        return answer and replace(answer, optima=self._other_optima(answer))

    def _other_optima(self, answer: Answer) -> tuple[Optimum, ...]:
        """The other designs at which a descent ended, and that are known to pass."""
        space = self.search.space
        ends = np.reshape([end.design for end in self.descents.ends], (-1, space.size))
        designs, scores = self.search.cache.recent(10**6)
        is_end = (designs[:, None] == np.unique(ends, axis=0)).all(axis=2).any(axis=1)
        rows = np.flatnonzero((scores.violation == 0) & is_end)
        optima = [
            Optimum(float(scores.cost[row]), space.name(designs[row]))
            for row in rows[np.argsort(scores.cost[rows])]
        ]
        return tuple(optimum for optimum in optima if optimum.design != answer.design)[:5]


class Finishing(Stage):
    """Descends with care from each of the few ends that come close to the best."""

    def __init__(self, descents: Descents, only_when_scarce: bool = False) -> None:
        self.descents, self._only_when_scarce = descents, only_when_scarce

    def turn(self) -> Turn:
        descents, run = self.descents, self.descents.run
        scarce = run.evaluations_left < TUNING.scarce_evaluations or run.seconds_left < TUNING.scarce_seconds
        if self._only_when_scarce and not scarce:
            return Turn.IDLE
        done = {end.merit for end in descents.ends if end.finished}
        for end in descents.leaders()[: TUNING.most_finished]:
            if end.merit <= TUNING.close * descents.best.merit < np.inf and end.merit not in done:
                finish = descents.descend(end.design, FINISH)
                end.merit = max(end.merit, finish.merit * (1 + 1e-12))
                end.finished = finish.finished = True
                return Turn.WORKED
        return Turn.IDLE


class LayoutScan(Stage):
    """Sizes the layouts that differ from the best two in one variable, from the nearest good one's sizes."""

    def __init__(self, descents: Descents) -> None:
        self.descents, self._space = descents, DesignSpace(descents.layouts.arrangement.variables)

    def turn(self) -> Turn:
        if not self.descents.layouts.varies:
            return Turn.FINISHED
        leaders, columns = self.descents.leaders(of_this_scan=True), self.descents.layouts.columns
        designs, merits = np.array([end.design for end in leaders]), np.array([end.merit for end in leaders])
        if (wanted := self._next_layout(designs[:, columns])) is None:
            return Turn.IDLE
        apart = np.abs(self._space.encode(designs[:, columns]) - self._space.encode(wanted)).sum(axis=1)
        start = designs[np.where(merits <= 1.03 * merits[0], apart, np.inf).argmin()]
        start[columns] = wanted
        self.descents.descend(start, SCAN, TUNING.close * self.descents.best.merit)
        return Turn.WORKED

    def _next_layout(self, visited: Floats) -> Floats | None:
        """The nearest not yet visited. Stock sizes make the objective jagged, so whole lines are tried."""
        space, units = self._space, self._space.encode(visited)
        sizes = [len(variable.values) or np.inf for variable in space.variables]
        for leader in range(min(len(visited), TUNING.scanned_leaders)):
            for column in np.argsort(sizes, kind="stable").tolist():
                on_line = (np.delete(visited - visited[leader], column, axis=1) == 0).all(axis=1)
                along = _along(units[on_line, column], units[leader, column])
                wanted = np.tile(units[leader], (len(along), 1))
                wanted[:, column] = along
                layouts = np.tile(visited[leader], (len(along), 1))
                layouts[:, column] = space.decode(wanted)[:, column]
                fresh = ~np.isin(layouts[:, column], visited[on_line, column])
                if fresh.any():
                    distances = np.where(fresh, np.abs(along - units[leader, column]), np.inf)
                    return np.asarray(layouts[distances.argmin()])
        return None


class Restarts(Stage):
    """The basins differ in which beams carry the others, so each section starts light in turn.

    Random starts follow, as many as the size of the model allows.
    """

    _made: Checkpointed[int] = 0

    def __init__(self, descents: Descents) -> None:
        self.descents, self.search, self.layouts = descents, descents.search, descents.layouts
        self._sections = [own for own in self.layouts.scantlings.section_columns if own.stop > own.start]
        self._light = min(len(self._sections), TUNING.most_light_starts) if len(self._sections) > 1 else 0
        model, pieces = self.layouts.first.model, self.layouts.first.analysis.pieces
        work = len(pieces.beam) * (len(model.cases) + TUNING.vehicle_work * len(model.loading.moving))
        random = np.clip(TUNING.random_work // work, TUNING.fewest_random_starts, TUNING.most_random_starts)
        self.count = self._light + int(random)

    def turn(self) -> Turn:
        if self._made >= self.count:
            return Turn.FINISHED
        other_layout = self._made - self._light >= TUNING.fewest_random_starts
        confirms_best = self.restart(self._made, other_layout)
        self._made += 1
        if self.descents.has_vehicles and self._made > self._light and confirms_best:
            self._made = self.count  # these are costly, and a random one has confirmed the best
        return Turn.WORKED

    def restart(self, number: int, other_layout: bool) -> bool:
        """Descend from the start of this number, and say whether that led to the best end again."""
        best = self.descents.best
        end = self.descents.descend(self._start(number, other_layout), COLD, TUNING.close * best.merit)
        if end.merit * TUNING.other_basin < best.merit:
            self.descents.scan_again()
        return end.merit == best.merit

    def _start(self, number: int, other_layout: bool) -> Floats:
        space, rng, units = self.search.space, self.search.rng, _middle(self.layouts)
        if number < self._light:
            units[self._sections[number - self._light]] = 0.0
        else:
            for own in self._sections:
                units[own] *= 2 * rng.random()
        start, plates = self.descents.best.design.copy(), self.layouts.scantlings.zone_columns
        start[: plates.start] = space.decode(units)[: plates.start]
        start[plates] = space.lower[plates]  # thin plating is reached more surely from below
        if other_layout:
            start[plates.start :] = space.decode(rng.random(space.size))[plates.start :]
        return start


class FurtherRestarts(Stage):
    """Spends the rest of a budget on random starts, while they find designs that are new."""

    _began: Checkpointed[int] = 0  # the count of evaluations before the latest
    _barren: Checkpointed[int] = 0  # in a row

    def __init__(self, restarts: Restarts) -> None:
        self._restarts, self._run = restarts, restarts.search.run

    def turn(self) -> Turn:
        fruitful = self._run.evaluations >= self._began + TUNING.least_fresh
        self._barren, self._began = 0 if fruitful else self._barren + 1, self._run.evaluations
        if self._barren >= TUNING.most_barren_restarts:
            return Turn.FINISHED
        self._restarts.restart(self._restarts.count - 1, other_layout=True)
        return Turn.WORKED


def _middle(layouts: Layouts) -> Floats:
    """In unit coordinates. A plated deck's stiffeners start light enough to pass through its girders."""
    model, units = layouts.first.model, np.full(len(layouts.variables), 0.5)
    for section in np.unique(model.beam_section[~model.attached.girders]) if model.attached else ():
        units[model.scantlings.section_columns[section]] = 0.2
    return units


def _along(seen: Floats, best: float) -> Floats:
    """Evenly over the range; and half-way to the best one's neighbours, until those are near."""
    gaps = [best - seen[seen < best].max(initial=0.0), seen[seen > best].min(initial=1.0) - best]
    halves = [
        best + sign * gap / 2 * (gap > 2 * TUNING.finest_step)
        for sign, gap in zip((-1, 1), gaps, strict=True)
    ]
    return np.append(np.linspace(0, 1, TUNING.most_on_a_line), halves)
