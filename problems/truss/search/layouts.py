"""The stages of a truss whose topology or shape is free.

One explores for relaxed optima, in which stock sizes are taken as continuous. The other rounds the best of
those to stock sizes. They share the effort equally.
"""

from dataclasses import dataclass, replace
from hashlib import blake2b

import numpy as np

from designopt.model.arrays import Floats
from designopt.model.resumable import Resumable
from designopt.model.task import Answer
from designopt.plugin import Checkpointed, Stage, Turn
from designopt.search.auto.local_search import Basins
from designopt.search.auto.sampling import latin_hypercube, perturb
from designopt.search.local.optimality import Multipliers, prices
from designopt.search.portfolio import LastGain
from designopt.search.start import starting_designs

from .designs import TrussDesigns, is_sound
from .quadratic import Curvature, QuadraticModel, curvature_at
from .stock import settle, stock_candidates
from .topology import Topologies


@dataclass(frozen=True)
class LayoutTuning:
    solve_effort: float = 0.15  # of solving the quadratic model once, in evaluations
    most_credit: int = 500  # the effort that rounding may save up
    near_miss: float = 1.005  # a stock design this much heavier than the best may still lead to a better one
    most_layouts: int = 30
    most_candidates: int = 12  # that are analysed in one turn of rounding
    starts_per_swarm: int = 3
    swarm_every: int = 12  # explorations
    least_gain: float = 1e-6  # relative
    many_limits: int = 2000  # a model with more is taken to be slow; the clock would not repeat
    nearly_met: float = 1e-4  # by a relaxed design, which is no answer itself


TUNING = LayoutTuning()


@dataclass
class RelaxedOptimum:
    """One topology and shape. `stock` is the best allowed design found from it, and `latest` the last."""

    relaxed: Floats
    bound: float  # its own mass, which stock sizes near it can only add to
    stock: Floats
    latest: Floats
    mass: float = np.inf
    visits: int = 0
    idle_visits: int = 0
    curvature: Curvature | None = None


class Layouts(Resumable):
    """What the two stages have found, and the effort that each has spent, in evaluations."""

    best: Checkpointed[list[RelaxedOptimum]]
    optima: Checkpointed[Basins]  # of allowed designs
    _exploring: Checkpointed[int] = 0
    _rounding: Checkpointed[float] = 0.0
    _barren_turns: Checkpointed[int] = 0
    _last_gain: Checkpointed[LastGain]

    def __init__(self, designs: TrussDesigns) -> None:
        self.designs, self.run = designs, designs.run
        self.best, self.optima, self._last_gain = [], Basins(designs.search.space), LastGain()

    @property
    def is_rounding_due(self) -> bool:
        """Not after every barren turn, or one that finds nothing new would recur."""
        return self._exploring >= self._rounding and self._barren_turns % 4 < 3

    @property
    def have_stalled(self) -> bool:
        gained_at, slowness = self._last_gain.evaluations, len(self.designs.owners) / TUNING.many_limits
        patience = (gained_at + 60 * (self.designs.space.size + 4)) / (1 + slowness**2)
        return self.run.evaluations - gained_at > patience

    def add(self, layout: RelaxedOptimum) -> None:
        self.best = sorted([*self.best, layout], key=lambda each: each.bound)[: TUNING.most_layouts]

    def note_exploring(self, evaluations: int) -> None:
        self._exploring += evaluations
        self._rounding = max(self._rounding, self._exploring - TUNING.most_credit)
        self._end_turn(evaluations)

    def note_rounding(self, evaluations: int, solves: int) -> None:
        self._rounding += evaluations + TUNING.solve_effort * solves
        self._end_turn(evaluations)

    def _end_turn(self, evaluations: int) -> None:
        self.run.end_iteration()
        self._barren_turns = 0 if evaluations else self._barren_turns + 1
        best = self.designs.evaluator.best_key
        self._last_gain.renew(best, TUNING.least_gain * best[1], self.run.evaluations)


