"""A thousand brackets on a plate; how closely time limits hold; and the time to compile and to start."""

import os
import resource
import subprocess
import sys
import tempfile
import time

from packing_cases import CASES, bracket_plate, packing, reference_cases
from papers_runs import print_table
from shapely import box

import designopt
from designopt.problems.packing.model.scaled import NoFit, ScaledPacking
from designopt.problems.packing.starts.lattices import dense_lattices, orientations, tile

PLATE = (12_000, 6_000)
SECONDS = 28


def command_seconds(folder):
    """The whole command, on a case that its first layouts solve, with the kernels cached in this folder."""
    command = [sys.executable, "-m", "designopt", "solve", CASES / "pack_pallet_5x5_3x2.toml", "--no-report"]
    began = time.perf_counter()
    environment = os.environ | {"NUMBA_CACHE_DIR": folder}
    subprocess.run([*command, "--out", folder], env=environment, capture_output=True, check=True)
    return f"{time.perf_counter() - began:.1f}"


def thousand_brackets():
    task = bracket_plate(*PLATE)
    result = designopt.solve(task, seed=1, time_limit=SECONDS)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    nofit = NoFit(ScaledPacking(task.geometry))
    lattices = dense_lattices(nofit, lambda: None)
    tiled = max(len(tile(nofit, turned)) for each in lattices for turned in orientations(nofit.scaled, each))
    thousand = next(seconds for seconds, count in result.extras["count_times"] if count >= 1000)
    row = [
        f"{result.objective:.0f}",
        tiled,
        result.bound,
        f"{thousand:.1f}",
        f"{result.seconds:.1f}",
        f"{megabytes:.0f}",
    ]
    print_table(["count", "best lattice", "bound", "s to 1,000", "s in all", "peak MB"], [row])


def overruns():
    tasks = {
        "1,000 brackets": bracket_plate(*PLATE),
        "deck": reference_cases()["deck_20ft"][0],
        "pallet 49 x 28, in the exact model": packing({"rectangle": [49, 28]}, box(0, 0, 8, 3), [0, 90]),
    }
    limits = (0.2, 0.5, 1, 2, 3)
    rows = [
        [
            name,
            f"{max(designopt.solve(task, seed=1, time_limit=limit).seconds - limit for limit in limits):.2f}",
        ]
        for name, task in tasks.items()
    ]
    print_table(["case", "longest overrun of a limit, s"], rows)


def main():
    with tempfile.TemporaryDirectory() as folder:
        print_table(
            ["first command, s", "later command, s"], [[command_seconds(folder), command_seconds(folder)]]
        )
    thousand_brackets()
    overruns()


if __name__ == "__main__":
    main()
