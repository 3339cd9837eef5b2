"""Shin's thesis: tables 3.2, 3.3 and 4.2, and the 10-bar truss."""

from papers_runs import PUBLISHED, case, functions, pair, print_table, repeat, repeat_function

import designopt

THESIS = PUBLISHED["thesis"]
SWARM = {"particles": 30, "max_iterations": 10_000}
PLAIN = {"method": "linear-inertia", "c1": 1.5, "c2": 1.5}
# Chapter 3's values. Its equations multiply whole vectors by one random number.
CHAPTER_3 = {
    "SG-PSO": {"method": "sg-pso", "c3": 5.0, "probability": 0.5, "draws": "particle"},
    "SP-PSO": {"method": "sp-pso", "c4": 5.5, "probability": 0.5, "draws": "particle"},
}
CHAPTER_5 = {"SG-PSO": {"method": "sg-pso"}, "SP-PSO": {"method": "sp-pso"}}
COLUMNS_4_2 = {
    "Global PSO-w": PLAIN,
    "Global PSO-cf": {"method": "constriction", "c1": 2.05, "c2": 2.05},
    "Local PSO-w": {"method": "local-inertia"},
    "Local PSO-cf": {"method": "local-constriction"},
    "UPSO": {"method": "upso"},
    "CLPSO": {"method": "clpso"},
    **CHAPTER_3,
}


def table_3_2(runs):
    _pull_table(runs, THESIS["table3_2"], CHAPTER_3["SG-PSO"], "c3")


def table_3_3(runs):
    _pull_table(runs, THESIS["table3_3"], CHAPTER_3["SP-PSO"], "c4")


def _pull_table(runs, published, swarm, name):
    """Cells are success / mean iterations of the successes."""
    labels = functions("shin-5")

    def cells(index, pull, label):
        theirs = pair(100 * published[label]["success"][index], published[label]["iterations"][index])
        return theirs, repeat_function("shin-5", label, runs, {**SWARM, **swarm, name: pull}).cell(
            "iterations"
        )

    print_table(
        [name, *(f"{label}, {who}" for label in labels for who in ("thesis", "ours"))],
        (
            [pull, *(cell for label in labels for cell in cells(index, pull, label))]
            for index, pull in enumerate(published["pull"])
        ),
    )


def shifted(runs):
    """The recommended values by each kind of draw, with the optimum in the middle of the box and off it."""
    swarms = {"plain PSO, by component": PLAIN}
    for name, swarm in CHAPTER_3.items():
        swarms[f"{name}, chapter 3, by particle"] = swarm
        swarms[f"{name}, chapter 3, by component"] = {**swarm, "draws": "component"}
        swarms[f"{name}, chapter 5, by component"] = CHAPTER_5[name]
    columns = [(label, moved) for label in ("Sphere", "Rastrigin") for moved in (False, True)]

    def cell(swarm, label, moved):
        outcomes = repeat_function("shin-5", label, runs, {**SWARM, **swarm}, moved)
        if outcomes.successes:
            return outcomes.cell("iterations")
        return f"0 %, ends at {outcomes.median('objective'):.3g}"

    print_table(
        ["swarm", *(label + ", shifted" * moved for label, moved in columns)],
        ([name, *(cell(swarm, *column) for column in columns)] for name, swarm in swarms.items()),
    )


def table_4_2(runs):
    """Mean errors. The thesis does not say how long these runs are; 3,000 iterations is its truss's."""

    def error(problem, swarm):
        settings = {**SWARM, **swarm, "max_iterations": 3000}
        mean = repeat(problem, runs, problem.optimum + 1e-8, settings).mean("objective")
        return "< 1e-8" if mean <= problem.optimum + 1e-8 else f"{mean - problem.optimum:.2e}"

    def rows():
        for label, problem in functions("shin-11").items():
            yield [f"{label}, thesis", *(f"{theirs:.2e}" for theirs in THESIS["table4_2"]["rows"][label])]
            yield [f"{label}, ours", *(error(problem, swarm) for swarm in COLUMNS_4_2.values())]

    print_table(["function", *COLUMNS_4_2], rows())


def truss(runs):
    """The best of the runs, beside the thesis's design as analysed here."""
    problem = case("truss10")
    swarms = [("PSO", "", PLAIN)]
    for chapter, values in (("chapter 3", CHAPTER_3), ("chapter 5", CHAPTER_5)):
        swarms += [(name, f", {chapter}", swarm) for name, swarm in values.items()]

    def row(name, values, swarm):
        published = THESIS["table6_2"][name]
        worst = max(check.utilisation for check in designopt.check(problem, published["areas"]).checks)
        ours = repeat(problem, runs, None, {**swarm, "particles": 10, "max_iterations": 3000})
        best = min(outcome.objective for outcome in ours)
        return [
            name + values,
            published["weight"],
            f"{worst:.2f}",
            f"{best:.2f}",
            f"{ours.median('objective'):.2f}",
        ]

    header = ["swarm", "thesis, lb", "its stress / limit", "ours, best", "ours, median"]
    print_table(header, (row(*each) for each in swarms))
