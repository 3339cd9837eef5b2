"""The front that another release left in a checkpoint. Its designs are analysed again."""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats
from ...model.resumable import Checkpointed, State
from ...search.portfolio import Stage, Turn
from ..geometry import non_dominated
from .archive import Provenance
from .context import FrontContext

NEARLY_MET = 1e-6


@dataclass(frozen=True)
class SavedDesigns:
    """The members of a saved archive, and the feasible designs that were analysed after it was saved."""

    designs: Floats
    values: Floats
    later_designs: Floats
    later_outputs: Floats  # the objective, and then the columns that hold the further objectives
    packed: bool  # before 0.3, a further objective v was the two inequalities -max(v, 0) and min(v, 0)

    @classmethod
    def read(cls, state: State, journal: list[State], size: int) -> "SavedDesigns":
        """It must be able to read the state and the journal of every release."""
        packed = "solver" in state
        designs, values, *_ = state["solver" if packed else "incumbent"]["archive"]["members"]
        found, outputs = [np.empty((0, size))], []
        for entry in journal:
            objective, inequalities, equalities, further, *_ = entry["value"]
            excess = np.hstack([inequalities, np.abs(equalities)])
            if (met := np.isfinite(objective) & (excess <= NEARLY_MET).all(axis=1)).any():
                found.append(entry["designs"][met])
                outputs.append(np.column_stack([objective, inequalities if packed else further])[met])
        later_outputs = np.vstack(outputs or [np.empty((0, 0))])
        return cls(designs.reshape(-1, size), values, np.vstack(found), later_outputs, packed)

    def later_objectives(self, width: int) -> Floats | None:
        """The `width` columns of the further objectives; None where that release had others."""
        columns = self.later_outputs[:, 1:]
        if not self.packed:
            return columns if columns.shape[1] == width else None
        positive, negative = -columns[:, -2 * width : -width], columns[:, -width:]
        return positive + negative if columns.shape[1] >= 2 * width else None


class EarlierFront(Stage):
    """Offers the archive an even front of the saved designs."""

    _saved: Checkpointed[SavedDesigns | None] = None

    def __init__(self, search: FrontContext) -> None:
        self._search = search

    def read(self, state: State, journal: list[State]) -> int:
        """Give the number of designs."""
        self._saved = SavedDesigns.read(state, journal, self._search.space.size)
        return len(self._saved.designs) + len(self._saved.later_designs)

    def turn(self) -> Turn:
        if self._saved is None:
            return Turn.FINISHED
        self._offer(self._saved)
        self._saved = None
        return Turn.WORKED

    def _offer(self, saved: SavedDesigns) -> None:
        search, designs = self._search, np.vstack([saved.designs, saved.later_designs])
        if not (allowed := search.space.allows(designs)).any():
            return
        width = search.scores(designs[allowed][-1:]).widths.objectives  # a function shows them only so
        values = [saved.values] if len(saved.designs) else []
        if width and (further := saved.later_objectives(width)) is not None:
            values.append(search.problem.values(search.run.sign * saved.later_outputs[:, 0], further))
        if values:
            known = np.vstack(values)
            rows = np.flatnonzero(allowed[: len(known)])
            rows = rows[non_dominated(known[rows], exactly=True)]
            search.keep(
                designs[rows[search.archive.chosen(search.problem.points, known[rows])]], Provenance()
            )
