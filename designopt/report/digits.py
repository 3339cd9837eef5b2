"""Numbers as text, rounded so that a verdict always reads true."""

import math
from collections.abc import Sequence
from itertools import pairwise

from ..model.checks import UTILISATION_TOLERANCE, Check

DIGITS = 5
ALL_DIGITS = 17
NOT_A_NUMBER = "n/a"
_SAME_BUT_FOR_ROUNDING = 1e-13


def number(value: float, digits: int = DIGITS) -> str:
    """This many significant digits, with no trailing zeros, and an exponent only far from one."""
    return exact(_rounded(value, digits))


def exact(value: float) -> str:
    """The shortest text that reads back as this very number."""
    if math.isnan(value):
        return NOT_A_NUMBER
    text = repr(float(value) + 0.0)  # the sum turns -0 into 0
    if 1e7 <= abs(value) < math.inf:
        text = next(form for places in range(ALL_DIGITS) if float(form := f"{value:.{places}e}") == value)
    mantissa, _, exponent = text.partition("e")
    return mantissa.removesuffix(".0") + (f"e{int(exponent)}" if exponent else "")


def significant(value: float, digits: int) -> float:
    """Rounded to this many significant digits."""
    return float(f"{value:.{digits}g}")


def quantity(value: float, unit: str, digits: int = DIGITS) -> str:
    return f"{number(value, digits)} {unit}".rstrip()


def percentage(share: float) -> str:
    return f"{number(100 * share, 3)} %"


def passes(value: float) -> bool:
    return value <= 1 + UTILISATION_TOLERANCE


def utilisation(value: float) -> str:
    """Three decimals, or as many more as it takes for a failure to show above one."""
    if not abs(value) < 1000:
        return number(value, 4)
    texts = (f"{round(value, places) + 0.0:.{places}f}" for places in range(3, ALL_DIGITS))
    return next(text for text in texts if passes(value) or float(text) > 1)


def shown_demand(check: Check) -> float:
    """The demand, but the limit itself where only the tolerance lets the check pass."""
    at_limit = check.utilisation > 1 or math.isclose(check.demand, check.limit, rel_tol=UTILISATION_TOLERANCE)
    return check.limit if check.passed and at_limit and not check.equality else check.demand


def demand_and_limit(check: Check) -> tuple[str, str]:
    """Both as text, with enough digits to tell them apart where the check fails."""
    demand = shown_demand(check)
    digits = distinguishing_digits([demand, check.limit], [], failing=not check.passed)
    return number(demand, digits), number(check.limit, digits)


def distinguishing_digits(rounded: Sequence[float], in_full: Sequence[float], *, failing: bool) -> int:
    """The digits at which rounding puts no two of these sizes out of order and, if `failing`, merges none."""
    sizes = [(abs(value), True) for value in rounded] + [(abs(value), False) for value in in_full]
    neighbours = list(pairwise(sorted(size for size in sizes if math.isfinite(size[0]))))
    for digits in range(DIGITS, ALL_DIGITS):
        if all(_reads_true(low, high, digits, failing) for low, high in neighbours):
            return digits
    return ALL_DIGITS


def _reads_true(low: tuple[float, bool], high: tuple[float, bool], digits: int, failing: bool) -> bool:
    gap = _shown(*high, digits) - _shown(*low, digits)
    if math.isclose(low[0], high[0], rel_tol=_SAME_BUT_FOR_ROUNDING):
        return failing or gap == 0
    return gap > 0 if failing else gap >= 0


def _shown(size: float, is_rounded: bool, digits: int) -> float:
    return _rounded(size, digits) if is_rounded else size


def _rounded(value: float, digits: int) -> float:
    if 10**digits <= abs(value) < 1e7:
        return float(round(value))  # 206843 is no longer than 206840
    return significant(value, digits)
