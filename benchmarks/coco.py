"""`minimize` on COCO's suites in 10 variables: the per cent of 51 targets reached within three budgets.

Run: python benchmarks/coco.py SUITE ... [--instances 1 2 3] [--solvers auto without-scan population cmaes]
"""

import argparse
import contextlib
import tempfile
from pathlib import Path

import cocoex
import numpy as np
from papers_runs import print_table
from scipy.optimize import NonlinearConstraint
from stages import WITHOUT, arranged

import designopt

BUDGETS = (200, 1000, 10_000)
GAPS = 10.0 ** np.linspace(2, -8, 51)


def by_rows(function):
    return lambda designs: np.array([function(design) for design in designs])


def run_designopt(problem, seed, solver):
    limited = problem.number_of_constraints
    with arranged(solver) as keywords:
        designopt.minimize(
            by_rows(problem),
            np.column_stack([problem.lower_bounds, problem.upper_bounds]),
            NonlinearConstraint(by_rows(problem.constraint), -np.inf, 0) if limited else (),
            seed=seed,
            max_evaluations=BUDGETS[-1],
            vectorized=True,
            integrality=np.arange(problem.dimension) < problem.number_of_integer_variables,
            callback=lambda x: "noisy" not in problem.id and bool(problem.final_target_hit),
            **keywords,
        )


def run_cmaes(problem, seed):
    """The cmaes library, restarted with a doubled population. For bbob only."""
    from cmaes import CMA

    rng, low, high = np.random.default_rng(seed), problem.lower_bounds, problem.upper_bounds
    box, count = np.tile([0.0, 1.0], (problem.dimension, 1)), 12
    while problem.evaluations < BUDGETS[-1] and not problem.final_target_hit:
        optimizer = CMA(rng.uniform(0.3, 0.7, len(box)), 0.2, box, seed=seed + count, population_size=count)
        while problem.evaluations < BUDGETS[-1] and not (problem.final_target_hit or optimizer.should_stop()):
            points = [optimizer.ask() for _ in range(count)]
            optimizer.tell([(point, problem(low + point * (high - low))) for point in points])
        count *= 2


def targets_reached(suite, index, seed, solver):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        observer = cocoex.Observer("bbob", "")
        problem = suite.get_problem(index, observer)
        if solver == "cmaes":
            run_cmaes(problem, seed)
        else:
            run_designopt(problem, seed, solver)
        problem.free()
        (log,) = Path().rglob("*.dat")
        counts, gaps = np.loadtxt(log, comments="%", usecols=(0, 2), ndmin=2).T
    return [100 * (gaps[counts <= budget].min(initial=np.inf) <= GAPS).mean() for budget in BUDGETS]


def row(name, instances, solver):
    runs = []
    for instance in instances:
        suite = cocoex.Suite(name, f"instances: {instance}", "dimensions: 10")
        runs += [targets_reached(suite, index, 100 * instance + index, solver) for index in range(len(suite))]
    return [name, solver, len(runs), *(f"{share:.1f}" for share in np.mean(runs, axis=0))]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="+", help="bbob, bbob-mixint, bbob-constrained or bbob-noisy")
    parser.add_argument("--instances", nargs="+", type=int, default=[1, 2, 3])
    solvers = ["auto", "population", "cmaes", *WITHOUT]
    parser.add_argument("--solvers", nargs="+", choices=solvers, default=["auto"])
    arguments = parser.parse_args()
    cocoex.log_level("error")
    rows = (row(name, arguments.instances, each) for name in arguments.suites for each in arguments.solvers)
    print_table(["suite", "solver", "runs", *map(str, BUDGETS)], rows)


if __name__ == "__main__":
    main()
