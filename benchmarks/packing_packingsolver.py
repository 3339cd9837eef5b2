"""Reads one case as JSON and prints packingsolver's count. packing.py runs it, in Python 3.12 or later."""

import json
import sys

from packingsolver import irregular


def main():
    case = json.load(sys.stdin)
    outline, *holes = map(irregular.build_shape, case["loops"])
    builder = irregular.InstanceBuilder()
    builder.set_objective(irregular.Objective.Knapsack)
    plate = builder.add_bin_type(outline)
    for hole in holes:
        builder.add_defect(plate, -1, irregular.ShapeWithHoles(hole))
    turns = [(0, 360, False)] if case["rotations"] is None else [(a, a, False) for a in case["rotations"]]
    builder.add_item_type(irregular.build_shape(case["item"]), copies=case["copies"], allowed_rotations=turns)
    parameters = irregular.OptimizeParameters()
    parameters.time_limit, parameters.verbosity_level = case["seconds"], 0
    print(irregular.optimize(builder.build(), parameters).solution.number_of_items())


if __name__ == "__main__":
    main()
