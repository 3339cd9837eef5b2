"""The packing cases that the benchmarks share, each with its best known count."""

import math
from pathlib import Path

import numpy as np
import shapely
from papers_runs import GOALS

import designopt
from designopt.problems.packing import Packing

CASES = Path(__file__).parents[1] / "cases"
SLACK = 1.003  # as in the reference cases that come from tables of records
QUARTERS = [0, 90, 180, 270]
HEIGHT = math.sqrt(3) / 2
# Sides of the least known square that holds so many unit squares (Friedman, Packing Unit Squares in Squares).
SQUARES = {10: 3.7072, 18: 4.8229, 19: 4.8857, 28: 5.8285, 29: 5.9344}
# Length, width, the sides of the box, and a count that equals the proven bound.
PALLETS = [
    (57, 44, 12, 5, 41),
    (124, 81, 21, 10, 47),
    (87, 47, 7, 6, 97),
    (74, 46, 7, 5, 97),
    (127, 85, 9, 8, 149),
]


def packing(region, item, rotations):
    return Packing(
        units={"length": "mm"}, region=region, items={"part": {"outline": item, "rotations": rotations}}
    )


def reference_cases():
    return {
        name.removeprefix("pack_"): (designopt.load(CASES / f"{name}.toml"), goal["best"])
        for name, goal in GOALS.items()
        if name.startswith("pack_")
    }


def further_cases():
    """Other members of the same families. The tilings fill their regions."""
    cases = {}
    for count, side in SQUARES.items():
        cases[f"squares_{count}"] = (
            packing({"rectangle": [side * SLACK] * 2}, shapely.box(0, 0, 1, 1), "free"),
            count,
        )
    for length, width, a, b, count in PALLETS:
        task = packing({"rectangle": [length, width]}, shapely.box(0, 0, a, b), [0, 90])
        cases[f"pallet_{length}x{width}_{a}x{b}"] = task, count
    wye = [(0, 0), (4, 0), (4, 1), (2, 1), (2, 2), (1, 2), (1, 1), (0, 1)]
    cases["wye_10x10"] = packing({"rectangle": [10, 10]}, wye, QUARTERS), 20
    hexagon = [
        (3 * SLACK * np.cos(angle), 3 * SLACK * np.sin(angle)) for angle in np.radians(range(0, 360, 60))
    ]
    cases["triangles_in_hexagon"] = packing({"outline": hexagon}, [(0, 0), (1, 0), (0.5, HEIGHT)], "free"), 54
    triangle = {"outline": np.multiply([(0, 0), (6, 0), (3, 6 * HEIGHT)], SLACK).tolist()}
    trapezium = [(0, 0), (2, 0), (1.5, HEIGHT), (0.5, HEIGHT)]
    cases["trapezia_in_triangle"] = packing(triangle, trapezium, list(range(0, 360, 60))), 12
    return cases


def bracket_plate(length, width):
    bracket = designopt.load(CASES / "pack_bracket_remnant.toml").geometry.items[0].outline
    return packing({"rectangle": [length, width]}, bracket, QUARTERS)
