"""A midship section on a grid: alternate between the hull girder and the panels' non-dominated designs."""

from dataclasses import dataclass

import numpy as np

from designopt.evaluation.evaluator import Evaluator
from designopt.model.arrays import Floats, Ints

from ..analysis.hull_girder import HullGirder, area_moments
from ..limits.capacity import SCREENING_LIMIT
from ..model.geometry import SectionLines
from .bound import SectionBound
from .branching import GirderBranching
from .candidates import Grid, PanelDesigns, Tabulator, options_of
from .programme import SectionProgramme
from .sharing import SharedCosts
from .shortlist import GirderBox, GirderPrices, shortlist

REACH = 0.05  # the half-width of a round's box, as a share of the inertia


@dataclass(frozen=True)
class SectionTuning:
    stride: float = 0.2  # the half-width of a box in the first walk, as a share of the inertia
    most_strides: int = 30
    wide_steps: int = 30  # of cost in a panel's first shortlist
    margin: float = 0.02  # of a later shortlist, as a share of the mean panel's cost
    step: float = 0.0015  # likewise
    shared_options: int = 3  # that are kept of each sizing which panels share
    guiding_depth: int = 2  # the prices of a box halved so often suit the next round best
    wide_gap: float = 0.03  # whole designs that cost so much more than shares of them are too coarse


TUNING = SectionTuning()


