"""What the reruns of the papers share: repeated runs, their statistics, and Markdown tables."""

import math
import statistics
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import designopt
from designopt.problems.function import suite

HERE = Path(__file__).parent
PUBLISHED = tomllib.loads((HERE / "papers.toml").read_text(encoding="utf-8"))
GOALS = tomllib.loads((HERE / "goals.toml").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Outcome:
    succeeded: bool
    evaluations: int  # up to the first design that met the target, or else all
    iterations: int
    objective: float  # infinite where no feasible design was found


class Runs(list):
    """The outcomes of one cell of a table."""

    @property
    def successes(self):
        return Runs(outcome for outcome in self if outcome.succeeded)

    @property
    def percent(self):
        return 100 * len(self.successes) / len(self)

    def mean(self, field):
        return statistics.fmean(getattr(outcome, field) for outcome in self) if self else math.nan

    def median(self, field):
        return statistics.median(getattr(outcome, field) for outcome in self)

    def cell(self, field):
        """Success in percent, and the mean of a field over the runs that succeed."""
        return pair(self.percent, self.successes.mean(field))


def run(problem, seed, target, settings):
    # The papers' swarms start at random, so a problem's own starting designs are left out.
    result = designopt.solve(problem, seed=seed, target=target, **{"guidance": "none", **settings})
    if result.interrupted:
        raise KeyboardInterrupt
    objective = result.objective if result.feasible else math.inf
    if target is not None and objective <= target:
        return Outcome(True, result.history[-1][0], result.nit + 1, objective)
    return Outcome(False, result.nfev, result.nit, objective)


def repeat(problem, runs, target, settings):
    return Runs(run(problem, seed, target, settings) for seed in range(1, runs + 1))


def repeat_function(name, label, runs, settings, shifted=False):
    """Runs on one function of a suite. If `shifted`, each has its optimum at another random point."""
    problems = {seed: functions(name, seed if shifted else None)[label] for seed in range(1, runs + 1)}
    return Runs(run(problem, seed, problem.target, settings) for seed, problem in problems.items())


@cache
def functions(name, shift=None):
    return suite(name, shift=shift)


def case(name):
    return designopt.load(HERE.parent / "cases" / f"{name}.toml")


def best_known(name):
    return GOALS[name]["best"]


def whole(number):
    return f"{number:,.0f}" if math.isfinite(number) else "-"


def pair(percent, mean):
    return f"{whole(percent)} % / {whole(mean)}" if math.isfinite(percent) else "-"


def print_table(header, rows):
    """Rows are printed as they come, since each may take a while."""
    print("| " + " | ".join(map(str, header)) + " |")
    print("| --- |" + " --: |" * (len(header) - 1))
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
