"""Points in the space of the objectives, all minimized: their scale, neighbours, volume and thinning."""

from dataclasses import dataclass

import moocore
import numpy as np
from scipy.spatial import Delaunay, KDTree

from ..model.arrays import Flags, Floats, Ints

REFERENCE = 1.1  # of the hypervolume, on axes that run from 0 to 1
ROUNDING = 1e-5  # a lead this small in one objective does not make up for a clear loss in another
TAIL_WEIGHT = 0.12  # without it, a flat stretch of a curve would add no hypervolume and keep no points
USUAL_TURN = 0.06  # radians, from one chord to the next
TINY = 1e-300


@dataclass(frozen=True)
class ObjectiveAxes:
    """Scales each objective, or its logarithm, to run from 0 to 1 over a front."""

    low: Floats
    extent: Floats
    logarithmic: bool

    @classmethod
    def over(cls, values: Floats, logarithmic: bool, fallback: Floats | float = 1.0) -> "ObjectiveAxes":
        """`fallback` is the extent of an objective that does not vary."""
        scaled = np.log(np.maximum(values, TINY)) if logarithmic else values
        low, extent = scaled.min(axis=0), np.ptp(scaled, axis=0)
        return cls(low, np.where(extent > 1e-12 * np.abs(low), extent, fallback), logarithmic)

    def place(self, values: Floats) -> Floats:
        return ((np.log(np.maximum(values, TINY)) if self.logarithmic else values) - self.low) / self.extent

    def values(self, places: Floats) -> Floats:
        scaled = self.low + places * self.extent
        return np.exp(scaled) if self.logarithmic else scaled


def non_dominated(places: Floats, exactly: bool = False) -> Flags:
    """Those that no other dominates, or all but does; of equal ones, the first."""
    sheared = places if exactly else places + ROUNDING * places.sum(axis=1, keepdims=True)
    return np.asarray(moocore.is_nondominated(sheared), bool)


def hypervolume(places: Floats) -> float:
    return float(moocore.hypervolume(places, ref=REFERENCE)) if len(places) else 0.0


def neighbours(places: Floats) -> Ints:
    """Pairs of rows that lie next to each other on the front."""
    count, objectives = places.shape
    if objectives == 2:
        order = np.argsort(places[:, 0], kind="stable")
        return np.column_stack([order[:-1], order[1:]])
    if count <= objectives + 1:
        return np.column_stack(np.triu_indices(count, 1))
    # Seen along the diagonal, no point of a front hides another.
    across = np.linalg.svd(np.ones((1, objectives)))[2][1:]
    cells = np.sort(Delaunay(places @ across.T, qhull_options="QJ Qbb").simplices, axis=1).astype(np.intp)
    first, second = np.triu_indices(objectives, 1)
    return np.column_stack(np.divmod(np.unique(cells[:, first] * count + cells[:, second]), count))


def bends(places: Floats) -> Floats:
    """For each point of a curve, how many times closer than usual points must lie for chords to follow it."""
    order, factors = np.argsort(places[:, 0], kind="stable"), np.ones(len(places))
    if places.shape[1] == 2:
        steps = np.diff(places[order], axis=0)
        turns = np.abs(np.diff(np.arctan2(steps[:, 1], steps[:, 0])))
        # The first objective is read at a given second one, so a chord's error grows with its slope.
        across = np.abs(steps[:, 1]) / (np.linalg.norm(steps, axis=1) + TINY)
        slants = (np.sqrt(2) * np.minimum(across[:-1], across[1:])).clip(0.3, 1.0)
        factors[order[1:-1]] = 1 + turns / USUAL_TURN / slants
    return factors


def thinned(places: Floats, count: int, kept: Ints, smooth: bool) -> Ints:
    """The rows that are left once those that add least are dropped. The `kept` ones go last, in reverse."""
    rows, kept = np.arange(len(places)), np.array(list(dict.fromkeys(kept.tolist()))[:count], np.intp)
    sheared = places - TAIL_WEIGHT * (places.shape[1] == 2) * places[:, ::-1]
    while len(rows) > count:
        worth = np.asarray(moocore.hv_contributions(sheared[rows], ref=REFERENCE))
        if smooth:  # a front of few designs has none to spare for its corners
            worth *= bends(places[rows]).clip(max=1 + count / 4) ** 2
        worth[np.isin(rows, kept)] = np.inf
        least = np.argsort(worth, kind="stable")[: -(-(len(rows) - count) // 8)]
        # A point may add little only because of its neighbour, so the two never go at once.
        near = KDTree(places[rows]).query(places[rows[least]], k=min(2 * places.shape[1] + 1, len(rows)))[1]
        dropped: set[int] = set()
        for position, around in zip(least.tolist(), near.tolist(), strict=True):
            if dropped.isdisjoint(around):
                dropped.add(position)
        rows = np.delete(rows, sorted(dropped))
    return rows


def coarse_to_fine(places: Floats) -> Ints:
    """The rows in an order of which every beginning is spread evenly: each is farthest from the earlier."""
    order, distances = [int(places[:, 0].argmin())], np.full(len(places), np.inf)
    while len(order) < len(places):
        distances = np.minimum(distances, np.linalg.norm(places - places[order[-1]], axis=1))
        distances[order[-1]] = -1.0
        order.append(int(distances.argmax()))
    return np.array(order, np.intp)


def knee(places: Floats) -> int:
    """The row that gives up least in all: on a curve, the farthest below the line between its ends.

    Where none lies below that line, it is the one whose greatest sacrifice is least.
    """
    totals = places.sum(axis=1)
    bulges = totals.min() < totals[places.argmin(axis=0)].min() - 1e-3
    return int(totals.argmin() if bulges else places.max(axis=1).argmin())
