"""A layout in the search's own terms, which may still overlap."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from designopt.model.arrays import Floats, Ints

from ..kernels.arrays import HUGE, SHEET


@dataclass(frozen=True)
class Draft:
    """Sheets by their stock, and a row of x, y, pose and sheet for each part, from its sheet's corner."""

    stocks: tuple[int, ...]
    layout: Floats

    @property
    def sheets(self) -> Ints:
        return self.layout[:, SHEET].astype(np.intp)

    def on(self, sheet: int) -> Ints:
        """The parts on a sheet, or for -1 those on none."""
        return np.flatnonzero(self.layout[:, SHEET] == sheet)

    def keeping(self, sheets: Sequence[int]) -> "Draft":
        """Only these sheets, in this order. The parts of the others are left unplaced."""
        numbers = np.full(len(self.stocks) + 1, -1)
        numbers[list(sheets)] = np.arange(len(sheets))
        layout = self.layout.copy()
        layout[:, SHEET] = numbers[self.sheets]
        return Draft(tuple(self.stocks[sheet] for sheet in sheets), layout)

    def without(self, sheets: Sequence[int]) -> "Draft":
        return self.keeping([sheet for sheet in range(len(self.stocks)) if sheet not in sheets])

    def followed_by(self, other: "Draft") -> "Draft":
        """These sheets and then another draft's, which holds none of the same parts."""
        layout, rows = self.layout.copy(), other.sheets >= 0
        layout[rows] = other.layout[rows] + (0, 0, 0, len(self.stocks))
        return Draft(self.stocks + other.stocks, layout)


@dataclass(frozen=True)
class NestAttempt:
    """`start`, once rid of its overlap, is to replace the sheets `replaced` of the best draft.

    Only the parts `moving` move, or else all that are placed. Along the last sheet they are to keep within
    `span`, though ending within `enough` would be a gain. A `persistent` attempt is worth trying again.
    """

    start: Draft
    replaced: tuple[int, ...]
    span: tuple[float, float] = (0.0, HUGE)
    enough: float = HUGE
    moving: Ints | None = None
    persistent: bool = True
