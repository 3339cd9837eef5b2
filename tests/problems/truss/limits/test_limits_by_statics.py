"""The limits that `test_whole_trusses` does not reach, on trusses that statics alone can solve."""

from math import inf, pi, sqrt

import numpy as np
import pytest
from pytest import approx
from support.trusses import bracket, crossed_rods
from support.utilisations import columns, utilisations, verdict

from designopt.errors import InputError
from designopt.problems.truss import Truss

AREAS = {"tie": 4e-4, "strut": 5e-4}
STRESSES = {"tension": 50e3 / 4e-4 / 2e8, "compression": 40e3 / 5e-4 / 1e8}


def by_name(problem, design):
    return {check.name: check for check in verdict(problem, design)}


@pytest.mark.parametrize("least", [[30, 100], [0, 100], [100, 30], [0.5]])
def test_each_mode_is_held_to_its_own_least_frequency(least):
    """A mass between two bars at right angles. The bars weigh next to nothing, so ω² = E·A / (L·m)."""
    case = bracket() | {
        "material": {"youngs_modulus": 2e11, "density": 1e-6},
        "nodes": {"top": [4, 3], "foot": [0, 0], "tip": [4, 0]},
        "masses": {"tip": 200},
        "loads": {},
        "limits": {"frequencies": least},
    }
    problem = Truss(**case)
    modes = [sqrt(2e11 * area / (length * 200)) / (2 * pi) for area, length in ((5e-4, 4), (4e-4, 3))]
    expected = {f"frequency {at + 1}": own / modes[at] for at, own in enumerate(least) if own}
    assert {name: check.utilisation for name, check in by_name(problem, AREAS).items()} == approx(expected)
    # A search also sees each mode under the limits of those below it.
    searched = problem.evaluate(np.array([list(AREAS.values())])).inequalities[0] + 1
    assert searched == approx([least[0] / modes[0], max(least) / modes[1]])


@pytest.mark.parametrize(("given", "least"), [({"min_length": 2.5}, 2.5), ({}, 1e-4 * 3)])
def test_a_member_may_not_shrink_below_the_least_length(given, least):
    """With none given it is 1e-4 of the truss's first size, here its height. A search sees 2 − L/Lmin."""
    case = bracket() | {"shape": {"reach": {"min": 1, "max": 3}}}
    case["nodes"]["tip"] = ["reach", 0]
    problem, design = Truss(**case | {"limits": case["limits"] | given}), AREAS | {"reach": 2}
    assert by_name(problem, design)["member length"].utilisation == approx(least / 2)
    row = problem.evaluate(problem.space.values(design)[None]).inequalities[0] + 1
    lengths = [
        use for column, use in enumerate(row) if problem.inequality(column).limit == "member length limit"
    ]
    assert lengths == approx([2 - sqrt(13) / least, 2 - 2 / least])


def test_a_least_length_holds_in_a_fixed_shape_too():
    problem = Truss(**bracket() | {"limits": bracket()["limits"] | {"min_length": 4.4}})
    assert by_name(problem, AREAS)["member length"].utilisation == approx(1.1)


def propped(**limits):
    """The bracket, with a third member that may be left out."""
    case = bracket()
    case["nodes"]["base"], case["members"]["prop"], case["supports"]["base"] = [4, -6], ["base", "tip"], "xy"
    case["sizing"] |= {"removable": True, "gyration": {"factor": 2, "exponent": 0.5}}
    return Truss(**case | {"limits": case["limits"] | limits})


def test_a_removed_member_has_no_limits_and_hides_none():
    checks = by_name(propped(slenderness=100, min_length=3), AREAS | {"prop": 0})
    euler = pi**2 * 2e11 * 4 * 5e-4 / 16
    expected = STRESSES | {
        "slenderness": 5 / 0.04 / 100,
        "member length": 3 / 4,
        "Euler buckling": 8e7 / euler,
    }
    assert {name: checks[name].utilisation for name in expected} == approx(expected)


