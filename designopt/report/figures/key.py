"""The key under a figure: a sample of each named mark, and the colour scales."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import PolyCollection
from matplotlib.text import Text

from ...model.presentation import Arrows, Boxes, Curve, Field, Labels, Mark, Panel, Points, Segments, Shapes
from .. import digits
from ..fonts import shortened_to_width, text_width
from ..text import printable
from .marks import REGION, REGION_EDGE, artists, failing, scale_colours, value_range
from .viewport import TEXT_SIZE, Scale, Viewport

LINE_HEIGHT = 13.0
_SAMPLE, _BAR, _GAP, _STEPS = 18.0, 80.0, 14.0, 20
_IN_POINTS = Viewport(0, 0, 1, 1, Scale(0, 1), Scale(0, 1))


@dataclass(frozen=True)
class KeyEntry:
    """A `mark` with its name, or a colour scale between two `ends`."""

    name: str
    mark: Mark | None = None
    ends: tuple[str, str] = ("", "")

    @property
    def width(self) -> float:
        sample = _SAMPLE + 4 if self.mark else _BAR + 12 + text_width("".join(self.ends), TEXT_SIZE)
        return sample + text_width(self.name, TEXT_SIZE)


def key_lines(panels: Sequence[Panel], width: float) -> list[list[KeyEntry]]:
    """The distinct entries of all panels, in lines of this width."""
    entries = {(entry.name, entry.ends): entry for panel in panels for entry in _entries(panel)}
    lines: list[list[KeyEntry]] = []
    for entry in entries.values():
        entry = replace(entry, name=shortened_to_width(printable(entry.name), TEXT_SIZE, 0.6 * width))
        if not lines or _length([*lines[-1], entry]) > width:
            lines.append([])
        lines[-1].append(entry)
    return lines


def key_artists(lines: Sequence[Sequence[KeyEntry]], width: float) -> Iterator[Artist]:
    """In points from the figure's lower left corner."""
    for index, line in enumerate(reversed(lines)):
        x, y = (width - _length(line)) / 2, (index + 0.5) * LINE_HEIGHT
        for entry in line:
            if entry.mark:
                yield from _sample(entry.mark, x, y)
                yield _text(entry.name, x + _SAMPLE + 4, y)
            else:
                yield from _bar(entry, x, y)
            x += entry.width + _GAP


def _length(line: Sequence[KeyEntry]) -> float:
    return sum(entry.width + _GAP for entry in line) - _GAP


def _entries(panel: Panel) -> Iterator[KeyEntry]:
    for mark in panel.marks:
        if isinstance(mark, Segments | Shapes) and mark.utilisations is not None:
            yield KeyEntry("Utilisation", ends=("0", "1"))
            if failing(mark).any():
                yield KeyEntry("over the limit", replace(mark, utilisations=2.0))
            if isinstance(mark, Segments) and mark.legend and mark.legend.casefold() != "utilisation":
                yield KeyEntry(mark.legend, replace(mark, utilisations=1.0))
        elif isinstance(mark, Field) and mark.style == "cells":
            low, high = (digits.number(value, 3) for value in value_range(mark))
            yield KeyEntry(mark.legend or panel.title, ends=(low, high))
        elif not isinstance(mark, Labels | Boxes) and mark.legend:
            yield KeyEntry(mark.legend, mark)


def _sample(mark: Mark, x: float, y: float) -> list[Artist]:
    start, end = (x, y), (x + _SAMPLE, y)
    box = _box(x + 2, x + _SAMPLE - 2, y)
    match mark:
        case Segments():
            mark = replace(mark, ends=[start, end], widths=min(float(np.max(mark.widths, initial=0.5)), 2.0))
        case Shapes():
            mark = replace(mark, polygons=[[box]])
        case Points():
            mark = replace(mark, at=[(x + _SAMPLE - 5, y)], size=min(mark.size, 8))
        case Arrows():
            mark = replace(mark, tails=[start], heads=[end])
        case Curve():
            mark = replace(mark, x=[x, x + _SAMPLE], y=[y, y], band=None)
        case Field(style="region"):
            return [PolyCollection([box], facecolors=REGION, edgecolors=REGION_EDGE, linewidths=0.9)]
        case _:
            mark = Segments([start, end], 0.45, tone="support")
    return artists(mark, _IN_POINTS)


def _bar(entry: KeyEntry, x: float, y: float) -> list[Artist]:
    low, high = entry.ends
    start = x + text_width(entry.name + low, TEXT_SIZE) + 9
    steps = [_box(start + _BAR * step / _STEPS, start + _BAR, y) for step in range(_STEPS)]
    return [
        _text(entry.name, x, y),
        _text(low, start - 3 - text_width(low, TEXT_SIZE), y),
        PolyCollection(steps, facecolors=scale_colours(np.linspace(0, 1, _STEPS)), linewidths=0),
        _text(high, start + _BAR + 3, y),
    ]


def _box(left: float, right: float, y: float) -> list[tuple[float, float]]:
    return [(left, y - 3.5), (right, y - 3.5), (right, y + 3.5), (left, y + 3.5)]


def _text(text: str, x: float, y: float) -> Artist:
    return Text(x, y - 0.35 * TEXT_SIZE, text)
