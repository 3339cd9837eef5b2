"""Proven lower bounds on the length or the cost, and the parts that can fit nowhere.

Every approximation here errs towards more room or smaller parts.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ...cutting.geometry.convex import greatest_length, least_width
from ...cutting.geometry.flattening import inner_polygon, outer_polygon
from ...cutting.geometry.layouts import turn
from ...cutting.geometry.safe_polygons import OFFSET_DOUBT, flattened, offset
from ...cutting.geometry.shape import Part
from .polygons import NestPolygons, Stock

FINE = 5e-4  # of a shape's size: how closely its curves are followed
ROUNDING = 1e-7  # more than the overlap that counts as touching
MOST_NODES = 10_000


@dataclass(frozen=True)
class NestBound:
    """No nest of the whole order does better than `value`, because `reason`. None where there can be none."""

    value: float | None
    reason: str
    misfits: tuple[str, ...] = ()  # the parts that are proven to fit no stock


def nest_bound(parts: Sequence[Part], polygons: NestPolygons) -> NestBound:
    cores = [flattened(part.shape, inner_polygon, outer_polygon, FINE * part.size) for part in parts]
    stocks = [stock for stock in polygons.stocks if stock.quantity != 0]
    margin, half = polygons.margin, polygons.spacing / 2
    rooms = [
        np.array(stock.shape.sides) * (1 + (not stock.is_straight) * FINE) - 2 * margin for stock in stocks
    ]
    lengths = [
        min((_least_length(part, core, room) for room in rooms), default=math.inf)
        for part, core in zip(parts, cores, strict=True)
    ]
    if misfits := tuple(part.name for part, length in zip(parts, lengths, strict=True) if length == math.inf):
        return NestBound(None, "some parts fit no stock", misfits)
    # Parts widened by half the spacing do not overlap, and lie in the usable stock widened likewise.
    needed = sum(
        part.quantity * offset(core, half * (1 - OFFSET_DOUBT)).area
        for part, core in zip(parts, cores, strict=True)
    )
    allowing = ", allowing for the clearances" * bool(margin or half)
    if polygons.is_strip:
        by_area, longest = needed / (rooms[0][1] + 2 * half) - 2 * half, max(lengths)
        if by_area >= longest:
            return NestBound(
                float(by_area + 2 * margin), f"the parts' area fills that much of the strip{allowing}"
            )
        return NestBound(
            longest + 2 * margin, f"{parts[lengths.index(longest)].name} alone takes that much{allowing}"
        )
    shares = np.array([_usable_area(stock, margin, half) for stock in stocks]) * (1 + ROUNDING) / needed
    most = np.array(
        [
            stock.quantity or math.ceil(1 / share) if share else 0
            for stock, share in zip(stocks, shares, strict=True)
        ]
    )
    if shares @ most < 1:
        return NestBound(
            None,
            f"the parts have {1 / max(shares @ most, 1e-9):.3g} times the area of all the stock{allowing}",
        )
    return NestBound(
        _cheapest(np.array([stock.cost for stock in stocks]), shares, most),
        f"no cheaper choice of sheets has the parts' area{allowing}",
    )


def _least_length(part: Part, core: shapely.Geometry, room: np.ndarray) -> float:
    """The least extent along x of a part that keeps within a box, or infinity where none does."""
    if core.is_empty:
        return 0.0
    room, corners = room + ROUNDING * part.size, shapely.get_coordinates(core.convex_hull)
    if part.rotations is None:
        width, length = least_width(core), greatest_length(core)
        return width if width <= room.min() and length <= np.hypot(*room) else math.inf
    angles = np.array([*part.rotations, *(-angle for angle in part.rotations if part.mirror)])
    sides = np.ptp(turn(corners, angles[:, None]), axis=1)
    return float(sides[(sides <= room).all(axis=1), 0].min(initial=math.inf))


def _usable_area(stock: Stock, margin: float, half: float) -> float:
    region = flattened(stock.shape, outer_polygon, inner_polygon, FINE * math.sqrt(stock.area))
    return float(offset(offset(region, -margin * (1 - OFFSET_DOUBT)), half * (1 + OFFSET_DOUBT)).area)


def _cheapest(costs: np.ndarray, shares: np.ndarray, most: np.ndarray) -> float:
    """The least cost of sheets whose shares of the parts' area come to the whole."""
    if len(costs) == 1 or not costs.any():
        return float(costs[0] * math.ceil(1 / shares.max()))
    from scipy.optimize import LinearConstraint, milp

    cover = LinearConstraint(np.minimum(shares, 1), lb=1)
    limits = {"node_limit": MOST_NODES, "mip_rel_gap": 0}
    found = milp(
        costs / costs.max(),
        integrality=np.ones(len(costs)),
        bounds=(0, most),
        constraints=cover,
        options=limits,
    )
    return float(costs @ found.x.round() if found.success else (found.mip_dual_bound or 0) * costs.max())
