"""The parts of sequential quadratic programming: the convex subproblem, and the update of its curvature."""

from contextlib import suppress

import numpy as np

from ...model.arrays import Floats

NEAR = 0.25  # the rows with less room than this, at a guess, are tried first
MET = 1e-7


class QuadraticProgramme:
    """The least of gradient·x + x·hessian·x / 2, with rows·x <= room and x between `lower` and `upper`.

    In coordinates that make the curvature round, that is the shortest step from the free minimum.
    """

    def __init__(self, hessian: Floats, rows: Floats, lower: Floats, upper: Floats) -> None:
        from scipy.linalg import solve_triangular

        identity = np.eye(len(hessian))
        self._hessian, self._bounds = hessian, np.append(upper, -lower)
        self._rows = np.vstack([rows, identity, -identity])
        self._root = solve_triangular(np.linalg.cholesky(hessian), identity, lower=True)
        turned = self._rows @ self._root.T
        self._moving = np.linalg.norm(self._rows, axis=1) > MET
        self._lengths = np.where(self._moving, np.linalg.norm(turned, axis=1), 1.0)
        self._turned = turned / self._lengths[:, None]

    def solve(self, gradient: Floats, room: Floats, guess: Floats | None = None) -> Floats | None:
        """None where the rows cannot be met."""
        room, minimum = np.append(room, self._bounds), -gradient @ self._root.T @ self._root
        if (room[~self._moving] < -10 * MET).any():
            return None
        used = self._moving if guess is None else self._moving & (room - self._rows @ guess < NEAR)
        needed = (room - self._rows @ minimum) / self._lengths
        while True:
            broken = (needed[used] < 0).any()
            step = shortest_step(self._turned[used], needed[used]) if broken else 0 * minimum
            if step is None:
                return None
            missed = self._moving & ~used & ((self._turned @ step - needed) * self._lengths > MET)
            if not missed.any():
                return minimum + step @ self._root  # type: ignore[no-any-return]
            used = used | missed

    def multipliers(
        self, gradient: Floats, room: Floats, solution: Floats, within: float = 10 * MET
    ) -> Floats:
        """Of the rows, from those that are `within` so much of holding the solution."""
        from scipy.optimize import nnls

        holding = np.append(room, self._bounds) - self._rows @ solution < within
        found = np.zeros(len(holding))
        if holding.any():
            slope = gradient + self._hessian @ solution
            with suppress(RuntimeError):  # it has cycled; the multipliers only steer
                found[holding] = nnls(self._rows[holding].T, -slope, maxiter=30 * len(holding))[0]
        return found[: len(room)]


def shortest_step(rows: Floats, room: Floats) -> Floats | None:
    """None where none is needed, or there is none."""
    found = least_distance(rows, room)
    return found[0] if found and found[0].any() else None


def least_distance(rows: Floats, room: Floats) -> tuple[Floats, Floats] | None:
    """The shortest step with `rows @ step <= room`, and its multipliers, by non-negative least squares."""
    from scipy.optimize import nnls

    if not len(room) or room.min() >= 0:
        return np.zeros(rows.shape[1]), np.zeros(len(room))
    depth = -room.min()
    system = np.vstack([-rows.T, -room / depth])
    goal = np.zeros(len(system))
    goal[-1] = 1.0
    try:
        weights, _ = nnls(system, goal, maxiter=10 * len(room) + 100)
    except RuntimeError:
        return None
    residual: Floats = system @ weights - goal
    if residual[-1] > -1e-10:
        return None
    scale = -depth / float(residual[-1])
    return residual[:-1] * scale, weights * scale


def damped_bfgs(hessian: Floats, move: Floats, change: Floats) -> Floats:
    """After a `move` that changed the gradient by `change`. Powell's damping keeps it positive definite."""
    pushed = hessian @ move
    expected, found = float(move @ pushed), float(move @ change)
    if not expected > 0:
        return hessian
    if found < 0.2 * expected:
        change = pushed + (change - pushed) * 0.8 * expected / (expected - found)
    return hessian + np.outer(change, change) / float(move @ change) - np.outer(pushed, pushed) / expected
