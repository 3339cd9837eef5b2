"""Stock sections that a case may name instead of listing. Sources: docs/reference/stock-profiles.md.

Hollow sections are in usual hot-finished sizes, with properties computed from those. Walls thin enough to
buckle locally before a 355 MPa steel yields are left out, since no check sees that: D/t is at most 59 in a
tube, and the flat of a square's side at most 34 thicknesses.
"""

from math import pi
from typing import Any

from designopt.errors import InputError, suggestion
from designopt.inputs.names import fold, fold_keys, shown, squeeze
from designopt.inputs.units.dimensions import AREA, INERTIA, Units

# The thicknesses of each height, in mm.
BULB_FLATS = {
    120: (6, 7, 8),
    140: (6.5, 7, 8, 10),
    160: (7, 8, 9, 11.5),
    180: (8, 9, 10, 11.5),
    200: (8.5, 9, 10, 11, 12),
    220: (9, 10, 11, 12),
    240: (9.5, 10, 11, 12),
    260: (10, 11, 12),
    280: (10.5, 11, 12, 13),
    300: (11, 12, 13),
    320: (11.5, 12, 13, 14),
    340: (12, 13, 14, 15),
    370: (12.5, 13, 14, 15, 16),
    400: (13, 14, 15, 16),
    430: (14, 15, 17, 20),
}
SMALL_BULB_FLATS = {80: (5, 6), 100: (7, 8)}
# The thicknesses of each pair of legs, in mm. The long leg stands on the plating.
ANGLES = {
    (65, 50): (5,),
    (75, 50): (6, 8),
    (80, 60): (7,),
    (100, 50): (6, 8),
    (100, 65): (7, 8, 10),
    (100, 75): (8, 10, 12),
    (120, 80): (8, 10, 12),
    (125, 75): (8, 10, 12),
    (150, 75): (9, 10, 12, 15),
    (150, 90): (10, 12, 15),
    (150, 100): (10, 12),
    (200, 100): (10, 12, 15),
    (200, 150): (12, 15),
}
# Shipbuilding angles, whose flange is thicker than their web: (web, flange).
SHIP_ANGLES = {
    (200, 90): ((9, 12),),
    (250, 90): ((9, 13), (10.5, 15), (11.5, 16)),
    (300, 100): ((10.5, 15), (11.5, 16)),
    (350, 120): ((10.5, 16), (11.5, 18)),
    (400, 120): ((11.5, 23),),
    (450, 120): ((11.5, 25),),
    (500, 120): ((11.5, 30), (13.5, 35)),
}

Profiles = dict[str, dict[str, str]]
# The outside size, and its wall thicknesses, in mm.
_CIRCULAR: dict[float, tuple[float, ...]] = {
    21.3: (2.6, 3.2),
    26.9: (2.6, 3.2),
    33.7: (2.6, 3.2, 4),
    42.4: (2.6, 3.2, 4, 5),
    48.3: (2.6, 3.2, 4, 5),
    60.3: (2.6, 3.2, 4, 5),
    76.1: (2.9, 3.2, 4, 5, 6.3),
    88.9: (3.2, 4, 5, 6.3),
    101.6: (3.2, 4, 5, 6.3, 8),
    114.3: (3.2, 4, 5, 6.3, 8),
    139.7: (4, 5, 6.3, 8, 10),
    168.3: (5, 6.3, 8, 10, 12.5),
    193.7: (5, 6.3, 8, 10, 12.5),
    219.1: (5, 6.3, 8, 10, 12.5, 16),
    244.5: (6.3, 8, 10, 12.5, 16),
    273: (6.3, 8, 10, 12.5, 16),
    323.9: (6.3, 8, 10, 12.5, 16),
    355.6: (8, 10, 12.5, 16),
    406.4: (8, 10, 12.5, 16),
    457: (10, 12.5, 16),
    508: (10, 12.5, 16),
}
_SQUARE: dict[float, tuple[float, ...]] = {
    40: (3.2, 4, 5),
    50: (3.2, 4, 5, 6.3),
    60: (3.2, 4, 5, 6.3, 8),
    70: (3.2, 4, 5, 6.3, 8),
    80: (3.2, 4, 5, 6.3, 8),
    90: (4, 5, 6.3, 8),
    100: (4, 5, 6.3, 8, 10),
    120: (5, 6.3, 8, 10, 12.5),
    140: (5, 6.3, 8, 10, 12.5),
    150: (5, 6.3, 8, 10, 12.5),
    160: (5, 6.3, 8, 10, 12.5),
    180: (6.3, 8, 10, 12.5, 16),
    200: (6.3, 8, 10, 12.5, 16),
    250: (8, 10, 12.5, 16),
    300: (10, 12.5, 16),
    350: (10, 12.5, 16),
    400: (12.5, 16, 20),
}
_OUTER_CORNER, _INNER_CORNER = 1.5, 1.0  # radii, in wall thicknesses


