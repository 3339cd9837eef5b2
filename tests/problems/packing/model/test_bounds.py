import math

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import affinity
from support.nests import ELL, QUARTERS, box, geometry

from designopt.problems.packing.model.bounds import upper_bound

RING = box(9, 9) - shapely.box(1, 1, 8, 8)


@pytest.mark.parametrize(
    ("case", "count"),
    [
        (geometry(box(22, 16), box(5, 3), (0, 90)), 23),
        (geometry(box(10, 10), box(4, 1), (0, 90)), 24),  # de Bruijn: bars of 4 cannot tile 10 x 10
        (geometry(box(10, 10), box(4, 1), None), 25),
        (geometry(box(11.9, 5.9), box(3, 2)), 6),
        (geometry(box(0.3, 0.3), box(0.1, 0.1)), 9),
        (geometry(box(5.9, 6.9), ELL, QUARTERS), 10),
        (geometry(box(12, 12), box(2, 2), margin=1), 25),
        (geometry(affinity.rotate(box(11.9, 5.9), 20), box(3, 2), (20,)), 6),
    ],
)
def test_bounds_known_by_hand(case, count):
    assert upper_bound(case).count == count


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (geometry(box(2, 2), box(3, 3)), "more area"),
        (geometry(box(20, 2), box(3, 3), None), "wider"),
        (geometry(box(5, 5), box(8, 0.1), None), "longer"),
        (geometry(box(5, 5), box(6, 0.1), (0, 90)), "listed angles"),
        (geometry(RING, box(2, 2), (0, 45)), "listed angles"),
        (geometry(RING, box(2, 2), None), "thicker"),
        (geometry(box(5, 5), box(1, 1), margin=3), "margin"),
    ],
)
def test_an_item_that_fits_nowhere_is_told_why(case, words):
    bound = upper_bound(case)
    assert bound.count == 0
    assert words in bound.reason


@pytest.mark.parametrize("rotations", [None, (45,)])
def test_a_fit_along_the_diagonal_is_not_ruled_out(rotations):
    assert upper_bound(geometry(box(5, 5), box(6, 0.1), rotations)).count > 0


def test_corners_may_be_nearer_than_a_square_spacing_allows():
    side = 2 + 1 / math.sqrt(2) + 1e-6  # two unit squares on a diagonal, a distance of 1 apart
    assert upper_bound(geometry(box(side, side), box(1, 1), spacing=1)).count >= 2


lengths = st.integers(1, 40).map(lambda tenths: tenths / 10)


@settings(max_examples=80, derandomize=True, deadline=None)
@given(
    lengths,
    lengths,
    st.integers(1, 6),
    st.integers(1, 6),
    *[st.sampled_from([0, 0.3])] * 2,
    st.integers(0, 89),
)
def test_no_bound_is_below_an_exact_grid(width, height, columns, rows, margin, spacing, tilt):
    sides = [
        count * (side + spacing) - spacing + 2 * margin for count, side in ((columns, width), (rows, height))
    ]
    for rotations in ((tilt,), (tilt, tilt + 90), None):
        case = geometry(affinity.rotate(box(*sides), tilt), box(width, height), rotations, margin, spacing)
        assert upper_bound(case).count >= columns * rows
