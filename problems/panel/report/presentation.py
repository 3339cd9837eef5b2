"""The part of a report that is a panel's or a midship section's own."""

from dataclasses import replace

import numpy as np

from designopt.inputs.units.dimensions import AREA, DENSITY, INERTIA, LENGTH, VOLUME
from designopt.model.presentation import Block, Bullets, Facts, Working
from designopt.plugin import Presentation
from designopt.report.contents import worked_check
from designopt.report.digits import quantity, utilisation

from ...structural.keys import listing
from ..limits.findings import PanelFindings
from ..model.geometry import SectionLines
from ..model.schema import GirderLoad
from ..model.structure import PanelModel
from . import figures, tables

MOST_WORKED = 24
MOST_PICTURED = 4

_SIGNS = (
    "σx acts along the stiffeners and σy across them, both positive in compression. A pressure is checked "
    "alike from either side. s is the stiffeners' spacing and l their span; hw × tw is a web, clear of "
    "plating and flange, and bf × tf a flange. η is the usage factor, and ε = √(235 MPa / fy)."
)
_SECTION_SIGNS = "y runs across the ship and z upward. A sagging moment is positive, and compresses the deck."
_SUPPORTS = (
    "Frames hold the stiffeners and the plating rigidly at each end of the span. Fixed ends stand for "
    "stiffeners that run through under the same load in every span. Plating buckles as simply supported."
)
_GIRDER_BOUND = (
    "Every design of every panel was checked. At any neutral axis and inertia, no panel can cost less than "
    "its best design that passes there, after credit for what it adds to the hull girder."
)
_NEVER_CHECKED = (
    "Frames, girders and bulkheads that support the panels, and buckling of a panel together with them.",
    "Tripping of a flange that pressure compresses, and the sideways bending of angles and bulb flats.",
    "The exact interaction in plate buckling. The sum of squares used here can overstate the elastic "
    "buckling load: by up to 15 % under compression with shear, and up to 41 % in a square field "
    "compressed both ways.",
    "Buckling of a stiffener under transverse compression or shear, and on a reduced breadth of plating.",
    "Least thicknesses of any rule, deflection, fatigue, vibration, slamming, sloshing, and wheel or "
    "point loads.",
    "Welds, brackets, end connections and cut-outs.",
)
_NEVER_CHECKED_IN_SECTION = (
    "The hull girder's ultimate strength, horizontal bending, torsion and shear lag. Shear stresses are as "
    "given: none is derived from a shear force.",
    "The hull girder's stress at a stiffener's flange: each panel is checked at the level of its plating.",
)


def present(findings: PanelFindings, printed: PanelFindings) -> Presentation:
    """Sizes are quoted from `printed`."""
    model, cost = findings.model, findings.model.case.cost
    common = Presentation(
        highlights=_other_amount(findings),
        conventions=[_SIGNS],
        model=[Bullets(_assumptions(model)), tables.panels_table(model)],
        materials=[model.material.facts(model.units), *([cost.facts(model.units)] if cost else [])],
        supports=[_SUPPORTS],
        loads=[*_heads(model), *tables.load_tables(findings)],
        design=[tables.scantlings_table(printed), tables.mass_table(findings)],
        utilisations=[tables.utilisation_table(findings), *_governing(findings)],
        bound_basis="Every design that the case allows was checked, or costs more than one that passes.",
        not_checked=[*_gaps(model), *_NEVER_CHECKED],
        bill=tables.bill(printed),
    )
    if model.lines:
        return _with_section(common, findings, printed, model.lines)
    sizes = [
        (name, "; ".join(figures.detail_texts(printed, panel)))
        for panel, name in enumerate(model.names.names[:MOST_PICTURED])
    ]
    more = [figures.details(printed)] if len(model.names) > MOST_PICTURED else []
    return replace(
        common,
        picture=figures.details(printed, MOST_PICTURED),
        highlights=[*common.highlights, *([] if more else sizes)],
        design=[*more, *common.design],
    )


def _with_section(
    common: Presentation, findings: PanelFindings, printed: PanelFindings, lines: SectionLines
) -> Presentation:
    section, label = findings.section, findings.model.units.label
    properties = [
        (title, quantity(section[key], label(dimension)))
        for title, key, dimension in (
            ("Net area", "area", AREA),
            ("Neutral axis, z", "neutral_axis", LENGTH),
            ("Net inertia", "inertia", INERTIA),
            ("Modulus at deck", "deck_modulus", VOLUME),
            ("Modulus at keel", "keel_modulus", VOLUME),
        )
    ]
    drawings: list[Block] = [
        figures.section_drawing(printed, lines),
        Facts(properties),
        *figures.stress_diagram(findings, lines),
    ]
    return replace(
        common,
        picture=figures.utilisation_plan(findings, lines),
        highlights=[*common.highlights, *properties[1:], *_unheld_edges(lines)],
        conventions=[f"{_SECTION_SIGNS} {_SIGNS}"],
        design=[*drawings, *common.design],
        bound_basis=_GIRDER_BOUND if findings.model.coupled else common.bound_basis,
        not_checked=[*common.not_checked, *_NEVER_CHECKED_IN_SECTION],
    )


