"""Schutte and Groenwold (2005): table 3 and figure 1."""

from papers_runs import PUBLISHED, Runs, functions, pair, print_table, repeat_function

SWARM = {"particles": 20, "update": "asynchronous", "max_evaluations": 30_000}
CONSTANT = {**SWARM, "method": "inertia", "inertia": 0.6}
FALLING = {**SWARM, "method": "linear-inertia", "inertia": 0.8, "inertia_iterations": 4000 // 20}
VARIANTS = {
    "PSO-CI": CONSTANT,
    "PSO-CIV": {**CONSTANT, "speed_limit": 1.0},
    "PSO-LI": FALLING,
    "PSO-LIV": {**FALLING, "speed_limit": 1.0},
    "PSO-C": {**SWARM, "method": "constriction"},
    "PSO-DIV": {**SWARM, "method": "dynamic-inertia"},
}


def table_3(runs):
    """Cells are success / mean evaluations of the successes."""

    def row(name):
        successes, evaluations, objective = PUBLISHED["schutte"]["table3"][name]
        ours, shifted = (
            repeat_function("schutte", "G1", runs, VARIANTS[name], each) for each in (False, True)
        )
        counts = [pair(2 * successes, evaluations), ours.cell("evaluations"), shifted.cell("evaluations")]
        return [name, *counts, f"{objective:.5f}", f"{ours.successes.mean('objective'):.5f}"]

    print_table(
        ["variant", "paper", "ours", "ours, shifted", "mean f, paper", "mean f, ours"], map(row, VARIANTS)
    )


def figure_1(runs):
    """The figure's cost and reliability, as a table."""
    totals = {name: Runs() for name in VARIANTS}

    def rows():
        for label in functions("schutte"):
            cells = {name: repeat_function("schutte", label, runs, swarm) for name, swarm in VARIANTS.items()}
            for name, cell in cells.items():
                totals[name] += cell
            yield [label, *(cell.cell("evaluations") for cell in cells.values())]
        yield ["all", *(total.cell("evaluations") for total in totals.values())]

    print_table(["function", *VARIANTS], rows())
