"""The fields into which the beams and the outline cut a plated deck, and the loads on each."""

import numpy as np
import shapely
from numpy.typing import NDArray

from designopt.errors import InputError
from designopt.inputs.reading import Reading
from designopt.model.arrays import Flags, Floats, Ints

from ....cad.plane import cross
from ..geometry import normal, point_text
from ..loads.cases import in_plane_stresses
from ..loads.deck import Plating
from ..loads.loading import GrillageLoading
from ..mesh import Mesh, points_beside
from .zones import DeckZones

# A plate that is free along one edge is about as strong as a supported one three times as wide: in bending
# as a cantilever (2.83), and in buckling as an outstand (3.07).
FREE_EDGE = 3.0
Polygons = NDArray[np.object_]


class PlateFields:
    """Each is taken as the least rectangle round it, whose `length` lies along its `axes`.

    A field is checked once for each zone that it reaches into: `row_field` and `row_zone` list those pairs.
    Loads are by load case and field.
    """

    def __init__(
        self, mesh: Mesh, loading: GrillageLoading, plating: Plating, zones: DeckZones, reading: Reading
    ) -> None:
        self.mesh, tolerance = mesh, mesh.layout.tolerance
        self.polygons = _cut(mesh, plating.outline)
        self.centres: Floats = shapely.get_coordinates(shapely.point_on_surface(self.polygons))
        self.axes, self.length, self.breadth = _rectangles(self.polygons)
        shares = shapely.area(self.polygons)[:, None]
        if len(zones.polygons) > 1:
            shares = shapely.area(shapely.intersection(self.polygons[:, None], zones.polygons))
        reached = shares > tolerance * np.sqrt(shares.max(axis=1, keepdims=True))
        self.row_field, self.row_zone = np.nonzero(reached | (shares == shares.max(axis=1, keepdims=True)))
        self.side_field, self.side_element, lengths = self._sides()
        directions = mesh.layout.directions[mesh.element_beam[self.side_element]]
        axes = self.axes[self.side_field]
        cosines, sines = (axes * directions).sum(axis=1), cross(axes, directions)
        # What a unit stress along each side's beam is along the field, across it, and in shear.
        self.side_stress = np.stack([cosines**2, sines**2, np.abs(cosines * sines)]) * (lengths > 0)
        self.first_side = np.searchsorted(self.side_field, np.arange(len(self.polygons)))
        free = self._free_edges(plating)
        at_support = shapely.dwithin(self.polygons, plating.outline.boundary, 3 * tolerance) & ~free.any(
            axis=0
        )
        self.carried = self._carried(lengths, shares, at_support)
        self.uncarried: Floats = zones.areas - mesh.element_length @ self.carried
        self._allow_for(free, reading)
        self.pressures = field_pressures(self.polygons, loading, plating, tolerance)
        self.wheel_pressures = wheel_pressures(
            self.polygons, self.axes, self.length, self.breadth, loading, plating
        )
        self.in_plane = in_plane_stresses(loading.in_plane, self.axes)

    def greatest(self, by_element: Floats, component: int) -> Floats:
        """The greatest of a stress in the beams along each field's sides, as one of the field's three."""
        stresses = by_element[..., self.side_element] * self.side_stress[component]
        return np.asarray(np.maximum.reduceat(stresses, self.first_side, axis=-1))

    def _sides(self) -> tuple[Ints, Ints, Floats]:
        """Pairs of a field and an element beside it, by field, and the length that they have in common.

        Each field also has a pair of no length, so that none is without one.
        """
        count, elements = len(self.polygons), len(self.mesh.element_beam)
        points = np.stack([points_beside(self.mesh, share) for share in (0.02, 0.5, 0.98)])
        point, field = shapely.STRtree(self.polygons).query(
            shapely.points(points.reshape(-1, 2)), "intersects"
        )
        element, is_middle = point % elements, point // (2 * elements) == 1
        pairs, pair = np.unique(
            np.append(field * elements + element, np.arange(count) * elements), False, True
        )
        weights = self.mesh.element_length[element] * np.where(is_middle, 1, 1e-12)
        fields, elements_beside = np.divmod(pairs, elements)
        return fields, elements_beside, np.bincount(pair, np.append(weights, np.zeros(count))).astype(float)

    def _carried(self, lengths: Floats, areas: Floats, at_support: Flags) -> Floats:
        """By element and zone, the breadth of plating whose weight it carries: each long side takes half."""
        shares = lengths * (self.side_stress[0] + 1e-12) / (2 * self.length[self.side_field])
        totals = np.bincount(self.side_field, shares)
        shares /= np.where((at_support & (totals < 1)) | (totals == 0), 1.0, totals)[self.side_field]
        carried = np.zeros((len(self.mesh.element_beam), areas.shape[1]))
        np.add.at(carried, self.side_element, shares[:, None] * areas[self.side_field])
        return carried / self.mesh.element_length[:, None]

    def _free_edges(self, plating: Plating) -> Floats:
        """The length of each field's edge that nothing holds: along the field, and across it."""
        deck, layout = plating.deck, self.mesh.layout
        free = np.zeros((2, len(self.polygons)))
        if deck.supported.all():
            return free
        held = shapely.multilinestrings(layout.tips).buffer(3 * layout.tolerance, cap_style="square")
        for start, end in deck.sides[~deck.supported]:
            bare = shapely.LineString([start, end]).difference(held)
            near = np.flatnonzero(shapely.dwithin(self.polygons, bare, layout.tolerance))
            lengths = shapely.length(
                shapely.intersection(shapely.buffer(self.polygons[near], layout.tolerance), bare)
            )
            across = np.abs(self.axes[near] @ (end - start)) < 0.5 * np.linalg.norm(end - start)
            free[across.astype(np.intp), near] += lengths
        return np.where(free > 10 * layout.tolerance, free, 0.0)

    def _allow_for(self, free: Floats, reading: Reading) -> None:
        along, across = free
        self.breadth = np.where(along > 1.2 * self.length, self.length, self.breadth)  # it spans the long way
        self.breadth = self.breadth * np.where(along, FREE_EDGE, 1.0)
        self.length = self.length * np.where(across, FREE_EDGE, 1.0)
        if along.any():
            reading.warn(
                f"The plating near {point_text(self.centres[along.argmax()])} overhangs at a free edge, "
                f"so it is checked as {FREE_EDGE:g} times as wide. Add a beam there, or if the edge "
                'rests on a coaming or a bulkhead, give deck.edges = "supported".'
            )


