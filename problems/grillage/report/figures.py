"""The figures of a grillage: its plan, loads, utilisations, deflected shape, force diagrams and sections."""

import numpy as np

from designopt.inputs.units.dimensions import FORCE, FORCE_PER_LENGTH, LENGTH, MOMENT, STRESS
from designopt.model.arrays import Floats
from designopt.model.presentation import Mark, Points
from designopt.plugin import Curve, Figure, Labels, Panel, Segments, Shapes
from designopt.report.digits import number, quantity, utilisation

from ...structural.profiles import Profile
from ...structural.reporting import magnification
from ..limits.findings import CURVES, GrillageFindings, governing
from ..model.geometry import rings_of
from ..model.structure import GrillageModel
from .tables import range_text, supports

MOST_LOAD_PLANS = 6
MOST_NAMED_BEAMS = 60
MOST_LABELLED_BEAMS = 16
MOST_LABELLED_FIELDS = 40
MOST_LABELLED_LOADS = 12
SEGMENTS_DRAWN = 3_000
_SYMBOLS = {
    "pinned": "triangle",
    "fixed": "square",
    "spring": "diamond",
    "pillar": "dot",
    "elastic pillar": "ring",
}
_OBLIQUE = np.array([[1.0, 0.0], [0.45, 0.45]])  # where x and y go on the page

MOST_DIAGRAMS = 4  # pairs
MOST_SECTIONS_DRAWN = 12
SECTIONS_TO_A_FIGURE = 6
POINTS_DRAWN = 400
WIDEST_PLATE_DRAWN = 1.5  # times the profile's larger size


def plan(model: GrillageModel) -> Figure:
    layout, marks = model.layout, _deck(model)
    if zones := model.scantlings.zones:
        marks[:0] = [
            Shapes(rings_of(polygon), index, filled=False, legend=name)
            for index, (name, polygon) in enumerate(
                zip(zones.names[1:], zones.polygons[1:], strict=True), len(model.sections)
            )
        ]
    marks += [
        Segments(layout.tips[model.beam_section == index], 1.2, tone=index, legend=name)
        for index, name in enumerate(model.section_names.names)
        if model.section_lengths[index] and len(model.sections) <= 8
    ] or [Segments(layout.tips)]
    marks += _supports(model)
    if len(layout.beams) <= MOST_NAMED_BEAMS:
        marks.append(_names(model))
    unit = model.units.label(LENGTH)
    panel = Panel(marks, x_label=f"x ({unit})", y_label=f"y ({unit})", drawing=True)
    return Figure("Plan of the beams, by section, with their supports.", [panel])


def load_plans(findings: GrillageFindings) -> Figure:
    count = len(findings.model.tables.loads)
    panels = [_load_plan(findings, index) for index in range(min(count, MOST_LOAD_PLANS))]
    first = f" The first {MOST_LOAD_PLANS} of {count} are drawn." if count > MOST_LOAD_PLANS else ""
    caption = f"The load cases. A loaded beam is drawn wider where its load per length is greater.{first}"
    return Figure(caption, panels, columns=min(len(panels), 2))


def utilisation_map(findings: GrillageFindings, labelled: bool) -> Figure:
    model, pieces = findings.model, findings.pieces
    ratios = findings.piece_ratios.max(axis=0)
    areas = findings.properties.area[model.beam_section[pieces.beam]]
    ends = _along_pieces(findings, np.array([0.0, 1.0]))
    widest = 5.0 if len(model.layout.beams) <= 20 else 2.8
    marks: list[Mark] = [
        Segments(ends, widest * np.sqrt(areas / areas.max()).clip(0.4), ratios),
        *_supports(model),
    ]
    caption = "Utilisation of the beams, the greatest over all load cases. Wider beams are heavier."
    if not labelled and len(model.layout.beams) <= MOST_LABELLED_BEAMS:
        marks.append(_names(model))
    if labelled:
        own = (pieces.of_beam(beam) for beam in range(len(model.layout.beams)))
        worst = sorted(
            (part.start + int(ratios[part].argmax()) for part in own), key=lambda piece: -ratios[piece]
        )
        worst = worst[:MOST_LABELLED_BEAMS]
        marks.append(Labels(ends[worst].mean(axis=1), [utilisation(ratios[piece]) for piece in worst]))
        caption += " The most utilised beams show their highest value."
    return Figure(caption, [Panel(marks, drawing=True)])


