"""The packing kind: the most copies of one item in a region."""

import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from designopt.errors import InputError
from designopt.evaluation.ledger import Run
from designopt.inputs.files.writing import write_atomically
from designopt.inputs.names import fold_keys
from designopt.inputs.units.dimensions import LENGTH
from designopt.model.space import Design
from designopt.model.task import Search
from designopt.plugin import Assessment, Presentation
from designopt.report.tables.csv_files import csv_bytes
from designopt.running.result import Result

from ..cutting.drawings.plausibility import MeasuredStock, unit_hint, warn_on_scale
from ..cutting.drawings.shape_tables import marks_by_part, part_table, shape_of, source_of, stand_alone
from ..cutting.exports.cut_sheet import CutSheet, SheetPart
from ..cutting.exports.files import drawing_files, remnant_file
from ..cutting.geometry.layouts import check_stated, from_placements, to_placements
from ..cutting.geometry.shape import Part
from ..cutting.geometry.validity import LayoutChecks, nothing_placed
from ..cutting.task import CuttingKind
from .model.bounds import CountBound, upper_bound
from .model.model import PackingCase, PackingModel
from .report import placements_table, present_packing

ENDINGS = (".dxf", ".svg", ".csv")


class Packing(CuttingKind[PackingCase]):
    """The most copies of one item in a region, from the tables of a packing case.

    A shapely polygon may stand for any outline, or for a whole region or item.

    Args:
        region: The stock or floor: one of `outline`, `rectangle`, `diameter` and `file`, with any `holes`,
            `margin`, `spacing` and `curve_tolerance`.
        items: One table, under the item's name: its shape as for the region, its `rotations` in degrees
            (or "free"), and the `quantity` at which to stop.
        marks: Paths and texts that travel with the item, listed under its name.
        units: The unit of `length` in which bare numbers are read.
        title: The heading of the report.
        solver: The method and the limits of the search, as in a case file.
        report: What the report's title block says, as in a case file.

    Raises:
        InputError: A table, or a drawing that it names, is unusable. It names the field and the remedy.

    Example:
        >>> import designopt
        >>> from designopt.problems.packing import Packing
        >>> plate = Packing(
        ...     units={"length": "mm"},
        ...     region={"rectangle": [1000, 600]},
        ...     items={"cleat": {"rectangle": [250, 200]}},
        ... )
        >>> designopt.solve(plate, seed=1).design
        {'count': 12}
    """

    kind, schema = "packing", PackingCase
    objective_name = "count"
    maximize = True

    def build(self, case: PackingCase) -> None:
        self._refuse_start(case.start)
        table = case.region
        ((name, item),) = case.items.items()
        region, region_unit = shape_of(table, self.reading, "region")
        marks = marks_by_part(case.marks, [name]).get(name, ())
        shape, unit = shape_of(item, self.reading, f"items.{name}", marks)
        rotations = None if item.rotations is None else tuple(item.rotations)
        quantity, sources = item.quantity or 0, (source_of(item),)
        part = Part(name, shape, quantity, rotations, sources=sources, declared_unit=unit, table="items")
        self.model = PackingModel(region, part, table.margin, table.spacing, table.curve_tolerance)
        self.geometry = self.model.safe
        self._measured_stock = [MeasuredStock("region", region.sides, region_unit)]
        clearances = {"region.spacing": table.spacing, "region.margin": table.margin}
        warn_on_scale(self.reading, [part], self._measured_stock, clearances)
        kept = table.model_dump(include={"margin", "spacing", "curve_tolerance"} & table.model_fields_set)
        tables = {
            "region": stand_alone(region, source_of(table)) | kept,
            "items": {name: part_table(part)},
        }
        self._restate_case(tables, [part], [source_of(table)])

    @cached_property
    def _proven(self) -> CountBound:
        bound = upper_bound(self.model.lenient)
        hint = "" if bound.count else unit_hint(self.model.part, self._measured_stock)
        return CountBound(bound.count, f"{bound.reason}. {hint}".rstrip(". "))

    def bound(self) -> float:
        return self._proven.count

    def _start_search(self, run: Run) -> Search:
        from .search.methods import start_search

        return start_search(self.geometry, run, self._proven)

    def assess(self, design: Design, extras: Mapping[str, Any]) -> Assessment:
        given = fold_keys(extras)
        if "placements" not in given:
            remedy = "Give a result, or a [[placements]] table with x, y and angle for each item."
            raise InputError("the design has no placements", remedy, "placements")
        layout, kinds = from_placements(self.geometry, given["placements"], self.units)
        check_stated(design, "count", len(layout))
        recorded = {"placements": to_placements(self.geometry, layout, kinds)}
        if not len(layout):
            return Assessment(0, (nothing_placed(self._why_none()),), recorded)
        return Assessment(
            len(layout), LayoutChecks(self.geometry, layout, kinds, self.units.length).checks(), recorded
        )

    def _why_none(self) -> str:
        if not self._proven.count:
            return self._proven.reason
        return "no place was found for it, though none is proven impossible"

    def present(self, result: Result, printed: Design) -> Presentation:
        sheet, unit = self._sheet(result), self.units.length
        return present_packing(self.model, sheet, result, unit, self._proven.reason, self._why_none())

    def _files(self, result: Result) -> dict[str, bytes]:
        sheet = self._sheet(result) if result.feasible else self._sheet(result).emptied()
        placements = placements_table(
            result.extras["placements"] if result.feasible else [], self.units.length
        )
        return drawing_files(sheet, result.title) | {".csv": csv_bytes(placements)} | remnant_file(sheet)

    def _sheet(self, result: Result) -> CutSheet:
        model, geometry, part = self.model, self.geometry, self.model.part
        layout, kinds = from_placements(geometry, result.extras.get("placements", []))
        unit = self.units.in_si(LENGTH) if self.units.length else None
        parts = (SheetPart(part.name, part.shape),)
        sheet = CutSheet("region", model.region, model.true_region.area, parts, layout, kinds, unit)
        if not result.feasible:
            return sheet.with_faults(geometry)
        return sheet.with_remnant(geometry, [part.shape]) if part.quantity else sheet


def export(result: Result, path: str | os.PathLike[str]) -> None:
    """Write a packing's layout as DXF, SVG or CSV, by the ending of `path`.

    Args:
        result: The result of solving or checking a packing. One that is not feasible is written with no
            items, so that none is cut.
        path: The file to write, ending in .dxf, .svg or .csv. One that exists is replaced.

    Raises:
        InputError: The result is not that of a packing, or the ending is not known.

    Example:
        >>> import pathlib, tempfile, designopt
        >>> from designopt.problems.packing import Packing, export
        >>> plate = Packing(
        ...     units={"length": "mm"},
        ...     region={"rectangle": [500, 200]},
        ...     items={"cleat": {"rectangle": [250, 200]}},
        ... )
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "layout.csv")
        ...     export(designopt.solve(plate, seed=1), path)
        ...     len(path.read_text(encoding="utf-8-sig").splitlines())
        3
    """
    file, task = Path(path), result.task
    if not isinstance(task, Packing):
        raise InputError("this is not the result of a packing", "Give one that is.", "result")
    if file.suffix.casefold() not in ENDINGS:
        remedy = f"End it in one of: {', '.join(ENDINGS)}."
        raise InputError("its ending is not known", remedy, file=str(file))
    write_atomically(file, task._files(result)[file.suffix.casefold()])
