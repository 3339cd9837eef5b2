"""Branch and bound over a box of neutral axes and inertias, down to whole designs."""

import heapq
from itertools import count
from typing import NamedTuple

import numpy as np

from designopt.evaluation.evaluator import Evaluator
from designopt.model.arrays import Ints

from .programme import Relaxation, SectionProgramme
from .shortlist import GirderBox

# Half-widths of boxes, as shares of the inertia: in which shared sizes are decided, in which whole designs
# are chosen, and which is not halved again.
NARROW, SMALL, SMALLEST = 0.017, 0.007, 0.001
GAP = 2e-5  # a smaller saving is not looked for
OVERHEAD, PANEL_OVERHEAD = 6000, 250  # effort is counted in columns, and a node costs about so many more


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
