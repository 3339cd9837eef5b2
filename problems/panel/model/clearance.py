"""The room that stiffeners have: beside each other, before other plating, and before other stiffeners."""

from typing import NamedTuple

import numpy as np

from designopt.errors import InputError
from designopt.inputs.units.dimensions import LENGTH
from designopt.model.arrays import Floats
from designopt.report.digits import quantity

from ...structural.limits import Ratio, at_most
from ...structural.profiles import Profile
from ...structural.working import EVERYWHERE, Spot
from .geometry import MIRROR, SectionLines
from .schema import MOST_STIFFENERS
from .structure import PanelModel, Scantlings

PARALLEL = 0.999  # the cosine of 2.6°
COLLIDE = "the stiffeners collide"


class FacingPair(NamedTuple):
    """Two parallel panels whose stiffeners point at each other, and must share the `gap` between them."""

    first: int
    second: int
    gap: float


def width_of(profile: Profile) -> Floats:
    return np.maximum(profile.flange_width, profile.web_thickness)


class Clearances:
    """A panel is `tight` where some design that the case allows would leave its stiffeners no room."""

    def __init__(self, model: PanelModel) -> None:
        self.model = model
        extremes = [sizings.stiffener.extremes for sizings in model.sizings]
        depths = [profile.web_height + profile.flange_thickness for profile in extremes]
        self._depths = np.array([(depth.min(), depth.max()) for depth in depths])
        self._half_plates = np.array([sizings.thickness.extremes[1] / 2 for sizings in model.sizings])
        self._headroom: dict[int, Floats] = {}  # by the number of stiffeners
        self.tight = np.array([self._survey(panel, width_of(one)) for panel, one in enumerate(extremes)])
        self.pairs = self._facing_pairs(model.lines) if model.lines else []

    @property
    def overhang(self) -> float:
        """No steel lies further than this from the lines of the plating."""
        widths = [width_of(sizings.stiffener.extremes).max() for sizings in self.model.sizings]
        return float((self._half_plates + self._depths[:, 1] + widths).max())

    def headroom(self, panel: int, stiffeners: Floats) -> Floats:
        """From the plating to the nearest other plating at which a stiffener points."""
        table = self._headroom.get(panel, np.array([np.inf]))
        return table.take(np.ceil(stiffeners).astype(int), mode="clip")

    def ratios(self, panel: int, scantlings: Scantlings, spot: Spot = EVERYWHERE) -> tuple[Ratio, Ratio]:
        """The stiffeners' width against their spacing, and their depth against their headroom."""
        profile, headroom = scantlings.profile, self.headroom(panel, scantlings.stiffeners)
        width = spot.given("b", width_of(profile), LENGTH, "the width of a stiffener")
        depth = spot.given("h", scantlings.depth, LENGTH, "the depth of a stiffener")
        return (
            at_most(width, spot.given("s", profile.plate_breadth, LENGTH, "their spacing")),
            at_most(depth, spot.given("g", headroom, LENGTH, "the room before other plating")),
        )

    def utilisation(self, panel: int, scantlings: Scantlings) -> Floats:
        sideways, upward = self.ratios(panel, scantlings)
        return np.where(scantlings.stiffeners > 0, np.maximum(sideways.utilisation, upward.utilisation), 0.0)

    def _survey(self, panel: int, widths: Floats) -> bool:
        model, sizing = self.model, self.model.sizings[panel].spacing
        counts, spacings = model.spaced(panel, sizing.extremes)
        if counts.min() > 0 and widths.min() >= spacings.max():
            fault = (
                f"{COLLIDE}: they are at least {self._text(widths.min())} wide, and at most "
                f"{self._text(spacings.max())} apart"
            )
            remedy = "Give fewer or narrower stiffeners, or check the units of the panel's size."
            raise InputError(fault, remedy, f"panels.{model.names[panel]}.{sizing.key}")
        crowded = bool(widths.max() > spacings.min())
        if model.lines is None:
            return crowded
        if counts.max() > MOST_STIFFENERS:
            fault = f"it gives {counts.max():,.0f} stiffeners, and a panel may have {MOST_STIFFENERS}"
            raise InputError(fault, "Check its unit.", f"panels.{model.names[panel]}.spacing")
        numbers = range(int(counts.min()), int(counts.max()) + 1)
        rooms, others = zip(
            *(self._nearest_plating(model.lines, panel, count) for count in numbers), strict=True
        )
        least, greatest = self._depths[panel]
        if least > max(rooms):
            fault = (
                f"{COLLIDE} with panel '{model.names[others[int(np.argmax(rooms))]]}': they are at least "
                f"{self._text(least)} deep, and have {self._text(max(*rooms, 0))} of room"
            )
            remedy = "Give shallower stiffeners, or swap from and to, which puts them on the other side."
            raise InputError(fault, remedy, f"panels.{model.names[panel]}.stiffener")
        if greatest > min(rooms):
            self._headroom[panel] = np.pad(np.maximum(rooms, 1e-3 * least), (numbers[0], 0), "edge")
        return crowded or panel in self._headroom

    def _nearest_plating(self, lines: SectionLines, panel: int, count: int) -> tuple[float, int]:
        (start, end), (start_left, end_left) = lines.seen_from(panel).T
        feet = lines.breadths[panel] * np.arange(1, count + 1)[:, None] / (count + 1)
        slanting = np.abs(end - start) > lines.tolerance  # a stiffener may lie in the line of a bulkhead
        share = (feet - start) / np.where(slanting, end - start, np.nan)
        distance = start_left + share * (end_left - start_left)
        hit = (share >= 0) & (share <= 1) & (distance > lines.tolerance / 10)
        rooms = np.where(hit, distance, np.inf).min(axis=0, initial=np.inf) - self._half_plates[lines.origin]
        return float(rooms.min() - self._half_plates[panel]), int(lines.origin[rooms.argmin()])

    def _facing_pairs(self, lines: SectionLines) -> list[FacingPair]:
        model, pairs = self.model, []
        lefts = np.concatenate([lines.left, lines.left[lines.origin[len(lines.left) :]] * MIRROR])
        bare = [model.spaced(p, own.spacing.extremes)[0].max() == 0 for p, own in enumerate(model.sizings)]
        for first in range(len(model.names)):
            along, left = np.moveaxis(lines.seen_from(first), -1, 0)
            common = np.minimum(along.max(axis=1), lines.breadths[first]) - np.maximum(along.min(axis=1), 0)
            facing = (
                (lefts @ lines.left[first] < -PARALLEL) & (common > lines.tolerance) & (lines.origin >= first)
            )
            for line in np.flatnonzero(facing & (left.min(axis=1) > lines.tolerance)).tolist():
                both = [first, int(lines.origin[line])]
                gap = float(left[line].min() - self._half_plates[both].sum())
                least, greatest = self._depths[both].sum(axis=0)
                if greatest <= gap or bare[both[0]] or bare[both[1]]:
                    continue
                if least > gap:
                    fault = (
                        f"{COLLIDE} with those of panel '{model.names[both[1]]}': together they are at least "
                        f"{self._text(least)} deep, in a gap of {self._text(gap)}"
                    )
                    raise InputError(fault, "Give shallower ones.", f"panels.{model.names[first]}.stiffener")
                pairs.append(FacingPair(both[0], both[1], gap))
        return pairs

    def _text(self, length: float) -> str:
        return quantity(length, self.model.units.length)
