"""Every check of whole decks, by beam and load case, against `support.deck_by_stiffness`.

The decks are uneven on purpose: in a symmetric one, a slip between left and right changes nothing.
"""

from functools import cache

import numpy as np
import pytest
from pytest import approx
from support.deck_by_stiffness import worked_checks
from support.grillages import UNITS, beam
from support.utilisations import columns, greatest, named_first, verdict

from designopt.problems.grillage import Grillage

LENGTH, BREADTH = 5400, 2600
MATERIAL = {"youngs_modulus": 206e3, "shear_modulus": 79e3, "density": 7.85e-6, "yield_strength": 315}
GIRDER = {"shape": "tee", "web_height": [420, 480], "web_thickness": 9, "corrosion": 1.5}
GIRDER |= {"flange_width": 160, "flange_thickness": 16}
ANGLE = {"shape": "angle", "web_height": 170, "web_thickness": 8, "flange_width": 70, "flange_thickness": 11}
BULB = {"shape": "bulb-flat", "height": 180, "thickness": 9, "corrosion": 0.5}
FLAT = {"shape": "flat-bar", "height": 190, "thickness": 14, "corrosion": 1}
PLATING = {
    "outline": [(0, 0), (LENGTH, BREADTH)],
    "edges": "supported",
    "thickness": [10, 12],
    "corrosion": 1,
}
ZONE = {"thick": {"outline": [(0, 1200), (3800, BREADTH)], "thickness": 13}}
TUBES = {"light": {"area": 900, "inertia": 6e5}, "heavy": {"area": 1700, "inertia": 2.4e6}}
DESIGNS = (
    {"girder.web_height": 420, "deck.thickness": 10, "post.section": "light", "prop.section": "heavy"},
    {"girder.web_height": 480, "deck.thickness": 12, "post.section": "heavy", "prop.section": "light"},
)
BEAM_LIMITS = {"bending": 170, "shear": 95, "deflection": 9, "deflection_fraction": 0.002}


def grid(stiffeners=(500, 1200, 1800), girders=(1600, 3800), ends=("pinned", "fixed")):
    """Every other beam is given from its far end."""
    beams = {f"s{y}": beam((0, y), (LENGTH, y), ends, "stiffener") for y in stiffeners}
    beams |= {f"g{x}": beam((x, 0), (x, BREADTH), "pinned", "girder") for x in girders}
    for table in list(beams.values())[1::2]:
        table["from"], table["to"] = table["to"], table["from"]
    return beams


def deck(loads, stiffener=ANGLE, plating=None, limits=None, **tables):
    usual = {
        "units": UNITS,
        "material": MATERIAL,
        "sections": {"stiffener": stiffener, "girder": GIRDER},
        "beams": grid(),
        "deck": PLATING | (plating or {}),
        "loads": loads,
        "limits": {"usage": 0.85} | (limits or {}),
    }
    return usual | tables


def pressed(pressure, **more):
    return {"pressure": pressure, "on": "s1200", **more}


def wheel(at, force, size):
    return {"at": at, "force": force, "print": size}


def standing(*wheels):
    return {"wheels": [each | {"on": "s1200"} for each in wheels]}


def pillars(**more):
    post = {"sections": TUBES, "length": 2800, "column_curve": "b", "effective_length_factor": 0.8}
    prop = {"sections": TUBES, "length": 2100, "column_curve": "c", "yield_strength": 275}
    return {
        "pillars": [{"at": (3800, 1200), "group": "prop"}, {"at": (1600, 1800), "group": "post"}],
        "pillar_groups": {"post": post, "prop": prop},
    } | more


CARGO = {"pressures": [pressed(0.04)]}
UPLIFT = {"pressures": [pressed(-0.05)]}
DEAD = {"self_weight": True}
HULL = {"in_plane": {"compression_x": 45, "compression_y": -20, "shear": -18}}
UNPLATED = {"outline": PLATING["outline"], "edges": "supported"}
ALL_STIFFENERS = ["s500", "s1200", "s1800"]

