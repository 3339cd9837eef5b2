"""The best nest of a search. Nothing becomes the best until shapely has passed it."""

from designopt.evaluation.ledger import Run
from designopt.model.task import Answer
from designopt.plugin import Checkpointed
from designopt.search.portfolio import Incumbent

from ..model.bounds import NestBound
from ..model.nest import objective_of, placed_sheets
from .drafts import Draft
from .poses import PoseTable
from .ranking import rank, waste
from .tuning import POPULATION

REACHED = 2e-7  # a gap to the bound that is only rounding


class NestIncumbent(Incumbent):
    # A draft and its objective. Both are replaced at once, so that an interruption cannot part them.
    _best: Checkpointed[tuple[Draft, float]]

    def __init__(self, table: PoseTable, run: Run, bound: NestBound) -> None:
        self.table, self.run, self.bound = table, run, bound
        self._best = table.unplaced(), 0.0

    @property
    def draft(self) -> Draft:
        return self._best[0]

    @property
    def is_complete(self) -> bool:
        return not len(self.draft.on(-1))

    @property
    def is_optimal(self) -> bool:
        return self.is_complete and self._best[1] <= (self.bound.value or 0) * (1 + REACHED)

    @property
    def is_final(self) -> bool:
        """Whether it is optimal, and has too little waste for its remnant to grow."""
        table = self.table
        return self.is_optimal and (
            table.polygons.is_strip or waste(table, self.draft) < POPULATION.negligible_waste
        )

    def offer(self, draft: Draft) -> bool:
        """Keep a draft if it is better and valid, and say whether it was."""
        table = self.table
        if rank(table, draft) >= rank(table, self.draft):
            return False
        nest = table.to_user(draft)
        sheets = placed_sheets(table.polygons, nest)
        if any(sheet.offenders() for sheet in sheets):
            return False
        self._best = draft, objective_of(table.polygons, nest, sheets)
        self.run.improved_at_iteration = self.run.iterations
        if self.is_complete:
            self.run.record_best(self._best[1], self.run.evaluations)
        return True

    def conclusion(self, reason: str) -> str:
        """Why the search ends: that its nest is optimal, or else this reason."""
        if self.is_optimal:
            return f"the {self._objective_name} is optimal: {self.bound.reason}"
        missing = len(self.draft.on(-1))
        return (
            f"{reason}; {missing:,} of {len(self.table.shapes):,} parts are not placed" if missing else reason
        )

    def answer(self) -> Answer:
        draft, objective = self._best
        return Answer(
            {self._objective_name: objective}, self.table.to_user(draft).records(self.table.polygons)
        )

    @property
    def _objective_name(self) -> str:
        return "length" if self.table.polygons.is_strip else "cost"
