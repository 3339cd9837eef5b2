"""Cross-checks of the loads: their extent against what they act on, and their size against its weight."""

import re
from collections.abc import Iterable

import numpy as np

from designopt.inputs.plausibility import UsualRange, warn_of_unusual, warn_on_radians
from designopt.inputs.reading import Reading
from designopt.inputs.units.dimensions import FORCE, FORCE_PER_LENGTH, LENGTH, STRESS
from designopt.model.arrays import Floats
from designopt.report.digits import quantity

from .geometry import Point, point_text
from .loads.schema import LoadTable, PressureTable
from .structure import GrillageModel

USUAL_LINE_LOADS = UsualRange(FORCE_PER_LENGTH, 5.0, 2e7, "any usual line load")
USUAL_WHEELS = UsualRange(FORCE, 200.0, 5e6, "any usual wheel load")
USUAL_PRINTS = UsualRange(LENGTH, 0.015, 5.0, "that of any usual wheel")
HEADS = (5e3, 5e4)  # N/m³: the gradients of liquids and bulk cargoes
STEEL = 7.7e4  # N/m³
LEAST_LOAD = 0.03  # of the weight of the lightest design
NEAR_ZERO = 1 / 400  # of the extent: where metres land among millimetres
# In N, N/m and Pa: where kN, kN/m and kPa land, if they are taken for these.
SLIGHT_FORCE, SLIGHT_LINE_LOAD, SLIGHT_PRESSURE = 500.0, 100.0, 500.0
HINT = 'Check the units; a value may carry its own, as in "4 m".'


def warn_of_implausible_loads(model: GrillageModel, reading: Reading) -> None:
    if model.plating:
        _warn_of_outline(model, model.plating.deck.corners, reading)
    _warn_near_zero(model, "pillars", (pillar.at for pillar in model.layout.pillars), reading)
    weight = (
        (model.scantlings.smallest.area[0] @ model.section_lengths) * STEEL * reading.units.in_si(LENGTH) ** 3
    )
    for case, (name, table) in zip(model.cases, model.tables.loads.items(), strict=False):
        field, before = f"loads.{name}", len(reading.warnings)
        for number, pressure in enumerate(table.pressures, 1):
            _warn_of_pressure(model, pressure, f"{field}.pressures[{number}]", reading)
        _warn_of_lines(model, table, field, reading)
        _warn_near_zero(
            model, f"{field}.points", (model.shape.point(point.at, field) for point in table.points), reading
        )
        for number, point in enumerate(table.points, 1):
            warn_of_unusual(reading, f"{field}.points[{number}]", point)
        _warn_of_wheels(model, table, field, reading)
        if table.in_plane:
            warn_of_unusual(reading, f"{field}.in_plane", table.in_plane)
        slight = case.gross * reading.units.in_si(FORCE) < LEAST_LOAD * weight
        if (
            slight
            and not (table.self_weight or table.vehicle or table.in_plane)
            and len(reading.warnings) == before
        ):
            total = quantity(case.gross, reading.units.label(FORCE), 3)
            reading.warn(
                f"{field} puts only {total} on the beams, which is slight beside their own weight. "
                "Check its units, and where it acts."
            )
    _warn_of_slight_loads(model, weight, reading)
    _warn_of_vehicles(model, reading)


def _warn_of_slight_loads(model: GrillageModel, weight: float, reading: Reading) -> None:
    """Loads in too large a unit, which their load case's other loads or its self weight would hide."""
    units, layout = reading.units, model.layout
    slight = LEAST_LOAD * weight / units.in_si(FORCE)
    force, line_load = SLIGHT_FORCE / units.in_si(FORCE), SLIGHT_LINE_LOAD / units.in_si(FORCE_PER_LENGTH)
    tables = model.tables.loads.values()
    pressure = max(
        (abs(end) for table in tables for each in table.pressures for end in each.pressure), default=0
    )
    if 0 < pressure * units.in_si(STRESS) < SLIGHT_PRESSURE and not any(
        table.points or table.lines or table.wheels or table.vehicle for table in tables
    ):
        reading.warn(
            f"The greatest pressure in any load case is {quantity(pressure, units.label(STRESS))}. "
            'Check its unit, or write it as in "160 kPa".'
        )
    for name, table in model.tables.loads.items():
        field = f"loads.{name}"
        if any(re.search(rf"{re.escape(field)}[. ]", warning) for warning in reading.warnings):
            continue
        peaks = {beams: max(map(abs, line.load)) for beams, line in table.lines.items()}
        totals = {
            f"lines.{beams}": peak * layout.lengths[layout.named(beams, field)].sum()
            for beams, peak in peaks.items()
            if peak < line_load
        }
        totals["points"] = sum(abs(point.force) for point in table.points if abs(point.force) < force)
        for key, total in totals.items():
            if 0 < total < slight:
                reading.warn(
                    f"{field}.{key} has loads of only {quantity(total, units.force, 3)} in all, which is "
                    'slight beside the beams\' own weight. Check their unit, or write it as in "30 kN".'
                )


