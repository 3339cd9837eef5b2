"""What can be shown of Windows from another system: its code pages, and its branches against stand-ins."""

import contextlib
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from click.testing import CliRunner
from support.commands import is_running, wait_until

from designopt.cli import main
from designopt.inputs.files import writing
from designopt.running import shell

WINDOWS = SimpleNamespace(platform="win32")
CASE = """
kind = "function"
title = "Палуба σ"
model = "model.py:analyse"
objective_unit = "cm⁴"
variables = { "δ" = { min = 1, max = 10 } }
"""
MODEL = 'def analyse(δ):\n    print("δ ≥ 2")\n    return δ, {"σ ≤ limit": 2 / δ - 1}'


@pytest.mark.parametrize("code_page", ["cp1252", "ascii"])
def test_no_command_minds_a_code_page_that_lacks_a_letter(code_page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("мост.toml").write_text(CASE, encoding="utf-8")
    Path("model.py").write_text(MODEL, encoding="utf-8")
    brief = ["--max-evaluations", "40", "--seed", "1", "--no-report"]
    for words in [
        ["--help"],
        *([name, "--help"] for name in main.commands),
        ["methods"],
        ["new", "truss", "ферма.toml"],
        ["solve", "мост.toml", "--json", *brief],
        ["solve", "мост.toml", *brief],
        ["check", "мост.toml", "--design", "reports/мост.json", "--no-report"],
        ["report", "reports/мост.json"],
        ["compare", "мост.toml", "--runs", "2", "--methods", "auto", *brief],
    ]:
        assert CliRunner(charset=code_page).invoke(main, words, catch_exceptions=False).exit_code == 0, words


@pytest.mark.parametrize(
    ("word", "typed"),
    [
        (r"cases\däck.toml", r"cases\däck.toml"),
        ("c1=1.5", "c1=1.5"),
        (r"C:\My ships\R&D.toml", r'"C:\My ships\R&D.toml"'),
        ("R&D.toml", '"R&D.toml"'),
        ("my folder\\", subprocess.list2cmdline(["my folder\\"])),
        ('a \\"b"', subprocess.list2cmdline(['a \\"b"'])),
        ("", '""'),
    ],
)
def test_a_command_is_quoted_for_cmd(word, typed, monkeypatch):
    monkeypatch.setattr(shell, "sys", WINDOWS)
    assert shell.shell_command(["designopt", word]) == f"designopt {typed}"


@pytest.mark.parametrize(("refusals", "content"), [(2, "new"), (99, "old")])
def test_a_file_that_is_open_elsewhere_is_waited_for_briefly(refusals, content, tmp_path, monkeypatch):
    path, replace, left = tmp_path / "report.pdf", Path.replace, iter(range(refusals))

    def in_use(draft, target):
        if next(left, None) is not None:
            raise PermissionError(13, "Access is denied")
        return replace(draft, target)

    path.write_text("old")
    monkeypatch.setattr(writing, "sys", WINDOWS)
    monkeypatch.setattr(Path, "replace", in_use)
    with pytest.raises(PermissionError) if content == "old" else contextlib.nullcontext():
        writing.write_atomically(path, b"new")
    assert [file.read_text() for file in tmp_path.iterdir()] == [content]


def test_a_worker_and_its_programs_end_with_the_run_without_getppid_or_process_groups():
    waiting = [sys.executable, "-c", "import time; time.sleep(600)"]
    script = (
        "import subprocess, sys, types; from designopt.evaluation import worker\n"
        "worker.sys = types.SimpleNamespace(platform='win32')\n"
        f"print(subprocess.Popen({waiting!r}).pid, flush=True); worker._die_with(int(sys.argv[1]))"
    )
    with subprocess.Popen(waiting) as run:
        try:
            worker = subprocess.Popen([sys.executable, "-c", script, str(run.pid)], stdout=subprocess.PIPE)
            program = int(worker.stdout.readline())
            assert is_running(program) and worker.poll() is None
        finally:
            run.kill()
    with worker:
        assert worker.wait(60) == 1
    wait_until(lambda: not is_running(program))
