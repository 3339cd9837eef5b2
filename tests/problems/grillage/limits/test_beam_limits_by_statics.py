"""The limits on beams with no plated deck, on simple spans: M = w·l²/8, V = w·l/2 and δ = 5·w·l⁴/384EI."""

from math import pi, sqrt

import numpy as np
import pytest
from pytest import approx
from support.grillages import AREA, DEEP, EI, MODULUS, SHEAR_AREA, SLENDER, STEEL, TEE, beam, grillage
from support.strength_by_formula import Stiffener, column_stress
from support.utilisations import columns, greatest, utilisations, verdict

import designopt

SPAN, W = 4000, 10
MOMENT, SHEAR = W * SPAN**2 / 8, W * SPAN / 2
FLAT = {"shape": "flat-bar", "height": 200, "thickness": 12}
BULB = {"shape": "bulb-flat", "height": 200, "thickness": 10, "corrosion": 1}
# Its plating is so narrow that the modulus is least there.
TOP_LIGHT = TEE | {"plate_breadth": 60, "plate_thickness": 6}


def side_by_side(sections, limits, **tables):
    """One span for each section, named after it."""
    beams = {name: beam((0, 900 * at), (SPAN, 900 * at), section=name) for at, name in enumerate(sections)}
    return grillage(beams, {"lines": dict.fromkeys(beams, W)}, sections=sections, limits=limits, **tables)


def by_section(problem):
    """From the verdict and from the columns, which must agree."""
    found = greatest(
        ((check.name, check.place.split()[0]), check.utilisation) for check in verdict(problem, {})
    )
    searched = greatest(
        ((name, place), value) for (name, place, _), value in columns(problem, [{}])[0].items()
    )
    assert searched == approx(found)
    return found


def test_each_limit_reaches_every_section_that_can_be_checked_for_it():
    sections = {"given": SLENDER, "deep": DEEP, "flat": FLAT, "bulb": BULB, "tee": TOP_LIGHT}
    limits = {
        "bending": 100,
        "shear": 50,
        "web_slenderness": 30,
        "flange_slenderness": 8,
        "section_modulus": 5e5,
    }
    profiles = {"flat": Stiffener.of(FLAT), "bulb": Stiffener.of(BULB, 1), "tee": Stiffener.of(TEE)}
    moduli = {name: profile.on(0, 0).modulus for name, profile in profiles.items()}
    moduli |= {"given": MODULUS, "deep": MODULUS, "tee": profiles["tee"].on(60, 6).plate_modulus}
    expected = {("shear stress", "deep"): SHEAR / SHEAR_AREA / 50}
    for name, modulus in moduli.items():
        expected["bending stress", name] = MOMENT / modulus / 100
        expected["least section modulus", name] = 5e5 / modulus
    for name, profile in profiles.items():
        expected["shear stress", name] = SHEAR / (profile.hw * profile.tw) / 50
        expected["web slenderness", name] = profile.hw / profile.tw / 30
        if profile.bf:
            expected["flange slenderness", name] = profile.outstand / profile.tf / 8
    assert by_section(side_by_side(sections, limits)) == approx(expected)


def test_a_table_that_names_a_section_and_a_load_case_alike_is_by_section():
    problem = side_by_side({"load": SLENDER, "other": SLENDER}, {"bending": {"load": 100, "default": 40}})
    stress = MOMENT / MODULUS
    assert by_section(problem) == approx(
        {("bending stress", "load"): stress / 100, ("bending stress", "other"): stress / 40}
    )


def test_a_section_that_no_beam_uses_hides_no_other():
    beams = {"s": beam((0, 0), (SPAN, 0))}
    problem = grillage(beams, {"lines": {"s": W}}, sections={"idle": FLAT, "s": SLENDER})
    assert by_section(problem) == approx({("bending stress", "s"): MOMENT / MODULUS / 200})


def test_a_power_law_gives_the_inertia_and_the_modulus():
    law = {"shape": "power-law", "area": 4000, "reference_area": 1000}
    law |= {"inertia": {"factor": 3e6, "exponent": 2.5}, "modulus": {"factor": 5e4, "exponent": 1.5}}
    found = utilisations(side_by_side({"s": law}, {"bending": 100, "deflection": 10}))
    sag = 5 * W * SPAN**4 / (384 * 200e3 * 3e6 * 32)
    assert found == approx({"bending stress": MOMENT / (5e4 * 8) / 100, "deflection": sag / 10})


