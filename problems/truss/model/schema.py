"""The tables of a truss case. CSV files that it names are read into it, so that it stands alone."""

from dataclasses import replace
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    ValidationInfo,
    field_validator,
    model_validator,
)

from designopt.errors import InputError, errors_within, suggestion
from designopt.inputs.formula.parser import parse
from designopt.inputs.names import fold, fold_keys, shown, squeeze
from designopt.inputs.quantities import (
    Angle,
    ForcePerLength,
    Frequency,
    Inertia,
    Name,
    NotNegative,
    Text,
    measure,
)
from designopt.inputs.reading import Reading, named_file
from designopt.inputs.schema import as_data, as_list
from designopt.inputs.tables.reader import ColumnSpec, is_table_file
from designopt.inputs.units.dimensions import LENGTH
from designopt.plugin import (
    AreaChoice,
    Case,
    Density,
    Force,
    Length,
    LengthChoice,
    Mass,
    Number,
    Positive,
    Schema,
    Stress,
)

from ...structural.columns import ColumnCurve
from ...structural.keys import MOST_LOAD_CASES, ByName, CombinationsTable, Factor, OneOrMore, WithSynonyms
from ...structural.materials import DENSITIES, Material
from ...structural.section_plausibility import check_sections
from ...structural.section_tables import StrutTable, read_strut_table
from ...structural.stock import HOLLOW_FAMILIES, hollow_sections

MOST_NODES = 20_000
MOST_MEMBERS = 50_000
MOST_MODES = 50
MOST_SHAPE_VARIABLES = 500
MOST_EXPANSION = 1e-3
_NAME = ("id", "no", "no.", "number", "label")
NODE_HEADINGS = (
    ColumnSpec("name", aliases=("node", "joint", *_NAME)),
    ColumnSpec("x", LENGTH),
    ColumnSpec("y", LENGTH),
    ColumnSpec("z", LENGTH, required=False),
)
MEMBER_HEADINGS = (
    ColumnSpec("name", aliases=("member", "bar", "element", *_NAME)),
    ColumnSpec("from", aliases=("start", "node 1", "i", "node i", "start node", "from node")),
    ColumnSpec("to", aliases=("end", "node 2", "j", "node j", "end node", "to node")),
    ColumnSpec("group", required=False),
)


def _letters(value: object) -> object:
    return "".join(value) if isinstance(value, list) and all(isinstance(v, str) for v in value) else value


Directions = Annotated[Text, BeforeValidator(_letters)]


def _coordinate(value: object, info: ValidationInfo) -> float | str:
    """A length, or the text of a formula of the shape variables."""
    shape, units = info.data.get("shape"), Reading.of(info).units
    if not shape or not isinstance(value, str):
        return measure(value, LENGTH, units)
    try:
        formula = parse(value, shape)
    except InputError as refusal:
        try:
            return measure(value, LENGTH, units)
        except InputError:
            raise refusal from None
    for name in sorted(formula.names - shape.keys()):
        raise InputError(f"{shown(name)} is not in [shape]", suggestion(name, shape))
    return value.strip() if formula.names else measure(formula.evaluate({}), LENGTH, units)


def _expansion(value: float) -> float:
    if abs(value) > MOST_EXPANSION:
        raise InputError(f"{value:g} is no strain for one degree", "Write it in full: 12e-6 per K for steel.")
    return value


def _at_most_one(value: float) -> float:
    if value > 1:
        remedy = f"It multiplies the resistance: for a partial factor of {value:g}, give {1 / value:.4g}."
        raise InputError(f"{value:g} would raise the resistance", remedy)
    return value


Coordinate = Annotated[float | str, PlainValidator(_coordinate)]
Flag = Annotated[bool, Field(strict=True)]


class TrussMaterial(Material):
    density: Annotated[Positive[Density], DENSITIES]
    thermal_expansion: Annotated[Number, AfterValidator(_expansion)] | None = None


class SupportTable(Schema):
    """A roller is held along its `normal`, or rolls on a line at this `slope` to the x axis."""

    held: Directions | None = None
    slope: Angle | None = None
    normal: list[Number] | None = None
    springs: list[NotNegative[ForcePerLength]] | None = None

    @model_validator(mode="after")
    def _one_way(self) -> "SupportTable":
        if self.slope is not None and self.normal is not None:
            raise InputError("both slope and normal are given", "Keep one of them.", "normal")
        if not self.model_fields_set:
            raise InputError("this table is empty", "Give held, slope, normal or springs.")
        return self


class GyrationTable(Schema):
    factor: Positive[Number]
    exponent: Annotated[Number, Field(ge=0, le=1.5)]


