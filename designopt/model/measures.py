"""Problems with several objectives, and the axes of their Pareto fronts."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import InputError, suggestion
from .arrays import Floats
from .checks import Assessment
from .problem import Evaluation, Problem
from .space import DesignSpace

OBJECTIVES = "objectives"  # the key of a result's extras that holds each of several, by name
MOST_OBJECTIVES = 4


@dataclass(frozen=True)
class Objective:
    """Something that a problem's own objective can be traded against.

    Args:
        name: Its key in `Evaluation.objectives`, and its name on a front.
        unit: Its unit, for the report.
        maximize: Whether more is better.

    Example:
        >>> Objective("deflection", "mm").maximize
        False
    """

    name: str
    unit: str = ""
    maximize: bool = False


@dataclass(frozen=True)
class Measure(Objective):
    """One axis of a front: an objective, or a limit that is left free.

    A design's value for a limit is the tightest at which it passes.
    """

    constraints: tuple[str, ...] = ()  # of a limit: the names of the columns that it sets
    own: float | None = None  # of a limit: the case's value, if it has one
    loosest: float | None = None  # of a limit that may not be eased beyond this


class MultiObjective(Problem):
    """A problem that can have a Pareto front. Subclass it in place of `Problem`, and write `objectives`.

    Its `evaluate` gives their values in `Evaluation.objectives`. `solve` still seeks its own objective alone.

    Example:
        >>> class Tie(MultiObjective):
        ...     variables, objective_name = [Variable("area", 100, 1000)], "area"
        ...
        ...     def objectives(self):
        ...         return [Objective("stress", "MPa")]
        ...
        ...     def evaluate(self, designs):
        ...         stress = 50e3 / designs[:, 0]
        ...         return Evaluation(designs[:, 0], stress / 125 - 1, objectives={"stress": stress})
        >>> designopt.front(Tie(), seed=1, points=5).F[[0, -1]].round().tolist()
        [[400.0, 125.0], [1000.0, 50.0]]
    """

    proportional = False  # Internal: its objectives are all positive, and are compared by their ratios

    @abstractmethod
    def objectives(self) -> Sequence[Objective]:
        """List what the problem's own objective can be traded against.

        Returns:
            The further objectives. A front takes those that `against` names, or by default all of them.
        """

    def evaluate_objectives(self, designs: Floats, names: Sequence[str]) -> Evaluation:
        """Analyse a batch for a front. Override it where further objectives would slow `evaluate`.

        Args:
            designs: Of shape (designs, variables).
            names: The further objectives that are wanted.

        Returns:
            Their `Evaluation`, with those objectives; by default what `evaluate` gives.
        """
        return self.evaluate(designs)

    def analyse(self, design: Floats) -> Assessment:
        names = [each.name for each in self.objectives()]
        found = self.evaluate_objectives(design[None, :].copy(), names)
        values = {self.objective_name: found.objective, **(found.objectives or {})}
        named = {name: float(np.ravel(value)[0]) for name, value in values.items()}
        return replace(self.interpret(design, found), extras={OBJECTIVES: named})

    def measures(self, against: Sequence[str]) -> Sequence[Measure]:
        """Internal: the axes of a front, which are the problem's own objective and those of these names."""
        offered = {each.name: Measure(each.name, each.unit, each.maximize) for each in self.objectives()}
        if self.objective_name in offered:
            raise InputError(f"two objectives are named '{self.objective_name}'", "Rename one.", "objectives")
        if not against and not 0 < len(offered) < MOST_OBJECTIVES:
            fault = f"the problem has {len(offered)} further objectives"
            raise InputError(fault, f"Name 1 to {MOST_OBJECTIVES - 1} to trade against.", "against")
        for name in against:
            if name not in offered:
                fault = f"there is no further objective '{name}'"
                raise InputError(fault, suggestion(name, offered), "against")
            if against.count(name) > 1:
                raise InputError(f"'{name}' is named twice", "Name it once.", "against")
        own = Measure(self.objective_name, self.objective_unit, self.maximize)
        return [own, *(offered[name] for name in against or offered)]

    def smooth_space(self) -> DesignSpace:
        """Internal: the ranges that a descent keeps to. A value outside, as of a removed bar, is held."""
        return self.space

    def own_searches(self) -> int:
        """Internal: where its own search beats the general ones, how often a front with no budget runs it."""
        return 0

    def restated(self, limits: Mapping[str, float], prices: Mapping[str, float]) -> Mapping[str, Any]:
        """Internal: the case with these limits. With `prices`, it minimizes those multiples of measures."""
        return self.case
