import itertools

import numpy as np
import pytest
from support.trusses import TUBES, bracket, every_feature, random_areas, reference

import designopt
from designopt.problems.truss import Truss


def checks_of(case, design):
    return {check.name: check for check in designopt.check(Truss(**case), design).checks}


def tubular(**limits):
    case = bracket() | {"sections": {"tubes": TUBES}, "sizing": {"sections": "tubes"}}
    return case | {"limits": case["limits"] | limits}


def test_the_euler_factor_gives_k_e_a_over_l_squared():
    check = checks_of(bracket() | {"limits": {"euler_factor": 4}}, [1e-3, 2e-3])["buckling"]
    assert (check.place, check.demand, check.limit) == (
        "member strut",
        pytest.approx(2e7),
        pytest.approx(1e8),
    )


@pytest.mark.parametrize("factor", [None, 0.7, 2])
@pytest.mark.parametrize("section", ["48x5", "89x4"])
def test_a_section_buckles_at_eulers_load_for_its_own_inertia(section, factor):
    check = checks_of(tubular(effective_length_factor=factor), {"tie": "48x3", "strut": section})[
        "Euler buckling"
    ]
    critical = np.pi**2 * 2e11 * TUBES[section]["inertia"] / ((factor or 1) * 4) ** 2
    assert check.utilisation == pytest.approx(40e3 / critical)


def test_sections_of_equal_area_keep_their_own_inertias():
    table = {"bar": {"area": 7e-4, "inertia": 4e-8}, "tube": {"area": 7e-4, "inertia": 5e-7}}
    case = tubular() | {"sections": {"tubes": table}}
    assert not checks_of(case, {"tie": "bar", "strut": "bar"})["Euler buckling"].passed
    assert checks_of(case, {"tie": "bar", "strut": "tube"})["Euler buckling"].passed
    assert designopt.solve(Truss(**case), seed=1).design["strut"] == "tube"


def test_the_search_finds_the_lightest_sections_of_all():
    case = every_feature()
    truss = Truss(**case | {"sizing": {"sections": "tubes"}})
    evaluation = truss.evaluate(np.array(list(itertools.product(truss.variables[0].values, repeat=4))))
    lightest = evaluation.objective[evaluation.inequalities.max(axis=1) <= 0].min()
    assert designopt.solve(truss, seed=1, max_evaluations=300).objective == pytest.approx(lightest)


def test_each_group_may_have_its_own_sizes():
    sizing = {"groups": {"tie": [3e-4, "2 cm2"], "STRUT": {"sections": "tubes", "only": ["114x4", "48X3"]}}}
    truss = Truss(**tubular() | {"sizing": sizing})
    assert designopt.solve(truss, seed=1).design == {"tie": 3e-4, "strut": "114x4"}


def test_a_fixed_area_stays_in_the_design():
    case = bracket()
    result = designopt.solve(Truss(**case | {"sizing": case["sizing"] | {"groups": {"tie": 1e-3}}}), seed=1)
    assert result.design == pytest.approx({"tie": 1e-3, "strut": 4e-4})


def test_a_table_of_limits_takes_a_default_and_a_waiver():
    limits = {"tension": {"default": "100 MPa"}, "compression": {"tie": 1e8, "strut": "none"}}
    result = designopt.check(Truss(**bracket() | {"limits": limits}), [1e-3, 1e-5])
    assert result.feasible and result.checks[0].utilisation == pytest.approx(0.5)
    gaps = result.task.present(result, result.design).not_checked
    assert "Compressive stress: no limit is set for group 'strut'." in gaps


def test_the_displacement_limit_narrows_by_node_direction_and_load_case():
    case = reference("truss10") | {"combinations": {"double": {"case1": 2}}}
    moved = designopt.check(Truss(**case), [10.0] * 10).displacements
    narrow = {"displacement_nodes": [3], "displacement_directions": ["x"], "displacement_cases": "case1"}
    everywhere = checks_of(case | {"limits": {"displacement": 1}}, [10.0] * 10)["displacement"]
    narrowed = checks_of(case | {"limits": {"displacement": 1} | narrow}, [10.0] * 10)["displacement"]
    assert (everywhere.place, everywhere.demand) == ("node 2, y", pytest.approx(-moved["double"]["2"][1]))
    assert (narrowed.place, narrowed.demand) == ("node 3, x", pytest.approx(moved["case1"]["3"][0]))


def test_the_checks_and_the_columns_of_the_search_tell_the_same_story():
    truss = Truss(**every_feature())
    for design in truss.space.snap(random_areas(truss, 10)):
        excess = truss.evaluate(design[None]).inequalities[0]
        worst, named = (
            max(truss.analyse(design).checks, key=lambda c: c.utilisation),
            truss.inequality(excess.argmax()),
        )
        assert worst.utilisation == pytest.approx(1 + excess.max(), rel=1e-14)
        assert (worst.place, worst.load_case) == (named.place, named.load_case)


def test_a_working_gives_the_formula_and_never_rounds_a_failure_away():
    check = checks_of(bracket(), [2.5e-4 * (1 - 1e-7), 1e-3])["tension"]
    assert check.working[0].startswith("σ = N / A = 50000 N / ")
    assert check.working[0].endswith("= 2.0000002e8 Pa")
    assert check.working[-1].endswith("= 1.0000001")


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ({"limits": {"tension": 2e8}}, "limits.compression is not given"),
        ({"limits": {"tension": 200, "compression": 1e8}}, "limits.tension = 200 Pa is below"),
        ({"material": {"youngs_modulus": 2e8, "density": 7850}}, "youngs_modulus = 2e+08 Pa is below"),
        ({"material": {"youngs_modulus": 2e11, "density": 7.85}}, "density = 7.85 kg/m³ is below"),
        (
            {
                "loads": {"live": {"tip": [0, -1e3]}, "snow": {"tip": [0, -2e3]}},
                "limits": {"tension": 2e8, "compression": 1e8, "stress_cases": "live"},
            },
            "No limit applies to load case snow",
        ),
        ({"masses": {"tip": 10}}, "added masses have no effect"),
        ({"loads": {"live": {"tip": [0, -1]}, "idle": {"top": [0, -1]}}}, "idle strains no member"),
        ({"loads": {}, "limits": {"tension": 2e8, "frequencies": [5]}}, "only its frequency limits"),
        ({"sections": {"t": {"a": {"area": 1e-3}}}, "sizing": {"sections": "t"}}, "Buckling is not checked"),
        ({"nodes": {"top": [8, 0.004], "foot": [0, 0], "tip": [4, 0]}}, "close to a mechanism: node tip"),
    ],
)
def test_a_likely_oversight_draws_one_warning(change, warning):
    assert not Truss(**bracket()).warnings
    (only,) = Truss(**bracket() | change).warnings
    assert warning in only
