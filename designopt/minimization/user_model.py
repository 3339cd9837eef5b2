"""A user's Python function as an analysis, with the constraints that it names by returning them."""

from collections.abc import Callable, Collection, Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..model.arrays import Floats
from ..model.user_problem import UserProblem
from .bounded_values import BoundedValue, BoundedValues
from .user_output import (
    OBJECTIVE,
    AnalysisFailure,
    Returned,
    doubt_on_sense,
    gradient_rows,
    numbers,
    single_numbers,
    split,
    split_gradients,
    value_and_gradient,
)

Layout = list[list[Any]]  # [sort, name, number of values] for each constraint, in the order of the columns
GIVEN, INEQUALITY, EQUALITY = "given", "inequality", "equality"
MOST_RECALLED = 16


@dataclass(frozen=True)
class GivenConstraint:
    """`lower <= function(x) <= upper`. Each limit is one number, or one for each value."""

    name: str
    function: Callable[[Floats], Any]
    lower: Floats
    upper: Floats
    jac: Callable[[Floats], Any] | None = None
    linear: bool = False  # its `jac` is then ours


class ModelOutput(NamedTuple):
    """A failed design has NaN for every output. A batch in which all failed has no columns."""

    outputs: dict[str, Floats]
    inequalities: Floats | None = None
    equalities: Floats | None = None


class UserModel:
    """Calls `function` once for each design, or once for each batch where it is `vectorized`.

    `jac` gives its gradients, or is True where `function` returns them too.
    """

    def __init__(
        self,
        function: Callable[[Floats], Any],
        vectorized: bool,
        outputs: Collection[str] = (),
        given: Sequence[GivenConstraint] = (),
        jac: Callable[[Floats], Any] | bool = False,
    ) -> None:
        self.function, self.vectorized, self.given = function, vectorized, given
        self.wanted = tuple(outputs)
        self.jac, self.has_jac = jac, bool(jac) or any(each.jac and not each.linear for each in given)
        self._recent: dict[bytes, tuple[dict[str, Floats], Any]] = {}  # outputs, and any gradients with them
        self.limits = BoundedValues([])
        self._layout: Layout | None = None

    def learnt(self) -> dict[str, Layout]:
        return {} if self._layout is None else {"constraints": self._layout}

    def output_warnings(self) -> list[str]:
        """Warnings on the names that the function has returned."""
        names = (name for sort, name, _ in self._layout or () if sort == INEQUALITY)
        return list(filter(None, map(doubt_on_sense, names)))

    def learn(self, learnt: dict[str, Layout]) -> None:
        layout = learnt["constraints"]
        if self._layout is None:
            self.limits = BoundedValues([value for block in layout for value in self._limited(*block)])
            self._layout = layout
        elif layout != self._layout:
            fault = f"the constraints were {_listed(self._layout)}, and are now {_listed(layout)}"
            raise InputError(fault, "Return the same ones for every design, or None for a design that fails.")

    def analyse(self, designs: Floats) -> ModelOutput:
        if self.vectorized:
            return self._call(designs, len(designs))
        if len(designs) == 1:
            return self._call(designs[0], None)
        return _joined([self._call(design, None) for design in designs])

    def differentiate(self, design: Floats, variables: Sequence[str]) -> ModelOutput:
        """A row of derivatives for each output and constraint, of NaN where the user gives none."""
        argument, parts = design[None, :] if self.vectorized else design, Returned({}, {}, {})
        if self.jac:
            returned = self.recall(design)[1] if self.jac is True else self.jac(argument.copy())
            parts = split_gradients(returned, self.wanted, variables)
        given = {(GIVEN, each.name): each.jac(argument.copy()) for each in self.given if each.jac}
        for sort, table in ((INEQUALITY, parts.inequalities), (EQUALITY, parts.equalities)):
            given |= {(sort, str(name)): value for name, value in table.items()}
        rows = [
            gradient_rows(given.pop((sort, name), None), f"'{name}'", width, variables)
            for sort, name, width in self._layout or ()
        ]
        for _, name in given:
            fault = f"it gives a gradient of '{name}', which the function does not return"
            raise InputError(fault, "Return the same names from both.", "jac")
        outputs = {
            name: gradient_rows(parts.outputs.get(name), _output(name), 1, variables) for name in self.wanted
        }
        return ModelOutput(outputs, *self.limits.gradients(np.vstack([np.empty((0, len(variables))), *rows])))

    def recall(self, design: Floats) -> tuple[dict[str, Floats], Any]:
        """A design's outputs, and its gradients where `jac` is True; by a further call if need be."""
        if design.tobytes() not in self._recent:
            self.analyse(design[None, :].copy())
        return self._recent[design.tobytes()]

    def _call(self, argument: Floats, count: int | None) -> ModelOutput:
        if not self.jac:
            return self._taken(self.function(argument.copy() if self.given else argument), argument, count)
        returned, gradients = self.function(argument.copy()), None
        if self.jac is True:
            returned, gradients = value_and_gradient(returned)
        found = self._taken(returned, argument, count)
        if (count or 1) == 1:
            kept = list(self._recent.items())[-MOST_RECALLED:]
            self._recent = dict([*kept, (argument.tobytes(), deepcopy((found.outputs, gradients)))])
        return found

    def _taken(self, returned: Any, argument: Floats, count: int | None) -> ModelOutput:
        if self._layout == [] and self.wanted == (OBJECTIVE,):  # the usual case, kept quick
            if count is None and isinstance(returned, float):
                return ModelOutput({OBJECTIVE: np.array([returned])})
            if type(returned) is np.ndarray and returned.shape == (count,) and returned.dtype == float:
                return ModelOutput({OBJECTIVE: returned})
        return self._read(split(returned, self.wanted), argument, count)

    def _read(self, parts: Returned, argument: Floats, count: int | None) -> ModelOutput:
        outputs = {name: single_numbers(value, _output(name), count) for name, value in parts.outputs.items()}
        sound = np.ones(count or 1, bool)
        for output in outputs.values():
            sound &= np.isfinite(output)
        if not np.count_nonzero(sound):
            return self._failed(len(sound))
        blocks = {
            (sort, name): numbers(value, f"the constraint '{name}'", count)
            for sort, name, value in self._constraints(parts, argument)
        }
        values = np.concatenate([np.empty((len(sound), 0)), *blocks.values()], axis=1)
        sound &= np.isfinite(values).all(axis=1)
        sound_count = np.count_nonzero(sound)
        if not sound_count:  # a failure need not have the usual shape, so nothing is learnt from it
            return self._failed(len(sound))
        self.learn({"constraints": [[*key, block.shape[1]] for key, block in blocks.items()]})
        if sound_count < len(sound):
            for array in (values, *outputs.values()):
                array[~sound] = np.nan
        return ModelOutput(outputs, *self.limits.columns(values))

    def _constraints(self, parts: Returned, argument: Floats) -> Iterator[tuple[str, str, Any]]:
        for sort, table in ((INEQUALITY, parts.inequalities), (EQUALITY, parts.equalities)):
            named = {str(name): value for name, value in table.items()}
            if len(named) < len(table):
                raise InputError("two constraints have names that read alike", "Give each its own name.")
            # Sorted, so that workers agree on the columns without having met.
            yield from ((sort, name, named[name]) for name in sorted(named))
        for given in self.given:
            yield GIVEN, given.name, given.function(argument.copy())

    def _failed(self, count: int) -> ModelOutput:
        return ModelOutput({name: np.full(count, np.nan) for name in (OBJECTIVE, *self.wanted)})

    def _limited(self, sort: str, name: str, width: int) -> list[BoundedValue]:
        lower, upper = np.full(width, 0.0 if sort == EQUALITY else -np.inf), np.zeros(width)
        if sort == GIVEN:
            given = next(given for given in self.given if given.name == name)
            if given.lower.size not in (1, width):
                fault = f"{name} gives {width} value{'s' * (width > 1)} but has limits for {given.lower.size}"
                raise InputError(fault, "Give one pair of limits, or a pair for each value.", "constraints")
            lower[:], upper[:] = given.lower, given.upper
        places = [f"[{index}]" for index in range(width)] if width > 1 else [""] * width
        return [
            BoundedValue(name, *entry) for entry in zip(places, lower.tolist(), upper.tolist(), strict=True)
        ]


