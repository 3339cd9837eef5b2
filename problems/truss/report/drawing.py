"""The truss as DXF: a line for each member between its nodes, in the plane or in space."""

import re

import numpy as np

from designopt.inputs.units.dimensions import LENGTH, Units
from designopt.model.space import Design

from ...cad.dxf import DO_NOT_BUILD, DxfSheet
from ..limits.findings import TrussFindings
from .tables import section_names

TEXT_LAYERS = {"NODES": 3, "MEMBERS": 2, "SECTIONS": 4, "NOTES": 1}
COLOURS = (7, 5, 6, 30, 140, 90, 210)
UNFIT_FOR_LAYER = re.compile(r"[^\w .-]")


def dxf_drawing(findings: TrussFindings, design: Design, units: Units, *, feasible: bool) -> bytes:
    """Each group has a layer. Its number keeps apart names that DXF would not tell apart."""
    frame, points, members = findings.frame, findings.coordinates, findings.members.tolist()
    layers = {
        group: f"G{group + 1} {UNFIT_FOR_LAYER.sub('_', frame.groups[group])[:60]}".strip()
        for group in np.unique(frame.group_of[members]).tolist()
    }
    colours = {name: COLOURS[group % len(COLOURS)] for group, name in layers.items()}
    sheet = DxfSheet(units.in_si(LENGTH), colours | TEXT_LAYERS)
    sections = section_names(findings, design, units)
    height = min(findings.size / 60, float(np.median(findings.lengths)) / 25)
    up = height * np.eye(frame.dimensions)[-1]
    for member in members:
        group, (start, end) = int(frame.group_of[member]), points[frame.ends[member]]
        sheet.line(start, end, layers[group])
        at, turn, aside = start + 0.4 * (end - start), 0.0, up
        if frame.dimensions == 2:  # along the member, and never upside down
            turn = (np.arctan2(*(end - start)[::-1]) + np.pi / 2) % np.pi - np.pi / 2
            aside = height * np.array([-np.sin(turn), np.cos(turn)])
        sheet.text(frame.members[member], at + aside, height, "MEMBERS", float(np.degrees(turn)))
        sheet.text(sections[group], at - aside, height, "SECTIONS", float(np.degrees(turn)))
    for node in findings.nodes.tolist():
        sheet.text(frame.nodes[node], points[node] + 1.5 * up, height, "NODES")
    if not feasible:
        sheet.text(
            DO_NOT_BUILD, points[findings.nodes].mean(axis=0), findings.size / len(DO_NOT_BUILD), "NOTES"
        )
    return sheet.as_bytes()
