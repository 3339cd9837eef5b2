"""How many beams should a cargo deck have? Sweeps their number and the pressure, and reports the winner.

Run `python cases/grillage_deck_sweep.py`. It writes a plot and a PDF to reports/.
"""

import math
from pathlib import Path

from matplotlib.figure import Figure

import designopt
from designopt.problems.grillage import Grillage

LENGTH, BREADTH = 9000, 6000  # mm
BEAM_COUNTS = (11, 14, 17, 20)
PRESSURES = (15, 30, 45)  # kPa
DESIGN_PRESSURE = 30
DENSITY = 7.85e-6  # kg/mm³
ALLOWABLE_STRESS = 175  # N/mm²
CORROSION = 1  # mm


def spacing(beams: int) -> float:
    return LENGTH / (beams + 1)


def plate_thickness(beams: int, pressure: float) -> float:
    """A strip of plate clamped at the beams, rounded up to half a millimetre."""
    needed = spacing(beams) * (pressure / 1000 / (2 * ALLOWABLE_STRESS)) ** 0.5 + CORROSION
    return max(6.0, math.ceil(2 * needed) / 2)


def deck(beams: int, pressure: float) -> Grillage:
    """Transverse bulb flats on one centre-line girder, inside supporting bulkheads."""
    pitch, thickness = spacing(beams), plate_thickness(beams, pressure)
    plating = {"plate_thickness": thickness, "corrosion": CORROSION}
    girder = {
        "shape": "tee",
        "web_height": {"min": 400, "max": 1100, "step": 50},
        "web_thickness": [8, 10, 12, 14],
        "flange_width": 250,
        "flange_thickness": [12, 15, 20, 25, 30, 35],
        "plate_breadth": 1800,
    }
    beam = {
        "shape": "bulb-flat",
        "height": {"min": 100, "max": 300, "step": 20},
        "thickness": [7, 8, 9, 10, 12],
        "plate_breadth": min(pitch, 600),
    }
    row = {"count": beams, "step": (pitch, 0)}
    return Grillage(
        title=f"Cargo deck with {beams} beams at {pressure} kPa",
        units={"length": "mm", "force": "N", "mass": "kg"},
        material={"youngs_modulus": "206 GPa", "shear_modulus": "79.2 GPa", "density": DENSITY},
        sections={"girder": girder | plating, "beam": beam | plating},
        beams={
            "girder": {
                "from": (0, BREADTH / 2),
                "to": (LENGTH, BREADTH / 2),
                "section": "girder",
                "ends": "pinned",
            },
            "beam": {
                "from": (pitch, 0),
                "to": (pitch, BREADTH),
                "section": "beam",
                "ends": "pinned",
                "repeat": row,
            },
        },
        deck={"outline": [(0, 0), (LENGTH, BREADTH)], "edges": "supported"},
        loads={
            "cargo": {
                "self_weight": True,
                "pressures": [
                    {"pressure": f"{pressure} kPa", "on": "beam"},
                    {"pressure": DENSITY * 9.81 * thickness, "on": "beam"},  # the plating's own weight
                ],
            }
        },
        limits={
            "bending": ALLOWABLE_STRESS,
            "shear": 100,
            "deflection_fraction": "1/400",
            "web_slenderness": 90,
        },
    )


def steel(result: designopt.Result, beams: int, pressure: float) -> float:
    """The mass of the beams and the plating; infinite where no design meets the limits."""
    plating = DENSITY * LENGTH * BREADTH * plate_thickness(beams, pressure)
    return result.objective + plating if result.feasible else math.inf


def plot(masses: dict[tuple[int, int], float], path: Path) -> None:
    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    for pressure in PRESSURES:
        axes.plot(
            BEAM_COUNTS, [masses[beams, pressure] for beams in BEAM_COUNTS], "o-", label=f"{pressure} kPa"
        )
    axes.set(xlabel="number of beams", ylabel="beams and plating (kg)", xticks=BEAM_COUNTS)
    axes.legend()
    figure.savefig(path)


def main() -> None:
    results = {
        (beams, pressure): designopt.solve(deck(beams, pressure), seed=1, max_evaluations=300)
        for pressure in PRESSURES
        for beams in BEAM_COUNTS
    }
    masses = {key: steel(result, *key) for key, result in results.items()}
    for (beams, pressure), mass in masses.items():
        print(f"{pressure:3} kPa, {beams:2} beams: {mass:6.0f} kg")
    winner = min(BEAM_COUNTS, key=lambda beams: masses[beams, DESIGN_PRESSURE])
    print(f"At {DESIGN_PRESSURE} kPa the lightest deck has {winner} beams.")
    Path("reports").mkdir(exist_ok=True)
    plot(masses, Path("reports/grillage_deck_sweep.png"))
    results[winner, DESIGN_PRESSURE].report("reports/grillage_deck_sweep.pdf")


if __name__ == "__main__":
    main()
