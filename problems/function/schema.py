"""The tables of a function case, and which of them go together."""

from typing import Annotated, Self

from pydantic import Field, StrictBool, model_validator

from designopt.errors import InputError
from designopt.inputs.quantities import Count, Name, Text
from designopt.model.measures import MOST_OBJECTIVES, Measure
from designopt.plugin import Case, Number, NumberChoice

from .benchmarks.benchmark import MOST_DIMENSIONS

MOST_FORMULAE = 2000  # under each of [define] and [constraints]
MOST_CHARACTERS_IN_ALL = 200_000
BENCHMARK_KEYS = ("dimensions", "shift", "rotation", "bounds", "offset")
MODEL_KEYS = ("vectorized", "jac", "model_source")

FormulaTable = Annotated[dict[Name, Text], Field(max_length=MOST_FORMULAE)]


class FunctionCase(Case):
    minimize: list[Text] | Text | None = None
    maximize: list[Text] | Text | None = None
    objective_name: list[Name] | Name = "objective"
    objective_unit: list[Text] | Text = ""
    variables: Annotated[dict[Name, NumberChoice], Field(max_length=MOST_DIMENSIONS)] = Field(default={})
    define: FormulaTable = Field(default={})
    constraints: FormulaTable = Field(default={})

    benchmark: Text | None = None
    dimensions: Count | None = None
    shift: Count | None = None
    rotation: Count | None = None
    bounds: tuple[Number, Number] | None = None
    offset: Number = 0.0

    model: Text | None = None
    vectorized: StrictBool = False
    jac: StrictBool | Text = False
    model_source: str | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.minimize is not None and self.maximize is not None:
            raise InputError("minimize is given too", "Keep one of them.", "maximize")
        if self.benchmark is None:
            self._refuse(BENCHMARK_KEYS, "this goes only with a benchmark", "Remove it, or name a benchmark.")
            self._require_own_problem()
        else:
            own = ("minimize", "maximize", "variables", "model")
            self._refuse(own, "a benchmark brings its own variables and objective", "Remove one of the two.")
        self._check_several()
        if self.model is None:
            self._refuse(MODEL_KEYS, "this goes only with a model", "Remove it, or name a model.")
        length = sum(map(len, [*self.define.values(), *self.constraints.values()]))
        if length > MOST_CHARACTERS_IN_ALL:
            remedy = f"Keep them to {MOST_CHARACTERS_IN_ALL:,}, or write a Python model."
            raise InputError(f"the formulae have {length:,} characters in all", remedy, "constraints")
        return self

    @property
    def goal(self) -> str:
        return "minimize" if self.maximize is None else "maximize"

    def _check_several(self) -> None:
        written = getattr(self, self.goal)
        count = len(written) if isinstance(written, list) else 1
        if isinstance(written, list) and not 2 <= count <= MOST_OBJECTIVES:
            remedy = f"Give one formula without brackets, or a list of 2 to {MOST_OBJECTIVES}."
            raise InputError(f"the list has {count} entr{'y' if count == 1 else 'ies'}", remedy, self.goal)
        for key in self.model_fields_set & {"objective_name", "objective_unit"}:
            given = getattr(self, key)
            if isinstance(given, list) != (count > 1) or (count > 1 and len(given) != count):
                remedy = f"Give a list of {count}." if count > 1 else "Give one, without brackets."
                raise InputError(f"this does not match {self.goal}", remedy, key)

    def _refuse(self, keys: tuple[str, ...], fault: str, remedy: str) -> None:
        for key in keys:
            if key in self.model_fields_set:
                raise InputError(fault, remedy, key)

    def _require_own_problem(self) -> None:
        if self.minimize is None and self.maximize is None and self.model is None:
            remedy = 'Above the first table, put minimize = "..." or maximize, benchmark or model.'
            raise InputError("there is no objective", remedy, "minimize")
        if not self.variables:
            remedy = "Add a [variables] table, with lines such as x = { min = 0, max = 1 }."
            raise InputError("there are no variables", remedy, "variables")


def read_objectives(case: FunctionCase) -> list[Measure]:
    """Each of several goes by its formula, unless the case names them."""
    written, names, units = getattr(case, case.goal), case.objective_name, case.objective_unit
    maximize = case.maximize is not None
    if not isinstance(written, list):
        return [Measure(str(names), str(units), maximize)]
    names = names if isinstance(names, list) else [" ".join(text.split()) for text in written]
    if len(set(names)) < len(names):
        field = "objective_name" if isinstance(case.objective_name, list) else case.goal
        raise InputError("two objectives are alike", "Give each only once.", field)
    units = units if isinstance(units, list) else [""] * len(names)
    return [Measure(name, unit, maximize) for name, unit in zip(names, units, strict=True)]
