"""Every check of whole trusses, by member and load case, against `support.truss_by_stiffness`."""

from functools import cache

import pytest
from pytest import approx
from support.truss_by_stiffness import worked_checks
from support.trusses import SI, STEEL
from support.utilisations import columns, greatest, verdict

from designopt.problems.truss import Truss

TUBES = {"light": {"area": 5.4e-4, "inertia": 2.2e-7}, "heavy": {"area": 13.9e-4, "inertia": 21.1e-7}}
DESIGNS = (
    {"top": "heavy", "webs": "light", "bottom": 9e-4},
    {"top": "light", "webs": "heavy", "bottom": 4e-4},
)
ALLOY = {"youngs_modulus": 7e10, "density": 2700, "yield_strength": 2e8, "thermal_expansion": 23e-6}
# Two bays, braced both ways in one, and held at three nodes, so that imposed strains give forces.
GIRDER = {
    "units": SI,
    "material": STEEL | {"yield_strength": 355e6, "thermal_expansion": 12e-6},
    "materials": {"alloy": ALLOY},
    "nodes": {"A": [0, 0], "B": [3, 0.2], "C": [7, 0], "D": [0.4, 1.9], "E": [3.3, 2.4]},
    "members": {name: list(name) for name in ("AB", "DE", "AD", "BC", "EC", "BE", "AE", "DB")},
    "groups": {"top": ["DE", "EC"], "webs": ["AD", "BE", "AE", "DB"], "bottom": ["AB", "BC"]},
    "supports": {"A": "xy", "C": "y", "D": {"held": "x", "springs": [0, 4e7]}},
    "masses": {"E": 400},
    "sections": {"tubes": TUBES},
    "sizing": {
        "sections": "tubes",
        "groups": {"bottom": {"area": {"min": 1e-4, "max": 2e-3}}, "webs": {"material": "alloy"}},
    },
    "loads": {"live": {"B": [1e4, -6e4], "E": [-2e4, -3e4]}, "wind": {"D": [0, 2e4], "E": [3e4, 5e4]}},
    "combinations": {"storm": {"live": 0.7, "wind": -1.5}},
}
STRESSES = {"tension": 1.9e8, "compression": 1.3e8}
ALL_LIMITS = STRESSES | {"displacement": 0.01}
STRUTS = {"top": 0.85, "webs": 1.3, "bottom": False}

TRUSSES = {
    "forces": {"limits": ALL_LIMITS},
    "weight in every direction": {
        "loads": {
            "dead": {"self_weight": True},
            "factored": {"self_weight": 1.4},
            "heeled": {"self_weight": [0.4, -1.2]},
            "aft": {"self_weight": "-x"},
            "forward": {"self_weight": "+x"},
        },
        "combinations": {"all": {"dead": 1.35, "heeled": -0.5, "aft": 0.3}},
        "limits": ALL_LIMITS,
    },
    "loads along members": {
        "loads": {
            "snow": {"member_loads": {"top": [900, -4e3]}},
            "hoist": {"member_loads": {"EC": {"force": [-8e3, -2e4], "at": 0.3}}},
            "tackle": {"member_loads": {"AE": {"force": [-5e3, -2e3], "at": 0.8}}},
        },
        "combinations": {"all": {"snow": -1.2, "hoist": 1.5, "tackle": 0.6}},
        "limits": ALL_LIMITS,
    },
    "a fire": {"loads": {"fire": {"temperature": 60}}, "combinations": {}, "limits": ALL_LIMITS},
    "one warm member": {
        "loads": {"warm": {"temperature": {"DB": 40}}, "live": GIRDER["loads"]["live"]},
        "combinations": {},
        "limits": ALL_LIMITS,
    },
    "a short member": {
        "loads": {"fit": {"lack_of_fit": {"DB": -2e-3}}},
        "combinations": {},
        "limits": ALL_LIMITS,
    },
    "imposed strains": {
        "loads": {
            "sun": {"temperature": {"top": 35, "AE": -10}},
            "fit": {"lack_of_fit": {"bottom": 1e-3}},
            "sunk": {"settlement": {"C": [0, -4e-3], "D": [1e-3, 2e-3]}, "self_weight": True},
        },
        "combinations": {"all": {"sun": 1.2, "fit": -1, "sunk": 0.8}},
        "limits": ALL_LIMITS,
    },
    "a spring's foot sinks": {
        "loads": {"sunk": {"settlement": {"D": [0, -3e-3]}}},
        "combinations": {},
        "limits": ALL_LIMITS,
    },
    "limits by group, case, node and direction": {
        "limits": {
            "tension": {"top": False, "webs": 1e8, "default": 2e8},
            "compression": {"bottom": 0.6e8, "webs": False, "default": 1.1e8},
            "stress_cases": ["wind", "storm"],
            "displacement": 0.004,
            "displacement_cases": ["live", "storm"],
            "displacement_nodes": ["B", "E"],
            "displacement_directions": "y",
        }
    },
    "Euler's formula with factors": {
        "limits": STRESSES
        | {
            "effective_length_factor": STRUTS | {"bottom": 0.7},
            "resistance_factor": {"top": 0.9, "webs": False, "bottom": 0.8},
            "euler_factor": {"bottom": 3, "top": 1.5, "default": False},
            "slenderness": {"top": 150, "webs": 220, "bottom": False},
        }
    },
    "buckling waived for a group": {
        "limits": STRESSES | {"effective_length_factor": STRUTS | {"top": False}}
    },
}
for first, second in (("a0", "aisc"), ("aisc", "aisc-asd"), ("aisc-asd", "a"), ("b", "c"), ("d", False)):
    curves = {"top": first, "webs": second, "bottom": False}
    factors = {"effective_length_factor": STRUTS | {"webs": 0.6}, "resistance_factor": 0.92}
    TRUSSES[f"curves {first} and {second}"] = {"limits": {"tension": 2e8, "column_curve": curves} | factors}


@cache
def worked(name, number):
    sizes = {
        group: tuple(TUBES[size].values()) if size in TUBES else (size, None)
        for group, size in DESIGNS[number].items()
    }
    return greatest(worked_checks(GIRDER | TRUSSES[name], sizes))


def plainly(place):
    """From "member AB (bottom)" to "AB", and from "node E, y" to "E y"."""
    words = place.replace(",", "").split()
    return words[1] if words[0] == "member" else f"{words[1]} {words[-1]}"


@pytest.mark.parametrize("name", TRUSSES)
def test_each_check_of_a_truss(name):
    problem = Truss(**GIRDER | TRUSSES[name])
    for number, found in enumerate(columns(problem, DESIGNS)):
        found = {(check, plainly(place), case): value for (check, place, case), value in found.items()}
        assert found == approx(worked(name, number), rel=1e-7, abs=1e-9)

    expected = worked(name, 0)
    checks = [check for check in verdict(problem, DESIGNS[0]) if check.utilisation]
    worst = greatest((check, value) for (check, _, _), value in expected.items())
    assert {check.name: check.utilisation for check in checks} == approx(worst, rel=1e-7)
    for check in checks:
        assert check.utilisation == approx(expected[check.name, plainly(check.place), check.load_case])
