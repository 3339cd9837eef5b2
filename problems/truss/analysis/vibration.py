"""The lowest natural frequencies with the consistent mass matrix, and their derivatives."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import eigh
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from designopt.model.arrays import Floats

from ...structural.banded import Assembly, Solve, symmetric_lu
from ..model.structure import TrussModel
from .bars import BarSlopes, Stiffness, TrussBatch, along, partings

LARGEST_DENSE = 200  # freedoms; Lanczos is quicker above
LARGEST_DENSE_FALLBACK = 4000
COINCIDENT = 1e-8  # the relative gap within which eigenvalues count as one
DROPPED_MASS = 1e-9  # of the heaviest member: it puts a dropped node's own modes far above the truss's


@dataclass(frozen=True)
class Modes:
    """One design's modes, lowest first: ω², and shapes (one to a column) of unit modal mass."""

    eigenvalues: Floats
    shapes: Floats
    error: float

    @property
    def frequencies(self) -> Floats:
        return np.sqrt(self.eigenvalues) / (2 * np.pi)


class Vibration:
    """`inertial_factor` turns a mass into the units that go with the forces and lengths."""

    def __init__(self, model: TrussModel, stiffness: Stiffness, inertial_factor: float, count: int) -> None:
        self.frame, self.stiffness, self.count = (frame := model.frame), stiffness.assembly, count
        self._moduli = model.materials.moduli[frame.group_of]
        self._densities = inertial_factor * model.loading.densities
        # A bar's kinetic energy is that of its mean velocity, plus m/12 times that of the difference.
        parts = sparse.vstack([abs(frame.incidence) / 2, frame.incidence / np.sqrt(12)])
        self._motions = sparse.csr_array(
            sparse.kron(parts, sparse.eye_array(frame.dimensions), "csr") @ frame.supports.basis
        )
        members = np.tile(np.arange(len(frame.members)), 2).repeat(frame.dimensions)
        self._members, self._owners = members, sparse.eye_array(len(frame.members), format="csr")[members]
        self._to_members = sparse.csr_array(self._owners.T)
        self._mass = Assembly(self._motions, self._owners)
        self._nodes = frame.supports.owners // frame.dimensions
        self._added = inertial_factor * model.loading.added_masses[self._nodes]
        self._to_groups = sparse.csr_array(frame.membership.T)

    def modes(self, design: TrussBatch, axial: Floats, stiffness: Floats, solver: Solve) -> Modes:
        """The modes of one design, given its members' stiffnesses, its matrix and the factorisation."""
        masses = self._densities * design.areas[0] * design.bars.lengths[0]
        added = self._added + DROPPED_MASS * masses.max() * design.dropped[0, self._nodes]
        try:
            estimates, shapes = self._eigenpairs(
                stiffness, self._mass.entries(masses[None])[0], added, solver
            )
        except (np.linalg.LinAlgError, ValueError):
            return Modes(np.full(self.count, np.nan), np.full((len(added), self.count), np.nan), np.nan)
        # Rayleigh's quotient, summed by members, loses no digits to cancellation. Its error is of the
        # order of the square of its difference from the solver's own value.
        modal = masses[self._members] @ (self._motions @ shapes) ** 2 + added @ shapes**2
        energies = self._elongations(design, shapes) ** 2 @ axial
        if design.springs.any():
            energies += design.springs.ravel() @ (self.frame.supports.basis @ shapes) ** 2
        eigenvalues = energies / modal
        error = float(np.abs(estimates / eigenvalues - 1).max() ** 2) * 100
        order = np.argsort(eigenvalues)
        return Modes(eigenvalues[order], (shapes / np.sqrt(modal))[:, order], error)

    def slopes(self, design: TrussBatch, modes: Modes, moved: BarSlopes | None) -> Floats:
        """The derivative of each frequency by each variable (a row): φᵀ(dK - ω²·dM)φ / (8π²f)."""
        shapes, lengths = self._separated_shapes(design, modes), design.bars.lengths[0]
        stretched = self._elongations(design, shapes)
        # By mode and member, for a unit area.
        strain = stretched**2 * self._moduli / lengths
        kinetic = (self._to_members @ (self._motions @ shapes) ** 2).T * self._densities * lengths
        kinetic *= modes.eigenvalues[:, None]
        slopes = self._to_groups @ (strain - kinetic).T
        if moved:
            turned = along(moved.cosines, partings(self.frame, shapes.T[None]))
            by_shape = (2 * turned * stretched) @ (self._moduli * design.areas[0] / lengths)
            by_shape -= (moved.lengths * design.areas / lengths) @ (strain + kinetic).T
            slopes = np.vstack([slopes, by_shape])
        return slopes / (8 * np.pi**2 * modes.frequencies)  # type: ignore[no-any-return]

    def _elongations(self, design: TrussBatch, shapes: Floats) -> Floats:
        return design.bars.elongations(shapes.T[None])[0]  # type: ignore[no-any-return]

    def _separated_shapes(self, design: TrussBatch, modes: Modes) -> Floats:
        """Coincident modes come in any mixture. Take the one into which a change of the areas parts them."""
        shapes, values, lengths = modes.shapes.copy(), modes.eigenvalues, design.bars.lengths[0]
        starts = np.flatnonzero(np.diff(values) > COINCIDENT * values[1:]) + 1
        for cluster in np.split(np.arange(len(values)), starts):
            if len(cluster) > 1:
                by_group = np.random.default_rng(0).uniform(0.5, 1.5, len(self.frame.groups))
                change = by_group[self.frame.group_of] * design.present[0]
                strains = self._elongations(design, shapes[:, cluster])
                motions = self._motions @ shapes[:, cluster]
                coupling = strains * (self._moduli * change / lengths) @ strains.T
                masses = self._owners @ (self._densities * change * lengths)
                coupling -= values[cluster[0]] * motions.T * masses @ motions
                shapes[:, cluster] = shapes[:, cluster] @ np.linalg.eigh(coupling)[1]
        return shapes

    def _eigenpairs(
        self, stiffness: Floats, mass: Floats, added: Floats, solver: Solve
    ) -> tuple[Floats, Floats]:
        size = len(added)
        if size > LARGEST_DENSE:
            matrices = (
                self.stiffness.compressed(stiffness),
                self._mass.compressed(mass) + sparse.diags_array(added),
            )
            for spare in (3, 12, 40):
                if found := _lanczos(*matrices, solver, self.count, spare):
                    return found
            if size > LARGEST_DENSE_FALLBACK:
                raise np.linalg.LinAlgError("the lowest modes could not be confirmed")
        # Posed for 1/ω², so that the lowest modes are the most accurate.
        inverses, shapes = eigh(
            self._mass.dense(mass) + np.diag(added),
            self.stiffness.dense(stiffness),
            subset_by_index=(size - self.count, size - 1),
        )
        return 1 / inverses[::-1], shapes[:, ::-1]


def _lanczos(
    stiffness: sparse.csc_array, mass: sparse.csc_array, solver: Solve, count: int, spare: int
) -> tuple[Floats, Floats] | None:
    """The lowest modes, where a Sturm count proves that none was missed, as a repeated one can be."""
    inverse = LinearOperator(stiffness.shape, lambda load: solver(load.reshape(1, -1))[0], dtype=float)
    start = np.random.default_rng(0).normal(size=stiffness.shape[0])
    try:
        values, shapes = eigsh(stiffness, count + spare, mass, 0.0, v0=start, maxiter=100, OPinv=inverse)
        order = np.argsort(values)
        values, shapes = values[order], shapes[:, order]
        below = count + int(np.argmax(values[count:] / values[count - 1 : -1]))  # cut at the widest gap
        factor = symmetric_lu(stiffness - (values[below - 1] + values[below]) / 2 * mass)
    except (ArpackError, RuntimeError):
        return None
    proven = (factor.perm_r == factor.perm_c).all() and (factor.U.diagonal() < 0).sum() == below
    return (values[:count], shapes[:, :count]) if proven else None
