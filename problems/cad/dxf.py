"""DXF as the kinds write it: its units of length, and a drawing of lines, outlines and text."""

import io
import math
import re
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ezdxf.document import Drawing
    from ezdxf.layouts.layout import Modelspace

# $INSUNITS: its name, and its length in metres.
DXF_UNITS = {
    1: ("in", 0.0254),
    2: ("ft", 0.3048),
    3: ("mi", 1609.344),
    4: ("mm", 1e-3),
    5: ("cm", 1e-2),
    6: ("m", 1.0),
    7: ("km", 1e3),
    8: ("µin", 0.0254e-6),
    9: ("mil", 0.0254e-3),
    10: ("yd", 0.9144),
    12: ("nm", 1e-9),
    13: ("µm", 1e-6),
    14: ("dm", 0.1),
    15: ("dam", 10.0),
    16: ("hm", 100.0),
    21: ("US survey ft", 1200 / 3937),
}
MILLIMETRES = 4
COMMON_UNITS = (1, 2, 4, 5, 6)
DO_NOT_BUILD = "NOT FEASIBLE: DO NOT BUILD"


def unit_code(metres: float) -> int | None:
    return next((code for code, (_, size) in DXF_UNITS.items() if math.isclose(size, metres)), None)


def written_unit(metres: float | None, codes: Container[int] = DXF_UNITS) -> tuple[int, float]:
    """The code for a case's unit, and the factor on its lengths: to millimetres, if not among `codes`."""
    if metres is None:
        return 0, 1.0
    code = unit_code(metres)
    return (code, 1.0) if code and code in codes else (MILLIMETRES, metres / DXF_UNITS[MILLIMETRES][1])


class DxfSheet:
    """`metres` is the case's unit of length. `layers` gives colour indices. Points are 2D or 3D."""

    def __init__(self, metres: float, layers: Mapping[str, int]) -> None:
        code, self._scale = written_unit(metres, COMMON_UNITS)
        self._document = new_drawing("R2010", code, layers)
        self._space = self._document.modelspace()
        self._drawn: list[tuple[float, ...]] = []

    def line(self, start: Iterable[float], end: Iterable[float], layer: str) -> None:
        self._space.add_line(self._point(start), self._point(end), dxfattribs={"layer": layer})

    def outline(self, corners: Iterable[Sequence[float]], layer: str) -> None:
        flat = [self._point(corner)[:2] for corner in corners]
        self._space.add_lwpolyline(flat, format="xy", close=True, dxfattribs={"layer": layer})

    def text(self, text: str, centre: Iterable[float], height: float, layer: str, degrees: float = 0) -> None:
        add_text(self._space, text, self._point(centre), height * self._scale, layer, degrees)

    def as_bytes(self) -> bytes:
        """The file, which opens on a view of all that was drawn."""
        return drawing_bytes(self._document, self._drawn)

    def _point(self, point: Iterable[float]) -> tuple[float, ...]:
        self._drawn.append((*(float(value) * self._scale for value in point), 0.0)[:3])
        return self._drawn[-1]


def new_drawing(version: str, unit_code: int, layers: Mapping[str, int]) -> "Drawing":
    from ezdxf.filemanagement import new

    document = new(version, units=unit_code)
    for name, colour in layers.items():
        document.layers.add(name, color=colour)
    return document


def drawing_bytes(document: "Drawing", in_view: Sequence[tuple[float, ...]]) -> bytes:
    """The file, which opens on a view that holds these points of three coordinates."""
    if in_view:
        low, high = ([pick(axis) for axis in zip(*in_view, strict=True)] for pick in (min, max))
        document.modelspace().reset_extents(low, high)
        height = 1.1 * max(high[1] - low[1], (high[0] - low[0]) / 1.3) or 1.0
        document.set_modelspace_vport(height, ((low[0] + high[0]) / 2, (low[1] + high[1]) / 2))
    stream = io.StringIO()
    document.write(stream)
    return document.encode(stream.getvalue())


def add_text(
    space: "Modelspace",
    text: str,
    at: Sequence[float],
    height: float,
    layer: str,
    degrees: float = 0,
    alignment: str = "MIDDLE_CENTER",
) -> None:
    """`alignment` names the point of the text that stands `at` its place, as ezdxf does."""
    from ezdxf.enums import TextEntityAlignment

    entity = space.add_text(_literal(text), height=height, rotation=degrees, dxfattribs={"layer": layer})
    entity.set_placement(at, align=TextEntityAlignment[alignment])


def _literal(text: str) -> str:
    """On one line, and with none of the codes that CAD reads in text: %%c, %<field>%, ^J and \\U+0041."""
    printable = " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
    escaped = re.sub(r"%(?=[%<])|(?<=%)%", "%%%", printable).replace("^", "^ ")
    return re.sub(r"\\(?=[UuMm]\+)", r"\\ ", escaped)
