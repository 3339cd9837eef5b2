"""The properties of a web and flange on attached plating."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from designopt.inputs.units.dimensions import LENGTH
from designopt.model.arrays import Floats

from .working import Spot, floored, named

LEAST_BULB_HEIGHT = 18.4  # mm: the equivalent flange has no thickness here
# The share of a flange's width that stands out.
OUTSTANDS = {"tee": 0.5, "angle": 1.0, "bulb-flat": 1.0, "flat-bar": 0.0}

ShapeNames = str | NDArray[np.str_]


class SectionProperties(NamedTuple):
    """`area` is gross and leaves out the plating; all else is net and includes it.

    A section with no shear area has an infinite one, and a part that it lacks has no slenderness.
    """

    area: Floats
    inertia: Floats
    flange_modulus: Floats
    plate_modulus: Floats
    torsion: Floats
    shear_area: Floats
    web_slenderness: Floats
    flange_slenderness: Floats

    @property
    def modulus(self) -> Floats:
        return np.minimum(self.flange_modulus, self.plate_modulus)


class Bending(NamedTuple):
    """Net, with the plating. The distances are from the neutral axis to the outer fibres."""

    area: Floats
    inertia: Floats
    to_flange: Floats
    to_plate: Floats

    @property
    def modulus(self) -> Floats:
        return self.inertia / np.maximum(self.to_flange, self.to_plate)


@dataclass(frozen=True)
class Profile:
    """Three rectangles, at their gross sizes, each of which may be missing but the web.

    `shape` is one name, or one for each entry. The plating loses `corrosion`, unless it has its own.
    """

    web_height: Floats
    web_thickness: Floats
    flange_width: Floats
    flange_thickness: Floats
    plate_breadth: Floats
    plate_thickness: Floats
    shape: ShapeNames
    corrosion: Floats | float
    plate_corrosion: Floats | float | None = None

    def at(self, spot: Spot) -> "Profile":
        return Profile(
            web_height=spot.given("hw", self.web_height, LENGTH),
            web_thickness=spot.given("t_gross", self.web_thickness, LENGTH),
            flange_width=spot.given("bf", self.flange_width, LENGTH),
            flange_thickness=spot.given("t_gross", self.flange_thickness, LENGTH),
            plate_breadth=spot.given("s", self.plate_breadth, LENGTH),
            plate_thickness=spot.given("t_gross", self.plate_thickness, LENGTH),
            shape=spot.entry(self.shape),
            corrosion=spot.given("tc", self.corrosion, LENGTH),
            plate_corrosion=spot.given("tc", self._plate_corrosion, LENGTH),
        )

    @property
    def outstand(self) -> Floats | float:
        return by_shape(OUTSTANDS, self.shape)

    @property
    def web_slenderness(self) -> Floats:
        return named("slenderness", self.web_height / self.net_web)

    @property
    def flange_slenderness(self) -> Floats:
        """That of the part which stands out; zero where there is no flange."""
        thickness = np.where(self.flange_width == 0, 1.0, self.net_flange)
        return named("slenderness", self.outstand * self.flange_width / thickness)

    @property
    def net_web(self) -> Floats:
        return named("tw", floored(self.web_thickness - self.corrosion, 0), LENGTH)

    @property
    def net_flange(self) -> Floats:
        return named("tf", floored(self.flange_thickness - self.corrosion, 0), LENGTH)

    @property
    def net_plate(self) -> Floats:
        return named("t", floored(self.plate_thickness - self._plate_corrosion, 0), LENGTH)

    @property
    def sizes(self) -> tuple[Floats, ...]:
        web = (self.web_height, self.web_thickness)
        return (*web, self.flange_width, self.flange_thickness, self.plate_breadth, self.plate_thickness)

    @property
    def rectangles(self) -> dict[str, tuple[Floats, Floats]]:
        """The width and the gross thickness of each part."""
        return {
            "web": (self.web_height, self.web_thickness),
            "flange": (self.flange_width, self.flange_thickness),
            "plating": (self.plate_breadth, self.plate_thickness),
        }

    def bending(self) -> Bending:
        height, web, flange, plate = self.web_height, self.net_web, self.net_flange, self.net_plate
        web_area = height * web
        flange_area = self.flange_width * flange
        plate_area = self.plate_breadth * plate
        area = web_area + flange_area + plate_area
        # Levels are measured from the middle of the web, towards the flange.
        flange_level, plate_level = (height + flange) / 2, -(height + plate) / 2
        neutral = (flange_area * flange_level + plate_area * plate_level) / area
        inertia = (
            web_area * (height * height / 12 + neutral * neutral)
            + flange_area * (flange * flange / 12 + (flange_level - neutral) ** 2)
            + plate_area * (plate * plate / 12 + (plate_level - neutral) ** 2)
        )
        return Bending(area, inertia, height / 2 + flange - neutral, height / 2 + plate + neutral)

    def properties(self) -> SectionProperties:
        height, width, breadth = self.web_height, self.flange_width, self.plate_breadth
        web, flange, plate = self.net_web, self.net_flange, self.net_plate
        web_area, bending = height * web, self.bending()
        return SectionProperties(
            area=height * self.web_thickness + width * self.flange_thickness,
            inertia=bending.inertia,
            flange_modulus=bending.inertia / bending.to_flange,
            plate_modulus=bending.inertia / bending.to_plate,
            torsion=(
                web_area * web * web + width * flange * flange * flange + breadth * plate * plate * plate
            )
            / 3,
            shear_area=web_area,
            web_slenderness=self.web_slenderness,
            flange_slenderness=self.flange_slenderness,
        )

    @property
    def _plate_corrosion(self) -> Floats | float:
        return self.corrosion if self.plate_corrosion is None else self.plate_corrosion


def joined_profiles(profiles: Sequence[Profile], axis: int = 0) -> Profile:
    """Bare profiles end to end, or with `axis=1` side by side."""
    join: Callable[..., Any] = np.column_stack if axis else np.concatenate
    height, web, width, flange, breadth, plate = map(join, zip(*(one.sizes for one in profiles), strict=True))
    shapes = join([np.broadcast_to(one.shape, one.web_height.shape) for one in profiles])
    return Profile(height, web, width, flange, breadth, plate, shapes, 0.0)


def chosen_profiles(profile: Profile, index: Any) -> Profile:
    """Some entries of each array that a profile has."""
    fields = {key: value[index] for key, value in vars(profile).items() if isinstance(value, np.ndarray)}
    return replace(profile, **fields)


def by_shape(values: Mapping[str, float], shape: ShapeNames) -> Floats | float:
    if isinstance(shape, str):
        return values[shape]
    return np.select([shape == name for name in values], list(values.values()))


def equivalent_angle(height: Floats, thickness: Floats, millimetre: float) -> tuple[Floats, Floats, Floats]:
    """The web height, flange width and flange thickness of the angle that stands for a bulb flat.

    The formulae are in mm; `millimetre` is one of them in the units of the sizes.
    """
    in_mm = height / millimetre
    flange_thickness = (in_mm / 9.2 - 2) * millimetre
    widening = np.where(in_mm <= 120 + 1e-9, 1.1 + (120 - in_mm) ** 2 / 3000, 1.0)
    return (
        height - flange_thickness,
        widening * (thickness + (in_mm / 6.7 - 2) * millimetre),
        flange_thickness,
    )
