"""Dense lattices of one item or a pair, and each laid over the region where the most items fall inside."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import shapely

from designopt.model.arrays import Floats

from ...cad.plane import cross
from ...cutting.geometry.convex import half_planes, hull, rings, rotated, sides
from ...cutting.geometry.layouts import shifted
from ..model.scaled import NoFit, ScaledPacking, edge_directions, no_items, same_angle
from .tuning import LATTICE

NEIGHBOURS = np.array([cell for cell in product(range(-3, 4), repeat=2) if cell != (0, 0)], dtype=float)

PLASTIC_NUMBER = 1.324717957244746  # its inverse powers spread points evenly over a square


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
            for lattice in kind[: LATTICE.kept_of_each_kind * (2 if direction is None else 1)]:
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
    affordable = np.clip(
        LATTICE.pair_work // sum(map(len, loops)), LATTICE.fewest_pair_offsets, LATTICE.most_pair_offsets
    )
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
    return upper[np.argsort(np.hypot(*upper.T), kind="stable")[: LATTICE.row_directions]]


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
    if len(nofit.scaled.pieces) > LATTICE.most_tightened_pieces or lattice.area_per_item < 1 + 1e-6:
        return lattice
    from scipy.optimize import LinearConstraint, minimize

    def area(vectors: Floats) -> tuple[float, Floats]:
        ux, uy, vx, vy = vectors[:4]
        return ux * vy - uy * vx, np.array([vy, -vx, -uy, ux, 0, 0])

    planes = {pair: _zone_planes(nofit, *pair) for pair in product(lattice.angles, repeat=2)}
    for _ in range(LATTICE.tightening_rounds):
        start = np.concatenate([lattice.along, lattice.across, lattice.offset])
        rows, limits = _contacts(lattice, planes)
        rules = [LinearConstraint(rows, limits, np.inf)]
        if keep_direction:
            rules.append(LinearConstraint([[-start[1], start[0], 0, 0, 0, 0]], 0, 0))
        box = np.column_stack([start - LATTICE.tightening_step, start + LATTICE.tightening_step])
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
        piece, cell = np.nonzero(clearances.max(axis=1) < 4 * LATTICE.tightening_step)
        parting = planes[pair][piece, clearances[piece, :, cell].argmax(axis=1)]
        rows.append((multiples[cell][:, :, None] * parting[:, None, :2]).reshape(-1, 6))
        limits.append(parting[:, 2])
    return np.concatenate(rows), np.concatenate(limits)


def orientations(scaled: ScaledPacking, lattice: Lattice) -> list[Lattice]:
    """The lattice at each turn that the item allows; with free rotation, rows lie along the main edges."""
    turns = [angle - lattice.angles[0] for angle in scaled.start_angles]
    if scaled.turns_freely:
        turns = [*turns[:4], *(wall - lattice.direction for wall in edge_directions(scaled.region)[:2])]
    found = []
    for turn in scaled.distinct(turns):
        angles = tuple(a for angle in lattice.angles if (a := scaled.allowed(angle + turn)) is not None)
        if len(angles) == len(lattice.angles):
            found.append(lattice.turned(turn, angles))
    return found


def tile(nofit: NoFit, lattice: Lattice) -> Floats:
    """The fullest layout among shifts that put an item in a corner, and others spread over the cell."""
    rooms = [shifted(nofit.room(a), -member * lattice.offset) for member, a in enumerate(lattice.angles)]
    corners = shapely.get_coordinates(rooms)
    if not len(corners):
        return no_items()
    shapely.prepare(rooms)
    basis = np.array([lattice.along, lattice.across])
    inverse = np.linalg.inv(basis)
    points = _cells(corners @ inverse) @ basis
    count = int(
        np.clip(LATTICE.point_tests // (len(points) * len(rooms)), LATTICE.fewest_shifts, LATTICE.most_shifts)
    )
    spread = np.arange(count)[:, None] * np.array([1 / PLASTIC_NUMBER, 1 / PLASTIC_NUMBER**2])
    cornered = _cornered(rooms, nofit.slack / 2)[: 2 * count // 3] @ inverse
    spots = (np.concatenate([cornered, spread])[:count] % 1 @ basis)[:, None] + points
    inside = [shapely.intersects_xy(room, spots[..., 0], spots[..., 1]) for room in rooms]
    best = np.sum(inside, axis=(0, 2)).argmax()
    members = [spots[best, fits[best]] + member * lattice.offset for member, fits in enumerate(inside)]
    angles = np.repeat(lattice.angles, [len(places) for places in members])
    return np.column_stack([np.concatenate(members), angles])


def _cells(corners: Floats) -> Floats:
    """Whole-number lattice coordinates that cover these, or a part of a vast region about the first."""
    low, high = np.floor(corners.min(axis=0)) - 1, np.ceil(corners.max(axis=0)) + 1
    if np.prod(high - low) > LATTICE.most_cells:
        reach = math.isqrt(LATTICE.most_cells) // 2
        low, high = np.maximum(low, corners[0] // 1 - reach), np.minimum(high, corners[0] // 1 + reach)
    return np.stack(np.meshgrid(*map(np.arange, low, high)), axis=-1, dtype=float).reshape(-1, 2)


def _cornered(rooms: list[shapely.Geometry], inset: float) -> Floats:
    """Corners of the room that the members share, then of each one's own, taken just inside."""
    shapes = shapely.buffer([shapely.intersection_all(rooms), *rooms], -inset, join_style="mitre")
    corners: Floats = shapely.get_coordinates(shapes)
    return corners[np.sort(np.unique(corners, axis=0, return_index=True)[1])]


def plain_grid(nofit: NoFit) -> Floats:
    """Rows and columns of the item's bounding box, at the better of its first two angles."""
    scaled, layouts = nofit.scaled, []
    for angle in scaled.start_angles[:2]:
        width, height = np.ptp(rotated(scaled.corners, angle), axis=0) + scaled.spacing
        layouts.append(
            tile(nofit, Lattice((angle,), np.array([width, 0]), np.array([0, height]), np.zeros(2)))
        )
    return max(layouts, key=len)
