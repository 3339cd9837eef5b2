"""The tables of a report: what was given, what was chosen, and how much of each limit it uses."""

import numpy as np

from designopt.inputs.units.dimensions import MOMENT, STRESS, VOLUME
from designopt.plugin import BillItem, Column, Table

from ...structural.reporting import LOAD_CASE, UTILISATION, Columns, by_columns, in_unit
from ...structural.strength.stiffeners import effective_breadth, effective_modulus
from ..limits.criteria import LOADED_CHECKS, PROPORTION_CHECKS
from ..limits.findings import PanelFindings
from ..model.structure import PanelModel
from .figures import plating_text

PANEL = Column("Panel", style="key")


def panels_table(model: PanelModel) -> Table:
    length, stress = model.units.length, model.units.label(STRESS)
    columns: Columns = {PANEL: model.names.names}
    if model.lines:
        titles = ("From y", "From z", "To y", "To z")
        columns |= in_unit(length, dict(zip(titles, model.lines.ends.reshape(-1, 4).T, strict=True)))
    columns |= {
        Column("Breadth", length): model.breadths,
        Column("Span", length): model.spans,
        Column("Ends"): np.where(model.fixed, "fixed", "pinned"),
        Column("Corrosion", length): model.corrosion,
        Column("Yield strength", stress): model.strengths,
    }
    return by_columns("panels", "Panels", columns)


def load_tables(findings: PanelFindings) -> list[Table]:
    model, loading = findings.model, findings.model.loading
    stress = model.units.label(STRESS)
    cases: Columns = {LOAD_CASE: loading.names.names, Column("Usage η"): loading.usage}
    given = {"Pressure": loading.pressure, "Transverse compression": loading.across, "Shear": loading.shear}
    if model.lines:
        moments, section = loading.axial[:, 0], findings.section
        cases[Column("Moment, sagging +", model.units.label(MOMENT))] = moments
        for place, height in (("deck", model.lines.deck), ("keel", model.lines.keel)):
            lever = height - section["neutral_axis"]
            cases[Column(f"σx at {place}", stress)] = moments * lever / section["inertia"]
    else:
        given = {"Axial compression": loading.axial} | given
    loads, panels = np.argwhere(np.any(list(given.values()), axis=0)).T.tolist()
    columns: Columns = {
        LOAD_CASE: [loading.names[load] for load in loads],
        PANEL: [model.names[panel] for panel in panels],
        **in_unit(stress, {title: values[loads, panels] for title, values in given.items() if values.any()}),
    }
    return [
        by_columns("load-cases", "Load cases", cases),
        by_columns("loads", "Loads on each panel", columns),
    ]


def scantlings_table(printed: PanelFindings) -> Table:
    model, (counts, profile) = printed.model, printed.scantlings
    length, span = model.units.length, model.span()
    columns: Columns = {
        PANEL: model.names.names,
        Column("Plating", length, "exact"): profile.plate_thickness[0],
        Column("Stiffener"): [printed.stiffener(panel) for panel in range(len(model.names))],
        Column("Number"): counts[0],
        Column("Spacing", length): profile.plate_breadth[0],
        Column("Effective breadth", length): effective_breadth(profile.plate_breadth, span)[0],
        Column("Net modulus", model.units.label(VOLUME)): effective_modulus(profile, span)[0],
    }
    return by_columns("scantlings", "Scantlings, gross", columns)


def mass_table(findings: PanelFindings) -> Table:
    model, (counts, profile), unit = findings.model, findings.scantlings, findings.model.mass_unit
    plating = model.masses(counts[0], profile.plate_thickness[0], 0.0)
    amounts = {
        Column("Plating", unit): plating,
        Column("Stiffeners", unit): findings.masses - plating,
        Column("Mass", unit): findings.masses,
        Column("Share", "%"): 100 * findings.masses / findings.masses.sum(),
    }
    if findings.costs is not None:
        amounts[Column("Cost", model.cost_unit)] = findings.costs
    columns: Columns = {Column("Panel"): [*model.names.names, "Total"]}
    columns |= {column: [*values, values.sum()] for column, values in amounts.items()}
    both = ", both halves together" * bool(model.lines and model.lines.symmetric)
    return by_columns("mass", f"Mass by panel{both}", columns)


def utilisation_table(findings: PanelFindings) -> Table:
    used = [{check.name: check.utilisation for check in own} for own in findings.panel_checks]
    columns: Columns = {PANEL: findings.model.names.names}
    for name in (*LOADED_CHECKS, *PROPORTION_CHECKS):
        columns[Column(name.capitalize(), style="utilisation")] = [own.get(name) for own in used]
    return by_columns("utilisations", "Each panel's utilisations, each under its worst load case", columns)


def governing_table(findings: PanelFindings) -> Table:
    rows = [(check.place, check.name, check.load_case, check.utilisation) for check in findings.governing]
    columns = [PANEL, Column("Check"), LOAD_CASE, UTILISATION]
    return Table("governing", "The check that governs each panel under load", columns, rows)


def bill(printed: PanelFindings) -> list[BillItem]:
    """Of one span of each panel."""
    model, items = printed.model, []
    copies = model.lines.copies if model.lines else np.ones(len(model.names))
    for panel, own in enumerate(printed.panels):
        name, span, density = model.names[panel], model.spans.item(panel), model.material.density
        thickness, area = own.profile.plate_thickness.item(), model.breadths.item(panel) * span
        plate = plating_text(printed, panel)
        items.append(
            BillItem(f"{name}, plating", plate, density * thickness * area, copies.item(panel), area=area)
        )
        if count := own.stiffeners.item() * copies.item(panel):
            mass = density * own.stiffener_area.item() * span
            items.append(BillItem(f"{name}, stiffeners", printed.stiffener(panel), mass, count, span))
    return items
