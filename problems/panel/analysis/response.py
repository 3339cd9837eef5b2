"""The stresses in every panel of a batch of designs."""

import numpy as np

from designopt.inputs.units.dimensions import INERTIA, LENGTH, VOLUME
from designopt.model.arrays import Floats

from ...structural.strength.plates import PlaneStress
from ...structural.working import Spot, named
from ..model.structure import PanelModel
from .hull_girder import HullGirder, area_moments


class PanelResponse:
    """Stresses and pressures broadcast to (load cases, ends of a panel, designs, panels)."""

    def __init__(self, model: PanelModel, designs: Floats) -> None:
        self.model, self.designs = model, designs
        self.scantlings, loading = model.scantlings(designs), model.loading
        self.girder: HullGirder | None = None
        self.levers = np.ones((1, 1, 1))
        if model.lines:
            self.girder = HullGirder.of(area_moments(model.lines, self.scantlings))
            self.levers = self.girder.levers(model.lines)
        axial, across, shear, self.pressure = (
            load[:, None, None, :]
            for load in (loading.axial, loading.across, loading.shear, loading.pressure)
        )
        self.axial: Floats = axial * self.levers
        self.stress = PlaneStress(self.axial, across, shear)
        self.usage = loading.usage[:, None, None, None]

    def moduli(self, spot: Spot) -> dict[str, Floats]:
        """Those of a midship section's hull girder, at the deck and at the keel."""
        assert self.girder and self.model.lines
        inertia = spot.given("Ih", self.girder.inertia, INERTIA)
        neutral_axis = spot.given("zn", self.girder.neutral_axis, LENGTH)
        depth = spot.given("D", self.model.lines.depth, LENGTH)
        remark = "with heights above the keel"
        return {
            "deck": named("W", inertia / np.abs(depth - neutral_axis), VOLUME, remark),
            "keel": named("W", inertia / np.abs(neutral_axis), VOLUME, remark),
        }
