"""Plated decks that statics alone can solve, each for one rule of the manual."""

from math import pi, sqrt

import numpy as np
import pytest
from pytest import approx
from support.grillages import UNITS, beam
from support.strength_by_formula import Plate, Stiffener, beam_column, effective_breadth, von_mises
from support.utilisations import utilisations, verdict

import designopt
from designopt.problems.grillage import Grillage

E, FY, USAGE, T = 206e3, 235, 0.8, 10
MATERIAL = {"youngs_modulus": E, "shear_modulus": 79e3, "density": 7.85e-6, "yield_strength": FY}
TEE = {"shape": "tee", "web_height": 200, "web_thickness": 8, "flange_width": 120, "flange_thickness": 12}
ANGLE = TEE | {"shape": "angle", "flange_width": 90, "web_thickness": 11}
PROFILE = Stiffener.of(TEE)


def deck(beams, corner, load, sections=None, edges="supported", plating=None, **tables):
    usual = {
        "units": UNITS,
        "material": MATERIAL,
        "sections": sections or {"s": TEE},
        "deck": {"outline": [(0, 0), corner], "edges": edges, "thickness": T} | (plating or {}),
        "loads": {"load": load},
        "limits": {"usage": USAGE},
    }
    return Grillage(beams=beams, **usual | tables)


@pytest.mark.parametrize("pressure", [0.03, -0.03])
def test_pressure_from_either_side_sets_the_thickness(pressure):
    """One beam, with 700 mm of the deck: M = p·s·l²/8."""
    load = {"pressures": [{"pressure": pressure, "on": "b"}]}
    found = utilisations(deck({"b": beam((0, 700), (3000, 700))}, (3000, 1400), load))
    section = PROFILE.on(effective_breadth(700, 3000, fixed=False), T)
    stress = 0.03 * 700 * 3000**2 / 8 / section.plate_modulus
    assert found["plate thickness"] == approx(Plate(3000, 700, T, E, FY).thickness(USAGE, 0.03, stress))


@pytest.mark.parametrize(("force", "shear"), [(2e5, 0), (-2e5, 0), (2e5, 15), (2e5, -15)])
@pytest.mark.parametrize("lean", [250, -250])
def test_a_skew_beam_puts_shear_into_the_fields_beside_it(force, shear, lean):
    """The beam leans 5 in 12, so its σ gives σ·25/169 along x, σ·144/169 along y and σ·60/169 of shear.

    Each field is a trapezium in a rectangle of 3,250 by 1,200 mm. The two shears are taken to add.
    """
    load = {"points": [{"at": (3000, 600), "force": force}], "in_plane": {"shear": shear}}
    sections = {"s": TEE | {"plate_breadth": 400}}
    beams = {"b": beam((3000 - lean, 0), (3000 + lean, 1200))}
    found = utilisations(deck(beams, (6000, 1200), load, sections))
    stress = force * 1300 / 4 / PROFILE.on(400, T).plate_modulus
    sx, sy, tau = stress * 25 / 169, stress * 144 / 169, abs(stress) * 60 / 169 + abs(shear)
    # Along x the stress runs from zero to sx, and zero is the worse beside the greater sy.
    assert found["plate stress"] == approx(von_mises(0, sy, tau) / (USAGE * FY))
    assert found["plate buckling"] == approx(Plate(3250, 1200, T, E, FY).buckling(USAGE, sx, sy, tau))


@pytest.mark.parametrize("force", [1e5, -1e5])
def test_a_pillar_in_tension_is_held_to_its_yield_strength(force):
    """A beam rests on two pillars, 4 m apart, with the load 1 m from the first."""
    group = {"sections": {"bar": {"area": 800, "inertia": 2e5}}, "length": 3000, "column_curve": "aisc"}
    problem = Grillage(
        units=UNITS,
        material=MATERIAL,
        sections={"s": TEE},
        beams={"b": beam((0, 0), (4000, 0), "free")},
        pillars=[{"at": (x, 0), "group": "p"} for x in (0, 4000)],
        pillar_groups={"p": group},
        loads={"load": {"points": [{"at": (1000, 0), "force": force}]}},
        limits={"usage": USAGE},
    )
    euler = pi**2 * E * 2e5 / (800 * 3000**2)
    strength = 0.877 * euler if force > 0 else FY
    found = utilisations(problem, {"p.section": "bar"})
    assert found["pillar stress"] == approx(0.75e5 / 800 / (USAGE * strength))


