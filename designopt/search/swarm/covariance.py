"""Rules that draw the particles afresh from a normal distribution, and learn its covariance (CMA-ES).

The constants are those of Hansen's tutorial (arXiv:1604.00772, table 1), with its negative weights.
"""

import numpy as np

from ...model.arrays import Flags, Floats
from ...model.resumable import Checkpointed, Resumable
from .population import Turn
from .velocity import Draws, Rule

WIDEST = 0.5  # of the deviations

LEAST_DEVIATION = 0.2  # of an entry's width, given the variables before it; so neighbours are still tried


class CovarianceRule(Resumable, Rule):
    """Particles lie at `mean + step * stretch * N(0, covariance)`, in the unit cube."""

    mean: Checkpointed[Floats]
    step: Checkpointed[float]
    covariance: Checkpointed[Floats]
    axes: Checkpointed[Floats]
    lengths: Checkpointed[Floats]
    stretch: Checkpointed[Floats]  # holds the deviations within their limits
    paths: Checkpointed[Floats]  # of the step size, and of the covariance
    drawn: Checkpointed[Floats]  # before the bounds move them
    generations: Checkpointed[int] = 0
    proposal: Checkpointed[Floats | None] = None  # a point to try among the next draws

    def __init__(self, draws: Draws, mean: Floats, step: float) -> None:
        super().__init__(draws, 0.0, 0.0)
        count, size = draws.turn
        self.mean, self.step = mean, step
        self.covariance, self.axes, self.lengths = np.eye(size), np.eye(size), np.ones(size)
        self.stretch, self.paths, self.drawn = np.ones(size), np.zeros((2, size)), np.tile(mean, (count, 1))
        ranks = np.log((count + 1) / 2) - np.log(np.arange(1, count + 1))
        good, bad = ranks.clip(min=0), ranks.clip(max=0)
        self._weights, self._mass = good / good.sum(), good.sum() ** 2 / (good @ good)
        mass = self._mass
        self._rank_one = 2 / ((size + 1.3) ** 2 + mass)
        self._rank_many = min(1 - self._rank_one, 2 * (mass - 1.75 + 1 / mass) / ((size + 2) ** 2 + mass))
        self._rates = np.array(
            [(mass + 2) / (size + mass + 5), (4 + mass / size) / (size + 4 + 2 * mass / size)]
        )
        self._damping = 1 + 2 * max(0.0, np.sqrt((mass - 1) / (size + 1)) - 1) + self._rates[0]
        self._usual_length = np.sqrt(size) * (1 - 1 / (4 * size) + 1 / (21 * size**2))
        spare = (1 - self._rank_one - self._rank_many) / (size * self._rank_many)
        negative = min(
            1 + self._rank_one / self._rank_many, 1 + 2 * bad.sum() ** 2 / (bad @ bad) / (mass + 2), spare
        )
        self._penalties = negative * bad / -bad.sum()

    @property
    def deviations(self) -> Floats:
        """The standard deviation of each variable."""
        return self.step * self.stretch * np.sqrt(self.covariance.diagonal())

    def whiten(self, points: Floats) -> Floats:
        """Coordinates in which the distribution is the standard normal one."""
        return self._unstretched(points - self.mean) @ self.axes / self.lengths

    def unwhiten(self, normal: Floats) -> Floats:
        return self.mean + self._stretched((normal * self.lengths) @ self.axes.T)

    def draw(self) -> Floats:
        normal = self.draws.rng.standard_normal(self.drawn.shape)
        if self.proposal is not None:
            normal[0], self.proposal = self.whiten(self.proposal), None
            normal[0] *= min(1.0, (self._usual_length + 2) / (float(np.linalg.norm(normal[0])) or 1.0))
        self.drawn = self.unwhiten(normal)
        return self._placed(self.drawn)

    def overshoot(self) -> Floats:
        """How far beyond the unit cube each particle was drawn."""
        return np.asarray(self.drawn - self.drawn.clip(0.0, 1.0))

    def accelerate(self, turn: Turn, inertia: float) -> None:
        turn.position[:], turn.velocity[:] = self.draw(), 0.0

    def observe(self, turn: Turn, improved: Flags, cost: Floats, violation: Floats) -> None:
        points = self.drawn[np.lexsort((cost, violation))]
        size, weights, rates = len(self.mean), self._weights, self._rates
        moves, normal = self._unstretched(points - self.mean), self.whiten(points)
        squares = np.einsum("ij,ij->i", normal, normal) + 1e-300
        shortening = np.minimum(1.0, (self._usual_length + 3) / np.sqrt(squares))  # of rare, very long draws
        moves *= shortening[:, None]
        self.mean = self.mean + self._stretched(weights @ moves)
        self.generations += 1
        gains = np.sqrt(rates * (2 - rates) * self._mass)
        self.paths *= 1 - rates[:, None]
        self.paths[0] += gains[0] * (self.axes @ (weights * shortening @ normal))
        length = float(np.linalg.norm(self.paths[0])) / self._usual_length
        if length / np.sqrt(1 - (1 - rates[0]) ** (2 * self.generations)) < 1.4 + 2 / (size + 1):
            self.paths[1] += gains[1] * (weights @ moves)
        signed = weights + self._penalties * size / (squares * shortening**2)
        self.covariance = (
            (1 - self._rank_one - self._rank_many * (1 + self._penalties.sum())) * self.covariance
            + self._rank_one * np.outer(self.paths[1], self.paths[1])
            + self._rank_many * (moves.T * signed) @ moves
        )
        self.step *= float(np.exp(min(rates[0] / self._damping * (length - 1), 1.0)))
        if self._axes_are_fresh:
            variances, self.axes = np.linalg.eigh(self.covariance)
            self.lengths = np.sqrt(variances.clip(min=1e-16 * variances[-1]))
        self._limit_deviations()

    @property
    def _axes_are_fresh(self) -> bool:
        """With many variables the covariance changes slowly, and is not decomposed in every generation."""
        return self.generations % (1 + len(self.mean) // 16) == 0

    def _placed(self, drawn: Floats) -> Floats:
        return drawn

    def _unstretched(self, moves: Floats) -> Floats:
        return moves / (self.step * self.stretch)

    def _stretched(self, moves: Floats) -> Floats:
        return moves * (self.step * self.stretch)

    def _limit_deviations(self) -> None:
        self.stretch = self.stretch * np.minimum(1.0, WIDEST / self.deviations)


class LatticeRule(CovarianceRule):
    """For stepped variables: each is rounded in turn, and the later ones make up for it.

    Rounding them all at once would throw a particle out of the narrow valley that the covariance has learnt.
    This is Babai's nearest plane method, on the Cholesky factor of the covariance.

    `cells` is the width of an entry of each stepped variable, and zero for a continuous one.
    `stretch` is a matrix here, so that widening one variable leaves the others' dependence on it as it was.
    """

    _followers: Checkpointed[Floats]  # each column: how the variables move with one that is rounded
    _shrink: Checkpointed[Floats]  # the inverse of `stretch`

    def __init__(self, draws: Draws, mean: Floats, step: float, cells: Floats) -> None:
        super().__init__(draws, mean, step)
        self.cells, self._order = cells, np.argsort(-cells, kind="stable")  # the coarsest first
        self.stretch, self._shrink = np.eye(len(mean)), np.eye(len(mean))
        self._followers = np.eye(len(mean))

    @property
    def deviations(self) -> Floats:
        return np.asarray(np.linalg.norm(self._factor(), axis=1), float)

    def overshoot(self) -> Floats:
        wanted = np.where(self.cells > 0, self.drawn, self._placed(self.drawn))
        return np.asarray(wanted - wanted.clip(0.0, 1.0))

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