class GroupSize(WithSynonyms):
    """An area, or a table of sections with `only` those that may be chosen."""

    area: Positive[AreaChoice] | None = None
    inertia: Positive[Inertia] | None = None
    sections: Text | None = None
    only: OneOrMore[Name] | None = None
    gyration: GyrationTable | None = None
    removable: Flag | None = None

    @field_validator("sections", mode="before")
    @classmethod
    def _file_by_name(cls, value: object) -> object:
        return named_file(value) or value

    @model_validator(mode="after")
    def _one_way(self, info: ValidationInfo) -> "GroupSize":
        if self.area is not None and self.sections is not None:
            raise InputError("both area and sections are given", "Keep one of them.", "sections")
        if self.inertia is not None and not (self.area and self.area.fixed):
            remedy = "Give it with a fixed area, or choose from a table of sections."
            raise InputError("an inertia needs one known section", remedy, "inertia")
        if self.inertia is not None and self.area:
            check_sections(Reading.of(info), {"": {"area": self.area.lower, "inertia": self.inertia}})
        if self.only is not None and self.sections is None:
            raise InputError("there is no table to choose from", "Name one with sections = ...", "only")
        return self


class GroupEntry(GroupSize):
    """One with no size of its own takes that of [sizing]."""

    material: Name | None = None


def _size_in_full(value: object) -> object:
    """A group's entry may be just a design variable, which is then its area."""
    if not isinstance(value, dict):
        return {"area": value}
    if not {"min", "max", "step"} & set(map(fold, value)):
        return value
    others = {
        key: entry for key, entry in value.items() if fold(key) in ("gyration", "removable", "material")
    }
    return {"area": {key: entry for key, entry in value.items() if key not in others}} | others


class Sizing(GroupSize):
    groups: dict[Name, Annotated[GroupEntry, BeforeValidator(_size_in_full)]] = Field(default_factory=dict)


class TrussLimitsTable(WithSynonyms):
    tension: ByName[Positive[Stress]] = None
    compression: ByName[Positive[Stress]] = None
    euler_factor: ByName[Positive[Number]] = None
    effective_length_factor: ByName[Positive[Number]] = None
    column_curve: ByName[ColumnCurve] = None
    resistance_factor: ByName[Annotated[Positive[Number], AfterValidator(_at_most_one)]] = None
    slenderness: ByName[Positive[Number]] = None
    min_length: Positive[Length] | None = None
    stress_cases: OneOrMore[Name] | None = None
    displacement: Positive[Length] | None = None
    displacement_nodes: OneOrMore[Name] | None = None
    displacement_directions: Directions | None = None
    displacement_cases: OneOrMore[Name] | None = None
    frequencies: Annotated[OneOrMore[NotNegative[Frequency]], Field(max_length=MOST_MODES)] | None = None


class PointLoadTable(Schema):
    """`at` is a fraction of the member's length, from its first node."""

    force: list[Force]
    at: Annotated[Number, Field(ge=0, le=1)]


class LoadCaseTable(Schema):
    """Written flat: the other keys stand among the nodes."""

    forces: dict[Name, list[Force]]
    self_weight: Flag | Factor | list[Factor] | Text = False
    member_loads: dict[Name, PointLoadTable | list[ForcePerLength]] | None = None
    temperature: dict[Name, Factor] | Factor | None = None
    lack_of_fit: dict[Name, Length] | None = None
    settlement: dict[Name, list[Length]] | None = None

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: object) -> object:
        if not isinstance(table, dict):
            remedy = "Put the forces under the name of a load case, as in [loads.service]."
            raise InputError("this is not a table of loads", remedy)
        known = {squeeze(key): key for key in cls.model_fields if key != "forces"}
        tables: dict[str, Any] = {"forces": {}}
        for typed, value in table.items():
            key = known.get(squeeze(typed))
            # A list is a force, so that a node may be named like any key but self_weight.
            if key and key not in tables and (key == "self_weight" or not isinstance(value, list)):
                tables[key] = value
            elif isinstance(value, list):
                tables["forces"][typed] = value
            else:
                others = ", ".join(f"'{key}'" for key in known.values())
                remedy = f"Give node = [x, y] or [x, y, z]. The other keys are {others}."
                raise InputError(f"{shown(value)} is not a force vector", remedy, typed)
        return tables

    def as_data(self) -> dict[str, Any]:
        others = {
            key: value for key, value in self if key != "forces" and value is not None and value is not False
        }
        return self.forces | dict(as_data(others))


