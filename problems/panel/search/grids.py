"""The options of each sizing that one round tries: all that the case allows, or a sample of them."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from designopt.model.arrays import Floats, Ints
from designopt.model.space import DesignSpace
from designopt.plugin import Variable

from ..model.sizing import PanelSizing, SizedPart
from ..model.structure import PanelModel

Grid = dict[SizedPart, Floats]  # each of shape (options, the sizing's variables)

MOST_OPTIONS = 1_000_000  # of a stiffener, and of a spacing with a thickness
FINEST = 10_000
# Plating is most of the mass, and one table of profiles stands for several sizes: both get more points.
THICKNESS_POINTS, PROFILE_POINTS = 3, 12


def design_count(sizings: Iterable[SizedPart]) -> float:
    return math.prod(_entries(variable) for sizing in sizings for variable in sizing.variables)


def fits(sizings: PanelSizing, most: float) -> bool:
    """Whether a table can hold all of a panel's designs."""
    parts = design_count(sizings[:2]), design_count(sizings[2:])
    return max(parts) <= MOST_OPTIONS and math.prod(parts) <= most


def whole_grid(model: PanelModel) -> Grid:
    sizings = dict.fromkeys(sizing for own in model.sizings for sizing in own)
    return {sizing: every_combination(sizing.variables) for sizing in sizings}


def every_combination(variables: Sequence[Variable]) -> Floats:
    return _product([np.array(variable.values) for variable in variables])


def sampled_grid(model: PanelModel, most: float, centre: Floats, radius: float) -> Grid:
    """About `most` designs for each panel, within `radius` of each range from `centre`, and with it."""
    points: dict[SizedPart, list[int]] = {}
    for own in model.sizings:
        levels = range(2, FINEST)
        affordable = bisect_right(levels, most, key=partial(_sample_size, own))
        for sizing, counts in zip(own, _points(own, levels[max(affordable - 1, 0)]), strict=True):
            points[sizing] = min(counts, points.get(sizing, counts))
    return {
        sizing: _product(
            [
                _sample(variable, count, value, radius)
                for variable, count, value in zip(
                    sizing.variables, counts, centre[sizing.columns], strict=True
                )
            ]
        )
        for sizing, counts in points.items()
    }


def options_of(sizings: PanelSizing, grid: Grid, choices: Ints) -> dict[SizedPart, Ints]:
    """A choice counts through the product of a panel's three sizings."""
    options = np.unravel_index(choices, [len(grid[sizing]) for sizing in sizings])
    return dict(zip(sizings, options, strict=True))


def with_options(design: Floats, sizings: PanelSizing, grid: Grid, choice: Ints) -> None:
    """Set a panel's variables in `design`."""
    for sizing, option in options_of(sizings, grid, choice).items():
        design[sizing.columns] = grid[sizing][option]


def _entries(variable: Variable) -> float:
    return len(variable.values) or math.inf


def _points(own: PanelSizing, level: int) -> list[list[int]]:
    shares = (1, THICKNESS_POINTS, PROFILE_POINTS if own.stiffener.listed else 1)
    return [
        [int(min(_entries(variable), share * level)) for variable in sizing.variables]
        for sizing, share in zip(own, shares, strict=True)
    ]


def _sample_size(own: PanelSizing, level: int) -> int:
    return math.prod(map(math.prod, _points(own, level)))


def _sample(variable: Variable, count: int, centre: float, radius: float) -> Floats:
    if count >= _entries(variable):
        return np.array(variable.values)
    space, reach = DesignSpace([variable]), max(radius, (count - 1) / 2 / _entries(variable))
    middle = np.clip(space.encode(np.array([centre])).item(), min(reach, 0.5), max(1 - reach, 0.5))
    values = space.decode(np.linspace(max(middle - reach, 0), min(middle + reach, 1), count)[:, None])[:, 0]
    values[np.abs(values - centre).argmin()] = centre
    return np.unique(values)


def _product(values: Sequence[Floats]) -> Floats:
    if not values:
        return np.empty((1, 0))
    return np.stack(np.meshgrid(*values, indexing="ij"), axis=-1).reshape(-1, len(values))
