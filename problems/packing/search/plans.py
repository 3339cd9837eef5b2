"""What the next swarm attempts: the whole layout and one more item, or a window of it and one more."""

from dataclasses import dataclass

import numpy as np
import shapely

from designopt.model.arrays import Floats

from ...cutting.geometry.convex import polygons
from ..model.scaled import NoFit, no_items
from .tuning import GROWTH


@dataclass(frozen=True)
class Plan:
    """Place `count` items among `spots`, beside those that are `kept`. Each particle begins from a seed."""

    count: int
    spots: Floats
    seeds: list[Floats]
    kept: Floats


def open_area(nofit: NoFit) -> shapely.Geometry:
    """Where an item's centroid might lie. An item that fits at no starting angle may still fit tilted."""
    scaled = nofit.scaled
    area = shapely.union_all([nofit.room(angle) for angle in scaled.start_angles[:4]]).buffer(
        0.05, quad_segs=1
    )
    return scaled.region if area.is_empty else area


def whole_plan(area: shapely.Geometry, best: Floats, seeds: list[Floats], rng: np.random.Generator) -> Plan:
    return Plan(len(best) + 1, _scatter(area, rng), seeds, no_items())


def window_plan(area: shapely.Geometry, best: Floats, rng: np.random.Generator) -> Plan:
    """Only the items about a void move, so the cost does not grow with the count."""
    points = _scatter(area, rng)[: rng.integers(1, GROWTH.void_samples)]
    centre = points[np.argmax([np.hypot(*(best[:, :2] - point).T).min() for point in points])]
    distances = np.abs(best[:, :2] - centre).max(axis=1)
    fewest, most = GROWTH.window_items
    rows = np.argsort(distances, kind="stable")[: rng.integers(fewest, min(most, len(best) // 2) + 1)]
    reach = distances[rows[-1]] + 0.2
    spots = _scatter(area & shapely.box(*(centre - reach), *(centre + reach)), rng)
    return Plan(len(rows) + 1, spots, [best[rows], ruined(best[rows], rng)], np.delete(best, rows, axis=0))


def fresh_seed(best: Floats, reserve: list[Floats], rng: np.random.Generator) -> Floats:
    """Nothing at all, a starting layout, or part of the best layout."""
    if rng.random() < GROWTH.empty_seed_share:
        return no_items()
    return reserve[rng.integers(len(reserve))] if reserve and rng.random() < 0.5 else ruined(best, rng)


def ruined(layout: Floats, rng: np.random.Generator) -> Floats:
    """A layout without the items nearest to one of them."""
    if not len(layout):
        return layout
    distances = np.hypot(*(layout[:, :2] - layout[rng.integers(len(layout)), :2]).T)
    return layout[np.argsort(-distances, kind="stable")[: int(len(layout) * rng.uniform(0.4, 0.9))]]


def _scatter(area: shapely.Geometry, rng: np.random.Generator) -> Floats:
    """Points spread evenly over an area, however thin it is."""
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(polygons(area)))
    sizes = shapely.area(triangles)
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
    chosen = corners[rng.choice(len(corners), GROWTH.spots, p=sizes / sizes.sum())]
    points: Floats = (rng.dirichlet(np.ones(3), GROWTH.spots)[..., None] * chosen).sum(axis=1)
    return points