def _bulb_flats() -> Profiles:
    return {
        f"HP {height}x{thickness}": _row("bulb-flat", height=height, thickness=thickness)
        for height, thicknesses in (SMALL_BULB_FLATS | BULB_FLATS).items()
        for thickness in thicknesses
    }


def _angles() -> Profiles:
    sizes: list[tuple[float, ...]] = [(*legs, one) for legs, each in ANGLES.items() for one in each]
    sizes += [(*legs, *pair) for legs, pairs in SHIP_ANGLES.items() for pair in pairs]
    return {f"L {'x'.join(map(str, size))}": _angle(size[0], size[1], size[2], size[-1]) for size in sizes}


def _angle(height: float, width: float, web: float, flange: float) -> dict[str, str]:
    return _row(
        "angle", web_height=height - flange, web_thickness=web, flange_width=width, flange_thickness=flange
    )


def _row(shape: str, **sizes: float) -> dict[str, str]:
    return {"shape": shape} | {key: f"{size} mm" for key, size in sizes.items()}


STOCK = {"bulb-flats": _bulb_flats, "angles": _angles}


def _named(text: str) -> Profiles:
    wanted = squeeze(text.replace("×", "x"))
    return {name: row for rows in STOCK.values() for name, row in rows().items() if squeeze(name) == wanted}


def with_stock(section: object) -> object:
    """`"HP 200x9"`, `"angles"`, or a section with `stock = "angles"`, as a table of profiles."""
    if isinstance(section, str) and (one := _named(section)):
        return {"shape": "table", "profiles": one}
    given: Any = {"stock": section} if isinstance(section, str) else section
    if not isinstance(given, dict) or "stock" not in (table := fold_keys(given)):
        return section
    names = table.pop("stock")
    if "file" in table or "profiles" in table or fold(str(table.get("shape", "table"))) != "table":
        raise InputError("stock profiles bring their own shapes", "Remove shape, file and profiles.", "stock")
    known = {fold(name): rows for name, rows in STOCK.items()}
    profiles: Profiles = {}
    for name in names if isinstance(names, list) and names else [names]:
        if not isinstance(name, str) or fold(name) not in known:
            remedy = f"{suggestion(str(name), STOCK)} Or give a table with a shape and its sizes."
            fault = f"{shown(name)} is not among the stock profiles"
            raise InputError(fault, remedy, "stock" * (given is section))
        profiles |= known[fold(name)]()
    return table | {"shape": "table", "profiles": profiles}


def circular_tube(diameter: float, wall: float) -> tuple[float, float]:
    """Its area and inertia."""
    bore = diameter - 2 * wall
    return pi * (diameter**2 - bore**2) / 4, pi * (diameter**4 - bore**4) / 64


def square_tube(side: float, wall: float) -> tuple[float, float]:
    """Its area and inertia, with rounded corners."""
    outer = _rounded_square(side, _OUTER_CORNER * wall)
    inner = _rounded_square(side - 2 * wall, _INNER_CORNER * wall)
    return outer[0] - inner[0], outer[1] - inner[1]


_FAMILIES = {"CHS": (_CIRCULAR, circular_tube), "SHS": (_SQUARE, square_tube)}
HOLLOW_FAMILIES = tuple(_FAMILIES)


def hollow_sections(family: str, units: Units) -> dict[str, dict[str, float]]:
    """The `area` and `inertia` of each section of a family, by a name such as "CHS 48.3x3.2"."""
    sizes, properties = _FAMILIES[family]
    area_unit, inertia_unit = units.convert(1.0, "mm2", AREA), units.convert(1.0, "mm4", INERTIA)
    table = {}
    for size, walls in sizes.items():
        for wall in walls:
            area, inertia = properties(size, wall)
            # Six digits, so that a saved case does not hang on the last bit of a power.
            table[f"{family} {size:g}x{wall:g}"] = {
                "area": float(f"{area * area_unit:.6g}"),
                "inertia": float(f"{inertia * inertia_unit:.6g}"),
            }
    return table


def _rounded_square(side: float, radius: float) -> tuple[float, float]:
    """A solid one: the square, less four corners, each a small square less a quarter of a circle."""
    corner, centre = (1 - pi / 4) * radius**2, side / 2 - radius
    corner_inertia = corner * centre**2 + centre * radius**3 / 3 + (1 / 3 - pi / 16) * radius**4
    return side**2 - 4 * corner, side**4 / 12 - 4 * corner_inertia
