"""The last step of a descent: from the edge of the limits to strictly inside them."""

import numpy as np

from ...model.arrays import Flags, Floats, Ints
from ...model.user_problem import typical_values
from .gradients import Gradients
from .point import Point, better
from .quadratic import shortest_step
from .scaling import Scaling

MARGIN = 2e-9  # how far inside each limit a refined design is aimed
NOISE_CLEARANCE = 1.2  # times the margin that noise calls for, in case a step falls short
NEAR = 0.05  # limits further off than this, in offset, are left out of the step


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
