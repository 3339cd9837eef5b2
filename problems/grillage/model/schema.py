"""The tables of a grillage case, but for its sections."""

import re
from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, ValidationInfo, model_validator

from designopt.errors import InputError, suggestion
from designopt.inputs.names import fold, shown
from designopt.inputs.notation import Choice
from designopt.inputs.plausibility import UsualRange
from designopt.inputs.quantities import (
    ForcePerLength,
    Frequency,
    Name,
    NotNegative,
    RotationalStiffness,
    Volume,
    keyword,
    measure,
)
from designopt.inputs.reading import Reading, named_file
from designopt.inputs.schema import validate
from designopt.inputs.tables.reader import ColumnSpec
from designopt.inputs.units.dimensions import LENGTH, NUMBER, Units
from designopt.plugin import Case, Length, LengthChoice, Number, NumberChoice, Positive, Schema, Stress

from ...structural.columns import ColumnCurve
from ...structural.keys import MOST_LOAD_CASES, ByName, CombinationsTable, Entries, OneOrMore, WithSynonyms
from ...structural.materials import CostTable, Material, Objective
from ...structural.section_schema import AnySection
from ...structural.section_tables import StrutTable, read_strut_table
from ...structural.stock import HOLLOW_FAMILIES, hollow_sections
from .coordinates import Pair, Place, Polygon
from .loads.schema import MOST_POINTS, LoadTable

MOST_BEAMS = 2_000
MOST_SECTIONS = 500
MOST_ZONES = 50
LOOSEST_FRACTION = 0.2

_END_KINDS = ("pinned", "fixed", "free")
_FRACTION = re.compile(r"\s*(?:1|l|span)\s*/(.*)", re.IGNORECASE)
PILLAR_LENGTHS = UsualRange(LENGTH, 0.2, 40.0, "that of any usual pillar")
CORROSION_ADDITIONS = UsualRange(LENGTH, 5e-5, 0.02, "any usual addition")


class GrillageMaterial(Material):
    shear_modulus: Positive[Stress]


class Spring(Schema):
    spring: NotNegative[RotationalStiffness]


def _end(value: object, info: ValidationInfo) -> str | Spring:
    if isinstance(value, dict):
        return validate(Spring, value, Reading.of(info))
    typed = fold(value) if isinstance(value, str) else ""
    if typed not in _END_KINDS:
        remedy = f"{suggestion(typed, _END_KINDS)} A spring is {{ spring = moment per radian }}."
        raise InputError(f"{shown(value)} is not a kind of end", remedy)
    return typed


def _whole(count: Choice) -> Choice:
    numbers = count.values or (count.lower, count.upper, count.step or 1)
    if any(number % 1 or not 1 <= number <= MOST_BEAMS for number in numbers):
        raise InputError("this is not a count", f"Give whole numbers from 1 to {MOST_BEAMS:,}.")
    return count


class Repeat(Schema):
    """Copies that follow at each `step`, or that divide the distance `across` evenly."""

    count: Annotated[NumberChoice, AfterValidator(_whole)]
    step: Place | None = None
    across: Place | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.step is None) == (self.across is None):
            remedy = "Give step = [dx, dy] from each to the next, or across = [dx, dy] to divide evenly."
            raise InputError("it needs either a step or a distance across", remedy, "step")
        if self.step and not self.count.fixed:
            remedy = "Give across = [dx, dy] in place of step, so that the spacing follows the count."
            raise InputError("a count that varies cannot have a fixed step", remedy, "step")
        return self

    def as_data(self) -> dict[str, object]:
        count = int(self.count.lower) if self.count.fixed else self.count.as_data()
        return {"count": count} | (
            {"step": list(self.step)} if self.step else {"across": list(self.across or ())}
        )


class BeamTable(Schema):
    start: Place = Field(alias="from")
    to: Place
    section: Name
    ends: Pair[Annotated[str | Spring, PlainValidator(_end)]]
    repeat: Repeat | None = None
    family: Name | None = None
    span: Positive[Length] | None = None
    role: Annotated[str, keyword("stiffener", "girder")] | None = None


_BEAM_HEADINGS = (
    ColumnSpec("name", aliases=("beam",)),
    *(
        ColumnSpec(f"{end}_{axis}", LENGTH, aliases=(f"{axis}{number}",))
        for number, end in enumerate(("from", "to"), 1)
        for axis in "xy"
    ),
    ColumnSpec("section"),
    ColumnSpec("ends"),
    ColumnSpec("family", required=False),
    ColumnSpec("span", LENGTH, required=False),
    ColumnSpec("role", required=False),
)


def _beams_from_file(value: object, info: ValidationInfo) -> object:
    if (name := named_file(value)) is None:
        return value
    beams = Reading.of(info).named_rows(name, _BEAM_HEADINGS)
    for row in beams.values():
        row |= {end: [row.pop(f"{end}_x"), row.pop(f"{end}_y")] for end in ("from", "to")}
        ends = re.split(r"[\s/-]+", row["ends"])
        row["ends"] = ends if len(ends) > 1 else ends[0]
    return beams


