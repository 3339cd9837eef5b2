"""The prints of wheels; and a vehicle's places on the deck, with what it puts on the beams at each."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from designopt.errors import InputError
from designopt.model.arrays import Floats, Ints
from designopt.model.space import every_combination

from ..geometry import normal, ranges
from ..mesh import Mesh
from .cases import MovingLoads
from .schema import VehicleTable, WheelTable
from .tributary import Tributaries

STEPS_TO_A_BAY, STEPS_TO_A_SPACING = 10, 3
STEPS_TO_A_PRINT = 12  # places that are closer together count as one
MOST_PLACES = 100_000
MOST_EFFECTS = 100_000_000  # places times elements
SUPPORTED, FREE = -1, -2  # the owners of levels that are edges of the deck


@dataclass(frozen=True)
class Prints:
    """Wheels that stand together. `corners` are (headings, wheels, 4, xy); each may stand on its `reach`."""

    corners: Floats
    forces: Floats
    reach: NDArray[np.object_]


def print_corners(wheels: Sequence[WheelTable]) -> Floats:
    centres, sizes = (
        np.array(points)[:, None] for points in zip(*((w.at, w.size) for w in wheels), strict=True)
    )
    return np.asarray(centres + sizes * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2)


class Vehicle:
    """`places` are rows of x, y and heading. It may stand partly off the deck, unless it has an `area`."""

    def __init__(
        self, table: VehicleTable, mesh: Mesh, tributaries: Tributaries, area: shapely.Polygon
    ) -> None:
        self.mesh, self.tributaries, self.table = mesh, tributaries, table
        self.forces = np.array([wheel.force for wheel in table.wheels])
        turns = np.radians(table.headings)
        facing = np.column_stack([np.cos(turns), np.sin(turns)]).round(15)
        self.corners = print_corners(table.wheels) @ np.stack([facing, normal(facing)], axis=1)[:, None]
        self._area = area.buffer(mesh.layout.tolerance, join_style="mitre")
        shapely.prepare(self._area)
        self._range = np.percentile(tributaries.local(shapely.get_coordinates(area)), [0, 100], axis=0)
        places, wheels, count = [], [], 0
        for heading, corners in zip(table.headings, self.corners, strict=True):
            local = corners @ tributaries.axes
            offsets, sizes = local.mean(axis=1), np.ptp(local, axis=1)
            origins, place, wheel = self._places(offsets, sizes)
            places.append(np.column_stack([tributaries.in_plan(origins), np.full(len(origins), heading)]))
            wheels.append((place + count, origins[place] + offsets[wheel], sizes[wheel], self.forces[wheel]))
            count += len(origins)
        if not count:
            remedy = "Check the area, and the places of the wheels."
            raise InputError("the vehicle fits nowhere", remedy, "area")
        self.places: Floats = np.concatenate(places)
        if count * len(mesh.element_beam) > MOST_EFFECTS:
            raise _too_many_places()
        self._place, self._centres, self._sizes, self._forces = map(np.concatenate, zip(*wheels, strict=True))

    def _places(self, offsets: Floats, sizes: Floats) -> tuple[Floats, Ints, Ints]:
        """The origins in (u, v), and each pair of one of them and a wheel that is then on the deck.

        A wheel is set on each beam, and against and over each joint, where the influence lines peak.
        """
        mesh, tributaries, confined = self.mesh, self.tributaries, self.table.area is not None
        joints = tributaries.local(mesh.joints[mesh.stop_joint[np.isin(mesh.stop_beam, tributaries.beams)]])
        bay = float(np.median(mesh.element_length[np.isin(mesh.element_beam, tributaries.beams)]))
        spacing = min(tributaries.widest_gap, 2.5 * bay) or bay
        against = offsets[:, :1] + sizes[:, :1] * np.array([-0.5, 0, 0.5])
        across = offsets[:, 1]
        between = ((across[:, None] + across) / 2)[np.abs(across[:, None] - across) < spacing]
        least, most = offsets.min(axis=0), offsets.max(axis=0)
        low, high = self._range - ((least, most) if confined else (most, least))
        usual = np.array([bay / STEPS_TO_A_BAY, min(spacing, bay / 4) / STEPS_TO_A_SPACING])
        grains = np.minimum(0.25, sizes.min(axis=0) / STEPS_TO_A_PRINT / usual)
        steps = np.full(2, self.table.step) if self.table.step else usual
        wanted = joints[:, :1] - np.unique(against), joints[:, 1:] - np.unique(between)
        room = min(MOST_PLACES, MOST_EFFECTS / len(mesh.element_beam)) / len(self.corners)
        # A long step merges the places at which effects peak only if they would otherwise be too many.
        for grain in (grains * np.minimum(steps, usual), grains * steps):
            along, aside = map(_filled, wanted, low, high, steps, grain)
            if len(along) * len(aside) <= room:
                break
        if len(along) * len(aside) * len(self.corners) > MOST_PLACES:
            raise _too_many_places()
        origins = every_combination([along, aside])
        x, y = np.moveaxis(tributaries.in_plan(origins[:, None] + offsets), -1, 0)
        standing = shapely.intersects_xy(self._area, x, y)
        allowed = standing.all(axis=1) if confined else standing.any(axis=1)
        place, wheel = np.nonzero(standing[allowed])
        return origins[allowed], place, wheel

    def loads_at(self, places: Ints) -> MovingLoads:
        """Each print goes by the lever rule, as the beams lie at its centre."""
        place, own = ranges(
            np.searchsorted(self._place, places), np.searchsorted(self._place, places, "right")
        )
        centres, sizes, forces = self._centres[own], self._sizes[own], self._forces[own]
        tributaries, layout = self.tributaries, self.mesh.layout
        stations, row = np.unique(centres[:, 0], return_inverse=True)
        levels, owners = self._levels(stations)
        outermost = levels[:, 0], np.where(np.isfinite(levels), levels, -np.inf).max(axis=1)
        low, high = (
            np.clip(centres[:, 1] + side * sizes[:, 1], *(end[row] for end in outermost))
            for side in (-0.5, 0.5)
        )
        wheel, gap = ranges(
            (levels[row] <= low[:, None]).sum(axis=1) - 1, (levels[row] < high[:, None]).sum(axis=1)
        )
        wheel, gap = wheel[gap >= 0], gap[gap >= 0]
        pair = (row[wheel], np.stack([gap, gap + 1]))
        (below, above), bounds = levels[pair], owners[pair]
        first, last = np.maximum(low[wheel], below), np.minimum(high[wheel], above)
        upper = np.where(
            bounds[0] == FREE,
            1,
            np.where(bounds[1] == FREE, 0, ((first + last) / 2 - below) / (above - below)),
        )
        shares = np.stack([1 - upper, upper]) * (last - first) / (high - low)[wheel]
        taken = (bounds >= 0) & (shares > 1e-12)
        pairs, summed = np.unique((wheel * len(layout.beams) + bounds)[taken], return_inverse=True)
        wheel, beam = np.divmod(pairs, len(layout.beams))
        heading, origin = layout.directions @ tributaries.axes[:, 0], tributaries.local(layout.starts)[:, 0]
        ends = centres[wheel, :1] + sizes[wheel, :1] * np.array([-0.5, 0.5])
        start, end = np.sort((ends - origin[beam, None]) / heading[beam, None]).T.clip(
            0, layout.lengths[beam]
        )
        length = np.maximum(end - start, 1e-3 * layout.tolerance)
        return MovingLoads(
            place[wheel], beam, start, end, np.bincount(summed, shares[taken]) * forces[wheel] / length
        )

    def _levels(self, stations: Floats) -> tuple[Floats, Ints]:
        """At each u, the v of each beam and edge from the lowest up, and its owner. Infinity fills up."""
        tributaries, tolerance = self.tributaries, self.mesh.layout.tolerance
        (u1, v1), (u2, v2) = np.concatenate([tributaries.lines, tributaries.sides]).transpose(1, 2, 0)
        owners = np.append(tributaries.beams, np.where(tributaries.deck.supported, SUPPORTED, FREE))
        at, count = stations[:, None], len(tributaries.beams)
        passing = (at >= np.minimum(u1, u2) - tolerance) & (at <= np.maximum(u1, u2) + tolerance)
        levels = np.where(
            passing & (np.abs(u2 - u1) > tolerance), v1 + (at - u1) * (v2 - v1) / (u2 - u1), np.inf
        )
        for edge in levels[:, count:].T:
            edge[(np.abs(levels[:, :count] - edge[:, None]) <= tolerance).any(axis=1)] = (
                np.inf
            )  # a beam is on it
        order = np.argsort(levels, axis=1, kind="stable")
        return np.take_along_axis(levels, order, axis=1), owners[order]


def _too_many_places() -> InputError:
    return InputError(
        "the vehicle has too many places", "Give it a longer step, an area or fewer headings.", "step"
    )


def _filled(wanted: Floats, low: float, high: float, step: float, grain: float) -> Floats:
    """The wanted values that lie in the range, and its ends, with more between wherever a gap is too long.

    Those within `grain` of each other count as one.
    """
    if high < low - 1e-9 * step:
        return np.empty(0)
    inner = wanted[(wanted > low + grain / 2) & (wanted < high - grain / 2)]
    marks = np.unique([low, high, *inner[np.unique(np.round(inner / grain), return_index=True)[1]]])
    marks = marks[np.append(np.diff(marks) > grain, True) | (marks == low)]
    counts = np.ceil(np.diff(marks) / step - 1e-6)
    if counts.sum() > MOST_PLACES:
        raise _too_many_places()
    gap, turn = ranges(np.zeros(len(counts), np.intp), counts.astype(np.intp))
    return np.append(marks[gap] + np.diff(marks)[gap] * turn / counts[gap], marks[-1])
