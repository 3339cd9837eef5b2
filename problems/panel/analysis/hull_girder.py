"""The net section of the hull girder, and the stresses in every panel of a batch of designs.

Each plate, web and flange counts at its true place and angle.
"""

from typing import NamedTuple

import numpy as np

from designopt.inputs.units.dimensions import INERTIA, LENGTH, VOLUME
from designopt.model.arrays import Floats

from ...structural.strength.plates import PlaneStress
from ...structural.working import Spot, named
from ..model.geometry import SectionLines
from ..model.structure import ALL, PanelModel, Scantlings, Which


class AreaMoments(NamedTuple):
    """An area, and its first and second moments about the keel."""

    area: Floats
    first: Floats
    second: Floats

    def first_about(self, height: float) -> Floats:
        return self.first - height * self.area

    def second_about(self, height: float) -> Floats:
        return self.second - 2 * height * self.first + height**2 * self.area


class HullGirder(NamedTuple):
    """`neutral_axis` is a height above the keel, which is the lowest end of any panel."""

    area: Floats
    neutral_axis: Floats
    inertia: Floats

    @classmethod
    def of(cls, panels: AreaMoments) -> "HullGirder":
        """From moments with one panel to each entry of the last axis."""
        area, first, second = (each.cumsum(axis=-1)[..., -1] for each in panels)
        return cls(area, first / area, second - first**2 / area)

    def levers(self, lines: SectionLines) -> Floats:
        """Of shape (lower and higher end, designs, panels)."""
        heights = (lines.heights.T - lines.keel)[:, None, :]
        return lever(heights, self.neutral_axis[:, None], self.inertia[:, None])


def lever(height: Floats, neutral_axis: Floats, inertia: Floats) -> Floats:
    """The stress at this height for a unit of bending moment."""
    return (height - neutral_axis) / inertia


def area_moments(lines: SectionLines, scantlings: Scantlings, which: Which = ALL) -> AreaMoments:
    """Of each panel, with its mirror image."""
    count, profile = scantlings
    cos, sin = lines.along[which, 0], lines.along[which, 1]
    breadth, middle = lines.breadths[which], lines.heights[which].mean(axis=-1) - lines.keel
    plate, height, width = profile.net_plate, profile.web_height, profile.flange_width
    web, flange = profile.net_web, profile.net_flange
    web_area, flange_area, arm = height * web, width * flange, height + flange / 2
    # One stiffener about its foot: heights above the foot of its web's centre and its flange's.
    aside = np.where(profile.shape == "tee", 0.0, (width - web) / 2)
    web_rise, flange_rise = height / 2 * cos, arm * cos + aside * sin
    area = web_area + flange_area
    first = web_area * web_rise + flange_area * flange_rise
    second = web_area * (web_rise**2 + ((web * sin) ** 2 + (height * cos) ** 2) / 12)
    second += flange_area * (flange_rise**2 + ((width * sin) ** 2 + (flange * cos) ** 2) / 12)
    foot = middle + plate / 2 * cos
    scatter = (profile.plate_breadth * sin) ** 2 * (count**2 - 1) / 12
    plating, number = lines.copies[which] * breadth * plate, lines.copies[which] * count
    return AreaMoments(
        plating + number * area,
        plating * middle + number * (area * foot + first),
        plating * (middle**2 + ((breadth * sin) ** 2 + (plate * cos) ** 2) / 12)
        + number * (area * (foot**2 + scatter) + 2 * foot * first + second),
    )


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
