"""Column curves, and the limits and warnings that a free shape or topology needs."""

import itertools

import numpy as np
import pytest
from support.trusses import CASES, STEEL, TUBES, bracket, mast, reference, shaped

import designopt
from designopt.problems.structural.columns import column_stress
from designopt.problems.truss import Truss

S355 = {"material": {"youngs_modulus": 210e9, "density": 7850, "yield_strength": 355e6}}
TEN = reference("shape/truss10_topology")
SIX_BARS = {"1": 30, "2": 0, "3": 22, "4": 15, "5": 0, "6": 0, "7": 6.1, "8": 21.3, "9": 21.3, "10": 0}


def checks_of(case, design):
    return {check.name: check for check in designopt.check(Truss(**case), design).checks}


def tubes(**limits):
    return bracket() | S355 | {"sizing": {"sections": "chs"}, "limits": {"tension": 355e6} | limits}


def test_a_column_curve_replaces_euler_and_is_the_limit_in_compression():
    truss = Truss(**tubes(column_curve="a"))
    result = designopt.check(truss, {"tie": "CHS 21.3x2.6", "strut": "CHS 244.5x10"})
    assert [check.name for check in result.checks] == ["tension", "column buckling"] and not result.warnings
    assert result.checks[1].limit == pytest.approx(0.878 * 355e6, rel=1e-3)


def test_the_curve_its_factor_and_the_length_factor_may_each_be_by_group():
    limits = {"column_curve": {"strut": "C", "default": "a"}, "resistance_factor": {"strut": 0.9, "tie": 1}}
    case = tubes(**limits, effective_length_factor=0.8) | {"sections": {"chs": TUBES}}
    check = checks_of(case, {"tie": "48x3", "strut": "89x4"})["column buckling"]
    slenderness = 0.8 * 4 / np.sqrt(9.6e-7 / 10.7e-4)
    assert check.limit == pytest.approx(0.9 * column_stress("c", slenderness, 210e9, 355e6))
    assert "on curve c" in " ".join(check.working) and "Φ × σk = 0.9 ×" in " ".join(check.working)


def test_a_law_of_gyration_gives_euler_its_radius():
    case = bracket() | {"sizing": bracket()["sizing"] | {"gyration": {"factor": 0.9, "exponent": 0.5}}}
    limit = checks_of(case, [1e-3, 1e-3])["Euler buckling"].limit
    assert limit == pytest.approx(np.pi**2 * STEEL["youngs_modulus"] * 0.81e-3 / 16)


def test_the_limit_on_slenderness_sizes_a_tie_but_spares_a_rod_that_goes_slack():
    case = tubes(column_curve="a", slenderness=200)
    best = designopt.solve(Truss(**case), seed=1, max_evaluations=200)
    assert best.design["tie"] == "CHS 76.1x2.9"  # the lightest with r above 5 m / 200
    assert designopt.solve(Truss(**case, tension_only="tie"), seed=1).design["tie"] == "CHS 21.3x2.6"


def test_the_tube_tower_that_euler_passes_fails_on_the_column_curves():
    case = reference("shape/truss98_tube_tower")
    by_euler = Truss(**case | {"limits": {"tension": 355, "compression": 355}})
    best = designopt.solve(by_euler, seed=1, max_evaluations=300)
    assert "overrates stocky and middling" in dict(by_euler.present(best, best.design).highlights)["Buckling"]
    on_curve_a = designopt.check(Truss(**case), best)
    assert best.feasible and on_curve_a.checks[-1].utilisation > 1.1


def test_the_best_depth_of_a_bracket_is_its_closed_form():
    """With equal limits the mass goes as (2·L² + h²) / h, which is least at h = √2·L."""
    case = bracket() | {
        "shape": {"h": {"min": "100 cm", "max": 9}},
        "limits": {"tension": 1e8, "compression": 1e8},
    }
    result = designopt.solve(Truss(**case | {"nodes": case["nodes"] | {"top": [0, "h"]}}), seed=1)
    assert result.design["h"] == pytest.approx(4 * np.sqrt(2), rel=1e-3) and result.design_units["h"] == "m"
    assert result.coordinates["top"] == [0, result.design["h"]] and result.bound is None


