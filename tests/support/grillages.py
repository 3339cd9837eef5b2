"""Small grillages for tests, in mm and N."""

from designopt.problems.grillage import Grillage

E, G = 200_000.0, 80_000.0
AREA, INERTIA, MODULUS, TORSION, SHEAR_AREA = 5e3, 2e8, 1e6, 3e7, 2e3
EI, GAS = E * INERTIA, G * SHEAR_AREA
UNITS = {"length": "mm", "force": "N", "mass": "kg"}
STEEL = {"youngs_modulus": E, "shear_modulus": G, "density": 7.85e-6}
SLENDER = {"shape": "properties", "area": AREA, "inertia": INERTIA, "modulus": MODULUS, "torsion": TORSION}
DEEP = SLENDER | {"shear_area": SHEAR_AREA}
OPEN = SLENDER | {"torsion": 0}
TEE = {
    "shape": "tee",
    "web_height": 400,
    "web_thickness": 10,
    "flange_width": 150,
    "flange_thickness": 20,
    "plate_breadth": 1000,
    "plate_thickness": 10,
}


def beam(start, end, ends="pinned", section="s", **more):
    return {"from": start, "to": end, "section": section, "ends": ends, **more}


def row(start, end, count, step, ends="pinned", **more):
    return beam(start, end, ends, repeat={"count": count, "step": step}, **more)


def grillage(beams, load=None, section=DEEP, **tables):
    """One section, `s`, and one load case, `load`, unless `tables` give others."""
    defaults = {
        "units": UNITS,
        "material": STEEL,
        "sections": {"s": section},
        "loads": {"load": load or {"self_weight": True}},
        "limits": {"bending": 200},
    }
    return Grillage(beams=beams, **defaults | tables)


def assessed(task, design=None):
    return task.assess(design or {}, {})


def peaks(task, name="b"):
    return assessed(task).extras["beams"][name]


def totals(task, case="load"):
    return assessed(task).extras["load_cases"][case]


def reactions(task, case="load"):
    """The upward force at each support, by its place to the nearest mm."""
    return {tuple(map(round, each["at"])): each["force"] for each in totals(task, case)["reactions"]}


def check_named(task, name, design=None):
    return max((c for c in assessed(task, design).checks if c.name == name), key=lambda c: c.utilisation)
