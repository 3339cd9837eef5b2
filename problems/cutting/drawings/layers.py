"""What a drawing holds, sorted by its layers and line types into what is cut, marked, or left out."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from designopt.errors import InputError, suggestion

from ..geometry.curves import Contour, Line
from ..geometry.shape import MOST_EDGES, Lettering, PartMark, Stroke


def _named(words: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])({words})", re.IGNORECASE)


ANNOTATION_LAYER = _named(
    r"(dims?|dimensions?|anno(tations?)?|notes|title(block)?|border|cent(er|re) ?lines?)(?![a-z])"
)
MARK_LAYER = _named(
    r"engrav|grav[iue]|etch|mark|scrib|scor[ei]|bend|fold|letter|label|stamp|grain|tangent|bieg|kantl|text(?![a-z])"
)
CUT_LAYER = _named(r"cut(?![a-z])")


@dataclass(frozen=True)
class DrawnCurve:
    """Its edges are read only on demand, since one that is left out need not be sound."""

    layer: str
    edges: Callable[[], Contour]
    least_edges: int = 1
    hidden: bool = False
    dashed: bool = False
    dashed_by_layer: bool = False


@dataclass
class DrawingContent:
    """`unit` is in metres, or None where the file names none."""

    unit: float | None
    curves: list[DrawnCurve] = field(default_factory=list)
    texts: list[Lettering] = field(default_factory=list)


@dataclass(frozen=True)
class SortedCurves:
    cuts: list[Stroke]
    marks: list[PartMark]
    dashed: list[Stroke]  # bend lines where they run from edge to edge, and otherwise left out


def sort_curves(
    content: DrawingContent, layers: Sequence[str], mark_layers: Sequence[str], warnings: list[str]
) -> SortedCurves:
    """Cuts are on the named layers, or else on all that show and are not named for marks or notes."""
    cutting, marking = (_present(content, named) for named in (layers, mark_layers))

    def is_mark(curve: DrawnCurve) -> bool:
        by_name = MARK_LAYER.search(curve.layer) and not CUT_LAYER.search(curve.layer) and not curve.hidden
        return curve.layer.casefold() in marking or bool(by_name and curve.layer.casefold() not in cutting)

    marks = [curve for curve in content.curves if is_mark(curve)]
    cuts = [curve for curve in content.curves if not is_mark(curve)]
    if not cuts and not marking:
        cuts, marks = marks, []
    if cutting:
        cuts = [curve for curve in cuts if curve.layer.casefold() in cutting]
    else:
        cuts = _narrowed(cuts, lambda curve: curve.hidden, "on a layer that is off or frozen", warnings)
        cuts = _narrowed(
            cuts,
            lambda curve: ANNOTATION_LAYER.search(curve.layer),
            "on a layer named for annotation",
            warnings,
        )
    solid = [curve for curve in cuts if not (curve.dashed or (curve.dashed_by_layer and not cutting))] or cuts
    kept = set(map(id, solid))
    dashed = [curve for curve in cuts if id(curve) not in kept]
    texts = [
        text
        for text in content.texts
        if text.layer.casefold() in marking or not ANNOTATION_LAYER.search(text.layer)
    ]
    return SortedCurves(_strokes(solid), [*_strokes(marks), *texts], [*map(_straight_or_empty, dashed)])


def left_out(layers: Sequence[str], why: str) -> str:
    where = ", ".join(f"{count} on '{layer}'" for layer, count in Counter(layers).most_common(5))
    return f"Lines and curves {why} were left out ({where}). Check that none is a hole."


def _present(content: DrawingContent, layers: Sequence[str]) -> set[str]:
    present = sorted({curve.layer for curve in content.curves} | {text.layer for text in content.texts})
    for layer in layers:
        if layer.casefold() not in map(str.casefold, present):
            raise InputError(f"has no lines or curves on the layer '{layer}'", suggestion(layer, present))
    return {layer.casefold() for layer in layers}


def _narrowed(
    curves: list[DrawnCurve], unwanted: Callable[[DrawnCurve], object], why: str, warnings: list[str]
) -> list[DrawnCurve]:
    """The narrower choice, with a warning of the curves that it leaves out, unless it leaves out all."""
    kept = [curve for curve in curves if not unwanted(curve)]
    if kept and len(kept) < len(curves):
        warnings.append(left_out([curve.layer for curve in curves if unwanted(curve)], why))
    return kept or curves


def _strokes(curves: list[DrawnCurve]) -> list[Stroke]:
    strokes, count = [], 0
    for curve in curves:
        if count + curve.least_edges > MOST_EDGES:
            remedy = "Export the part alone, or name its layer with `layer`."
            raise InputError(f"has more than {MOST_EDGES:,} lines and curves", remedy)
        if edges := curve.edges():
            strokes.append(Stroke(edges, curve.layer))
            count += len(edges)
    return strokes


def _straight_or_empty(curve: DrawnCurve) -> Stroke:
    try:
        edges = curve.edges() if curve.least_edges <= 2 else ()
    except InputError:
        edges = ()
    return Stroke(edges if len(edges) == 1 and isinstance(edges[0], Line) else (), curve.layer)
