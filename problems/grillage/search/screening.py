"""Analysing a layout with each vehicle at only the few places that govern it.

It is many times as quick. What it finds is never an answer until a sweep of all places confirms it.
"""

import numpy as np

from designopt.model.arrays import Floats, Ints
from designopt.plugin import Evaluation, Problem

from ..analysis.effects import Effects
from ..limits.layouts import Layouts

NEIGHBOURS = 24  # places tried round each that governed before


class Screened(Problem):
    """`near` are each vehicle's places that governed before; with none, all its places are tried."""

    def __init__(self, layouts: Layouts, design: Floats, near: list[Floats]) -> None:
        self.variables, self.ready = layouts.variables, layouts.at(design)
        source, vehicles = self.ready, self.ready.model.loading.vehicles
        if near:
            pairs = zip(vehicles.items(), near, strict=True)
            source = source.screened({load: _nearest(vehicle.places, own) for (load, vehicle), own in pairs})
        effects = source.effects(self.ready.model.sized(design[None]), whole=True)
        chosen = {load: _governing(effects, load) for load in vehicles}
        self.places = [vehicles[load].places[own] for load, own in chosen.items()]
        self._few = source.screened(chosen)
        if source.first_mode:
            self._few.first_mode = source.first_mode.near(effects.response.elastic[0], effects.sized.area[0])

    def evaluate(self, designs: Floats) -> Evaluation:
        with np.errstate(all="ignore"):
            return self._few.evaluate(designs)


def _nearest(places: Floats, near: Floats) -> Ints:
    x, y, turn = (places[:, axis] - near[:, axis, None] for axis in range(3))
    count = min(NEIGHBOURS, len(places))
    return np.unique(np.argpartition(np.where(turn, np.inf, x * x + y * y), count - 1, axis=1)[:, :count])


def _governing(effects: Effects, load: int) -> Ints:
    """The worst place for each effect on each section, and for each pillar in a group."""
    model, found = effects.model, [0]
    sections = model.beam_section[effects.pieces.beam]
    for case in (case for case, (own, _) in model.loading.moving.items() if own == load):
        passages = effects.passages[case]
        section = np.concatenate([sections[each.piece] for each in passages])
        place = np.concatenate([each.place for each in passages])
        members = [np.flatnonzero(section == index) for index in np.unique(section)]
        for name in effects.peaks:
            sizes = np.concatenate([each.effects[name] for each in passages])
            found += [int(place[own[sizes[own].argmax()]]) for own in members]
        found += effects.heaviest_places[0, case, model.mesh.pillar_joint[model.sized_pillars]].tolist()
    return np.unique(found)
