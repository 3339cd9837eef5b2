"""Fronts of Python functions, against closed forms and enumeration."""

import itertools
import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import NonlinearConstraint

import designopt
from designopt import InputError

BOX = [(-3, 3)] * 2


def two_bowls(x):
    """Its front is √f1 + √f2 = 2."""
    return [x[0] ** 2 + x[1] ** 2, (x[0] - 2) ** 2 + x[1] ** 2]


def non_dominated(values):
    values = np.unique(values, axis=0)
    return values[(values[:, None] >= values).all(axis=2).sum(axis=1) == 1]


def test_a_convex_front_is_found_from_end_to_end_and_evenly():
    front = designopt.front(two_bowls, BOX, seed=1, points=30)
    assert len(front) == 30
    assert np.sqrt(front.F).sum(axis=1) == pytest.approx(2, abs=2e-3)
    assert front.F[[0, -1]] == pytest.approx(np.array([[0, 4], [4, 0]]), abs=1e-2)
    gaps = np.linalg.norm(np.diff(front.F, axis=0), axis=1)
    assert gaps.max() < 2.5 * gaps.mean()
    assert front.X[front.knee] == pytest.approx([1, 0], abs=0.06)
    assert front.F.tolist() == [two_bowls(x) for x in front.X]


@pytest.mark.parametrize("upper", [np.inf, 1])
def test_a_concave_front_along_an_inequality_or_an_equality(upper):
    circle = NonlinearConstraint(lambda x: x @ x, 1, upper)
    front = designopt.front(lambda x: x, [(0, 2)] * 2, circle, seed=1, max_evaluations=500, points=20)
    radii = np.hypot(*front.F.T)
    assert len(front) == 20
    assert radii.min() >= 1 - 1e-6
    assert np.median(radii) < 1.001
    assert np.ptp(front.F, axis=0).min() > 0.98


def test_every_piece_of_a_disconnected_front_is_found():
    def zdt3(x):
        g = 1 + 9 * x[:, 1:].mean(axis=1)
        return x[:, 0], g - np.sqrt(x[:, 0] * g) - x[:, 0] * np.sin(10 * np.pi * x[:, 0])

    front = designopt.front(zdt3, [(0, 1)] * 10, seed=1, max_evaluations=1200, vectorized=True)
    pieces = np.histogram(front.F[:, 0], [0, 0.1, 0.3, 0.5, 0.7, 0.9])[0]
    assert pieces.min() >= 3
    assert np.median(front.X[:, 1:].max(axis=1)) < 1e-6


@pytest.mark.parametrize("count", [3, 4])
def test_a_surface_lies_on_its_sphere_and_reaches_every_corner(count):
    def sphere(x):
        return (1 + (x[-1] - 0.3) ** 2) * x[:-1] / max(np.linalg.norm(x[:-1]), 1e-9) + (not x[:-1].any())

    box = [(0, 1)] * (count + 1)
    fronts = [designopt.front(sphere, box, seed=seed, max_evaluations=700, points=40).F for seed in range(3)]
    assert all(front.shape == (40, count) and front.max(axis=0).min() > 0.9 for front in fronts)
    assert np.median(np.linalg.norm(fronts, axis=2)) < 1.005


def test_stepped_and_listed_variables_give_the_front_of_all_designs():
    def tube(x):
        return [x[0] * x[1] * x[2], 1e6 / (x[0] ** 3 * x[1]) + 3 / x[2]], {"thin": x[0] / x[1] / 20 - 1}

    choices = [range(20, 101, 2), (2, 3, 5, 8, 12, 20), range(1, 11)]
    found = [tube(np.array(x, float)) for x in itertools.product(*choices)]
    exact = non_dominated([values for values, limits in found if limits["thin"] <= 0])
    bounds = [(20, 100, 2), set(choices[1]), (1, 10, 1)]
    front = designopt.front(tube, bounds, seed=1, max_evaluations=1200, points=200)
    assert len({*map(tuple, front.F)} & {*map(tuple, exact)}) >= 0.95 * len(exact)


