"""How far each design is from a mechanism, by the measure of `model.structure`; and from buckling whole."""

from dataclasses import dataclass

import numpy as np

from designopt.model.arrays import Flags, Floats

from ...structural.banded import ITERATIONS
from ..model.geometry import Framework
from ..model.structure import FREE_RATIO, TRANSLATION_WEIGHT
from .bars import BarSlopes, Stiffness, TrussBatch, along, gathered, partings

FAR_FROM_MECHANISM = 5.0  # a ratio over this many times the least allowed is not worked out


@dataclass(frozen=True)
class Softness:
    """One design's ratio: zero for a mechanism. `motion` is its softest, where that has been worked out."""

    ratio: float
    motion: Floats | None = None


class Rigidity:
    """A design's ratio is above ρ where Σ (c·cᵀ - ρ²·I) over its members is positive definite.

    One factorisation thus clears most designs.
    """

    def __init__(self, frame: Framework, stiffness: Stiffness, least: float) -> None:
        self.frame, self._stiffness, self.least = frame, stiffness, least

    def softness(self, batch: TrussBatch, in_full: bool) -> list[Softness]:
        """With `in_full`, every ratio and motion is worked out."""
        found = [Softness(FAR_FROM_MECHANISM * self.least)] * len(batch)
        doubtful = ~self._above(batch, FAR_FROM_MECHANISM * self.least) | ~batch.present.any(axis=1) | in_full
        for row in np.flatnonzero(doubtful).tolist():
            design = batch.of(slice(row, row + 1))
            rigid = bool(self._above(design, FREE_RATIO)[0])
            found[row] = Softness(0.0)
            if design.present.any() and (rigid or (in_full and np.isfinite(design.bars.lengths).all())):
                ratio, motion = self._softest(design)
                found[row] = Softness(ratio * rigid, motion)
        return found

    def slopes(self, design: TrussBatch, softness: Softness, moved: BarSlopes) -> Floats:
        """Of the ratio, by each shape variable."""
        if softness.motion is None:
            return np.zeros(len(moved.lengths))
        parted = partings(self.frame, softness.motion[None, None])
        stretched = design.present * along(design.bars.cosines, parted)[0]
        return (along(moved.cosines, parted)[:, 0] * stretched).sum(axis=1) / softness.ratio  # type: ignore[no-any-return]

    def buckling_factor(self, design: TrussBatch, axial: Floats, forces: Floats) -> float:
        """The multiple of one load case's forces at which the truss buckles as a whole, if it is below 1."""
        across, low, high = forces / design.bars.lengths, 0.0, 1.0

        def stands(factor: float) -> bool:
            entries = self._stiffness.entries(design.bars, axial, design.springs, factor * across)
            return bool(self._stiffness.factoriser.definite(entries)[0])

        if stands(1.0):
            return np.inf
        while high - low > 0.01 * high > 1e-8:
            middle = (low + high) / 2
            low, high = (middle, high) if stands(middle) else (low, middle)
        return high

    def _entries(self, batch: TrussBatch, shift: float) -> Floats:
        members = np.broadcast_to(batch.present, batch.areas.shape).astype(float)
        springs = np.sign(batch.springs) + shift * TRANSLATION_WEIGHT
        return self._stiffness.entries(batch.bars, (1 + shift) * members, springs, shift * members)

    def _above(self, batch: TrussBatch, ratio: float) -> Flags:
        return self._stiffness.factoriser.definite(self._entries(batch, -(ratio**2)))

    def _softest(self, design: TrussBatch) -> tuple[float, Floats]:
        """By inverse iteration."""
        solver = self._stiffness.factorise(self._entries(design, FREE_RATIO**2))[0]
        frame, present = self.frame, design.present[..., None]

        def weighted(motion: Floats) -> Floats:
            parted = partings(frame, motion[None]) * present
            return gathered(frame, parted)[0] + TRANSLATION_WEIGHT * motion  # type: ignore[no-any-return]

        motion = weight = np.random.default_rng(0).normal(size=(1, frame.unknowns))
        for _ in range(ITERATIONS):
            motion = solver(weight)
            weight = weighted(motion)
            size = np.sqrt((motion * weight).sum())
            motion, weight = motion / size, weight / size
        stretched = design.present * design.bars.elongations(motion[None])[0]
        sprung = (design.springs[0] > 0) * frame.at_nodes(motion[0])
        return float(np.sqrt((stretched**2).sum() + (sprung**2).sum())), motion[0]
