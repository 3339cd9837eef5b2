"""The load cases, as arrays of shape (load cases, panels)."""

from collections.abc import Mapping

import numpy as np

from designopt.errors import InputError
from designopt.inputs.names import Names
from designopt.inputs.plausibility import warn_of_unusual
from designopt.inputs.reading import Reading
from designopt.inputs.units.dimensions import DENSITY, LENGTH
from designopt.model.arrays import Floats
from designopt.report.digits import quantity

from ...structural.keys import by_name
from .geometry import SectionLines
from .schema import GirderLoad, LiquidHead, PlateLoad, UsageLimits

SEA_WATER = 1025.0  # kg/m³
SHALLOWEST_HEAD = 0.01  # of the section's depth
DEEPEST_HEAD = 30.0
MOST_USAGE = 2.0


class PanelLoading:
    """The stress along a panel's stiffeners is `axial` times its lever.

    In a midship section `axial` is the bending moment, and the lever (z − zn) / I. Otherwise it is the
    stress itself, and the lever is 1.
    """

    def __init__(
        self,
        loads: Mapping[str, PlateLoad],
        limits: UsageLimits,
        panels: Names,
        lines: SectionLines | None,
        reading: Reading,
    ) -> None:
        self.names, self.tables = Names("load case", loads), loads
        self._panels, self._reading = panels, reading
        self.given_pressure = np.abs(self._by_panel("pressure"))
        self.across, self.shear = self._by_panel("transverse_compression"), self._by_panel("shear")
        self.axial = self._by_panel("moment" if lines else "axial_compression")
        self.pressure = self.given_pressure.copy()
        for row, (name, load) in zip(self.pressure, loads.items(), strict=True):
            if lines and isinstance(load, GirderLoad) and load.head:
                row += np.max([self._head(head, lines, f"loads.{name}.head") for head in load.head], axis=0)
        self.usage = self._usage(limits.usage)

    def _by_panel(self, key: str) -> Floats:
        rows = [
            by_name(getattr(load, key), self._panels, f"loads.{name}.{key}", needed=False)[0]
            for name, load in self.tables.items()
        ]
        return np.nan_to_num(np.array(rows))

    def _head(self, head: LiquidHead, lines: SectionLines, field: str) -> Floats:
        """Each panel takes the pressure at its lowest point."""
        reading, units = self._reading, self._reading.units
        density = head.density or SEA_WATER / units.in_si(DENSITY)
        warn_of_unusual(reading, field, head)
        wetted = [self._panels.index(name, f"{field}.panels") for name in head.panels or self._panels.names]
        depths = np.zeros(len(self._panels))
        depths[wetted] = np.maximum(head.surface - lines.heights[wetted, 0], 0)
        surface, deepest = (quantity(value, units.label(LENGTH)) for value in (head.surface, depths.max()))
        remedy = 'Give the level z of the surface; it may carry its own unit, as in "12 m".'
        if not depths.any():
            fault = f"a surface at z = {surface} wets none of its panels"
            raise InputError(fault, remedy, f"{field}.surface")
        if not SHALLOWEST_HEAD <= depths.max() / lines.depth <= DEEPEST_HEAD:
            whole = quantity(lines.depth, units.label(LENGTH))
            reading.warn(f"{field}.surface gives a head of {deepest} in a section {whole} deep. {remedy}")
        return density * units.gravity * depths

    def _usage(self, given: Mapping[str, float] | float) -> Floats:
        try:
            usage = by_name(given, self.names, "limits.usage")[0]
        except InputError as error:
            raise InputError(
                error.fault, error.remedy.partition("; false")[0].rstrip(".") + ".", error.field
            ) from None
        if usage.max() > MOST_USAGE:
            remedy = "Give the allowable stress as a share of the yield strength, such as 0.8."
            raise InputError(f"{usage.max():g} cannot be a usage factor", remedy, "limits.usage")
        if usage.max() > 1:
            self._reading.warn(
                f"limits.usage = {usage.max():g} lets stresses pass the yield strength and the buckling "
                "stress. It is a share of them, such as 0.8, and no factor of safety."
            )
        return usage
