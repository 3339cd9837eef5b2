"""How far each element lies from the beams that run beside it, and from the edges of the deck."""

import numpy as np

from designopt.model.arrays import Flags, Floats, Ints

from ...cad.plane import cross
from .geometry import normal
from .mesh import Mesh

SIDE_BY_SIDE = 0.5  # the sine of the widest angle between such beams


def beams_beside(mesh: Mesh, counted: Flags) -> tuple[Floats, Ints]:
    """To the left and to the right of each element's middle: the distance to the next beam, and that beam.

    `counted[i, j]` says whether beam j counts as a neighbour of beam i. With none, the distance is infinite.
    """
    layout = mesh.layout
    sines = np.abs(cross(layout.directions[:, None], layout.directions))
    return _first_hits(mesh, layout.tips, counted & (sines < SIDE_BY_SIDE), layout.tolerance)


def edges_beside(mesh: Mesh, sides: Floats) -> tuple[Floats, Ints]:
    """Likewise for the sides of a polygon. A side that the element lies on is passed over."""
    return _first_hits(
        mesh, sides, np.ones((len(mesh.layout.beams), len(sides)), bool), mesh.layout.tolerance
    )


def points_beside(mesh: Mesh, share: float) -> Floats:
    """Just to the left and to the right of each element, at this share of its length."""
    layout = mesh.layout
    points = layout.point(mesh.element_beam, mesh.element_stations[:, 0] + share * mesh.element_length)
    aside = 3 * layout.tolerance * normal(layout.directions[mesh.element_beam])
    return np.stack([points + aside, points - aside])


def _first_hits(mesh: Mesh, lines: Floats, counted: Flags, least: float) -> tuple[Floats, Ints]:
    layout, count = mesh.layout, len(mesh.element_beam)
    distances, hits = np.full((2, count), np.inf), np.zeros((2, count), np.intp)
    for beam in np.flatnonzero(counted.any(axis=1)).tolist():
        own, others = mesh.elements_of(beam), np.flatnonzero(counted[beam])
        offsets, direction = lines[others] - layout.starts[beam], layout.directions[beam]
        along, across = offsets @ direction, offsets @ normal(direction)
        with np.errstate(all="ignore"):
            shares = (mesh.element_stations[own].mean(axis=1)[:, None] - along[:, 0]) / np.diff(along)[:, 0]
            levels = across[:, 0] + shares * np.diff(across)[:, 0]
        levels = np.stack([levels, -levels])
        levels = np.where((shares >= 0) & (shares <= 1) & (levels > least), levels, np.inf)
        distances[:, own], hits[:, own] = levels.min(axis=-1), others[levels.argmin(axis=-1)]
    return distances, hits
