"""Several objectives as one `Problem`, so that the evaluator, workers and checkpoints serve it unchanged.

The first objective is the problem's. Each column of the others travels as two more inequalities,
`-max(v, 0)` and `min(v, 0)`: they are always met, and their difference gives `v` back to the last bit.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..evaluation.analysis import learnt, teach
from ..inputs.cases import task_from_case
from ..model.arrays import Floats, Ints
from ..model.checks import Assessment
from ..model.measures import Measure, Tradeable
from ..model.problem import Evaluation, Sensitivities
from ..model.space import Design, DesignSpace
from ..model.user_problem import FrontProblem, LearningProblem, UnscaledConstraint, UserProblem

# The keys of [solver] that mean for a front what they mean for one design.
SHARED_SETTINGS = ("seed", "max_evaluations", "time_limit", "workers", "scheduler", "analysis_time_limit")
MOST_USUAL_POINTS = 200


class Unpacked(NamedTuple):
    """For each objective, minimized, the columns of which it is the greatest; and the true inequalities."""

    objectives: list[Floats]
    inequalities: Floats

    @property
    def values(self) -> Floats:
        return np.column_stack([columns.max(axis=1) for columns in self.objectives])


class SeveralObjectives(FrontProblem):
    """`original` is the user's problem. `analysed` has a value for each traded limit, even a new one."""

    original: Tradeable

    def __init__(self, original: Tradeable, against: Sequence[str], points: int | None) -> None:
        self.original, self.against, self.asked_points = original, tuple(against), points
        self._measures: Sequence[Measure] = ()
        self._widths: list[int] = []  # the analysed problem's inequalities, and the columns of each measure
        lacking = {each.name: 1.0 for each in self.measures if each.constraints and each.own is None}
        self.analysed = restated(original, lacking)
        for name in ("kind", "title", "source", "start", "variables", "batched", "reanalysable", "maximize"):
            setattr(self, name, getattr(original, name))
        self.objective_name, self.objective_unit = original.objective_name, original.objective_unit
        self.analyses_kept = self.analysed.analyses_kept
        solver = {
            key: value for key, value in (original.case.get("solver") or {}).items() if key in SHARED_SETTINGS
        }
        self.case = {**original.case, "solver": solver, "front": {"against": self.against, "points": points}}
        if not original.case:
            self.case["variables"] = [(v.name, v.lower, v.upper, v.values) for v in self.variables]

    @property
    def measures(self) -> Sequence[Measure]:
        """Those of a Python function are known only once it has been called."""
        if self._measures:
            return self._measures
        measures = self.original.measures(self.against)
        self._measures = measures if self.original.case or self._widths else ()
        return measures

    @property
    def points(self) -> int:
        """The most designs on the front."""
        return self.asked_points or (100 if len(self.measures) <= 2 else MOST_USUAL_POINTS)

    @property
    def signs(self) -> Floats:
        return np.array([-1.0 if each.maximize else 1.0 for each in self.measures])

    @property
    def own_limits(self) -> Floats:
        """For each objective, the case's own limit on it, or infinity."""
        return np.array([np.inf if each.own is None else each.own for each in self.measures])

    @property
    def loosest(self) -> Floats:
        return np.array([np.inf if each.loosest is None else each.loosest for each in self.measures])

    @cached_property
    def space(self) -> DesignSpace:
        return self.original.space

    def evaluate(self, designs: Floats) -> Evaluation:
        found, given = self.analysed.evaluate_measures(designs, [each.name for each in self.measures[1:]])
        return (
            self._packed(found, given) if np.isfinite(found.objective).any() else Evaluation(found.objective)
        )

    def sensitivities(self, design: Floats) -> Sensitivities | None:
        found = self.analysed.sensitivities(design) if self._follows_from_limits else None
        if found is None or found.inequalities is None:
            return None
        kept, lifted = self._columns
        slopes = np.vstack([found.inequalities[rows] * limit for rows, limit in lifted.values()])
        inequalities = np.vstack([found.inequalities[kept], np.zeros_like(slopes), slopes])
        return Sensitivities(found.objective, inequalities, found.equalities)

    def estimate(self, design: Floats, others: Floats) -> Evaluation | None:
        found = self.analysed.estimate(design, others) if self._follows_from_limits else None
        return found and self._packed(found, {})

    def starts(self) -> Floats:
        return self.original.starts()

    def unpacked(self, cost: Floats, inequalities: Floats) -> Unpacked:
        """Of designs, one to a row. It is linear, so it serves for their derivatives too."""
        counts = self._widths[1:]
        limits, above, below = np.hsplit(inequalities, [-2 * sum(counts), -sum(counts)])
        return Unpacked([cost[:, None], *np.hsplit(below - above, np.cumsum(counts)[:-1])], limits)

    def prepare(self) -> None:
        if isinstance(self.analysed, LearningProblem):
            self.analysed.prepare()

    def learnt(self) -> dict[str, Any]:
        return {"widths": self._widths, "own": learnt(self.analysed)} if self._widths else {}

    def learn(self, knowledge: dict[str, Any]) -> None:
        self._widths = knowledge["widths"]
        teach(self.analysed, knowledge["own"])

    @property
    def _follows_from_limits(self) -> bool:
        return all(each.constraints for each in self.measures[1:])

    @cached_property
    def _columns(self) -> tuple[Ints, dict[str, tuple[Ints, float]]]:
        """The inequalities that stay; and for each traded limit its own, with the value that divides them."""
        names = np.array([self.analysed.inequality(column).limit for column in range(self._widths[0])], str)
        limits = [each for each in self.measures if each.constraints]
        lifted = {
            each.name: (np.flatnonzero(np.isin(names, each.constraints)), each.own or 1.0) for each in limits
        }
        return np.flatnonzero(~np.isin(names, [name for each in limits for name in each.constraints])), lifted

    def _packed(self, found: Evaluation, given: dict[str, Floats]) -> Evaluation:
        inequalities = (
            np.empty((len(found.objective), 0)) if found.inequalities is None else found.inequalities
        )
        self._widths = self._widths or [inequalities.shape[1]]
        kept, lifted = self._columns
        blocks = []
        for measure in self.measures[1:]:
            if measure.name in given:
                block = given[measure.name].reshape(len(inequalities), -1)
            else:
                columns, limit = lifted[measure.name]
                block = (inequalities[:, columns] + 1) * limit
            if not block.size:
                raise InputError("nothing in the case is held to this limit", "Name another.", measure.name)
            blocks.append(-block if measure.maximize else block)
        self._widths = [self._widths[0], *(block.shape[1] for block in blocks)]
        values = np.hstack(blocks)
        packed = np.hstack([inequalities[:, kept], -np.maximum(values, 0), np.minimum(values, 0)])
        return Evaluation(found.objective, packed, found.equalities)