def test_the_flanges_of_two_neighbours_may_not_meet():
    """A tee reaches half its flange and half its web; an angle all its flange and half its web."""
    beams = {"a": beam((0, 500), (3000, 500)), "b": beam((0, 650), (3000, 650), section="angle")}
    found = utilisations(deck(beams, (3000, 1200), {"self_weight": True}, {"s": TEE, "angle": ANGLE}))
    assert found["clearance"] == approx((60 + 4 + 90 + 5.5) / 150)


@pytest.mark.parametrize(("ends", "divisor", "r"), [("pinned", 8, 0.75), ("fixed", 12, 0.75 / sqrt(3))])
def test_a_short_span_has_a_narrow_effective_breadth(ends, divisor, r):
    """A beam 900 mm long with 1,200 mm of the deck has 0.407·r of that."""
    load = {"lines": {"b": 100}}
    problem = deck(
        {"b": beam((0, 1200), (900, 1200), ends)}, (900, 2400), load, limits={"usage": 1, "bending": 100}
    )
    section = PROFILE.on(0.407 * r * 1200, T)
    found = utilisations(problem)
    assert found["bending stress"] == approx(100 * 900**2 / divisor / section.modulus / 100)
    assert found["plate stress"] == approx(100 * 900**2 / divisor / section.plate_modulus / FY)


def test_a_deck_in_metres_has_the_checks_of_one_in_millimetres():
    """A bulb flat's equivalent angle and ε are the formulas that have units of their own."""
    sections = {"s": {"shape": "bulb-flat", "height": 0.1, "thickness": 0.007}}
    problem = deck(
        {"b": beam((0, 0.6), (2, 0.6))},
        (2, 1.2),
        {"lines": {"b": 5e3}},
        sections,
        plating={"thickness": 0.01},
        units={"length": "m", "force": "N", "mass": "kg"},
        material={"youngs_modulus": E * 1e6, "shear_modulus": 79e9, "density": 7850, "yield_strength": 355e6},
        limits={"usage": 1, "bending": 1e8},
    )
    bulb = Stiffener.of({"shape": "bulb-flat", "height": 100, "thickness": 7})
    modulus = bulb.on(effective_breadth(600, 2000, fixed=False), T).modulus
    found = utilisations(problem)
    assert found["bending stress"] == approx(5 * 2000**2 / 8 / modulus / 100)
    assert found["web slenderness"] == approx(bulb.proportions(355)["web slenderness"])


def test_the_plating_takes_the_worst_pairing_of_its_stresses():
    """Two like beams cross at their middles, and share a force there."""
    beams = {"x": beam((0, 1500), (3000, 1500)), "y": beam((1500, 0), (1500, 3000))}
    sections = {"s": TEE | {"plate_breadth": 500}}
    bending = 2e4 * 3000 / 4 / PROFILE.on(500, T).plate_modulus
    for force, sx, sy in ((-4e4, -90, -80), (4e4, 90, 80), (4e4, -90, -80), (-4e4, -30, -90), (4e4, 20, 90)):
        load = {"points": [{"at": (1500, 1500), "force": force}]}
        load["in_plane"] = {"compression_x": sx, "compression_y": sy}
        added = (0, bending if force > 0 else -bending)
        worst = max(von_mises(sx + along, sy + across, 0) for along in added for across in added)
        found = utilisations(deck(beams, (3000, 3000), load, sections))
        assert found["plate stress"] == approx(worst / (USAGE * FY))


def crossed(stiffeners, girders, ends="pinned", **more):
    """A deck 6 m square, with beams `s` along x and `g` along y at these places."""
    beams = {f"s{y}": beam((0, y), (6000, y), ends) for y in stiffeners}
    beams |= {f"g{x}": beam((x, 0), (x, 6000), section="g") for x in girders}
    limits = {"usage": USAGE, "section_modulus": 1e6}
    sections = {"s": TEE, "g": DEEP, "light": TEE | {"web_height": 120}}
    return deck(beams | more, (6000, 6000), {"self_weight": True}, sections, limits=limits)


