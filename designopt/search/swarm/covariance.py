"""A rule that draws the particles afresh from a normal distribution, and learns its covariance (CMA-ES).

The constants are those of Hansen's tutorial (arXiv:1604.00772, table 1), with its negative weights.
"""

import numpy as np

from ...model.arrays import Flags, Floats
from ...model.task import State
from .population import Turn
from .velocity import Draws, Rule

SAVED = ("mean", "step", "covariance", "stretch", "axes", "lengths", "paths", "drawn", "generations")
WIDEST = 0.5  # of the deviations


class CovarianceRule(Rule):
    """Particles lie at `mean + step * stretch * N(0, covariance)`, in the unit cube."""

    def __init__(self, draws: Draws, mean: Floats, step: float) -> None:
        super().__init__(draws, 0.0, 0.0)
        count, size = draws.turn
        self.mean, self.step = mean, step
        self.covariance, self.axes, self.lengths = np.eye(size), np.eye(size), np.ones(size)
        self.stretch: Floats = np.ones(size)  # holds the deviations within their limits
        self.paths = np.zeros((2, size))  # of the step size, and of the covariance
        self.drawn = np.tile(mean, (count, 1))  # before the bounds move them
        self.generations = 0
        self.proposal: Floats | None = None  # a point to try among the next draws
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

    def state(self) -> State:
        return {name: np.array(getattr(self, name)) for name in SAVED} | {"proposal": self.proposal}

    def restore(self, state: State) -> None:
        vars(self).update({name: np.array(state[name])[()] for name in SAVED})
        self.proposal = state["proposal"]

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
