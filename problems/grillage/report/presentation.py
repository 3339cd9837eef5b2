"""The grillage's part of a report."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from designopt.inputs.units.dimensions import LENGTH, MASS
from designopt.model.presentation import Block, Bullets
from designopt.plugin import Figure, Presentation
from designopt.report.digits import number, quantity

from ...structural.combinations import CHECKED_ALIKE
from ..limits.findings import GrillageFindings
from ..limits.given import LIMIT_KINDS
from ..model.structure import GrillageModel
from . import figures, tables

MOST_HIGHLIGHTED = 4  # sections on the first page
_SIGNS = (
    "The beams lie in the x-y plane. Loads and deflections are positive downward, and reactions upward. "
    "A moment is positive when it sags the beam, and the shear force is its rate of change from the "
    "beam's start. The moment at a support is the size of the resultant about both axes."
)
_SUPPORTS = (
    "A pinned end holds the deflection of its joint, and a fixed end both rotations too. A spring holds the "
    "deflection and resists the beam's bending rotation. A pillar bears at a point and resists no rotation. "
    "All supports hold upward and downward alike."
)
_NOT_PLATED = (
    "Buckling of webs, flanges and plating, and tripping or lateral-torsional buckling of beams. "
    "A slenderness limit is a proportion, not a buckling calculation.",
    "Stress from torsion, and bending and shear stress in combination.",
    "Local bending of the plating between beams, and in-plane loads such as those of the hull girder.",
)
_PLATED = (
    "Stress from torsion. Buckling of a girder's web in bending, and of the deck as a whole in its plane.",
    "The permanent set, deflection and vibration of the plating between beams.",
)
_NEVER_CHECKED = (
    "Welds, joints, brackets, cut-outs other than slots, and webs under concentrated loads.",
    "Fatigue, forced vibration, impact and plastic collapse.",
)
_UNWEIGHED = (
    "neither weighed nor checked, and it may buckle. To have it so, give [deck] a thickness, [material] a "
    "yield_strength and [limits] a usage."
)


def present(
    findings: GrillageFindings, printed: GrillageFindings, gaps: Sequence[str], space: Figure | None
) -> Presentation:
    """Sizes are quoted from `printed`. `gaps` say what the limits of the case pass over."""
    model = findings.model
    given = Presentation(
        conventions=[_SIGNS],
        model=[Bullets(_assumptions(findings)), figures.plan(model), tables.beams_table(model)],
        materials=[facts.facts(model.units) for facts in (model.material, model.tables.cost) if facts],
        supports=[_SUPPORTS, tables.supports_table(model)],
        loads=[figures.load_plans(findings), tables.loads_table(model), model.combinations.table()],
        not_checked=[*gaps, *_unset(findings), *(_PLATED if model.fields else _NOT_PLATED), *_NEVER_CHECKED],
    )
    if not findings.sound:
        return given
    design: list[Block] = [*figures.section_drawings(printed), tables.properties_table(findings)]
    utilisations: list[Block] = [tables.modulus_table(findings)]
    if model.fields:
        design.append(tables.attached_table(findings))
        utilisations += [figures.field_map(findings), tables.fields_table(findings)]
    if model.tables.cost:
        design.append(tables.cost_table(printed, model.tables.cost))
    return replace(
        given,
        bill=tables.bill(printed),
        picture=figures.utilisation_map(findings, labelled=False),
        highlights=[*_profiles(printed), *_highlights(findings), *_exceptions(gaps)],
        loads=[*given.loads, tables.balance_table(findings), *tables.reaction_tables(findings)],
        design=[*design, tables.steel_list(printed), *([space] if space else [])],
        utilisations=[
            *utilisations,
            figures.utilisation_map(findings, labelled=True),
            tables.peaks_table(findings),
            figures.force_diagrams(findings),
            figures.deflected_shape(findings),
        ],
    )


def _assumptions(findings: GrillageFindings) -> list[str]:
    model, shapes = findings.model, {section.shape for section in findings.model.sections}
    tolerance = quantity(model.layout.tolerance, model.units.label(LENGTH), 3)
    notes = [
        f"A linear elastic grillage of {len(model.layout.beams):,} straight beams, solved by the direct "
        f"stiffness method. Its {len(model.mesh.joints):,} joints each have a deflection and two rotations.",
        f"Beams are rigidly joined wherever they cross or meet, to within {tolerance}. "
        "Lengths are taken between centre lines, with no allowance for brackets.",
        "Bending, shear deformation (for sections with a shear area) and uniform torsion (for those with a "
        "torsion constant) are included. Peaks are found exactly, anywhere along each beam.",
    ]
    if model.fields:
        notes += _plating_notes(model)
    elif findings.properties.web_slenderness.any():
        notes.append(
            "Stiffness, stress and slenderness use net thickness: the corrosion addition, if any, comes off "
            "web, flange and plating. Mass is gross, without plating. The effective breadth is as given."
        )
    if shapes & {"angle", "bulb-flat", "table"}:
        notes.append(
            "Every section bends about an axis parallel to the plating, as if held from moving sideways."
        )
    if model.plating and model.plating.areas:
        notes.append(
            "Each pressure is carried once, to the beams named for it: by tributary width, or by the lever "
            "rule where it covers part of the deck. Beside a free edge the outer beam takes the whole strip; "
            "what a supported edge takes loads no beam."
        )
    if replaced := [beam.name for beam in model.layout.beams if len(beam.stands_for) > 1]:
        notes.append(
            f"Where they lie on a stiffener's line, these replace it and take its loads: "
            f"{', '.join(replaced)}."
        )
    for case, vehicle in model.loading.vehicles.items():
        notes.append(
            f"The vehicle of {model.cases[case].name} is tried at {len(vehicle.places):,} places, by "
            "influence lines. Each check takes its own worst place, or the vehicle's absence."
        )
    if model.tables.combinations:
        notes.append(CHECKED_ALIKE)
    if "deflection_fraction" in findings.limits:
        notes.append(
            "A span is the length of a beam between its supports or ends, unless the beam states its own; "
            "its whole deflection is limited. Each bay between crossing beams is also measured from its "
            "own chord, against its own length."
        )
    return notes


def _plating_notes(model: GrillageModel) -> list[str]:
    assert model.scantlings.zones is not None
    zones = model.scantlings.zones
    corrosion = quantity(zones.corrosion, model.units.label(LENGTH))
    slots = "Where a shallower beam passes through a web, its slot comes off the shear area."
    return [
        "The plating is part of the structure: it is weighed, and acts with each beam over an effective "
        "breadth. Strength and stiffness use net thickness, and mass is gross. The plating's corrosion "
        f"addition is {corrosion}.",
        "Each plate field is taken as the least rectangle round it, simply supported for buckling. It "
        "carries its greatest pressure, the greatest stresses that the beams along its sides put into it, "
        "and any stress in the plane of the deck, all at once. A wheel counts as the uniform pressure that "
        "bends it as much.",
        "Slots are collared." if zones.collared else slots,
    ]


def _profiles(printed: GrillageFindings) -> list[tuple[str, str]]:
    sections = printed.model.sections
    lines = [
        (section.name, tables.profile_text(printed, index))
        for index, section in enumerate(sections)
        if len(sections) <= MOST_HIGHLIGHTED and section.shape not in ("properties", "power-law")
    ]
    if zones := printed.model.scantlings.zones:
        plates = [quantity(each, printed.model.units.label(LENGTH)) for each in printed.sized.thicknesses[0]]
        named = [
            f"{plate} in {name.removeprefix('deck.')}"
            for plate, name in zip(plates[1:], zones.names[1:], strict=True)
        ]
        return [*lines, ("Plating", ", and ".join([plates[0], *named[:MOST_HIGHLIGHTED]]))]
    attached = any("plate_thickness" in section.sizes for section in sections)
    return lines + [("Plating", _UNWEIGHED)] * attached


def _highlights(findings: GrillageFindings) -> list[tuple[str, str]]:
    model, peak = findings.model, findings.peak_of("deflection")
    size = quantity(peak.size, model.units.label(LENGTH), 4)
    lines = [("Greatest deflection", f"{size}, {findings.place(peak)}, under {model.cases[peak.case].name}")]
    if cost := model.tables.cost:
        price = quantity(
            float(model.cost(np.array(findings.mass))), cost.currency or "in the currency of the prices"
        )
        lines.append(("Mass and cost", f"{quantity(findings.mass, model.units.label(MASS))} and {price}"))
    shares = [
        abs(case.to_edges / case.applied) for case in model.cases[: len(model.tables.loads)] if case.applied
    ]
    if any(shares):
        lines.append(("Taken by deck edges", f"up to {number(100 * max(shares), 3)} % of a load case"))
    return lines


def _exceptions(gaps: Sequence[str]) -> list[tuple[str, str]]:
    more = f" And {len(gaps) - 1} more; see the checks not made." if len(gaps) > 1 else ""
    return [("Not checked", gap + more) for gap in gaps[:1]]


def _unset(findings: GrillageFindings) -> list[str]:
    given = {key.removesuffix("_fraction") for key in findings.limits}
    model, keys = findings.model, ["deflection"]
    if not model.fields:
        keys = ["bending", "shear", *keys]
        keys += [
            key
            for key in ("web_slenderness", "flange_slenderness")
            if getattr(findings.properties, key).any()
        ]
    keys.append("frequency")
    unset = [
        f"{LIMIT_KINDS[key].check.capitalize()}: the case sets no limit." for key in keys if key not in given
    ]
    if not any(case.self_weight for case in model.cases):
        unset.append("The structure's own weight: no load case includes it.")
    sized = len(model.sized_pillars)
    pillars = ""
    if sized != len(model.layout.pillars):
        pillars = " and of pillars in no group" if sized else " and pillars"
    return [*unset, f"The strength of supports{pillars}, and their hold against uplift."]
