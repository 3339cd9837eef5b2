"""A lattice laid over the region: turned to suit it, and slid to where the most items fall inside."""

import math

import numpy as np
import shapely

from designopt.model.arrays import Floats

from ...cutting.geometry.convex import rotated
from ...cutting.geometry.layouts import shifted
from ..model.nofit import NoFit
from ..model.scaled import ScaledPacking, edge_directions, no_items
from .lattices import Lattice

POINT_TESTS = 150_000  # for one lattice at one angle
FEWEST_SHIFTS, MOST_SHIFTS = 12, 200
MOST_CELLS = 100_000
PLASTIC = 1.324717957244746  # its inverse powers spread points evenly over a square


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
    count = int(np.clip(POINT_TESTS // (len(points) * len(rooms)), FEWEST_SHIFTS, MOST_SHIFTS))
    spread = np.arange(count)[:, None] * np.array([1 / PLASTIC, 1 / PLASTIC**2])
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
    if np.prod(high - low) > MOST_CELLS:
        reach = math.isqrt(MOST_CELLS) // 2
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
