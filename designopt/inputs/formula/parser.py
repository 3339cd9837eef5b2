"""Reading formulae by recursive descent. Nothing is ever handed to Python's own parser.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = ("+" | "-") signed | atom ["^" signed]
atom    = number | name | name "(" arguments ")" | "(" sum ")"
"""

import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ...errors import InputError, suggestion
from ..quantities import MOST_NAME_CHARACTERS
from .operations import COMPARISONS, CONDITIONALS, CONSTANTS, FUNCTIONS, NEGATE, OPERATIONS, Values

MOST_CHARACTERS = 20_000
EXCERPT = 20

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_FROM_SUPERSCRIPTS = str.maketrans(f"{_SUPERSCRIPTS}⁻", "0123456789-")
_NAME = rf"[^\W\d{_SUPERSCRIPTS}][^\W{_SUPERSCRIPTS}]*"
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_TOKEN = re.compile(
    rf"(?P<number>(?:{_DIGITS}\.?(?:{_DIGITS})?|\.{_DIGITS})(?:[eE][-+−]?[0-9]+)?)"
    rf"|(?P<name>{_NAME})"
    rf"|(?P<raised>⁻?[{_SUPERSCRIPTS}]+)"
    r"|(?P<sign>\*\*|[<>=!]=|[-+*/^(),<>×·⋅÷−–≤≥≠])"
    r"|(?P<stray>\S)"
)
_ASCII_SIGNS = {
    "**": "^",
    **dict.fromkeys("×·⋅", "*"),
    **dict.fromkeys("−–", "-"),
    "÷": "/",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
}
_REMEDIES = {
    "=": "A constraint is written with <=, >= or ==. Name a sub-expression under [define].",
    "%": "Write 0.05 for 5 %, and mod(a, b) for a remainder.",
    ".": "Write a function by its name alone, as in sqrt(x).",
    ";": "Separate arguments with commas, and write decimals with a point.",
    **dict.fromkeys("[]{}", "Use round brackets, and give each variable a name of its own."),
}

MOST_NESTING = 60
RELATIONS = ("<=", ">=", "==")


class Token(NamedTuple):
    kind: Literal["number", "name", "sign", "end"]
    text: str
    start: int
    end: int


def is_name(text: str) -> bool:
    return re.fullmatch(_NAME, text) is not None


def tokenize(text: str) -> list[Token]:
    """The numbers, names and signs of a formula, including the signs that word processors substitute."""
    if len(text) > MOST_CHARACTERS:
        remedy = f"Keep it to {MOST_CHARACTERS:,}; parts of it can go under [define]."
        raise InputError(f"the formula has {len(text):,} characters", remedy)
    tokens = [token for match in _TOKEN.finditer(text) for token in _tokens(match)]
    return [*tokens, Token("end", "", len(text), len(text))]


def located(text: str, start: int) -> str:
    """Where a fault lies, in words."""
    if start >= len(text):
        return "at the end"
    excerpt = text[start : start + EXCERPT] + "..." * (len(text) > start + EXCERPT)
    return f"at character {start + 1} ({excerpt!r})"


def _tokens(match: re.Match[str]) -> Iterator[Token]:
    found, (start, end) = match.group(), match.span()
    if match.lastgroup == "number":
        yield Token("number", found.replace("−", "-"), start, end)
    elif match.lastgroup == "name":
        if len(found) > MOST_NAME_CHARACTERS:
            remedy = f"Keep it to {MOST_NAME_CHARACTERS} characters."
            raise InputError(f"a name is too long, {located(match.string, start)}", remedy)
        yield Token("name", found, start, end)
    elif match.lastgroup == "sign":
        yield Token("sign", _ASCII_SIGNS.get(found, found), start, end)
    elif match.lastgroup == "raised":
        yield Token("sign", "^", start, start)
        yield Token("number", found.translate(_FROM_SUPERSCRIPTS), start, end)
    else:
        remedy = _REMEDIES.get(found, "Use numbers, names, + - * / ^, brackets and mathematical functions.")
        raise InputError(f"{found!r} cannot stand in a formula, {located(match.string, start)}", remedy)