DEEP = TEE | {"web_height": 400}


def assert_acts_as(problem, section, role, width, span, fixed):
    """The role sets the limit on the web; the width, the span and the ends set the effective breadth."""
    checks = {check.name: check for check in verdict(problem, {}) if check.place == section}
    profile = Stiffener.of({"s": TEE, "g": DEEP}[section])
    modulus = profile.on(effective_breadth(width, span, fixed), T).modulus
    assert checks["web slenderness"].limit == approx(100 if role == "girder" else 40)
    assert checks["least section modulus"].utilisation == approx(1e6 / modulus)


@pytest.mark.parametrize(
    ("spacing", "girder_spacing", "s", "g"),
    [
        # `s` is crossed by beams over 1.25 times as widely spaced, which hold it up.
        (1000, 1500, ("stiffener", 1000, 1500, True), ("girder", 1500, 6000, False)),
        # At 1.2 times both are girders, and neither holds the other.
        (1000, 1200, ("girder", 1000, 6000, False), ("girder", 1200, 6000, False)),
        (1500, 1000, ("girder", 1500, 6000, False), ("stiffener", 1000, 1500, True)),
    ],
)
def test_the_spacings_tell_stiffeners_from_girders(spacing, girder_spacing, s, g):
    problem = crossed(range(spacing, 6000, spacing), range(girder_spacing, 6000, girder_spacing))
    assert_acts_as(problem, "s", *s)
    assert_acts_as(problem, "g", *g)


def test_a_crossed_beam_with_lighter_ones_beside_it_is_a_girder():
    """It has the plating half-way to the next girder, and the one wider girder holds it up."""
    light = {f"l{y}": beam((0, y), (6000, y), section="light") for y in (750, 2250, 3750, 5250)}
    problem = crossed((1500, 3000, 4500), (3000,), **light)
    assert_acts_as(problem, "s", "girder", 1500, 3000, True)
    assert_acts_as(problem, "g", "girder", 3000, 6000, False)


@pytest.mark.parametrize("ends", [("fixed", "pinned"), ("pinned", "fixed"), ("pinned", {"spring": 1e9})])
def test_one_restrained_end_gives_the_lesser_breadth(ends):
    assert_acts_as(crossed((2000, 4000), (), ends), "s", "stiffener", 2000, 6000, True)


def test_a_flat_bar_keeps_its_own_limit_as_a_girder():
    beams = {"b": beam((0, 700), (3000, 700), role="girder")}
    sections = {"s": {"shape": "flat-bar", "height": 200, "thickness": 8}}
    found = utilisations(deck(beams, (3000, 1400), {"self_weight": True}, sections))
    assert found["web slenderness"] == approx(200 / 8 / 22)


def test_a_beam_off_the_deck_has_no_plating():
    beams = {"on": beam((0, 700), (3000, 700)), "off": beam((0, 2000), (3000, 2000), section="bare")}
    sections = {"s": TEE, "bare": TEE | {"plate_breadth": 600}}
    limits = {"usage": USAGE, "bending": 100}
    found = utilisations(deck(beams, (3000, 1400), {"lines": {"off": 9}}, sections, limits=limits))
    assert found["bending stress"] == approx(9 * 3000**2 / 8 / PROFILE.on(0, 0).modulus / 100)


@pytest.mark.parametrize(("depth", "left"), [(150, 250), (396, 8), (400, 400)])
@pytest.mark.parametrize("at", [1000, 3000])
def test_a_slot_weakens_the_web_on_both_its_sides(at, depth, left):
    """A force on the crossing, whose other beam takes nothing. A slot leaves at least 2 % of the web."""
    beams = {
        "g": beam((0, 500), (4000, 500), "fixed", "g"),
        "s": beam((at, 0), (at, 1000), "free"),
    }
    sections = {"g": DEEP, "s": {"shape": "flat-bar", "height": depth, "thickness": 20}}
    load = {"points": [{"at": (at, 500), "force": 1e4}]}
    problem = deck(beams, (4000, 1000), load, sections, limits={"usage": USAGE, "shear": 100})
    force = designopt.check(problem, {}).beams["g"]["shear"]
    assert force > 0.75e4
    assert utilisations(problem)["shear stress"] == approx(force / (left * 8) / 100)


