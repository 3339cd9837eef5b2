"""What every limit on a truss has, and the limits on the truss as a whole."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from designopt.inputs.names import Names
from designopt.inputs.units.dimensions import FREQUENCY, LENGTH, Units
from designopt.model.arrays import Floats, Ints
from designopt.plugin import Check, Constraint

from ...structural.banded import apply
from ...structural.limits import Governing, Limit, at_least, at_most
from ...structural.working import given
from ..analysis.solver import TrussSlopes, TrussSolution
from ..model.geometry import Framework


@dataclass(frozen=True)
class LimitScope:
    """The load cases that a limit applies to, and the members or components of the nodes' movements."""

    frame: Framework
    units: Units
    case_names: Names
    cases: Ints
    places: Ints

    @property
    def named_cases(self) -> Sequence[str]:
        return [self.case_names[case] for case in self.cases.tolist()]

    def pick(self, values: Floats) -> Floats:
        """This scope's part of an array of shape (rows, load cases, places)."""
        if len(self.cases) < values.shape[1]:
            values = values[:, self.cases]
        return values[:, :, self.places] if len(self.places) < values.shape[2] else values

    def locate(self, column: int) -> tuple[int, int]:
        """The load case, and the position among `places`."""
        case, position = divmod(column, len(self.places))
        return int(self.cases[case % len(self.cases)]), position


class TrussLimit(Limit[TrussSolution]):
    """A limit with the hints by which the searches resize a truss."""

    area_power = 0.0  # areas meet it by growing as about this power of its utilisation; 0 where none do

    def owners(self) -> Ints:
        """For each column, the group whose own section it limits; or -1 for none."""
        return np.full(self.size, -1)


class DisplacementLimit(TrussLimit):
    """Each load case stands twice: with the components as they are, and then with their signs changed."""

    area_power = 1.0

    def __init__(self, scope: LimitScope, limit: float, settled: Floats) -> None:
        frame = scope.frame
        places = [frame.component_name(place) for place in scope.places.tolist()]
        super().__init__("displacement", scope.units, places, [*scope.named_cases] * 2)
        self.scope, self.limit = scope, limit
        self._components = frame.supports.basis[scope.places]
        by_component = settled.reshape(len(settled), frame.coordinates.size)
        self._settled = by_component[np.ix_(scope.cases, scope.places)]

    def utilisations(self, response: TrussSolution) -> Floats:
        return self._both_ways(self._movements(response))

    def slopes(self, response: TrussSolution, derivatives: TrussSlopes) -> Floats:
        return self._both_ways(self._watched(derivatives.response.displacements))

    def check(self, response: TrussSolution, at: Governing) -> Check:
        moved = self._movements(response)[0, at.case % len(self.scope.cases), at.place]
        movement = given("u", moved, LENGTH, f"at {self.places[at.place]}, from the stiffness equations")
        allowed = given("δ", self.limit, LENGTH, "the limit on each component")
        return self.worked(at_most(np.abs(movement), allowed), at)

    def _movements(self, solution: TrussSolution) -> Floats:
        return self._watched(solution.response.displacements) + self._settled

    def _watched(self, displacements: Floats) -> Floats:
        return apply(self._components, displacements[:, self.scope.cases])

    def _both_ways(self, components: Floats) -> Floats:
        ratios = components / self.limit
        return np.concatenate([ratios, -ratios], axis=1)


class FrequencyLimit(TrussLimit):
    """Each mode is also held to the limits of those below it, and so are a few modes above the last.

    That follows from the order of the modes and so forbids nothing, but it shows a gradient method each
    mode that is about to cross a limited one.
    """

    area_power = 2.0

    def __init__(self, least: list[float], modes: int, units: Units) -> None:
        super().__init__("frequency", units, [f"mode {mode + 1}" for mode in range(modes)])
        self.given = least
        self._strictest = [int(np.argmax(least[: mode + 1])) for mode in range(modes)]
        self._least: Floats = np.array(least)[self._strictest]

    def utilisations(self, response: TrussSolution) -> Floats:
        return (self._least / response.frequencies)[:, None]

    def slopes(self, response: TrussSolution, derivatives: TrussSlopes) -> Floats:
        return (-self._least / response.frequencies**2 * derivatives.frequencies)[:, None]

    def constraint(self, place: str, case: str) -> Constraint:
        strictest = self._strictest[self.places.index(place)]
        return Constraint(f"frequency limit of {self.places[strictest]}", place)

    def checked_together(self, response: TrussSolution) -> Iterable[Ints]:
        return np.flatnonzero(self.given)[:, None]

    def check(self, response: TrussSolution, at: Governing) -> Check:
        frequency = given("f", response.frequencies[0, at.place], FREQUENCY, "from K·φ = (2·π·f)²·M·φ")
        least = given("f_min", self.given[at.place], FREQUENCY, "the least that this mode may have")
        return replace(self.worked(at_least(frequency, least), at), name=f"frequency {at.place + 1}")


class StabilityLimit(TrussLimit):
    """Keeps a truss whose shape or topology changes away from a mechanism."""

    def __init__(self, frame: Framework, least: float, units: Units) -> None:
        super().__init__("stability", units)
        self.frame, self.least = frame, least

    def utilisations(self, response: TrussSolution) -> Floats:
        return np.divide(self.least, [[[own.ratio]] for own in response.softness])

    def slopes(self, response: TrussSolution, derivatives: TrussSlopes) -> Floats:
        return -self.utilisations(response) / response.softness[0].ratio * derivatives.softness[:, None, None]

    def check(self, response: TrussSolution, at: Governing) -> Check:
        softness, place = response.softness[0], ""
        if softness.motion is not None:
            distances = np.linalg.norm(self.frame.at_nodes(softness.motion), axis=1)
            place = f"node {self.frame.nodes[int(distances.argmax())]}"
        if not softness.ratio:
            moving = f": {place} moves without straining any member" if place else ""
            working = (f"The truss is a mechanism{moving}.",)
            return Check(self.name, 0.0, self.least, np.inf, place=place, working=working)
        meaning = (
            "the least that any movement stretches the members, over what it moves their ends apart; "
            "it is zero for a mechanism"
        )
        ratio = at_least(given("ρ", softness.ratio, remark=meaning), given("ρ_min", self.least))
        return replace(self.worked(ratio, at), place=place)


class LeastAreas(TrussLimit):
    """Keeps a search that follows gradients out of the gap between a removed group and its least area."""

    def __init__(self, frame: Framework, groups: Ints, least: Floats, units: Units) -> None:
        super().__init__("least area", units, [f"group {frame.groups[group]}" for group in groups.tolist()])
        self.groups, self.least = groups, least[groups]

    def utilisations(self, response: TrussSolution) -> Floats:
        areas = response.batch.designs[:, None, self.groups]
        return np.where(areas > 0, 2 - areas / self.least, 0.0)

    def slopes(self, response: TrussSolution, derivatives: TrussSlopes) -> Floats:
        design = response.batch.designs[0]
        own: Floats = np.eye(len(design))[:, None, self.groups]
        return np.where(design[self.groups] > 0, -own / self.least, 0.0)

    def constraint(self, place: str, case: str) -> Constraint:
        return Constraint(self.name, place)

    def check(self, response: TrussSolution, at: Governing) -> None:
        """The verdict refuses any value that its variable does not offer, so this needs no check."""
