"""The front that users get: the plain record, with its files, its reports and the picking of a design."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path
from typing import Any, Self

import numpy as np

from ..errors import InputError, suggestion
from ..inputs.files.writing import write_atomically
from ..model.checks import Assessment
from ..model.measures import MultiObjective
from ..model.space import Design
from ..model.task import Answer, Task
from ..model.traits import traits_of
from ..report import digits
from ..running.result import Result
from ..running.verdict import assessed
from .problem import restated
from .record import FrontRecord, encode_front, read_front


@dataclass(frozen=True, kw_only=True, repr=False)
class Front(FrontRecord):
    """What `front` returns: feasible designs of which none beats another, in order of the first objective.

    `len(front)` counts them. Rows count from 0, here and in every file and report.

    Attributes:
        objectives: For each column of `F`: its `name`, `unit`, whether to `maximize` it, and for a limit
            the case's `own` value. A design's value for a limit is the tightest at which it passes.
        points: For each row: its `objectives`, its `design` by name, its `checks` and any `warnings`.
        proportional: Whether the objectives are compared by their ratios, as a structure's are.
        design_units: The unit of each entry of a design that has one.
        message: Why the run stopped.
        interrupted: Whether it was cut short.
        warnings: Text for the reader of the report.
        evaluations: The number of analyses, the fresh checks included.
        gradients: The number of analytic sensitivities.
        failures: The number of analyses that failed.
        first_failure: The cause of the first, or None.
        seed: The run's seed.
        solver: The limits on the run, as `[solver]` names them.
        kind: The kind of problem.
        title: The case's title.
        source: The case file, as you named it.
        command: The command that repeats the run; empty where there is no case file.
        case: The whole case, with what it read from other files.
        input_hash: The SHA-256 of `case`.
        version: The release of designopt.
        date: When it ran, in ISO 8601.
        seconds: How long it ran.
        task: The problem, or None for a saved front that has no case.

    Example:
        >>> case = "cases/truss10_displacement.toml"
        >>> found = designopt.front(case, against="displacement", seed=1, points=8, max_evaluations=300)
        >>> stiff = found.pick({"displacement": 2})
        >>> stiff.feasible, round(stiff.objective, -2)
        (True, 5100.0)
        >>> found.save("front.json")
        >>> len(Front.read("front.json"))
        8
    """

    def pick(self, which: int | Mapping[str, float] | None = None) -> Result:
        """Make one design into an ordinary result, which can be saved, reported and checked.

        Args:
            which: A row; or the worst that some objectives may be, by name, for the best design within
                them. By default, the knee.

        Returns:
            Its `Result`. The case in it has the limits that you named, and else the design's own. The
            design is analysed again where that is quick and runs no user's code.

        Raises:
            InputError: The front has no such design.
        """
        row = self.row(which)
        point, asked = self.points[row], which if isinstance(which, Mapping) else {}
        named = zip(self.objectives, point.objectives, strict=True)
        limits = {
            each.name: min(asked.get(each.name, value), each.loosest or np.inf)
            for each, value in named
            if each.constraints
        }
        task = restated(self.task, limits) if isinstance(self.task, MultiObjective) else _Unavailable(self)
        assessment = Assessment(point.objectives[0], point.checks, point.extras, point.warnings)
        if traits_of(task).quick:
            assessment = task.assess(point.design, {})
        message = f"design {row} was picked from a front of {len(self):,}"
        result = assessed(task, Answer(point.design), assessment, message)
        if limits:
            changes = ", ".join(f"{name} = {digits.exact(value)}" for name, value in limits.items())
            note = f"This design is from a front. It is checked with {changes}, whatever the case file says."
            return replace(result, seed=self.seed, warnings=(note, *result.warnings))
        doubts = tuple(dict.fromkeys((*result.warnings, *self.warnings)))
        return replace(result, seed=self.seed, warnings=doubts, task=self.task)

    def to_json(self) -> str:
        """The front as its file holds it.

        Returns:
            Strict JSON.
        """
        return encode_front(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the JSON.

        Args:
            path: The file to write or replace.

        Raises:
            OSError: It cannot be written. An earlier file is left as it was.
        """
        write_atomically(Path(path), self.to_json().encode())

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Self:
        """Open a saved front. It runs no user's code.

        Args:
            path: A file that `save` or the command wrote.

        Returns:
            The front.

        Raises:
            InputError: The file is missing, damaged, edited or of a later format.
        """
        return read_front(Path(path), cls)

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write the PDF, the web page or the table.

        Args:
            path: The file to write or replace. Its ending says which: .pdf, .html or .csv.

        Raises:
            InputError: It has another ending.
            OSError: It cannot be written. An earlier file is left as it was.
        """
        from .report.files import write_file

        for warning in write_file(self, Path(path)):
            warnings.warn(warning, stacklevel=2)

    def __repr__(self) -> str:
        names = [each.name for each in self.objectives]
        return f"Front(designs={len(self)}, objectives={names}, message={self.message!r})"

    def row(self, which: object) -> int:
        """Internal: the one that `pick` takes."""
        if self.knee is None:
            raise InputError("the front has no design", f"The run ended so: {self.message}.")
        if which is None:
            return self.knee
        if isinstance(which, Integral) and -len(self) <= int(which) < len(self):
            return int(which) % len(self)
        if not isinstance(which, Mapping):
            remedy = f"Give a number from 0 to {len(self) - 1}."
            raise InputError(f"the front has no design {which!r}", remedy)
        ranges = {each.name: column for each, column in zip(self.objectives, self.F.T, strict=True)}
        for name, value in which.items():
            if name not in ranges:
                raise InputError("the front has no such objective", suggestion(str(name), ranges), str(name))
            if not isinstance(value, int | float | np.number) or not np.isfinite(value):
                raise InputError(f"{value!r} is not a finite number", "Give one in the case's units.", name)
        if (row := self.best_within(dict(which))) is None:
            spans = (
                f"{name} from {digits.number(ranges[name].min())} to {digits.number(ranges[name].max())}"
                for name in which
            )
            raise InputError("no design on the front is that good", f"It has {' and '.join(spans)}.")
        return row


class _Unavailable(Task):
    """Stands for a Python function that a saved front could not hold."""

    def __init__(self, front: Front) -> None:
        self.kind, self.title, self.objective_name = front.kind, front.title, front.objectives[0].name

    def assess(self, design: Design, extras: Mapping[str, Any]) -> Assessment:
        raise NotImplementedError
