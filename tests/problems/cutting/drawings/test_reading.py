"""From a drawing as people leave it to one shape, or to a message that says where it fails."""

import contextlib
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.drawings import SQUARE, add_lines, content_of, new_drawing, read

from designopt import InputError

SEEDS = st.integers(0, 10**6)
QUICK = settings(max_examples=20, derandomize=True, deadline=None, database=None)


def square(units=4, version="R2010"):
    document, space = new_drawing(units, version)
    space.add_polyline2d(SQUARE, close=True)
    return document, space


@QUICK
@given(SEEDS)
def test_shuffled_reversed_and_repeated_lines_with_gaps_and_overshoots_chain(seed):
    rng, (document, space) = np.random.default_rng(seed), new_drawing()
    corners = np.array([(0, 0), (200, 0), (200, 40), (60, 40), (60, 150), (0, 150)], dtype=float)
    lines = []
    for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        along = (end - start) / np.hypot(*(end - start))
        ends = [start + along * rng.uniform(-0.03, 0.03), end + along * rng.uniform(-0.03, 0.03)]
        lines += [ends[:: rng.choice([-1, 1])] for _ in range(rng.choice([1, 1, 2, 9]))]
    for index in rng.permutation(len(lines)):
        space.add_line(*lines[index])
    shape, warnings = read(document)
    assert shape.gross_area == pytest.approx(200 * 40 + 60 * 110, rel=1e-12)
    assert len(shape.outline) == 6
    assert "Gaps of up to" in warnings[0]


def test_edges_shorter_than_the_gap_survive_and_specks_do_not_matter():
    document, space = new_drawing()
    add_lines(space, [(0, 0), (99.98, 0), (100, 0.02), (100, 100), (0, 100)])
    space.add_line((0, 0), (0.001, 0.001))
    space.add_line((50, 50), (50, 50))
    shape, _ = read(document)
    assert len(shape.outline) == 5
    assert shape.gross_area == pytest.approx(1e4 - 0.02**2 / 2, abs=1e-9)


def test_a_contour_drawn_twice_in_two_ways_counts_once():
    document, space = square()
    space.add_lwpolyline(SQUARE[2::-1] + SQUARE[3:], close=True)
    add_lines(space, SQUARE)
    space.add_circle((50, 50), 10)
    space.add_arc((50, 50), 10, 45, 405)
    shape, warnings = read(document)
    assert shape.net_area == pytest.approx(1e4 - 100 * math.pi)
    assert not warnings


def test_an_open_outline_is_refused_with_the_place_until_the_gap_is_raised():
    document, space = new_drawing()
    add_lines(space, [(0, 0), (100, 0), (100, 100), (0, 100), (0, 2)], closed=False)
    with pytest.raises(InputError, match=r"open at \(0, 0\).* 2 away, at \(0, 2\)"):
        read(document)
    assert read(document, gap=2.5)[0].gross_area == 1e4


@pytest.mark.parametrize("sides_apart", [False, True])
def test_an_open_hole_is_never_dropped(sides_apart):
    document, space = square()
    sides = [[(30, 30), (70, 30)], [(70, 30), (70, 70)], [(70, 70), (30, 70)], [(30, 70), (30, 31)]]
    for start, end in np.array(sides, dtype=float):
        space.add_line(start + sides_apart * (end - start) / 40, end)
    with pytest.raises(InputError, match="open at"):
        read(document, is_region=True)


def test_a_crossing_is_refused_with_the_place():
    document, space = new_drawing()
    add_lines(space, [(0, 0), (100, 60), (100, 0), (0, 60)])
    with pytest.raises(InputError, match=r"crosses or touches itself at \(50, 30\)"):
        read(document)

    document, space = square()
    space.add_circle((100, 50), 10)
    with pytest.raises(InputError, match=r"two outlines cross at \(100, [46]0\)"):
        read(document)


def test_a_branch_is_refused_with_the_place():
    document, space = new_drawing()
    add_lines(space, SQUARE)
    space.add_line((100, 100), (130, 140))
    with pytest.raises(InputError, match=r"meet at \(100, 100\)"):
        read(document)


def test_annotation_is_ignored():
    document, space = square()
    space.add_text("PL 12")
    space.add_mtext("note")
    space.add_point((500, 500))
    space.add_linear_dim((0, -20), (0, 0), (100, 0), dimstyle="Standard").render()
    space.add_leader([(50, 50), (150, 150)], dimstyle="Standard")
    space.add_hatch().paths.add_polyline_path([(10, 10), (20, 10), (20, 20)])
    shape, warnings = read(document)
    assert (shape.net_area, warnings) == (1e4, [])


def test_curves_left_out_are_mentioned():
    document, space = square()
    document.layers.add("old").off()
    space.add_circle((50, 50), 30, dxfattribs={"linetype": "CENTER"})
    space.add_circle((50, 50), 20, dxfattribs={"layer": "old"})
    space.add_circle((50, 50), 10, dxfattribs={"layer": "A-DIM"})
    space.add_line((50, -10), (50, 110))
    space.add_3dface(SQUARE)
    shape, warnings = read(document)
    assert shape.net_area == 1e4
    for cause in ("centre line type", "off or frozen", "'A-DIM'", "join nothing", "1 3DFACE"):
        assert sum(cause in warning for warning in warnings) == 1


