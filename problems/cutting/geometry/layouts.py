"""A packing as the search sees it: plain polygons, and layouts as arrays.

A layout has a row of x, y and angle for each item: turn the item's outline anticlockwise by the angle, in
degrees, about (0, 0), then move it by (x, y). Where there are several kinds of item, `kinds` gives the
index of each row's kind; without it every row is of the first.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import shapely
from numpy.typing import NDArray

from designopt.errors import InputError, errors_within, suggestion
from designopt.inputs.names import Names, fold, fold_keys, shown
from designopt.inputs.quantities import measure
from designopt.inputs.units.dimensions import ANGLE, LENGTH, Units
from designopt.model.arrays import Floats, Ints
from designopt.model.space import Design

MOST_ITEMS = 20_000
LARGEST_COORDINATE = 1e12
PLACE = {"x": LENGTH, "y": LENGTH, "angle": ANGLE}

Row = TypeVar("Row")
Geometries = NDArray[np.object_]


@dataclass(frozen=True)
class Item:
    """`outline` is anticlockwise and covers the true part. It keeps only holes that others may lie in."""

    name: str
    outline: shapely.Polygon
    rotations: tuple[float, ...] | None = (0.0,)  # degrees; None allows any angle
    quantity: int | None = None  # stop at this many

    @property
    def size(self) -> float:
        """The length to which tolerances are relative."""
        return math.sqrt(self.outline.area)


@dataclass(frozen=True)
class Geometry:
    """`region` lies within the true region. Its outline is anticlockwise, and its holes are clockwise."""

    region: shapely.Polygon
    items: tuple[Item, ...]
    margin: float = 0.0  # from an item to every edge, those of holes too
    spacing: float = 0.0  # between items


def turn(points: Floats, degrees: Floats) -> Floats:
    """Turn points of shape (..., xy) about (0, 0). Quarter turns are exact."""
    quarters = np.round(degrees / 90)
    rest = np.radians(degrees - 90 * quarters)
    factor = np.exp(1j * rest) * np.array([1, 1j, -1, -1j])[(quarters % 4).astype(int)]
    turned = (points[..., 0] + 1j * points[..., 1]) * factor
    return np.stack([turned.real, turned.imag], axis=-1)


def place_shapes(shapes: Sequence[shapely.Geometry], layout: Floats, kinds: Ints | None = None) -> Geometries:
    """A copy of the shape of its kind at each row of a layout."""
    copies = np.array(shapes, dtype=object)[row_kinds(layout, kinds)]
    points, rows = shapely.get_coordinates(copies, return_index=True)
    placed: Geometries = shapely.set_coordinates(copies, turn(points, layout[rows, 2]) + layout[rows, :2])
    return placed


def shifted(shape: shapely.Geometry, by: Floats) -> shapely.Geometry:
    return shapely.transform(shape, lambda points: points + by)


def row_kinds(layout: Floats, kinds: Ints | None) -> Ints:
    return np.zeros(len(layout), dtype=np.intp) if kinds is None else kinds


def to_placements(geometry: Geometry, layout: Floats, kinds: Ints | None = None) -> list[dict[str, Any]]:
    """A layout as the `placements` of a result."""
    return [
        {"item": geometry.items[kind].name, "x": x + 0.0, "y": y + 0.0, "angle": angle + 0.0}
        for kind, (x, y, angle) in zip(row_kinds(layout, kinds), layout.tolist(), strict=True)
    ]


def from_placements(
    geometry: Geometry, placements: object, units: Units | None = None
) -> tuple[Floats, Ints]:
    """The layout and its kinds from `placements`, which a user may have written."""
    names = Names("item", (item.name for item in geometry.items))

    def row(given: Mapping[str, Any]) -> list[float]:
        return [*place_of(given, units), names.index(str(given.get("item", names[0])).strip(), "item")]

    table = np.array(read_records(placements, "placements", ("item", *PLACE), row), dtype=float).reshape(
        -1, 4
    )
    return table[:, :3], table[:, 3].astype(np.intp)


def read_records(
    records: object, field: str, keys: Sequence[str], read: Callable[[Mapping[str, Any]], Row]
) -> list[Row]:
    """Each of a list of tables with these keys, and any refusal with its place."""
    if not isinstance(records, list | tuple):
        raise InputError("is not a list", f"List the {', '.join(keys)} of each.", field)
    if len(records) > MOST_ITEMS:
        raise InputError(f"has {len(records):,} entries", f"Give at most {MOST_ITEMS:,}.", field)
    rows = []
    for number, entry in enumerate(records, 1):
        try:
            if not isinstance(entry, Mapping):
                raise InputError("is not a table", f"Write {{ {keys[0]} = ... }}.")
            given = fold_keys({str(key): entry[key] for key in entry})
            if unknown := sorted(given.keys() - set(keys)):
                raise InputError("this key is not known", suggestion(unknown[0], keys), unknown[0])
            rows.append(read(given))
        except InputError as error:
            raise InputError(
                error.fault, error.remedy, f"{field}[{number}].{error.field}".rstrip(".")
            ) from None
    return rows


def place_of(given: Mapping[str, Any], units: Units | None) -> list[float]:
    return [_number({"angle": 0, **given}, key, units or Units()) for key in PLACE]


def check_stated(design: Design, objective: str, value: float) -> None:
    """A design may state its objective, but nothing else: its placements say all."""
    for name, stated in design.items():
        if fold(name) != objective:
            raise InputError("a layout has no such entry", "Give only the placements.", name)
        if objective == "count" and stated != value:
            fault = f"it is {shown(stated)}, but there are {value:,} placements"
            raise InputError(fault, "Correct it, or remove it.", name)


def _number(given: Mapping[str, Any], key: str, units: Units) -> float:
    if key not in given:
        raise InputError("this is missing", "Add it.", key)
    value = given[key].item() if isinstance(given[key], np.generic) else given[key]
    with errors_within(field=key):
        number = measure(value, PLACE[key], units)
    if abs(number) > 4 * LARGEST_COORDINATE:  # the item and the region may each lie far from the origin
        raise InputError(f"{number:g} is too large", "Check it.", key)
    return number
