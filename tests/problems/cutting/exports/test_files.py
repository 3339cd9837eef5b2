import csv
import math
import shutil
from xml.etree import ElementTree

import ezdxf
import pytest
import shapely
from shapely import affinity
from support.drawings import add_lines, faces, new_drawing, read
from support.layouts import CASES, checked, plate

import designopt
from designopt import InputError
from designopt.problems.packing import Packing, export

SVG = "{http://www.w3.org/2000/svg}"
ROWS = [(300, 20, 37), (100, 250, 270)]


@pytest.fixture(scope="module")
def lug(tmp_path_factory):
    """Lines, an arc and a spline round a circle, a slot and an ellipse."""
    document, space = new_drawing()
    add_lines(space, [(120, 60), (0, 60), (0, 0)], closed=False)
    space.add_open_spline([(0, 0), (30, -20), (60, 15), (90, -10), (120, 0)])
    space.add_arc((120, 30), 30, -90, 90)
    space.add_circle((120, 30), 12)
    space.add_ellipse((70, 35), (14, 5), 0.5)
    space.add_lwpolyline([(20, 30, 0), (35, 30, 1), (35, 40, 0), (20, 40, 1)], "xyb", close=True)
    document.saveas(path := tmp_path_factory.mktemp("lug") / "lug.dxf")
    return path, checked(plate({"rectangle": [500, 300]}, file=path, rotations="free"), *ROWS)


def test_the_dxf_holds_the_part_s_own_curves_at_each_placement(lug, tmp_path):
    path, result = lug
    export(result, tmp_path / "out.dxf")
    document = ezdxf.readfile(tmp_path / "out.dxf")
    space = document.modelspace()
    assert document.units == ezdxf.units.MM and not document.audit().has_errors
    assert [circle.dxf.radius for circle in space.query("CIRCLE")] == pytest.approx([12, 12])
    assert [text.dxf.text for text in space.query("TEXT")] == ["1", "2"]
    written = faces(space.query("*[layer ? 'OUTLINES|HOLES']"), 0.01)
    assert len(written) == 8
    for x, y, angle in ROWS:
        for face in faces(ezdxf.readfile(path).modelspace(), 0.01):
            expected = affinity.translate(affinity.rotate(face, angle, (0, 0)), x, y)
            assert shapely.hausdorff_distance(written, expected).min() < 0.02


def test_the_dxf_reads_back_as_the_same_part(lug, tmp_path):
    path, result = lug
    export(result, tmp_path / "out.dxf")
    again, _ = read((tmp_path / "out.dxf").read_bytes(), layers=["OUTLINES", "HOLES"], pick=1)
    original, _ = read(path.read_bytes())
    assert again.net_area == pytest.approx(original.net_area, rel=1e-12)
    assert sorted(type(edge).__name__ for contour in again.contours for edge in contour) == sorted(
        type(edge).__name__ for contour in original.contours for edge in contour
    )


@pytest.mark.parametrize(
    ("unit", "code", "width", "svg_width"),
    [
        ("in", 1, 10, "264.16mm"),
        ("m", 6, 10, "10400mm"),
        ("nmi", 4, 1852e4, "19260800mm"),
        ("", 0, 10, "1000px"),
    ],
)
def test_exports_state_their_unit(tmp_path, unit, code, width, svg_width):
    task = Packing(
        units={"length": unit} if unit else {}, region={"rectangle": [10, 6]}, items={"a": {"diameter": 2}}
    )
    result = checked(task, (1, 1, 0))
    export(result, tmp_path / "out.dxf")
    export(result, tmp_path / "out.svg")
    document = ezdxf.readfile(tmp_path / "out.dxf")
    assert document.units == code
    assert document.modelspace().query("CIRCLE")[0].dxf.radius == pytest.approx(width / 10)
    assert ElementTree.parse(tmp_path / "out.svg").getroot().get("width") == svg_width


def test_the_svg_is_upright_and_names_stay_text(tmp_path):
    name = "=1+1 <é&Ж>"
    quadrant = [[0, 0], {"x": 2, "y": 0, "bulge": math.tan(math.pi / 8)}, [0, 2]]
    task = Packing(title=name + "\x07", region={"rectangle": [50, 10]}, items={name: quadrant})
    result = checked(task, (0, 0, 0))
    export(result, tmp_path / "out.svg")
    export(result, tmp_path / "out.CSV")
    root = ElementTree.parse(tmp_path / "out.svg").getroot()
    assert root.find(f"{SVG}title").text == name
    assert root.find(".//*[@id='items']")[0].get("d") == "M1 11 L3 11 A2 2 0 0 0 1 9 L1 11 Z"
    rows = list(csv.reader((tmp_path / "out.CSV").read_text("utf-8-sig").splitlines()))
    assert rows[1] == ["1", f"'{name}", "0.0", "0.0", "0.0"]


def test_a_failing_layout_goes_out_with_nothing_to_cut(tmp_path):
    result = checked(plate(), (0, 0, 0), (1, 0, 0))
    files = result.task.exports(result)
    (tmp_path / "out.dxf").write_bytes(files[".dxf"])
    space = ezdxf.readfile(tmp_path / "out.dxf").modelspace()
    assert [entity.dxf.layer for entity in space] == ["REGION", "NUMBERS"]
    assert b"NOT FEASIBLE" in files[".dxf"] and b"NOT FEASIBLE" in files[".svg"]
    assert b"tile" not in files[".csv"]


def test_an_export_is_never_named_like_the_drawing_that_was_read(tmp_path):
    shutil.copy(CASES / "pad_eye.dxf", tmp_path)
    task = designopt.load(shutil.copy(CASES / "pack_pad_eyes.toml", tmp_path / "Pad_Eye.toml"))
    assert set(task.exports(checked(task, (20, 20, 0)))) == {"-layout.dxf", "-layout.svg", "-layout.csv"}


def test_an_unknown_ending_is_refused(lug, tmp_path):
    with pytest.raises(InputError, match=r"\.dxf, \.svg, \.csv"):
        export(lug[1], tmp_path / "out.dwg")
