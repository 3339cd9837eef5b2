"""Cross-checks of sections, beams, supports and loads, whose values may each be valid and yet not agree."""

import re
from collections.abc import Iterable

import numpy as np

from designopt.errors import InputError
from designopt.inputs.names import fold
from designopt.inputs.plausibility import (
    NEAR_ZERO,
    UsualRange,
    in_too_large_a_unit,
    warn_of_unusual,
    warn_on_radians,
)
from designopt.inputs.reading import Reading
from designopt.inputs.units.dimensions import FORCE, FORCE_PER_LENGTH, LENGTH, STRESS
from designopt.model.arrays import Floats
from designopt.report.digits import quantity

from ...structural.keys import by_name, listing
from ...structural.profiles import Profile
from .geometry import Point, point_text
from .loads.schema import LoadTable, PressureTable
from .mesh import beams_beside, edges_beside
from .schema import CORROSION_ADDITIONS
from .structure import GrillageModel

USUAL_EXTENTS = UsualRange(LENGTH, 0.05, 500.0, "any usual grillage")
USUAL_THICKNESSES = UsualRange(LENGTH, 3e-4, 0.25, "that of any usual plate")
USUAL_DEPTHS = (1e-3, 0.5)  # from the neutral axis to the furthest fibre, over the beam's length
USUAL_SPRINGS = (1e-3, 1e4)  # times the beam's own EI / L
IMPOSSIBLE_DEPTH = 5  # times the extent of the whole structure
SPARE_BREADTH = 1.1  # a breadth is often rounded, or the mean of uneven spacings
USUAL_LINE_LOADS = UsualRange(FORCE_PER_LENGTH, 5.0, 2e7, "any usual line load")
USUAL_WHEELS = UsualRange(FORCE, 200.0, 5e6, "any usual wheel load")
USUAL_PRINTS = UsualRange(LENGTH, 0.015, 5.0, "that of any usual wheel")
PRESSURE_GRADIENTS = (5e3, 5e4)  # N/m³: the gradients of liquids and bulk cargoes
STEEL_WEIGHT = 7.7e4  # N/m³
LEAST_LOAD = 0.03  # of the weight of the lightest design
# In N, N/m and Pa: where kN, kN/m and kPa land, if they are taken for these.
SLIGHT_FORCE, SLIGHT_LINE_LOAD, SLIGHT_PRESSURE = 500.0, 100.0, 500.0
HINT = 'Check the units; a value may carry its own, as in "4 m".'


def warn_of_implausible(model: GrillageModel, reading: Reading) -> None:
    model.material.warn_of_implausible(reading)
    layout = model.layout
    USUAL_EXTENTS.check(reading, "the extent of the beams", layout.extent)
    if layout.tolerance > 0.02 * layout.extent:
        reading.warn("joint_tolerance is so large that it may join beams that lie apart. Check its units.")
    for index, section in enumerate(model.sections):
        if not model.section_lengths[index]:
            reading.warn(f"sections.{section.name} is used by no beam.")
            continue
        _check_depth(model, index, reading)
        if varying := [key for key in section.free if key.startswith("plate")]:
            reading.warn(
                f"sections.{section.name}.{varying[0]} may vary, but plating adds nothing to the objective."
            )
    profiles = {
        index: (smallest, largest)
        for index, section in enumerate(model.sections)
        if model.section_lengths[index]
        and (smallest := section.profile(section.extremes()[:1]))
        and (largest := section.profile(section.extremes()[1:]))
    }
    for index, (smallest, largest) in profiles.items():
        _warn_of_proportions(f"sections.{model.section_names[index]}", smallest, largest, reading)
    _warn_of_spacing(model, profiles, reading)
    _warn_of_supports(model, reading)
    for index, group in enumerate(model.scantlings.pillar_groups):
        if index not in model.pillar_group:
            remedy = "Give a pillar this group, or remove it."
            raise InputError("no pillar is in this group", remedy, f"pillar_groups.{group.name}")
    for name in sorted(model.tables.shape.keys() - model.shape.used):
        raise InputError("no coordinate uses this name", "Use it in one, or remove it.", f"shape.{name}")
    if model.fields and not (model.fields.pressures.any() or model.fields.wheel_pressures.any()):
        reading.warn(
            "No pressure or wheel acts on the plating, so it is not checked in bending between the beams."
        )
    if model.tables.deck:
        warn_of_unusual(reading, "deck", model.tables.deck)
    _warn_of_waived_bending(model, reading)
    _warn_of_skew(model, reading)
    warn_of_implausible_loads(model, reading)


