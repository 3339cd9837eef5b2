"""The tables of a grillage's report: what the case gives, and what the analysis finds."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from designopt.inputs.units.dimensions import (
    AREA,
    FORCE,
    FORCE_PER_LENGTH,
    INERTIA,
    LENGTH,
    MASS,
    MOMENT,
    ROTATIONAL_STIFFNESS,
    STRESS,
    VOLUME,
)
from designopt.model.arrays import Floats
from designopt.model.presentation import Cell
from designopt.plugin import BillItem, Column, Table
from designopt.report.digits import ALL_DIGITS, number, quantity

from ...structural.materials import CostTable
from ...structural.reporting import (
    UTILISATION,
    Columns,
    by_columns,
    equilibrium_columns,
    headings,
    in_unit,
    without_noise,
)
from ..limits.findings import GrillageFindings
from ..model.geometry import point_text
from ..model.loads.schema import LoadTable, PressureTable, WheelTable
from ..model.structure import GrillageModel

Row = list[Cell]
SUPPORT = Column("Support", style="key")

MOST_FIELDS_PRINTED = 80


@dataclass(frozen=True)
class Support:
    """`stiffness` is that of a rotational spring or of an elastic pillar, or names a pillar's group."""

    name: str
    kind: str
    joint: int
    field: str
    stiffness: float | str | None = None


def supports(model: GrillageModel) -> list[Support]:
    """Every held end and pillar. Several may share a joint."""
    layout, mesh = model.layout, model.mesh
    found = []
    for beam, joints in zip(layout.beams, mesh.end_joints.tolist(), strict=True):
        for side, end, joint in zip(("start", "end"), beam.ends, joints, strict=True):
            if end.kind != "free":
                spring = end.stiffness if end.kind == "spring" else None
                found.append(Support(f"{beam.name}, {side}", end.kind, joint, beam.field, spring))
    for count, (pillar, joint) in enumerate(zip(layout.pillars, mesh.pillar_joint.tolist(), strict=True), 1):
        stiffness: float | str | None = pillar.stiffness if np.isfinite(pillar.stiffness) else None
        if pillar.group is not None:
            stiffness = f"of group {model.scantlings.pillar_groups[pillar.group].name}"
        kind = "elastic pillar" if stiffness else "pillar"
        found.append(Support(f"pillar {count}", kind, joint, pillar.field, stiffness))
    return found


def beams_table(model: GrillageModel) -> Table:
    unit = model.units.label(LENGTH)
    columns = [Column("Beam", style="key"), Column("Section")]
    columns += [*headings(("From x", "From y", "To x", "To y"), unit, "key"), Column("Length", unit)]
    rows: list[Row] = [
        [beam.name, beam.section, *beam.start, *beam.finish, length, ", ".join(end.kind for end in beam.ends)]
        for beam, length in zip(model.layout.beams, model.layout.lengths.tolist(), strict=True)
    ]
    return Table("beams", "Beams", [*columns, Column("Ends")], rows)


def supports_table(model: GrillageModel) -> Table:
    label = model.units.label
    units = {"spring": label(ROTATIONAL_STIFFNESS), "elastic pillar": label(FORCE_PER_LENGTH)}
    rows: list[Row] = []
    for support in supports(model):
        kind, given = support.kind, support.stiffness
        if given is not None:
            kind += f", {given if isinstance(given, str) else quantity(given, units[kind])}"
        rows.append([support.name, *model.mesh.joints[support.joint].tolist(), kind])
    columns = [SUPPORT, *headings("xy", label(LENGTH), "key"), Column("Kind")]
    return Table("supports", "Supports", columns, rows)


def loads_table(model: GrillageModel) -> Table:
    rows = [[name, *row] for name, table in model.tables.loads.items() for row in _load_rows(model, table)]
    columns = headings(("Load case", "Load", "Size", "Where"))
    return Table("loads", "Loads as the case gives them", columns, rows)


