"""Branch and bound over a box of neutral axes and inertias, down to one whole design for each panel."""

import heapq
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from designopt.evaluation.evaluator import Evaluator
from designopt.model.arrays import Floats, Ints

from ..analysis.hull_girder import AreaMoments, HullGirder
from ..model.geometry import SectionLines
from .candidates import PanelDesigns
from .programme import Relaxation, SectionProgramme
from .shortlist import GirderBox, GirderPrices

WIDTH = 200  # of the beam that completes a design
MOST_VERIFIED = 3000
LEEWAY = 2e-4  # of the depth, by which the neutral axis may miss
# Changes in the worth of steel at the deck and at the keel, as shares of its cost.
_TURNS = np.exp(2j * np.pi * np.arange(8) / 8)
STAR = np.append(0, np.outer([0.02, 0.1, 0.5], _TURNS))

# Half-widths of boxes, as shares of the inertia: in which shared sizes are decided, in which whole designs
# are chosen, and which is not halved again.
NARROW, SMALL, SMALLEST = 0.017, 0.007, 0.001
GAP = 2e-5  # a smaller saving is not looked for
OVERHEAD, PANEL_OVERHEAD = 6000, 250  # effort is counted in columns, and a node costs about so many more


def complete(
    lists: Sequence[PanelDesigns],
    lines: SectionLines,
    target: HullGirder,
    prices: GirderPrices,
    ceiling: float,
) -> list[int] | None:
    """The position in each list of the cheapest choice found that passes, if that is below `ceiling`.

    This is a knapsack with two sums to meet, and is searched by a beam, one panel at a time. A partial choice
    is ranked by the greatest of the lower bounds that a star of prices gives for its completions.
    """
    height, depth = float(target.neutral_axis), lines.depth
    unit = sum(float(one.cost.mean()) for one in lists) / target.area
    _, first, second = np.transpose([prices.changed(one.real, one.imag, depth) for one in unit * STAR])
    # Each list's net costs at every price, above the least: (prices, designs).
    nets = [
        one.cost
        - np.outer(first, one.moments.first_about(height))
        - np.outer(second, one.moments.second_about(height))
        for one in lists
    ]
    least = (
        second * target.inertia
        - np.abs(first) * target.area * LEEWAY * depth
        + sum(net.min(axis=1) for net in nets)
    )
    extras = [net - net.min(axis=1, keepdims=True) for net in nets]
    hopeful = [np.flatnonzero((least[:, None] + extra).max(axis=0) < ceiling) for extra in extras]
    order = np.argsort(
        [np.ptp(one.cost[own]) if len(own) else 0 for one, own in zip(lists, hopeful, strict=True)],
        kind="stable",
    )
    bounds, chosen = least[:, None], np.empty((1, 0), np.intp)
    for panel in order.tolist():
        own = hopeful[panel]
        extra = extras[panel][:, own]
        ranks = np.full((bounds.shape[1], len(own)), -np.inf)
        for so_far, more in zip(bounds, extra, strict=True):
            np.maximum(ranks, so_far[:, None] + more, out=ranks)
        rows, columns = np.divmod(
            _lowest(ranks.ravel(), ceiling, MOST_VERIFIED if panel == order[-1] else WIDTH), max(len(own), 1)
        )
        if not len(rows):
            return None
        bounds, chosen = bounds[:, rows] + extra[:, columns], np.column_stack([chosen[rows], own[columns]])
    return _cheapest_passing(lists, lines, chosen[:, np.argsort(order)], ceiling)


def _lowest(ranks: Floats, ceiling: float, count: int) -> Ints:
    below = np.flatnonzero(ranks < ceiling)
    return below if len(below) <= count else below[np.argpartition(ranks[below], count)[:count]]


def _cheapest_passing(
    lists: Sequence[PanelDesigns], lines: SectionLines, chosen: Ints, ceiling: float
) -> list[int] | None:
    _, cost, low, high, *moments = np.stack(
        [one.some(own) for one, own in zip(lists, chosen.T, strict=True)], axis=-1
    )
    lower, higher = HullGirder.of(AreaMoments(*moments)).levers(lines)
    totals = np.where(((low <= lower) & (higher <= high)).all(axis=1), cost.sum(axis=1), np.inf)
    return chosen[totals.argmin()].tolist() if totals.min() < ceiling else None


class GirderNode(NamedTuple):
    cost: float
    order: int
    box: GirderBox
    found: Relaxation


class GirderBranching:
    """The most promising box is taken up, and its better half followed down until it is pruned."""

    def __init__(self, programme: SectionProgramme, evaluator: Evaluator) -> None:
        self.programme, self.evaluator = programme, evaluator
        self._order = count()

    @property
    def ceiling(self) -> float:
        violation, best = self.evaluator.best_key
        return np.inf if violation else best * (1 - GAP)

    def search(self, root: GirderBox, effort: float) -> list[GirderNode]:
        """Analyse each better design that turns up, and give the nodes in the order of their turns."""
        taken: list[GirderNode] = []
        waiting: list[GirderNode] = []
        diving = self._relaxed(root, self.programme.columns)
        while diving or (waiting and effort > 0):
            node = diving.pop() if diving else heapq.heappop(waiting)
            taken.append(node)
            floor = node.cost * (1 - node.box.width**2)  # the programme errs to the second order
            if floor < self.ceiling:
                columns = node.found.columns[floor + node.found.penalties < self.ceiling]
                effort -= len(columns) + OVERHEAD + PANEL_OVERHEAD * len(self.programme.lines.heights)
                children = sorted(self._children(node, columns))
                diving = children[:1]
                for other in children[1:]:
                    heapq.heappush(waiting, other)
        return taken

    def _children(self, node: GirderNode, columns: Ints) -> list[GirderNode]:
        programme, box = self.programme, node.box
        if box.width < NARROW and (parts := programme.undecided(node.found, columns)):
            return [child for part in parts for child in self._relaxed(box, part)]
        if (
            box.width < SMALL
            and (chosen := programme.whole_designs(node.found, columns, self.ceiling)) is not None
        ):
            self.evaluator.evaluate(programme.design(chosen)[None])
        halves = box.halves(programme.lines.depth) if box.width > SMALLEST else []
        return [child for half in halves for child in self._relaxed(half, columns)]

    def _relaxed(self, box: GirderBox, columns: Ints) -> list[GirderNode]:
        self.evaluator.run.check_limits()
        if (found := self.programme.relax(box, columns)) is None:
            return []
        return [GirderNode(found.cost, next(self._order), box._replace(area=float(found.girder.area)), found)]