class TrussCase(Case):
    material: TrussMaterial
    materials: dict[Name, TrussMaterial] = Field(default_factory=dict)
    shape: dict[Name, LengthChoice] = Field(default_factory=dict, max_length=MOST_SHAPE_VARIABLES)
    nodes: Annotated[dict[Name, list[Coordinate]], Field(min_length=2, max_length=MOST_NODES)]
    members: Annotated[dict[Name, tuple[Name, Name]], Field(min_length=1, max_length=MOST_MEMBERS)]
    groups: dict[Name, OneOrMore[Name]] = Field(default_factory=dict)
    tension_only: Annotated[list[Name], BeforeValidator(as_list)] | None = None
    supports: dict[Name, SupportTable | Directions]
    loads: dict[Name, LoadCaseTable] = Field(default_factory=dict, max_length=MOST_LOAD_CASES)
    combinations: CombinationsTable = Field(default_factory=dict)
    masses: dict[Name, NotNegative[Mass]] = Field(default_factory=dict)
    sections: dict[Name, StrutTable] = Field(default_factory=dict)
    sizing: Sizing
    limits: TrussLimitsTable

    @model_validator(mode="before")
    @classmethod
    def _read_csv_files(cls, case: object, info: ValidationInfo) -> object:
        return _with_tension_only(with_csv_files(case, Reading.of(info))) if isinstance(case, dict) else case


def _with_tension_only(case: dict[str, Any]) -> dict[str, Any]:
    """TOML puts a key that is written below a table's heading into that table."""
    for name in ("limits", "sizing"):
        table = case.get(name)
        if isinstance(table, dict) and "tension_only" not in case:
            for key in [key for key in table if squeeze(key) == "tensiononly"][:1]:
                rest = {other: entry for other, entry in table.items() if other != key}
                case = case | {name: rest, "tension_only": table[key]}
    return case


def with_csv_files(tables: dict[str, Any], reading: Reading) -> dict[str, Any]:
    """The case with the content of each file in the place of its name."""
    case = fold_keys(tables)
    for key, read in (("nodes", _nodes), ("members", _members), ("sections", _sections)):
        with errors_within(field=key):
            case |= read(case, reading)
    return case


def _nodes(case: dict[str, Any], reading: Reading) -> dict[str, Any]:
    if (file := named_file(case.get("nodes"))) is None:
        return {}
    headings = [replace(heading, formulae=bool(case.get("shape"))) for heading in NODE_HEADINGS]
    rows = reading.named_rows(file, headings)
    return {"nodes": {name: [row[axis] for axis in "xyz" if axis in row] for name, row in rows.items()}}


def _members(case: dict[str, Any], reading: Reading) -> dict[str, Any]:
    if (file := named_file(case.get("members"))) is None:
        return {}
    rows = reading.named_rows(file, MEMBER_HEADINGS)
    tables: dict[str, Any] = {"members": {name: [row["from"], row["to"]] for name, row in rows.items()}}
    groups: dict[str, list[str]] = {}
    spellings: dict[str, str] = {}  # a group is one group in any letter case
    for name, row in rows.items():
        if "group" in row:
            groups.setdefault(spellings.setdefault(row["group"].casefold(), row["group"]), []).append(name)
    if groups and case.get("groups"):
        raise InputError(f"{file} has a group column as well", "Give the groups in one place.", "groups")
    return tables | ({"groups": groups} if groups else {})


def _sections(case: dict[str, Any], reading: Reading) -> dict[str, Any]:
    """The named tables, and one for each file or family of hollow sections that [sizing] names directly."""
    tables = case.get("sections") or {}
    if not isinstance(tables, dict):
        raise InputError("this is not a table", 'Name a file under [sizing]: sections = "tubes.csv".')
    known = {name.casefold() for name in tables}
    named = _named_in_sizing(case.get("sizing"))
    files = {file: file for file in named if is_table_file(file) and file not in tables}
    tables = {name: read_strut_table(table, reading) for name, table in (tables | files).items()}
    for family in HOLLOW_FAMILIES:
        if family.casefold() in {name.casefold() for name in named} - known:
            tables[family] = hollow_sections(family, reading.units)
    return {"sections": tables} if tables else {}


def _named_in_sizing(sizing: object) -> list[str]:
    if not isinstance(sizing, dict):
        return []
    groups = fold_keys(sizing).get("groups")
    sizes = [sizing, *(groups.values() if isinstance(groups, dict) else ())]
    names = [named_file(fold_keys(size).get("sections")) for size in sizes if isinstance(size, dict)]
    return [name.strip() for name in names if name]
