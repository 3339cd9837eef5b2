"""The parts wanted: from the case's tables, a table of drawings, a folder of them, or one drawing."""

import re
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from designopt.errors import InputError
from designopt.inputs.names import fold, shown
from designopt.inputs.reading import Reading
from designopt.inputs.schema import validate
from designopt.inputs.tables.reader import ColumnSpec, is_table_file
from designopt.inputs.units.dimensions import NUMBER

from ...cutting.drawings.equal_parts import equal_groups
from ...cutting.drawings.reading import EVERY
from ...cutting.drawings.shape_tables import marks_by_part, placed_in, read_drawing, shape_of, source_of
from ...cutting.geometry.curves import Affine
from ...cutting.geometry.shape import Part
from .schema import NestingCase, OrderTable

MOST_PARTS = 5000
DRAWING_ENDINGS = (".dxf", ".svg")
COLUMNS = (
    ColumnSpec("drawing", aliases=("file", "file name", "dxf", "svg", "path")),
    ColumnSpec("quantity", NUMBER, False, ("qty", "count", "pieces", "pcs", "amount", "no off")),
    ColumnSpec("rotations", None, False, ("rotation", "angles")),
    ColumnSpec("mirror", None, False, ("mirroring", "flip")),
    ColumnSpec("name", None, False, ("part", "part name", "part number", "part no")),
)
ANSWERS = dict.fromkeys(("yes", "y", "true", "1", "x"), True) | dict.fromkeys(
    ("no", "n", "false", "0", "-"), False
)


def ordered_parts(case: NestingCase, reading: Reading) -> list[Part]:
    parts, marks = [], marks_by_part(case.marks, case.parts)
    for name, table in case.parts.items():
        shape, unit = shape_of(table, reading, f"parts.{name}", marks.get(name, ()))
        rotations, sources = _angles(table.rotations), (source_of(table),)
        parts.append(Part(name, shape, table.quantity, rotations, table.mirror, sources, unit))
    if case.order:
        with placed_in("order"):
            drawn = _read_order(case.order, reading)
        taken = {fold(part.name) for part in parts}
        for part in drawn:
            names = (part.name + f" ({n})" * (n > 1) for n in count(1))
            parts.append(replace(part, name=next(name for name in names if fold(name) not in taken)))
            taken.add(fold(parts[-1].name))
    if not 0 < (total := sum(part.quantity for part in parts)) <= MOST_PARTS:
        raise InputError(f"the order comes to {total:,} parts", f"Give from 1 to {MOST_PARTS:,}.", "parts")
    return parts


def _angles(rotations: list[float] | None) -> tuple[float, ...] | None:
    return None if rotations is None else tuple(rotations)


def _read_order(order: OrderTable, reading: Reading) -> list[Part]:
    path = reading.path(order.file)
    if is_table_file(order.file):
        return _listed(order, path, reading)
    files = [path]
    if path.is_dir():
        files = sorted(file for file in path.iterdir() if not file.name.startswith("."))
        if others := [file.name for file in files if file.suffix.casefold() == ".dwg" or file.is_dir()]:
            reading.warn(
                f"order: DWG files and folders within the folder are not read ({', '.join(others[:5])})."
            )
        files = [file for file in files if file.suffix.casefold() in DRAWING_ENDINGS and file.is_file()]
        if not files:
            raise InputError("the folder holds no DXF or SVG file", "Put the drawings in it.", file=str(path))
    return _counted([part for file in files for part in _drawn(order, file, file.stem, reading)])


