"""The `[sections.NAME]` tables of a case, one schema for each shape."""

from typing import Annotated, Any

from pydantic import Field, PlainValidator, ValidationInfo

from designopt.errors import InputError
from designopt.inputs.names import fold, fold_keys, shown
from designopt.inputs.quantities import Inertia, Name, NotNegative, Text, Volume, keyword
from designopt.inputs.reading import Reading
from designopt.inputs.schema import validate
from designopt.plugin import Area, AreaChoice, Length, LengthChoice, Number, Positive, Schema

from .keys import OneOrMore, WithSynonyms
from .published.beams import beam_profiles
from .published.table import section_table
from .stock import with_stock

MOST_PROFILES = 5_000
LARGEST_EXPONENT = 8
PLATING_KEYS = ("plate_breadth", "plate_thickness", "corrosion")

_PROFILE_SHAPES = ("tee", "angle", "flat-bar", "bulb-flat", "properties")
_OTHER_SPELLINGS = {"flat": "flat-bar", "bulb": "bulb-flat", "t": "tee", "l": "angle", "hp": "bulb-flat"}


def _shape_among(*shapes: str) -> PlainValidator:
    read = keyword(*shapes).func
    return PlainValidator(lambda typed: read(_OTHER_SPELLINGS.get(fold(str(typed)), typed)))  # type: ignore[call-arg]


SectionShape = Annotated[
    str, _shape_among("tee", "angle", "flat-bar", "bulb-flat", "table", "properties", "power-law")
]
ProfileShape = Annotated[str, _shape_among(*_PROFILE_SHAPES)]


class SectionTable(Schema):
    shape: SectionShape


class Power(Schema):
    factor: Positive[Number] = Field(le=1e30)
    exponent: NotNegative[Number] = Field(le=LARGEST_EXPONENT)


class PowerLawTable(SectionTable):
    area: Positive[AreaChoice]
    reference_area: Positive[Area]
    inertia: Power
    modulus: Power


class PropertiesTable(SectionTable):
    area: Positive[Area]
    inertia: Positive[Inertia]
    modulus: Positive[Volume]
    torsion: NotNegative[Inertia]
    shear_area: Positive[Area] | None = None


class PlatedTable(SectionTable):
    plate_breadth: NotNegative[LengthChoice] | None = None
    plate_thickness: NotNegative[LengthChoice] | None = None
    corrosion: NotNegative[Length] = 0.0


class FlangedTable(PlatedTable):
    web_height: Positive[LengthChoice]
    web_thickness: Positive[LengthChoice]
    flange_width: Positive[LengthChoice]
    flange_thickness: Positive[LengthChoice]


class BarTable(PlatedTable):
    height: Positive[LengthChoice]
    thickness: Positive[LengthChoice]


class ProfileRow(Schema):
    """One entry of a section table: the sizes of its shape, or its properties outright."""

    shape: ProfileShape | None = None
    web_height: Positive[Length] | None = None
    web_thickness: Positive[Length] | None = None
    flange_width: NotNegative[Length] | None = None
    flange_thickness: NotNegative[Length] | None = None
    height: Positive[Length] | None = None
    thickness: Positive[Length] | None = None
    area: Positive[Area] | None = None
    inertia: Positive[Inertia] | None = None
    modulus: Positive[Volume] | None = None
    torsion: NotNegative[Inertia] | None = None
    shear_area: Positive[Area] | None = None


class CatalogueTable(PlatedTable, WithSynonyms):
    """`file` is read into `profiles`, so that the case stands alone."""

    file: Text | None = None
    profiles: Annotated[dict[Name, ProfileRow], Field(min_length=1, max_length=MOST_PROFILES)]
    profile_shape: ProfileShape | None = None
    choices: OneOrMore[Name] | None = None


_SCHEMAS: dict[str, type[SectionTable]] = {
    "tee": FlangedTable,
    "angle": FlangedTable,
    "flat-bar": BarTable,
    "bulb-flat": BarTable,
    "table": CatalogueTable,
    "properties": PropertiesTable,
    "power-law": PowerLawTable,
}


def read_section(table: object, reading: Reading) -> SectionTable:
    table = with_stock(table)
    if not isinstance(table, dict):
        raise InputError(f"{shown(table)} is not a table", "Give a table with a shape and its sizes.")
    given = fold_keys(table)
    shape = validate(SectionTable, {"shape": given.get("shape")}, reading).shape
    return validate(_SCHEMAS[shape], _with_profiles(given, reading) if shape == "table" else table, reading)


def _with_profiles(given: dict[str, Any], reading: Reading) -> dict[str, Any]:
    name = given.pop("file", None)
    if isinstance(name, str) and "profiles" not in given:
        usual = _profile_shape(str(given.get("profile_shape", "")))
        plated = any(given.get(key) for key in PLATING_KEYS)
        with section_table(name, given.pop("file_units", None), reading) as published:
            return given | {"profiles": beam_profiles(published, _profile_shape, usual, plated)}
    if name is not None or "profiles" not in given:
        remedy = 'Give either file = "profiles.csv" or a table of profiles.'
        raise InputError("the section needs one source of profiles", remedy, "file")
    return given


def _profile_shape(typed: str) -> str:
    word = fold(_OTHER_SPELLINGS.get(fold(typed), typed))
    return next((shape for shape in _PROFILE_SHAPES if fold(shape) == word), "")


def _section(table: object, info: ValidationInfo) -> SectionTable:
    return read_section(table, Reading.of(info))


AnySection = Annotated[SectionTable, PlainValidator(_section)]