class ModelProblem(UserProblem):
    """A problem that a user's Python function may analyse: that of `minimize`, of `front` or of a case."""

    model: UserModel | None = None

    def take_model(self, model: UserModel) -> None:
        """Internal: have this model analyse the designs."""
        self.model, self.batched, self.has_jac = model, model.vectorized, model.has_jac

    def learnt(self) -> dict[str, Layout]:
        return self.model.learnt() if self.model else {}

    def learn(self, learnt: dict[str, Layout]) -> None:
        if self.model:
            self.model.learn(learnt)

    def output_warnings(self) -> list[str]:
        return self.model.output_warnings() if self.model else []


def call_user(function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Any:
    """Whatever the user's code raises fails just that design, even an exit or this package's own error."""
    try:
        return function(*arguments, **keywords)
    except (InputError, SystemExit) as error:
        raise AnalysisFailure(f"{type(error).__name__}: {error}") from error


def _joined(rows: list[ModelOutput]) -> ModelOutput:
    names = set.intersection(*(set(row.outputs) for row in rows))
    outputs = {name: np.concatenate([row.outputs[name] for row in rows]) for name in names}
    return ModelOutput(
        outputs, _stacked([row.inequalities for row in rows]), _stacked([row.equalities for row in rows])
    )


def _stacked(rows: list[Floats | None]) -> Floats | None:
    width = max((row.shape[1] for row in rows if row is not None), default=0)
    return np.concatenate([np.full((1, width), np.nan) if row is None else row for row in rows])


def _output(name: str) -> str:
    return "the objective" if name == OBJECTIVE else f"'{name}'"


def _listed(layout: Layout) -> str:
    names = [f"{name} ({width} values)" if width != 1 else name for _, name, width in layout]
    return ", ".join(names[:20]) + ", ..." * (len(names) > 20) or "none"
