"""The Pareto archive: the feasible designs that no other dominates."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ...evaluation.scores import Scores
from ...model.arrays import Flags, Floats, Ints
from ...model.resumable import Checkpointed, Resumable
from ...model.traits import traits_of
from ..geometry import ObjectiveAxes, non_dominated, thinned
from ..problem import SeveralObjectives

ACCURATE = 2e-4  # a design that is expected to lie this near the front is not refined
USUAL_CURVATURE = 0.3
SPARE = 3  # the archive keeps this many designs for each that the front will have
# In spacings: how far a design met by chance must lie from a doubtful member, and from any other.
CLEARANCES = (0.2, 1.7)


class Origin(IntEnum):
    CHANCE = 0  # or predicted from a design that was met by chance
    PREDICTED = 1
    DESCENT = 2


class Provenance(NamedTuple):
    """What is known of designs, on axes that run from 0 to 1: one value for all, or one for each."""

    origins: Origin = Origin.CHANCE
    errors: Floats | float = 1.0  # the expected distance from the true front
    curvatures: Floats | float = USUAL_CURVATURE  # the error of a prediction there, over its gap squared


class Members(NamedTuple):
    """One to a row."""

    designs: Floats
    values: Floats  # the objectives, minimized
    outputs: Floats  # the whole analysis, where a fresh one may not be had
    origins: Ints
    errors: Floats
    curvatures: Floats
    serials: Ints  # numbers that rise, and never the same for two

    @property
    def doubtful(self) -> Flags:
        return self.errors > ACCURATE

    @property
    def refined(self) -> Flags:
        return np.asarray(self.origins == Origin.DESCENT, bool)

    def rows(self, chosen: Flags | Ints) -> "Members":
        return Members(*(column[chosen] for column in self))  # type: ignore[arg-type]


class ParetoArchive(Resumable):
    """A continuous design met by chance gets in only where it beats a member or has none near it.

    Otherwise those a little off the front would crowd out the ones traced along it.
    """

    members: Checkpointed[Members]  # later releases read this; see `EarlierFront`
    spread: Checkpointed[Floats]  # of each objective over the first designs, feasible or not
    next_serial: Checkpointed[int] = 0

    def __init__(self, problem: SeveralObjectives) -> None:
        self.problem, self.space = problem, problem.space
        table, counts, numbers = np.empty((0, 0)), np.empty(0, np.intp), np.empty(0)
        self.members = Members(table, table, table, counts, numbers, numbers, counts)
        self.spread = numbers
        # Engineers read between the points of a structure's curve, so its corners need more of them.
        self.smooth = problem.original.proportional and not self.space.entries

    def __len__(self) -> int:
        return len(self.members.serials)

    @property
    def axes(self) -> ObjectiveAxes:
        return self.axes_over(self.members.values)

    @property
    def places(self) -> Floats:
        return self.axes.place(self.members.values)

    @property
    def spacing(self) -> float:
        """About that of the designs on a finished front."""
        return float(self.problem.points ** (-1 / (len(self.spread) - 1)))

    def axes_over(self, values: Floats) -> ObjectiveAxes:
        return ObjectiveAxes.over(values, self.problem.original.proportional, self.spread)

    def offer(self, designs: Floats, scores: Scores, sought: Provenance | None) -> Flags:
        """Take in those that belong, and say which. Designs that were not `sought` were met by chance."""
        taken, rows = np.zeros(len(designs), bool), np.flatnonzero(np.isfinite(scores.cost))
        if not len(rows):
            return taken
        values = self.problem.values(scores.cost[rows], scores.objectives[rows])
        if not len(self.spread):
            self.spread = ObjectiveAxes.over(values, self.problem.original.proportional).extent
        fit = (scores.violation[rows] == 0) & (values <= self.problem.loosest).all(axis=1)
        if fit.any():
            fit &= self.space.allows(designs[rows])
        if sought is None and len(self) and fit.any() and self.space.count == np.inf:
            fit[fit] = self._notable(values[fit])
        if len(rows := rows[fit]):
            kept = traits_of(self.problem).runs_user_code
            outputs = scores.outputs[rows] if kept else np.empty((len(rows), 0))
            known = (np.broadcast_to(each, len(designs))[rows] for each in sought or Provenance())
            serials, self.next_serial = self.next_serial + np.arange(len(rows)), self.next_serial + len(rows)
            new = Members(designs[rows], values[fit], outputs, *known, serials)  # type: ignore[call-arg]
            taken[rows] = self._merge(new, first=sought is not None)
        return taken

    def settle(self, serial: int) -> None:
        """Mark a member as one that needs no further descent."""
        row = self.members.serials == serial
        self.members.origins[row], self.members.errors[row] = Origin.DESCENT, 0.0

    def doubt(self, serials: Ints) -> None:
        """Mark members as ones that tracing is to replace."""
        rows = np.isin(self.members.serials, serials)
        self.members.origins[rows], self.members.errors[rows] = Origin.CHANCE, 1.0

    def drop_those_within(self, margins: Floats) -> None:
        """Drop the members that lie within these margins of a limit; but never the last one."""
        if len(self):
            limits = self.members.outputs[:, 1 : 1 + len(margins)]
            near = np.asarray((limits + margins > 0)[:, margins > 0].any(axis=1), bool)
            near[0] &= not near.all()
            self.members = self.members.rows(~near)

    def chosen(self, count: int, values: Floats | None = None) -> Ints:
        """The rows of an even front of this many. The best within the case's limits stays, and the ends.

        They are the members' rows, or else those of `values`.
        """
        values = self.members.values if values is None else values
        within = np.flatnonzero((values <= self.problem.own_limits).all(axis=1))
        kept = [*within[np.argsort(values[within, 0])[:1]], *values.argmin(axis=0)]
        return thinned(self.axes_over(values).place(values), count, np.array(kept, np.intp), self.smooth)

    def trim(self) -> None:
        """Drop the chance designs that tracing has reached, and those beyond the archive's room."""
        members = self.members
        if not self.space.entries and (strays := members.errors >= Provenance().errors).any():
            strays[members.values.argmin(axis=0)] = False
            places = self.places
            reached = KDTree(places[~members.doubtful]).query(places)[0] < self.spacing * CLEARANCES[1]
            self.members = members.rows(~(strays & reached))
        capacity = SPARE * self.problem.points
        if len(self) > 1.3 * capacity:
            self.members = self.members.rows(self.chosen(capacity))

    def _notable(self, values: Floats) -> Flags:
        axes, clearances = self.axes, self.spacing * np.where(self.members.doubtful, *CLEARANCES)
        with np.errstate(over="ignore"):
            leads = axes.place(self.members.values) - axes.place(values)[:, None]
            alone = (np.linalg.norm(leads, axis=2) > clearances).all(axis=1)
        beats: Flags = np.all(leads >= 0, axis=2) & np.any(leads > ACCURATE, axis=2)
        return np.asarray(alone | beats.any(axis=1))

    def _merge(self, new: Members, first: bool) -> Flags:
        """Of two designs with the same objectives, the new one stays only if it comes `first`."""
        parts = [new] if not len(self) else [new, self.members] if first else [self.members, new]
        merged = Members(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))
        merged = merged.rows(non_dominated(merged.values, exactly=True))
        self.members = merged.rows(non_dominated(self.axes_over(merged.values).place(merged.values)))
        return np.isin(new.serials, self.members.serials)
