"""`auto` on analyses that are rounded, noisy or badly conditioned."""

from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import rosen

import designopt

LOADS = np.array([61, 37, 19, 7, 1])
OPTIMUM = 0.0624 * (LOADS**0.25).sum() ** (4 / 3)  # Svanberg's cantilever, by its Lagrange conditions
BOX = [(0.5, 10)] * 5


def exact(x):
    return 0.0624 * x.sum(), (LOADS / x**3).sum()


def rounded(x, digits=4):
    weight, deflection = (float(f"{value:.{digits}g}") for value in exact(x))
    return weight, {"deflection": deflection - 1}


def noisy(level, seed):
    rng = np.random.default_rng(seed)

    def model(x):
        weight, deflection = exact(x) * (1 + level * rng.normal(size=2))
        return weight, {"deflection": deflection - 1}

    return model


@pytest.mark.parametrize(("digits", "within"), [(4, 5e-3), (6, 5e-5)])
@pytest.mark.parametrize("seed", range(2))
def test_rounded_outputs(digits, within, seed):
    result = designopt.minimize(rounded, BOX, args=digits, seed=seed, max_evaluations=500)
    assert result.feasible and exact(result.x)[0] == pytest.approx(OPTIMUM, rel=within)
    assert not result.noise["random"]
    assert 1 / 4 < result.noise["objective"] / (10.0 ** (1 - digits) / 12**0.5) < 4


@pytest.mark.parametrize(("level", "within"), [(1e-6, 1e-4), (1e-3, 5e-3)])
@pytest.mark.parametrize("seed", range(2))
def test_random_noise_is_stated_and_kept_clear_of(level, within, seed):
    result = designopt.minimize(noisy(level, seed), BOX, seed=seed, max_evaluations=500)
    weight, deflection = exact(result.x)
    assert result.feasible and result.nfev <= 500 and weight == pytest.approx(OPTIMUM, rel=within)
    assert deflection < 1 - 2 * level
    assert result.noise["random"] and 1 / 3 < result.noise["constraints"]["deflection"] / level < 3
    assert any("random noise" in warning for warning in result.warnings)


@pytest.mark.parametrize("seed", range(2))
def test_an_analysis_that_is_smooth_between_its_jumps(seed):
    def remeshed(x):
        weight, deflection = exact(x) * (1 + 1e-4 * ((400 * x.sum() + np.array([0, 0.4])) % 1 - 0.5))
        return weight, {"deflection": deflection - 1}

    result = designopt.minimize(remeshed, BOX, seed=seed, max_evaluations=500)
    assert result.feasible and exact(result.x)[0] == pytest.approx(OPTIMUM, rel=1e-3)
    assert 1 / 3 < result.noise["constraints"]["deflection"] / (1e-4 / 12**0.5) < 3


@pytest.mark.parametrize("seed", range(3))
def test_single_precision_feigns_no_optimum(seed):
    result = designopt.minimize(
        lambda x: float(np.float32(1 + rosen(x))), [(-2, 2.5)] * 3, seed=seed, max_evaluations=600
    )
    assert rosen(result.x) < 1e-4 and result.noise["objective"] < 1e-6 and not result.optima


@pytest.mark.parametrize("seed", [0, 4])
def test_the_margin_is_that_of_the_noise_at_the_optimum(seed):
    """The first designs of the welded beam have quite other utilisations, and so other noise."""
    beam = designopt.load(Path(__file__).parents[4] / "cases" / "function_welded_beam.toml")
    rng = np.random.default_rng(seed)

    def model(x):
        found = beam.evaluate(x[None])
        outputs = np.append(found.objective, found.inequalities + 1)
        outputs *= 1 + 1e-4 * rng.normal(size=len(outputs))
        return outputs[0], {"limits": outputs[1:] - 1}

    bounds = np.column_stack([beam.space.lower, beam.space.upper])
    result = designopt.minimize(model, bounds, seed=seed, max_evaluations=500)
    assert result.feasible and result.fun == pytest.approx(1.724852, rel=2e-3)


def test_a_lucky_value_is_not_progress():
    rng = np.random.default_rng(1)
    result = designopt.minimize(
        lambda x: x @ x + 0.01 * rng.normal(), [(-1, 2)] * 3, seed=1, max_evaluations=2000
    )
    # The luckiest of 2,000 values lies 3.5 standard deviations down.
    assert result.history[-1][1] > -0.02 and result.x @ result.x < 0.03


def test_stock_sizes_keep_clear_of_a_noisy_limit():
    result = designopt.minimize(noisy(1e-3, 1), [(1, 10, 0.05)] * 5, seed=1, max_evaluations=1000)
    assert result.feasible and exact(result.x)[1] < 0.998 and result.noise["random"]


@pytest.mark.parametrize(
    "function",
    [
        lambda x: (exact(x)[0], {"limit": exact(x)[1] - 1}),
        lambda x: abs(x - 3).max(),
        lambda x: (x.sum(), {"limit": (LOADS / x**3).max() - 1}),
        lambda x: 50 + ((x - 3) ** 2 - 10 * np.cos(2 * np.pi * x)).sum(),
        lambda x: 1 + ((x - 3) ** 2).sum() - np.cos(100 * (x - 3)).prod(),
    ],
)
def test_no_noise_is_found_in_a_smooth_or_kinked_function(function):
    result = designopt.minimize(function, BOX, seed=1, max_evaluations=600)
    assert "noise" not in result.extras and not result.warnings


def test_a_rotated_staircase_with_a_condition_of_ten_thousand():
    axes = np.linalg.qr(np.random.default_rng(0).normal(size=(6, 6)))[0] * np.logspace(0, 2, 6)

    def stairs(x):
        return (np.round(10 * (x - 1) @ axes) ** 2).sum()

    assert designopt.minimize(stairs, [(-5, 5)] * 6, seed=1, max_evaluations=4000, target=0).fun == 0


def test_a_cost_that_falls_slowly_along_a_curved_limit():
    weights = np.logspace(-4, 0, 5)

    def model(x):
        bump = np.sin(3 * x[:5]).sum()
        return 1e3 * (x[5] - bump) + weights @ (x[:5] - 1) ** 2, {"floor": bump - x[5]}

    result = designopt.minimize(model, [(-3, 3)] * 5 + [(-6, 6)], seed=1, max_evaluations=2000, target=1e-7)
    assert result.feasible and result.fun <= 1e-7


@pytest.mark.parametrize("stop_at", [90, 700])
def test_a_rough_run_resumes_exactly(tmp_path, stop_at):
    def stop(progress):
        if progress.nfev >= stop_at:
            raise KeyboardInterrupt

    def solved(**keywords):
        return designopt.minimize(rounded, BOX, seed=1, max_evaluations=900, **keywords)

    assert solved(checkpoint=tmp_path / "run", callback=stop).interrupted
    whole, resumed = solved(), solved(checkpoint=tmp_path / "run", resume=True)
    assert (resumed.design, resumed.history, resumed.noise) == (whole.design, whole.history, whole.noise)


def test_a_rough_run_is_the_same_on_two_workers():
    def model(x):
        return round(0.0624 * x.sum(), 3), {"deflection": round((np.array([61, 37]) / x**3).sum(), 3) - 1}

    one, two = (designopt.minimize(model, BOX[:2], seed=1, max_evaluations=250, workers=n) for n in (1, 2))
    assert (one.design, one.history) == (two.design, two.history)