class Apply(NamedTuple):
    """Replace the last `operands` values with the result of a whitelisted operation on them."""

    operation: str
    operands: int


Step = float | str | Apply  # in postfix order: a number, a name to look up, or an operation


@dataclass(frozen=True)
class Expression:
    """A parsed formula: a flat list of steps, evaluated on a whole batch at once.

    `uses` are the names in `text` that stand for values, placed from its first character.
    """

    text: str
    steps: tuple[Step, ...]
    uses: tuple[Token, ...]

    @cached_property
    def names(self) -> set[str]:
        return {token.text for token in self.uses}

    def evaluate(self, values: Mapping[str, Values]) -> Values:
        """Call under `np.errstate`: an impossible operation gives NaN or infinity, and fails its design."""
        stack: list[Values] = []
        for step in self.steps:
            if isinstance(step, Apply):
                stack[-step.operands :] = [OPERATIONS[step.operation].apply(*stack[-step.operands :])]
            else:
                stack.append(values[step] if isinstance(step, str) else step)
        return stack[0]

    def substituted(self, numbers: Mapping[str, float]) -> str:
        """The text with each name's number in its place."""
        parts, done = [], 0
        for token in self.uses:
            number = f"{numbers[token.text]:.7g}"
            parts += [
                self.text[done : token.start],
                f"({number})" if "-" in number or "e" in number else number,
            ]
            done = token.end
        # Spaces round each sum let a long line wrap between numbers, and not within one.
        return re.sub(r"(?<=[0-9)])[-+]", r" \g<0> ", "".join(parts) + self.text[done:])

    def worked(self, numbers: Mapping[str, float], value: float) -> str:
        """The formula, then its numbers, then its value, leaving out any stage that says nothing new."""
        stages = [self.text]
        if len(self.steps) > 1 and self.uses:
            stages.append(self.substituted(numbers))
        if self.uses or not _is_number(self.text):
            stages.append(f"{value:.10g}")
        return " ".join(" = ".join(stages).split())


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def parse(text: str, declared: Collection[str]) -> Expression:
    """A formula for one value. A `declared` name hides the constant that it is spelt like."""
    parser = _Parser(text, declared)
    expression = parser.expression()
    parser.finish()
    return expression


def parse_relation(text: str, declared: Collection[str]) -> tuple[list[Expression], list[str]]:
    """The sides of `a <= b`, or of `a <= b <= c`, and the signs between them."""
    parser = _Parser(text, declared)
    sides, signs = [parser.expression()], []
    while parser.next.text in COMPARISONS:
        if parser.next.text not in RELATIONS:
            raise parser.fault(f"'{parser.next.text}' cannot be a constraint", "Write <=, >= or ==.")
        signs.append(parser.take().text)
        sides.append(parser.expression())
    parser.finish()
    if not signs:
        raise InputError("the constraint compares nothing", 'Write "left <= right", or use >= or ==.')
    if signs[1:] and signs not in (["<=", "<="], [">=", ">="]):
        remedy = 'Write "low <= value <= high", or split them.'
        raise InputError("these comparisons cannot be chained", remedy)
    return sides, signs


