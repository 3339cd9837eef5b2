"""The pictures of a section or of panels: to scale in the report, and at full size as DXF."""

import math

import numpy as np

from designopt.inputs.units.dimensions import LENGTH, STRESS
from designopt.model.arrays import Floats
from designopt.model.presentation import Mark
from designopt.plugin import Curve, Figure, Labels, Panel, Segments, Shapes
from designopt.report.digits import number, quantity

from ...cad.dxf import DO_NOT_BUILD, DxfSheet
from ..limits.findings import PanelFindings
from ..model.geometry import SectionLines
from ..model.outlines import PanelOutline, outline, section_outlines
from ..model.schema import MOST_STIFFENERS

MOST_DETAILS = 12
MOST_CURVES = 6
MOST_LABELLED = 30

LAYERS = {"PLATING": 7, "STIFFENERS": 4, "AXES": 1, "TEXT": 3}
LETTER = 0.008  # of the drawing's size


def plating_text(findings: PanelFindings, panel: int) -> str:
    thickness = findings.panels[panel].profile.plate_thickness.item()
    return f"plate {quantity(thickness, findings.model.units.length, 6)}"


def stiffeners_text(findings: PanelFindings, panel: int) -> str:
    count = findings.panels[panel].stiffeners.item()
    return (
        f"{number(count, 4)} of {findings.stiffener(panel).replace(' × ', '×')}" if count else "no stiffeners"
    )


def detail_texts(findings: PanelFindings, panel: int) -> list[str]:
    apart = quantity(findings.panels[panel].profile.plate_breadth.item(), findings.model.units.length, 6)
    return [plating_text(findings, panel), findings.stiffener(panel), f"{apart} apart"]


def utilisation_plan(findings: PanelFindings, lines: SectionLines) -> Figure:
    used = [findings.governing[panel].utilisation for panel in lines.origin]
    stiffeners = [
        [ring] for one in section_outlines(findings.model, findings.scantlings) for ring in one.stiffeners
    ]
    marks: list[Mark] = [Shapes(stiffeners, "ink", filled=False), Segments(lines.whole, 2.5, used)]
    marks.append(_neutral_axis(findings, lines.whole))
    return Figure(
        "The section, each panel by its greatest utilisation under load", [Panel(marks, drawing=True)]
    )


def section_drawing(printed: PanelFindings, lines: SectionLines) -> Figure:
    """Of a symmetric section, the half that was given."""
    model, unit = printed.model, printed.model.units.length
    outlines = section_outlines(model, printed.scantlings)[: len(lines.ends)]
    few = len(outlines) <= MOST_LABELLED
    marks: list[Mark] = [*_steel(outlines), _neutral_axis(printed, lines.ends)]
    if lines.symmetric:
        overrun = 0.03 * lines.depth
        centre = [[(0, lines.keel - overrun), (0, lines.deck + overrun)]]
        marks.append(Segments(centre, 0.6, tone="faint", dashed=True, legend="centre line"))
    plates = printed.scantlings.profile.plate_thickness[0]
    middles, names = lines.ends.mean(axis=1), model.names.names
    marks.append(
        Labels(middles, [f"{name}, {number(plate, 6)}" for name, plate in zip(names, plates, strict=True)])
    )
    if few:
        tips = middles + lines.left * printed.scantlings.depth.T
        texts = [stiffeners_text(printed, panel).removesuffix(f" {unit}") for panel in range(len(names))]
        marks.append(Labels(tips, texts, "accent"))
    marks.append(_margin(lines.ends))
    written = "each panel's plate thickness" + " and stiffeners" * few
    caption = f"The {'half ' * lines.symmetric}section to scale, with {written} ({unit})"
    return Figure(caption, [Panel(marks, x_label=f"y ({unit})", y_label=f"z ({unit})", drawing=True)])


