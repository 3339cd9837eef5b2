"""From the [limits] table to criteria. A limit may be left out, but never in silence."""

import numpy as np

from designopt.errors import InputError
from designopt.inputs.units.dimensions import Units
from designopt.model.arrays import Flags, Floats, Ints

from ...structural.columns import CURVES
from ...structural.keys import by_name, listing
from ...structural.limits import LimitSet
from ..model.schema import TrussLimitsTable
from ..model.structure import TrussModel
from ..model.supports import directions
from .criteria import DisplacementLimit, FrequencyLimit, LeastAreas, LimitScope, StabilityLimit, TrussLimit
from .members import (
    Buckling,
    BucklingFactors,
    ColumnBuckling,
    FactorBuckling,
    LengthLimit,
    MemberStrength,
    SlendernessLimit,
    StressLimit,
)

SPARE_MODES = 2
LEAST_LENGTH = 1e-4  # of the truss's size, where the case sets none: a member must keep a direction


class TrussLimits:
    """Arrays by group hold infinity where a group has no such limit.

    `struts` marks the groups with a member that can carry compression.
    """

    def __init__(self, table: TrussLimitsTable, model: TrussModel, units: Units) -> None:
        self.table, self.model, self._units = table, model, units
        self.frame, self.loading = frame, _ = model.frame, model.loading
        self.struts: Flags = frame.groups_with(~frame.tension_only)
        self.tension, self.compression = self._by_group("tension", True), self._by_group("compression")
        self.euler_factors, self.slenderness = self._by_group("euler_factor"), self._slenderness()
        self.length_factors = self._by_group("effective_length_factor", absent=1.0)
        factors = self._by_group("resistance_factor", absent=1.0)
        self.resistance_factors: Floats = np.minimum(factors, 1.0)
        self.stress_cases = self._cases("stress_cases")
        self.with_inertia = np.isin(np.arange(len(frame.groups)), list(model.sizes.inertias))
        may_buckle = self.struts & np.isfinite(self.length_factors)
        self.curves = np.where(may_buckle, self._curves(), -1)  # positions in CURVES
        self.on_curve: Flags = self.curves >= 0
        self.by_euler: Flags = may_buckle & self.with_inertia & ~self.on_curve
        self.buckles: Flags = may_buckle & (self.with_inertia | np.isfinite(self.euler_factors))
        self._refuse_idle_keys()
        self.displacement, self.frequencies = self._displacement(), self._frequencies()
        candidates = [*self._strength(), self.displacement, self.frequencies, *self._proportions()]
        self.criteria = [limit for limit in candidates if limit and limit.size]
        self.limit_set = LimitSet(self.criteria)
        self.member_limits = [limit for limit in self.criteria if isinstance(limit, MemberStrength)]
        self.stress_checked, self.displacement_checked = np.zeros((2, len(self.loading.cases)), bool)
        self.stress_checked[self.stress_cases] = bool(self.member_limits)
        self.displacement_checked[self.displacement.scope.cases if self.displacement else []] = True
        self.checked: Flags = self.stress_checked | self.displacement_checked

    @property
    def open_in_compression(self) -> Flags:
        return self.struts & np.isinf(self.compression) & ~self.on_curve

    def unchecked(self) -> list[str]:
        """What these limits leave open, for the report."""
        if not self.loading.cases:
            return ["Stresses, buckling and displacements: the case has no loads."]
        gaps = [
            f"{what}: no limit is set for {self.groups_in_words(open_groups)}."
            for what, open_groups in (
                ("Tensile stress", np.isinf(self.tension)),
                ("Compressive stress", self.open_in_compression),
                ("Buckling of members", self.struts & ~self.buckles),
                ("Inelastic buckling and the bow of struts", self.buckles & ~self.on_curve),
                ("Slenderness", self.struts & np.isinf(self.slenderness)),
            )
            if open_groups.any()
        ]
        if names := self._cases_outside(self.stress_cases):
            gaps.append(f"Stresses and buckling under {names}.")
        if not self.displacement:
            gaps.append("Displacements: no limit is set.")
        elif names := self._cases_outside(self.displacement.scope.cases):
            gaps.append(f"Displacements under {names}.")
        if self.displacement and len(self.displacement.scope.places) < len(self.frame.supports.movable()):
            gaps.append("Displacements other than those of the chosen nodes and directions.")
        return gaps + ([] if self.frequencies else ["Natural frequencies: no limit is set."])

    def groups_in_words(self, chosen: Flags) -> str:
        return "any group" if chosen.all() else listing(self.frame.groups, chosen)

    def _by_group(self, key: str, needed: bool = False, absent: float = np.inf) -> Floats:
        given = getattr(self.table, key)
        values, _ = by_name(
            absent if given is None else given, self.frame.groups, f"limits.{key}", self.struts | needed
        )
        return np.where(values > 0, values, np.inf)

    def _slenderness(self) -> Floats:
        """A rod that is meant to go slack is limited only where the table names it."""
        given = self.table.slenderness
        values, named = by_name(given or 0.0, self.frame.groups, "limits.slenderness", self.struts)
        return np.where((values > 0) & (self.struts | named), values, np.inf)

    def _curves(self) -> Ints:
        def code(curve: object) -> float:
            return CURVES.index(curve) + 1.0 if curve else 0.0

        given = self.table.column_curve
        codes = (
            {name: code(curve) for name, curve in given.items()} if isinstance(given, dict) else code(given)
        )
        values, _ = by_name(codes, self.frame.groups, "limits.column_curve", self.struts)
        return np.nan_to_num(values).astype(np.intp) - 1

    def _cases(self, key: str) -> Ints:
        return np.flatnonzero(self.loading.combinations.chosen(getattr(self.table, key), f"limits.{key}"))

    def _scope(self, cases: Ints, places: Ints) -> LimitScope:
        return LimitScope(self.frame, self._units, self.loading.cases, cases, places)

    def _members(self, groups: Flags, *, compressed: bool = True) -> LimitScope:
        members = groups[self.frame.group_of] & ~(self.frame.tension_only & compressed)
        return self._scope(self.stress_cases, np.flatnonzero(members))

    def _strength(self) -> list[TrussLimit]:
        model, factors = self.model, BucklingFactors(self.length_factors, self.resistance_factors)
        by_factor = self._members(self.buckles & np.isfinite(self.euler_factors))
        return [
            StressLimit(
                "tension", 1.0, self._members(np.isfinite(self.tension), compressed=False), self.tension
            ),
            StressLimit("compression", -1.0, self._members(np.isfinite(self.compression)), self.compression),
            FactorBuckling(by_factor, model, factors, self.euler_factors),
            Buckling("Euler buckling", self._members(self.by_euler), model, factors),
            ColumnBuckling(self._members(self.on_curve), model, factors, self.curves),
        ]

    def _proportions(self) -> list[TrussLimit]:
        model, frame, sizes = self.model, self.frame, self.model.sizes
        slender = self._members(np.isfinite(self.slenderness), compressed=False)
        criteria: list[TrussLimit] = [SlendernessLimit(slender, sizes, self.slenderness)]
        if model.shape.names or self.table.min_length:
            every = self._scope(self.stress_cases, np.arange(len(frame.members)))
            criteria.append(LengthLimit(every, self.table.min_length or LEAST_LENGTH * frame.size))
        if model.changes:
            ranges = np.flatnonzero(sizes.removable & [not variable.values for variable in sizes.variables])
            criteria += [LeastAreas(frame, ranges, sizes.least, self._units)]
            criteria += [StabilityLimit(frame, model.least_ratio, self._units)]
        return criteria

    def _displacement(self) -> DisplacementLimit | None:
        table, frame = self.table, self.frame
        if table.displacement is None:
            return None
        names = table.displacement_nodes or frame.nodes.names
        watched = np.zeros(frame.coordinates.shape, bool)
        watched[[frame.nodes.index(name, "limits.displacement_nodes") for name in names]] = True
        if table.displacement_directions is not None:
            watched &= directions(
                table.displacement_directions, frame.dimensions, "limits.displacement_directions"
            )
        movable = frame.supports.movable()
        places = movable[watched.ravel()[movable]]
        if not len(places):
            fault = "supports hold all the chosen nodes in the chosen directions"
            raise InputError(fault, "Choose nodes that can move.", "limits.displacement")
        scope = self._scope(self._cases("displacement_cases"), places)
        return DisplacementLimit(
            scope, table.displacement, frame.supports.held_part(self.loading.settlements)
        )

    def _frequencies(self) -> FrequencyLimit | None:
        least, freedoms = self.table.frequencies, self.frame.unknowns
        if least is None:
            return None
        if len(least) > freedoms:
            fault = f"there are {len(least)} limits, but the truss has only {freedoms} modes"
            raise InputError(fault, "Shorten the list.", "limits.frequencies")
        if not any(least):
            raise InputError("every limit is zero", "Give a least frequency in Hz.", "limits.frequencies")
        if self.frame.tension_only.any():
            fault = "a truss whose members go slack has no natural frequencies of its own"
            remedy = "Check them in a second case, with only the members that stay taut."
            raise InputError(fault, remedy, "limits.frequencies")
        return FrequencyLimit(least, min(len(least) + SPARE_MODES, freedoms), self._units)

    def _refuse_idle_keys(self) -> None:
        table = self.table
        for key in ("displacement_nodes", "displacement_directions", "displacement_cases"):
            if table.displacement is None and getattr(table, key) is not None:
                remedy = "Add displacement = ..."
                raise InputError("there is no limit for it to narrow", remedy, f"limits.{key}")
        for key, limited in (("column_curve", self.on_curve), ("slenderness", np.isfinite(self.slenderness))):
            if (unknown := limited & ~self.with_inertia).any():
                fault = f"there is no radius of gyration for {self.groups_in_words(unknown)}"
                remedy = (
                    'Use sections with an inertia, such as "CHS", give sizing.gyration, or write false there.'
                )
                raise InputError(fault, remedy, f"limits.{key}")
        materials = self.model.materials
        materials.require("yield_strength", materials.strengths, self.on_curve, "the column curve")
        unknown = self.struts & np.isfinite(self.length_factors) & ~self.buckles
        if table.effective_length_factor is not None and unknown.any():
            fault = f"buckling cannot be checked without an inertia for {self.groups_in_words(unknown)}"
            remedy = "Use sections with an inertia, give euler_factor, or set the factor to false there."
            raise InputError(fault, remedy, "limits.effective_length_factor")
        if table.resistance_factor is not None and not self.buckles.any():
            remedy = "Give column_curve. For a factor on stress, lower tension and compression."
            fault = "there is no buckling check for it to reduce"
            raise InputError(fault, remedy, "limits.resistance_factor")

    def _cases_outside(self, cases: Ints) -> str:
        outside = [case not in cases for case in range(len(self.loading.cases))]
        return listing(self.loading.cases, outside) if any(outside) else ""
