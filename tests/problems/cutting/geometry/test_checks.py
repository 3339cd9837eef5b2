import math

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from support.layouts import checked, plate

import designopt
from designopt import InputError


def by_name(result):
    return {check.name: check for check in result.checks}


def failing(result):
    return {check.name: check.place for check in result.checks if not check.passed}


def test_an_exact_tiling_passes():
    result = checked(plate(), *((x, y, 0) for x in range(0, 10, 2) for y in range(6)))
    assert result.feasible and result.objective == result.bound == 30
    assert [check.utilisation for check in result.checks] == [0, 0, 0]


@pytest.mark.parametrize("depth", [1e-9, 1e-7, 0.25])
def test_the_depth_of_an_overlap_is_measured(depth):
    check = by_name(checked(plate(), (6, 4, 0), (0, 0, 0), (2 - depth, 0, 0)))["overlap"]
    assert check.demand == pytest.approx(depth, rel=1e-5)
    assert check.limit == pytest.approx(1e-8 * math.sqrt(2))
    assert (check.passed, check.place) == (depth < 1e-8, "items 2 and 3")


def test_the_item_furthest_outside_governs():
    result = checked(plate(), (8.1, 0, 0), (8.3, 2, 0), (0, 0, 0))
    assert failing(result) == {"containment": "item 2"}
    assert by_name(result)["containment"].demand == pytest.approx(0.3, rel=1e-5)


def test_margin_and_spacing_give_the_true_clearance():
    task = plate({"margin": 0.5, "spacing": 0.25, "holes": [shapely.box(6, 3, 7, 4)]})
    checks = by_name(checked(task, (1, 1, 0), (3.3, 2.4, 0)))
    assert (checks["margin"].limit, checks["margin"].place) == (pytest.approx(0.7), "item 2")
    assert checks["spacing"].utilisation == pytest.approx(0.25 / 0.5)
    assert checked(task, (0.5, 0.5, 0), (2.75, 0.5, 0)).feasible
    assert failing(checked(task, (0.5, 0.5, 0), (2.75 - 1e-7, 0.5, 0))) == {"spacing": "items 1 and 2"}
    assert failing(checked(task, (0.5, 0.5 - 1e-7, 0))) == {"margin": "item 1"}


def test_a_shortfall_too_small_for_the_utilisation_still_fails():
    task = plate({"rectangle": [300, 120], "spacing": 200})
    assert failing(checked(task, (0, 0, 0), (202 - 1e-7, 0, 0))) == {"spacing": "items 1 and 2"}


def test_stacked_and_distant_items_fail_every_check_that_applies():
    result = checked(plate({"margin": 0.1, "spacing": 0.1}), (1, 1, 0), (1, 1, 0), (500, 0, 45))
    assert set(failing(result)) == {"overlap", "containment", "margin", "spacing", "angle"}
    assert all(math.isfinite(check.utilisation) for check in result.checks)


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(st.floats(0, math.tau), st.floats(1.9, 2.1))
def test_true_discs_that_pass_never_overlap(direction, distance):
    x, y = 5 + distance * math.cos(direction), 5 + distance * math.sin(direction)
    feasible = checked(plate({"rectangle": [10, 10]}, diameter=2), (5, 5, 0), (x, y, 0)).feasible
    assert distance > 2 - 1e-7 if feasible else distance < 2 + 2 * 0.005 * math.sqrt(math.pi)


def test_a_typed_layout_may_carry_units_and_any_letter_case():
    result = designopt.check(plate(), {"Placements": [{"Item": "TILE", "X": "0.3 cm", "y": "1"}]})
    assert result.placements == [{"item": "tile", "x": 3, "y": 1, "angle": 0}]


def test_an_empty_layout_is_not_feasible_and_says_why():
    result = checked(plate(rectangle=[12, 1]))
    assert not result.feasible and result.objective == result.bound == 0
    assert "longer than the region" in " ".join(result.checks[0].working)


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ("count = 3", "no placements"),
        ("count = 3\nplacements = [{ x = 0, y = 0 }]", "count: .* there are 1 placements"),
        ("placements = [{ x = 0 }]", r"placements\[1\].y"),
        ("placements = [{ x = 0, y = nan }]", r"placements\[1\].y"),
        ("placements = [{ x = 0, y = 0, angel = 90 }]", "Did you mean 'angle'"),
        ("placements = [{ x = 0, y = 0, item = 'tyle' }]", "Did you mean 'tile'"),
    ],
)
def test_a_faulty_layout_file_is_refused(tmp_path, design, message):
    (path := tmp_path / "layout.toml").write_text(design)
    with pytest.raises(InputError, match=f"layout.toml: .*{message}"):
        designopt.check(plate(), path)
