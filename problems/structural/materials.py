"""The `[material]` table. A kind makes the keys that it needs compulsory."""

from typing import Annotated

from designopt.errors import InputError
from designopt.inputs.plausibility import UsualRange, warn_of_unusual
from designopt.inputs.reading import Reading
from designopt.inputs.units.dimensions import DENSITY, STRESS, Units
from designopt.model.presentation import Facts
from designopt.plugin import Density, Positive, Schema, Stress
from designopt.report.digits import quantity

# Wide enough for timber and plastics at one end and for carbon fibre and tungsten at the other, yet a metal's
# value taken a thousand times too large or too small falls outside.
MODULI = UsualRange(STRESS, 5e8, 1.2e12, "the modulus of any structural material")
DENSITIES = UsualRange(DENSITY, 80.0, 25_000.0, "the density of any structural material")
ALLOWABLE_STRESSES = UsualRange(STRESS, 1e6, 5e9, "any usual allowable stress")
# From soft aluminium to the strongest plate.
YIELD_STRENGTHS = UsualRange(STRESS, 2e7, 2e9, "the yield strength of structural metals")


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