def _listed(order: OrderTable, path: Path, reading: Reading) -> list[Part]:
    """The drawings lie beside the table. Rows that ask for the same are added up."""
    wanted: dict[tuple[Any, ...], tuple[OrderTable, int]] = {}
    rows = reading.table(order.file, COLUMNS)
    if any("quantity" not in row for row in rows):
        reading.warn(f"{path.name}: where no quantity is given, one is taken.")
    for row in rows:
        try:
            own, sets = _row_order(order, row, reading)
        except InputError as error:
            raise InputError(
                error.fault, error.remedy, f"{row['drawing']}, {error.field}", str(path)
            ) from None
        file = _drawing_named(path.parent, row["drawing"])
        key = (file, row.get("name", file.stem), _angles(own.rotations), own.mirror)
        wanted[key] = own, sets + wanted.get(key, (own, 0))[1]
    return [
        part
        for (file, name, *_), (own, sets) in wanted.items()
        if sets
        for part in _drawn(own.model_copy(update={"sets": sets * order.sets}), file, name, reading)
    ]


def _row_order(order: OrderTable, row: dict[str, Any], reading: Reading) -> tuple[OrderTable, int]:
    quantity, own = row.get("quantity", 1), {}
    if quantity < 0 or quantity != int(quantity):
        remedy = "Give a whole number, or 0 to leave it out."
        raise InputError(f"{quantity:g} is not a count", remedy, "quantity")
    if "rotations" in row:
        own["rotations"] = validate(
            OrderTable, {"file": "", "rotations": _typed_angles(row["rotations"])}, reading
        ).rotations
    if "mirror" in row and row["mirror"].casefold() not in ANSWERS:
        raise InputError(f"{shown(row['mirror'])} is not known", "Write yes or no.", "mirror")
    mirror = ANSWERS[row["mirror"].casefold()] if "mirror" in row else order.mirror
    return order.model_copy(update={**own, "mirror": mirror}), int(quantity)


def _typed_angles(cell: str) -> str | list[str]:
    """Angles as people list them: 0 180, or 0, 90, or 0°/180°, or "free"."""
    text = re.sub(r"[°\[\]()]|\bdeg(rees?)?\b", "", cell, flags=re.IGNORECASE).strip()
    if not re.search(r"\d", text):
        return "free" if text.casefold() == "any" else text
    if re.fullmatch(r"0\.(90|180?|270?|9)|\d+\.(90|180|270)", text):
        remedy = "Put a space between angles."
        raise InputError(f"{shown(cell)} may be two angles, saved as a number", remedy, "rotations")
    if re.search(r"\d,\d(?!\d)", text) and not re.search(r"\d,0(?!\d)", text):  # a decimal comma, as in 22,5
        text = re.sub(r"(?<=\d),(?=\d(?!\d))", ".", text)
    return re.split(r"[\s,;/|]+", text.strip(",;/| "))


def _drawing_named(folder: Path, name: str) -> Path:
    """A table often leaves the ending out."""
    path = folder / name.replace("\\", "/")
    endings = [case for ending in DRAWING_ENDINGS for case in (ending, ending.upper())]
    return next(
        (file for file in (path, *(Path(f"{path}{ending}") for ending in endings)) if file.is_file()), path
    )


def _drawn(order: OrderTable, path: Path, name: str, reading: Reading) -> list[Part]:
    """A drawing's parts, each from the lower left corner of its own box."""
    shapes, unit = read_drawing(order, path, reading, EVERY)
    moved = [shape.mapped(Affine(-complex(*shape.bounds[:2]))) for shape in shapes]
    rotations, sources = _angles(order.rotations), (path.name,)
    parts = _counted(
        [Part(name, shape, order.sets, rotations, order.mirror, sources, unit) for shape in moved]
    )
    if len(parts) == 1:
        return parts
    return [replace(part, name=f"{name}-{n}") for n, part in enumerate(parts, 1)]


def _counted(parts: list[Part]) -> list[Part]:
    """Equal parts as one, under the name of the first. All have the same rotations."""
    groups = equal_groups([part.shape for part in parts], parts[0].rotations, parts[0].mirror)
    return [
        replace(
            parts[group[0]],
            quantity=sum(parts[index].quantity for index in group),
            sources=tuple(dict.fromkeys(name for index in group for name in parts[index].sources)),
        )
        for group in groups
    ]