class _Parser:
    def __init__(self, text: str, declared: Collection[str]) -> None:
        self.text, self.declared = text, declared
        self.tokens = tokenize(text)
        self.position = self.depth = 0
        self.steps: list[Step] = []
        self.uses: list[Token] = []

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def take(self) -> Token:
        self.position += 1
        return self.tokens[self.position - 1]

    def fault(self, fault: str, remedy: str, at: Token | None = None) -> InputError:
        return InputError(f"{fault}, {located(self.text, (at or self.next).start)}", remedy)

    def expression(self) -> Expression:
        start = self.next.start
        self.steps, self.uses = [], []
        self._sum()
        uses = tuple(use._replace(start=use.start - start, end=use.end - start) for use in self.uses)
        return Expression(self.text[start : self.next.start].rstrip(), tuple(self.steps), uses)

    def finish(self) -> None:
        if self.next.text == ")":
            raise self.fault("a bracket closes that was never opened", "Remove it, or add its '('.")
        if self.next.kind != "end":
            raise self._unexpected()

    def _unexpected(self) -> InputError:
        if self.next.kind == "end":
            return self.fault("a bracket is still open", "Add its ')'.")
        if self.next.text == ",":
            return self.fault("a comma stands outside a function", "Write numbers as 1234.5, with no comma.")
        if self.next.text in COMPARISONS:
            return self.fault(
                "a comparison cannot stand here", "Put it under [constraints], or in if(a < b, c, d)."
            )
        return self.fault("an operator is missing", "Write each product out, as in 2*x, and give no units.")

    def _sum(self) -> None:
        self._chain(("+", "-"), self._product)

    def _product(self) -> None:
        self._chain(("*", "/"), self._signed)

    def _chain(self, signs: tuple[str, str], operand: Callable[[], None]) -> None:
        operand()
        while self.next.text in signs:
            sign = self.take()
            operand()
            self._apply(sign.text, 2, sign)

    def _signed(self) -> None:
        """Every way of nesting passes through here, so here it is limited."""
        self.depth += 1
        if self.depth > MOST_NESTING:
            raise self.fault(
                f"the formula nests more than {MOST_NESTING} deep", "Move parts of it to [define]."
            )
        if self.next.text in ("+", "-"):
            sign = self.take()
            self._signed()
            if sign.text == "-":
                self._apply(NEGATE, 1, sign)
        else:
            self._atom()
            if self.next.text == "^":
                sign = self.take()
                self._signed()
                self._apply("^", 2, sign)
        self.depth -= 1

    def _atom(self) -> None:
        if self.next.kind not in ("number", "name") and self.next.text != "(":
            raise self.fault("a value is missing", "Put a number, a name or a bracket there.")
        token = self.take()
        if token.kind == "number":
            self._constant(float(token.text), token)
        elif token.text == "(":
            self._sum()
            self._close()
        elif self.next.text == "(":
            self._call(token)
        else:
            self._name(token)

    def _close(self) -> None:
        if self.next.text != ")":
            raise self._unexpected()
        self.take()

    def _name(self, token: Token) -> None:
        if token.text in self.declared or token.text not in CONSTANTS:
            self.steps.append(token.text)
            self.uses.append(token)
        elif token.text == "e" and "E" in self.declared:
            raise self.fault("'e' may be a mistake for 'E'", "Write E, or exp(1) for Euler's number.", token)
        else:
            self.steps.append(CONSTANTS[token.text])

    def _call(self, token: Token) -> None:
        name = token.text.casefold()
        if name not in FUNCTIONS:
            is_value = token.text in self.declared or token.text in CONSTANTS
            remedy = f"Write {token.text}*(...) for a product." if is_value else suggestion(name, FUNCTIONS)
            raise self.fault("there is no such function", remedy, token)
        count, wanted = self._arguments(name), FUNCTIONS[name].arguments
        if count != (wanted or max(count, 2)):
            remedy = f"Give {wanted or 'two or more'}, and write decimals with a point."
            raise self.fault(f"{name} is given {count} argument{'s' * (count > 1)}", remedy, token)
        self._apply(name, count, token)

    def _arguments(self, function: str) -> int:
        self.take()
        self._sum()
        if function in CONDITIONALS:
            if self.next.text not in COMPARISONS:
                raise self.fault("a comparison is missing", f"Write {function}(a < b, if true, if false).")
            sign = self.take()
            self._sum()
            self._apply(sign.text, 2, sign)
        count = 1
        while self.next.text == ",":
            self.take()
            self._sum()
            count += 1
        self._close()
        return count

    def _apply(self, operation: str, count: int, at: Token) -> None:
        """Work out an operation on numbers alone at once, in floats, so that 9^9^9 costs nothing."""
        operands = self.steps[-count:]
        if all(isinstance(operand, float) for operand in operands):
            del self.steps[-count:]
            with np.errstate(all="ignore"):
                self._constant(float(OPERATIONS[operation].apply(*operands)), at)
        else:
            self.steps.append(Apply(operation, count))

    def _constant(self, number: float, at: Token) -> None:
        if not math.isfinite(number):
            remedy = (
                "Look for a division by zero, a root or logarithm of a negative, or a number above 1e308."
            )
            raise self.fault("the formula has no finite value", remedy, at)
        self.steps.append(number)
