from dataclasses import replace
from math import pi

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from designopt.inputs.units.dimensions import Units
from designopt.problems.structural.profiles import Profile
from designopt.problems.structural.strength import plates, stiffeners
from designopt.problems.structural.strength.plates import (
    PLATE_RULES,
    LoadedPlate,
    PlaneStress,
    PlateField,
    Steel,
)
from designopt.problems.structural.strength.stiffeners import (
    PROPORTION_RULES,
    STIFFENER_RULES,
    Proportions,
    Span,
    Stiffener,
)
from designopt.problems.structural.working import EVERYWHERE, Spot

UNITS = Units("mm", "N", "kg")
STEEL = Steel.of(206_000, 355, UNITS)


def profile(shape, *sizes, corrosion=0.0):
    return Profile(*(np.array([size], float) for size in sizes), shape, corrosion)


TEE_B = profile("tee", 250, 9, 100, 12, 700, 12, corrosion=1.5)
# Yield strength, usage, span, profile, then p, σx, σy, τ; and the utilisations in the order of `worked`.
REFERENCES = [
    (
        (355, 0.8, Span(3000, True), profile("tee", 225, 8, 75, 10, 600, 8), 0.1, 100, 0, 0),
        [0.7667, 0.3521, 0.9441, 0.9665, 0.8315, 0.4325, 0.7374, 0.7031, 0.3841, 0.75],
    ),
    (
        (355, 0.8, Span(2400, True), TEE_B, 0.17, 60, 15, 75),
        [1.0070, 0.4955, 0.8274, 0.8568, 0.6091, 0.2426, 0.6555, 0.8333, 0.4877, 0.625],
    ),
    (
        (
            235,
            0.6,
            Span(2000, False),
            profile("flat-bar", 160, 10, 0, 0, 650, 9, corrosion=1),
            0.02,
            70,
            0,
            20,
        ),
        [0.6354, 0.5539, 1.0798, 1.1098, 1.0670, 0.5854, 0.65, 0.8081],
    ),
    (
        (355, 0.8, Span(2400, True), TEE_B, 0.2, -110, 35, 20),
        [1.0731, 0.4773, 0.9005, 1.1271, 0.4488, 0, 0.6555, 0.8333, 0.4877, 0.625],
    ),
]


def plate(field, stress, pressure=0.0):
    return LoadedPlate(field, STEEL, stress, stress, pressure)


def worked(spot, strength, usage, span, section, pressure, *stresses):
    steel, span, section = Steel.of(206_000, strength, UNITS).at(spot), span.at(spot), section.at(spot)
    stress, pressure = PlaneStress(*stresses).at(spot), spot.given("p", pressure)
    field = PlateField(span.length, section.plate_breadth, section.net_plate)
    plating = LoadedPlate(field, steel, stress, stress, pressure)
    stiffener = Stiffener(section, steel, span).under(stress.along, pressure)
    return [
        *(rule.formula(plating, usage) for rule in PLATE_RULES[:3]),
        *(rule.formula(stiffener, usage) for rule in STIFFENER_RULES),
        PLATE_RULES[3].formula(plating, usage),
        *(rule.formula(Proportions(section, steel), usage) for rule in PROPORTION_RULES),
    ]


@pytest.mark.parametrize(("case", "expected"), REFERENCES)
def test_the_reference_values_on_arrays_and_in_a_working(case, expected):
    expected = pytest.approx([*expected, 0, 0][:10], abs=5.1e-5)
    assert np.hstack([ratio.utilisation for ratio in worked(EVERYWHERE, *case)]) == expected
    traced = worked(Spot((0,)), *case)
    assert [float(ratio.utilisation) for ratio in traced] == expected
    assert [float(ratio.demand) / float(ratio.limit) for ratio in traced] == expected


def test_a_field_buckles_alike_whichever_side_is_called_its_length():
    one = plates.plate_buckling(plate(PlateField(2400, 700, 10), PlaneStress(60, 15, 30)), 0.8)
    other = plates.plate_buckling(plate(PlateField(700, 2400, 10), PlaneStress(15, 60, 30)), 0.8)
    assert one == other


def test_a_thin_long_plate_buckles_at_bryans_stress():
    rigidity = 206_000 * 5**3 / (12 * (1 - 0.3**2))
    critical = plates.critical_stresses(PlateField(4000, 1000, 5), STEEL)
    assert critical.along == pytest.approx(4 * pi**2 * rigidity / (1000**2 * 5))


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.floats(1e-9, 0.5), st.floats(1500, 20_000))
def test_utilisations_stay_finite_and_rise_past_the_allowable_and_past_eulers_stress(pressure, length):
    axial = np.linspace(0, 3000, 601)
    plating = plate(PlateField(length, 700, 12), PlaneStress(axial), pressure)
    thickness = plates.plate_thickness(plating, 0.8).utilisation
    response = Stiffener(TEE_B, STEEL, Span(length, True)).under(axial, pressure)
    column = stiffeners.beam_column(response, 0.8).utilisation
    assert np.isfinite([thickness, column]).all()
    assert (np.diff(column) > 0).all() and (column[axial >= 0.8 * response.euler] > 1).all()
    spent = thickness[axial >= 284]
    assert (np.diff(thickness) >= 0).all() and (np.diff(spent) > 0).all() and (spent > 1).all()


def test_an_angle_and_a_bulb_flat_have_their_own_warping_constant_and_proportions():
    angle = profile("angle", 200, 10, 100, 10, 600, 10)
    assert stiffeners.torsion_constants(angle).warping == pytest.approx(
        1000 * 205**2 * 100**2 / 12 * 6200 / 3000
    )
    epsilon = (235 / 355) ** 0.5
    mixed = replace(angle, shape=np.array(["tee", "angle", "bulb-flat"]))
    ratios = {rule.name: rule.utilisations(Proportions(mixed, STEEL), 1.0) for rule in PROPORTION_RULES}
    assert ratios["web slenderness"] == pytest.approx([20 / 40, 20 / 40, 20 / (45 * epsilon)])
    assert ratios["flange slenderness"] == pytest.approx(np.array([5, 10, 0]) / (12 * epsilon))
    assert ratios["flange width"] == pytest.approx([0.5, 0.5, 0])
    assert stiffeners.web_slenderness(Proportions(angle, STEEL, girder=True), 1.0).limit == pytest.approx(
        100 * epsilon
    )


def test_plating_may_corrode_apart_from_its_stiffener():
    own = replace(TEE_B, plate_corrosion=0.5).properties()
    assert own.inertia == replace(TEE_B, plate_thickness=np.array([13.0])).properties().inertia
