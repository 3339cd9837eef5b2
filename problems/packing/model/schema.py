"""The tables of a packing case."""

from pydantic import Field, field_validator

from designopt.errors import InputError
from designopt.inputs.common import Case
from designopt.inputs.names import fold
from designopt.inputs.quantities import Count, Length, Name, NotNegative, Positive

from ...cutting.drawings.mark_tables import MarkTables
from ...cutting.drawings.shape_tables import Rotations, ShapeTable


class RegionTable(ShapeTable):
    is_stock = True

    margin: NotNegative[Length] = 0.0
    spacing: NotNegative[Length] = 0.0
    curve_tolerance: Positive[Length] | None = None


class ItemTable(ShapeTable):
    rotations: Rotations = Field(default=[0.0])
    quantity: Positive[Count] | None = None


class PackingCase(Case):
    region: RegionTable
    items: dict[Name, ItemTable]
    marks: MarkTables = Field(default={})

    @field_validator("items", mode="before")
    @classmethod
    def _one_kind(cls, items: object) -> object:
        if isinstance(items, dict):
            if {"outline", "rectangle", "rotations"} & set(map(fold, items)) and not all(
                isinstance(table, dict) for table in items.values()
            ):
                raise InputError("the item has no name", "Head its table [items.NAME].")
            if len(items) != 1:
                fault = f"there are {len(items):,} kinds of item, and a packing holds copies of one"
                raise InputError(
                    fault, "Give one [items.NAME] table, or make it a case of the kind 'nesting'."
                )
        return items
