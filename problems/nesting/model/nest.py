"""A nest: as arrays, as the `sheets` and `placements` of a result, and as shapely judges it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from designopt.errors import InputError
from designopt.inputs.names import Names, fold_keys, shown
from designopt.inputs.units.dimensions import Units
from designopt.model.arrays import Flags, Floats, Ints
from designopt.plugin import Check
from designopt.report.text import first_few

from ...cutting.geometry.layouts import (
    PLACE,
    Geometries,
    Geometry,
    Item,
    place_of,
    place_shapes,
    read_records,
)
from ...cutting.geometry.validity import Inspector, LayoutChecks
from .polygons import NestPolygons

KEYS = ("part", *PLACE, "mirrored", "sheet")

UNPLACED = "parts not placed"
MOST_NAMED = 8


@dataclass(frozen=True)
class Nest:
    """The stock of each sheet; and for each placement its x, y and angle, its part, and so on."""

    stocks: tuple[int, ...]
    layout: Floats
    parts: Ints
    mirrored: Flags
    sheets: Ints

    def rows_on(self, sheet: int) -> Ints:
        return np.flatnonzero(self.sheets == sheet)

    def kinds_on(self, sheet: int) -> tuple[list[tuple[int, bool]], Ints]:
        """Each part on a sheet with whether it is mirrored, and the index among those of each placement."""
        rows = self.rows_on(sheet)
        codes, kinds = np.unique(2 * self.parts[rows] + self.mirrored[rows], return_inverse=True)
        return [(code // 2, bool(code % 2)) for code in codes.tolist()], kinds

    def shortfall(self, polygons: NestPolygons) -> dict[str, int]:
        """How many of each part are missing, or too many where that is negative."""
        placed = np.bincount(self.parts, minlength=len(polygons.parts)).tolist()
        return {part.name: part.quantity - n for part, n in zip(polygons.parts, placed, strict=True)}

    def missing(self, polygons: NestPolygons) -> dict[str, int]:
        return {name: count for name, count in self.shortfall(polygons).items() if count > 0}

    def records(self, polygons: NestPolygons) -> dict[str, Any]:
        columns = (
            self.parts.tolist(),
            (self.layout + 0.0).tolist(),
            self.mirrored.tolist(),
            self.sheets.tolist(),
        )
        return {
            "sheets": [{"stock": polygons.stocks[stock].name} for stock in self.stocks],
            "placements": [
                dict(zip(KEYS, (polygons.parts[part].name, *place, mirrored, sheet), strict=True))
                for part, place, mirrored, sheet in zip(*columns, strict=True)
            ],
        }


def read_nest(polygons: NestPolygons, extras: Mapping[str, Any], units: Units | None = None) -> Nest:
    """From `sheets` and `placements`, which a user may have written. With one stock, `sheets` is optional."""
    given = fold_keys(extras)
    if "placements" not in given:
        remedy = "Give a result, or a [[placements]] table with part, x, y, angle and sheet for each."
        raise InputError("the design has no placements", remedy, "placements")
    parts = Names("part", (part.name for part in polygons.parts))
    stock_names = Names("stock", (stock.name for stock in polygons.stocks))
    listed = "sheets" in given or len(stock_names) > 1
    stocks = read_records(
        given.get("sheets", []), "sheets", ["stock"], lambda sheet: _named(sheet, "stock", stock_names)
    )
    most = (
        1 if polygons.is_strip else len(stocks) if listed else sum(part.quantity for part in polygons.parts)
    )

    def row(entry: Mapping[str, Any]) -> list[float]:
        sheet, mirrored = entry.get("sheet", 0), entry.get("mirrored", False)
        if isinstance(sheet, bool) or sheet not in range(most):
            remedy = "Give an index into `sheets`, from 0."
            raise InputError(f"there is no sheet {shown(sheet)}", remedy, "sheet")
        if not isinstance(mirrored, bool | np.bool_):
            raise InputError(f"{shown(mirrored)} is not true or false", "Give true or false.", "mirrored")
        return [*place_of(entry, units), _named(entry, "part", parts), float(mirrored), sheet]

    table = np.array(read_records(given["placements"], "placements", KEYS, row), dtype=float).reshape(-1, 6)
    own, mirrored, sheets = table[:, 3:].astype(np.intp).T
    if polygons.is_strip or not listed:
        stocks = [0] * int(sheets.max(initial=-1) + 1)
    return Nest(tuple(stocks), table[:, :3], own, mirrored > 0, sheets)


def _named(entry: Mapping[str, Any], key: str, names: Names) -> int:
    if key not in entry and len(names) > 1:
        raise InputError("this is missing", "Add it.", key)
    return names.index(str(entry.get(key, names[0])).strip(), key)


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
        if not len(sheet.layout):
            continue
        for check in LayoutChecks(sheet.geometry, sheet.layout, sheet.kinds, unit, "part").checks():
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
    return first_few([f"{count:,} of {name}" for name, count in counts.items()], MOST_NAMED)


def _none_of(name: str, counts: dict[str, int]) -> Check:
    """A count that must be nil. Any at all fails it."""
    counts = {key: count for key, count in counts.items() if count > 0}
    total = sum(counts.values())
    working = (f"{name.capitalize()}: {listed_counts(counts) or 'none'}.",)
    return Check(name, total, 0, 1.0 + total if total else 0.0, place=listed_counts(counts), working=working)


def _item(polygons: NestPolygons, index: int, mirrored: bool) -> Item:
    part = polygons.parts[index]
    outline = part.outline
    if mirrored:
        outline = shapely.reverse(shapely.transform(outline, lambda points: points * (-1, 1)))
    return Item(part.name, outline, part.rotations)
