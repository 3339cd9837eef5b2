"""A Python function that returns several objectives, as a problem."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from ..minimization.problem import Minimization, function_name
from ..minimization.scipy_forms import read_constraints, with_arguments
from ..minimization.user_model import Layout, ModelOutput, UserModel
from ..minimization.user_output import OBJECTIVE, Returned, numbers, split
from ..model.arrays import Floats
from ..model.measures import MOST_OBJECTIVES, OBJECTIVES, MultiObjective, Objective
from ..model.problem import Evaluation
from ..model.variables import Variable


class _VectorModel(UserModel):
    """Its outputs are the first objective as usual, and each objective by its number."""

    count = 0

    def learnt(self) -> dict[str, Layout]:
        known = super().learnt()
        return known and known | {OBJECTIVES: [[self.count]]}

    def learn(self, learnt: dict[str, Layout]) -> None:
        super().learn(learnt)
        if OBJECTIVES in learnt:
            self.expect(learnt[OBJECTIVES][0][0])

    def expect(self, count: int) -> None:
        if self.count and count != self.count:
            fault = f"{self.count} objectives were expected, and the function returned {count}"
            remedy = "Return the same ones for every design, or None for one that fails."
            raise InputError(fault, remedy, "fun")
        if not 2 <= count <= MOST_OBJECTIVES:
            remedy = "For one, call minimize." if count < 2 else "Turn the least important into constraints."
            fault = f"a front takes 2 to {MOST_OBJECTIVES} objectives, not {count}"
            raise InputError(fault, remedy, "fun")
        self.count = count

    def _call(self, argument: Floats, count: int | None) -> ModelOutput:
        """With no short way for a single number, which here is a mistake."""
        return self._read(split(self.function(argument.copy()), self.wanted), argument, count)

    def _read(self, parts: Returned, argument: Floats, count: int | None) -> ModelOutput:
        returned = parts.outputs[OBJECTIVE]
        if count is not None and isinstance(returned, tuple):  # an array for each objective
            values = np.hstack([numbers(each, "an objective", count) for each in returned])
        else:
            values = numbers(returned, "the array of objectives", count)
        if np.isfinite(values).all(axis=1).any():
            self.expect(values.shape[1])
        outputs = {OBJECTIVE: values[:, 0]} | {str(index): column for index, column in enumerate(values.T)}
        return super()._read(parts._replace(outputs=outputs), argument, count)


class VectorMinimization(Minimization, MultiObjective):
    model: _VectorModel

    def __init__(
        self,
        fun: Callable[..., Any],
        args: Any,
        variables: Sequence[Variable],
        constraints: Any,
        vectorized: bool,
        names: Sequence[str] | None,
    ) -> None:
        given = read_constraints(constraints, len(variables))
        model = _VectorModel(with_arguments(fun, args, "fun"), bool(vectorized), (OBJECTIVE,), given)
        super().__init__(f"Front of {function_name(fun)}", variables, model)
        self.names = [f"f{index + 1}" for index in range(MOST_OBJECTIVES)] if names is None else _read(names)
        if names is not None:
            model.expect(len(names))
        self.objective_name = self.names[0]

    def objectives(self) -> list[Objective]:
        return [Objective(name) for name in self.names[1 : self.model.count or 2]]

    def evaluate(self, designs: Floats) -> Evaluation:
        outputs, inequalities, equalities = self.model.analyse(designs)
        values = {name: outputs[str(index)] for index, name in enumerate(self.names) if str(index) in outputs}
        return Evaluation(outputs[OBJECTIVE], inequalities, equalities, objectives=values)


def _read(names: Any) -> list[str]:
    listed = list(names) if isinstance(names, list | tuple) else []
    if not all(isinstance(name, str) and name for name in listed) or not 2 <= len(set(listed)) == len(listed):
        remedy = "Give a list with another name for each objective."
        raise InputError(f"{names!r} cannot be used", remedy, "names")
    return listed
