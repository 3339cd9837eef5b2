"""A published table as beams: each profile's sizes, or else its properties about its bending axis."""

from collections.abc import Callable
from math import inf
from typing import Any

from designopt.errors import InputError
from designopt.inputs.names import shown
from designopt.inputs.tables.sheets import SheetRow

from . import shapes
from .headings import SectionColumn
from .table import PublishedTable, is_own

_SIZE_KEYS = {
    "web_height": "web_height",
    "web_thickness": "web_thickness",
    "width": "flange_width",
    "flange_thickness": "flange_thickness",
    "depth": "height",
    "thickness": "thickness",
}
_PROPERTIES = ("area", "inertia", "modulus", "torsion", "shear_area")
_BY_SIZES = (shapes.ANGLE, shapes.TEE, shapes.BULB, shapes.FLAT)
_PLASTIC_MODULUS_RATIO = 1.05  # a modulus this far above 2·I/h is not the elastic one

Row = dict[str, Any]


def beam_profiles(
    table: PublishedTable, shape_word: Callable[[str], str], usual_shape: str, needs_sizes: bool
) -> dict[str, Row]:
    """`shape_word` gives the shape that a cell names, if any; `usual_shape` serves the other rows."""
    table.refuse_misspelt("area", "inertia", "modulus", "torsion", "shear_area")
    inertias = _bending_columns(table)
    shape_column = table.columns("shape")[:1]
    words = {name: "".join(row.cell(c.index) for c in shape_column) for name, row in table.rows.items()}
    if not all(map(is_own, inertias)) and not all(map(shape_word, words.values())):
        words = dict.fromkeys(words, "")  # a publisher's types, among which L and HP may pass for ours
    profiles, unlike = {}, []
    for name, row in table.rows.items():
        typed = words[name]
        found, stated = shapes.recognised_shape(table, name, row), shape_word(typed)
        if found == shapes.TWO_FLANGES and stated == shapes.BULB:
            stated = ""  # in America, HP is a bearing pile
        if stated or usual_shape:
            profiles[name] = ({"shape": typed} if stated else {}) | _stated(
                table, row, stated or usual_shape, inertias
            )
        elif found in _BY_SIZES and (needs_sizes or not inertias):
            table.derivations.append(
                f"It has {found.replace('-', ' ')}s, whose properties come from their sizes."
            )
            profiles[name] = {"shape": found} | _sizes(table, row, found)
        elif inertias:
            profiles[name] = _properties(table, row, found, inertias)
        else:  # its shape is missing or misspelt, which the schema explains
            profiles[name] = ({"shape": typed} if typed else {}) | _own(table, row, _SIZE_KEYS)
        if not _area_agrees(table, row, profiles[name]):
            unlike.append(name)
    _drop_partial(table, profiles)
    return _without(table, profiles, unlike)


def _stated(table: PublishedTable, row: SheetRow, shape: str, inertias: list[SectionColumn]) -> Row:
    if shape == "properties":
        return _properties(table, row, "", inertias)
    sizes = _sizes(table, row, shape)
    properties = {key: key for key in _PROPERTIES}
    return sizes | (_own(table, row, properties) if table.has_own_headings() else {})


def _own(table: PublishedTable, row: SheetRow, keys: dict[str, str]) -> Row:
    """What stands under the headings of our own documentation is kept as it is."""
    values = {
        key: table.value(row, column)
        for meaning, key in keys.items()
        for column in table.columns(meaning)
        if is_own(column) and column.symbol.casefold() not in ("a", "i", "imin")
    }
    return {key: value for key, value in values.items() if value is not None}


def _sizes(table: PublishedTable, row: SheetRow, shape: str) -> Row:
    def read(*meanings: str) -> float | None:
        return next(filter(None, (table.value(row, table.column_in(row, key)) for key in meanings)), None)

    if shape in (shapes.BULB, shapes.FLAT):
        sizes = _own(table, row, _SIZE_KEYS)
        if sizes.keys() & {"height", "web_height"}:
            return sizes
        # Mills call the height of a bar its width.
        return _filled({"height": read("width", "depth"), "thickness": read("thickness", "web_thickness")})
    if table.size(row, "web_height") or not (table.size(row, "depth") or table.size(row, "width")):
        return _own(table, row, _SIZE_KEYS)
    if shape == shapes.ANGLE and not table.size(row, "web_thickness"):
        depth, width, web = shapes.angle_sizes(table, row)
        flange = web
    else:
        depth, width, web = (read(key) or 0.0 for key in ("depth", "width", "web_thickness"))
        flange = read("flange_thickness", "thickness") or 0.0
    sizes = {"web_height": depth and float(f"{depth - flange:.12g}"), "web_thickness": web}
    return _filled(sizes | {"flange_width": width, "flange_thickness": flange})


def _bending_columns(table: PublishedTable) -> list[SectionColumn]:
    """A beam bends about x-x where the axes are x and y, and about y-y where they are y and z."""
    columns = table.columns("inertia")
    columns += [c for c in table.columns("radius") if c.axis not in {other.axis for other in columns}]
    by_axis = {column.axis: column for column in reversed(columns)}
    if by_axis.keys() >= {"x", "y", "z"}:
        # So an American table gives an angle, with z its minor axis. In a frame program's, Ix is for torsion.
        sizes = [[table.hint_value(row, by_axis[axis]) for axis in "xyz"] for row in table.rows.values()]
        if not all(x >= y > 1.45 * z for x, y, z in sizes if z):
            del by_axis["x"]
    if len(by_axis) > 1 and "" in by_axis and by_axis[""].meaning == "radius":
        del by_axis[""]
    axis = next((axis for axis in ("", "x", "y", "z") if axis in by_axis), None)
    return [column for column in columns if column.axis == axis]


