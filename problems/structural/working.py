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
from functools import lru_cache, reduce
from math import pi
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from designopt.inputs.units.dimensions import NUMBER, Dimension, Units
from designopt.model.arrays import Floats, Ints
from designopt.report.digits import DIGITS, quantity

Values = Floats | float
Value = TypeVar("Value", bound=Values)

_CONSTANTS = {pi: "π", pi**2: "π²", 2**0.5: "√(2)", 3**0.5: "√(3)"}


def given(symbol: str, value: Values, dimension: Dimension = NUMBER, remark: str = "") -> Floats:
    """One number as the input of a formula. With a remark, it has a line of its own."""
    return cast(Floats, Symbol(symbol, float(np.asarray(value).item()), dimension, remark))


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


# How tightly a piece of text holds together. A number with its unit binds like a power.
SUM, PRODUCT, POWER, ATOM = range(4)


class Text(NamedTuple):
    text: str
    binding: int

    def within(self, least: int) -> str:
        """In brackets, unless it binds at least so tightly."""
        return self.text if self.binding >= least else f"({self.text})"


class Notation(NamedTuple):
    """How an operation is written, how the whole binds, and how tightly each operand must bind."""

    pattern: str
    binding: int
    operands: tuple[int, ...]

    def of(self, *operands: Text) -> Text:
        texts = [operand.within(least) for operand, least in zip(operands, self.operands, strict=True)]
        return Text(self.pattern.format(*texts), self.binding)


# By the name of numpy's function.
_NOTATIONS = {
    "add": Notation("{} + {}", SUM, (SUM, PRODUCT)),
    "subtract": Notation("{} − {}", SUM, (SUM, PRODUCT)),
    "negative": Notation("−{}", SUM, (PRODUCT,)),
    "multiply": Notation("{} × {}", PRODUCT, (PRODUCT, PRODUCT)),
    "divide": Notation("{} / {}", PRODUCT, (PRODUCT, POWER)),
    "power": Notation("{}^{}", POWER, (ATOM, ATOM)),
    "sqrt": Notation("√({})", ATOM, (SUM,)),
    "absolute": Notation("|{}|", ATOM, (SUM,)),
    "minimum": Notation("min({}, {})", ATOM, (SUM, SUM)),
    "maximum": Notation("max({}, {})", ATOM, (SUM, SUM)),
}
_SUPERSCRIPTS = {"2": "²", "3": "³"}
# The sign of each comparison where it holds, and where it does not.
_RELATIONS = {"less": "<≥", "less_equal": "≤>", "greater": ">≤", "greater_equal": "≥<"}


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
        return Text(text, SUM)
    return Text(text, ATOM if text.replace(".", "").isdigit() else POWER)


class Term(NDArrayOperatorsMixin):
    """A number that remembers its `operands`. This class itself is a constant."""

    def __init__(self, value: float, *operands: "Term") -> None:
        self.value: Any = np.asarray(value)[()]  # a numpy number, or truth value
        self.operands = operands

    def __bool__(self) -> bool:
        return bool(self.value)

    def __float__(self) -> float:
        return float(self.value)

    def text(self, style: Style) -> Text:
        if name := _CONSTANTS.get(float(self.value)):
            return Text(name, POWER)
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
            is_inequality = isinstance(condition, Term) and isinstance(condition.value, np.bool_)
            return Remarked(taken, condition) if is_inequality else taken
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
        return Text(self.symbol, ATOM)

    def remarks(self, style: Style) -> list[str]:
        return []  # they stand on its own line

    def line(self, style: Style) -> str:
        result = style.quantity(self.value, self.dimension).text
        if self.definition is None:
            clauses = [f"{self.symbol} = {result}"]
        else:
            clauses = [_equation(self.symbol, self.definition, result, style)]
            clauses += self.definition.remarks(style)
        return ", ".join(dict.fromkeys(clause for clause in (*clauses, self.remark) if clause))


class Operation(Term):
    def __init__(self, value: float, notation: Notation, operands: Sequence[Term]) -> None:
        super().__init__(value, *operands)
        self.notation = notation

    def text(self, style: Style) -> Text:
        operands = [operand.text(style) for operand in self.operands]
        return _raised(*operands) if self.notation is _NOTATIONS["power"] else self.notation.of(*operands)


class Product(Term):
    """Factors with whole powers. However it was computed, it is printed as one fraction."""

    def __init__(self, value: float, factors: Sequence[tuple[Term, int]]) -> None:
        super().__init__(value, *(factor for factor, _ in factors))
        self.factors = factors

    def text(self, style: Style) -> Text:
        above: list[Text] = []
        below: list[Text] = []
        for factor, power in self.factors:
            side = above if power > 0 else below
            side.append(_raised(factor.text(style), style.quantity(abs(power))))
        times = _NOTATIONS["multiply"].of
        numerator = reduce(times, above or [style.quantity(1)])
        return _NOTATIONS["divide"].of(numerator, reduce(times, below)) if below else numerator


class Remarked(Term):
    """A branch that was taken, with a remark on it or the inequality that chose it."""

    def __init__(self, taken: Term, reason: Term | str) -> None:
        super().__init__(taken.value, *(each for each in (reason, taken) if isinstance(each, Term)))
        self.taken, self.reason = taken, reason

    def text(self, style: Style) -> Text:
        return self.taken.text(style)

    def remarks(self, style: Style) -> list[str]:
        reason = self.reason if isinstance(self.reason, str) else f"since {self.reason.text(style).text}"
        return [reason, *self.taken.remarks(style)]


def _term(value: Any) -> Term:
    return value if isinstance(value, Term) else Term(value)


def _applied(function: str, value: Any, terms: list[Term]) -> Term | bool:
    """The term for a numpy function of `terms`, whose `value` is known."""
    first, last = terms[0], terms[-1]
    match function:
        case "add" | "subtract" if last.value == 0:
            return first
        case "add" if first.value == 0:
            return last
        case "absolute" if first.value >= 0:
            return first
        case "multiply" | "divide":
            return _product(value, first, last, 1 if function == "multiply" else -1)
        case _ if function in _RELATIONS:
            sign = _RELATIONS[function][0 if value else 1]
            return Operation(value, Notation(f"{{}} {sign} {{}}", SUM, (SUM, SUM)), terms)
        case _ if isinstance(value, np.bool_):
            return bool(value)  # other conditions are given as no reason
    as_call = Notation(f"{function}({', '.join(['{}'] * len(terms))})", ATOM, (SUM,) * len(terms))
    return Operation(value, _NOTATIONS.get(function, as_call), terms)


def _product(value: float, left: Term, right: Term, sign: int) -> Term:
    """A factor that stands twice is squared, or cancels. A constant 1 is left out."""
    factors: dict[int, tuple[Term, int]] = {}
    for term, scale in ((left, 1), (right, sign)):
        for factor, power in term.factors if isinstance(term, Product) else [(term, 1)]:
            _, before = factors.get(id(factor), (factor, 0))
            if type(factor) is not Term or factor.value != 1:
                factors[id(factor)] = (factor, before + scale * power)
    return Product(value, [(factor, power) for factor, power in factors.values() if power])


def _raised(base: Text, exponent: Text) -> Text:
    if exponent.text in _SUPERSCRIPTS:
        return Text(base.within(ATOM) + _SUPERSCRIPTS[exponent.text], POWER)
    return base if exponent.text == "1" else _NOTATIONS["power"].of(base, exponent)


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
