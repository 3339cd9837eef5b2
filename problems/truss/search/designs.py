"""What the steps of the search share: the analyses, and what is known of designs without one."""

from collections.abc import Callable

import numpy as np

from designopt.model.arrays import Flags, Floats, Ints
from designopt.model.space import DesignSpace
from designopt.model.variables import Steps
from designopt.plugin import SearchContext
from designopt.search.local.point import Point
from designopt.search.local.scaling import Scaling
from designopt.search.local.sqp import Descent, descend

from ..analysis.solver import TrussAnalysis
from ..limits.given import TrussLimits
from ..model.sizing import Inertias
from ..model.structure import TrussModel
from .trust_region import descend_in_trust_region

MECHANISM = 1e6  # by which one breaks each limit
MANY_LIMITS = 1000  # with more, and a free shape, SLSQP loses its way


def has_layout_choices(model: TrussModel, space: DesignSpace) -> bool:
    """May groups be removed, or does the shape vary along with stock sizes?"""
    stock_and_shape = model.shape.varies and space.has_steps
    return bool(stock_and_shape or model.sizes.removable.any())


class TrussDesigns:
    """`space` is that with every group present; a removed group stays at zero, outside it.

    For each limit, `owners` holds the group that carries it or -1, and `powers` its `area_power`.
    """

    def __init__(
        self, search: SearchContext, space: DesignSpace, limits: TrussLimits, analysis: TrussAnalysis
    ) -> None:
        self.search, self.evaluator, self.run, self.rng = search, search.evaluator, search.run, search.rng
        self.space, self.model, self._analysis = space, limits.model, analysis
        self.groups = len(limits.frame.groups)
        self.is_size = np.arange(space.size) < self.groups
        self.owners: Ints = np.concatenate([limit.owners() for limit in limits.criteria])
        self.large = limits.model.shape.varies and len(self.owners) > MANY_LIMITS
        self.powers = np.concatenate([np.full(limit.size, limit.area_power) for limit in limits.criteria])

    @property
    def need_layout_search(self) -> bool:
        """The general search serves sizes alone, and a small truss's shape with continuous sizes."""
        return self.large or has_layout_choices(self.model, self.space)

    def point(self, design: Floats) -> Point:
        return self.search.point(design, relaxed=True)

    def descend(
        self,
        design: Floats,
        free: Flags,
        logarithmic: bool = False,
        is_known: Callable[[Point], bool] = lambda _: False,
    ) -> Descent:
        scaling = Scaling(self.search, design, free, logarithmic or self.large, self.space)
        if self.large and scaling.size:
            return descend_in_trust_region(scaling, self.is_size[free], is_known)
        return descend(scaling, self.search.cost_to_beat, is_known)

    def free(self, design: Floats) -> Flags:
        """The variables that may move without a change of topology."""
        return (self.space.span > 0) & ~(self.is_size & (design == 0))  # type: ignore[no-any-return]

    def masses(self, designs: Floats) -> Floats:
        """From the geometry alone."""
        return self._analysis.masses(self._analysis.batch(designs))

    def entries(self, column: int, centre: Point) -> Floats | Steps:
        """Those worth trying. Where the radius matters, a section that a lighter one beats is not."""
        entries, table = self.space.entries[column], self.model.sizes.inertias.get(column)
        if not isinstance(table, Inertias):
            return entries
        by_radius = (self.owners == column) & (self.powers != 1) & (centre.inequalities > -0.5)
        return table.efficient if by_radius.any() else entries


def is_sound(point: Point) -> bool:
    """Neither failed nor a mechanism."""
    return not point.failed and point.inequalities.min() < MECHANISM
