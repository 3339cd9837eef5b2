"""What the stages of one search share: its analyses, its best design and its random numbers."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..evaluation.cache import AnalysisCache
from ..evaluation.evaluator import Evaluator
from ..evaluation.scores import Scores
from ..model.arrays import Flags, Floats
from ..model.problem import Problem
from ..model.resumable import Checkpointed
from ..model.space import every_design
from ..model.task import Answer
from .local.point import Point
from .portfolio import ALL_ANALYSED, Incumbent, Stage, Turn


class SearchContext(Incumbent):
    """The search of one problem, as its stages see it.

    Attributes:
        rng: The run's generator. Draw from no other.
        parameters: Those of the method, by name.

    Example:
        >>> class Middle(Stage):
        ...     def __init__(self, search: SearchContext):
        ...         self.search = search
        ...
        ...     def turn(self):
        ...         self.search.evaluate([[550.0]])
        ...         return Turn.FINISHED
    """

    evaluator: Checkpointed[Evaluator]
    cache: Checkpointed[AnalysisCache]
    _warnings: Checkpointed[list[str]]
    _wrong_gradients: Checkpointed[Flags | None] = None

    def __init__(self, evaluator: Evaluator) -> None:
        """Internal: the method `auto` makes it."""
        self.evaluator, self.cache = evaluator, AnalysisCache(evaluator)
        self.problem, self.space = evaluator.problem, evaluator.problem.space
        self.run, self.rng = evaluator.run, evaluator.run.rng
        self.parameters: Mapping[str, Any] = evaluator.run.settings.method.parameters
        self._warnings = []

    @property
    def best_design(self) -> Floats | None:
        """The best feasible design so far, or else the least violating; None until an analysis succeeds."""
        design = self.evaluator.best_design
        return None if design is None else design.copy()

    def evaluate(self, designs: ArrayLike) -> tuple[Floats, Floats]:
        """Analyse designs, on the workers and within the budget. One that is known is not paid for again.

        Args:
            designs: Of shape (designs, variables). Each is moved to the nearest allowed design.

        Returns:
            The cost and the violation of each. The cost is the objective, with its sign changed if that is
            maximized. The violation is zero for a feasible design, and both are infinite for a failed one.

        Raises:
            InputError: The designs have another shape, or a value that is not finite.
        """
        rows = np.array(designs, float)
        if rows.ndim != 2 or rows.shape[1] != self.space.size or not np.isfinite(rows).all():
            remedy = f"Give a row of {self.space.size} finite numbers for each design."
            raise InputError(f"a stage's designs, of shape {rows.shape}, cannot be analysed", remedy)
        scores = self.scores(self.space.snap(rows))
        return scores.cost.copy(), scores.violation.copy()

    def charge(self, evaluations: int = 0, gradients: int = 0) -> None:
        """Count analyses that a stage has made by itself. This ends the search if the budget is spent.

        Args:
            evaluations: How many. The count never passes the budget.
            gradients: How many analytic sensitivities.
        """
        self.run.check_limits()
        self.run.charge(int(min(evaluations, self.run.evaluations_left)), gradients)

    @property
    def best(self) -> Point:
        """Internal: the best design with its analysis; a failed one until an analysis has succeeded."""
        design, scores = self.evaluator.best_design, self.evaluator.best
        if design is None or scores is None:
            return Point(self.space.lower, np.inf, np.inf, np.empty(0), np.empty(0), np.empty(0))
        return Point.at(design[None, :], scores)

    @property
    def cost_to_beat(self) -> float:
        """Internal: that of the best feasible design, or infinity."""
        violation, cost = self.evaluator.best_key
        return np.inf if violation else cost

    @property
    def wrong_gradients(self) -> Flags | None:
        """Internal: for each output, whether the user's gradient is wrong; None until it is checked."""
        return self._wrong_gradients

    def note_wrong_gradients(self, wrong: Flags) -> None:
        """Internal: keep what the check of a user's gradients found."""
        self._wrong_gradients = wrong

    def scores(self, designs: Floats, relaxed: bool = False) -> Scores:
        """Internal: of designs within the bounds. `relaxed` ones may lie between a variable's entries."""
        return self.cache.evaluate(designs, relaxed)

    def point(self, design: Floats, relaxed: bool = False) -> Point:
        """Internal: one design with its analysis."""
        return Point.at(design[None, :], self.scores(design[None, :], relaxed))

    def warn(self, warning: str) -> None:
        """Internal: note, once, something amiss with the model."""
        if warning not in self._warnings:
            self._warnings.append(warning)

    def answer(self) -> Answer | None:
        answer = self.evaluator.answer()
        return answer and replace(answer, warnings=tuple(self._warnings))


class Staged(Problem):
    """A problem that adds stages of its own to the method `auto`. Subclass it in place of `Problem`.

    Example:
        >>> class ByHand(Stage):
        ...     def __init__(self, search):
        ...         self.search = search
        ...
        ...     def turn(self):
        ...         self.search.evaluate([[50e3 / 125]])
        ...         return Turn.CONCLUDED
        >>> class Tie(Staged):
        ...     variables = [Variable("area", 100, 1000)]
        ...
        ...     def evaluate(self, designs):
        ...         return Evaluation(designs[:, 0], 50e3 / designs / 125 - 1)
        ...
        ...     def stages(self, search, default):
        ...         return [ByHand(search), *default]
        >>> result = designopt.solve(Tie())
        >>> result.design, result.evaluations
        ({'area': 400.0}, 2)
    """

    @abstractmethod
    def stages(self, search: SearchContext, default: Sequence[Stage]) -> Sequence[Stage]:
        """Choose the stages of one search. A resumed run asks again, and must get the same ones.

        Args:
            search: Through which they analyse designs.
            default: The stages that `auto` has for any problem. The last of them never finishes.

        Returns:
            The stages in order of priority. In each step, the first that has something to do takes a turn.
        """


class Enumeration(Stage):
    """Analyses every design, where there are no more than `most`."""

    def __init__(self, search: SearchContext, most: float) -> None:
        self._search, self._most = search, most

    def turn(self) -> Turn:
        space = self._search.space
        if space.count > self._most:
            return Turn.FINISHED
        self._search.scores(every_design(space.variables))
        return Turn.CONCLUDED

    def conclusion(self) -> str:
        return ALL_ANALYSED
