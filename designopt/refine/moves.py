"""A separable model of the designs round one: what each change of a single variable would do."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..evaluation.memory import Memory
from ..problem import Sensitivities
from .point import Point

REACH = 2  # entries on either side
FREE_REACH = 3  # where sensitivities make further entries cost nothing
CONTINUOUS_SHARES = (-0.1, -0.02, 0.02, 0.1)  # of the range
EQUALITY_BAND = 1e-7


@dataclass(frozen=True)
class Moves:
    """Move k gives variable `columns[k]` the value `values[k]`; the changes of several moves add up.

    `excess` holds the limits that some moves could break, an equality as two. `effects` has a row for each move.
    """

    centre: Point
    columns: Ints
    values: Floats
    costs: Floats
    effects: Floats
    excess: Floats

    def design(self, chosen: Ints) -> Floats:
        design = self.centre.design.copy()
        design[self.columns[chosen]] = self.values[chosen]
        return design


def survey(memory: Memory, centre: Point) -> tuple[Moves, Point]:
    """The moves from `centre`, and the best design analysed in finding them."""
    variables = memory.space.variables
    exact = memory.evaluator.sensitivities(centre.design)
    columns, values = _options(memory, centre.design, REACH if exact is None else FREE_REACH)
    here = np.concatenate([[centre.cost], centre.inequalities, centre.equalities])
    changes = np.full((len(columns), len(here)), np.nan)
    # Entries of a table differ in more than their value, so a slope says little about them.
    probed = np.array([exact is None or bool(variables[column].labels) for column in columns], bool)
    if exact is not None:
        changes[~probed] = _extrapolate(memory, centre, exact, columns[~probed], values[~probed])
    best = centre
    if probed.any():
        probes = np.tile(centre.design, (int(probed.sum()), 1))
        probes[np.arange(len(probes)), columns[probed]] = values[probed]
        scores = memory.evaluate(probes)
        best = Point.best(probes, scores)
        if not best.failed:
            found = np.column_stack([scores.cost, scores.inequalities, scores.equalities])
            changes[probed] = found - here
    sound = np.isfinite(changes).all(axis=1)
    return _moves(centre, columns[sound], values[sound], changes[sound]), best


def _options(memory: Memory, design: Floats, reach: int) -> tuple[Ints, Floats]:
    space = memory.space
    columns, values = [], []
    for column, value in enumerate(design):
        if column in space.entries:
            entries = space.entries[column]
            index = int(np.searchsorted(entries, value))
            near = entries[max(index - reach, 0) : index + reach + 1]
        else:
            shifted = value + space.span[column] * np.array(CONTINUOUS_SHARES)
            near = np.unique(np.clip(shifted, space.lower[column], space.upper[column]))
        others = near[near != value].tolist()
        columns += [column] * len(others)
        values += others
    return np.array(columns, np.intp), np.array(values, float)


def _extrapolate(
    memory: Memory, centre: Point, exact: Sensitivities, columns: Ints, values: Floats
) -> Floats:
    """The cost linearly; the limits linearly in 1/x where x is a size, as stresses and deflections go."""
    current = centre.design[columns]
    strides = values - current
    is_size = memory.space.lower[columns] > 0
    reciprocal = strides * np.where(is_size, current / np.where(is_size, values, 1.0), 1.0)
    limits = [block[:, columns].T for block in (exact.inequalities, exact.equalities) if block is not None]
    return np.column_stack(
        [exact.objective[columns] * strides, *(block * reciprocal[:, None] for block in limits)]
    )


def _moves(centre: Point, columns: Ints, values: Floats, changes: Floats) -> Moves:
    split = 1 + len(centre.inequalities)
    effects = np.hstack([changes[:, 1:], -changes[:, split:]])
    excess = np.concatenate(
        [centre.inequalities, centre.equalities - EQUALITY_BAND, -centre.equalities - EQUALITY_BAND]
    )
    worst = np.zeros((len(centre.design), len(excess)))
    np.maximum.at(worst, columns, effects)
    breakable = np.flatnonzero(excess + worst.sum(axis=0) > 0)
    nearest = breakable[np.argsort(-excess[breakable], kind="stable")[: 40 + 3 * len(centre.design)]]
    return Moves(centre, columns, values, changes[:, 0], effects[:, nearest], excess[nearest])
