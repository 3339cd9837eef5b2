"""Each way of drawing a curve, against closed forms and ezdxf's own geometry."""

import io
import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from support.drawings import SQUARE, add_lines, content_of, curve_points, new_drawing, read

from designopt import InputError
from designopt.problems.cutting.geometry.curves import Arc
from designopt.problems.cutting.geometry.shape import traced

SCALLOPED = [(30, 0, 0), (200, 0, 0), (0, 150, 0), (0, 30, -math.tan(math.pi / 8))]
SCALLOPED_AREA = 200 * 150 / 2 - math.pi * 30**2 / 4
FLIPPED = {"extrusion": (0, 0, -1)}


def assert_lies_on_the_drawing(shape, space):
    edges = shapely.MultiLineString([traced(contour).exterior for contour in shape.contours])
    points = shapely.points(np.concatenate(curve_points(space, 0.05)))
    assert shapely.dwithin(edges, points, 2e-5 * edges.envelope.length).all()


@pytest.mark.parametrize("attributes", [{}, FLIPPED])
@pytest.mark.parametrize("method", ["add_lwpolyline", "add_polyline2d"])
def test_polylines_keep_their_arcs(method, attributes):
    document, space = new_drawing()
    getattr(space, method)(SCALLOPED, format="xyb", close=True, dxfattribs=attributes)
    shape, warnings = read(document)
    assert shape.gross_area == pytest.approx(SCALLOPED_AREA, rel=1e-12)
    assert shape.bounds == ((-200, 0, 0, 150) if attributes else (0, 0, 200, 150))
    assert sum(isinstance(edge, Arc) for edge in shape.outline) == 1
    assert not warnings


def test_a_flipped_arc_and_circle_join_unflipped_lines():
    document, space = new_drawing()
    add_lines(space, [(30, 0), (200, 0), (0, 150), (0, 30)], closed=False)
    space.add_arc((0, 0), 30, 90, 180, dxfattribs=FLIPPED)
    space.add_circle((-60, 50), 10, dxfattribs=FLIPPED)
    shape, _ = read(document)
    assert shape.net_area == pytest.approx(SCALLOPED_AREA - 100 * math.pi)
    assert traced(shape.holes[0]).centroid.coords[0] == pytest.approx((60, 50))


@pytest.mark.parametrize(("start", "end"), [(0, 360), (30, 390), (-90, 270)])
def test_an_arc_may_be_a_full_turn(start, end):
    document, space = new_drawing()
    space.add_arc((3, 4), 10, start, end)
    assert read(document)[0].gross_area == pytest.approx(100 * math.pi)


def test_an_arc_of_nearly_a_full_turn_keeps_its_radius():
    document, space = new_drawing()
    space.add_arc((0, 0), 50, 0.01, 359.99)
    assert read(document)[0].gross_area == pytest.approx(2500 * math.pi, rel=1e-3)


@pytest.mark.parametrize("attributes", [{}, FLIPPED])
def test_half_an_ellipse(attributes):
    document, space = new_drawing()
    space.add_ellipse((0, 0), (80, 0), 0.5, 0, math.pi, dxfattribs=attributes)
    space.add_line((-80, 0), (80, 0))
    shape, _ = read(document)
    assert shape.gross_area == pytest.approx(math.pi * 80 * 40 / 2, rel=1e-8)
    assert shape.bounds == pytest.approx((-80, -40, 80, 0) if attributes else (-80, 0, 80, 40), abs=1e-9)


def test_a_periodic_spline():
    document, space = new_drawing()
    spline = space.add_spline()
    spline.set_closed([(x, y, 0) for x, y in SQUARE])
    shape, _ = read(document)
    # The uniform cubic B-spline of a square encloses 61/90 of it.
    assert shape.gross_area == pytest.approx(1e4 * 61 / 90, rel=1e-8)


