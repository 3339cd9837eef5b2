"""The options of each sizing in one round, and a panel's designs on that grid with what each bears."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from designopt.evaluation.ledger import Run
from designopt.model.arrays import Flags, Floats, Ints
from designopt.model.space import DesignSpace, every_combination, every_design
from designopt.plugin import Variable

from ...structural.profiles import chosen_profiles
from ...structural.strength.plates import PlateField
from ..analysis.hull_girder import AreaMoments, area_moments
from ..limits.capacity import SCREENING_LIMIT, LeverRange, PanelCapacity
from ..model.clearance import Clearances
from ..model.sizing import PanelSizing, SizedPart
from ..model.structure import PanelModel, Scantlings

Grid = dict[SizedPart, Floats]  # each of shape (options, the sizing's variables)

MOST_OPTIONS = 1_000_000  # of a stiffener, and of a spacing with a thickness
FINEST = 10_000
# Plating is most of the mass, and one table of profiles stands for several sizes: both get more points.
THICKNESS_POINTS, PROFILE_POINTS = 3, 12

BLOCK = 16_384  # designs checked at once, whose arrays stay in the processor's cache


def design_count(sizings: Iterable[SizedPart]) -> float:
    return math.prod(_entries(variable) for sizing in sizings for variable in sizing.variables)


def fits(sizings: PanelSizing, most: float) -> bool:
    """Whether a table can hold all of a panel's designs."""
    parts = design_count(sizings[:2]), design_count(sizings[2:])
    return max(parts) <= MOST_OPTIONS and math.prod(parts) <= most


def whole_grid(model: PanelModel) -> Grid:
    sizings = dict.fromkeys(sizing for own in model.sizings for sizing in own)
    return {sizing: every_design(sizing.variables) for sizing in sizings}


def sampled_grid(model: PanelModel, most: float, centre: Floats, radius: float) -> Grid:
    """About `most` designs for each panel, within `radius` of each range from `centre`, and with it."""
    points: dict[SizedPart, list[int]] = {}
    for own in model.sizings:
        levels = range(2, FINEST)
        affordable = bisect_right(levels, most, key=partial(_sample_size, own))
        for sizing, counts in zip(own, _points(own, levels[max(affordable - 1, 0)]), strict=True):
            points[sizing] = min(counts, points.get(sizing, counts))
    return {
        sizing: every_combination(
            [
                _sample(variable, count, value, radius)
                for variable, count, value in zip(
                    sizing.variables, counts, centre[sizing.columns], strict=True
                )
            ]
        )
        for sizing, counts in points.items()
    }


def options_of(sizings: PanelSizing, grid: Grid, choices: Ints) -> dict[SizedPart, Ints]:
    """A choice counts through the product of a panel's three sizings."""
    options = np.unravel_index(choices, [len(grid[sizing]) for sizing in sizings])
    return dict(zip(sizings, options, strict=True))


def with_options(design: Floats, sizings: PanelSizing, grid: Grid, choice: Ints) -> None:
    """Set a panel's variables in `design`."""
    for sizing, option in options_of(sizings, grid, choice).items():
        design[sizing.columns] = grid[sizing][option]


def _entries(variable: Variable) -> float:
    return len(variable.values) or math.inf


def _points(own: PanelSizing, level: int) -> list[list[int]]:
    shares = (1, THICKNESS_POINTS, PROFILE_POINTS if own.stiffener.listed else 1)
    return [
        [int(min(_entries(variable), share * level)) for variable in sizing.variables]
        for sizing, share in zip(own, shares, strict=True)
    ]


def _sample_size(own: PanelSizing, level: int) -> int:
    return math.prod(map(math.prod, _points(own, level)))


def _sample(variable: Variable, count: int, centre: float, radius: float) -> Floats:
    if count >= _entries(variable):
        return np.array(variable.values)
    space, reach = DesignSpace([variable]), max(radius, (count - 1) / 2 / _entries(variable))
    middle = np.clip(space.encode(np.array([centre])).item(), min(reach, 0.5), max(1 - reach, 0.5))
    values = space.decode(np.linspace(max(middle - reach, 0), min(middle + reach, 1), count)[:, None])[:, 0]
    values[np.abs(values - centre).argmin()] = centre
    return np.unique(values)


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
