import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.panels import PRICES, flat, hull, least_by_brute_force, midship, panel, strip, tee

import designopt
from designopt.problems.panel.search import sharing, stages
from designopt.search.methods import METHOD_NAMES

FEW = {"stock": ["bulb-flats", "angles"], "only": ["HP 140x7", "HP 180x8", "L 150x90x10", "HP 240x10"]}
SMALL = {"spacing": [500, 650, 800], "thickness": [7, 9, 12], "stiffener": FEW}
RANGES = {"thickness": {"min": 7, "max": 18, "step": 0.5}, "stiffener": "bulb-flats"}


@pytest.fixture
def no_swarm(monkeypatch):
    tuning = stages.PanelTuning(evaluations_after_tables=1, table_effort=6e5, few_designs=0)
    monkeypatch.setattr(stages, "TUNING", tuning)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(0, 1000), st.sets(st.sampled_from(sorted(SMALL))), st.sampled_from(["mass", "cost"]))
def test_panels_are_proven_optimal_whatever_they_share(seed, shared, objective):
    rng, keys = np.random.default_rng(seed), sorted(SMALL)
    ring = [
        {key: {"same_as": "a"} for key in shared},
        {key: {"same_as": "ab"[rng.integers(2)]} for key in keys[seed % 2 :]},
    ]
    panels = {
        "a": strip(**SMALL),
        "b": strip(span=2200, **SMALL | ring[0]),
        "c": strip(breadth=5000, **SMALL | ring[1]),
    }
    loads = {
        "sea": {
            key: dict(zip("abc", rng.uniform(top / 5, top, 3), strict=True))
            for key, top in (("pressure", 0.1), ("axial_compression", 120))
        }
    }
    problem = panel(panels=panels, loads=loads, objective=objective, cost=PRICES)
    result = designopt.solve(problem, seed=1)
    assert result.feasible and result.bound == result.objective == pytest.approx(
        least_by_brute_force(problem), rel=1e-12
    )


def test_no_proof_is_claimed_where_shared_sizes_are_too_entangled_to_eliminate(monkeypatch, no_swarm):
    monkeypatch.setattr(sharing, "LARGEST_TABLE", 4)
    other = strip(span=2000, **{key: {"same_as": "a"} for key in SMALL})
    result = designopt.solve(panel(panels={"a": strip(**SMALL), "b": other}), seed=1)
    assert result.feasible and result.bound is None


def test_a_panel_that_cannot_pass_is_named():
    loads = {"sea": {"pressure": {"a": 0.05, "b": 0.9}}}
    result = designopt.solve(panel(panels={"a": strip(**SMALL), "b": strip(**SMALL)}, loads=loads), seed=1)
    assert not result.feasible and result.bound is None and "none of panel 'b' meets" in result.message


def test_continuous_sizes_reach_the_closed_form_and_claim_no_proof():
    sizes = {"thickness": {"min": 5, "max": 30}, "stiffener": tee({"min": 200, "max": 400}, 12, 120, 15)}
    result = designopt.solve(
        panel(panels={"bottom": strip(**sizes)}, loads={"sea": {"pressure": 0.15}}), seed=1
    )
    assert result.design["bottom.thickness"] == pytest.approx(0.5 * 600 * (0.15 / 284) ** 0.5, rel=1e-7)
    assert result.feasible and result.bound is None


SECTIONS = {
    "strength": {},
    "modulus": {"limits": {"usage": 0.8, "section_modulus": 8.3e8}},
    "cost": {"objective": "cost", "cost": PRICES, "panels": hull(deck={"count": [6, 10]})},
    "shared": {
        "panels": hull(
            side={"stiffener": "same as bottom"}, deck={"thickness": "same as side", "count": [7, 9, 11]}
        )
    },
    "facing": {
        "panels": hull(
            side={"thickness": 12},
            inner={"from": (6000, 390), "to": (0, 390), "count": 9, "thickness": [7, 9]},
        )
    },
}


@pytest.mark.parametrize("name", SECTIONS)
def test_a_small_section_reaches_the_optimum_and_its_bound_lies_below_it(name, no_swarm):
    problem = midship({"thickness": [7, 8, 9, 10, 11, 12, 14, 16], "stiffener": FEW}, **SECTIONS[name])
    result, least = designopt.solve(problem, seed=1), least_by_brute_force(problem)
    assert result.feasible and result.objective == pytest.approx(least, rel=1e-12)
    assert 0.85 * least < result.bound <= least


def test_a_section_of_few_designs_is_proven_optimal():
    problem = midship({"thickness": [8, 10, 12, 16], "stiffener": FEW})
    result = designopt.solve(problem, seed=1)
    assert result.bound == result.objective == least_by_brute_force(problem)


def test_one_spacing_throughout_gives_each_panel_the_fewest_stiffeners_that_keep_to_it(no_swarm):
    ends = {name: {key: one[key] for key in ("from", "to")} for name, one in hull().items()}
    ends["bottom"]["spacing"] = [500, 750]
    result = designopt.solve(midship(RANGES | {"spacing": "same as bottom"}, panels=ends), seed=1)
    assert result.design["bottom.spacing"] == 500 and "deck.spacing" not in result.design
    assert [one["count"] for one in result.panels] == [11, 7, 11]


@pytest.mark.parametrize("budget", [2, 30, 600])
def test_a_budget_is_kept_and_tables_count_against_it(budget):
    result = designopt.solve(midship(RANGES), seed=1, max_evaluations=budget)
    assert result.feasible and result.evaluations == budget and result.bound is None


def test_every_design_that_is_checked_is_counted():
    problem = panel(
        panels={"a": strip(**SMALL), "b": strip(**dict.fromkeys(SMALL, "same as a"))},
        loads={"sea": {"pressure": 0.001}},
    )
    assert designopt.solve(problem).evaluations > problem.space.count


@pytest.mark.parametrize("method", METHOD_NAMES[1:])
def test_every_named_swarm_runs_on_both_kinds(method):
    bars = {"thickness": {"min": 10, "max": 20}, "stiffener": flat({"min": 200, "max": 260}, [16, 18])}
    for problem in (panel(panels={"bottom": strip(**bars)}), midship(RANGES)):
        result = designopt.solve(problem, method=method, seed=1, max_evaluations=200)
        assert result.feasible and result.method == method and result.bound is None


def test_a_run_resumes_from_its_checkpoint_to_the_same_end(tmp_path, no_swarm):
    whole = designopt.solve(midship(RANGES), seed=1)

    def interrupt(progress):
        raise KeyboardInterrupt

    path = tmp_path / "run.checkpoint"
    assert designopt.solve(midship(RANGES), seed=1, checkpoint=path, callback=interrupt).interrupted
    resumed = designopt.solve(midship(RANGES), seed=1, checkpoint=path, resume=True)
    assert (resumed.design, resumed.bound, resumed.evaluations) == (
        whole.design,
        whole.bound,
        whole.evaluations,
    )
