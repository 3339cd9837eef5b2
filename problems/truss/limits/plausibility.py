"""Cross-checks of a case: gaps in its limits, and its scale.

A case that checks nothing is refused. Proportions are the same in any units, so a wrong unit shows in them.
"""

import numpy as np

from designopt.errors import InputError
from designopt.inputs.plausibility import warn_on_radians
from designopt.inputs.reading import Reading
from designopt.inputs.units.dimensions import AREA, FORCE, LENGTH, STRESS
from designopt.model.arrays import Flags, Floats
from designopt.report.digits import number, quantity

from ...structural.keys import listing
from ...structural.materials import ALLOWABLE_STRESSES
from .given import TrussLimits

USUAL_SIZES = (0.1, 2000.0)  # of a whole truss, in metres
MOST_LENGTH_RATIO = 100.0  # of the longest member to the median
WIRE_SLENDERNESS = 3000.0  # L / √A: a rod of 10 mm that is 27 m long
MOST_STRAIN = 0.01
MOST_SAG = 0.1  # of the truss's size
MOST_EULER_FACTOR = 100.0  # that of a tube of 250 thicknesses
USUAL_LENGTH_FACTORS = (0.3, 10.0)
MOST_GRAVITY = 5.0
LEAST_LOAD_SHARE = 1 / 300
MOST_SETTLEMENT = 0.02  # of the truss's size
LEAST_IMPOSED = 1e-4  # m, of a settlement or a lack of fit
USUAL_EXPANSIONS = (1e-7, 3e-4)  # per degree, from carbon fibre to plastics
USUAL_SPRINGS = (1e-3, 1e3)  # times E·A / L of the members
OWN_UNITS = 'A value may carry its own unit, as in "4 m" or "7.3 cm2".'


def review_gaps(limits: TrussLimits, reading: Reading) -> None:
    loading, frame = limits.loading, limits.frame
    loads = loading.nodal(np.ones((1, len(frame.members))), frame.lengths[None])[0]
    strained = (loads != frame.supports.held_part(loads)).any(axis=(1, 2)) | loading.imposed
    if not limits.frequencies and not limits.checked.any() and loading.cases:
        remedy = "Give tension and compression, displacement, or frequencies."
        raise InputError("no limit is set, so any design would pass", remedy, "limits")
    if not limits.frequencies and not strained[limits.checked].any():
        remedy = "Add a table such as [loads.service], with node = force on a node that is free to move."
        raise InputError("no load strains the truss, so any design would pass", remedy, "loads")
    _review_loads(limits, strained, reading)
    _review_strength(limits, reading)


def _review_loads(limits: TrussLimits, strained: Flags, reading: Reading) -> None:
    loading, warn = limits.loading, reading.warn
    for warning in loading.combinations.unchecked(limits.stress_checked, limits.displacement_checked):
        warn(warning)
    for case in np.flatnonzero(~strained).tolist():
        warn(f"Load case {loading.cases[case]} strains no member: its loads are zero, or act on supports.")
    if loading.added_masses.any() and not limits.frequencies and not loading.weighed:
        warn("The added masses have no effect: there is no frequency limit and no self weight.")


def _review_strength(limits: TrussLimits, reading: Reading) -> None:
    table, sizes, loaded = limits.table, limits.model.sizes, len(limits.loading.cases) > 0
    no_compression = table.compression is None and not table.column_curve
    senses = (
        ("tension", limits.tension, table.tension is None),
        ("compression", limits.compression, no_compression and limits.open_in_compression.any()),
    )
    for key, values, missing in senses:
        if loaded and missing:
            reading.warn(f"limits.{key} is not given, so stresses in {key} have no limit.")
        for stress in sorted({values.min(), values[np.isfinite(values)].max(initial=0.0)} - {0.0, np.inf}):
            ALLOWABLE_STRESSES.check(reading, f"limits.{key}", stress)
        if (above := np.isfinite(values) & (values > limits.model.materials.strengths)).any():
            reading.warn(f"limits.{key} is above the yield strength for {limits.groups_in_words(above)}.")
    if not loaded and table.model_fields_set - {"frequencies", "slenderness", "min_length"}:
        reading.warn("The case has no loads, so only its frequency limits are checked.")
    skipped = limits.struts & ~limits.buckles & np.isfinite(limits.length_factors)
    if loaded and (sizes.inertias or sizes.tables) and skipped.any() and table.euler_factor is None:
        reading.warn(
            f"Buckling is not checked for {limits.groups_in_words(skipped)}, for want of an inertia."
        )


def check_scale(limits: TrussLimits, reading: Reading) -> None:
    _check_geometry(limits, reading)
    _check_sections(limits, reading)
    _check_limits(limits, reading)
    _check_loads(limits, reading)
    _check_single_loads(limits, reading)
    _check_supports(limits, reading)
    _check_gravity(limits, reading)
    _check_imposed(limits, reading)