def _load_rows(model: GrillageModel, table: LoadTable) -> list[Row]:
    label, length = model.units.label, model.units.label(LENGTH)
    rows: list[Row] = []
    for load in table.pressures:
        rows.append(["pressure", range_text(load.pressure, label(STRESS)), _pressure_place(load, length)])
    for name, line in table.lines.items():
        place = f"{name}, from {range_text(line.between, length)} along it" if line.between else name
        rows.append(["line", range_text(line.load, label(FORCE_PER_LENGTH)), place])
    for point in table.points:
        place = f"{point_text(model.shape.point(point.at, ''))} {length}"
        rows.append(["point", quantity(point.force, label(FORCE)), place])
    for wheel in table.wheels:
        rows.append(_wheel_row(model, "wheel", wheel, f"; carried to {', '.join(wheel.on)}"))
    if vehicle := table.vehicle:
        area = "anywhere on the deck"
        if vehicle.area:
            area = f"within {', '.join(map(point_text, vehicle.area))} {length}"
        headings = " or ".join(f"{number(heading)}°" for heading in vehicle.headings)
        total = quantity(sum(wheel.force for wheel in vehicle.wheels), label(FORCE))
        rows.append(["vehicle", total, f"{area}, heading {headings}; carried to {', '.join(vehicle.on)}"])
        rows += [_wheel_row(model, "its wheel", wheel, " in the vehicle's axes") for wheel in vehicle.wheels]
    rows += [
        [key.replace("_", " in "), quantity(stress, label(STRESS)), "in the plane of the deck"]
        for key, stress in table.in_plane or ()
        if stress
    ]
    if table.self_weight:
        what = "all beams and the plating" if model.fields else "all beams, without their plating"
        rows.append(["self weight", f"× {number(table.self_weight)}", what])
    return rows


def _wheel_row(model: GrillageModel, noun: str, wheel: WheelTable, more: str) -> Row:
    unit = model.units.label(LENGTH)
    size = " by ".join(quantity(side, unit) for side in wheel.size)
    force = quantity(wheel.force, model.units.label(FORCE))
    return [noun, force, f"on {size} at {point_text(wheel.at)} {unit}{more}"]


def range_text(values: tuple[float, float], unit: str) -> str:
    return " to ".join(quantity(value, unit) for value in dict.fromkeys(values))


def _pressure_place(pressure: PressureTable, unit: str) -> str:
    area = "the whole deck"
    if pressure.patch:
        area = f"the patch {', '.join(map(point_text, pressure.patch))} {unit}"
    if pressure.start and pressure.to and pressure.pressure[0] != pressure.pressure[1]:
        area += f", varying from {point_text(pressure.start)} to {point_text(pressure.to)} {unit}"
    return f"{area}; carried to {', '.join(pressure.on)}"


def balance_table(findings: GrillageFindings) -> Table:
    model = findings.model
    applied, to_edges, reactions = findings.balance
    scale = np.abs(findings.reactions).sum(axis=1)
    totals = {
        "Applied": applied,
        "Of which self weight": findings.self_weights[0],
        "Straight to the edges": to_edges,
    }
    totals = {title: values for title, values in totals.items() if title == "Applied" or values.any()}
    totals |= {"Sum of reactions": reactions, "Out of balance": applied - to_edges - reactions}
    columns = equilibrium_columns(model.combinations.cases.names, model.units.label(FORCE), totals, scale)
    caption = "Applied loads against the reactions" + ", without vehicles" * bool(model.loading.moving)
    return by_columns("totals", caption, columns)


def reaction_tables(findings: GrillageFindings) -> list[Table]:
    """Forces and moments, by support and load case. Supports that share a joint share a row."""
    model, moments = findings.model, findings.effects.reactions.moment[0]
    names: dict[int, list[str]] = {}
    for support in supports(model):
        names.setdefault(support.joint, []).append(support.name)

    def table(name: str, caption: str, columns: dict[str, Floats], unit: str, joints: list[int]) -> Table:
        scale = max(np.abs(values).max() for values in columns.values())
        cases = {title: without_noise(values[joints], scale) for title, values in columns.items()}
        held = ["; ".join(names[joint]) for joint in joints]
        return by_columns(name, caption, {SUPPORT: held, **in_unit(unit, cases)})

    cases, without = model.combinations.cases.names, ", without vehicles" * bool(model.loading.moving)
    caption = f"Reactions by load case{without}. A negative one holds the structure down"
    forces = dict(zip(cases, findings.reactions, strict=True))
    tables = [table("reactions", caption, forces, model.units.label(FORCE), list(names))]
    if model.loading.moving:
        ranges: dict[str, Floats] = {}
        for case in model.loading.moving:
            least, most = findings.reactions[case] + findings.effects.vehicle_reactions[:, 0, case]
            ranges |= {f"{cases[case]}, least": least, f"{cases[case]}, greatest": most}
        caption = "Reactions with the vehicle at its worst place"
        each = table("vehicle-reactions", caption, ranges, model.units.label(FORCE), list(names))
        tables += [replace(each, in_pdf=False), _by_family(each, supports(model), list(names))]
    if restrained := [joint for joint in names if moments[:, joint].any()]:
        caption = f"Moments at fixed and spring supports, by load case{without}"
        by_case = dict(zip(cases, moments, strict=True))
        tables.append(table("support-moments", caption, by_case, model.units.label(MOMENT), restrained))
    return tables