class _SeveralUserObjectives(SeveralObjectives, UserProblem):
    def interpret(self, design: Floats, evaluation: Evaluation) -> Assessment:
        assert evaluation.inequalities is not None
        own = self.unpacked(evaluation.objective, evaluation.inequalities).inequalities
        return self.analysed.interpret(design, replace(evaluation, inequalities=own))

    def assess(self, design: Design, extras: Mapping[str, Any]) -> Assessment:
        return self.analysed.assess(design, extras)

    def unscaled(self) -> list[UnscaledConstraint]:
        assert isinstance(self.analysed, UserProblem)
        width, added = self._widths[0], 2 * sum(self._widths[1:])
        return [
            each._replace(column=each.column + added * (each.column >= width))
            for each in self.analysed.unscaled()
        ]


def restated(
    task: Tradeable, limits: Mapping[str, float], prices: Mapping[str, float] | None = None
) -> Tradeable:
    """The problem with these limits in place of its own, and with any `prices` on its measures."""
    if not limits and not prices:
        return task
    changed = task_from_case(task.restated(limits, prices or {}), task.source)
    assert isinstance(changed, Tradeable)
    return changed


def several_objectives(original: Tradeable, against: Sequence[str], points: int | None) -> SeveralObjectives:
    kind = _SeveralUserObjectives if isinstance(original, UserProblem) else SeveralObjectives
    return kind(original, against, points)
