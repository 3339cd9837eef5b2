"""Which of a drawing's strokes are marks, and on which part each lies."""

from collections.abc import Sequence

import numpy as np
import shapely

from ..geometry.curves import Edge, is_circle, middle
from ..geometry.flattening import as_xy
from ..geometry.shape import Lettering, PartMark, Stroke, extent, format_point, traced
from .chaining import Chained, OpenFigure
from .layers import left_out

LETTER = 0.2  # of its part's extent: a figure no larger may be a letter, though it branches or nearly closes
LETTER_HEIGHTS = (0.75, 1.35)  # of the letter beside it, for a closed figure to be one too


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
