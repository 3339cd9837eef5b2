"""The descents of a grillage's search, each of which sizes one layout, and the record of where they ended."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from designopt.errors import InputError
from designopt.evaluation.evaluator import Evaluator
from designopt.evaluation.scores import Scores
from designopt.model.arrays import Floats, Ints
from designopt.model.resumable import Resumable
from designopt.plugin import Checkpointed, Evaluation, Problem, SearchContext

from ..analysis.effects import Effects
from ..limits.layouts import Layouts
from .sizing import DescentPlan, LayoutSizing

NEIGHBOURS = 24  # places tried round each that governed before

COLD = DescentPlan(radius=0.5, steps=40, patience=2, probes=0.2)
FIRST = replace(COLD, patience=1)  # in a layout that is unlikely to be the last
SCAN = DescentPlan(radius=0.3, steps=12, patience=1, probes=0.0)
FINISH = DescentPlan(radius=0.25, steps=20, patience=3, probes=0.4)
MOST_CORRECTIONS = 5  # of a screened design that the full analysis fails
KEPT_EVALUATIONS, KEPT_SECONDS = 6, 2.5  # for confirming the best design, where vehicles are screened


class Screened(Problem):
    """A layout with each vehicle at only the few places that govern it, which is many times as quick.

    What it finds is never an answer until a sweep of all places confirms it. `near` are each vehicle's places
    that governed before; with none, all its places are tried.
    """

    def __init__(self, layouts: Layouts, design: Floats, near: list[Floats]) -> None:
        self.variables, source = layouts.variables, layouts.at(design)
        vehicles = source.model.loading.vehicles
        if near:
            pairs = zip(vehicles.items(), near, strict=True)
            source = source.screened({load: _nearest(vehicle.places, own) for (load, vehicle), own in pairs})
        effects = source.effects(source.model.sized(design[None]), whole=True)
        chosen = {load: _governing(effects, load) for load in vehicles}
        self.places = [vehicles[load].places[own] for load, own in chosen.items()]
        self._few = source.screened(chosen)
        if source.first_mode:
            self._few.first_mode = source.first_mode.near(effects.response.elastic[0], effects.sized.area[0])

    def evaluate(self, designs: Floats) -> Evaluation:
        with np.errstate(all="ignore"):
            return self._few.evaluate(designs)


def _nearest(places: Floats, near: Floats) -> Ints:
    x, y, turn = (places[:, axis] - near[:, axis, None] for axis in range(3))
    count = min(NEIGHBOURS, len(places))
    return np.unique(np.argpartition(np.where(turn, np.inf, x * x + y * y), count - 1, axis=1)[:, :count])


def _governing(effects: Effects, load: int) -> Ints:
    """The worst place for each effect on each section, and for each pillar in a group."""
    model, found = effects.model, [0]
    sections = model.beam_section[effects.pieces.beam]
    for case in (case for case, (own, _) in model.loading.moving.items() if own == load):
        passages = effects.passages[case]
        section = np.concatenate([sections[each.piece] for each in passages])
        place = np.concatenate([each.place for each in passages])
        members = [np.flatnonzero(section == index) for index in np.unique(section)]
        for name in effects.peaks:
            sizes = np.concatenate([each.effects[name] for each in passages])
            found += [int(place[own[sizes[own].argmax()]]) for own in members]
        found += effects.heaviest_places[0, case, model.mesh.pillar_joint[model.sized_pillars]].tolist()
    return np.unique(found)


class _NothingToSpareError(Exception):
    """What is left of the budget must go to analyses that count."""


@dataclass
class DescentEnd:
    design: Floats
    merit: float
    finished: bool = False  # whether its layout was finished from it


class Descents(Resumable):
    ends: Checkpointed[list[DescentEnd]]
    _scanned_from: Checkpointed[int] = 0  # the first of the ends whose layouts count as visited
    _slopes: Checkpointed[Floats | None] = None  # of the surrogate, in the best descent
    _places: Checkpointed[list[Floats]]  # that governed, for each vehicle
    _swept: Checkpointed[Floats | None] = None  # the layout in which they were found among all places

    def __init__(self, search: SearchContext, layouts: Layouts) -> None:
        self.search, self.run, self.layouts = search, search.run, layouts
        self.has_vehicles = bool(layouts.first.model.loading.vehicles)
        self.ends, self._places = [], []

    @property
    def best(self) -> DescentEnd:
        return min(self.ends, key=lambda end: end.merit)

    def leaders(self, of_this_scan: bool = False) -> list[DescentEnd]:
        """The best end in each layout, or in each basin if there is one layout. The best comes first."""
        columns = self.layouts.columns if self.layouts.varies else slice(None)
        leaders: dict[tuple[float, ...], DescentEnd] = {}
        for end in sorted(self.ends[self._scanned_from if of_this_scan else 0 :], key=lambda end: end.merit):
            leaders.setdefault(tuple(end.design[columns].tolist()), end)
        return list(leaders.values())

    def scan_again(self) -> None:
        """From the latest end, as if no other layout had been visited."""
        self._scanned_from = len(self.ends) - 1

    def descend(self, start: Floats, plan: DescentPlan, to_beat: float = np.inf) -> DescentEnd:
        with np.errstate(all="ignore"):
            end = self._sized(start, plan, to_beat)
        self.ends.append(end)
        return end

    def _sized(self, start: Floats, plan: DescentPlan, to_beat: float) -> DescentEnd:
        try:
            sizing, screened = self._sizing(start, plan)
        except InputError:  # this layout cannot stand
            self.search.scores(start[None])
            return DescentEnd(start, np.inf)
        with suppress(_NothingToSpareError):
            sizing.descend(start, plan, to_beat)
        if not len(sizing.costs):
            return DescentEnd(start, np.inf)
        if plan is FINISH:
            if screened:
                with suppress(_NothingToSpareError):
                    self._confirm(sizing)
            end = DescentEnd(sizing.designs[sizing.best], sizing.standing)
        else:  # until it is finished, a design that all but passes says more than a heavy one that does
            row = int(sizing.merits.argmin())
            end = DescentEnd(sizing.designs[row], min(float(sizing.merits[row]), sizing.expected_merit))
        if not self.ends or end.merit <= self.best.merit:
            self._slopes = sizing.slopes
        return end

    def _sizing(self, start: Floats, plan: DescentPlan) -> tuple[LayoutSizing, bool]:
        """With it, whether its analyses are screened."""
        search, model = self.search, self.layouts.at(start).model
        screened = self._screened(start, plan) if self.has_vehicles and self._can_spare(1) else None

        def analyse(designs: Floats) -> Scores:
            if screened and not self._can_spare(len(designs)):
                raise _NothingToSpareError
            scores = screened.evaluate(designs) if screened else search.scores(designs)
            self.run.end_iteration()
            return scores

        slopes = self._slopes if plan in (SCAN, FINISH) else None
        return LayoutSizing(analyse, model, search.space, search.rng, slopes), screened is not None

    def _screened(self, start: Floats, plan: DescentPlan) -> Evaluator:
        """Find the places of each vehicle that govern here, which counts as one analysis."""
        if self.run.pending_start is not None:
            self.search.scores(self.run.pending_start[None])
        layout = start[self.layouts.columns]
        wide = plan is not SCAN and (self._swept is None or (layout != self._swept).any())
        self.search.charge(evaluations=1)
        screened = Screened(self.layouts, start, [] if wide else self._places)
        if wide:
            self._places, self._swept = screened.places, layout
        return Evaluator(screened, self.run, records=False)

    def _can_spare(self, count: int) -> bool:
        return self.run.evaluations_left - count > KEPT_EVALUATIONS and self.run.seconds_left > KEPT_SECONDS

    def _confirm(self, sizing: LayoutSizing) -> None:
        for _ in range(MOST_CORRECTIONS):
            row = sizing.best
            exact = self.search.scores(sizing.designs[[row]])
            if not 0 < exact.violation[0] < np.inf or sizing.overloads[row] > 0:
                return
            sizing.correct(row, exact)
            sizing.descend(sizing.designs[row], FINISH)
