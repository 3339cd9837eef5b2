"""The tables of a truss's report: what the case gives, and what the analysis finds."""

from dataclasses import replace
from typing import Any

import numpy as np

from designopt.inputs.units.dimensions import AREA, FORCE_PER_LENGTH, INERTIA, STRESS, Units
from designopt.model.arrays import Floats
from designopt.model.presentation import Block, Cell, Facts
from designopt.model.space import Design
from designopt.plugin import BillItem, Column, Table, Variable
from designopt.report import digits

from ...structural.columns import CURVES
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
from ..limits.given import TrussLimits
from ..model.geometry import Framework
from ..model.loading import TrussLoading
from ..model.sizing import GyrationLaw
from ..model.structure import TrussModel
from ..model.supports import AXES

NODE, MEMBER, GROUP = headings(("Node", "Member", "Group"), style="key")


def components(frame: Framework, prefix: str, unit: str, *, exact: bool = False) -> list[Column]:
    return [Column(prefix + axis, unit, "exact" if exact else "plain") for axis in AXES[: frame.dimensions]]


def tidied(values: Floats, kept: int = 10) -> list[Any]:
    """Ten digits keep what was typed, and drop the tail of a converted or generated number."""
    return list(
        np.reshape(
            [digits.significant(value, kept) for value in values.ravel().tolist()], values.shape
        ).tolist()
    )


def nodes_table(model: TrussModel, units: Units) -> Table:
    """As the case gives them, with any formulae."""
    frame = model.frame
    rows = [
        [name, *(text if isinstance(text, str) else value for text, value in zip(given, point, strict=True))]
        for name, given, point in zip(
            frame.nodes.names, model.shape.given, tidied(frame.coordinates), strict=True
        )
    ]
    return Table("nodes", "Nodes", [Column("Node"), *components(frame, "", units.length, exact=True)], rows)


def shape_table(model: TrussModel) -> Table:
    rows = [[v.name, _offer(v, v.unit, "values")] for v in model.shape.variables(model.starting_shape)]
    return Table("shape", "Shape variables", [Column("Name"), Column("Range")], rows)


def members_table(model: TrussModel, units: Units) -> Table:
    frame = model.frame
    first, second = np.array(frame.nodes.names, object)[frame.ends.T]
    columns: Columns = {
        Column("Member"): frame.members.names,
        Column("From"): first,
        Column("To"): second,
        Column("Group"): frame.group_names,
        Column("Length", units.length): np.where(model.shape.varies, np.nan, frame.lengths),
        Column("Carries"): np.where(frame.tension_only, "tension only", np.array(None)),
    }
    return by_columns("members", "Members", columns)


def material_facts(model: TrussModel, units: Units) -> list[Block]:
    blocks: list[Block] = []
    for name, material in model.materials.used.items():
        pairs = [*([("Material", name)] if name else []), *material.facts(units).pairs]
        if material.thermal_expansion is not None:
            expansion = f"{digits.number(material.thermal_expansion * 1e6)} × 10⁻⁶ per degree"
            pairs.append(("Thermal expansion α", expansion))
        blocks.append(Facts(pairs))
    return blocks


def supports_table(frame: Framework, units: Units) -> Table:
    supports = frame.supports

    def held(node: int) -> str | None:
        normal = ", ".join(digits.number(part, 4) for part in supports.normals[node] + 0.0)
        ways = [AXES[axis] for axis in np.flatnonzero(supports.held[node])]
        return ", ".join(ways + [f"the direction ({normal})"] * bool(supports.normals[node].any())) or None

    springs = np.where(supports.springs > 0, supports.springs, np.nan)[supports.nodes].T
    columns: Columns = {
        NODE: [frame.nodes[node] for node in supports.nodes],
        Column("Held in"): map(held, supports.nodes),
    }
    columns |= dict(zip(components(frame, "Spring ", units.label(FORCE_PER_LENGTH)), springs, strict=True))
    return by_columns("supports", "Supports", columns)


def limits_table(limits: TrussLimits, units: Units) -> Table:
    """One row serves all the groups where they are alike."""
    sizes, materials, stress = limits.model.sizes, limits.model.materials, units.label(STRESS)
    unchecked, factors = np.where(limits.buckles, 0.0, np.inf), limits.resistance_factors
    columns: Columns = {
        GROUP: limits.frame.groups.names,
        Column("Size"): [
            _sizes_on_offer(limits.model, group, units) for group in range(len(sizes.variables))
        ],
        Column("Material"): [name or None for name in materials.names],
        Column("Tension", stress): limits.tension,
        Column("Compression", stress): np.where(limits.struts, limits.compression, np.inf),
        Column("Euler factor k"): limits.euler_factors + unchecked,
        Column("Column curve"): [CURVES[curve] if curve >= 0 else None for curve in limits.curves],
        Column("Length factor K"): limits.length_factors + unchecked,
        Column("Resistance factor Φ"): factors + unchecked + (np.inf if (factors == 1).all() else 0.0),
        Column("L / r at most"): limits.slenderness,
    }
    table = by_columns("limits", "The sizes on offer, and the limits on members", columns)
    alike = len(table.rows) > 1 and all(row[1:] == table.rows[0][1:] for row in table.rows)
    every: list[Cell] = ["every group", *table.rows[0][1:]]
    return replace(table, rows=[every]) if alike else table