def test_layers_can_be_chosen_and_blocks_take_the_layer_of_their_reference():
    document, space = square()
    document.layers.add("Cut", linetype="DASHED")
    document.blocks.new("disc").add_circle((0, 0), 20)
    space.add_blockref("disc", (50, 50), dxfattribs={"layer": "Cut"})
    assert read(document, layers=["CUT"])[0].net_area == pytest.approx(400 * math.pi)
    assert read(document, layers=["0", "cut"])[0].net_area == pytest.approx(1e4 - 400 * math.pi)
    with pytest.raises(InputError, match="Did you mean 'Cut'"):
        read(document, layers=["Cutt"])


def test_of_several_parts_the_largest_is_taken_with_a_warning_unless_one_is_picked():
    document, space = square()
    space.add_circle((300, 0), 10)
    shape, (warning,) = read(document)
    assert shape.gross_area == 1e4
    assert "2 parts" in warning and "2 is 20 × 20" in warning
    shape, warnings = read(document, pick=2)
    assert (shape.gross_area, warnings) == (pytest.approx(100 * math.pi), [])
    with pytest.raises(InputError, match="from 1 to 2"):
        read(document, pick=3)


def test_a_border_is_not_taken_for_the_part():
    document, space = square()
    space.add_circle((20, 20), 5)
    space.add_lwpolyline([(-50, -50), (250, -50), (250, 160), (-50, 160)], close=True)
    with pytest.raises(InputError, match="border"):
        read(document)
    assert read(document, pick=2)[0].net_area == pytest.approx(1e4 - 25 * math.pi)


@pytest.mark.parametrize(("is_region", "radius"), [(False, 5), (True, 9)])
def test_a_countersink_is_cut_small_and_kept_clear_of_large(is_region, radius):
    document, space = square()
    space.add_circle((20, 20), 5)
    space.add_circle((20, 20), 9)
    shape, warnings = read(document, is_region=is_region)
    assert shape.net_area == pytest.approx(1e4 - math.pi * radius**2)
    assert len(warnings) == 1


@pytest.mark.parametrize(("code", "side"), [(1, 2540), (2, 30480), (4, 100), (5, 1000), (6, 1e5)])
def test_the_drawing_is_converted_from_its_own_unit(code, side):
    assert read(square(code)[0])[0].bounds == pytest.approx((0, 0, side, side), rel=1e-15)


def test_a_drawing_with_no_unit_is_never_read_silently():
    bare = b"0\nSECTION\n2\nENTITIES\n0\nCIRCLE\n8\n0\n10\n50\n20\n50\n40\n50\n0\nENDSEC\n0\nEOF\n"
    for drawing in (square(0)[0], square(0, "R12")[0], bare):
        shape, (warning,) = read(drawing)
        assert shape.bounds[2] == 100 and "names no unit" in warning
        shape, warnings = read(drawing, drawing_unit=0.0254)
        assert (shape.bounds[2], warnings) == (2540, [])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not a DXF"),
        (b"x,y\n1,2\n", "not a DXF"),
        (b"AC1027\0\0\0", "DWG"),
        (b"\xff\xfe\x00", "damaged"),
    ],
)
def test_other_files_are_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_a_file_cut_short_or_with_nothing_drawn_is_refused():
    document, space = square()
    space.add_circle((50, 50), 10)
    content = content_of(document)
    with pytest.raises(InputError, match="damaged or cut short"):
        read(content[: content.index(b"CIRCLE") - 4])
    with pytest.raises(InputError, match="no lines or curves"):
        read(new_drawing()[0])


def test_blocks_that_multiply_without_end_are_refused():
    document, space = new_drawing()
    block = document.blocks.new("loop")
    block.add_blockref("loop", (1, 1))
    reference = space.add_blockref("loop", (0, 0))
    with pytest.raises(InputError, match="holds itself"):
        read(document)
    reference.grid(size=(30000, 30000), spacing=(1, 1))
    with pytest.raises(InputError, match="once its blocks are expanded"):
        read(document)
    reference.dxf.name = "absent"
    with pytest.raises(InputError, match="'absent' is not in the file"):
        read(document)


def test_too_many_edges_are_refused():
    document, space = new_drawing()
    document.blocks.new("comb").add_lwpolyline([(x, x % 2) for x in range(500)])
    space.add_blockref("comb", (0, 0)).grid(size=(41, 1), spacing=(5, 0))
    with pytest.raises(InputError, match="more than 20,000"):
        read(document)


@pytest.fixture(scope="module")
def varied_lines():
    document, space = new_drawing()
    add_lines(space, [(100, 0), (100, 100), (0, 100), (0, 0)], closed=False)
    space.add_open_spline([(0, 0), (30, -20), (70, 20), (100, 0)])
    space.add_ellipse((30, 70), (10, 0), 0.5)
    space.add_arc((50, 30), 5, 0, 360)
    document.blocks.new("slot").add_lwpolyline(
        [(0, 0, 0), (9, 0, 1), (9, 4, 0), (0, 4, 1)], "xyb", close=True
    )
    space.add_blockref("slot", (70, 70), dxfattribs={"xscale": 2, "rotation": 10})
    return content_of(document).split(b"\n")


@settings(QUICK, max_examples=80)
@given(SEEDS, st.sampled_from([b"nan", b"inf", b"-1", b"0", b"1e300", b"1e-300", b"1e11", b"x", b"", b"70"]))
def test_a_damaged_value_gives_a_shape_or_a_message(varied_lines, seed, value):
    lines = list(varied_lines)
    first, last = lines.index(b"slot", lines.index(b"BLOCKS")), lines.index(b"OBJECTS")
    lines[np.random.default_rng(seed).integers(first, last) | 1] = value
    with contextlib.suppress(InputError):
        assert 0 < read(b"\n".join(lines))[0].net_area < math.inf