def _properties(table: PublishedTable, row: SheetRow, shape: str, inertias: list[SectionColumn]) -> Row:
    area = table.value(row, table.column_in(row, "area"))
    if inertias and inertias[0].meaning == "radius":
        inertia = (area or 0.0) * (table.value(row, inertias[0], "radius of gyration") or 0.0) ** 2
    else:
        inertia = _least(table, row, inertias, "bending inertia") or 0.0
    values = {
        "area": area,
        "inertia": inertia or None,
        "modulus": _modulus(table, row, shape, inertias[0].axis if inertias else "", inertia),
        "torsion": _optional(table, row, "torsion"),
        "shear_area": _shear_area(table, row, shape),
    }
    return _filled(values) | (_own(table, row, _SIZE_KEYS) if table.has_own_headings() else {})


def _modulus(table: PublishedTable, row: SheetRow, shape: str, axis: str, inertia: float) -> float | None:
    """The least elastic modulus. Of S and Z it is the smaller, whichever the table's tradition."""
    elastic, either = (
        [c for c in table.columns(meaning) if c.axis == axis]
        or [c for c in table.columns(meaning) if not c.axis]
        for meaning in ("modulus", "either_modulus")
    )
    if elastic or len({column.symbol[0].upper() for column in either}) > 1:
        return _least(table, row, elastic or either, "elastic modulus")
    depth = table.column_in(row, "diameter") or table.column_in(row, "depth")
    symmetric = 2 * inertia / (table.hint_value(row, depth) or inf)  # no elastic modulus is greater
    if (
        not either
        or min(table.hint_value(row, column) for column in either) > _PLASTIC_MODULUS_RATIO * symmetric
    ):
        if symmetric and shape in (shapes.TWO_FLANGES, shapes.TUBE) and axis != "z":
            table.value(row, depth)
            table.derivations.append("With no elastic modulus in the table, it is 2·I / depth.")
            return symmetric
        if either:
            heading = either[0].heading
            table.warn(f"'{heading}' is taken as the elastic modulus, but it may be the plastic one.")
    return _least(table, row, either, "elastic modulus")


def _shear_area(table: PublishedTable, row: SheetRow, shape: str) -> float | None:
    """The web between the flanges, as for a section given by its sizes. A published Av adds the fillets."""
    flanges = {shapes.TEE: 1, shapes.TWO_FLANGES: 2}.get(shape)
    if not flanges or table.has_own_headings() or any(map(is_own, table.columns("shear_area"))):
        return _optional(table, row, "shear_area")
    flange = "flange_thickness" if table.size(row, "flange_thickness") else "thickness"
    depth, thickness, web = (
        table.value(row, table.column_in(row, key), "shear area") or 0.0
        for key in ("depth", flange, "web_thickness")
    )
    return float(f"{(depth - flanges * thickness) * web:.12g}")


def _optional(table: PublishedTable, row: SheetRow, meaning: str) -> float | None:
    """A fault in a published column that a beam can do without only leaves the value out."""
    column = table.column_in(row, meaning)
    return (
        table.value(row, column) if column and (is_own(column) or table.hint_value(row, column) > 0) else None
    )


def _least(table: PublishedTable, row: SheetRow, columns: list[SectionColumn], role: str) -> float | None:
    legible = [column for column in columns if table.hint_value(row, column) > 0] or columns[:1]
    return table.value(
        row, min(legible, key=lambda column: table.hint_value(row, column), default=None), role
    )


def _filled(values: Row) -> Row:
    return {key: value for key, value in values.items() if value is not None}


def _drop_partial(table: PublishedTable, profiles: dict[str, Row]) -> None:
    """Profiles must have the same kinds of data, which a published table of many shapes may not give."""
    for key in ("torsion", "shear_area"):
        lacking = [name for name, profile in profiles.items() if key not in profile]
        if 0 < len(lacking) < len(profiles) and not table.has_own_headings():
            table.derivations.append(
                f"No {key.replace('_', ' ')} is used, since {shown(lacking[0])} has none."
            )
            for profile in profiles.values():
                profile.pop(key, None)


def _area_agrees(table: PublishedTable, row: SheetRow, profile: Row) -> bool:
    """Whether the web and flange that were made of overall sizes have the table's area."""
    keys = ("web_height", "web_thickness", "flange_width", "flange_thickness")
    area = table.size(row, "area")
    if not area or table.size(row, "web_height") or "inertia" in profile or not profile.keys() >= set(keys):
        return True
    height, web, width, flange = (profile[key] for key in keys)
    return shapes.agree(height * web + width * flange, area)


def _without(table: PublishedTable, profiles: dict[str, Row], unlike: list[str]) -> dict[str, Row]:
    if 2 * len(unlike) > len(profiles):
        remedy = (
            "Check the shape, and the units of the columns. An I or a channel is taken by its properties."
        )
        fault = "its area is not that of one web and one flange of its sizes"
        raise InputError(fault, remedy, f"profile {unlike[0]}")
    if unlike:
        table.warn(f"these are left out, since their sizes and areas disagree: {', '.join(unlike[:10])}.")
    return {name: profile for name, profile in profiles.items() if name not in unlike}