def field_map(findings: GrillageFindings) -> Figure:
    model, fields = findings.model, findings.plated.fields
    ratios = np.zeros(len(fields.polygons))
    np.maximum.at(ratios, fields.row_field, findings.greatest("fields").max(axis=0))
    ranked = np.argsort(-ratios, kind="stable")
    labelled = ranked if len(ranked) <= MOST_LABELLED_FIELDS else ranked[:1]
    marks: list[Mark] = [
        Shapes([rings for field in fields.polygons for rings in rings_of(field)], utilisations=ratios),
        Segments(model.layout.tips, 0.6),
        *_supports(model, size=5.0),
        Labels(fields.centres[labelled], [utilisation(ratio) for ratio in ratios[labelled]], centred=True),
    ]
    caption = "Utilisation of each plate field, the greatest over its checks and all load cases."
    return Figure(caption, [Panel(marks, drawing=True)])


def deflected_shape(findings: GrillageFindings) -> Figure:
    model, count, peak = findings.model, len(findings.pieces.beam), findings.peak_of("deflection")
    shares = np.linspace(0, 1, int(np.clip(SEGMENTS_DRAWN // count, 2, 12)) + 1)
    scale = magnification(peak.deflection, 0.1 * model.layout.extent, 2)
    sunk = _along_pieces(findings, shares) @ _OBLIQUE
    sunk[..., 1] -= scale * findings.along(peak, np.arange(count), shares).deflection.reshape(count, -1)
    deflected = np.stack([sunk[:, :-1], sunk[:, 1:]], axis=2).reshape(-1, 2, 2)
    lowest = model.layout.point(peak.beam, peak.station) @ _OBLIQUE - [0, scale * peak.deflection]
    marks: list[Mark] = [
        Segments(model.layout.tips @ _OBLIQUE, 0.6, tone="faint", legend="unloaded"),
        Segments(deflected, 0.9, tone="accent", legend="deflected"),
        *_supports(model, _OBLIQUE),
        Points([lowest], "star", "ink", 8, "greatest deflection"),
        Labels([lowest], [quantity(peak.deflection, model.units.label(LENGTH), 4)]),
    ]
    case = model.cases[peak.case].name + findings.vehicle_place(peak.case, peak.place)
    caption = (
        f"Deflected shape under {case}, seen obliquely, with deflections {number(scale)} times their size."
    )
    return Figure(caption, [Panel(marks, drawing=True)])


def _names(model: GrillageModel) -> Labels:
    """Each beside the middle of its beam's first element, where no other beam crosses."""
    layout, mesh = model.layout, model.mesh
    first = mesh.element_stations[np.searchsorted(mesh.element_beam, range(len(layout.beams)))]
    return Labels(layout.point(np.arange(len(first)), first.mean(axis=1)), [b.name for b in layout.beams])


def _along_pieces(findings: GrillageFindings, shares: Floats) -> Floats:
    """Points in plan, of shape (pieces, shares, xy)."""
    layout, pieces = findings.model.layout, findings.pieces
    return layout.point(pieces.beam[:, None], pieces.station[:, None] + pieces.length[:, None] * shares)


def _supports(model: GrillageModel, view: Floats | None = None, size: float = 8.0) -> list[Mark]:
    found = supports(model)
    size *= 0.55 if len(found) > 40 else 1
    joints = model.mesh.joints if view is None else model.mesh.joints @ view
    return [
        Points(joints[at], symbol, "support", size, kind)  # type: ignore[arg-type]
        for kind, symbol in _SYMBOLS.items()
        if (at := [support.joint for support in found if support.kind == kind])
    ]


def _deck(model: GrillageModel) -> list[Mark]:
    if model.plating is None:
        return []
    deck, sides = model.plating.deck, model.plating.deck.sides
    marks = [
        Segments(sides[deck.supported], 1.6, tone="support", legend="supported edge of the deck"),
        Segments(sides[~deck.supported], 0.7, tone="faint", dashed=True, legend="free edge of the deck"),
    ]
    return [mark for mark in marks if np.size(mark.ends)]


def _load_plan(findings: GrillageFindings, index: int) -> Panel:
    model = findings.model
    case, layout = model.cases[index], model.layout
    table, marks = model.tables.loads[case.name], _deck(model)
    if model.plating and case.name in model.plating.areas:
        marks.insert(0, Shapes(model.plating.areas[case.name], legend="under pressure"))
    marks += [Segments(layout.tips, 0.5), *_supports(model, size=5.0), *_line_loads(findings, index)]
    if table.points:
        at, unit = [model.shape.point(point.at, "") for point in table.points], model.units.label(FORCE)
        marks.append(Points(at, "cross", "ink", 7, "point load"))
        if len(at) > 1 and len({point.force for point in table.points}) == 1:
            marks.append(Labels(at[:1], [f"each {quantity(table.points[0].force, unit)}"], "load"))
        elif len(at) <= MOST_LABELLED_LOADS:
            marks.append(Labels(at, [quantity(point.force, unit) for point in table.points], "load"))
    marks += _vehicle(findings, index)
    notes = [case.name, *["with self weight"] * bool(case.self_weight)]
    if len(table.pressures) == 1:
        notes.append(range_text(table.pressures[0].pressure, model.units.label(STRESS)))
    return Panel(marks, ", ".join(notes), drawing=True)


def _vehicle(findings: GrillageFindings, case: int) -> list[Mark]:
    """Its prints, where it deflects the deck most."""
    vehicle = findings.model.loading.vehicles.get(case)
    if vehicle is None or not findings.sound:
        return []
    piece = int(findings.sizes["deflection"][case].argmax())
    *at, heading = vehicle.places[max(findings.peak(("deflection",), case, piece).place, 0)].tolist()
    prints = vehicle.corners[vehicle.table.headings.index(heading)] + at
    return [
        Shapes([[corners] for corners in prints], "load", legend="vehicle, where it deflects the deck most")
    ]


def _line_loads(findings: GrillageFindings, index: int) -> list[Mark]:
    """The loads as the beams receive them, with the heaviest labelled."""
    model, layout = findings.model, findings.model.layout
    slope = findings.analysis.applied.shear[1:, index] / -findings.pieces.length
    intensities = np.stack([slope[0], slope[0] + 2 * slope[1]])  # at both ends of each piece
    sizes = np.abs(intensities).mean(axis=0)
    if not sizes.any():
        return []
    ends = _along_pieces(findings, np.array([0.0, 1.0]))
    loaded, widest = sizes > 1e-9 * sizes.max(), 3.0 if len(layout.beams) <= 20 else 1.4
    heaviest = int(np.abs(intensities).max(axis=0).argmax())
    peak = max(intensities[:, heaviest], key=abs)
    uniform = np.allclose(intensities[:, loaded], peak)
    text = ("" if uniform else "up to ") + quantity(peak, model.units.label(FORCE_PER_LENGTH), 4)
    return [
        Segments(
            ends[loaded], widest * (0.2 + 0.8 * sizes[loaded] / sizes.max()), tone="load", legend="line load"
        ),
        Labels([ends[heaviest].mean(axis=0)], [text], "load"),
    ]


def force_diagrams(findings: GrillageFindings) -> Figure:
    """For each of the most utilised sections, the beam and load case that govern in bending and in shear."""
    owners, ratios = findings.piece_section, findings.piece_ratios
    sections = sorted(np.unique(owners).tolist(), key=lambda section: -ratios[:, owners == section].max())
    panels = [
        _diagram(findings, curve, section)
        for section in sections[:MOST_DIAGRAMS]
        for curve in ("moment", "shear")
    ]
    which = f"the {MOST_DIAGRAMS} most utilised sections" if len(sections) > MOST_DIAGRAMS else "each section"
    caption = f"The beams and load cases that govern in bending and in shear, for {which}."
    return Figure(
        caption + " A vehicle stands where it is worst." * bool(findings.model.loading.moving), panels, 2
    )


def _diagram(findings: GrillageFindings, curve: str, section: int) -> Panel:
    model, pieces = findings.model, findings.pieces
    key, among = "bending" if curve == "moment" else "shear", findings.piece_section == section
    limited = key in findings.ratios and not np.isnan(findings.ratios[key][:, among]).all()
    peak = findings.peak(
        CURVES[curve], *governing(findings.ratios[key] if limited else findings.sizes[curve], among)
    )
    own = np.flatnonzero(pieces.beam == peak.beam)
    readings = findings.along(peak, own, np.linspace(0, 1, max(POINTS_DRAWN // len(own), 3)))
    stations = pieces.station[readings.piece] + pieces.length[readings.piece] * readings.at
    values, greatest = getattr(readings, curve), getattr(peak, curve)
    unit = model.units.label(MOMENT if curve == "moment" else FORCE)
    marks: list[Mark] = [
        Curve(stations, values, band=(np.minimum(values, 0), np.maximum(values, 0))),
        Points([(peak.station, greatest)]),
        Labels([(peak.station, greatest)], [quantity(greatest, unit)]),
    ]
    title = f"{model.layout.beams[peak.beam].name}, {model.cases[peak.case].name}"
    return Panel(marks, title, f"distance from its start ({model.units.label(LENGTH)})", f"{curve} ({unit})")


def section_drawings(findings: GrillageFindings) -> list[Figure]:
    panels = [
        _drawing(f"{section.name}: {section.describe(findings.values_of(index))}", profile, findings)
        for index, section in enumerate(findings.model.sections)
        if (profile := findings.profile(int(findings.typical[index])))
    ][:MOST_SECTIONS_DRAWN]
    caption = "Sections at their gross sizes, each to its own scale; wide plating is cut short."
    if any(section.shape in ("bulb-flat", "table") for section in findings.model.sections):
        caption += " A bulb flat is drawn as its equivalent angle."
    groups = [
        panels[first : first + SECTIONS_TO_A_FIGURE] for first in range(0, len(panels), SECTIONS_TO_A_FIGURE)
    ]
    return [Figure(caption, group, columns=2) for group in groups]


def _drawing(title: str, profile: Profile, findings: GrillageFindings) -> Panel:
    """The plating lies on top, with its underside at level zero."""
    height, web, width, flange, breadth, plate = (float(size[0]) for size in profile.sizes)
    shown, unit = min(breadth, WIDEST_PLATE_DRAWN * max(height, width)), findings.model.units.label(LENGTH)
    left = -width / 2 if profile.outstand < 1 else -web / 2
    parts = [_box(-web / 2, -height, web, height), _box(left, -height - flange, width, flange)]
    properties = profile.properties()
    neutral = float((profile.net_plate - properties.inertia / properties.plate_modulus)[0])
    reach = 0.5 * max(shown, width, 0.5 * height)
    marks: list[Mark] = [Shapes([[box] for box in parts[: 2 if flange else 1]], "accent", legend="profile")]
    notes = [((web / 2, -0.7 * height), f"web {number(height)} × {quantity(web, unit)}")]
    if flange:
        notes.append(
            ((left + width / 2, -height - flange), f"flange {number(width)} × {quantity(flange, unit)}")
        )
    if plate:
        marks.append(Shapes([[_box(-shown / 2, 0, shown, plate)]], legend="attached plating"))
        notes.append(((0, plate), f"plating {number(breadth)} × {quantity(plate, unit)}"))
    marks.append(Curve([-reach, reach], [neutral, neutral], "ink", "neutral axis", dashed=True))
    marks.append(Labels([at for at, _ in notes], [text for _, text in notes]))
    return Panel(marks, title, drawing=True)


def _box(left: float, bottom: float, width: float, height: float) -> Floats:
    right, top = left + width, bottom + height
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top]])
