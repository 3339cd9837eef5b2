"""The kind "function": formulae over design variables, a built-in test function, or a Python model."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from designopt.errors import InputError, errors_within
from designopt.evaluation.scores import SEARCH_TOLERANCE
from designopt.inputs.formula.operations import Values
from designopt.minimization.bounded_values import BoundedValues, limit_phrase
from designopt.minimization.user_model import Layout, ModelOutput, ModelProblem, UserModel
from designopt.minimization.user_output import OBJECTIVE, says_equality
from designopt.model.arrays import Floats
from designopt.model.checks import UTILISATION_TOLERANCE
from designopt.model.measures import OBJECTIVES, Measure
from designopt.model.space import Design, DesignSpace
from designopt.model.task import KnownOptimum, OwnSearch, Search
from designopt.model.user_problem import UnscaledConstraint, typical_values
from designopt.plugin import (
    Assessment,
    Constraint,
    Evaluation,
    Kind,
    MultiObjective,
    Presentation,
    Sensitivities,
)
from designopt.report.digits import quantity

from .benchmarks.benchmark import Benchmark
from .formulae import Formulae
from .model_file import ModelFile, read_model
from .presentation import function_presentation
from .relations import Relation
from .schema import FunctionCase, read_objectives

if TYPE_CHECKING:
    from designopt.evaluation.ledger import Run
    from designopt.running.result import Result

STEP = 1e-5  # of each variable's value


class Function(Kind[FunctionCase], ModelProblem, MultiObjective, KnownOptimum, OwnSearch):
    """A problem given by formulae, by a Python model or by a test function: a case's tables as keywords.

    Args:
        minimize: The objective as a formula. With a model it may be left out, for the model's `objective`.
            A list of two to four is for `front`; their names and units are then lists too.
        maximize: The same, in place of `minimize`.
        variables: By name: a number, `{"min", "max"}` with an optional `"step"`, or a list of values.
        define: Formulae by name, which later ones may use.
        constraints: Comparisons by name: `"a <= b"`, `"a >= b"`, `"a == b"` or `"low <= a <= high"`.
        objective_name: What reports call the objective.
        objective_unit: Its unit, which is printed and never converted.
        model: `"file.py:function"`, which analyses a design and returns its outputs by name.
        jac: The name of the function in the model's file that gives its gradients; or True where the model
            returns `(outputs, gradients)`.
        vectorized: Whether the model takes a batch of designs at once.
        benchmark: The name of a test function, in place of an objective and variables. `dimensions`,
            `shift`, `rotation`, `bounds` and `offset` go with it, as in `Benchmark`.
        title: The report's title. `solver`, `report` and `start` are as in any case.

    Raises:
        InputError: A key is unknown, or a formula or the model's file cannot be read.

    Example:
        >>> import designopt
        >>> from designopt.problems.function import Function
        >>> side = {"min": 0.1, "max": 10}
        >>> fence = Function(
        ...     minimize="2*(a + b)", variables={"a": side, "b": side}, constraints={"area": "a*b >= 9"}
        ... )
        >>> round(designopt.solve(fence, seed=1, max_evaluations=300).objective, 3)
        12.0
    """

    kind, schema = "function", FunctionCase
    benchmark: Benchmark | None = None
    _file: ModelFile | None = None
    optimum: float | None = None  # known only for a benchmark with no constraints

    def build(self, case: FunctionCase) -> None:
        self._objectives = read_objectives(case)
        self.objective_name, self.objective_unit = self._objectives[0].name, self._objectives[0].unit
        self.maximize, self.reanalysable = case.maximize is not None, case.model is None
        if case.benchmark is None:
            self.variables = [
                choice.variable(name, relaxable=self.reanalysable) for name, choice in case.variables.items()
            ]
        else:
            self._take_benchmark(case, case.benchmark)
        self.formulae = Formulae(case, self.variables)
        if case.model is not None:
            self._read_model(case, case.model)
        elif case.benchmark is None:
            self._warn_of_unused_variables()

    def evaluate(self, designs: Floats) -> Evaluation:
        # The columns of the formulae come first, then those that a model names by returning them.
        if self.benchmark and not self.formulae.relations:
            return self.benchmark.evaluate(designs)
        values, analysis = self._analysed(designs)
        with np.errstate(all="ignore"):
            objectives = self._evaluated(values, analysis, len(designs))
            return Evaluation(
                objectives[self.objective_name],
                _columns(self.formulae.inequalities, values, analysis.inequalities, len(designs)),
                _columns(self.formulae.equalities, values, analysis.equalities, len(designs)),
                objectives=objectives,
            )

    def objectives(self) -> Sequence[Measure]:
        return self._objectives[1:]

    def measures(self, against: Sequence[str]) -> list[Measure]:
        if against or len(self._objectives) == 1:
            fault = "a function case names its own objectives" if against else "there is only one objective"
            remedy = 'List them, as in minimize = ["mass", "deflection"], and name nothing to trade against.'
            raise InputError(fault, remedy, "minimize")
        return self._objectives

    def search(self, run: "Run") -> Search:
        if len(self._objectives) > 1:
            remedy = "Run `designopt front` on it, or keep one and make the others constraints."
            field = "maximize" if self.maximize else "minimize"
            raise InputError("with several objectives no one design is best", remedy, field, self.source)
        return run.settings.method.start(self, run)

    def sensitivities(self, design: Floats) -> Sensitivities | None:
        if not (self.model and self.has_jac):
            return None
        with errors_within(file=self.source, field="model"):
            return chained_gradients(self.formulae, self.model, self.space, design)

    def analyse(self, design: Floats) -> Assessment:
        values, analysis = self._analysed(design[None, :].copy())
        with np.errstate(all="ignore"):
            objectives = {name: float(one[0]) for name, one in self._evaluated(values, analysis, 1).items()}
        numbers = {name: float(np.ravel(value)[0]) for name, value in values.items()}
        checks = self.formulae.checks(numbers)
        if self.model:
            checks += self.model.limits.checks(analysis.inequalities, analysis.equalities)
        named = {name: numbers[name] for name in (*self.formulae.outputs, *self.formulae.definitions)}
        named.pop(OBJECTIVE, None)
        extras = {"values": named, OBJECTIVES: objectives if len(objectives) > 1 else {}}
        given = {key: table for key, table in extras.items() if table}
        return Assessment(objectives[self.objective_name], tuple(checks), given)

    def interpret(self, design: Floats, evaluation: Evaluation) -> Assessment:
        """A column's scale may be wider than the verdict's, so whatever the search held broken must fail."""
        excess = evaluation.inequalities
        if excess is not None:
            excess = np.where(
                excess > SEARCH_TOLERANCE, np.maximum(excess, 2 * UTILISATION_TOLERANCE), excess
            )
        return super().interpret(design, replace(evaluation, inequalities=excess))

    def inequality(self, column: int) -> Constraint:
        own = self.formulae.inequalities
        if self.model and column >= len(own):
            return self.model.limits.inequality(column - len(own))
        return Constraint(limit_phrase(own[column].name))

    def equality(self, column: int) -> Constraint:
        own = self.formulae.equalities
        if self.model and column >= len(own):
            return self.model.limits.equality(column - len(own))
        return Constraint(own[column].name)

    def unscaled(self) -> list[UnscaledConstraint]:
        """Internal: the constraints whose sizes must be measured."""
        formulae, limits = self.formulae, self.model.limits if self.model else BoundedValues([])
        first, more = len(formulae.inequalities), limits.inequality_count
        order = [*formulae.inequalities, *[None] * more, *formulae.equalities]
        positions = {relation: position for position, relation in enumerate(formulae.relations)}
        inequalities, equalities = limits.unscaled()
        found = []
        for column, relation in enumerate(order):
            if relation and relation.guessed:
                scale = 1.0 if relation.equality else relation.scale or 1.0
                found.append(UnscaledConstraint(column, positions[relation], scale))
        found += [UnscaledConstraint(first + at, len(positions) + at) for at in inequalities]
        found += [UnscaledConstraint(len(order) + at, len(positions) + more + at) for at in equalities]
        return found

    def prepare(self) -> None:
        if self._file:
            self._file.load()

    def learn(self, learnt: dict[str, Layout]) -> None:
        with errors_within(file=self.source, field="model"):
            super().learn(learnt)

    def present(self, result: "Result", printed: Design) -> Presentation:
        from designopt.comparison.landscape import landscape

        if self.benchmark and not self.formulae.relations:
            return self.benchmark.present(result, printed)
        values = result.extras.get("values", {})
        presentation = function_presentation(self.formulae, self.variables, self._described(), values)
        if several := result.extras.get(OBJECTIVES):
            lines = [(each.name, quantity(several[each.name], each.unit)) for each in self._objectives[1:]]
            return replace(presentation, highlights=lines)
        return replace(presentation, picture=landscape(self, result.design, result.optima))

    def _described(self) -> list[str]:
        if self.benchmark:
            return [self.benchmark.description]
        verb = "Maximize" if self.maximize else "Minimize"
        paragraphs = [f"{verb} {' '.join(each.text.split())}" for each in self.formulae.objectives]
        if self.model:
            paragraphs.append(
                f"Each design is analysed by the Python function {self.case['model']}. The result file holds "
                "the text of that file, and the input hash covers it, but not whatever it imports or reads."
            )
        return paragraphs

    def _take_benchmark(self, case: FunctionCase, name: str) -> None:
        self.benchmark = benchmark = Benchmark(
            name,
            case.dimensions,
            shift=case.shift,
            rotation=case.rotation,
            bounds=case.bounds,
            offset=case.offset,
        )
        self.variables, self.maximize = benchmark.variables, benchmark.maximize
        self.optimum = None if case.constraints else benchmark.optimum
        self.title = case.title or benchmark.title
        self.case = {**self.case, "title": self.title}

    def _read_model(self, case: FunctionCase, named: str) -> None:
        file = read_model(named, case.model_source, list(case.variables), self.reading)
        self._file = file = replace(
            file, hidden=tuple(self.formulae.hidden_names().items()), paired=case.jac is True
        )
        for name in self.formulae.unlimited_outputs:
            if name == OBJECTIVE:
                remedy = "Use it in the objective or in a constraint."
                self.reading.refuse(
                    InputError(f"the case would ignore the model's '{name}'", remedy, "define")
                )
            met = "which must be zero" if says_equality(name) else "met at zero or below"
            self.reading.warn(
                f"Only [define] uses the model's '{name}', so it stays a constraint, {met}. "
                "For another limit on it, write one under [constraints]."
            )
        jac = case.jac if isinstance(case.jac, bool) else file.neighbour(case.jac, named)
        self.take_model(UserModel(file, case.vectorized, self.formulae.outputs, jac=jac))
        self.case = {**self.case, "model_source": file.source}

    def _warn_of_unused_variables(self) -> None:
        unused = [v.name for v in self.variables if v.lower < v.upper and v.name not in self.formulae.used]
        if unused:
            names = ", ".join(unused[:10]) + ", ..." * (len(unused) > 10)
            self.reading.warn(f"Neither the objective nor a constraint uses {names}, so any value will do.")

    def _analysed(self, designs: Floats) -> tuple[dict[str, Values], ModelOutput]:
        """The value of every name, and what the model or benchmark gave."""
        values = dict(zip((variable.name for variable in self.variables), designs.T.copy(), strict=True))
        analysis = ModelOutput({})
        if self.benchmark:
            analysis = ModelOutput({OBJECTIVE: self.benchmark.evaluate(designs).objective})
        elif self.model:
            with errors_within(file=self.source, field="model"):
                analysis = self.model.analyse(designs)
        values |= {name: analysis.outputs[name] for name in self.formulae.outputs}
        with np.errstate(all="ignore"):
            self.formulae.complete(values)
        return values, analysis

    def _evaluated(self, values: dict[str, Values], analysis: ModelOutput, count: int) -> dict[str, Floats]:
        """Each objective. The first is NaN where another is, or the model failed, even if unused."""
        first, *others = (np.full(count, each.evaluate(values), float) for each in self.formulae.objectives)
        for output in (*analysis.outputs.values(), *others):
            first[~np.isfinite(output)] = np.nan
        return {each.name: column for each, column in zip(self._objectives, (first, *others), strict=True)}


def _columns(
    relations: Sequence[Relation], values: dict[str, Values], more: Floats | None, count: int
) -> Floats:
    columns = np.empty((count, len(relations)))
    for column, relation in enumerate(relations):
        columns[:, column] = relation.column(values)
    return columns if more is None else np.concatenate([columns, more], axis=1)


def chained_gradients(
    formulae: Formulae, model: UserModel, space: DesignSpace, design: Floats
) -> Sensitivities:
    """The chain rule, by central differences of the formulae with the model replaced by its tangent."""
    names = [variable.name for variable in space.variables]
    found, outputs = model.differentiate(design, names), model.recall(design)[0]
    steps = STEP * typical_values(space, design)
    steps[steps == 0] = STEP
    moves = np.vstack([np.diag(steps), -np.diag(steps)])
    values = dict(zip(names, (design + moves).T, strict=True))
    values |= {name: outputs[name] + moves @ found.outputs[name][0] for name in formulae.outputs}
    with np.errstate(all="ignore"):
        formulae.complete(values)
        relations = (*formulae.inequalities, *formulae.equalities)
        columns = [
            formulae.objectives[0].evaluate(values),
            *(relation.column(values) for relation in relations),
        ]
        ahead, behind = np.hsplit(np.array(np.broadcast_arrays(moves[:, 0], *columns)[1:]), 2)
        rows, split = (ahead - behind) / (2 * steps), 1 + len(formulae.inequalities)
    assert found.inequalities is not None and found.equalities is not None
    return Sensitivities(
        rows[0], np.vstack([rows[1:split], found.inequalities]), np.vstack([rows[split:], found.equalities])
    )
