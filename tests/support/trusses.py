"""Truss cases for tests, as tables that a test may change."""

import tomllib
from pathlib import Path

import numpy as np

CASES = Path(__file__).parents[2] / "cases"
SI = {"length": "m", "force": "N", "mass": "kg"}
STEEL = {"youngs_modulus": 2e11, "density": 7850}
TUBES = {
    "48x3": {"area": 4.3e-4, "inertia": 1.1e-7},
    "60x3": {"area": 5.4e-4, "inertia": 2.2e-7},
    "48x5": {"area": 6.8e-4, "inertia": 1.6e-7},
    "76x3": {"area": 6.9e-4, "inertia": 4.6e-7},
    "89x4": {"area": 10.7e-4, "inertia": 9.6e-7},
    "114x4": {"area": 13.9e-4, "inertia": 21.1e-7},
}


def reference(name):
    return tomllib.loads((CASES / f"{name}.toml").read_text())


def bracket():
    """A 3-4-5 wall bracket. Under 30 kN its tie carries 50 kN and its strut 40 kN."""
    return {
        "units": SI,
        "material": STEEL,
        "nodes": {"top": [0, 3], "foot": [0, 0], "tip": [4, 0]},
        "members": {"tie": ["top", "tip"], "strut": ["foot", "tip"]},
        "supports": {"top": "xy", "foot": "xy"},
        "loads": {"live": {"tip": [0, -30e3]}},
        "sizing": {"area": {"min": 1e-5, "max": 1e-2}},
        "limits": {"tension": 2e8, "compression": 1e8},
    }


def mast(storeys):
    """A square mast, alike on all four sides, so that its bending modes come in equal pairs."""
    corners = ((0, 0), (2, 0), (2, 2), (0, 2))
    nodes = {f"{n}.{c}": [*corners[c], 2 * n] for n in range(storeys + 1) for c in range(4)}
    joins = {"legs": [(0, 0, 0)], "braces": [(0, 0, 1), (0, 1, 0)], "rings": [(1, 0, 1)], "plan": [(1, 0, 2)]}
    members, groups = {}, {}
    for group, steps in joins.items():
        for n, c in np.ndindex(storeys, 2 if group == "plan" else 4):
            for rise, first, second in steps:
                name = str(len(members) + 1)
                members[name] = [f"{n + rise}.{(c + first) % 4}", f"{n + 1}.{(c + second) % 4}"]
                groups.setdefault(group, []).append(name)
    return bracket() | {
        "nodes": nodes,
        "members": members,
        "groups": groups,
        "supports": {f"0.{c}": "xyz" for c in range(4)},
        "loads": {"wind": {f"{storeys}.0": [2e4, 1e4, -5e4]}},
    }


def every_feature():
    """A small mast with self weight, combinations, masses, tables of sections and every limit."""
    return mast(2) | {
        "loads": {"wind": {"2.0": [2e4, 1e4, -5e4]}, "dead": {"self_weight": True, "2.2": [0, 0, -2e4]}},
        "combinations": {"storm": {"dead": 1.35, "wind": 1.5}},
        "masses": {"2.1": 300},
        "sections": {"tubes": TUBES},
        "sizing": {
            "sections": "tubes",
            "groups": {"rings": {"min": 1e-4, "max": 2e-3}, "plan": {"area": 3e-4, "inertia": 1e-7}},
        },
        "limits": {
            "tension": 1.6e8,
            "compression": {"default": 1.4e8, "plan": 1e8},
            "euler_factor": {"rings": 4, "default": False},
            "effective_length_factor": 0.9,
            "displacement": 0.01,
            "displacement_cases": ["wind"],
            "frequencies": [10, 12],
        },
    }


def random_areas(truss, count, seed=0):
    """Anywhere within the bounds, between the entries of a list too."""
    return np.random.default_rng(seed).uniform(
        truss.space.lower, truss.space.upper, (count, truss.space.size)
    )
