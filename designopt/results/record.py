"""The outcome of a run or a check: all that a report needs, and nothing of the search."""

import pickle
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..model.arrays import Floats
from ..model.checks import Check
from ..model.problem import Problem
from ..model.space import Design
from ..model.task import Optimum, Price, Task
from ..model.traits import traits_of


@dataclass(frozen=True, kw_only=True, repr=False)
class RunRecord:
    """What a result and a front both record: which problem was solved, how, and at what cost."""

    version: str
    kind: str
    title: str
    seed: int | None = None
    seconds: float = 0.0
    date: str
    solver: dict[str, Any] = field(default_factory=dict)
    source: str
    command: str = ""
    input_hash: str
    case: dict[str, Any]
    design_units: dict[str, str]
    message: str
    interrupted: bool = False
    warnings: tuple[str, ...]
    evaluations: int = 1
    gradients: int = 0
    failures: int = 0
    first_failure: str | None = None
    task: Task | None = field(default=None, compare=False)


@dataclass(frozen=True, kw_only=True, repr=False)
class ResultRecord(RunRecord):
    """The data of a `Result`, which documents each field."""

    method: str = "check"
    feasible: bool
    objective: float
    objective_name: str
    objective_unit: str
    maximize: bool
    design: Design
    checks: tuple[Check, ...]
    bound: float | None
    start_objective: float | None = None
    start_feasible: bool | None = None
    prices: tuple[Price, ...]
    optima: tuple[Optimum, ...]
    iterations: int = 0
    history: tuple[tuple[int, float], ...] = ()
    extras: dict[str, Any]

    @property
    def x(self) -> Floats:
        """The design's numbers, in the order of the variables; NaN where no analysis succeeded."""
        if not isinstance(self.task, Problem):
            return np.array([np.nan if isinstance(value, str) else value for value in self.design.values()])
        return self.task.space.values(self.design) if self.design else np.full(self.task.space.size, np.nan)

    @property
    def fun(self) -> float:
        """SciPy's name for `objective`."""
        return self.objective

    @property
    def nfev(self) -> int:
        """SciPy's name for `evaluations`."""
        return self.evaluations

    @property
    def nit(self) -> int:
        """SciPy's name for `iterations`."""
        return self.iterations

    @property
    def success(self) -> bool:
        """Whether the run came to its own end with a feasible design."""
        return self.feasible and not self.interrupted

    def __getattr__(self, name: str) -> Any:
        extras = self.__dict__.get("extras", {})  # absent while a copy is being built
        if name not in extras:
            raise AttributeError(f"a result has no attribute {name!r}")
        return extras[name]

    def __getstate__(self) -> dict[str, Any]:
        """A result can be pickled even where its model, such as a lambda, cannot."""
        try:
            pickle.dumps(None if self.task is None or traits_of(self.task).quick else self.task)
        except (pickle.PicklingError, AttributeError, TypeError):
            return vars(self) | {"task": None}
        return vars(self)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.extras]

    def __repr__(self) -> str:
        shown = ("feasible", "objective", "design", "evaluations", "failures", "message")
        return f"Result({', '.join(f'{name}={getattr(self, name)!r}' for name in shown)})"
