"""The `[material]` and `[cost]` tables, and the choice between mass and cost as the objective.

A kind makes compulsory the keys of the material that it needs.
"""

from typing import Annotated, TypeVar

from designopt.errors import InputError
from designopt.inputs.plausibility import UsualRange, warn_of_unusual
from designopt.inputs.quantities import NotNegative, Text, keyword, quantity_of
from designopt.inputs.reading import Reading
from designopt.inputs.units.dimensions import DENSITY, LENGTH, MASS, STRESS, Dimension, Units
from designopt.model.arrays import Floats
from designopt.model.presentation import Facts
from designopt.plugin import Density, Number, Positive, Schema, Stress
from designopt.report.digits import number, quantity

# Wide enough for timber and plastics at one end and for carbon fibre and tungsten at the other, yet a metal's
# value taken a thousand times too large or too small falls outside.
MODULI = UsualRange(STRESS, 5e8, 1.2e12, "the modulus of any structural material")
DENSITIES = UsualRange(DENSITY, 80.0, 25_000.0, "the density of any structural material")
ALLOWABLE_STRESSES = UsualRange(STRESS, 1e6, 5e9, "any usual allowable stress")
# From soft aluminium to the strongest plate.
YIELD_STRENGTHS = UsualRange(STRESS, 2e7, 2e9, "the yield strength of structural metals")

PER_MASS = Dimension("price per mass", "/t", mass=-1)
PER_LENGTH = Dimension("price per length", "/m", length=-1)
USUAL_WELDING = (0.1, 1000.0)  # the kilograms of steel that cost as much as a metre of welding

Objective = Annotated[str, keyword("mass", "cost")]
Amount = TypeVar("Amount", float, Floats)


def check_yield_strength(reading: Reading, field: str, strength: float, modulus: float) -> None:
    if strength >= modulus / 10:
        fault = f"{strength:g} is {strength / modulus:.3g} of youngs_modulus, and no metal is so strong"
        raise InputError(fault, 'Check the units of both; a value may carry its own, as in "355 MPa".', field)
    YIELD_STRENGTHS.check(reading, field, strength)


class Material(Schema):
    youngs_modulus: Annotated[Positive[Stress], MODULI]
    shear_modulus: Positive[Stress] | None = None
    density: Annotated[Positive[Density] | None, DENSITIES] = None
    yield_strength: Positive[Stress] | None = None

    def warn_of_implausible(self, reading: Reading, field: str = "material") -> None:
        warn_of_unusual(reading, field, self)
        if self.yield_strength:
            check_yield_strength(reading, f"{field}.yield_strength", self.yield_strength, self.youngs_modulus)
        if self.shear_modulus and not 0.02 <= (ratio := self.shear_modulus / self.youngs_modulus) <= 0.6:
            reading.warn(
                f"{field}.shear_modulus is {ratio:.3g} of youngs_modulus; in metals it is about 0.38."
            )

    def facts(self, units: Units) -> Facts:
        given = (
            ("Young's modulus E", self.youngs_modulus, STRESS),
            ("Shear modulus G", self.shear_modulus, STRESS),
            ("Density", self.density, DENSITY),
            ("Yield strength fy", self.yield_strength, STRESS),
        )
        return Facts([(name, quantity(value, units.label(unit), 8)) for name, value, unit in given if value])


class CostTable(Schema):
    """Prices: of `steel` by mass, of `welding` by length of stiffener or beam, and of each `joint`."""

    steel: NotNegative[Annotated[float, quantity_of(PER_MASS)]] = 0.0
    welding: NotNegative[Annotated[float, quantity_of(PER_LENGTH)]] = 0.0
    joint: NotNegative[Number] = 0.0
    currency: Text = ""

    def total(self, mass: Amount, welded_length: Amount | float, joints: Amount | float) -> Amount:
        return self.steel * mass + self.welding * welded_length + self.joint * joints

    def facts(self, units: Units) -> Facts:
        prices = (
            ("Steel", self.steel, f"per {units.mass}"),
            ("Welding", self.welding, f"per {units.length} of stiffener or beam"),
            ("Joint", self.joint, "for each crossing"),
        )
        money = f" {self.currency}".rstrip()
        return Facts([(name, f"{number(price, 8)}{money} {basis}") for name, price, basis in prices])


def check_cost(objective: str, cost: CostTable | None, reading: Reading) -> None:
    """Refuse a cost that cannot be minimized, and warn of prices that are likely in other units."""
    if cost is None:
        if objective == "cost":
            raise InputError("this is missing", "Add a [cost] table with steel, welding and joint.", "cost")
        return
    units = reading.units
    units.require("length", "mass")
    if not (cost.steel or cost.welding or cost.joint):
        raise InputError("nothing has a price", "Give steel, welding or joint a price above zero.", "cost")
    if not cost.steel:
        reading.warn("cost.steel is zero or missing, so the cost takes no account of the steel.")
    elif cost.welding:
        kilograms = cost.welding / units.in_si(LENGTH) / (cost.steel / units.in_si(MASS))
        if not USUAL_WELDING[0] <= kilograms <= USUAL_WELDING[1]:
            reading.warn(
                f"cost.welding makes a metre of welding cost as much as {number(kilograms, 3)} kg of steel. "
                f"Bare prices are per {units.length} and per {units.mass}; a price may carry its own unit, "
                'as in "25 /m" or "900 /t".'
            )
