"""The direct stiffness analysis of a grillage of Timoshenko beams, with one factorisation for each design.

Deflection is positive downward, a moment is positive when it sags, and shear is its rate of change.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array, eye_array, vstack

from designopt.model.arrays import Floats

from ...structural.banded import Assembly, Factoriser, Solve, apply
from ..model.loads.cases import in_plane_stresses
from ..model.structure import GrillageModel, Sized
from .pieces import Pieces

MOST_BAND_ENTRIES = 40_000_000  # beyond which the factorisation is a sparse one
MOST_STEPS = 6
BALANCED, UNBALANCED = 1e-12, 1e-9  # the worst joint's residual, over the whole load
BATCH_FLOATS = 2_000_000


class JointEquilibrium:
    """K = Bᵀ diag(k) B, where B, the `strains`, is the same for every design.

    `levers` divide the load on each freedom, so that moments and forces can be compared.
    """

    def __init__(self, strains: csr_array, levers: Floats) -> None:
        self.strains, self.gather, self.levers = strains, csr_array(strains.T), levers
        self.size: int = strains.shape[1]
        self.factoriser = Factoriser(Assembly(strains), MOST_BAND_ENTRIES // max(self.size, 1))

    def factorise(self, stiffness: Floats) -> list[Solve]:
        if not self.size:
            return [np.copy] * len(stiffness)
        return self.factoriser.factorise(self.factoriser.assembly.entries(stiffness))

    def solve(
        self, solvers: list[Solve], stiffness: Floats, locked: Floats, loads: Floats
    ) -> tuple[Floats, Floats]:
        """The movements and the forces of the modes, of shape (designs, load cases, freedoms or modes).

        `stiffness` is (designs, modes), and `locked` the forces with every joint held. A design is refined
        until its joints balance, and is NaN if they never do. Each step corrects the forces themselves, as
        those of a very stiff element cannot be had from the total movements.
        """
        movements, forces = np.zeros_like(loads), locked.copy()
        if not self.size:
            return movements, forces
        residual = loads - apply(self.gather, forces)
        scale = (np.abs(residual) / self.levers).cumsum(axis=-1)[..., -1] + np.finfo(float).tiny
        errors = np.ones(len(loads))
        for _ in range(MOST_STEPS):
            step = np.zeros_like(loads)
            for row in np.flatnonzero(errors > BALANCED):
                step[row] = solvers[row](residual[row])
            movements += step
            forces += stiffness[:, None] * apply(self.strains, step)
            residual = loads - apply(self.gather, forces)
            errors = ((np.abs(residual) / self.levers).max(axis=-1) / scale).max(axis=-1)
            if not (errors > BALANCED).any():
                break
        movements[errors > UNBALANCED] = forces[errors > UNBALANCED] = np.nan
        return movements, forces


class Elastic(NamedTuple):
    """One design, by element: EI, G·As and the stiffness of the shear mode; and its factorisation."""

    bending: Floats
    shear: Floats
    sway: Floats
    solve: Solve


@dataclass(frozen=True)
class GrillageResponse:
    """The three polynomials have the shape (coefficients, designs, load cases, pieces)."""

    moment: Floats
    shear: Floats
    deflection: Floats
    forces: Floats  # (designs, load cases, modes), in the order of `Freedoms.strains`
    joint_loads: Floats  # (designs, load cases, joints)
    joint_deflections: Floats
    elastic: list[Elastic]


@dataclass(frozen=True)
class Reactions:
    """By design, load case and joint: the upward force, and the size of the restraining moment."""

    force: Floats
    moment: Floats


class GrillageAnalysis:
    def __init__(self, model: GrillageModel) -> None:
        freedoms, mesh, cases = model.freedoms, model.mesh, model.cases
        self.model, self.freedoms, self.mesh, self.cases = model, freedoms, mesh, cases
        self.pieces = Pieces(mesh, cases)
        self.applied, self.unit_weight = self.pieces.applied(cases), self.pieces.unit_weight()
        self.unit_moment, self.unit_shear = self.pieces.unit_moment(), self.pieces.unit_shear()
        self.weight_factors = np.array([case.self_weight for case in cases])[:, None]
        self.weighted = bool(self.weight_factors.any())
        self.strains = freedoms.strains()
        levers = np.where(freedoms.free % 3 == 0, 1.0, mesh.layout.extent)
        self.system = JointEquilibrium(self.strains[:, freedoms.free], levers)
        ends = mesh.element_joints.ravel()
        self.to_joints = coo_array((np.ones(len(ends)), (ends, np.arange(len(ends))))).tocsr()
        self.sinking = np.flatnonzero(freedoms.free % 3 == 0)  # the free deflections
        self.sinking_joints = freedoms.free[self.sinking] // 3
        self.joint_end = np.unique(mesh.element_joints.T, return_index=True)[1]  # a row of `element_motions`
        self.piece_variant = model.element_variant[self.pieces.element]
        directions = mesh.layout.directions[self.pieces.beam]
        self.axial_stress = np.asarray(in_plane_stresses(model.loading.in_plane, directions).along)
        elastic = freedoms.elastic_pillars  # whose modes are the last
        self._pillar_modes = np.searchsorted(elastic, model.sized_pillars) - len(elastic)
        self._to_resisted = self.strains[: 3 * len(mesh.element_beam)].T.tocsr()

    @property
    def batch_size(self) -> int:
        """How many designs to analyse at once, so that memory stays bounded."""
        floats = self.system.factoriser.storage + 40 * len(self.cases) * len(self.pieces.length)
        return max(1, BATCH_FLOATS // floats)

    def respond(self, sized: Sized) -> GrillageResponse:
        material, variants, properties = self.model.material, self.model.element_variant, sized.properties
        bending = material.youngs_modulus * properties.inertia[:, variants]
        shear = material.shear_modulus * properties.shear_area[:, variants]
        weight = self.model.unit_weight * sized.area[:, None] * self.weight_factors
        stiffness = self._stiffness(bending, shear, material.shear_modulus * properties.torsion[:, variants])
        stiffness[:, self._pillar_modes] = self.model.pillar_stiffness(sized)
        solvers, count = self.system.factorise(stiffness), len(variants)
        joint_loads = self._joint_loads(weight)
        loads = np.zeros((*weight.shape[:2], self.system.size))
        loads[..., self.sinking] = joint_loads[..., self.sinking_joints]
        movements, forces = self.system.solve(
            solvers, stiffness, self._locked(stiffness, bending, weight), loads
        )
        deflections = np.zeros_like(joint_loads)
        deflections[..., self.sinking_joints] = movements[..., self.sinking]
        curves = self._curves(forces, deflections, bending, shear, weight)
        elastic = list(map(Elastic, bending, shear, stiffness[:, count : 2 * count], solvers))
        return GrillageResponse(*curves, forces, joint_loads, deflections, elastic)

    def reactions(self, response: GrillageResponse) -> Reactions:
        """From the forces of the elements alone, so springs count as supports."""
        resisted = apply(self._to_resisted, response.forces[..., : 3 * len(self.mesh.element_beam)])
        resisted = resisted.reshape(*response.joint_loads.shape, 3)
        restrained = self.freedoms.supported[:, 1].copy()
        restrained[self.mesh.end_joints[tuple(self.freedoms.spring_ends.T)]] = True
        force = (response.joint_loads - resisted[..., 0]) * self.freedoms.bearing
        return Reactions(force, np.hypot(resisted[..., 1], resisted[..., 2]) * restrained)

    @cached_property
    def element_motions(self) -> csr_array:
        """From the free freedoms to all elements' near deflections, far ones, bends and shears."""
        ends, count = 3 * self.mesh.element_joints.T.ravel(), len(self.mesh.element_beam)
        picked = eye_array(self.strains.shape[1], format="csr")[ends]
        return csr_array(vstack([picked, self.strains[: 2 * count]]))[:, self.freedoms.free]

    def torques(self, response: GrillageResponse) -> Floats:
        count = len(self.mesh.element_beam)
        return response.forces[..., 2 * count : 3 * count]

    def _stiffness(self, bending: Floats, shear: Floats, torsion: Floats) -> Floats:
        length, springs = self.mesh.element_length, self.freedoms.spring_stiffness
        sway = 1 / (length**3 / 12 / bending + length / shear)
        constant = np.broadcast_to(springs, (len(bending), len(springs)))
        return np.concatenate([bending / length, sway, torsion / length, constant], axis=1)

    def _locked(self, stiffness: Floats, bending: Floats, weight: Floats) -> Floats:
        """The mean end moment and the shear that hold each loaded element's ends still."""
        count, applied, unit = len(self.mesh.element_beam), self.applied.shape, self.unit_weight.shape
        locked = np.zeros((*weight.shape[:2], stiffness.shape[1]))
        locked[..., :count] = -(applied.bend + weight * unit.bend) / self.mesh.element_length
        locked[..., count : 2 * count] = -applied.skew * (stiffness[:, count : 2 * count] / bending)[:, None]
        return locked

    def _joint_loads(self, weight: Floats) -> Floats:
        at_ends = self.applied.on_joints + weight[..., None] * self.unit_weight.on_joints
        return apply(self.to_joints, at_ends.reshape(*weight.shape[:2], -1))

    def _curves(
        self, forces: Floats, deflections: Floats, bending: Floats, shear: Floats, weight: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Each element as simply supported under its own load, plus the effect of its end moments."""
        element, applied, unit = self.pieces.element, self.applied, self.unit_weight
        mean_moment, end_shear = forces[..., element], forces[..., len(self.mesh.element_beam) + element]
        free_moment, free_sag = applied.shape.moment[:, None], applied.shape.sag[:, None]
        shear_force = applied.shear[:, None].repeat(len(forces), axis=1)
        if self.weighted:
            own = weight[..., element]
            free_moment = free_moment + own * unit.shape.moment[:, None]
            free_sag = free_sag + own * unit.shape.sag[:, None]
            shear_force += own * unit.shear[:, None]
        shear_force[0] += end_shear
        moment = free_moment + end_shear * self.unit_shear.moment[:, None]
        moment[0] += mean_moment
        sag = (
            free_sag + mean_moment * self.unit_moment.sag[:, None] + end_shear * self.unit_shear.sag[:, None]
        )
        sag /= bending[:, None, element]
        sag[:4] += free_moment / shear[:, None, element]
        near, far = (deflections[..., joints[element]] for joints in self.mesh.element_joints.T)
        sag[:2] += (far - near) * self.pieces.share[:, None]
        sag[0] += near
        return moment, shear_force, sag
