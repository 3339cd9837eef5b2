"""Rebuild the example reports and the picture of a first page.

python reports/examples/rebuild.py [FOLDER]
"""

import os
import sys
from dataclasses import replace
from pathlib import Path

import designopt
from designopt.report.contents import contents_of
from designopt.report.pdf import typesetter
from designopt.report.sections import result_document

HERE = Path(__file__).resolve().parent
CASES = (
    "truss10",
    "grillage_hatch_cover_plated",
    "midship_tanker",
    "pack_bracket_remnant",
    "nesting_foundation",
    "function_welded_beam",
)
PICTURED = "truss10"
TITLE_BLOCK = {"project": "designopt examples", "revision": "A"}


def rebuild(name: str, folder: Path) -> None:
    result = designopt.solve(f"cases/{name}.toml", seed=1, time_limit=10 if name.startswith("pack") else None)
    result = replace(result, case={**result.case, "report": TITLE_BLOCK})
    result.report(folder / f"{name}.pdf")
    if name == PICTURED:
        compiler, _ = typesetter(result_document(contents_of(result)))
        (folder / f"{name}.png").write_bytes(compiler.compile(format="png", ppi=110)[0])
    print(f"{name}: {result.objective:.6g} {result.objective_unit}")


def rebuild_front(name: str, against: str, folder: Path) -> None:
    front = designopt.front(f"cases/{name}.toml", against=against, seed=1)
    for ending in ("pdf", "html"):
        front.report(folder / f"{name}-front.{ending}")
    print(f"{name}: {len(front)} designs against {against}, in {front.evaluations:,} evaluations")


def main() -> None:
    folder = Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else HERE
    os.chdir(HERE.parents[1])  # so that each report names its case as cases/NAME.toml
    for name in CASES:
        rebuild(name, folder)
    rebuild_front("grillage_deck_cost", "cost", folder)


if __name__ == "__main__":
    main()
