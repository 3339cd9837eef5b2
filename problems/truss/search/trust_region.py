"""Descent for a large truss with a free shape: sequential quadratic programming within a trust region.

A kink in a chord loads every brace beside it, so a long step in the shape breaks thousands of limits that
were far away. SLSQP must then start again, and forgets the curvature that would have warned it. This keeps
its curvature, and judges each step against all the limits. The mass and the utilisations are in logarithms.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from designopt.model.arrays import Flags, Floats, Ints
from designopt.search.local.gradients import Gradients, gradients_at
from designopt.search.local.optimality import restore_feasibility
from designopt.search.local.point import Point
from designopt.search.local.quadratic import QuadraticProgramme, damped_bfgs
from designopt.search.local.scaling import LEAST_LOGGED, Scaling, log_ratio
from designopt.search.local.sqp import Descent


@dataclass(frozen=True)
class TrustRegionTuning:
    first_radius: float = 0.1
    widest_radius: float = 0.3
    narrowest_radius: float = 1e-7
    shape_curvature: float = 1.0  # to begin with
    size_curvature: float = 6.0  # likewise, times a size's own gradient
    window: int = 10  # it ends when so many steps gain less than `least_gain`
    least_gain: float = 2e-4  # a share of the mass
    most_steps: int = 400
    reserve: int = 8  # the steps' worth of a budget that is kept for ending inside the limits


TUNING = TrustRegionTuning()


class _Step(NamedTuple):
    move: Floats
    rows: Ints
    multipliers: Floats
    remaining: float  # the violation that the linear model leaves


def descend_in_trust_region(scaling: Scaling, is_size: Flags, is_known: Callable[[Point], bool]) -> Descent:
    run, offsets = scaling.search.run, np.zeros(scaling.size)
    point = scaling.point(offsets)
    gradients = gradients_at(scaling, point)
    hessian = np.diag(
        np.where(
            is_size,
            TUNING.size_curvature * np.abs(gradients.cost) / point.cost + 1e-3,
            TUNING.shape_curvature,
        )
    )
    radius, weight, merits, began = TUNING.first_radius, 1.0, list[float](), (run.evaluations, run.seconds)
    while radius > TUNING.narrowest_radius and len(merits) < TUNING.most_steps:
        evaluations, seconds = run.evaluations - began[0], run.seconds - began[1]
        if not scaling.relaxed:  # else half is kept, for the stock sizes
            evaluations, seconds = TUNING.reserve, TUNING.reserve * seconds / (len(merits) + 1)
        if run.evaluations_left < evaluations or run.seconds_left < seconds:
            break
        box = np.maximum(scaling.lower - offsets, -radius), np.minimum(scaling.upper - offsets, radius)
        excess = log_ratio(point.inequalities)
        step = _step(point, gradients, hessian, excess, box)
        weight = max(1.5 * float(step.multipliers.sum()), (1 + weight) / 2)
        rise = step.move @ (gradients.cost / point.cost + hessian @ step.move / 2)
        predicted = weight * (max(excess.max(), 0.0) - step.remaining) - rise
        if predicted < 1e-9:
            break
        trial = scaling.point(offsets + step.move)
        if _merit(point, weight) - _merit(trial, weight) < predicted / 4 and not trial.failed:
            # Aim again from what the limits really did, since they curve away from their tangents.
            bent = log_ratio(trial.inequalities) - gradients.inequalities @ step.move * _chain(point)
            again = _step(point, gradients, hessian, bent, box)
            if _merit(second := scaling.point(offsets + again.move), weight) < _merit(trial, weight):
                step, trial = step._replace(move=again.move), second
        share, reach = (_merit(point, weight) - _merit(trial, weight)) / predicted, np.abs(step.move).max()
        radius = (
            reach / 2
            if not share > 0.1
            else min(max(radius, 2 * reach * (share > 0.5)), TUNING.widest_radius)
        )
        if not share > 0:
            continue
        run.end_iteration()
        if is_known(trial):
            return Descent(trial, abandoned=True)
        before, point, offsets = _lagrangian(point, gradients, step), trial, offsets + step.move
        gradients = gradients_at(scaling, point)
        hessian = damped_bfgs(hessian, step.move, _lagrangian(point, gradients, step) - before)
        hessian = hessian + 1e-12 * np.trace(hessian) * np.eye(scaling.size)  # for its Cholesky factor
        merits.append(_merit(point, 1.0))
        if len(merits) > TUNING.window and np.ptp(merits[-TUNING.window :]) < TUNING.least_gain:
            break
    return Descent(restore_feasibility(scaling, point, gradients))


def _step(
    point: Point, gradients: Gradients, hessian: Floats, excess: Floats, box: tuple[Floats, Floats]
) -> _Step:
    """The best move within the box. Where none meets the limits, the worst violation is only lessened."""
    chain, size = _chain(point), len(hessian)
    rows = np.argsort(-excess, kind="stable")[: 3 * size]
    for remaining in max(excess.max(), 0.0) * np.array([0.0, 0.5, 0.9, 1.0]):
        while True:
            programme = QuadraticProgramme(hessian, gradients.inequalities[rows] * chain[rows, None], *box)
            move = programme.solve(gradients.cost / point.cost, remaining - excess[rows])
            if move is None:
                break
            broken = excess + gradients.inequalities @ move * chain - remaining
            broken[rows] = 0.0
            if broken.max() <= 1e-7:
                multipliers = programme.multipliers(
                    gradients.cost / point.cost, remaining - excess[rows], move
                )
                return _Step(move, rows, multipliers, remaining)
            worst = np.argsort(-broken, kind="stable")[:size]
            rows = np.append(rows, worst[broken[worst] > 0])
    return _Step(np.zeros(size), rows, np.zeros(len(rows)), max(excess.max(), 0.0))


def _chain(point: Point) -> Floats:
    """The derivative of each limit's logarithm by the limit."""
    return 1 / (1 + np.maximum(point.inequalities, LEAST_LOGGED))  # type: ignore[no-any-return]


def _merit(point: Point, weight: float) -> float:
    """With a weight of 1, about the logarithm of the mass once every area is scaled to meet the limits."""
    return (
        np.inf
        if point.failed
        else float(np.log(point.cost) + weight * np.log1p(point.inequalities.max(initial=0.0)))
    )


def _lagrangian(point: Point, gradients: Gradients, step: _Step) -> Floats:
    return (
        gradients.cost / point.cost
        + step.multipliers * _chain(point)[step.rows] @ gradients.inequalities[step.rows]
    )
