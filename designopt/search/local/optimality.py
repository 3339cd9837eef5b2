"""The first-order (KKT) conditions at a design: whether it is a local optimum, and what each limit costs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.problem import Problem
from ...model.task import Price
from .gradients import Gradients
from .point import Point
from .scaling import Scaling
from .termination import length

ACTIVE = 1e-5  # a limit or bound this near, in offset, is taken to hold the design
EASING = 0.01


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
