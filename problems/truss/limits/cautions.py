"""Warnings on one design: what it asks that no limit checks, and proportions that point to a wrong unit."""

from collections.abc import Iterator

import numpy as np

from designopt.inputs.units.dimensions import AREA, FORCE, STRESS, Units
from designopt.model.arrays import Flags, Floats
from designopt.report.digits import number, quantity

from ...structural.keys import listing
from .findings import TrussFindings
from .plausibility import OWN_UNITS, WIRE_SLENDERNESS

NEGLIGIBLE_FORCE = 1e-6  # of the greatest force
# Of L / r, for half of the members and for any one group. A section is some 3·r deep.
LEAST_MEDIAN_SLENDERNESS, LEAST_SLENDERNESS = 20.0, 12.0
SHORT_MEMBER = 0.05  # of the median length
CONTACT_GAP = 2e-3  # of a member's length
LARGE_DISPLACEMENT = 0.05  # of the truss's size
LARGE_BENDING = 0.1  # of the limit in tension
MOST_UNLIMITED_MOVEMENT = 3.0  # times the displacement limit
LEAST_ADDED_MASS = 0.005  # of the truss's own


def cautions(findings: TrussFindings, units: Units) -> tuple[str, ...]:
    short = _shortened_members(findings)
    found = [*_short_members(findings, short, units), *_touching(findings, short)]
    found += [*_proportions(findings, short, units), *_masses(findings, units)]
    if findings.loading.cases:
        found += [
            *_unlimited_forces(findings, units),
            *_displacements(findings, units),
            *_unlimited_movement(findings, units),
            *_instability(findings),
        ]
    if findings.loading.member_loads:
        found += _bending(findings, units)
    return tuple(found)


def _unlimited_forces(findings: TrussFindings, units: Units) -> Iterator[str]:
    limits, frame, table = findings.limits, findings.frame, findings.limits.table
    forces = findings.forces[limits.stress_cases]
    # Each is a sense, the groups that it is open in, what they lack, and the remedy. A limit that is left
    # out altogether has its own warning.
    gaps = (
        (1, np.isinf(limits.tension) & bool(table.tension), "a limit in tension", "Give limits.tension."),
        (
            -1,
            limits.open_in_compression & bool(table.compression or table.column_curve),
            "a limit in compression",
            "Give limits.compression or column_curve; for rods that go slack, list them as tension_only.",
        ),
        (
            -1,
            np.isinf(limits.length_factors) & np.isfinite(limits.compression),
            "a buckling check",
            "Give limits.effective_length_factor, unless it is braced along its length.",
        ),
    )
    for sign, open_groups, lack, remedy in gaps:
        carried = np.where(open_groups[frame.group_of], sign * forces, 0.0)
        loaded = carried.max(axis=0) > NEGLIGIBLE_FORCE * np.abs(forces).max()
        if loaded.any():
            case, member = np.unravel_index(carried.argmax(), carried.shape)
            force = quantity(carried[case, member], units.label(FORCE), 3)
            yield (
                f"Without {lack}: {listing(frame.members, loaded)}. Member {frame.members[int(member)]} "
                f"carries {force} in {'tension' if sign > 0 else 'compression'} under "
                f"{findings.loading.cases[limits.stress_cases[case]]}. {remedy}"
            )


def _bending(findings: TrussFindings, units: Units) -> Iterator[str]:
    """From the moment between pins, over A·r, which no section's modulus about its weak axis exceeds."""
    loading, frame, batch = findings.loading, findings.frame, findings.solution.batch
    moments = np.zeros((len(loading.basic), len(frame.members), frame.dimensions))
    for case, member, force, at in loading.member_loads:
        way, length = batch.bars.cosines[0, member], findings.lengths[member]
        moments[case, member] += (
            (force - force @ way * way) * length * (length / 8 if at is None else at * (1 - at))
        )
    combined = np.linalg.norm(np.tensordot(loading.factors[findings.limits.stress_cases], moments, 1), axis=2)
    stresses = combined.max(axis=0) / (batch.sizes[0] * _radii(findings))[frame.group_of]
    if (bent := stresses > LARGE_BENDING * findings.limits.tension[frame.group_of]).any():
        worst = quantity(stresses[bent].max(), units.label(STRESS), 2)
        yield (
            f"Bending is not checked, yet the loads along {listing(frame.members, bent)} would add "
            f"{worst} or more about a weak axis. Check that by hand, or bring the loads to the nodes."
        )


def _radii(findings: TrussFindings) -> Floats:
    """Of gyration, by group: a solid square's where the section is not known."""
    sizes = findings.solution.batch.sizes
    radii = findings.model.sizes.radii(sizes)[0]
    return np.where(np.isnan(radii), np.sqrt(sizes[0] / 12), radii)  # type: ignore[no-any-return]


def _shortened_members(findings: TrussFindings) -> Flags:
    """The members that the shape has shortened to next to nothing, for want of a least length."""
    free = findings.model.shape.varies and not findings.limits.table.min_length
    short = findings.lengths < SHORT_MEMBER * np.median(findings.lengths[findings.members])
    return findings.present & short & (findings.lengths < findings.frame.lengths / 2) & free


def _short_members(findings: TrussFindings, short: Flags, units: Units) -> Iterator[str]:
    if short.any():
        length = quantity(findings.lengths[short].min(), units.length, 2)
        yield (
            f"The shape shrinks {listing(findings.frame.members, short)} to {length}, which cannot be built "
            "as a bar between two joints. Merge its nodes, or give limits.min_length."
        )


