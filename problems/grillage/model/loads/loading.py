"""The load cases and combinations, from the tables of a case."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from designopt.errors import InputError
from designopt.inputs.reading import Reading

from ....structural.combinations import Combinations
from ....structural.keys import inside
from ..coordinates import ShapeValues
from ..geometry import Beam, Layout
from ..mesh import Mesh
from ..schema import GrillageCase
from .cases import LineLoad, LoadCase, PointLoad, combine
from .schema import InPlaneTable, LineTable, LoadTable, PointTable

if TYPE_CHECKING:
    from .deck import Plating
    from .wheels import Vehicle

MOST_PRESSED_BEAMS = 50_000
MOST_LOADS = 200_000  # on beams, over all load cases and combinations


class GrillageLoading:
    """`cases` are the load cases and then the combinations.

    `vehicles` are by the position of their load case. `moving` gives that position, and the factor, for each
    case that has a vehicle. `in_plane` has a row for each case: compression in x and y, and shear.
    """

    def __init__(self, case: GrillageCase, mesh: Mesh, shape: ShapeValues, reading: Reading) -> None:
        self.mesh, self.layout, self.reading = mesh, mesh.layout, reading
        self.families, self.shape = self.layout.family_names, shape
        self.plating = _plating(case, self.layout, reading)
        self.has_density, self.count = case.material.density is not None, 0
        self._refuse_too_many_pressures(case)
        self.cases = [self._load_case(name, table) for name, table in case.loads.items()]
        self.combinations = Combinations(case.loads, case.combinations)
        for name, terms in self.combinations.terms.items():
            self.cases.append(
                self._combined(name, [(factor, self.cases[at]) for at, factor in terms.items()])
            )
        self.vehicles = {
            index: self._vehicle(name, table)
            for index, (name, table) in enumerate(case.loads.items())
            if table.vehicle
        }
        self.moving = dict(self._moving())
        stresses = [self._in_plane(name, table) for name, table in case.loads.items()]
        self.in_plane = self.combinations.factors @ np.array(stresses)

    def _vehicle(self, name: str, table: LoadTable) -> "Vehicle":
        assert self.plating and table.vehicle
        field = f"loads.{name}.vehicle"
        beams = self._beams(table.vehicle.on, field)
        with inside(field):
            return self.plating.vehicle(table.vehicle, beams, self.mesh, name, field)

    def _moving(self) -> Iterator[tuple[int, tuple[int, float]]]:
        for case, factors in enumerate(self.combinations.factors.tolist()):
            terms = [(index, factors[index]) for index in self.vehicles if factors[index]]
            if len(terms) > 1:
                remedy = "Give all their wheels as one vehicle, or let the others stand as wheels."
                fault = "it has more than one vehicle"
                raise InputError(fault, remedy, f"combinations.{self.cases[case].name}")
            yield from ((case, term) for term in terms)

    def _in_plane(self, name: str, table: LoadTable) -> tuple[float, float, float]:
        if table.in_plane and not (self.plating and self.plating.plated):
            fault = "stress in the plane is checked only in a plated deck"
            raise InputError(fault, "Give deck.thickness.", f"loads.{name}.in_plane")
        stress = table.in_plane or InPlaneTable()
        return stress.compression_x, stress.compression_y, stress.shear

    def _beams(self, names: list[str], field: str) -> list[int]:
        return [beam for name in names for beam in self.layout.named(name, f"{field}.on")]

    def _refuse_too_many_pressures(self, case: GrillageCase) -> None:
        names = (
            name for table in case.loads.values() for pressure in table.pressures for name in pressure.on
        )
        known = (self.families[index] for index in map(self.families.find, names) if index is not None)
        if sum(len(self.layout.families[name]) for name in known) > MOST_PRESSED_BEAMS:
            fault = f"the pressures times their beams number over {MOST_PRESSED_BEAMS:,}"
            raise InputError(fault, "Give fewer load cases, or larger patches.", "loads")

    def _load_case(self, name: str, table: LoadTable) -> LoadCase:
        field = f"loads.{name}"
        if table.self_weight and not self.has_density:
            raise InputError("self weight needs a density", "Give material.density.", f"{field}.self_weight")
        lines = tuple(
            load
            for family, line in self.families.indexed(table.lines, f"{field}.lines").items()
            for beam in self.layout.families[self.families[family]]
            for given in self.layout.beams[beam].given_as(self.families[family]) or [self.layout.beams[beam]]
            for load in self._line(beam, given, line, f"{field}.lines.{self.families[family]}")
        )
        points = tuple(
            self._point(point, f"{field}.points[{number}].at") for number, point in enumerate(table.points, 1)
        )
        applied = sum(line.force for line in lines) + sum(point.force for point in points)
        parts = [LoadCase(name, lines, points, table.self_weight, applied), *self._pressures(name, table)]
        if not any(value for _, value in table):
            remedy = "Give lines, points, pressures, wheels, a vehicle, in_plane or self_weight."
            raise InputError("this load case has no load", remedy, field)
        return self._combined(name, [(1.0, part) for part in parts])

    def _line(self, beam: int, given: Beam, line: LineTable, field: str) -> list[LineLoad]:
        """The load on a beam of the case, as far as it falls on this one, which stands for it."""
        layout, run = self.layout, np.subtract(given.finish, given.start)
        length = float(np.linalg.norm(run, axis=0))
        start, end = line.between or (0.0, length)
        if not start + layout.tolerance < end <= length + layout.tolerance:
            fault = f"{start:g} to {end:g} is not a stretch of beam '{given.name}'"
            remedy = f"Give two rising distances from its start, up to its length of {length:.6g}."
            raise InputError(fault, remedy, f"{field}.between")
        if given is layout.beams[beam]:
            return [LineLoad(beam, (start, min(end, length)), line.load)]
        points = given.start + np.outer([start, end], run / length)
        stations = (points - layout.starts[beam]) @ layout.directions[beam]
        order = np.argsort(stations)
        near, far = stations[order].clip(0, layout.lengths[beam]).tolist()
        first, second = np.interp([near, far], stations[order], np.take(line.load, order)).tolist()
        return [LineLoad(beam, (near, far), (first, second))] if far > near else []

    def _point(self, point: PointTable, field: str) -> PointLoad:
        beam, station = self.layout.locate(self.shape.point(point.at, field), "load", field)
        stops = self.mesh.stop_station[self.mesh.stops_of(beam)]
        nearest = float(stops[abs(stops - station).argmin()])
        return PointLoad(
            beam, nearest if abs(nearest - station) <= self.layout.tolerance else station, point.force
        )

    def _pressures(self, name: str, table: LoadTable) -> list[LoadCase]:
        if self.plating is None:
            return []
        parts = []
        for number, pressure in enumerate(table.pressures, 1):
            field = f"loads.{name}.pressures[{number}]"
            beams = self._beams(pressure.on, field)
            with inside(field):
                parts.append(self.plating.load(pressure, beams, name, field))
        for number, wheel in enumerate(table.wheels, 1):
            field = f"loads.{name}.wheels[{number}]"
            beams = self._beams(wheel.on, field)
            with inside(field):
                parts.append(self.plating.load_wheel(wheel, beams, name, field))
        if table.wheels:
            self.plating.note_wheels(table.wheels, name)
        self.plating.warn_of_doubles(name)
        return parts

    def _combined(self, name: str, terms: list[tuple[float, LoadCase]]) -> LoadCase:
        self.count += sum(len(case.lines) + len(case.points) for _, case in terms)
        if self.count > MOST_LOADS:
            fault = f"the load cases and combinations put more than {MOST_LOADS:,} loads on the beams"
            raise InputError(fault, "Give fewer of them.", "loads")
        return combine(name, terms)


def _plating(case: GrillageCase, layout: Layout, reading: Reading) -> "Plating | None":
    if case.deck is None and not any(
        table.pressures or table.wheels or table.vehicle for table in case.loads.values()
    ):
        return None
    from .deck import Plating, missing_deck  # only a deck needs shapely

    if case.deck is None:
        raise missing_deck(layout)
    return Plating(case.deck, layout, reading)
