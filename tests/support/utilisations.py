"""Reading a design's utilisations from both places that give them: the verdict, and a search's columns."""

import re

import numpy as np
from pytest import approx

import designopt

CHECK_OF_COLUMN = {"deflection for a bay": "deflection of a bay"}
# These checks show what the design has as their demand, and the least that it may have as their limit.
LIMITED_FROM_BELOW = ("frequency", "member length", "stability")


def greatest(pairs):
    """The greatest value for each key, without the keys that have nothing above zero."""
    found = {}
    for key, value in pairs:
        assert not np.isnan(value), key
        if value > found.get(key, 1e-9):
            found[key] = float(value)
    return found


def verdict(problem, design):
    """The checks of `designopt.check`, after seeing that each one's demand and limit give its utilisation."""
    result = designopt.check(problem, design)
    for check in result.checks:
        if 1e-9 < check.utilisation < np.inf:
            ratio = check.demand / check.limit
            from_below = check.name.startswith(LIMITED_FROM_BELOW)
            assert check.utilisation == approx(1 / ratio if from_below else ratio, rel=1e-6), check
    assert result.feasible == all(check.utilisation <= 1 + 1e-9 for check in result.checks)
    return result.checks


def columns(problem, designs):
    """For each design of one batch, its greatest utilisation by check, place and load case."""
    rows = problem.evaluate(np.array([problem.space.values(design) for design in designs])).inequalities
    keys = []
    for column in map(problem.inequality, range(rows.shape[1])):
        name = column.limit.replace(" limit", "")
        keys.append((CHECK_OF_COLUMN.get(name, name), column.place, column.load_case))
    return [greatest(zip(keys, row + 1, strict=True)) for row in rows]


def utilisations(problem, design=None):
    """The greatest of each check by its name, on which the verdict and the columns must agree."""
    found = greatest((check.name, check.utilisation) for check in verdict(problem, design or {}))
    (searched,) = columns(problem, [design or {}])
    assert greatest((name, value) for (name, _, _), value in searched.items()) == approx(found, abs=1e-8)
    return found


def named_first(place):
    """The beam, section, zone or group with which the place of a check begins."""
    return re.split(r" at |, ", place)[0]
