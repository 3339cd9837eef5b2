"""From a relaxed optimum to stock sizes, with the shape and any continuous sizes set to suit them."""

from dataclasses import dataclass

import numpy as np

from designopt.model.arrays import Floats, Ints
from designopt.search.local.point import Point

from .designs import TrussDesigns, is_sound
from .quadratic import Curvature, QuadraticModel

ON_ENTRY = 1e-6


@dataclass(frozen=True)
class StockTuning:
    widest_beam: int = 24
    beam_work: float = 1.5e6  # which grows as the beam's width times the variables cubed
    table_reach: int = 10  # the sections kept on either side
    table_steps: int = 2  # the further ones that are tried above
    model_error: float = 4e-3  # of the mass: what the model may overstate it by, a few stock sizes away
    most_steps: int = 8  # that suit the shape to one set of stock sizes


TUNING = StockTuning()


class _Stock:
    """The entries that one of a model's variables may take. `best` is its move where none is fixed.

    A table's sections differ in more than their areas, so each has its `shortfalls`, and more are tried.
    """

    def __init__(self, designs: TrussDesigns, model: QuadraticModel, place: int, best: float) -> None:
        column = int(model.columns[place])
        self.place, self._origin, self._scale = place, model.origin[place], model.scales[place]
        self.entries, self.shortfalls = designs.entries(column, model.centre), None
        if column in designs.model.sizes.tables:
            middle = int(self.entries.searchsorted(self._origin + best * self._scale))
            near = np.arange(
                max(middle - TUNING.table_reach, 0), min(middle + TUNING.table_reach, len(self.entries))
            )
            self.entries = self.entries.take(near, mode="clip")
            self.shortfalls = model.shortfalls(designs, place, self.entries)
        self.step_cost = np.ptp(self.moves(self.beside(best))) * abs(model.gradient[place])

    def moves(self, picks: Ints) -> Floats:
        return (self.entries.take(picks, mode="clip") - self._origin) / self._scale  # type: ignore[no-any-return]

    def beside(self, move: float) -> Ints:
        """The entries on either side of a move, or the one that it is at."""
        below = int(self.entries.searchsorted(self._origin + (move + ON_ENTRY) * self._scale)) - 1
        above = int(self.entries.searchsorted(self._origin + (move - ON_ENTRY) * self._scale))
        last = above + TUNING.table_steps * (self.shortfalls is not None)
        return np.unique(np.clip([below, *range(above, last + 1)], 0, len(self.entries) - 1))


def stock_candidates(designs: TrussDesigns, model: QuadraticModel, to_beat: float) -> Floats:
    """Allowed designs that the model finds light, the lightest first. Nothing is analysed.

    A beam search fixes one variable after another at the entries beside its best value, and solves the
    model for the rest. It takes the costliest steps first, while most is left to absorb them.
    """
    size = len(model.columns)
    beam = model.completed(np.zeros((1, size)), open_ones := np.arange(size))
    if np.isnan(beam).any():
        return np.empty((0, designs.space.size))
    places = np.flatnonzero(designs.space.discrete[model.columns]).tolist()
    stocks = [_Stock(designs, model, place, beam[0, place]) for place in places]
    stocks.sort(key=lambda stock: -stock.step_cost * designs.rng.lognormal(0.0, 0.7))
    width = int(np.clip(TUNING.beam_work / size**3, 2, TUNING.widest_beam))
    chosen, shortfalls = np.zeros((1, size)), np.zeros((1, model.limits))
    for stock in stocks:
        designs.run.check_limits()
        place, open_ones = stock.place, open_ones[open_ones != stock.place]
        options = [stock.beside(value) for value in beam[:, place]]
        parents, picks = np.arange(len(beam)).repeat(list(map(len, options))), np.concatenate(options)
        beam, chosen, shortfalls = beam[parents], chosen[parents], shortfalls[parents]
        changed = np.abs(beam[:, place] - stock.moves(picks)) > ON_ENTRY
        beam[:, place], chosen[:, place] = stock.moves(picks), stock.entries.take(picks, mode="clip")
        if stock.shortfalls is not None:
            shortfalls, changed[:] = shortfalls + stock.shortfalls[picks], True
        beam[changed] = model.completed(beam[changed], open_ones, shortfalls[changed])
        masses = model.masses(beam)
        order = np.argsort(masses, kind="stable")[:width]
        order = order[masses[order] < to_beat * (1 + TUNING.model_error)]
        beam, chosen, shortfalls = beam[order], chosen[order], shortfalls[order]
        if not len(beam):
            break
    candidates = model.designs(beam)
    candidates[:, model.columns[places]] = chosen[:, places]  # to the last bit
    return candidates


def settle(designs: TrussDesigns, design: Floats, curvature: Curvature) -> tuple[Point, float]:
    """Set the continuous variables of a candidate; give where that ends, and the mass that it promises.

    Steps on the model's curvature soon show whether it can win. Only then is it worth a full descent.
    """
    point, promise = designs.point(design), np.inf
    free = designs.free(design) & ~designs.space.discrete
    if not free.any():
        return point, np.inf if point.violation else point.cost
    to_beat = designs.search.cost_to_beat
    for _ in range(TUNING.most_steps):
        if not is_sound(point):
            return point, np.inf
        model = QuadraticModel(designs, point, curvature)
        moves = model.completed(np.zeros((1, len(model.columns))), np.flatnonzero(free[model.columns]))
        if np.isnan(moves).any():
            return point, np.inf
        design = model.designs(moves)[0]
        promise = float(designs.masses(design[None])[0])
        doubt = 2 * abs(promise - point.cost) + 0.05 * promise * max(point.inequalities.max(), 0.0)
        if promise - doubt > to_beat:
            return point, promise
        if doubt < 1e-5 * promise:
            break
        point = designs.point(design)
    if promise < to_beat * (1 + 1e-4):
        end = designs.descend(point.design, free).point
        return end, np.inf if end.violation else end.cost
    return point, promise
