"""The limits on each member: stress in tension and compression, buckling, slenderness and length."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from designopt.inputs.units.dimensions import AREA, FORCE, INERTIA, LENGTH, STRESS
from designopt.model.arrays import Floats, Ints
from designopt.plugin import Check

from ...structural.columns import CURVE_SOURCE, CURVES, column_curve, radius_of_gyration
from ...structural.limits import Governing, at_least, at_most
from ...structural.working import EVERYWHERE, Spot, Values, given, named
from ..analysis.solver import TrussSlopes, TrussSolution
from ..model.sizing import GroupSizes
from ..model.structure import TrussModel
from .criteria import LimitScope, TrussLimit


class BucklingFactors(NamedTuple):
    """By group: the factor K on the length, and the factor Φ on the resistance to buckling."""

    length: Floats
    resistance: Floats


class MemberLimit(TrussLimit):
    """On the members in `scope`. Sizes are by group and lengths by member, one design to a row."""

    def __init__(self, name: str, scope: LimitScope, cases: Sequence[str] = ("",)) -> None:
        members = [scope.frame.member_name(member) for member in scope.places.tolist()]
        super().__init__(name, scope.units, members, cases)
        self.scope, self.groups = scope, scope.frame.group_of[scope.places]

    def owners(self) -> Ints:
        return np.tile(self.groups, len(self.cases))

    def checked_together(self, response: TrussSolution) -> Iterable[Ints]:
        return [np.flatnonzero(response.batch.present[0, self.scope.places])]

    def length(self, lengths: Floats, spot: Spot) -> Floats:
        return spot.given("L", lengths[:, self.scope.places], LENGTH)

    def radius(self, table: GroupSizes, sizes: Floats, spot: Spot) -> Floats:
        group = spot.owner(self.groups)
        inertia, area = group.given("I", table.inertia(sizes), INERTIA), group.given("A", sizes, AREA)
        return spot.spread(radius_of_gyration(inertia, area), self.groups)


class MemberStrength(MemberLimit):
    """A stress of one `sign` against what each member may carry."""

    area_power = 1.0

    def __init__(self, name: str, sign: float, scope: LimitScope) -> None:
        super().__init__(name, scope, scope.named_cases)
        self.sign = sign

    @abstractmethod
    def capacities(self, sizes: Floats, lengths: Floats, spot: Spot = EVERYWHERE) -> Floats:
        """The stress that each member in scope may carry."""

    def utilisations(self, response: TrussSolution) -> Floats:
        return self._over_capacity(response.response.peaks(self.sign), response)

    def slopes(self, response: TrussSolution, derivatives: TrussSlopes) -> Floats:
        return self._over_capacity(derivatives.response.peaks(self.sign), response)

    def check(self, response: TrussSolution, at: Governing) -> Check:
        batch, member = response.batch, self.scope.places[at.place]
        entry = 0, self.scope.cases[at.case], member
        peak, area = response.response.peaks(self.sign)[entry], batch.areas[0, member]
        where = (
            "" if peak == response.response.stresses[entry] else "at the end that the load along it adds to"
        )
        force = given("N", max(0.0, self.sign * peak) * area, FORCE)
        stress = named("σ", force / given("A", area, AREA), STRESS, where)
        capacity = self.capacities(batch.sizes, batch.bars.lengths, Spot((0, at.place)))
        check = self.worked(at_most(stress, capacity), at)
        if check.demand:
            return check
        return replace(check, working=(f"No member is in {'tension' if self.sign > 0 else 'compression'}.",))

    def _over_capacity(self, stresses: Floats, solution: TrussSolution) -> Floats:
        capacities = self.capacities(solution.batch.sizes, solution.batch.bars.lengths)
        return self.scope.pick(stresses) / (self.sign * capacities)[:, None, :]


class StressLimit(MemberStrength):
    def __init__(self, name: str, sign: float, scope: LimitScope, allowable: Floats) -> None:
        super().__init__(name, sign, scope)
        self.allowable = allowable[None, self.groups]

    def capacities(self, sizes: Floats, lengths: Floats, spot: Spot = EVERYWHERE) -> Floats:
        return spot.given(
            "σt" if self.sign > 0 else "σc", self.allowable, STRESS, f"the limit in {self.name}"
        )


class Buckling(MemberStrength):
    """A stress that falls as the slenderness K·L / r grows: by Euler's formula, unless a subclass says."""

    source = "Euler's formula"
    area_power = 0.5

    def __init__(self, name: str, scope: LimitScope, model: TrussModel, factors: BucklingFactors) -> None:
        super().__init__(name, -1.0, scope)
        self.model, self.moduli = model, model.materials.moduli[self.groups]
        self.length_factors = factors.length[self.groups]
        self.resistance_factors = factors.resistance[self.groups]

    def curve(self, slenderness: Floats, spot: Spot) -> tuple[Floats, Values]:
        """The stress, and the slope of its logarithm against that of the slenderness."""
        return named("σE", np.pi**2 * spot.given("E", self.moduli, STRESS) / slenderness**2, STRESS), -2.0

    def slenderness(self, sizes: Floats, lengths: Floats, spot: Spot) -> Floats:
        buckling_length = spot.given("K", self.length_factors) * self.length(lengths, spot)
        return buckling_length / self.radius(self.model.sizes, sizes, spot)

    def capacities(self, sizes: Floats, lengths: Floats, spot: Spot = EVERYWHERE) -> Floats:
        stress, _ = self.curve(self.slenderness(sizes, lengths, spot), spot)
        return self._resistance(spot.given("Φ", self.resistance_factors) * stress)

    def exponents(self, sizes: Floats, lengths: Floats) -> tuple[Values, Floats]:
        """At one design: the power of the slenderness in the stress, and by group that of the area in r."""
        _, of_slenderness = self.curve(self.slenderness(sizes, lengths, EVERYWHERE), EVERYWHERE)
        return of_slenderness, self.model.sizes.radius_exponents(sizes[0])

    def slopes(self, response: TrussSolution, derivatives: TrussSlopes) -> Floats:
        sizes, lengths = response.batch.sizes, response.batch.bars.lengths
        of_slenderness, of_area = self.exponents(sizes, lengths)
        by_log_slenderness = -(self.utilisations(response)[0] * of_slenderness)
        slopes = super().slopes(response, derivatives)
        # A member's slenderness changes with the area of its own group, and with the shape.
        by_own_area = by_log_slenderness * (of_area / sizes[0])[self.groups]
        slopes[self.groups, :, np.arange(len(self.groups))] -= by_own_area.T
        slopes[sizes.shape[1] :] += (
            by_log_slenderness * (derivatives.lengths / lengths)[:, None, self.scope.places]
        )
        return slopes

    def _resistance(self, stress: Floats) -> Floats:
        return named("σR", stress, STRESS, "where Φ is the factor on resistance")