def test_a_shaped_design_is_analysed_like_the_same_truss_with_its_nodes_fixed():
    case, sizes = shaped(), {"legs": "89x4", "braces": 5e-4, "rings": 8e-4, "plan": 3e-4}
    moved = designopt.check(Truss(**case), sizes | {"waist": 0.7, "level": 2.2, "turn": 0.9})
    fixed = case | {"shape": {}, "nodes": moved.coordinates}
    fixed["sizing"]["groups"].pop("plan")
    same = designopt.check(Truss(**fixed), sizes)
    assert [c.utilisation for c in moved.checks[:-1]] == pytest.approx([c.utilisation for c in same.checks])
    assert moved.objective == pytest.approx(same.objective) and "turn" not in moved.design_units


def test_a_least_length_keeps_nodes_apart_and_its_absence_is_remarked_on():
    case = reference("shape/truss15_shape")
    free = designopt.solve(Truss(**case), seed=1, max_evaluations=150)
    assert "shrinks member 9" in free.warnings[0]
    case["limits"]["min_length"] = 12
    apart = designopt.solve(Truss(**case), seed=1, max_evaluations=150)
    assert apart.feasible and not apart.warnings and apart.design["y4"] - apart.design["y8"] >= 12 - 1e-8


def test_removed_members_have_no_limits_and_a_node_without_any_is_dropped():
    result = designopt.check(Truss(**TEN), SIX_BARS)
    reduced = TEN | {"members": {name: TEN["members"][name] for name, area in SIX_BARS.items() if area}}
    reduced |= {"nodes": {n: point for n, point in TEN["nodes"].items() if n != "1"}, "sizing": {"area": [1]}}
    same = designopt.check(Truss(**reduced), {name: area for name, area in SIX_BARS.items() if area})
    assert result.removed == ["2", "5", "6", "10"] and list(result.coordinates) == list("23456")
    assert result.member_forces["case1"] == pytest.approx(same.member_forces["case1"])
    assert [c.utilisation for c in result.checks[:3]] == pytest.approx(
        [c.utilisation for c in same.checks[:3]]
    )


def test_a_dropped_node_leaves_no_mode_behind():
    case = TEN | {"limits": {"frequencies": [1] * 6}, "loads": {}, "masses": {"2": 1000}}
    reduced = case | {"members": {name: TEN["members"][name] for name, area in SIX_BARS.items() if area}}
    reduced["nodes"] = {name: point for name, point in TEN["nodes"].items() if name != "1"}
    same = designopt.check(Truss(**reduced), {name: area for name, area in SIX_BARS.items() if area})
    assert designopt.check(Truss(**case), SIX_BARS).frequencies == pytest.approx(same.frequencies)


@pytest.mark.parametrize(
    ("change", "place"),
    [
        ({"2": 1}, "node 1"),  # a bar that dangles
        ({"7": 0}, "node 4"),  # two bars in line, with their brace removed
        ({"4": 0, "9": 0}, "node 2"),  # a load with nothing to carry it
        (dict.fromkeys(SIX_BARS, 0), ""),
    ],
)
def test_a_mechanism_is_an_infeasible_design(change, place):
    truss, design = Truss(**TEN), SIX_BARS | change
    result = designopt.check(truss, design)
    assert not result.feasible and [(c.name, c.place) for c in result.checks] == [("stability", place)]
    assert (truss.evaluate(truss.space.values(design)[None]).inequalities >= 1e6).all()


def test_every_topology_is_a_mechanism_exactly_where_its_rank_says_so():
    truss, present = Truss(**TEN), np.array(list(itertools.product([0.0, 1.0], repeat=10)))
    ours = truss.evaluate(10 * present).inequalities.min(axis=1) >= 1e6
    stretch = np.zeros((10, 6, 2))
    for row, (first, second) in enumerate(TEN["members"].values()):
        span = np.subtract(TEN["nodes"][str(second)], TEN["nodes"][str(first)])
        stretch[row, [first - 1, second - 1]] = -span, span
    for kept, mechanism in zip(present > 0, ours, strict=True):
        nodes = [node for node in range(4) if node in (1, 3) or stretch[kept, node].any()]
        rank = np.linalg.matrix_rank(stretch[kept][:, nodes].reshape(-1, 2 * len(nodes))) if kept.any() else 0
        assert mechanism == (rank < 2 * len(nodes))


def test_an_area_between_removal_and_the_least_size_is_no_answer():
    truss, design = Truss(**TEN), dict.fromkeys(SIX_BARS, 35) | {"5": 0.06}
    assert [c.name for c in designopt.check(truss, design).checks if not c.passed] == ["allowed value"]
    assert truss.evaluate(truss.space.values(design)[None]).inequalities.max() > 0


