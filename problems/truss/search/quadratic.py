"""A quadratic programme round one design, which says what other stock sizes and shapes would weigh.

Its variables are the relative changes of the areas, and the shape's changes as shares of their ranges. A
member's limit is written as force against capacity, which is linear in its area. The curvature is that of
the Lagrangian, so the model knows that a shape can absorb a small change of size for next to nothing.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from designopt.model.arrays import Floats, Ints
from designopt.search.local.point import Point, one_changed
from designopt.search.local.quadratic import QuadraticProgramme

from .designs import TrussDesigns, is_sound


@dataclass(frozen=True)
class ModelTuning:
    probe: float = 1e-5  # the relative step for differences of the gradients
    active: float = 3e-3  # the distance, in utilisation, within which a limit holds the design
    in_reach: float = 0.75  # and that within which it is modelled
    rows_per_variable: int = 8
    stiffening: float = 2.0  # of the penalty on leaving an active limit, which makes the curvature convex
    least_curvature: float = 1e-3
    area_reach: tuple[float, float] = (-0.7, 2.0)  # the least and the greatest relative change
    shape_reach: float = 0.4  # a share of the range


TUNING = ModelTuning()


class Curvature(NamedTuple):
    """Of the Lagrangian by every variable, with the mass as 1; and the limits' multipliers in it."""

    hessian: Floats
    multipliers: Floats


def _linearised(designs: TrussDesigns, point: Point, origin: Floats) -> tuple[Floats, Floats]:
    """The gradients of the mass and the limits at `point`, in the variables of the model at `origin`."""
    exact = designs.evaluator.sensitivities(point.design)
    assert exact is not None and exact.inequalities is not None
    scales, owned = _scales(designs, origin), np.flatnonzero(designs.owners >= 0)
    normals, owners = np.nan_to_num(exact.inequalities) * scales, designs.owners[owned]
    normals[owned] *= (point.design[owners] / np.where(scales > 0, scales, 1.0)[owners])[:, None]
    normals[owned, owners] += point.inequalities[owned]
    return exact.objective * scales, normals


def _scales(designs: TrussDesigns, origin: Floats) -> Floats:
    return np.where(designs.is_size, origin, designs.space.span)


def curvature_at(designs: TrussDesigns, optimum: Point) -> Curvature:
    """By differences of the analytic gradients: one analysis for each variable that no bound holds."""
    design, space, free = optimum.design, designs.space, designs.free(optimum.design)
    gradient, normals = _linearised(designs, optimum, design)
    active, scales = np.flatnonzero(optimum.inequalities > -TUNING.active), _scales(designs, design)
    lower, upper = ((bound - design) / np.where(free, scales, 1.0) for bound in (space.lower, space.upper))
    low, high, multipliers = lower > -TUNING.active, upper < TUNING.active, np.zeros(len(normals))
    programme = QuadraticProgramme(np.eye(free.sum()), normals[active][:, free], lower[free], upper[free])
    multipliers[active] = programme.multipliers(
        gradient[free] / optimum.cost, -optimum.inequalities[active], np.zeros(free.sum()), TUNING.active
    )
    here, hessian = gradient / optimum.cost + multipliers @ normals, np.zeros((space.size, space.size))
    probed = np.zeros(space.size, bool)
    for column in np.flatnonzero(free & ~(low & designs.is_size)).tolist():
        step, probe = -TUNING.probe if high[column] else TUNING.probe, design.copy()
        probe[column] += step * scales[column]
        if is_sound(point := designs.point(probe)):
            gradient, normals = _linearised(designs, point, design)
            hessian[column] = (gradient / optimum.cost + multipliers @ normals - here) / step
            probed[column] = True
    return Curvature((hessian + hessian.T) / np.where(probed & probed[:, None], 2.0, 1.0), multipliers)


