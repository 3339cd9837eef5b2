"""`auto` on the reference cases and on the papers' test functions.

Run: python benchmarks/auto.py [cases] [kuo] [thesis] [rough] [stages] [smooth] [--seeds N]
"""

import argparse
import statistics
import time
import tomllib
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
from papers_runs import print_table
from stages import WITHOUT, arranged

import designopt
from designopt.plugin import Evaluation, Problem, Variable
from designopt.problems.function import suite
from designopt.search.noise import NoiseWatch

HERE = Path(__file__).parent
GOALS = tomllib.loads((HERE / "goals.toml").read_text())
PUBLISHED = tomllib.loads((HERE / "papers.toml").read_text())
NEAR = 1e-4  # a design this near the best known one meets its goal
SMOOTH_CASES = [
    "function_spring",
    "function_welded_beam",
    "truss10",
    "truss25",
    "truss18_buckling",
    "truss72",
]
NOT_CREDIBLE = ("Z10", 100)  # printed for CHA, which needs 950 in five variables


def reference_case(name):
    return designopt.load(HERE.parent / "cases" / f"{name}.toml")


def target(name):
    return GOALS[name]["best"] * (1 + NEAR)


def meets_goal(result, name):
    return result.feasible and result.objective <= target(name)


def case_row(name, seeds):
    problem, budget = reference_case(name), GOALS[name]["evaluations"]
    runs = [designopt.solve(problem, seed=s, max_evaluations=budget, target=target(name)) for s in seeds]
    unaided, seconds = [], []
    for seed in seeds[:5]:
        began = time.process_time()
        unaided.append(designopt.solve(problem, seed=seed))
        seconds.append(time.process_time() - began)
    return [
        name,
        f"{GOALS[name]['best']:g}",
        f"{sum(meets_goal(run, name) for run in runs)}/{len(runs)}",
        f"{statistics.median(run.evaluations for run in runs):.0f}",
        f"{statistics.median(run.gradients for run in runs):.0f}",
        f"{max(run.evaluations for run in runs)} ({budget})",
        f"{sum(meets_goal(run, name) for run in unaided)}/{len(unaided)}",
        f"{statistics.median(run.evaluations for run in unaided):.0f}",
        f"{max(seconds):.1f}",
    ]


def cases(seeds):
    names = [name for name, goal in GOALS.items() if "evaluations" in goal]
    header = ["case", "best known", "met", "median evaluations", "and gradients", "most (budget)"]
    header += ["no budget: met", "evaluations", "most CPU s"]
    print_table(header, (case_row(name, seeds) for name in names))


def expected_evaluations(outcomes):
    counts, successes = zip(*outcomes, strict=True)
    return sum(counts) / max(sum(successes), 1)


def kuo_outcomes(seeds, **keywords):
    runs = {}
    for seed in seeds:
        for name, function in suite("kuo-14", shift=seed).items():
            result = designopt.solve(
                function, seed=seed, max_evaluations=30_000, target=function.target, **keywords
            )
            runs.setdefault(name, []).append((result.evaluations, result.objective <= function.target))
    return runs


def case_outcomes(seeds, **keywords):
    runs = {name: [] for name, goal in GOALS.items() if "evaluations" in goal}
    for name, outcomes in runs.items():
        problem, limits = (
            reference_case(name),
            {"max_evaluations": GOALS[name]["evaluations"], "target": target(name)},
        )
        for seed in seeds:
            result = designopt.solve(problem, seed=seed, **limits, **keywords)
            outcomes.append((result.evaluations, meets_goal(result, name)))
    return runs


def stages(seeds):
    def row(solver):
        with arranged(solver) as keywords:
            groups = [find(seeds, **keywords).values() for find in (case_outcomes, kuo_outcomes)]
        met = [success for outcomes in groups[0] for _, success in outcomes]
        means = (statistics.geometric_mean(map(expected_evaluations, group)) for group in groups)
        return [solver, f"{sum(met)}/{len(met)}", *(f"{mean:.0f}" for mean in means)]

    print_table(["", "cases met", "their evaluations", "Kuo's evaluations"], map(row, ["auto", *WITHOUT]))


def kuo(seeds):
    runs, rows, figures = kuo_outcomes(seeds), [], []
    for name, outcomes in runs.items():
        counts, successes = zip(*outcomes, strict=True)
        published = PUBLISHED["kuo"]["table4"]["rows"][name]
        credible = [count for count in published if count > 0 and (name, count) != NOT_CREDIBLE]
        figures.append([expected_evaluations(outcomes), published[0], min(credible)])
        rows.append(
            [name, f"{sum(successes)}/{len(counts)}", max(counts), *(f"{c:.0f}" for c in figures[-1])]
        )
    means = (f"{statistics.geometric_mean(column):.0f}" for column in zip(*figures, strict=True))
    header = [
        "function",
        "met",
        "most evaluations",
        "expected evaluations",
        "Kuo's PSO",
        "best of Kuo's seven",
    ]
    print_table(header, [*rows, ["geometric mean", "", "", *means]])


