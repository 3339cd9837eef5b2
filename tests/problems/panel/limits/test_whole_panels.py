"""Every check of panels and midship sections, against `support.strength_by_formula`."""

from functools import cache
from math import sqrt

import numpy as np
import pytest
from pytest import approx
from support.panels import flat, midship, panel, strip, tee
from support.strength_by_formula import Plate, Stiffener, panel_checks
from support.utilisations import columns, greatest, utilisations, verdict

E = 206e3
ANGLE = tee(210, 9, 90, 13, shape="angle")


def bulb(height, thickness):
    return {"shape": "bulb-flat", "height": height, "thickness": thickness}


def worked(name, table, spacing, loads):
    """`loads` are a load case, its usage factor, and its pressure, σx, σy and τ."""
    fy, corrosion = table.get("yield_strength", 355), table.get("corrosion", 0)
    plate = Plate(table["span"], spacing, table["thickness"] - corrosion, E, fy)
    stiffener = Stiffener.of(table["stiffener"], corrosion)
    for check, value in ({"plate slenderness": plate.slenderness()} | stiffener.proportions(fy)).items():
        yield (check, name, ""), value
    for case, *load in loads:
        for check, value in panel_checks(plate, stiffener, table["ends"] == "fixed", *load).items():
            yield (check, name, case), value


def worst(expected):
    return greatest(((check, place), value) for (check, place, _), value in expected.items())


def assert_agrees(problem, designs, expected):
    for found, own in zip(columns(problem, designs), expected, strict=True):
        assert worst(found) == approx(worst(own), rel=1e-9)
    checks = verdict(problem, designs[0])
    found = greatest(((check.name, check.place, check.load_case), check.utilisation) for check in checks)
    assert worst(found) == approx(worst(expected[0]), rel=1e-9)
    assert found == approx({key: expected[0][key] for key in found}, rel=1e-9)


# Each is on another side of some formula's branch. r is that of the effective breadth.
STRIPS = {
    "tee": strip(thickness=11, corrosion=1),
    "angle, pinned": strip(ends="pinned", span=2600, thickness=12, stiffener=ANGLE, corrosion=1.5),
    "flat bar, all its plating effective": strip(
        ends="pinned", span=4200, spacing=450, stiffener=flat(260, 16)
    ),
    "slender flat bar": strip(span=3600, thickness=9, stiffener=flat(300, 8), yield_strength=460),
    "bulb flat": strip(thickness=10, stiffener=bulb(200, 9), corrosion=0.5),
    "bulb flat of 121 mm in mild steel": strip(span=1500, stiffener=bulb(121, 7), yield_strength=235),
    "bulb flat of 120 mm": strip(span=1500, stiffener=bulb(120, 7)),
    "small bulb flat": strip(span=1300, spacing=400, stiffener=bulb(80, 6)),
    "r of 0.66": strip(span=800, spacing=700, thickness=13, stiffener=flat(90, 10)),
    "r of 1.1": strip(ends="pinned", span=770, spacing=700, thickness=12, stiffener=tee(70, 5, 60, 14)),
    "wider than long": strip(ends="pinned", span=600, spacing=900, thickness=10, stiffener=flat(100, 9)),
    "strong steel": strip(thickness=7, stiffener=tee(240, 7, 90, 9), yield_strength=900),
    "strong angle": strip(thickness=9, stiffener=ANGLE, yield_strength=960),
    "elastic column": strip(ends="pinned", span=5200, spacing=300, stiffener=tee(130, 6, 50, 8)),
    "plating governs the modulus": strip(span=900, spacing=500, thickness=6, stiffener=tee(150, 9, 200, 22)),
}
# The pressure, σx, σy and τ.
LOADS = {
    "all together": (0.06, 55, 22, 31),
    "from the other side, in tension": (-0.08, -70, 35, -24),
    "tension across": (0.03, 48, -40, 0),
    "pressure alone": (0.11, 0, 0, 0),
    "no pressure": (0, 60, 15, 20),
}
LOAD_KEYS = ("pressure", "axial_compression", "transverse_compression", "shear")


