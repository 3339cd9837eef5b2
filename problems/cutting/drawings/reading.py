"""The parts in a drawing, with their holes and marks."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import shapely

from designopt.errors import InputError

from ..geometry.curves import Affine, Arc, Contour
from ..geometry.shape import FINE, MOST_CONTOURS, Stroke, TrueShape, extent, format_point, sound_polygon
from .chaining import chain, marks_on, split_lettering
from .layers import DrawingContent, SortedCurves, sort_curves

USUAL_GAP = 1e-4  # metres
GAP_RANGE = (1e-5, 1e-3)  # of the drawing's extent
MOST_LISTED = 6
EVERY, LARGEST = -1, 0  # what may be picked, besides an outline by its number
PAPER_PROPORTIONS = (2**0.5, 11 / 8.5, 17 / 11)

DEEPEST = 10


@dataclass(frozen=True)
class Enclosure:
    """A contour, and those directly inside it, largest first."""

    contour: Contour
    polygon: shapely.Polygon
    inside: tuple["Enclosure", ...]

    def family(self) -> list["Enclosure"]:
        """Itself, and all that it holds at any depth."""
        return [self, *(member for child in self.inside for member in child.family())]


@dataclass(frozen=True, kw_only=True)
class DrawingRequest:
    """What to read. Units are given by their length in metres, and `gap` is in the case's unit."""

    case_unit: float
    case_unit_name: str
    drawing_unit: float | None = None  # overrides the file's own
    layers: Sequence[str] = ()
    mark_layers: Sequence[str] = ()
    pick: int = LARGEST  # or one outline of several, counting from 1 for the largest
    gap: float | None = None
    is_region: bool = False


@dataclass(frozen=True)
class DrawnParts:
    parts: list[TrueShape]  # in the case's unit, the largest first
    declared_unit: float | None  # the file's own, where it was trusted
    warnings: list[str]


def read_parts(file: bytes, request: DrawingRequest) -> DrawnParts:
    """From DXF or SVG. Messages give places as the drawing has them."""
    warnings: list[str] = []
    with _damage_refused():
        content = _content(file, request, warnings)
        curves = sort_curves(content, request.layers, request.mark_layers, warnings)
    unit = request.drawing_unit or content.unit or _assumed_unit(request, warnings)
    scale = float(f"{unit / request.case_unit:.15g}")
    gap = _usual_gap(curves.cuts, unit) if request.gap is None else request.gap / scale
    contours, lettering = _contours(curves, gap, request.is_region, warnings)
    outermost = enclosures([contour.edges for contour in contours])
    parts, chosen = _chosen(outermost, request, sorted({stroke.layer for stroke in curves.cuts}), warnings)
    marks = marks_on(
        [part.polygon for part in parts], [] if request.is_region else [*curves.marks, *lettering], warnings
    )
    shapes = [
        TrueShape(
            part.contour, tuple(_hole(hole, request.is_region, warnings) for hole in part.inside), tuple(own)
        )
        for part, own in zip(parts[:chosen], marks, strict=False)
    ]
    if request.is_region and (marked := [mark.layer for mark in curves.marks if isinstance(mark, Stroke)]):
        warnings.append(
            f"Lines on the layer '{marked[0]}' are taken for marks, and parts may be placed over them."
        )
    declared = None if request.drawing_unit else content.unit
    to_case = Affine(0j, scale, scale * 1j)
    return DrawnParts([shape.mapped(to_case) for shape in shapes], declared, list(dict.fromkeys(warnings)))


