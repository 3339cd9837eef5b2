"""The strength of a stiffener on its plating. A `Profile` here has the stiffeners' spacing as its breadth."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import pi
from typing import NamedTuple, Protocol

import numpy as np

from designopt.inputs.units.dimensions import AREA, INERTIA, LENGTH, STRESS, VOLUME, Dimension
from designopt.model.arrays import Flags, Floats

from ..limits import Ratio, Rule, at_most
from ..profiles import Profile, by_shape
from ..working import Spot, Values, floored, named, quoted, remarked
from .plates import COMMON_FORM, LEAST_RESERVE, Steel, inelastic

WEB_SLENDERNESS = {"tee": 75.0, "angle": 75.0, "bulb-flat": 45.0, "flat-bar": 22.0}  # times ε
STOCKY_WEB = 40  # a stiffener's web has no buckling check; this limit stands in for one
GIRDER_WEB_SLENDERNESS = 100
FLANGE_SLENDERNESS = 12
FLANGE_WIDTH = 0.25  # of the web's height
BUILT_FLANGE = {"tee": 1.0, "angle": 1.0, "bulb-flat": 0.0, "flat-bar": 0.0}  # whose proportions are limited
MOMENT_FACTOR = 0.75
WARPING = Dimension("warping constant", length=6)
COMMON_STRUCTURAL_RULES = "the IACS Common Structural Rules, Part 1, Chapter 8"


class Span(NamedTuple):
    """The length between frames, and whether the stiffener's ends are fixed there or pinned."""

    length: Values
    fixed: Flags | bool

    def at(self, spot: Spot) -> "Span":
        return Span(spot.given("l", self.length, LENGTH), spot.entry(self.fixed))


class TorsionConstants(NamedTuple):
    """Of a profile without its plating, about the foot of its web: Ip, It and Iω."""

    polar: Floats
    torsion: Floats
    warping: Floats


class LoadedBeam(Protocol):
    """What the checks of stability need of a stiffener or a girder. All but `steel` are stresses."""

    @property
    def steel(self) -> Steel: ...
    @property
    def axial(self) -> Values: ...
    @property
    def bending(self) -> Values: ...
    @property
    def flange_stress(self) -> Values: ...
    @property
    def euler(self) -> Values: ...
    @property
    def column_strength(self) -> Values: ...
    @property
    def tripping_strength(self) -> Values: ...


class LoadedStiffener(NamedTuple):
    """A `LoadedBeam` that spans between frames under an even pressure."""

    steel: Steel
    axial: Values
    bending: Values
    end_bending: Values
    shear: Values
    euler: Values
    column_strength: Values
    tripping_strength: Values

    @property
    def flange_stress(self) -> Values:
        """A flange that the pressure compresses is held by the limits on proportions alone."""
        return self.axial

    def with_axial(self, axial: Values) -> "LoadedStiffener":
        return self._replace(axial=axial)


class Stiffener:
    """All that does not depend on the load, so that it is computed once for many loads."""

    def __init__(self, profile: Profile, steel: Steel, span: Span) -> None:
        self.steel, self.span = steel, span
        loaded_area, moment_divisor = profile.plate_breadth * span.length, np.where(span.fixed, 12.0, 8.0)
        self._unit_bending = loaded_area * span.length / moment_divisor / effective_modulus(profile, span)
        self._unit_shear = loaded_area / (2 * profile.web_height * profile.net_web)
        self.euler = euler_stress(profile, steel, span.length)
        self.column_strength = column_strength(self.euler, steel)
        self.tripping_strength = tripping_strength(profile, steel, span.length)

    def under(self, axial: Values, pressure: Values) -> LoadedStiffener:
        bending = named("σb", np.abs(pressure) * self._unit_bending, STRESS)
        return LoadedStiffener(
            steel=self.steel,
            axial=axial,
            bending=bending,
            end_bending=bending * self.span.fixed,
            shear=named("τw", np.abs(pressure) * self._unit_shear, STRESS),
            euler=self.euler,
            column_strength=self.column_strength,
            tripping_strength=self.tripping_strength,
        )


@dataclass
class Proportions:
    """A `girder` is a beam whose flanged web is checked for shear buckling, and so may be more slender."""

    profile: Profile
    steel: Steel
    girder: Flags | bool = False

    @cached_property
    def has_built_flange(self) -> Values:
        return by_shape(BUILT_FLANGE, self.profile.shape)


def effective_breadth(spacing: Values, span: Span) -> Floats:
    """The plating that bends with a stiffener, after shear lag."""
    ratio = named("r", span.length / np.where(span.fixed, 3**0.5, 1.0) / spacing)
    share = np.where(ratio >= 1, np.minimum(1, 1.12 / (1 + 1.75 / ratio**1.6)), 0.407 * ratio)
    return named("be", spacing * share, LENGTH)


def effective_modulus(profile: Profile, span: Span) -> Floats:
    effective = replace(profile, plate_breadth=effective_breadth(profile.plate_breadth, span))
    return quoted("Z", effective.bending().modulus, VOLUME, "the least modulus on that effective breadth")


def euler_stress(profile: Profile, steel: Steel, length: Values) -> Floats:
    bending = profile.bending()
    inertia = quoted("I", bending.inertia, INERTIA, "on the full breadth of plating")
    area = named("A", bending.area, AREA)
    return named("σE", pi**2 * steel.youngs_modulus / length**2 * inertia / area, STRESS)


