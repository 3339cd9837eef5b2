"""SQP with its line search on the Lagrangian, for following limits that curve, and for noisy analyses.

SLSQP charges a step for every departure from an active limit. Where the limits curve and the cost falls only
slowly along them, that charge outweighs the gain, and it crawls (the Maratos effect). Here each trial is bent
back onto the limits, which costs far fewer analyses than another gradient. And a trial may be worse by
as much as the noise, so that the curvature is still learnt where no single step shows a gain.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats
from .gradients import Gradients, gradients_at
from .optimality import aimed_margins, linear_limits, restore_feasibility
from .point import Point
from .quadratic import damped_bfgs, least_distance
from .scaling import Scaling
from .termination import CATCH_UP_WINDOWS


@dataclass(frozen=True)
class CurvedLimitsTuning:
    longest_move: float = 0.2  # in offsets
    first_curvature: float = 0.01  # of the cost's gradient; too low is sooner unlearnt than too high
    free_curvature: float = 1.0  # with noise, and no limit to end a step that is too long
    most_trials: int = 8  # in one line search
    most_corrections: int = 4  # of one trial
    suspect_iterations: int = 8  # after so many, noise may be the cause
    noisy_patience: int = 3  # steps that gain no more than the noise
    newton_steps: int = 4  # at the end, to come inside the limits
    kept_back: int = 10  # evaluations, for those


TUNING = CurvedLimitsTuning()


def follow_limits(
    scaling: Scaling, point: Point, gradients: Gradients, to_beat: float, is_noisy: Callable[[Point], bool]
) -> tuple[Point, Gradients]:
    """Where it ends, and the gradients at or near there. Noise makes a descent crawl too, so it asks."""
    run, size = scaling.search.run, scaling.size
    noisy = _noise_levels(scaling) is not None
    curvature = TUNING.free_curvature if noisy and len(point.outputs) == 1 else TUNING.first_curvature
    hessian = np.eye(size) * curvature * (float(np.linalg.norm(gradients.cost)) or 1.0)
    values: list[float] = []
    visited: list[Point] = []
    reach = TUNING.longest_move
    while len(values) < 100 + 30 * size and run.evaluations_left > 2 * size + TUNING.kept_back:
        offsets, jacobian = scaling.offsets(point.design), _jacobian(gradients)
        solution = _quadratic_step(scaling, point, gradients, hessian)
        if solution is None:
            break
        step, weights = solution
        values.append(float(weights @ point.outputs))
        visited.append(point)
        gain, doubt = float(step @ hessian @ step), _doubt(scaling, point, gradients, weights)
        if max(gain, abs(float(gradients.cost @ step))) <= doubt * (0.3 if noisy else 1.0):
            break
        if _has_stalled(values, 5 + size // 2, to_beat) or (noisy and _wanders(visited, weights, doubt)):
            break
        if len(values) == TUNING.suspect_iterations and not noisy and is_noisy(point):
            return point, gradients
        found = _line_search(scaling, point, step, weights, gain, gradients, reach)
        if found is None:
            break
        run.end_iteration()
        point, gradients = found, gradients_at(scaling, found)
        moved = scaling.offsets(point.design) - offsets
        reach = min(TUNING.longest_move, 10 * float(np.linalg.norm(moved)))
        hessian = damped_bfgs(hessian, moved, weights @ (_jacobian(gradients) - jacobian))
    for _ in range(TUNING.newton_steps):
        nearer = restore_feasibility(scaling, point, gradients)
        if not nearer.violation or nearer is point:
            return nearer, gradients
        point, gradients = nearer, gradients_at(scaling, nearer)
    return point, gradients


def _has_stalled(values: list[float], window: int, to_beat: float) -> bool:
    """By medians, since the Lagrangian jumps about as its multipliers change."""
    if len(values) < 2 * window:
        return False
    earlier, later = np.median(np.reshape(values[-2 * window :], (2, -1)), axis=1)
    return bool(
        earlier - later <= 1e-13 * abs(later) or later - CATCH_UP_WINDOWS * (earlier - later) > to_beat
    )


def _wanders(visited: list[Point], weights: Floats, doubt: float) -> bool:
    """Have the last few steps ended within the noise of where they began, or above it?"""
    if len(visited) <= TUNING.noisy_patience:
        return False
    first, *later = visited[-1 - TUNING.noisy_patience :]
    gain = max(float(weights @ (first.outputs - each.outputs)) for each in later)
    return gain < doubt / 2 and later[-1].violation >= first.violation / 2


def _jacobian(gradients: Gradients) -> Floats:
    return np.vstack([gradients.cost, gradients.inequalities, gradients.equalities])


def _quadratic_step(
    scaling: Scaling, point: Point, gradients: Gradients, hessian: Floats
) -> tuple[Floats, Floats] | None:
    """The step, and the weight of each output in the Lagrangian."""
    curvatures, axes = np.linalg.eigh(hessian)
    root = axes / np.sqrt(curvatures.clip(min=1e-14 * curvatures[-1]))  # times its transpose, the inverse
    margins = aimed_margins(scaling, point, gradients, slice(None))
    rows, room, (columns, factors) = linear_limits(
        scaling, point, gradients, margins, 2 * TUNING.longest_move
    )
    free = -root @ (gradients.cost @ root)
    lengths = np.linalg.norm(rows @ root, axis=1)
    found = least_distance(rows @ root / lengths[:, None], (room - rows @ free) / lengths)
    if found is None:
        return None
    step, multipliers = free + root @ found[0], found[1] / lengths
    if (held := multipliers > 0).any():  # the sum above cancels, which loses digits
        step += root @ np.linalg.lstsq(rows[held] @ root, room[held] - rows[held] @ step)[0]
    weights = np.bincount(1 + columns, multipliers * factors, len(point.outputs))
    return step, np.append(1.0, weights[1 : len(point.outputs)])


def _line_search(
    scaling: Scaling,
    point: Point,
    step: Floats,
    weights: Floats,
    gain: float,
    gradients: Gradients,
    reach: float,
) -> Point | None:
    """Back along the step until the Lagrangian falls, and no limit is left by more than the step itself."""
    offsets, length = scaling.offsets(point.design), float(np.linalg.norm(step))
    share, normals = min(1.0, reach / length), np.linalg.norm(_jacobian(gradients)[1:], axis=1)
    for _ in range(TUNING.most_trials):
        trial = scaling.point(offsets + share * step)
        if trial.failed:
            share /= 4
            continue
        trial = _bent_back(scaling, point, trial, gradients, weights, share * gain)
        rise = float(weights @ (trial.outputs - point.outputs))
        strayed = _excess(trial) > _excess(point) + share * length * normals
        if rise <= -1e-4 * share * gain + _doubt(scaling, point, gradients, weights) and not strayed.any():
            return trial
        share *= float(np.clip(share * gain / (2 * (rise + share * gain)), 0.03, 0.5)) if rise > 0 else 0.4
    return None


def _bent_back(
    scaling: Scaling, point: Point, trial: Point, gradients: Gradients, weights: Floats, gain: float
) -> Point:
    """Second-order corrections: Broyden steps to where the holding limits have the values that were meant."""
    offsets, held = scaling.offsets(trial.design), 1 + np.flatnonzero(weights[1:])
    normals = _jacobian(gradients)[held]
    meant = point.outputs[held] + normals @ (offsets - scaling.offsets(point.design))
    normals = normals * ((offsets > scaling.lower) & (offsets < scaling.upper))
    lengths = np.linalg.norm(normals, axis=1)
    if not len(held) or not lengths.all():
        return trial
    normals /= lengths[:, None]
    errors = (trial.outputs[held] - meant) / lengths
    for _ in range(TUNING.most_corrections):
        move = -np.linalg.lstsq(normals, errors, rcond=1e-6)[0]
        if not move.any():
            break
        nearer = scaling.point(offsets + move)
        if nearer.failed:
            break
        left = (nearer.outputs[held] - meant) / lengths
        change = abs(float(weights @ (nearer.outputs - trial.outputs)))
        if np.linalg.norm(left) >= np.linalg.norm(errors):
            break
        normals += np.outer(left - errors - normals @ move, move) / (move @ move)
        trial, offsets, errors = nearer, scaling.offsets(nearer.design), left
        if change < 0.1 * gain:
            break
    return trial


def _noise_levels(scaling: Scaling) -> Floats | None:
    noise = scaling.search.evaluator.noise
    return noise.levels if noise and noise.significant else None


def _doubt(scaling: Scaling, point: Point, gradients: Gradients, weights: Floats) -> float:
    """The change in the Lagrangian that noise, or else floating point, could feign."""
    if (levels := _noise_levels(scaling)) is not None:
        return 2 * float(np.linalg.norm(weights * levels))
    return 1e-15 * (abs(point.cost) + float(np.abs(gradients.cost).sum()))


def _excess(point: Point) -> Floats:
    return np.concatenate([point.inequalities.clip(min=0.0), np.abs(point.equalities)])
