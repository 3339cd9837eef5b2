"""Marks as matplotlib artists: one collection for each, however many members or parts it has.

Contours, regions, cells and box plots are worked out by matplotlib's axes themselves.
"""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.colors import ListedColormap, to_rgb
from matplotlib.lines import Line2D
from matplotlib.path import Path
from numpy.typing import ArrayLike

from ...model.arrays import Flags, Floats
from ...model.checks import UTILISATION_TOLERANCE
from ...model.presentation import Arrows, Boxes, Curve, Field, Labels, Mark, Points, Segments, Shapes, Tone
from .. import digits
from .viewport import Viewport, cell_edges, pairs

_MARKERS = {
    "dot": "o",
    "ring": "o",
    "triangle": "^",
    "square": "s",
    "diamond": "D",
    "cross": "X",
    "star": "*",
}
_HEAD_LENGTH, _ROOM_FOR_TWO_CROSSES = 6.5, 36.0

_CONTOUR_SHARES = (0.01, 0.06, 0.16, 0.3, 0.48, 0.68, 0.88)  # of the area that lies below each

# The colours of every figure. Each meaning also has a shape or a lightness, for print in grey.
INK, RULE, GRID = "#1c2430", "#7d8794", "#e3e6ea"
REGION, REGION_EDGE = "#dcefe6", "#1b6b45"
_ROLES = {
    "ink": INK,
    "faint": "#aab2bc",
    "load": "#a35a00",
    "support": "#44505f",
    "accent": "#14568c",
    "fail": "#e0400f",
}
# Okabe and Ito's colours, which the colour-blind can tell apart.
_SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("-", "--", "-.", ":")
# Sand through teal to navy. Lightness falls all the way, and the palest still shows on white.
_SCALE = np.array([(226, 208, 120), (134, 184, 128), (52, 146, 146), (38, 94, 140), (24, 32, 88)]) / 255


def artists(mark: Mark, viewport: Viewport) -> list[Artist]:
    """Those of a mark that needs no axes of its own, in the coordinates of its data."""
    match mark:
        case Segments():
            return _segments(mark, viewport)
        case Shapes():
            return [_shapes(mark)] if mark.utilisations is None else _utilised_shapes(mark)
        case Points():
            return [_points(mark)]
        case Arrows():
            return _arrows(mark, viewport)
        case Curve():
            return _curve(mark)
    return []


def failing(mark: Segments | Shapes) -> Flags:
    used = np.asarray(0.0 if mark.utilisations is None else mark.utilisations, float)
    count = len(mark.polygons) if isinstance(mark, Shapes) else len(pairs(mark.ends)) // 2
    return np.broadcast_to(~(used <= 1 + UTILISATION_TOLERANCE), count)


def _segments(mark: Segments, viewport: Viewport) -> list[Artist]:
    ends = pairs(mark.ends).reshape(-1, 2, 2)
    over = failing(mark)
    colours = np.tile(to_rgb(colour(mark.tone)), (len(ends), 1))
    if mark.utilisations is not None:
        colours[:] = scale_colours(np.nan_to_num(np.asarray(mark.utilisations, float)))
        colours[over] = to_rgb(colour("fail"))
    lines = LineCollection(
        list(ends),
        colors=colours,
        linewidths=np.ravel(mark.widths).tolist() or 1.0,
        linestyles="--" if mark.dashed else "-",
        capstyle="butt" if mark.dashed else "round",
    )
    return [lines, _crosses(ends[over], viewport)] if over.any() else [lines]


def _crosses(ends: Floats, viewport: Viewport) -> Artist:
    """Failure shows by shape too. A long line has two crosses, which leaves its middle for a label."""
    lengths = np.hypot(*(viewport.to_points(ends[:, 1]) - viewport.to_points(ends[:, 0])).T)
    share = np.where(lengths > _ROOM_FOR_TWO_CROSSES, 0.18, 0.5)[:, None]
    at = np.concatenate([ends[:, 0] + along * (ends[:, 1] - ends[:, 0]) for along in (share, 1 - share)])
    size = 7.0 if np.median(lengths) > 12 else 4.5
    return Line2D(*at.T, linestyle="", marker="X", markersize=size, color=INK, mec="white", mew=0.5)


