"""The packing experiments of Shin's thesis (Tables 5.2 to 5.5), on two regions of ours.

The thesis has 200 particles, 2,000 iterations for each count, and 500 runs. The defaults here are far fewer.
"""

import argparse
import statistics
import time

import shapely
from packing_cases import packing
from papers_runs import print_table

import designopt

REGIONS = {
    "A": [(0, 0), (100, 0), (100, 45), (62, 80), (30, 80), (0, 52)],
    "B": [(0, 0), (110, 0), (110, 78), (72, 78), (55, 48), (38, 78), (0, 70)],
}
ITEM = shapely.box(0, 0, 20, 14)
PROBABILITIES = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6)


def runs(task, options, **method):
    """The counts, and the mean CPU seconds of a run."""
    began = time.process_time()
    settings = {
        "particles": options.particles,
        "inertia_iterations": options.iterations,
        "c1": 1.5,
        "c2": 1.5,
    }
    counts = [
        designopt.solve(task, seed=seed, **settings, **method).objective for seed in range(options.runs)
    ]
    return counts, (time.process_time() - began) / options.runs


def mean_and_error(counts):
    """One run has no standard error."""
    mean = f"{statistics.fmean(counts):.2f}"
    return f"{mean} ± {statistics.stdev(counts) / len(counts) ** 0.5:.2f}" if len(counts) > 1 else mean


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--particles", type=int, default=30)
    parser.add_argument("--iterations", type=int, default=150)
    parser.add_argument("--runs", type=int, default=12)
    options = parser.parse_args()
    for name, outline in REGIONS.items():
        task = packing({"outline": outline}, ITEM, [0])
        found = {"PSO": runs(task, options, method="linear-inertia")}
        for probability in PROBABILITIES:
            found[f"SG-PSO, Ps = {probability}"] = runs(
                task, options, method="sg-pso", probability=probability
            )
        goal = round(statistics.fmean(found["SG-PSO, Ps = 0.1"][0]))
        rows = [
            [
                method,
                mean_and_error(counts),
                f"{100 * statistics.fmean(count >= goal for count in counts):.0f} %",
                f"{seconds:.1f}",
            ]
            for method, (counts, seconds) in found.items()
        ]
        default = designopt.solve(task, seed=1, max_evaluations=100)
        print(f"Region {name}: `auto` places {default.objective:.0f}; the bound is {default.bound:.0f}.\n")
        print_table(["method", "mean count ± standard error", f"runs with {goal} or more", "CPU s"], rows)


if __name__ == "__main__":
    main()
