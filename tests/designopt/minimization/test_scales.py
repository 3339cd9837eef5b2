"""Constraints in any units, equalities of any rank, and bounds of any width."""

import math

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint, linprog, rosen

import designopt
from designopt import minimize
from designopt.problems.function import Function

DIAMETER = (64 * 3e-7 / math.pi) ** 0.25
SCALES = [1e-9, 1, 1e9]


def first(x):
    return x[0]


def inertia_error(x):
    return math.pi * x[0] ** 4 / 64 - 3e-7


@pytest.mark.parametrize("box", [(0.001, 0.2), (0, 1), (0.001, 50)])
@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize(
    ("sort", "function", "right"),
    [("eq", inertia_error, DIAMETER), ("ineq", lambda x: x[0] ** 4 - 1e-10, 1e-10**0.25)],
)
def test_limits_in_si_units_are_met(sort, function, right, scale, box):
    limit = {"type": sort, "fun": lambda x: scale * function(x)}
    result = minimize(first, [box], limit, seed=1, max_evaluations=400)
    # An equality may be missed by 3e-5 of its size, and the search by a third of that.
    assert result.feasible and result.fun == pytest.approx(right, rel=3e-5 if sort == "eq" else 2e-6)
    assert result.history[-1][1] == result.fun


@pytest.mark.parametrize("scales", [(1e-9, 1e9), (1e9, 1e-9), (1e9, 1e9), (1e-9, 1e-9)])
@pytest.mark.parametrize("stated", [False, True])
def test_hock_schittkowski_71_at_any_scale(scales, stated):
    a, b = scales
    limits = [
        NonlinearConstraint(lambda x: a * (x.prod() - 25 * (not stated)), a * 25 * stated, np.inf),
        NonlinearConstraint(lambda x: b * (x @ x - 40 * (not stated)), b * 40 * stated, b * 40 * stated),
    ]
    result = minimize(
        lambda x: x[0] * x[3] * x[:3].sum() + x[2], [(1, 5)] * 4, limits, seed=1, max_evaluations=300
    )
    assert result.feasible and result.fun == pytest.approx(17.0140173, rel=1e-6)


@pytest.mark.parametrize("method", ["auto", "constriction"])
@pytest.mark.parametrize("budget", [2, 40, 300])
def test_a_start_that_only_looks_feasible_is_not_believed(method, budget):
    limit = {"type": "eq", "fun": inertia_error}
    result = minimize(first, [(0.001, 5)], limit, method, 1, budget, x0=[0.001])
    assert not result.feasible or result.fun == pytest.approx(DIAMETER, rel=1e-4)
    assert not result.start_feasible


@pytest.mark.parametrize("scale", SCALES)
def test_a_stock_design_exactly_on_its_limit_passes(scale):
    limit = {"type": "ineq", "fun": lambda x: scale * (0.3 - x[0] - x[1])}
    result = minimize(lambda x: -x.sum(), [{0.1, 0.4}, {0.1, 0.2, 0.5}], limit, seed=1)
    assert result.feasible and result.x.tolist() == [0.1, 0.2]


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize(
    "text", ["s*(pi*d^4/64 - 3e-7) == 0", "s*pi*d^4/64 - s*3e-7 >= 0", "0 <= s*(pi*d^4/64 - 3e-7)"]
)
def test_formulae_at_any_scale(text, scale):
    case = Function(
        minimize="d", variables={"d": {"min": 0.001, "max": 5}, "s": scale}, constraints={"inertia": text}
    )
    result = designopt.solve(case, seed=1, max_evaluations=400)
    assert result.feasible and result.objective == pytest.approx(DIAMETER, rel=2e-6)
    assert not designopt.check(case, {"d": 0.999 * DIAMETER}).feasible


@pytest.mark.parametrize(
    ("returned", "constraints"),
    [
        ('{"objective": d, "equalities": {"inertia": error}}', {}),
        ('{"objective": d, "inertia": -1e-9 * error}', {"room": "d - 1 <= 0"}),
        ('{"objective": d, "error": error, "room": d - 1}', {"inertia": "error == 0"}),
    ],
)
def test_a_models_small_outputs(tmp_path, returned, constraints):
    file = tmp_path / "shaft.py"
    file.write_text(f"def analyse(d):\n    error = {math.pi} * d**4 / 64 - 3e-7\n    return {returned}\n")
    case = Function(
        model=f"{file}:analyse", variables={"d": {"min": 0.001, "max": 5}}, constraints=constraints
    )
    result = designopt.solve(case, seed=1, max_evaluations=400)
    assert result.feasible and result.objective == pytest.approx(DIAMETER, rel=2e-6)
    assert designopt.check(case, result.design).feasible
    assert not designopt.check(case, {"d": 0.99 * DIAMETER}).feasible


COSTS = np.array([8, 6, 10, 9, 12, 13, 14, 9, 16])
SUMS = np.vstack([np.kron(np.eye(3), np.ones(3)), np.kron(np.ones(3), np.eye(3))])
TOTALS = np.array([35, 50, 40, 45, 50, 30])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "limits",
    [
        LinearConstraint(SUMS, TOTALS, TOTALS),
        {"type": "eq", "fun": lambda x: SUMS @ x - TOTALS},
        [{"type": "eq", "fun": lambda x: 1e9 * (SUMS @ x - TOTALS)}] * 2,
    ],
)
def test_a_transport_problem_with_its_dependent_row(limits, seed):
    exact = linprog(COSTS, A_eq=SUMS, b_eq=TOTALS, bounds=(0, 50)).fun
    result = minimize(lambda x: COSTS @ x, [(0, 50)] * 9, limits, seed=seed, max_evaluations=300)
    assert result.feasible and result.fun == pytest.approx(exact, rel=1e-7)


@pytest.mark.parametrize("others", [[(0, 9, 1), (0, 9, 1)], [(3, 3), (4, 4)], [(3, 3), (0, 9, 1)]])
def test_an_equality_on_integer_or_fixed_variables_alone(others):
    def cost(x):
        return rosen(x[:2]) + (x[2] - 3) ** 2

    limit = {"type": "eq", "fun": lambda x: 0.1 * x[2] + 0.1 * x[3] - 0.7}
    result = minimize(cost, [(-2, 2), (-2, 2), *others], limit, seed=1, max_evaluations=1500, target=1e-8)
    assert result.feasible and result.fun <= 1e-8


def test_an_equality_whose_gradient_vanishes_at_the_start():
    circle = {"type": "eq", "fun": lambda x: x @ x - 2}
    result = minimize(np.sum, [(-2, 2)] * 2, circle, seed=1, x0=[0, 0], max_evaluations=200)
    assert result.feasible and result.fun == pytest.approx(-2, abs=1e-5)


@pytest.mark.parametrize("box", [(-1e5, 1e5), (-1e10, 1e10), (0, 1e10), (-1e20, 1e20)])
@pytest.mark.parametrize("start", [[1.3, 0.7], None])
def test_bounds_that_stand_for_no_bounds(box, start):
    result = minimize(rosen, [box] * 2, x0=start, seed=1, target=1e-8)
    assert result.x == pytest.approx([1, 1], abs=1e-3)
