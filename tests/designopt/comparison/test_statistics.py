import math

import numpy as np
import pytest

from designopt.comparison.candidates import Candidate
from designopt.comparison.statistics import holm, rank_tests, ranks, summarise
from designopt.comparison.trial import Goal, Trial, goal_from_runs
from designopt.evaluation.ledger import Settings
from designopt.search.methods import resolve_method

GOAL = Goal("the known optimum", 0.0, 0.1, maximize=False)


def trial(objective, found_at=100, feasible=True):
    trace = np.array([[1, 1, 0, 50 * np.sign(objective)], [found_at, found_at / 10, 0, objective]], float)
    return Trial(0, feasible, objective, evaluations=1000, trace=trace)


def summary(*trials, goal=GOAL):
    return summarise(Candidate("a", {}, Settings(resolve_method("basic"), 0)), trials, goal)


def test_expected_evaluations_charge_the_failed_runs():
    found = summary(trial(0.05, 100), trial(0.01, 300), trial(3.0), trial(0.01, feasible=False))
    assert (found.success_rate, found.mean_evaluations, found.mean_generations) == (0.5, 200, 20)
    assert found.expected_evaluations == (100 + 300 + 1000 + 1000) / 2
    assert (found.feasible, found.best, found.median, found.worst) == (3, 0.01, 0.05, 3.0)
    assert found.spread == pytest.approx(1.71485, abs=1e-5)


def test_with_no_success_the_cost_is_unbounded_and_the_means_unknown():
    found = summary(trial(3.0))
    assert found.expected_evaluations == math.inf and math.isnan(found.mean_evaluations)


def test_a_maximum_is_judged_from_below():
    found = summary(trial(-0.05), trial(-3.0), goal=Goal("the known optimum", 0.0, 0.1, maximize=True))
    assert (found.successes, found.best, found.mean_evaluations) == (1, -0.05, 100)


def test_the_best_found_sets_a_tolerance_even_at_zero():
    assert goal_from_runs(2000.0, 5000.0, None, False).target == 2000.2
    assert goal_from_runs(1e-30, 1e4, None, False).target == pytest.approx(1e-6)
    assert goal_from_runs(2e-9, 5e-9, None, False).target == pytest.approx(2.0002e-9, abs=0)


def test_runs_rank_by_speed_then_objective_and_one_local_optimum_ties():
    first = summary(trial(0.09, 10), trial(3.0), trial(0.0, feasible=False))
    second = summary(trial(0.01, 20), trial(3.0 + 1e-9), trial(2.0))
    assert ranks([first, second], GOAL).tolist() == [[1, 4.5, 6], [2, 4.5, 3]]


def test_the_p_value_of_two_separate_samples_is_the_exact_one():
    (test,) = rank_tests(["slow", "quick"], np.array([[6, 7, 8, 9, 10], [1, 2, 3, 4, 5]], float))
    assert (test.first, test.chance, test.significant) == ("quick", 1, True)
    assert test.p_value == pytest.approx(2 / math.comb(10, 5))


def test_identical_runs_show_no_difference():
    (test,) = rank_tests("ab", np.ones((2, 9)))
    assert (test.chance, test.corrected_p_value) == (0.5, 1)


def test_holm_steps_down_and_never_falls():
    assert holm([0.01, 0.04, 0.03, 0.005], 4) == pytest.approx([0.03, 0.06, 0.06, 0.02])


@pytest.mark.parametrize("methods", [4, 9])
def test_methods_that_are_alike_are_seldom_called_different(methods):
    rng = np.random.default_rng(0)
    labels = list("abcdefghi"[:methods])
    alarms = [
        any(test.significant for test in rank_tests(labels, rng.random((methods, 12)))) for _ in range(60)
    ]
    assert sum(alarms) <= 6
