"""The files for the workshop: drawings of a sheet and of its remnant, and the columns of its placements."""

from dataclasses import replace

from designopt.plugin import Column

from .cut_sheet import CutSheet
from .svg import svg_bytes


def drawing_files(sheet: CutSheet, title: str, ending: str = "") -> dict[str, bytes]:
    """A sheet as DXF and SVG, by the endings of their names."""
    from .dxf import dxf_bytes

    return {f"{ending}.dxf": dxf_bytes(sheet), f"{ending}.svg": svg_bytes(sheet, title)}


def remnant_file(sheet: CutSheet) -> dict[str, bytes]:
    """The sheet's remnant alone, where it lies, as a drawing that a later case can take for its stock."""
    from .dxf import dxf_bytes

    if sheet.remnant is None:
        return {}
    return {"-remnant.dxf": dxf_bytes(replace(sheet.emptied(""), region=sheet.remnant))}


def place_columns(unit: str) -> list[Column]:
    """Every digit is printed, since a part may touch its neighbours."""
    return [Column("x", unit, "exact"), Column("y", unit, "exact"), Column("Angle", "°", "exact")]