@pytest.mark.parametrize("cases", [*([name] for name in LOADS), list(LOADS)], ids=str)
def test_each_check_of_flat_panels(cases):
    usage = {name: 0.9 - 0.06 * at for at, name in enumerate(cases)}
    panels = STRIPS | {"tee": STRIPS["tee"] | {"thickness": [11, 14]}}
    loads = {name: dict(zip(LOAD_KEYS, LOADS[name], strict=True)) for name in cases}
    expected = []
    for thickness in (11, 14):
        tables = STRIPS | {"tee": STRIPS["tee"] | {"thickness": thickness}}
        acting = [(name, usage[name], *LOADS[name]) for name in cases]
        expected.append(
            greatest(
                pair for name, one in tables.items() for pair in worked(name, one, one["spacing"], acting)
            )
        )
    problem = panel(panels=panels, loads=loads, limits={"usage": usage})
    assert_agrees(problem, [{"tee.thickness": 11}, {"tee.thickness": 14}], expected)


@pytest.mark.parametrize("pressure", [1e-7, 0.05])
def test_plating_with_no_reserve_for_the_pressure_fails_and_goes_on_rising(pressure):
    """σp = 1.3·(σa − σvm) falls to 0.0001·σa just below σvm = σa = 284 MPa."""
    found = [
        utilisations(panel(loads={"a": {"pressure": pressure, "axial_compression": -stress}}))[
            "plate thickness"
        ]
        for stress in (284 * (1 - 0.00009 / 1.3), 284, 300, 340)
    ]
    assert 1 < found[0] < found[1] < found[2] < found[3] < np.inf


def test_plating_keeps_to_its_formula_while_it_has_any_reserve():
    stress = 284 * (1 - 0.00011 / 1.3)
    found = utilisations(panel(loads={"a": {"pressure": 0.05, "axial_compression": stress}}))
    assert found["plate thickness"] == approx(0.5 * 600 * sqrt(0.05 / (0.00011 * 284)) / 8)


def test_a_stiffener_past_its_euler_stress_fails_and_goes_on_rising():
    table = STRIPS["elastic column"]
    euler = Stiffener.of(table["stiffener"]).euler_stress(300, 8, 5200, E)
    found = [
        utilisations(
            panel(
                panels={"a": table},
                loads={"a": {"pressure": 0.001, "axial_compression": 0.8 * share * euler}},
            )
        )["beam-column"]
        for share in (0.999, 1, 1.2, 1.5)
    ]
    assert 1 < found[0] < found[1] < found[2] < found[3] < np.inf


# A half section with a rise of floor, tumblehome and camber, whose keel is not at z = 0.
STRAKES = {
    "bottom": {"from": (0, 500), "to": (5000, 900), "count": 7, "stiffener": ANGLE, "thickness": 14},
    "side": {
        "from": (5000, 900),
        "to": (4600, 5200),
        "count": 6,
        "stiffener": bulb(180, 9),
        "ends": "pinned",
    },
    "deck": {"from": (4600, 5200), "to": (0, 5500), "count": 5, "yield_strength": 315, "corrosion": 2},
}
USUAL = {"span": 2000, "ends": "fixed", "corrosion": 1, "thickness": 11, "stiffener": tee(200, 9, 75, 12)}
GIRDER_LOADS = {
    "sagging": {
        "moment": 9e10,
        "head": 4000,
        "shear": {"side": 30},
        "pressure": {"deck": -0.02, "default": 0.01},
    },
    "hogging": {
        "moment": -7e10,
        "head": [{"surface": 3000}, {"surface": 7000, "density": 0.85e-6, "panels": ["side", "deck"]}],
        "transverse_compression": {"bottom": 25},
    },
}
SEA, OIL = 1.025e-6 * 9.80665, 0.85e-6 * 9.80665  # MPa for each mm of head
# The pressure at each panel's lowest point, σy and τ.
ACTING = {
    "sagging": {
        "bottom": (3500 * SEA + 0.01, 0, 0),
        "side": (3100 * SEA + 0.01, 0, 30),
        "deck": (0.02, 0, 0),
    },
    "hogging": {"bottom": (2500 * SEA, 25, 0), "side": (6100 * OIL, 0, 0), "deck": (1800 * OIL, 0, 0)},
}


def rectangles(table):
    """The net plating, webs and flanges of a strake, each as its corners in (y, z)."""
    run = np.subtract(table["to"], table["from"])
    breadth, t = np.hypot(*run), table["thickness"] - table["corrosion"]
    axes = np.array([run, (-run[1], run[0])]) / breadth
    own = Stiffener.of(table["stiffener"], table["corrosion"])
    heel, top = -own.bf / 2 if own.shape == "tee" else -own.tw / 2, t / 2 + own.hw
    boxes = [(0, breadth, -t / 2, t / 2)]
    for foot in np.linspace(0, breadth, table["count"] + 2)[1:-1]:
        boxes.append((foot - own.tw / 2, foot + own.tw / 2, t / 2, top))
        boxes.append((foot + heel, foot + heel + own.bf, top, top + own.tf))
    return [table["from"] + np.array([(a, c), (b, c), (b, d), (a, d)]) @ axes for a, b, c, d in boxes]


