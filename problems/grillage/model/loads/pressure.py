"""Carrying a pressure from the plating to the beams."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
import shapely

from designopt.errors import InputError
from designopt.model.arrays import Floats

from ..geometry import normal, point_text
from .cases import LineLoad, LoadCase, PointLoad
from .tributary import SAME_PLACE, TO_EDGE, TO_NO_BEAM, Tributaries

CURVED_LOAD_PARTS = 8
_GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)  # exact for the force and moment of a quadratic load

Share = Callable[[Floats], Floats] | None  # of the pressure at points in (u, v); None is all of it
Portion = tuple[int, shapely.Polygon, Share]  # an owner, an area, and the owner's share of its pressure


@dataclass(frozen=True)
class Pressure:
    """`value` at `origin`, changing by `gradient` for each length in x and y, over `area`."""

    area: shapely.Geometry
    origin: Floats
    value: float
    gradient: Floats

    def at(self, points: Floats) -> Floats:
        return self.value + (points - self.origin) @ self.gradient

    def force_on(self, area: shapely.Geometry) -> float:
        return float(area.area * self.at(shapely.get_coordinates(area.centroid)[0])) if area.area else 0.0


def varying_pressure(area: shapely.Geometry, points: Floats, values: tuple[float, float]) -> Pressure:
    """Linear through two points and beyond. Unless their signs differ it stops at zero, as at a waterline."""
    run = points[1] - points[0]
    gradient = (values[1] - values[0]) * run / (run @ run)
    if values[0] * values[1] >= 0:
        inward = np.sign(sum(values)) * gradient / np.linalg.norm(gradient)
        offsets = shapely.get_coordinates(area) - points[0]
        reach = 2 * np.linalg.norm(offsets, axis=1).max()
        zero_level = -abs(values[0]) / np.linalg.norm(gradient)
        if zero_level > -reach:
            corners = np.array([[zero_level, -reach], [reach, -reach], [reach, reach], [zero_level, reach]])
            area = area.intersection(shapely.Polygon(points[0] + corners @ [inward, normal(inward)]))
    return Pressure(area, points[0], values[0], gradient)


def carry(pressure: Pressure, tributaries: Tributaries, by_lever: bool) -> LoadCase:
    """The loads on the beams. The applied total comes from the loaded area, not from its division."""
    area = shapely.make_valid(shapely.transform(pressure.area, tributaries.local))
    local = Pressure(
        area, tributaries.local(pressure.origin), pressure.value, pressure.gradient @ tributaries.axes
    )
    lines: list[LineLoad] = []
    points: list[PointLoad] = []
    to_edges = 0.0
    for owner, part, share in (_by_lever if by_lever else _by_width)(area, tributaries):
        if owner == TO_NO_BEAM:
            points.append(_corner_load(local, part, tributaries))
        elif owner != TO_EDGE:
            lines += _line_loads(local, part, share, owner, tributaries)
        elif share is None:
            to_edges += local.force_on(part)
        else:
            stretches = _stretches(local, part, share, tributaries)
            to_edges += sum(float(np.ptp(ends) * loads.mean()) for ends, loads in stretches)
    applied = pressure.force_on(pressure.area)
    return LoadCase("", tuple(lines), tuple(points), applied=applied, to_edges=to_edges)


def refuse_stranded(pressure: Pressure, tributaries: Tributaries) -> None:
    """Refuse what `carry` would, where the area reaches well beyond the ends of the beams."""
    if TO_NO_BEAM in tributaries.cells:
        carry(pressure, tributaries, by_lever=False)


def overhang_leverage(pressure: Pressure, tributaries: Tributaries) -> float:
    """The moment of the pressure beyond the outer beams, at free edges, over the widest gap between beams."""
    area, moment = shapely.make_valid(shapely.transform(pressure.area, tributaries.local)), 0.0
    for bounds, strip in tributaries.strips.items():
        if min(bounds) < 0 and not tributaries.deck.supported[~min(bounds)]:
            for part in _polygons(strip.intersection(area)):
                lever = part.centroid.distance(shapely.LineString(tributaries.line(max(bounds))))
                moment += lever * abs(pressure.force_on(shapely.transform(part, tributaries.in_plan)))
    return moment / tributaries.widest_gap if moment else 0.0


def _by_width(area: shapely.Geometry, tributaries: Tributaries) -> Iterator[Portion]:
    for owner, cell in tributaries.cells.items():
        yield from ((owner, part, None) for part in _polygons(cell.intersection(area)))


def _by_lever(area: shapely.Geometry, tributaries: Tributaries) -> Iterator[Portion]:
    """Each strip as simply supported on its two bounds. Beside a free edge, the beam takes all."""
    for bounds, strip in tributaries.strips.items():
        holding = [bound for bound in bounds if bound >= 0 or tributaries.deck.supported[~bound]]
        for part in _polygons(strip.intersection(area)):
            for own, other in zip(holding, holding[::-1], strict=True):
                share = None if own == other else partial(_lever_share, *map(tributaries.line, (own, other)))
                yield own if own >= 0 else TO_EDGE, part, share
    if TO_NO_BEAM in tributaries.cells:
        corners = tributaries.cells[TO_NO_BEAM].intersection(area)
        yield from ((TO_NO_BEAM, part, None) for part in _polygons(corners))


def _lever_share(own: Floats, other: Floats, points: Floats) -> Floats:
    near, far = (
        start[1] + (points[..., 0] - start[0]) * (end[1] - start[1]) / (end[0] - start[0])
        for start, end in (own, other)
    )
    return np.asarray((far - points[..., 1]) / (far - near))


def _polygons(geometry: shapely.Geometry) -> list[shapely.Polygon]:
    return [part for part in shapely.get_parts(shapely.get_parts(geometry)) if part.area > 0]


def _corner_load(pressure: Pressure, part: shapely.Polygon, tributaries: Tributaries) -> PointLoad:
    """An area with no beam to either side, such as the corner of a skew deck, bears on the nearest beam."""
    layout = tributaries.layout
    centre = tributaries.in_plan(shapely.get_coordinates(part.centroid))
    (stations,), (distances,) = layout.project(centre)
    beam = int(tributaries.beams[distances[tributaries.beams].argmin()])
    length, width = np.ptp(shapely.get_coordinates(part), axis=0)
    reach = 1.01 * tributaries.widest_gap
    if length > 2 * layout.tolerance and (width > reach or distances[beam] > 2 * reach):
        fault = f"the pressure near {point_text(centre[0])} lies beyond the ends of these beams"
        remedy = "Name beams that run under it, or leave it out by a patch or by the deck's outline."
        raise InputError(fault, remedy, "on")
    return PointLoad(beam, float(stations[beam]), pressure.force_on(part))


def _line_loads(
    pressure: Pressure, part: shapely.Polygon, share: Share, beam: int, tributaries: Tributaries
) -> Iterator[LineLoad]:
    """Linear loads with the force and moment of each stretch of a cell; exact if the true load is linear."""
    layout = tributaries.layout
    start, heading = tributaries.local(layout.starts[beam]), layout.directions[beam] @ tributaries.axes[:, 0]
    for ends, loads in _stretches(pressure, part, share, tributaries):
        first, second = loads * abs(heading)
        intensities = (first + second) / 2 + (second - first) * np.sqrt(3) / 2 * np.array([-1, 1])
        stations = np.clip((ends - start[0]) / heading, 0, layout.lengths[beam])
        order = slice(None, None, 1 if heading > 0 else -1)
        yield LineLoad(beam, tuple(stations[order].tolist()), tuple(intensities[order].tolist()))


def _stretches(
    pressure: Pressure, part: shapely.Polygon, share: Share, tributaries: Tributaries
) -> Iterator[tuple[Floats, Floats]]:
    """The two ends, in u, of each stretch of a cell, and its load per length at Gauss's two points."""
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.orient_polygons(part))]
    edges = np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings])
    for low, high in pairwise(np.unique(edges[..., 0])):
        if high - low <= SAME_PLACE * tributaries.layout.extent:
            continue
        probes = _across(pressure, share, edges, low + (high - low) * np.array([0.1, 0.5, 0.9]))
        curved = abs(probes @ [1, -2, 1]) > 1e-9 * np.abs(probes).max()
        for ends in pairwise(np.linspace(low, high, CURVED_LOAD_PARTS + 1 if curved else 2)):
            yield np.array(ends), _across(pressure, share, edges, ends[0] + (ends[1] - ends[0]) * _GAUSS)


def _across(pressure: Pressure, share: Share, edges: Floats, places: Floats) -> Floats:
    """The integral of the pressure across an anticlockwise polygon, at values of u with no corner between."""
    middle = places.mean()
    cut = edges[(edges[..., 0].min(axis=1) < middle) & (edges[..., 0].max(axis=1) > middle)]
    start, run = cut[:, 0], cut[:, 1] - cut[:, 0]
    levels = start[:, 1] + (places[:, None] - start[:, 0]) * run[:, 1] / run[:, 0]
    datum = levels[:, :1]
    samples = (
        ((levels + datum) / 2)[None] if share is None else datum + (levels - datum) * _GAUSS[:, None, None]
    )
    points = np.stack(np.broadcast_arrays(places[:, None], samples), axis=-1)
    mean = (pressure.at(points) * (1.0 if share is None else share(points))).mean(axis=0)
    total: Floats = (-np.sign(run[:, 0]) * (levels - datum) * mean).sum(axis=1)
    return total
