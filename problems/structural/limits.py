"""A limit on a structure, and the set of them that gives a search its columns and a verdict its checks."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from designopt.inputs.units.dimensions import Dimension, Units
from designopt.model.arrays import Flags, Floats, Ints
from designopt.plugin import Check, Constraint
from designopt.report import digits

from .inverse import least_usage
from .working import Values, dimension_of, equation, named, working_lines

Response = TypeVar("Response")
Part = TypeVar("Part", contravariant=True)

BARELY_FAILING = 1.001


class Ratio(NamedTuple):
    """What a formula returns. Where the limit `is_minimum`, the utilisation is the limit over the demand."""

    demand: Values
    limit: Values
    utilisation: Floats
    is_minimum: bool = False


def at_most(demand: Values, limit: Values) -> Ratio:
    return Ratio(demand, limit, np.divide(demand, limit))


def at_least(provided: Values, least: Values) -> Ratio:
    return Ratio(provided, least, np.divide(least, provided), is_minimum=True)


def share_of(limit: Values, utilisation: Floats, symbol: str, dimension: Dimension) -> Ratio:
    """For a formula that gives the utilisation itself. `symbol` is that of the demand which follows."""
    return Ratio(named(symbol, utilisation * limit, dimension), limit, utilisation)


@dataclass(frozen=True)
class Rule(Generic[Part]):
    """A formula of one part, such as a plate, and of the usage factor. Several kinds make limits of it.

    It is `proportional` where its utilisation is inversely proportional to the usage factor.
    """

    name: str
    source: str
    formula: Callable[[Part, Values], Ratio]
    loaded: bool = True
    proportional: bool = True

    def utilisations(self, part: Part, usage: Values) -> Floats:
        return self.formula(part, usage).utilisation

    def usage_shares(self, part: Part, usage: Values) -> Floats:
        """The least usage factor at which the part passes, over `usage`."""
        if self.proportional:
            return self.utilisations(part, usage)
        return least_usage(lambda share: self.utilisations(part, usage * share))


class Governing(NamedTuple):
    """Where a limit is used most, as positions in its `cases` and its `places`."""

    case: int
    place: int
    utilisation: float


class Limit(ABC, Generic[Response]):
    """One limit, under each of its load `cases` and at each of its `places`.

    A limit that is the greatest of several smooth `branches`, such as one for each sign, shows them all to
    the search. Its rows are then all the load cases of the first branch, then those of the next.

    Attributes:
        source: The rule or paper whose form it has; empty for a limit that the case itself states.
        applies: By load case and place.
    """

    source = ""
    branches = 1
    applies: Flags | bool = True

    def __init__(
        self, name: str, units: Units, places: Sequence[str] = ("",), cases: Sequence[str] = ("",)
    ) -> None:
        self.name, self.units, self.places, self.cases = name, units, places, cases

    @abstractmethod
    def utilisations(self, response: Response) -> Floats:
        """Of shape (designs or 1, rows, places)."""

    @abstractmethod
    def check(self, response: Response, at: Governing) -> Check | None:
        """For a response of one design, usually by `worked`. None where there is nothing to check."""

    def slopes(self, response: Response, derivatives: Any) -> Floats | None:
        """Of shape (variables, rows, places), from the `derivatives` of one design's response."""
        return None

    def usage_shares(self, response: Response) -> Floats:
        """Like `utilisations`, but each as the share of the usage factor that the design needs."""
        return self.utilisations(response)

    def checked_together(self, response: Response) -> Iterable[Ints]:
        """The sets of places that have one check each. By default, all places have one between them."""
        return [np.arange(len(self.places))]

    def constraint(self, place: str, case: str) -> Constraint:
        return Constraint(f"{self.name} limit", place, case)

    @property
    def size(self) -> int:
        return self.branches * len(self.cases) * len(self.places)

    def worked(self, ratio: Ratio, at: Governing, *notes: Values | str) -> Check:
        """The check of a formula that was called on terms. `notes` are prose or steps to show first."""
        utilisation = float(ratio.utilisation)
        shown = working_digits(utilisation)
        lines = working_lines([*notes, ratio.demand, ratio.limit], self.units, shown)
        if np.isfinite(utilisation):
            quotient = ratio.utilisation if ratio.is_minimum else ratio.demand / ratio.limit
            result = digits.utilisation(utilisation)
            lines.append(equation("utilisation", quotient, result, self.units, shown))
        if self.source:
            lines.append(f"Source: {self.source}")
        unit = self.units.label(dimension_of(ratio.limit))
        case, place = self.cases[at.case], self.places[at.place]
        demand, limit = float(ratio.demand), float(ratio.limit)
        return Check(self.name, demand, limit, utilisation, unit, case, place, tuple(lines))

    def text(self, value: Values, dimension: Dimension) -> str:
        """A quantity for the prose of a working."""
        return digits.quantity(float(value), self.units.label(dimension))


def working_digits(utilisation: float) -> int:
    """A check that barely fails is worked to as many digits as it takes to show it."""
    if digits.passes(utilisation) or not utilisation < BARELY_FAILING:
        return digits.DIGITS
    return digits.distinguishing_digits([utilisation, 1], [], failing=True) + 1


