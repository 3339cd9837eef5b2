"""Loose strokes joined into contours across small gaps. Those that close none are marks, or are refused."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import shapely

from designopt.errors import InputError
from designopt.model.arrays import Floats

from ..geometry.curves import Contour, Edge, Line, cross_z, is_circle, middle, reverse
from ..geometry.flattening import as_xy
from ..geometry.shape import Lettering, PartMark, Stroke, extent, format_point, traced
from .layers import left_out

NEIGHBOURS = 6
NEAR = 0.1  # of a path's extent: loose ends this near may have been meant to meet
SAME_POINT = 0.01  # of the gap, or of an edge's length

LETTER = 0.2  # of its part's extent: a figure no larger may be a letter, though it branches or nearly closes
LETTER_HEIGHTS = (0.75, 1.35)  # of the letter beside it, for a closed figure to be one too


@dataclass(frozen=True)
class OpenFigure:
    """Strokes that close no outline, and why they cannot be one."""

    strokes: list[Stroke]
    refusal: InputError
    nearly_closed: bool  # each of its loose ends is near another, or it has none

    @property
    def edges(self) -> list[Edge]:
        return [edge for stroke in self.strokes for edge in stroke.edges]

    @property
    def is_straight(self) -> bool:
        return len(self.edges) == 1 and isinstance(self.edges[0], Line)


@dataclass(frozen=True)
class Chained:
    contours: list[Stroke]
    figures: list[OpenFigure]  # the largest first
    widest_gap: float
    widest_at: complex


def chain(strokes: Sequence[Stroke], gap: float) -> Chained:
    layers = {edge: stroke.layer for stroke in strokes for edge in (*stroke.edges, *reverse(stroke.edges))}
    closed = [stroke.edges for stroke in strokes if _is_closed(stroke.edges, gap)]
    loose = [edge for stroke in strokes if not _is_closed(stroke.edges, gap) for edge in stroke.edges]
    loose = _distinct(loose, [edge for edges in closed for edge in edges], gap)
    partners, branches = _partners(loose, gap)
    loops, paths = _follow(loose, partners)
    groups = _branching_groups(loose, loops + paths, branches)
    grouped = {run for group, _ in groups for run in group}
    closed += [loop for loop in loops if loop not in grouped and extent(loop) > gap]
    paths = [path for path in paths if path not in grouped and extent(path) > gap]
    figures = _open_figures([Stroke(path, layers[path[0]]) for path in paths], gap)
    for group, at in groups:
        refusal = InputError(
            f"three or more lines meet at {format_point(at)}, so the outline is not clear",
            "Delete the lines that are not part of it, or name its layer with `layer`.",
        )
        figures.append(OpenFigure([Stroke(run, layers[run[0]]) for run in group], refusal, True))
    joints = [(abs(b.start - a.end), a.end) for edges in closed for a, b in pairwise((*edges, edges[0]))]
    widest, at = max(joints, key=lambda joint: joint[0], default=(0.0, 0j))
    contours = [Stroke(_welded(edges, gap), layers[edges[0]]) for edges in closed]
    return Chained(contours, sorted(figures, key=lambda figure: -extent(figure.edges)), widest, at)


def _is_closed(edges: Contour, gap: float) -> bool:
    reach = min(gap, SAME_POINT * extent(edges))
    joined = all(abs(b.start - a.end) <= reach for a, b in pairwise((*edges, edges[0])))
    return joined and (len(edges) > 2 or not all(isinstance(edge, Line) for edge in edges))


def _length(edge: Edge) -> float:
    return 2 * abs(middle(edge) - edge.start)


def _nearest(points: Floats, reach: float) -> list[tuple[float, int, int]]:
    """The distance and indices of pairs within reach, from a few neighbours of each point."""
    from scipy.spatial import KDTree

    distances, others = KDTree(points).query(points, NEIGHBOURS, distance_upper_bound=reach * (1 + 1e-9))
    rows, columns = np.nonzero(np.isfinite(distances))
    found = zip(distances[rows, columns].tolist(), rows.tolist(), others[rows, columns].tolist(), strict=True)
    return sorted({(distance, min(a, b), max(a, b)) for distance, a, b in found if a != b})


def _distinct(loose: list[Edge], taken: list[Edge], gap: float) -> list[Edge]:
    """The loose edges, less those drawn twice or drawn over a closed contour."""
    if not loose:
        return []
    edges = list(dict.fromkeys(taken))
    first = len(edges)
    edges = list(dict.fromkeys(edges + loose))
    repeats = set()
    for distance, kept, later in _nearest(as_xy([middle(edge) for edge in edges]), gap):
        a, b = edges[kept], edges[later]
        apart = min(max(abs(a.start - c.start), abs(a.end - c.end)) for c in (b, b.reversed()))
        if max(distance, apart) <= min(gap, SAME_POINT * _length(a)):
            repeats.add(later)
    return [edge for index, edge in enumerate(edges) if index >= first and index not in repeats]


def _partners(edges: list[Edge], gap: float) -> tuple[dict[int, int], list[tuple[int, int]]]:
    """Pair each end with the nearest free one, and list the ends that meet besides.

    Ends 2k and 2k + 1 are the start and end of edge k.
    """
    if not edges:
        return {}, []
    branches = []
    ends = [end for edge in edges for end in (edge.start, edge.end)]
    tiny = [_length(edge) <= gap for edge in edges]
    pairs = [(d, tiny[a // 2] + tiny[b // 2], a, b) for d, a, b in _nearest(as_xy(ends), gap)]
    partners: dict[int, int] = {}
    for distance, tiny_edges, a, b in sorted(pairs):
        if a // 2 == b // 2 and tiny_edges:
            continue
        if a not in partners and b not in partners:
            partners[a], partners[b] = b, a
        elif not tiny_edges and distance <= SAME_POINT * gap:
            branches.append((a, b))
    return partners, branches


def _follow(edges: list[Edge], partners: dict[int, int]) -> tuple[list[Contour], list[Contour]]:
    """The closed loops and the open paths."""
    loops: list[Contour] = []
    paths: list[Contour] = []
    used: set[int] = set()
    for first in sorted(range(2 * len(edges)), key=lambda end: end in partners):
        end: int | None = first
        run = []
        while end is not None and end // 2 not in used:
            used.add(end // 2)
            run.append(edges[end // 2].reversed() if end % 2 else edges[end // 2])
            end = partners.get(end ^ 1)
        if run:
            (paths if end is None else loops).append(tuple(run))
    return loops, paths


def _branching_groups(
    edges: list[Edge], runs: list[Contour], branches: list[tuple[int, int]]
) -> list[tuple[list[Contour], complex]]:
    """The runs that hang together through branches, and a place where each group branches."""
    run_of = {edge: run for run in runs for edge in (*run, *reverse(run))} if branches else {}
    groups: list[tuple[list[Contour], complex]] = []
    for ends in branches:
        joined, edge = [run_of[edges[end // 2]] for end in ends], edges[ends[0] // 2]
        met = [group for group in groups if any(run in group[0] for run in joined)]
        members = dict.fromkeys([*joined, *(run for group, _ in met for run in group)])
        groups = [group for group in groups if group not in met]
        groups.append((list(members), edge.end if ends[0] % 2 else edge.start))
    return groups


def _open_figures(paths: list[Stroke], gap: float) -> list[OpenFigure]:
    ends = np.array([end for path in paths for end in (path.edges[0].start, path.edges[-1].end)])
    figures = []
    for index, path in enumerate(paths):
        distances = np.abs(ends - ends[2 * index : 2 * index + 2, None])
        distances[[0, 1], [2 * index, 2 * index + 1]] = np.inf
        here, other = np.unravel_index(distances.argmin(), distances.shape)
        refusal = InputError(
            f"the outline is open at {format_point(ends[2 * index + here])}: the nearest loose end is "
            f"{distances[here, other]:.4g} away, at {format_point(complex(ends[other]))}",
            f"Close it, name the right layer with `layer`, or raise `gap` from {gap:.3g}.",
        )
        figures.append(OpenFigure([path], refusal, distances.min(axis=1).max() < NEAR * extent(path.edges)))
    return figures


def _welded(edges: Contour, gap: float) -> Contour:
    joints = [_joint(a, b, gap) for a, b in pairwise((edges[-1], *edges))]
    ends = pairwise([*joints, joints[0]])
    return tuple(replace(edge, start=start, end=end) for edge, (start, end) in zip(edges, ends, strict=True))


def _joint(first: Edge, second: Edge, gap: float) -> complex:
    """Lines run on to their corner, and a line gives way to a curve."""
    if first.end == second.start:
        return first.end
    if isinstance(first, Line) != isinstance(second, Line):
        return second.start if isinstance(first, Line) else first.end
    between = (first.end + second.start) / 2
    along, onward = first.end - first.start, second.end - second.start
    if not isinstance(first, Line) or not cross_z(along, onward):
        return between
    corner = first.end + along * cross_z(second.start - first.end, onward) / cross_z(along, onward)
    return corner if abs(corner - between) <= min(gap, abs(along) / 4, abs(onward) / 4) else between


def split_lettering(
    chained: Chained, dashed: Sequence[Stroke], gap: float, is_stock: bool, warnings: list[str]
) -> tuple[list[Stroke], list[Stroke]]:
    """The contours to cut, and the marks that were drawn on the same layers as they.

    An open figure is refused where it may be an outline or a hole that failed to close.
    """
    if not chained.figures and not dashed:
        return chained.contours, []
    polygons = np.array([traced(contour.edges) for contour in chained.contours], dtype=object)
    outlines = shapely.STRtree(shapely.boundary(polygons))

    def spans(edges: Sequence[Edge]) -> bool:
        """Whether a straight line runs from edge to edge, as a bend line does."""
        ends = shapely.points(as_xy([edges[0].start, edges[0].end]))
        return not is_stock and len(set(outlines.query(ends, "dwithin", gap)[0])) == 2

    marks = [line for line in dashed if line.edges and spans(line.edges)]
    if unused := [line.layer for line in dashed if line not in marks]:
        warnings.append(left_out(unused, "in a dashed or centre line type"))
    strays, letters, tree = [], [], shapely.STRtree(polygons)
    for figure in chained.figures:
        holders = [] if is_stock else _holders(tree, figure.edges, gap)
        small = bool(holders) and extent(figure.edges) < LETTER * max(
            extent(chained.contours[k].edges) for k in holders
        )
        if figure.is_straight and holders and spans(figure.edges):
            marks += figure.strokes
        elif holders and not figure.nearly_closed:
            marks += figure.strokes
            letters += [figure] * small
        elif small and _has_neighbour(figure, chained.figures):
            marks += figure.strokes
        elif figure.is_straight and chained.contours and not figure.nearly_closed:
            strays.append(figure.edges[0])
        else:
            raise figure.refusal
    if strays:
        warnings.append(
            f"Straight lines that join nothing were left out: {len(strays)}, "
            f"the first through {format_point(middle(strays[0]))}."
        )
    closed = _closed_letters(chained.contours, letters)
    if marks := marks + closed:
        warnings.append(
            f"Lines on the layers that are cut were taken for bend lines or lettering, and are marked: "
            f"{len(marks)}, the first through {format_point(middle(marks[0].edges[0]))}. "
            "Check that none is a hole."
        )
    return [contour for contour in chained.contours if contour not in closed], marks


def marks_on(
    parts: Sequence[shapely.Polygon], marks: Sequence[PartMark], warnings: list[str]
) -> list[list[PartMark]]:
    """Each mark goes with the part that holds most of it, and of several with the smallest."""
    found: list[list[PartMark]] = [[] for _ in parts]
    tree, astray = shapely.STRtree(parts), []
    for mark in marks:
        points = [mark.within] if isinstance(mark, Lettering) else _samples(mark.edges)
        owners = tree.query(shapely.points(as_xy(points)), "intersects")[1]
        if len(owners):
            votes = np.bincount(owners)
            holders = np.flatnonzero(votes == votes.max()).tolist()
            found[min(holders, key=lambda part: parts[part].area)].append(mark)
        elif isinstance(mark, Stroke):
            astray.append(mark.layer)
    if astray:
        warnings.append(left_out(astray, "that are marks on no part"))
    return found


def _samples(edges: Sequence[Edge]) -> list[complex]:
    return [
        point
        for edge in edges[:: len(edges) // 8 + 1]
        for point in edge.at(np.linspace(0.05, 0.95, 5)).tolist()
    ]


def _holders(polygons: shapely.STRtree, edges: Sequence[Edge], gap: float) -> list[int]:
    """The contours within which all of a figure lies."""
    points = [*_samples(edges), edges[0].start, edges[-1].end]
    owners = polygons.query(shapely.points(as_xy(points)), "dwithin", gap)[1]
    return [int(owner) for owner in np.flatnonzero(np.bincount(owners) == len(points))]


def _outline_box(edges: Sequence[Edge]) -> shapely.Geometry:
    return shapely.envelope(
        shapely.multipoints(as_xy([*_samples(edges), *(edge.start for edge in edges), edges[-1].end]))
    )


def _stands_beside(edges: Sequence[Edge], letter: Sequence[Edge]) -> bool:
    """Whether two figures are alike in size, and as near as letters of one word."""
    boxes = [_outline_box(edges), _outline_box(letter)]
    own, other = (max(box.bounds[2] - box.bounds[0], box.bounds[3] - box.bounds[1]) for box in boxes)
    return bool(
        LETTER_HEIGHTS[0] * other <= own <= LETTER_HEIGHTS[1] * other
        and 0 < boxes[0].distance(boxes[1]) < other
    )


def _has_neighbour(figure: OpenFigure, figures: Sequence[OpenFigure]) -> bool:
    """Whether a letter that is plainly open stands near, as none does near a hole that failed to close."""
    reach = 3 * extent(figure.edges)
    near = [other for other in figures if abs(other.edges[0].start - figure.edges[0].start) < reach]
    return any(not other.nearly_closed and extent(other.edges) < reach for other in near)


def _closed_letters(contours: Sequence[Stroke], letters: Sequence[OpenFigure]) -> list[Stroke]:
    """The 0s, Ds and Os of words: closed figures, other than circles, in a row with open ones."""
    found: list[Stroke] = []
    latest = [letter.edges for letter in letters] if len(letters) > 1 else []
    rest = (
        {contour: 3 * extent(contour.edges) for contour in contours if not is_circle(contour.edges)}
        if latest
        else {}
    )
    while latest:
        beside = [
            contour
            for contour, reach in rest.items()
            if any(
                abs(letter[0].start - contour.edges[0].start) < reach
                and _stands_beside(contour.edges, letter)
                for letter in latest
            )
        ]
        rest = {contour: reach for contour, reach in rest.items() if contour not in beside}
        found, latest = found + beside, [list(contour.edges) for contour in beside]
    return found
