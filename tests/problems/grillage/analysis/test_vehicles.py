"""Wheels and vehicles, against closed forms and against a load case for each place."""

import numpy as np
import pytest
from pytest import approx
from support.grillages import THIN_DESIGN, assessed, beam, check_named, grillage, peaks, plated_deck, row

from designopt.errors import InputError
from designopt.problems.grillage import Grillage
from designopt.problems.grillage.model.plating.fields import print_pressures

STRIP = {"outline": [(0, -500), (8000, 500)]}
AXLES = [((0, -700), 4e4, (300, 400)), ((0, 700), 4e4, (300, 400)), ((1300, 0), 2.5e4, (200, 250))]
WHEELS = [{"at": at, "force": force, "print": size} for at, force, size in AXLES]


def over_one_beam(wheels, ends="pinned", **vehicle):
    load = {"vehicle": {"wheels": wheels, "on": "b"} | vehicle}
    return grillage({"b": beam((0, 0), (8000, 0), ends)}, load, deck=STRIP)


def test_one_wheel_on_a_simple_span():
    found = peaks(over_one_beam([{"at": (0, 0), "force": 1e4, "print": 400}]))
    assert found["moment"] == approx(1e4 * (8000 / 4 - 400 / 8), rel=2e-3)
    assert found["shear"] >= 1e4 * (1 - 200 / 8000)


def test_two_axles_give_the_absolute_greatest_moment():
    wheels = [{"at": (x, 0), "force": 1e4, "print": 20} for x in (0, 2100)]
    assert peaks(over_one_beam(wheels))["moment"] == approx(2e4 / 8000 * (4000 - 2100 / 4) ** 2, rel=5e-3)


def test_a_vehicle_faces_both_ways_and_may_hang_off_the_deck_unless_told_otherwise():
    wheels = [{"at": (0, 0), "force": 3e4, "print": 20}, {"at": (3000, 0), "force": 1e4, "print": 20}]

    def root_moment(**vehicle):
        return peaks(over_one_beam(wheels, ["fixed", "free"], **vehicle))["moment"]

    assert root_moment() == approx(3e4 * 8000 + 1e4 * 5000, rel=1e-3)
    assert root_moment(headings=0) == approx(3e4 * 8000, rel=1e-3)
    assert root_moment(headings=0, area=STRIP["outline"]) == approx(3e4 * 5000 + 1e4 * 8000, rel=1e-3)


def test_influence_lines_agree_with_a_load_case_for_each_place():
    dead = {"self_weight": True, "lines": {"girder": 2}, "in_plane": {"compression_y": 20}}
    vehicle = {
        "wheels": WHEELS,
        "on": "beam",
        "headings": 90,
        "area": [(2600, 700), (5300, 3900)],
        "step": 700,
    }
    tables = plated_deck(
        pillars=[{"at": (5000, 3000), "group": "p"}],
        pillar_groups={"p": {"sections": "CHS", "only": "CHS 114.3x5", "length": 3000, "column_curve": "a"}},
        limits={"usage": 0.8, "deflection_fraction": "1/300", "bending": 150, "shear": 90},
    )
    moving = Grillage(
        **tables
        | {"loads": {"dead": dead, "v": {"vehicle": vehicle}}, "combinations": {"c": {"dead": 1, "v": 1.3}}}
    )
    loads = {"dead": dead}
    for number, (x, y, _) in enumerate(moving._layouts.first.model.loading.vehicles[1].places.tolist()):
        wheels = [
            {"at": (x - v, y + u), "force": 1.3 * force, "print": size[::-1], "on": "beam"}
            for (u, v), force, size in AXLES
        ]
        loads[str(number)] = dead | {"wheels": wheels}
    found, expected = (
        assessed(task, THIN_DESIGN) for task in (moving, Grillage(**tables | {"loads": loads}))
    )
    assert len(loads) > 30
    for name, own in expected.extras["beams"].items():
        keys = ("moment", "shear", "deflection", "utilisation")
        assert [found.extras["beams"][name][key] for key in keys] == approx(
            [own[key] for key in keys], rel=5e-3
        )
    for ours, theirs in zip(found.checks, expected.checks, strict=True):
        # A field takes the worst stress along it and the worst across it, though their places may differ.
        upper = 1.1 if ours.name.startswith("plate") else 1.003
        assert ours.name == theirs.name and 0.995 <= ours.utilisation / theirs.utilisation <= upper, ours.name


