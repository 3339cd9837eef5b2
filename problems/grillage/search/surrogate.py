"""A model of the limits round one design, and the cheapest choices of parts that it allows.

The logarithm of each utilisation is taken as linear in the parts' features, with slopes fitted to the designs
analysed. Since a bending stress goes as one over the modulus, and a slenderness as a ratio of sizes, it stays
close to the truth while a section changes its shape altogether.
"""

from dataclasses import dataclass

import numpy as np

from designopt.model.arrays import Floats, Ints
from designopt.model.space import DesignSpace

from .parts import LEADING, DesignPart

PENALTY = 2.0  # the share of the cost that each share of overload counts as


@dataclass(frozen=True)
class SurrogateTuning:
    fewest_options: int = 12  # of a part, however small the trust region
    bands: int = 12  # of stiffness, through which a part acts on the others
    kept_in_a_band: int = 5
    widest_beam: int = 100
    most_choices: int = 300
    most_limits: int = 30  # the nearest, and four more for each part


TUNING = SurrogateTuning()


@dataclass(frozen=True)
class PartOptions:
    """A part's options within the trust region, its present one first. All are changes from that one."""

    values: Floats
    features: Floats
    costs: Floats
    distances: Floats


def options_round(part: DesignPart, space: DesignSpace, design: Floats, radius: float) -> PartOptions:
    values = part.options(space, design, radius)
    features = part.features(values)
    changes, areas = features - features[0], np.exp(features[:, 0])
    distances = np.abs(changes[:, :LEADING]).max(axis=1)
    fewest = (
        TUNING.fewest_options if len(values) > 2 * TUNING.fewest_options else 3
    )  # however coarse the steps are
    near = distances <= max(radius, np.sort(distances)[:fewest][-1])
    return PartOptions(values[near], changes[near], part.price * (areas[near] - areas[0]), distances[near])


def fitted_slopes(changes: Floats, rises: Floats, distances: Floats, prior: Floats) -> Floats:
    """By weighted least squares, in which near designs count most. What they leave open stays at `prior`."""
    weights = 1 / (0.03 + distances[:, None]) ** 2
    rows = changes * weights
    normal = rows.T @ rows + 1e-2 * np.eye(len(prior))
    return np.asarray(prior + np.linalg.solve(normal, rows.T @ ((rises - changes @ prior) * weights)))


def best_choices(
    options: list[PartOptions], slopes: Floats, excess: Floats, total: float, caution: float
) -> tuple[Ints, Floats, Floats]:
    """The most promising choices, as rows of an option for each part; their changes of cost, and overloads.

    `excess` is the logarithm of each utilisation at the centre, whose cost is `total`. Each part's effect
    on a limit is taken as worse by the share `caution`, which favours small and sure changes.
    """
    blocks = np.split(slopes, np.cumsum([each.features.shape[1] for each in options])[:-1])
    reach = [
        np.abs(each.features).max(axis=0) @ np.abs(block) for each, block in zip(options, blocks, strict=True)
    ]
    limits = np.argsort(-excess, kind="stable")
    breakable = (excess + np.sum(reach, axis=0))[limits] > 0
    limits = limits[breakable | (limits == limits[0])][: TUNING.most_limits + 4 * len(options)]
    excess, kept, costs, effects = excess[limits], [], [], []
    for each, block in zip(options, blocks, strict=True):
        effect = each.features @ block[:, limits]
        effect += caution * np.abs(effect)
        kept.append(_shortlist(each, effect, excess, total))
        costs.append(each.costs[kept[-1]] / total)
        effects.append(effect[kept[-1]])
    chosen, cost, overload = _beam_search(costs, effects, excess, TUNING.most_choices)
    return (
        np.column_stack([own[column] for own, column in zip(kept, chosen.T, strict=True)]),
        cost * total,
        overload,
    )


def _shortlist(options: PartOptions, effects: Floats, excess: Floats, total: float) -> Ints:
    """The best few options in each band of stiffness, with the other parts as they are."""
    over = np.maximum(np.minimum(excess, 0) + effects + np.maximum(excess, 0) * (effects < -1e-3), 0)
    merit = options.costs / total + (0.3 * over + 10 * over**2).sum(axis=1)
    stiffness = options.features[:, 1]
    band = np.round((stiffness - stiffness.min()) / (np.ptp(stiffness) or 1.0) * TUNING.bands)
    order = np.lexsort((merit, band))
    rank = np.arange(len(order)) - np.searchsorted(band[order], band[order])
    return np.unique(
        np.concatenate(
            [[0], order[rank < TUNING.kept_in_a_band], np.argsort(merit)[: 8 * TUNING.kept_in_a_band]]
        )
    )


def _beam_search(
    costs: list[Floats], effects: list[Floats], excess: Floats, count: int
) -> tuple[Ints, Floats, Floats]:
    """Part by part, the costliest first. Those still to come stand at the optimum of the linear programme."""
    shares, prices = _relaxed(costs, effects, excess)
    chosen, cost = np.zeros((1, len(costs)), np.intp), np.array([sum(map(np.dot, shares, costs))])
    state = (excess + sum(map(np.dot, shares, effects)))[None]
    order = np.argsort([-np.ptp(each) for each in costs], kind="stable").tolist()
    for turn, part in enumerate(order, 1):
        # How far the parts to come can cheaply move each limit, at the programme's prices.
        give = sum(
            (_give(costs[other], effects[other], shares[other], prices) for other in order[turn:]), 0 * excess
        )
        states = (state[:, None] + (effects[part] - shares[part] @ effects[part])).reshape(-1, len(excess))
        totals = (cost[:, None] + (costs[part] - shares[part] @ costs[part])).ravel()
        merit = (
            totals
            + np.clip(states, -give, give) @ prices
            + PENALTY * np.maximum(states - give, 0).max(axis=1, initial=0)
        )
        best = np.argsort(merit, kind="stable")[: TUNING.widest_beam if turn < len(order) else count]
        chosen, cost, state = chosen[best // len(costs[part])], totals[best], states[best]
        chosen[:, part] = best % len(costs[part])
    return chosen, cost, state.max(axis=1, initial=-np.inf)


def _give(costs: Floats, effects: Floats, shares: Floats, prices: Floats) -> Floats:
    reduced = costs + effects @ prices
    cheap = reduced <= np.sort(reduced)[: len(reduced) // 3 + 1][-1]
    return np.asarray(np.abs(effects[cheap] - shares @ effects).mean(axis=0))


def _relaxed(costs: list[Floats], effects: list[Floats], excess: Floats) -> tuple[list[Floats], Floats]:
    """Each option's share, and each limit's price, where a part may be a mixture of its options."""
    from scipy.optimize import linprog

    sizes = [len(each) for each in costs]
    rows = np.column_stack([np.vstack(effects).T, -np.ones(len(excess))])
    one_each = np.column_stack([np.eye(len(costs)).repeat(sizes, axis=1), np.zeros(len(costs))])
    solved = linprog(
        np.append(np.concatenate(costs), PENALTY),
        rows,
        -excess,
        one_each,
        np.ones(len(costs)),
        method="highs-ds",
    )
    if not solved.success:
        return [np.eye(size)[0] for size in sizes], 0 * excess
    return np.split(solved.x[:-1], np.cumsum(sizes)[:-1]), -solved.ineqlin.marginals
