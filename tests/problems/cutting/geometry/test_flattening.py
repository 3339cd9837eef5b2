import cmath
import math

import numpy as np
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support.drawings import curve_points, new_drawing, read

from designopt import InputError
from designopt.problems.cutting.geometry.curves import Affine, Arc, Line, circle, signed_area
from designopt.problems.cutting.geometry.flattening import inner_polygon, outer_polygon

QUICK = settings(max_examples=20, derandomize=True, deadline=None, database=None)
TOLERANCES = st.sampled_from([0.05, 0.5, 4.0])
SEEDS = st.integers(0, 10**6)
ACCURACY = 5e-3


def star(rng, count):
    angles = (np.arange(count) + rng.uniform(-0.3, 0.3, count)) * math.tau / count * rng.choice([-1, 1])
    points = rng.uniform(35, 100, count) * np.exp(1j * angles) + rng.choice([0, 1e5])
    return np.column_stack([points.real, points.imag])


def assert_safe_on_both_sides(document, tolerance):
    try:
        outline = read(document)[0].outline
    except InputError as error:
        assume("crosses" not in error.fault)
        raise
    runs = curve_points(document.modelspace(), ACCURACY)
    points, curve = shapely.points(np.concatenate(runs)), shapely.MultiLineString(runs)
    outer, inner = outer_polygon(outline, tolerance), inner_polygon(outline, tolerance)
    shapely.prepare(outer)
    assert outer.is_valid and inner.is_valid and outer.exterior.is_ccw and inner.exterior.is_ccw
    assert shapely.dwithin(outer, points, 1e-8).all()
    assert not shapely.contains(inner.buffer(-1e-8), points).any()
    assert inner.area <= abs(signed_area(outline)) * (1 + 1e-9) <= outer.area * (1 + 2e-9)
    shapely.prepare(curve)
    for polygon in (outer, inner):
        along = shapely.points(shapely.get_coordinates(polygon.segmentize(2)))
        assert shapely.dwithin(curve, along, tolerance + ACCURACY).all()


@QUICK
@given(SEEDS, st.integers(3, 9), TOLERANCES)
def test_arcs_are_flattened_to_the_safe_side(seed, count, tolerance):
    rng, (document, space) = np.random.default_rng(seed), new_drawing()
    bulges = rng.choice([0, 0, 1e-3, 0.2, -0.2, 0.41421356, -0.5, 1], count)
    space.add_lwpolyline(np.column_stack([star(rng, count), bulges]), "xyb", close=True)
    assert_safe_on_both_sides(document, tolerance)


@QUICK
@given(SEEDS, st.integers(2, 5), st.booleans(), TOLERANCES)
def test_splines_are_flattened_to_the_safe_side(seed, degree, rational, tolerance):
    rng, (document, space) = np.random.default_rng(seed), new_drawing()
    weights = rng.uniform(0.3, 3, 8) if rational else np.ones(8)
    points = star(rng, 8).tolist()
    space.add_rational_spline([*points, points[0]], [*weights, 1.0], degree)
    assert_safe_on_both_sides(document, tolerance)


@QUICK
@given(st.floats(0.02, 1), st.floats(0, 6), TOLERANCES)
def test_ellipses_are_flattened_to_the_safe_side(ratio, tilt, tolerance):
    document, space = new_drawing()
    space.add_ellipse((5, 7), (90 * math.cos(tilt), 90 * math.sin(tilt)), ratio)
    assume(90 * ratio > tolerance)
    assert_safe_on_both_sides(document, tolerance)


@settings(QUICK, max_examples=5)
@given(SEEDS, TOLERANCES)
def test_a_sampled_curve_is_thinned_to_the_safe_side(seed, tolerance):
    rng, (document, space) = np.random.default_rng(seed), new_drawing()
    angles = np.linspace(0, math.tau, 300, endpoint=False)
    points = (60 + 20 * np.sin(3 * angles) + rng.normal(0, 0.05, 300)) * np.exp(1j * angles)
    space.add_lwpolyline(np.column_stack([points.real, points.imag]), close=True)
    assert_safe_on_both_sides(document, tolerance)
    assert tolerance < 0.5 or len(outer_polygon(read(document)[0].outline, tolerance).exterior.coords) < 75


def test_a_disc_becomes_a_regular_polygon_of_its_own_width():
    polygon = outer_polygon(circle(0j, 10), 0.005 * math.sqrt(100 * math.pi))
    assert len(polygon.exterior.coords) - 1 == 24
    assert polygon.area == pytest.approx(24 * 100 * math.tan(math.pi / 24))
    assert polygon.bounds == pytest.approx((-10, -10, 10, 10), abs=1e-12)


def test_an_ellipse_keeps_its_width_and_height_with_few_vertices():
    polygon = outer_polygon(Affine(0j, 60, 25j).edges(circle(0j, 1)), 0.35)
    assert polygon.bounds == pytest.approx((-60, -25, 60, 25), abs=1e-8)
    assert len(polygon.exterior.coords) < 40


def test_straight_edges_stay_exactly_where_they_are():
    slot = (Line(0j, 80 + 0j), Arc(80 + 0j, 80 + 20j, 1), Line(80 + 20j, 20j), Arc(20j, 0j, 1))
    assert outer_polygon(slot, 0.2).bounds == pytest.approx((-10, 0, 90, 20), abs=1e-12)
    assert signed_area(slot) == pytest.approx(1600 + 100 * math.pi)


def test_a_curved_slot_narrower_than_the_tolerance_closes_safely():
    mouth, end = cmath.rect(1, 0.3), cmath.rect(1, 2.6)
    bulge = math.tan(2.3 / 4)
    sliver = (
        Arc(50.1 * mouth, 50.1 * end, bulge),
        Line(50.1 * end, 50 * end),
        Arc(50 * end, 50 * mouth, -bulge),
        Line(50 * mouth, 50.1 * mouth),
    )
    rays = np.exp(1j * np.linspace(0.3, 2.6, 500))
    band = [*(50.1 * rays), *(50 * rays[::-1])]
    true = shapely.Polygon([(point.real, point.imag) for point in band])
    assert outer_polygon(sliver, 2).buffer(1e-3).covers(true)
    assert (inner_polygon(sliver, 2) - true.buffer(1e-3)).is_empty
