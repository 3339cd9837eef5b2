"""Rerun the published tables, and print ours beside theirs. All of them take about 25 minutes.

python benchmarks/papers.py                           # with the run counts of docs/benchmarks/papers.md
python benchmarks/papers.py kuo-2 wang-1 --runs 100   # some tables, with more runs
"""

import argparse
import sys
import time

import papers_choice
import papers_kuo
import papers_schutte
import papers_thesis
import papers_wang

# Each table, with its runs for each cell.
TABLES = {
    "kuo-1": (papers_kuo.table_1, 10),
    "kuo-2": (papers_kuo.table_2, 20),
    "kuo-5": (papers_kuo.table_5, 20),
    "schutte-3": (papers_schutte.table_3, 50),
    "schutte-figure-1": (papers_schutte.figure_1, 4),
    "thesis-3.2": (papers_thesis.table_3_2, 2),
    "thesis-3.3": (papers_thesis.table_3_3, 2),
    "thesis-shifted": (papers_thesis.shifted, 3),
    "thesis-4.2": (papers_thesis.table_4_2, 3),
    "thesis-truss": (papers_thesis.truss, 20),
    "wang-1": (papers_wang.table_1, 20),
    "methods": (papers_choice.methods, 5),
    "options": (papers_choice.options, 5),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"any of {', '.join(TABLES)}; else all")
    parser.add_argument("--runs", type=int, help="runs for each cell, seeded 1, 2, ...")
    asked = parser.parse_args()
    if unknown := [name for name in asked.tables if name not in TABLES]:
        parser.error(f"there is no table {unknown[0]}; choose from {', '.join(TABLES)}")
    if asked.runs is not None and asked.runs < 1:
        parser.error("--runs must be 1 or more")
    for name in asked.tables or TABLES:
        table, usual_runs = TABLES[name]
        runs, started = asked.runs or usual_runs, time.process_time()
        print(f"## {name}: {runs} runs\n")
        table(runs)
        print(f"{name} took {time.process_time() - started:.0f} CPU seconds", file=sys.stderr)


if __name__ == "__main__":
    main()
