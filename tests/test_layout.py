"""The shape of the source. `lint-imports` holds the layers; these hold what it cannot see."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import grimp
import pytest

ROOT = Path(__file__).parents[1]
SOURCES = [path for top in ("designopt", "problems") for path in sorted((ROOT / top).rglob("*.py"))]
FOLDERS = sorted({path.parent for path in SOURCES})


def test_no_modules_import_each_other_in_a_circle(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    graph = grimp.build_graph("designopt", "problems", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert "designopt.model.task" in imports["designopt.model.problem"]
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        pytest.fail(" <- ".join(error.args[1]))


def test_kinds_import_each_other_relatively_so_that_the_import_contract_sees_it():
    hidden = [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for path in SOURCES
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Import | ast.ImportFrom) and "designopt.problems" in ast.unparse(node)
    ]
    assert hidden == []


def test_every_folder_is_a_package():
    assert [folder for folder in FOLDERS if not (folder / "__init__.py").exists()] == []
