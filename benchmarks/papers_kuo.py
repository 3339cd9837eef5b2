"""Kuo, Chang and Liu (2006): tables 1, 2 and 5. Cells are success / mean generations of the successes."""

from papers_runs import PUBLISHED, best_known, case, functions, pair, print_table, repeat, repeat_function

from designopt.problems.function import Benchmark

KUO = PUBLISHED["kuo"]
# The paper states neither a limit on generations (its largest mean is 3,656) nor how long the inertia falls.
SWARM = {"particles": 20, "c1": 2, "c2": 2, "boundary": "clamp", "speed_limit": 0.5, "max_iterations": 5000}
FALLING = {**SWARM, "method": "linear-inertia", "inertia_iterations": 1000}
SINGLE_MINIMUM = ("Z2", "R2", "DJ", "Z5", "Z10", "R5", "R10")
GRILLAGE_TOLERANCE = 1e-4  # relative


def constant(inertia):
    return {**SWARM, "method": "inertia", "inertia": inertia}


def table_1(runs):
    published, labels = KUO["table1"], ("R2", "Z2", "MH", "Schaffer")
    settings = {f"{inertia:g}": constant(inertia) for inertia in published["inertia"]} | {
        "0.9 to 0.4": FALLING
    }

    def cells(index, swarm, label):
        usual = functions("kuo")[label]
        problem = Benchmark(usual.name, 2, bounds=(-20, 20))  # Smax = vmax = 20
        theirs = pair(published[label]["success"][index], published[label]["generations"][index])
        return theirs, repeat(problem, runs, problem.target, swarm).cell("iterations")

    print_table(
        ["w", *(f"{label}, {who}" for label in labels for who in ("paper", "ours"))],
        (
            [name, *(cell for label in labels for cell in cells(index, swarm, label))]
            for index, (name, swarm) in enumerate(settings.items())
        ),
    )


def table_2(runs):
    def row(label):
        stated = constant(0.4) if label in SINGLE_MINIMUM else FALLING
        ours = [repeat_function("kuo", label, runs, stated, shifted) for shifted in (False, True)]
        low = ours[0] if label in SINGLE_MINIMUM else repeat_function("kuo", label, runs, constant(0.4))
        inertia = "0.4" if label in SINGLE_MINIMUM else "falling"
        return [
            label,
            inertia,
            pair(*KUO["table2"][label]),
            *(each.cell("iterations") for each in (*ours, low)),
        ]

    header = ["function", "w", "paper", "ours", "ours, shifted", "ours with w = 0.4"]
    print_table(header, map(row, KUO["table2"]))


def table_5(runs):
    def rows(name):
        problem, target = case(f"grillage_{name}"), best_known(f"grillage_{name}") * (1 + GRILLAGE_TOLERANCE)
        swarms = {"0.4": constant(0.4), "0.9 to 0.4": FALLING}
        for (inertia, swarm), theirs in zip(swarms.items(), KUO["table5"][name], strict=True):
            # Here vmax is 100 and the range 29.
            ours = repeat(problem, runs, target, {**swarm, "speed_limit": 100 / 29, "max_iterations": 1000})
            yield [name, inertia, pair(*theirs), ours.cell("iterations")]

    print_table(["case", "w", "paper", "ours"], (row for name in KUO["table5"] for row in rows(name)))
