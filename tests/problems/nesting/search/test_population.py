"""Whole searches, against optima that are known by construction."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import shapely
from support.orders import QUARTERS, assert_sound, nesting, placed_polygons, star

import designopt
from designopt.problems.nesting.search import population


def solve(task, **options):
    result = designopt.solve(task, **{"seed": 1, "particles": 2, "max_evaluations": 20_000} | options)
    assert_sound(result)
    return result


@pytest.mark.parametrize("seed", range(16))
def test_any_order_gives_a_sound_nest_above_its_bound(seed):
    rng = np.random.default_rng(seed)
    parts = {
        f"p{n}": {
            "outline": (np.array(star(rng, rng.uniform(30, 150))) + rng.uniform(-1e4, 1e4, 2)).tolist(),
            "quantity": int(rng.integers(1, 5)),
            "rotations": [[0], [0, 180], [10, 100, 215.5], "free"][rng.integers(4)],
            "mirror": bool(rng.integers(2)),
        }
        for n in range(5)
    }
    remnant = {
        "outline": np.add(star(rng, 500), 3000).tolist(),
        "holes": [np.add(star(rng, 25), 3000).tolist()],
    }
    sheets = {"remnant": remnant | {"quantity": 1, "cost": 0}, "tall": {"rectangle": [350, 500], "cost": 3}}
    stock = {"strip": {"width": 400}} if seed % 2 else {"sheets": sheets}
    clearances = {"spacing": rng.choice([0, 7]), "margin": rng.choice([0, 2, 11])}
    result = solve(nesting(parts, clearances=clearances, **stock), max_evaluations=300)
    assert result.feasible and result.bound <= result.objective and result.evaluations <= 300


def test_exact_contacts_reach_the_bound_of_a_strip_and_stop_there():
    ell = {
        "outline": [[0, 0], [30, 0], [30, 10], [10, 10], [10, 20], [0, 20]],
        "quantity": 6,
        "rotations": QUARTERS,
    }
    result = solve(nesting({"ell": ell}, strip={"width": 40}))
    assert result.objective == pytest.approx(60, rel=1e-7)
    assert "optimal" in result.message


def test_clearances_are_kept_and_no_more():
    tile = {"rectangle": [100, 50], "quantity": 6}
    result = solve(
        nesting({"tile": tile}, strip={"width": 125}, clearances={"spacing": 5, "margin": 10}),
        max_evaluations=200,
    )
    assert result.objective == pytest.approx(3 * 100 + 2 * 5 + 2 * 10, rel=1e-7)


@pytest.mark.parametrize(("mirror", "length"), [(False, 200), (True, 100)])
def test_mirroring_is_used_only_where_it_is_allowed(mirror, length):
    """The two make a rectangle only if one is mirrored."""
    half = {"outline": [[0, 0], [100, 0], [0, 60]], "mirror": mirror}
    other = {"outline": [[0, 60], [100, 60], [0, 0]], "mirror": mirror}
    result = solve(nesting({"a": half, "b": other}, strip={"width": 60}), max_evaluations=500)
    assert result.objective == pytest.approx(length, rel=1e-6)


def test_small_parts_go_into_the_holes_of_large_ones():
    frame = {"rectangle": [400, 400], "holes": [[[50, 50], [350, 50], [350, 350], [50, 350]]]}
    parts = {"frame": frame, "pad": {"rectangle": [140, 140], "quantity": 4}}
    result = solve(
        nesting(
            parts,
            sheets={"plate": {"rectangle": [410, 410], "cost": 1}},
            clearances={"spacing": 5, "margin": 5},
        )
    )
    assert result.objective == 1


def test_the_cheapest_stock_is_chosen_within_its_quantities():
    sheets = {
        "remnant": {
            "outline": [[0, 0], [200, 0], [200, 100], [100, 100], [100, 200], [0, 200]],
            "quantity": 1,
            "cost": 0,
        },
        "small": {"rectangle": [200, 100], "cost": 3, "quantity": 1},
        "middling": {"rectangle": [200, 200], "cost": 7},
        "large": {"rectangle": [400, 200], "cost": 11},
    }
    result = solve(nesting({"square": {"rectangle": [100, 100], "quantity": 9}}, sheets=sheets))
    assert sorted(sheet["stock"] for sheet in result.sheets) == ["middling", "remnant", "small"]
    assert result.objective == result.bound == 10


def test_sheets_cut_into_pieces_are_put_together_again():
    rng, parts = np.random.default_rng(3), {}
    for _ in range(4):
        low, high = (np.concatenate([[0], np.sort(rng.integers(100, 900, 3)), [1000]]) for _ in range(2))
        for (a, b), (c, d) in zip(pairwise(low), pairwise(high), strict=True):
            parts[f"p{len(parts)}"] = {"outline": [[a, 0], [b, 0], [d, 700], [c, 700]], "rotations": QUARTERS}
    result = solve(nesting(parts, sheets={"plate": {"rectangle": [1000, 700], "cost": 1}}), target=4)
    assert result.objective == 4


def test_the_parts_of_the_last_sheet_are_gathered_along_its_longer_side():
    gusset = {"outline": [[0, 0], [250, 0], [0, 200]], "quantity": 6, "rotations": [0, 180]}
    result = solve(
        nesting({"gusset": gusset}, sheets={"plate": {"rectangle": [760, 3000]}}), max_evaluations=3000
    )
    assert shapely.total_bounds(list(placed_polygons(result)))[3] < 200.01


def test_a_long_part_that_fits_only_tilted_is_placed():
    rod = {"rectangle": [1300, 20], "rotations": "free"}
    assert solve(
        nesting({"rod": rod}, sheets={"plate": {"rectangle": [1000, 1000]}}), max_evaluations=50
    ).feasible


@pytest.fixture(scope="module")
def mixed():
    rng = np.random.default_rng(5)
    return nesting(
        {f"p{n}": {"outline": star(rng), "quantity": 3, "rotations": [0, 180]} for n in range(5)},
        strip={"width": 300},
    )


def test_the_search_improves_on_its_first_layout_and_on_a_swarm_of_placing_orders(mixed):
    first, searched = solve(mixed, max_evaluations=2), solve(mixed, max_evaluations=4000)
    swarm = solve(mixed, method="local-constriction", particles=10, max_evaluations=40)
    assert searched.objective < min(0.97 * first.objective, swarm.objective)


def test_a_long_strip_is_shortened_section_by_section():
    rng = np.random.default_rng(2)
    task = nesting({f"p{n}": {"outline": star(rng), "quantity": 60} for n in range(4)}, strip={"width": 500})
    assert solve(task, max_evaluations=1200).objective < 0.998 * solve(task, max_evaluations=3).objective


def test_a_seed_gives_the_same_nest_on_any_number_of_cores(mixed, monkeypatch):
    both = solve(mixed, max_evaluations=2000)
    monkeypatch.setattr("designopt.problems.nesting.search.methods.cpu_count", lambda: 1)
    assert solve(mixed, max_evaluations=2000).placements == both.placements


@pytest.mark.parametrize("method", ["auto", "local-constriction"])
def test_a_resumed_search_ends_as_an_unbroken_one_does(method, mixed, tmp_path, monkeypatch):
    monkeypatch.setattr(population, "POPULATION", replace(population.POPULATION, round_work=300_000))
    path, whole = tmp_path / "run.checkpoint", solve(mixed, method=method, max_iterations=14)

    def interrupt(progress):
        if progress.nit == 7:
            raise KeyboardInterrupt

    assert solve(mixed, method=method, max_iterations=14, checkpoint=path, callback=interrupt).interrupted
    assert designopt.solve(mixed, checkpoint=path, resume=True).placements == whole.placements