def _cut(mesh: Mesh, outline: shapely.Polygon) -> NDArray[np.object_]:
    """Beams are drawn on a little, so that one that ends within the tolerance of another still cuts."""
    layout = mesh.layout
    tips = layout.tips + 2 * layout.tolerance * layout.directions[:, None] * np.array([[-1], [1]])
    lines = shapely.union_all([*shapely.linestrings(tips), outline.boundary])
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(lines)))
    wide = shapely.area(faces) > layout.tolerance * shapely.length(faces)
    faces = faces[shapely.contains(outline, shapely.point_on_surface(faces)) & wide]
    if not len(faces):
        raise InputError("the deck has no area beside the beams", "Check its units.", "deck.outline")
    x, y = np.round(shapely.get_coordinates(shapely.centroid(faces)) / layout.tolerance).T
    return np.asarray(faces[np.lexsort((x, y))])


def _rectangles(polygons: NDArray[np.object_]) -> tuple[Floats, Floats, Floats]:
    """The direction of the long side of the least rectangle round each, and its two sides."""
    corners = shapely.get_coordinates(shapely.oriented_envelope(polygons)).reshape(-1, 5, 2)
    edges = np.diff(corners[:, :3], axis=1)
    sides = np.linalg.norm(edges, axis=-1)
    longer = (sides + 1e-6 * np.abs(edges[..., 0])).argmax(axis=1)  # a square's lies nearer to x
    rows = np.arange(len(polygons))
    return edges[rows, longer] / sides[rows, longer, None], sides[rows, longer], sides[rows, 1 - longer]


