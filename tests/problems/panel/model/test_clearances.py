"""The room that stiffeners have, worked from the drawing. Plating is as thick as the case allows."""

import numpy as np
import pytest
from pytest import approx
from support.panels import flat, midship, panel, strip, tee
from support.utilisations import columns, verdict

CLEARANCE = "stiffener clearance"


def clearances(problem, design):
    found = {check.place: check.utilisation for check in verdict(problem, design) if check.name == CLEARANCE}
    searched = {
        place: use for (name, place, _), use in columns(problem, [design])[0].items() if name == CLEARANCE
    }
    assert searched == approx({place: use for place, use in found.items() if use})
    return found


def section(panels, symmetric=False):
    return midship(panels=panels, symmetric=symmetric, loads={"sea": {"pressure": 0.05}})


def strake(start, end, count=0, **keys):
    return {"from": start, "to": end, "count": count} | keys


@pytest.mark.parametrize(
    ("stiffener", "size", "width"),
    [(tee(225, 8, [75, 320], 14), "flange_width", 320), (flat(900, [30, 320]), "thickness", 320)],
)
def test_a_stiffener_may_not_be_wider_than_its_spacing(stiffener, size, width):
    problem = panel(panels={"a": strip(spacing=[300, 600], stiffener=stiffener)})
    for spacing in (300, 600):
        design = {"a.spacing": spacing, f"a.stiffener.{size}": width}
        assert clearances(problem, design) == approx({"a": width / spacing})


def test_a_midship_panel_whose_count_may_crowd_it_is_checked():
    bottom = strake((0, 0), (1200, 0), [0, 1, 5], stiffener=tee(200, 9, 210, 15))
    problem = section({"bottom": bottom, "side": strake((1200, 0), (1200, 3000))})
    found = [clearances(problem, {"bottom.count": count})["bottom"] for count in (0, 1, 5)]
    assert found == approx([0, 210 / 600, 210 / 200])


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize(("count", "nearest"), [(2, 2000), (3, 2250), (5, 2500)])
def test_a_stiffener_may_not_reach_other_plating(count, nearest, backwards):
    """The top falls from 1,000 to 400 mm above the floor. Half of each plate comes off the room."""
    floor = strake(
        (500, 200), (3500, 200), [2, 3, 5], stiffener=tee([300, 520], 12, 140, 15), thickness=[10, 14]
    )
    ends = [(500, 1200), (3500, 600)][:: -1 if backwards else 1]
    panels = {
        "top": strake(*ends, thickness=20),
        "floor": floor,
        "side": strake((500, 1200), (500, 200)),
        "below": strake((500, 100), (3500, 100)),
        "beyond": strake((3100, 300), (3500, 300)),
        "before": strake((900, 300), (500, 300)),
    }
    design = {"floor.count": count, "floor.thickness": 10, "floor.stiffener.web_height": 520}
    room = 1000 - 600 * nearest / 3000 - 7 - 10
    assert clearances(section(panels), design) == approx({"floor": 535 / room})


def test_a_stiffener_may_not_reach_the_other_half():
    wall = strake((300, 0), (300, 2000), 3, stiffener=flat([200, 700], 30))
    problem = section({"wall": wall, "floor": strake((0, 0), (300, 0))}, symmetric=True)
    found = clearances(problem, {"wall.stiffener.height": 200})
    assert found == approx({"wall": 200 / 589, "wall and wall": 400 / 589})


@pytest.mark.parametrize("rise", [0, 40])
@pytest.mark.parametrize(("start", "end"), [(3000, 0), (5000, 2000), (1000, -2000)])
def test_stiffeners_that_face_each_other_share_the_gap(start, end, rise):
    """Where the panels are not quite parallel, the gap is the least one."""
    panels = {
        "side": strake((0, 900), (0, 0)),
        "outer": strake((0, 0), (3000, 0), 3, stiffener=tee([200, 480], 12, 140, 15), thickness=16),
        "inner": strake((start, 900 + rise), (end, 900), [0, 4], stiffener=flat([150, 400], 20)),
    }
    design = {"outer.stiffener.web_height": 480, "inner.count": 4, "inner.stiffener.height": 150}
    found = clearances(section(panels), design)
    assert found == approx({"outer and inner": (495 + 150) / (900 - 8 - 5.5)})