def test_the_frequency_of_a_span_with_its_cargo():
    """f = π/2 · √(EI / (m·l⁴)). A mass in tonnes goes with N and mm."""
    limits = {"bending": 100, "frequency": 20, "cargo_share": {"load": 0.4}}
    mass = 7.85e-9 * AREA + 0.4 * W / 9806.65
    found = utilisations(side_by_side({"s": SLENDER}, limits))
    assert found["frequency"] == approx(20 / (pi / 2 * sqrt(EI / (mass * SPAN**4))), rel=1e-3)


def test_each_layout_of_a_batch_has_its_own_columns():
    beams = {"long": beam((0, 0), ("span", 0)), "short": beam((0, 900), (2000, 900))}
    problem = grillage(beams, {"lines": {"long": W, "short": W}}, shape={"span": [3000, 4000, 5000]})
    spans = (5000, 3000, 5000, 4000)
    found = columns(problem, [{"span": span} for span in spans])
    assert found == [
        {("bending stress", "s", "load"): approx(W * span**2 / 8 / MODULUS / 200)} for span in spans
    ]


@pytest.mark.parametrize("curve", ["a0", "aisc", "aisc-asd"])
def test_a_search_sees_a_pillars_inertia_as_linear_between_two_sections(curve):
    """The sections are out of order. From the stocky one, for which χ is 1, they run to a slender one."""
    sections = {"stout": (3000, 4e8), "thin": (1000, 3e5), "middling": (2000, 4e6)}
    group = {
        "sections": {name: {"area": area, "inertia": inertia} for name, (area, inertia) in sections.items()}
    }
    problem = grillage(
        {"b": beam((0, 0), (SPAN, 0), ["pinned", "free"])},
        {"lines": {"b": W}},
        pillars=[{"at": (SPAN, 0), "group": "p"}],
        pillar_groups={"p": group | {"length": 3000, "column_curve": curve, "yield_strength": 355}},
        limits={"usage": 0.8},
    )
    sizes = [*sections.values(), (1250, 3e5 + 0.25 * 3.7e6)]
    found = problem.evaluate(np.array([[area] for area, _ in sizes], float)).inequalities.max(axis=1) + 1
    expected = [
        SHEAR / area / (0.8 * column_stress(curve, 3000 / sqrt(inertia / area), 200e3, 355))
        for area, inertia in sizes
    ]
    assert found == approx(expected)


@pytest.mark.parametrize("sense", [1, -1])
def test_the_shear_force_peaks_where_a_load_changes_sign(sense):
    """On a cantilever whose load runs from −w to w, that is w·l/4, at the middle."""
    beams = {"b": beam((0, 0), (SPAN, 0), ["fixed", "free"])}
    problem = grillage(beams, {"lines": {"b": [-sense * W, sense * W]}}, limits={"shear": 50})
    assert utilisations(problem) == approx({"shear stress": W * SPAN / 4 / SHEAR_AREA / 50})


def truck(force, start, end):
    """One wheel, anywhere from `start` to `end` along the beam at y = 0."""
    wheels = [{"at": (0, 0), "force": force, "print": 400}]
    return {"vehicle": {"wheels": wheels, "on": "b", "headings": [0], "area": [(start, 0), (end, 0.001)]}}


@pytest.mark.parametrize(
    ("factors", "force"),
    [
        ({"overhang": 1.5}, -1.5 * 2e4 / 2),
        ({"span": -2}, -2 * 1e4 * 3 / 4),
        # The vehicle only presses on this pillar, so it is worst away.
        ({"span": 1, "gale": 1}, -3e4),
    ],
)
def test_a_vehicle_may_lift_a_pillar_or_stay_away(factors, force):
    """The pillar is at x = 0, and a rigid one at 4 m. The beam runs on to 6.5 m."""
    group = {"sections": {"stub": {"area": 500, "inertia": 1e7}}, "length": 300, "column_curve": "a"}
    loads = {"span": truck(1e4, 1000, 3000), "overhang": truck(2e4, 5000, 5999.999)}
    loads["gale"] = {"points": [{"at": (0, 0), "force": -3e4}]}
    problem = grillage(
        {"b": beam((0, 0), (6500, 0), "free")},
        pillars=[{"at": (0, 0), "group": "p"}, {"at": (4000, 0)}],
        pillar_groups={"p": group | {"yield_strength": 250}},
        deck={"outline": [(0, -500), (6500, 500)]},
        loads=loads,
        combinations={"all": factors},
        limits={"usage": 1, "stress_cases": ["all"]},
    )
    assert utilisations(problem, {"p.section": "stub"}) == approx(
        {"pillar stress": -force / 500 / 250}, rel=1e-5
    )


