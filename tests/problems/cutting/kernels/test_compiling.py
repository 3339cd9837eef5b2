"""The cache of compiled kernels, on a small package that uses the same decorators."""

import os
import shutil
import subprocess
import sys

import numba
import pytest

from designopt.evaluation.ledger import Run, Settings
from designopt.problems.cutting.kernels import compiling
from designopt.search.methods import resolve_method

CALLED = "from .compiling import inner_kernel\n@inner_kernel\ndef value():\n    return {}\n"
CALLER = "from .compiling import *\nfrom .pairs import value\n@entry_kernel\ndef kernel(): return value()\n"
PROBE = "from kernels.hopping import kernel; print(kernel(), len(kernel.stats.cache_hits))"


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "kernels"
    folder.mkdir()
    shutil.copy(compiling.__file__, folder)
    (folder / "pairs.py").write_text(CALLED.format(1))
    (folder / "hopping.py").write_text(CALLER)
    return folder


def output(code, folder, **variables):
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"} | variables
    command = [sys.executable, "-B", "-c", code]
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, check=True
    ).stdout


def test_the_cache_is_used_until_a_called_kernel_is_edited(package):
    assert [output(PROBE, package.parent) for _ in range(2)] == ["1 0\n", "1 1\n"]
    (package / "pairs.py").write_text(CALLED.format(2))
    assert output(PROBE, package.parent) == "2 0\n"


def test_kernels_run_where_no_cache_can_be_written(package):
    blocked = package / "__pycache__"
    blocked.write_text("a file, so that not even root can write into it")
    assert output(PROBE, package.parent, HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == "1 0\n"


def test_compiling_is_announced_once_and_kept_off_the_clock():
    kernel, said, discounts = numba.njit(lambda: 1), [], []
    run = Run(Settings(resolve_method(), seed=1))
    run.announce, run.discount = said.append, discounts.append
    for _ in range(2):
        compiling.compile_off_the_clock([kernel], run, "packing")
    assert len(said) == len(discounts) == 1 and "Compiling the packing search" in said[0]
    assert 0 < discounts[0] < run.seconds


def test_kernels_run_with_a_numba_that_lacks_what_is_private(package):
    code = "import numba, sys; from numba.core import cpu; "
    code += "known = cpu.CPUTargetOptions; del cpu.CPUTargetOptions; "
    code += "from kernels import compiling; cpu.CPUTargetOptions = known; "
    code += f"print(sorted(compiling.OPTIONS)); {PROBE}"
    assert output(code, package.parent) == "['error_model', 'fastmath']\n1 0\n"


def test_only_the_default_packing_search_imports_numba(tmp_path):
    code = """
import sys, designopt, designopt.problems.truss, designopt.problems.grillage
from designopt.problems.packing import Packing
designopt.minimize(lambda x: x[0] ** 2, [(-1, 1)], max_evaluations=20)
case = Packing(units={"length": "m"}, region={"rectangle": [3, 3]}, items={"a": {"rectangle": [2, 2]}})
print(designopt.solve(case, method="sg-pso").objective, "numba" in sys.modules)
"""
    count, imported = output(code, tmp_path).split()
    assert (float(count), imported) == (1, "False")
