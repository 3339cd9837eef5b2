"""A packing's report: a cut sheet."""

from dataclasses import replace
from typing import Any

from designopt.plugin import Column, Presentation, Table
from designopt.running.result import Result

from ..cutting.exports.cut_report import CutReport, MaterialUse
from ..cutting.exports.cut_sheet import CutSheet
from ..cutting.exports.files import place_columns
from ..cutting.geometry.layouts import to_placements
from ..cutting.geometry.validity import Inspector
from .model.model import PackingModel

CARGO = "For cargo: weight, stability, deck strength, lashing and access."


def present_packing(
    model: PackingModel, sheet: CutSheet, result: Result, unit: str, bound: str, why_none: str
) -> Presentation:
    part, count = model.part, len(sheet.layout)
    tolerance = None if model.exact else model.tolerance
    report = CutReport([sheet], [part], unit, model.margin, model.spacing, tolerance)
    highlights = report.highlights([sheet]) if count else [("Why none is placed", why_none)]
    if count and part.quantity:
        short = f": {part.quantity - count:,} SHORT" if count < part.quantity else ""
        highlights.append(("Quantity", f"{count:,} placed, of {part.quantity:,} wanted{short}"))
    tables, printed = [_shapes_table(model, result, unit, report.area_unit)], sheet.layout
    if result.feasible:
        tables.append(_material_table(sheet, report.area_unit))
        printed = Inspector(model.safe).in_few_digits(sheet.layout, sheet.kinds)
    most = f"No layout holds more than {result.bound:,.0f}, because {bound}."
    common = report.presentation(highlights, most, tables)
    placements = placements_table(to_placements(model.safe, printed, sheet.kinds), unit)
    return replace(common, model=[*common.model, placements], not_checked=[*common.not_checked, CARGO])


def placements_table(placements: list[dict[str, Any]], unit: str) -> Table:
    columns = [Column("No."), Column("Item"), *place_columns(unit)]
    rows = [(n, one["item"], one["x"], one["y"], one["angle"]) for n, one in enumerate(placements, 1)]
    return Table("placements", "Placements, checked as printed", columns, rows)


def _shapes_table(model: PackingModel, result: Result, unit: str, area_unit: str) -> Table:
    columns = [Column("Shape"), Column("From"), Column("Width", unit), Column("Height", unit)]
    columns += [Column("Holes"), Column("Net area", area_unit)]
    part, region = model.part, model.region
    shapes = [
        ("region", result.case["region"].get("source"), region, model.true_region.area),
        (part.name, part.source, part.shape, part.shape.net_area),
    ]
    rows = [
        (name, source or "the case", *shape.sides, len(shape.holes), area)
        for name, source, shape, area in shapes
    ]
    return Table("shapes", "The region and the item, as they were read", columns, rows, in_pdf=False)


def _material_table(sheet: CutSheet, area_unit: str) -> Table:
    whole, net = sheet.area, MaterialUse.of([sheet]).parts
    gross = sum(shape.gross_area for shape in sheet.shapes)
    # Exact fits leave a remainder of rounding alone.
    areas = [("Items", net), ("Holes in items", gross - net), ("Left over", max(whole - gross, 0.0))]
    areas = [(name, area) for name, area in areas if area > 1e-9 * whole] + [("Region", whole)]
    columns = [Column("Use"), Column("Area", area_unit), Column("Share", "%")]
    rows = [(name, area, round(100 * area / whole, 2)) for name, area in areas]
    return Table("material", "Material use", columns, rows, in_pdf=False)
