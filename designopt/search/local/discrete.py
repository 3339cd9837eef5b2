"""Descent over stepped and listed variables, by combining the moves that a separable model favours."""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.space import DesignSpace
from ...model.user_problem import UserProblem
from ..context import SearchContext
from .point import Point, better, one_changed
from .scaling import Scaling
from .sqp import descend

EQUALITY_BAND = 1e-7


@dataclass(frozen=True)
class DiscreteTuning:
    batch: int = 8  # combinations that are analysed at once
    patience: int = 3  # neighbourhoods that bring nothing better
    least_share: float = 0.25  # of the gain so far; a continuous step that adds less would be lost again
    most_milp_variables: int = 12  # discrete ones; with more, one MILP can take seconds
    reach: int = 2  # entries on either side
    free_reach: int = 3  # where sensitivities make further entries cost nothing
    table_reach: int = 8  # many entries of a real table are uneconomic, to be stepped over
    many_entries: int = 100  # on a longer range, leaps are tried too
    continuous_shares: tuple[float, ...] = (-0.1, -0.02, 0.02, 0.1)  # of the range
    most_nodes: int = 200  # of the MILP; a limit on nodes, not seconds, keeps runs repeatable
    beam_cells: int = 400_000  # bounds the work of each level of the beam search
    widest_beam: int = 120
    fewest_levels: int = 5  # each level adds one move
    most_levels: int = 14


TUNING = DiscreteTuning()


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
    columns, values = _options(search, centre.design, TUNING.reach if len(centre.outputs) > 1 else 1)
    probes = one_changed(centre.design, columns, values)
    scores = search.scores(probes)
    best = Point.best(probes, scores)
    if best.failed:
        return _moves(centre, columns[:0], values[:0], np.empty((0, len(centre.outputs)))), centre
    return _moves(centre, columns, values, scores.outputs - centre.outputs), best


def _estimated(search: SearchContext, centre: Point) -> Moves | None:
    evaluator, run = search.evaluator, search.run
    columns, values = _options(search, centre.design, TUNING.table_reach)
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
    columns, values = _options(search, centre.design, TUNING.free_reach)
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
            shifted = value + space.span[column] * np.array(TUNING.continuous_shares)
            near = np.unique(np.clip(shifted, space.lower[column], space.upper[column]))
        others = near[near != value].tolist()
        columns += [column] * len(others)
        values += others
    return np.array(columns, np.intp), np.array(values, float)


def _offsets(count: int, reach: int) -> Ints:
    """The nearest entries; and on a fine range, or beside a single one, ever longer leaps."""
    leaps = [reach * 4**power for power in range(1, 10) if reach * 4**power < count / 2]
    leaps *= count > TUNING.many_entries or reach == 1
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