DECKS = {
    "cargo and own weight": deck({"cargo": CARGO, "dead": DEAD}, limits=BEAM_LIMITS),
    "pressure from below": deck({"sea": UPLIFT | DEAD}, BULB, limits=BEAM_LIMITS),
    "hull stresses of both signs": deck(
        {"hull": HULL, "cargo": CARGO},
        FLAT,
        combinations={"sagging": {"hull": 1.2, "cargo": 0.9}, "hogging": {"hull": -1.4, "cargo": -0.6}},
        limits={"usage": {"hogging": 0.7, "default": 0.9}},
    ),
    "two zones": deck({"cargo": CARGO | HULL, "dead": {"self_weight": 1.3}}, plating={"zones": ZONE}),
    "free edges": deck(
        {"cargo": {"pressures": [pressed(0.008)]}, "dead": DEAD},
        plating={"edges": ["free", "supported", "supported", "free"]},
    ),
    "beams on the edges": deck(
        {"cargo": CARGO | DEAD | HULL},
        beams=grid((0, 700, 1200, 2000, BREADTH), (2200,)),
        plating={"edges": ["free", "supported", "free", "supported"]},
    ),
    "collared slots and a given breadth": deck(
        {"cargo": CARGO}, ANGLE | {"plate_breadth": 320}, {"slots": "collared"}, {"shear": 90}
    ),
    "stiffeners alone": deck(
        {"cargo": {"pressures": [pressed(0.006)], "in_plane": {"compression_x": 30}}},
        beams=grid(girders=(), ends="pinned") | {"s500": beam((0, 500), (LENGTH, 500), "fixed", "stiffener")},
    ),
    "heads that stop at a waterline": deck(
        {
            "head": {"pressures": [pressed([0.05, 0.02], **{"from": (0, 0), "to": (0, 900)})]},
            "suction": {"pressures": [pressed([-0.01, -0.03], **{"from": (2000, 0), "to": (4000, 0)})]},
        }
    ),
    "a wave": deck(
        {"wave": {"pressures": [pressed([0.02, -0.03], **{"from": (600, 300), "to": (4200, 2000)})]}}
    ),
    "patches": deck(
        {
            "stack": {"pressures": [pressed(0.06, patch=[(900, 300), (2700, 1500)]), pressed(0.01)]},
            "blast": {"pressures": [pressed(-0.07, patch=[(2100, 1000), (4600, 2300)])]},
        },
        combinations={"both": {"stack": 1.2, "blast": 0.8}},
    ),
    "lines and points": deck(
        {
            "lines": {"lines": {"s1200": {"load": [4, 19], "between": [700, 3100]}, "g1600": [-30, 10]}},
            "points": {"points": [{"at": (2500, 500), "force": 3e4}, {"at": (3800, 1800), "force": -8e4}]},
        },
        combinations={"both": {"lines": -1.1, "points": 1.5}},
        limits=BEAM_LIMITS,
    ),
    "standing wheels": deck(
        {"wheels": standing(wheel((900, 800), 2e4, (200, 300)), wheel((2900, 2100), 3e4, (400, 160)))},
        combinations={"reversed": {"wheels": -0.7}},
        plating={"zones": ZONE},
    ),
    "pillars in compression and in tension": deck({"cargo": CARGO, "sea": UPLIFT}, **pillars()),
    "no plating": deck(
        {"cargo": {"pressures": [pressed(0.03, on=ALL_STIFFENERS)], "self_weight": True}},
        ANGLE | {"plate_breadth": 400, "plate_thickness": 8, "corrosion": 1},
        deck=UNPLATED,
        combinations={"reversed": {"cargo": -1.3}},
    )
    | {"limits": BEAM_LIMITS | {"section_modulus": 2e5, "web_slenderness": 60, "flange_slenderness": 9}},
    "limits by section and by load case": deck(
        {"cargo": CARGO, "sea": UPLIFT, "dead": DEAD},
        limits={
            "bending": {"girder": 140, "default": 190},
            "shear": {"cargo": 80, "sea": False, "default": 60},
            "deflection": {"stiffener": 4, "girder": False},
            "deflection_fraction": {"sea": 0.003, "default": 0.001},
            "section_modulus": {"girder": 1.5e6, "stiffener": 1e5},
            "stress_cases": ["cargo", "sea"],
            "deflection_cases": ["sea", "dead"],
        },
    ),
}


