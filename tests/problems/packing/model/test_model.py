import json
import math
import shutil
import subprocess
import sys

import pytest
import shapely
from support.drawings import SQUARE, new_drawing
from support.layouts import CASES, plate

import designopt
from designopt import InputError
from designopt.inputs.cases import task_from_case
from designopt.problems.packing import Packing

TRIANGLE = [[0, 0], [4, 0], [0, 3]]


def test_shapely_polygons_stand_for_whole_tables():
    region = shapely.box(0, 0, 10, 6) - shapely.box(4, 2, 6, 4)
    task = Packing(region=region, items={"wedge": shapely.MultiPolygon([shapely.Polygon(TRIANGLE[::-1])])})
    (item,) = task.geometry.items
    assert task.geometry.region.equals(region)
    assert item.outline.equals(shapely.Polygon(TRIANGLE)) and item.outline.exterior.is_ccw
    assert item.rotations == (0,)


def test_keys_in_any_case_with_units_and_repeated_points():
    task = Packing(
        Units={"Length": "mm"},
        REGION={"Rectangle": ["1 m", "2 ft"], "Margin": "0.5 cm"},
        items={5: {"OUTLINE": [[0, 0], [40, 0], [40, 0], [0, "3 cm"], [0, 0]], "Rotations": "FREE"}},
    )
    assert (task.geometry.region.bounds, task.geometry.margin) == ((0, 0, 1000, 609.6), 5)
    assert task.case["items"] == {"5": {"outline": [[0, 0], [40, 0], [0, 30]], "rotations": "free"}}


def test_angles_a_turn_apart_count_once():
    assert plate(rotations=[90, 0, 360, -270]).geometry.items[0].rotations == (0, 90)


@pytest.mark.parametrize(
    "content",
    [b"0,0\n4,0\n0,3\n", "Wedge\r\nX [cm];Y [cm]\r\n0;0\r\n0,4;0\r\n\r\n0;0,3\r\n".encode("utf-16")],
)
@pytest.mark.parametrize("key", ["file", "outline"])
def test_outlines_and_holes_come_from_csv(tmp_path, content, key):
    path = tmp_path / "wedge.csv"
    path.write_bytes(content)
    task = plate({"holes": [path]}, **{key: path})
    assert task.case["items"]["tile"]["outline"] == task.case["region"]["holes"][0] == TRIANGLE
    assert task.geometry.region.area == 60 - 6


def test_the_case_stands_alone_with_its_true_curves(tmp_path):
    document, space = new_drawing(units=5)
    space.add_lwpolyline([(0, 0, 0), (9, 0, 1), (9, 4, 0), (0, 4, 0)], "xyb", close=True)
    space.add_ellipse((4, 2), (2, 1), 0.4)
    document.saveas(tmp_path / "lug.dxf")
    task = plate({"rectangle": [500, 300], "spacing": 2}, file=tmp_path / "lug.dxf", quantity=3)
    again = task_from_case(json.loads(json.dumps(task.case)))
    assert (again.case, again.model) == (task.case, task.model)
    assert task.case["items"]["tile"]["source"] == "lug.dxf"
    assert again.model.part.shape.net_area == pytest.approx(3600 + 200 * math.pi - 0.4 * 500 * math.pi)


def test_a_drawing_s_warnings_and_faults_name_its_file(tmp_path):
    document, space = new_drawing(units=0)
    space.add_lwpolyline(SQUARE, close=True)
    document.saveas(path := tmp_path / "sheet.DXF")
    (warning,) = plate({"file": path}).warnings
    assert warning.startswith("sheet.DXF: The drawing names no unit")
    assert plate({"file": path, "drawing_unit": "CM"}, diameter=50).geometry.region.area == 1e6
    with pytest.raises(InputError, match=r"sheet\.DXF: region: .*layer 'cut'"):
        plate({"file": path, "layer": "cut"})
    with pytest.raises(InputError, match=r"units\.length"):
        Packing(region=path, items={"a": {"diameter": 5}})


def test_keep_out_zones_may_cross_the_edge_and_each_other():
    holes = [shapely.box(-1, -1, 2, 2), shapely.box(4, 2, 6, 4), shapely.box(5, 3, 7, 5)]
    assert plate({"holes": holes}).geometry.region.area == 60 - 4 - 7


def test_curves_err_to_the_safe_side_but_the_bound_holds_for_the_true_shapes():
    task = plate({"diameter": 30, "holes": [shapely.Point(0, 0).buffer(1, 64)]}, diameter=10)
    safe, lenient = task.geometry, task.model.lenient
    assert safe.region.area < task.model.true_region.area < lenient.region.area
    assert safe.items[0].outline.area > 25 * math.pi > lenient.items[0].outline.area
    # A disc fits a round region of its own size, though their polygons do not.
    assert plate({"diameter": 10}, diameter=10).bound() == 1


