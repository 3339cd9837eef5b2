"""All the formulae of a case, with their names resolved: definitions, objective and constraints."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from designopt.errors import InputError, errors_within, suggestion
from designopt.inputs.formula.operations import CONSTANTS, FUNCTIONS, Values
from designopt.inputs.formula.parser import Expression, is_name, parse, parse_relation, tokenize
from designopt.minimization.user_output import OBJECTIVE, says_equality
from designopt.plugin import Check, Variable

from .relations import Magnitude, Relation, magnitude_of
from .schema import FunctionCase

MOST_STEPS_WORKED, LONGEST_WORKED = 30, 300
# Nothing is known of a model's output beforehand. As a limit, it is taken for its own scale.
OUTPUT_MAGNITUDE = Magnitude(positive=True)


class Formulae:
    """`outputs` are the names that the case leaves for its model or benchmark to supply."""

    def __init__(self, case: FunctionCase, variables: Sequence[Variable]) -> None:
        for variable in variables:
            with errors_within(field=f"variables.{variable.name}"):
                _require_name(variable.name, case)
        self._magnitudes = {variable.name: Magnitude.of_variable(variable) for variable in variables}
        self._declared = self._magnitudes.keys() | case.define.keys()
        self._case = case
        self.outputs: list[str] = []
        self.definitions: dict[str, Expression] = {}
        for name, text in case.define.items():
            with errors_within(field=f"define.{name}"):
                self._define(name, text)
        written = getattr(case, case.goal)
        with errors_within(field=case.goal):
            texts = written if isinstance(written, list) else [OBJECTIVE if written is None else written]
            self.objectives = [self._resolved(parse(text, self._declared)) for text in texts]
        self.relations: list[Relation] = []
        for name, text in case.constraints.items():
            with errors_within(field=f"constraints.{name}"):
                self._constrain(name, text)
        sides = [side for relation in self.relations for side in (relation.left, relation.right)]
        self.used = self.needed([*self.objectives, *sides])
        # A mention in a definition that nothing uses must not take an output out of the model's constraints.
        self.unlimited_outputs = [name for name in self.outputs if case.model and name not in self.used]
        for name in self.unlimited_outputs:
            self._constrain(name, f"{name} {'==' if says_equality(name) else '<='} 0")
        self.inequalities = [relation for relation in self.relations if not relation.equality]
        self.equalities = [relation for relation in self.relations if relation.equality]

    def hidden_names(self) -> dict[str, str]:
        """The names that the formulae would not look for among a model's outputs, with what each means."""
        texts = [each.text for each in self.objectives]
        texts += [*self._case.define.values(), *self._case.constraints.values()]
        names = {token.text for text in texts for token in tokenize(text)} - self._declared
        return dict.fromkeys(sorted(names & CONSTANTS.keys()), "a constant") | {
            name: "a definition" for name in self.definitions if name in self.used
        }

    def complete(self, values: dict[str, Values]) -> None:
        """Add the definitions to the variables and outputs. Call under `np.errstate`."""
        for name, expression in self.definitions.items():
            values[name] = expression.evaluate(values)

    def checks(self, numbers: Mapping[str, float]) -> list[Check]:
        lines = {name: _working(name, formula, numbers) for name, formula in self.definitions.items()}
        with np.errstate(all="ignore"):
            return [
                relation.check(numbers, tuple(lines[name] for name in steps))
                for relation, steps in zip(self.relations, self._steps, strict=True)
            ]

    def needed(self, expressions: Sequence[Expression]) -> set[str]:
        """Every name on which these depend, through any definitions."""
        found: set[str] = set()
        waiting = [name for expression in expressions for name in expression.names]
        while waiting:
            if (name := waiting.pop()) not in found:
                found.add(name)
                waiting += self.definitions[name].names if name in self.definitions else ()
        return found

    @cached_property
    def _steps(self) -> list[list[str]]:
        """The definitions that the check of each relation works out."""
        needs = (self.needed([relation.left, relation.right]) for relation in self.relations)
        return [
            [name for name in self.definitions if name in needed][-MOST_STEPS_WORKED:] for needed in needs
        ]

    def _define(self, name: str, text: str) -> None:
        _require_name(name, self._case)
        if name in self._magnitudes:
            raise InputError("a variable has this name too", "Rename one of them.")
        self.definitions[name] = self._resolved(parse(text, self._declared))
        self._magnitudes[name] = magnitude_of(self.definitions[name], self._magnitudes)

    def _constrain(self, name: str, text: str) -> None:
        sides, signs = parse_relation(text, self._declared)
        sides = [self._resolved(side) for side in sides]
        if len(signs) == 1:
            self.relations.append(Relation(name, sides[0], signs[0], sides[1], self._magnitudes))
            return
        low, value, high = sides if signs[0] == "<=" else sides[::-1]
        self.relations.append(Relation(f"{name} (lower)", value, ">=", low, self._magnitudes))
        self.relations.append(Relation(f"{name} (upper)", value, "<=", high, self._magnitudes))

    def _resolved(self, expression: Expression) -> Expression:
        for name in (use.text for use in expression.uses):
            if name in self._magnitudes:
                continue
            if name in self._declared:
                raise InputError(f"'{name}' is used before it is defined", "Put its definition first.")
            if not (self._case.model or (self._case.benchmark and name == OBJECTIVE)):
                raise InputError(f"'{name}' is not a variable, nor under [define]", self._remedy(name))
            self.outputs.append(name)
            self._magnitudes[name] = OUTPUT_MAGNITUDE
        return expression

    def _remedy(self, name: str) -> str:
        if name.casefold() in FUNCTIONS:
            return f"Write {name}(...) for the function."
        by_case = [known for known in self._magnitudes if known.casefold() == name.casefold()]
        if by_case:
            return f"Letter case matters: did you mean '{by_case[0]}'?"
        return suggestion(name, self._magnitudes)


def _working(name: str, formula: Expression, numbers: Mapping[str, float]) -> str:
    """A long formula stands once, in the table of named values, and not in every check that uses it."""
    if len(formula.text) > LONGEST_WORKED:
        return f"{name} = {numbers[name]:.10g}"
    return f"{name} = {formula.worked(numbers, numbers[name])}"


def _require_name(name: str, case: FunctionCase) -> None:
    if not is_name(name):
        remedy = "Use letters, digits and _, and begin with a letter."
        raise InputError(f"{name!r} cannot be a name in a formula", remedy)
    if name == OBJECTIVE and (case.model or case.benchmark):
        raise InputError("the model or benchmark supplies this name", "Choose another.")
