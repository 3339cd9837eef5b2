"""The default search, as a user runs it."""

import time

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import affinity
from support.nests import ELL, TRIANGLE, box, geometry, is_sound, stars, task

import designopt
from designopt.checkpoints import records
from designopt.evaluation.ledger import Run, Settings
from designopt.problems.packing.search.growth import GrowthStage, StartJobs
from designopt.problems.packing.search.incumbent import PackingIncumbent
from designopt.problems.packing.search.methods import start_search
from designopt.search.methods import resolve_method

SLACK = 1.003
REMNANT = shapely.Polygon([(0, 0), (7, 0), (7, 3), (4, 5), (0, 4)], [[(2, 2), (3, 2), (3, 3)]])


@pytest.mark.parametrize(("count", "side"), [(5, 2.7072), (10, 3.7072), (11, 3.8771 * SLACK)])
def test_squares_in_squares_reach_friedmans_records(count, side):
    result = designopt.solve(
        task(box(side, side), box(1, 1), None), seed=1, target=count, max_evaluations=500
    )
    assert result.objective == count
    assert is_sound(result)


def test_reaching_the_bound_is_called_optimal():
    result = designopt.solve(task(box(22, 16), box(5, 3), (0, 90)), seed=1)
    assert (result.objective, result.bound) == (23, 23)
    assert "optimal" in result.message
    assert all(p["x"] % 1 == p["y"] % 1 == 0 for p in result.extras["placements"])


def test_a_run_with_no_budget_ends_and_gives_the_gap():
    result = designopt.solve(task(box(1.5, 1.5), box(1, 1), None), seed=1)
    assert result.objective == 1
    assert "1 below the bound of 2" in result.message


def test_it_stops_at_the_quantity_or_says_how_far_short():
    reached = designopt.solve(task(box(1e5, 1e5), ELL, quantity=7), seed=1)
    assert reached.objective == 7 and reached.message.startswith("the quantity of 7 is reached")
    assert "3 short of the quantity of 7" in designopt.solve(task(box(2, 2), box(1, 1), quantity=7)).message


def test_an_item_that_fits_only_tilted_is_placed():
    result = designopt.solve(task(box(5, 5), box(6.5, 0.5), None), seed=1, target=1, max_evaluations=200)
    assert result.objective >= 1
    assert is_sound(result)


def test_an_item_that_fits_nowhere_gives_none_and_the_reason():
    result = designopt.solve(task(box(5, 5), box(6, 1)), seed=1)
    assert (result.objective, result.feasible) == (0, False)
    assert "no item fits" in result.message


def test_spacing_is_a_true_distance():
    result = designopt.solve(task(box(2.72, 2.72), box(1, 1), spacing=1), seed=1, max_evaluations=30)
    assert result.objective == 2
    assert is_sound(result)


def test_a_large_layout_grows_in_windows(monkeypatch):
    monkeypatch.setattr(StartJobs, "at_start", lambda _: [StartJobs.FIRST, ("greedy", 0)])
    run = Run(Settings(resolve_method(), seed=1), maximize=True)
    incumbent = PackingIncumbent(geometry(box(32, 32), ELL, (0, 180)), run)
    growth = GrowthStage(incumbent, particles=12)
    for _ in range(20):
        growth.turn()
    counts = [count for _, count in run.history]
    assert counts == list(range(256, incumbent.count + 1))  # from the plain grid, one at a time
    assert incumbent.count > 260
    assert incumbent.inspector.is_valid(incumbent.best.passed)


@settings(max_examples=6, derandomize=True, deadline=None)
@given(stars(most=6), st.sampled_from([None, (0,), (10, 130)]), st.sampled_from([0, 0.2]), st.integers(2, 9))
def test_every_layout_is_sound_and_within_the_bound_and_budget(star, rotations, gap, budget):
    case = task(affinity.translate(REMNANT, 1e4, -1e4), star, rotations, gap, gap / 2)
    result = designopt.solve(case, seed=1, max_evaluations=budget)
    assert 0 < result.objective <= result.bound
    assert result.nfev <= budget
    assert is_sound(result)


def test_the_shortest_time_limit_still_gives_a_layout():
    result = designopt.solve(task(REMNANT, box(1, 0.7), None), seed=1, time_limit=1e-6)
    assert result.objective > 20
    assert "time limit" in result.message


def searched(case, method, budget, cut_every=None, ending="budget"):
    """What a search gives at its end, when rebuilt from its state along the way."""

    def begin():
        run = Run(Settings(resolve_method(method), seed=3, max_evaluations=budget), maximize=True)
        return run, start_search(case, run)

    (run, search), steps = begin(), 0
    while (reason := search.step()) is None:
        steps += 1
        if cut_every and steps % cut_every == 0:
            state = {"search": search.state(), "run": run.state(), "ledger": run.ledger()}
            saved = records.decode(records.encode(state))
            run, search = begin()
            search.restore(saved["search"])
            run.restore(saved["run"])
            run.restore_ledger(saved["ledger"])
    assert ending in reason
    return search.answer().extras["placements"], run.history, run.gradients, run.rng.random()


@pytest.mark.parametrize(("method", "budget"), [("auto", 90), ("sg-pso", 900)])
def test_a_resumed_search_ends_bit_for_bit_the_same(method, budget, monkeypatch):
    case = geometry(REMNANT, box(1.2, 0.7), (0, 90))
    unbroken = searched(case, method, budget)
    clock = time.perf_counter
    monkeypatch.setattr(time, "perf_counter", lambda: 1000 * clock())  # no decision may depend on it
    assert searched(case, method, budget, cut_every=7) == unbroken


def test_a_resumed_gathering_ends_with_the_same_layout():
    case = geometry(box(30, 4), TRIANGLE, (0, 180), quantity=6)
    unbroken = searched(case, "auto", 1000, ending="gathered")
    assert searched(case, "auto", 1000, cut_every=1, ending="gathered") == unbroken


def test_a_stage_cannot_be_left_out():
    with pytest.raises(designopt.InputError, match="stages"):
        designopt.solve(task(box(2, 2), box(1, 1)), stages="swarm")