def _content(file: bytes, request: DrawingRequest, warnings: list[str]) -> DrawingContent:
    if re.match(rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*<", file):
        from .svg_content import svg_content

        return svg_content(file, warnings)
    from .dxf_content import dxf_content

    return dxf_content(file, request.drawing_unit is not None, warnings)


@contextmanager
def _damage_refused() -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # the libraries meet a damaged file with errors of every type
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        remedy = "Save it again from the program that drew it."
        raise InputError(f"is damaged or cut short ({cause.rstrip('.')})", remedy) from error


def _assumed_unit(request: DrawingRequest, warnings: list[str]) -> float:
    warnings.append(
        f"The drawing names no unit, so it was read in the case's, {request.case_unit_name}. "
        "State `drawing_unit` to confirm or change that."
    )
    return request.case_unit


def _usual_gap(strokes: list[Stroke], unit: float) -> float:
    size = extent(edge for stroke in strokes for edge in stroke.edges)
    return min(max(USUAL_GAP / unit, GAP_RANGE[0] * size), GAP_RANGE[1] * size)


def _contours(
    curves: SortedCurves, gap: float, is_region: bool, warnings: list[str]
) -> tuple[list[Stroke], list[Stroke]]:
    size = extent(edge for stroke in curves.cuts for edge in stroke.edges)
    gap = max(gap, 1e-9 * size)
    chained = chain(curves.cuts, gap)
    contours, lettering = split_lettering(chained, curves.dashed, gap, is_region, warnings)
    if not contours:
        raise InputError("has no closed outline", "Draw one, or lower `gap` if it is larger than the part.")
    if chained.widest_gap > 1e-6 * size:
        at = format_point(chained.widest_at)
        warnings.insert(0, f"Gaps of up to {chained.widest_gap:.3g} were closed, the widest at {at}.")
    return contours, lettering


def _chosen(
    outermost: Sequence[Enclosure], request: DrawingRequest, layers: list[str], warnings: list[str]
) -> tuple[list[Enclosure], int]:
    """All the parts, and how many of the first are wanted."""
    everything = [member for one in outermost for member in one.family()]
    # In an order that rounding cannot change, since `pick` counts in it.
    ranked = sorted(everything, key=lambda one: (-float(f"{one.polygon.area:.6g}"), one.polygon.bounds))
    members = {id(part) for part in _parts(outermost)}
    parts = [one for one in ranked if id(one) in members]
    if request.pick > len(ranked):
        raise InputError(f"has no outline {request.pick}", f"Give `pick` from 1 to {len(ranked)}.")
    if request.pick > 0:
        picked = ranked[request.pick - 1]
        return [picked, *(part for part in parts if part is not picked)], 1
    framed = [hole for hole in ranked[0].inside if hole.inside and not _is_countersunk(hole)]
    is_border = bool(framed) and _looks_like_a_border(ranked[0], framed)
    rivals = {id(one) for one in (*outermost, *framed)} if is_border else members
    listed = [_described(number, one) for number, one in enumerate(ranked, 1) if id(one) in rivals]
    choices = "; ".join(listed[:MOST_LISTED]) + ("; ..." if len(listed) > MOST_LISTED else "")
    by_layer = f", or with `layer` ({', '.join(layers[:MOST_LISTED])})" if len(layers) > 1 else ""
    remedy = f"Choose with `pick = NUMBER`{by_layer}."
    if request.pick == EVERY:
        remedy = f"Delete a border, or leave it out by a layer named BORDER{by_layer}."
    if is_border:
        raise InputError(f"the largest outline may be a border round the part: {choices}", remedy)
    if request.pick == EVERY:
        if framed:
            at = format_point(framed[0].inside[0].contour[0].start)
            warnings.append(
                f"The outline at {at} lies in a hole, and is taken for a part of its own. {remedy}"
            )
        return parts, len(parts)
    if len(parts) > 1:
        warnings.append(f"The drawing holds {len(parts)} parts, and the first was taken: {choices}. {remedy}")
    return parts, 1


def _parts(outlines: Sequence[Enclosure]) -> Iterator[Enclosure]:
    """These outlines, and the parts that lie in their holes."""
    for outline in outlines:
        yield outline
        for hole in outline.inside:
            yield from _parts(() if _is_countersunk(hole) else hole.inside)


def _looks_like_a_border(outline: Enclosure, framed: Sequence[Enclosure]) -> bool:
    """A rectangle shaped like paper, or one whose "holes" have what look like bolt holes of their own."""
    left, bottom, right, top = outline.polygon.bounds
    shorter, longer = sorted([right - left, top - bottom])
    paper = any(abs(longer / shorter / proportion - 1) < 0.04 for proportion in PAPER_PROPORTIONS)
    bolted = any(inner.polygon.area < 0.05 * hole.polygon.area for hole in framed for inner in hole.inside)
    return bool(outline.polygon.area > 0.999 * shorter * longer and (paper or bolted))


def _described(number: int, one: Enclosure) -> str:
    left, bottom, right, top = one.polygon.bounds
    return f"{number} is {right - left:.5g} × {top - bottom:.5g} at {format_point(one.contour[0].start)}"


def _is_countersunk(hole: Enclosure) -> bool:
    """Whether it is a circle that holds only circles about the same centre."""
    centre, reach = hole.polygon.centroid, 1e-3 * extent(hole.contour)
    return all(
        all(isinstance(edge, Arc) for edge in one.contour) and one.polygon.centroid.distance(centre) < reach
        for one in hole.family()
    )


def _hole(hole: Enclosure, is_region: bool, warnings: list[str]) -> Contour:
    if not hole.inside or not _is_countersunk(hole):
        return hole.contour
    taken = "largest" if is_region else "smallest"
    warnings.append(f"Of circles inside each other, as for a countersink, the {taken} is taken as the hole.")
    return hole.contour if is_region else hole.family()[-1].contour


def enclosures(contours: Sequence[Contour]) -> tuple[Enclosure, ...]:
    """The outermost contours, largest first. One drawn twice counts once; two that cross are refused."""
    distinct = list(dict.fromkeys(contours))
    if len(distinct) > MOST_CONTOURS:
        raise InputError(f"has more than {MOST_CONTOURS:,} closed outlines", "Export the part alone.")
    traced = [Enclosure(contour, sound_polygon(contour), ()) for contour in distinct]
    return _outermost(sorted(traced, key=lambda one: -one.polygon.area), 0)


def _outermost(pool: list[Enclosure], depth: int) -> tuple[Enclosure, ...]:
    if pool and depth > DEEPEST:
        fault = f"outlines lie more than {DEEPEST} deep at {format_point(pool[0].contour[0].start)}"
        raise InputError(fault, "Export the part alone.")
    tree = shapely.STRtree([one.polygon for one in pool])
    free = np.ones(len(pool), dtype=bool)
    found = []
    for index, outer in enumerate(pool):
        if free[index]:
            free[index] = False
            near = [k for k in np.sort(tree.query(outer.polygon, "intersects")) if free[k]]
            held = [k for k in near if _holds(outer, pool[k])]
            free[held] = False
            inside = [pool[k] for k in held if outer.polygon.area - pool[k].polygon.area > _slack(outer)]
            found.append(Enclosure(outer.contour, outer.polygon, _outermost(inside, depth + 1)))
    return tuple(found)


def _slack(one: Enclosure) -> float:
    """The area by which two tracings of the same contour may differ."""
    return float(2 * FINE * extent(one.contour) * one.polygon.length)


def _holds(outer: Enclosure, inner: Enclosure) -> bool:
    shapely.prepare(outer.polygon)
    if outer.polygon.covers(inner.polygon):
        return True
    shared = (outer.polygon & inner.polygon).area
    if min(shared, inner.polygon.area - shared) > _slack(inner):
        at = shapely.get_coordinates(outer.polygon.exterior & inner.polygon.exterior)[0]
        remedy = "Join them into one, or name the right layer with `layer`."
        raise InputError(f"two outlines cross at {format_point(complex(*at))}", remedy)
    return bool(shared > inner.polygon.area / 2)
