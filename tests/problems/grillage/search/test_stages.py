"""The grillage's own search, against sweeps and enumeration."""

import contextlib
import itertools

import numpy as np
import pytest
from pytest import approx
from support.grillages import DECK, beam, plated_deck
from support.interruptions import interrupt_at

import designopt
from designopt.problems.grillage import Grillage
from designopt.problems.grillage.search import descents, stages

GIRDER = {"shape": "tee", "web_height": [600, 700, 800, 900], "web_thickness": 10, "flange_width": 250}
GIRDER |= {"flange_thickness": [12, 15, 20], "corrosion": 1}
BAR = {"shape": "flat-bar", "height": [120, 140, 160, 180, 200], "thickness": [10, 12], "corrosion": 1}
COUNTS = (7, 9, 11, 13, 15)


@pytest.fixture(autouse=True)
def few_restarts(monkeypatch):
    monkeypatch.setattr(stages, "TUNING", stages.GrillageTuning(fewest_random_starts=0, most_random_starts=0))


def deck(count=COUNTS, **changes):
    beams = plated_deck()["beams"] | {
        "beam": beam((0, 0), (0, 6000), section="beam", repeat={"count": count, "across": (8000, 0)})
    }
    tables = {
        "sections": {"girder": GIRDER, "beam": BAR},
        "beams": beams,
        "deck": DECK | {"thickness": {"min": 8, "max": 15, "step": 1}},
        "loads": {"cargo": {"self_weight": True, "pressures": [{"pressure": "20 kPa", "on": "beam"}]}},
        "limits": {"usage": 0.8},
    }
    return Grillage(**plated_deck(**tables | changes))


def enumerated(task):
    designs = np.array(list(itertools.product(*(variable.values for variable in task.variables))))
    found = task.evaluate(designs)
    return found.objective[(found.inequalities <= 0).all(axis=1)].min(initial=np.inf)


def test_the_best_count_is_that_of_a_sweep_and_cost_favours_fewer_and_heavier_beams():
    designs = []
    for tables in ({}, {"objective": "cost", "cost": {"steel": "900 /t", "welding": "60 /m", "joint": 50}}):
        sweep = [enumerated(deck(count, **tables)) for count in COUNTS]
        result = designopt.solve(deck(**tables), seed=1)
        assert (result.objective, result.design["beam.count"]) == (
            approx(min(sweep)),
            COUNTS[np.argmin(sweep)],
        )
        designs.append(result.design)
    areas = [design["beam.height"] * design["beam.thickness"] for design in designs]
    assert designs[1]["beam.count"] < designs[0]["beam.count"] and areas[1] > areas[0]


def test_a_continuous_position_finds_the_middle_of_a_symmetric_deck():
    beams = {"girder": beam((0, "y"), (8000, "y"), section="girder"), "beam": plated_deck()["beams"]["beam"]}
    sections = {
        "girder": GIRDER | {"web_height": 900, "flange_thickness": 20},
        "beam": BAR | {"height": {"min": 90, "max": 300}, "thickness": 12},
    }
    task = deck(
        beams=beams, sections=sections, shape={"y": {"min": 2000, "max": 3700}}, deck=DECK | {"thickness": 15}
    )
    assert designopt.solve(task, seed=1).design["y"] == approx(3000, abs=30)


def with_a_vehicle():
    wheels = [{"at": (0, y), "force": "25 kN", "print": 250} for y in (-700, 700)]
    return deck(
        (9, 11),
        loads={
            "truck": {
                "vehicle": {
                    "wheels": wheels,
                    "on": "beam",
                    "headings": 0,
                    "step": 1500,
                    "area": [(3000, 500), (4500, 2900)],
                }
            }
        },
    )


def test_a_screened_vehicle_gives_the_design_that_full_sweeps_give(monkeypatch):
    screened = designopt.solve(with_a_vehicle(), seed=1)
    monkeypatch.setattr(descents, "KEPT_EVALUATIONS", np.inf)
    assert screened.feasible
    assert screened.objective == designopt.solve(with_a_vehicle(), seed=1, max_evaluations=150).objective


def test_a_screen_that_misses_the_worst_place_is_corrected(monkeypatch):
    monkeypatch.setattr("designopt.problems.grillage.search.descents._governing", lambda *_: np.arange(2))
    assert designopt.solve(with_a_vehicle(), seed=1).feasible


@pytest.mark.parametrize(("make", "budget"), [(with_a_vehicle, 90), (lambda: deck(11), 200)])
def test_it_keeps_to_a_budget_and_resumes_bit_for_bit(make, budget, tmp_path, monkeypatch):
    unbroken = designopt.solve(make(), seed=2, max_evaluations=budget)
    moments = [budget - 20, budget // 3]
    interrupt_at(moments, monkeypatch)
    for _ in range(3):
        with contextlib.suppress(KeyboardInterrupt):
            resumed = designopt.solve(
                make(), seed=2, max_evaluations=budget, checkpoint=tmp_path / "c", resume=True
            )
    assert not moments and unbroken.feasible and unbroken.evaluations <= budget
    assert (resumed.design, resumed.evaluations, resumed.history) == (
        unbroken.design,
        unbroken.evaluations,
        unbroken.history,
    )