@pytest.mark.parametrize(
    ("region", "item", "message"),
    [
        ({}, {"outline": [[0, 0], [2, 2], [2, 0], [0, 2]]}, r"items.tile.outline: .*itself at \(1, 1\)"),
        ({}, {"outline": [[0, 0], [1, 1], [2, 2]]}, "encloses no area"),
        ({}, {"outline": []}, "encloses no area"),
        ({}, {"outline": [[0, 0, 0], [1, 0, 0], [0, 1, 0]]}, r"outline\[1\]: .*not a vertex"),
        ({}, {"outline": [[0, 0], [1, math.nan], [0, 1]]}, r"outline\[2\]: nan"),
        ({}, {"outline": [[0, 0], [1, 0], {"x": 0, "y": 1, "bugle": 1}]}, "Did you mean 'bulge'"),
        ({}, {"outline": shapely.Point(0, 0)}, "Point is not one polygon"),
        ({}, {"outline": [[k, k % 2] for k in range(20_001)]}, "at most 20,000"),
        ({}, {"outline": TRIANGLE, "diameter": 1}, "both outline and diameter"),
        ({}, {"rectangle": [2, 0]}, r"rectangle\[2\]: 0 is not above zero"),
        ({}, {"layer": "CUT"}, "items.tile.layer: this applies only to a drawing"),
        ({}, {"rotations": "any"}, 'write "free"'),
        ({}, {"rotations": []}, "at least 1"),
        ({}, {"rotation": [0]}, "Did you mean 'rotations'"),
        ({}, {"quantity": 2.5}, "whole number"),
        ({}, {"holes": [shapely.box(1, 0.2, 3, 0.5)]}, r"holes\[1\]: .*not inside"),
        ({}, {"rectangle": [0.01, 0.01]}, "room for about 600,000"),
        ({}, {"file": "absent.dxf"}, "no such file"),
        ({}, {"file": "a" * 5000}, "too long for a file's name"),
        ({"margin": -1}, {}, "region.margin: -1 is negative"),
        ({"holes": TRIANGLE}, {}, "one outline, not a list"),
        ({"holes": [shapely.box(20, 0, 21, 1)]}, {}, r"region.holes\[1\]: .*not inside"),
        ({"holes": [shapely.box(4, -1, 5, 7)]}, {}, "cut off a piece"),
        ({"holes": [shapely.box(-1, -1, 11, 7)]}, {}, "leave nothing"),
        ({"curve_tolerance": 1e-9}, {}, "region.curve_tolerance"),
        ({"outline": shapely.box(1e9, 0, 1e9 + 10, 6)}, {}, "Move it nearer"),
    ],
)
def test_bad_input_is_refused_with_its_field(region, item, message):
    with pytest.raises(InputError, match=message):
        plate(region, **item)


def test_several_kinds_an_unnamed_item_and_a_start_are_refused():
    box = shapely.box(0, 0, 1, 1)
    with pytest.raises(InputError, match="2 kinds of item"):
        Packing(region=box, items={"a": box, "b": box})
    with pytest.raises(InputError, match=r"\[items.NAME\]"):
        Packing(region=box, items={"rectangle": [1, 1]})
    with pytest.raises(InputError, match="no starting design"):
        Packing(region=box, items={"a": box}, start={"count": 1})


def test_the_example_drawing_matches_its_closed_form():
    part = designopt.load(CASES / "pack_pad_eyes.toml").model.part
    tangent = math.sqrt(130**2 + 110**2 - 70**2)
    head = math.tau - 2 * math.atan(130 / 110) - 2 * math.atan(tangent / 70)
    gross = 260 * 20 + 130 * 110 + 70 * tangent + 70**2 * head / 2 - math.pi * 20**2 / 2
    assert part.shape.net_area == pytest.approx(gross - math.pi * 26**2, rel=1e-12)


def test_loading_checking_and_presenting_import_no_numba(tmp_path):
    shutil.copy(CASES / "pack_bracket_remnant.toml", tmp_path / "case.toml")
    (tmp_path / "one.toml").write_text("[[placements]]\nx = 10\ny = 10\n")
    script = (
        "import sys, designopt; result = designopt.check('case.toml', 'one.toml');"
        "result.task.present(result, result.design);"
        "print(result.feasible, {'numba', 'ezdxf'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "True set()\n", done.stderr
