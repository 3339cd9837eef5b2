"""Where a vehicle stands, against what the manual promises."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.grillages import assessed, beam, grillage

from designopt.problems.grillage.model.loads import wheels as wheel_loads

LEVELS = (600, 1500, 2200)
PILLARS = (2400, 4800)
BAY, BREADTH = 2400, 2900


def deck(wheels, bay=BAY, **vehicle):
    """Three beams of three equal bays each."""
    beams = {f"b{y}": beam((0, y), (3 * bay, y)) for y in LEVELS}
    load = {"vehicle": {"wheels": wheels, "on": list(beams), "headings": [0]} | vehicle}
    pillars = [{"at": (x * bay, y)} for x in (1, 2) for y in LEVELS]
    outline = {"outline": [(0, 0), (3 * bay, BREADTH)], "edges": "supported"}
    return grillage(beams, load, deck=outline, pillars=pillars)


@pytest.fixture
def places_of(monkeypatch):
    """The x and the y of the places of a deck's vehicle, each in rising order."""
    vehicles, build = [], wheel_loads.Vehicle.__init__

    def spy(vehicle, *arguments):
        build(vehicle, *arguments)
        vehicles.append(vehicle)

    monkeypatch.setattr(wheel_loads.Vehicle, "__init__", spy)

    def places(*arguments, **keys):
        assessed(deck(*arguments, **keys))
        return [np.unique(vehicles[-1].places[:, axis].round(6)) for axis in (0, 1)]

    return places


def random_wheels(seed):
    rng = np.random.default_rng(seed)
    points = rng.uniform(-1500, 1500, (4, 2)).round().tolist()
    prints = [(120, 480), (360, 240), (240, 300), (480, 720)]
    return [{"at": at, "force": 1e4, "print": size} for at, size in zip(points, prints, strict=True)]


@pytest.mark.parametrize("step", [{}, {"step": 1100}, {"step": 9000}], ids=["usual", "long", "very long"])
@pytest.mark.parametrize("seed", range(4))
def test_each_wheel_stands_on_each_beam_and_against_each_pillar(seed, step, places_of):
    """Places may merge where they are a small part of the smallest print apart."""
    wheels = random_wheels(seed)
    along, aside = places_of(wheels, **step)
    for wheel in wheels:
        (x, y), (length, _) = wheel["at"], wheel["print"]
        for wanted in np.add.outer(PILLARS, np.array([-0.5, 0, 0.5]) * length).ravel():
            assert np.abs(along + x - wanted).min() <= 120 / 6
        for level in LEVELS:
            assert np.abs(aside + y - level).min() <= 240 / 6


@pytest.mark.parametrize(
    ("bay", "step", "longest"),
    [(2400, {}, (240, 200)), (6000, {}, (600, 300)), (2400, {"step": 130}, (130, 130))],
)
def test_no_move_is_longer_than_the_step(bay, step, longest, places_of):
    """By default a tenth of a bay along, and across a third of the widest spacing or a twelfth of a bay."""
    wheels = [{"at": (0, 0), "force": 1e4, "print": 200}]
    for own, most, end in zip(places_of(wheels, bay, **step), longest, (3 * bay, BREADTH), strict=True):
        assert 0.85 * most < np.diff(own).max() <= most + 1e-6
        assert own[[0, -1]] == pytest.approx([0, end], abs=1e-3)


def test_a_long_step_still_brings_down_too_many_places(places_of, monkeypatch):
    wheels = random_wheels(0)
    along, aside = places_of(wheels, step=9000)
    monkeypatch.setattr(wheel_loads, "MOST_PLACES", len(along) * len(aside) - 1)
    fewer_along, fewer_aside = places_of(wheels, step=9000)
    assert len(fewer_along) * len(fewer_aside) < len(along) * len(aside)


@given(
    st.lists(st.integers(-20, 120), max_size=8), st.floats(5, 200), st.floats(0.01, 0.2), st.integers(-50, 50)
)
def test_a_range_keeps_its_ends_and_all_that_is_wanted_within_it(wanted, step, grain, shift):
    wanted = np.array(wanted, float) + shift
    found = wheel_loads._filled(wanted, shift - 0.25, shift + 100.25, step, grain)
    assert (found[0], found[-1]) == (shift - 0.25, shift + 100.25)
    assert 0 < np.diff(found).min() <= np.diff(found).max() <= step * (1 + 1e-5)
    assert set(wanted[(wanted >= shift) & (wanted <= shift + 100)]) <= set(found)
