"""Quantities in the units that engineers write: kN and MPa, or kip and ksi, whatever the case's own."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ...inputs.units import dimensions
from ...inputs.units.dimensions import Dimension, Units, scaled, unit_of
from ...inputs.units.spellings import parse_unit
from .. import digits

NUMBER = r"\d+(?:\.\d+)?(?:e[-+]?\d+)?"

_WARPING = Dimension("warping constant", length=6)
_MASS_PER_LENGTH = Dimension("mass per length", mass=1, length=-1)
_MASS_PER_AREA = Dimension("mass per area", mass=1, length=-2)
# Metric, then American. A number between two units is the size, in the second, from which that one serves.
_LADDERS: dict[Dimension, tuple[str, str]] = {
    dimensions.AREA: ("mm² 0.1 cm² 0.1 m²", "in² 5 ft²"),
    dimensions.VOLUME: ("mm³ 0.01 cm³ 1 m³", "in³"),
    dimensions.INERTIA: ("mm⁴ 0.01 cm⁴ 0.1 m⁴", "in⁴ 10 ft⁴"),
    _WARPING: ("cm⁶", "in⁶"),
    dimensions.FORCE: ("N 0.01 kN 100 MN", "lbf 0.1 kip"),
    dimensions.FORCE_PER_LENGTH: ("N/m 0.01 kN/m", "lbf/ft 0.1 kip/ft"),
    dimensions.STRESS: ("kPa 1 MPa 10 GPa", "psf 0.05 ksi"),
    dimensions.MOMENT: ("N·m 0.01 kN·m 100 MN·m", "lbf·ft 0.1 kip·ft"),
    dimensions.ROTATIONAL_STIFFNESS: ("kN·m/rad", "kip·ft/rad"),
    dimensions.MASS: ("kg 10 t", "lb"),
    dimensions.DENSITY: ("kg/m³", "lb/in³"),
    _MASS_PER_LENGTH: ("kg/m 1 t/m", "lb/ft"),
    _MASS_PER_AREA: ("kg/m²", "lb/ft²"),
}
# Lengths keep the case's unit as far as they can, so that the report reads like the drawing.
_BY_CASE_LENGTH: dict[Fraction, dict[Dimension, str]] = {
    parse_unit("mm").size: {dimensions.LENGTH: "mm 100 m", dimensions.AREA: "mm² 0.1 m²"},
    parse_unit("m").size: {dimensions.LENGTH: "mm 0.1 m"},
    parse_unit("ft").size: {dimensions.LENGTH: "in 0.5 ft", dimensions.DENSITY: "lb/ft³"},
}
_OTHER_LABELS = ("Hz", "rad", "°", "%")
_EXPONENT = re.compile(r"(?<![\w.])\d(?:\.\d+)?e[-+]?\d+(?!\w|\.\d)")
# In "700 × 9 mm" or "1 to 3 mm" the unit may belong to both numbers, or to the last alone.
_AFTER_A_NUMBER = re.compile(r"(?:\d\)? (?:[×+−±/]|to|and|or) |(?P<comma>\d, ))[-−]?$")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Conversion:
    label: str
    factor: Fraction = Fraction(1)

    @property
    def exact(self) -> bool:
        """Whether it only moves the decimal point."""
        return str(self.factor).replace("0", "") in ("1", "1/1")

    def of(self, value: float) -> float:
        return scaled(float(value), self.factor) if abs(value) < 1e200 else value

    def of_text(self, text: str) -> str:
        """With the digits that the text has, so that a failing demand stays apart from its limit."""
        value, given = self.of(float(text)), len(Decimal(text).normalize().as_tuple().digits)
        return positional(value if self.exact else float(f"{value:.{max(given, digits.DIGITS)}g}"))


class EngineeringUnits:
    """Does nothing for a case that names no unit of force."""

    def __init__(self, units: Units, case: Mapping[str, Any]) -> None:
        self.active = bool(units.length and units.force)
        self.names = frozenset(_texts(case)) if self.active else frozenset()
        self._ladders = _ladders(units) if self.active else {}
        targets = (step.label for ladder in self._ladders.values() for _, step in ladder)
        self.labels = frozenset({*self._ladders, *targets, units.length, *_OTHER_LABELS})
        either = "|".join(map(re.escape, sorted(self._ladders, key=len, reverse=True))) or "$^"
        self._quantity = re.compile(rf"(?<![\w.])({NUMBER}) ({either})(?![\w/·^])")
        self.lengths = (units.label(dimensions.LENGTH), units.label(dimensions.AREA))
        self._numeric_names = [
            name for name in self.names if self._quantity.search(name) or _EXPONENT.search(name)
        ]

    def conversion(self, label: str, size: float) -> Conversion:
        """For values up to `size`, in the unit `label`. Zeros take the middle of the ladder."""
        ladder = self._ladders.get(label, [(0.0, Conversion(label))])
        if not size:
            return next(
                (step for _, step in ladder if step.factor == 1 and label in self.lengths),
                ladder[len(ladder) // 2][1],
            )
        return next(
            (step for least, step in reversed(ladder) if abs(size) >= least * (1 - 1e-9)), ladder[0][1]
        )

    def text(self, text: str, in_formula: bool = False) -> str:
        """With each number and unit converted, and no e-notation. The case's own names stay as they are."""
        if not self.active:
            return text

        def converted(found: re.Match[str]) -> str:
            before = (
                None
                if in_formula
                else _AFTER_A_NUMBER.search(text[max(found.start() - 9, 0) : found.start()])
            )
            if self._in_name(found) or (before and (not before["comma"] or found[2] in self.lengths)):
                return found[0]
            step = self.conversion(found[2], float(found[1]))
            return f"{step.of_text(found[1])} {step.label}"

        return self.without_exponents(self._quantity.sub(converted, text))

    def without_exponents(self, text: str) -> str:
        return _EXPONENT.sub(
            lambda found: found[0] if self._in_name(found) else positional(float(found[0])), text
        )

    def _in_name(self, found: re.Match[str]) -> bool:
        reaches = (
            (name, max(found.start() - len(name) + 1, 0), found.end() + len(name) - 1)
            for name in self._numeric_names
        )
        return any(name in found.string[start:end] for name, start, end in reaches)


