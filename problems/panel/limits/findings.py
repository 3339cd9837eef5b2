"""One design, analysed afresh: each check at its governing load case, and what a result records."""

from functools import cached_property
from typing import Any

from designopt.model.arrays import Floats
from designopt.plugin import Check

from ...structural.working import EVERYWHERE
from ..analysis.hull_girder import PanelResponse
from ..model.outlines import crossing_panels
from .criteria import LOADED_CHECKS, LoadedPanels, PanelLimits

MOST_CROSSINGS_NAMED = 3


class PanelFindings:
    def __init__(self, limits: PanelLimits, design: Floats) -> None:
        self.limits, self.design = limits, design
        self.model = model = limits.model
        self.response = PanelResponse(model, design[None])
        self._loaded = LoadedPanels(self.response)
        self.scantlings = whole = self.response.scantlings
        self.panels = [model.of_panel(whole, panel) for panel in range(len(model.names))]
        self.objective = float(model.total(whole)[0])
        sizes = (whole.stiffeners[0], whole.profile.plate_thickness[0], whole.stiffener_area[0])
        self.masses = model.masses(*sizes)
        self.costs = model.costs(*sizes) if model.case.cost else None

    @cached_property
    def section(self) -> dict[str, float]:
        """The net properties of a midship section."""
        lines, girder = self.model.lines, self.response.girder
        if lines is None or girder is None:
            return {}
        moduli = self.response.moduli(EVERYWHERE)
        return {
            "area": girder.area.item(),
            "neutral_axis": lines.keel + girder.neutral_axis.item(),
            "inertia": girder.inertia.item(),
            "deck_modulus": moduli["deck"].item(),
            "keel_modulus": moduli["keel"].item(),
        }

    @cached_property
    def panel_checks(self) -> list[list[Check]]:
        by_panel: dict[str, list[Check]] = {name: [] for name in self.model.names.names}
        for limit in self.limits.on_panels:
            for check in self.limits.limit_set.checks_of(limit, self._loaded):
                by_panel[check.place].append(check)
        return list(by_panel.values())

    @cached_property
    def governing(self) -> list[Check]:
        """Each panel's most utilised check under load, which a proportion at its limit would hide."""
        return [max(own[: len(LOADED_CHECKS)], key=lambda one: one.utilisation) for own in self.panel_checks]

    def checks(self) -> tuple[Check, ...]:
        limits = self.limits
        modulus = limits.limit_set.checks_of(limits.modulus, self._loaded)
        facing = limits.limit_set.checks_of(limits.facing, self._loaded)
        return (*modulus, *(check for own in self.panel_checks for check in own), *facing)

    def warnings(self) -> tuple[str, ...]:
        pairs = crossing_panels(self.model, self.scantlings) if self.model.lines else []
        names = self.model.names
        return tuple(
            f"A stiffener of panel '{names[one]}' runs into one of panel '{names[other]}'. Move one of them, "
            "or change a count, before this is built."
            for one, other in pairs[:MOST_CROSSINGS_NAMED]
        )

    def stiffener(self, panel: int) -> str:
        return self.model.describe(self.design, panel)

    def extras(self) -> dict[str, Any]:
        panels = [
            {
                "name": self.model.names[panel],
                "count": count.item(),
                "spacing": profile.plate_breadth.item(),
                "thickness": profile.plate_thickness.item(),
                "stiffener": self.stiffener(panel),
                "mass": self.masses.item(panel),
                **({} if self.costs is None else {"cost": self.costs.item(panel)}),
                "utilisations": {check.name: check.utilisation for check in self.panel_checks[panel]},
            }
            for panel, (count, profile) in enumerate(self.panels)
        ]
        amounts = {"mass": self.masses, "cost": self.costs}
        totals = {key: each.cumsum().item(-1) for key, each in amounts.items() if each is not None}
        return totals | {"panels": panels} | ({"section": self.section} if self.section else {})
