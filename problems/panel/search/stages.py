"""The stages of panels and sections: rounds on grids of designs, and then a while of the default stages."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from designopt.evaluation.ledger import Stop
from designopt.model.arrays import Floats
from designopt.model.checks import SAME_OBJECTIVE, UTILISATION_TOLERANCE
from designopt.model.space import every_design
from designopt.model.task import Answer
from designopt.plugin import Checkpointed, SearchContext, Stage, Turn

from ...structural.keys import listing
from ..model.clearance import Clearances
from .candidates import (
    Grid,
    TableTooCostly,
    Tabulator,
    design_count,
    fits,
    sampled_grid,
    whole_grid,
)
from .section import REACH, SectionRound
from .sharing import best_on_grid
from .shortlist import GirderBox, GirderPrices


@dataclass(frozen=True)
class PanelTuning:
    few_designs: int = 20_000  # of a whole section, which are all analysed
    # Samples of the designs
    first_sample: int = 20_000  # designs of one panel
    later_sample: int = 150_000
    sample_total: float = 3e6  # designs of all panels
    fewest_evaluations: int = 200  # with fewer left, a sample would be too coarse to help
    shrinkage: float = 0.6  # of each sample's spread against the one before
    most_samples: int = 12
    sample_effort: float = 1e5  # of the branching over the hull girder
    # Whole tables of the designs
    kept_table: float = 4e6  # designs of one panel, where the table is kept
    passing_table: float = 5e8  # where only its best design is wanted
    kept_total: float = 1.5e8
    unpruned: float = 0.02  # about the share of a passing table that is checked
    widening: int = 3  # of a box of hull girders that proved too cramped
    most_tables: int = 3
    table_effort: float = 3e6
    # The default stages
    evaluations_after_tables: int = 2_000
    checks_after_samples: int = 4_000_000  # panels times load cases times evaluations, with no budget


TUNING = PanelTuning()


def panel_stages(search: SearchContext, clearances: Clearances, default: Sequence[Stage]) -> list[Stage]:
    grids = GridRounds(search, clearances)
    return [grids, *(AfterGrids(grids, stage) for stage in default)]


class GridRounds(Stage):
    """Samples close in on the optimum, until whole tables can be afforded or the samples are fine."""

    impossible: Checkpointed[list[int]]  # the panels of which no design passes
    tables: Checkpointed[int] = 0
    _samples: Checkpointed[int] = 0
    _finished: Checkpointed[bool] = False
    _bound: Checkpointed[float | None] = None
    _centre: Checkpointed[Floats | None] = None  # of the next sample
    _box: Checkpointed[GirderBox | None] = None
    _prices: Checkpointed[GirderPrices] = GirderPrices()
    _cramped: Checkpointed[bool] = False

    def __init__(self, search: SearchContext, clearances: Clearances) -> None:
        self.search, self.evaluator, self.run = search, search.evaluator, search.run
        self.clearances, self.model, self.impossible = clearances, clearances.model, []
        model = self.model
        kept = np.array([model.coupled or model.shares_sizes(panel) for panel in range(len(model.names))])
        counts = np.array([design_count(own) for own in model.sizings], float)
        each_fits = all(map(fits, model.sizings, np.where(kept, TUNING.kept_table, TUNING.passing_table)))
        self._tabulable = counts[kept].sum() <= TUNING.kept_total and each_fits
        self._table_cost = float(np.mean(counts * np.where(kept, 1, TUNING.unpruned)))  # in evaluations

    def turn(self) -> Turn:
        if self._finished:
            return Turn.FINISHED
        if self._centre is None:
            self.evaluator.evaluate(starts := self.search.problem.starts())
            self._centre = starts[0]
            return Turn.WORKED
        try:
            with np.errstate(all="ignore"):
                self._round(self._centre)
        except TableTooCostly:
            self._finished = True
        self.run.end_iteration()
        return Turn.CONCLUDED if self._is_proven else Turn.WORKED

    def conclusion(self) -> str:
        return "every design was checked, or ruled out as dearer: this is the optimum"

    def annotated(self, answer: Answer | None) -> Answer | None:
        bound = self.search.cost_to_beat if self._is_proven else self._bound
        return answer and replace(answer, bound=bound)

    @property
    def _is_proven(self) -> bool:
        return self._bound is not None and self.search.cost_to_beat <= self._bound * (1 + SAME_OBJECTIVE)

    def _round(self, centre: Floats) -> None:
        left = self.run.evaluations_left
        table_is_due = self._samples or self._table_cost <= TUNING.first_sample
        if self.model.coupled and self.search.space.count <= min(TUNING.few_designs, left - 1):
            self._try_all()
        elif self._tabulable and 2 * self._table_cost < left and table_is_due:
            self._search(whole_grid(self.model), centre, whole=True)
            self.tables += 1
        elif self._samples < TUNING.most_samples and not self.tables and left >= TUNING.fewest_evaluations:
            wanted = TUNING.later_sample if self._samples else TUNING.first_sample
            most = min(wanted, TUNING.sample_total / len(self.model.names), left / 5)
            spread = 0.5 * TUNING.shrinkage**self._samples
            self._search(sampled_grid(self.model, most, centre, spread), centre, whole=False)
            self._samples += 1
        else:
            self._finished = True

    def _try_all(self) -> None:
        scores = self.evaluator.evaluate(every_design(self.search.space.variables))
        passing = (scores.inequalities <= UTILISATION_TOLERANCE).all(axis=1)
        self._bound = float(scores.cost[passing].min()) if passing.any() else None
        self.tables, self._finished = 1, True

    def _search(self, grid: Grid, centre: Floats, whole: bool) -> None:
        tabulator = Tabulator(self.model, self.clearances, self.run)
        if self.model.lines and self.model.coupled:
            section = SectionRound(tabulator, self.evaluator, self.model.lines, self._box, self._prices)
            self._search_section(section, grid, centre, whole)
            return
        feasible = not self.search.best.violation and np.array_equal(centre, self.search.best.design)
        self._centre, least, impossible = best_on_grid(tabulator, grid, centre, feasible)
        self.evaluator.evaluate(self._centre[None])
        if whole:
            self._bound, self.impossible, self._finished = least, impossible, True

    def _search_section(self, section: SectionRound, grid: Grid, centre: Floats, whole: bool) -> None:
        """A box that proves too cramped is widened for the next round."""
        reach = REACH * TUNING.widening ** (self.tables if whole else self._cramped)
        effort = TUNING.table_effort if whole else TUNING.sample_effort
        self._centre = section.improve(grid, centre, effort, reach)
        self._box, self._prices, self._cramped = section.box, section.prices, section.cramped
        self._finished = whole and not (section.cramped and self.tables + 1 < TUNING.most_tables)
        cost = self.search.cost_to_beat
        if self._finished and cost < np.inf and section.box and self._table_cost < self.run.evaluations_left:
            self._bound = section.bound(grid, cost)


class AfterGrids(Stage):
    """A default stage, held to a while. After samples it has digits left to find, but after tables little."""

    _stage: Checkpointed[Stage]
    _ends_at: Checkpointed[float | None] = None  # the count of evaluations

    def __init__(self, grids: GridRounds, stage: Stage) -> None:
        self._grids, self._run, self._stage = grids, grids.run, stage

    def turn(self) -> Turn:
        if self._ends_at is None:
            self._ends_at = self._run.evaluations + self._allowance()
        try:
            with self._run.capped_at(self._ends_at):
                return self._stage.turn()
        except Stop:
            if self._run.evaluations < self._ends_at:
                raise
        return Turn.CONCLUDED

    def is_out_of_patience(self) -> bool:
        return self._stage.is_out_of_patience()

    def conclusion(self) -> str:
        names, impossible = self._grids.model.names, self._grids.impossible
        if impossible:
            panels = listing(names, [panel in impossible for panel in range(len(names))])
            return f"every design was checked, and none of {panels} meets the limits"
        if self._run.evaluations < (self._ends_at or math.inf):
            return self._stage.conclusion()
        return "the panels' tables are searched, and the general search has had its turn"

    def annotated(self, answer: Answer | None) -> Answer | None:
        return self._stage.annotated(answer)

    def _allowance(self) -> float:
        grids = self._grids
        if grids.impossible or (grids.tables and not grids.search.best.violation):
            return TUNING.evaluations_after_tables
        if self._run.has_budget:
            return math.inf
        affordable = TUNING.checks_after_samples // grids.model.loading.axial.size
        return max(affordable, TUNING.evaluations_after_tables)