@settings(max_examples=12)
@given(st.integers(0, 99), st.integers(1, 120), st.sampled_from([(0, 2), (0, 2, 0.01), {0.5, 1, 2}]))
def test_any_budget_is_kept_and_every_design_passes_and_is_unbeaten(seed, budget, first):
    calls = []

    def model(x):
        calls.append(x)
        if x[1] > 1.5:
            raise ArithmeticError("no mesh")
        return two_bowls(x), {"tiny": 1e-12 * (0.3 - x[1])}

    front = designopt.front(model, [first, (0, 2)], seed=seed, max_evaluations=budget)
    assert len(calls) == front.evaluations <= budget
    assert len(front) or budget < 20
    assert ((front.X[:, 1] >= 0.3) & (front.X[:, 1] <= 1.5)).all()
    assert len(non_dominated(front.F)) == len(front)
    last = [x.tolist() for x in calls[len(calls) - len(front) :]]
    assert sorted(last) == sorted(front.X.tolist())


def test_a_design_that_fails_its_fresh_check_is_left_out():
    seen = set()

    def fickle(x):
        again = x[0] in seen and x[0] > 1
        seen.add(x[0])
        return [x[0], -x[0]], {"limit": 1.0 if again else -1.0}

    front = designopt.front(fickle, [(0, 3, 1)])
    assert front.X.tolist() == [[0], [1]]
    assert "leaves out 2 designs" in front.warnings[0]


def test_no_feasible_design_gives_an_empty_front():
    front = designopt.front(lambda x: (x, {"never": 1 + x @ x}), BOX, seed=1, max_evaluations=100)
    assert (front.F.shape, front.X.shape, front.knee, front.feasible) == ((0, 2), (0, 2), None, False)
    with pytest.raises(InputError, match="no design was feasible"):
        front.pick()


def test_a_model_that_always_fails_is_given_up_with_its_cause():
    front = designopt.front(lambda x: x.nothing, BOX, seed=1)
    assert not len(front)
    assert "AttributeError" in front.message


def test_a_front_behind_many_local_fronts_is_reached():
    def rugged(x):
        ridges = 1 + (x[:, 1:] ** 2 + 10 - 10 * np.cos(4 * np.pi * x[:, 1:])).sum(axis=1)
        return x[:, 0], ridges - np.sqrt(x[:, 0] * ridges)

    front = designopt.front(rugged, [(0, 1)] + [(-4, 5)] * 4, seed=1, max_evaluations=1200, vectorized=True)
    first, second = front.F.T
    assert np.ptp(first) > 0.9 and np.median(second - (1 - np.sqrt(first))) < 0.02


@pytest.mark.parametrize("level", [0, 1e-4])
def test_a_rounded_or_noisy_model_gives_the_exact_front_and_keeps_its_limit(level):
    """With the limit, the front is that of two bowls, raised by 3 x 0.5²."""
    rng = np.random.default_rng(1)

    def model(x):
        values = np.array([x @ x, (x[0] - 2) ** 2 + x[1:] @ x[1:], 1.5 / x[1:].sum()])
        values = values * (1 + level * rng.normal(size=3)) if level else [float(f"{v:.4g}") for v in values]
        return values[:2], {"limit": values[2] - 1}

    front = designopt.front(model, [(-3, 3)] + [(0.1, 3)] * 3, seed=1, max_evaluations=1200, points=30)
    assert len(front) >= 25 and (front.X[:, 1:].sum(axis=1) >= 1.5).all()
    assert np.median((front.X[:, 1:] ** 2).sum(axis=1)) == pytest.approx(0.75, rel=5e-3)
    assert any(("random noise" if level else "as of rounding") in warning for warning in front.warnings)


def test_an_analysis_that_hangs_has_failed():
    def model(x):
        if x[1] > 2.7:
            time.sleep(60)
        return [x[0] ** 2 + x[1] ** 2, (x[0] - 2) ** 2 + x[1] ** 2]

    front = designopt.front(model, BOX, seed=1, max_evaluations=24, analysis_time_limit=0.3)
    assert len(front) and front.failures and not front.warnings and "0.3" in front.first_failure


