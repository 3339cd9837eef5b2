"""Keys that the structural kinds read alike: lists, factors, limits by name, and their other spellings."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import compress
from typing import Annotated, Any, TypeAlias, TypeVar

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, WrapValidator, model_validator

from designopt.errors import InputError
from designopt.inputs.names import Names, fold, squeeze
from designopt.inputs.quantities import Name
from designopt.inputs.schema import as_list
from designopt.model.arrays import Flags, Floats
from designopt.plugin import Number, Schema

MOST_LOAD_CASES = 500
MOST_NAMED = 8
SYNONYMS = (("only", "choices"), ("displacement", "deflection"), ("displacement_cases", "deflection_cases"))

Item = TypeVar("Item")


def _or_waived(value: object, validate: Any) -> object:
    if value is True:
        raise InputError("true is not a limit", "Give a number, or false for no limit.")
    waived = value is False or (isinstance(value, str) and fold(value) == "none")
    return False if waived else validate(value)


def _not_empty(table: dict[str, Any]) -> dict[str, Any]:
    if not table:
        raise InputError("this table is empty", "Add an entry.")
    return table


OneOrMore = Annotated[list[Item], Field(min_length=1), BeforeValidator(as_list)]
Entries = Annotated[dict[Name, Item], AfterValidator(_not_empty)]
ByName: TypeAlias = Entries[Annotated[Item, WrapValidator(_or_waived)]] | Item | None
Factor = Annotated[Number, Field(ge=-1e6, le=1e6)]
CombinationsTable = Annotated[dict[Name, Entries[Factor]], Field(max_length=MOST_LOAD_CASES)]


class WithSynonyms(Schema):
    """A table that takes either spelling of each pair in `SYNONYMS`, and keeps the one that it declares."""

    @model_validator(mode="before")
    @classmethod
    def _own_spellings(cls, table: object) -> object:
        if not isinstance(table, dict):
            return table
        own = {
            squeeze(word): key
            for pair in SYNONYMS
            for key in pair
            if key in cls.model_fields
            for word in pair
        }
        respelled = {}
        for typed, value in table.items():
            if (key := own.get(squeeze(typed), typed)) in respelled:
                raise InputError("this key is given twice, in two spellings", "Keep one of them.", typed)
            respelled[key] = value
        return respelled


def by_name(given: object, names: Names, field: str, needed: Flags | bool = True) -> tuple[Floats, Flags]:
    """A `ByName` value for each name, zero where it is waived; and which of them a table names.

    A table must cover those `needed`, by name or through `default`. Others that it leaves out are NaN.
    """
    table = dict(given) if isinstance(given, dict) else {}
    defaults = [table.pop(key) for key in list(table) if fold(key) == "default" and names.find(key) is None]
    values = np.full(len(names), [*defaults, np.nan][0] if isinstance(given, dict) else given, float)
    named = names.indexed(table, field)
    values[list(named)] = list(named.values())
    if (missing := np.isnan(values) & needed).any():
        remedy = f"Give each {names.noun} a value, or add default = ... for the rest; false means no limit."
        raise InputError(f"the table leaves out {listing(names, missing)}", remedy, field)
    return values, np.isin(np.arange(len(names)), list(named))


@contextmanager
def inside(field: str) -> Iterator[None]:
    """For faults that name their field within the table at `field`."""
    try:
        yield
    except InputError as error:
        raise InputError(error.fault, error.remedy, f"{field}.{error.field}".rstrip(".")) from None


def listing(names: Names, marked: Iterable[bool]) -> str:
    """The marked names in words, such as "groups 3, 4" or "section 'girder'"."""
    chosen = [name if name.isdigit() else f"'{name}'" for name in compress(names.names, marked)]
    more = f" and {len(chosen) - MOST_NAMED} more" if len(chosen) > MOST_NAMED else ""
    return f"{names.noun}{'s' * (len(chosen) > 1)} {', '.join(chosen[:MOST_NAMED])}{more}"
