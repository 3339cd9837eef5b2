"""What each ingredient of the default packing search adds: CPU time to the best known count without it."""

import argparse
import time
from contextlib import nullcontext
from unittest.mock import patch

from packing_cases import bracket_plate, further_cases, reference_cases
from papers_runs import print_table

from designopt.evaluation.ledger import Run, Settings
from designopt.problems.packing.model.scaled import no_items
from designopt.problems.packing.search import growth
from designopt.problems.packing.search.attempt import OverlapProblem, SwarmAttempt
from designopt.problems.packing.search.growth import GrowthStage, StartJobs, warm_up
from designopt.problems.packing.search.incumbent import PackingIncumbent
from designopt.problems.packing.search.tuning import GROWTH
from designopt.search.methods import resolve_method
from designopt.search.portfolio import Portfolio

# Each group of ingredients is tried on the cases that it is meant for.
GROUPS = [
    (
        ("blocks", "tabu", "exact", "lattices"),
        ("pallet_43x26_7x3", "pallet_127x85_9x8", "pallet_87x47_7x6", "1000_brackets"),
    ),
    (
        ("growth", "hopping", "steering"),
        ("squares_17", "squares_26", "deck_20ft", "bracket_remnant"),
    ),
]


def new_run(seed, target=None):
    return Run(Settings(resolve_method(), seed, max_evaluations=10**9, target=target), maximize=True)


def without(ingredient):
    """A context in which the search lacks this ingredient."""
    if ingredient == "nothing":
        return nullcontext()
    if ingredient == "growth":  # each count begins from no layout at all
        plan = growth.whole_plan
        return patch.multiple(
            growth,
            fresh_seed=lambda *_: no_items(),
            whole_plan=lambda area, best, seeds, rng: plan(area, best, [no_items()] * GROWTH.particles, rng),
        )
    if ingredient == "hopping":  # with no work allowed, the local step is one descent
        do = OverlapProblem._do
        return patch.object(OverlapProblem, "_do", lambda self, job, layout, work=0: do(self, job, layout))
    if ingredient == "steering":  # each particle flies back to its own best layout
        return patch.object(SwarmAttempt, "_steer", lambda _, particles: particles.best - particles.position)
    kind = "lattice" if ingredient == "lattices" else ingredient

    def filtered(jobs):
        return lambda *arguments: [job for job in jobs(*arguments) if job[0] != kind]

    return patch.multiple(
        StartJobs, at_start=filtered(StartJobs.at_start), after_failure=filtered(StartJobs.after_failure)
    )


def cell(task, best, seconds, seeds):
    """Runs that reach the count, and the mean CPU seconds of all runs."""
    reached, began = 0, time.process_time()
    for seed in range(1, seeds + 1):
        end = time.process_time() + seconds
        incumbent = PackingIncumbent(task.geometry, new_run(seed, best))
        search = Portfolio(incumbent, [GrowthStage(incumbent, GROWTH.particles)])
        while time.process_time() < end and search.step() is None:
            pass
        reached += incumbent.count >= best
    return f"{reached}/{seeds}, {(time.process_time() - began) / seeds:.1f} s"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=6, help="CPU time for one run")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    warm_up(new_run(1))
    cases = reference_cases() | further_cases() | {"1000_brackets": (bracket_plate(12_000, 6_000), 1000)}
    for ingredients, names in GROUPS:
        rows = []
        for left_out in ("nothing", *ingredients):
            with without(left_out):
                rows.append(
                    [left_out, *(cell(*cases[name], options.seconds, options.seeds) for name in names)]
                )
        print_table(["left out", *names], rows)


if __name__ == "__main__":
    main()