def _warn_of_waived_bending(model: GrillageModel, reading: Reading) -> None:
    """A plated deck checks its beams' stresses all the same, and a table by load case has its own warning."""
    given, names = model.tables.limits.bending, model.section_names
    if isinstance(given, dict) and not model.scantlings.zones:
        by_section = {name: limit for name, limit in given.items() if names.find(name) is not None}
        rest = next((limit for name, limit in given.items() if fold(name) == "default"), 1.0)
        limits, _ = by_name({"default": rest} | by_section, names, "limits.bending")
        if by_section and (waived := (limits == 0) & (model.section_lengths > 0)).any():
            reading.warn(f"limits.bending is waived for {listing(names, waived)}, whose stress has no limit.")


def _warn_of_skew(model: GrillageModel, reading: Reading) -> None:
    """One coordinate in too large a unit swings that end of a beam almost onto an axis."""
    layout = model.layout
    strays = in_too_large_a_unit(layout.tips, layout.extent)
    for beam, end in np.argwhere(strays.any(axis=2) & (layout.directions != 0).all(axis=1)[:, None])[:1]:
        point, across = point_text(layout.tips[beam, end]), length_text(layout.extent, reading)
        reading.warn(
            f"{layout.beams[beam].field} runs askew to {point}, in a structure {across} across. {HINT}"
        )


def _check_depth(model: GrillageModel, index: int, reading: Reading) -> None:
    section, field = model.sections[index], f"sections.{model.section_names[index]}"
    properties = section.properties(section.extremes())
    fibre = properties.inertia / properties.modulus
    depths = fibre / model.layout.lengths[model.beam_section == index].max()
    if fibre.min() > IMPOSSIBLE_DEPTH * model.layout.extent:
        deep, across = (length_text(size, reading) for size in (fibre.min(), model.layout.extent))
        fault = f"the section is at least {deep} deep, in a structure {across} across"
        remedy = 'Check the units of both; a value may carry its own, as in "300 mm".'
        reading.refuse(InputError(fault, remedy, field))
    if depths.max() < USUAL_DEPTHS[0] or depths.min() > USUAL_DEPTHS[1]:
        word = "shallow" if depths.max() < USUAL_DEPTHS[0] else "deep"
        reading.warn(f"{field} is far too {word} for its beams. Check its units.")


def _warn_of_proportions(field: str, smallest: Profile, largest: Profile, reading: Reading) -> None:
    """A range is unlikely only where even its best end is."""
    usual = reading.units.convert(10.0, "mm", LENGTH)
    for part, (narrowest, thinnest) in smallest.rectangles.items():
        widest, thickest = largest.rectangles[part]
        if not thickest:
            continue
        USUAL_THICKNESSES.check(
            reading, f"the thickness of the {part} of {field}", np.clip(usual, thinnest, thickest)
        )
        if thinnest > widest or narrowest > 2000 * thickest:
            sizes = f"{length_text(widest[0], reading)} wide and {length_text(thinnest[0], reading)} thick"
            reading.warn(f"The {part} of {field} is {sizes}. Check these sizes and their units.")
    if smallest.plate_thickness > largest.web_height / 2:
        reading.warn(f"{field}.plate_thickness is over half the height of the web. Check its units.")
    CORROSION_ADDITIONS.check(reading, f"{field}.corrosion", smallest.corrosion)


