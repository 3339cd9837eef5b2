"""Warnings on likely slips of unit or scale among stock, parts and clearances."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from designopt.inputs.reading import Reading
from designopt.inputs.units.dimensions import LENGTH

from ...cad.dxf import DXF_UNITS, unit_code
from ..geometry.shape import Part

LIKELY_UNITS = {"mm": 1e-3, "cm": 1e-2, "in": 0.0254}  # of a drawing that says it is in a larger one
LONGEST_STOCK = 500.0  # metres: the largest deck
LONGEST_DRAWN_STOCK = 30.0  # metres: a plate longer than any rolled
LEAST_CLEARANCE = 2e-5  # metres: finer than any kerf
SPECK = 1e-3  # of the stock's width
OVERSIZE = 5


@dataclass(frozen=True)
class MeasuredStock:
    """A stock's width and height, and the unit in metres that its drawing declared."""

    field: str
    sides: tuple[float, float]
    declared_unit: float | None = None


def unit_hint(part: Part, stock: Sequence[MeasuredStock]) -> str:
    """For a part that fits no stock, the slip of unit that would explain it, as a sentence; or nothing."""
    suspects: list[Part | MeasuredStock] = [part, *stock]
    for suspect in suspects:
        declared = suspect.declared_unit or 0.0
        oversize = _oversize(part, stock if isinstance(suspect, Part) else [suspect])
        for name, unit in LIKELY_UNITS.items() if declared else ():
            ratio = unit / declared if suspect is part else declared / unit
            if ratio < 0.99 and oversize * ratio <= 1:
                return (
                    f"The drawing of {suspect.field} says that it is in {_name(declared)}, and the part "
                    f'would fit if that were {name}. If it is, state drawing_unit = "{name}".'
                )
    if (oversize := _oversize(part, stock)) > OVERSIZE:
        return f"{part.field} is {oversize:.3g} times too large for the stock. Check the units of both."
    return ""


def warn_on_scale(
    reading: Reading, parts: Sequence[Part], stock: Sequence[MeasuredStock], clearances: Mapping[str, float]
) -> None:
    """`clearances` are the spacing and the margin, by their fields."""
    label = reading.units.length
    metres = reading.units.in_si(LENGTH) if label else math.nan
    check = f'Check its unit; a length may carry its own, as in "{"5 mm" if label != "mm" else "1.5 m"}".'

    def length(value: float) -> str:
        return f"{value:.5g} {label}".rstrip()

    longest, narrowest = max(max(part.shape.sides) for part in parts), min(min(one.sides) for one in stock)
    for one in stock:
        longer = max(side for side in one.sides if math.isfinite(side))
        foreign = one.declared_unit and not math.isclose(one.declared_unit, metres)
        if foreign and longer * metres > LONGEST_DRAWN_STOCK:
            says = f"its drawing says that it is in {_name(one.declared_unit or 0)}"
            reading.warn(
                f"{one.field} is {length(longer)} long, as {says}. If it is not, state `drawing_unit`."
            )
        elif longer * metres > LONGEST_STOCK:
            reading.warn(f"{one.field} measures {length(longer)}, more than any plate or deck. {check}")
    for part in parts:
        if max(part.shape.sides) < SPECK * narrowest:
            reading.warn(
                f"{part.field} is only {length(max(part.shape.sides))} long, on stock {length(narrowest)} "
                f"wide. {check}"
            )
        elif _oversize(part, stock, diagonal=True) > 1 and (hint := unit_hint(part, stock)):
            reading.warn(hint)
    for field, value in clearances.items():
        if value > longest:
            reading.warn(f"{field} = {length(value)} is more than any part is long. {check}")
        elif field.endswith("margin") and value > max(min(one.sides) for one in stock) / 4:
            reading.warn(f"{field} = {length(value)} takes more than half of the stock's width. {check}")
        elif 0 < value * metres < LEAST_CLEARANCE and longest > 1000 * value:
            reading.warn(f"{field} = {length(value)} is finer than any cut. {check}")


def _oversize(part: Part, stock: Sequence[MeasuredStock], diagonal: bool = False) -> float:
    """How many times too large a part's box is for the best stock's, or for its diagonal."""
    shorter, longer = sorted(part.shape.sides)
    if diagonal:
        return min(max(longer / math.hypot(*one.sides), shorter / min(one.sides) / 2) for one in stock)
    return min(max(shorter / min(one.sides), longer / max(one.sides)) for one in stock)


def _name(metres: float) -> str:
    code = unit_code(metres)
    return DXF_UNITS[code][0].replace("in", "inches") if code else f"units of {1000 * metres:.4g} mm"
