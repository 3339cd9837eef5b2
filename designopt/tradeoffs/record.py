"""A front as plain data, and its versioned JSON file. A seal shows any edit of its designs or its case."""

from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..errors import InputError, errors_within
from ..model.arrays import Floats
from ..model.checks import Check
from ..model.jsonable import fingerprint, jsonable
from ..model.measures import Measure
from ..model.problem import Problem
from ..model.space import Design
from ..results.file import FRONT_FORMAT, SEAL, check_format, laid_out, read_json, typed_fields, with_task
from ..results.record import RunRecord
from .geometry import ObjectiveAxes, knee

FORMAT = 1
_SEALED = ("objectives", "points", "case")
_REMEDY = "Use the file as `designopt front` wrote it, or find the front again."

Record = TypeVar("Record", bound="FrontRecord")


@dataclass(frozen=True)
class FrontPoint:
    """One design. Where it can be analysed again at will, only the worst check of each name is kept."""

    objectives: tuple[float, ...]
    design: Design
    checks: tuple[Check, ...]
    warnings: tuple[str, ...]
    extras: dict[str, Any]


@dataclass(frozen=True, kw_only=True, repr=False)
class FrontRecord(RunRecord):
    """The data of a `Front`, which documents each field."""

    objectives: tuple[Measure, ...]
    proportional: bool
    points: tuple[FrontPoint, ...]

    @property
    def F(self) -> Floats:
        """The objectives, a row for each design."""
        return np.array([point.objectives for point in self.points], float).reshape(-1, len(self.objectives))

    @property
    def X(self) -> Floats:
        """The designs' numbers, a row for each and in the order of the variables."""
        if not isinstance(self.task, Problem):
            return np.array([list(point.design.values()) for point in self.points], float)
        space = self.task.space
        return np.array([space.values(point.design) for point in self.points]).reshape(-1, space.size)

    @property
    def feasible(self) -> bool:
        """Whether it has any design."""
        return bool(self.points)

    @property
    def knee(self) -> int | None:
        """The row of the best compromise, or None for an empty front."""
        return knee(self._places(logarithmic=False)) if self.points else None

    @property
    def at_own_limits(self) -> int | None:
        """The row of the best design within the case's own values of the traded limits, if there is one."""
        own = {each.name: each.own for each in self.objectives if each.own is not None}
        return self.best_within(own) if own else None

    @cached_property
    def places(self) -> Floats:
        """Internal: the objectives from 0, the best on the front, to 1, the worst."""
        return self._places(self.proportional)

    def _places(self, logarithmic: bool) -> Floats:
        minimized = self.F * [-1 if each.maximize else 1 for each in self.objectives]
        return ObjectiveAxes.over(minimized, logarithmic).place(minimized)

    def best_within(self, limits: dict[str, float]) -> int | None:
        """Internal: among the rows that are no worse than `limits`, the best by the first other objective."""
        values, rows = self.F, np.arange(len(self.points))
        for column, each in enumerate(self.objectives):
            if each.name in limits:
                rows = rows[(values[rows, column] - limits[each.name]) * (-1 if each.maximize else 1) <= 0]
        free = next((column for column, each in enumerate(self.objectives) if each.name not in limits), 0)
        return int(rows[self.places[rows, free].argmin()]) if len(rows) else None

    def __len__(self) -> int:
        return len(self.points)


_SAVED = tuple(field.name for field in fields(FrontRecord) if field.name != "task")


def encode_front(front: FrontRecord) -> str:
    found = {"knee": front.knee, "at_own_limits": front.at_own_limits, "F": front.F}
    document = jsonable({FRONT_FORMAT: FORMAT} | found | {name: getattr(front, name) for name in _SAVED})
    return laid_out(document | {SEAL: _seal(document)})


def read_front(path: Path, record_type: type[Record]) -> Record:
    with errors_within(file=str(path)):
        document = read_json(path, "front", _REMEDY)
        check_format(document, FRONT_FORMAT, FORMAT, "front", _REMEDY)
        values = typed_fields(document, FrontRecord, _SAVED, "front", _REMEDY)
        if document.get(SEAL) != _seal(document):
            raise InputError("the designs or the case were changed after the front was written", _REMEDY)
        return with_task(record_type(**values))


def _seal(document: dict[str, Any]) -> str:
    return fingerprint([document[key] for key in _SEALED])
