import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from shapely import affinity
from support.nests import ELL, TEE, box, geometry, stars

from designopt.problems.cutting.geometry.convex import (
    MOST_ITEM_CORNERS,
    coarse_item,
    coarse_region,
    fewest_pieces,
    rotated,
)
from designopt.problems.cutting.geometry.layouts import place_shapes
from designopt.problems.packing.model.scaled import NoFit, ScaledPacking

quick = settings(max_examples=25, derandomize=True, deadline=None)


@quick
@given(stars(most=14))
def test_pieces_are_convex_and_make_up_the_shape(shape):
    pieces = [shapely.Polygon(piece) for piece in fewest_pieces(shape)]
    assert all(piece.convex_hull.area == pytest.approx(piece.area) for piece in pieces)
    assert sum(piece.area for piece in pieces) == pytest.approx(shape.area)
    assert shapely.union_all(pieces).symmetric_difference(shape).area < 1e-9


def test_simple_concave_shapes_take_two_pieces():
    assert [len(fewest_pieces(shape)) for shape in (ELL, TEE)] == [2, 2]


@quick
@given(stars())
def test_coarsening_errs_to_the_safe_side(star):
    curved = star.buffer(0.2, quad_segs=24)
    item = coarse_item(curved)
    assert len(item.exterior.coords) <= MOST_ITEM_CORNERS + 1
    assert (curved - item).area < 1e-12
    assert item.area < 1.03 * curved.area
    region = affinity.scale(curved, 9, 9, origin=(0, 0)) - curved
    assert (coarse_region(region) - region).area < 1e-12
    assert coarse_region(region).area > 0.99 * region.area


def test_a_layout_returns_to_the_users_coordinates():
    item = affinity.translate(ELL, 500, -70)
    scaled = ScaledPacking(geometry(affinity.translate(box(9, 9), 1e4, 1e4), item, (0, -90)))
    (row,) = scaled.to_user(np.array([[2.0, 3.0, -np.pi / 2]]))
    (placed,) = place_shapes([item], row[None, :])
    assert row[2] == -90
    assert placed.centroid.coords[0] == pytest.approx(1e4 + np.array([2, 3]) * 3**0.5, abs=1e-9)


def test_angles_that_look_alike_are_one():
    assert len(ScaledPacking(geometry(box(9, 9), box(2, 1), (0, 90, 180, 270))).angles) == 2
    assert len(ScaledPacking(geometry(box(9, 9), ELL, (0, 90, 180, 270, 360))).angles) == 4


@quick
@given(stars())
def test_the_no_fit_polygon_agrees_with_shapely(star):
    scaled = ScaledPacking(geometry(box(9, 9), star, None))
    moves = np.random.default_rng(0).uniform(-2, 2, (60, 2))
    overlaps = [
        scaled.item.intersects(shapely.Polygon(rotated(scaled.corners, 1.0) + move)) for move in moves
    ]
    assert shapely.contains_xy(NoFit(scaled).zone(0.0, 1.0), *moves.T).tolist() == overlaps
