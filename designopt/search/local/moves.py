"""A separable model of the designs round one: what each change of a single variable would do."""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.user_problem import UserProblem
from ..context import SearchContext
from .point import Point, one_changed

REACH = 2  # entries on either side
FREE_REACH = 3  # where sensitivities make further entries cost nothing
TABLE_REACH = 8  # many entries of a real table are uneconomic, to be stepped over
MANY_ENTRIES = 100
CONTINUOUS_SHARES = (-0.1, -0.02, 0.02, 0.1)  # of the range
EQUALITY_BAND = 1e-7


@dataclass(frozen=True)
class Moves:
    """Move k gives variable `columns[k]` the value `values[k]`; the changes of several moves add up.

    `excess` holds the limits that moves could break, an equality as two. `effects` has a row to a move.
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


def neighbourhood_moves(search: SearchContext, centre: Point) -> tuple[Moves, Point]:
    """The moves from `centre`, and the best design analysed in finding them."""
    # Entries of a table differ in more than their value, so a gradient says little about them.
    tabled = any(variable.labels for variable in search.space.variables)
    if moves := (_estimated if tabled else _extrapolated)(search, centre):
        return moves, centre
    # Exchanges along the limits need several near entries; with no limit, leaps do more.
    columns, values = _options(search, centre.design, REACH if len(centre.outputs) > 1 else 1)
    probes = one_changed(centre.design, columns, values)
    scores = search.scores(probes)
    best = Point.best(probes, scores)
    if best.failed:
        return _moves(centre, columns[:0], values[:0], np.empty((0, len(centre.outputs)))), centre
    return _moves(centre, columns, values, scores.outputs - centre.outputs), best


def _estimated(search: SearchContext, centre: Point) -> Moves | None:
    evaluator, run = search.evaluator, search.run
    columns, values = _options(search, centre.design, TABLE_REACH)
    found = evaluator.estimate(centre.design, one_changed(centre.design, columns, values))
    if found is None:
        return None
    limits = [block for block in (found.inequalities, found.equalities) if block is not None]
    return _moves(
        centre, columns, values, np.column_stack([run.sign * found.objective, *limits]) - centre.outputs
    )


def _extrapolated(search: SearchContext, centre: Point) -> Moves | None:
    """The cost linearly; the limits linearly in 1/x where x is a size, as stresses and deflections go."""
    structural = not isinstance(search.problem, UserProblem)
    exact = search.evaluator.sensitivities(centre.design) if structural else None
    if exact is None:
        return None
    columns, values = _options(search, centre.design, FREE_REACH)
    current = centre.design[columns]
    strides = values - current
    is_size = search.space.lower[columns] > 0
    reciprocal = strides * np.where(is_size, current / np.where(is_size, values, 1.0), 1.0)
    limits = [block[:, columns].T for block in (exact.inequalities, exact.equalities) if block is not None]
    changes = [exact.objective[columns] * strides, *(block * reciprocal[:, None] for block in limits)]
    return _moves(centre, columns, values, np.column_stack(changes))


def _options(search: SearchContext, design: Floats, reach: int) -> tuple[Ints, Floats]:
    space = search.space
    columns, values = [], []
    for column, value in enumerate(design):
        if column in space.entries:
            entries = space.entries[column]
            index = int(entries.searchsorted(value))
            near = np.unique(entries.take(index + _offsets(len(entries), reach), mode="clip"))
        else:
            shifted = value + space.span[column] * np.array(CONTINUOUS_SHARES)
            near = np.unique(np.clip(shifted, space.lower[column], space.upper[column]))
        others = near[near != value].tolist()
        columns += [column] * len(others)
        values += others
    return np.array(columns, np.intp), np.array(values, float)


def _offsets(count: int, reach: int) -> Ints:
    """The nearest entries; and on a fine range, or beside a single one, ever longer leaps."""
    leaps = [reach * 4**power for power in range(1, 10) if reach * 4**power < count / 2]
    leaps *= count > MANY_ENTRIES or reach == 1
    onward = np.array([*range(1, reach + 1), *leaps], np.intp)
    return np.concatenate([-onward, onward])


def _moves(centre: Point, columns: Ints, values: Floats, changes: Floats) -> Moves:
    sound = np.isfinite(changes).all(axis=1)
    columns, values, changes = columns[sound], values[sound], changes[sound]
    split = 1 + len(centre.inequalities)
    effects = np.hstack([changes[:, 1:], -changes[:, split:]])
    excess = np.concatenate(
        [centre.inequalities, centre.equalities - EQUALITY_BAND, -centre.equalities - EQUALITY_BAND]
    )
    worst = np.zeros((len(centre.design), len(excess)))
    for column, effect in zip(columns, effects, strict=True):
        np.maximum(worst[column], effect, out=worst[column])
    breakable = np.flatnonzero(excess + worst.sum(axis=0) > 0)
    nearest = breakable[np.argsort(-excess[breakable], kind="stable")[: 40 + 3 * len(centre.design)]]
    return Moves(centre, columns, values, changes[:, 0], effects[:, nearest], excess[nearest])