def stress_diagram(findings: PanelFindings, lines: SectionLines) -> list[Figure]:
    model, section = findings.model, findings.section
    moments = model.loading.axial[:, 0]
    ranked = [moments.argmax(), moments.argmin(), *np.argsort(-np.abs(moments), kind="stable")]
    shown = sorted(list(dict.fromkeys(int(load) for load in ranked if moments[load]))[:MOST_CURVES])
    if not shown:
        return []
    heights, unit = np.array([lines.keel, lines.deck]), model.units.label(STRESS)
    stresses = np.outer(moments[shown], heights - section["neutral_axis"]) / section["inertia"]
    marks: list[Mark] = [
        Curve(own, heights, tone, model.loading.names[load])
        for tone, (load, own) in enumerate(zip(shown, stresses, strict=True))
    ]
    reach = np.abs(stresses).max()
    marks.append(Curve([-reach, reach], [section["neutral_axis"]] * 2, "faint", "neutral axis", dashed=True))
    ends = np.column_stack([stresses.ravel(), np.tile(heights, len(shown))])
    marks.append(Labels(ends, [quantity(stress, unit, 4) for stress in stresses.ravel()]))
    axes = Panel(marks, x_label=f"σx, compression positive ({unit})", y_label=f"z ({model.units.length})")
    caption = "Bending stress of the hull girder"
    if len(shown) < np.count_nonzero(moments):
        caption += ", under the greatest moments"
    return [Figure(caption, [axes])]


def details(printed: PanelFindings, most: int = MOST_DETAILS) -> Figure:
    """Two stiffeners of each panel on their plating; of many panels, the heaviest."""
    names, axes = printed.model.names, []
    for panel in sorted(np.argsort(-printed.masses, kind="stable")[:most].tolist()):
        profile = printed.panels[panel].profile
        spacing = profile.plate_breadth.item()
        drawn = outline(profile, np.array([(0, 0), (2 * spacing, 0)]), spacing * np.array([0.5, 1.5]))
        places = [(spacing, printed.panels[panel].depth.item() + rise * spacing) for rise in (0.28, 0.12)]
        marks = [
            *_steel([drawn]),
            Labels([(spacing, -0.12 * spacing), *places], detail_texts(printed, panel), centred=True),
        ]
        axes.append(Panel(marks, names[panel], drawing=True))
    caption = "Plating and stiffeners, to scale" + f", of the {most} heaviest panels" * (len(names) > most)
    return Figure(caption, axes, min(len(axes), 2))


def _steel(outlines: list[PanelOutline]) -> list[Mark]:
    rings = [[ring] for one in outlines for ring in (one.plating, *one.stiffeners)]
    return [Shapes(rings, "ink")]


def _neutral_axis(findings: PanelFindings, ends: Floats) -> Segments:
    height, left, right = findings.section["neutral_axis"], ends[..., 0].min(), ends[..., 0].max()
    overrun = 0.03 * (right - left)
    line = [[(left - overrun, height), (right + overrun, height)]]
    return Segments(line, 0.8, tone="accent", dashed=True, legend="neutral axis")


def _margin(ends: Floats) -> Labels:
    """Empty labels that widen the view, so that the outer panels' own find room outside the hull."""
    (left, bottom), (right, top) = ends.min(axis=(0, 1)), ends.max(axis=(0, 1))
    room = 0.3 * max(right - left, top - bottom)
    return Labels([(left - room * (left < 0), bottom), (right + room, top)], ["", ""])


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
    name = findings.model.names[panel]
    text = f"{name}: {plating_text(findings, panel)}; {stiffeners_text(findings, panel)}"
    (across, up), breadth = ends[1] - ends[0], findings.model.breadths[panel]
    height = min(letter, breadth / len(text))
    offset = height + findings.panels[panel].profile.plate_thickness.item()
    degrees = 90 - (90 - math.degrees(math.atan2(up, across))) % 180
    sheet.text(text, ends.mean(axis=0) + np.array([up, -across]) * offset / breadth, height, "TEXT", degrees)
