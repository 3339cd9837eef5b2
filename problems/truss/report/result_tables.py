"""The report's tables of what the analysis finds."""

import numpy as np

from designopt.inputs.units.dimensions import AREA, INERTIA, STRESS, Units
from designopt.model.arrays import Floats
from designopt.model.presentation import Cell
from designopt.model.space import Design
from designopt.plugin import BillItem, Column, Table
from designopt.report import digits

from ...structural.reporting import (
    LOAD_CASE,
    NOISE,
    UTILISATION,
    Columns,
    by_columns,
    equilibrium_columns,
    headings,
    without_noise,
)
from ..limits.findings import TrussFindings
from ..model.supports import AXES
from .input_tables import MEMBER, NODE, components, tidied


def section_names(findings: TrussFindings, design: Design, units: Units) -> list[str]:
    """Each group's section, or else its area."""
    return [
        str(design.get(v.name, v.labels[0]))
        if v.labels
        else digits.quantity(float(design.get(v.name, v.lower)), units.label(AREA), 8)
        for v in findings.model.sizes.variables
    ]


def groups_table(findings: TrussFindings, units: Units, printed: Design) -> Table:
    frame, sizes, kept = findings.frame, findings.model.sizes, findings.areas > 0
    areas = [float(f"{area:.15g}") for area in findings.areas]  # without the bit that parts equal sections
    quoted = [a if v.labels else printed.get(v.name, a) for v, a in zip(sizes.variables, areas, strict=True)]
    names = section_names(findings, printed, units)
    sections = [name if v.labels else None for v, name in zip(sizes.variables, names, strict=True)]
    radii = sizes.radii(findings.solution.batch.sizes)[0]
    columns: Columns = {
        Column("Group"): frame.groups.names,
        Column("Section"): [name if stays else "removed" for name, stays in zip(sections, kept, strict=True)],
        Column("Area", units.label(AREA), "exact"): quoted,
        Column("Inertia", units.label(INERTIA)): np.where(kept, findings.areas * radii**2, np.nan),
        Column("Members"): np.bincount(frame.group_of) * kept,
        Column("Total length", units.length): np.bincount(frame.group_of, findings.lengths) * kept,
        Column("Mass", units.mass): np.bincount(frame.group_of, findings.member_masses),
    }
    return by_columns("groups", "The section of each group", columns)


def bill(findings: TrussFindings, units: Units, printed: Design) -> list[BillItem]:
    names, materials = section_names(findings, printed, units), findings.model.materials.names
    pieces = zip(
        findings.frame.group_of.tolist(),
        findings.member_masses.tolist(),
        findings.lengths.tolist(),
        strict=True,
    )
    return [
        BillItem(f"{materials[group]} bar".strip(), names[group], mass, length=length)
        for group, mass, length in pieces
        if mass
    ]


def workshop_tables(findings: TrussFindings, start: Floats, units: Units, printed: Design) -> list[Table]:
    """The coordinates and the cut list of the design as it is printed, which is what will be built."""
    frame, shape = findings.frame, findings.model.shape
    exact = findings.solution.batch.designs[0, len(frame.groups) :]
    values = [float(printed.get(name, value)) for name, value in zip(shape.names, exact, strict=True)]
    points = shape.coordinates(np.array([values]))[0]
    lengths, names = np.linalg.norm(frame.spans(points), axis=1), section_names(findings, printed, units)
    pieces: dict[tuple[int, float], list[str]] = {}
    for member in findings.members.tolist():
        piece = int(frame.group_of[member]), float(f"{lengths[member]:.7g}")
        pieces.setdefault(piece, []).append(frame.members[member])
    columns = [
        *headings(("Group", "Section")),
        Column("Length", units.length),
        *headings(("Pieces", "Members")),
    ]
    cuts: list[list[Cell]] = [
        [frame.groups[group], names[group], length, len(members), ", ".join(members)]
        for (group, length), members in sorted(pieces.items())
    ]
    cut_list = Table(
        "cut-list", "Cut list: lengths between the nodes, with no allowance for joints", columns, cuts
    )
    if not findings.model.changes:
        return [cut_list]
    columns = [
        Column("Node"),
        *components(frame, "", units.length, exact=True),
        *components(frame, "Start ", units.length),
    ]
    rows = [[frame.nodes[node], *tidied(points[node], 7), *tidied(start[node])] for node in findings.nodes]
    return [
        Table("coordinates", "Coordinates of the design, and of the starting shape", columns, rows),
        cut_list,
    ]


