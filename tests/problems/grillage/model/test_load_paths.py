"""What reaches each beam from pressures, wheels and vehicles, by statics on beams that do not cross."""

from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from support.grillages import STEEL, beam, grillage, row

import designopt
from designopt.errors import InputError

GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)


def analysed(lines, load, deck, degrees=0, **tables):
    """Simply supported beams, by name. The whole is moved and turned in plan, which should change nothing."""
    cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))

    def moved(value, key=""):
        if key in ("from", "to", "at"):
            return tuple(np.array([[cosine, -sine], [sine, cosine]]) @ value + (9000, -7000))
        if key in ("outline", "patch", "area"):
            return [moved(corner, "at") for corner in value]
        if key == "vehicle":
            headings = [heading + degrees for heading in value["headings"]]
            return moved(value) | {"wheels": value["wheels"], "headings": headings}
        if isinstance(value, dict):
            return {own: moved(entry, own) for own, entry in value.items()}
        return [moved(entry) for entry in value] if isinstance(value, list) else value

    beams = {name: beam(*ends, family="all") for name, ends in lines.items()}
    return designopt.check(grillage(moved(beams), moved(load), deck=moved(deck), **moved(tables)), {})


def rectangle(x0, y0, x1, y1):
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]


def crossings(segments, x):
    """The y at which each segment that passes x does so, with its key, from the lowest up."""
    return sorted(
        (y0 + (y1 - y0) * (x - x0) / (x1 - x0), key)
        for key, ((x0, y0), (x1, y1)) in segments.items()
        if min(x0, x1) < x < max(x0, x1)
    )


def sides_of(corners):
    return dict(enumerate(pairwise([*corners, corners[0]])))


def line_loads(lines, deck, pressure, patch, x):
    """The load on each beam for a unit of x: by the lever rule for a patch, or else by tributary width."""
    found, edges = dict.fromkeys(lines, 0.0), crossings(sides_of(deck["outline"]), x)
    wet = [y for y, _ in crossings(sides_of(patch or deck["outline"]), x)]

    def force(low, high, shares):
        """Between two levels, at which a beam has these shares of the pressure."""
        total = 0.0
        for start, end in np.clip(wet, low, high).reshape(-1, 2):
            y = start + (end - start) * GAUSS
            total += (end - start) * np.mean(pressure(x, y) * np.interp(y, (low, high), shares))
        return total

    for bottom, top in zip(edges[::2], edges[1::2], strict=True):
        inside = [each for each in crossings(lines, x) if bottom[0] <= each[0] <= top[0]]
        for (low, below), (high, above) in pairwise([bottom, *inside, top]):
            if any(key not in lines and deck["edges"][key] == "free" for key in (below, above)):
                shares = force(low, high, (1, 1)), force(low, high, (1, 1))
            elif patch:
                shares = force(low, high, (1, 0)), force(low, high, (0, 1))
            else:
                shares = force(low, (low + high) / 2, (1, 1)), force((low + high) / 2, high, (1, 1))
            for key, share in zip((below, above), shares, strict=True):
                if key in lines:
                    found[key] += share
    return found


def simple_span(ends, x, forces):
    """The greatest moment and shear force, from forces at these x."""
    (x0, y0), (x1, y1) = sorted(ends)
    length, share = np.hypot(x1 - x0, y1 - y0), (x - x0) / (x1 - x0)
    first = forces @ (1 - share)
    moments = length * (first * share - (share * forces.cumsum() - (forces * share).cumsum()))
    return abs(moments[(share > 0) & (share < 1)]).max(), max(abs(first), abs(first - forces.cumsum()).max())


