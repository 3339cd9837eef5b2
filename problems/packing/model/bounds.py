"""Proven upper bounds on the count, each with its reason.

Every approximation here errs towards more room or a smaller item, so that a bound can only be too high.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import shapely

from designopt.model.arrays import Floats

from ...cutting.geometry.convex import greatest_length, hull, least_width, polygons, rings, rotated, sides
from ...cutting.geometry.layouts import Geometry, Item, shifted, turn
from ...cutting.geometry.safe_polygons import OFFSET_DOUBT, offset
from .scaled import NoFit, ScaledPacking

SHRINK = 1e-7  # of the item's size: more than the overlap that counts as touching
MOST_SUMS = 600
MOST_PROOF_WORK = 20_000  # angles times obstacles times pieces of the item


@dataclass(frozen=True)
class CountBound:
    """No valid layout has more than `count` items, because `reason`."""

    count: int
    reason: str


def upper_bound(geometry: Geometry) -> CountBound:
    """The least of the bounds that apply. It takes no notice of `quantity`."""
    (item,) = geometry.items
    region = shifted(geometry.region, -np.array(geometry.region.bounds[:2]))
    geometry = replace(geometry, region=region)
    usable = polygons(offset(region, -geometry.margin * (1 - OFFSET_DOUBT)))
    if not usable:
        return CountBound(0, "the margin leaves no room in the region")
    if misfit := _misfit(geometry, item, usable):
        return CountBound(0, misfit)
    bounds = [_area_bound(geometry, item, usable), *_square_cornered_bounds(geometry, item)]
    return min(bounds, key=lambda bound: bound.count)


def _area_bound(geometry: Geometry, item: Item, usable: list[shapely.Polygon]) -> CountBound:
    """Items widened by half the spacing do not overlap, and lie in the usable area widened likewise."""
    half = geometry.spacing / 2
    each = offset(item.outline, half * (1 - OFFSET_DOUBT)).area - SHRINK * item.size * item.outline.length
    rooms = [offset(part, half * (1 + OFFSET_DOUBT)).area for part in usable]
    allowing = " and ".join(name for name in ("margin", "spacing") if getattr(geometry, name))
    reason = f"the region has {sum(rooms) / each:.2f} times the area of the item"
    return CountBound(
        sum(int(room / each) for room in rooms), reason + (allowing and f", allowing for the {allowing}")
    )


def _misfit(geometry: Geometry, item: Item, usable: list[shapely.Polygon]) -> str | None:
    """Why not even one item fits, where that can be shown."""
    within = "the region inside its margin" if geometry.margin else "the region"
    slack = SHRINK * item.size
    if item.outline.area - slack * item.outline.length > max(part.area for part in usable):
        return f"the item has more area than {within}"
    for measure, word in ((least_width, "wider"), (greatest_length, "longer")):
        if measure(item.outline) - slack > measure(geometry.region) - 2 * geometry.margin:
            return f"the item is {word} than {within}, however it is turned"
    if item.rotations is not None:
        if all(_fits_at_no_angle(Geometry(part, (item,))) for part in usable):
            return f"the item fits nowhere in {within} at any of its listed angles"
    elif _inner_radius(item.outline, item.size) > _inner_radius(geometry.region, item.size) + (
        0.02 * item.size - geometry.margin
    ):
        return f"the item is thicker than any part of {within}"
    return None


def _inner_radius(shape: shapely.Polygon, size: float) -> float:
    """The radius of the largest circle inside, too small by a hundredth of `size` at most."""
    if shape.area > 100 * size**2:
        return math.inf  # slow to find, and all but sure to prove nothing
    return float(shapely.maximum_inscribed_circle(shape, 0.01 * size).length)


def _fits_at_no_angle(geometry: Geometry) -> bool:
    """Whether the inner-fit polygon is empty at every listed angle. Curved outlines are left unproven."""
    if geometry.region.area > 100 * geometry.items[0].outline.area and len(rings(geometry.region)) > 1:
        return False
    scaled = ScaledPacking(geometry)
    if scaled.lost_area > SHRINK**2 * 100:
        return False
    angles = np.radians(geometry.items[0].rotations or ()).tolist()
    nofit = NoFit(scaled, slack=10 * SHRINK)
    affordable = len(angles) * len(scaled.obstacles) * len(scaled.pieces) <= MOST_PROOF_WORK
    return affordable and all(nofit.room(angle).is_empty for angle in angles)


def _square_cornered_bounds(geometry: Geometry, item: Item) -> Iterator[CountBound]:
    """Bounds for an item whose edges, at every listed angle, all lie along the same two axes."""
    if item.rotations is None or len(item.rotations) > 8:
        return
    ring = rings(item.outline)[0]
    poses = [turn(ring - ring[0], np.array(angle)) for angle in item.rotations]
    tilt = math.atan2(*sides(poses[0])[0, ::-1]) % (math.pi / 2)
    poses = [rotated(pose, -tilt) for pose in poses]
    slack = SHRINK * item.size
    if any(np.abs(sides(pose)).min(axis=1).max() > slack / 100 for pose in poses):
        return
    region = shapely.transform(geometry.region, lambda points: rotated(points, -tilt))
    low = np.array(region.bounds[:2]) + geometry.margin
    extent = np.array(region.bounds[2:]) - geometry.margin - low
    if len(hull(poses[0] / item.size)) == 4 and item.outline.convex_hull.area < item.outline.area * (
        1 + 1e-9
    ):
        # Rectangles a true distance s apart are at least s / sqrt(2) apart along one axis.
        gap = geometry.spacing / math.sqrt(2)
        yield from _bar_bound(np.ptp(poses[0], axis=0) + gap, extent + gap)
    if not geometry.spacing:
        yield from _sum_bound(poses, region, geometry.margin, low, extent, slack)


def _sum_bound(
    poses: list[Floats], region: shapely.Polygon, margin: float, low: Floats, extent: Floats, slack: float
) -> Iterator[CountBound]:
    """Only lengths that are sums of the item's sides can be filled.

    Give each such sum, along each axis, the weight of the gap to the sum before it. Any stretch as long as
    a side then holds at least that side's length in weight, so any item holds at least its area.
    """
    steps = [np.concatenate([np.diff(np.unique(pose[:, axis])) for pose in poses]) for axis in (0, 1)]
    sums = [
        _sums(each[each > 10 * slack] - slack, length) for each, length in zip(steps, extent, strict=True)
    ]
    if sums[0] is None or sums[1] is None:
        return
    x, y = np.meshgrid(low[0] + sums[0][1:], low[1] + sums[1][1:], indexing="ij")
    inside = shapely.intersects_xy(offset(region, -margin * (1 - OFFSET_DOUBT)), x, y)
    usable = float(np.diff(sums[0]) @ inside @ np.diff(sums[1]))
    share = usable / shapely.Polygon(poses[0]).area
    doubt = 1 + 30 * slack * len(poses[0]) / min(each[each > 10 * slack].min() for each in steps)
    reason = f"the lengths that sums of the item's sides can fill leave room for {share:.2f} times its area"
    yield CountBound(int(share * doubt), reason)


def _sums(steps: Floats, length: float) -> Floats | None:
    """Every sum of steps up to a length, from zero; None where there are too many."""
    grain = length * 1e-13
    sums = np.zeros(1)
    for step in np.unique(steps):
        if length / step > MOST_SUMS:
            return None
        sums = np.unique((sums[:, None] + step * np.arange(length // step + 1)).ravel())
        sums = sums[(sums <= length) & (np.diff(sums, prepend=-np.inf) > grain)]
        if len(sums) > 10 * MOST_SUMS:
            return None
    return sums if len(sums) <= 3 * MOST_SUMS else None


def _bar_bound(rectangle: Floats, extent: Floats) -> Iterator[CountBound]:
    """The bound of Barnes: a rectangle of whole sides is a stack of bars, and bars leave a known waste."""
    ratio = Fraction(float(rectangle[0] / rectangle[1])).limit_denominator(200)
    a, b = ratio.numerator, ratio.denominator
    if not a or extent.min() <= 0:
        return
    unit = min(rectangle[0] / a, rectangle[1] / b) * (1 - SHRINK * math.sqrt(a * b))
    length, width = (_longest_sum(int(side / unit), a, b) for side in extent)
    waste = max(_bar_waste(length, width, bar) for bar in (a, b))
    reason = "rectangles of these sides must leave waste in the region's bounding box (Barnes's bound)"
    yield CountBound((length * width - waste) // (a * b), reason)


def _longest_sum(length: int, a: int, b: int) -> int:
    return max(length - (length - count * a) % b for count in range(min(length // a, b) + 1))


def _bar_waste(length: int, width: int, bar: int) -> int:
    over, across = length % bar, width % bar
    return min(over * across, (bar - over) * (bar - across))
