"""Fewer corners for the search, always on the safe side: an item only grows, a region only shrinks.

Lengths are in item sizes, so an area is a share of the item's.
"""

import numpy as np
import shapely

from designopt.model.arrays import Floats

from ...plane import cross
from .convex import polygons, rings, sides

ITEM_CORNERS = 16  # an outline with no more than this is left alone
MOST_ITEM_CORNERS = 64
ITEM_LOSS = 1.5e-3  # the area that removing one hollow corner may cost
REGION_CORNERS = 24
MOST_REGION_CORNERS = 600
REGION_LOSS = 2e-3
NO_LOSS = 1e-13
# A hollow corner costs the search a convex piece, and a convex one little, so those are kept the longer.
CONVEX_WORTH = 15


def coarse_item(item: shapely.Polygon) -> shapely.Polygon:
    for outline in (item, item.convex_hull):
        coarse = shapely.Polygon(grown_ring(rings(outline)[0], ITEM_CORNERS, MOST_ITEM_CORNERS, ITEM_LOSS))
        if coarse.is_valid:
            return coarse
    return item.convex_hull


def coarse_region(region: shapely.Polygon) -> shapely.Geometry:
    loops = rings(region)
    total = sum(map(len, loops))
    # Reversed, a ring has what is forbidden on its left.
    outline, *holes = (
        grown_ring(loop[::-1], REGION_CORNERS, max(8, MOST_REGION_CORNERS * len(loop) // total), REGION_LOSS)
        for loop in loops
    )
    coarse = shapely.Polygon(outline, holes)
    if coarse.is_valid:
        return coarse
    mended = shapely.make_valid(coarse, method="structure")
    return shapely.MultiPolygon(polygons(mended & region)) or region


def grown_ring(ring: Floats, enough: int, most: int, loss: float) -> Floats:
    """Remove corners, the cheapest first, only ever adding to the area on the ring's left."""
    while len(ring) > 4:
        costs, meetings = _removals(ring)
        allowed = np.inf if len(ring) > most else loss if len(ring) > enough else NO_LOSS
        quota = max(1, (len(ring) - enough) // 8)
        chosen: set[int] = set()
        for corner in np.argsort(costs, kind="stable")[:quota].tolist():
            if costs[corner] < allowed and chosen.isdisjoint((corner + k) % len(ring) for k in range(-2, 3)):
                chosen.add(corner)
        if not chosen:
            break
        corners = np.array(sorted(chosen))
        ring = ring.copy()
        ring[(corners + 1) % len(ring)] = meetings[corners]
        ring = np.delete(ring, corners, axis=0)
    return ring


def _removals(ring: Floats) -> tuple[Floats, Floats]:
    """What removing each corner costs, by the area that it adds, and where the next corner then lies.

    A hollow corner is bridged. Two convex corners in a row become one, where the outer edges meet.
    """
    edge = sides(ring)
    before, after = np.roll(edge, 1, axis=0), np.roll(edge, -1, axis=0)
    turn, next_turn, both = cross(before, edge), cross(edge, after), cross(before, after)
    hollow = turn <= NO_LOSS
    meets = ~hollow & (next_turn > 0) & (both > 0) & ((before * after).sum(axis=1) > -0.5 * both)
    reach = next_turn / np.where(meets, both, 1.0)
    # An edge along an axis is what a row of items rests on.
    worth = np.where(np.abs(edge).min(axis=1) < NO_LOSS**0.5, CONVEX_WORTH**2, CONVEX_WORTH)
    costs = np.where(hollow, np.abs(turn), np.where(meets, worth * reach * turn, np.inf)) / 2
    return costs, np.where(meets[:, None], ring + reach[:, None] * before, np.roll(ring, -1, axis=0))
