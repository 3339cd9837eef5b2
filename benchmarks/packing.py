"""The count in a time limit: designopt beside a plain grid, spyrrow and packingsolver, each on one core."""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import shapely
from packing_cases import further_cases, reference_cases
from papers_runs import print_table

import designopt
from designopt.problems.cutting.geometry.layouts import place_shapes
from designopt.problems.packing.model.scaled import NoFit, ScaledPacking
from designopt.problems.packing.starts.lattices import plain_grid

STRIP_SLACK = 1.001  # spyrrow treats touching as overlap, so it cannot make an exact fit


def ours(task, best, seconds, seeds):
    results = [
        designopt.solve(task, seed=seed, time_limit=seconds, target=best) for seed in range(1, seeds + 1)
    ]
    counts = [int(result.objective) if result.feasible else 0 for result in results]
    times = [
        result.seconds if count >= best else np.inf for result, count in zip(results, counts, strict=True)
    ]
    reached = sum(count >= best for count in counts)
    return [min(counts), f"{reached}/{seeds}", f"{np.median(times):.2f}"]


def by_spyrrow(geometry, best, seconds):
    """Pack the best known count in a strip, and count those within the region's length. Rectangles only."""
    import spyrrow

    region, (item,) = geometry.region, geometry.items
    if (
        region.area
        < (1 - 1e-6) * (region.oriented_envelope if item.rotations is None else region.envelope).area
    ):
        return "-"
    corners = shapely.get_coordinates(region.oriented_envelope if item.rotations is None else region.envelope)
    up, along = np.hypot(*np.diff(corners[:3], axis=0).T)[::-1] * STRIP_SLACK
    shape = spyrrow.Item("part", list(item.outline.exterior.coords), best, item.rotations)
    config = spyrrow.StripPackingConfig(False, total_computation_time=int(seconds), num_workers=1, seed=1)
    solution = spyrrow.StripPackingInstance("case", up, [shape]).solve(config)
    layout = np.array([(*placed.translation, placed.rotation) for placed in solution.placed_items])
    return int((shapely.bounds(place_shapes([item.outline], layout))[:, 2] <= along).sum())


def by_packingsolver(geometry, bound, seconds, python):
    """Its own count, unchecked. It needs Python 3.12, so it may run in another interpreter."""
    (item,) = geometry.items
    loops = [geometry.region.exterior, *(hole.reverse() for hole in geometry.region.interiors)]
    case = {
        "loops": [loop.coords[:-1] for loop in loops],
        "item": item.outline.exterior.coords[:-1],
        "rotations": item.rotations,
        "copies": bound,
        "seconds": seconds,
    }
    command = [python, str(Path(__file__).with_name("packing_packingsolver.py"))]
    try:
        done = subprocess.run(
            command, input=json.dumps(case), capture_output=True, text=True, timeout=3 * seconds
        )
    except subprocess.TimeoutExpired:
        return "overran"
    return done.stdout.split()[-1] if done.returncode == 0 else "failed"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument(
        "--rivals", action="store_true", help="also run spyrrow and packingsolver (5 minutes)"
    )
    own_python = sys.executable if sys.version_info >= (3, 12) else None
    parser.add_argument(
        "--python", default=own_python, help="a Python of 3.12 or later that has packingsolver"
    )
    options = parser.parse_args()
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    header = ["case", "best known", "bound", "worst count", "runs at best", "median s", "plain grid"]
    for cases, rivals in ((reference_cases(), options.rivals), (further_cases(), False)):
        rows = []
        for name, (task, best) in cases.items():
            geometry, seconds = task.geometry, options.seconds
            grid = len(plain_grid(NoFit(ScaledPacking(geometry))))
            rows.append([name, best, task.bound(), *ours(task, best, seconds, options.seeds), grid])
            if rivals:
                other = options.python and by_packingsolver(geometry, task.bound(), seconds, options.python)
                rows[-1] += [by_spyrrow(geometry, best, seconds), other or "not run"]
        print_table(header + ["spyrrow", "packingsolver"] * rivals, rows)


if __name__ == "__main__":
    main()