def test_a_search_is_kept_out_of_the_gap_below_the_least_area():
    problem = propped()
    rows = problem.evaluate(np.array([[4e-4, 5e-4, area] for area in (0, 0.4e-5, 1e-5)])).inequalities + 1
    named = [problem.inequality(column) for column in range(rows.shape[1])]
    (column,) = [at for at, own in enumerate(named) if (own.limit, own.place) == ("least area", "group prop")]
    assert rows[:, column] == approx([0, 1.6, 1])


def test_a_mechanism_fails_and_a_truss_near_one_uses_more_of_the_limit():
    assert by_name(propped(), {"tie": 0, "strut": 5e-4, "prop": 0})["stability"].utilisation == inf
    case = bracket() | {"shape": {"height": {"min": 1e-6, "max": 6}}}
    case["nodes"]["top"] = [0, "height"]
    problem, designs = Truss(**case), [AREAS | {"height": height} for height in (3, 0.03, 1e-3)]
    found = [by_name(problem, design)["stability"].utilisation for design in designs]
    assert found[0] < 1 and found[0] < found[1] < found[2]
    # Far from the limit, a search sees only a bound.
    far, *near = (own["stability", "", ""] for own in columns(problem, designs))
    assert found[0] <= far < 1 and near == approx(found[1:])


def test_a_rod_that_may_go_slack_is_held_in_tension_and_where_a_table_names_it():
    """One rod takes all of the 50 kN, over a cosine of 0.8."""
    case = crossed_rods() | {"tension_only": ["4", "5"]}
    case["sizing"]["gyration"] = {"factor": 0.5, "exponent": 0.5}
    design = {"1": 9e-3, "2": 9e-3, "3": 9e-3, "4": 4e-4, "5": 9e-4}
    limits = {"tension": 235e3, "compression": 235e3, "slenderness": {"5": 400, "default": 200}}
    found = utilisations(Truss(**case | {"limits": limits}), design)
    assert found["tension"] == approx(62.5 / 4e-4 / 235e3)
    assert found["compression"] == approx(50 / 9e-3 / 235e3)
    assert found["slenderness"] == approx(5 / 0.015 / 400)


def test_a_load_that_a_rod_would_have_to_push_fails_under_any_limit_that_covers_it():
    case = bracket() | {
        "tension_only": ["tie"],
        "loads": {"down": {"tip": [0, -3e4]}, "up": {"tip": [0, 3e4]}},
    }
    narrowed = case["limits"] | {"stress_cases": ["down"], "displacement": 1, "displacement_cases": ["up"]}
    for limits in (case["limits"], narrowed):
        check = by_name(Truss(**case | {"limits": limits}), AREAS)["stability"]
        assert (check.utilisation, check.load_case) == (inf, "up")


def test_a_settlement_counts_in_the_displacement_of_its_own_roller():
    """A level bar holds a roller on a 45° line. Pushed 1 mm up and 1 mm back, the roller ends 2 mm up."""
    case = bracket() | {
        "nodes": {"foot": [0, 0], "tip": [4, 0]},
        "members": {"strut": ["foot", "tip"]},
        "supports": {"foot": "xy", "tip": {"slope": 45}},
        "loads": {"lift": {"settlement": {"tip": [-1e-3, 1e-3]}}},
        "limits": {"displacement": 0.01, "displacement_directions": "y"},
    }
    assert utilisations(Truss(**case), {"strut": 5e-4}) == approx({"displacement": 0.2})