def layout_stages(designs: TrussDesigns) -> list[Stage]:
    exploration = Exploration(designs)
    return [StockRounding(exploration), exploration]


class Exploration(Stage):
    """A turn is one descent, after a run of the swarm where it needs new starts."""

    layouts: Checkpointed[Layouts]
    _turns: Checkpointed[int] = 0
    _starts: Checkpointed[list[Floats]]
    _tried_topologies: Checkpointed[set[bytes]]
    _relaxed_optima: Checkpointed[Basins]
    _held: Checkpointed[tuple[float, Multipliers] | None] = None  # of the best optimum, with its mass

    def __init__(self, designs: TrussDesigns) -> None:
        self.designs, self.search, self.layouts = designs, designs.search, Layouts(designs)
        self.topologies = Topologies(designs) if designs.model.sizes.removable.any() else None
        self._starts, self._tried_topologies = list(starting_designs(self.search.problem)), set()
        self._relaxed_optima = Basins(self.search.space)

    def turn(self) -> Turn:
        began = self.search.run.evaluations
        self._turns += 1
        self._descend(self._starts.pop(0) if self._starts else self._new_start())
        self.layouts.note_exploring(self.search.run.evaluations - began)
        return Turn.WORKED

    def is_out_of_patience(self) -> bool:
        return self._turns >= 2 and self.layouts.have_stalled

    def annotated(self, answer: Answer | None) -> Answer | None:
        best = self.search.best
        if answer is None or best.violation:
            return answer
        answer = replace(answer, optima=self.layouts.optima.others(best, 1.0))
        if self._held and self._held[0] <= best.cost * (1 + TUNING.least_gain):
            return replace(answer, prices=prices(self.search.problem, self._held[1], None))
        return answer

    def _descend(self, design: Floats) -> None:
        designs, search = self.designs, self.search
        self._tried_topologies.add(self._topology(design))
        if not is_sound(designs.point(design)):
            return
        free = designs.free(design)
        relaxed = bool(designs.space.discrete[free].any())
        descent = designs.descend(design, free, self._turns % 2 == 1, self._relaxed_optima.attracts)
        end = descent.point
        unmet = end.inequalities.max() > TUNING.nearly_met if relaxed else end.violation > 0
        if unmet and relaxed and search.best.violation:
            designs.point(search.problem.allowed_near(end.design))  # it may be the least violating
        if descent.abandoned or unmet or not self._relaxed_optima.add(end):
            return
        if not relaxed:
            self.layouts.optima.add(end)
            if descent.multipliers and (self._held is None or end.cost < self._held[0]):
                self._held = end.cost, descent.multipliers
        mass = np.inf if relaxed else end.cost
        self.layouts.add(RelaxedOptimum(end.design, end.cost, end.design, end.design, mass))
        if self.topologies and (self._turns < 3 or end.cost < 1.03 * search.cost_to_beat):
            thinned = self.topologies.thinned(end.design)
            if self._is_new(thinned):
                self._starts.insert(0, thinned)

    def _new_start(self) -> Floats:
        space, rng, known = self.designs.space, self.search.rng, self.layouts.best
        parent = known[int(len(known) * rng.random() ** 3)].relaxed if known else None
        if parent is not None and self.search.best_design is not None and rng.random() < 0.3:
            parent = self.search.best_design
        if self.topologies and (design := self._new_topology(self.topologies, parent)) is not None:
            return design
        if parent is None or rng.random() < 0.3:
            drawn: Floats = latin_hypercube(space, 1, rng)[0]
        else:
            drawn = perturb(space, np.maximum(parent, space.lower), rng)
        return drawn if parent is None else np.where(self.designs.is_size & (parent == 0), 0.0, drawn)

    def _new_topology(self, topologies: Topologies, parent: Floats | None) -> Floats | None:
        rng = self.search.rng
        due = parent is None or rng.random() < 1 / TUNING.swarm_every
        if due and self.search.parameters["stages"] != "refinement":
            self._starts += list(filter(self._is_new, topologies.swarm()))[: TUNING.starts_per_swarm]
            if self._starts:
                return self._starts.pop(0)
        if parent is not None and rng.random() < 0.8:
            return topologies.neighbour(parent, self._tried_topologies)
        return None

    def _is_new(self, design: Floats) -> bool:
        return self._topology(design) not in self._tried_topologies

    def _topology(self, design: Floats) -> bytes:
        return (design[: self.designs.groups] > 0).tobytes()