@pytest.mark.parametrize("at", [2900, 5500], ids=["under the print", "in the span that it lifts"])
@pytest.mark.parametrize("factor", [1.3, -0.2])
def test_the_peak_moment_of_a_sloping_load_with_a_vehicle(at, factor):
    """A span of 5 m with an overhang of 1 m, summed in strips of 1 mm."""
    loads = {"dead": {"lines": {"b": [4, 28]}}, "truck": truck(1e4, at, at + 0.001)}
    problem = grillage(
        {"b": beam((0, 0), (6000, 0), ["pinned", "free"])},
        pillars=[{"at": (5000, 0)}],
        deck={"outline": [(0, -500), (6000, 500)]},
        loads=loads,
        combinations={"all": {"dead": 1, "truck": factor}},
        limits={"bending": 100, "stress_cases": ["all"]},
    )
    x = np.arange(0.5, 6000)
    moments = []
    for wheel in (0, factor * 1e4 / 400):
        forces = 4 + 24 * x / 6000 + wheel * (abs(x - at) < 200)
        shear = forces @ (1 - x / 5000) - forces.cumsum() + forces / 2
        moments.append(abs(shear[:5000].cumsum()).max())
    assert utilisations(problem) == approx({"bending stress": max(moments) / MODULUS / 100}, rel=2e-4)


@pytest.mark.parametrize("height", [100, 160, 250])
def test_a_table_gives_each_profile_its_own_properties(height):
    """On a deck it is joined to the plating, all 600 mm of which is effective."""
    rows = {f"FB {own}": {"shape": "flat-bar", "height": own, "thickness": 12} for own in (160, 100, 250)}
    sections, design = {"s": {"shape": "table", "profiles": rows}}, {"s.profile": f"FB {height}"}
    found = utilisations(side_by_side(sections, {"bending": 100}), design)
    assert found == approx({"bending stress": MOMENT / (12 * height**2 / 6) / 100})
    deck = {"outline": [(0, -600), (SPAN, 600)], "edges": "supported", "thickness": 9}
    plated = side_by_side(
        sections, {"usage": 1, "bending": 100}, deck=deck, material=STEEL | {"yield_strength": 235}
    )
    modulus = Stiffener.of(rows[f"FB {height}"]).on(600, 9).modulus
    assert utilisations(plated, design)["bending stress"] == approx(MOMENT / modulus / 100)


def test_a_bay_between_heavy_beams_counts_as_well_as_those_between_light_ones():
    """The crossing beams only mark the bays. At l/4 a simple span deflects 57/80 as much as at its middle."""
    sections = {
        "s": SLENDER | {"torsion": 1},
        "light": SLENDER | {"inertia": 1e7},
        "heavy": SLENDER | {"inertia": 1e9},
    }
    beams = {"b": beam((0, 0), (SPAN, 0)), "against spinning": beam((0, 0), (0, 500))}
    for x, section in ((1000, "heavy"), (2000, "light"), (3000, "heavy")):
        beams[f"{section}{x}"] = beam((x, -100), (x, 100), "free", section)
    limits = {"bending": 100, "deflection_fraction": {"s": 0.001, "default": False}}
    found = utilisations(grillage(beams, {"lines": {"b": W}}, sections=sections, limits=limits))
    sag = 5 * W * SPAN**4 / (384 * EI) * (1 - 57 / 80)
    assert found["deflection of a bay"] == approx(sag / 2000 / 0.001)


def test_a_profile_with_no_torsion_constant_has_none():
    section = {"shape": "table", "profiles": {"one": {"area": 5e3, "inertia": 2e8, "modulus": 1e6}}}
    result = designopt.check(side_by_side({"s": section}, {"bending": 100}), {"s.profile": "one"})
    assert result.sections["s"]["torsion"] == 0
