"""The strength of a plate field between stiffeners."""

from math import pi
from typing import NamedTuple

import numpy as np

from designopt.inputs.units.dimensions import LENGTH, STRESS, Units
from designopt.model.arrays import Floats

from ..limits import Ratio, Rule, at_most, share_of
from ..working import Spot, Values, floored, named, remarked

POISSON = 0.3
PLATE_SLENDERNESS = 125
# A reserve of strength is kept above this share, so that a utilisation stays finite once it is used up.
LEAST_RESERVE = 1e-4
VON_MISES = "von Mises's criterion"
COMMON_FORM = "a form that is common in ship and offshore rules"


class Steel(NamedTuple):
    """`epsilon` is √(235 MPa / yield strength), which scales the limits on slenderness."""

    youngs_modulus: Values
    yield_strength: Values
    epsilon: Values

    @classmethod
    def of(cls, youngs_modulus: Values, yield_strength: Values, units: Units) -> "Steel":
        return cls(
            youngs_modulus, yield_strength, (units.convert(235, "MPa", STRESS) / yield_strength) ** 0.5
        )

    def at(self, spot: Spot) -> "Steel":
        return Steel(
            spot.given("E", self.youngs_modulus, STRESS),
            spot.given("fy", self.yield_strength, STRESS),
            spot.given("ε", self.epsilon, remark="the square root of 235 MPa over the yield strength"),
        )

    def allowable(self, usage: Values) -> Values:
        return named("σa", usage * self.yield_strength, STRESS)


class PlaneStress(NamedTuple):
    """Along a field's length, across it, and in shear."""

    along: Values = 0.0
    across: Values = 0.0
    shear: Values = 0.0

    def at(self, spot: Spot) -> "PlaneStress":
        return PlaneStress(
            spot.given("σx", self.along, STRESS),
            spot.given("σy", self.across, STRESS),
            spot.given("τ", self.shear, STRESS),
        )


class PlateField(NamedTuple):
    """Either side may be the shorter."""

    length: Values
    breadth: Values
    thickness: Values

    def at(self, spot: Spot) -> "PlateField":
        return PlateField(
            spot.given("l", self.length, LENGTH),
            spot.given("s", self.breadth, LENGTH),
            spot.given("t", self.thickness, LENGTH),
        )

    @property
    def short_side(self) -> Floats:
        return named("b", np.minimum(self.length, self.breadth), LENGTH)

    @property
    def aspect(self) -> Floats:
        """The short side over the long."""
        return self.short_side / named("a", np.maximum(self.length, self.breadth), LENGTH)


class LoadedPlate(NamedTuple):
    """Where stresses vary over a field, `stress` is the worst for yield and `compression` for buckling."""

    field: PlateField
    steel: Steel
    stress: PlaneStress
    compression: PlaneStress
    pressure: Values

    def with_axial(self, axial: Values) -> "LoadedPlate":
        """Under the same stress all over."""
        stress = PlaneStress(axial, self.stress.across, self.stress.shear)
        return LoadedPlate(self.field, self.steel, stress, stress, self.pressure)


def inelastic(symbol: str, elastic: Values, strength: Values) -> Floats:
    """An elastic buckling stress, corrected for yield."""
    parabola = remarked(strength * (1 - strength / (4 * elastic)), "by Johnson and Ostenfeld's parabola")
    return named(symbol, np.where(elastic <= strength / 2, elastic, parabola), STRESS)


def von_mises(stress: PlaneStress) -> Floats:
    along, across, shear = stress
    return named("σvm", np.sqrt(along * along - along * across + across * across + 3 * shear * shear), STRESS)


def critical_stresses(field: PlateField, steel: Steel) -> PlaneStress:
    """The stress of each kind at which a simply supported field buckles, were it to act alone."""
    plate_modulus = pi**2 * steel.youngs_modulus / (12 * (1 - POISSON**2))
    reference = named("σ0", plate_modulus * (field.thickness / field.short_side) ** 2, STRESS)
    squared, lengthwise = field.aspect**2, field.breadth <= field.length
    on_long_edges = (1 + squared) ** 2
    along = named("σEx", np.where(lengthwise, 4.0, on_long_edges) * reference, STRESS)
    across = named("σEy", np.where(lengthwise, on_long_edges, 4.0) * reference, STRESS)
    shear = named("τE", (5.34 + 4 * squared) * reference, STRESS)
    return PlaneStress(
        inelastic("σcx", along, steel.yield_strength),
        inelastic("σcy", across, steel.yield_strength),
        inelastic("τc", shear, named("τy", steel.yield_strength / 3**0.5, STRESS)),
    )


def plate_thickness(plate: LoadedPlate, usage: Values) -> Ratio:
    """Under pressure, with no reserve for bending, it fails, and goes on rising with the stress."""
    field, allowable = plate.field, plate.steel.allowable(usage)
    for_bending = np.minimum(allowable, 1.3 * (allowable - von_mises(plate.stress)))
    reserve = named("σp", for_bending, STRESS, "which is left for bending") / allowable
    aspect_factor = named("ka", np.clip((1.1 - 0.25 * field.aspect) ** 2, 0.72, 1.0))
    slenderness = 0.5 * aspect_factor * field.short_side / field.thickness
    ratio = slenderness * np.sqrt(np.abs(plate.pressure) / (allowable * floored(reserve, LEAST_RESERVE)))
    beyond_reserve = remarked(
        np.maximum(ratio, 1) * (1 + 2 * LEAST_RESERVE - reserve),
        "but the stresses in the plane leave nothing for the pressure, so no thickness is enough",
    )
    spent = (reserve < LEAST_RESERVE) & (plate.pressure != 0)
    return share_of(field.thickness, np.where(spent, beyond_reserve, ratio), "t_req", LENGTH)


def plate_stress(plate: LoadedPlate, usage: Values) -> Ratio:
    return at_most(von_mises(plate.stress), plate.steel.allowable(usage))


def plate_buckling(plate: LoadedPlate, usage: Values) -> Ratio:
    stress, critical = plate.compression, critical_stresses(plate.field, plate.steel)
    along = floored(stress.along, 0) / critical.along
    across = floored(stress.across, 0) / critical.across
    shear = stress.shear / critical.shear
    return at_most(named("R", np.sqrt(along**2 + across**2 + shear**2)), usage)


def plate_slenderness(plate: LoadedPlate, usage: Values) -> Ratio:
    slenderness = named("slenderness", plate.field.short_side / plate.field.thickness)
    return at_most(slenderness, named("limit", PLATE_SLENDERNESS * plate.steel.epsilon))


# Panels, midship sections and plated decks have a limit for each of these.
PLATE_RULES = (
    Rule("plate thickness", COMMON_FORM, plate_thickness, proportional=False),
    Rule("plate stress", VON_MISES, plate_stress),
    Rule("plate buckling", COMMON_FORM, plate_buckling),
    Rule("plate slenderness", COMMON_FORM, plate_slenderness, loaded=False),
)
