"""Where new topologies come from: a swarm over all of them, and small changes to a good one.

Whether a topology is rigid is only ever learnt from an analysis, which counts. What is done here without
one is to count members at nodes.
"""

import numpy as np

from designopt.model.arrays import Flags, Floats
from designopt.search.auto.sampling import fresh_swarm

from .designs import MECHANISM, TrussDesigns, is_sound

PARTICLES, ITERATIONS = 16, 8
IDLE = 1.05  # a group within this factor of its least area is doing little
MOST_TRIES = 30


class Topologies:
    def __init__(self, designs: TrussDesigns) -> None:
        self.designs, model = designs, designs.model
        frame, self.removable = model.frame, model.sizes.removable
        # By node and group, how many of its members meet there.
        self._meeting = (abs(frame.incidence).T @ frame.membership).tocsr()
        self._members = np.bincount(frame.group_of)
        unknowns = np.bincount(frame.supports.owners // frame.dimensions, minlength=len(frame.nodes))
        self._needs = np.maximum(unknowns - np.count_nonzero(frame.supports.springs, axis=1), 0)
        self._anchored = model.loading.anchored

    def swarm(self) -> Floats:
        """The best design that a fresh swarm finds of each topology, the most promising first.

        Each particle is resized to just meet its limits, and is scored by that mass. So one analysis
        tells roughly what its topology and shape are worth, whatever its areas were.
        """
        designs, space = self.designs, self.designs.evaluator.problem.space
        swarm = fresh_swarm(designs.search, designs.search.parameters.get("particles", PARTICLES), ITERATIONS)
        found: dict[bytes, tuple[float, Floats]] = {}
        for _ in range(ITERATIONS):
            asked = np.array(
                [self._with(design, self._mended(design[: designs.groups] > 0)) for design in swarm.ask()]
            )
            asked = space.snap(asked)
            excess = designs.search.scores(asked).inequalities
            sound = (excess < MECHANISM).any(axis=1) if excess.size else np.zeros(len(asked), bool)
            resized, masses = asked.copy(), np.full(len(asked), np.inf)
            for row in np.flatnonzero(sound).tolist():
                resized[row], masses[row] = self._resized(asked[row], excess[row])
                key = (asked[row, : designs.groups] > 0).tobytes()
                found[key] = min(
                    found.get(key, (np.inf, asked[row])),
                    (masses[row], resized[row]),
                    key=lambda pair: pair[0],
                )
            swarm.tell(masses, x=space.snap(resized))
            designs.run.end_iteration()
        ranked = sorted(found.values(), key=lambda pair: pair[0])
        return np.reshape([design for _, design in ranked], (-1, space.size))

    def thinned(self, design: Floats) -> Floats:
        """Without as many of its idle groups as leave it rigid: all at once, or else one by one."""
        areas, least = design[: self.designs.groups], self.designs.model.sizes.least
        idle = self.designs.rng.permutation(
            np.flatnonzero(self.removable & (areas > 0) & (areas < IDLE * least))
        )
        for groups in (idle, *idle[:, None]):
            kept = design[: len(areas)] > 0
            if kept[groups].any():
                kept[groups] = False
                trial = self._with(design, kept := self._pruned(kept))
                if self._may_be_rigid(kept) and is_sound(self.designs.point(trial)):
                    design = trial
        return design

    def neighbour(self, design: Floats, tried: set[bytes]) -> Floats | None:
        """A topology not yet tried, with a few groups taken out or put back. Light ones go first."""
        rng, areas = self.designs.rng, design[: self.designs.groups]
        odds = np.divide(self.removable, areas, out=np.zeros(len(areas)), where=areas > 0)
        absent = np.flatnonzero(areas == 0)
        for _ in range(MOST_TRIES):
            kept = areas > 0
            kept[rng.permutation(absent)[: rng.integers(4)]] = True
            if odds.any():
                kept[rng.choice(len(areas), rng.integers(3), p=odds / odds.sum())] = False
            kept = self._mended(kept)
            if kept.tobytes() not in tried:
                return self._with(design, kept)
        return None

    def _resized(self, design: Floats, excess: Floats) -> tuple[Floats, float]:
        """Each group at the area that its own limits ask, and all scaled to those of the whole truss."""
        designs, space = self.designs, self.designs.space
        owned = designs.owners >= 0
        growth = np.maximum(1 + excess, 0.0) ** designs.powers * (designs.powers > 0)
        factors = np.full(designs.groups, growth[~owned].max(initial=0.0))
        np.maximum.at(factors, designs.owners[owned], growth[owned])
        wanted = design.copy()
        wanted[: designs.groups] *= factors
        wanted = np.where(designs.is_size & (design == 0), 0.0, np.maximum(wanted, space.lower))
        return np.minimum(wanted, space.upper), float(designs.masses(wanted[None])[0])

    def _with(self, design: Floats, kept: Flags) -> Floats:
        """A group that is put back takes a middling area."""
        space, areas = self.designs.space, design[: len(kept)]
        middling = np.median(areas[areas > 0]) if areas.any() else np.inf
        restored = np.where(areas > 0, areas, np.clip(middling, space.lower, space.upper)[: len(kept)])
        return np.append(restored * kept, design[len(kept) :])

    def _mended(self, kept: Flags) -> Flags:
        """With groups put back at random until the counts allow it to be rigid."""
        kept = kept.copy()
        for group in self.designs.rng.permutation(np.flatnonzero(~kept)).tolist():
            if self._may_be_rigid(pruned := self._pruned(kept)):
                return pruned
            kept[group] = True
        return kept

    def _pruned(self, kept: Flags) -> Flags:
        """Without the groups that only serve unloaded nodes with too few to carry any force."""
        frame = self.designs.model.frame
        while True:
            counts = self._meeting @ kept
            loose = ~self._anchored & (counts > 0) & (counts <= self._needs)
            useless = kept & self.removable & ~frame.groups_with(~loose[frame.ends].any(axis=1))
            if not useless.any():
                return kept
            kept = kept & ~useless

    def _may_be_rigid(self, kept: Flags) -> bool:
        """By Maxwell's count, at each node and for the whole."""
        counts = self._meeting @ kept
        needs = self._needs * (self._anchored | (counts > 0))
        return bool(kept.any() and (counts >= needs).all() and self._members @ kept >= needs.sum())
