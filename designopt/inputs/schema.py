"""The base of every table in a case, and the translation of pydantic's errors into `InputError`."""

import datetime
import os
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails

from ..errors import InputError, suggestion
from .files.text import MOST_LEVELS
from .names import MOST_SHOWN, fold, shown, squeeze
from .reading import Reading
from .tables.sheets import is_table_file

_EXPECTED = {
    "model_type": "a table",
    "model_attributes_type": "a table",
    "dict_type": "a table",
    "list_type": "a list in [ ]",
    "tuple_type": "a list in [ ]",
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "float_type": "a number",
    "float_parsing": "a number",
    "finite_number": "a finite number",
}


class Schema(BaseModel):
    """A table with fixed keys, in any letter case. Derive a case's inner tables from this.

    Args:
        **keys: A value for each field of the derived class.

    Raises:
        InputError: From the `Kind` that reads it, for a key that is missing or wrong. An unknown key is
            refused with a suggestion.

    Example:
        >>> from designopt.plugin import Number, Schema
        >>> class Weld(Schema):
        ...     joint_factor: Number = 1.0
        >>> Weld(**{"Joint Factor": 0.85}).joint_factor
        0.85
    """

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, arbitrary_types_allowed=True, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: object) -> object:
        if not isinstance(table, dict):
            return table
        known = [field.alias or name for name, field in cls.model_fields.items()]
        joined = {squeeze(key): key for key in known}
        given: dict[str, object] = {}
        for typed, value in table.items():
            key = joined.get(squeeze(typed))
            if key is None:
                raise InputError("this key is not known", suggestion(fold(typed), known), typed[:MOST_SHOWN])
            if key in given:
                raise InputError("this key is given twice, in two spellings", "Keep one of them.", typed)
            given[key] = value
        return {key: value for key, value in given.items() if value is not None}


Model = TypeVar("Model", bound=BaseModel)


def validate(schema: type[Model], data: object, reading: Reading, field: str = "") -> Model:
    """`data` as an instance of `schema`; `field` is where it stands in the case."""
    try:
        return schema.model_validate(data, context=reading)
    except ValidationError as failure:
        raise _explain(failure.errors(include_url=False), data, field) from None


def as_toml_data(value: object, level: int = 0) -> Any:
    """Python's ways of writing a case (tuples, arrays, numbers as keys) in the form that TOML gives."""
    if level > MOST_LEVELS:
        raise InputError(f"values are nested more than {MOST_LEVELS} deep", "Remove the surplus levels.")
    if isinstance(value, str | float | int) and not isinstance(value, np.generic):
        return value
    if isinstance(value, Mapping):
        return _toml_table(value, level)
    if isinstance(value, np.ndarray | np.generic):
        return as_toml_data(value.tolist(), level + 1)
    if isinstance(value, list | tuple | range):
        return [as_toml_data(entry, level + 1) for entry in value]
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if hasattr(value, "magnitude") and hasattr(value, "units"):  # a quantity of pint's
        return f"{value.magnitude} {value.units:~C}"
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _toml_table(table: Mapping[object, object], level: int) -> dict[str, Any]:
    entries = {}
    for key, value in table.items():
        name = unicodedata.normalize("NFC", str(key)).strip()
        try:
            if name in entries:
                raise InputError("this name is given twice", "Keep one of them.")
            entries[name] = as_toml_data(value, level + 1)
        except InputError as error:
            raise InputError(error.fault, error.remedy, _joined(name, error.field)) from None
    return entries


def as_data(value: object) -> Any:
    """Validated tables as plain data that validate to the same again. Types may offer `as_data()`."""
    if hasattr(value, "as_data"):
        return value.as_data()
    if isinstance(value, BaseModel):
        fields = type(value).model_fields
        given = [(name, entry) for name, entry in value if name in value.model_fields_set]
        return {fields[name].alias or name: as_data(entry) for name, entry in given if entry is not None}
    if isinstance(value, Mapping):
        return {key: as_data(entry) for key, entry in value.items()}
    return [as_data(entry) for entry in value] if isinstance(value, list | tuple) else value


def _explain(errors: Sequence[ErrorDetails], data: object, field: str) -> InputError:
    """The first fault. Of a union's alternatives, the one that got furthest into the data speaks."""
    located = [(_path(error, data), error) for error in errors[:50]]
    first = located[0][0]
    rivals = [(path, error) for path, error in located if path[: len(first)] == first]
    path, error = max(rivals, key=lambda rival: (len(rival[0]), rival[1]["type"] not in _EXPECTED))
    explained = _in_words(error)
    if explained.file:
        return explained
    place = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in path)
    place = (field + place).lstrip(".")
    inner = explained.field
    return InputError(
        explained.fault, explained.remedy, inner if inner.startswith("units.") else _joined(place, inner)
    )


def _path(error: ErrorDetails, data: object) -> list[str | int]:
    """The error's location without the labels that pydantic adds for unions."""
    path: list[str | int] = []
    for position, part in enumerate(error["loc"], 1):
        if isinstance(data, dict):
            key = part if part in data else next((k for k in data if squeeze(k) == squeeze(str(part))), None)
            missing = position == len(error["loc"]) and error["type"] == "missing"
            if key is not None or missing or "file" in data:
                path.append(part)
                data = data.get(key, data)
        elif isinstance(data, list) and isinstance(part, int) and part < len(data):
            path.append(part)
            data = data[part]
        elif isinstance(data, str) and is_table_file(data):
            path.append(part)
    return path


def _in_words(error: ErrorDetails) -> InputError:
    kind, context, given = error["type"], error.get("ctx", {}), error["input"]
    if isinstance(cause := context.get("error"), InputError):
        return cause
    if kind == "missing":
        if isinstance(given, list):
            return InputError("the list is too short", "Add the missing entry.")
        return InputError("this is missing", "Add it.")
    if kind in _EXPECTED:
        hint = ' A name with a dot needs quotes: "1.2" = ...' if isinstance(given, dict) else ""
        return InputError(f"{shown(given)} is not {_EXPECTED[kind]}", f"Give {_EXPECTED[kind]}.{hint}")
    if kind in ("too_short", "too_long"):
        wanted = (
            f"at least {context['min_length']:,}"
            if kind == "too_short"
            else f"at most {context['max_length']:,}"
        )
        return InputError(f"it has {len(given):,} entries", f"Give {wanted}.")
    if kind in ("literal_error", "union_tag_invalid"):
        typed = str(context.get("tag", given))
        choices = str(context.get("expected") or context["expected_tags"]).split("'")[1::2]
        return InputError(f"{shown(typed)} is not known", suggestion(typed, choices))
    if kind == "union_tag_not_found":
        return InputError(f"{context['discriminator']} is missing", "Add it.")
    return InputError(f"{shown(given)} cannot be used", f"{error['msg'].removeprefix('Value error, ')}.")


def _joined(outer: str, inner: str) -> str:
    return ".".join(part for part in (outer, inner) if part).replace(".[", "[")


def as_list(value: object) -> object:
    """For a field that takes one value in place of a list of one."""
    return value if isinstance(value, list) else [value]