def test_splines_by_fit_points_pass_through_them():
    document, space = new_drawing()
    space.add_spline([(0, 0), (30, 40), (70, 25), (100, 0)])
    space.add_line((0, 0), (100, 0))
    assert_lies_on_the_drawing(read(document)[0], space)

    document, space = new_drawing()
    space.add_spline(SQUARE).closed = True
    edge = traced(read(document)[0].outline).exterior
    assert edge.distance(shapely.points(SQUARE)).max() < 1e-9
    assert edge.bounds == pytest.approx((-18.75, -18.75, 118.75, 118.75))


def test_the_frame_of_a_spline_fitted_polyline_is_not_part_of_it():
    document, space = new_drawing()
    polyline = space.add_polyline2d(SQUARE, close=True)
    polyline.append_vertex((500, 500), dxfattribs={"flags": 16})
    assert read(document)[0].gross_area == 1e4


def test_a_3d_polyline_is_seen_from_above():
    document, space = new_drawing()
    space.add_polyline3d([(x, y, 12) for x, y in SQUARE], close=True)
    assert read(document)[0].gross_area == 1e4


def test_a_tilted_curve_is_refused():
    document, space = new_drawing()
    space.add_circle((0, 0), 10, dxfattribs={"extrusion": (0, 1, 1)})
    with pytest.raises(InputError, match="tilted"):
        read(document)


SCALES = st.sampled_from([1.0, -1.0, 2.5, -0.4])


@settings(max_examples=30, derandomize=True, deadline=None, database=None)
@given(SCALES, SCALES, SCALES, st.floats(0, 360), st.booleans())
def test_nested_blocks_are_scaled_mirrored_and_turned(x_scale, y_scale, outer_scale, turn, flipped):
    document, space = new_drawing()
    part = document.blocks.new("part", base_point=(10, 20))
    part.add_lwpolyline(SCALLOPED, "xyb", close=True)
    part.add_circle((60, 50), 10)
    scales = {"xscale": x_scale, "yscale": y_scale, "rotation": turn}
    document.blocks.new("holder").add_blockref("part", (7, 9), dxfattribs=scales)
    outer = {"xscale": outer_scale, "yscale": abs(outer_scale), "rotation": 30}
    space.add_blockref("holder", (500, -300), dxfattribs=outer | (FLIPPED if flipped else {}))
    shape, _ = read(document)
    stretch = abs(x_scale * y_scale * outer_scale**2)
    assert shape.net_area == pytest.approx((SCALLOPED_AREA - 100 * math.pi) * stretch, rel=1e-8)
    assert_lies_on_the_drawing(shape, space)


def test_an_array_of_blocks_gives_every_copy():
    document, space = new_drawing()
    document.blocks.new("bolt").add_circle((0, 0), 4)
    space.add_lwpolyline(SQUARE, close=True)
    space.add_blockref("bolt", (20, 20)).grid(size=(2, 3), spacing=(50, 30))
    centres = {tuple(np.round(traced(hole).centroid.coords[0], 6)) for hole in read(document)[0].holes}
    assert centres == {(x, y) for x in (20, 50, 80) for y in (20, 70)}


def test_every_way_of_saving_gives_the_same_shape():
    document, space = new_drawing(version="R2000")
    space.add_lwpolyline(SCALLOPED, "xyb", close=True, dxfattribs={"layer": "Découpe"})
    content, binary = content_of(document), io.BytesIO()
    document.write(binary, fmt="bin")
    text = content.decode("cp1252")
    unmarked = text.replace("100\nAcDbEntity\n  8\nDé", "  8\nDé").replace("100\nAcDbPolyline\n", "")
    assert unmarked.count("AcDbEntity") == text.count("AcDbEntity") - 1
    forms = [binary.getvalue(), content.replace(b"\n", b"\r\n"), content + b"\n\n", unmarked.encode()]
    forms += [text.encode(encoding) for encoding in ("utf-8-sig", "utf-16")]
    for form in forms:
        assert read(form, layers=["DÉCOUPE"]) == read(content)
