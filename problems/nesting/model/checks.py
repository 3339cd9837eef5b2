"""The verdict on a nest, by shapely and apart from any search."""

from collections import Counter
from dataclasses import replace

import numpy as np
import shapely

from designopt.model.checks import Check

from ...cutting.geometry.checks import LayoutChecks
from ...cutting.geometry.layouts import Geometries, Geometry, Item, place_shapes
from ...cutting.geometry.validity import Inspector
from .nest import Nest
from .polygons import NestPolygons

UNPLACED = "parts not placed"
MOST_NAMED = 8


class PlacedSheet:
    """One sheet of a nest, as a packing of several items. A strip ends at the length that is used."""

    def __init__(self, polygons: NestPolygons, nest: Nest, sheet: int) -> None:
        self.present, self.kinds = nest.kinds_on(sheet)
        self.layout = nest.layout[nest.rows_on(sheet)]
        items = tuple(_item(polygons, part, mirrored) for part, mirrored in self.present)
        self.shapes: Geometries = place_shapes([item.outline for item in items], self.layout, self.kinds)
        self.end = float(shapely.bounds(self.shapes)[:, 2].max(initial=0.0)) + polygons.margin
        region = polygons.regions[nest.stocks[sheet]]
        if polygons.is_strip:
            region = shapely.box(0, 0, self.end or region.bounds[3], region.bounds[3])
        self.geometry = Geometry(region, items, polygons.margin, polygons.spacing)

    def offenders(self) -> list[int]:
        if not len(self.layout):
            return []
        return [int(row) for row in Inspector(self.geometry).faults(self.layout, self.kinds).offenders]


def placed_sheets(polygons: NestPolygons, nest: Nest) -> list[PlacedSheet]:
    return [PlacedSheet(polygons, nest, sheet) for sheet in range(len(nest.stocks))]


def objective_of(polygons: NestPolygons, nest: Nest, sheets: list[PlacedSheet]) -> float:
    if polygons.is_strip:
        return sheets[0].end if sheets else 0.0
    return float(sum(polygons.stocks[stock].cost for stock in nest.stocks))


def nest_checks(
    polygons: NestPolygons, nest: Nest, sheets: list[PlacedSheet], unit: str
) -> tuple[Check, ...]:
    """That all is placed as it may be, and then each check of the geometry on the sheet where it is worst."""
    worst: dict[str, Check] = {}
    for number, sheet in enumerate(sheets, 1):
        for check in (
            LayoutChecks(sheet.geometry, sheet.layout, sheet.kinds, unit, "part").checks()
            if len(sheet.layout)
            else ()
        ):
            if check.name not in worst or check.utilisation > worst[check.name].utilisation:
                where = f"sheet {number}, " * (len(sheets) > 1 and check.place != "every part")
                worst[check.name] = replace(check, place=where + check.place)
    shortfall, stocks = nest.shortfall(polygons), polygons.stocks
    may_not = np.array([not part.mirror for part in polygons.parts])[nest.parts] & nest.mirrored
    overdrawn = {
        stocks[k].name: n - most
        for k, n in Counter(nest.stocks).items()
        if (most := stocks[k].quantity) is not None
    }
    others = [
        _none_of("parts beyond the order", {name: -short for name, short in shortfall.items()}),
        _none_of(
            "mirrored without leave", Counter(polygons.parts[part].name for part in nest.parts[may_not])
        ),
        _none_of("sheets beyond the stock", overdrawn),
    ]
    return _none_of(UNPLACED, shortfall), *(check for check in others if not check.passed), *worst.values()


def listed_counts(counts: dict[str, int]) -> str:
    named = [f"{count:,} of {name}" for name, count in counts.items()]
    return ", ".join(named[:MOST_NAMED]) + (
        f" and {len(named) - MOST_NAMED} more" if len(named) > MOST_NAMED else ""
    )


def _none_of(name: str, counts: dict[str, int]) -> Check:
    """A count that must be nil. Any at all fails it."""
    counts = {key: count for key, count in counts.items() if count > 0}
    total = sum(counts.values())
    working = (f"{name.capitalize()}: {listed_counts(counts) or 'none'}.",)
    return Check(name, total, 0, 1.0 + total if total else 0.0, place=listed_counts(counts), working=working)


def _item(polygons: NestPolygons, index: int, mirrored: bool) -> Item:
    part = polygons.parts[index]
    outline = (
        shapely.reverse(shapely.transform(part.outline, lambda points: points * (-1, 1)))
        if mirrored
        else part.outline
    )
    return Item(part.name, outline, part.rotations)