class Columns:
    """How a search sees one limit. This gives it a column for each row at each place."""

    def __init__(self, limit: Limit[Any]) -> None:
        self.limit, self.size = limit, limit.size

    def gather(self, utilisations: Floats) -> Floats:
        return utilisations.reshape(len(utilisations), -1)

    def constraint(self, column: int) -> Constraint:
        limit = self.limit
        row, place = divmod(column, len(limit.places))
        return limit.constraint(limit.places[place], limit.cases[row % len(limit.cases)])


class WorstCaseColumns(Columns):
    """A column for each place, under its worst load case."""

    def __init__(self, limit: Limit[Any]) -> None:
        self.limit, self.size = limit, len(limit.places)

    def gather(self, utilisations: Floats) -> Floats:
        return np.asarray(utilisations.max(axis=1))

    def constraint(self, column: int) -> Constraint:
        return self.limit.constraint(self.limit.places[column], "")


class GroupedColumns(Columns):
    """A column for each row in each group of places, at its worst place.

    `groups` has the group of each place. `applies` is by load case and group.
    """

    def __init__(self, limit: Limit[Any], groups: Ints, names: Sequence[str], applies: Flags) -> None:
        self.limit, self._names = limit, names
        self._rows, self._groups = np.nonzero(np.tile(applies, (limit.branches, 1)))
        self.size = len(self._rows)
        self._order = np.argsort(groups, kind="stable")
        self._occupied, self._firsts = np.unique(groups[self._order], return_index=True)

    def gather(self, utilisations: Floats) -> Floats:
        greatest = np.zeros((*utilisations.shape[:2], len(self._names)))
        greatest[..., self._occupied] = np.maximum.reduceat(utilisations[..., self._order], self._firsts, -1)
        return greatest[:, self._rows, self._groups]

    def constraint(self, column: int) -> Constraint:
        cases = self.limit.cases
        return self.limit.constraint(
            self._names[self._groups[column]], cases[self._rows[column] % len(cases)]
        )


class LimitSet(Generic[Response]):
    """All the limits of a structure. `layout` gives the columns of each.

    Utilisations within the share `tie` of each other count as equal, and the first of them governs.
    """

    def __init__(
        self, limits: Sequence[Limit[Response]], layout: Callable[[Any], Columns] = Columns, tie: float = 0.0
    ) -> None:
        self.limits, self._tie = [limit for limit in limits if limit.size], tie
        self._columns = [layout(limit) for limit in self.limits]
        self._offsets: list[int] = np.cumsum([0, *(each.size for each in self._columns)]).tolist()
        self.size = self._offsets[-1]

    def utilisations(self, response: Response, designs: int, by_usage: bool = False) -> Floats:
        """Of shape (designs, columns). `by_usage` gives the limits' `usage_shares` instead."""
        found = np.empty((designs, self.size))
        for limit, columns, (start, end) in zip(
            self.limits, self._columns, pairwise(self._offsets), strict=True
        ):
            own = limit.usage_shares(response) if by_usage else limit.utilisations(response)
            found[:, start:end] = columns.gather(own)
        return found

    def slopes(self, response: Response, derivatives: Any) -> Floats | None:
        """Of shape (columns, variables); None unless every limit has slopes, and a column for each."""
        blocks = []
        for limit, columns in zip(self.limits, self._columns, strict=True):
            slopes = limit.slopes(response, derivatives)
            if slopes is None or type(columns) is not Columns:
                return None
            blocks.append(columns.gather(slopes))
        return np.hstack(blocks).T

    def constraint(self, column: int) -> Constraint:
        index = int(np.searchsorted(self._offsets, column, "right")) - 1
        return self._columns[index].constraint(column - self._offsets[index])

    def checks(self, response: Response) -> list[Check]:
        """For a response of one design."""
        return [check for limit in self.limits for check in self.checks_of(limit, response)]

    def checks_of(self, limit: Limit[Response], response: Response) -> list[Check]:
        if not limit.size:
            return []
        with np.errstate(all="ignore"):
            checks = [limit.check(response, at) for at in self._governing(limit, response)]
        return [check for check in checks if check]

    def _governing(self, limit: Limit[Response], response: Response) -> Iterator[Governing]:
        utilisations = envelope(limit, response)
        applies = np.broadcast_to(limit.applies, utilisations.shape)
        for places in limit.checked_together(response):
            if applies[:, places].any():
                own = np.where(applies[:, places], utilisations[:, places], -np.inf)
                case, position = first_greatest(own, self._tie)
                yield Governing(case, int(places[position]), float(own.max()))


def envelope(limit: Limit[Response], response: Response) -> Floats:
    """The greatest of a limit's branches in the first design, by load case and place."""
    by_branch = limit.utilisations(response)[0].reshape(limit.branches, len(limit.cases), -1)
    return np.asarray(by_branch.max(axis=0))


def first_greatest(values: Floats, tie: float) -> tuple[int, int]:
    """The row and column of the first that is within the share `tie` of the greatest. NaN is greatest."""
    greatest = values.max()
    near = values >= greatest - tie * abs(greatest) if np.isfinite(greatest) else values
    row, column = np.unravel_index(near.argmax(), values.shape)
    return int(row), int(column)