def _warn_of_spacing(
    model: GrillageModel, profiles: dict[int, tuple[Profile, Profile]], reading: Reading
) -> None:
    mesh, ranks = model.mesh, model.beam_ranks
    # Lighter beams beside a girder take none of its plating from it.
    gaps, _ = beams_beside(mesh, ranks >= ranks[:, None])
    nearest = _by_beam(model, gaps.min(axis=0))
    available = _by_beam(model, _plating_widths(model, gaps))
    for index, (smallest, largest) in profiles.items():
        own = np.flatnonzero(model.beam_section == index)
        narrowest, closest = (int(own[sizes[own].argmin()]) for sizes in (available, nearest))
        breadth = largest.plate_breadth[0]
        width = max(smallest.flange_width[0], 2 * smallest.web_thickness[0])
        if nearest[closest] < width:
            beam, gap = model.layout.beams[closest], length_text(nearest[closest], reading)
            reading.warn(
                f"Beam '{beam.name}' lies {gap} from the next, which leaves no room for its section. "
                f"Check the units of {beam.field}."
            )
        elif breadth > SPARE_BREADTH * available[narrowest]:
            beam, width = model.layout.beams[narrowest], length_text(available[narrowest], reading)
            reading.warn(
                f"sections.{model.section_names[index]}.plate_breadth is {length_text(breadth, reading)}, "
                f"but beam '{beam.name}' has only {width} of plating to act with it. "
                "Its strength is overstated: give no more than that."
            )


def _plating_widths(model: GrillageModel, gaps: Floats) -> Floats:
    """The most that each element could have. An outer beam is allowed as much outside it as inside."""
    mesh = model.mesh
    edges = edges_beside(mesh, model.plating.deck.sides)[0] if model.plating else np.full_like(gaps, np.inf)
    halves, to_edges = (np.nan_to_num(sizes, posinf=0) for sizes in (gaps / 2, edges))
    widths = np.where(np.isfinite(gaps), halves, np.maximum(halves[::-1], to_edges)).sum(axis=0)
    lengths = model.layout.lengths[mesh.element_beam]
    return np.minimum(np.where(widths > 0, widths, np.inf), np.maximum(lengths, model.layout.extent / 2))


def _by_beam(model: GrillageModel, sizes: Floats) -> Floats:
    """The greatest along each beam, so that beams may converge."""
    first_elements = model.mesh.first_stop[:-1] - np.arange(len(model.layout.beams))
    return np.asarray(np.maximum.reduceat(sizes, first_elements))


def _warn_of_supports(model: GrillageModel, reading: Reading) -> None:
    layout, modulus = model.layout, model.material.youngs_modulus
    least, most = (
        modulus * each.inertia[0, model.beam_section] / layout.lengths
        for each in (model.scantlings.smallest, model.scantlings.largest)
    )
    for index, beam in enumerate(layout.beams):
        softest, stiffest = USUAL_SPRINGS[0] * least[index], USUAL_SPRINGS[1] * most[index]
        for end in beam.ends:
            if end.stiffness and not softest < end.stiffness < stiffest:
                like = "pinned" if end.stiffness < least[index] else "fixed"
                reading.warn(f"The spring of {beam.field}.ends acts as a {like} end. Check its units.")
        if beam.span and not 0.01 * layout.lengths[index] < beam.span < 2 * layout.extent:
            span, across = (length_text(size, reading) for size in (beam.span, layout.extent))
            reading.warn(f"{beam.field}.span is {span}, in a structure {across} across. Check its units.")
    for pillar in layout.pillars:
        if pillar.stiffness < 0.5 * least.min() / layout.extent**2:
            reading.warn(f"{pillar.field}.stiffness is so low that it carries nothing. Check its units.")


def warn_of_implausible_loads(model: GrillageModel, reading: Reading) -> None:
    if model.plating:
        _warn_of_outline(model, model.plating.deck.corners, reading)
    _warn_near_zero(model, "pillars", (pillar.at for pillar in model.layout.pillars), reading)
    volume = model.scantlings.smallest.area[0] @ model.section_lengths
    weight = volume * STEEL_WEIGHT * reading.units.in_si(LENGTH) ** 3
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
        other_loads = table.self_weight or table.vehicle or table.in_plane
        if slight and not other_loads and len(reading.warnings) == before:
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
        too_short = distance < reach * (0.12 if gradient > PRESSURE_GRADIENTS[1] else 0.02)
        if too_short or (distance > 9 * reach and gradient < PRESSURE_GRADIENTS[0]):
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
