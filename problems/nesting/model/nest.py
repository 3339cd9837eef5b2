"""A nest as arrays, and as the `sheets` and `placements` of a result."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from designopt.errors import InputError
from designopt.inputs.names import Names, fold_keys, shown
from designopt.inputs.units.dimensions import Units
from designopt.model.arrays import Flags, Floats, Ints

from ...cutting.geometry.layouts import PLACE, place_of, read_records
from .polygons import NestPolygons

KEYS = ("part", *PLACE, "mirrored", "sheet")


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
        return {
            part.name: part.quantity - n
            for part, n in zip(polygons.parts, placed, strict=True)
            if n != part.quantity
        }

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
            raise InputError(
                f"there is no sheet {shown(sheet)}", "Give an index into `sheets`, from 0.", "sheet"
            )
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
