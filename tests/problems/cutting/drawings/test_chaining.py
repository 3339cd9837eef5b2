"""Marks stay marks, and what may be a hole is never taken for one unremarked."""

import math

import pytest
from support.drawings import add_lines, content_of, new_drawing, read

from designopt import InputError
from designopt.problems.cutting.drawings.reading import EVERY, DrawingRequest, read_parts

PLATE = [(0, 0), (200, 0), (200, 100), (0, 100)]


def plate():
    document, space = new_drawing()
    space.add_lwpolyline(PLATE, close=True)
    return document, space


@pytest.mark.parametrize(("layer", "named"), [("ENGRAVE", []), ("Gravur", []), ("IV_BEND", []), ("7", ["7"])])
def test_a_closed_figure_on_a_layer_for_marks_is_no_hole(layer, named):
    document, space = plate()
    space.add_circle((50, 50), 20, dxfattribs={"layer": layer})
    space.add_circle((150, 50), 10, dxfattribs={"layer": "Sketch"})
    shape, warnings = read(document, mark_layers=named)
    assert shape.net_area == pytest.approx(2e4 - 100 * math.pi)
    assert ([mark.layer for mark in shape.marks], warnings) == ([layer], [])


@pytest.mark.parametrize("attributes", [{"layer": "BEND_EXTENT"}, {}, {"linetype": "CENTER"}])
def test_bend_lines_close_together_are_marks(attributes):
    document, space = plate()
    for x in (97, 100, 103):
        space.add_line((x, 0), (x, 100), dxfattribs=attributes)
    shape, _ = read(document)
    assert (shape.net_area, len(shape.marks)) == (2e4, 3)


def test_stroke_lettering_on_the_cut_layer_is_marked_with_its_closed_letters():
    document, space = plate()
    add_lines(space, [(20, 30), (26, 30), (22, 20)], closed=False)  # 7
    space.add_line((31, 20), (31, 30))  # 1
    add_lines(space, [(35, 20), (41, 20), (41, 30), (35, 30)])  # 0
    add_lines(space, [(45, 20), (45, 25), (45, 30), (51, 30), (51, 25), (45, 25)], closed=False)  # P
    add_lines(space, [(150, 20), (156, 20), (156, 30), (150, 30)])  # a slot of the same size, far off
    shape, (warning,) = read(document)
    assert shape.net_area == 2e4 - 60
    assert len(shape.marks) >= 4 and "lettering" in warning


@pytest.mark.parametrize("side", [6, 60])
def test_a_hole_that_fails_to_close_is_not_taken_for_a_mark(side):
    document, space = plate()
    add_lines(
        space, [(20, 20), (20 + side, 20), (20 + side, 20 + side), (20, 20 + side), (20, 20.4)], closed=False
    )
    with pytest.raises(InputError, match="open at"):
        read(document)


def test_a_part_in_a_hole_is_a_part_and_each_takes_its_own_text():
    document, space = plate()
    add_lines(space, [(20, 20), (180, 20), (180, 80), (20, 80)])
    add_lines(space, [(30, 30), (90, 30), (90, 70), (30, 70)])
    space.add_text("frame", height=5).set_placement((5, 5))
    space.add_mtext("pad\\Pupper", dxfattribs={"insert": (40, 60), "char_height": 5})
    space.add_text("Scale 1:1", height=5).set_placement((0, -30))
    parts = read_parts(
        content_of(document), DrawingRequest(case_unit=1e-3, case_unit_name="mm", pick=EVERY)
    ).parts
    assert [(part.net_area, [mark.text for mark in part.marks]) for part in parts] == [
        (2e4 - 9600, ["frame"]),
        (2400, ["pad", "upper"]),
    ]
    assert "2 parts" in read(document)[1][0]


def test_an_old_file_with_the_markers_of_a_newer_one_is_read():
    tags = "0 SECTION 2 HEADER 9 $ACADVER 1 AC1009 0 ENDSEC 0 SECTION 2 TABLES"
    tags += " 0 TABLE 2 VPORT 0 VPORT 100 AcDbSymbolTableRecord"
    tags += " 2 *ACTIVE 0 ENDTAB 0 ENDSEC 0 SECTION 2 ENTITIES 0 CIRCLE 8 0 10 0 20 0 40 5 0 ENDSEC 0 EOF"
    assert read(tags.replace(" ", "\n").encode())[0].net_area == pytest.approx(25 * math.pi)