def _utilised_shapes(mark: Shapes) -> list[Artist]:
    """White edges part neighbours of one colour. Those over their limit are hatched too."""
    over, shapes = failing(mark), _shapes(mark)
    used = np.broadcast_to(np.nan_to_num(np.asarray(mark.utilisations, float)), len(over))
    shapes.set(facecolor=scale_colours(used), edgecolor="white")
    failed = [polygon for polygon, fails in zip(mark.polygons, over, strict=True) if fails]
    return [shapes, _shapes(Shapes(failed, "fail"))] if failed else [shapes]


def _shapes(mark: Shapes) -> PathCollection:
    paths = [
        Path.make_compound_path(*(_ring(ring, is_hole=index > 0) for index, ring in enumerate(rings)))
        for rings in mark.polygons
    ]
    edge = colour("support" if mark.tone == "faint" else mark.tone)
    tint = 1 - 0.28 * (1 - np.array(to_rgb(colour(mark.tone))))
    return PathCollection(
        paths,
        facecolors=[tuple(tint)] if mark.filled else "none",
        edgecolors=edge,
        linewidths=0.7 if len(paths) < 200 else 0.3,
        hatch="xxxx" if mark.tone == "fail" and mark.filled else None,
    )


def _ring(points: ArrayLike, *, is_hole: bool) -> Path:
    """A hole stays empty only if it winds against its outline."""
    ring = pairs(points)
    x, y = (ring - ring[0]).T
    clockwise = x @ np.roll(y, -1) < y @ np.roll(x, -1)
    ring = ring if clockwise == is_hole else ring[::-1]
    return Path(np.concatenate([ring, ring[:1]]), closed=True)


def _points(mark: Points) -> Artist:
    return Line2D(
        *pairs(mark.at).T,
        linestyle="",
        marker=_MARKERS[mark.symbol],
        markersize=mark.size * (1.5 if mark.symbol == "star" else 1),
        markerfacecolor="white" if mark.symbol == "ring" else colour(mark.tone),
        markeredgecolor=colour(mark.tone) if mark.symbol == "ring" else "white",
        markeredgewidth=0.8 if mark.symbol == "ring" else 0.4 * (mark.size > 3),
    )


def _arrows(mark: Arrows, viewport: Viewport) -> list[Artist]:
    tails, heads = viewport.to_points(mark.tails), viewport.to_points(mark.heads)
    lengths = np.hypot(*(heads - tails).T)[:, None]
    tails, heads, lengths = (values[lengths[:, 0] > 0] for values in (tails, heads, lengths))
    back = (tails - heads) / lengths * np.minimum(_HEAD_LENGTH, 0.6 * lengths)
    side = 0.36 * back[:, ::-1] * (1, -1)
    tips = viewport.to_data(np.stack([heads, heads + back + side, heads + back - side], axis=1))
    shafts = viewport.to_data(np.stack([tails, heads + 0.8 * back], axis=1))
    return [
        LineCollection(list(shafts.reshape(-1, 2, 2)), colors=colour(mark.tone), linewidths=1.1),
        PolyCollection(list(tips.reshape(-1, 3, 2)), facecolors=colour(mark.tone), linewidths=0),
    ]


def stepped(x: ArrayLike, y: ArrayLike, steps: bool) -> Floats:
    """The corners of a curve; with `steps`, each value holds until the next."""
    corners = np.column_stack([x, y]).astype(float)
    if steps:
        return np.column_stack([np.repeat(corners[:, 0], 2)[1:], np.repeat(corners[:, 1], 2)[:-1]])
    return corners


