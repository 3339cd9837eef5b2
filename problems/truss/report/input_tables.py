"""The report's tables of what the case gives: geometry, materials, supports, sizes, limits and loads."""

from dataclasses import replace
from typing import Any

import numpy as np

from designopt.inputs.units.dimensions import AREA, FORCE_PER_LENGTH, STRESS, Units
from designopt.model.arrays import Floats
from designopt.model.presentation import Block, Cell, Facts
from designopt.plugin import Column, Table, Variable
from designopt.report import digits

from ...structural.columns import CURVES
from ...structural.reporting import (
    LOAD_CASE,
    Columns,
    by_columns,
    headings,
)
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
        np.reshape([float(f"{value:.{kept}g}") for value in values.ravel().tolist()], values.shape).tolist()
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
            pairs.append(
                (
                    "Thermal expansion α",
                    f"{digits.number(material.thermal_expansion * 1e6)} × 10⁻⁶ per degree",
                )
            )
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