def test_workers_do_not_change_the_front():
    def model(x):
        return [x[0] ** 2, (x[0] - 2) ** 2, x[1]], {"limit": 1 - x[0] - x[1]}

    one, two = (designopt.front(model, BOX, seed=2, max_evaluations=120, workers=n) for n in (1, 2))
    assert len(one) > 5
    assert one.points == two.points


def test_a_time_limit_leaves_time_for_the_checks():
    front = designopt.front(two_bowls, BOX, seed=1, time_limit=0.5)
    assert len(front)
    assert (front.message, front.warnings) == ("the time limit is reached", ())


@pytest.mark.parametrize("stop", [9, 250])
def test_ctrl_c_gives_the_front_so_far_and_a_resume_is_exact(stop, tmp_path, monkeypatch):
    monkeypatch.setattr("designopt.checkpoints.writer.SNAPSHOT_SECONDS", 0)
    monkeypatch.setattr("designopt.checkpoints.writer.COST_RATIO", 0)
    calls = itertools.count(1)

    def model(x):
        if next(calls) == stop:
            raise KeyboardInterrupt
        return two_bowls(x), {"limit": 0.2 - x[1]}

    options = {"seed": 3, "max_evaluations": 350, "points": 20}
    cut = designopt.front(model, BOX, checkpoint=tmp_path / "run", **options)
    assert cut.interrupted
    assert next(calls) == stop + 1
    assert "search's own analysis" in cut.warnings[0]
    assert cut.pick(0).feasible
    resumed = designopt.front(model, BOX, checkpoint=tmp_path / "run", resume=True, **options)
    assert next(calls) < 360 + 10
    whole = designopt.front(model, BOX, **options)
    assert (resumed.points, resumed.evaluations) == (whole.points, whole.evaluations)


@pytest.mark.parametrize("snapshot_seconds", [0, 1e9], ids=["from the archive", "from the journal"])
def test_a_later_release_goes_on_from_the_whole_front(snapshot_seconds, tmp_path, monkeypatch):
    monkeypatch.setattr("designopt.checkpoints.writer.SNAPSHOT_SECONDS", snapshot_seconds)
    monkeypatch.setattr("designopt.checkpoints.writer.COST_RATIO", 0)
    calls = []

    def model(x):
        calls.append(x.tolist())
        if len(calls) == 250:
            raise KeyboardInterrupt
        return two_bowls(x)

    options = {"seed": 3, "max_evaluations": 275, "points": 8, "checkpoint": tmp_path / "run"}
    cut = designopt.front(model, BOX, **options)
    for module in ("checkpoints.resuming", "running.options"):
        monkeypatch.setattr(f"designopt.{module}.VERSION", "99")
    resumed = designopt.front(model, BOX, resume=True, **options)
    assert len(calls) < 280 and len(resumed) == 8
    assert all(design in calls[:250] for design in calls[250:258])
    assert resumed.F.min(axis=0) == pytest.approx(cut.F.min(axis=0), abs=1e-3)


@pytest.mark.parametrize(
    ("fun", "keywords", "text"),
    [
        (lambda x: x[0], {}, "call minimize"),
        (lambda x: [1, 2, 3, 4, 5], {}, "2 to 4 objectives"),
        (lambda x: [1, 2, 3][: 2 + (x[0] > 0)], {}, "were expected"),
        (two_bowls, {"names": ["a", "b", "c"]}, "3 objectives were expected"),
        (two_bowls, {"names": "ab"}, "another name for each"),
        (two_bowls, {"against": "cost"}, "only with a case"),
        (two_bowls, {"points": 1}, "from 2 to"),
        (lambda x: x.T, {"vectorized": True}, "a row for each design"),
        ("case.toml", {}, "only with a Python function"),
    ],
)
def test_mistakes_are_named(fun, keywords, text):
    with pytest.raises(InputError, match=text):
        designopt.front(fun, BOX, seed=1, max_evaluations=50, **keywords)