def _sizes_on_offer(model: TrussModel, group: int, units: Units) -> str:
    sizes, variable = model.sizes, model.sizes.variables[group]
    offer = _offer(variable, units.label(AREA), "areas")
    if group in sizes.tables:
        offer = f"{len(variable.labels)} of the sections in {sizes.tables[group]}"
    if isinstance(law := sizes.inertias.get(group), GyrationLaw):
        offer += f", with r = {law.factor:g}·A^{law.power:g} in {units.length}"
    return offer + ", or removed" * bool(sizes.removable[group])


def _offer(variable: Variable, unit: str, noun: str) -> str:
    span = f"{digits.quantity(variable.lower, unit)} to {digits.quantity(variable.upper, unit)}"
    if variable.lower == variable.upper:
        return f"fixed at {digits.quantity(variable.lower, unit)}"
    return f"{len(variable.values)} {noun} from {span}" if variable.values else span


def load_tables(loading: TrussLoading, units: Units) -> list[Table]:
    frame = loading.frame
    forces, moves = (
        components(frame, prefix, unit, exact=True)
        for prefix, unit in (("F", units.force), ("u", units.length))
    )
    return [
        _at_nodes(loading, "loads", "Forces at the nodes", forces, loading.forces),
        *_member_loads(loading, units),
        _gravity(loading),
        _imposed_strains(loading, units),
        _at_nodes(loading, "settlements", "Settlements of the supports", moves, loading.settlements),
        loading.combinations.table(),
        _masses(loading, units),
    ]


def _at_nodes(loading: TrussLoading, name: str, caption: str, parts: list[Column], vectors: Floats) -> Table:
    vectors = vectors[: len(loading.basic)]
    given = vectors.any(axis=2)
    places = zip(np.argwhere(given).tolist(), tidied(vectors[given]), strict=True)
    rows = [[loading.cases[case], loading.frame.nodes[node], *vector] for (case, node), vector in places]
    return Table(name, caption, [LOAD_CASE, NODE, *parts], rows)


def _member_loads(loading: TrussLoading, units: Units) -> list[Table]:
    frame, loads = loading.frame, loading.member_loads
    rows = [[loading.cases[load.case], frame.members[load.member], *tidied(load.force)] for load in loads]
    spread = [row for row, load in zip(rows, loads, strict=True) if load.at is None]
    pointed = [[*row, load.at] for row, load in zip(rows, loads, strict=True) if load.at is not None]
    per_length = components(frame, "w", units.label(FORCE_PER_LENGTH), exact=True)
    at_points = [
        *components(frame, "F", units.force, exact=True),
        Column("Fraction of the length", style="exact"),
    ]
    caption = "Point loads on members, which the forces at the nodes include"
    return [
        Table("line-loads", "Loads spread along members", [LOAD_CASE, MEMBER, *per_length], spread),
        Table("point-loads", caption, [LOAD_CASE, MEMBER, *at_points], pointed),
    ]


def _gravity(loading: TrussLoading) -> Table:
    columns = [LOAD_CASE, *components(loading.frame, "Along ", "g")]
    cases = zip(loading.cases.names, loading.gravity.tolist(), strict=True)
    rows = [[name, *gravity] for name, gravity in cases if any(gravity)]
    return Table("self-weight", "Self weight, as a multiple of standard gravity", columns, rows)


def _imposed_strains(loading: TrussLoading, units: Units) -> Table:
    heat, misfits = (values[: len(loading.basic)] for values in (loading.temperatures, loading.misfits))
    cases, members = np.nonzero((heat != 0) | (misfits != 0))
    columns: Columns = {
        LOAD_CASE: [loading.cases[case] for case in cases.tolist()],
        MEMBER: [loading.frame.members[member] for member in members.tolist()],
        Column("Rise in temperature", "degrees"): [value or None for value in tidied(heat[cases, members])],
        Column("Made too long by", units.length): [
            value or None for value in tidied(misfits[cases, members])
        ],
    }
    return by_columns("imposed-strains", "Temperature and lack of fit", columns)


def _masses(loading: TrussLoading, units: Units) -> Table:
    masses = zip(loading.frame.nodes.names, tidied(loading.added_masses), strict=True)
    columns = [NODE, Column("Mass", units.mass, "exact")]
    return Table("masses", "Added masses", columns, [[name, mass] for name, mass in masses if mass])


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
    areas = [
        digits.significant(area, 15) for area in findings.areas
    ]  # without the bit that parts equal sections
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
        piece = int(frame.group_of[member]), digits.significant(lengths[member], 7)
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
    columns[Column("Imbalance")] = [
        digits.significant(imbalance, 1) for imbalance in findings.imbalances[cases]
    ]
    return by_columns("equilibrium", "Total loads against total reactions", columns)


def frequencies_table(findings: TrussFindings) -> Table:
    columns = [Column("Mode"), Column("Frequency", "Hz"), Column("Least", "Hz")]
    rows: list[list[Cell]] = []
    if limit := findings.limits.frequencies:
        for mode, frequency in enumerate(findings.frequencies.tolist()):
            least = limit.given[mode] if mode < len(limit.given) else 0.0
            rows.append([mode + 1, frequency, *([least, least / frequency] if least else [None, None])])
    return Table("frequencies", "Natural frequencies", [*columns, UTILISATION], rows)