def _by_family(ranges: Table, found: list[Support], joints: list[int]) -> Table:
    """The least and the greatest over the supports that one table of the case gives."""
    values, rows = np.array([row[1:] for row in ranges.rows]), []
    for field in dict.fromkeys(support.field for support in found):
        own = values[[joints.index(support.joint) for support in found if support.field == field]]
        extremes = np.where(np.arange(own.shape[1]) % 2, own.max(axis=0), own.min(axis=0))
        rows.append([field, *extremes.tolist()])
    columns = [Column("Supports of"), *ranges.columns[1:]]
    return Table("vehicle-reaction-ranges", ranges.caption, columns, rows)


def properties_table(findings: GrillageFindings) -> Table:
    model, properties, label = findings.model, findings.properties, findings.model.units.label
    profiles = [findings.profile(variant) for variant in findings.typical.tolist()]
    columns: Columns = {
        Column("Section"): model.section_names.names,
        Column("Area", label(AREA)): properties.area,
        Column("Inertia I", label(INERTIA)): properties.inertia,
        Column("Least modulus W", label(VOLUME)): properties.modulus,
        Column("Shear area As", label(AREA)): properties.shear_area,
        Column("Torsion J", label(INERTIA)): [torsion or None for torsion in properties.torsion],
        Column("Corrosion addition", label(LENGTH)): [(p and p.corrosion) or None for p in profiles],
    }
    caption = "Section properties"
    if any(profiles):
        caption += ". The area is gross and without plating; the rest are net and with it"
        caption += ", as along most of the section's beams" * bool(model.attached)
    return by_columns("sections", caption, columns)


def modulus_table(findings: GrillageFindings) -> Table:
    model, unit = findings.model, findings.model.units.label(VOLUME)
    rows: list[Row] = [
        [name, *moduli, moduli[0] / moduli[1]]
        for index, name in enumerate(model.section_names.names)
        if (moduli := findings.required_modulus(index))
    ]
    columns = [Column("Section"), Column("Required", unit), Column("Provided", unit)]
    caption = "Section modulus: that required by the limits under this design's moments, and that provided"
    return Table("moduli", caption, [*columns, UTILISATION], rows)


def peaks_table(findings: GrillageFindings) -> Table:
    model, beams = findings.model, range(len(findings.model.layout.beams))
    peaks = [findings.beam_peaks(beam) for beam in beams]
    columns: Columns = {Column("Beam", style="key"): [beam.name for beam in model.layout.beams]}
    for key, dimension in {"moment": MOMENT, "shear": FORCE, "torque": MOMENT, "deflection": LENGTH}.items():
        scale = max(peak["moment" if key == "torque" else key] for peak in peaks)
        values = without_noise(np.array([peak[key] for peak in peaks]), scale)
        columns[Column(key.capitalize(), model.units.label(dimension))] = values
    governing = (
        findings.piece_ratios[:, findings.pieces.of_beam(beam)].max(axis=1).argmax() for beam in beams
    )
    columns[Column("Governing case")] = [model.cases[case].name for case in governing]
    columns[UTILISATION] = [peak["utilisation"] for peak in peaks]
    return by_columns(
        "beam-peaks", "The greatest values anywhere along each beam, over all load cases", columns
    )


def steel_list(findings: GrillageFindings) -> Table:
    model, label = findings.model, findings.model.units.label
    rows: list[Row] = [
        [model.section_names[index], described, len(cut), float(cut.max()), float(cut.sum()), amount]
        for index, described, cut, amount in _cuts(findings)
    ]
    beams, length = len(model.layout.beams), float(model.layout.lengths.sum())
    rows.append(["Total", None, beams, None, length, float(findings.amounts[: len(model.sections)].sum())])
    columns = [Column("Section"), Column("Profile"), Column("Number"), Column("Length", label(LENGTH))]
    columns.append(Column("Total length", label(LENGTH)))
    columns.append(Column("Mass", label(MASS)) if model.material.density else Column("Volume", label(VOLUME)))
    caption = f"Steel list, at gross sizes ({label(LENGTH)}), by centre-line lengths and without plating"
    return Table("steel-list", caption, columns, rows, in_pdf=False)


