"""The whole analysis of a batch of designs, on one factorisation each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from designopt.inputs.units.dimensions import Units
from designopt.model.arrays import Flags, Floats

from ...structural.banded import Solve, apply
from ..model.structure import TrussModel
from .bars import Bars, BarSlopes, FixedBars, MovedBars, Stiffness, TrussBatch
from .rigidity import Rigidity, Softness
from .statics import SLACK_STIFFNESS, SlackState, Statics, TrussResponse, slack_state
from .vibration import Modes, Vibration

BATCH_NUMBERS = 250_000  # a batch whose arrays stay about this small also stays in the cache


@dataclass(frozen=True)
class TrussSolution:
    """A batch of designs analysed, one to a row. `errors` are relative, and NaN where there is no answer.

    `modes`, `softness` and `slack` are empty for a truss that has no need of them.
    """

    batch: TrussBatch
    response: TrussResponse
    frequencies: Floats
    errors: Floats
    solvers: Sequence[Solve]
    modes: Sequence[Modes]
    softness: Sequence[Softness]
    slack: Sequence[SlackState]

    def single(self, row: int) -> "TrussSolution":
        if len(self.batch) == 1:
            return self
        own = slice(row, row + 1)
        response = TrussResponse(*(part[own] for part in self.response.parts))
        lists = self.solvers[own], self.modes[own], self.softness[own], self.slack[own]
        return TrussSolution(self.batch.of(own), response, self.frequencies[own], self.errors[own], *lists)

    def mechanisms(self, cases: Flags) -> Flags:
        """The designs that are free to move, as they stand or with their slack members in these cases."""
        free = np.zeros(len(self.batch), bool)
        if self.softness:
            free |= [not own.ratio for own in self.softness]
        if self.slack:
            free |= [own.collapsed[cases].any() for own in self.slack]
        return free


@dataclass(frozen=True)
class TrussSlopes:
    """The derivatives of one design's solution, one variable to a row: the areas, and then the shape."""

    response: TrussResponse
    frequencies: Floats
    lengths: Floats  # by the shape variables alone
    softness: Floats