def _warn_of_vehicles(model: GrillageModel, reading: Reading) -> None:
    for name, table in model.tables.loads.items():
        if vehicle := table.vehicle:
            warn_on_radians(reading, f"loads.{name}.vehicle.headings", vehicle.headings)
            if vehicle.step and vehicle.step > model.mesh.element_length.max() / 2:
                reading.warn(
                    f"loads.{name}.vehicle.step is {length_text(vehicle.step, reading)}, so the wheels may "
                    "pass over the middle of every bay. Check its unit, or leave it out."
                )


def _warn_of_outline(model: GrillageModel, corners: Floats, reading: Reading) -> None:
    deck, beams = (np.ptp(points.reshape(-1, 2), axis=0) for points in (corners, model.layout.tips))
    if (deck < 0.11 * beams).any() or deck.max() > 5 * beams.max():
        sizes = (" by ".join(length_text(size, reading) for size in spread) for spread in (deck, beams))
        reading.warn("deck.outline is {}, but the beams cover {}. ".format(*sizes) + HINT)


def _warn_of_lines(model: GrillageModel, table: LoadTable, field: str, reading: Reading) -> None:
    for name, line in table.lines.items():
        where, length = f"{field}.lines.{name}", model.layout.lengths[model.layout.named(name, field)].min()
        USUAL_LINE_LOADS.check(reading, where, line.load)
        if line.between and (stretch := line.between[1] - line.between[0]) < 0.01 * length:
            sizes = (length_text(size, reading) for size in (stretch, length))
            reading.warn("{}.between covers {} of a beam {} long. ".format(where, *sizes) + HINT)


def _warn_of_wheels(model: GrillageModel, table: LoadTable, field: str, reading: Reading) -> None:
    _warn_near_zero(model, f"{field}.wheels", (wheel.at for wheel in table.wheels), reading)
    moving = table.vehicle.wheels if table.vehicle else []
    for where, wheels in ((f"{field}.wheels", table.wheels), (f"{field}.vehicle.wheels", moving)):
        if not wheels:
            continue
        centres, sizes = np.array([(wheel.at, wheel.size) for wheel in wheels]).transpose(1, 0, 2)
        for force in {min(wheel.force for wheel in wheels), max(wheel.force for wheel in wheels)}:
            USUAL_WHEELS.check(reading, f"a force in {where}", force)
        for size in {sizes.min(), sizes.max()}:
            USUAL_PRINTS.check(reading, f"a print in {where}", size)
        overlapping = (np.abs(centres[:, None] - centres) < 0.499 * (sizes[:, None] + sizes)).all(axis=-1)
        if overlapping.sum() > len(wheels):
            reading.warn(f"Prints overlap in {where}. {HINT}")
        elif wheels is moving and np.ptp(centres, axis=0).max() > 10 * model.layout.extent:
            reading.warn(f"{where} lie far further apart than the structure is long. {HINT}")
    if table.vehicle:
        _warn_near_zero(model, f"{field}.vehicle.area", table.vehicle.area or (), reading)


def _warn_of_pressure(model: GrillageModel, table: PressureTable, field: str, reading: Reading) -> None:
    assert model.plating is not None
    corners, before = np.array(table.patch or model.plating.deck.corners), len(reading.warnings)
    if table.patch and (width := np.ptp(corners, axis=0).min()) < model.layout.extent / 1000:
        reading.warn(f"{field}.patch is only {length_text(width, reading)} wide. {HINT}")
    points = [table.start, table.to] if table.start and table.to and len(set(table.pressure)) > 1 else []
    if points:
        run = np.subtract(points[1], points[0])
        distance = float(np.linalg.norm(run))
        reach = float(np.ptp(corners @ run)) / distance
        gradient = (
            np.ptp(table.pressure) * reading.units.in_si(STRESS) / distance / reading.units.in_si(LENGTH)
        )
        too_short = distance < reach * (0.12 if gradient > HEADS[1] else 0.02)
        if too_short or (distance > 9 * reach and gradient < HEADS[0]):
            sizes = (length_text(size, reading) for size in (distance, reach))
            reading.warn("{}: from and to lie {} apart, on plating {} across. ".format(field, *sizes) + HINT)
    if len(reading.warnings) == before:
        _warn_near_zero(model, field, [*points, *(table.patch or ())], reading)


def _warn_near_zero(model: GrillageModel, field: str, points: Iterable[Point], reading: Reading) -> None:
    """A coordinate in too large a unit lies all but on an axis, and yet not on it."""
    extent = model.layout.extent
    for point in points:
        if any(1e-6 * extent < abs(coordinate) < NEAR_ZERO * extent for coordinate in point):
            across = length_text(extent, reading)
            return reading.warn(
                f"{field} has the point {point_text(point)}, in a structure {across} across. {HINT}"
            )
    return None


def length_text(size: float, reading: Reading) -> str:
    return quantity(size, reading.units.label(LENGTH), 4)
