"""The lowest natural frequency, from the flexibility at points along each element.

Masses are lumped at those points. The flexibility there is exact, so they add no freedoms to be factorised.
"""

from copy import copy

import numpy as np
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from designopt.model.arrays import Floats

from .pieces import unit_sags
from .polynomials import value
from .solver import Elastic, GrillageAnalysis

MOST_DIVISIONS, FEWEST_DIVISIONS = 24, 6  # of an element
POINTS = 1_000  # in all, as far as those allow


class FirstMode:
    """`shares` say how much of each load case's loads is a mass that moves with the beams."""

    def __init__(self, analysis: GrillageAnalysis, shares: Floats) -> None:
        self.analysis = analysis
        self.model = analysis.model
        self.lengths = analysis.mesh.element_length[:, None]
        divisions = int(np.clip(POINTS // len(self.lengths), FEWEST_DIVISIONS, MOST_DIVISIONS))
        self.at = np.linspace(0, 1, divisions + 1)
        self._tributary = self.lengths / divisions * np.where((self.at == 0) | (self.at == 1), 0.5, 1.0)
        self._by_moment, self._by_shear = unit_sags(self.at * self.lengths, self.lengths)
        first, last = np.minimum.outer(self.at, self.at), np.maximum.outer(self.at, self.at)
        self._unit_moment = first * (1 - last)  # at one point of a simple span, for a load at another
        self._unit_sag = self._unit_moment * (2 * last - last**2 - first**2) / 6
        self.cargo = np.maximum(self._lumped(shares), 0) / self.model.units.gravity
        self._start = np.random.default_rng(0).uniform(0.5, 1.5, self.cargo.size)
        self._lanczos, self._tolerance = 12, 1e-5  # the error of the frequency is about its square
        self._gather = analysis.element_motions.T.tocsr()

    def near(self, elastic: Elastic, area: Floats) -> "FirstMode":
        """A quicker and rougher one, for designs whose mode is much like this one's."""
        rough, (_, mode) = copy(self), self.solve(elastic, area)
        rough._start, rough._lanczos, rough._tolerance = (mode * np.sqrt(self.masses(area))).ravel(), 4, 2e-2
        return rough

    def masses(self, area: Floats) -> Floats:
        """By element and point, for one design's `Sized.area`."""
        return np.asarray((self.model.material.density or 0.0) * area[:, None] * self._tributary + self.cargo)

    def solve(self, elastic: Elastic, area: Floats) -> tuple[float, Floats]:
        """The frequency, NaN if it cannot be found, and the mode's deflections by element and point."""
        lengths, bending, sway = self.lengths, elastic.bending[:, None], elastic.sway[:, None]
        roots = np.sqrt(self.model.units.inertial_factor * self.masses(area))
        chord = np.broadcast_arrays(1 - self.at, self.at, roots)[:2]
        shapes = np.stack([*chord, self._by_moment / lengths, self._by_shear * sway / bending]) * roots
        # With the element's ends held: that of a simple span, less what its end moments take back.
        local = (lengths**3 / bending)[..., None] * self._unit_sag
        local += (lengths / elastic.shear[:, None])[..., None] * self._unit_moment
        local *= roots[:, None] * roots[..., None]
        for shape, stiffness in ((shapes[2], bending / lengths), (shapes[3], sway)):
            local -= shape[:, None] * (shape / stiffness)[..., None]

        def flexibility(loads: Floats) -> Floats:
            loads = loads.reshape(roots.shape)
            on_joints = self._gather @ np.einsum("mep,ep->me", shapes, loads).ravel()
            movements = elastic.solve(on_joints[None])[0]
            ends = (self.analysis.element_motions @ movements).reshape(4, -1)
            return np.asarray(np.einsum("mep,me->ep", shapes, ends) + np.einsum("epq,eq->ep", local, loads))

        if not np.isfinite(flexibility(self._start)).all():
            return np.nan, roots
        try:
            operator = LinearOperator((roots.size, roots.size), flexibility, dtype=float)
            (greatest,), mode = eigsh(
                operator, 1, which="LA", v0=self._start, ncv=self._lanczos, tol=self._tolerance
            )
        except ArpackError:
            return np.nan, roots
        return float(1 / (2 * np.pi * np.sqrt(greatest))), mode.reshape(roots.shape) / roots

    def _lumped(self, shares: Floats) -> Floats:
        """The loads at the points, by the lever rule: the second differences of their free moment."""
        applied, count = self.analysis.applied, len(self.lengths)
        piece, at = self.analysis.pieces.locate(
            np.arange(count).repeat(len(self.at)), (self.at * self.lengths).ravel()
        )
        moments = value((shares @ applied.shape.moment)[:, piece], at).reshape(count, -1)
        near, far = np.tensordot(shares, applied.on_joints, 1).T
        shears = np.diff(moments, axis=1) / (self.lengths * self.at[1])
        return np.asarray(-np.diff(np.column_stack([near, shears, -far]), axis=1))