class QuadraticModel:
    """`moves` are of the variables in `columns`, one set to a row."""

    def __init__(self, designs: TrussDesigns, centre: Point, curvature: Curvature) -> None:
        space, origin = designs.space, centre.design
        self.centre, self.columns = centre, np.flatnonzero(designs.free(origin))
        self.solves = 0
        columns, size = self.columns, len(self.columns)
        self.origin, self.scales = origin[columns], _scales(designs, origin)[columns]
        self._limits, is_size = (space.lower[columns], space.upper[columns]), designs.is_size[columns]
        gradient, normals = _linearised(designs, centre, origin)
        normals, excess = normals[:, columns], centre.inequalities
        held = np.flatnonzero(curvature.multipliers)
        penalty = TUNING.stiffening * curvature.multipliers[held] * normals[held].T
        self.gradient: Floats = gradient[columns] / centre.cost + penalty @ excess[held]
        self._constant = TUNING.stiffening * float(curvature.multipliers[held] @ excess[held] ** 2) / 2
        values, vectors = np.linalg.eigh(
            curvature.hessian[np.ix_(columns, columns)] + penalty @ normals[held]
        )
        self.hessian: Floats = vectors * np.maximum(values, TUNING.least_curvature) @ vectors.T
        lengths = np.maximum(np.linalg.norm(normals, axis=1), 1.0)
        near = np.argsort(-excess / lengths, kind="stable")[: TUNING.rows_per_variable * size + 20]
        near = near[excess[near] > -TUNING.in_reach * lengths[near]]
        lower, upper = ((limit - self.origin) / self.scales for limit in self._limits)
        self.lower: Floats = np.maximum(lower, np.where(is_size, TUNING.area_reach[0], -TUNING.shape_reach))
        self.upper: Floats = np.minimum(upper, np.where(is_size, TUNING.area_reach[1], TUNING.shape_reach))
        self.limits, self._near, self._lengths = len(near), near, lengths[near]
        self._rows, self._room = normals[near] / lengths[near, None], -excess[near] / lengths[near]

    def designs(self, moves: Floats) -> Floats:
        designs = np.tile(self.centre.design, (len(moves), 1))
        designs[:, self.columns] = np.clip(self.origin + moves * self.scales, *self._limits)
        return designs

    def shortfalls(self, designs: TrussDesigns, place: int, areas: Floats) -> Floats:
        """What each of these sections (a row) adds to its own group's limits, beyond what its area does."""
        column, limits = int(self.columns[place]), self._near
        others = one_changed(self.centre.design, np.full(len(areas), column), areas)
        estimate, ratios = designs.evaluator.estimate(self.centre.design, others), areas / self.origin[place]
        assert estimate is not None and estimate.inequalities is not None
        exact = estimate.inequalities[:, limits] * ratios[:, None] / self._lengths
        linear = np.outer(ratios - 1, self._rows[:, place]) - self._room
        return np.where(designs.owners[limits] == column, exact - linear, 0.0)

    def masses(self, moves: Floats) -> Floats:
        rise = moves @ self.gradient + (moves @ self.hessian * moves).sum(axis=1) / 2 + self._constant
        return np.where(np.isnan(rise), np.inf, self.centre.cost * (1 + rise))

    def completed(self, moves: Floats, open_ones: Ints, shortfalls: Floats | float = 0.0) -> Floats:
        """These moves with the best values at `open_ones`; NaN where no values meet the limits."""
        self.solves += len(moves)
        found = moves.copy()
        found[:, open_ones] = 0.0
        rooms = self._room - shortfalls - found @ self._rows.T
        gradients = (self.gradient + found @ self.hessian)[:, open_ones]
        box = self.lower[open_ones], self.upper[open_ones]
        programme = QuadraticProgramme(
            self.hessian[np.ix_(open_ones, open_ones)], self._rows[:, open_ones], *box
        )
        for own, gradient, room, guess in zip(found, gradients, rooms, moves[:, open_ones], strict=True):
            if (best := programme.solve(gradient, room, guess)) is None:
                own[:] = np.nan
            else:
                own[open_ones] = best
        return found