# The outer two fan out by the same angle, so that the family's mean direction is x.
FAN = {"a": ((0, 900), (4000, 300)), "b": ((0, 1500), (4000, 1500)), "c": ((4000, 2600), (0, 2000))}
PARALLEL = {"a": ((4000, 600), (0, 600)), "b": ((0, 1500), (4000, 1500)), "c": ((0, 2200), (4000, 2200))}
TAPERED = [(0, 200), (1500, 0), (4000, -300), (4000, 3300), (2500, 2700), (0, 2500)]
HATCH = [(0, 0), (4000, 0), (4000, 1000), (1800, 1000), (1800, 1900), (4000, 1900), (4000, 2900), (0, 2900)]
SUPPORTED, FREE = "supported", "free"
PLANS = {
    "fan": (FAN, {"outline": TAPERED, "edges": [SUPPORTED, FREE, FREE, FREE, SUPPORTED, FREE]}),
    "parallel": (
        PARALLEL,
        {"outline": TAPERED[::-1], "edges": [FREE, SUPPORTED, FREE, SUPPORTED, FREE, FREE]},
    ),
    "round a hatch": (
        PARALLEL | {"b": ((0, 1500), (1800, 1500))},
        {"outline": HATCH, "edges": [FREE, FREE, SUPPORTED, FREE, SUPPORTED, FREE, FREE, FREE]},
    ),
    "a beam that runs off the deck": (
        PARALLEL,
        {"outline": [(0, 0), (4000, 0), (4000, 2900), (0, 1900)], "edges": [FREE, FREE, SUPPORTED, FREE]},
    ),
    "a short beam": (
        PARALLEL | {"b": ((2900, 1500), (700, 1500))},
        {"outline": rectangle(0, 0, 4000, 2900), "edges": [SUPPORTED, FREE, FREE, FREE]},
    ),
}
SLOPING = {"pressure": [0.01, 0.04], "from": (0, -400), "to": (3000, 3600)}
PATCH = [(300, 400), (1700, 200), (1400, 2200), (500, 2000)]
# Each as the case gives it, as a function of x and y, and with the area that it wets if that is a patch.
PRESSURES = {
    "even": ({"pressure": 0.02}, lambda x, y: 0.02, None),
    "sloping": (SLOPING, lambda x, y: 0.01 + 0.03 * (0.6 * x + 0.8 * (y + 400)) / 5000, None),
    "patch": (
        SLOPING | {"patch": [*PATCH, PATCH[0]]},
        lambda x, y: 0.01 + 0.03 * (0.6 * x + 0.8 * (y + 400)) / 5000,
        PATCH,
    ),
    "strip": (
        {"pressure": 0.02, "patch": rectangle(2200, 440, 3500, 950)},
        lambda x, y: 0.02,
        rectangle(2200, 440, 3500, 950),
    ),
    "both ways": (
        {"pressure": [0.01, -0.03], "from": (0, 1000), "to": (0, 2000)},
        lambda x, y: 0.01 - 0.04 * (y - 1000) / 1000,
        None,
    ),
    "head": (
        {"pressure": [0, -0.03], "from": (0, 1200), "to": (0, 3200)},
        lambda x, y: -0.03 * (y - 1200) / 2000,
        rectangle(0, 1200, 4000, 9000),
    ),
}


@cache
def worked(plan, name):
    (lines, deck), (_, pressure, patch) = PLANS[plan], PRESSURES[name]
    stations = np.arange(10.0, 4000, 20)
    loads = [line_loads(lines, deck, pressure, patch, x) for x in stations]
    return {
        key: simple_span(lines[key], stations, 20 * np.array([own[key] for own in loads])) for key in lines
    }


@pytest.mark.parametrize("name", PRESSURES)
@pytest.mark.parametrize(("plan", "degrees"), list(zip(PLANS, (0, 127, -40, 0, 0), strict=True)))
def test_a_pressure_reaches_each_beam(plan, degrees, name):
    lines, deck = PLANS[plan]
    result = analysed(lines, {"pressures": [PRESSURES[name][0] | {"on": "all"}]}, deck, degrees)
    assert "equilibrium" not in [check.name for check in result.checks]
    for key, expected in worked(plan, name).items():
        assert (result.beams[key]["moment"], result.beams[key]["shear"]) == approx(
            expected, rel=2e-3, abs=1e-3
        )


