"""What a case describes, and the contract between it, a search and the report."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from .checks import Assessment
from .presentation import Presentation
from .resumable import State
from .space import Design

# A task is handed these by the layers above, and this layer never looks inside them.
AnyRun = Any
AnyResult = Any


@dataclass(frozen=True)
class Price:
    """What easing one limit by 1 % would gain in the objective, to first order."""

    limit: str
    saving: float
    places: tuple[str, ...] = ()


@dataclass(frozen=True)
class Optimum:
    """A feasible local optimum."""

    objective: float
    design: Design


@dataclass(frozen=True)
class Answer:
    """The best that a search has found. `extras` hold what a design's names cannot, such as placements."""

    design: Design
    extras: dict[str, Any] = field(default_factory=dict)
    prices: tuple[Price, ...] = ()
    optima: tuple[Optimum, ...] = ()  # those other than the design itself
    recorded: Assessment | None = None  # the search's own analysis, for when a fresh one cannot be had
    bound: float | None = None  # one that the search has proved, in place of the task's own
    warnings: tuple[str, ...] = ()  # what the search found amiss with the model


class Search(Protocol):
    """A `Portfolio`, as the layers below it see it. Between two steps, its `state` and the run hold all."""

    def step(self) -> str | None:
        """Search a little further; give the reason for stopping once there is nothing left to do.

        `Stop` or Ctrl-C may cut a step short at any point, and `answer` must still hold afterwards.
        """

    def state(self) -> State: ...

    def restore(self, state: State) -> None: ...

    def answer(self) -> Answer | None:
        """The best design so far, or None where no analysis has succeeded."""


class ParetoSearch(ABC):
    """The search of a front, which takes more than one design from another release's checkpoint."""

    @abstractmethod
    def take_earlier_front(self, state: State, journal: list[State]) -> int:
        """Take that release's state, and its later analyses. Give the most analyses that these will need."""


class KnownOptimum:
    """A task that may be a test function. A run then succeeds within `tolerance` of its `optimum`."""

    optimum: float | None = None
    tolerance: float = 1e-4


class Task(ABC):
    """What `load` returns, and the base of every problem. Derive your own from `Problem`.

    Attributes:
        kind: Its name in a case file.
        title: For the report.
        objective_name: What the objective is.
        objective_unit: Its unit.
        maximize: Whether it is maximized.
        reanalysable: True where an analysis is quick and safe to repeat. A report then rounds the design
            and checks it again, and a saved result is analysed again when it is opened.
        case: The whole case as plain data, with what it read from other files; empty where there is none.
        source: The case file, as the user named it.
        start: The user's starting design, or None.
        warnings: Doubts about the input.

    Example:
        >>> task = designopt.load("cases/truss10.toml")
        >>> task.objective_unit, round(task.bound())
        ('lb', 1591)
    """

    kind: str = "custom"
    title: str = "Untitled"
    objective_name: str = "objective"
    objective_unit: str = ""
    maximize: bool = False
    reanalysable: bool = False
    case: Mapping[str, Any] = {}
    source: str = ""
    start: Design | None = None
    warnings: Sequence[str] = ()

    @abstractmethod
    def assess(self, design: Design, extras: Mapping[str, Any]) -> Assessment:
        """Internal: analyse exactly these numbers afresh, and check every limit."""

    def design_units(self) -> dict[str, str]:
        """Internal: the unit of each entry of a design that has one."""
        return {}

    def bound(self) -> float | None:
        """Prove how much can be left to gain.

        Returns:
            A bound on the objective of any feasible design, or by default None.
        """
        return None

    def present(self, result: AnyResult, printed: Design) -> Presentation:
        """Give this kind's part of the report.

        Args:
            result: The `Result` to report.
            printed: Its design, safely rounded. Tables quote sizes from this.

        Returns:
            A `Presentation`; by default an empty one, which leaves the common sections.
        """
        return Presentation()

    def exports(self, result: AnyResult) -> dict[str, bytes]:
        """Give further files to write beside a result.

        Args:
            result: The `Result`.

        Returns:
            The bytes of each file, by the ending of its name, such as ".dxf"; by default none.
        """
        return {}


class OwnSearch(Task):
    """A task that begins its own search: one with no variables, or one that has something to do first."""

    @abstractmethod
    def search(self, run: AnyRun) -> Search:
        """Internal: begin a search with `run.settings.method`."""
