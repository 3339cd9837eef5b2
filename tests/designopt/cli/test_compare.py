import csv

import pytest
from support.commands import command
from support.reporting import pages

CASE = """
kind = "function"
title = "Disc [bold] #1"
minimize = "x + y"
variables = { x = { min = -2, max = 2 }, y = { min = -2, max = 2 } }
constraints = { disc = "x^2 + y^2 <= %s" }
solver = { max_evaluations = 150, seed = 7 }
"""


def compare(folder, *words, radius="2"):
    (folder / "disc.toml").write_text(CASE % radius)
    return command("compare", folder / "disc.toml", "--out", folder, *words)


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_it_prints_the_tables_and_writes_the_csv_files_and_the_pdf(tmp_path):
    done = compare(tmp_path, "--methods", "auto,inertia:inertia=0.4", "--runs", 6, "--target", -1.9999)
    assert done.exit_code == 0 and "Disc [bold] #1" in done.stdout and "seeds 7 to 12" in done.stdout
    auto, inertia = rows(tmp_path / "disc-compare.csv")
    assert (auto["Successes"], inertia["Method"]) == ("6", "inertia inertia=0.4")
    assert len(rows(tmp_path / "disc-compare-runs.csv")) == 12
    assert rows(tmp_path / "disc-compare-tests.csv")[0]["Difference"] == "real"
    text = " ".join(pages(tmp_path / "disc-compare.pdf"))
    for shown in (
        "the given target",
        "Mann-Whitney",
        "median run",
        "path of the best design",
        "inertia = 0.4",
    ):
        assert shown in text


def test_a_sweep_takes_ranges_and_words(tmp_path):
    sweeps = ("--sweep", "inertia=0.1:0.3:0.1", "--sweep", "draws=component,particle")
    assert (
        compare(tmp_path, "--methods", "inertia", "--runs", 1, "--set", "particles=5", *sweeps).exit_code == 0
    )
    table = rows(tmp_path / "disc-compare.csv")
    assert [(row["inertia"], row["draws"]) for row in table][-2:] == [
        ("0.3", "component"),
        ("0.3", "particle"),
    ]
    assert "2 is particle" in " ".join(pages(tmp_path / "disc-compare.pdf"))


def test_it_exits_with_one_where_no_run_is_feasible(tmp_path):
    assert compare(tmp_path, "--methods", "basic", "--runs", 1, "--no-report", radius="-1").exit_code == 1
    assert not (tmp_path / "disc-compare.pdf").exists()


@pytest.mark.parametrize(
    ("words", "told"),
    [
        (["--methods", "basic,basic"], "given twice"),
        (["--methods", "basic:c1"], "--methods"),
        (["--methods", ","], "there are none"),
        (["--sweep", "c1"], "--sweep"),
        (["--sweep", "c1=3:1:1"], "FIRST:LAST:STEP"),
        (["--sweep", "c1=0:1e999:1e-999"], "FIRST:LAST:STEP"),
        (["--sweep", "c1=nan:1:1"], "FIRST:LAST:STEP"),
        (["--sweep", "c1=1", "--sweep", "c1=2"], "swept twice"),
        (["--set", "methods=auto"], "not a parameter"),
        (["--set", "tolerance=1"], "two meanings"),
        (["--runs", "0"], "runs"),
    ],
)
def test_bad_flags_exit_with_two(tmp_path, words, told):
    done = compare(tmp_path, *words)
    assert done.exit_code == 2 and told in done.stderr
