"""The population stage by itself, against closed forms."""

import numpy as np
import pytest

import designopt
from designopt.checkpoints import records
from designopt.plugin import Turn
from designopt.search.auto import stages
from designopt.search.auto.rounds import Rounds, Share

AXES = np.linalg.qr(np.random.default_rng(0).normal(size=(6, 6)))[0]


def evolve(rounds):
    rounds.evolution.advance(rounds.search.best, np.inf)
    return Turn.FINISHED


@pytest.fixture(autouse=True)
def population_alone(monkeypatch):
    monkeypatch.setattr(
        stages, "STAGES", (stages.STAGES[0]._replace(share=0, first_rounds=1), Share(evolve, 1e9))
    )


def ellipsoid(x):
    return (((x - 1) @ AXES) ** 2) @ np.logspace(0, 6, 6)


def test_it_learns_a_rotated_ellipsoid():
    assert designopt.minimize(ellipsoid, [(-5, 5)] * 6, seed=1, max_evaluations=1500, target=1e-9).fun <= 1e-9


def test_it_closes_in_on_a_limit_and_a_bound():
    ball = {"type": "ineq", "fun": lambda x: 4 - x[:4] @ x[:4]}
    result = designopt.minimize(np.sum, [(-3, 3)] * 5, ball, seed=1, max_evaluations=4000, target=-6.9999)
    assert result.feasible and result.fun == pytest.approx(-7, abs=1e-4)


def test_it_settles_stepped_variables_in_whole_batches():
    batches = []

    def misfit(x):
        batches.append(len(x))
        return ((x - [3, -2, 7, 0.3, 0.6]) ** 2) @ [1, 1, 1, 100, 1e4]

    bounds = [(-10, 10, 1)] * 3 + [(0, 1)] * 2
    result = designopt.minimize(misfit, bounds, seed=1, max_evaluations=2000, target=1e-8, vectorized=True)
    assert result.fun <= 1e-8 and np.median(batches) >= 8


def test_continuous_variables_make_up_for_rounding_in_a_narrow_valley():
    def crease(x):
        return np.abs((x - [1, -2, 3, 2, 0.3, 0.6]) @ AXES) @ [1e3, 1, 1, 1, 1, 1]

    bounds = [(-5, 5, 1)] * 4 + [(-5, 5)] * 2
    runs = (
        designopt.minimize(crease, bounds, seed=seed, max_evaluations=3000, target=0.01) for seed in range(8)
    )
    assert any(run.fun <= 0.01 for run in runs)  # about half do; with plain rounding, none


@pytest.mark.parametrize("first", [(-5, 5), (-5, 5, 0.5)])
def test_its_state_is_all_that_it_needs(monkeypatch, first):
    def solved():
        ball = {"type": "ineq", "fun": lambda x: 4 - x @ x}
        return designopt.minimize(
            ellipsoid, [first] + [(-5, 5)] * 5, ball, seed=1, max_evaluations=500
        ).history

    def step_afresh(self, step=Rounds.turn):
        state = records.decode(records.encode(self.state()))
        self.evolution = type(self.evolution)(self.search)
        self.restore(state)
        return step(self)

    whole = solved()
    monkeypatch.setattr(Rounds, "turn", step_afresh)
    assert solved() == whole