def test_an_idle_node_cannot_straighten_its_bars_into_a_mechanism():
    case = bracket() | {"shape": {"off": {"min": -0.2, "max": 1}}}
    case["nodes"] = case["nodes"] | {"knee": [2, "-off"]}
    case["members"] = case["members"] | {"a": ["foot", "knee"], "b": ["knee", "tip"]}
    result = designopt.solve(Truss(**case), seed=1, max_evaluations=300)
    assert result.feasible and result.checks[-1].name == "stability"
    assert abs(result.design["off"]) / 2 >= 2e-3 * (1 - 1e-6)


def test_a_strut_whose_brace_is_too_weak_is_said_to_buckle_as_a_whole():
    """Two bars of length L in line buckle at a force of k·L / 2, where k is the brace's stiffness."""
    case = bracket() | {
        "nodes": {"foot": [0, 0], "middle": [0, 2], "head": [0, 4], "wall": [20, 2]},
        "members": {"lower": ["foot", "middle"], "upper": ["middle", "head"], "brace": ["wall", "middle"]},
        "supports": {"foot": "xy", "head": "x", "wall": "xy"},
        "loads": {"live": {"head": [0, -2e5]}},
        "sizing": {"area": {"min": 1e-5, "max": 1e-2}, "removable": True},
    }
    (warning,) = designopt.check(Truss(**case), [3e-3, 3e-3, 1e-5]).warnings
    assert "buckles as a whole at 0.5 times the loads of live" in warning
    assert not designopt.check(Truss(**case), [3e-3, 3e-3, 3e-5]).warnings


def test_a_member_that_runs_through_a_node_is_remarked_on():
    case = reference("truss10")
    case["members"]["11"] = [6, 2]
    (warning,) = designopt.check(Truss(**case), [10] * 11).warnings
    assert warning.startswith("Node 4 lies on member 11 without being joined")


def test_giving_way_where_a_narrowed_limit_does_not_look_is_remarked_on():
    case = TEN | {"limits": TEN["limits"] | {"displacement": 0.6, "displacement_directions": "x"}}
    (warning,) = designopt.check(Truss(**case), SIX_BARS).warnings
    assert "where no limit applies" in warning and ", y" in warning


@pytest.mark.parametrize(
    "change",
    [
        {"supports": mast(1)["supports"] | {"0.1": {"springs": [1e7] * 3}, "0.2": {"normal": [1, 1, 2]}}},
        {"tension_only": ["plan", "5"]},
        {
            "loads": {
                "wind": {"1.0": [9e4, 0, 0], "temperature": {"legs": 30}, "settlement": {"0.1": [0, 0, 1e-3]}}
            }
        },
        {"sizing": {"sections": "tubes", "only": ["48x3", "76x3", "114x4"], "removable": True}},
    ],
    ids=["springs and a roller", "slack", "imposed strains", "removable"],
)
def test_the_bound_is_still_a_proof(change):
    case = mast(1) | {
        "material": S355["material"] | {"thermal_expansion": 12e-6},
        "loads": {"wind": {"1.0": [9e4, 3e4, -2e5]}},
        "sections": {"tubes": TUBES},
        "sizing": {"sections": "tubes", "only": ["48x3", "76x3", "114x4"]},
        "limits": {"tension": 2e8, "column_curve": "b"},
    }
    truss = Truss(**case | change)
    evaluation = truss.evaluate(np.array(list(itertools.product(truss.variables[0].values, repeat=4))))
    lightest = evaluation.objective[evaluation.inequalities.max(axis=1) <= 0].min()
    assert 0.1 * lightest < truss.bound() <= lightest


def test_formulae_may_stand_in_a_table_of_nodes(tmp_path):
    (tmp_path / "nodes.csv").write_text("node,x,y\ntop,0,h/2\nfoot,0,0\ntip,4,0\n")
    truss = Truss(**bracket() | {"shape": {"h": [4, 6]}, "nodes": tmp_path / "nodes.csv"})
    assert truss.case["nodes"] == bracket()["nodes"] | {"top": [0, "h/2"]}
    (tmp_path / "nodes.csv").write_text("node,x [mm],y [mm]\ntop,0,h/2\nfoot,0,0\ntip,4000,0\n")
    with pytest.raises(designopt.InputError, match="line 2, y: a formula is in the case's units"):
        Truss(**bracket() | {"shape": {"h": [4, 6]}, "nodes": tmp_path / "nodes.csv"})


@pytest.mark.parametrize("path", sorted((CASES / "shape").glob("*.toml")), ids=lambda path: path.stem)
def test_no_shipped_case_draws_a_warning_as_it_is_read(path):
    assert not designopt.load(path).warnings
