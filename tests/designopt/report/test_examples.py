import runpy
from pathlib import Path

from support.reporting import pages

ROOT = Path(__file__).resolve().parents[3]


def test_the_script_rebuilds_an_example_and_its_picture(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    runpy.run_path(str(ROOT / "reports" / "examples" / "rebuild.py"))["rebuild"]("truss10", tmp_path)
    assert "1593.18 lb" in pages(tmp_path / "truss10.pdf")[0]
    assert (tmp_path / "truss10.png").read_bytes().startswith(b"\x89PNG")
