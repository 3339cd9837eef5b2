"""The front that another release left in a checkpoint. Its designs are analysed again."""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats
from ...model.task import State
from ..geometry import unbeaten
from .archive import Provenance
from .solver import PointSolver

NEARLY_MET = 1e-6


@dataclass(frozen=True)
class Legacy:
    """The members of its archive, and the feasible designs that it analysed after saving that."""

    designs: Floats
    values: Floats
    later_designs: Floats
    later_outputs: Floats  # the objective and the inequalities

    @classmethod
    def of(cls, state: State, journal: list[State], size: int) -> "Legacy":
        """Every release keeps the archive's designs and objectives at this place in its state."""
        designs, values, *_ = state["solver"]["archive"]["members"]
        found, outputs = [np.empty((0, size))], []
        for entry in journal:
            objective, inequalities, equalities, *_ = entry["value"]
            excess = np.hstack([inequalities, np.abs(equalities)])
            if (met := np.isfinite(objective) & (excess <= NEARLY_MET).all(axis=1)).any():
                found.append(entry["designs"][met])
                outputs.append(np.column_stack([objective, inequalities])[met])
        return cls(
            designs.reshape(-1, size), values, np.vstack(found), np.vstack(outputs or [np.empty((0, 0))])
        )

    def take_up(self, solver: PointSolver) -> None:
        """Offer the archive an even front of them."""
        problem, designs = solver.problem, np.vstack([self.designs, self.later_designs])
        if not (allowed := solver.space.allows(designs)).any():
            return
        first = solver.memory.evaluate(designs[allowed][-1:])  # a function shows its objectives only so
        values = [self.values] if len(self.designs) else []
        if len(self.later_designs) and first.inequalities.shape[1] == self.later_outputs.shape[1] - 1:
            cost = solver.run.sign * self.later_outputs[:, 0]
            values.append(problem.unpacked(cost, self.later_outputs[:, 1:]).values)
        if values:
            known = np.vstack(values)
            rows = np.flatnonzero(allowed[: len(known)])
            rows = rows[unbeaten(known[rows], exactly=True)]
            solver.keep(designs[rows[solver.archive.chosen(problem.points, known[rows])]], Provenance())
