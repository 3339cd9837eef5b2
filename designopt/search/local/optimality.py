"""The end of a descent: stepping inside the limits, the KKT conditions, and each limit's price."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...model.arrays import Flags, Floats, Ints
from ...model.problem import Problem
from ...model.task import Price
from ...model.user_problem import typical_values
from .gradients import Gradients
from .point import Point, better
from .quadratic import shortest_step
from .scaling import Scaling
from .termination import length

MARGIN = 2e-9  # how far inside each limit a refined design is aimed
NOISE_CLEARANCE = 1.2  # times the margin that noise calls for, in case a step falls short
NEAR = 0.05  # limits further off than this, in offset, are left out of the step

ACTIVE = 1e-5  # a limit or bound this near, in offset, is taken to hold the design
EASING = 0.01


def restore_feasibility(scaling: Scaling, point: Point, gradients: Gradients) -> Point:
    """Take the shortest Newton steps that satisfy the limits, with a margin that grows on each miss."""
    margins = aimed_margins(scaling, point, gradients, slice(None))
    noise = scaling.search.evaluator.noise
    for factor in (1.0, 1.5, 2.0, 3.0, 5.0, 20.0) if noise else (1.0, 4.0, 0.0, 50.0, 1e3, 1e5):
        if point.violation == 0:
            break
        step = shortest_step(*linear_limits(scaling, point, gradients, factor * margins, NEAR)[:2])
        if step is not None:
            point = better(point, scaling.point(scaling.offsets(point.design) + step))
    return point


def aimed_margins(scaling: Scaling, point: Point, gradients: Gradients, rows: Flags | slice) -> Floats:
    """How far inside these limits to aim: clear of any noise, and less where values are small just here."""
    noise, typical = scaling.search.evaluator.noise, typical_values(scaling.space, point.design)
    normals = gradients.inequalities[rows] * (typical[scaling.columns] / scaling.derivative(point.design))
    sizes: Floats = np.linalg.norm(normals, axis=1)
    usual: Floats = MARGIN * (30 * sizes).clip(max=1.0)
    if noise is None:
        return usual
    margins = NOISE_CLEARANCE * noise.margins(len(point.inequalities))[rows]
    return np.where(margins > 0, margins, usual) * (sizes > 0)


def linear_limits(
    scaling: Scaling, point: Point, gradients: Gradients, margins: Floats, near: float
) -> tuple[Floats, Floats, tuple[Ints, Floats]]:
    """Rows of unit length and their right sides, for `rows @ step <= room`, of the limits this `near`.

    Also which constraint each row is, and by what factor: zero for a bound.
    """
    identity, independent = np.eye(scaling.size), gradients.independent_equalities()
    normals, errors = gradients.equalities[independent], point.equalities[independent]
    band, offsets = np.minimum(1e-10, 1e-13 * np.linalg.norm(normals, axis=1)), scaling.offsets(point.design)
    rows = np.vstack([gradients.inequalities, normals, -normals, identity, -identity])
    room = np.concatenate(
        [
            -point.inequalities - margins,
            band - errors,
            band + errors,
            scaling.upper - offsets,
            offsets - scaling.lower,
        ]
    )
    lengths, count = np.linalg.norm(rows, axis=1), len(point.inequalities)
    kept = np.flatnonzero((lengths > 0) & (room < near * lengths))
    columns = np.concatenate(
        [np.arange(count), count + independent, count + independent, np.zeros(2 * scaling.size, int)]
    )
    signs = np.repeat([1.0, -1.0, 0.0], [count + len(independent), len(independent), 2 * scaling.size])
    return (
        rows[kept] / lengths[kept, None],
        room[kept] / lengths[kept],
        (columns[kept], signs[kept] / lengths[kept]),
    )


@dataclass(frozen=True)
class Multipliers:
    """Lagrange multipliers: `gradient + normals.T @ values` is `residual` long.

    The first rows of `normals` are the inequalities named by `active`; equalities and bounds follow.
    """

    active: Ints
    normals: Floats
    values: Floats
    residual: float


def active_limits(point: Point, gradients: Gradients, within: float = ACTIVE) -> tuple[Ints, Floats]:
    """The inequalities that hold the design, and their gradients."""
    near = np.flatnonzero(point.inequalities > -0.5)
    lengths = np.linalg.norm(gradients.inequalities[near], axis=1)
    active = near[(lengths > 0) & (point.inequalities[near] > -within * lengths)]
    return active, gradients.inequalities[active]


def multipliers_at(
    scaling: Scaling, point: Point, gradients: Gradients, limits: Sequence[tuple[Ints, Floats]]
) -> Multipliers:
    """The multipliers of these `active_limits`, the equalities and the bounds."""
    from scipy.optimize import nnls

    active = np.concatenate([columns for columns, _ in limits])
    offsets, identity = scaling.offsets(point.design), np.eye(scaling.size)
    normals = np.vstack(
        [
            *(normals for _, normals in limits),
            gradients.equalities,
            -gradients.equalities,
            identity[offsets > scaling.upper - ACTIVE],
            -identity[offsets < scaling.lower + ACTIVE],
        ]
    )
    steepness = length(gradients.cost)
    unheld = Multipliers(active, normals, np.zeros(len(normals)), steepness)
    if not len(normals) or not 0 < steepness < np.inf:
        return unheld
    try:
        multipliers, residual = nnls(normals.T, -gradients.cost / steepness, maxiter=10 * len(normals) + 100)
    except RuntimeError:
        return unheld
    return Multipliers(active, normals, multipliers * steepness, residual * steepness)


def prices(problem: Problem, held: Multipliers, divisors: Floats | None) -> tuple[Price, ...]:
    """The saving from easing each active limit by 1 %, the greatest first. Columns were over `divisors`."""
    rows_of: dict[str, list[int]] = {}
    constraints = [problem.inequality(column) for column in held.active.tolist()]
    for row, constraint in enumerate(constraints):
        rows_of.setdefault(constraint.limit, []).append(row)
    found = [
        Price(
            limit,
            EASING
            * _least_total(held, rows)
            / (1.0 if divisors is None else float(divisors[held.active[rows]].max())),
            tuple(dict.fromkeys(constraints[row].place for row in rows if constraints[row].place)),
        )
        for limit, rows in rows_of.items()
    ]
    return tuple(sorted(found, key=lambda price: -price.saving))


def _least_total(held: Multipliers, rows: list[int]) -> float:
    """Where limits back each other up, easing one saves only what the others cannot take over."""
    from scipy.optimize import linprog

    total = float(held.values[rows].sum())
    if total == 0 or np.linalg.matrix_rank(held.normals, rtol=1e-7) == len(held.normals):
        return total
    chosen = np.zeros(len(held.normals))
    chosen[rows] = 1.0
    solution = linprog(chosen, A_eq=held.normals.T, b_eq=held.normals.T @ held.values / total)
    return total * min(max(float(solution.fun), 0.0), 1.0) if solution.success else total
