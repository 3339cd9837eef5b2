"""Whole runs, from a case to its verdict, report and files."""

import json
import shutil
from itertools import combinations

import ezdxf
import pytest
from click.testing import CliRunner
from support.drawings import faces
from support.layouts import CASES, checked, plate
from support.mutations import check_mutations
from support.reporting import pages

import designopt
from designopt.cli import main


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


def test_a_drawn_part_goes_from_dxf_to_a_layout_whose_true_curves_keep_their_distance(tmp_path):
    case = CASES / "pack_pad_eyes.toml"
    solved = run("solve", case, "--seed", 1, "--max-evaluations", 20, "--out", tmp_path, "--no-report")
    assert solved.exit_code == 0, solved.output
    saved = tmp_path / "pack_pad_eyes.json"
    space = ezdxf.readfile(tmp_path / "pack_pad_eyes.dxf").modelspace()
    parts = faces(space.query("*[layer == 'OUTLINES']"))
    region = max(faces(space.query("*[layer == 'REGION']")), key=lambda face: face.area)
    (hole,) = faces(space.query("CIRCLE[layer == 'REGION']"))
    assert len(parts) == json.loads(saved.read_text())["objective"] > 10
    assert min(a.distance(b) for a, b in combinations(parts, 2)) > 8 - 2e-3
    assert all(
        region.contains(part) and (region - hole).boundary.distance(part) > 12 - 2e-3 for part in parts
    )

    assert run("check", case, "--design", saved, "--out", tmp_path, "--no-report").exit_code == 0
    designopt.Result.read(saved).report(tmp_path / "report.pdf")
    text = " ".join(pages(tmp_path / "report.pdf"))
    for words in ("Yield", "Upper bound", "pierces", "Sheet 1 of 1", "pad_eye.dxf", "Kerf", "Placements"):
        assert words in text


def test_an_item_that_fits_nowhere_exits_1_with_the_reason(tmp_path):
    case = tmp_path / "long.toml"
    case.write_text('kind = "packing"\nregion.rectangle = [10, 6]\nitems.bar.rectangle = [12, 1]\n')
    outcome = run("solve", case, "--out", tmp_path)
    result = designopt.Result.read(tmp_path / "long.json")
    assert (outcome.exit_code, result.objective, result.feasible) == (1, 0, False)
    assert "longer than the region" in result.message
    assert "longer than the region" in pages(tmp_path / "long.pdf")[0]


def test_the_search_stops_at_the_quantity_and_says_when_it_falls_short():
    assert designopt.solve(plate(quantity=7), seed=1).objective == 7
    short = designopt.solve(plate(quantity=40), seed=1)
    assert (short.objective, short.feasible) == (30, True)
    assert "10 short" in short.message
    assert ("Quantity", "30 placed, of 40 wanted: 10 SHORT") in short.task.present(short, {}).highlights


def test_flattened_curves_never_pass_for_a_proof():
    result = designopt.solve(plate({"diameter": 10}, diameter=10), seed=1, max_evaluations=20)
    assert (result.objective, result.bound) == (0, 1)
    assert "optimal" not in result.message and "no item fits" not in result.message


def test_material_use_counts_true_areas():
    holed = plate(
        {"holes": [[[8, 4], [9, 4], [9, 5]]]}, holes=[[[0.5, 0.2], [1.5, 0.2], [1.5, 0.7], [0.5, 0.7]]]
    )
    result = checked(holed, (0, 0, 0), (2, 0, 0))
    material = result.task.present(result, {}).pages[0][1][-1]
    assert [row[1] for row in material.rows] == pytest.approx([3, 1, 55.5, 59.5])


@pytest.mark.parametrize(("width", "second"), [(2, 2), (2 + 1 / 3, 2.33333333), (2.000004, 2.000004)])
def test_printed_placements_have_few_digits_and_are_themselves_feasible(width, second):
    task = plate(rectangle=[width, 1])
    result = checked(task, (-1e-9, 0, 0), (width - 2e-9, 0, 0))
    rows = [row[2:] for row in task.present(result, {}).model[-1].rows]
    assert rows == [(0, 0, 0), (second, 0, 0)]
    assert checked(task, *rows).feasible


def test_the_picture_marks_the_items_that_fail():
    result = checked(plate(), (0, 0, 0), (1, 0, 0), (5, 5, 0))
    marks = result.task.present(result, {}).picture.panels[0].marks
    assert {mark.tone: len(mark.polygons) for mark in marks[1:3]} == {"accent": 1, "fail": 2}


@pytest.mark.parametrize("drawn", [False, True])
def test_mutated_cases_solve_or_are_refused(tmp_path, drawn):
    shutil.copy(CASES / "pad_eye.dxf", tmp_path)
    typed = {"outline": [[0, 0], [300, 0], {"x": 0, "y": 200, "bulge": -0.2}], "rotations": [0, 180]}
    item = (
        {"file": "pad_eye.dxf", "layer": ["CUT"], "gap": 0.1, "pick": 1, "drawing_unit": "mm"}
        if drawn
        else typed
    )
    hole = [[400, 300], [450, 300], [450, 350]]
    case = {
        "kind": "packing",
        "units": {"length": "mm"},
        "region": {"rectangle": [600, 400], "holes": [hole], "margin": 5, "spacing": 4, "curve_tolerance": 2},
        "items": {"part": item | {"quantity": 2}},
    }
    assert check_mutations(case, tmp_path, examples=30 if drawn else 80, max_evaluations=3)
