"""The problem that a front searches: the user's, with the chosen objectives, and traded limits left free."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..errors import InputError
from ..evaluation.analysis import learnt, teach
from ..inputs.cases import task_from_case
from ..model.arrays import Floats, Ints
from ..model.checks import Assessment
from ..model.measures import Measure, MultiObjective
from ..model.problem import Evaluation, Sensitivities
from ..model.space import DesignSpace
from ..model.user_problem import FrontProblem, LearningProblem, UnscaledConstraint, UserProblem

# The keys of [solver] that mean for a front what they mean for one design.
SHARED_SETTINGS = ("seed", "max_evaluations", "time_limit", "workers", "scheduler", "analysis_time_limit")
MOST_USUAL_POINTS = 200


class SeveralObjectives(FrontProblem):
    """`original` is the user's problem. `analysed` has a value for each traded limit, even a new one."""

    original: MultiObjective

    def __init__(self, original: MultiObjective, against: Sequence[str], points: int | None) -> None:
        self.original, self.against, self.asked_points = original, tuple(against), points
        self._measures: Sequence[Measure] = ()
        self._widths: list[int] = []  # the analysed problem's inequalities, and the columns of each measure
        lacking = {each.name: 1.0 for each in self.measures if each.constraints and each.own is None}
        self.analysed = restated(original, lacking)
        self.kind, self.title, self.source = original.kind, original.title, original.source
        self.variables, self.start = original.variables, original.start
        self.batched, self.maximize = original.batched, original.maximize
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
        found = self.analysed.evaluate_objectives(designs, [each.name for each in self.measures[1:]])
        return self._separated(found) if np.isfinite(found.objective).any() else Evaluation(found.objective)

    def sensitivities(self, design: Floats) -> Sensitivities | None:
        """Those of the analysed problem, for `separated_slopes`."""
        return self.analysed.sensitivities(design) if self._follows_from_limits else None

    def separated_slopes(self, found: Sensitivities) -> tuple[list[Floats], Floats]:
        """Of each objective's columns, and of the inequalities that stay. A row is one variable."""
        assert found.inequalities is not None
        kept, traded = self._columns
        slopes = [found.inequalities[rows].T * limit for rows, limit in traded.values()]
        return [found.objective[:, None], *slopes], found.inequalities[kept].T

    def estimate(self, design: Floats, others: Floats) -> Evaluation | None:
        found = self.analysed.estimate(design, others) if self._follows_from_limits else None
        return found and self._separated(found)

    def starts(self) -> Floats:
        return self.original.starts()

    def columns(self, cost: Floats, further: Floats) -> list[Floats]:
        """For each objective, minimized, the columns of which it is the greatest. A row is one design."""
        return [cost[:, None], *np.hsplit(further, np.cumsum(self._widths[1:-1], dtype=int))]

    def values(self, cost: Floats, further: Floats) -> Floats:
        """The objectives of each design, minimized."""
        return greatest(self.columns(cost, further))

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
        traded = {
            each.name: (np.flatnonzero(np.isin(names, each.constraints)), each.own or 1.0) for each in limits
        }
        return np.flatnonzero(~np.isin(names, [name for each in limits for name in each.constraints])), traded

    def _separated(self, found: Evaluation) -> Evaluation:
        """With the columns of each further objective, minimized, and without those of the traded limits."""
        count, given = len(found.objective), found.objectives or {}
        inequalities = np.empty(0) if found.inequalities is None else np.asarray(found.inequalities, float)
        inequalities = inequalities.reshape(count, inequalities.size // count)
        self._widths = self._widths or [inequalities.shape[1]]
        kept, traded = self._columns
        blocks = {}
        for measure in self.measures[1:]:
            if measure.name in given:
                block = np.asarray(given[measure.name], float)
            elif measure.constraints:
                columns, limit = traded[measure.name]
                block = (inequalities[:, columns] + 1) * limit
            else:
                remedy = f'Return Evaluation(..., objectives={{"{measure.name}": values}}).'
                raise InputError("the analysis does not give this objective", remedy, measure.name)
            if not block.size:
                raise InputError("nothing in the case is held to this limit", "Name another.", measure.name)
            if block.shape[:1] != (count,):
                fault = f"an array of shape {block.shape} was returned for {count} designs"
                raise InputError(fault, "Return one value for each design.", measure.name)
            blocks[measure.name] = (-block if measure.maximize else block).reshape(count, -1)
        self._widths = [self._widths[0], *(block.shape[1] for block in blocks.values())]
        return Evaluation(found.objective, inequalities[:, kept], found.equalities, objectives=blocks)


class _SeveralUserObjectives(SeveralObjectives, UserProblem):
    def interpret(self, design: Floats, evaluation: Evaluation) -> Assessment:
        return self.original.interpret(design, evaluation)

    def unscaled(self) -> Sequence[UnscaledConstraint]:
        assert isinstance(self.original, UserProblem)
        return self.original.unscaled()


def greatest(columns: Sequence[Floats]) -> Floats:
    """The value of each objective, from its columns."""
    return np.column_stack([own.max(axis=1) for own in columns])


def restated(
    task: MultiObjective, limits: Mapping[str, float], prices: Mapping[str, float] | None = None
) -> MultiObjective:
    """The problem with these limits in place of its own, and with any `prices` on its measures."""
    if not limits and not prices:
        return task
    changed = task_from_case(task.restated(limits, prices or {}), task.source)
    assert isinstance(changed, MultiObjective)
    return changed


def several_objectives(
    original: MultiObjective, against: Sequence[str], points: int | None
) -> SeveralObjectives:
    kind = _SeveralUserObjectives if isinstance(original, UserProblem) else SeveralObjectives
    return kind(original, against, points)