@pytest.mark.parametrize(
    ("corner", "beams", "edges", "length", "breadth"),
    [
        # An end of the field is free: it is three times as long.
        ((1000, 1400), {"b": beam((0, 700), (1000, 700))}, "sfss", 3000, 700),
        # A long side is free: three times as wide, which is then the long way.
        ((1500, 1400), {"b": beam((0, 700), (1500, 700))}, "fsss", 1500, 2100),
        # Both long sides are free, so it spans the long way, three times as wide as that.
        ((2000, 500), {"b": beam((1000, 0), (1000, 500))}, "fsfs", 1000, 3000),
    ],
)
def test_a_free_edge_makes_a_field_three_times_as_large(corner, beams, edges, length, breadth):
    edges = [{"s": "supported", "f": "free"}[edge] for edge in edges]
    load = {"in_plane": {"compression_x": 20, "compression_y": 9, "shear": 12}}
    found = utilisations(deck(beams, corner, load, edges=edges))
    assert found["plate buckling"] == approx(Plate(length, breadth, T, E, FY).buckling(USAGE, 20, 9, 12))


def wheel(x, y, force=2e4, size=(200, 150)):
    return {"at": (x, y), "force": force, "print": size}


def strip_moment(near, far):
    """Of a pressure from `near` to `far` off the middle of a 700 mm strip, over that of one all over it."""
    return (far - near) / 700 * (2 - 2 * (near + far) / 700)


ALONE = 2 * strip_moment(0, 75) * 200 / 550  # p·(b/s)·(2 − b/s)·a/(a + s/2), for a unit p


@pytest.mark.parametrize(
    ("wheels", "pressure"),
    [
        ([wheel(1000, 300)], 2 / 3 * ALONE),
        # Side by side, 250 mm apart. The worst is with the heavier one in the middle of the strip.
        (
            [wheel(1000, 200), wheel(1000, 450, 3e4)],
            ALONE + 2 / 3 * strip_moment(175, 325) * 200 / 550,
        ),
        # Twins that touch are one print.
        ([wheel(1000, 200), wheel(1000, 350)], 2 / 3 * 2 * strip_moment(0, 150) * 200 / 550),
        # In line, 300 mm apart. The strip under one reaches 275 mm from it, and so 75 mm into the other.
        ([wheel(1000, 300, 3e4), wheel(1300, 300)], ALONE * (1 + 2 / 3 * 75 / 200)),
        ([wheel(1000, 300), wheel(1300, 300, 3e4)], ALONE * (1 + 2 / 3 * 75 / 200)),
        ([wheel(500, 300), wheel(1000, 300, 3e4)], ALONE),
        # Wider than the field.
        ([wheel(1000, 700, 1e5, (200, 1000))], 0.5 * 200 / 550),
    ],
)
@pytest.mark.parametrize("along_y", [False, True])
def test_wheels_load_the_plating_as_a_uniform_pressure(wheels, pressure, along_y):
    """The beam is so stiff that it puts under 1 MPa into the plating, which leaves σp = σa."""
    order = slice(None, None, -1 if along_y else 1)
    load = {"wheels": [wheel(*w["at"][order], w["force"], w["print"][order]) | {"on": "b"} for w in wheels]}
    beams = {"b": beam((0, 700)[order], (3000, 700)[order])}
    sections = {"s": TEE | {"web_height": 2000, "web_thickness": 60}}
    found = utilisations(deck(beams, (3000, 1400)[order], load, sections))
    assert found["plate thickness"] == approx(Plate(3000, 700, T, E, FY).thickness(USAGE, pressure, 0))


