"""Where a panel stands on its figure, the range that it shows, and its ticks. Lengths are in points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from ...model.arrays import Floats
from ...model.presentation import Arrows, Boxes, Curve, Field, Mark, Panel, Segments, Shapes
from .. import digits
from ..fonts import shortened_to_width, text_width
from ..text import printable

TEXT_SIZE, TITLE_HEIGHT = 7.0, 15.0
_MARGIN = 17.0  # round a drawing, for its symbols and labels
_WIDEST_NAME = 125.0
_SLANT = 0.7  # the sine of the angle at which crowded names stand


@dataclass(frozen=True)
class Scale:
    """One direction of a frame. `low` and `high` are logarithms where it is `log`."""

    low: float
    high: float
    log: bool = False
    ticks: Sequence[tuple[float, str]] = ()

    @property
    def limits(self) -> tuple[float, float]:
        return (10.0**self.low, 10.0**self.high) if self.log else (self.low, self.high)

    def share(self, values: Floats) -> Floats:
        return (_straightened(values, self.log) - self.low) / (self.high - self.low)

    def value(self, shares: Floats) -> Floats:
        values = self.low + shares * (self.high - self.low)
        return 10**values if self.log else values


@dataclass(frozen=True)
class Viewport:
    """The plotted area, whose lower left corner is `left` and `bottom` from that of its cell."""

    left: float
    bottom: float
    width: float
    height: float
    x: Scale
    y: Scale
    slanted: bool = False

    def to_points(self, data: ArrayLike) -> Floats:
        x, y = pairs(data).T
        return np.column_stack([self.x.share(x) * self.width, self.y.share(y) * self.height])

    def to_data(self, points: ArrayLike) -> Floats:
        x, y = pairs(points).T
        return np.column_stack([self.x.value(x / self.width), self.y.value(y / self.height)])


def pairs(data: ArrayLike) -> Floats:
    return np.asarray(data, float).reshape(-1, 2)


def has_axes(panel: Panel) -> bool:
    return not panel.drawing or bool(panel.x_label or panel.y_label)


def natural_height(panel: Panel, width: float) -> float:
    title = TITLE_HEIGHT * bool(panel.title)
    if not panel.drawing:
        square = any(isinstance(mark, Field) for mark in panel.marks)
        names = _depth_of_slanted(_box_names(panel), width - 60)
        return title + names + (0.72 * width if square else 85 + 0.18 * width)
    across, up = _spans(panel)
    room = width - 2 * _MARGIN - 30 * has_axes(panel)
    return title + 2 * _MARGIN + 28 * has_axes(panel) + room * min(up / across, 2.0)


def viewport_of(panel: Panel, width: float, height: float) -> Viewport:
    """The frame of a panel in a cell of this size."""
    height -= TITLE_HEIGHT * bool(panel.title)
    if not has_axes(panel):
        return _to_scale(panel, 0, 0, width, height, fill=True)
    if panel.drawing:
        return _to_scale(panel, 46, 28, width - 50, height - 32, fill=False)
    return _chart(panel, width, height)


def _to_scale(
    panel: Panel, left: float, bottom: float, width: float, height: float, *, fill: bool
) -> Viewport:
    spans, room = np.array(_spans(panel)), np.maximum([width, height], 8.0)
    margin = min(_MARGIN if fill else 9.0, room.min() / 4)
    per_point = (spans / (room - 2 * margin)).max()
    size = room if fill else spans / per_point + 2 * margin
    scales = []
    for (low, high), length in zip(_ranges(panel), size.tolist(), strict=True):
        middle, half = (low + high) / 2, per_point * length / 2
        ticks = () if fill else _ticks(middle - half, middle + half, False, length)
        scales.append(Scale(middle - half, middle + half, False, ticks))
    return Viewport(left + (room[0] - size[0]) / 2, bottom + (room[1] - size[1]) / 2, *size, *scales)


def _chart(panel: Panel, width: float, height: float) -> Viewport:
    tight = any(isinstance(mark, Field) for mark in panel.marks)
    x_range, y_range = _ranges(panel)
    y = _chart_scale(*y_range, panel.log_y, 0 if tight else 0.07, 2 * height)
    left = 20 + max((text_width(text, TEXT_SIZE) for _, text in y.ticks), default=0)
    across = max(width - left - 14, 8.0)
    x = _chart_scale(*x_range, panel.log_x, 0 if tight else 0.025, across)
    bottom, slanted = 16.0 + 12 * bool(panel.x_label), False
    if names := _box_names(panel):
        depth = _depth_of_slanted(names, across)
        bottom, slanted = bottom + depth, depth > 0
        x = Scale(0.5, len(names) + 0.5, False, list(enumerate(names, 1)))
    for mark in panel.marks:
        if isinstance(mark, Field) and mark.style == "cells":
            x, y = _ticked_at(x, mark.x, across / 26), _ticked_at(y, mark.y, height / 16)
    return Viewport(left, bottom, across, max(height - bottom - 5, 8.0), x, y, slanted)


def _box_names(panel: Panel) -> list[str]:
    boxes = (mark for mark in panel.marks if isinstance(mark, Boxes))
    return [
        shortened_to_width(printable(name), TEXT_SIZE, _WIDEST_NAME) for mark in boxes for name in mark.names
    ]


def _depth_of_slanted(names: Sequence[str], across: float) -> float:
    """The height that names take at a slant, or zero where they fit side by side."""
    widest = max((text_width(name, TEXT_SIZE) for name in names), default=0.0)
    return _SLANT * widest if (widest + 4) * len(names) > across else 0.0


def _ticked_at(scale: Scale, centres: ArrayLike, most: float) -> Scale:
    """A tick for each cell, where there is room for that."""
    values = np.ravel(centres).tolist()
    if len(values) > most:
        return scale
    return replace(scale, ticks=[(value, digits.number(value, 3)) for value in values])


def _chart_scale(low: float, high: float, log: bool, margin: float, length: float) -> Scale:
    flat = high - low <= 1e-12 * abs(high)
    spare = (0.5 if log else 0.05 * abs(high) or 1.0) if flat else margin * (high - low)
    low, high = (max(low - spare, -307), min(high + spare, 307)) if log else (low - spare, high + spare)
    return Scale(low, high, log, _ticks(low, high, log, length))


def _ticks(low: float, high: float, log: bool, length: float) -> list[tuple[float, str]]:
    count = int(np.clip(length / 55, 2, 8))
    least, most = Scale(low, high, log).limits
    if log and high - low > 1:
        stride = math.ceil((high - low) / (count + 1))
        powers = [power for power in range(math.floor(low), math.ceil(high) + 1) if power % stride == 0]
        factors = (1, 3) if 2 * (high - low) <= count + 1 else (1,)
        values = [factor * 10.0**power for power in powers for factor in factors]
    else:
        # Counts, such as evaluations, have no halves; other values lose nothing by whole ticks.
        even = MaxNLocator(count, steps=[1, 2, 5, 10], integer=high - low >= 2).tick_values(least, most)
        values = [0.0 if abs(value) < 1e-9 * abs(even[1] - even[0]) else value for value in even]
    return [(value, digits.number(value, 12)) for value in values if least <= value <= most]


def _spans(panel: Panel) -> tuple[float, float]:
    """The size of a drawing, with some depth for one that is a line or a point."""
    across, up = (high - low for low, high in _ranges(panel))
    least = 0.01 * max(across, up) or 1.0
    return max(across, least), max(up, least)


def _ranges(panel: Panel) -> list[tuple[float, float]]:
    extent = np.concatenate([np.empty((0, 2)), *map(_extent, panel.marks)])
    ranges = []
    for values, log in zip(extent.T, (panel.log_x, panel.log_y), strict=True):
        values = _straightened(values, log and not panel.drawing)
        finite = values[np.abs(values) < 1e300]
        ranges.append((float(finite.min()), float(finite.max())) if len(finite) else (0.0, 1.0))
    return ranges


def _straightened(values: Floats, log: bool) -> Floats:
    return np.log10(np.where(values > 0, values, np.nan)) if log else values


def _extent(mark: Mark) -> Floats:
    """Points that the panel must show."""
    match mark:
        case Segments():
            return pairs(mark.ends)
        case Shapes():
            return np.concatenate(
                [np.empty((0, 2)), *(pairs(rings[0]) for rings in mark.polygons if len(rings))]
            )
        case Arrows():
            return np.concatenate([pairs(mark.tails), pairs(mark.heads)])
        case Curve():
            return np.concatenate(
                [np.column_stack([mark.x, y]) for y in (mark.y, *(mark.band or ()))], dtype=float
            )
        case Field():
            ends = cell_edges if mark.style == "cells" else np.asarray
            return np.column_stack([ends(mark.x)[[0, -1]], ends(mark.y)[[0, -1]]]).astype(float)
        case Boxes():
            values = np.concatenate([[], *map(np.ravel, mark.samples)])
            return np.column_stack([np.ones(len(values)), values])
    return pairs(mark.at)


def cell_edges(centres: ArrayLike) -> Floats:
    values = np.asarray(centres, float)
    if len(values) == 1:
        return np.linspace(values[0] - 0.5, values[0] + 0.5, 2, dtype=np.float64)
    padded = np.concatenate([[2 * values[0] - values[1]], values, [2 * values[-1] - values[-2]]])
    edges: Floats = (padded[1:] + padded[:-1]) / 2
    return edges