def bill(findings: GrillageFindings) -> list[BillItem]:
    model, scantlings, unit = findings.model, findings.model.scantlings, findings.model.units.label(LENGTH)
    items = []
    for index, _, cut, amount in _cuts(findings):
        name, profile = model.section_names[index], profile_text(findings, index)
        items.append(BillItem(name, profile, amount / len(cut), len(cut), float(cut.max())))
    amounts = iter(findings.amounts[len(model.sections) :].tolist())
    if zones := scantlings.zones:
        plates = zip(
            zones.names, findings.sized.thicknesses[0].tolist(), zones.areas.tolist(), amounts, strict=False
        )
        items += [
            BillItem(f"{name} plating", f"plate {quantity(thickness, unit, ALL_DIGITS)}", mass, area=area)
            for name, thickness, area, mass in plates
        ]
    pillars = zip(
        scantlings.pillar_groups,
        findings.sized.pillar_areas[0],
        np.bincount(model.pillar_group).tolist(),
        amounts,
        strict=True,
    )
    items += [
        BillItem(group.name, group.label(area), mass / count, count, group.length)
        for group, area, count, mass in pillars
    ]
    return items if model.material.density else [replace(item, mass=None) for item in items]


def profile_text(findings: GrillageFindings, index: int) -> str:
    section = findings.model.sections[index]
    sized = section.shape not in ("table", "properties", "power-law")
    return section.describe(findings.values_of(index)) + f" {findings.model.units.label(LENGTH)}" * sized


def _cuts(findings: GrillageFindings) -> Iterator[tuple[int, str, Floats, float]]:
    """Beams of one section and length: the section, its profile, their lengths, and their mass or volume."""
    model = findings.model
    for index, section in enumerate(model.sections):
        lengths = model.layout.lengths[model.beam_section == index]
        alike = np.unique(np.round(lengths / model.layout.tolerance), return_inverse=True)[1]
        for group in np.unique(alike)[::-1]:
            cut = lengths[alike == group]
            amount = float(findings.amounts[index] * cut.sum() / lengths.sum())
            yield index, section.describe(findings.values_of(index)), cut, amount


def attached_table(findings: GrillageFindings) -> Table:
    """A row for each stretch of beam that differs in what the table shows."""
    model, attached, profile = findings.model, findings.plated.attached, findings.plated.profile
    label, properties = model.units.label, findings.by_variant
    lengths = np.bincount(model.element_variant, model.mesh.element_length, len(attached.section))
    shown = np.column_stack(
        [attached.span, attached.width, profile.plate_breadth[0], profile.plate_thickness[0]]
    )
    keys = np.column_stack(
        [attached.section, attached.girder, np.round(shown / model.layout.tolerance * 1e3)]
    )
    _, rows, row = np.unique(keys, True, True, axis=0)
    totals = np.bincount(row, lengths)
    rows = rows[totals > 0]
    titles = ("Span", "Tributary width", "Effective breadth", "Plate")
    columns: Columns = {
        Column("Section"): [model.section_names[section] for section in attached.section[rows]],
        Column("Role"): np.where(attached.girder[rows], "girder", "stiffener"),
        Column("Length in all", label(LENGTH)): totals[totals > 0],
        **in_unit(label(LENGTH), dict(zip(titles, shown[rows].T, strict=True))),
        Column("Inertia I", label(INERTIA)): properties.inertia[rows],
        Column("Least modulus W", label(VOLUME)): properties.modulus[rows],
    }
    return by_columns("attached-plating", "The plating that acts with each stretch of beam", columns)


def fields_table(findings: GrillageFindings) -> Table:
    unit = findings.model.units.label(LENGTH)
    columns = [*headings("xy", unit, "key"), *headings(("Length", "Breadth", "Thickness"), unit)]
    fields = sorted(findings.field_rows(), key=lambda field: -round(field["utilisation"], 9))
    rows = [[*field["at"], *list(field.values())[1:]] for field in fields]
    caption = "The plate fields, the most utilised first"
    columns += [Column("Governing check"), UTILISATION]
    return Table("fields", caption, columns, rows, in_pdf=len(rows) <= MOST_FIELDS_PRINTED)


def cost_table(findings: GrillageFindings, cost: CostTable) -> Table:
    model, length = findings.model, float(findings.model.layout.lengths.sum())
    rows: list[list[Cell]] = [
        ["Steel", quantity(findings.mass, model.units.label(MASS)), cost.total(findings.mass, 0, 0)],
        ["Welding", quantity(length, model.units.label(LENGTH)), cost.total(0.0, length, 0)],
        ["Joints", number(model.crossings), cost.total(0.0, 0, model.crossings)],
        ["Total", None, cost.total(findings.mass, length, model.crossings)],
    ]
    return Table("cost", "Cost", [Column("Item"), Column("Amount"), Column("Cost", cost.currency)], rows)
