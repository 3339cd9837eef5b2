"""One panel's designs on a grid, each with its objective, the levers that it bears, and its area moments."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from designopt.evaluation.ledger import Run
from designopt.model.arrays import Flags, Floats, Ints

from ...structural.profiles import chosen_profiles
from ...structural.strength.plates import PlateField
from ..analysis.hull_girder import AreaMoments, area_moments
from ..limits.capacity import SCREENING_LIMIT, LeverRange, PanelCapacity
from ..model.clearance import Clearances
from ..model.structure import PanelModel, Scantlings
from .grids import Grid

BLOCK = 16_384  # designs checked at once, whose arrays stay in the processor's cache


class TableTooCostly(Exception):
    """What is left of the evaluation budget does not cover the table in hand."""


class PanelDesigns(NamedTuple):
    """`choice` counts through the panel's options of spacing, thickness and stiffener."""

    choice: Ints
    cost: Floats
    low: Floats
    high: Floats
    area: Floats
    first: Floats
    second: Floats

    @classmethod
    def joined(cls, parts: Sequence["PanelDesigns"]) -> "PanelDesigns":
        none = cls(np.empty(0, np.intp), *[np.empty(0)] * 6)
        return cls(*map(np.concatenate, zip(none, *parts, strict=True)))

    @property
    def moments(self) -> AreaMoments:
        return AreaMoments(self.area, self.first, self.second)

    def some(self, index: Flags | Ints) -> "PanelDesigns":
        return PanelDesigns(*(values[index] for values in self))  # type: ignore[arg-type]


class Tabulator:
    """Checks panels' designs, and charges the run one evaluation for as many of them as there are panels."""

    def __init__(self, model: PanelModel, clearances: Clearances, run: Run) -> None:
        self.model, self.clearances, self.run = model, clearances, run
        self._prepaid = 0

    def within(self, panel: int, grid: Grid, low: float = np.inf, high: float = -np.inf) -> PanelDesigns:
        """All that bear a lever down to `low` and one up to `high`; by default, all that bear any."""
        return PanelDesigns.joined(list(self._blocks(panel, grid, low, high, [np.inf])))

    def cheapest(self, panel: int, grid: Grid, ceiling: float) -> PanelDesigns:
        """The one best under the loads as given, if any. Those that cost more than it go unchecked."""
        best, ceilings = PanelDesigns.joined([]), [ceiling]
        for block in self._blocks(panel, grid, 1.0, 1.0, ceilings):
            if len(block.cost) and block.cost.min() < best.cost.min(initial=np.inf):
                best = block.some(np.array([block.cost.argmin()]))
                ceilings[0] = min(ceilings[0], best.cost.item())
        return best

    def _blocks(
        self, panel: int, grid: Grid, low: float, high: float, ceilings: list[float]
    ) -> Iterator[PanelDesigns]:
        """Plating and profiles are each screened alone, and then checked together, the lightest first."""
        model, capacity = self.model, PanelCapacity(self.model, panel)
        spacing, thickness, stiffener = model.sizings[panel]
        sizes, plates = (
            each.reshape(-1, 1)
            for each in np.meshgrid(
                spacing.size(grid[spacing]), thickness.size(grid[thickness]), indexing="ij"
            )
        )
        counts, spacings = model.spaced(panel, sizes)
        bare = stiffener.profile(grid[stiffener])
        self._charge(len(plates) + len(grid[stiffener]))

        def bears(levers: LeverRange) -> Flags:
            return (levers.low <= np.minimum(low, levers.high)) & (levers.high >= high)

        plating = capacity.of_plating(
            PlateField(model.spans[panel], spacings, plates - model.corrosion[panel])
        )
        alone = Scantlings(counts, model.plated(bare, spacings, plates, panel))
        profiles = np.flatnonzero(capacity.well_proportioned(alone.profile))
        profiles = profiles[np.argsort(alone.stiffener_area[profiles], kind="stable")]
        areas, bare = alone.stiffener_area[profiles], chosen_profiles(bare, profiles)
        base = model.objectives(counts, plates, 0.0, panel)[:, 0]
        rate = (
            model.objectives(counts, 0 * plates, 1.0, panel)[:, 0]
            - model.objectives(counts, 0 * plates, 0.0, panel)[:, 0]
        )
        waiting = np.flatnonzero(bears(plating))
        waiting = waiting[np.argsort(base[waiting], kind="stable")]
        while True:
            reach = np.searchsorted(
                areas, (SCREENING_LIMIT * ceilings[0] - base[waiting]) / rate[waiting], "right"
            )
            waiting, reach = waiting[reach > 0], reach[reach > 0]
            if not len(waiting):
                return
            rows, waiting = np.split(waiting, [max(BLOCK // reach.max(), 1)])
            columns = slice(reach[: len(rows)].max())
            self._charge(len(rows) * columns.stop)
            profile = model.plated(chosen_profiles(bare, columns), spacings[rows], plates[rows], panel)
            scantlings = Scantlings(counts[rows], profile)
            levers = capacity.with_stiffener(
                LeverRange(plating.low[rows], plating.high[rows]), profile, low, high
            )
            passing = bears(levers)
            if self.clearances.tight[panel]:
                passing &= self.clearances.utilisation(panel, scantlings) <= SCREENING_LIMIT
            cost = model.objectives(counts[rows], plates[rows], areas[columns], panel)
            moments = area_moments(model.lines, scantlings, panel) if model.lines else (cost,) * 3
            choices = rows[:, None] * len(grid[stiffener]) + profiles[columns]
            yield PanelDesigns(*np.broadcast_arrays(choices, cost, *levers, *moments)).some(passing)

    def _charge(self, checks: int) -> None:
        """One evaluation is always left, for the design that the tables lead to."""
        run, panels = self.run, len(self.model.names)
        run.check_limits()
        due = math.ceil((checks - self._prepaid) / panels)
        if due >= run.evaluations_left:
            raise TableTooCostly
        run.charge(due)
        self._prepaid += due * panels - checks
        for listener in run.on_batch:
            listener(run)
