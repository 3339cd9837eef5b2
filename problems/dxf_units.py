"""The units of length that a DXF file can declare."""

import math
from collections.abc import Container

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


def unit_code(metres: float) -> int | None:
    return next((code for code, (_, size) in DXF_UNITS.items() if math.isclose(size, metres)), None)


def written_unit(metres: float | None, codes: Container[int] = DXF_UNITS) -> tuple[int, float]:
    """The code for a case's unit, and the factor on its lengths: to millimetres, if not among `codes`."""
    if metres is None:
        return 0, 1.0
    code = unit_code(metres)
    return (code, 1.0) if code and code in codes else (MILLIMETRES, metres / DXF_UNITS[MILLIMETRES][1])
