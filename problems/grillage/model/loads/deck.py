"""The deck and the pressures on it, from the tables of a case."""

from itertools import combinations

import numpy as np
import shapely

from designopt.errors import InputError
from designopt.inputs.plausibility import warn_of_unusual
from designopt.inputs.reading import Reading
from designopt.model.arrays import Floats

from ....cad.plane import cross
from ..geometry import Layout, Point, point_text, rings_of
from ..mesh import Mesh
from ..schema import DeckTable
from .cases import LoadCase
from .pressure import Pressure, carry, overhang_leverage, refuse_stranded, varying_pressure
from .schema import PressureTable, StandingWheelTable, VehicleTable
from .tributary import Deck, Tributaries
from .wheels import Prints, Vehicle, print_corners

MOST_PARTS = 200_000
MOST_LEVERAGE = 0.1  # of a patch on an overhang: about what the lever rule would add to the outer beam
PARALLEL_SINE = 0.1  # the sine of an angle


class Plating:
    """Turns pressures into loads on beams, and remembers them for the report."""

    def __init__(self, table: DeckTable, layout: Layout, reading: Reading) -> None:
        self.layout, self.reading = layout, reading
        corners = polygon_corners(table.outline, "deck.outline")
        if len(table.edges) not in (1, len(corners)):
            fault = f"the outline has {len(corners)} sides, but {len(table.edges)} are described"
            raise InputError(fault, "Give one word for all, or one for each side.", "deck.edges")
        self.deck = Deck(corners, np.resize(np.array(table.edges) == "supported", len(corners)))
        self.outline = shapely.Polygon(corners)
        self.areas: dict[str, list[list[Floats]]] = {}  # by load case: polygons, as rings
        self.plated = table.thickness is not None
        self.pressures: dict[str, list[Pressure]] = {}  # by load case, wheels apart
        self.prints: dict[str, list[Prints]] = {}
        self._families: dict[tuple[int, ...], Tributaries] = {}
        self._laid: dict[str, list[tuple[Pressure, Tributaries, str]]] = {}

    def load(self, table: PressureTable, beams: list[int], case: str, field: str) -> LoadCase:
        """Faults name their field within the pressure's own table."""
        warn_of_unusual(self.reading, field, table)
        pressure, tributaries = self._pressure(table), self._tributaries(beams)
        self.pressures.setdefault(case, []).append(pressure)
        self._laid.setdefault(case, []).append((pressure, tributaries, field))
        return self._carry(pressure, tributaries, case, field, table.patch is not None)

    def load_wheel(self, wheel: StandingWheelTable, beams: list[int], case: str, field: str) -> LoadCase:
        area = self._within(print_corners([wheel])[0], "print", "at")
        pressure = Pressure(area, self.deck.corners[0], wheel.force / area.area, np.zeros(2))
        return self._carry(pressure, self._tributaries(beams), case, field, True)

    def note_wheels(self, wheels: list[StandingWheelTable], case: str) -> None:
        corners, forces = print_corners(wheels), np.array([wheel.force for wheel in wheels])
        inner = shapely.buffer(shapely.polygons(corners), -1e-3 * np.ptp(corners, axis=1).min(axis=1))
        self.prints.setdefault(case, []).append(Prints(corners[None], forces, inner))

    def vehicle(self, table: VehicleTable, beams: list[int], mesh: Mesh, case: str, field: str) -> Vehicle:
        area = (
            self._within(polygon_corners(table.area, "area"), "area", "area") if table.area else self.outline
        )
        tributaries = self._tributaries(beams)
        anywhere = Pressure(area, self.deck.corners[0], 1.0, np.zeros(2))
        refuse_stranded(anywhere, tributaries)
        self._warn_of_bypassed_beams(anywhere, tributaries, field)
        vehicle = Vehicle(table, mesh, tributaries, area)
        reach = shapely.buffer(area, np.ptp(vehicle.corners, axis=2).max(axis=(0, 2)) / 2, join_style="mitre")
        self.prints.setdefault(case, []).append(Prints(vehicle.corners, vehicle.forces, reach))
        return vehicle

    def _tributaries(self, beams: list[int]) -> Tributaries:
        """Plating that is part of the structure bears on every beam that runs alongside those named."""
        if self.plated:
            directions = self.layout.directions
            alongside = (np.abs(cross(directions[:, None], directions[beams])) < PARALLEL_SINE).any(axis=1)
            beams = np.flatnonzero(alongside).tolist()
        family = tuple(sorted(set(beams)))
        if family not in self._families:
            left = MOST_PARTS - sum(known.parts for known in self._families.values())
            self._families[family] = Tributaries(self.layout, family, self.deck, left)
        return self._families[family]

    def _carry(
        self, pressure: Pressure, tributaries: Tributaries, case: str, field: str, placed: bool
    ) -> LoadCase:
        self._warn_of_bypassed_beams(pressure, tributaries, field)
        self.areas.setdefault(case, []).extend(rings_of(pressure.area))
        is_patch = pressure.area.area < (1 - 1e-9) * self.outline.area
        load = carry(pressure, tributaries, is_patch)
        if (
            placed
            and is_patch
            and overhang_leverage(pressure, tributaries) > MOST_LEVERAGE * abs(load.applied)
        ):
            self.reading.warn(
                f"{field} lies beyond the outer beam, at a free edge. That beam takes its force, but its "
                "overturning moment is neglected. Add a beam along the edge."
            )
        return load

    def warn_of_doubles(self, case: str) -> None:
        """The same pressure put on the girders as well as on the beams that they carry is a common slip."""
        for (first, one, field), (second, other, other_field) in combinations(self._laid.get(case, []), 2):
            crossing = abs(cross(one.axes[:, 0], other.axes[:, 0])) > PARALLEL_SINE
            if crossing and first.area.intersection(second.area).area > 1e-3 * first.area.area:
                return self.reading.warn(
                    f"{field} and {other_field} load the same plating through crossing families, and both "
                    "act in full. If they are one pressure, keep only that on the beams under the plating."
                )
        return None

    def _within(self, corners: Floats, noun: str, field: str) -> shapely.Geometry:
        polygon = shapely.Polygon(corners)
        area = polygon.intersection(self.outline)
        if not area.area or not self.outline.buffer(self.layout.tolerance, join_style="mitre").covers(
            polygon
        ):
            raise InputError(f"the {noun} reaches outside the deck", "Keep it within the outline.", field)
        return area

    def _pressure(self, table: PressureTable) -> Pressure:
        area = (
            self._within(polygon_corners(table.patch, "patch"), "patch", "patch")
            if table.patch
            else self.outline
        )
        if table.pressure[0] == table.pressure[1]:
            return Pressure(area, self.deck.corners[0], table.pressure[0], np.zeros(2))
        pressure = varying_pressure(area, np.array([table.start, table.to]), table.pressure)
        if not pressure.area.area:
            remedy = "Correct its points."
            raise InputError("the pressure has fallen to zero all over the deck", remedy, "from")
        return pressure

    def _warn_of_bypassed_beams(self, pressure: Pressure, tributaries: Tributaries, field: str) -> None:
        layout = self.layout
        alongside = np.abs(cross(layout.directions, tributaries.axes[:, 0])) < PARALLEL_SINE
        alongside[tributaries.beams] = False
        others = np.flatnonzero(alongside)
        inner = pressure.area.buffer(-layout.tolerance)
        under = others[shapely.intersects(shapely.linestrings(layout.tips[others]), inner)]
        if len(under):
            more = f" (one of {len(under)})" if len(under) > 1 else ""
            self.reading.warn(
                f"{field}: beam '{layout.beams[under[0]].name}'{more} lies under this pressure, alongside "
                "the beams named, and takes no share of it. If the plating bears on it, add it to `on`."
            )


def missing_deck(layout: Layout) -> InputError:
    low, high = (point_text(corner)[1:-1] for corner in np.percentile(layout.tips, [0, 100], axis=(0, 1)))
    remedy = (
        f"Add [deck] with the plated area, such as outline = [[{low}], [{high}]], "
        'and edges = "supported" if its edges rest on a coaming or bulkheads.'
    )
    return InputError("a pressure needs a deck to act on", remedy, "deck")


def polygon_corners(points: list[Point], field: str) -> Floats:
    """A polygon's corners. Two points are opposite corners of a rectangle, which runs from its lower left."""
    corners = np.array(points[:-1] if len(points) > 3 and points[0] == points[-1] else points)
    if len(corners) == 2:
        (left, bottom), (right, top) = np.sort(corners, axis=0)
        corners = np.array([[left, bottom], [right, bottom], [right, top], [left, top]])
    polygon = shapely.Polygon(corners)
    if not polygon.is_valid or not polygon.area:
        remedy = "Give its corners in order round it, or two opposite corners of a rectangle."
        raise InputError("this outline crosses itself or has no area", remedy, field)
    return corners
