"""The published methods as searches: budgets, stopping, starts, local searches and resuming."""

import tracemalloc

import numpy as np
import pytest
from support.swarms import MIXED_OPTIMUM, Mixed

import designopt
from designopt.evaluation.ledger import Run, Settings
from designopt.model.problem import Evaluation, Problem
from designopt.model.variables import Variable
from designopt.problems.function import Benchmark
from designopt.search import swarm_search
from designopt.search.methods import resolve_method
from designopt.search.swarm.presets import PRESETS


class Guided(Mixed):
    def starts(self):
        return np.array([[-1, -1, 9, 6], [np.nan, 0, 0, 1]])

    def local_step(self, design, rng):
        return np.array([1.5, 0.5, 1.45, 7.5])


@pytest.mark.parametrize("update", ["synchronous", "asynchronous"])
@pytest.mark.parametrize("method", PRESETS)
def test_every_method_solves_a_constrained_mixed_problem_within_its_budget(method, update):
    problem = Mixed()
    swarm = {"method": method, "update": update, "particles": 20, "speed_limit": 0.2}
    result = designopt.solve(problem, seed=1, max_evaluations=2500, **swarm)
    analysed = np.concatenate(problem.batches)
    assert problem.space.allows(analysed).all()
    assert len(analysed) == result.nfev == 2500
    assert result.feasible
    assert MIXED_OPTIMUM - 1e-9 <= result.objective < MIXED_OPTIMUM + 0.2


@pytest.mark.parametrize("method", [name for name in PRESETS if name != "basic"])
def test_with_no_budget_a_method_stops_by_itself_at_the_optimum(method):
    result = designopt.solve(Benchmark("sphere", 4, shift=1), method=method, seed=1)
    assert result.objective < 1e-9
    assert "the swarm has converged" in result.message


def test_a_swarm_that_cannot_converge_stops_too():
    assert "gained nothing" in designopt.solve(Benchmark("sphere", 4), method="basic", seed=1).message


def test_a_swarm_that_gains_for_ever_stops_too(monkeypatch):
    monkeypatch.setattr(swarm_search, "LONGEST_RUN", 300)
    calls = iter(range(10**6))
    result = designopt.minimize(lambda x: -next(calls), [(0, 1)], method="basic", particles=3, seed=1)
    assert result.nit == 300
    assert "give a budget" in result.message


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"max_iterations": 700}, "iteration limit"),
        ({"max_iterations": 700, "tolerance": 1e-3}, "converged"),
        ({"stagnation": 300}, "no better design in 300"),
        ({"target": 1e-3}, "target"),
        ({"target": -1}, "converged"),
        ({"time_limit": 0.05}, "time limit"),
    ],
)
def test_stopping_rules(limits, message):
    assert message in designopt.solve(Benchmark("sphere", 2), method="constriction", seed=1, **limits).message


def test_inertia_falls_over_the_whole_budget():
    seen = []

    def rule(particles):
        seen.append(particles.inertia)
        return particles.velocity

    designopt.solve(Mixed(), method="linear-inertia", particles=10, max_evaluations=1001, velocity=rule)
    assert (seen[0], seen[50]) == pytest.approx((0.9, 0.65))


def test_the_users_start_and_the_problems_own_open_the_first_swarm():
    problem = Guided()
    designopt.solve(problem, method="sg-pso", start={"a": 0.1, "b": 0.7, "c": 1, "d": 2}, max_iterations=1)
    assert problem.batches[0][:2].tolist() == [[0.1, 0.7, 1, 2], [-1, -1, 3, 7]]


@pytest.mark.parametrize(
    ("guidance", "started", "stepped"),
    [("none", False, False), ("starts", True, False), ("local-steps", True, True)],
)
def test_guidance_says_what_is_taken_from_the_problem(guidance, started, stepped):
    problem = Guided()
    result = designopt.solve(problem, method="inertia", guidance=guidance, seed=1, max_iterations=3)
    assert (problem.batches[0][0, 0] == -1) == started
    assert (result.x.tolist() == [1.5, 0.5, 1.5, 7]) == stepped


def test_ns_pso_opens_with_a_simplex_and_flies_on_from_its_best():
    problem = Mixed()
    designopt.solve(problem, method="ns-pso", seed=1, max_iterations=2)
    assert [len(problem.batches[index]) for index in (0, 1, -2)] == [5, 1, 30]


@pytest.mark.parametrize("maximize", [False, True])
def test_nsm_pso_saves_evaluations_near_a_target(maximize):
    problem = Benchmark("de-jong") if maximize else Benchmark("rosenbrock", 2, shift=1)
    target = problem.optimum + (-1e-8 if maximize else 1e-8)
    hybrid = designopt.solve(problem, method="nsm-pso", seed=1, target=target, diversion=1e-3)
    plain = designopt.solve(problem, method="constriction", seed=1, target=target)
    assert "target" in hybrid.message
    assert hybrid.nfev < plain.nfev / 2


def test_with_no_target_nsm_pso_turns_to_the_simplex_when_idle():
    sizes = []

    def flat(designs):
        sizes.append(len(designs))
        return np.zeros(len(designs))

    designopt.minimize(
        flat, [(0, 1)] * 2, method="nsm-pso", vectorized=True, delay=3, max_iterations=5, seed=1
    )
    assert sizes[:6] == [30, 30, 30, 30, 3, 1]


@pytest.mark.parametrize("method", PRESETS)
def test_a_search_resumes_bit_for_bit(method):
    settings = Settings(resolve_method(method, {"particles": 6, "feasibility": "adaptive-penalty"}), seed=1)
    problems, runs = (Mixed(), Mixed()), (Run(settings), Run(settings))
    unbroken, resumed = (
        run.settings.method.start(problem, run) for problem, run in zip(problems, runs, strict=True)
    )
    for _ in range(15):
        unbroken.step()
    resumed.restore(unbroken.state())
    runs[1].rng.bit_generator.state = runs[0].rng.bit_generator.state
    problems[0].batches.clear()
    assert [unbroken.step() for _ in range(40)] == [resumed.step() for _ in range(40)]
    assert np.array_equal(*(np.concatenate(problem.batches) for problem in problems))


def test_memory_does_not_grow_with_the_length_of_a_run():
    def peak(iterations):
        tracemalloc.start()
        designopt.solve(Benchmark("sphere", 10), method="sp-pso", seed=1, max_iterations=iterations)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    history = 200_000  # bytes, at its longest
    peak(1)
    assert peak(2000) < peak(50) + history


@pytest.mark.parametrize("variables", [[], [Variable("a", 2, 2), Variable.listed("b", [3])]])
def test_a_problem_with_nothing_to_choose_is_analysed_once_and_checked(variables):
    class Fixed(Problem):
        def evaluate(self, designs):
            return Evaluation(designs.sum(axis=1))

    problem = Fixed()
    problem.variables = variables
    result = designopt.solve(problem, method="constriction")
    assert (result.objective, result.nfev) == (5 if variables else 0, 2)