@pytest.mark.parametrize(("gap", "reaches"), [(140, True), (160, False)])
def test_a_vehicle_loads_the_fields_that_its_longest_print_can_reach(gap, reaches):
    """Its area stops short of the thin zone. Standing wheels add to it."""
    vehicle = {"wheels": [wheel(0, 0, size=(150, 300))], "on": "b", "headings": [0, 90]}
    load = {"vehicle": vehicle | {"area": [(1000, 200), (1400, 700 - gap)], "step": 500}}
    load["wheels"] = [wheel(2500, 1000) | {"on": "b"}]
    zones = {"thin": {"outline": [(0, 700), (3000, 1400)], "thickness": 5}}
    sections = {"s": TEE | {"web_height": 2000, "web_thickness": 60}}
    problem = deck({"b": beam((0, 700), (3000, 700))}, (3000, 1400), load, sections, plating={"zones": zones})
    across = 2e4 / (150 * 300) * 2 * strip_moment(0, 150) * 150 / 500  # the worse heading
    expected = Plate(3000, 700, 5, E, FY).thickness(USAGE, 2 / 3 * ALONE + across * reaches, 0)
    assert utilisations(problem)["plate thickness"] == approx(expected)


@pytest.mark.parametrize(("pressure", "factor"), [(0.0, 1), (0.001, 1), (-0.001, 1), (-0.3, 1), (0.3, -1)])
def test_a_wheel_never_relieves_the_plating_and_its_own_weight_counts(pressure, factor):
    """The wheel may be away from the place on the field where the pressure the other way is greatest."""
    loads = {
        "load": {"pressures": [{"pressure": pressure, "on": "b"}], "self_weight": True},
        "wheel": {"wheels": [wheel(1000, 300, 3e3) | {"on": "b"}]},
    }
    problem = deck(
        {"b": beam((0, 700), (3000, 700))},
        (3000, 1400),
        None,
        {"s": TEE | {"web_height": 2000, "web_thickness": 60}},
        plating={"zones": {"far": {"outline": [(0, 700), (3000, 1400)], "thickness": 40}}},
        loads=loads,
        combinations={"both": {"load": 1, "wheel": factor}},
        limits={"usage": USAGE, "stress_cases": ["both"]},
    )
    steady = pressure + 7.85e-6 * 9.80665 * T
    worst = max(abs(steady), abs(steady + factor * 0.1 * ALONE))
    expected = Plate(3000, 700, T, E, FY).thickness(USAGE, worst, 0)
    assert utilisations(problem)["plate thickness"] == approx(expected)


@pytest.mark.parametrize("axial", [70, 0.5])
def test_a_front_is_given_the_least_usage_at_which_each_check_passes(axial):
    beams = {"b": beam((0, 700), (3000, 700))}
    load = {"pressures": [{"pressure": 0.03, "on": "b"}], "in_plane": {"compression_x": axial}}
    problem = deck(beams, (3000, 1400), load)
    shares = problem.evaluate_objectives(np.empty((1, 0)), ["usage"]).inequalities[0] + 1
    limits = np.array([problem.inequality(column).limit for column in range(len(shares))])
    section, plate = PROFILE.on(effective_breadth(700, 3000, fixed=False), T), Plate(3000, 700, T, E, FY)
    moment, euler = 0.03 * 700 * 3000**2 / 8, PROFILE.euler_stress(700, T, 3000, E)
    usage = USAGE * shares[limits == "plate thickness limit"].max()
    assert plate.thickness(usage, 0.03, axial + moment / section.plate_modulus) == approx(1)
    usage = USAGE * shares[limits == "beam-column limit"].max()
    assert beam_column(axial, moment / section.modulus, euler, usage, FY) == approx(1)


@pytest.mark.parametrize("sense", [1, -1])
def test_a_beam_must_clear_its_nearer_neighbour(sense):
    wide = TEE | {"flange_width": 250}
    beams = {
        name: beam((0, 1000 + sense * offset), (3000, 1000 + sense * offset), section=name)
        for name, offset in (("angle", -500), ("s", 0), ("wide", 300))
    }
    problem = deck(beams, (3000, 2000), {"self_weight": True}, {"angle": ANGLE, "s": TEE, "wide": wide})
    found = {check.place: check.utilisation for check in verdict(problem, {}) if check.name == "clearance"}
    assert found == approx({"angle": (95.5 + 64) / 500, "s": (64 + 129) / 300, "wide": (64 + 129) / 300})


