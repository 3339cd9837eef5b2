"""The outcome of a run or a check: all that a report needs, and nothing of the search."""

from dataclasses import dataclass, field
from typing import Any

from .checks import Check
from .space import Design
from .task import Optimum, Price, Task


@dataclass(frozen=True, kw_only=True)
class Result:
    version: str
    kind: str
    title: str
    method: str  # "check" where a given design was analysed with no search
    seed: int | None
    seconds: float
    date: str  # ISO 8601
    solver: dict[str, Any]  # the limits and method parameters in force, as `[solver]` names them
    source: str  # the case file, as the user named it
    command: str  # repeats the run; empty where there is no case file
    input_hash: str
    case: dict[str, Any]

    feasible: bool
    objective: float  # NaN where no analysis succeeded
    objective_name: str
    objective_unit: str
    maximize: bool
    design: Design
    design_units: dict[str, str]
    message: str
    interrupted: bool
    checks: tuple[Check, ...]
    bound: float | None
    start_objective: float | None  # of the user's starting design
    start_feasible: bool | None
    prices: tuple[Price, ...]
    optima: tuple[Optimum, ...]
    warnings: tuple[str, ...]

    evaluations: int
    gradients: int
    iterations: int
    failures: int
    first_failure: str | None
    history: tuple[tuple[int, float], ...]
    extras: dict[str, Any]  # the kind's own keys of the JSON, such as placements
    task: Task | None = field(default=None, compare=False, repr=False)  # not saved