class StockRounding(Stage):
    """A turn analyses the stock designs that a quadratic model near one relaxed optimum finds best."""

    _tried_sizes: Checkpointed[set[bytes]]

    def __init__(self, exploration: Exploration) -> None:
        self._exploration, self.layouts = exploration, exploration.layouts
        self.designs, self.search = exploration.designs, exploration.search
        self._tried_sizes = set()

    def turn(self) -> Turn:
        began, layout = self.search.run.evaluations, self._likeliest()
        if layout is None or not self.layouts.is_rounding_due:
            return Turn.IDLE
        solves = self._round(layout)
        self.layouts.note_rounding(self.search.run.evaluations - began, solves)
        return Turn.WORKED

    def is_out_of_patience(self) -> bool:
        return self._exploration.is_out_of_patience()

    def _likeliest(self) -> RelaxedOptimum | None:
        """The one most likely to give a lighter stock design: by its mass so far, and the turns in vain."""
        to_beat = self.search.cost_to_beat
        hopeful = [
            layout
            for layout in self.layouts.best
            if layout.bound < to_beat * (1 - TUNING.least_gain)
            and (self.designs.free(layout.relaxed) & self.designs.space.discrete).any()
        ]

        def outlook(layout: RelaxedOptimum) -> float:
            found = min(layout.mass, 1.03 * to_beat) - layout.bound if layout.visits else 0.0
            return layout.bound + found * 0.8 + 3e-4 * layout.idle_visits * layout.bound

        return min(hopeful, key=outlook, default=None)

    def _round(self, layout: RelaxedOptimum) -> int:
        """Give the number of times that the model was solved."""
        designs, rng = self.designs, self.search.rng
        if layout.curvature is None:
            layout.curvature = curvature_at(designs, designs.point(layout.relaxed))
        centres = (layout.stock, layout.latest, layout.relaxed)
        centre = designs.point(centres[rng.choice(3, p=(0.4, 0.4, 0.2))])
        layout.visits, layout.idle_visits = layout.visits + 1, layout.idle_visits + 1
        fresh, solves, to_beat = [], 0, min(layout.mass, TUNING.near_miss * self.search.cost_to_beat)
        if is_sound(centre):
            model = QuadraticModel(designs, centre, layout.curvature)
            candidates, solves = stock_candidates(designs, model, to_beat), model.solves
            fresh = [design for design in candidates if self._sizes(design) not in self._tried_sizes]
        if layout.mass == np.inf and not fresh:
            growth = np.where(designs.is_size, rng.uniform(1, 1.3), 1.0)
            fresh = [self.search.problem.allowed_near(layout.relaxed * growth)]
        lightest = np.inf
        for design in fresh[: TUNING.most_candidates]:
            self._tried_sizes.add(self._sizes(design))
            point, mass = settle(designs, design, layout.curvature)
            if mass < lightest:
                layout.latest, lightest = point.design, mass
            if mass < layout.mass * (1 - TUNING.least_gain):
                layout.stock, layout.mass, layout.idle_visits = point.design, mass, 0
                if not point.violation:
                    self.layouts.optima.add(point)
        return solves

    def _sizes(self, design: Floats) -> bytes:
        stock = np.where(self.designs.space.discrete, design, self.designs.free(design))
        return blake2b(stock.tobytes(), digest_size=8).digest()