def designs_of(problem):
    return [{variable.name: design[variable.name] for variable in problem.variables} for design in DESIGNS]


@cache
def worked(name, design):
    return greatest(worked_checks(DECKS[name], DESIGNS[design]))


def assert_agrees(case, expected, rel):
    """The columns hold both designs in one batch, by beam. The verdict gives the worst of each section."""
    problem = Grillage(**case)
    designs = designs_of(problem)
    for found, own in zip(columns(problem, designs), expected, strict=True):
        assert found == approx(own, rel=rel, abs=1e-6)

    sections = {name: table["section"] for name, table in case["beams"].items()}
    checks = verdict(problem, designs[0])
    found = greatest(
        ((check.name, sections.get(place := named_first(check.place), place)), check.utilisation)
        for check in checks
    )
    worst = greatest(
        ((name, sections.get(place, place)), value) for (name, place, _), value in expected[0].items()
    )
    assert found == approx(worst, rel=rel, abs=1e-6)
    for check in checks:
        governing = expected[0].get((check.name, named_first(check.place), check.load_case), 0)
        assert check.utilisation == approx(governing, rel=rel, abs=1e-6), check


@pytest.mark.parametrize("name", DECKS)
def test_each_check_of_a_deck(name):
    assert_agrees(DECKS[name], [worked(name, 0), worked(name, 1)], rel=5e-4)


def turned(case, degrees):
    """The same deck, turned and moved in plan. Its stresses turn with it, by Mohr's circle."""
    cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    turn = np.array([[cosine, -sine], [sine, cosine]])

    def moved(value, key=""):
        if key in ("from", "to", "at"):
            return tuple(turn @ value + (9000, -7000))
        if key in ("outline", "patch"):
            (x0, y0), (x1, y1) = value
            return [moved(corner, "at") for corner in ((x0, y0), (x1, y0), (x1, y1), (x0, y1))]
        if key == "in_plane":
            x, y, shear = (value.get(part, 0) for part in ("compression_x", "compression_y", "shear"))
            tension = turn @ [[-x, shear], [shear, -y]] @ turn.T
            return {"compression_x": -tension[0, 0], "compression_y": -tension[1, 1], "shear": tension[0, 1]}
        if isinstance(value, dict):
            return {own: moved(entry, own) for own, entry in value.items()}
        return [moved(entry) for entry in value] if isinstance(value, list) else value

    return moved(case)


@pytest.mark.parametrize(
    ("name", "degrees"),
    [("two zones", 33), ("free edges", 118), ("beams on the edges", 205), ("a wave", -52), ("patches", 71)],
)
def test_a_deck_turned_in_plan_has_the_same_checks(name, degrees):
    assert_agrees(turned(DECKS[name], degrees), [worked(name, 0), worked(name, 1)], rel=5e-4)


