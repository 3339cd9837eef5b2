"""Panels and loads from a CSV file or a workbook, as the tables that a case would give."""

import re
from difflib import SequenceMatcher
from itertools import combinations
from typing import Any

from designopt.errors import InputError, errors_within
from designopt.inputs.names import Names, fold, fold_keys, shown
from designopt.inputs.reading import Reading
from designopt.inputs.tables.reader import ColumnSpec
from designopt.inputs.units.dimensions import LENGTH, MOMENT, NUMBER, STRESS

Tables = dict[str, Any]

_PROFILE_SIZES = {"web_height": "hw", "web_thickness": "tw", "flange_width": "bf", "flange_thickness": "tf"}
_ALIKE = 0.8  # of two names' letters
_RANGE = ("min", "max", "step")
_ENDS = {"from": ("from_y", "from_z"), "to": ("to_y", "to_z")}


def _size_columns(key: str, *aliases: str) -> list[ColumnSpec]:
    dimension = NUMBER if key == "count" else LENGTH
    ranges = [ColumnSpec(f"{key}_{part}", dimension, False, (f"{part}_{key}",)) for part in _RANGE]
    shared = [] if key in _PROFILE_SIZES else [ColumnSpec(f"{key}_same_as", None, False)]
    return [ColumnSpec(key, dimension, False, aliases), *ranges, *shared]


_PANEL_COLUMNS = [
    ColumnSpec("name", aliases=("panel", "strake", "id")),
    ColumnSpec("span", LENGTH, False, ("frame spacing",)),
    ColumnSpec("ends", None, False),
    ColumnSpec("corrosion", LENGTH, False, ("corrosion addition", "tc")),
    ColumnSpec("yield_strength", STRESS, False, ("fy", "yield", "ReH")),
    ColumnSpec("stiffener", None, False, ("profile",)),
    ColumnSpec("shape", None, False),
    *_size_columns("spacing", "s", "stiffener spacing"),
    *_size_columns("thickness", "t", "plate thickness"),
    *(column for key, symbol in _PROFILE_SIZES.items() for column in _size_columns(key, symbol)),
]
_STRIP_COLUMNS = [ColumnSpec("breadth", LENGTH, False, ("width",))]
_STRAKE_COLUMNS = [
    ColumnSpec("from_y", LENGTH, aliases=("y1", "y from")),
    ColumnSpec("from_z", LENGTH, aliases=("z1", "z from")),
    ColumnSpec("to_y", LENGTH, aliases=("y2", "y to")),
    ColumnSpec("to_z", LENGTH, aliases=("z2", "z to")),
    *_size_columns("count", "stiffeners"),
]
_LOAD_COLUMNS = [
    ColumnSpec("load", aliases=("load case", "case", "name")),
    ColumnSpec("panel", None, False, ("strake",)),
    ColumnSpec("pressure", STRESS, False, ("p",)),
    ColumnSpec("transverse_compression", STRESS, False),
    ColumnSpec("shear", STRESS, False, ("shear stress", "tau")),
]
_MOMENT = ColumnSpec("moment", MOMENT, False, ("bending moment",))
_AXIAL = ColumnSpec("axial_compression", STRESS, False)


def panels_with_file(given: object, defaults: object, midship: bool, reading: Reading) -> Tables:
    """A panel's own table overrides its row in the file, and that overrides `[defaults]`."""
    if not isinstance(defaults, dict):
        raise InputError(f"{shown(defaults)} is not a table", "Give keys that panels have.", "defaults")
    file, panels = _file_and_tables(given, "panels")
    if file:
        columns = [*_PANEL_COLUMNS, *(_STRAKE_COLUMNS if midship else _STRIP_COLUMNS)]
        rows = _read(file, columns, reading, "panels")
        panels = _overridden({name: _panel(row, name) for name, row in rows.items()}, panels, "panel")
    return {name: _merged(fold_keys(defaults), panel) for name, panel in panels.items()}


