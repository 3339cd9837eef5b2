import math
import re
from pathlib import Path

import numpy as np
import pytest

import designopt
from designopt.inputs.units.dimensions import AREA, FORCE, LENGTH, STRESS, Units
from designopt.problems.structural.working import Spot, floored, given, named, quoted, working_lines
from designopt.report.engineering.formulas import typeset
from designopt.report.engineering.units import EngineeringUnits

MM = Units("mm", "N", "kg")
ROOT = Path(__file__).parents[3]
CASES = [
    *("truss_roof_shape", "truss18_buckling", "truss10_frequency", "shape/truss120_asd"),
    *("grillage_case1", "grillage_hatch_cover", "grillage_bulkhead", "grillage_roro_deck"),
    *("grillage_hatch_cover_plated", "panel_pontoon", "midship_barge", "midship_tanker"),
]
# Any sizes will do for the units. A line whose units do not agree then gives a wrong result.
UNIT_SIZES = {"mm": 1.3, "m": 1.7, "in": 1.9, "N": 2.3, "kN": 2.9, "kip": 3.1, "rad": 1.0, "s": 3.7}
UNIT_SIZES |= {"ksi": 3.1 / 1.9**2, "Hz": 1 / 3.7}
UNIT = rf"(?:{'|'.join(sorted(UNIT_SIZES, key=len, reverse=True))})[²³⁴⁶]?"
QUANTITY = re.compile(rf"(\d+(?:\.\d+)?(?:e-?\d+)?)(?: ({UNIT}(?:[·/]{UNIT})*)(?![a-z]))?")
SIGNS = {"×": "*", "·": "*", "−": "-", "^": "**", "√": "sqrt", "π": "pi"}
SIGNS |= {"²": "**2", "³": "**3", "⁴": "**4", "⁶": "**6"}


def calculated(text, nudged=None):
    """As a calculator would, with one of the numbers changed by its rounding if that is asked for."""
    positions = iter(range(1000))

    def in_python(found):
        rounding = 1 + 5e-5 * (next(positions) == nudged)
        return f"({found[1]} * {rounding} * {found[2] or 1})"

    text = re.sub(r"\|(.*?)\|", r"abs(\1)", QUANTITY.sub(in_python, text)).translate(str.maketrans(SIGNS))
    return eval(
        re.sub(r"\bin\b", "inch", text), {"sqrt": math.sqrt, "pi": math.pi, "inch": 1.9, **UNIT_SIZES}
    )


def sides(line):
    """Of the formula with which a line starts."""
    depth = 0
    for position, sign in enumerate(line):
        depth += (sign == "(") - (sign == ")")
        if sign == "," and not depth:
            return line[:position].split(" = ")
    return line.split(" = ")


def checks_of(name):
    problem = designopt.load(ROOT / "cases" / f"{name}.toml")
    shares = np.random.default_rng(1).random((2, problem.space.size))
    designs = problem.space.decode(np.vstack([shares / 5, shares]))
    return problem, [check for design in designs for check in problem.analyse(design).checks]


@pytest.mark.parametrize("name", CASES)
def test_the_printed_numbers_give_the_printed_results(name):
    problem, checks = checks_of(name)
    lines = {line for check in checks for line in check.working if len(sides(line)) == 4}
    assert len(lines) >= 6
    units = EngineeringUnits(problem.units, problem.case)
    for line in sorted(lines):
        symbol, _, numbers, result = sides(line)
        found = calculated(numbers)
        rounding = sum(abs(calculated(numbers, at) - found) for at in range(len(QUANTITY.findall(numbers))))
        places = 5.1e-4 * max(1, found / 1000) if symbol == "utilisation" else 0
        assert found == pytest.approx(calculated(result), abs=rounding + 5.1e-5 * abs(found) + places), line
        assert sum(isinstance(piece, list) for piece in typeset(line, units)) >= 4, line
    for check in (check for check in checks if check.demand):
        shares = (check.demand / check.limit, check.limit / check.demand)
        assert any(share == pytest.approx(check.utilisation, rel=1e-9) for share in shares), check


def test_naming_leaves_an_array_as_it_is():
    values = np.arange(3.0)
    assert named("x", values, LENGTH) is values


def test_each_step_has_a_line_after_those_that_it_uses():
    side, force = given("a", 20, LENGTH), given("N", -8000, FORCE, "from the analysis")
    area = named("A", side * side, AREA)
    assert working_lines(["A bar", named("σ", np.abs(force) / area, STRESS), area], MM) == [
        "A bar",
        "N = -8000 N, from the analysis",
        "A = a² = (20 mm)² = 400 mm²",
        "σ = |N| / A = |-8000 N| / 400 mm² = 20 N/mm²",
    ]


@pytest.mark.parametrize(
    ("formula", "line"),
    [
        (lambda a, b: a - (b - 1), "y = a − (b − 1) = 2 − (-3 − 1) = 6"),
        (lambda a, b: a / b / (a + 1) * 9, "y = a × 9 / (b × (a + 1)) = 2 × 9 / ((-3) × (2 + 1)) = -2"),
        (lambda a, b: (a * b) ** 2 / a**-1, "y = (a × b)² / a^(-1) = (2 × (-3))² / 2^(-1) = 72"),
        (lambda a, b: 3 ** (a + 1) + 0 * b, "y = 3^(a + 1) = 3^(2 + 1) = 27"),
        (lambda a, b: np.where(a < b, a, 2 * b), "y = 2 × b = 2 × (-3) = -6, since a ≥ b"),
        (lambda a, b: floored(a, 1) / floored(b, 4, "at least"), "y = a / 4 = 2 / 4 = 0.5, at least"),
        (lambda a, b: np.where((a > 0) & ~(b > 0), -a, b), "y = −a = −2 = -2"),
        (lambda a, b: np.where(a * 0, a, np.exp(a)), "y = exp(a) = exp(2) = 7.3891"),
        (lambda a, b: b * (a / b) * np.pi, "y = a × π = 2 × π = 6.2832"),
    ],
)
def test_a_line_has_the_brackets_that_it_needs_and_only_the_branch_taken(formula, line):
    (found,) = working_lines([named("y", formula(given("a", 2), given("b", -3)))], MM)
    assert found == line


def test_a_quoted_step_shows_its_result_and_the_steps_within_it():
    half = named("h", given("d", 10, LENGTH) / 2, LENGTH)
    assert working_lines([quoted("A", 4 * half * half, AREA, "of the square")], MM) == [
        "h = d / 2 = 10 mm / 2 = 5 mm",
        "A = 100 mm², of the square",
    ]


def test_a_spot_reads_arrays_as_they_broadcast():
    spot, table = Spot((1, 2)), np.arange(6).reshape(2, 3)
    assert [spot.entry(values) for values in (table, table[0], table[:, :1], 7)] == [5, 2, 3, 7]
    assert spot.owner(np.array([1, 1, 0])).entry(table) == 3