def column_strength(euler: Values, steel: Steel) -> Floats:
    return inelastic("σC", euler, steel.yield_strength)


def torsion_constants(profile: Profile) -> TorsionConstants:
    height, width = profile.web_height, profile.flange_width
    web, flange = profile.net_web, profile.net_flange
    web_area, flange_area = named("Aw", height * web, AREA), named("Af", width * flange, AREA)
    arm = named("e", height + flange / 2, LENGTH)
    polar = web_area * height**2 / 3 + flange_area * arm**2
    torsion = (web**3 * (height - 0.63 * web) + flange**3 * (width - 0.63 * flange)) / 3
    as_tee = flange_area * (width * arm) ** 2 / 12
    as_angle = as_tee * (flange_area + 2.6 * web_area) / (flange_area + web_area)
    warping = np.where(width == 0, web_area**3 / 36, np.where(profile.shape == "tee", as_tee, as_angle))
    return TorsionConstants(
        named("Ip", polar, INERTIA), named("It", torsion, INERTIA), named("Iω", warping, WARPING)
    )


def tripping_strength(profile: Profile, steel: Steel, length: Values) -> Floats:
    """With the restraint of the plating. `length` lies between the supports against tripping."""
    polar, torsion, warping = torsion_constants(profile)
    flexibility = (
        0.75 * profile.plate_breadth / profile.net_plate**3 + profile.web_height / profile.net_web**3
    )
    unrestrained = 0.385 * torsion + pi**2 * warping / length**2
    elastic = steel.youngs_modulus / polar * (unrestrained + np.sqrt(warping / flexibility))
    return inelastic("σC", named("σT", elastic, STRESS), steel.yield_strength)


def stiffener_stress(stiffener: LoadedStiffener, usage: Values) -> Ratio:
    axial = np.abs(stiffener.axial)
    normal = named("σn", axial + stiffener.bending, STRESS)
    at_end = np.sqrt((axial + stiffener.end_bending) ** 2 + 3 * stiffener.shear**2)
    greatest = np.maximum(normal, named("σvm", at_end, STRESS, "at the ends"))
    return at_most(named("σ", greatest, STRESS), stiffener.steel.allowable(usage))


def beam_column(beam: LoadedBeam, usage: Values) -> Ratio:
    """At Euler's stress the first term alone fails, and goes on rising."""
    compression = floored(beam.axial, 0) / usage
    reserve = floored(1 - compression / beam.euler, LEAST_RESERVE, "as it buckles once σx reaches η × σE")
    bending = MOMENT_FACTOR * beam.bending / beam.steel.allowable(usage)
    interaction = named("R", compression / beam.column_strength + bending / reserve)
    return Ratio(interaction, 1.0, interaction)


def tripping(beam: LoadedBeam, usage: Values) -> Ratio:
    compression = named("σ⁺", np.maximum(beam.flange_stress, 0), STRESS)
    return at_most(compression, named("σa", usage * beam.tripping_strength, STRESS))


def web_slenderness(beam: Proportions, usage: Values) -> Ratio:
    profile, epsilon = beam.profile, beam.steel.epsilon
    of_shape = by_shape(WEB_SLENDERNESS, profile.shape) * epsilon
    stocky = remarked(np.minimum(of_shape, STOCKY_WEB), f"where {STOCKY_WEB} stands in for a buckling check")
    flanged = np.where(beam.girder, GIRDER_WEB_SLENDERNESS * epsilon, stocky)
    limit = named("limit", np.where(profile.flange_width == 0, of_shape, flanged))
    return at_most(profile.web_slenderness, limit)


def flange_slenderness(beam: Proportions, usage: Values) -> Ratio:
    """Zero for a flat bar and a bulb flat, as is `flange_width`."""
    slenderness = np.where(beam.has_built_flange, beam.profile.flange_slenderness, 0.0)
    return at_most(slenderness, named("limit", FLANGE_SLENDERNESS * beam.steel.epsilon))


def flange_width(beam: Proportions, usage: Values) -> Ratio:
    width = np.where(beam.has_built_flange, beam.profile.flange_width, np.inf)
    return at_most(named("b_req", FLANGE_WIDTH * beam.profile.web_height, LENGTH), width)


BEAM_COLUMN = Rule("beam-column", COMMON_FORM, beam_column, proportional=False)
TRIPPING = Rule("tripping", f"{COMMON_FORM}, with the constants of IACS UR S11A, Annex 2", tripping)
# Panels and midship sections have a limit for each of these.
STIFFENER_RULES: tuple[Rule[LoadedStiffener], ...] = (
    Rule("stiffener stress", COMMON_FORM, stiffener_stress),
    BEAM_COLUMN,
    TRIPPING,
)
# Plated decks have these too.
PROPORTION_RULES = (
    Rule(
        "web slenderness",
        f"{COMMON_STRUCTURAL_RULES}, for 22, 45 and 75 times ε",
        web_slenderness,
        loaded=False,
    ),
    Rule("flange slenderness", COMMON_STRUCTURAL_RULES, flange_slenderness, loaded=False),
    Rule("flange width", COMMON_STRUCTURAL_RULES, flange_width, loaded=False),
)
