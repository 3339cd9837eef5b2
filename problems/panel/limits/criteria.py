"""The limits on panels and on a midship section."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np

from designopt.inputs.units.dimensions import INERTIA, LENGTH, MOMENT, STRESS, VOLUME
from designopt.model.arrays import Floats, Ints
from designopt.plugin import Check, Constraint

from ...structural.limits import Governing, Limit, LimitSet, Ratio, Rule, WorstCaseColumns, at_most
from ...structural.strength.plates import PLATE_RULES, LoadedPlate, PlateField
from ...structural.strength.stiffeners import (
    PROPORTION_RULES,
    STIFFENER_RULES,
    LoadedStiffener,
    Proportions,
    Stiffener,
)
from ...structural.working import EVERYWHERE, Spot, given, named
from ..analysis.hull_girder import PanelResponse, lever
from ..model.clearance import Clearances
from ..model.structure import PanelModel

CLEARANCE = "stiffener clearance"


class LoadedPanels:
    """What the rules are given: the plating and stiffeners of a batch, or those at one spot for a working.

    A spot is a load case, an end of the panel, a design and a panel.
    """

    def __init__(self, response: PanelResponse, spot: Spot = EVERYWHERE) -> None:
        self.response, self.model, self.spot = response, response.model, spot
        self.profile, self.steel = response.scantlings.profile.at(spot), self.model.steel().at(spot)
        self.span = self.model.span().at(spot)
        self.usage = spot.given("η", response.usage)
        self.pressure = spot.given("p", response.pressure, STRESS)
        self.stress = response.stress.at(spot)
        if spot.index and self.model.lines:
            self.stress = self.stress._replace(along=self._girder_stress())
        self._spots: dict[Spot, LoadedPanels] = {}

    def at(self, spot: Spot) -> "LoadedPanels":
        """Kept, since several limits often govern at one spot."""
        if spot not in self._spots:
            self._spots[spot] = LoadedPanels(self.response, spot)
        return self._spots[spot]

    @cached_property
    def plate(self) -> LoadedPlate:
        field = PlateField(self.span.length, self.profile.plate_breadth, self.profile.net_plate)
        return LoadedPlate(field, self.steel, self.stress, self.stress, self.pressure)

    @cached_property
    def stiffener(self) -> LoadedStiffener:
        return Stiffener(self.profile, self.steel, self.span).under(self.stress.along, self.pressure)

    @cached_property
    def proportions(self) -> Proportions:
        return Proportions(self.profile, self.steel)

    def _girder_stress(self) -> Floats:
        lines, girder = self.model.lines, self.response.girder
        assert lines and girder
        case, end, _, panel = self.spot.index
        moment = given("M", self.model.loading.axial[case, panel], MOMENT)
        height = given("z", lines.heights[panel, end] - lines.keel, LENGTH)
        neutral_axis, inertia = given("zn", girder.neutral_axis, LENGTH), given("Ih", girder.inertia, INERTIA)
        remark = "from the bending of the hull girder, with heights above the keel"
        return named("σx", moment * lever(height, neutral_axis, inertia), STRESS, remark)


# Each rule, with the part of the panels that it is given. Those under load come first.
RULES: list[tuple[Rule[Any], Callable[[LoadedPanels], Any]]] = [
    *((rule, attrgetter("plate")) for rule in PLATE_RULES),
    *((rule, attrgetter("stiffener")) for rule in STIFFENER_RULES),
    *((rule, attrgetter("proportions")) for rule in PROPORTION_RULES),
]
RULES.sort(key=lambda entry: not entry[0].loaded)
LOADED_CHECKS = tuple(rule.name for rule, _ in RULES if rule.loaded)
PROPORTION_CHECKS = tuple(rule.name for rule, _ in RULES if not rule.loaded)


class PanelLimit(Limit[LoadedPanels]):
    """Each of its places has a check of its own."""

    def checked_together(self, response: LoadedPanels) -> Iterable[Ints]:
        return np.arange(len(self.places))[:, None]

    def constraint(self, place: str, case: str) -> Constraint:
        return Constraint(self.name, place)

    def heading(self, response: PanelResponse, panel: int) -> str:
        spot, profile = Spot((0, panel)), response.scantlings.profile
        plate = self.text(spot.entry(profile.plate_thickness), LENGTH)
        spacing = self.text(spot.entry(profile.plate_breadth), LENGTH)
        heading = (
            f"Plating {plate} with {response.model.describe(response.designs[0], panel)}, {spacing} apart"
        )
        corrosion = response.model.corrosion[panel]
        return f"{heading}, less {self.text(corrosion, LENGTH)} of corrosion" if corrosion else heading


class RuleLimit(PanelLimit):
    """A rule on every panel. In a midship section each load case stands twice, once for each end."""

    def __init__(self, rule: Rule[Any], part: Callable[[LoadedPanels], Any], model: PanelModel) -> None:
        self.rule, self.source, self._part = rule, rule.source, part
        self._ends = 2 if model.lines else 1
        cases = [name for name in model.loading.names.names for _ in range(self._ends)]
        super().__init__(rule.name, model.units, model.names.names, cases if rule.loaded else [""])

    def utilisations(self, response: LoadedPanels) -> Floats:
        return self._by_row(self.rule.utilisations(self._part(response), response.usage))

    def usage_shares(self, response: LoadedPanels) -> Floats:
        return self._by_row(self.rule.usage_shares(self._part(response), response.usage))

    def check(self, response: LoadedPanels, at: Governing) -> Check | None:
        if not self.rule.loaded and at.utilisation == 0:
            return None  # there is no such flange
        case, end = divmod(at.case, self._ends)
        here = response.at(Spot((case, end, 0, at.place)))
        ratio = self.rule.formula(self._part(here), here.usage)
        return self.worked(ratio, at, self.heading(response.response, at.place))

    def _by_row(self, values: Floats) -> Floats:
        return values.reshape(len(self.cases), -1, len(self.places)).swapaxes(0, 1)


class ClearanceLimit(PanelLimit):
    """The room of a panel's stiffeners, beside each other and before other plating."""

    def __init__(self, clearances: Clearances) -> None:
        model = clearances.model
        self.clearances, self.panels = clearances, np.flatnonzero(clearances.tight).tolist()
        super().__init__(CLEARANCE, model.units, [model.names[panel] for panel in self.panels])

    def utilisations(self, response: LoadedPanels) -> Floats:
        model, scantlings = response.model, response.response.scantlings
        each = [
            self.clearances.utilisation(panel, model.of_panel(scantlings, panel)) for panel in self.panels
        ]
        return np.column_stack(each)[:, None]

    def check(self, response: LoadedPanels, at: Governing) -> Check:
        panel = self.panels[at.place]
        own = response.model.of_panel(response.response.scantlings, panel)
        ratio = max(self.clearances.ratios(panel, own, Spot((0,))), key=lambda each: float(each.utilisation))
        check = self.worked(ratio, at, self.heading(response.response, panel))
        if at.utilisation:
            return check
        return replace(check, demand=0.0, utilisation=0.0, working=("The panel has no stiffeners",))


