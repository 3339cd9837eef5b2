"""The nesting kind: an order of many parts on the least strip, or on the cheapest sheets."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from designopt.evaluation.ledger import Run
from designopt.model.space import Design
from designopt.model.task import Search
from designopt.plugin import Assessment, Presentation
from designopt.running.result import Result

from ..cutting.drawings.plausibility import MeasuredStock, unit_hint, warn_on_scale
from ..cutting.drawings.shape_tables import part_table, shape_of, source_of, stand_alone
from ..cutting.geometry.curves import rectangle
from ..cutting.geometry.layouts import check_stated
from ..cutting.geometry.shape import TrueShape, true_area
from ..cutting.task import CuttingKind
from .model.bounds import NestBound, nest_bound
from .model.nest import listed_counts, nest_checks, objective_of, placed_sheets, read_nest
from .model.orders import ordered_parts
from .model.polygons import STRIP, Stock, nest_polygons
from .model.schema import NestingCase
from .report import NestReport


class Nesting(CuttingKind[NestingCase]):
    """An order of many parts on the least length of strip, or on the cheapest sheets and remnants.

    The keywords are the tables of a case file. A shapely polygon may stand for any outline.

    Args:
        parts: By name: one of `outline`, `rectangle`, `diameter` and `file`, with any `holes`, the
            `quantity`, the `rotations` in degrees (or "free"), and `mirror`.
        order: More parts, from a table of drawings, a folder of them, or one drawing with many.
        marks: Paths and texts that travel with a part, listed under its name.
        strip: Its `width`. Give this or `sheets`.
        sheets: The stock by name: a shape as for a part, with any `holes`, `quantity` and `cost`.
        clearances: The `spacing` between parts, and their `margin` from every edge.
        curve_tolerance: How closely the search and the checks follow curves.
        units: The unit of `length` in which bare numbers are read.
        title: The heading of the report.
        solver: Defaults for the options of `solve`.
        report: The title block of the report.

    Raises:
        InputError: A table, or a file that it names, is unusable. It names the field and the remedy.

    Example:
        >>> import designopt
        >>> from designopt.problems.nesting import Nesting
        >>> gusset = {"outline": [(0, 0), (300, 0), (0, 200)], "quantity": 4, "rotations": [0, 180]}
        >>> flat_bar = Nesting(units={"length": "mm"}, strip={"width": 200}, parts={"gusset": gusset})
        >>> round(designopt.solve(flat_bar, seed=1).objective, 3)
        600.0
    """

    kind, schema = "nesting", NestingCase

    def build(self, case: NestingCase) -> None:
        self._refuse_start(case.start)
        self._parts, clearances = ordered_parts(case, self.reading), case.clearances
        stocks, self._measured_stock = (
            self._strip(case, case.strip.width) if case.strip else self._sheets(case)
        )
        self._polygons = nest_polygons(
            self._parts, stocks, clearances.margin, clearances.spacing, bool(case.strip), case.curve_tolerance
        )
        named = {f"clearances.{name}": value for name, value in clearances}
        warn_on_scale(self.reading, self._parts, self._measured_stock, named)
        parts = {part.name: part_table(part) | {"mirror": part.mirror} for part in self._parts}
        tables: dict[str, Any] = {"parts": parts}
        if not case.strip:
            tables["sheets"] = {
                stock.name: stand_alone(stock.shape, source_of(table))
                | table.model_dump(include={"quantity", "cost"}, exclude_none=True)
                for stock, table in zip(stocks, case.sheets.values(), strict=True)
            }
        files_read = [case.order.file] if case.order else []
        files_read += map(source_of, case.sheets.values())
        self._restate_case(tables, self._parts, files_read)

    def _strip(self, case: NestingCase, width: float) -> tuple[list[Stock], list[MeasuredStock]]:
        self.objective_name, self.objective_unit = "length", self.units.length
        spacing, margin = case.clearances.spacing, case.clearances.margin
        length = 2 * margin + sum(
            part.quantity * (1.1 * math.hypot(*part.shape.sides) + 2 * spacing) for part in self._parts
        )
        strip = Stock(STRIP, TrueShape(rectangle(length, width)), length * width, 0.0, 1)
        return [strip], [MeasuredStock("strip.width", (math.inf, width))]

    def _sheets(self, case: NestingCase) -> tuple[list[Stock], list[MeasuredStock]]:
        stocks, measured = [], []
        for name, table in case.sheets.items():
            shape, unit = shape_of(table, self.reading, f"sheets.{name}")
            area = true_area(shape)
            stocks.append(
                Stock(name, shape, area, area if table.cost is None else table.cost, table.quantity)
            )
            measured.append(MeasuredStock(stocks[-1].field, shape.sides, unit))
            if table.file and table.quantity is None and "remnant" in f"{name} {table.file}".casefold():
                self.reading.warn(f"sheets.{name} has no quantity, so any number may be used. Is it 1?")
        unpriced = [name for name, table in case.sheets.items() if table.cost is None]
        priced = any(table.cost for table in case.sheets.values())
        if unpriced and priced:
            self.reading.warn(
                f"sheets.{unpriced[0]} has no cost, so it costs its area, but others have prices."
            )
        self.objective_name = "cost"
        self.objective_unit = f"{self.units.length}²" if self.units.length and unpriced and not priced else ""
        return stocks, measured

    @cached_property
    def _proven(self) -> NestBound:
        return nest_bound(self._parts, self._polygons)

    def bound(self) -> float | None:
        return self._proven.value

    def _start_search(self, run: Run) -> Search:
        from .search.methods import start_nesting

        return start_nesting(self._polygons, run, self._proven)

    def assess(self, design: Design, extras: Mapping[str, Any]) -> Assessment:
        polygons = self._polygons
        nest = read_nest(polygons, extras, self.units)
        sheets = placed_sheets(polygons, nest)
        objective = objective_of(polygons, nest, sheets)
        check_stated(design, self.objective_name, objective)
        missing = nest.missing(polygons)
        checks = nest_checks(polygons, nest, sheets, self.units.length)
        return Assessment(
            objective, checks, nest.records(polygons) | {"unplaced": missing}, self._why(missing)
        )

    def _why(self, missing: dict[str, int]) -> tuple[str, ...]:
        misfits = [part for part in self._parts if part.name in missing and part.name in self._proven.misfits]
        where = "is wider than the strip" if self._polygons.is_strip else "fits no sheet"
        reasons = [
            f"{part.field} {where}, inside the margin and at any angle that it may take." for part in misfits
        ]
        hints = [unit_hint(part, self._measured_stock) for part in misfits]
        reasons += [hint for hint in hints if hint and hint not in self.warnings]
        if others := {name: count for name, count in missing.items() if name not in self._proven.misfits}:
            why = "More stock, rotations or time may help"
            if self._proven.value is None and not self._proven.misfits:
                why = f"There is too little stock: {self._proven.reason}"
            reasons.append(f"No place was found for {listed_counts(others)}. {why}.")
        return tuple(reasons)

    def present(self, result: Result, printed: Design) -> Presentation:
        return NestReport(self._parts, self._polygons, result, self.units).presentation(self._proven)

    def _files(self, result: Result) -> dict[str, bytes]:
        return NestReport(self._parts, self._polygons, result, self.units).files()
