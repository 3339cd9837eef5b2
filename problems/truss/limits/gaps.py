"""Refusing a case that checks nothing, and warning of gaps that are more often oversights than choices."""

import numpy as np

from designopt.errors import InputError
from designopt.inputs.reading import Reading
from designopt.model.arrays import Flags

from ...structural.materials import ALLOWABLE_STRESSES
from .given import TrussLimits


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
    senses = (
        ("tension", limits.tension, True),
        ("compression", limits.compression, limits.open_in_compression.any()),
    )
    for key, values, is_open in senses:
        if (
            loaded
            and is_open
            and getattr(table, key) is None
            and not (key == "compression" and table.column_curve)
        ):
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