def field_pressures(fields: Polygons, loading: GrillageLoading, plating: Plating, tolerance: float) -> Floats:
    """The highest and the lowest pressure anywhere on each field, of shape (2, load cases, fields).

    The edges of all patches cut the deck into faces, on each of which every load case is linear.
    """
    basic, factors = loading.combinations.basic.names, loading.combinations.factors
    laid = [
        (case, pressure) for case, name in enumerate(basic) for pressure in plating.pressures.get(name, ())
    ]
    patches = [pressure.area for _, pressure in laid if pressure.area is not plating.outline]
    parts, field, faces = fields, np.arange(len(fields)), np.array([plating.outline])
    face = np.zeros(len(fields), np.intp)
    if patches:
        rings = shapely.get_rings(shapely.get_parts([plating.outline, *patches]))
        faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.union_all(rings))))
        field, face = shapely.STRtree(faces).query(fields, "intersects")
        parts = shapely.intersection(fields[field], faces[face])
        wide = shapely.area(parts) > 0.25 * tolerance * shapely.length(parts)
        parts, field, face = parts[wide], field[wide], face[wide]
    corners, part = shapely.get_coordinates(parts, return_index=True)
    values, inner = np.zeros((len(basic), len(corners))), shapely.point_on_surface(faces)
    for case, pressure in laid:
        values[case] += shapely.intersects(pressure.area, inner)[face[part]] * pressure.at(corners)
    extremes = np.full((2, len(fields), len(factors)), -np.inf)
    for sign, found in zip((1, -1), extremes, strict=True):
        np.maximum.at(found, field[part], sign * (factors @ values).T)
    highest, opposite = np.nan_to_num(extremes, neginf=0).transpose(0, 2, 1)
    return np.array([highest, -opposite])


def wheel_pressures(
    fields: Polygons,
    axes: Floats,
    length: Floats,
    breadth: Floats,
    loading: GrillageLoading,
    plating: Plating,
) -> Floats:
    """The uniform pressure that bends each field as much as the wheels that can stand on it.

    Of shape (load cases, fields). A vehicle and the standing wheels are taken to meet on the field.
    """
    spans = np.where((breadth <= length)[:, None], axes * breadth[:, None], normal(axes) * length[:, None])
    grain = 1e-9 * length.max()
    _, firsts, sort = np.unique(np.round(spans / grain), True, True, axis=0)
    found = np.zeros((len(loading.combinations.basic), len(fields)))
    for case, name in enumerate(loading.combinations.basic.names):
        for prints in plating.prints.get(name, ()):
            each = np.array(
                [
                    [print_pressures(corners, prints.forces, span) for corners in prints.corners]
                    for span in spans[firsts]
                ]
            )
            reached = shapely.intersects(fields[:, None], prints.reach)
            found[case] += (each.max(axis=1)[sort] * reached).max(axis=1)
    return np.asarray(loading.combinations.factors @ found)


def print_pressures(corners: Floats, forces: Floats, span: Floats) -> Floats:
    """For each wheel, the uniform pressure that gives the moment in the strip of plate under it.

    `span` is as long as the field is wide, and points along the field. The strip runs across the field,
    and is wider than the print by half of that. Other wheels count as far as they stand on it.
    """
    spacing = float(np.linalg.norm(span))
    (near, far), (left, right) = (
        (sizes.min(axis=1), sizes.max(axis=1))
        for sizes in (corners @ span / spacing, corners @ normal(span) / spacing)
    )
    start, end = near[:, None] - spacing / 4, far[:, None] + spacing / 4
    on_strip = (np.minimum(far, end) - np.maximum(near, start)).clip(0) / (end - start)
    middles = ((left + right)[:, None] + (left + right))[..., None] / 4  # under a wheel, or between two

    def moment_up_to(edge: Floats) -> Floats:
        share = ((edge - middles) / spacing).clip(-0.5, 0.5)
        return np.asarray(2 * share * (1 - np.abs(share)))

    pressures = forces / (far - near) / (right - left)
    totals = (pressures * on_strip[:, None] * (moment_up_to(right) - moment_up_to(left))).sum(axis=-1)
    return np.asarray(totals.max(axis=1))
