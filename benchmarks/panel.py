"""Panels and midship sections: the reference cases, and sections of more and more panels.

python benchmarks/panel.py cases            # beside the general search
python benchmarks/panel.py scale [PANELS...]
"""

import resource
import sys
import time
import tomllib
from pathlib import Path

import numpy as np

import designopt
from designopt.problems.midship import Midship

CASES = Path(__file__).resolve().parents[1] / "cases"
NAMES = ("panel_bottom", "panel_pontoon", "midship_barge", "midship_tanker")
LOAD_CASES = 20
GENERAL_BUDGET = 10_000


def split_tanker(count):
    """The tanker's longest panels cut into `count` strakes in all, under 20 load cases."""
    case = tomllib.loads((CASES / "midship_tanker.toml").read_text(encoding="utf-8"))
    breadths = {name: np.hypot(*np.subtract(one["to"], one["from"])) for name, one in case["panels"].items()}
    pieces = dict.fromkeys(sorted(breadths, key=breadths.get, reverse=True)[:count], 1)
    while sum(pieces.values()) < count:
        pieces[max(pieces, key=lambda name: breadths[name] / pieces[name])] += 1
    panels, whole = {}, {}
    for name, number in pieces.items():
        given, breadth = case["panels"][name], breadths[name] / number
        points = np.linspace(given["from"], given["to"], number + 1)
        counts = {"min": max(int(np.ceil(breadth / 950)) - 1, 1), "max": max(int(breadth / 500) - 1, 2)}
        for piece in range(number):
            whole[f"{name}_{piece + 1}"] = name
            panels[f"{name}_{piece + 1}"] = given | {
                "from": points[piece],
                "to": points[piece + 1],
                "count": counts,
            }
    rng, loads, given = np.random.default_rng(1), {}, list(case["loads"].values())
    for number in range(LOAD_CASES):
        load = given[number % len(given)]
        loads[f"case_{number + 1}"] = {"moment": load["moment"] * rng.uniform(0.7, 1)} | {
            key: {strake: load[key].get(name, 0) * rng.uniform(0.7, 1) for strake, name in whole.items()}
            for key in ("pressure", "shear")
        }
    return Midship(**case | {"panels": panels, "loads": loads})


def measured(problem, **options):
    began = time.process_time()
    result = designopt.solve(problem, seed=1, **options)
    assert result.feasible
    return result, time.process_time() - began


def gap(result):
    return "none" if result.bound is None else f"{100 * (result.objective / result.bound - 1):.2f} %"


def cases():
    for name in NAMES:
        problem = designopt.load(CASES / f"{name}.toml")
        result, seconds = measured(problem)
        problem.stages = lambda search, default: default
        general, general_seconds = measured(problem, max_evaluations=GENERAL_BUDGET)
        above = 100 * (general.objective / result.objective - 1)
        print(
            f"| {name} | {result.objective:.7g} | {gap(result)} | {result.evaluations:,} | {seconds:.1f} s "
            f"| {above:.2f} % in {general_seconds:.1f} s |"
        )


def scale(counts):
    for count in counts:
        began = time.process_time()
        result, _ = measured(split_tanker(count))
        seconds, memory = (
            time.process_time() - began,
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        )
        print(
            f"| {count} | {len(result.design)} | {result.objective:.6g} | {gap(result)} "
            f"| {seconds:.0f} s | {memory:.0f} MB |"
        )


if __name__ == "__main__":
    if sys.argv[1] == "cases":
        cases()
    else:
        scale([int(count) for count in sys.argv[2:]] or [10, 25, 50, 100])
