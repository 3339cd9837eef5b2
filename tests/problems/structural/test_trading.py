"""Every structural kind against its limits and its cost."""

import itertools

import numpy as np
import pytest
from support.commands import CASES

import designopt
from designopt import InputError
from designopt.inputs.cases import task_from_case
from designopt.tradeoffs.running import front_problem

PRICES = {"steel": "900 /t", "welding": "30 /m", "joint": 25}


def changed(name, limits=None, **tables):
    case = designopt.load(CASES / f"{name}.toml").case
    return task_from_case({**case, **tables, "limits": {**case["limits"], **(limits or {})}})


def test_a_determinate_truss_follows_its_closed_form():
    """With the tip's vertical movement alone limited, mass times limit is constant until stress governs."""
    case = {
        "kind": "truss",
        "units": {"length": "mm", "force": "N", "mass": "kg"},
        "material": {"youngs_modulus": 2e5, "density": 7.85e-6},
        "nodes": {"top": [0, 3000], "foot": [0, 0], "tip": [4000, 0]},
        "members": {"tie": ["top", "tip"], "strut": ["foot", "tip"]},
        "supports": {"top": "xy", "foot": "xy"},
        "loads": {"hoist": {"tip": [0, -3e4]}},
        "sizing": {"area": {"min": 100, "max": 2000}},
        "limits": {"tension": 200, "compression": 200},
    }
    front = designopt.front(task_from_case(case), against="deflection", seed=1, points=15)
    mass, limit = front.F.T
    free = (front.X < 1999).all(axis=1)
    lever = 5 / 3 * 5000 + 4 / 3 * 4000  # the sum of force times length, for a unit load
    assert free.sum() >= 10
    assert (mass * limit)[free] == pytest.approx(7.85e-6 * 3e4 * lever**2 / 2e5, rel=5e-4)
    assert front.X[0] == pytest.approx([250, 200], rel=1e-6)
    assert front.at_own_limits is None


def test_the_ten_bar_truss_has_its_published_optima_on_the_front():
    case = CASES / "truss10_displacement.toml"
    front = designopt.front(case, against="displacement", seed=1, points=12, max_evaluations=700)
    assert front.F[0, 0] == pytest.approx(1593.18, rel=1e-5)
    assert front.F[front.at_own_limits] == pytest.approx([5060.85, 2], rel=1e-5)
    assert designopt.check(case, front.pick(front.at_own_limits)).feasible


@pytest.mark.parametrize(
    ("name", "against", "key"),
    [
        ("truss25_catalogue", "displacement", "displacement"),
        ("shape/truss10_topology", "displacement", "displacement"),
        ("shape/truss15_shape", "displacement", "displacement"),
        ("grillage_hatch_cover", "displacement", "deflection"),
        ("grillage_deck_cost", "deflection", "deflection_fraction"),
        ("grillage_deck_cost", "usage", "usage"),
        ("panel_pontoon", "usage", "usage"),
        ("midship_barge", "usage", "usage"),
    ],
)
def test_each_design_passes_at_its_own_limit_and_not_at_a_tighter_one(name, against, key):
    task = changed(name)
    front = designopt.front(task, against=against, seed=1, max_evaluations=250, points=4)
    assert len(front) >= 2
    assert front.warnings == tuple(task.warnings)
    own = task.case["limits"].get(key)
    for row in (0, -1):
        result, value = front.pick(row), front.F[row, 1]
        for factor in (1, 1 - 3e-5):
            limit = value * factor
            if isinstance(own, dict):
                limit = {case: limit * (entry / max(own.values())) for case, entry in own.items()}
            assert designopt.check(changed(name, {key: limit}), result).feasible == (factor == 1)


def small_panel(**tables):
    panel = {"span": 2400, "breadth": 6000, "ends": "fixed", "spacing": [400, 500, 600, 750, 1000]}
    bar = {"shape": "flat-bar", "height": {"min": 80, "max": 240, "step": 10}, "thickness": [8, 10, 12, 14]}
    panel |= {"thickness": {"min": 6, "max": 14, "step": 1}, "stiffener": bar}
    loads = {"cargo": {"pressure": "40 kPa", "axial_compression": 60}}
    return changed("panel_bottom", panels={"deck": panel}, loads=loads, cost=PRICES, **tables)


def test_a_panels_front_against_cost_is_that_of_all_its_designs():
    by_mass, by_cost = small_panel(), small_panel(objective="cost")
    designs = np.array(list(itertools.product(*(variable.values for variable in by_mass.variables))))
    found = by_mass.evaluate(designs)
    values = np.column_stack([found.objective, by_cost.evaluate(designs).objective])
    values = np.unique(values[(found.inequalities <= 0).all(axis=1)].round(6), axis=0)
    exact = values[np.r_[True, values[1:, 1] < np.minimum.accumulate(values[:-1, 1])]]
    assert len(exact) >= 3
    assert pytest.approx(exact) == designopt.front(by_mass, against="cost", seed=1).F
    assert pytest.approx(exact[::-1, ::-1]) == designopt.front(by_cost, against="mass", seed=1).F


def test_a_midship_sections_front_has_the_masses_and_costs_that_a_check_finds():
    by_mass, by_cost = (changed("midship_barge", cost=PRICES, objective=name) for name in ("mass", "cost"))
    front = designopt.front(by_mass, against="cost", seed=1, max_evaluations=400, points=3)
    assert len(front)
    for point in front.points:
        checked = [designopt.check(task, point.design) for task in (by_mass, by_cost)]
        assert checked[0].feasible and [each.objective for each in checked] == pytest.approx(point.objectives)


def test_a_panels_front_against_usage_agrees_with_its_exact_solves():
    front = designopt.front(small_panel(), against="usage", seed=1)
    for usage in (0.35, 0.5, 0.65, 0.8, 1.0):
        exact = designopt.solve(small_panel(limits={"usage": usage}))
        assert front.pick({"usage": usage}).objective == pytest.approx(exact.objective)


def test_a_deck_trades_three_things_at_once():
    task = changed("grillage_deck_cost")
    front = designopt.front(task, against=["cost", "usage"], seed=1, max_evaluations=200, points=6)
    assert front.F.shape == (6, 3)
    result = front.pick()
    assert result.feasible
    assert [result.mass, result.cost, result.case["limits"]["usage"]] == front.F[front.knee].tolist()


@pytest.mark.parametrize(
    ("name", "against", "text"),
    [
        ("truss10", [], "Name one of: displacement"),
        ("truss10", ["cost"], "cannot be traded against 'cost'"),
        ("truss10", ["deflection", "displacement"], "named twice"),
        ("grillage_hatch_cover", ["cost"], r"Add a \[cost\] table"),
        ("grillage_hatch_cover", ["usage"], "no usage factor"),
        ("panel_bottom", ["mass"], "the objective itself"),
        ("panel_bottom", ["deflection"], "Name one of: usage"),
        ("function_spring", [], "only one objective"),
        ("pack_squares_05", ["cost"], "only one objective"),
    ],
)
def test_what_cannot_be_traded_is_refused_with_a_remedy(name, against, text):
    with pytest.raises(InputError, match=text) as caught:
        front_problem(designopt.load(CASES / f"{name}.toml"), against, None)
    assert f"{name}.toml" in str(caught.value)
