"""Every check of a small truss under its loads, worked from the manual. It uses none of the product.

The case is in m and N. Each group has an `area` and perhaps an `inertia`, given by `sizes`.
"""

from math import inf, pi, sqrt

import numpy as np
from support.strength_by_formula import column_stress

GRAVITY = 9.80665


class Bar:
    def __init__(self, case, name, sizes):
        self.name, nodes = name, list(case["nodes"])
        self.group = next((group for group, own in case["groups"].items() if name in own), name)
        self.ends = [nodes.index(node) for node in case["members"][name]]
        run = np.subtract(*(case["nodes"][node] for node in case["members"][name][::-1]))
        self.length = np.linalg.norm(run)
        self.cosines = run / self.length
        self.area, self.inertia = sizes[self.group]
        own = case["sizing"]["groups"].get(self.group, {}).get("material")
        self.material = case["materials"][own] if own else case["material"]
        self.e = self.material["youngs_modulus"]
        self.stretch = np.zeros((len(nodes), len(run)))  # its elongation for a unit movement of each node
        self.stretch[self.ends] = -self.cosines, self.cosines

    def given(self, value, default=None):
        """A value, or its entry in a table by member or group."""
        if not isinstance(value, dict):
            return value
        return value.get(self.name, value.get(self.group, value.get("default", default)))


def gravity_of(given, dimensions):
    if isinstance(given, list):
        return np.array(given)
    if isinstance(given, str):
        return np.eye(dimensions)["xyz".index(given[1])] * float(f"{given[0]}1")
    return -given * np.eye(dimensions)[-1]


def solve(case, bars, load):
    """The displacements, each bar's mean stress, and how far a load along the bar makes its ends differ."""
    nodes, shape = list(case["nodes"]), bars[0].stretch.shape
    forces, settled, springs = np.zeros((3, *shape))
    held = np.zeros(shape, bool)
    for node, support in case["supports"].items():
        support = {"held": support} if isinstance(support, str) else support
        held[nodes.index(node), ["xyz".index(axis) for axis in support["held"]]] = True
        springs[nodes.index(node)] = support.get("springs", 0)
        settled[nodes.index(node)] = load.get("settlement", {}).get(node, 0)
    gravity = GRAVITY * gravity_of(load.get("self_weight", 0), shape[1])
    for row, node in enumerate(nodes):
        forces[row] = np.add(load.get(node, 0), case.get("masses", {}).get(node, 0) * gravity)
    forces += springs * settled
    stiffness, grown, swings = np.diag(springs.ravel()), [], []
    for bar in bars:
        rate = bar.e * bar.area / bar.length
        stiffness += rate * np.outer(bar.stretch, bar.stretch)
        heated = bar.given(load.get("temperature", 0), 0) * bar.material.get("thermal_expansion", 0)
        grown.append(heated * bar.length + bar.given(load.get("lack_of_fit", 0), 0))
        forces += rate * grown[-1] * bar.stretch
        forces[bar.ends] += bar.material["density"] * bar.area * bar.length * gravity / 2
        along = bar.given(load.get("member_loads", {}), [0] * shape[1])
        force, at = (
            (along["force"], along["at"])
            if isinstance(along, dict)
            else (np.multiply(along, bar.length), 0.5)
        )
        forces[bar.ends] += np.outer([1 - at, at], force)
        swings.append(abs(bar.cosines @ force) * max(at, 1 - at) / bar.area)
    moved, free = (settled * held).ravel(), ~held.ravel()
    moved[free] = np.linalg.solve(stiffness[np.ix_(free, free)], (forces.ravel() - stiffness @ moved)[free])
    stresses = [
        bar.e * (bar.stretch.ravel() @ moved - own) / bar.length for bar, own in zip(bars, grown, strict=True)
    ]
    return moved.reshape(shape), np.array(stresses), np.array(swings), held


def capacities(bar, limits):
    """The stress that the bar may carry, by check; negative in compression."""

    def limit(key, default=inf):
        return bar.given(limits.get(key, default)) or inf

    found = {"tension": limit("tension"), "compression": -limit("compression")}
    length, factor = limit("effective_length_factor", 1) * bar.length, min(limit("resistance_factor"), 1)
    if length == inf:
        return found
    found["buckling"] = -factor * limit("euler_factor") * bar.e * bar.area / length**2
    if bar.inertia and (curve := bar.given(limits.get("column_curve"))):
        slenderness = length / sqrt(bar.inertia / bar.area)
        found["column buckling"] = -factor * column_stress(
            curve, slenderness, bar.e, bar.material["yield_strength"]
        )
    elif bar.inertia:
        found["Euler buckling"] = -factor * pi**2 * bar.e * bar.inertia / (bar.area * length**2)
    return found


def worked_checks(case, sizes):
    """Pairs of (check, place, load case) and a utilisation."""
    bars, limits = [Bar(case, name, sizes) for name in case["members"]], case["limits"]
    solved = {name: solve(case, bars, load) for name, load in case["loads"].items()}
    for bar in bars:
        if most := bar.given(limits.get("slenderness")):
            yield ("slenderness", bar.name, ""), bar.length / sqrt(bar.inertia / bar.area) / most
    for name, factors in ({name: {name: 1} for name in solved} | case.get("combinations", {})).items():
        moved = sum(factor * solved[own][0] for own, factor in factors.items())
        stresses = sum(factor * solved[own][1] for own, factor in factors.items())
        swings = sum(abs(factor) * solved[own][2] for own, factor in factors.items())
        if name in limits.get("stress_cases", [name]):
            for bar, stress, swing in zip(bars, stresses, swings, strict=True):
                for check, capacity in capacities(bar, limits).items():
                    yield (check, bar.name, name), stress / capacity + swing / abs(capacity)
        if "displacement" in limits and name in limits.get("displacement_cases", [name]):
            held = next(iter(solved.values()))[3]
            for (row, axis), movement in np.ndenumerate(moved * ~held):
                node, direction = list(case["nodes"])[row], "xyz"[axis]
                watched = node in limits.get("displacement_nodes", [node])
                if watched and direction in limits.get("displacement_directions", "xyz"):
                    yield (
                        ("displacement", f"{node} {direction}", name),
                        abs(movement) / limits["displacement"],
                    )
