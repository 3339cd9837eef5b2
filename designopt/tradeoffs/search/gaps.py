"""The gaps in a front, and the designs that its members predict for them."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ...model.arrays import Floats, Ints
from ...model.resumable import Checkpointed, Resumable
from ..geometry import neighbours
from .archive import ParetoArchive

MOST_MARKS = 2000
LONGEST_REACH = 8.0  # of an extrapolation, in lengths of the step that it goes on from


class Gaps(NamedTuple):
    """One to a row, on axes that run from 0 to 1."""

    pairs: Ints  # the members on either side
    middles: Floats
    lengths: Floats

    @classmethod
    def among(cls, archive: ParetoArchive, rows: Ints | None = None) -> "Gaps":
        rows = np.arange(len(archive)) if rows is None else rows
        places = archive.places[rows]
        pairs = neighbours(places)
        lengths = np.linalg.norm(places[pairs[:, 0]] - places[pairs[:, 1]], axis=1)
        gaps = cls(rows[pairs], places[pairs].mean(axis=1), lengths)
        if places.shape[1] == 2 or not len(pairs):
            return gaps
        empty = (
            2 * KDTree(places).query(gaps.middles)[0] > 0.95 * lengths
        )  # an edge along a rim passes others
        return cls(gaps.pairs[empty], gaps.middles[empty], lengths[empty])


class GapMarks(Resumable):
    """Where something was tried. Marks are objectives, so they outlast the members on either side."""

    values: Checkpointed[Floats] = np.empty((0, 0))

    def __init__(self, archive: ParetoArchive) -> None:
        self._archive = archive

    def add(self, values: Floats) -> None:
        self.values = np.vstack([self.values.reshape(-1, values.shape[1]), values])[-MOST_MARKS:]

    def within(self, gaps: Gaps) -> Ints:
        """How many lie in the middle of each gap."""
        if not len(self.values) or not len(gaps.lengths):
            return np.zeros(len(gaps.lengths), np.intp)
        tree = KDTree(self._archive.axes.place(self.values).clip(-1e6, 1e6))
        return np.asarray(
            tree.query_ball_point(gaps.middles, 0.3 * gaps.lengths, return_length=True), np.intp
        )


class Predictor:
    """Moves along straight lines through the members, and for a structure's sizes in their logarithms."""

    def __init__(self, archive: ParetoArchive) -> None:
        self._archive, self._space = archive, archive.space
        self._logged = (archive.space.lower > 0) & archive.problem.original.proportional

    def units(self) -> Floats:
        """Those coordinates of each member, from 0 to 1."""
        low, high, designs = map(
            self._scaled, (self._space.lower, self._space.upper, self._archive.members.designs)
        )
        return (designs - low) / np.where(high > low, high - low, 1.0)

    def along(self, start: int, other: int, share: float) -> Floats:
        """The allowed design this share of the way from one member to another."""
        first, second = self._archive.members.designs[[start, other]]
        if share == 0.5:  # alike from either side, to the last bit
            moved = (self._scaled(first) + self._scaled(second)) / 2
        else:
            moved = self._scaled(first) + share * (self._scaled(second) - self._scaled(first))
        design = np.where(self._logged, np.exp(np.where(self._logged, moved, 0.0)), moved)
        return self._space.snap(np.where(first == second, first, design))

    def onward(self, pair: Ints, rows: Ints, rng: np.random.Generator) -> Floats:
        """Into a gap from either side, along that side's own branch among `rows`."""
        start, other = rng.permutation(pair).tolist()
        places, units = self._archive.places, self.units()
        ahead = places[other] - places[start]
        behind = (places[start] - places[rows]) @ ahead / (ahead @ ahead)
        distances = np.where(behind > 1e-3, np.linalg.norm(units[rows] - units[start], axis=1), np.inf)
        nearest = int(distances.argmin())
        if distances[nearest] == np.inf or rng.random() < 0.25:
            return self.along(start, other, rng.random())
        return self.along(
            start, rows[nearest], -min(0.5 / behind[nearest], LONGEST_REACH) * rng.random() ** 2
        )

    def _scaled(self, designs: Floats) -> Floats:
        return np.where(self._logged, np.log(np.where(self._logged, designs, 1.0)), designs)
