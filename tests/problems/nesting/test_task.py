"""Whole runs, from a case to its verdict, cut sheets and files."""

import math

import ezdxf
import pytest
from click.testing import CliRunner
from support.drawings import faces, new_drawing
from support.mutations import as_toml, check_mutations
from support.orders import checked, nesting
from support.reporting import pages

import designopt
from designopt import InputError
from designopt.cli import main

PLATE = {"rectangle": [1000, 500], "cost": 10}
RING = {"diameter": 400, "holes": [[{"x": 100, "y": 0, "bulge": 1}, {"x": -100, "y": 0, "bulge": 1}]]}


def solve_in(folder, name="job", **tables):
    case = folder / f"{name}.toml"
    case.write_text(as_toml({"kind": "nesting", "units": {"length": "mm"}, **tables}), encoding="utf-8")
    options = ["--seed", "1", "--max-evaluations", "200", "--out", str(folder)]
    outcome = CliRunner().invoke(main, ["solve", str(case), *options])
    return outcome, designopt.Result.read(folder / f"{name}.json")


def outlines(path):
    return faces(ezdxf.readfile(path).modelspace().query("*[layer == 'OUTLINES']"), 0.1)


def test_each_sheet_has_a_page_and_a_drawing_and_the_remnant_is_stock_for_the_next_job(tmp_path):
    outcome, result = solve_in(
        tmp_path, parts={"ring": RING | {"quantity": 3}}, sheets={"plate": PLATE}, clearances={"spacing": 5}
    )
    assert (outcome.exit_code, result.objective) == (0, 20)
    assert [len(outlines(tmp_path / f"job-sheet-{n}.dxf")) for n in (1, 2)] == [2, 1]
    text = pages(tmp_path / "job.pdf")
    (second,) = [page for page in text if "Sheet 2 of 2" in page]
    assert "Sheet 1 of 2" not in second and "2 pierces" in second and f"{0.6 * math.pi:.3f} m" in second
    assert "18.8" in second and "Remnant" in second  # the yield: 30,000 π of 500,000 mm²
    assert "Parts list" in text[1] and "Convergence" not in "".join(text)

    stock = {"left": {"file": "job-remnant.dxf", "quantity": 1}}
    outcome, again = solve_in(tmp_path, parts={"pad": {"rectangle": [595, 500]}}, sheets=stock)
    assert (outcome.exit_code, again.objective) == (0, pytest.approx(595 * 500, rel=1e-6))
    assert (tmp_path / "job-sheet-1.dxf").exists() and not (tmp_path / "job-sheet-2.dxf").exists()


def test_a_remnant_that_the_case_reads_is_not_replaced(tmp_path):
    solve_in(tmp_path, parts={"ring": RING}, sheets={"plate": PLATE})
    before = (tmp_path / "job-remnant.dxf").read_bytes()
    solve_in(
        tmp_path,
        parts={"pad": {"rectangle": [100, 500]}},
        sheets={"left": {"file": "job-remnant.dxf", "quantity": 1}},
    )
    assert (tmp_path / "job-remnant.dxf").read_bytes() == before
    assert (tmp_path / "job-layout-remnant.dxf").exists()


@pytest.mark.parametrize("name", ["hull, aft", "hull #2"])
def test_a_drawing_that_the_case_reads_is_not_replaced_whatever_its_name(tmp_path, name):
    path = tmp_path / f"{name}-sheet-1.dxf"
    drawing, space = new_drawing()
    space.add_circle((0, 0), 100)
    drawing.saveas(path)
    before = path.read_bytes()
    solve_in(tmp_path, name, parts={"disc": {"file": path.name}}, sheets={"plate": PLATE})
    assert path.read_bytes() == before
    assert len(outlines(tmp_path / f"{name}-layout-sheet-1.dxf")) == 1