def test_the_flange_counts_in_the_depth_and_so_does_the_first_stiffener():
    """The top rises from 400 to 1,000 mm, so the first of three stiffeners has 550 mm, less the plating."""
    floor = strake((0, 0), (3000, 0), 3, stiffener=tee([300, 530], 14, 140, 15))
    problem = section(
        {"floor": floor, "top": strake((3000, 1000), (0, 400)), "side": strake((0, 400), (0, 0))}
    )
    assert clearances(problem, {"floor.stiffener.web_height": 530}) == approx({"floor": 545 / 539})


def test_a_stiffener_under_plating_that_leaves_no_room_at_all_fails():
    """A single stiffener stands under the doubler, whose face lies within the floor's own thickness."""
    panels = {"floor": strake((0, 0), (3000, 0), [1, 2]), "side": strake((0, 900), (0, 0))}
    problem = section(panels | {"doubler": strake((1600, 8), (1400, 8))})
    assert clearances(problem, {"floor.count": 1})["floor"] > 1
    assert clearances(problem, {"floor.count": 2})["floor"] == approx(75 / 1000)


def test_a_search_between_two_counts_sees_the_room_of_the_greater():
    floor = strake((0, 0), (3000, 0), {"min": 1, "max": 5}, stiffener=flat(520, 25))
    problem = section(
        {"floor": floor, "top": strake((3000, 1000), (0, 400)), "side": strake((0, 400), (0, 0))}
    )
    found = problem.evaluate(np.array([[2.5]])).inequalities[0] + 1
    (column,) = [at for at in range(len(found)) if problem.inequality(at).limit == CLEARANCE]
    assert found[column] == approx(520 / 539)


def test_a_panel_is_checked_against_each_of_several_that_face_it():
    deep = flat([150, 500], 25)
    panels = {
        "outer": strake((0, 0), (6000, 0), 5, stiffener=deep),
        "side": strake((0, 900), (0, 0)),
        "bare": strake((2000, 900), (0, 900), stiffener=deep),
        "shallow": strake((4000, 900), (2000, 900), 2, stiffener=flat(100, 10)),
        "inner": strake((6000, 900), (4000, 900), 2, stiffener=flat(420, 20)),
    }
    design = {"outer.stiffener.height": 500, "bare.stiffener.height": 500}
    assert clearances(section(panels), design) == approx({"outer and inner": 920 / 889})


def test_a_stiffener_may_not_reach_plating_that_is_centred_on_its_panels_start():
    floor = strake((0, 0), (3000, 0), 3, stiffener=flat([300, 600], 25))
    problem = section({"floor": floor, "top": strake((3000, 500), (-3000, 500))})
    assert clearances(problem, {"floor.stiffener.height": 600}) == approx({"floor": 600 / 489})


def test_panels_in_metres_face_each_other_over_less_than_one():
    deep = flat([0.15, 0.5], 0.025)
    problem = midship(
        {"span": 2, "corrosion": 0, "thickness": 0.01, "stiffener": deep},
        units={"length": "m", "force": "N", "mass": "kg"},
        material={"youngs_modulus": 2e11, "density": 7850, "yield_strength": 3e8},
        panels={"outer": strake((0, 0), (0.8, 0), 1), "inner": strake((0.8, 0.9), (0, 0.9), 1)},
        symmetric=False,
        loads={"sea": {"pressure": 5e4}},
    )
    design = {"outer.stiffener.height": 0.5, "inner.stiffener.height": 0.5}
    assert clearances(problem, design) == approx({"outer and inner": 1 / 0.89})
