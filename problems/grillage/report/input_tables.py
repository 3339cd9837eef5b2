"""The report's tables of what the case gives: beams, material, supports and loads."""

from dataclasses import dataclass

import numpy as np

from designopt.inputs.units.dimensions import FORCE, FORCE_PER_LENGTH, LENGTH, ROTATIONAL_STIFFNESS, STRESS
from designopt.model.presentation import Cell
from designopt.plugin import Column, Table
from designopt.report.digits import number, quantity

from ...structural.reporting import (
    headings,
)
from ..model.geometry import point_text
from ..model.loads.schema import LineTable, LoadTable, PressureTable, WheelTable
from ..model.structure import GrillageModel

Row = list[Cell]
SUPPORT = Column("Support", style="key")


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
    found = [
        Support(
            f"{beam.name}, {side}",
            end.kind,
            joint,
            beam.field,
            end.stiffness if end.kind == "spring" else None,
        )
        for beam, joints in zip(layout.beams, mesh.end_joints.tolist(), strict=True)
        for side, end, joint in zip(("start", "end"), beam.ends, joints, strict=True)
        if end.kind != "free"
    ]
    for count, (pillar, joint) in enumerate(zip(layout.pillars, mesh.pillar_joint.tolist(), strict=True), 1):
        given = pillar.stiffness if np.isfinite(pillar.stiffness) else None
        stiffness = (
            given if pillar.group is None else f"of group {model.scantlings.pillar_groups[pillar.group].name}"
        )
        found.append(
            Support(
                f"pillar {count}", "elastic pillar" if stiffness else "pillar", joint, pillar.field, stiffness
            )
        )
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
        given = support.stiffness
        stiffness = (
            ""
            if given is None
            else f", {given if isinstance(given, str) else quantity(given, units[support.kind])}"
        )
        rows.append([support.name, *model.mesh.joints[support.joint].tolist(), support.kind + stiffness])
    columns = [SUPPORT, *headings("xy", label(LENGTH), "key"), Column("Kind")]
    return Table("supports", "Supports", columns, rows)


def loads_table(model: GrillageModel) -> Table:
    rows = [[name, *row] for name, table in model.tables.loads.items() for row in _load_rows(model, table)]
    columns = headings(("Load case", "Load", "Size", "Where"))
    return Table("loads", "Loads as the case gives them", columns, rows)


def _load_rows(model: GrillageModel, table: LoadTable) -> list[Row]:
    label, length = model.units.label, model.units.label(LENGTH)
    rows: list[Row] = [
        ["pressure", _range(pressure.pressure, label(STRESS)), _pressure_place(pressure, length)]
        for pressure in table.pressures
    ]
    rows += [
        ["line", _range(line.load, label(FORCE_PER_LENGTH)), _line_place(name, line, length)]
        for name, line in table.lines.items()
    ]
    rows += [
        [
            "point",
            quantity(point.force, label(FORCE)),
            f"{point_text(model.shape.point(point.at, ''))} {length}",
        ]
        for point in table.points
    ]
    rows += [
        _wheel_row(model, "wheel", wheel, f"; carried to {', '.join(wheel.on)}") for wheel in table.wheels
    ]
    if vehicle := table.vehicle:
        area = (
            f"within {', '.join(map(point_text, vehicle.area))} {length}"
            if vehicle.area
            else "anywhere on the deck"
        )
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
    return [
        noun,
        quantity(wheel.force, model.units.label(FORCE)),
        f"on {size} at {point_text(wheel.at)} {unit}{more}",
    ]


def _range(values: tuple[float, float], unit: str) -> str:
    return " to ".join(quantity(value, unit) for value in dict.fromkeys(values))


def _line_place(name: str, line: LineTable, unit: str) -> str:
    return f"{name}, from {_range(line.between, unit)} along it" if line.between else name


def _pressure_place(pressure: PressureTable, unit: str) -> str:
    area = "the whole deck"
    if pressure.patch:
        area = f"the patch {', '.join(map(point_text, pressure.patch))} {unit}"
    if pressure.start and pressure.to and pressure.pressure[0] != pressure.pressure[1]:
        area += f", varying from {point_text(pressure.start)} to {point_text(pressure.to)} {unit}"
    return f"{area}; carried to {', '.join(pressure.on)}"
