"""A figure's plain data drawn with matplotlib. Layout is worked out here in points, and drawn once."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
import matplotlib.figure
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D

from ...model.presentation import Boxes, Field, Figure, Mark, Panel, Segments
from ..fonts import FAMILY, shortened_to_width
from ..text import counted, printable
from . import labels
from .key import LINE_HEIGHT, key_artists, key_lines
from .marks import GRID, INK, RULE, artists, colour, draw_boxes, draw_field
from .viewport import TEXT_SIZE, TITLE_HEIGHT, Viewport, has_axes, natural_height, pairs, viewport_of

WIDTH = 490.0  # points
_TALLEST, _USUAL_ROW, _LOWEST_ROW, _GAP = 620.0, 270.0, 70.0, 8.0
_HEIGHT_PER_LABEL, _HEIGHT_PER_LINE = 2.2, 0.15
_STYLE = {
    "font.family": [FAMILY, "sans-serif"],
    "font.sans-serif": [FAMILY],
    "font.size": TEXT_SIZE,
    "text.color": INK,
    "text.parse_math": False,
    "svg.fonttype": "none",  # text stays text, which is quicker, smaller and can be searched
    "svg.hashsalt": "designopt",
    "axes.edgecolor": RULE,
    "axes.linewidth": 0.6,
    "axes.labelcolor": INK,
    "axes.axisbelow": True,
    "grid.color": GRID,
    "grid.linewidth": 0.5,
    "hatch.linewidth": 0.4,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
}


class _Sheet(matplotlib.figure.Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain matplotlib figure only once pyplot has been imported."""
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def draw(figure: Figure) -> matplotlib.figure.Figure:
    """A new matplotlib figure, which pyplot knows nothing of."""
    with _style():
        return _drawn(figure, None)


def svg(figure: Figure, room: float | None = None) -> str:
    """`room` is a height in points that the figure may fill, and not exceed."""
    text = io.StringIO()
    with _style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        _drawn(figure, room).savefig(text, format="svg", metadata=dict.fromkeys(["Date", "Creator"]))
    return text.getvalue()


@contextmanager
def _style() -> Iterator[None]:
    """The user's own matplotlib settings neither reach a report nor are changed by one."""
    defaults, current = matplotlib.rcParamsDefault, matplotlib.rcParams
    # Reading "backend" would import pyplot.
    changed: Any = {
        name: defaults[name] for name in defaults if name != "backend" and defaults[name] != current[name]
    }
    with matplotlib.rc_context(changed | _STYLE):
        yield


def _drawn(figure: Figure, room: float | None) -> matplotlib.figure.Figure:
    columns = max(1, min(figure.columns, len(figure.panels)))
    rows = [figure.panels[start : start + columns] for start in range(0, len(figure.panels), columns)]
    width = (WIDTH - _GAP * (columns - 1)) / columns
    key = key_lines(figure.panels, WIDTH)
    heights = _row_heights(rows, width, (room or _TALLEST) - LINE_HEIGHT * len(key), room or _USUAL_ROW)
    top = sum(heights) + LINE_HEIGHT * len(key) + 2
    sheet = _Sheet(figsize=(WIDTH / 72, top / 72), dpi=130)
    in_points = Affine2D().scale(1 / WIDTH, 1 / top) + sheet.transFigure
    for row, height in zip(rows, heights, strict=True):
        top -= height
        for index, panel in enumerate(row):
            _draw_panel(sheet, panel, (index * (width + _GAP), top, width, height))
    for artist in key_artists(key, WIDTH):
        artist.set_transform(in_points)
        sheet.add_artist(artist)
    return sheet


def _row_heights(rows: Sequence[Sequence[Panel]], width: float, room: float, usual: float) -> list[float]:
    heights = [max(_wanted_height(panel, width, usual) for panel in row) for row in rows]
    shrink = min(1.0, room / (sum(heights) or 1))
    return [max(height * shrink, min(height, _LOWEST_ROW)) for height in heights]


