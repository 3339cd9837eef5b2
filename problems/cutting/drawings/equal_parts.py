"""Whether two drawn parts are the same part, holes and marks included."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..geometry.curves import Contour, Points, is_circle, middle
from ..geometry.shape import Lettering, TrueShape

SAME = 1e-6  # of a part's size


@dataclass(frozen=True)
class _Landmarks:
    """Points about their mean, each with what it is: a label, and a radius or height."""

    points: Points
    labels: tuple[str, ...]
    sizes: tuple[float, ...]


def equal_groups(
    shapes: Sequence[TrueShape], rotations: Sequence[float] | None, mirror: bool
) -> list[list[int]]:
    """The shapes in groups of equals. One that is drawn turned or mirrored is equal if it may be cut so."""
    groups: list[tuple[_Landmarks, list[int]]] = []
    for index, shape in enumerate(shapes):
        own, tolerance = _landmarks(shape), SAME * math.sqrt(shape.gross_area)
        for other, group in groups:
            alike = math.isclose(shape.net_area, shapes[group[0]].net_area, rel_tol=100 * SAME)
            if alike and _congruent(own, other, rotations, mirror, tolerance):
                group.append(index)
                break
        else:
            groups.append((own, [index]))
    return [group for _, group in groups]


def _landmarks(shape: TrueShape) -> _Landmarks:
    found = [entry for contour in shape.contours for entry in _along(contour, "")]
    for mark in shape.marks:
        if isinstance(mark, Lettering):
            found.append((mark.within, f"{mark.layer}\n{mark.text}", abs(mark.along)))
        else:
            found += _along(mark.edges, f"{mark.layer}\n")
    points, labels, sizes = zip(*found, strict=True)
    return _Landmarks(np.array(points) - np.mean(points), labels, sizes)


def _along(edges: Contour, label: str) -> list[tuple[complex, str, float]]:
    if is_circle(edges):
        return [((edges[0].start + edges[0].end) / 2, label, abs(edges[0].start - edges[0].end))]
    return [(point, label, 0.0) for edge in edges for point in (edge.start, middle(edge), edge.end)]


def _congruent(
    one: _Landmarks, two: _Landmarks, rotations: Sequence[float] | None, mirror: bool, tolerance: float
) -> bool:
    from scipy.spatial import KDTree

    if sorted(one.labels) != sorted(two.labels):
        return False
    numbers = {label: number for number, label in enumerate(dict.fromkeys(one.labels))}

    def rows(marks: _Landmarks, points: Points) -> np.ndarray:
        labels = [10 * tolerance * numbers[label] for label in marks.labels]
        return np.column_stack([points.real, points.imag, marks.sizes, labels])

    targets = KDTree(rows(two, two.points))
    for points in [one.points, -one.points.conj()][: 1 + mirror]:
        furthest = points[np.abs(points).argmax()]
        matches = two.points[np.abs(np.abs(two.points) - abs(furthest)) < tolerance]
        turns = np.exp(1j * np.angle(matches * furthest.conjugate()))
        for turn in [1 + 0j, *turns]:
            allowed = _keeps_angles(math.degrees(cmath.phase(turn)), rotations, points is not one.points)
            if allowed and targets.query(rows(one, points * turn))[0].max() < tolerance:
                return True
    return False


def _keeps_angles(turn: float, rotations: Sequence[float] | None, mirrored: bool) -> bool:
    """Whether a part that is drawn turned by so much may be cut in just the same ways."""
    if rotations is None:
        return True
    listed = np.array(rotations)
    errors = ((-listed if mirrored else listed)[:, None] + turn - listed + 180) % 360 - 180
    return bool(np.abs(errors).min(axis=1).max() < 1e-4)
