"""The section, or each panel, as DXF at full size."""

import math

import numpy as np

from designopt.inputs.units.dimensions import LENGTH
from designopt.model.arrays import Floats

from ...cad.dxf import DO_NOT_BUILD, DxfSheet
from ..limits.findings import PanelFindings
from ..model.geometry import SectionLines
from ..model.outlines import PanelOutline, outline, section_outlines
from ..model.schema import MOST_STIFFENERS
from .figures import plating_text, stiffeners_text

LAYERS = {"PLATING": 7, "STIFFENERS": 4, "AXES": 1, "TEXT": 3}
LETTER = 0.008  # of the drawing's size


def dxf_drawing(findings: PanelFindings, title: str, feasible: bool) -> bytes:
    model = findings.model
    sheet = DxfSheet(model.units.in_si(LENGTH), LAYERS)
    size = float(np.ptp(model.lines.whole, axis=(0, 1)).max() if model.lines else model.breadths.max())
    letter = LETTER * size
    outlines = (
        _section(sheet, findings, model.lines, letter) if model.lines else _strips(sheet, findings, letter)
    )
    for one in outlines:
        sheet.outline(one.plating, "PLATING")
        for stiffener in one.stiffeners:
            sheet.outline(stiffener, "STIFFENERS")
    corners = np.vstack([one.plating for one in outlines])
    below = (corners[:, 0].mean(), corners[:, 1].min() - 8 * letter)
    sheet.text(title if feasible else f"{title}. {DO_NOT_BUILD}", below, 2 * letter, "TEXT")
    return sheet.as_bytes()


def _section(
    sheet: DxfSheet, findings: PanelFindings, lines: SectionLines, letter: float
) -> list[PanelOutline]:
    for panel, ends in enumerate(lines.ends):
        _label(sheet, findings, panel, ends, letter)
    height, across = findings.section["neutral_axis"], lines.whole[..., 0]
    left, right = across.min() - 12 * letter, across.max() + 3 * letter
    sheet.line((left, height), (right, height), "AXES")
    sheet.text("neutral axis", (left + 5 * letter, height + letter), letter, "TEXT")
    if lines.symmetric:
        sheet.line((0, lines.keel - 3 * letter), (0, lines.deck + 3 * letter), "AXES")
    return section_outlines(findings.model, findings.scantlings)


def _strips(sheet: DxfSheet, findings: PanelFindings, letter: float) -> list[PanelOutline]:
    """One below the other. A strip starts half a spacing before its first stiffener."""
    outlines, level = [], 0.0
    for panel, own in enumerate(findings.panels):
        breadth, spacing = findings.model.breadths.item(panel), own.profile.plate_breadth.item()
        level -= own.depth.item() + 6 * letter
        ends = np.array([(0, level), (breadth, level)])
        feet = np.arange(spacing / 2, breadth, spacing)[:MOST_STIFFENERS]
        outlines.append(outline(own.profile, ends, feet))
        _label(sheet, findings, panel, ends, letter)
    return outlines


def _label(sheet: DxfSheet, findings: PanelFindings, panel: int, ends: Floats, letter: float) -> None:
    """Along the plating, on the side that has no stiffeners, and small enough to fit."""
    text = (
        f"{findings.model.names[panel]}: {plating_text(findings, panel)}; {stiffeners_text(findings, panel)}"
    )
    (across, up), breadth = ends[1] - ends[0], findings.model.breadths[panel]
    height = min(letter, breadth / len(text))
    offset = height + findings.panels[panel].profile.plate_thickness.item()
    degrees = 90 - (90 - math.degrees(math.atan2(up, across))) % 180
    sheet.text(text, ends.mean(axis=0) + np.array([up, -across]) * offset / breadth, height, "TEXT", degrees)