def test_a_print_that_covers_a_long_field_is_a_uniform_pressure():
    corners = np.array([[[0, 0], [1e7, 0], [1e7, 600], [0, 600]]], float)
    assert print_pressures(corners, np.array([0.1 * 6e9]), np.array([600.0, 0])) == approx(0.1, rel=1e-4)


@pytest.mark.parametrize(("along", "across"), [(50, 50), (250, 500), (500, 250), (2000, 600)])
def test_the_plating_under_a_print_is_rated_below_its_yield_line_collapse(along, across):
    corners = np.array([[[0, 0], [along, 0], [along, across], [0, across]]], float)
    (pressure,) = print_pressures(corners, np.array([5e4]), np.array([600.0, 0]))
    at_collapse = 5e4 * (1 - across / 1200) / (8 * along / 600 + 4 * np.pi)  # hinges of a ridge with two fans
    assert 1.2 < pressure * 600**2 / 16 / at_collapse < 3


def test_twin_wheels_load_the_plating_as_one_print():
    def thickness(wheels):
        task = Grillage(**plated_deck(loads={"a": {"wheels": [each | {"on": "beam"} for each in wheels]}}))
        return check_named(task, "plate thickness", THIN_DESIGN)

    twins = thickness([{"at": (x, 1500), "force": 1e4, "print": 200} for x in (2400, 2600)])
    single = thickness([{"at": (2500, 1500), "force": 2e4, "print": (400, 200)}])
    pressure = 0.25 * 0.4 * 1.6 * 200 / 700
    assert twins.demand == approx(single.demand) == approx(500 * (pressure / 188) ** 0.5)
    assert "(2500, 1500)" in twins.place


BEAMS = {"b": row((0, 0), (8000, 0), 2, (0, 600))}
VEHICLE = {"wheels": WHEELS, "on": "b"}


@pytest.mark.parametrize(
    ("load", "more", "message"),
    [
        ({"vehicle": VEHICLE}, {"deck": None}, "deck: a pressure needs a deck"),
        ({"vehicle": VEHICLE | {"area": [(0, 0), (900, 600)]}}, {}, "vehicle.area: the vehicle fits nowhere"),
        ({"vehicle": VEHICLE | {"step": 0.25}}, {}, "vehicle.step: the vehicle has too many places"),
        (
            {"vehicle": VEHICLE},
            {"deck": {"outline": [(0, 0), (12000, 600)]}},
            "beyond the ends of these beams",
        ),
        ({"wheels": [WHEELS[0] | {"on": "b"}]}, {}, r"wheels\[1\].at: the print reaches outside"),
        (
            None,
            {"loads": {name: {"vehicle": VEHICLE} for name in "ab"}, "combinations": {"c": {"a": 1, "b": 1}}},
            "more than one vehicle",
        ),
    ],
)
def test_refusals(load, more, message):
    with pytest.raises(InputError, match=message):
        grillage(BEAMS, load, **{"deck": {"outline": [(0, 0), (8000, 600)]}} | more)


@pytest.mark.parametrize(
    ("wheels", "words"),
    [
        ([WHEELS[0] | {"force": 40}], "a force in loads.load.vehicle.wheels"),
        ([WHEELS[0] | {"print": 0.3}], "a print in loads.load.vehicle.wheels"),
        ([WHEELS[0] | {"at": (0, y)} for y in (-0.9, 0.9)], "Prints overlap"),
    ],
)
def test_slips_in_a_vehicle_are_warned_of(wheels, words):
    (warning,) = over_one_beam(wheels).warnings
    assert words in warning