def test_a_corner_with_no_beam_beside_it_bears_on_the_end_of_the_nearest():
    """The deck runs on to a point 300 mm past the beams' ends, nearest to beam c."""
    outline = [(0, 0), (4000, 0), (4000, 2000), (4300, 2300), (4000, 2600), (0, 2600)]
    for patch in ({}, {"patch": [(4000, 2000), (4300, 2300), (4000, 2600)]}):
        load = {"pressures": [{"pressure": 0.02, "on": "all"} | patch]}
        reactions = analysed(PARALLEL, load, {"outline": outline}).load_cases["load"]["reactions"]
        (force,) = [each["force"] for each in reactions if each["at"] == approx([13_000, -4800])]
        assert force == approx(0.02 * (300 * 600 / 2 + (0 if patch else 750 * 2000)))


def test_a_girder_on_a_stiffeners_line_takes_that_stretch_of_its_load():
    """The stiffener's load rises from 0 to 8 over 4 m. The girder, 2 m long and free of it, has 2 to 6."""
    sections = {
        name: {"shape": "flat-bar", "height": height, "thickness": 10}
        for name, height in (("s", 100), ("g", 300))
    }
    beams = {
        "s": row((500, 300), (4500, 300), 2, (0, 700)),
        "g": beam((3500, 300), (1500, 300), section="g"),
    }
    result = designopt.check(grillage(beams, {"lines": {"s": [0, 8]}}, sections=sections), {})
    reactions = [each for each in result.load_cases["load"]["reactions"] if each["at"][1] == 300]
    assert sum(each["force"] for each in reactions) == approx(16_000)
    assert sum(each["force"] * (each["at"][0] - 500) for each in reactions) == approx(16_000 * 4000 * 2 / 3)


def moment_under(force, at, size, length=4000):
    """The greatest moment of a simple span under a force that is spread over `size`, with its centre `at`."""
    return force * at * (length - at) / length * (1 - size / (2 * length))


def parked(at, size, heading=0):
    wheels = [{"at": (350, -120), "force": 1e4, "print": size}]
    area = rectangle(at[0], at[1], at[0] + 0.001, at[1] + 0.001)
    return {"vehicle": {"wheels": wheels, "on": "all", "headings": [heading], "area": area}}


ON_EDGE = PARALLEL | {"a": ((0, 0), (4000, 0))}


@pytest.mark.parametrize(
    ("lines", "edges", "y", "shares"),
    [
        (PARALLEL, FREE, 1200, {"a": 1 / 3, "b": 2 / 3}),
        # 150 mm of the print lies towards a, with its centre 75 mm from b, and 250 mm towards c.
        (PARALLEL, FREE, 1550, {"a": 1 / 32, "b": 1 - 1 / 32 - 25 / 224, "c": 25 / 224}),
        (PARALLEL, FREE, 250, {"a": 1}),
        (PARALLEL, FREE, 2600, {"c": 1}),
        (PARALLEL, SUPPORTED, 250, {"a": 250 / 600}),
        (PARALLEL, [SUPPORTED, FREE, FREE, FREE], 2600, {"c": 300 / 700}),
        # A print that hangs over the edge has all its force on the part that is on the deck.
        (PARALLEL, SUPPORTED, 100, {"a": 150 / 600}),
        (PARALLEL, SUPPORTED, 2800, {"c": 150 / 700}),
        (ON_EDGE, SUPPORTED, 300, {"a": 0.8, "b": 0.2}),
        (PARALLEL | {"b": ((0, 1500), (900, 1500))}, FREE, 1200, {"a": 5 / 8, "c": 3 / 8}),
        (PARALLEL | {"b": ((4000, 1500), (2000, 1500))}, FREE, 1200, {"a": 5 / 8, "c": 3 / 8}),
    ],
)
def test_a_vehicles_wheel_goes_by_the_lever_rule(lines, edges, y, shares):
    deck = {"outline": rectangle(4000, 2900, 0, 0), "edges": edges}
    found = analysed(lines, parked((1300, y), (400, 240), heading=90), deck, degrees=y % 89).beams
    expected = {name: shares.get(name, 0) * moment_under(1e4, 1300, 240) for name in lines}
    assert {name: found[name]["moment"] for name in lines} == approx(expected, rel=1e-4, abs=50)


