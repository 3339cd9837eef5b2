"""Column curves: the compressive stress at which a real strut fails, with its bow and residual stresses.

Each is a function of the reduced slenderness λ = (K·L / r)·√(fy / E) / π, in any consistent units.
"""

from typing import Annotated

import numpy as np

from designopt.inputs.quantities import keyword
from designopt.inputs.units.dimensions import LENGTH, STRESS
from designopt.model.arrays import Floats

from .working import Values, floored, named

IMPERFECTIONS = {"a0": 0.13, "a": 0.21, "b": 0.34, "c": 0.49, "d": 0.76}
CURVES = (*IMPERFECTIONS, "aisc", "aisc-asd")
CURVE_SOURCE = "the form of EN 1993-1-1 for curves a0 to d, and that of AISC's specifications for the others"
ColumnCurve = Annotated[str, keyword(*CURVES)]

_ELASTIC_AISC, _ELASTIC_ASD = 1.5, np.sqrt(2)  # the λ above which each follows Euler's hyperbola


def radius_of_gyration(inertia: Values, area: Values) -> Floats:
    return named("r", np.sqrt(inertia / area), LENGTH)


def column_stress(curve: str, slenderness: Values, modulus: Values, strength: Values) -> Floats:
    """The limiting stress at this K·L / r. Only "aisc-asd" includes a factor of safety."""
    return column_curve(curve, slenderness, modulus, strength)[0]


def column_curve(curve: str, slenderness: Values, modulus: Values, strength: Values) -> tuple[Floats, Floats]:
    """The limiting stress, and the slope of its logarithm against that of the slenderness."""
    reduced = named("λ", slenderness * np.sqrt(strength / modulus) / np.pi)
    factor, slope = reduction(curve, reduced)
    return named("σk", named("χ", factor, remark=f"on curve {curve}") * strength, STRESS), slope


def reduction(curve: str, reduced: Floats) -> tuple[Floats, Floats]:
    """χ, the limiting stress over the yield strength; and the slope of log χ against log λ."""
    squared = reduced**2
    if curve == "aisc":
        stocky = reduced <= _ELASTIC_AISC
        factor = np.where(stocky, 0.658**squared, 0.877 / floored(squared, 1.0))
        return factor, np.where(stocky, 2 * squared * np.log(0.658), -2.0)
    if curve == "aisc-asd":
        stocky = reduced < _ELASTIC_ASD
        ratio = named("c", np.minimum(reduced / _ELASTIC_ASD, 1.0))
        strength = 1 - ratio**2 / 2
        safety = named("FS", 5 / 3 + 3 * ratio / 8 - ratio**3 / 8, remark="the factor of safety")
        slope = -(ratio**2) / strength - 3 * (ratio - ratio**3) / (8 * safety)
        factor = np.where(stocky, strength / safety, 12 / (23 * floored(squared, 1.0)))
        return factor, np.where(stocky, slope, -2.0)
    imperfection = IMPERFECTIONS[curve]
    phi = named("φ", (1 + imperfection * (reduced - 0.2) + squared) / 2)
    root = np.sqrt(phi**2 - squared)
    factor = np.minimum(1.0, 1 / (phi + root))
    rise = imperfection * reduced / 2 + squared  # of φ, against log λ
    return factor, np.where(factor < 1, (squared * factor - rise) / root, 0.0)