def test_misfits_and_too_little_stock_are_named_and_the_rest_is_written(tmp_path):
    parts = {"beam": {"rectangle": [1200, 50]}, "ring": RING | {"quantity": 3}}
    outcome, result = solve_in(tmp_path, parts=parts, sheets={"plate": PLATE | {"quantity": 1}})
    assert (outcome.exit_code, result.feasible, result.unplaced) == (1, False, {"beam": 1, "ring": 1})
    assert "parts.beam fits no sheet" in result.warnings[0] and "1 of ring" in result.warnings[1]
    assert len(outlines(tmp_path / "job-sheet-1.dxf")) == 2
    assert "1 of beam, 1 of ring" in pages(tmp_path / "job.pdf")[0]


def test_a_nest_that_overlaps_goes_out_with_nothing_to_cut():
    result = checked(
        nesting({"ring": RING | {"quantity": 2}}, sheets={"plate": PLATE}),
        ("ring", 200, 200),
        ("ring", 500, 200),
    )
    files = result.task.exports(result)
    assert b"NOT FEASIBLE" in files["-sheet-1.dxf"] and b"CIRCLE" not in files["-sheet-1.dxf"]
    assert b"ring" not in files[".csv"] and "-remnant.dxf" not in files


def test_marks_follow_a_mirrored_part_and_its_text_can_still_be_read(tmp_path):
    document, space = new_drawing()
    space.add_lwpolyline([(0, 0), (200, 0), (0, 100)], close=True)
    space.add_line((50, 0), (50, 75), dxfattribs={"layer": "Bend"})
    space.add_text("B-17", height=10, dxfattribs={"layer": "Part no", "insert": (60, 10)})
    document.saveas(tmp_path / "wedge.dxf")
    task = nesting({"wedge": {"file": tmp_path / "wedge.dxf", "mirror": True}}, sheets={"plate": PLATE})
    checked(task, ("wedge", 300, 20, 0, True)).save(tmp_path / "saved.json")
    result = designopt.Result.read(tmp_path / "saved.json")
    (tmp_path / "out.dxf").write_bytes(result.task.exports(result)["-sheet-1.dxf"])
    space = ezdxf.readfile(tmp_path / "out.dxf").modelspace()
    (bend,), (text,) = space.query("*[layer == 'Bend']"), space.query("*[layer == 'Part no']")
    assert (list(bend.vertices()), bend.closed) == ([(250, 20), (250, 95)], False)
    alignment, at, _ = text.get_placement()
    assert (text.dxf.text, alignment.name, at, text.dxf.rotation) == ("B-17", "RIGHT", (240, 30), 0)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({}, "no stock"),
        ({"strip": {"width": 9}, "sheets": {"plate": PLATE}}, "both"),
        ({"sheets": PLATE}, "no name"),
        ({"sheets": {"plate": {"rectangle": [3e9, 1500]}}}, "Check the units"),
    ],
)
def test_stock_that_cannot_be_right_is_refused(tables, words):
    with pytest.raises(InputError, match=words):
        nesting({"ring": RING}, **tables)


def test_a_sheet_with_no_price_among_priced_ones_draws_a_warning():
    (warning,) = nesting({"ring": RING}, sheets={"plate": PLATE, "half": {"rectangle": [500, 500]}}).warnings
    assert "sheets.half has no cost" in warning


@pytest.mark.parametrize("stock", [{"strip": {"width": 500}}, {"sheets": {"plate": PLATE | {"quantity": 3}}}])
def test_mutated_cases_solve_or_are_refused(tmp_path, stock):
    wedge = {"outline": [[0, 0], [300, 0], [0, 100]], "quantity": 2, "rotations": [0, 180], "mirror": True}
    marks = {
        "wedge": [{"layer": "BEND", "path": [[9, 0], [9, 90]]}, {"text": "A", "at": [20, 9], "height": 8}]
    }
    case = {"kind": "nesting", "units": {"length": "mm"}, "clearances": {"spacing": 4, "margin": 5}, **stock}
    assert check_mutations(
        case | {"parts": {"ring": RING, "wedge": wedge}, "marks": marks}, tmp_path, examples=70
    )
