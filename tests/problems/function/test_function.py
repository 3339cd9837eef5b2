import math
import tomllib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.commands import CASES
from support.mutations import check_mutations
from support.reporting import pages

import designopt
from designopt import InputError
from designopt.evaluation.analysis import analyse
from designopt.inputs.cases import task_from_case
from designopt.problems.function import Benchmark, Function

BOX = {"min": -5, "max": 5}


def plane(objective="x + y", **tables):
    return Function(**{"minimize": objective, "variables": {"x": BOX, "y": BOX}} | tables)


def check_of(constraint, x, y=0.0):
    (check,) = designopt.check(plane(constraints={"c": constraint}), [x, y]).checks
    return check


def test_the_published_welded_beam_has_its_cost_and_four_active_limits():
    design = {"h": 0.20573, "l": 3.470489, "t": 9.036624, "b": 0.20573}
    result = designopt.check(CASES / "function_welded_beam.toml", design)
    assert result.feasible and result.objective == pytest.approx(1.724852, abs=5e-6)
    assert [check.name for check in result.checks if check.utilisation < 0.9999] == ["deflection"]
    weld = result.checks[0]
    assert (weld.demand, weld.limit) == (pytest.approx(13600, abs=0.1), 13600)
    assert any(
        line.startswith("direct = 6000/(sqrt(2)*h*l) = 6000/(sqrt(2)*0.20573*3.470489) = 5942.2")
        for line in weld.working
    )


@pytest.mark.parametrize(
    ("constraints", "best"),
    [
        (["x^2 + y^2 <= 2"], -2),
        (["x^2 + y^2 - 2 <= 0"], -2),
        (["3e8*(x^2 + y^2) - 6e8 <= 0"], -2),
        (["1e-12*(x^2 + y^2) - 2e-12 <= 0"], -2),
        (["2 >= x^2 + y^2"], -2),
        (["x^2 <= y"], -0.25),
        (["y - x^2 >= 0"], -0.25),
        (["x >= y", "y >= -x/2"], 0),
        (["-1 <= x <= 1", "3 >= y >= 2"], 1),
        (["x^2 + y^2 == 2"], -2),
        (["y == x^2"], -0.25),
        (["y == x^2 - x"], 0),
        (["y - x^2 == 0"], -0.25),
        (["y == exp(-x)"], 1),
        (["1e9*(x^2 + y^2) == 2e9"], -2),
    ],
    ids=str,
)
def test_constraints_in_any_form_are_solved(constraints, best):
    result = designopt.solve(plane(constraints=dict(enumerate(constraints))), seed=1, max_evaluations=400)
    assert result.feasible and result.objective == pytest.approx(best, abs=2e-6)


FORMS = (
    "x {} y",
    "x - y {} 0",
    "1e6*x {} 1e6*y",
    "1e6*(x - y) {} 0",
    "x - y + 1 {} 1",
    "1 {} 1 + y - x",
    "x + 6 {} y + 6",
)


@settings(max_examples=300, derandomize=True, database=None, deadline=None)
@given(
    st.sampled_from(FORMS),
    st.sampled_from(["<=", ">=", "=="]),
    st.sampled_from([0.0, 1e-13, -1e-7, 0.01, -0.3, 4.0]),
    st.sampled_from([0.0, *(sign * 10.0**power for power in range(-16, -2) for sign in (1, -1))]),
)
def test_the_search_is_never_more_lenient_than_the_verdict_nor_that_than_the_right_side(form, sign, y, gap):
    problem = plane(constraints={"c": form.format(sign)})
    design = np.array([y + gap, y])
    passed = problem.analyse(design).feasible
    assert passed or analyse(problem, design[None])[0].violation[0] > 0
    assert passed or not problem.interpret(design, problem.evaluate(design[None])).feasible
    left, right = (eval(side, {"x": y + gap, "y": y}) for side in form.split("{}"))
    excess = {"<=": left - right, ">=": right - left, "==": abs(left - right)}[sign]
    if passed and sign == "==":
        assert excess <= 1.001e-6 * (max(min(abs(right), 1), 1e-3) if right else 1)
    elif passed:
        assert excess <= 1.001e-9 * (abs(right) or 1)


@pytest.mark.parametrize("constraint", ["x <= y", "x - y <= 0", "x*1e9 >= y*1e9", "y*1e-9 - x*1e-9 >= 0"])
def test_a_column_is_of_order_one_and_has_no_pole_where_the_right_side_is_zero(constraint):
    line = np.column_stack([np.ones(101), np.linspace(-5, 5, 101)])
    column = plane(constraints={"c": constraint}).evaluate(line).inequalities[:, 0]
    assert np.diff(column, 2) == pytest.approx(0, abs=1e-9)
    assert 0.5 < np.abs(column).max() < 5


@pytest.mark.parametrize(
    ("constraint", "x", "demand", "limit", "utilisation"),
    [
        ("x <= 4", 3, 3, 4, 0.75),
        ("x >= 3", 4, 3, 4, 0.75),
        ("x >= 2", -2, 2, -2, 3),
        ("x - 4 <= 0", 3, -1, 0, 0.75),
        ("x <= -4", -3, -3, -4, 1.25),
        ("x >= -4", -3, -4, -3, 0.75),
    ],
)
def test_a_check_gives_demand_limit_and_utilisation(constraint, x, demand, limit, utilisation):
    check = check_of(constraint, x)
    assert (check.demand, check.limit, check.utilisation) == (demand, limit, utilisation)


@pytest.mark.parametrize("constraint", ["sqrt(x) <= 1", "-1/(x + 1) <= 1", "1 <= 1/(x + 1)", "log(x) == 0"])
def test_a_side_with_no_finite_value_fails(constraint):
    assert not check_of(constraint, -1).passed


