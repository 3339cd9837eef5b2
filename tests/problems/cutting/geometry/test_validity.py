import pickle
from itertools import combinations

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import affinity

from designopt.problems.cutting.geometry.layouts import (
    Geometry,
    Item,
    from_placements,
    place_shapes,
    to_placements,
)
from designopt.problems.cutting.geometry.validity import MOST_PAIRS, Inspector

UNIT = Item("unit", shapely.box(0, 0, 1, 1), (0.0, 90.0))
ELL = shapely.Polygon([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)])
PLATE = shapely.box(0, 0, 10, 10) - shapely.box(4, 4, 7, 7)


def faults(rows, region=PLATE, **clearances):
    return Inspector(Geometry(region, (UNIT,), **clearances)).faults(np.array(rows, dtype=float))


@pytest.mark.parametrize("corner", [0.0, 1e6, -3e6])
def test_touching_passes_and_twice_the_tolerance_fails_wherever_the_region_lies(corner):
    region = shapely.box(corner, corner, corner + 40, corner + 30)
    grid = np.array([(corner + x, corner + y, 0) for x in range(40) for y in range(30)])
    assert faults(grid, region).valid
    grid[35, 0] += 4e-9
    assert faults(grid, region).valid
    grid[35, 0] += 1.6e-8
    assert faults(grid, region).overlapping.tolist() == [[35, 65]]


def test_an_item_drawn_far_from_its_origin_still_fits_exactly():
    far = Item("far", shapely.box(1e6, 1e6, 1e6 + 2, 1e6 + 1), (90.0,))
    inspector = Inspector(Geometry(shapely.box(0, 0, 2, 2), (far,)))
    assert inspector.is_valid(np.array([[1e6 + 1, -1e6, 90], [1e6 + 2, -1e6, 90]]))


@pytest.mark.parametrize("clearances", [{}, {"spacing": 0.1, "margin": 0.1}])
def test_stacked_items_and_items_in_or_round_a_hole_are_caught(clearances):
    found = faults([[1, 1, 0], [1, 1, 0], [5, 5, 0], [20, 20, 0], [8, 8, 0]], **clearances)
    assert found.overlapping.tolist() == [[0, 1]]
    assert found.outside.tolist() == [2, 3]
    assert found.offenders.tolist() == [0, 1, 2, 3]
    pinhole = shapely.box(0, 0, 3, 3) - shapely.box(1.4, 1.4, 1.6, 1.6)
    assert faults([[1, 1, 0]], pinhole, **clearances).outside.tolist() == [0]


def test_clearances_are_true_distances_round_corners():
    assert faults([[0, 0, 0], [1.3, 1.4, 0]], spacing=0.5).valid
    assert faults([[0, 0, 0], [1.3, 1.3999, 0]], spacing=0.5).too_close.tolist() == [[0, 1]]
    assert faults([[2.7, 2.6, 0], [0.5, 0.5, 0]], margin=0.5).valid
    assert faults([[2.7, 2.6001, 0], [0.5, 0.4999, 0]], margin=0.5).near_edge.tolist() == [0, 1]


def test_angles_count_modulo_a_turn_and_nan_is_never_valid():
    found = faults([[1, 0, 450], [2, 2, -360], [9, 2, 180], [8, 8, 1e-8], [np.nan, 0, 0], [0, 8, np.nan]])
    assert found.wrong_angle.tolist() == [2, 3]
    assert found.outside.tolist() == [4, 5]


def test_a_heap_is_refused_without_listing_every_pair():
    found = faults(np.ones((1500, 3)) * [1, 1, 0])
    assert MOST_PAIRS < len(found.overlapping) < 1500 * 1499 / 4


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 10**6), st.sampled_from([0, 0.3]), st.sampled_from([0, 0.4]))
def test_offenders_are_those_that_a_plain_search_of_all_pairs_finds(seed, margin, spacing):
    layout = np.random.default_rng(seed).uniform([0, 0, -400], [10, 10, 400], (5, 3))
    shapes = [affinity.translate(affinity.rotate(ELL, turn, (0, 0)), x, y) for x, y, turn in layout]
    expected = {
        k for k, s in enumerate(shapes) if not PLATE.contains(s) or PLATE.boundary.distance(s) < margin
    }
    for a, b in combinations(range(5), 2):
        expected |= {a, b} if shapes[a].distance(shapes[b]) <= spacing else set()
    inspector = Inspector(Geometry(PLATE, (Item("ell", ELL, None),), margin, spacing))
    assert set(pickle.loads(pickle.dumps(inspector)).faults(layout).offenders) == expected
    assert shapely.equals_exact(place_shapes([ELL], layout), shapes, 1e-12).all()


def test_several_kinds_survive_the_trip_through_placements():
    geometry = Geometry(PLATE, (UNIT, Item("ell", ELL, (0.0,))))
    layout, kinds = np.array([[0.0, 0, 0], [2, 1, 90]]), np.array([1, 0])
    placements = to_placements(geometry, layout, kinds)
    assert placements[1] == {"item": "unit", "x": 2, "y": 1, "angle": 90}
    assert Inspector(geometry).is_valid(*from_placements(geometry, placements))
    assert not Inspector(geometry).is_valid(layout, kinds[::-1])