def utilisation_tables(findings: TrussFindings, units: Units) -> list[Table]:
    """Every member; and before that, where members are grouped, the most used of each group."""
    frame, stress, members = findings.frame, units.label(STRESS), sorted(findings.governing)
    noise = NOISE * np.abs(findings.stresses).max(axis=1)
    columns = [MEMBER, *headings(("Group", "Limit", "Load case")), Column("Force", units.force)]
    columns += [Column("Stress", stress), Column("Allowed", stress), UTILISATION]
    rows: dict[int, list[Cell]] = {}
    for member in members:
        limit, case, stress_there, capacity, utilisation = findings.governing[member]
        stress_there = stress_there if abs(stress_there) > noise[case] else 0.0
        force = stress_there * float(findings.areas[frame.group_of[member]])
        names = [frame.members[member], frame.group_names[member], limit, findings.loading.cases[case]]
        rows[member] = [*names, force, stress_there, capacity, utilisation if force else 0.0]
    caption = "Each member under its governing limit and load case"
    every = Table("utilisations", caption, columns, list(rows.values()))
    if len(frame.groups) == len(frame.members):
        return [every]
    rising = sorted(members, key=lambda member: (findings.utilisations[member], -member))
    worst = {frame.group_of[member]: rows[member] for member in rising}
    caption = "The most used member of each group"
    return [Table("group-utilisations", caption, columns, [worst[group] for group in sorted(worst)]), every]


def member_forces_table(findings: TrussFindings, units: Units) -> Table:
    """Empty for a single load case that the table of utilisations already gives in full."""
    frame, cases = findings.frame, findings.cases
    given = len(cases) == 1 and len(findings.governing) == len(findings.members)
    forces = without_noise(findings.forces)[cases].T.tolist()
    columns = [MEMBER, *(Column(findings.loading.cases[case], units.force) for case in cases)]
    rows = [] if given else [[frame.members[member], *forces[member]] for member in findings.members]
    return Table("forces", "Member forces in each load case", columns, rows)


def displacements_table(findings: TrussFindings, units: Units) -> Table:
    """Each node that can move, in the load case that takes it nearest to the limit, or else furthest."""
    frame, limit, moved = findings.frame, findings.limits.displacement, without_noise(findings.displacements)
    columns = [Column("Node"), LOAD_CASE, *components(frame, "u", units.length)]
    watched = np.zeros((len(moved), frame.coordinates.size))
    if limit:
        watched[np.ix_(limit.scope.cases, limit.scope.places)] = 1 / limit.limit
        columns.append(UTILISATION)
    scales = watched.reshape(moved.shape)
    utilisations = (np.abs(moved) * scales).max(axis=2)
    rows = []
    for node in np.intersect1d(frame.supports.owners // frame.dimensions, findings.nodes).tolist():
        limited = scales[:, node].any()
        case = int((utilisations[:, node] if limited else np.linalg.norm(moved[:, node], axis=1)).argmax())
        last = [float(utilisations[case, node]) if limited else None] if limit else []
        rows.append([frame.nodes[node], findings.loading.cases[case], *moved[case, node].tolist(), *last])
    return Table("displacements", "The displacement of each node in its governing load case", columns, rows)


def reactions_table(findings: TrussFindings, units: Units) -> Table:
    frame = findings.frame
    columns = [LOAD_CASE, NODE, *components(frame, "R", units.force)]
    reactions = np.where(frame.supports.reacts, without_noise(findings.reactions), np.array(None)).tolist()
    rows = [
        [findings.loading.cases[case], frame.nodes[node], *reactions[case][node]]
        for case in findings.cases
        for node in findings.supported
    ]
    return Table("reactions", "Reactions: the forces of the supports on the truss", columns, rows)


def totals_table(findings: TrussFindings, units: Units) -> Table:
    cases, axes = findings.cases, AXES[: findings.frame.dimensions]
    loads, reactions = findings.loads[cases], findings.reactions[cases]
    totals = {
        f"{title} {axis}": forces.sum(axis=1)[:, index]
        for title, forces in (("Loads", loads), ("Reactions", reactions))
        for index, axis in enumerate(axes)
    }
    scale = (np.abs(loads) + np.abs(reactions)).sum(axis=(1, 2))
    columns = equilibrium_columns(
        [findings.loading.cases[case] for case in cases], units.force, totals, scale
    )
    columns[Column("Imbalance")] = [float(f"{imbalance:.1g}") for imbalance in findings.imbalances[cases]]
    return by_columns("equilibrium", "Total loads against total reactions", columns)


def frequencies_table(findings: TrussFindings) -> Table:
    columns = [Column("Mode"), Column("Frequency", "Hz"), Column("Least", "Hz")]
    rows: list[list[Cell]] = []
    if limit := findings.limits.frequencies:
        for mode, frequency in enumerate(findings.frequencies.tolist()):
            least = limit.given[mode] if mode < len(limit.given) else 0.0
            rows.append([mode + 1, frequency, *([least, least / frequency] if least else [None, None])])
    return Table("frequencies", "Natural frequencies", [*columns, UTILISATION], rows)