UNCONVERTED = EngineeringUnits(Units(), {})


def case_units(case: Mapping[str, Any]) -> Units:
    named = case.get("units") or {}
    return Units(*(str(named.get(base, "")) for base in ("length", "force", "mass")))


def positional(value: float) -> str:
    """Every digit, and a power of ten only where the zeros could not be counted."""
    if not value or not 1e-7 <= abs(value) < 1e13:
        mantissa, _, exponent = digits.exact(value).partition("e")
        return f"{mantissa}×10{exponent.translate(_SUPERSCRIPTS)}" if exponent else mantissa
    return f"{Decimal(repr(float(value))).normalize():f}"


def _ladders(units: Units) -> dict[str, list[tuple[float, Conversion]]]:
    """By the label of the case's unit: each unit to show, after the least size that it is for."""
    length = parse_unit(units.length).size
    american = (length / parse_unit("in").size).denominator == 1
    chosen = {dimension: both[american] for dimension, both in _LADDERS.items()} | _BY_CASE_LENGTH.get(
        length, {}
    )
    ladders = {}
    for dimension, ladder in chosen.items():
        if label := units.label(dimension):
            words = ["0", *ladder.split()]
            own = unit_of(label, dimension).size
            factors = [own / unit_of(word, dimension).size for word in words[1::2]]
            ladders[label] = [
                (float(least) / float(factor), Conversion(word, factor))
                for least, word, factor in zip(words[::2], words[1::2], factors, strict=True)
            ]
    return ladders


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, Mapping):
        yield from map(str, value)
        value = list(value.values())
    if isinstance(value, str):
        yield value
    elif isinstance(value, list | tuple):
        for entry in value:
            yield from _texts(entry)