class PillarTable(Schema):
    at: Place
    stiffness: Positive[ForcePerLength] | None = None
    group: Name | None = None
    repeat: Repeat | None = None

    @model_validator(mode="after")
    def _one_stiffness(self) -> Self:
        if self.stiffness and self.group:
            raise InputError("a pillar in a group has its section's stiffness", "Remove this.", "stiffness")
        if self.repeat and not self.repeat.count.fixed:
            raise InputError("the number of pillars cannot vary", "Give one number.", "repeat.count")
        return self


def _struts(table: object, info: ValidationInfo) -> object:
    reading = Reading.of(info)
    if isinstance(table, str) and table.strip().upper() in HOLLOW_FAMILIES:
        return hollow_sections(table.strip().upper(), reading.units)
    return read_strut_table(table, reading)


class PillarGroupTable(WithSynonyms):
    sections: Annotated[StrutTable, BeforeValidator(_struts)]
    only: OneOrMore[Name] | None = None
    length: Annotated[Positive[Length], PILLAR_LENGTHS]
    column_curve: ColumnCurve
    effective_length_factor: Positive[Number] = 1.0
    yield_strength: Positive[Stress] | None = None


class ZoneTable(Schema):
    outline: Polygon
    thickness: Positive[LengthChoice]


class DeckTable(Schema):
    outline: Polygon
    edges: OneOrMore[Annotated[str, keyword("free", "supported")]] = Field(default=["free"])
    thickness: Positive[LengthChoice] | None = None
    corrosion: Annotated[NotNegative[Length], CORROSION_ADDITIONS] = 0.0
    zones: dict[Name, ZoneTable] = Field(default_factory=dict, max_length=MOST_ZONES)
    slots: Annotated[str, keyword("open", "collared")] = "open"

    @model_validator(mode="after")
    def _plated(self) -> Self:
        if self.thickness is None and (idle := self.model_fields_set & {"corrosion", "zones", "slots"}):
            raise InputError(f"this is missing, and {min(idle)} needs it", "Add it.", "thickness")
        return self


def _fraction(value: object) -> float:
    """0.004, "1/250" or "span/250"."""
    if isinstance(value, str) and (match := _FRACTION.fullmatch(value)):
        value = 1 / max(measure(match[1], NUMBER, Units()), 1e-30)
    fraction = measure(value, NUMBER, Units())
    if not 1e-9 <= fraction <= LOOSEST_FRACTION:
        remedy = 'Write it as "1/300", or 0.0033.'
        raise InputError(f"{shown(value)} is not a small fraction of a span", remedy)
    return fraction


def _not_a_fraction(value: object) -> object:
    if isinstance(value, str) and _FRACTION.fullmatch(value):
        raise InputError(f"{shown(value)} is not a length", "Give it as deflection_fraction instead.")
    return value


class GrillageLimitsTable(WithSynonyms):
    bending: ByName[Positive[Stress]] = None
    shear: ByName[Positive[Stress]] = None
    deflection: ByName[Annotated[Positive[Length], BeforeValidator(_not_a_fraction)]] = None
    deflection_fraction: ByName[Annotated[float, PlainValidator(_fraction)]] = None
    section_modulus: ByName[Positive[Volume]] = None
    web_slenderness: ByName[Positive[Number]] = None
    flange_slenderness: ByName[Positive[Number]] = None
    usage: ByName[Positive[Number]] = None
    frequency: Positive[Frequency] | None = None
    cargo_share: dict[Name, Annotated[NotNegative[Number], Field(le=1)]] = Field(default_factory=dict)
    stress_cases: OneOrMore[Name] | None = None
    deflection_cases: OneOrMore[Name] | None = None


class GrillageCase(Case):
    objective: Objective = "mass"
    material: GrillageMaterial
    shape: dict[Name, LengthChoice] = Field(default_factory=dict, max_length=50)
    sections: Annotated[Entries[AnySection], Field(max_length=MOST_SECTIONS)]
    beams: Annotated[Entries[BeamTable], Field(max_length=MOST_BEAMS), BeforeValidator(_beams_from_file)]
    joint_tolerance: Positive[Length] | None = None
    pillars: list[PillarTable] = Field(default_factory=list, max_length=MOST_POINTS)
    pillar_groups: dict[Name, PillarGroupTable] = Field(default_factory=dict, max_length=MOST_SECTIONS)
    deck: DeckTable | None = None
    loads: Annotated[Entries[LoadTable], Field(max_length=MOST_LOAD_CASES)]
    combinations: CombinationsTable = Field(default_factory=dict)
    limits: GrillageLimitsTable
    cost: CostTable | None = None
