"""A model of the limits round one design, and the cheapest choices of parts that it allows.

The logarithm of each utilisation is taken as linear in the parts' features, with slopes fitted to the designs
analysed. Since a bending stress goes as one over the modulus, and a slenderness as a ratio of sizes, it stays
close to the truth while a section changes its shape altogether.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from designopt.model.arrays import Floats, Ints
from designopt.model.space import DesignSpace, every_combination

from ...structural.profiles import OUTSTANDS, Profile
from ...structural.sections import Section
from ..model.scantlings import PillarGroup
from ..model.structure import GrillageModel

MOST_OPTIONS = 7_000
MOST_VALUES = 400  # of one variable
LEADING = 3  # features: the logarithms of area, of the root of stiffness, and of strength
CONTINUOUS_VALUES = 11

PENALTY = 2.0  # the share of the cost that each share of overload counts as


@dataclass(frozen=True)
class DesignPart:
    """A part of a design that is chosen as a whole: a section, a zone's thickness or a pillar's section.

    `features` turn rows of its variables into the logarithms in which utilisations are nearly linear.
    Its share of the objective is `price` times its area.
    """

    columns: Ints
    features: Callable[[Floats], Floats]
    price: float

    def options(self, space: DesignSpace, design: Floats, radius: float) -> Floats:
        """Rows of its variables round the design's own, which come first."""
        count = int(min(MOST_VALUES, MOST_OPTIONS ** (1 / len(self.columns))))
        axes = [
            _values_near(space, column, design[column], radius, count) for column in self.columns.tolist()
        ]
        return every_combination(axes)


def parts_of(model: GrillageModel, design: Floats) -> list[DesignPart]:
    """A section's features allow for the plating that it has in this design."""
    scantlings, sized = model.scantlings, model.sized(design[None])
    price = (model.material.density or 1.0) * (
        model.tables.cost.steel if model.tables.cost and model.tables.objective == "cost" else 1.0
    )
    lengths = np.bincount(model.element_variant, model.mesh.element_length, len(model.variant_section))
    parts = []
    for index, (section, own) in enumerate(zip(model.sections, scantlings.section_columns, strict=True)):
        variant = int(np.where(model.variant_section == index, lengths, -1).argmax())
        profile = sized.profile
        plate = (profile.plate_breadth[0, variant], profile.net_plate[0, variant]) if profile else None
        parts.append((own, partial(_of_section, section, plate), model.section_lengths[index]))
    if zones := scantlings.zones:
        for column, zone in enumerate(zones.free, scantlings.zone_columns.start):
            parts.append((slice(column, column + 1), partial(_of_plate, zones.corrosion), zones.areas[zone]))
    pillars = zip(scantlings.pillar_groups, np.bincount(model.pillar_group), strict=True)
    for column, (group, count) in enumerate(pillars, scantlings.pillar_columns.start):
        parts.append((slice(column, column + 1), partial(_of_pillar, group), count * group.length))
    return [
        DesignPart(np.arange(own.start, own.stop), features, price * extent)
        for own, features, extent in parts
        if own.stop > own.start
    ]


def _of_section(section: Section, plate: tuple[Floats, Floats] | None, values: Floats) -> Floats:
    profile: Profile | None = section.profiles(values)
    if profile and plate:
        profile = replace(profile, plate_breadth=plate[0], plate_thickness=plate[1], plate_corrosion=0.0)
    found = profile.properties() if profile else section.properties(values)
    sizes = [found.area, np.sqrt(found.inertia), found.flange_modulus, found.plate_modulus]
    if profile is None:
        return _logarithms([*sizes, found.shear_area])
    sizes += [profile.web_height, profile.net_web]
    sizes += [profile.flange_width, profile.net_flange]
    shapes = [] if isinstance(profile.shape, str) else [profile.shape == shape for shape in OUTSTANDS]
    return np.column_stack([_logarithms(sizes), *shapes])


def _of_plate(corrosion: float, values: Floats) -> Floats:
    net = values[:, 0] - corrosion
    return _logarithms([values[:, 0], net, net * net])


def _of_pillar(group: PillarGroup, values: Floats) -> Floats:
    area = values[:, 0]
    return _logarithms([area, area, area * group.strength(area)])


def _logarithms(sizes: list[Floats]) -> Floats:
    """Zero for what a section lacks."""
    return np.nan_to_num(np.log(np.column_stack(sizes)), posinf=0, neginf=0)


def _values_near(space: DesignSpace, column: int, value: float, radius: float, count: int) -> Floats:
    """The nearest entries; and where they are too fine to reach as far as the radius, others that do."""
    entries, most = space.entries.get(column), min(count, CONTINUOUS_VALUES)
    spread = (value or space.span[column]) * (np.exp(np.linspace(-radius, radius, most)) - 1) + value
    if entries is None:
        values = np.clip(spread, space.lower[column], space.upper[column])
    else:
        first = int(np.clip(entries.searchsorted(value) - count // 2, 0, max(len(entries) - count, 0)))
        values = entries.take(np.arange(first, first + count), mode="clip")
        if np.ptp(values) < min(radius * value, space.span[column]):
            values = np.append(
                values[count // 2 - 1 : count // 2 + 2],
                entries.take(entries.searchsorted(spread), mode="clip"),
            )
    return np.append(value, np.setdiff1d(values, value))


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
    # However coarse the steps are, a few options are kept.
    fewest = TUNING.fewest_options if len(values) > 2 * TUNING.fewest_options else 3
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