class TrussAnalysis:
    def __init__(self, model: TrussModel, units: Units, modes: int) -> None:
        self.model, frame, loading = model, model.frame, model.loading
        self._groups, self._moduli = len(frame.groups), model.materials.moduli[frame.group_of]
        self._least = model.sizes.least
        self._removable, self._may_slacken = model.sizes.removable.any(), frame.tension_only.any()
        self._whole = np.ones((1, len(frame.members)), bool), np.zeros((1, len(frame.nodes)), bool)
        self._fixed_bars = FixedBars(frame)
        self.stiffness = Stiffness(frame, general=model.changes)
        self.statics = Statics(frame, loading)
        self.rigidity = Rigidity(frame, self.stiffness, model.least_ratio) if model.changes else None
        self._vibration = Vibration(model, self.stiffness, units.inertial_factor, modes) if modes else None
        self._loaded = len(loading.cases) > 0
        self._holding = float(np.median(self._moduli * self._least[frame.group_of] / frame.lengths))
        factors = len(loading.cases) if self._may_slacken else 1
        self.numbers = factors * self.stiffness.factoriser.storage + 4 * len(loading.cases) * len(
            frame.members
        )
        self.batch_size = max(1, BATCH_NUMBERS // self.numbers)

    def batch(self, designs: Floats) -> TrussBatch:
        frame, sizes = self.model.frame, designs[:, : self._groups]
        areas, springs = sizes.take(frame.group_of, axis=1), frame.supports.springs[None]
        present, dropped = self._whole
        if self._removable:
            present, sizes = areas > 0, np.where(sizes > 0, sizes, self._least)
            joined = apply(self.model.loading.halves, present[:, None].astype(float))[:, 0] > 0
            dropped = ~joined & ~self.model.loading.anchored
            springs = springs + self._holding * dropped[..., None]
        bars: Bars = self._fixed_bars
        if self.model.shape.names:
            bars = MovedBars.between(frame, self.model.shape.coordinates(designs[:, self._groups :]))
        return TrussBatch(designs, sizes, areas, present, dropped, springs, bars)

    def axial_stiffnesses(self, batch: TrussBatch) -> Floats:
        return batch.areas * (self._moduli / batch.bars.lengths)  # type: ignore[no-any-return]

    def masses(self, batch: TrussBatch) -> Floats:
        return (batch.areas * (self.model.loading.densities * batch.bars.lengths)).sum(axis=1)  # type: ignore[no-any-return]

    def mass_slopes(self, batch: TrussBatch, slopes: TrussSlopes) -> Floats:
        densities = self.model.loading.densities
        by_area = np.bincount(self.model.frame.group_of, densities * batch.bars.lengths[0])
        return np.append(by_area, slopes.lengths @ (densities * batch.areas[0]))

    def solve(self, designs: Floats, *, in_full: bool = False) -> TrussSolution:
        batch = self.batch(designs)
        axial = self.axial_stiffnesses(batch)
        softness = self.rigidity.softness(batch, in_full) if self.rigidity else []
        entries, slack, modes = self.stiffness.entries(batch.bars, axial, batch.springs), [], []
        if self._loaded and self._may_slacken:
            singles = (batch.of(slice(row, row + 1)) for row in range(len(batch)))
            slack = [
                slack_state(self.statics, self.stiffness, *own) for own in zip(singles, axial, strict=True)
            ]
        solvers = [own.solver for own in slack] or self.stiffness.factorise(entries)
        response, errors = _unloaded(len(batch)), np.zeros(len(batch))
        if self._loaded:
            response, errors = self.statics.solve(batch, self._rates(batch, slack), solvers)
        if self._vibration:
            for row, own in enumerate(zip(axial, entries, solvers, strict=True)):
                modes.append(self._vibration.modes(batch.of(slice(row, row + 1)), *own))
            errors = np.maximum(errors, [own.error for own in modes])
        frequencies = np.array([own.frequencies for own in modes]) if modes else np.empty((len(batch), 0))
        return TrussSolution(batch, response, frequencies, errors, solvers, modes, softness, slack)

    def slopes(self, solution: TrussSolution) -> TrussSlopes:
        model, batch, count = self.model, solution.batch, solution.batch.designs.shape[1]
        moved, lengths = None, np.empty((0, len(model.frame.members)))
        response, frequencies, softness = _unloaded(count), np.empty((count, 0)), np.zeros(count)
        if model.shape.names:
            moved = BarSlopes(model.frame, batch.bars, model.shape.slopes(batch.designs[0, self._groups :]))
            lengths = moved.lengths
        if self._loaded:
            rates = self._rates(batch, solution.slack)
            response = self.statics.slopes(batch, rates, solution.response, solution.solvers[0], moved)
        if self._vibration:
            frequencies = self._vibration.slopes(batch, solution.modes[0], moved)
        if self.rigidity and moved:
            softness[self._groups :] = self.rigidity.slopes(batch, solution.softness[0], moved)
        return TrussSlopes(response, frequencies, lengths, softness)

    def extrapolate(self, solution: TrussSolution, designs: Floats) -> TrussSolution:
        """Other designs as one design's slopes predict them: linearly in 1/area, and in the shape."""
        slopes, here, batch = self.slopes(solution), solution.batch, self.batch(designs)
        strides = designs - here.designs
        strides[:, : self._groups] *= here.sizes / batch.sizes
        pairs = zip(solution.response.parts, slopes.response.parts, strict=True)
        response = TrussResponse(*(part + np.tensordot(strides, slope, 1) for part, slope in pairs))
        # In logarithms, so that a frequency stays above zero.
        frequencies = solution.frequencies * np.exp(strides @ (slopes.frequencies / solution.frequencies))
        softness = list(solution.softness) * len(designs)
        return replace(solution, batch=batch, response=response, frequencies=frequencies, softness=softness)

    def _rates(self, batch: TrussBatch, slack: Sequence[SlackState]) -> Floats:
        rates: Floats = (self._moduli / batch.bars.lengths * batch.present)[:, None]
        return rates * np.where([own.slack for own in slack], SLACK_STIFFNESS, 1.0) if slack else rates


def _unloaded(count: int) -> TrussResponse:
    return TrussResponse(*np.empty((3, count, 0, 0)))
