"""Dense lattices of one item or a pair, in the open plane."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import shapely

from designopt.model.arrays import Floats

from ...cutting.geometry.convex import half_planes, hull, rings, rotated, sides
from ...cutting.geometry.layouts import shifted
from ...plane import cross
from ..model.nofit import NoFit
from ..model.scaled import edge_directions, same_angle

FEWEST_PAIR_OFFSETS, PAIR_OFFSETS = 6, 24
PAIR_CORNERS = 600  # offsets times corners of the no-fit polygon
MOST_TIGHTENED_PIECES = 6
ROW_DIRECTIONS = 6
KEPT_OF_EACH_KIND = 3
TIGHTENING_ROUNDS = 4
TIGHTENING_STEP = 0.15  # item sizes
NEIGHBOURS = np.array([cell for cell in product(range(-3, 4), repeat=2) if cell != (0, 0)], dtype=float)


@dataclass(frozen=True)
class Lattice:
    """Items at `i * along + j * across`, and for a pair the second of each at `offset` from there."""

    angles: tuple[float, ...]
    along: Floats
    across: Floats
    offset: Floats

    @property
    def area_per_item(self) -> float:
        return abs(float(cross(self.along, self.across))) / len(self.angles)

    @property
    def direction(self) -> float:
        return math.atan2(self.along[1], self.along[0])

    def turned(self, by: float, angles: tuple[float, ...]) -> "Lattice":
        return Lattice(angles, *rotated(np.array([self.along, self.across, self.offset]), by))


def dense_lattices(nofit: NoFit, check_time: Callable[[], None]) -> list[Lattice]:
    """The best few with rows along each edge of the region, and with rows at any angle; densest first."""
    found: dict[tuple[float, ...], Lattice] = {}
    for angles in _motifs(nofit):
        aligned = _aligned_directions(nofit, angles[0])
        rough = sorted(
            _rough_lattices(nofit, angles, aligned, check_time), key=lambda each: each.area_per_item
        )
        for direction in [*aligned, None]:
            kind = [
                each for each in rough if direction is None or same_angle(each.direction, direction, math.pi)
            ]
            for lattice in kind[: KEPT_OF_EACH_KIND * (2 if direction is None else 1)]:
                check_time()
                for version in (_tightened(nofit, lattice, direction is not None), lattice):
                    key = (version.area_per_item, *version.angles, *np.abs([*version.along, *version.across]))
                    found.setdefault(tuple(round(value, 4) for value in key), version)
    return sorted(found.values(), key=lambda each: round(each.area_per_item, 6))


def _motifs(nofit: NoFit) -> list[tuple[float, ...]]:
    """One item; one with its half turn, which is most often the best pair; and one other pair."""
    scaled = nofit.scaled
    first = scaled.angles[0]
    halves = [(a, half) for a in scaled.start_angles if (half := scaled.allowed(a + math.pi)) is not None]
    pairs = [pair for pair in halves[:1] if len(scaled.distinct(list(pair))) == 2]
    others = [(first, a) for a in scaled.angles[1:] if not same_angle(a, first + math.pi, scaled.period)]
    return [(first,), *pairs, *others[:1]]


def _aligned_directions(nofit: NoFit, angle: float) -> list[float]:
    """Directions of rows that lie along a main edge of the region, at this angle or another allowed."""
    walls = edge_directions(nofit.scaled.region)[:2]
    kept: list[float] = []
    for other, wall in product(nofit.scaled.start_angles, walls):
        if not any(same_angle(wall + angle - other, seen, math.pi) for seen in kept):
            kept.append(wall + angle - other)
    return kept[:4]


def _rough_lattices(
    nofit: NoFit, angles: tuple[float, ...], aligned: list[float], check_time: Callable[[], None]
) -> Iterator[Lattice]:
    for offset in _pair_offsets(nofit, angles):
        check_time()
        zone = _motif_zone(nofit, angles, offset)
        exits = _exits(zone, aligned)
        for along in np.concatenate([exits, _nearest_corners(zone)]):
            if (across := _nearest_row(zone, along, exits)) is not None:
                yield Lattice(angles, along, across, offset)


def _pair_offsets(nofit: NoFit, angles: tuple[float, ...]) -> Floats:
    """Places where the second item touches the first, those that make a compact pair first."""
    if len(angles) == 1:
        return np.zeros((1, 2))
    loops = rings(nofit.zone(*angles))
    spots = np.concatenate([ring + share * sides(ring) for share in (0, 0.5, 0.25, 0.75) for ring in loops])
    first, second = (rotated(nofit.scaled.corners, angle) for angle in angles)
    both = np.concatenate(
        [np.broadcast_to(first, (len(spots), *first.shape)), second + spots[:, None]], axis=1
    )
    areas = shapely.area(shapely.convex_hull(shapely.linestrings(both)))
    affordable = np.clip(PAIR_CORNERS // sum(map(len, loops)), FEWEST_PAIR_OFFSETS, PAIR_OFFSETS)
    return spots[np.argsort(areas.round(6), kind="stable")[:affordable]]


def _motif_zone(nofit: NoFit, angles: tuple[float, ...], offset: Floats) -> shapely.Geometry:
    """The moves that would make the motif overlap a copy of itself."""
    members = list(zip(angles, (np.zeros(2), offset), strict=False))
    zone = shapely.union_all(
        [shifted(nofit.zone(a, b), at - to) for (a, at), (b, to) in product(members, members)]
    )
    shapely.prepare(zone)
    return zone


def _exits(zone: shapely.Geometry, directions: list[float]) -> Floats:
    """The steps along each direction at which one motif touches the next."""
    reach = 2 * np.abs(zone.bounds).max()
    rays = shapely.linestrings([[(0, 0), (reach * math.cos(a), reach * math.sin(a))] for a in directions])
    exits: Floats = shapely.get_coordinates(shapely.intersection(rays, zone.boundary))
    return exits


def _nearest_corners(zone: shapely.Geometry) -> Floats:
    corners = shapely.get_coordinates(zone)
    upper: Floats = np.unique(corners[corners @ (1e-3, 1) > 0], axis=0)
    return upper[np.argsort(np.hypot(*upper.T), kind="stable")[:ROW_DIRECTIONS]]


def _nearest_row(zone: shapely.Geometry, along: Floats, preferred: Floats) -> Floats | None:
    """The step to the next row that gives the least cell, among those where it rests on this row."""
    edge = zone.boundary
    meetings = shapely.intersection(edge, [shifted(edge, along), shifted(edge, 2 * along)])
    steps = np.concatenate([preferred, -preferred, shapely.get_coordinates([*meetings, edge])])
    steps = steps[cross(along, steps) > 0.99]  # a cell holds at least one item's area
    steps = steps - np.round(steps @ along / (along @ along))[:, None] * along
    # A hair's widening takes the points off the zone's edge, where rounding would decide.
    moves = (NEIGHBOURS[:, :1] * along + NEIGHBOURS[:, 1:] * steps[:, None]) * (1 + 1e-12)
    steps = steps[~shapely.contains_xy(zone, moves[..., 0], moves[..., 1]).any(axis=1)]
    return steps[cross(along, steps).round(6).argmin()] if len(steps) else None


def _tightened(nofit: NoFit, lattice: Lattice, keep_direction: bool) -> Lattice:
    """Shrink the cell by SQP, each near pair of convex pieces held apart by the edge that parts it now."""
    if len(nofit.scaled.pieces) > MOST_TIGHTENED_PIECES or lattice.area_per_item < 1 + 1e-6:
        return lattice
    from scipy.optimize import LinearConstraint, minimize

    def area(vectors: Floats) -> tuple[float, Floats]:
        ux, uy, vx, vy = vectors[:4]
        return ux * vy - uy * vx, np.array([vy, -vx, -uy, ux, 0, 0])

    planes = {pair: _zone_planes(nofit, *pair) for pair in product(lattice.angles, repeat=2)}
    for _ in range(TIGHTENING_ROUNDS):
        start = np.concatenate([lattice.along, lattice.across, lattice.offset])
        rows, limits = _contacts(lattice, planes)
        rules = [LinearConstraint(rows, limits, np.inf)]
        if keep_direction:
            rules.append(LinearConstraint([[-start[1], start[0], 0, 0, 0, 0]], 0, 0))
        box = np.column_stack([start - TIGHTENING_STEP, start + TIGHTENING_STEP])
        best = minimize(area, start, jac=True, method="SLSQP", bounds=box, constraints=rules, tol=1e-12).x
        tighter = replace(lattice, along=best[:2], across=best[2:4], offset=best[4:])
        rows, limits = _contacts(tighter, planes)
        overlaps = (rows @ best < limits - 1e-10).any()
        if overlaps or not 0.99 < tighter.area_per_item < lattice.area_per_item - 1e-7:
            break
        lattice = tighter
    return lattice


def _zone_planes(nofit: NoFit, fixed: float, moving: float) -> Floats:
    """The half-planes of each convex piece of a zone, repeated so that all have as many."""
    planes = [half_planes(hull(shapely.get_coordinates(piece))) for piece in nofit.pieces(fixed, moving)]
    return np.array([np.resize(each, (max(map(len, planes)), 3)) for each in planes])


def _contacts(lattice: Lattice, planes: dict[tuple[float, ...], Floats]) -> tuple[Floats, Floats]:
    """Linear conditions `rows @ (along, across, offset) >= limits` that keep near neighbours apart."""
    vectors = np.array([lattice.along, lattice.across, lattice.offset])
    half = NEIGHBOURS[len(NEIGHBOURS) // 2 :]
    groups: list[tuple[tuple[float, ...], Floats]] = [
        ((angle, angle), np.column_stack([half, np.zeros(len(half))])) for angle in lattice.angles
    ]
    if len(lattice.angles) == 2:
        cells = np.vstack([NEIGHBOURS, (0, 0)])
        groups.append((lattice.angles, np.column_stack([cells, np.ones(len(cells))])))
    rows, limits = [], []
    for pair, multiples in groups:
        clearances = planes[pair][..., :2] @ (multiples @ vectors).T - planes[pair][..., 2:]
        piece, cell = np.nonzero(clearances.max(axis=1) < 4 * TIGHTENING_STEP)
        parting = planes[pair][piece, clearances[piece, :, cell].argmax(axis=1)]
        rows.append((multiples[cell][:, :, None] * parting[:, None, :2]).reshape(-1, 6))
        limits.append(parting[:, 2])
    return np.concatenate(rows), np.concatenate(limits)
