"""Which words of a title or footnote give a table other units than the case's."""

import pytest

from designopt.inputs.tables.numbers import names_other_units
from designopt.inputs.units.dimensions import Units

FOREIGN = [
    ("Imperial units", "mm"),
    ("US customary", "m"),
    ("SI units", "in"),
    ("A in2, I in4", "mm"),
    ("Values in inch units", "mm"),
    ("Maße in Zentimeter", "mm"),
    ("The unit is metre", "mm"),
    ("Coordinates in m unless noted", "mm"),
    ("A/cm2, mass in kg/m", "mm"),
]
HARMLESS = [
    ("Mass in kg/m", "mm"),
    ("Prices in EUR/m", "mm"),
    ("Weight per metre", "mm"),
    ("Density 7850 kg/m3", "mm"),
    ("S355, fy in N/mm2", "m"),
    ("Weights in lb/ft, sizes in inches", "in"),
    ("Stock in 6 m lengths", "mm"),
    ("Rolled in 2019, made in Malmö", "mm"),
    ("Tubes of 2 inch bore", "mm"),
    ("Imperial Steel Works", "mm"),
    ("Metric units", "mm"),
]


@pytest.mark.parametrize(("remark", "length"), FOREIGN + HARMLESS)
def test_only_a_unit_of_the_numbers_counts(remark, length):
    assert names_other_units(remark, Units(length, "N", "kg")) == ((remark, length) in FOREIGN)
