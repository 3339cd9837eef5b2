"""Shares of each panel's shortlist, as a linear programme over a box of neutral axes and inertias.

Its variables are the share of each design, the shift of the neutral axis and the growth of the inertia. In
a small box the lever at each end of a panel is linear in the last two, and must lie within that which the
panel's designs bear.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from designopt.model.arrays import Flags, Floats, Ints

from ..analysis.hull_girder import AreaMoments, HullGirder
from ..model.clearance import Clearances
from ..model.geometry import SectionLines
from .candidates import Grid, PanelDesigns, options_of, with_options
from .completion import complete
from .shortlist import GirderBox, GirderPrices

SCALE = 1000.0  # of the objective, as the solver sees it
PRICING_TOLERANCE = 1e-5
FEWEST_COLUMNS = 600
SLACK = 1e-5  # of the deck's lever: about the error of linearising it in the smallest box


class Relaxation(NamedTuple):
    """The solution in shares. `penalties` are the least that choosing each of `columns` would add to it."""

    cost: float
    girder: HullGirder
    prices: GirderPrices
    columns: Ints
    shares: Floats
    penalties: Floats


class SectionProgramme:
    """A column is one design of one panel. Unless `tied`, panels do not share their sizings."""

    def __init__(
        self,
        clearances: Clearances,
        lines: SectionLines,
        grid: Grid,
        lists: Sequence[PanelDesigns],
        tied: bool = True,
    ) -> None:
        self.model, self.lines, self.grid, self.pairs = clearances.model, lines, grid, clearances.pairs
        self.candidates = PanelDesigns.joined(lists)
        self.panel = np.repeat(np.arange(len(lists)), [len(one.cost) for one in lists])
        self.columns = np.arange(len(self.panel))
        self._penalties = np.sin(self.columns)  # the latest of each column; at first, a scattered sample
        self._batch = FEWEST_COLUMNS // len(lists) + 12
        self._unit = sum(float(one.cost.min()) for one in lists) / SCALE or 1.0
        options = [
            options_of(own, grid, one.choice) for own, one in zip(self.model.sizings, lists, strict=True)
        ]
        self._depths = np.concatenate(
            [
                own.stiffener.depth(grid[own.stiffener])[chosen[own.stiffener]]
                for own, chosen in zip(self.model.sizings, options, strict=True)
            ]
        )
        # The option that each column takes of each shared sizing, or -1 where its panel has another.
        self._taken = [
            np.concatenate(
                [chosen.get(sizing, -1 - 0 * one.choice) for chosen, one in zip(options, lists, strict=True)]
            )
            for sizing in self.model.shared * tied
        ]
        self._ties = sparse.vstack(
            [sparse.csr_array((0, len(self.panel))), *map(self._tie, self._taken)], "csc"
        )
        gaps = [
            self._depths * np.add(self.panel == one, self.panel == other, dtype=float) / gap
            for one, other, gap in self.pairs
        ]
        self._gaps = sparse.csc_array(np.reshape(gaps, (-1, len(self.panel))))

    def relax(self, box: GirderBox, columns: Ints) -> Relaxation | None:
        from scipy.optimize import linprog

        levers, depth = box.levers(self.lines), self.lines.depth
        columns = self._bearing(columns, levers[:, 0, 1], levers[:, 1, 0])
        panel, own, size = self.panel[columns], self.candidates.some(columns), len(columns)
        if len(np.unique(panel)) < len(levers):
            return None
        first = own.moments.first_about(box.neutral_axis) / (box.area * depth)
        sums = sparse.csr_array([first, own.moments.second_about(box.neutral_axis) / box.inertia])
        each = sparse.csr_array((np.ones(size), (panel, np.arange(size))))
        unequal, most = self._strength(box, columns, each)
        equal = sparse.block_array(
            [[sums, -np.eye(2)], [each, None], [self._ties[:, columns], None]], format="csc"
        )
        totals = np.concatenate([[0, 1], np.ones(len(levers)), np.zeros(self._ties.shape[0])])
        ranges = np.vstack([np.tile([0, np.inf], (size, 1)), np.outer([box.shift, box.growth], [-1, 1])])
        costs = np.append(own.cost / self._unit, [0, 0])
        # Columns join the programme only once the multipliers say that they would lower its cost.
        working = np.append(_least_of_each(panel, self._penalties[columns], self._batch), [True, True])
        while True:
            rows = unequal[:, working], most, equal[:, working], totals
            solved = linprog(
                costs[working], *rows, ranges[working], method="highs-ds", options={"presolve": False}
            )
            if not solved.success:
                if working.all():
                    return None
                working[:-2] |= _least_of_each(
                    panel, self._penalties[columns], 4 * np.bincount(panel[working[:-2]]).max()
                )
                continue
            penalties = (costs - solved.ineqlin.marginals @ unequal - solved.eqlin.marginals @ equal)[:-2]
            wanted = (penalties < -PRICING_TOLERANCE) & ~working[:-2]
            if not wanted.any():
                break
            working[:-2] |= wanted & _least_of_each(panel, penalties, self._batch // 2)
        shares, worths = np.zeros(size), solved.eqlin.marginals[:2] * self._unit
        shares[working[:-2]] = solved.x[:-2]
        self._penalties[columns] = penalties
        girder = HullGirder.of(AreaMoments(*(moment * shares for moment in own.moments)))
        prices = GirderPrices(box.neutral_axis, worths[0] / (box.area * depth), worths[1] / box.inertia)
        return Relaxation(solved.fun * self._unit, girder, prices, columns, shares, penalties * self._unit)

    def undecided(self, found: Relaxation, columns: Ints) -> list[Ints]:
        """Where a shared sizing still has several options: the columns with its favourite, and without."""
        for taken in self._taken:
            favourite = np.bincount(taken[found.columns] + 1, found.shares)[1:].argmax()
            others = (taken[columns] >= 0) & (taken[columns] != favourite)
            if others.any():
                return [columns[~others], columns[taken[columns] != favourite]]
        return []

    def whole_designs(self, found: Relaxation, columns: Ints, ceiling: float) -> Ints | None:
        """A column for each panel, cheaper in all than `ceiling`."""
        lines, target = self.lines, found.girder
        lower, higher = GirderBox.about(target, 0).levers(lines)[..., 0].T
        slack = SLACK * lines.depth / target.inertia
        columns = self._bearing(columns, lower + slack, higher - slack)
        for one, other, gap in self.pairs:
            depth = (found.shares * self._depths[found.columns])[self.panel[found.columns] == one].sum()
            most = np.select([self.panel == one, self.panel == other], [depth, gap - depth], np.inf)
            columns = columns[self._depths[columns] <= most[columns] * (1 + 1e-12)]
        lists = [columns[self.panel[columns] == panel] for panel in range(len(lower))]
        if not all(map(len, lists)):
            return None
        chosen = complete([self.candidates.some(own) for own in lists], lines, target, found.prices, ceiling)
        return None if chosen is None else np.array([own[at] for own, at in zip(lists, chosen, strict=True)])

    def design(self, columns: Ints) -> Floats:
        """Of two columns for one panel, the later counts."""
        design = np.zeros(len(self.model.variables))
        for panel, choice in zip(self.panel[columns], self.candidates.choice[columns], strict=True):
            with_options(design, self.model.sizings[panel], self.grid, choice)
        return design

    def _bearing(self, columns: Ints, lower: Floats, higher: Floats) -> Ints:
        panel, low, high = self.panel[columns], self.candidates.low[columns], self.candidates.high[columns]
        return columns[(low <= lower[panel]) & (high >= higher[panel])]

    def _strength(
        self, box: GirderBox, columns: Ints, each: sparse.csr_array
    ) -> tuple[sparse.csc_array, Floats]:
        """Rows that keep a lever short of the box's utmost by what designs lack, and rows for the gaps."""
        lines, panel = self.lines, self.panel[columns]
        levers, scale = box.levers(lines), box.inertia / lines.depth
        arms = (lines.heights - lines.keel - box.neutral_axis) / lines.depth
        blocks, most = [[self._gaps[:, columns], None]], [np.ones(len(self.pairs))]
        for end, sign, borne in ((0, -1, self.candidates.low), (1, 1, self.candidates.high)):
            utmost = sign * levers[:, end, end] * scale
            lacking = np.maximum(utmost[panel] - sign * borne[columns] * scale, 0)
            rows = np.unique(panel[lacking > 0])
            blocks.append(
                [each[rows] * lacking, -sign * np.column_stack([np.ones(len(rows)), arms[rows, end]])]
            )
            most.append((utmost - sign * arms[:, end])[rows])
        return sparse.block_array(blocks, format="csc"), np.concatenate(most)

    def _tie(self, taken: Ints) -> sparse.csr_array:
        """Rows that sum to zero where the panels that share a sizing take each option of it alike."""
        taking = [
            sparse.csr_array((taken == np.arange(taken.max() + 1)[:, None]) * (self.panel == panel) * 1.0)
            for panel in np.unique(self.panel[taken >= 0])
        ]
        return sparse.vstack([other - taking[0] for other in taking[1:]], "csr")


def _least_of_each(panel: Ints, values: Floats, count: int) -> Flags:
    """Marks the `count` least values of each panel. The panels must be in order."""
    order = np.lexsort((values, panel))
    marks = np.zeros(len(panel), bool)
    marks[order] = np.arange(len(panel)) - np.searchsorted(panel, panel) < count
    return marks
