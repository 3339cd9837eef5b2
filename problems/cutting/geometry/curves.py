"""The edges of a true outline. Points are complex numbers, x + iy."""

import cmath
import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]
STRAIGHT_BULGE = 1e-12


@dataclass(frozen=True)
class Line:
    start: complex
    end: complex

    def at(self, fractions: NDArray[np.float64]) -> Points:
        return np.asarray(self.start + (self.end - self.start) * fractions, dtype=complex)

    def reversed(self) -> "Line":
        return Line(self.end, self.start)


@dataclass(frozen=True)
class Arc:
    """As in DXF, `bulge` is the tangent of a quarter of the sweep, and is positive anticlockwise."""

    start: complex
    end: complex
    bulge: float

    @property
    def sweep(self) -> float:
        return 4 * math.atan(self.bulge)

    @property
    def radius(self) -> float:
        return abs(self.end - self.start) * (1 + self.bulge**2) / (4 * abs(self.bulge))

    @property
    def heading(self) -> float:
        """The direction of travel at the start."""
        return cmath.phase(self.end - self.start) - self.sweep / 2

    def at(self, fractions: NDArray[np.float64]) -> Points:
        # By chords from the start, since the centre of a nearly straight arc is too far away to be exact.
        half = self.sweep / 2
        chords: Points = np.sin(half * fractions) / math.sin(half) * np.exp(1j * half * (fractions - 1))
        return self.start + (self.end - self.start) * chords

    def reversed(self) -> "Arc":
        return Arc(self.end, self.start, -self.bulge)


@dataclass(frozen=True)
class Bezier:
    """A rational Bézier curve, which holds a span of any spline or ellipse exactly. Its ends weigh 1."""

    start: complex
    end: complex
    controls: tuple[complex, ...]
    weights: tuple[float, ...]

    @property
    def polygon(self) -> Points:
        return np.array([self.start, *self.controls, self.end])

    @property
    def all_weights(self) -> NDArray[np.float64]:
        return np.array([1.0, *self.weights, 1.0])

    def at(self, fractions: NDArray[np.float64]) -> Points:
        degree = len(self.controls) + 1
        powers, t = np.arange(degree + 1), fractions[:, None]
        basis = [math.comb(degree, k) for k in powers] * t**powers * (1 - t) ** (degree - powers)
        offsets: Points = basis @ (self.all_weights * (self.polygon - self.start))
        points: Points = self.start + offsets / (basis @ self.all_weights)
        return points

    def reversed(self) -> "Bezier":
        return Bezier(self.end, self.start, self.controls[::-1], self.weights[::-1])

    def halves(self) -> tuple["Edge", "Edge"]:
        """De Casteljau's split at the middle."""
        row = list(zip(self.polygon.tolist(), self.all_weights.tolist(), strict=True))
        first, second = [row[0]], [row[-1]]
        while len(row) > 1:
            row = [(p + (q - p) * w / (v + w), (v + w) / 2) for (p, v), (q, w) in pairwise(row)]
            first.append(row[0])
            second.insert(0, row[-1])
        return bezier(first), bezier(second)


Edge = Line | Arc | Bezier
Contour = tuple[Edge, ...]  # closed: each edge starts where the one before it ends


def arc(start: complex, end: complex, bulge: float) -> Edge:
    return Arc(start, end, bulge) if abs(bulge) > STRAIGHT_BULGE else Line(start, end)


def bezier(weighted: list[tuple[complex, float]]) -> Edge:
    """The curve of these control points and positive weights, rescaled so that its ends weigh 1."""
    points, weights = zip(*weighted, strict=True)
    degree = len(points) - 1
    if degree == 1:
        return Line(*points)
    ratio = (weights[0] / weights[-1]) ** (1 / degree)
    inner = tuple(weights[k] * ratio**k / weights[0] for k in range(1, degree))
    return Bezier(points[0], points[-1], points[1:-1], inner)


def circle(centre: complex, radius: float) -> Contour:
    return Arc(centre + radius, centre - radius, 1.0), Arc(centre - radius, centre + radius, 1.0)


def rectangle(width: float, height: float) -> Contour:
    return tuple(
        Line(*ends) for ends in pairwise((0j, complex(width), complex(width, height), 1j * height, 0j))
    )


