"""Design variables: continuous, stepped and listed."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from .arrays import Floats, Ints

MOST_VALUES = 1_000_000
MOST_STORED_STEPS = 10_000


@dataclass(frozen=True)
class Steps(Sequence[float]):
    """`first`, `first + step`, and so on, none beyond `limit`. It is read like a sorted array.

    Decimal sums give 0.3, as the user would write it, and not 0.30000000000000004.
    """

    first: float
    step: float
    limit: float
    size: int

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, index: Any) -> Any:
        chosen = range(self.size)[index]
        return tuple(self.take(chosen).tolist()) if isinstance(chosen, range) else float(self.take(chosen))

    def __iter__(self) -> Iterator[float]:
        yield from self.take(np.arange(self.size)).tolist()

    def take(self, indices: ArrayLike, mode: str = "clip") -> Floats:
        """The values at these indices. One that is out of range gives the nearest end."""
        first, step, denominator = self._whole_numbers
        counts = np.clip(np.ravel(indices), 0, self.size - 1)
        exact = max(abs(first) + self.size * step, denominator) < 2**53  # else Python's integers are needed
        quotients = (first + counts.astype(float if exact else object) * step) / denominator
        values: Floats = np.minimum(quotients.astype(float), self.limit)
        return values.reshape(np.shape(indices))

    def searchsorted(self, values: ArrayLike) -> Ints:
        """The index of the first value that is not below each of these."""
        nearest = np.rint(self.position(values)).astype(np.intp)
        indices: Ints = nearest + (self.take(nearest) < np.asarray(values))
        return indices

    def position(self, values: ArrayLike) -> Floats:
        """The fractional index of each value, within the range."""
        return np.asarray(np.clip((np.asarray(values) - self.first) / self.step, 0, self.size - 1), float)

    @cached_property
    def _whole_numbers(self) -> tuple[int, int, int]:
        first, step = (Decimal(repr(value)) for value in (self.first, self.step))
        places = max(0, *(-int(value.as_tuple().exponent) for value in (first, step)))
        return int(first.scaleb(places)), int(step.scaleb(places)), 10**places


@dataclass(frozen=True)
class Variable:
    """One quantity that the search may choose. `Variable(name, lower, upper)` is continuous.

    Args:
        name: Its key in a design.
        lower: Its least value.
        upper: Its greatest.
        unit: For the report.
        values: All that a discrete variable may take, rising strictly. `stepped` and `listed` set them.
        labels: A name for each value. A design then names the chosen entry instead of giving its value.
        relaxable: Let the search analyse values between the entries, which saves most of its analyses.
            Such a design is never an answer.

    Raises:
        InputError: The range is not finite, or runs backward.

    Example:
        >>> Variable.stepped("thickness", 8, 10, 0.5, unit="mm").values
        (8.0, 8.5, 9.0, 9.5, 10.0)
    """

    name: str
    lower: float
    upper: float
    unit: str = ""
    values: Sequence[float] = ()
    labels: tuple[str, ...] = ()
    relaxable: bool = False

    def __post_init__(self) -> None:
        _check_range(self.name, self.lower, self.upper)

    @classmethod
    def stepped(
        cls, name: str, lower: float, upper: float, step: float, *, unit: str = "", relaxable: bool = False
    ) -> "Variable":
        """A variable that takes `lower`, `lower + step`, and so on.

        Args:
            name: Its key in a design.
            lower: Its first value.
            upper: No value lies beyond this.
            step: From one value to the next.
            unit: For the report.
            relaxable: As for the class.

        Returns:
            The variable.

        Raises:
            InputError: The range or the step cannot be right, or gives over a million values.
        """
        _check_range(name, lower, upper)
        if not 0 < step < math.inf:
            raise InputError(f"the step is {step:g}", "Give a step above zero.", name)
        steps = (upper - lower) / step + 1e-9
        if steps >= MOST_VALUES:
            remedy = "Take a larger step, or none."
            raise InputError(f"the range has more than {MOST_VALUES:,} values", remedy, name)
        values = Steps(float(lower), float(step), float(upper), int(steps) + 1)
        distinct = step > 16 * math.ulp(max(abs(lower), abs(upper)))
        if distinct and len(values) > MOST_STORED_STEPS:
            return cls(name, values[0], values[-1], unit, values, (), relaxable)
        return cls.listed(name, values, unit=unit, relaxable=relaxable)

    @classmethod
    def listed(
        cls,
        name: str,
        values: Iterable[float],
        *,
        labels: Sequence[str] = (),
        unit: str = "",
        relaxable: bool = False,
    ) -> "Variable":
        """A variable that takes one of a list.

        Args:
            name: Its key in a design.
            values: In any order.
            labels: A name for each, in that same order.
            unit: For the report.
            relaxable: As for the class.

        Returns:
            The variable.

        Raises:
            InputError: There are not 1 to a million finite values, or labels do not pair off with them.
        """
        given = np.fromiter(values, float)
        if not 0 < len(given) <= MOST_VALUES or not np.isfinite(given).all():
            raise InputError("the list cannot be used", f"Give 1 to {MOST_VALUES:,} finite numbers.", name)
        distinct, first_seen = np.unique(given, return_index=True)
        if labels and not len(labels) == len(given) == len(distinct):
            raise InputError("labels and values do not pair off", "Give each label its own value.", name)
        ordered = tuple(distinct.tolist())
        names = tuple(labels[index] for index in first_seen) if labels else ()
        return cls(name, ordered[0], ordered[-1], unit, ordered, names, relaxable)


def _check_range(name: str, lower: float, upper: float) -> None:
    if not math.isfinite(upper - lower):
        raise InputError(f"the range {lower:g} to {upper:g} is not finite", "Give finite bounds.", name)
    if lower > upper:
        raise InputError(f"min ({lower:g}) is above max ({upper:g})", "Swap them, or correct one.", name)