def thesis(seeds):
    rows = []
    for name, function in suite("shin-11").items():
        settings = {"max_evaluations": 300_000, "target": function.optimum + 1e-9}
        runs = [designopt.solve(function, seed=seed, **settings) for seed in seeds]
        errors = [run.objective - function.optimum for run in runs]
        figures = (statistics.mean(errors), max(errors), min(PUBLISHED["thesis"]["table4_2"]["rows"][name]))
        evaluations = statistics.mean(run.evaluations for run in runs)
        rows.append([name, function.title, f"{evaluations:,.0f}", *(f"{figure:.3g}" for figure in figures)])
    header = ["", "function", "mean evaluations", "mean error", "worst error", "best column of table 4.2"]
    print_table(header, rows)


def as_python_function(problem, spoil=lambda values, x: values):
    """The problem's objective and utilisations, from a function that `auto` knows nothing about."""

    def model(x):
        found = problem.evaluate(x[None])
        limits = [] if found.inequalities is None else found.inequalities[0] + 1
        objective, *utilisations = spoil(np.append(found.objective, limits), x)
        return (objective, {"limits": np.array(utilisations) - 1}) if utilisations else objective

    return model, np.column_stack([problem.space.lower, problem.space.upper])


def smooth(seeds):
    """The evaluations that looking for noise takes on problems that have none."""
    looking, look = [0], NoiseWatch.look

    def counted(watch, *arguments):
        began = watch.evaluator.run.evaluations
        try:
            return look(watch, *arguments)
        finally:
            looking[0] += watch.evaluator.run.evaluations - began

    def row(title, problems):
        shares, counts, alarms = [], [], 0
        for runs in problems:
            looking[0], total = 0, 0
            for seed, (problem, goal) in zip(seeds, runs, strict=True):
                result = designopt.minimize(
                    *as_python_function(problem), seed=seed, max_evaluations=30_000, target=goal
                )
                total, alarms = total + result.nfev, alarms + ("noise" in result.extras)
            shares.append(100 * looking[0] / total)
            counts.append(total / len(seeds))
        figures = (statistics.geometric_mean(counts), statistics.mean(shares), max(shares))
        return [title, *(f"{figure:.3g}" for figure in figures), f"{alarms}/{len(counts) * len(seeds)}"]

    shifted = [[(each, each.target) for each in suite("kuo-14", shift=seed).values()] for seed in seeds]
    cases = [[(reference_case(name), target(name))] * len(seeds) for name in SMOOTH_CASES]
    with mock.patch.object(NoiseWatch, "look", counted):
        rows = [row("Kuo's 14", zip(*shifted, strict=True)), row("reference cases", cases)]
    print_table(["problems", "evaluations", "% spent looking", "most %", "false alarms"], rows)


class Cantilever(Problem):
    """Svanberg's."""

    LOADS = np.array([61, 37, 19, 7, 1])
    OPTIMUM = 0.0624 * (LOADS**0.25).sum() ** (4 / 3)
    variables = tuple(Variable(f"x{number}", 0.5, 10) for number in range(1, 6))

    def evaluate(self, designs):
        return Evaluation(0.0624 * designs.sum(axis=1), (self.LOADS / designs**3).sum(axis=1)[:, None] - 1)


def rough(seeds):
    """Problems with spoilt outputs. Each answer is judged by the exact ones."""

    def jumps(values, x, rng):
        phases = 1e3 * x.sum() / np.sqrt(x.max()) + 0.37 * np.arange(len(values))
        return values * (1 + 1e-4 * (phases % 1 - 0.5))

    spoilers = {
        "four digits": lambda values, x, rng: [float(f"{value:.4g}") for value in values],
        "noise of 1e-6": lambda values, x, rng: values * (1 + 1e-6 * rng.normal(size=len(values))),
        "noise of 1e-3": lambda values, x, rng: values * (1 + 1e-3 * rng.normal(size=len(values))),
        "jumps of 1e-4": jumps,
    }

    def cell(problem, best, spoil):
        gaps, sound = [], 0
        for seed in seeds:
            function = as_python_function(problem, partial(spoil, rng=np.random.default_rng(seed)))
            result = designopt.minimize(
                *function, seed=seed, max_evaluations=100 * max(problem.space.size, 5)
            )
            exact = problem.evaluate(result.x[None])
            gaps.append(100 * (exact.objective[0] / best - 1))
            sound += result.feasible and exact.inequalities.max() <= 0
        return f"{sound}/{len(gaps)}; {statistics.median(gaps):.2g}; {max(gaps):.2g}"

    problems = {"cantilever": (Cantilever(), Cantilever.OPTIMUM)}
    problems |= {name: (reference_case(name), GOALS[name]["best"]) for name in SMOOTH_CASES[:4]}
    rows = ([name, *(cell(*known, spoil) for spoil in spoilers.values())] for name, known in problems.items())
    print_table(["feasible; median gap %; worst gap %", *spoilers], rows)


def main():
    tables = {"cases": (cases, 20), "kuo": (kuo, 50), "thesis": (thesis, 5), "rough": (rough, 10)}
    tables |= {"stages": (stages, 20), "smooth": (smooth, 20)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=", ".join(tables))
    parser.add_argument("--seeds", type=int)
    arguments = parser.parse_args()
    for name in arguments.tables or tables:
        measure, seeds = tables[name]
        measure(range(1, 1 + (arguments.seeds or seeds)))


if __name__ == "__main__":
    main()