def middle(edge: Edge) -> complex:
    return (edge.start + edge.end) / 2 if isinstance(edge, Line) else complex(edge.at(np.array([0.5]))[0])


def edge_length(edge: Edge) -> float:
    if isinstance(edge, Arc):
        return edge.radius * abs(edge.sweep)
    return float(np.abs(np.diff(edge.at(np.linspace(0, 1, 2 if isinstance(edge, Line) else 65)))).sum())


def is_circle(contour: Contour) -> bool:
    closed = len(contour) == 2 and contour[0].start == contour[1].end
    return closed and all(isinstance(edge, Arc) and abs(edge.bulge) == 1 for edge in contour)


def reverse(edges: Contour) -> Contour:
    return tuple(edge.reversed() for edge in edges[::-1])


def signed_area(contour: Contour) -> float:
    """The area inside, positive for an anticlockwise contour."""
    origin = contour[0].start
    return sum(
        cross_z(edge.start - origin, edge.end - origin) / 2 + _area_off_chord(edge) for edge in contour
    )


def cross_z(first: complex, second: complex) -> float:
    return first.real * second.imag - first.imag * second.real


def _area_off_chord(edge: Edge) -> float:
    if isinstance(edge, Line):
        return 0.0
    if isinstance(edge, Arc):
        sweep = edge.sweep  # by a series where the difference would lose its digits
        return edge.radius**2 * (sweep - math.sin(sweep) if abs(sweep) > 1e-4 else sweep**3 / 6) / 2
    points = edge.at(np.linspace(0, 1, 129)) - edge.start
    fine, coarse = (float((p[:-1].conj() * p[1:]).imag.sum()) / 2 for p in (points, points[::2]))
    return (4 * fine - coarse) / 3  # Richardson's extrapolation


@dataclass(frozen=True)
class Affine:
    """A map of the plane, by where it takes the origin and the two unit vectors."""

    origin: complex = 0j
    x_axis: complex = 1 + 0j
    y_axis: complex = 1j

    def __call__(self, point: complex) -> complex:
        return self.origin + (point.real * self.x_axis + point.imag * self.y_axis)

    def edges(self, edges: Contour) -> Contour:
        return tuple(mapped for edge in edges for mapped in self._edge(edge))

    def _edge(self, edge: Edge) -> list[Edge]:
        start, end = self(edge.start), self(edge.end)
        if isinstance(edge, Line):
            return [Line(start, end)]
        if isinstance(edge, Bezier):
            return [replace(edge, start=start, end=end, controls=tuple(map(self, edge.controls)))]
        for sense in (1, -1):  # a turn, or a mirror image
            if abs(self.y_axis - sense * 1j * self.x_axis) <= 1e-12 * abs(self.x_axis):
                return [Arc(start, end, sense * edge.bulge)]
        return list(self.edges(_conics(edge)))


def _conics(edge: Arc) -> Contour:
    """An arc as Bézier curves, which unlike arcs can be stretched."""
    count = math.ceil(abs(edge.sweep) / (math.pi / 2) - 1e-9) or 1
    half = edge.sweep / count / 2
    ends = [edge.start, *edge.at(np.arange(1, count) / count).tolist(), edge.end]
    return tuple(Bezier(a, b, (tangent_corner(a, b, half),), (math.cos(half),)) for a, b in pairwise(ends))


def tangent_corner(start: complex, end: complex, half_sweep: float) -> complex:
    """Where the tangents at the ends of an arc meet."""
    return start + (end - start) * complex(0.5, -math.tan(half_sweep) / 2)


def unit_arc(start: float, end: float) -> Contour:
    """The unit circle, anticlockwise between two angles."""
    if start == end:
        return ()
    sweep, first = (end - start) % math.tau, cmath.rect(1, start)
    if min(sweep, math.tau - sweep) < 1e-6 < abs(end - start):
        return Affine(0j, first, first * 1j).edges(circle(0j, 1))
    # A bulge near a full turn is ill-conditioned: closing a small gap would change its radius.
    count = 2 if sweep > 1.5 * math.pi else 1
    ends = [cmath.rect(1, start + sweep * k / count) for k in range(count + 1)]
    return tuple(Arc(a, b, math.tan(sweep / count / 4)) for a, b in pairwise(ends))
