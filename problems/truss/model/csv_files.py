"""Nodes, members and sections from CSV files, put into the case so that it stands alone."""

from dataclasses import replace
from typing import Any

from designopt.errors import InputError
from designopt.inputs.names import fold_keys
from designopt.inputs.reading import Reading, named_file
from designopt.inputs.tables.reader import ColumnSpec, is_table_file
from designopt.inputs.units.dimensions import LENGTH

from ...structural.section_tables import read_strut_table
from ...structural.stock import HOLLOW_FAMILIES, hollow_sections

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


def with_csv_files(tables: dict[str, Any], reading: Reading) -> dict[str, Any]:
    """The case with the content of each file in the place of its name."""
    case = fold_keys(tables)
    for key, read in (("nodes", _nodes), ("members", _members), ("sections", _sections)):
        try:
            case |= read(case, reading)
        except InputError as error:
            raise error.within(field=key) from None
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
