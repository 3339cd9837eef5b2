import errno
import json
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from pypdf import PdfReader
from support.commands import CASES, calls, command, write_model_case
from support.unreliable import timeless

import designopt
from designopt.report import pdf
from designopt.search.methods import METHOD_NAMES

SPRING = CASES / "function_spring.toml"
QUICK = ["solve", SPRING, "--max-evaluations", 150, "--seed", 1]
RESULT, REPORT = Path("reports/function_spring.json"), Path("reports/function_spring.pdf")


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def first_page(path):
    return PdfReader(path).pages[0].extract_text()


def test_solve_prints_a_summary_and_writes_the_result_and_report():
    done = command(*QUICK)
    assert (done.exit_code, done.stderr) == (0, "")
    assert "FEASIBLE" in done.stdout
    assert json.loads(RESULT.read_text())["evaluations"] == 150
    assert "Tension spring" in first_page(REPORT)
    assert {path.suffix for path in Path("reports").iterdir()} == {".json", ".pdf", ".csv"}


def test_the_recorded_command_repeats_the_run():
    flags = ["--method", "sg-pso", "--set", "particles=7", "--set", "boundary=reflect", "--stagnation", 4]
    first = json.loads(command("solve", SPRING, *flags, "--json", "--no-report").stdout)
    assert first["solver"].items() >= {"particles": 7, "boundary": "reflect", "stagnation": 4}.items()
    again = command(*shlex.split(first["command"])[1:], "--json", "--no-report")
    assert timeless(json.loads(again.stdout)) == timeless(first)
    assert list(Path("reports").iterdir()) == [RESULT]


def test_check_exits_1_for_a_design_that_breaks_a_limit():
    Path("thin.toml").write_text("wire = 0.05\ncoil = 1.0\nturns = 10\n")
    done = command("check", SPRING, "--design", "thin.toml", "--out", "checked", "--no-report")
    result = json.loads(Path("checked/function_spring-check.json").read_text())
    assert (done.exit_code, result["feasible"], result["method"]) == (1, False, "check")
    assert result["objective"] == pytest.approx(12 * 1.0 * 0.05**2)


def test_a_result_serves_as_a_design_to_check_or_start_from():
    solved = json.loads(command(*QUICK, "--json", "--no-report").stdout)
    checked = json.loads(command("check", SPRING, "--design", RESULT, "--json", "--no-report").stdout)
    started = json.loads(command(*QUICK, "--start", RESULT, "--json", "--no-report").stdout)
    assert checked["checks"] == solved["checks"]
    assert started["start_objective"] == solved["objective"] >= started["objective"]
    assert started["command"].endswith(f"--start {RESULT}")


def test_report_never_prints_an_edited_design_as_feasible():
    command(*QUICK, "--no-report")
    document = json.loads(RESULT.read_text())
    document["design"]["wire"] = 0.05
    RESULT.write_text(json.dumps(document))
    done = command("report", RESULT)
    assert done.exit_code == 1
    assert "does not agree" in done.stderr
    assert "NOT FEASIBLE" in first_page(REPORT).upper().replace("INFEASIBLE", "NOT FEASIBLE")


def test_report_runs_no_model(tmp_path):
    write_model_case(tmp_path)
    command("solve", "case.toml", "--max-evaluations", 30, "--seed", 1, "--no-report")
    (tmp_path / "model.py").unlink()
    assert command("report", "reports/case.json", "--out", "again").exit_code == 0
    assert Path("again/case.pdf").exists()
    assert len(calls(tmp_path)) == 30


def test_a_model_that_always_fails_exits_1_with_its_error(tmp_path):
    write_model_case(tmp_path, statement="undefined_name")
    done = command("solve", "case.toml")
    assert done.exit_code == 1
    assert "NameError" in done.stdout
    assert json.loads(Path("reports/case.json").read_text())["objective"] is None
    assert Path("reports/case.pdf").exists()


@pytest.mark.parametrize(("statement", "cause"), [("1 / 0", "ZeroDivisionError"), ("return None", "None")])
def test_check_exits_1_where_the_model_fails(statement, cause, tmp_path):
    write_model_case(tmp_path, statement=statement)
    Path("given.toml").write_text("x = 1\ny = 0\n")
    done = command("check", "case.toml", "--design", "given.toml", "--no-report")
    assert done.exit_code == 1
    assert cause in done.stdout


