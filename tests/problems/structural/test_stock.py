import numpy as np
import pytest

from designopt import InputError
from designopt.inputs.reading import Reading
from designopt.inputs.schema import as_data
from designopt.inputs.units.dimensions import Units
from designopt.problems.structural.section_schema import read_section
from designopt.problems.structural.sections import build_section


def areas(section, length="mm"):
    reading = Reading(units=Units(length, "N", "kg"))
    built = build_section("bar", read_section(section, reading), reading)
    (variable,) = built.variables
    assert not reading.warnings
    return dict(zip(variable.labels, built.properties(np.array(variable.values)[:, None]).area, strict=True))


def test_stock_profiles_weigh_what_their_tables_say():
    published = {
        "HP 120x6": 931,
        "HP 200x9": 2360,
        "HP 300x12": 4970,
        "HP 430x20": 11_500,
        "L 150x90x10": 2320,
    }
    found = areas({"stock": ["bulb-flats", "angles"]})
    assert {name: found[name] for name in published} == pytest.approx(published, rel=0.025)
    assert "HP 240x8" not in found


def test_a_name_is_enough_and_suits_any_units():
    assert list(areas("hp 200 × 9")) == ["HP 200x9"]
    assert areas("Bulb flats", "m")["HP 200x9"] == pytest.approx(areas("bulb-flats")["HP 200x9"] / 1e6)
    assert list(areas({"stock": "angles", "only": ["L 250x90x9x13", "L 65x50x5"]}).values()) == [550, 3303]


def test_the_case_holds_the_profiles_so_that_it_stands_alone():
    table = as_data(read_section("angles", Reading(units=Units("mm"))))
    assert table["profiles"]["L 100x65x8"]["web_height"] == 92


@pytest.mark.parametrize(
    "section", ["bulbs", {"stock": 3}, {"stock": []}, {"stock": "angles", "shape": "tee"}]
)
def test_a_wrong_name_is_refused(section):
    with pytest.raises(InputError, match="stock profiles"):
        areas(section)