def test_self_weight_acts_down_z_in_space_and_a_line_load_along_any_axis():
    """Three bars along the axes hold one node, and each takes the force along its own."""
    case = bracket() | {
        "nodes": {"tip": [0, 0, 0], "x": [2, 0, 0], "y": [0, 3, 0], "z": [0, 0, 4]},
        "members": {axis: ["tip", axis] for axis in "xyz"},
        "supports": dict.fromkeys("xyz", "xyz"),
        "loads": {"dead": {"self_weight": True, "member_loads": {"x": [0, 0, -500]}}},
    }
    force = 7850 * 9.80665 * 1e-3 * (2 + 3 + 4) / 2 + 500
    assert utilisations(Truss(**case), dict.fromkeys("xyz", 1e-3)) == approx({"tension": force / 1e-3 / 2e8})


def test_a_spring_on_a_roller_has_its_foot_moved_by_the_whole_settlement():
    """The same roller, on a spring as stiff as the bar. Each then takes up half of a millimetre."""
    case = bracket() | {
        "nodes": {"foot": [0, 0], "tip": [4, 0]},
        "members": {"strut": ["foot", "tip"]},
        "supports": {"foot": "xy", "tip": {"slope": 45, "springs": [0, 2e11 * 5e-4 / 4]}},
        "loads": {"lift": {"settlement": {"tip": [-1e-3, 1e-3]}}},
    }
    assert utilisations(Truss(**case), {"strut": 5e-4}) == approx({"compression": 2e11 * 0.5e-3 / 4 / 1e8})


def test_stresses_are_taken_from_the_load_cases_that_are_named():
    loads = {str(share): {"tip": [0, -30e3 * share]} for share in (0.1, 0.2, 0.5, 1)}
    case = bracket() | {"loads": loads, "limits": bracket()["limits"] | {"stress_cases": ["0.2", "0.5", "1"]}}
    assert utilisations(Truss(**case), AREAS) == approx(STRESSES)


@pytest.mark.parametrize(
    "held", [{"loads": {"a": {"tip": [0, -3e4], "hook": [0, -1e3]}}}, {"masses": {"hook": 90}}]
)
def test_a_loaded_node_cannot_be_dropped_with_its_members(held):
    case = bracket() | {"loads": {"a": {"tip": [0, -3e4], "self_weight": True}}} | held
    case["nodes"]["hook"] = [4, 3]
    case["members"] |= {"rail": ["top", "hook"], "post": ["tip", "hook"]}
    case["sizing"]["removable"] = True
    assert by_name(Truss(**case), AREAS | {"rail": 0, "post": 0})["stability"].utilisation == inf


ONE_INERTIA = {"area": {"min": 1e-5, "max": 1e-2}, "groups": {"tie": {"area": 4e-4, "inertia": 1e-7}}}
WITH_RADII = {"area": {"min": 1e-5, "max": 1e-2}, "gyration": {"factor": 1, "exponent": 0.5}}


@pytest.mark.parametrize(
    ("tables", "limits", "field"),
    [
        ({"sizing": ONE_INERTIA}, {"slenderness": 200}, "limits.slenderness"),
        ({"sizing": ONE_INERTIA}, {"effective_length_factor": 1}, "limits.effective_length_factor"),
        ({"sizing": WITH_RADII}, {"column_curve": "b"}, "yield_strength"),
        ({}, {"displacement_nodes": ["tip"]}, "limits.displacement_nodes"),
        ({"tension_only": ["tie"]}, {"tension": {"strut": 2e8}}, "limits.tension"),
        ({"loads": {"a": {"temperature": {"tie": 30}}}}, {}, "thermal_expansion"),
        ({"loads": {"a": {"tip": [0, -3e4], "settlement": {"tip": [0, 1e-3]}}}}, {}, "settlement.tip"),
        (
            {
                "groups": {"all": ["tie", "strut"]},
                "loads": {"a": {"lack_of_fit": {"tie": 2e-3, "all": 1e-3}}},
            },
            {},
            "lack_of_fit.all",
        ),
    ],
)
def test_a_limit_or_a_load_that_would_be_lost_is_refused(tables, limits, field):
    with pytest.raises(InputError, match=field):
        Truss(**bracket() | tables | {"limits": bracket()["limits"] | limits})
