"""Wang and Qiu: table 1. Cells are success / mean evaluations of all runs."""

from papers_runs import PUBLISHED, functions, pair, print_table, repeat_function

METHODS = {"NSMPSO": "nsm-pso", "NS-PSO": "ns-pso", "CPSO": "constriction"}


def settings(method, problem):
    swarm = {"method": method, "particles": 60 if problem.space.size == 30 else 30, "max_iterations": 500}
    if method == "nsm-pso":
        goal = problem.tolerance
        swarm["diversion"] = 100 * goal if goal <= 1e-4 else 0.01 * goal  # eq. 6
    return swarm


def table_1(runs):
    def row(label, title, published):
        cells = [title]
        for column, method in enumerate(METHODS.values()):
            swarm = settings(method, functions("wang")[label])
            cells.append(pair(100 * published["success"][column], published["evaluations"][column]))
            # One such run takes as long as a hundred of the others.
            count = max(runs // 20, 1) if method == "nsm-pso" and label.startswith("Sphere") else runs
            for shifted in (False, True):
                ours = repeat_function("wang", label, count, swarm, shifted)
                cells.append(pair(ours.percent, ours.mean("evaluations")))
        return cells

    rows = zip(functions("wang"), PUBLISHED["wang"]["table1"]["rows"].items(), strict=True)
    print_table(
        ["function", *(f"{name}, {who}" for name in METHODS for who in ("paper", "ours", "shifted"))],
        (row(label, *published) for label, published in rows),
    )
