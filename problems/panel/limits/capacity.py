"""The rules solved for the stress along the stiffeners: the range of levers that a panel's design bears.

Two numbers then say under which neutral axis and inertia a design passes, in all load cases. The rules' own
formulas are solved numerically, which asks three things of a rule:

- It is met on one interval of that stress. The interval holds zero, or for plating half the stress across.
- It depends on the loads only through the loads over the usage factor.
- For a stiffener, it depends on no load but that stress and the pressure, and grows with each.

Each end of a range lies just beyond the verdict's tolerance, so a design that is ruled out here cannot pass.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from designopt.model.arrays import Flags, Floats, Ints
from designopt.model.checks import UTILISATION_TOLERANCE

from ...structural.inverse import Utilisations, bounded, crossing
from ...structural.limits import Rule
from ...structural.profiles import Profile
from ...structural.strength.plates import PLATE_RULES, LoadedPlate, PlaneStress, PlateField
from ...structural.strength.stiffeners import (
    PROPORTION_RULES,
    STIFFENER_RULES,
    LoadedStiffener,
    Proportions,
    Stiffener,
)
from ...structural.working import Values
from ..model.structure import PanelModel

SCREENING_LIMIT = 1 + 4 * UTILISATION_TOLERANCE
# The utilisation at the end of a range. Every value within the tolerance of it fails.
LEVEL, LEVEL_TOLERANCE = SCREENING_LIMIT + 1e-6, 1e-6
BEYOND_YIELD = 1.2  # times the yield strength, a stress that fails von Mises's criterion beside any others

Part = TypeVar("Part", LoadedPlate, LoadedStiffener)


class LeverRange(NamedTuple):
    """Empty where `low` exceeds `high`, or either is NaN."""

    low: Floats
    high: Floats

    def only(self, passing: Flags) -> "LeverRange":
        return LeverRange(np.where(passing, self.low, np.nan), self.high)

    def narrowed(self, axial: float, least: Floats, most: Floats) -> "LeverRange":
        """To the levers at which `axial` gives a stress from `least` to `most`."""
        low, high = (least, most) if axial > 0 else (most, least)
        return LeverRange(np.maximum(self.low, low / axial), np.minimum(self.high, high / axial))


class PanelCapacity:
    """Loads are divided by their usage factors, and the rules are then given a factor of one.

    A load whose stress does not depend on the lever is simply checked, and nothing is solved for it.
    """

    def __init__(self, model: PanelModel, panel: int) -> None:
        loading = model.loading
        self.steel, self.span = model.steel(panel), model.span(panel)
        loads = np.array([loading.pressure, loading.axial, loading.across, loading.shear])[..., panel]
        self._loads = (loads / loading.usage).T
        self._stiffener_loads = _governing(self._loads[:, :2])
        self._has_girder = model.lines is not None
        self._greatest_lever = SCREENING_LIMIT / model.least_modulus if model.least_modulus else np.inf

    def well_proportioned(self, profile: Profile) -> Flags:
        return _passes(PROPORTION_RULES, Proportions(profile, self.steel))

    def of_plating(self, field: PlateField) -> LeverRange:
        greatest = np.full(np.broadcast(*field).shape, self._greatest_lever)
        levers = LeverRange(-greatest, greatest)
        by_lever = (self._loads[:, 1] != 0) & self._has_girder
        for loads in self._loads[~by_lever]:
            levers = levers.only(_passes(PLATE_RULES, self._plate(field, loads)))
        if not by_lever.any():
            return levers
        # One row for each load, so that all are solved at once.
        plate = self._plate(field, self._loads[by_lever].T.reshape(4, -1, *[1] * greatest.ndim))
        least, most = _plate_stresses(plate, (by_lever.sum(), *greatest.shape))
        for row, axial in enumerate(self._loads[by_lever, 1].tolist()):
            levers = levers.narrowed(axial, least[row], most[row])
        return levers.only(_passes([rule for rule in PLATE_RULES if not rule.loaded], plate))

    def with_stiffener(
        self, levers: LeverRange, profile: Profile, low: float = 0.0, high: float = 0.0
    ) -> LeverRange:
        """`levers` are those of its plating. One that cannot bear from `low` to `high` may get no range."""
        stiffener = Stiffener(profile, self.steel, self.span)
        shape = np.broadcast(stiffener.euler, *levers).shape
        levers = _flattened(levers, shape)
        for pressure, axial in self._stiffener_loads.tolist():
            loaded = _flattened(stiffener.under(axial, pressure), shape)
            if axial and self._has_girder:
                lowest = _furthest_lever(loaded, axial, min(low, 0), np.minimum(levers.low, 0))
                highest = _furthest_lever(loaded, axial, max(high, 0), np.maximum(levers.high, 0))
                levers = LeverRange(np.maximum(levers.low, lowest), np.minimum(levers.high, highest))
            else:
                levers = levers.only(_passes(STIFFENER_RULES, loaded))
        return LeverRange(levers.low.reshape(shape), levers.high.reshape(shape))

    def _plate(self, field: PlateField, loads: Floats) -> LoadedPlate:
        pressure, axial, across, shear = loads
        stress = PlaneStress(axial, across, shear)
        return LoadedPlate(field, self.steel, stress, stress, pressure)


def _passes(rules: Iterable[Rule[Any]], part: object) -> Flags:
    passing = np.array(True)
    for rule in rules:
        passing = passing & (rule.utilisations(part, 1.0) <= SCREENING_LIMIT)
    return passing


def _plate_stresses(plate: LoadedPlate, shape: tuple[int, ...]) -> tuple[Floats, Floats]:
    """The least and the greatest stress along the plate at which it passes."""
    plate = _flattened(plate, shape)
    far = np.full(np.prod(shape), BEYOND_YIELD * plate.steel.yield_strength)
    least, most, half_across = -far, far, plate.stress.across / 2
    for rule in (rule for rule in PLATE_RULES if rule.loaded):
        at_zero = rule.utilisations(plate.with_axial(0.0), 1.0)
        start = np.where(rule.utilisations(plate.with_axial(half_across), 1.0) < at_zero, half_across, 0.0)
        least = np.maximum(least, _furthest(rule, plate, start, np.minimum(least, start)))
        most = np.minimum(most, _furthest(rule, plate, start, np.maximum(most, start)))
    return least.reshape(shape), most.reshape(shape)


def _furthest_lever(stiffener: LoadedStiffener, axial: float, start: float, end: Floats) -> Floats:
    """The lever nearest to `end` at which the stiffener passes."""
    stress = axial * end
    for rule in STIFFENER_RULES:
        stress = _furthest(rule, stiffener, axial * start, stress)
    return stress / axial


def _furthest(rule: Rule[Part], part: Part, start: Values, end: Floats) -> Floats:
    """The stress nearest to `end` at which the rule is met; NaN where it is not met at `start` either."""

    def utilisations(chosen: Part, stresses: Values) -> Floats:
        found = rule.utilisations(chosen.with_axial(stresses), 1.0)
        return found if rule.proportional else bounded(found)

    def of_entries(entries: Ints) -> Utilisations:
        return partial(utilisations, _mapped(part, lambda values: values[entries]))

    at_end = utilisations(part, end)
    failing = at_end > LEVEL + LEVEL_TOLERANCE
    if not failing.any():
        return end
    at_start = utilisations(part, start)
    bracketed = np.flatnonzero(failing & (at_start < LEVEL))
    furthest = np.where(failing, np.nan, end)
    furthest[bracketed] = crossing(
        lambda entries: of_entries(bracketed[entries]),
        (np.broadcast_to(start, end.shape)[bracketed], at_start[bracketed]),
        (end[bracketed], at_end[bracketed]),
        LEVEL,
        LEVEL_TOLERANCE,
    )
    return furthest


def _flattened(record: Any, shape: tuple[int, ...]) -> Any:
    return _mapped(record, lambda values: np.broadcast_to(values, shape).ravel())


def _mapped(record: Any, change: Callable[[Floats], Floats]) -> Any:
    """A named tuple with each array in it changed, and likewise those within it."""
    if isinstance(record, tuple):
        return type(record)(*(_mapped(each, change) for each in record))
    return change(record) if isinstance(record, np.ndarray) else record


def _governing(loads: Floats) -> Floats:
    """The pairs of pressure and axial load that no other exceeds in both, with the axial load's sign.

    The greatest pressure comes first. It usually governs, and the others have then only to be confirmed.
    """
    distinct = np.unique(loads, axis=0)[::-1]
    pressure, axial = distinct.T
    exceeds = (pressure[:, None] >= pressure) & (axial[:, None] * np.sign(axial) >= np.abs(axial))
    return np.compress(exceeds.sum(axis=0) == 1, distinct, axis=0)
