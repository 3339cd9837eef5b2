"""The tables of a nesting case."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from designopt.errors import InputError
from designopt.inputs.names import fold, fold_keys
from designopt.inputs.quantities import Count, Name, NotNegative, Text
from designopt.plugin import Case, Length, Number, Positive, Schema

from ...cutting.drawings.shape_tables import DrawingTable, MarkTables, Rotations, ShapeTable

MOST_STOCKS = 200


def _named_tables(tables: object) -> object:
    keys = {"outline", "rectangle", "diameter", "file", "quantity", "rotations", "cost"}
    if isinstance(tables, dict) and any(
        fold(key) in keys and not isinstance(tables[key], dict) for key in tables
    ):
        remedy = "Head each one with a name, as in [parts.NAME] or [sheets.NAME]."
        raise InputError("its table has no name", remedy)
    return tables


class PartTable(ShapeTable):
    quantity: Positive[Count] = 1
    rotations: Rotations = Field(default=[0.0])
    mirror: bool = False


class OrderTable(DrawingTable):
    """A table of drawings, a folder of them, or one with many parts. The other keys hold for all of it."""

    file: Text
    sets: Positive[Count] = 1
    rotations: Rotations = Field(default=[0.0])
    mirror: bool = False

    @model_validator(mode="before")
    @classmethod
    def _shorthand(cls, table: object) -> object:
        return {"file": table} if isinstance(table, str) else table


class StockTable(ShapeTable):
    is_stock = True

    quantity: NotNegative[Count] | None = None
    cost: NotNegative[Number] | None = None


class StripStockTable(Schema):
    width: Positive[Length]


class ClearanceTable(Schema):
    spacing: NotNegative[Length] = 0.0
    margin: NotNegative[Length] = 0.0


class NestingCase(Case):
    parts: Annotated[dict[Name, PartTable], BeforeValidator(_named_tables)] = Field(default={})
    order: OrderTable | None = None
    marks: MarkTables = Field(default={})
    strip: StripStockTable | None = None
    sheets: Annotated[
        dict[Name, StockTable], Field(max_length=MOST_STOCKS), BeforeValidator(_named_tables)
    ] = Field(default={})
    clearances: ClearanceTable = Field(default_factory=ClearanceTable)
    curve_tolerance: Positive[Length] | None = None

    @model_validator(mode="before")
    @classmethod
    def _parts_from_a_file(cls, tables: Any) -> Any:
        """`parts = "order.csv"`, as other kinds name a file in place of a table."""
        given = fold_keys(tables) if isinstance(tables, dict) else {}
        if isinstance(given.get("parts"), str) and "order" not in given:
            return {"order" if key == "parts" else key: value for key, value in given.items()}
        return tables

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.parts and not self.order:
            remedy = "Add [parts.NAME] tables, or name an `order`."
            raise InputError("there is nothing to nest", remedy, "parts")
        if bool(self.strip) == bool(self.sheets):
            fault = "both a strip and sheets are given" if self.strip else "there is no stock"
            raise InputError(fault, "Give either [strip] with its width, or [sheets.NAME] tables.", "sheets")
        return self