def test_rounding_does_not_rule_out_a_stock_design_on_its_limit():
    problem = Function(
        maximize="a + b", variables={"a": [0.1, 1], "b": [0.1, 0.2]}, constraints={"c": "a + b <= 0.3"}
    )
    result = designopt.solve(problem, seed=1)
    assert result.feasible and result.design == {"a": 0.1, "b": 0.2}


def test_the_price_of_a_varying_limit_is_for_one_percent_of_it():
    variables = {"x": {"min": 0, "max": 50}, "y": {"min": 1, "max": 8}}
    result = designopt.solve(
        Function(maximize="x", variables=variables, constraints={"reach": "x <= 2*y"}), seed=1
    )
    assert [(price.limit, price.saving) for price in result.prices] == [
        ("reach limit", pytest.approx(0.16, 1e-4))
    ]


def test_fixed_variables_keywords_and_names_that_differ_in_case():
    problem = Function(
        maximize="lambda*T - t^2 - (in - 0.3)^2",
        variables={"lambda": 2, "T": [1, 3], "t": BOX, "in": {"min": 0, "max": 1, "step": 0.1}},
    )
    result = designopt.solve(problem, seed=1, max_evaluations=300)
    assert result.design == {"lambda": 2, "T": 3, "t": pytest.approx(0, abs=1e-5), "in": 0.3}


def test_a_row_has_the_same_bits_alone_and_in_a_batch():
    problem = designopt.load(CASES / "function_welded_beam.toml")
    designs = problem.space.decode(np.random.default_rng(0).random((19, 4)))
    alone = [problem.evaluate(design[None]).inequalities[0].tolist() for design in designs]
    assert problem.evaluate(designs).inequalities.tolist() == alone
    assert problem.sensitivities(designs[0]) is None


def test_a_benchmark_case_is_the_benchmark_and_can_be_constrained():
    benchmark = Benchmark("rosenbrock", 3, shift=1, rotation=2, bounds=(-2, 2), offset=5)
    problem = task_from_case(benchmark.case)
    designs = np.random.default_rng(0).random((4, 3))
    assert problem.evaluate(designs).objective.tolist() == benchmark.evaluate(designs).objective.tolist()
    assert (problem.optimum, problem.bound()) == (5, None)

    held = Function(benchmark="sphere", dimensions=2, constraints={"line": "x1 + x2 >= 2"})
    assert held.optimum is None
    assert designopt.solve(held, seed=1, max_evaluations=300).objective == pytest.approx(2)


@pytest.mark.parametrize(
    ("tables", "field", "told"),
    [
        ({"minimize": "x + yy"}, "minimize", "Did you mean 'y'"),
        ({"minimize": "X"}, "minimize", "Letter case matters"),
        ({"minimize": "sqrt x"}, "minimize", "operator is missing"),
        ({"minimize": None}, "minimize", "no objective"),
        ({"maximize": "x"}, "maximize", "minimize is given too"),
        ({"variables": {}}, "variables", "no variables"),
        ({"variables": {"web height": BOX}}, "variables.web height", "cannot be a name"),
        ({"define": {"a": "b", "b": "x"}}, "define.a", "before it is defined"),
        ({"define": {"a": "a + 1"}}, "define.a", "before it is defined"),
        ({"define": {"x": "1"}}, "define.x", "a variable has this name"),
        ({"constraints": {"c": "x < 1"}}, "constraints.c", "Write <="),
        ({"constraints": {f"c{n}": "x <= 1" for n in range(2001)}}, "constraints", "at most 2,000"),
        ({"define": {f"d{n}": "x+" * 9000 + "x" for n in range(12)}}, "constraints", "characters in all"),
        ({"dimensions": 2}, "dimensions", "only with a benchmark"),
        ({"benchmark": "easom"}, "minimize", "brings its own"),
        ({"vectorized": True}, "vectorized", "only with a model"),
        ({"constrains": {}}, "constrains", "Did you mean 'constraints'"),
    ],
)
def test_bad_cases_name_the_field(tables, field, told):
    with pytest.raises(InputError, match=told) as caught:
        plane(**tables)
    assert caught.value.field == field


def test_a_variable_that_nothing_uses_is_warned_of():
    assert "uses y" in plane("a", define={"a": "x", "b": "y"}).warnings[0]
    assert not plane("a", define={"a": "x*y"}).warnings


def test_the_starter_solves_and_its_report_shows_the_formulae(tmp_path):
    result = designopt.solve(Function(**tomllib.loads(Function.starter())), seed=1, max_evaluations=400)
    bore = result.design["diameter"] - 8
    inertia = math.pi / 64 * (result.design["diameter"] ** 4 - bore**4)
    assert result.design["wall"] == 4 and 4000 * 1500**3 / (3 * 206000 * inertia) == pytest.approx(10)
    result.report(tmp_path / "report.pdf")
    text = " ".join(pages(tmp_path / "report.pdf"))
    for shown in (
        "Minimize density * area * length",
        "diameter / wall <= 35",
        "1500/150 = 10",
        "feasible region",
    ):
        assert shown in text


@pytest.mark.parametrize(
    "case",
    [
        tomllib.loads(Function.starter()),
        CASES / "function_pressure_vessel.toml",
        {
            "kind": "function",
            "benchmark": "schwefel",
            "dimensions": 2,
            "shift": 1,
            "rotation": 1,
            "bounds": [-9, 9],
            "offset": 1,
        },
    ],
    ids=["starter", "vessel", "benchmark"],
)
def test_mutated_cases_solve_or_are_refused(case, tmp_path):
    assert check_mutations(case, tmp_path, examples=60)