def test_a_vehicles_wheel_takes_a_fan_as_it_lies_at_the_print():
    """At x = 1,000 the beams lie at y = 750, 1,500 and 2,150. A sloping beam is longer than it is in x."""
    found = analysed(FAN, parked((1000, 1000), (300, 200)), {"outline": TAPERED[1:] + TAPERED[:1]}).beams
    longer = np.hypot(4000, 600) / 4000
    expected = [2 / 3 * longer * moment_under(1e4, 1000, 300), 1 / 3 * moment_under(1e4, 1000, 300)]
    assert [found["a"]["moment"], found["b"]["moment"]] == approx(expected, rel=1e-4)


TWO_AXLES = ((-260, 1e4), (870, 1.7e4))  # each as its x, and the force on a wheel


@cache
def worst_passage(level, axles, tracks):
    """The moment of the beam at this level, with the vehicle at every 10 mm. Prints are 200 by 160 mm."""
    levels, y = np.array([0, 600, 1500, 2200, 2900]), np.arange(-2000.0, 5000, 10)
    across = np.add.outer(tracks, np.arange(-75, 80, 10)).ravel()
    share = np.interp(y[:, None] + across, levels, levels == level).mean(axis=1).max()
    x, greatest = np.arange(5.0, 4000, 10), 0.0
    for start in np.arange(-1000, 4000, 10):
        forces = sum(force / 20 * (abs(x - start - at) < 100) for at, force in axles)
        greatest = max(greatest, simple_span(((0, 0), (4000, 0)), x, forces)[0])
    return share * len(tracks) * greatest


@pytest.mark.parametrize(
    "area", [{}, {"area": rectangle(100, 150, 3900, 2750)}], ids=["anywhere", "in an area"]
)
@pytest.mark.parametrize(
    ("axles", "tracks", "within"),
    [
        (TWO_AXLES, (430,), 0.01),
        (TWO_AXLES, (-900, 350), 0.01),
        (TWO_AXLES[:1], (170, 390), 0.015),
        (TWO_AXLES, (170, 390), 0.02),
    ],
)
def test_a_vehicle_finds_its_worst_place(axles, tracks, within, area):
    wheels = [{"at": (x, y), "force": force, "print": (200, 160)} for x, force in axles for y in tracks]
    load = {"vehicle": {"wheels": wheels, "on": "all", "headings": [0]} | area}
    found = analysed(PARALLEL, load, {"outline": rectangle(0, 0, 4000, 2900), "edges": SUPPORTED}, 25).beams
    for name, ((_, level), _) in PARALLEL.items():
        assert found[name]["moment"] == approx(worst_passage(level, axles, tracks), rel=within)


@pytest.mark.parametrize(("pillar", "span"), [(3100, (0, 3100)), (900, (900, 4000))])
def test_a_vehicle_sets_a_wheel_on_each_beam_and_against_each_joint(pillar, span):
    """A beam on a pin and a pillar, and a wheel that comes up to the pillar from within the span."""
    wheels = [{"at": (270, -430), "force": 1e4, "print": (300, 100)}]
    area = (
        [(span[0] + 800, 100), (span[1] + 100, 2800)]
        if span[0] == 0
        else [(span[0] - 100, 100), (3200, 2800)]
    )
    load = {"vehicle": {"wheels": wheels, "on": "b", "headings": [0], "area": area}}
    beams = {"b": beam((0, 1100), (4000, 1100), ["pinned", "free"] if span[0] == 0 else ["free", "pinned"])}
    deck = {"outline": [(0, 0), (4000, 2900)], "edges": SUPPORTED}
    problem = grillage(beams, load, deck=deck, pillars=[{"at": (pillar, 1100)}])
    share = 1 - 100 / 8 * (1 / 1100 + 1 / 1800)
    assert designopt.check(problem, {}).beams["b"]["shear"] == approx(1e4 * share * (1 - 150 / 3100))


def test_a_plated_deck_bears_on_every_beam_of_a_fan():
    lines, deck = PLANS["fan"]
    tables = {
        "sections": {"s": {"shape": "flat-bar", "height": 200, "thickness": 12}},
        "limits": {"usage": 1},
    }
    load = {"pressures": [{"pressure": 0.02, "on": "all"}]}
    found = analysed(
        lines, load, deck | {"thickness": 9}, material=STEEL | {"yield_strength": 235}, **tables
    ).beams
    assert [found[key]["moment"] for key in lines] == approx(
        [worked("fan", "even")[key][0] for key in lines], rel=2e-3
    )


