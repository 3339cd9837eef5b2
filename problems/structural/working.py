"""The working of a check, written by the formula that makes the check.

A formula is an ordinary function of numpy arrays, which names its steps:

    euler = named("σE", pi**2 * modulus * inertia / (area * length**2), STRESS)

On arrays, `named` only returns its value. For a working, the same function is called on `Term`s, which are
numbers that remember how they were computed. Each named step then gives one line:

    σE = π² × E × I / (A × l²) = π² × 206000 N/mm² × 4e7 mm⁴ / (7350 mm² × (3000 mm)²) = 1229.4 N/mm²

A line shows only the branch of `np.where` that was taken, and leaves out terms of a sum that are zero.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache
from math import pi
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from designopt.inputs.units.dimensions import NUMBER, Dimension, Units
from designopt.model.arrays import Floats, Ints
from designopt.report.digits import DIGITS, number, quantity

Values = Floats | float
Value = TypeVar("Value", bound=Values)

_CONSTANTS = {pi: "π", pi**2: "π²", 2**0.5: "√(2)", 3**0.5: "√(3)"}
_SUPERSCRIPTS = {2: "²", 3: "³"}
_BRACKETS = {"sqrt": "√({})", "absolute": "|{}|", "minimum": "min({})", "maximum": "max({})"}
# The sign of each comparison where it holds, and where it does not.
_RELATIONS = {"less": "<≥", "less_equal": "≤>", "greater": ">≤", "greater_equal": "≥<"}


def given(symbol: str, value: Values, dimension: Dimension = NUMBER, remark: str = "") -> Floats:
    """One number as the input of a formula. With a remark, it has a line of its own."""
    return cast(Floats, Symbol(symbol, np.asarray(value).item(), dimension, remark))


def named(symbol: str, value: Value, dimension: Dimension = NUMBER, remark: str = "") -> Value:
    """A step of a formula."""
    if not isinstance(value, Term):
        return value
    only_renamed = isinstance(value, Symbol) and not value.has_line
    return Symbol(symbol, value.value, dimension, remark, None if only_renamed else value)


def quoted(symbol: str, value: Value, dimension: Dimension, remark: str) -> Value:
    """A step whose formula is too long to print. The named steps within it still have their lines."""
    if not isinstance(value, Term):
        return value
    step = Symbol(symbol, value.value, dimension, remark)
    step.operands = (value,)
    return step


def remarked(value: Value, remark: str) -> Value:
    """One branch of a step, whose line ends with this remark where the branch is taken."""
    return Remarked(value, remark) if isinstance(value, Term) else value


def floored(value: Values, least: float, remark: str = "") -> Floats:
    """`np.maximum` as a guard, which a working shows only where it acts."""
    if not isinstance(value, Term):
        return np.maximum(value, least)
    return cast(Floats, Remarked(Term(least), remark) if value.value < least else value)


@dataclass(frozen=True)
class Spot:
    """The entry of a batch's arrays that a working is for. `EVERYWHERE` stands for the whole batch.

    A formula that takes its inputs through a spot serves both. `index` is aligned to the last axes.
    """

    index: tuple[int, ...] = ()

    def entry(self, values: Any) -> Any:
        if not self.index:
            return values
        array = np.asarray(values)
        index = self.index[len(self.index) - array.ndim :]
        return array[tuple(at if size > 1 else 0 for at, size in zip(index, array.shape, strict=True))]

    def given(self, symbol: str, values: Values, dimension: Dimension = NUMBER, remark: str = "") -> Floats:
        return given(symbol, self.entry(values), dimension, remark) if self.index else cast(Floats, values)

    def owner(self, owners: Ints) -> "Spot":
        """The same spot in arrays that are by owner, such as by group. `owners` has that of each place."""
        return Spot((*self.index[:-1], int(owners[self.index[-1]]))) if self.index else self

    def spread(self, by_owner: Floats, owners: Ints) -> Floats:
        """What was computed at `owner(owners)`, for each place."""
        return by_owner if self.index else by_owner[..., owners]


EVERYWHERE = Spot()


def working_lines(steps: Iterable[Values | str], units: Units, digits: int = DIGITS) -> list[str]:
    """Prose as it is, and the line of each named step after those of the steps that it uses."""
    style, seen = Style(units, digits), set[int]()
    lines: list[str] = []
    for step in steps:
        if isinstance(step, Term):
            lines += [symbol.line(style) for symbol in _with_lines(step, seen)]
        elif isinstance(step, str):
            lines.append(step)
    return list(dict.fromkeys(lines))


def equation(symbol: str, value: Values, result: str, units: Units, digits: int) -> str:
    """The line of one step, with its result as the caller words it."""
    return _equation(symbol, _term(value), result, Style(units, digits))


def dimension_of(value: Values) -> Dimension:
    return value.dimension if isinstance(value, Symbol) else NUMBER


class Binding(IntEnum):
    """How tightly a piece of text holds together. A number with its unit binds like a power."""

    SUM = 0
    PRODUCT = 1
    POWER = 2
    ATOM = 3


class Text(NamedTuple):
    text: str
    binding: Binding

    def within(self, least: Binding) -> str:
        return self.text if self.binding >= least else f"({self.text})"


@dataclass(frozen=True)
class Style:
    units: Units
    digits: int
    in_numbers: bool = False

    def quantity(self, value: float, dimension: Dimension = NUMBER) -> Text:
        return _quantity(float(value), dimension, self.units, self.digits)


@lru_cache(maxsize=1024)  # the checks of one design print the same numbers many times
def _quantity(value: float, dimension: Dimension, units: Units, digits: int) -> Text:
    text = quantity(value, units.label(dimension), digits)
    if value < 0:
        return Text(text, Binding.SUM)
    return Text(text, Binding.ATOM if text.replace(".", "").isdigit() else Binding.POWER)


class Term(NDArrayOperatorsMixin):
    """A number that remembers its `operands`. This class itself is a constant."""

    def __init__(self, value: float, *operands: "Term") -> None:
        self.value, self.operands = np.float64(value), operands

    def __float__(self) -> float:
        return float(self.value)

    def text(self, style: Style) -> Text:
        if name := _CONSTANTS.get(float(self.value)):
            return Text(name, Binding.POWER)
        return style.quantity(self.value)

    def remarks(self, style: Style) -> list[str]:
        return [remark for operand in self.operands for remark in operand.remarks(style)]

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if method != "__call__" or options:
            return NotImplemented
        terms = [_term(each) for each in inputs]
        return _applied(ufunc.__name__, ufunc(*[term.value for term in terms]), terms)

    def __array_function__(self, function: Callable[..., Any], types: Any, inputs: Any, options: Any) -> Any:
        if function is np.clip:
            value, least, most = inputs
            return np.minimum(np.maximum(value, least), most)
        if function is np.where:
            condition, if_true, if_false = inputs
            taken = _term(if_true if condition else if_false)
            return Chosen(taken, condition) if isinstance(condition, Condition) else taken
        return NotImplemented


class Symbol(Term):
    """An input, or a step with its `definition`."""

    def __init__(
        self, symbol: str, value: float, dimension: Dimension, remark: str, definition: Term | None = None
    ) -> None:
        super().__init__(value, *([] if definition is None else [definition]))
        self.symbol, self.dimension, self.remark, self.definition = symbol, dimension, remark, definition

    @property
    def has_line(self) -> bool:
        return bool(self.operands or self.remark)

    def text(self, style: Style) -> Text:
        if style.in_numbers:
            return style.quantity(self.value, self.dimension)
        return Text(self.symbol, Binding.ATOM)

    def remarks(self, style: Style) -> list[str]:
        return []  # they stand on its own line

    def line(self, style: Style) -> str:
        result = style.quantity(self.value, self.dimension).text
        if self.definition is None:
            clauses = [f"{self.symbol} = {result}"]
        else:
            clauses = [
                _equation(self.symbol, self.definition, result, style),
                *self.definition.remarks(style),
            ]
        return ", ".join(dict.fromkeys(clause for clause in (*clauses, self.remark) if clause))


class Sum(Term):
    def __init__(self, value: float, left: Term, sign: str, right: Term) -> None:
        super().__init__(value, left, right)
        self.sign = sign

    def text(self, style: Style) -> Text:
        left, right = (operand.text(style) for operand in self.operands)
        return Text(f"{left.text} {self.sign} {right.within(Binding.PRODUCT)}", Binding.SUM)


class Product(Term):
    """Factors with whole powers. However it was computed, it is printed as one fraction."""

    def __init__(self, value: float, factors: Sequence[tuple[Term, int]]) -> None:
        super().__init__(value, *(factor for factor, _ in factors))
        self.factors = factors

    def text(self, style: Style) -> Text:
        above = [_raised(factor.text(style), power) for factor, power in self.factors if power > 0]
        below = [_raised(factor.text(style), -power) for factor, power in self.factors if power < 0]
        if not below:
            return _multiplied(above)
        return Text(
            f"{_multiplied(above).within(Binding.PRODUCT)} / {_multiplied(below).within(Binding.POWER)}",
            Binding.PRODUCT,
        )


class Power(Term):
    def text(self, style: Style) -> Text:
        base, exponent = self.operands
        if type(exponent) is Term:
            return _raised(base.text(style), exponent.value)
        raised = f"{base.text(style).within(Binding.ATOM)}^{exponent.text(style).within(Binding.ATOM)}"
        return Text(raised, Binding.POWER)


class Call(Term):
    def __init__(self, value: float, function: str, arguments: Sequence[Term]) -> None:
        super().__init__(value, *arguments)
        self.form = _BRACKETS.get(function, function + "({})")

    def text(self, style: Style) -> Text:
        return Text(
            self.form.format(", ".join(each.text(style).text for each in self.operands)), Binding.ATOM
        )


class Condition(Term):
    """An inequality. Its text is the one that is true."""

    def __init__(self, holds: bool, signs: str, left: Term, right: Term) -> None:
        super().__init__(holds, left, right)
        self.sign = signs[0] if holds else signs[1]

    def __bool__(self) -> bool:
        return bool(self.value)

    def __and__(self, other: object) -> bool:
        return bool(self) and bool(other)

    def text(self, style: Style) -> Text:
        left, right = (operand.text(style).text for operand in self.operands)
        return Text(f"{left} {self.sign} {right}", Binding.SUM)


class Chosen(Term):
    """The branch that a condition chose."""

    def __init__(self, taken: Term, condition: Condition) -> None:
        super().__init__(taken.value, condition, taken)
        self.taken, self.condition = taken, condition

    def text(self, style: Style) -> Text:
        return self.taken.text(style)

    def remarks(self, style: Style) -> list[str]:
        return [f"since {self.condition.text(style).text}", *self.taken.remarks(style)]


class Remarked(Term):
    def __init__(self, term: Term, remark: str) -> None:
        super().__init__(term.value, term)
        self.term, self.remark = term, remark

    def text(self, style: Style) -> Text:
        return self.term.text(style)

    def remarks(self, style: Style) -> list[str]:
        return [*self.term.remarks(style), self.remark]


def _term(value: Any) -> Term:
    return value if isinstance(value, Term) else Term(float(value))


def _applied(function: str, value: Any, terms: list[Term]) -> Term | bool:
    """The term for a numpy function of `terms`, whose `value` is known."""
    first, last = terms[0], terms[-1]
    match function:
        case "add" | "subtract" if last.value == 0:
            return first
        case "add" if first.value == 0:
            return last
        case "add" | "subtract":
            return Sum(value, first, "+" if function == "add" else "−", last)
        case "multiply" | "divide":
            return _product(value, first, last, 1 if function == "multiply" else -1)
        case "negative":
            return _product(value, Term(-1), first, 1)
        case "power":
            return Power(value, first, last)
        case "absolute" if first.value >= 0:
            return first
        case "equal" | "not_equal":
            return bool(value)
        case _ if function in _RELATIONS:
            return Condition(value, _RELATIONS[function], first, last)
    return Call(value, function, terms)


def _product(value: float, left: Term, right: Term, sign: int) -> Term:
    """A factor that stands twice is squared, or cancels. A constant 1 is left out."""
    factors: dict[int, tuple[Term, int]] = {}
    for term, scale in ((left, 1), (right, sign)):
        for factor, power in term.factors if isinstance(term, Product) else [(term, 1)]:
            _, before = factors.get(id(factor), (factor, 0))
            if type(factor) is not Term or factor.value != 1:
                factors[id(factor)] = (factor, before + scale * power)
    return Product(value, [(factor, power) for factor, power in factors.values() if power])


def _multiplied(factors: list[Text]) -> Text:
    if len(factors) <= 1:
        return factors[0] if factors else Text("1", Binding.ATOM)
    return Text(" × ".join(factor.within(Binding.PRODUCT) for factor in factors), Binding.PRODUCT)


def _raised(base: Text, exponent: float) -> Text:
    if exponent == 1:
        return base
    superscript = _SUPERSCRIPTS.get(
        cast(int, exponent), f"^{number(exponent)}" if exponent > 0 else f"^({number(exponent)})"
    )
    return Text(base.within(Binding.ATOM) + superscript, Binding.POWER)


def _equation(symbol: str, definition: Term, result: str, style: Style) -> str:
    formula, numbers = definition.text(style), definition.text(replace(style, in_numbers=True))
    return " = ".join(dict.fromkeys([symbol, formula.text, numbers.text, result]))


def _with_lines(term: Term, seen: set[int]) -> Iterator[Symbol]:
    if id(term) in seen:
        return
    seen.add(id(term))
    for operand in term.operands:
        yield from _with_lines(operand, seen)
    if isinstance(term, Symbol) and term.has_line:
        yield term