class SectionRound:
    """`box` and `prices` are where the last round left the hull girder; this one moves them."""

    def __init__(
        self,
        tabulator: Tabulator,
        evaluator: Evaluator,
        lines: SectionLines,
        box: GirderBox | None,
        prices: GirderPrices,
    ) -> None:
        self.tabulator, self.evaluator, self.lines = tabulator, evaluator, lines
        self.model, self.clearances = tabulator.model, tabulator.clearances
        self.box, self.prices = box, prices
        self.panels = range(len(self.model.names))
        self.cramped = False  # whether a better design may lie outside the box
        loading = self.model.loading
        moment = (np.abs(loading.axial) / loading.usage[:, None]).max() / self.model.strengths.max()
        # Beyond this, some panel would pass its allowable stress, or the modulus would fall short.
        self.greatest_lever = SCREENING_LIMIT / max(moment, self.model.least_modulus)

    def improve(self, grid: Grid, centre: Floats, effort: float, reach: float) -> Floats:
        """Analyse the best designs that `effort` finds, and give one about which to sample next."""
        if self.box is None:
            self._locate(grid, centre)
        if self.box is None:
            return centre
        box = GirderBox.about(self.box, reach)
        grid, lists = self._shortlists(grid, centre, box)
        self.cramped = True
        if not all(len(one.cost) for one in lists):
            return centre
        programme = SectionProgramme(self.clearances, self.lines, grid, lists)
        branching, before = GirderBranching(programme, self.evaluator), self.evaluator.best_key
        if not (nodes := branching.search(box, effort)):
            return centre
        guide = nodes[: TUNING.guiding_depth + 1][-1].found
        self.box, self.prices = GirderBox.about(guide.girder, reach), guide.prices
        self.cramped = branching.ceiling > (1 + TUNING.wide_gap) * nodes[0].cost or any(
            node.box.width < reach / 3
            and node.cost < branching.ceiling
            and box.strain(node.found.girder, self.lines.depth) > 0.9
            for node in nodes
        )
        if self.evaluator.best_key < before and self.evaluator.best_design is not None:
            return self.evaluator.best_design
        return programme.design(guide.columns[np.argsort(guide.shares)][-np.count_nonzero(guide.shares) :])

    def bound(self, grid: Grid, cost: float) -> float | None:
        """`grid` must be whole, and `cost` is that of the best design."""
        assert self.box is not None
        bound = SectionBound(self.lines, self.box, self.prices, cost, self.greatest_lever)
        for panel in self.panels:
            bound.add(panel, self.tabulator.within(panel, grid))
        return bound.value(self.clearances.overhang)

    def _locate(self, grid: Grid, start: Floats) -> None:
        """Walk from the girder of `start`, in shrinking boxes, with no regard to what panels share."""
        lists, everywhere = [], self.greatest_lever * np.array([[-1, 1], [-1, 1]])
        for panel in self.panels:
            own = self.tabulator.within(panel, grid)
            if not len(own.cost):
                return
            step = (np.ptp(own.cost) or 1.0) / TUNING.wide_steps
            lists.append(shortlist(own, own.cost, everywhere, 0 * own.choice, np.inf, step))
        programme = SectionProgramme(self.clearances, self.lines, grid, lists, tied=False)
        girder = HullGirder.of(area_moments(self.lines, self.model.scantlings(start[None])))
        box = GirderBox.about(girder, TUNING.stride)
        for _ in range(TUNING.most_strides):
            self.evaluator.run.check_limits()
            found = programme.relax(box, programme.columns)
            if found is None:
                if self.box or box.growth > 3 * TUNING.stride:
                    break
                box = GirderBox.about(box, box.growth + TUNING.stride)
                continue
            self.box, self.prices = GirderBox.about(found.girder, REACH), found.prices
            inside = box.strain(found.girder, self.lines.depth) < 0.9
            if inside and box.growth <= REACH / 2:
                break
            box = GirderBox.about(found.girder, min(box.growth, TUNING.stride) / (1 + inside))

    def _shortlists(self, grid: Grid, centre: Floats, box: GirderBox) -> tuple[Grid, list[PanelDesigns]]:
        """Shared sizings are first narrowed to a few options, so the grid comes back too."""
        model, levers = self.model, box.levers(self.lines)
        sharing = list(filter(model.shares_sizes, self.panels))

        def tabulated(panel: int, grid: Grid) -> PanelDesigns:
            return self.tabulator.within(panel, grid, levers[panel, 0, 1], levers[panel, 1, 0])

        needs = [GirderBox.about(box, reach).levers(self.lines) for reach in (0, box.growth / 3)]
        costs = [SharedCosts(model, grid) for _ in needs]
        for panel in sharing:
            own = tabulated(panel, grid)
            net = self.prices.net_costs(own)
            for shared, need in zip(costs, needs, strict=True):
                passing = (own.low <= need[panel, 0, 1]) & (own.high >= need[panel, 1, 0])
                shared.add(panel, own.choice[passing], net[passing])
        options = [shared.shortlists(TUNING.shared_options) for shared in costs]
        grid = grid | {
            sizing: np.unique(
                np.vstack([centre[sizing.columns], *(grid[sizing][each[sizing]] for each in options)]), axis=0
            )
            for sizing in model.shared
            if len(grid[sizing]) > 2 * TUNING.shared_options
        }
        lists, mean = [], model.total(model.scantlings(centre[None])).item() / len(self.panels)
        step = TUNING.step * mean * max(1, len(self.panels) / 12) ** 0.5
        for panel in self.panels:
            own = tabulated(panel, grid)
            net, families = self.prices.net_costs(own), self._families(panel, grid, own.choice)
            lists.append(shortlist(own, net, levers[panel], families, TUNING.margin * mean, step))
        return grid, lists

    def _families(self, panel: int, grid: Grid, choices: Ints) -> Ints:
        """Designs cannot stand in for each other where they differ in something that other panels feel."""
        families, own = np.zeros(len(choices), np.intp), self.model.sizings[panel]
        for sizing in (one for one in own if one in self.model.shared):
            families = families * len(grid[sizing]) + options_of(own, grid, choices)[sizing]
        if any(panel in pair[:2] for pair in self.clearances.pairs):
            depths, index = np.unique(own.stiffener.depth(grid[own.stiffener]), return_inverse=True)
            families = families * len(depths) + index[options_of(own, grid, choices)[own.stiffener]]
        return families