def _touching(findings: TrussFindings, short: Flags) -> Iterator[str]:
    """A node on a member that is not joined to it. Overlapping members and meeting nodes each have one."""
    from scipy.spatial import KDTree

    frame, points, members = findings.frame, findings.coordinates, findings.members
    nodes, ends = np.setdiff1d(findings.nodes, frame.ends[short]), frame.ends[members]
    reaches = (0.5 + CONTACT_GAP) * findings.lengths[members]
    near = KDTree(points[nodes]).query_ball_point(points[ends].mean(axis=1), reaches)
    owners = np.arange(len(members)).repeat([len(found) for found in near])
    others = nodes[np.concatenate(near).astype(np.intp)]
    starts, spans = points[ends[owners, 0]], frame.spans(points)[members[owners]]
    shares = (((points[others] - starts) * spans).sum(axis=1) / (spans**2).sum(axis=1)).clip(0, 1)
    gaps = np.linalg.norm(starts + shares[:, None] * spans - points[others], axis=1)
    on = (gaps < CONTACT_GAP * np.linalg.norm(spans, axis=1)) & (others[:, None] != ends[owners]).all(axis=1)
    if on.any():
        first = int(on.argmax())
        more = f", and likewise in {on.sum() - 1} more places" if on.sum() > 1 else ""
        yield (
            f"Node {frame.nodes[others[first]]} lies on {frame.member_name(members[owners[first]])} without "
            f"being joined to it{more}. The analysis lets them pass through each other."
        )


def _proportions(findings: TrussFindings, short: Flags, units: Units) -> Iterator[str]:
    frame, batch, lengths = findings.frame, findings.solution.batch, findings.lengths
    areas, slenderness = batch.areas[0], lengths / _radii(findings)[frame.group_of]
    best = frame.greatest_by_group(np.where(findings.present & ~short, slenderness, np.inf))
    advice = f"Check the units of the nodes, the sizes and the loads. {OWN_UNITS}"
    if np.median(slenderness[findings.members]) < LEAST_MEDIAN_SLENDERNESS or best.min() < LEAST_SLENDERNESS:
        member = int(np.where(frame.group_of == best.argmin(), slenderness, 0.0).argmax())
        yield (
            f"The sections are too thick for pin-jointed bars: {frame.member_name(member)} is "
            f"{quantity(lengths[member], units.length)} long, with an area of "
            f"{quantity(areas[member], units.label(AREA), 3)}. {advice}"
        )
    elif np.median(lengths) > WIRE_SLENDERNESS * np.sqrt(areas.max()):
        yield (
            f"Every member is a mere wire, of at most {quantity(areas.max(), units.label(AREA), 3)} on "
            f"lengths of about {quantity(np.median(lengths), units.length, 2)}. {advice}"
        )


def _masses(findings: TrussFindings, units: Units) -> Iterator[str]:
    loading = findings.loading
    added, weight = loading.added_masses.sum(), findings.mass * loading.weight_of_mass
    if 0 < added < LEAST_ADDED_MASS * findings.mass:
        yield (
            f"The added masses come to only {quantity(added, units.mass)}, on a truss of "
            f'{quantity(findings.mass, units.mass, 3)}. Check their unit, or write it as in "2 t".'
        )
    heaviest = np.linalg.norm(findings.loads, axis=2).sum(axis=1).max(initial=0.0)
    if 0 < heaviest < weight and not loading.weighed:
        yield (
            f"The truss weighs {quantity(weight, units.force, 3)}, more than the "
            f"{quantity(heaviest, units.force, 3)} of its heaviest load case, and no case includes that "
            "weight. Check the unit of the loads, or add self_weight = true."
        )


def _displacements(findings: TrussFindings, units: Units) -> Iterator[str]:
    distances = np.linalg.norm(findings.displacements, axis=2)
    case, node = np.unravel_index(distances.argmax(), distances.shape)
    if (share := distances[case, node] / findings.size) > LARGE_DISPLACEMENT:
        yield (
            f"Node {findings.frame.nodes[int(node)]} moves {quantity(distances[case, node], units.length, 3)}"
            f" under {findings.loading.cases[int(case)]}, which is {number(100 * share, 2)} % of the truss's "
            "size. A linear analysis does not hold so far: set limits.displacement."
        )


def _unlimited_movement(findings: TrussFindings, units: Units) -> Iterator[str]:
    """A free shape or topology can meet a narrowed limit by giving way where it does not look."""
    limit = findings.limits.displacement
    if limit and findings.model.changes:
        moved = np.abs(findings.displacements[limit.scope.cases]).max(axis=0).ravel()
        if moved.max() > MOST_UNLIMITED_MOVEMENT * limit.limit and moved.argmax() not in limit.scope.places:
            place, most = findings.frame.component_name(int(moved.argmax())), moved.max()
            yield f"The design moves {quantity(most, units.length, 3)} at {place}, where no limit applies."


def _instability(findings: TrussFindings) -> Iterator[str]:
    """A changed shape or topology may brace a strut's end too weakly, which no member's own check sees."""
    cases, analysis, batch = findings.loading.cases, findings.analysis, findings.solution.batch
    if findings.collapsed.any():
        yield (
            f"Under {listing(cases, findings.collapsed)} alone the truss is a mechanism, once its "
            "tension-only members have gone slack. No limit applies there, and no forces are given."
        )
    if analysis.rigidity:
        axial, checked = analysis.axial_stiffnesses(batch), np.flatnonzero(findings.limits.checked).tolist()
        factors = [analysis.rigidity.buckling_factor(batch, axial, findings.forces[case]) for case in checked]
        if min(factors, default=np.inf) <= 1:
            yield (
                f"The truss buckles as a whole at {number(min(factors), 2)} times the loads of "
                f"{cases[checked[int(np.argmin(factors))]]}: the ends of a strut are braced too weakly. "
                "Do not build it so. Raise the least area, give limits.min_length, or narrow the shape."
            )
