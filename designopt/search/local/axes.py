"""Coordinate search: along one variable at a time, which crosses ridges that stop a descent."""

import numpy as np

from ...model.arrays import Floats
from ..context import SearchContext
from .point import Point, better

VALLEYS = 4  # that are narrowed at once


def scan_axes(search: SearchContext, start: Point, samples: int, levels: int) -> Point:
    """Sample each variable's whole range in turn, then narrow its deepest valleys `levels` times."""
    rng, best = search.rng, start
    for column in rng.permutation(np.flatnonzero(search.space.span > 0)).tolist():
        best, _ = scan_axis(search, best, column, samples, levels)
        search.run.end_iteration()
    return best


def scan_axis(
    search: SearchContext, start: Point, column: int, samples: int, levels: int, fewest_valleys: int = 1
) -> tuple[Point, int]:
    """The best design found, and the number of valleys. Fewer than `fewest_valleys` are not narrowed."""
    space, best = search.space, start
    places = space.encode(start.design)[[column]]
    costs = np.array([np.inf if start.violation else start.cost])
    fresh = (np.arange(samples) + search.rng.random()) / samples
    for _ in range(levels + 1):
        designs = np.tile(start.design, (len(fresh), 1))
        designs[:, column] = space.decode(np.tile(fresh[:, None], space.size))[:, column]
        scores = search.scores(designs)
        best = better(best, Point.best(designs, scores))
        places, first = np.unique(np.append(places, space.encode(designs)[:, column]), return_index=True)
        costs = np.append(costs, np.where(scores.violation > 0, np.inf, scores.cost))[first]
        fresh, valleys = _narrowed(places, costs)
        if valleys < fewest_valleys:
            break
    return best, valleys


def _narrowed(places: Floats, costs: Floats) -> tuple[Floats, int]:
    """For each deep valley, the vertex of a parabola through it, and for the deepest its two midpoints.

    Also the number of valleys.
    """
    places, costs = np.concatenate([[0.0], places, [1.0]]), np.concatenate([[np.inf], costs, [np.inf]])
    bottoms = 1 + np.flatnonzero((costs[1:-1] < costs[:-2]) & (costs[1:-1] <= costs[2:]))
    valleys, bottoms = len(bottoms), bottoms[np.argsort(costs[bottoms], kind="stable")[:VALLEYS]]
    left, right = places[bottoms - 1] - places[bottoms], places[bottoms + 1] - places[bottoms]
    with np.errstate(all="ignore"):
        falling = (costs[bottoms - 1] - costs[bottoms]) / left
        rising = (costs[bottoms + 1] - costs[bottoms]) / right
        vertices = (left - falling * (right - left) / (rising - falling)) / 2
    vertices = np.where(np.isfinite(vertices), vertices, np.where(right > -left, right, left) / 2)
    midpoints = places[bottoms[:1]] + np.append(left[:1], right[:1]) / 2
    trend = _trend(places[bottoms], costs[bottoms])
    return np.concatenate([places[bottoms] + vertices, midpoints, trend]), valleys


def _trend(places: Floats, costs: Floats) -> list[float]:
    """The vertex of a parabola through the valleys' floors, which often fall towards a deeper one."""
    if len(places) < 3:
        return []
    square, slope, _ = np.linalg.lstsq(np.vander(places - places[0], 3), costs - costs[0])[0]
    return [float(np.clip(places[0] - slope / (2 * square), 0.0, 1.0))] if square > 0 else []
