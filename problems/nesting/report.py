"""A nest's cut sheets: as a report, and as files for the workshop."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from designopt.inputs.units.dimensions import LENGTH, Units
from designopt.model.presentation import Cell
from designopt.plugin import Column, Presentation, Table
from designopt.report.digits import quantity
from designopt.report.tables.csv_files import csv_bytes
from designopt.running.result import Result

from ..cutting.exports.cut_report import CutReport
from ..cutting.exports.cut_sheet import CutSheet, SheetPart
from ..cutting.exports.files import drawing_files, place_columns, remnant_file
from ..cutting.geometry.curves import Affine, rectangle
from ..cutting.geometry.flattening import is_exact
from ..cutting.geometry.shape import Part, TrueShape
from .model.bounds import NestBound
from .model.nest import UNPLACED, PlacedSheet, listed_counts, placed_sheets, read_nest
from .model.polygons import NestPolygons

MIRROR = Affine(0j, -1, 1j)


class NestReport:
    """A nest that only lacks some parts can still be cut. One that fails any other check cannot."""

    def __init__(self, parts: Sequence[Part], polygons: NestPolygons, result: Result, units: Units) -> None:
        self.parts, self.polygons, self.result, self.units = parts, polygons, result, units
        self.nest = read_nest(polygons, result.extras)
        self.missing = self.nest.missing(polygons)
        self.can_be_cut = all(check.passed or check.name == UNPLACED for check in result.checks)
        self.sheets = [self._cut_sheet(*each) for each in enumerate(placed_sheets(polygons, self.nest))]

    def presentation(self, bound: NestBound) -> Presentation:
        polygons, result = self.polygons, self.result
        shapes = [part.shape for part in self.parts] + [stock.shape for stock in polygons.stocks]
        exact = all(is_exact(contour) for shape in shapes for contour in shape.contours)
        tolerance = None if exact else polygons.tolerance
        report = CutReport(
            self.sheets, self.parts, self.units.length, polygons.margin, polygons.spacing, tolerance
        )
        if polygons.is_strip:
            used = f"a strip {report.length(polygons.stocks[0].shape.sides[1])} wide"
        else:
            used = listed_counts(Counter(sheet.stock for sheet in self.sheets)) or "no sheet"
        wanted = sum(part.quantity for part in self.parts)
        highlights = [("Placed", f"{len(self.nest.parts):,} of {wanted:,} parts, on {used}")]
        highlights += [("NOT PLACED", listed_counts(self.missing))] if self.missing else []
        basis = f"The whole order cannot be nested, because {bound.reason}."
        if bound.value is not None:
            least = quantity(bound.value, result.objective_unit, 6)
            basis = f"No whole nest has a {result.objective_name} below {least}, because {bound.reason}."
        return report.presentation([*highlights, *report.highlights(self.sheets)], basis)

    def files(self) -> dict[str, bytes]:
        files = {".csv": csv_bytes(self._placements())}
        for number, sheet in enumerate(self.sheets, 1):
            title = f"{self.result.title}, sheet {number} of {len(self.sheets)}"
            files |= drawing_files(sheet if self.can_be_cut else sheet.emptied(), title, f"-sheet-{number}")
        return files | (remnant_file(self.sheets[-1]) if self.sheets else {})

    def _placements(self) -> Table:
        unit, nest = self.units.length, self.nest
        columns = [Column("Sheet"), Column("Stock"), Column("No."), Column("Part")]
        columns += [*place_columns(unit), Column("Mirrored")]
        rows: list[tuple[Cell, ...]] = []
        for index, sheet in enumerate(self.sheets if self.can_be_cut else ()):
            for number, row in enumerate(nest.rows_on(index), 1):
                name, mirrored = self.parts[nest.parts[row]].name, "yes" if nest.mirrored[row] else "no"
                rows.append((index + 1, sheet.stock, number, name, *nest.layout[row].tolist(), mirrored))
        return Table("placements", "Placements", columns, rows)

    def _cut_sheet(self, index: int, placed: PlacedSheet) -> CutSheet:
        polygons, stock = self.polygons, self.polygons.stocks[self.nest.stocks[index]]
        if polygons.is_strip:
            region = placed.geometry.region
            stock = replace(stock, shape=TrueShape(rectangle(*region.bounds[2:])), area=region.area)
        own = [(self.parts[part], mirrored) for part, mirrored in placed.present]
        parts = tuple(
            SheetPart(part.name, part.shape.mapped(MIRROR) if mirrored else part.shape, mirrored)
            for part, mirrored in own
        )
        unit = self.units.in_si(LENGTH) if self.units.length else None
        sheet = CutSheet(stock.name, stock.shape, stock.area, parts, placed.layout, placed.kinds, unit)
        if not self.can_be_cut:
            return sheet.with_faults(placed.geometry)
        if self.missing:
            notice = f"INCOMPLETE ORDER: {sum(self.missing.values()):,} of its parts are not placed"
            sheet = replace(sheet, notice=notice)
        if polygons.is_strip or index + 1 < len(self.nest.stocks) or not len(placed.layout):
            return sheet
        return sheet.with_remnant(placed.geometry, [part.shape for part in self.parts])
