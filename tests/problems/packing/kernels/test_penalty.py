"""The compiled penalty, against shapely and against finite differences."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from support.nests import ELL, box, geometry, stars

from designopt.problems.cutting.geometry.validity import Inspector
from designopt.problems.packing.kernels.penalty import PAIRS, penalty
from designopt.problems.packing.model.scaled import ScaledPacking, no_items
from designopt.problems.packing.search.attempt import OverlapProblem

REGION = shapely.Polygon([(0, 0), (7, 0), (7, 7), (4, 5), (0, 7)], [[(3, 2), (4, 2), (3.5, 3)]])


def crowding(scaled, count):
    return OverlapProblem(scaled, count, np.reshape(scaled.region.bounds, (2, 2)), no_items())


@settings(max_examples=20, derandomize=True, deadline=None)
@given(stars(), st.sampled_from([0.0, 0.3]), st.sampled_from([0.0, 0.7]))
def test_the_penalty_is_zero_just_where_shapely_passes_a_layout(star, margin, spacing):
    case = geometry(REGION, star, None, margin, spacing)
    scaled, inspector = ScaledPacking(case), Inspector(case)
    layouts = np.random.default_rng(1).uniform(1, 6, (80, 2, 3)) / (scaled.size, scaled.size, 1)
    clear = crowding(scaled, 2).evaluate(layouts.reshape(80, -1)).inequalities[:, 0] <= 0
    assert clear.tolist() == [inspector.is_valid(scaled.to_user(layout)) for layout in layouts]
    assert not clear.all()


def test_spacing_is_round_at_the_corners():
    problem = crowding(ScaledPacking(geometry(box(9, 9), box(1, 1), spacing=0.5)), 2)
    designs = np.array([[1, 1, 0, 2.3, 2.41, 0], [1, 1, 0, 2.3, 2.39, 0]])  # 0.3, 0.4 and 0.5 make a triangle
    clear, close = problem.evaluate(designs).inequalities[:, 0]
    assert clear <= 0
    assert close == pytest.approx(0.5 - np.hypot(0.3, 0.39), abs=1e-8)


@pytest.mark.parametrize("gap", [0.0, 0.6])
def test_the_gradient_agrees_with_finite_differences(gap):
    arrays = crowding(ScaledPacking(geometry(REGION, ELL, None, gap / 2, gap)), 5).arrays
    layout = np.random.default_rng(2).uniform(0, 4, (5, 3))
    gradient, unused = np.zeros((2, 5, 3))
    assert penalty(arrays, layout, gradient) > 0.1
    nudges = 1e-7 * np.eye(15).reshape(15, 5, 3)
    slopes = [
        (penalty(arrays, layout + d, unused) - penalty(arrays, layout - d, unused)) / 2e-7 for d in nudges
    ]
    assert gradient.ravel() == pytest.approx(slopes, abs=1e-6)


def test_the_grid_finds_every_neighbour_and_few_others():
    side, squeeze = 30, 0.01
    cells = np.indices((side, side)).reshape(2, -1).T
    layout = np.column_stack([2 + cells * (1 - squeeze, 1.5), np.zeros(len(cells))])
    problem = crowding(ScaledPacking(geometry(box(60, 60), box(1, 1))), len(cells))
    overlap = problem.evaluate(layout.reshape(1, -1)).inequalities[0, 0]
    assert overlap**2 == pytest.approx(side * (side - 1) * 2 * squeeze**2)
    assert problem.arrays.tally[PAIRS] == side * (side - 1)