@pytest.mark.parametrize(
    ("ends", "root", "tip"), [(["fixed", "free"], 500, 3300), (["free", "fixed"], 3500, 700)]
)
def test_a_vehicle_reaches_the_far_corner_of_its_area(ends, root, tip):
    area = [(root, -400), (tip, 0), (root, 400)]
    load = {"vehicle": {"wheels": [{"at": (0, 0), "force": 1e4, "print": 200}], "on": "b", "area": area}}
    problem = grillage({"b": beam((0, 0), (4000, 0), ends)}, load, deck={"outline": [(0, -500), (4000, 500)]})
    assert designopt.check(problem, {}).beams["b"]["moment"] == approx(1e4 * 3300)


WHEEL = {"at": (2000, 0), "force": 1e4, "print": 200}
VEHICLE = {"vehicle": {"wheels": [WHEEL], "on": "b"}}
PRESSED = {"pressures": [{"pressure": 0.01, "on": "b"}]}
STRIP = {"outline": [(0, -500), (4000, 500)]}
LONGER = {"outline": [(0, -500), (9000, 500)]}
TUBE = {"sections": "CHS", "length": 3000, "column_curve": "a", "yield_strength": 355}


@pytest.mark.parametrize(
    ("load", "tables", "field"),
    [
        (PRESSED, {}, "deck"),
        ({"wheels": [WHEEL | {"on": "b"}]}, {}, "deck"),
        (VEHICLE, {}, "deck"),
        (PRESSED, {"deck": LONGER}, "loads.a.pressures[1].on"),
        (VEHICLE, {"deck": LONGER}, "loads.a.vehicle.on"),
        ({"wheels": [WHEEL | {"at": (2000, 450), "on": "b"}]}, {"deck": STRIP}, "loads.a.wheels[1].at"),
        ({"in_plane": {"shear": 9}}, {"deck": STRIP}, "loads.a.in_plane"),
        (
            VEHICLE,
            {"deck": STRIP, "loads": {"a": VEHICLE, "b": VEHICLE}, "combinations": {"c": {"a": 1, "b": 1}}},
            "combinations.c",
        ),
        (
            {"lines": {"b": 1}},
            {"pillars": [{"at": (2000, 0), "group": "p"}], "pillar_groups": {"p": TUBE}},
            "limits.usage",
        ),
    ],
)
def test_a_load_or_a_check_that_would_be_lost_is_refused(load, tables, field):
    with pytest.raises(InputError) as refusal:
        grillage(
            {"b": beam((0, 0), (4000, 0))}, **{"loads": {"a": load, "dead": {"self_weight": True}}} | tables
        )
    assert refusal.value.field == field


def test_a_vehicle_may_hang_off_the_near_end_of_the_deck():
    """Its heavy front wheel is worst at the cantilever's tip, at x = 0."""
    wheels = [WHEEL | {"at": (0, 0)}, WHEEL | {"at": (3000, 0), "force": 3e4}]
    load = {"vehicle": {"wheels": wheels, "on": "b", "headings": [0]}}
    problem = grillage({"b": beam((0, 0), (4000, 0), ["free", "fixed"])}, load, deck=STRIP)
    assert designopt.check(problem, {}).beams["b"]["moment"] == approx(3e4 * (4000 - 50), rel=1e-3)


def test_a_vehicle_in_metres_loads_the_first_metre_of_a_beam():
    wheels = [{"at": (0, 0), "force": 1e4, "print": 0.2}]
    problem = grillage(
        {"b": beam((0, 0), (4, 0))},
        {"vehicle": {"wheels": wheels, "on": "b", "area": [(0.5, 0), (0.500001, 1e-6)]}},
        {"shape": "flat-bar", "height": 0.2, "thickness": 0.012},
        deck={"outline": [(0, -0.5), (4, 0.5)]},
        units={"length": "m", "force": "N"},
        material={"youngs_modulus": 2e11, "shear_modulus": 8e10},
        limits={"bending": 2e8},
    )
    assert designopt.check(problem, {}).beams["b"]["moment"] == approx(
        moment_under(1e4, 0.5, 0.2, 4), rel=1e-4
    )
