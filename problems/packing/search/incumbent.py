"""The best layout of a search. Nothing becomes the best until shapely has passed it."""

from dataclasses import dataclass, field, replace

import numpy as np

from designopt.evaluation.ledger import Run
from designopt.model.arrays import Floats
from designopt.model.task import Answer
from designopt.plugin import Checkpointed
from designopt.search.portfolio import Incumbent

from ...cutting.geometry.layouts import MOST_ITEMS, Geometry, to_placements
from ...cutting.geometry.validity import Inspector
from ..model.bounds import CountBound, upper_bound
from ..model.scaled import ScaledPacking, no_items

MOST_ROUNDED = 300  # items; rounding checks the layout several times over


@dataclass(frozen=True)
class BestLayout:
    """Replaced as a whole, so that an interruption cannot leave it half changed."""

    layout: Floats = field(default_factory=no_items)  # in scaled coordinates
    passed: Floats = field(default_factory=no_items)  # the very numbers that shapely passed
    times: tuple[tuple[float, int], ...] = ()


class PackingIncumbent(Incumbent):
    best: Checkpointed[BestLayout]

    def __init__(self, geometry: Geometry, run: Run, proven: CountBound | None = None) -> None:
        self.geometry, self.run = geometry, run
        self.scaled = ScaledPacking(geometry)
        self.inspector = Inspector(geometry)
        self.bound = upper_bound(geometry)
        self.proven = proven or self.bound
        self.quantity = geometry.items[0].quantity
        self.most = min(self.bound.count, self.quantity or MOST_ITEMS)
        self.best = BestLayout()

    @property
    def count(self) -> int:
        return len(self.best.layout)

    @property
    def is_full(self) -> bool:
        return self.count >= self.most

    def trimmed(self, layout: Floats) -> Floats:
        """No more items than are wanted: those furthest left, so that the offcut is in one piece."""
        if len(layout) <= self.most:
            return layout
        return layout[np.lexsort((layout[:, 1], layout[:, 0].round(6)))[: self.most]]

    def offer(self, layout: Floats, evaluations: int) -> bool:
        """Keep what is valid of a layout, if that is more than the best so far."""
        if len(layout) <= self.count:
            return False
        placed = self.scaled.to_user(layout)
        if len(offenders := self.inspector.faults(placed).offenders):
            return self.offer(np.delete(layout, offenders, axis=0), evaluations)
        passed = self.inspector.in_few_digits(placed) if len(layout) <= MOST_ROUNDED else placed
        run = self.run
        self.best = BestLayout(layout.copy(), passed, (*self.best.times, (run.seconds, len(layout))))
        run.record_best(float(len(layout)), evaluations)
        return True

    def rearrange(self, placed: Floats) -> bool:
        """Take another layout of as many items, in the user's coordinates, if shapely passes it."""
        if valid := self.inspector.is_valid(placed):
            self.best = replace(self.best, passed=placed)
        return valid

    def conclusion(self, reason: str) -> str:
        """Why the search ends: that it is optimal, or else this reason with the gap to the proven bound."""
        count, proven = self.count, self.proven
        if not proven.count:
            return f"no item fits: {proven.reason}"
        short = f"; {self.quantity - count} short of the quantity of {self.quantity}" if self.quantity else ""
        if count == self.quantity:
            return f"the quantity of {count} is reached" + (reason and f", and {reason}")
        if count >= proven.count:
            return f"the count is optimal: {proven.reason}{short}"
        if count >= self.bound.count:
            reason = "no more fit with the curves flattened to the safe side"
        elif self.is_full:
            reason = f"a layout holds at most {MOST_ITEMS:,} items"
        return f"{reason}; the count is {proven.count - count} below the bound of {proven.count}{short}"

    def answer(self) -> Answer:
        best = self.best
        placements = to_placements(self.geometry, best.passed)
        times = [list(entry) for entry in best.times]
        return Answer({"count": len(placements)}, {"placements": placements, "count_times": times})