def loads_with_file(given: object, midship: bool, reading: Reading) -> Tables:
    """A row gives one load case on one panel, or on every panel that has no value of its own."""
    file, tables = _file_and_tables(given, "loads")
    if not file:
        return tables
    loads: Tables = {}
    spellings: dict[str, str] = {}
    with errors_within(field="loads"):
        rows = reading.table(file, [*_LOAD_COLUMNS, _MOMENT if midship else _AXIAL])
    for row in rows:
        name, panel = row.pop("load"), row.pop("panel", "default")
        load = loads.setdefault(spellings.setdefault(name.casefold(), name), {})
        for key, value in row.items():
            earlier = (
                load.setdefault(key, value)
                if key == "moment"
                else load.setdefault(key, {}).setdefault(panel, value)
            )
            if earlier != value:
                fault = f"{file} gives both {earlier:g} and {value:g}"
                raise InputError(fault, "Keep one, or make two load cases.", f"loads.{name}.{key}")
    for first, second in combinations(loads, 2):
        if _is_one_case_misspelt(first, second, loads):
            reading.warn(
                f"{file}: {shown(first)} and {shown(second)} are taken as two load cases, so their loads "
                "never act together. If they are one, spell them alike."
            )
    return _overridden(loads, tables, "load case")


def _is_one_case_misspelt(first: str, second: str, loads: Tables) -> bool:
    """Two true cases load some panel in the same way, or have their own moments, or are numbered."""
    one, other = loads[first], loads[second]
    for key in one.keys() & other.keys():
        if one[key] != other[key] if key == "moment" else one[key].keys() & other[key].keys():
            return False
    same_numbers = re.findall(r"\d+", first) == re.findall(r"\d+", second)
    return same_numbers and SequenceMatcher(None, fold(first), fold(second)).ratio() >= _ALIKE


def _read(file: str, columns: list[ColumnSpec], reading: Reading, field: str) -> Tables:
    with errors_within(field=field):
        return reading.named_rows(file, columns)


def _file_and_tables(given: object, field: str) -> tuple[str, Tables]:
    if isinstance(given, str):
        return given, {}
    if not isinstance(given, dict | None):
        raise InputError(f"{shown(given)} is not a table", f"Give [{field}.NAME] tables, or a file.", field)
    file, tables = "", {}
    for name, entry in (given or {}).items():
        if fold(name) == "file" and isinstance(entry, str):
            file = entry
        elif isinstance(entry, dict):
            tables[name] = fold_keys(entry)
        else:
            remedy = f"Put it under a name, as in [{field}.NAME]."
            raise InputError(f"{shown(entry)} is not a table", remedy, f"{field}.{name}")
    return file, tables


def _overridden(rows: Tables, tables: Tables, noun: str) -> Tables:
    names, merged = Names(noun, rows), dict(rows)
    for name, table in tables.items():
        own = name if (index := names.find(name)) is None else names[index]
        merged[own] = _merged(merged.get(own, {}), table)
    return merged


def _merged(general: Tables, particular: Tables) -> Tables:
    """A count and a spacing are two ways to say one thing, so either overrides both."""
    replaced = {"count", "spacing"} if particular.keys() & {"count", "spacing"} else set()
    return {key: value for key, value in general.items() if key not in replaced} | particular


def _panel(row: Tables, name: str) -> Tables:
    for key in ("spacing", "count", "thickness", *_PROFILE_SIZES):
        parts = {part: row.pop(f"{key}_{part}") for part in (*_RANGE, "same_as") if f"{key}_{part}" in row}
        if parts and key in row:
            raise InputError("the row gives a value and a range", "Keep one.", f"panels.{name}.{key}")
        row |= {key: parts} if parts else {}
    row |= {end: [row.pop(axis) for axis in axes] for end, axes in _ENDS.items() if axes[0] in row}
    profile = {key: row.pop(key) for key in ("shape", *_PROFILE_SIZES) if key in row}
    if profile and "stiffener" in row:
        raise InputError("the row names a stiffener and gives sizes", "Keep one.", f"panels.{name}.stiffener")
    if not any(profile.get(key) for key in ("flange_width", "flange_thickness")):
        profile = {key.removeprefix("web_"): size for key, size in profile.items() if "flange" not in key}
    return row | ({"stiffener": profile} if profile else {})
