"""The exact optimum, on a grid, of panels that no hull girder ties together.

The sizings that panels share are chosen by eliminating one at a time.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from designopt.model.arrays import Floats, Ints

from ..model.sizing import SizedPart
from ..model.structure import PanelModel
from .candidates import Grid, Tabulator, options_of, with_options

LARGEST_TABLE = 20_000_000

Tables = dict[tuple[SizedPart, ...], Floats]


class SharedCosts:
    """For each set of shared sizings, the least cost of the panels that use it, at each of its options."""

    def __init__(self, model: PanelModel, grid: Grid) -> None:
        self.model, self.grid = model, grid
        self.tables: Tables = {}
        self.exact = True

    def add(self, panel: int, choices: Ints, costs: Floats) -> None:
        own = self.model.sizings[panel]
        options = options_of(own, self.grid, choices)
        shared = tuple(sizing for sizing in self.model.shared if sizing in own)
        table = np.full(self._shape(shared), np.inf)
        np.minimum.at(
            table.reshape(-1), np.ravel_multi_index([options[one] for one in shared], table.shape), costs
        )
        self.tables[shared] = self.tables.get(shared, 0.0) + table

    def best(self) -> dict[SizedPart, int]:
        """The option of each shared sizing. Where no design passes, they are arbitrary."""
        tables, steps, left = dict(self.tables), [], list(self.model.shared)
        while left:
            scopes = {sizing: self._scope(tables, sizing) for sizing in left}
            sizing = min(left, key=lambda one: math.prod(self._shape(scopes[one])))
            left.remove(sizing)
            own = {scope: tables.pop(scope) for scope in list(tables) if sizing in scope}
            scope, axis = scopes[sizing], scopes[sizing].index(sizing)
            rest = scope[:axis] + scope[axis + 1 :]
            if math.prod(self._shape(scope)) <= LARGEST_TABLE:
                total = np.asarray(sum(self._spread(table, some, scope) for some, table in own.items()))
                steps.append((sizing, rest, total.argmin(axis)))
                reduced = {rest: total.min(axis)}
            else:
                self.exact, option = False, int(_least_by_option(own, sizing).argmin())
                steps.append((sizing, (), np.array(option)))
                reduced = {
                    tuple(one for one in some if one is not sizing): table.take(option, some.index(sizing))
                    for some, table in own.items()
                }
            tables |= {some: tables.get(some, 0.0) + table for some, table in reduced.items()}
        chosen: dict[SizedPart, int] = {}
        for sizing, rest, options in reversed(steps):
            chosen[sizing] = int(options[tuple(chosen[one] for one in rest)])
        return chosen

    def shortlists(self, count: int) -> dict[SizedPart, Ints]:
        """The best few options of each shared sizing, with the others at their best."""
        best, lists = self.best(), {}
        for sizing in self.model.shared:
            costs = sum(
                table[tuple(slice(None) if one is sizing else best[one] for one in scope)]
                for scope, table in self.tables.items()
                if sizing in scope
            )
            lists[sizing] = np.argsort(costs, kind="stable")[:count]
        return lists

    def _scope(self, tables: Tables, sizing: SizedPart) -> tuple[SizedPart, ...]:
        met = {one for scope in tables if sizing in scope for one in scope}
        return tuple(one for one in self.model.shared if one in met)

    def _spread(self, table: Floats, own: Sequence[SizedPart], scope: Sequence[SizedPart]) -> Floats:
        return table.reshape([len(self.grid[one]) if one in own else 1 for one in scope])

    def _shape(self, sizings: Sequence[SizedPart]) -> list[int]:
        return [len(self.grid[sizing]) for sizing in sizings]


def _least_by_option(tables: Tables, sizing: SizedPart) -> Floats:
    rows = [np.moveaxis(table, scope.index(sizing), 0) for scope, table in tables.items()]
    return np.asarray(sum(table.reshape(len(table), -1).min(axis=1) for table in rows))


class GridOptimum(NamedTuple):
    """`least` is the objective below which the grid has no design, where that is proved."""

    design: Floats
    least: float | None
    impossible: list[int]  # the panels that share nothing, and for which it has none


def best_on_grid(tabulator: Tabulator, grid: Grid, known: Floats, feasible: bool) -> GridOptimum:
    """`known` is a design on the grid. A panel for which there is none keeps its sizes from that."""
    model, design = tabulator.model, known.copy()
    sharing = [model.shares_sizes(panel) for panel in range(len(model.names))]
    costs = SharedCosts(model, grid)
    for panel in np.flatnonzero(sharing).tolist():
        costs.add(panel, *tabulator.within(panel, grid, 1.0, 1.0)[:2])
    grid = grid | {sizing: grid[sizing][[option]] for sizing, option in costs.best().items()}
    ceilings = np.where(feasible & ~np.array(sharing), model.shares(model.scantlings(known[None]))[0], np.inf)
    least, impossible = 0.0, []
    for panel, ceiling in enumerate(ceilings.tolist()):
        best = tabulator.cheapest(panel, grid, ceiling)
        if len(best.cost):
            with_options(design, model.sizings[panel], grid, best.choice[0])
            least += best.cost.item()
        else:
            impossible.append(panel)
    return GridOptimum(
        design,
        least if costs.exact and not impossible else None,
        [one for one in impossible if not sharing[one]],
    )
