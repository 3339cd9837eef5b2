"""A truss's part of the report."""

import numpy as np

from designopt.inputs.units.dimensions import Units
from designopt.model.arrays import Floats
from designopt.model.presentation import Block
from designopt.model.space import Design
from designopt.plugin import Presentation
from designopt.report.text import counted

from ...structural.columns import CURVES
from ...structural.combinations import CHECKED_ALIKE
from ...structural.keys import MOST_NAMED, listing
from ..limits.findings import TrussFindings
from . import tables
from .figures import TrussFigures

BOUND_BASIS = (
    "Any feasible design has member forces that balance the loads within the stress limits. The bound is "
    "the least mass for which such forces exist, by linear programming. It leaves out compatibility and "
    "the limits on displacement and frequency, so where those govern the true optimum lies well above it."
)
NEVER_CHECKED = (
    "Joints, connections, net sections at holes, and the supports themselves.",
    "Bending of members from joint stiffness, eccentricity, or loads and self weight along their length.",
    "Buckling of the truss as a whole, second-order effects and large displacements.",
    "Local and torsional buckling.",
    "Clashes where members cross: they pass each other freely, and each buckles over its whole length.",
    "Fatigue, dynamic response, corrosion and fire.",
)
OUT_OF_PLANE = "Stability out of the plane: every node is taken as braced against it."
EULER_OVERRATES = "Euler's formula alone, which overrates stocky and middling struts (see column_curve)"


def present(findings: TrussFindings, start: Floats, units: Units, printed: Design) -> Presentation:
    """`start` holds the coordinates of the starting shape."""
    model, frame, figures = findings.model, findings.frame, TrussFigures(findings, start, units)
    geometry = [tables.nodes_table(model, units), tables.shape_table(model)]
    return Presentation(
        picture=figures.picture(),
        highlights=_highlights(findings, printed),
        conventions=_conventions(frame.dimensions),
        model=[
            *_assumptions(findings),
            *figures.model(),
            *geometry,
            tables.members_table(model, units),
        ],
        materials=[
            *tables.material_facts(model, units),
            tables.limits_table(findings.limits, units),
        ],
        supports=[tables.supports_table(frame, units)],
        loads=[*_loads(findings, units, figures), *_reactions(findings, units)],
        design=[
            tables.groups_table(findings, units, printed),
            *figures.design(),
            *tables.workshop_tables(findings, start, units, printed),
        ],
        utilisations=_utilisations(findings, units, figures),
        bill=tables.bill(findings, units, printed),
        bound_basis=BOUND_BASIS,
        not_checked=_not_checked(findings),
    )


def _highlights(findings: TrussFindings, printed: Design) -> list[tuple[str, str]]:
    frame, loading = findings.frame, findings.loading
    counts = {"node": len(frame.nodes), "member": len(frame.members), "group": len(frame.groups)}
    counts |= {"shape variable": len(findings.model.shape.names), "load case": len(loading.basic)}
    counts |= {"combination": len(loading.cases) - len(loading.basic)}
    parts = [counted(count, noun) for noun, count in counts.items() if count]
    lines = [("Model", f"{'Plane' if frame.dimensions == 2 else 'Space'} truss: {', '.join(parts)}")]
    chosen = [f"{name}: {entry}" for name, entry in printed.items() if isinstance(entry, str)]
    if 0 < len(chosen) <= MOST_NAMED:
        lines.append(("Sections", "; ".join(chosen)))
    if findings.model.sizes.removable.any():
        lines.append(
            ("Removed", "nothing" if findings.present.all() else listing(frame.members, ~findings.present))
        )
    if loading.cases and findings.limits.struts.any():
        lines += [("Buckling", way) for way in _buckling(findings)]
    if loading.member_loads:
        lines.append(("Not checked", "The bending of members under the loads along them"))
    return lines