# A vehicle whose area is a short line, with a step longer than that, stands only at the line's two ends.
# Its wheels are given with each heading and place: turned by 90°, a print's two sides change places.
FORK = wheel((0, 0), 2.4e4, (200, 320))
AXLES = [wheel((0, 0), 1.5e4, (200, 300)), wheel((1900, 700), 2.6e4, (300, 200))]
VEHICLES = {
    "in a bay": (
        {"wheels": [FORK], "headings": [0, 90], "area": [(2300, 900), (2900, 900.01)]},
        [[wheel((x, 900), 2.4e4, size)] for x in (2300, 2900) for size in ((200, 320), (320, 200))],
    ),
    "over a girder": (
        {"wheels": [FORK], "headings": [0], "area": [(3760, 1240), (3760.01, 1240.01)]},
        [[wheel((3760, 1240), 2.4e4, (200, 320))]],
    ),
    "all over a bay": (
        {"wheels": [FORK], "headings": [0], "area": [(2000, 700), (3400, 1000)], "step": 350},
        [[wheel((x, y), 2.4e4, (200, 320))] for x in range(2000, 3401, 350) for y in (700, 1000)],
    ),
    "facing either way": (
        {"wheels": AXLES, "headings": [0, 180], "area": [(900, 800), (2800.01, 1500.01)]},
        [
            [wheel((900, 800), 1.5e4, (200, 300)), wheel((2800, 1500), 2.6e4, (300, 200))],
            [wheel((2800, 1500), 1.5e4, (200, 300)), wheel((900, 800), 2.6e4, (300, 200))],
        ],
    ),
}

VEHICLES |= {
    f"parked at {x}": (
        {"wheels": [FORK], "headings": [0], "area": [(x, 1190), (x + 0.01, 1190.01)]},
        [[wheel((x, 1190), 2.4e4, (200, 320))]],
    )
    for x in (310, 3350, 4420)
}


@cache
def parked(name, limits):
    vehicle, places = VEHICLES[name]
    loads = {
        "dead": {"pressures": [pressed(0.012)], "lines": {"s1200": [9, -3]}} | HULL,
        "truck": {"vehicle": {"on": "s1200", "step": 2000} | vehicle},
    }
    combinations = {"laden": {"dead": 1.1, "truck": 1.4}, "lifted": {"dead": 0.5, "truck": -1.2}}
    case = deck(loads, limits={key: BEAM_LIMITS[key] for key in limits}, **pillars(combinations=combinations))
    return case, [greatest(worked_checks(case, design, places)) for design in DESIGNS]


@pytest.mark.parametrize("name", [name for name in VEHICLES if not name.startswith("parked")])
def test_each_strength_check_under_a_vehicle_with_few_places(name):
    assert_agrees(*parked(name, ("bending", "shear")), rel=2e-3)


@pytest.mark.parametrize("name", VEHICLES)
def test_deflections_under_a_vehicle_are_within_one_per_cent(name):
    assert_agrees(*parked(name, ("deflection", "deflection_fraction")), rel=0.01)


UNITS_OF_KEYS = {
    "MPa": "youngs_modulus shear_modulus yield_strength pressure in_plane bending shear",
    "kg/mm3": "density",
    "N": "force",
    "N/mm": "lines",
    "mm": "sections from to at print outline patch area step thickness corrosion",
}


def with_units(value, unit=""):
    """Each number of a case as text, with the unit that it has."""
    if isinstance(value, dict):
        units = {key: own for own, keys in UNITS_OF_KEYS.items() for key in keys.split()}
        return {key: with_units(entry, units.get(key, unit)) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [with_units(entry, unit) for entry in value]
    return f"{value} {unit}" if unit and not isinstance(value, str) else value


@pytest.mark.parametrize(
    "name", ["two zones", "free edges", "patches", "standing wheels", "hull stresses of both signs"]
)
def test_a_deck_in_large_units_has_the_same_checks(name):
    """Most sizes, moments and stresses are then below one."""
    problem = Grillage(**with_units(DECKS[name]) | {"units": {"length": "m", "force": "GN", "mass": "kg"}})
    (found,) = columns(problem, [{"girder.web_height": 0.42, "deck.thickness": 0.01}])
    assert found == approx(worked(name, 0), rel=5e-4, abs=1e-6)