def best_combination(moves: Moves, space: DesignSpace, saving: float) -> Floats | None:
    """The cheapest design that the model calls feasible and at least `saving` below its centre, by MILP."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    scale = float(np.abs(moves.costs).max()) or 1.0
    one_each = (moves.columns == np.arange(space.size)[:, None]).astype(float)
    sizes = np.abs(moves.effects).max(axis=0) + np.abs(moves.excess)
    rows = np.vstack([one_each, (moves.effects / sizes).T, moves.costs / scale])
    room = np.concatenate([np.ones(space.size), -moves.excess / sizes, [-saving / scale]])
    discrete = space.discrete[moves.columns]
    solution = milp(
        moves.costs / scale,
        constraints=LinearConstraint(rows, ub=room),
        integrality=discrete,
        bounds=Bounds(0, 1),
        options={"node_limit": TUNING.most_nodes, "mip_rel_gap": 1e-3},
    )
    if solution.x is None:
        return None
    design = moves.design(np.flatnonzero(discrete & (solution.x > 0.5)))
    strides = (moves.values - moves.centre.design[moves.columns]) * solution.x
    np.add.at(design, moves.columns[~discrete], strides[~discrete])
    return space.snap(design)


def promising_exchanges(moves: Moves, saving: float, rng: np.random.Generator, count: int) -> Floats:
    """Designs a few moves away and at least `saving` cheaper, those nearest to feasible first.

    The model is only near the truth, so this also offers designs that it calls slightly infeasible.
    """
    options, limits = moves.effects.shape
    width = int(np.clip(TUNING.beam_cells // (options * max(limits, 1)), 8, TUNING.widest_beam))
    weight = _exchange_rate(moves) * 10 ** rng.uniform(-0.7, 0.5)
    # A sum of tags names a set of moves, in whatever order.
    tags: Ints = rng.integers(2**40, size=(options,), dtype=np.intp)
    chosen: Ints = np.empty((1, 0), np.intp)
    found: list[tuple[float, float, Ints]] = []
    for _ in range(np.clip(len(moves.centre.design) // 3, TUNING.fewest_levels, TUNING.most_levels)):
        clash = (moves.columns[chosen][:, :, None] == moves.columns).any(axis=1)
        parents, added = np.nonzero(~clash)
        names = tags[chosen[parents]].sum(axis=1) + tags[added]
        _, distinct = np.unique(names, return_index=True)
        parents, added = parents[distinct], added[distinct]
        excess = (moves.excess + moves.effects[chosen].sum(axis=1))[parents] + moves.effects[added]
        violation = np.maximum(excess, 0, out=excess).sum(axis=1)
        cost = moves.costs[chosen].sum(axis=1)[parents] + moves.costs[added]
        chosen = np.column_stack([chosen[parents], added])
        cheaper = np.flatnonzero(cost <= -saving)
        for row in cheaper[np.lexsort((cost[cheaper], violation[cheaper]))[:count]]:
            found.append((violation[row], cost[row], chosen[row]))
        chosen = chosen[np.argsort(cost + weight * violation, kind="stable")[:width]]
    found.sort(key=lambda entry: entry[:2])
    return np.array([moves.design(entry[2]) for entry in found[:count]]).reshape(-1, len(moves.centre.design))


def _exchange_rate(moves: Moves) -> float:
    """What a unit of violation typically costs to remove."""
    effect = float(np.median(np.abs(moves.effects).max(axis=1, initial=0.0)))
    return (float(np.median(np.abs(moves.costs))) or 1.0) / (effect or 1.0)


def descend_discrete(search: SearchContext, start: Point) -> Point:
    """The best allowed design reached from `start`.

    The walk may pass through designs that are cheaper but slightly infeasible, since stock optima lie
    scattered along the limits with no feasible path between them.
    """
    centre = best = _optimize_continuous(search, start)
    idle = 0
    while idle < TUNING.patience and not centre.failed:
        search.run.end_iteration()
        before = best
        moves, probed = neighbourhood_moves(search, centre)
        if not len(moves.columns):
            break
        tried = _try_combinations(search, moves, better(best, probed))
        best = better(better(best, probed), tried or best)
        if best is not before and not np.array_equal(_entries(search, best), _entries(search, before)):
            centre = best = _optimize_continuous(search, best)
            idle = 0
        elif tried is None:
            break
        else:
            centre, idle = tried, idle + 1
    if best.is_limited or best.cost > search.cost_to_beat:
        return best
    return _optimize_continuous(search, best, 0.0)


def _try_combinations(search: SearchContext, moves: Moves, best: Point) -> Point | None:
    """Analyse the most promising new designs; give the best of them."""
    space, rng = search.space, search.rng
    least_gain = 1e-6 * float(np.abs(moves.costs).max())
    saving = -np.inf if best.violation else moves.centre.cost - best.cost + least_gain
    mixed = (space.span[~space.discrete] > 0).any()
    designs = promising_exchanges(moves, saving, rng, 12 * TUNING.batch)
    # Only the MILP lets continuous variables make up for a discrete step by just the right amount.
    exactly = mixed and space.discrete.sum() <= TUNING.most_milp_variables
    if exactly and (combination := best_combination(moves, space, saving)) is not None:
        designs = np.vstack([combination, designs])
    if mixed:
        designs = designs[(designs[:, space.discrete] != _entries(search, best)).any(axis=1)]
    count = TUNING.batch if not mixed else 1 if best.is_limited else TUNING.batch // 2
    designs = designs[~search.cache.knows(designs)][:count]
    if not len(designs):
        return None
    return _optimize_continuous(search, Point.best(designs, search.scores(designs)))


def _optimize_continuous(search: SearchContext, point: Point, enough: float = TUNING.least_share) -> Point:
    """Optimize the continuous variables, if there are any, with the discrete ones held.

    Clear of the limits, it ends once a step adds less than the share `enough` to the gain so far.
    """
    free = search.space.continuous
    if not free.any():
        return point
    costs = [point.cost]

    def has_slowed(iterate: Point) -> bool:
        costs.append(iterate.cost)
        clear = len(costs) > 2 and not (point.violation or iterate.is_limited)
        return clear and 0 <= costs[-2] - costs[-1] < enough * (costs[0] - costs[-1])

    return better(point, descend(Scaling(search, point.design, free), search.cost_to_beat, has_slowed).point)


def _entries(search: SearchContext, point: Point) -> Floats:
    return np.compress(search.space.discrete, point.design)
