"""A published table as struts: each section's area, and its inertia about the axis that it buckles about."""

from designopt.errors import InputError
from designopt.inputs.tables.sheets import SheetRow

from . import shapes
from .headings import SectionColumn
from .table import PublishedTable

_WEAK_AXES = ("", "v")  # the axes that need no other beside them
_MOST_HEADINGS_NAMED = 8
# Times an angle's least inertia. The lesser about its legs is 1.5 to 2.5 times that.
_LEG_INERTIA_RATIO = 1.25
_ANGLES = (
    "Its sections are taken for angles with sharp corners, about their weakest axis. Rolled toes "
    "can take 6 % off that inertia: allow for it, or give the published one as Iv."
)


def strut_sections(table: PublishedTable) -> dict[str, dict[str, float]]:
    table.refuse_misspelt("area", "inertia")
    columns = table.columns("inertia")
    axes = {column.axis for column in columns}
    if "v" not in axes:
        columns += [column for column in table.columns("radius") if column.axis not in axes]
    sections = {name: _strut(table, name, row, columns) for name, row in table.rows.items()}
    if table.unknown_headings() and not any("inertia" in section for section in sections.values()):
        headings = ", ".join(table.unknown_headings()[:_MOST_HEADINGS_NAMED])
        table.warn(
            f"no column was found to give an inertia, so it brings no buckling check. If one of {headings} "
            "does, head it 'inertia'."
        )
    return sections


def _strut(table: PublishedTable, name: str, row: SheetRow, columns: list[SectionColumn]) -> dict[str, float]:
    area = table.value(row, table.column_in(row, "area"))
    shape = shapes.recognised_shape(table, name, row)
    area, inertias = (area, []) if area else _from_sizes(table, name, row, shape)
    given = {column: value for column in columns if (value := _inertia(table, row, column, area))}
    axes = {column.axis for column in given}
    is_least = bool(axes & set(_WEAK_AXES)) or axes >= {"x", "y", "z"}
    if not inertias and shape == shapes.TUBE and not given:
        inertias = _from_sizes(table, name, row, shape)[1]
    elif not inertias and "v" not in axes and not axes >= {"x", "y", "z"}:
        inertias = _of_angle(table, name, row, shape, area, given)
    if not is_least and not inertias and columns:
        _require_weak_axis(table, name, shape, columns, axes)
    inertias += given.values()
    return {"area": area} | ({"inertia": min(inertias)} if inertias else {})


def _of_angle(
    table: PublishedTable,
    name: str,
    row: SheetRow,
    shape: str,
    area: float,
    given: dict[SectionColumn, float],
) -> list[float]:
    """The least inertia, where the row's sizes or its name show an angle and it gives none as small."""
    if shape == shapes.ANGLE and not any(column.axis == "" for column in given):
        return _from_sizes(table, name, row, shape)[1]
    sizes = shapes.angle_in_name(name, area, min(given.values()), table.millimetre) if given else None
    if shape == shapes.ANGLE:
        depth, width = table.size(row, "depth"), table.size(row, "width")
        sizes = depth or width, width or depth, table.size(row, "thickness")
    if not sizes or min(given.values()) < _LEG_INERTIA_RATIO * (
        least := shapes.least_inertia_of_angle(*sizes)
    ):
        return []
    if any(column.symbol.casefold() == "inertia" for column in given):  # our own heading is taken at its word
        table.warn(
            "it has angles whose 'inertia' seems to be about a leg. An angle buckles about its minor "
            "principal axis, with less than half of that: give Iv."
        )
        return []
    table.derivations.append(_ANGLES)
    return [least]


def _inertia(table: PublishedTable, row: SheetRow, column: SectionColumn, area: float) -> float | None:
    if column.meaning == "inertia":
        return table.value(row, column, "least inertia")
    radius = table.value(row, column, "radius of gyration")
    return radius and area * radius * abs(radius)  # a negative one is refused with the other values


def _from_sizes(table: PublishedTable, name: str, row: SheetRow, shape: str) -> tuple[float, list[float]]:
    """The area, and the least inertia."""
    if shape == shapes.ANGLE:
        depth, width, thickness = sizes = shapes.angle_sizes(table, row)
        if not 0 < thickness < min(depth, width):
            raise InputError("its thickness is not below its legs", "Check the row.", f"section {name}")
        table.derivations.append(_ANGLES)
        return shapes.angle_area(*sizes), [shapes.least_inertia_of_angle(*sizes)]
    diameter = table.column_in(row, "diameter") or table.column_in(row, "depth")
    if shape == shapes.TUBE and table.hint_value(row, diameter) and table.size(row, "thickness"):
        outside = table.value(row, diameter, "diameter")
        wall = table.value(row, table.column_in(row, "thickness"))
        table.derivations.append("Its sections are taken for round tubes.")
        area, inertia = shapes.tube_area_and_inertia(outside or 0.0, wall or 0.0)
        return area, [inertia]
    if table.size(row, "area"):
        return 0.0, []
    if table.columns("area"):
        remedy = "Fill it in, or remove the row."
        raise InputError("its area is blank or zero", remedy, f"line {row.line}, area")
    remedy = "Head a column 'area' or 'A'; or give angles by h, b and t."
    raise InputError("the table has no 'area' column", remedy)


def _require_weak_axis(
    table: PublishedTable, name: str, shape: str, columns: list[SectionColumn], axes: set[str]
) -> None:
    if len(axes) < min(2, len({column.axis for column in columns})):
        blank = next(column for column in columns if column.axis not in axes)
        remedy = "Fill it in, so that no section escapes the buckling check."
        raise InputError(f"its {blank.symbol.lower()} is blank", remedy, f"section {name}")
    if shapes.named_shape(name) == shapes.ANGLE:
        remedy = "Add the inertia about the minor principal axis as 'Iv', or the sizes as h, b and t."
        fault = "an angle buckles about an axis that the table does not give"
        raise InputError(fault, remedy, f"section {name}")
    if len(axes) == 1 and shape != shapes.TUBE:
        table.warn(
            f"it gives only {columns[0].heading}, which is taken as the least. It may be the strong axis."
        )
