"""Plated decks that statics alone can solve, each for one rule of the manual."""

from math import pi, sqrt

import pytest
from pytest import approx
from support.grillages import UNITS, beam
from support.strength_by_formula import Plate, Stiffener, effective_breadth, von_mises
from support.utilisations import utilisations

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
def test_a_skew_beam_puts_shear_into_the_fields_beside_it(force, shear):
    """The beam leans 5 in 12, so its σ gives σ·25/169 along x, σ·144/169 along y and σ·60/169 of shear.

    Each field is a trapezium in a rectangle of 3,250 by 1,200 mm. The two shears are taken to add.
    """
    load = {"points": [{"at": (3000, 600), "force": force}], "in_plane": {"shear": shear}}
    sections = {"s": TEE | {"plate_breadth": 400}}
    found = utilisations(deck({"b": beam((2750, 0), (3250, 1200))}, (6000, 1200), load, sections))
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