def _check_geometry(limits: TrussLimits, reading: Reading) -> None:
    frame, unit = limits.frame, reading.units.length
    if not USUAL_SIZES[0] <= frame.size * reading.units.in_si(LENGTH) <= USUAL_SIZES[1]:
        size = quantity(frame.size, unit)
        reading.warn(f"nodes: the whole truss is {size} across. Check their unit. {OWN_UNITS}")
    longest, median = int(frame.lengths.argmax()), float(np.median(frame.lengths))
    if frame.lengths[longest] > MOST_LENGTH_RATIO * median:
        reading.warn(
            f"members.{frame.members[longest]} is {quantity(frame.lengths[longest], unit)} long, where most "
            f"are about {quantity(median, unit, 2)}. Check the coordinates of its nodes."
        )


def _check_sections(limits: TrussLimits, reading: Reading) -> None:
    """Against the longest member of each group, so that a short link in a chord is no fault."""
    frame, units = limits.frame, reading.units
    longest = frame.greatest_by_group(frame.lengths)
    least, most = np.array([(variable.lower, variable.upper) for variable in limits.model.sizes.variables]).T
    remedy = f"Check the units of the nodes and of the sizes. {OWN_UNITS}"

    def described(group: int, which: str, areas: Floats) -> str:
        area, length = quantity(areas[group], units.label(AREA)), quantity(longest[group], units.length)
        return f"the {which} section of group {frame.groups[group]} has {area}, on members {length} long"

    blocks = np.sqrt(least) > longest
    if blocks.mean() > 0.5:
        fault = f"{described(int(blocks.argmax()), 'smallest', least)}: they would be thicker than long"
        reading.refuse(InputError(fault, remedy, "sizing"))
    wires = longest > WIRE_SLENDERNESS * np.sqrt(most)
    if wires.any():
        reading.warn(f"sizing: {described(int(wires.argmax()), 'largest', most)}, a mere wire. {remedy}")


def _check_limits(limits: TrussLimits, reading: Reading) -> None:
    units, groups, allowed = reading.units, limits.frame.groups, limits.table.displacement
    for key, stresses in (("tension", limits.tension), ("compression", limits.compression)):
        strains = np.where(np.isfinite(stresses), stresses / limits.model.materials.moduli, 0.0)
        highest = stresses[strains.argmax()]
        if strains.max() > MOST_STRAIN and not any(
            warning.startswith((f"limits.{key}", "material")) for warning in reading.warnings
        ):
            reading.warn(
                f"limits.{key} = {quantity(highest, units.label(STRESS))} is a strain of "
                f"{number(100 * strains.max(), 2)} %, beyond the elastic range of metals. "
                "Check its unit, and that of youngs_modulus."
            )
    if allowed and allowed > MOST_SAG * limits.frame.size:
        reading.warn(
            f"limits.displacement = {quantity(allowed, units.length)} is no limit on a truss "
            f'{quantity(limits.frame.size, units.length)} across. Check its unit, or write it as in "20 mm".'
        )
    if (thin := np.isfinite(limits.euler_factors) & (limits.euler_factors > MOST_EULER_FACTOR)).any():
        reading.warn(
            f"limits.euler_factor is above {MOST_EULER_FACTOR:g} for {listing(groups, thin)}. It is "
            "π²·I / A², which is 0.79 for a round bar and about 8 for a tube."
        )
    if limits.table.min_length and (limits.frame.lengths < limits.table.min_length).all():
        reading.warn("limits.min_length is above the length of every member. Check its unit.")
    if 0 < (limits.table.min_length or 0) < limits.frame.size / 2000:
        reading.warn(f"limits.min_length is next to nothing. Check its unit. {OWN_UNITS}")
    factors, (low, high) = limits.length_factors, USUAL_LENGTH_FACTORS
    if (odd := np.isfinite(factors) & ((factors < low) | (factors > high))).any():
        reading.warn(
            f"limits.effective_length_factor is outside {low:g} to {high:g} for {listing(groups, odd)}. "
            "It is the buckling length over the member's: 1 between pins, and 0.5 between fixed ends."
        )


def _check_loads(limits: TrussLimits, reading: Reading) -> None:
    loading, spread = limits.loading, np.linalg.norm(limits.loading.line_loads, axis=2) @ limits.frame.lengths
    totals = (np.linalg.norm(loading.forces, axis=2).sum(axis=1) + spread)[: len(loading.basic)]
    if (light := (totals > 0) & (totals < LEAST_LOAD_SHARE * totals.max(initial=0.0))).any():
        heaviest = int(totals.argmax())
        reading.warn(
            f"The forces of {listing(loading.basic, light)} are under 1/{1 / LEAST_LOAD_SHARE:g} of those of "
            f'{loading.basic[heaviest]}. Check their unit, or write it as in "-14 kN".'
        )
    least = np.array([variable.lower for variable in limits.model.sizes.variables])[limits.frame.group_of]
    weight = loading.weight_of_mass * (loading.densities * least) @ limits.frame.lengths
    carried = totals.max(initial=0.0) + loading.weight_of_mass * loading.added_masses.sum()
    if loading.weighed and totals.any() and carried < weight / 2:
        loads, own = (quantity(force, reading.units.force, 3) for force in (totals.max(), weight))
        reading.warn(
            f"The loads come to at most {loads}, and even the lightest truss weighs {own}. "
            'Check their unit, or write it as in "-14 kN".'
        )


