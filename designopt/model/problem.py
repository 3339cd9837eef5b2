"""An optimization problem: variables, and a batch analysis that gives the objective and constraints."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from .arrays import Floats
from .checks import EQUALITY_TOLERANCE, Assessment, Check
from .space import Design, DesignSpace
from .task import Task
from .variables import Variable


@dataclass(frozen=True)
class Evaluation:
    """The analyses of a batch, one design to a row. A value that is not finite fails its design.

    Args:
        objective: Of shape (designs,), with its own sign.
        inequalities: Of shape (designs, limits), each met at zero or below. Write utilisation - 1.
        equalities: Likewise, each met within 1e-6 of zero.
        objectives: Of a `MultiObjective` problem: each further objective by name, of shape (designs,).

    Example:
        >>> import numpy as np
        >>> areas = np.array([[200.0], [400.0]])
        >>> Evaluation(7.85e-3 * areas[:, 0], 50e3 / areas / 125 - 1).inequalities.tolist()
        [[1.0], [0.0]]
    """

    objective: Floats
    inequalities: Floats | None = None
    equalities: Floats | None = None
    objectives: Mapping[str, Floats] | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class Sensitivities:
    """Derivatives of one design's `Evaluation`, one variable to a column.

    Args:
        objective: Of shape (variables,).
        inequalities: Of shape (limits, variables).
        equalities: Likewise.

    Example:
        >>> import numpy as np
        >>> Sensitivities(np.array([7.85e-3]), np.array([[-50e3 / 400**2 / 125]])).inequalities.tolist()
        [[-0.0025]]
    """

    objective: Floats
    inequalities: Floats | None = None
    equalities: Floats | None = None


@dataclass(frozen=True)
class Constraint:
    """The name of one column of constraints.

    Args:
        limit: What is limited. Columns that share it are priced together.
        place: Where.
        load_case: Under which load.

    Example:
        >>> Constraint("bending limit", "the root", "storm").place
        'the root'
    """

    limit: str
    place: str = ""
    load_case: str = ""


class Problem(Task):
    """Variables and a batch analysis. Subclass it, set `variables` and write `evaluate`.

    Attributes:
        variables: A `Variable` for each column of a design.
        batched: Set it False where `evaluate` gains nothing from a batch. Each design is then sent, and
            may fail, alone.

    Example:
        >>> class Tie(Problem):
        ...     variables = [Variable("area", 100, 1000)]
        ...
        ...     def evaluate(self, designs):
        ...         return Evaluation(designs[:, 0], 50e3 / designs / 125 - 1)
        >>> round(designopt.solve(Tie(), seed=1).design["area"], 3)
        400.0
    """

    variables: Sequence[Variable]
    batched: bool = True
    # Internal: where derivatives need a design's analysis, how many of the latest the problem keeps.
    analyses_kept: int = 0

    @abstractmethod
    def evaluate(self, designs: Floats) -> Evaluation:
        """Analyse a batch. The same design must always give the same answer.

        Args:
            designs: Of shape (designs, variables).

        Returns:
            Their `Evaluation`.

        Raises:
            InputError: For a user's mistake, which ends the run. Any other exception fails the design.
        """

    def sensitivities(self, design: Floats) -> Sensitivities | None:
        """Give exact derivatives.

        Args:
            design: One that was just analysed.

        Returns:
            Its `Sensitivities`, or by default None, for finite differences.
        """
        return None

    def estimate(self, design: Floats, others: Floats) -> Evaluation | None:
        """Estimate, with no new analysis, what another entry of a labelled variable would do.

        Args:
            design: One that was just analysed.
            others: Designs that differ from it in one entry, one to a row.

        Returns:
            Their `Evaluation`, or by default None, to have each analysed.
        """
        return None

    def allowed_near(self, design: Floats) -> Floats:
        """Choose the entries to try for a relaxed design.

        Args:
            design: One that lies between the entries of its variables.

        Returns:
            An allowed design; by default the nearest.
        """
        return self.space.snap(design)

    def starts(self) -> Floats:
        """Suggest where to begin.

        Returns:
            Designs worth trying first, one to a row; by default none.
        """
        return np.empty((0, len(self.variables)))

    def local_step(self, design: Floats, rng: np.random.Generator) -> Floats | None:
        """Improve a design by the problem's own knowledge.

        Args:
            design: The design to improve.
            rng: The run's generator. Draw from no other.

        Returns:
            A design near it that is expected to be better, or by default None.
        """
        return None

    def inequality(self, column: int) -> Constraint:
        """Name an inequality.

        Args:
            column: Its column in an `Evaluation`, from 0.

        Returns:
            Its `Constraint`; by default a numbered one.
        """
        return Constraint(f"constraint {column + 1}")

    def equality(self, column: int) -> Constraint:
        """Name an equality.

        Args:
            column: Its column in an `Evaluation`, from 0.

        Returns:
            Its `Constraint`; by default a numbered one.
        """
        return Constraint(f"equality {column + 1}")

    def analyse(self, design: Floats) -> Assessment:
        """Check one design. Override it to give demands and limits in their own units, and their working.

        Args:
            design: Of shape (variables,).

        Returns:
            An `Assessment`. The verdict comes from this alone, so it must check every limit.
        """
        return self.interpret(design, self.evaluate(design[None, :].copy()))

    def interpret(self, design: Floats, evaluation: Evaluation) -> Assessment:
        """Internal: the checks that follow from an evaluation of this design, with no further analysis."""
        checks = [
            _check(self.inequality(column), 1 + excess, 1.0, 1 + excess)
            for column, excess in enumerate(_only_row(evaluation.inequalities))
        ]
        checks += [
            replace(_check(self.equality(column), error, 0.0, abs(error) / EQUALITY_TOLERANCE), equality=True)
            for column, error in enumerate(_only_row(evaluation.equalities))
        ]
        return Assessment(float(evaluation.objective[0]), tuple(checks))

    @cached_property
    def space(self) -> DesignSpace:
        """Internal: the variables, as the searches see them."""
        return DesignSpace(self.variables)

    def assess(self, design: Design, extras: Mapping[str, Any]) -> Assessment:
        values = self.space.values(design)
        assessment = self.analyse(values)
        return replace(assessment, checks=(*assessment.checks, *self._disallowed(values)))

    def design_units(self) -> dict[str, str]:
        return {v.name: v.unit for v in self.variables if v.unit and not v.labels}

    def _disallowed(self, values: Floats) -> list[Check]:
        """A failing check for each value that its variable does not offer."""
        checks = []
        nearest = self.space.snap(values).tolist()
        for variable, value, allowed in zip(self.variables, values.tolist(), nearest, strict=True):
            gap = abs(value - allowed) / (abs(allowed) or variable.upper - variable.lower or 1.0)
            working = (f"{variable.name} = {value:.10g}; the nearest allowed value is {allowed:.10g}",)
            check = Check("allowed value", value, allowed, 1 + gap, variable.unit, "", variable.name, working)
            if not check.passed:
                checks.append(check)
        return checks


def _only_row(columns: Floats | None) -> list[float]:
    return [] if columns is None else np.ravel(columns).tolist()


def _check(constraint: Constraint, demand: float, limit: float, utilisation: float) -> Check:
    return Check(constraint.limit, demand, limit, utilisation, "", constraint.load_case, constraint.place)
