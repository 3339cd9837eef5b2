"""An augmented Lagrangian, which lets a population close in on the limits from both sides."""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats

LEAST_RESIDUAL = 0.01  # of the cost's spread; at a vertex the Lagrangian is flat, and would set no scale
LEAST_WIDTH = 0.05  # of a broken limit's excess
DAMPING = 4.0  # of the multipliers


@dataclass
class AugmentedLagrangian:
    """Its penalties follow the spread of the latest outputs, so no scale of the cost or a limit matters."""

    inequalities: int
    table: Floats  # a row of multipliers, and one of penalties

    def __call__(self, outputs: Floats) -> Floats:
        """The merit of each row of outputs: the cost, the inequalities and the equalities."""
        if not self.table.size:
            return outputs[:, 0]
        multipliers, penalties = self.table
        excess = outputs[:, 1:].copy()
        limits = excess[:, : self.inequalities]
        np.maximum(limits, -(multipliers / penalties)[: self.inequalities], out=limits)
        return np.asarray(
            outputs[:, 0] + (excess * (multipliers + penalties / 2 * excess)).sum(axis=1), float
        )

    def adapt(self, outputs: Floats) -> None:
        """Learn from a generation's sound outputs."""
        if not self.table.size:
            return
        multipliers, penalties = self.table
        spreads, middles = outputs.std(axis=0), np.median(outputs[:, 1:], axis=0)
        residual = float((outputs[:, 0] + outputs[:, 1:] @ multipliers).std())
        scale = max(residual, LEAST_RESIDUAL * spreads[0]) or 1.0
        widths = np.maximum(spreads[1:], LEAST_WIDTH * np.where(middles > 0, middles, 0.0))
        wanted = scale / np.where(widths > 0, widths, 1.0) ** 2
        # A limit that no design of this generation moves keeps its penalty.
        smoothed = np.where(widths > 0, penalties**0.8 * wanted**0.2, penalties)
        penalties[:] = np.where(penalties > 0, smoothed, wanted)
        multipliers += penalties * middles.clip(-3 * widths, 3 * widths) / DAMPING
        multipliers[: self.inequalities].clip(min=0.0, out=multipliers[: self.inequalities])