def _curve(mark: Curve) -> list[Artist]:
    line = Line2D(*stepped(mark.x, mark.y, mark.steps).T, color=colour(mark.tone))
    line.set(
        linestyle=dashes(mark.tone, mark.dashed), linewidth=0.8 if mark.tone in ("ink", "faint") else 1.3
    )
    if mark.band is None:
        return [line]
    lower, upper = (stepped(mark.x, edge, mark.steps) for edge in mark.band)
    known = np.isfinite(lower + upper).all(axis=1)
    outline = np.concatenate([lower[known], upper[known][::-1]])
    return [PolyCollection([outline], facecolors=colour(mark.tone), alpha=0.17, linewidths=0), line]


def value_range(mark: Field) -> tuple[float, float]:
    known = _known(mark)
    return (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)


def draw_field(axes: Axes, mark: Field) -> list[Labels]:
    """Give the labels of its contours, to be placed with all the others."""
    values = np.ma.masked_invalid(np.asarray(mark.values, float))
    low, high = value_range(mark)
    if mark.style == "cells":
        colours = ListedColormap(scale_colours(np.linspace(0, 1, 64)))
        edges = cell_edges(mark.x), cell_edges(mark.y)
        axes.pcolormesh(*edges, values, cmap=colours, vmin=low, vmax=high, zorder=0.6)
    elif min(values.shape) < 2 or not values.count():
        return []
    elif mark.style == "contours":
        return _contours(axes, mark, values)
    elif low <= 0:
        axes.contourf(mark.x, mark.y, values, levels=[2 * low - 1, 0], colors=[REGION], zorder=0.6)
        if low < 0 < high:
            axes.contour(mark.x, mark.y, values, levels=[0], colors=REGION_EDGE, linewidths=0.9, zorder=0.8)
    return []


def draw_boxes(axes: Axes, mark: Boxes) -> None:
    samples = [np.ravel(np.asarray(sample, float)) for sample in mark.samples]
    thin = {"color": INK, "linewidth": 0.7}
    axes.boxplot(
        [sample[np.isfinite(sample)] for sample in samples],
        widths=0.5,
        manage_ticks=False,
        patch_artist=True,
        boxprops={"facecolor": "#d3e1ed", "edgecolor": INK, "linewidth": 0.7},
        medianprops={"color": colour("accent"), "linewidth": 1.8},
        whiskerprops=thin,
        capprops=thin,
        flierprops={"markersize": 3, "markeredgewidth": 0.6},
    )


def _contours(axes: Axes, mark: Field, values: Floats) -> list[Labels]:
    low, high = value_range(mark)
    levels = np.quantile(_known(mark), _CONTOUR_SHARES)
    places = int(np.clip(2 + np.log10(max(abs(low), abs(high)) / (np.ptp(levels) or np.inf) + 1), 2, 12))
    round_levels = sorted({float(f"{level:.{places}g}") for level in levels})
    if not (inside := [level for level in round_levels if low < level < high]):
        return []
    lines = axes.contour(
        mark.x, mark.y, values, inside, colors=RULE, linewidths=0.45, linestyles="-", zorder=0.7
    )
    longest = [max(pieces, key=len, default=np.empty((0, 2))) for pieces in lines.allsegs]
    named = [(line[len(line) // 2], level) for line, level in zip(longest, inside, strict=True) if len(line)]
    return [Labels([at for at, _ in named], [digits.exact(level) for _, level in named], "support", True)]


def _known(mark: Field) -> Floats:
    values = np.asarray(mark.values, float)
    known: Floats = values[np.isfinite(values)]
    return known


def colour(tone: Tone) -> str:
    return _ROLES[tone] if isinstance(tone, str) else _SERIES[tone % len(_SERIES)]


def dashes(tone: Tone, dashed: bool) -> str:
    if dashed:
        return "--"
    return "-" if isinstance(tone, str) else _DASHES[tone % len(_DASHES)]


def scale_colours(shares: ArrayLike) -> Floats:
    """Red, green and blue for each share of the scale, from 0 to 1."""
    stops = np.linspace(0, 1, len(_SCALE))
    return np.stack([np.interp(np.asarray(shares, float), stops, channel) for channel in _SCALE.T], axis=-1)