class FacingLimit(PanelLimit):
    """The gap between two panels whose stiffeners point at each other."""

    def __init__(self, clearances: Clearances) -> None:
        names, self.pairs = clearances.model.names, clearances.pairs
        places = [f"{names[pair.first]} and {names[pair.second]}" for pair in self.pairs]
        super().__init__(CLEARANCE, clearances.model.units, places)

    def utilisations(self, response: LoadedPanels) -> Floats:
        return self._ratio(response, EVERYWHERE).utilisation[:, None]

    def check(self, response: LoadedPanels, at: Governing) -> Check:
        return self.worked(self._ratio(response, Spot((0, at.place))), at)

    def _ratio(self, panels: LoadedPanels, spot: Spot) -> Ratio:
        depths = panels.response.scantlings.depth
        first = spot.given("h1", depths[:, [pair.first for pair in self.pairs]], LENGTH)
        second = spot.given("h2", depths[:, [pair.second for pair in self.pairs]], LENGTH)
        gap = spot.given(
            "g", np.array([pair.gap for pair in self.pairs]), LENGTH, "the gap between the plating"
        )
        return at_most(
            named("h", first + second, LENGTH, "the depths of stiffeners that face each other"), gap
        )


class ModulusLimit(Limit[LoadedPanels]):
    """The least section modulus of the hull girder."""

    def __init__(self, model: PanelModel) -> None:
        super().__init__("section modulus", model.units, ["keel", "deck"] if model.least_modulus else [])
        self.least = model.least_modulus

    def utilisations(self, response: LoadedPanels) -> Floats:
        levers = response.response.levers
        extremes: Floats = np.column_stack([-levers.min(axis=(0, 2)), levers.max(axis=(0, 2))])
        return self.least * extremes[:, None]

    def constraint(self, place: str, case: str) -> Constraint:
        return Constraint(self.name, place)

    def check(self, response: LoadedPanels, at: Governing) -> Check:
        moduli = response.response.moduli(Spot((0,)))
        place = min(moduli, key=lambda each: float(moduli[each]))
        required = given("W_req", self.least, VOLUME, "the least that the case allows")
        return replace(self.worked(at_most(required, moduli[place]), at), place=place)


class PanelLimits:
    """A search sees each limit on each panel under its worst load case, and at its worse end."""

    def __init__(self, model: PanelModel, clearances: Clearances) -> None:
        self.model = model
        rules = [RuleLimit(rule, part, model) for rule, part in RULES]
        self.on_panels = [*rules, ClearanceLimit(clearances)]
        self.facing, self.modulus = FacingLimit(clearances), ModulusLimit(model)
        self.limit_set = LimitSet([*self.on_panels, self.facing, self.modulus], WorstCaseColumns)
        self._loaded = LimitSet([limit for limit in rules if limit.rule.loaded], WorstCaseColumns)

    def utilisations(self, response: PanelResponse) -> Floats:
        return self.limit_set.utilisations(LoadedPanels(response), len(response.designs))

    def least_usages(self, response: PanelResponse) -> Floats:
        """For each of `LOADED_CHECKS` and each panel, what the greatest usage factor could be lowered to."""
        shares = self._loaded.utilisations(LoadedPanels(response), len(response.designs), by_usage=True)
        return shares * float(response.usage.max())
