"""Fronts beside pymoo's methods on its own problems, and beside separate solves of the 10-bar truss.

python benchmarks/fronts.py [--seeds N] [--saved FOLDER] [--only NSGA-II] [truss | more | unseen | PROBLEM...]

A rival's fronts are kept in FOLDER, so that a second run measures only ours.
"""

import argparse
import tempfile
from pathlib import Path

import moocore
import numpy as np
from pymoo.algorithms.moo.cmopso import CMOPSO
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import designopt
from designopt.problems.truss import Truss

NAMED = ["zdt1", "zdt3", "dtlz2", "bnh", "osy", "welded_beam", "truss2d"]
MORE = ["zdt2", "zdt4", "zdt6", "tnk", "srn", "kursawe", "carside", "ctp1", "ctp2", "ctp6", "dtlz1", "dtlz4"]
MORE += ["dtlz5", "dtlz7", "dtlz2-4", "c2dtlz2", "wfg4", "mw2", "mw3"]
UNSEEN = ["ctp3", "ctp4", "ctp5", "ctp7", "ctp8", "dtlz3", "dtlz6", "c3dtlz4", "wfg1", "wfg2", "wfg6", "wfg7"]
UNSEEN += ["wfg9", "mw1", "mw7", "mw11", "mw14"]
LISTS = {"more": MORE, "unseen": UNSEEN}  # the search was tuned on NAMED and MORE alone
SIZES = {"dtlz2-4": {"n_obj": 4}} | {f"wfg{number}": {"n_var": 10, "n_obj": 2} for number in range(1, 10)}
RIVALS = {"NSGA-II": NSGA2, "SMS-EMOA": SMSEMOA, "CMOPSO": CMOPSO}
BUDGET, LONG_BUDGET, POPULATION = 2_000, 10_000, 100
TRUSS = Path(__file__).parents[1] / "cases" / "truss10_displacement.toml"


def problem_named(name):
    return get_problem(name.partition("-")[0], **SIZES.get(name, {}))


def rival_front(name, rival, budget, seed, folder):
    path = folder / f"{name}-{rival}-{budget}-{seed}.npy"
    if not path.exists():
        problem = problem_named(name)
        found = minimize(problem, RIVALS[rival](pop_size=POPULATION), ("n_eval", budget), seed=seed).F
        np.save(path, np.empty((0, problem.n_obj)) if found is None else found)
    return np.load(path)


def our_front(name, seed):
    """With no more designs than the rivals' populations hold."""
    problem = problem_named(name)

    def analyse(designs):
        with np.errstate(all="ignore"):
            objectives, limits = problem.evaluate(designs, return_values_of=["F", "G"])
        return (objectives, {"limit": limits}) if problem.n_ieq_constr else objectives

    bounds = list(zip(problem.xl.tolist(), problem.xu.tolist(), strict=True))
    return designopt.front(analyse, bounds, (), seed, BUDGET, vectorized=True, points=POPULATION).F


def percentage(found, reference):
    corner = reference.max(axis=0) + np.ptp(reference, axis=0) / 10
    volume = moocore.hypervolume(found, ref=corner) if len(found) else 0.0
    return 100 * volume / moocore.hypervolume(reference, ref=corner)


def compare(names, seeds, folder, others):
    runs = [(rival, budget) for budget in (BUDGET, LONG_BUDGET) for rival in RIVALS if rival in others]
    runs = [run for run in runs if run != ("NSGA-II", LONG_BUDGET)]
    headings = [
        "problem",
        "designopt, 2,000",
        "its worst",
        *(f"{rival}, {budget:,}" for rival, budget in runs),
    ]
    print("|", " | ".join(headings), "|\n|" + " --- |" * len(headings))
    for name in names:
        shares = []
        for seed in seeds:
            fronts = [our_front(name, seed), *(rival_front(name, *run, seed, folder) for run in runs)]
            reference = rival_front(name, "NSGA-II", LONG_BUDGET, seed, folder)
            if len(reference) > 1:  # else NSGA-II has no front to compare with
                shares.append([percentage(found, reference) for found in fronts])
        ours, *theirs = np.median(shares, axis=0)
        cells = [f"{share:.1f}" for share in (ours, min(shares)[0], *theirs)]
        print("|", " | ".join([name, *cells]), "|", flush=True)


def solved_at(limit):
    case = designopt.load(TRUSS).case
    return designopt.solve(Truss(**{**case, "limits": {**case["limits"], "displacement": limit}}), seed=1)


def compare_truss(seeds):
    limits = np.geomspace(1.2, 7.0, 20).tolist()
    separate = [solved_at(limit) for limit in limits]
    total = sum(result.evaluations for result in separate)
    print(f"20 separate solves: {total:,} analyses")
    for seed in seeds:
        front = designopt.front(TRUSS, against="displacement", seed=seed)
        mass, limit = front.F[::-1].T
        excess = 100 * (np.interp(limits, limit, mass) / [result.objective for result in separate] - 1)
        print(
            f"seed {seed}: {front.evaluations:,} analyses, {front.evaluations / total:.2f} of theirs;"
            f" within 0.1 % at {(excess <= 0.1).sum()} limits; median {np.median(excess):.3f} %;"
            f" worst {excess.max():.3f} %, at {limits[excess.argmax()]:.3f}",
            flush=True,
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=NAMED)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--saved", type=Path, default=Path(tempfile.gettempdir(), "designopt-fronts"))
    parser.add_argument("--only", nargs="*", default=list(RIVALS), help="the rivals to show")
    given = parser.parse_args()
    given.saved.mkdir(exist_ok=True)
    seeds = range(1, given.seeds + 1)
    if given.names == ["truss"]:
        compare_truss(seeds)
    else:
        compare(LISTS.get(given.names[0], given.names), seeds, given.saved, given.only)


if __name__ == "__main__":
    main()