def _buckling(findings: TrussFindings) -> list[str]:
    limits = findings.limits
    curves = [CURVES[curve] for curve in np.unique(limits.curves[limits.on_curve])]
    ways = (
        (f"Column curve{'s' * (len(curves) > 1)} {', '.join(curves)}", limits.on_curve),
        (EULER_OVERRATES, limits.buckles & ~limits.on_curve),
        ("Not checked", limits.struts & ~limits.buckles),
    )
    return [
        way if (groups == limits.struts).all() else f"{way}, for {limits.groups_in_words(groups)}"
        for way, groups in ways
        if groups.any()
    ]


def _not_checked(findings: TrussFindings) -> list[str]:
    frame, loading = findings.frame, findings.loading
    gaps = [*findings.limits.unchecked(), *([OUT_OF_PLANE] if frame.dimensions == 2 else [])]
    if loading.member_loads:
        gaps.append(f"Bending of {listing(frame.members, loading.carrying)} under the loads along them.")
    if not loading.imposed.any():
        gaps.append("Temperature, settlement and lack of fit: the case gives none.")
    return [*gaps, *NEVER_CHECKED]


def _conventions(dimensions: int) -> list[Block]:
    axes = "x runs to the right and y upward" if dimensions == 2 else "z runs upward"
    return [f"Tension is positive. Loads, reactions and displacements are positive along the axes; {axes}."]


def _assumptions(findings: TrussFindings) -> list[Block]:
    frame, limits, supports = findings.frame, findings.limits, findings.frame.supports
    unknowns = np.isin(supports.owners // frame.dimensions, findings.nodes).sum()
    redundant = len(findings.members) + np.count_nonzero(supports.springs[findings.nodes]) - unknowns
    degree = f"statically indeterminate to degree {redundant}" if redundant else "statically determinate"
    sentences = [
        "Straight members carry axial force alone between frictionless pins. The analysis is linear elastic, "
        "with small displacements, by the direct stiffness method.",
        f"The design is {'a mechanism' if findings.mechanism else degree}.",
        "Its mass is that of the members between the nodes, without joints or added masses.",
    ]
    if frame.tension_only.any():
        sentences.append("A tension-only member goes slack, so each combination is solved as a whole.")
    if limits.buckles.any() and limits.table.resistance_factor is None:
        built_in = ", beyond that within aisc-asd" * bool((limits.curves == CURVES.index("aisc-asd")).any())
        sentences.append(f"The resistance to buckling carries no factor of safety{built_in}.")
    if limits.frequencies:
        sentences.append("Frequencies come from the consistent mass matrix, with no stiffening by the loads.")
    return [" ".join(sentences)]


def _loads(findings: TrussFindings, units: Units, figures: TrussFigures) -> list[Block]:
    loading, notes = findings.loading, []
    if loading.weighed:
        notes.append("Self weight is that of the members, half at each end, and of any added masses.")
    if loading.member_loads:
        notes.append(
            "A load along a member reaches its nodes by the lever rule. The part that acts along its axis "
            "is added to its force in the checks; the forces that are listed are mean ones."
        )
    if len(loading.cases) > len(loading.basic):
        notes.append(CHECKED_ALIKE)
    return [
        *([" ".join(notes)] if notes else []),
        *figures.loads(),
        *tables.load_tables(loading, units),
    ]


def _reactions(findings: TrussFindings, units: Units) -> list[Block]:
    if not findings.sound or not findings.loading.cases:
        return []
    return [
        tables.reactions_table(findings, units),
        "The reactions are found from the member forces. The imbalance is the largest resultant force or "
        "moment of the loads and reactions together, as a fraction of their own sizes.",
        tables.totals_table(findings, units),
    ]


def _utilisations(findings: TrussFindings, units: Units, figures: TrussFigures) -> list[Block]:
    if not findings.sound:
        cause = "is a mechanism" if findings.mechanism else "cannot be analysed accurately"
        return [f"This design {cause}, so no forces or displacements are given."]
    blocks: list[Block] = []
    if findings.loading.cases:
        blocks += [
            *tables.utilisation_tables(findings, units),
            tables.member_forces_table(findings, units),
        ]
        blocks += [*figures.deflection(), tables.displacements_table(findings, units)]
    return [*blocks, tables.frequencies_table(findings), *figures.modes()]