def hull_girder(tables):
    """The neutral axis and the inertia of both halves, by Green's theorem."""
    corners = np.array([box for table in tables for box in rectangles(table)])
    (y, z), (next_y, next_z) = corners.T, np.roll(corners, -1, axis=1).T
    cross = y * next_z - next_y * z
    area, first = cross.sum(), (cross * (z + next_z)).sum() / 3
    second = (cross * (z * z + z * next_z + next_z**2)).sum() / 6
    return first / area, second - first**2 / area


@cache
def worked_section(deck_thickness):
    tables = {name: USUAL | own for name, own in STRAKES.items()}
    tables["deck"]["thickness"] = deck_thickness
    axis, inertia = hull_girder(tables.values())
    found = [
        (("section modulus", "keel", ""), 6e8 * (axis - 500) / inertia),
        (("section modulus", "deck", ""), 6e8 * (5500 - axis) / inertia),
    ]
    for name, table in tables.items():
        loads = []
        for case, usage in (("sagging", 0.85), ("hogging", 0.7)):
            pressure, across, shear = ACTING[case][name]
            for _, z in (table["from"], table["to"]):
                along = GIRDER_LOADS[case]["moment"] * (z - axis) / inertia
                loads.append((case, usage, pressure, along, across, shear))
        spacing = np.hypot(*np.subtract(table["to"], table["from"])) / (table["count"] + 1)
        found += worked(name, table, spacing, loads)
    return greatest(found)


@pytest.mark.parametrize(("thickness", "further"), [(12, "deck"), (26, "keel")])
def test_each_check_of_a_midship_section(thickness, further):
    problem = midship(
        panels=STRAKES | {"deck": STRAKES["deck"] | {"thickness": [12, 18, 26]}},
        loads=GIRDER_LOADS,
        limits={"usage": {"sagging": 0.85, "hogging": 0.7}, "section_modulus": 6e8},
    )
    designs, expected = [{"deck.thickness": 18}, {"deck.thickness": thickness}], worked_section(thickness)
    assert worst(columns(problem, designs)[1]) == approx(worst(expected), rel=1e-9)
    checks = verdict(problem, designs[1])
    found = {(check.name, check.place, check.load_case): check.utilisation for check in checks}
    assert found == approx({key: expected.get(key, 0) for key in found}, rel=1e-9)
    nearer = ("section modulus", "keel" if further == "deck" else "deck")
    assert worst(found) == approx(
        {key: use for key, use in worst(expected).items() if key != nearer}, rel=1e-9
    )


def test_a_front_is_given_the_least_usage_at_which_each_check_passes():
    """The usage factors are scaled together, and go by the greatest."""
    loads = {"a": dict(zip(LOAD_KEYS, LOADS["all together"], strict=True)), "slight": {"pressure": 1e-3}}
    problem = panel(loads=loads, limits={"usage": {"a": 0.6, "slight": 0.9}})
    (usages,) = problem.evaluate_objectives(np.empty((1, 0)), ["usage"]).objectives["usage"]
    plate, stiffener = Plate(3000, 600, 8, E, 355), Stiffener.of(strip()["stiffener"])
    names = [
        "plate thickness",
        "plate stress",
        "plate buckling",
        "stiffener stress",
        "beam-column",
        "tripping",
    ]
    for name, usage in zip(names, usages, strict=True):
        assert panel_checks(plate, stiffener, True, usage * 0.6 / 0.9, *LOADS["all together"])[
            name
        ] == approx(1)


@pytest.mark.parametrize("name", ["bulb", "flat", "angle", "tee"])
def test_a_stiffener_from_a_table_is_the_one_that_the_design_names(name):
    rows = {"angle": ANGLE, "tee": tee(225, 8, 75, 10), "bulb": bulb(200, 9), "flat": flat(260, 16)}
    rows["small"] = flat(80, 8)
    problem = panel(panels={"a": strip(stiffener={"shape": "table", "profiles": rows})})
    expected = greatest(worked("a", strip(stiffener=rows[name]), 600, [("storm", 0.8, 0.1, 100, 0, 0)]))
    assert_agrees(problem, [{"a.stiffener.profile": name}], [expected])
