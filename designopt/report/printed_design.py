"""The design as it is printed: few digits, and itself feasible."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context

import numpy as np

from ..model.arrays import Floats
from ..model.checks import EQUALITY_TOLERANCE, UTILISATION_TOLERANCE, Assessment
from ..model.problem import Problem
from ..model.space import Design
from ..results.record import ResultRecord

FEWEST_DIGITS, MOST_DIGITS = 4, 12
MOST_LOSS = 2e-4  # of the objective
_TYPED_DIGITS = 10  # a design to check that has no more was typed, and is shown as typed
_SCALINGS = (1, -1, 3, -3)  # in tenths of the last digit of a number that starts with 1
_MOST_VARIABLES_MIXED, _MIXTURES = 12, 200


@dataclass(frozen=True)
class PrintedDesign:
    """`assessment` is a fresh analysis of the rounded design, or None where every digit is kept."""

    design: Design
    digits: int | None = None
    assessment: Assessment | None = None


def printed_design(result: ResultRecord) -> PrintedDesign:
    """The design at the fewest digits that a fresh analysis confirms, or else with every digit."""
    if result.design == {result.objective_name: result.objective}:
        return PrintedDesign({})  # a packing's count, which would only repeat the objective
    problem = result.task
    if not (isinstance(problem, Problem) and problem.reanalysable and result.feasible):
        return PrintedDesign(result.design)
    values = problem.space.values(result.design)
    as_it_is = _TYPED_DIGITS if result.method == "check" else FEWEST_DIGITS
    if np.array_equal(_rounded(problem, values, values, as_it_is), values):
        return PrintedDesign(result.design)
    for digits in range(FEWEST_DIGITS, MOST_DIGITS + 1):
        for candidate in _candidates(problem, values, digits):
            if confirmed := _confirmed(problem, result, candidate, digits):
                return confirmed
    return PrintedDesign(result.design)


def _confirmed(problem: Problem, result: ResultRecord, values: Floats, digits: int) -> PrintedDesign | None:
    named = zip(problem.variables, values.tolist(), strict=True)
    design = result.design | {v.name: value for v, value in named if v.name in result.design and not v.values}
    try:
        assessment = problem.assess(design, result.extras)
    except (ArithmeticError, ValueError):
        return None  # the rounded design has no analysis, as where a root turns negative
    loss = (assessment.objective - result.objective) * (-1 if result.maximize else 1)
    close = loss <= MOST_LOSS * abs(result.objective)
    return PrintedDesign(design, digits, assessment) if assessment.feasible and close else None


def _candidates(problem: Problem, values: Floats, digits: int) -> Iterator[Floats]:
    for rounding in (ROUND_HALF_EVEN, ROUND_CEILING, ROUND_FLOOR):
        yield _rounded(problem, values, values, digits, rounding)
    # Scaling every size alike keeps the load paths of a redundant structure, where rounding up shifts them.
    for scaling in _SCALINGS:
        yield _rounded(problem, values, values * (1 + scaling * 10.0**-digits), digits)
    if (~problem.space.discrete).sum() <= _MOST_VARIABLES_MIXED:
        yield from _best_mixture(problem, values, digits)


def _best_mixture(problem: Problem, values: Floats, digits: int) -> Iterator[Floats]:
    """In a corner between limits some values must go up and others down, so try a batch of mixtures."""
    last_digit = 10 ** (np.floor(np.log10(np.where(values == 0, 1.0, np.abs(values)))) + 1 - digits)
    steps = np.random.default_rng(digits).uniform(-2, 2, (_MIXTURES, len(values))) * last_digit
    batch = np.unique([_rounded(problem, values, values + step, digits) for step in steps], axis=0)
    try:
        evaluation = problem.evaluate(batch.copy())
    except (ArithmeticError, ValueError):
        return
    met = np.isfinite(evaluation.objective)
    if evaluation.inequalities is not None:
        met &= (evaluation.inequalities <= UTILISATION_TOLERANCE).all(axis=1)
    if evaluation.equalities is not None:
        met &= (np.abs(evaluation.equalities) <= EQUALITY_TOLERANCE).all(axis=1)
    if met.any():
        yield batch[met][np.argmin(evaluation.objective[met] * (-1 if problem.maximize else 1))]


def _rounded(
    problem: Problem, values: Floats, moved: Floats, digits: int, rounding: str = ROUND_HALF_EVEN
) -> Floats:
    """`moved` at these digits, within the bounds. Discrete values stay as in `values`."""
    space = problem.space
    lower = _at_digits(space.lower, digits, ROUND_CEILING)
    upper = _at_digits(space.upper, digits, ROUND_FLOOR)
    rounded = np.clip(_at_digits(moved, digits, rounding), lower, upper)
    for bound, inner in ((space.lower, lower), (space.upper, upper)):  # a value at a bound stays there
        rounded = np.where(np.abs(values - bound) <= 10.0 ** -(digits + 2) * np.abs(bound), inner, rounded)
    return np.where(space.discrete | (lower > upper), values, rounded)


def _at_digits(values: Floats, digits: int, rounding: str) -> Floats:
    context = Context(prec=digits, rounding=rounding)
    # Cutting the last bits first keeps 0.1, whose double lies a little above it, from rising to 0.1001.
    return np.array([float(context.create_decimal(f"{value:.14g}")) for value in values.tolist()])
