"""The files for the workshop, and names for them that replace no file that the case reads."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import PurePath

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


def clear_of_inputs(files: dict[str, bytes], case_file: str, sources: Iterable[str]) -> dict[str, bytes]:
    """The files, with "-layout" before every ending if any would be named like one that was read."""
    read = {PurePath(source.partition("#")[0]).stem.casefold() for source in sources}
    stem, prefix = PurePath(case_file).stem.casefold(), ""
    endings = {ending.rpartition(".")[0] for ending in files}
    while stem and read & {
        f"{stem}{check}{prefix}{ending}" for check in ("", "-check") for ending in endings
    }:
        prefix += "-layout"
    return {prefix + ending: content for ending, content in files.items()}
