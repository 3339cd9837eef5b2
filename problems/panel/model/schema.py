"""The tables of a panel case and of a midship case."""

from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, PlainValidator, ValidationInfo, model_validator

from designopt.errors import InputError
from designopt.inputs.names import fold_keys
from designopt.inputs.notation import Choice, read_choice
from designopt.inputs.plausibility import UsualRange
from designopt.inputs.quantities import Name, NotNegative, Volume, keyword, quantity_of
from designopt.inputs.reading import Reading
from designopt.inputs.schema import validate
from designopt.inputs.units.dimensions import DENSITY, LENGTH, MOMENT, NUMBER
from designopt.plugin import Case, Density, Length, Number, Positive, Schema, Stress

from ...structural.keys import MOST_LOAD_CASES, Entries, OneOrMore
from ...structural.materials import DENSITIES, CostTable, Material, Objective
from ...structural.section_schema import SectionTable, read_section
from .table_files import loads_with_file, panels_with_file

MOST_PANELS = 500
# From liquefied gas to ore.
LIQUID_DENSITIES = UsualRange(DENSITY, 300.0, 4000.0, "that of usual liquids")
MOST_STIFFENERS = 500  # on one panel of a midship section
SAME_AS = "same as "

Point = tuple[Length, Length]
ByPanel = Entries[Stress] | Stress


class SameAs(Schema):
    """In place of a size: the panel whose size this one shares."""

    same_as: Name


def _shared(value: object, reading: Reading) -> SameAs | None:
    if isinstance(value, str) and value.strip().casefold().startswith(SAME_AS):
        value = {"same_as": value.strip()[len(SAME_AS) :]}
    shares = isinstance(value, dict) and "same_as" in fold_keys(value)
    return validate(SameAs, value, reading) if shares else None


def _kept_as_variable(value: object) -> object:
    """A range of one value becomes a list of one, which stays a design key when the case is saved."""
    keys = fold_keys(value) if isinstance(value, dict) else {}
    single = {"min", "max"} <= keys.keys() <= {"min", "max", "step"} and keys["min"] == keys["max"]
    return [keys["min"]] if single else value


def _length(value: object, info: ValidationInfo) -> Choice | SameAs:
    reading = Reading.of(info)
    size = _shared(value, reading) or read_choice(_kept_as_variable(value), LENGTH, reading.units)
    if isinstance(size, Choice) and size.lower <= 0:
        raise InputError(f"{size.lower:g} is not above zero", "Give a value above zero.")
    return size


def _count(value: object, info: ValidationInfo) -> Choice | SameAs:
    reading = Reading.of(info)
    if shared := _shared(value, reading):
        return shared
    stepped = {"step": 1} | fold_keys(value) if isinstance(value, dict) else value
    count = read_choice(_kept_as_variable(stepped), NUMBER, reading.units)
    for number in (count.lower, count.upper, count.step or 1, *count.values):
        if number != int(number) or not 0 <= number <= MOST_STIFFENERS:
            remedy = f"Give whole numbers from 0 to {MOST_STIFFENERS}; a distance is a spacing."
            raise InputError(f"{number:g} cannot be a number of stiffeners", remedy)
    return count


def _stiffener(value: object, info: ValidationInfo) -> SectionTable | SameAs:
    reading = Reading.of(info)
    if shared := _shared(value, reading):
        return shared
    if isinstance(value, dict):
        value = {key: _kept_as_variable(size) for key, size in fold_keys(value).items()}
        for key in sorted(value.keys() & {"plate_breadth", "plate_thickness", "corrosion"}):
            remedy = "Remove it: the panel's own spacing, thickness and corrosion apply."
            raise InputError("a panel's stiffener does not take this key", remedy, key)
    return read_section(value, reading)


LengthSize = Annotated[Choice | SameAs, PlainValidator(_length)]


class PanelMaterial(Material):
    density: Annotated[Positive[Density], DENSITIES]
    yield_strength: Positive[Stress]


class PlatingTable(Schema):
    span: Positive[Length]
    ends: Annotated[str, keyword("fixed", "pinned")]
    thickness: LengthSize
    stiffener: Annotated[SectionTable | SameAs, PlainValidator(_stiffener)]
    corrosion: NotNegative[Length] = 0.0
    yield_strength: Positive[Stress] | None = None


class StripTable(PlatingTable):
    breadth: Positive[Length]
    spacing: LengthSize


class StrakeTable(PlatingTable):
    start: Point = Field(alias="from")
    end: Point = Field(alias="to")
    count: Annotated[Choice | SameAs, PlainValidator(_count)] | None = None
    spacing: LengthSize | None = None

    @model_validator(mode="after")
    def _count_or_spacing(self) -> Self:
        if (self.count is None) == (self.spacing is None):
            fault = "this is missing" if self.count is None else "a spacing is given too"
            raise InputError(fault, "Give either the count of stiffeners or their greatest spacing.", "count")
        return self


class PlateLoad(Schema):
    pressure: ByPanel = 0.0
    transverse_compression: ByPanel = 0.0
    shear: ByPanel = 0.0


class StripLoad(PlateLoad):
    axial_compression: ByPanel = 0.0


class LiquidHead(Schema):
    """A liquid up to the level `surface`. With no density it is sea water; with no panels it wets all."""

    surface: Length
    density: Annotated[Positive[Density] | None, LIQUID_DENSITIES] = None
    panels: OneOrMore[Name] | None = None


def _as_heads(value: object) -> object:
    heads = value if isinstance(value, list) else [value]
    return [head if isinstance(head, dict) else {"surface": head} for head in heads]


class GirderLoad(PlateLoad):
    moment: Annotated[float, quantity_of(MOMENT)] = 0.0
    head: Annotated[list[LiquidHead], BeforeValidator(_as_heads)] = Field(default_factory=list)


class UsageLimits(Schema):
    usage: Entries[Positive[Number]] | Positive[Number]


class GirderLimits(UsageLimits):
    section_modulus: Positive[Volume] | None = None


class PlatingCase(Case):
    """Files and `[defaults]` are read into the panels and loads, so that the case stands alone."""

    entry_schemas: ClassVar[tuple[type[PlatingTable], type[PlateLoad]]]

    material: PanelMaterial
    objective: Objective = "mass"
    cost: CostTable | None = None

    @model_validator(mode="before")
    @classmethod
    def _spelt_out(cls, tables: Any, info: ValidationInfo) -> Any:
        case, reading = fold_keys(tables), Reading.of(info)
        midship, defaults = "symmetric" in cls.model_fields, case.pop("defaults", None) or {}
        entries = {
            "panels": panels_with_file(case.get("panels"), defaults, midship, reading),
            "loads": loads_with_file(case.get("loads"), midship, reading),
        }
        for (key, named), schema in zip(entries.items(), cls.entry_schemas, strict=True):
            most = MOST_PANELS if key == "panels" else MOST_LOAD_CASES
            if not 0 < len(named) <= most:
                remedy = f"Give 1 to {most} [{key}.NAME] tables."
                raise InputError(f"the case has {len(named):,}", remedy, key)
            case[key] = {name: validate(schema, one, reading, f"{key}.{name}") for name, one in named.items()}
        return case


class PanelCase(PlatingCase):
    entry_schemas = (StripTable, StripLoad)

    panels: dict[Name, StripTable]
    loads: dict[Name, StripLoad]
    limits: UsageLimits


class MidshipCase(PlatingCase):
    entry_schemas = (StrakeTable, GirderLoad)

    symmetric: bool = False
    panels: dict[Name, StrakeTable]
    loads: dict[Name, GirderLoad]
    limits: GirderLimits