def _wanted_height(panel: Panel, width: float, usual: float) -> float:
    """A tall drawing gets more of the page the more labels and lines it has."""
    lines = sum(len(pairs(mark.ends)) // 2 for mark in panel.marks if isinstance(mark, Segments))
    crowding = _HEIGHT_PER_LABEL * labels.label_count(panel.marks) + _HEIGHT_PER_LINE * lines
    return min(natural_height(panel, width), usual + crowding)


def _draw_panel(
    sheet: matplotlib.figure.Figure, panel: Panel, cell: tuple[float, float, float, float]
) -> None:
    left, bottom, width, height = cell
    viewport = viewport_of(panel, width, height)
    size = sheet.get_size_inches() * 72
    box = (
        np.array([(left + viewport.left, bottom + viewport.bottom), (viewport.width, viewport.height)]) / size
    )
    axes = sheet.add_axes(tuple(box.ravel()))
    _set_axes(axes, panel, viewport)
    marks = [*panel.marks, *_draw_marks(axes, panel, viewport)]
    placed = labels.place_labels(marks, viewport)
    _draw_labels(axes, placed, viewport)
    if panel.title:
        x, y = (left + width / 2, bottom + height - TITLE_HEIGHT + 4) / size
        title = shortened_to_width(printable(panel.title), 7.5, width, bold=True)
        sheet.text(x, y, title, size=7.5, weight="bold", ha="center")
    if (left_out := labels.label_count(panel.marks) - len(placed)) > 0 and not has_axes(panel):
        x, y = (left + width, bottom + 1.5) / size
        sheet.text(x, y, f"no room for {counted(left_out, 'label')}", size=5, color=RULE, ha="right")


def _set_axes(axes: Axes, panel: Panel, viewport: Viewport) -> None:
    if viewport.x.log:
        axes.set_xscale("log")
    if viewport.y.log:
        axes.set_yscale("log")
    if has_axes(panel):
        _set_ticks(axes, panel, viewport)
    else:
        axes.set_axis_off()
    axes.set_xlim(viewport.x.limits)
    axes.set_ylim(viewport.y.limits)
    if panel.drawing:
        axes.set_aspect("equal")
    axes.set_title("", y=1)  # a fixed place spares matplotlib from measuring every tick to find one


def _set_ticks(axes: Axes, panel: Panel, viewport: Viewport) -> None:
    axes.minorticks_off()
    axes.grid(not panel.drawing)
    for axis, scale in ((axes.xaxis, viewport.x), (axes.yaxis, viewport.y)):
        axis.set_ticks([value for value, _ in scale.ticks], [text for _, text in scale.ticks])
    if viewport.slanted:
        for label in axes.get_xticklabels():
            label.set(rotation=42, ha="right", rotation_mode="anchor")
    axes.set_xlabel(shortened_to_width(printable(panel.x_label), TEXT_SIZE, max(viewport.width, 90)))
    axes.set_ylabel(shortened_to_width(printable(panel.y_label), TEXT_SIZE, max(viewport.height + 20, 90)))


def _draw_marks(axes: Axes, panel: Panel, viewport: Viewport) -> list[Mark]:
    """Later marks lie over earlier ones. Give the labels that drawing them called for."""
    further: list[Mark] = []
    for order, mark in enumerate(panel.marks):
        if isinstance(mark, Field):
            further += draw_field(axes, mark)
        elif isinstance(mark, Boxes):
            draw_boxes(axes, mark)
        for artist in artists(mark, viewport):
            artist.set_zorder(3 + order / len(panel.marks))
            if isinstance(artist, Collection):
                axes.add_collection(artist, autolim=False)
            elif isinstance(artist, Line2D):
                axes.add_line(artist)
                artist.set_clip_on(artist.get_linestyle() != "None")  # a symbol on the edge stays whole
    return further


def _draw_labels(axes: Axes, placed: Sequence[labels.PlacedLabel], viewport: Viewport) -> None:
    backings = []
    for label in placed:
        left, bottom, right, top = label.box
        ((x, y),) = viewport.to_data([(left + right) / 2, (bottom + top) / 2 - 0.33 * label.size])
        tone = "support" if label.tone == "faint" else label.tone  # too pale for small type
        axes.text(x, y, label.text, size=label.size, color=colour(tone), ha="center", zorder=6)
        if label.on_ink:
            backings.append(viewport.to_data([(left, bottom), (right, bottom), (right, top), (left, top)]))
    if backings:
        backing = PolyCollection(backings, facecolors="white", linewidths=0, zorder=5)
        axes.add_collection(backing, autolim=False)
