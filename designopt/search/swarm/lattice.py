"""The covariance rule for stepped variables: each is rounded in turn, and the later ones make up for it.

Rounding them all at once would throw a particle out of the narrow valley that the covariance has learnt.
This is Babai's nearest plane method, on the Cholesky factor of the covariance.
"""

import numpy as np

from ...model.arrays import Floats
from ...model.task import State
from .covariance import WIDEST, CovarianceRule
from .velocity import Draws

LEAST_DEVIATION = 0.2  # of an entry's width, given the variables before it; so neighbours are still tried


class LatticeRule(CovarianceRule):
    """`cells` is the width of an entry of each stepped variable, and zero for a continuous one.

    `stretch` is a matrix here, so that widening one variable leaves the others' dependence on it as it was.
    """

    def __init__(self, draws: Draws, mean: Floats, step: float, cells: Floats) -> None:
        super().__init__(draws, mean, step)
        self.cells, self._order = cells, np.argsort(-cells, kind="stable")  # the coarsest first
        self.stretch, self._shrink = np.eye(len(mean)), np.eye(len(mean))
        self._followers = np.eye(len(mean))  # each column: how the variables move with one that is rounded

    @property
    def deviations(self) -> Floats:
        return np.asarray(np.linalg.norm(self._factor(), axis=1), float)

    def overshoot(self) -> Floats:
        wanted = np.where(self.cells > 0, self.drawn, self._placed(self.drawn))
        return np.asarray(wanted - wanted.clip(0.0, 1.0))

    def state(self) -> State:
        return super().state() | {"followers": self._followers, "shrink": self._shrink}

    def restore(self, state: State) -> None:
        super().restore(state)
        self._followers, self._shrink = state["followers"], state["shrink"]

    def _placed(self, drawn: Floats) -> Floats:
        placed = drawn.copy()
        for column in self._order[: np.count_nonzero(self.cells)].tolist():
            cell, values = self.cells[column], placed[:, column]
            middles = (values.clip(0, 1 - 1e-12) // cell + 0.5) * cell
            placed += (middles - values)[:, None] * self._followers[:, column]
        return placed

    def _unstretched(self, moves: Floats) -> Floats:
        return moves @ self._shrink.T / self.step

    def _stretched(self, moves: Floats) -> Floats:
        return moves @ self.stretch.T * self.step

    def _factor(self) -> Floats:
        return self.step * self.stretch @ (self.axes * self.lengths)

    def _limit_deviations(self) -> None:
        if not self._axes_are_fresh:
            return
        order, places = self._order, np.argsort(self._order)
        self.stretch = self.stretch * np.minimum(1.0, WIDEST / self.deviations)[:, None]
        cholesky = np.transpose(np.linalg.qr(self._factor()[order].T, mode="r"))
        own = np.abs(cholesky.diagonal()) + 1e-300
        followers = cholesky * (np.copysign(1.0, cholesky.diagonal()) / own)
        np.fill_diagonal(followers, 1.0)
        growth = np.maximum(1.0, LEAST_DEVIATION * self.cells[order] / own)
        self.stretch = (followers * growth @ np.linalg.solve(followers, self.stretch[order]))[places]
        self._followers, self._shrink = followers[places][:, places], np.linalg.inv(self.stretch)
