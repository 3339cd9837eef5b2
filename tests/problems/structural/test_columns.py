import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from designopt.inputs.units.dimensions import Units
from designopt.problems.structural.columns import CURVES, column_stress, reduction
from designopt.problems.structural.stock import HOLLOW_FAMILIES, hollow_sections
from designopt.problems.structural.working import given as term
from designopt.problems.structural.working import working_lines

MM = Units("mm", "N", "kg")
# For E = 210,000 and fy = 355 MPa, in the order of CURVES.
STRESSES = {
    30: (344.84, 338.92, 329.79, 319.93, 303.77, 332.82, 193.04),
    80: (244.72, 224.61, 201.47, 182.17, 157.54, 224.37, 136.10),
    150: (85.43, 81.89, 76.86, 71.90, 64.64, 80.79, 48.06),
}


@pytest.mark.parametrize("slenderness", STRESSES)
def test_each_curve_gives_its_reference_stress_and_works_it_out(slenderness):
    for curve, stress in zip(CURVES, STRESSES[slenderness], strict=True):
        assert column_stress(curve, slenderness, 210e3, 355) == pytest.approx(stress, abs=0.005)
        last = working_lines([column_stress(curve, term("S", slenderness), 210e3, 355)], MM)[-1]
        assert float(last.split()[-2]) == pytest.approx(stress, abs=0.006)


def test_a_4_m_tube_of_244_5_by_10_reaches_0_878_of_yield_on_curve_a():
    tube = hollow_sections("CHS", MM)["CHS 244.5x10"]
    slenderness = 4000 / np.sqrt(tube["inertia"] / tube["area"])
    assert column_stress("a", slenderness, 210e3, 355) / 355 == pytest.approx(0.878, abs=5e-4)


@settings(derandomize=True, database=None, deadline=None, max_examples=60)
@given(curve=st.sampled_from(CURVES), reduced=st.floats(0.01, 8))
def test_a_curve_lies_below_yield_and_euler_and_has_the_slope_that_it_states(curve, reduced):
    factors, slopes = reduction(curve, reduced * np.exp([-1e-7, 0, 1e-7]))
    assert 0 < factors[1] <= min(1, reduced**-2)
    if np.ptp(slopes) < 1e-4:  # clear of a corner
        assert slopes[1] == pytest.approx(np.log(factors[2] / factors[0]) / 2e-7, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "area", "inertia"),
    [
        ("CHS 48.3x3.2", 4.53, 11.6),
        ("CHS 244.5x10", 73.7, 5073),
        ("SHS 50x4", 7.19, 25.0),
        ("SHS 100x5", 18.7, 279),
        ("SHS 200x10", 74.9, 4471),
    ],
)
def test_hollow_sections_have_the_properties_that_mills_print(name, area, inertia):
    section = hollow_sections(name[:3], Units("cm", "N", "kg"))[name]
    assert section == pytest.approx({"area": area, "inertia": inertia}, rel=2.5e-3)


@pytest.mark.parametrize("family", HOLLOW_FAMILIES)
def test_no_wall_is_thin_enough_to_buckle_before_it_yields(family):
    for name in hollow_sections(family, MM):
        size, wall = map(float, name.split()[1].split("x"))
        assert size / wall <= 59 if family == "CHS" else size / wall - 3 <= 34