class FactorBuckling(Buckling):
    """For sections of one shape, whose inertia grows as the square of the area. `shapes` are π²·I / A²."""

    def __init__(
        self, scope: LimitScope, model: TrussModel, factors: BucklingFactors, shapes: Floats
    ) -> None:
        super().__init__("buckling", scope, model, factors)
        self.shape_factors = shapes[self.groups]

    def capacities(self, sizes: Floats, lengths: Floats, spot: Spot = EVERYWHERE) -> Floats:
        factor = spot.given("Φ", self.resistance_factors) * spot.given("k", self.shape_factors)
        stiffness = factor * spot.given("E", self.moduli, STRESS) / spot.given("K", self.length_factors) ** 2
        area = spot.given("A", sizes[:, self.groups], AREA)
        return self._resistance(stiffness * area / self.length(lengths, spot) ** 2)

    def exponents(self, sizes: Floats, lengths: Floats) -> tuple[Values, Floats]:
        return -2.0, np.full(sizes.shape[1], 0.5)


class ColumnBuckling(Buckling):
    """`curves` are by group, as positions in `CURVES`."""

    source = CURVE_SOURCE

    def __init__(self, scope: LimitScope, model: TrussModel, factors: BucklingFactors, curves: Ints) -> None:
        super().__init__("column buckling", scope, model, factors)
        self.strengths, own = model.materials.strengths[self.groups], curves[self.groups]
        self._on_curve = {CURVES[curve]: own == curve for curve in np.unique(own).tolist()}

    def curve(self, slenderness: Floats, spot: Spot) -> tuple[Floats, Values]:
        modulus, strength = spot.given("E", self.moduli, STRESS), spot.given("fy", self.strengths, STRESS)
        first, *others = self._on_curve
        stress, exponent = column_curve(first, slenderness, modulus, strength)
        for name in others:
            members = spot.entry(self._on_curve[name])
            own_stress, own_exponent = column_curve(name, slenderness, modulus, strength)
            stress = np.where(members, own_stress, stress)
            exponent = np.where(members, own_exponent, exponent)
        return stress, exponent


class SlendernessLimit(MemberLimit):
    """On L / r, whatever the sense of the member's force. `most` is by group."""

    area_power = 2.0

    def __init__(self, scope: LimitScope, sizes: GroupSizes, most: Floats) -> None:
        super().__init__("slenderness", scope)
        self.sizes, self.most = sizes, most[self.groups]

    def utilisations(self, response: TrussSolution) -> Floats:
        batch = response.batch
        lengths = self.length(batch.bars.lengths * batch.present, EVERYWHERE)
        return (lengths / (self.radius(self.sizes, batch.sizes, EVERYWHERE) * self.most))[:, None]

    def slopes(self, response: TrussSolution, derivatives: TrussSlopes) -> Floats:
        sizes = response.batch.sizes[0]
        by_area = np.zeros((len(sizes), self.size))
        by_area[self.groups, np.arange(self.size)] = -(self.sizes.radius_exponents(sizes) / sizes)[
            self.groups
        ]
        by_shape = (derivatives.lengths / response.batch.bars.lengths)[:, self.scope.places]
        of_logarithm: Floats = np.vstack([by_area, by_shape])
        return of_logarithm[:, None] * self.utilisations(response)

    def check(self, response: TrussSolution, at: Governing) -> Check:
        batch, spot = response.batch, Spot((0, at.place))
        ratio = self.length(batch.bars.lengths, spot) / self.radius(self.sizes, batch.sizes, spot)
        return self.worked(at_most(named("slenderness", ratio), spot.given("limit", self.most)), at)


class LengthLimit(MemberLimit):
    """Its columns are 2 - L / Lmin, which agrees with Lmin / L at the limit and is far nearer to linear."""

    def __init__(self, scope: LimitScope, least: float) -> None:
        super().__init__("member length", scope)
        self.least = least

    def owners(self) -> Ints:
        return np.full(self.size, -1)

    def utilisations(self, response: TrussSolution) -> Floats:
        batch = response.batch
        return np.where(batch.present, 2 - batch.bars.lengths / self.least, 0.0)[:, None]

    def slopes(self, response: TrussSolution, derivatives: TrussSlopes) -> Floats:
        by_area = np.zeros((len(self.scope.frame.groups), self.size))
        return np.vstack([by_area, -derivatives.lengths * response.batch.present / self.least])[:, None]

    def check(self, response: TrussSolution, at: Governing) -> Check:
        length = given("L", response.batch.bars.lengths[0, at.place], LENGTH, "between its nodes")
        least = given("L_min", self.least, LENGTH, "the least that a member may have")
        return self.worked(at_least(length, least), at)
