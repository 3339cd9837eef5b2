"""A length of beam with no wheel on it is read at a few of a vehicle's places. They must be the worst."""

from dataclasses import replace

import numpy as np
import pytest
from support.grillages import UNITS, beam
from support.utilisations import verdict

from designopt.problems.grillage import Grillage
from designopt.problems.grillage.analysis.effects import Effects

MATERIAL = {"youngs_modulus": 206e3, "shear_modulus": 79e3, "density": 7.85e-6, "yield_strength": 315}
GIRDER = {"shape": "tee", "web_height": [420, 480], "web_thickness": 9}
GIRDER |= {"flange_width": 160, "flange_thickness": 16}
BULB = {"shape": "bulb-flat", "height": 180, "thickness": 9}
DEFLECTIONS = ("deflection", "bay")


def random_deck(seed):
    """Uneven bays, a pillar, standing loads of either sign, and a vehicle that presses down or lifts."""
    rng = np.random.default_rng(seed)
    girders = int(rng.integers(1200, 2200)), int(rng.integers(3200, 4400))
    beams = {f"s{y}": beam((0, y), (5400, y), ("pinned", "fixed"), "stiffener") for y in (500, 1200, 1800)}
    beams |= {f"g{x}": beam((x, 0), (x, 2600), "pinned", "girder") for x in girders}
    wheels = [
        {
            "at": rng.uniform(-900, 900, 2).round().tolist(),
            "force": rng.uniform(1e4, 3e4),
            "print": (200, 250),
        }
        for _ in range(1 + seed % 3)
    ]
    standing = {
        "pressures": [{"pressure": rng.uniform(-0.03, 0.03), "on": "s1200"}],
        "lines": {"s1200": rng.uniform(-9, 9, 2).tolist()},
        "in_plane": {"compression_x": (-1) ** seed * rng.uniform(30, 90)},
    }
    return {
        "units": UNITS,
        "material": MATERIAL,
        "sections": {"stiffener": BULB, "girder": GIRDER},
        "beams": beams,
        "deck": {"outline": [(0, 0), (5400, 2600)], "edges": "supported", "thickness": 10},
        "pillars": [{"at": (girders[seed % 2], 1200)}],
        "loads": {"dead": standing, "truck": {"vehicle": {"on": "s1200", "wheels": wheels, "headings": [0]}}},
        "combinations": {"laden": {"dead": 1.1, "truck": 2.4}, "lifted": {"dead": 0.5, "truck": -0.6}},
        "limits": {"usage": 0.85, "deflection": 9, "deflection_fraction": 0.002},
    }


def every_place(_effects, _design, _case, motion):
    return np.divmod(np.arange(motion.mean.size), motion.mean.shape[1])


def sweeps(case, choose_places, monkeypatch):
    """Each time that places are chosen: the effects, the design, the load case and the motion."""
    seen = []

    def spy(*arguments):
        seen.append(arguments)
        return choose_places(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(Effects, "_worst_places", spy)
        verdict(Grillage(**case), {"girder.web_height": 420})
    return seen


@pytest.mark.parametrize("seed", range(12))
def test_the_chosen_places_give_each_piece_the_peaks_of_all_places(seed, monkeypatch):
    case = random_deck(seed)
    found, exhaustive = (
        sweeps(case, choose, monkeypatch)[-1][0].peaks for choose in (Effects._worst_places, every_place)
    )
    for name, peaks in exhaustive.items():
        missed = 5e-3 if name in DEFLECTIONS else 1e-3
        assert np.all(peaks - found[name] <= missed * np.abs(peaks) + 1e-6 * peaks.max()), name


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("effect", "share"), [("combined", 0), ("combined", 1), ("deflection", 0.5), ("bay", 0.5)]
)
def test_the_worst_place_is_chosen_however_the_ends_move(effect, share, seed, monkeypatch):
    """On a real deck one place is often the worst for several effects. Random motions tell them apart."""
    rng = np.random.default_rng(seed)
    for effects, design, case, real in sweeps(random_deck(seed), Effects._worst_places, monkeypatch):
        turn, clear = rng.uniform(0, 2 * np.pi, real.mean.shape), real.influence.clear
        motion = replace(
            real,
            ends=rng.normal(0, real.ends.std(), real.ends.shape),
            mean=3 * real.mean.std() * np.cos(turn),
            shear=3 * real.shear.std() * np.sin(turn),
        )
        element, place = np.nonzero(clear)
        piece, at = effects.pieces.locate(element, share * effects.model.mesh.element_length[element])
        readings = effects.reader.with_vehicle(design, case, motion, real.influence.samples(piece, at, place))
        sizes, chosen = np.zeros(clear.shape), np.zeros(clear.shape, bool)
        sizes[clear] = readings.effects[effect]
        chosen[effects._worst_places(design, case, motion)] = True
        assert (sizes * chosen).max(axis=1) == pytest.approx(sizes.max(axis=1), rel=1e-9)