def _check_single_loads(limits: TrussLimits, reading: Reading) -> None:
    """Within a load case, forces that a wide gap parts from all the others."""
    frame, loading = limits.frame, limits.loading
    for case, name in enumerate(loading.basic.names):
        along = np.linalg.norm(loading.line_loads[case], axis=1) * frame.lengths
        sizes = np.concatenate([np.linalg.norm(loading.forces[case], axis=1), along])
        rising = np.sort(sizes[sizes > 1e-8 * sizes.max()])  # the rest is a script's rounding
        for gap in np.flatnonzero(rising[:-1] < LEAST_LOAD_SHARE * rising[1:])[-1:]:
            at = int((sizes == rising[gap]).argmax()) - len(frame.nodes)
            place = frame.member_name(at) if at >= 0 else f"node {frame.nodes[at + len(frame.nodes)]}"
            small, large = (quantity(force, reading.units.label(FORCE), 3) for force in rising[gap : gap + 2])
            reading.warn(
                f"loads.{name} puts only {small} on {place}, and {large} or more elsewhere. "
                'Check the units, or write them as in "-14 kN".'
            )


def _check_supports(limits: TrussLimits, reading: Reading) -> None:
    frame, sizes = limits.frame, limits.model.sizes.variables
    per_area = limits.model.materials.moduli[frame.group_of] / frame.lengths
    least, most = np.array([(variable.lower, variable.upper) for variable in sizes])[frame.group_of].T
    low, high = USUAL_SPRINGS[0] * (per_area * least).min(), USUAL_SPRINGS[1] * (per_area * most).max()
    for node in frame.supports.nodes:
        field, normal = f"supports.{frame.nodes[node]}", frame.supports.normals[node]
        if frame.dimensions == 2 and normal[1]:
            warn_on_radians(
                reading, f"{field}.slope", [round(np.degrees(np.arctan(normal[0] / normal[1])), 9)]
            )
        for spring in frame.supports.springs[node]:
            if spring and not low < spring < high:
                effect = "holds next to nothing" if spring <= low else "is as good as rigid"
                reading.warn(f'{field}.springs {effect}. Check its unit, or write it as in "5 MN/m".')


def _check_gravity(limits: TrussLimits, reading: Reading) -> None:
    frame, loading = limits.frame, limits.loading
    weights = loading.gravity[: len(loading.basic)]
    for name, gravity in zip(loading.basic.names, weights, strict=True):
        field, size = f"loads.{name}.self_weight", float(np.linalg.norm(gravity))
        if size > MOST_GRAVITY:
            reading.warn(f"{field} is {number(size)} times gravity. It is in g, so true or 1 is the weight.")
        elif size and gravity[-1] == size and loading.forces[..., -1].sum() < 0:
            reading.warn(f"{field} acts upward, against the loads. A positive factor, or true, acts down.")
    if frame.dimensions == 3 and weights[:, 2].any() and not weights[:, 1].any():
        feet, loads = frame.coordinates[frame.supports.nodes], loading.forces.sum(axis=(0, 1))
        on_floor = (feet == frame.coordinates.min(axis=0)).all(axis=0)
        if on_floor[1] and not on_floor[2] and -loads[1] > np.abs(loads[::2]).max():
            reading.warn(
                "Self weight acts along z, but the supports and loads suggest that y is upward. "
                'If it is, write self_weight = "-y".'
            )


def _check_imposed(limits: TrussLimits, reading: Reading) -> None:
    frame, loading = limits.frame, limits.loading
    for name, material in limits.model.materials.used.items():
        expansion = abs(material.thermal_expansion or 0.0)
        if expansion and not USUAL_EXPANSIONS[0] <= expansion <= USUAL_EXPANSIONS[1]:
            field = f"{limits.model.materials.field(name)}.thermal_expansion"
            reading.warn(
                f"{field} = {expansion:g} is that of no usual material. Steel has 1.2e-5 per kelvin."
            )
    for case, name in enumerate(loading.basic.names):
        for key, lengths in (("settlement", loading.settlements), ("lack_of_fit", loading.misfits)):
            if 0 < (most := np.abs(lengths[case]).max()) * reading.units.in_si(LENGTH) < LEAST_IMPOSED:
                reading.warn(
                    f"loads.{name}.{key} is only {quantity(most, reading.units.length)}. {OWN_UNITS}"
                )
        settlement = np.abs(loading.settlements[case]).max() / frame.size
        misfit = np.abs(loading.misfits[case] / frame.lengths).max()
        shares = (
            ("settlement", settlement, MOST_SETTLEMENT, "the truss's size"),
            ("lack_of_fit", misfit, MOST_STRAIN, "a member's length"),
            ("temperature", np.abs(loading.thermal_strains[case]).max(), MOST_STRAIN, "a member's length"),
        )
        for key, share, most, whole in shares:
            if share > most:
                reading.warn(
                    f"loads.{name}.{key} comes to {number(100 * share, 2)} % of {whole}. Check its unit."
                )
