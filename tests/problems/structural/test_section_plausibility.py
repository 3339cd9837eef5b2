import pytest

import designopt
from designopt import InputError
from designopt.inputs.cases import task_from_case
from designopt.inputs.reading import Reading
from designopt.inputs.units.dimensions import Units
from designopt.problems.structural.section_schema import read_section
from designopt.problems.structural.sections import build_section
from designopt.problems.truss import Truss

IPE_200 = {"shape": "properties", "area": 2850, "inertia": 1943e4, "modulus": 194e3, "torsion": 7e4}
ROOF = {
    "units": {"length": "m", "force": "kN", "mass": "kg"},
    "material": {"youngs_modulus": "206 GPa", "density": "7850 kg/m3"},
    "nodes": {"A": [0, 0], "B": [4, 0], "C": [8, 0], "D": [2, 1.2], "E": [6, 1.2]},
    "members": {name: list(name) for name in ("AB", "BC", "AD", "DE", "EC", "DB", "BE")},
    "groups": {"ties": ["AB", "BC"], "rafters": ["AD", "DE", "EC"], "webs": ["DB", "BE"]},
    "supports": {"A": "xy", "C": "y"},
    "loads": {
        "dead": {"self_weight": True, "D": [0, -6], "E": [0, -6]},
        "snow": {"D": [0, -14], "E": [0, -7]},
    },
    "combinations": {"ultimate": {"dead": 1.35, "snow": 1.5}},
    "limits": {"tension": "235 MPa", "compression": "160 MPa"},
}
TUBES = "\n42.4x3.2,3.94,7.62\n60.3x3.2,5.74,23.5\n76.1x3.2,7.33,48.8\n88.9x4,10.7,96.3"


def warnings_of(folder, section):
    reading = Reading(folder, Units("mm", "N", "kg"))
    build_section("s", read_section(section, reading), reading)
    return " ".join(reading.warnings)


def test_bare_inertias_beside_areas_in_cm2_are_refused_and_with_their_unit_give_the_right_truss(tmp_path):
    (tmp_path / "tubes.csv").write_text("name,A [cm2],I" + TUBES)
    with pytest.raises(InputError, match="the column 'I' has numbers with no unit"):
        Truss(**ROOF, sizing={"sections": tmp_path / "tubes.csv"})
    (tmp_path / "tubes.csv").write_text("name,A [cm2],I [cm4]" + TUBES)
    result = designopt.solve(Truss(**ROOF, sizing={"sections": tmp_path / "tubes.csv"}), seed=1)
    assert result.objective == pytest.approx(89.03, abs=0.005)


@pytest.mark.parametrize(
    "tables",
    [
        {"sizing": {"area": "3.94 cm2", "inertia": 7.62}},
        {
            "sizing": {"sections": "tubes"},
            "sections": {"tubes": {"a": {"area": "3.94 cm2", "inertia": 7.62}}},
        },
    ],
)
def test_an_impossible_inertia_is_refused_in_a_case_but_only_warned_of_in_a_saved_result(tables):
    with pytest.raises(InputError, match=r"inertia: 7\.62 does not suit an area of 0\.000394"):
        Truss(**ROOF | tables)
    assert "does not suit" in task_from_case({"kind": "truss"} | ROOF | tables).warnings[0]


@pytest.mark.parametrize(
    ("section", "told"),
    [
        (IPE_200 | {"inertia": 1943}, "sections.s.inertia: 1943 does not suit"),
        (IPE_200 | {"area": 28.5}, "sections.s.inertia"),
        (IPE_200 | {"modulus": 194}, "sections.s.modulus"),
        (IPE_200 | {"modulus": 194e4}, "sections.s.modulus"),
        (IPE_200 | {"torsion": 7e8}, "sections.s.torsion"),
        (IPE_200 | {"shear_area": 14e4}, "sections.s.shear_area"),
        ({"shape": "table", "profiles": {"a": IPE_200 | {"modulus": 194}}}, "sections.s.profiles.a.modulus"),
    ],
)
def test_one_value_in_a_wrong_unit_draws_a_warning_that_names_it(tmp_path, section, told):
    assert told in warnings_of(tmp_path, section)


def test_a_true_section_draws_none_and_a_modulus_a_thousand_times_too_large_is_refused(tmp_path):
    assert not warnings_of(tmp_path, IPE_200)
    with pytest.raises(InputError, match=r"sections\.s\.modulus"):
        warnings_of(tmp_path, IPE_200 | {"modulus": 194e6})
