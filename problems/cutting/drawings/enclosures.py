"""Which contours lie inside which."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from designopt.errors import InputError

from ..geometry.curves import Contour
from ..geometry.shape import FINE, MOST_CONTOURS, extent, format_point, sound_polygon

DEEPEST = 10


@dataclass(frozen=True)
class Enclosure:
    """A contour, and those directly inside it, largest first."""

    contour: Contour
    polygon: shapely.Polygon
    inside: tuple["Enclosure", ...]

    def family(self) -> list["Enclosure"]:
        """Itself, and all that it holds at any depth."""
        return [self, *(member for child in self.inside for member in child.family())]


def enclosures(contours: Sequence[Contour]) -> tuple[Enclosure, ...]:
    """The outermost contours, largest first. One drawn twice counts once; two that cross are refused."""
    distinct = list(dict.fromkeys(contours))
    if len(distinct) > MOST_CONTOURS:
        raise InputError(f"has more than {MOST_CONTOURS:,} closed outlines", "Export the part alone.")
    traced = [Enclosure(contour, sound_polygon(contour), ()) for contour in distinct]
    return _outermost(sorted(traced, key=lambda one: -one.polygon.area), 0)


def _outermost(pool: list[Enclosure], depth: int) -> tuple[Enclosure, ...]:
    if pool and depth > DEEPEST:
        raise InputError(
            f"outlines lie more than {DEEPEST} deep at {format_point(pool[0].contour[0].start)}",
            "Export the part alone.",
        )
    tree = shapely.STRtree([one.polygon for one in pool])
    free = np.ones(len(pool), dtype=bool)
    found = []
    for index, outer in enumerate(pool):
        if free[index]:
            free[index] = False
            near = [k for k in np.sort(tree.query(outer.polygon, "intersects")) if free[k]]
            held = [k for k in near if _holds(outer, pool[k])]
            free[held] = False
            inside = [pool[k] for k in held if outer.polygon.area - pool[k].polygon.area > _slack(outer)]
            found.append(Enclosure(outer.contour, outer.polygon, _outermost(inside, depth + 1)))
    return tuple(found)


def _slack(one: Enclosure) -> float:
    """The area by which two tracings of the same contour may differ."""
    return float(2 * FINE * extent(one.contour) * one.polygon.length)


def _holds(outer: Enclosure, inner: Enclosure) -> bool:
    shapely.prepare(outer.polygon)
    if outer.polygon.covers(inner.polygon):
        return True
    shared = (outer.polygon & inner.polygon).area
    if min(shared, inner.polygon.area - shared) > _slack(inner):
        at = shapely.get_coordinates(outer.polygon.exterior & inner.polygon.exterior)[0]
        raise InputError(
            f"two outlines cross at {format_point(complex(*at))}",
            "Join them into one, or name the right layer with `layer`.",
        )
    return bool(shared > inner.polygon.area / 2)