def test_a_stiffener_has_the_plating_half_way_to_a_lighter_one():
    light = {f"l{y}": beam((0, y), (6000, y), section="light") for y in (2400, 3800)}
    assert_acts_as(crossed((3000,), (), **light), "s", "stiffener", 700, 6000, False)


def test_a_girder_has_the_plating_half_way_to_a_lighter_girder():
    light = {"light": beam((4400, 0), (4400, 6000), section="light", role="girder")}
    assert_acts_as(crossed(range(500, 6000, 500), (2000,), **light), "g", "girder", 2200, 6000, False)


def test_a_stated_role_overrules_the_spacings():
    stated = {"g": beam((3000, 0), (3000, 6000), section="g", role="stiffener")}
    problem = crossed((2000, 4000), (), **stated)
    assert_acts_as(problem, "g", "stiffener", 3000, 6000, False)
    assert_acts_as(problem, "s", "stiffener", 2000, 6000, False)


def test_a_beam_is_spaced_by_its_wider_side():
    """So a girder that lies close to an edge still holds up the stiffeners."""
    problem = crossed(range(1000, 6000, 1000), (600,))
    assert_acts_as(problem, "g", "girder", 3000, 6000, False)
    checks = {(check.name, check.place): check for check in verdict(problem, {})}
    assert checks["web slenderness", "s"].limit == approx(40)


@pytest.mark.parametrize("depths", [(100, 250), (250, 100)])
def test_of_two_beams_through_one_joint_the_deeper_cuts_the_slot(depths):
    """A third is deeper still, but ends at the joint. By symmetry each side takes half of the force."""
    beams = {
        "g": beam((0, 500), (4000, 500), "fixed", "g"),
        "one": beam((2000, 0), (2000, 1000), "free", "one"),
        "other": beam((1700, 0), (2300, 1000), "free", "other"),
        "stub": beam((2000, 500), (2600, 0), "free", "stub"),
    }
    heights = zip(("one", "other", "stub"), (*depths, 330), strict=True)
    sections = {name: {"shape": "flat-bar", "height": height, "thickness": 20} for name, height in heights}
    load = {"points": [{"at": (2000, 500), "force": 1e4}]}
    problem = deck(beams, (4000, 1000), load, sections | {"g": DEEP}, limits={"usage": USAGE, "shear": 100})
    assert utilisations(problem)["shear stress"] == approx(5e3 / (150 * 8) / 100, rel=0.01)


def test_a_field_is_checked_in_a_thin_zone_that_it_barely_reaches():
    zones = {"thin": {"outline": [(0, 0), (40, 700)], "thickness": 6}}
    problem = deck(
        {"b": beam((0, 700), (3000, 700))}, (3000, 1400), {"self_weight": True}, plating={"zones": zones}
    )
    assert utilisations(problem)["plate slenderness"] == approx(700 / 6 / 125)


def test_a_field_between_two_long_girders_hangs_on_them():
    """Its weight goes to its long sides, and where it has a free long side, all of it to the other."""
    beams = {name: beam((x, 0), (x, 3000)) for name, x in (("a", 500), ("b", 1300))}
    edges = ["supported", "supported", "supported", "free"]
    found = designopt.check(deck(beams, (1900, 3000), {"self_weight": True}, edges=edges), {}).beams
    for name, width in (("a", 500 + 400), ("b", 400 + 300)):
        weight = 7.85e-6 * 9.80665 * (width * T + PROFILE.gross_area)
        assert found[name]["moment"] == approx(weight * 3000**2 / 8)


def test_a_free_end_that_slants_still_lengthens_its_field():
    plating = {"outline": [(0, 0), (1000, 0), (1100, 1400), (0, 1400)]}
    edges = ["supported", "free", "supported", "supported"]
    problem = deck(
        {"b": beam((0, 700), (1050, 700))},
        None,
        {"in_plane": {"compression_y": 9}},
        edges=edges,
        plating=plating,
    )
    assert utilisations(problem)["plate buckling"] == approx(
        Plate(3300, 700, T, E, FY).buckling(USAGE, 0, 9, 0)
    )
