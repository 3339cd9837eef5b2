"""Topologies: whose best each particle is drawn to."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from .flock import Flock

Topology = Callable[[Flock, slice], Floats]


def whole_swarm(flock: Flock, rows: slice) -> Floats:
    guide: Floats = flock.best[flock.leader]
    return guide


class Ring:
    """Each particle sees itself and `neighbours` particles to either side (Shin, section 2.2.4)."""

    def __init__(self, particles: int, neighbours: int) -> None:
        reach = min(neighbours, particles // 2)
        self._seen = (np.arange(particles)[:, None] + np.arange(-reach, reach + 1)) % particles

    def __call__(self, flock: Flock, rows: slice) -> Floats:
        ranking = flock.ranking()
        best_ranks = ranking.argsort()[self._seen[rows]].min(axis=1)
        guides: Floats = flock.best.take(ranking[best_ranks], axis=0)
        return guides