def _unheld_edges(lines: SectionLines) -> list[tuple[str, str]]:
    count = int(lines.unheld().sum())
    text = (
        f"on {count} of the panels; each needs a stiffener that is not in the mass. See the checks not made."
    )
    return [("Edges taken as held", text)] * bool(count)


def _other_amount(findings: PanelFindings) -> list[tuple[str, str]]:
    model = findings.model
    if findings.costs is None:
        return []
    if model.case.objective == "cost":
        return [("Mass", quantity(findings.masses.sum(), model.mass_unit, 6))]
    return [("Cost", quantity(findings.costs.sum(), model.cost_unit, 6))]


def _assumptions(model: PanelModel) -> list[str]:
    notes = [
        "Each panel is checked by closed formulas for one stiffener on its plating, under uniform loads.",
        "The corrosion addition comes off plating, web and flange for every check. Mass is gross, and "
        "leaves out frames, brackets and welds.",
    ]
    if model.lines:
        notes += [
            "Stiffeners are evenly spaced, on the left of the line from a panel's start to its end. One that "
            "falls in the line of another panel still counts.",
            "The neutral axis and inertia are of the net plating, webs and flanges, each at its true "
            "place and "
            "angle. Each panel is checked at both its ends. Deck and keel are the highest and lowest of "
            "all ends.",
            "The bill of materials is for one span of each panel.",
        ]
    else:
        notes.append("A panel is a strip of a wider field, with breadth / spacing stiffeners, one span long.")
    if any("bulb-flat" in np.atleast_1d(own.stiffener.extremes.shape) for own in model.sizings):
        notes.append("A bulb flat is analysed, weighed and drawn as its equivalent angle.")
    if model.shared:
        notes.append(
            f"These are each shared by several panels: {', '.join(one.name for one in model.shared)}."
        )
    notes.append(
        "One evaluation is one design of every panel, checked under every load case. The search also checks "
        "designs of single panels, and counts as many of those as there are panels as one evaluation."
    )
    return notes


def _heads(model: PanelModel) -> list[Block]:
    heads = [
        f"{name}: liquid up to z = {quantity(head.surface, model.units.length)}, "
        + (
            f"of density {quantity(head.density, model.units.label(DENSITY))}"
            if head.density
            else "sea water"
        )
        + f", on {', '.join(head.panels or ['every panel'])}."
        for name, load in model.loading.tables.items()
        if isinstance(load, GirderLoad)
        for head in load.head
    ]
    rule = "Each panel takes the greatest head at its lowest point, all over, on top of any pressure given."
    return [rule, Bullets(heads)] if heads else []


def _governing(findings: PanelFindings) -> list[Block]:
    """Each panel's governing check under load. Those of a single panel are the report's own."""
    if len(used := [check.utilisation for check in findings.governing]) == 1:
        return []
    blocks: list[Block] = [tables.governing_table(findings)]
    for panel in sorted(np.argsort(used, kind="stable")[-MOST_WORKED:].tolist()):
        own, check = findings.panel_checks[panel], findings.governing[panel]
        lines = list(worked_check(check).lines)
        if (worst := max(own, key=lambda one: one.utilisation)).utilisation > check.utilisation:
            lines.append(f"The limit on {worst.name} is nearer still, at {utilisation(worst.utilisation)}")
        blocks += [f"Panel {check.place}: {check.name}, under {check.load_case}.", Working(lines)]
    some = (
        f"These are the {MOST_WORKED} most utilised panels. The result file has the working of every check."
    )
    return [*blocks, some] if len(used) > MOST_WORKED else blocks


def _gaps(model: PanelModel) -> list[str]:
    """What the loads and limits of this case leave out."""
    loading = model.loading
    absent = {"pressure": loading.pressure, "transverse compression": loading.across, "shear": loading.shear}
    if model.lines:
        absent |= {"a sagging moment": loading.axial > 0, "a hogging moment": loading.axial < 0}
    else:
        absent["axial compression"] = loading.axial > 0
    gaps = [
        f"Strength under {name}: no load case has any." for name, loads in absent.items() if not loads.any()
    ]
    if loading.pressure.any() and any(dry := [not own.any() for own in loading.pressure.T]):
        gaps.append(f"Pressure on {listing(model.names, dry)}: no load case has any.")
    if model.lines and (unheld := model.lines.unheld()).any():
        gaps.append(
            f"The support of an edge of {listing(model.names, unheld)}, where no other panel meets it at an "
            "angle. The checks take the edge as held, so it needs a stiffener or a girder, which is not "
            "in the mass."
        )
    unset = bool(model.lines) and not model.least_modulus
    return gaps + ["A least section modulus: the case sets none."] * unset
