"""What every limit on a grillage has, and the limits on its pillars and its frequency."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from designopt.inputs.units.dimensions import AREA, FORCE, FREQUENCY, LENGTH, MASS, STRESS
from designopt.model.arrays import Floats, Ints
from designopt.plugin import Check, Constraint

from ...structural.columns import CURVE_SOURCE
from ...structural.limits import Governing, Limit, Rule, at_least, at_most
from ...structural.reporting import NOISE
from ...structural.working import Spot, given, named
from ..analysis.solver import GrillageAnalysis
from ..model.geometry import point_text
from .response import AnalysedBatch

# The keys of [limits] that narrow the load cases.
STRESS_CASES, DEFLECTION_CASES = "stress_cases", "deflection_cases"


class Places(NamedTuple):
    """The owner of each place, and the owners' names. An owner is a section, a zone or a group of pillars."""

    owners: Ints
    names: list[str]


def places_in(analysis: GrillageAnalysis) -> dict[str, Places]:
    """Each sort of place that a limit may be checked `on`, in one layout."""
    model = analysis.model
    sections, zones = list(model.section_names.names), model.scantlings.zones
    return {
        "pieces": Places(model.beam_section[analysis.pieces.beam], sections),
        "variants": Places(model.variant_section, sections),
        "fields": Places(model.fields.row_zone, zones.names)
        if model.fields and zones
        else Places(np.empty(0, np.intp), []),
        "pillars": Places(model.pillar_group, [group.name for group in model.scantlings.pillar_groups]),
        "whole": Places(np.zeros(1, np.intp), [""]),
    }


@dataclass(frozen=True)
class LimitKind:
    """A limit apart from any layout. `scope` is the key that narrows its load cases, if it has any."""

    check: str
    limit_class: type["GrillageLimit"]
    scope: str = ""
    noun: str = ""
    rule: Rule[Any] | None = None

    @classmethod
    def of(cls, rule: Rule[Any], limit_class: type["GrillageLimit"]) -> "LimitKind":
        return cls(rule.name, limit_class, STRESS_CASES if rule.loaded else "", rule=rule)

    @property
    def limit(self) -> str:
        return self.noun or f"{self.check} limit"


class GrillageLimit(Limit[AnalysedBatch]):
    """A limit in one layout, with a check for each owner of its places.

    `given` is the case's value by load case and owner, and `allowed` the same by load case and place. Both
    are NaN where the limit does not apply.
    """

    on: ClassVar[str]
    omitted_where_unused: ClassVar[bool] = False  # as where there is no flange, neighbour or compression

    def __init__(self, kind: LimitKind, given: Floats, analysis: GrillageAnalysis, places: Places) -> None:
        self.model = model = analysis.model
        cases = [case.name for case in model.cases] if kind.scope else [""]
        super().__init__(
            kind.check, model.units, [places.names[owner] for owner in places.owners.tolist()], cases
        )
        self.kind, self.given, self.owners = kind, given, places.owners
        self.allowed = given[:, places.owners]
        self.applies = ~np.isnan(self.allowed)

    @abstractmethod
    def work(self, batch: AnalysedBatch, at: Governing) -> Check: ...

    def check(self, response: AnalysedBatch, at: Governing) -> Check | None:
        """The verdict is that of the envelope, which also holds every place of a vehicle."""
        if self.omitted_where_unused and at.utilisation < NOISE:
            return None
        return replace(self.work(response, at), utilisation=max(at.utilisation, 0.0))

    def checked_together(self, response: AnalysedBatch) -> Iterable[Ints]:
        return [np.flatnonzero(self.owners == owner) for owner in np.unique(self.owners)]

    def constraint(self, place: str, case: str) -> Constraint:
        return Constraint(self.kind.limit, place, case)


class PillarStress(GrillageLimit):
    """Its branches are tension and compression."""

    on, branches, source = "pillars", 2, CURVE_SOURCE

    def utilisations(self, response: AnalysedBatch) -> Floats:
        groups, areas = self.model.scantlings.pillar_groups, response.sized.pillar_areas
        buckling = np.column_stack([group.strength(own) for group, own in zip(groups, areas.T, strict=True)])
        capacities = np.stack([-areas * [group.yield_strength for group in groups], areas * buckling])
        tension, compression = (
            response.effects.pillar_forces / capacities[:, :, None, self.owners] / self.allowed
        )
        return np.concatenate([tension, compression], axis=1)

    def work(self, batch: AnalysedBatch, at: Governing) -> Check:
        model, group = self.model, self.model.scantlings.pillar_groups[self.owners[at.place]]
        areas = batch.sized.pillar_areas[:, self.owners[at.place]]
        least, most = batch.effects.pillar_forces[:, 0, at.case, at.place].tolist()
        tension, compression = self.utilisations(batch)[0, at.case :: len(self.cases), at.place]
        if tension > compression:
            sense, force, strength = "tension", -least, given("fy", group.yield_strength, STRESS)
        else:
            sense, force, strength = "compression", most, group.strength(areas, Spot((0,)))
        stress = named("σ", given("N", force, FORCE) / given("A", areas, AREA), STRESS)
        allowable = named("σa", given("η", self.allowed[at.case, at.place]) * strength, STRESS)
        heading = f"Section {group.label(areas.item())}, {self.text(group.length, LENGTH)} long, in {sense}"
        if at.case in model.loading.moving:
            heading += ", with the vehicle at its worst place"
        point = point_text(model.layout.pillars[model.sized_pillars[at.place]].at)
        check = self.worked(at_most(stress, allowable), at, heading)
        return replace(check, place=f"{group.name} at {point} {self.units.length}")


class LeastFrequency(GrillageLimit):
    on = "whole"

    def utilisations(self, response: AnalysedBatch) -> Floats:
        frequencies = np.reshape([frequency for frequency, _ in response.modes], (-1, 1, 1))
        return at_least(frequencies, self.allowed).utilisation

    def work(self, batch: AnalysedBatch, at: Governing) -> Check:
        vibration, mesh = batch.first_mode, self.model.mesh
        assert vibration is not None
        frequency, shape = batch.modes[0]
        mass, cargo = vibration.masses(batch.sized.area[0]).sum(), vibration.cargo.sum()
        ratio = at_least(
            given("f", frequency, FREQUENCY, "the lowest natural frequency"),
            given("f_min", self.allowed, FREQUENCY, "the least that is allowed"),
        )
        masses = (
            f"The beams carry a mass of {self.text(mass, MASS)}, of which {self.text(cargo, MASS)} is cargo"
        )
        element, point = np.unravel_index(np.abs(shape).argmax(), shape.shape)
        station = mesh.element_stations[element, 0] + vibration.at[point] * mesh.element_length[element]
        place = batch.point_on(int(mesh.element_beam[element]), station)
        return replace(self.worked(ratio, at, masses), place=place)
