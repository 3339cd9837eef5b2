"""Every case that comes with the project is solved."""

import tomllib
from pathlib import Path

import pytest

import designopt

ROOT = Path(__file__).parents[1]
GOALS = tomllib.loads((ROOT / "benchmarks" / "goals.toml").read_text())
SIZED = [name for name, goal in GOALS.items() if "evaluations" in goal]
OTHERS = sorted(path.name for path in (ROOT / "cases").glob("*.toml") if path.stem not in SIZED)


@pytest.mark.parametrize("name", SIZED)
def test_auto_reaches_the_best_known_design_within_its_budget(name):
    best, budget = GOALS[name]["best"], GOALS[name]["evaluations"]
    case = ROOT / "cases" / f"{name}.toml"
    result = designopt.solve(case, seed=1, max_evaluations=budget, target=best * (1 + 1e-4))
    assert result.feasible
    assert result.objective == pytest.approx(best, rel=1e-4)
    assert result.bound is None or result.bound <= result.objective


@pytest.mark.parametrize("name", OTHERS)
def test_a_short_run_gives_a_design_that_passes_its_check(name):
    problem = designopt.load(ROOT / "cases" / name)
    result = designopt.solve(problem, seed=1, max_evaluations=20 if problem.kind == "packing" else 400)
    checked = designopt.check(problem, result)
    assert checked.feasible
    assert checked.objective == result.objective