def test_an_edited_model_is_not_resumed(tmp_path):
    write_model_case(tmp_path)
    words = ["solve", "case.toml", "--max-evaluations", 5, "--no-report", "--checkpoint", "kept"]
    command(*words)
    write_model_case(tmp_path, statement="x += 1")
    done = command(*words, "--resume")
    assert done.exit_code == 2
    assert "kept: the case has changed since this checkpoint was written, in: model_source" in done.stderr


def test_a_run_started_from_its_own_earlier_result_resumes():
    command("solve", SPRING, "--max-evaluations", 9, "--seed", 1, "--no-report")
    words = [*QUICK, "--start", RESULT, "--checkpoint", "kept", "--no-report", "--json"]
    first = json.loads(command(*words).stdout)
    assert first["case"]["start"] != first["design"]
    assert timeless(json.loads(command(*words, "--resume").stdout)) == timeless(first)


def test_resume_with_no_checkpoint_says_so_and_starts_afresh():
    done = command(*QUICK, "--resume", "--no-report")
    assert done.exit_code == 0
    assert "no checkpoint" in done.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["solve", "missing.toml"], "missing.toml"),
        (["solve", SPRING, "--max-evaluations", 0], "max_evaluations: 0 cannot be used"),
        (["solve", SPRING, "--time-limit", "nan"], "time_limit"),
        (["solve", SPRING, "--method", "constrictoin"], "Did you mean 'constriction'?"),
        (["solve", SPRING, "--set", "particles"], "NAME=VALUE"),
        (["solve", SPRING, "--set", "partcles=3"], "Did you mean 'particles'?"),
        (["solve", SPRING, "--out", SPRING], "--out"),
        (["report", SPRING], "not a result"),
        (["new", "trus"], "Did you mean 'truss'?"),
        (["methods", "\x1b[2J"], "no method"),
    ],
)
def test_bad_input_exits_2_with_a_message_and_writes_nothing(words, message):
    done = command(*words)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
    assert "\x1b" not in done.stderr
    assert not os.listdir()


def test_new_writes_a_case_that_solves_and_never_overwrites():
    assert command("new", "function").exit_code == 0
    assert command("solve", "function.toml", "--no-report", "--max-evaluations", 200).exit_code == 0
    Path("function.toml").write_text("mine")
    assert command("new", "function").exit_code == 2
    assert Path("function.toml").read_text() == "mine"


def test_methods_lists_every_method_with_its_source():
    listing = command("methods").stdout
    assert set(METHOD_NAMES) <= set(listing.splitlines())
    assert listing.count("Source:") == len(METHOD_NAMES)
    assert command("methods", "sg-pso").stdout.count("Source:") == 1


def test_help_and_version_import_nothing_heavy():
    script = (
        "import sys; from designopt.cli import main\n"
        "for words in [['--help'], ['--version'], *([name, '--help'] for name in main.commands)]:\n"
        "    main(words, standalone_mode=False)\n"
        "print({'numpy', 'scipy', 'pydantic', 'rich', 'matplotlib', 'loky'} & set(sys.modules))"
    )
    printed = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout
    assert f"version {designopt.__version__}" in printed
    assert printed.endswith("set()\n")


def fail(*arguments):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_failing_report_keeps_the_result_and_moves_the_earlier_pdf(monkeypatch):
    REPORT.parent.mkdir()
    REPORT.write_bytes(b"earlier")
    monkeypatch.setattr(pdf, "write_report", fail)
    done = command(*QUICK)
    assert done.exit_code == 0
    assert "PDF could not be written" in done.stderr
    assert json.loads(RESULT.read_text())["feasible"]
    assert not REPORT.exists()
    assert REPORT.with_suffix(".earlier.pdf").read_bytes() == b"earlier"


@pytest.mark.parametrize("elsewhere", [True, False])
def test_a_full_disk_damages_nothing_and_loses_nothing(elsewhere, tmp_path, monkeypatch):
    REPORT.parent.mkdir()
    for path in (RESULT, REPORT):
        path.write_bytes(b"earlier")
    failures = iter([fail, os.fsync if elsewhere else fail])
    monkeypatch.setattr(os, "fsync", lambda descriptor: next(failures)(descriptor))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    done = command(*QUICK)
    assert done.exit_code == 2
    assert [path.read_bytes() for path in REPORT.parent.iterdir()] == [b"earlier"] * 2
    rescued = (
        next(tmp_path.glob("designopt-*/*.json")).read_text() if elsewhere else done.stderr.split(":\n")[1]
    )
    assert json.loads(rescued)["evaluations"] == 150
