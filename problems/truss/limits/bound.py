"""A proven lower bound on the mass, from equilibrium and the stress limits alone.

Any feasible design has member forces that balance the loads within its stress limits. Dropping the
demand that they also be compatible, and the other limits, leaves a linear programme. The bound is worked
out afresh from that programme's multipliers, as virtual displacements, so it holds whatever the
solver's tolerances.

Temperature, settlement and lack of fit change only compatibility, and a removable group has a least area of
zero, so the bound holds with them all. It does not hold where the nodes may move.
"""

import numpy as np
from scipy import sparse

from designopt.model.arrays import Floats
from designopt.model.checks import UTILISATION_TOLERANCE
from designopt.model.space import DesignSpace

from .given import TrussLimits
from .members import Buckling, FactorBuckling

# The programme takes some ten seconds at this size. Only the heaviest load cases that fit are used.
MOST_FORCES = 12_000
SLACK_MARGIN = 1e-4  # far above what the remaining stiffness of slack members can carry


class PlasticDesign:
    """The programme, in units that make its numbers of order one."""

    def __init__(self, limits: TrussLimits, space: DesignSpace) -> None:
        self.frame, loading = frame, _ = limits.frame, limits.loading
        self.lower, self.upper = space.lower[: len(frame.groups)], space.upper[: len(frame.groups)]
        self.unit_masses: Floats = (loading.densities * frame.lengths) @ frame.membership
        # A spring may take any force, so there is no equilibrium to demand along it.
        unknowns = np.flatnonzero(frame.supports.springs.ravel() @ abs(frame.supports.basis) == 0)
        self.stretch = frame.stretch[:, unknowns]
        self.tension, self.compression = _allowable_stresses(limits, self.upper)
        nodal = loading.nodal(np.zeros((1, len(frame.members))), frame.lengths[None])[0]
        fixed = (nodal.reshape(len(loading.cases), -1) @ frame.supports.basis)[:, unknowns]
        heaviest = np.argsort(-np.abs(fixed[limits.stress_cases]).sum(axis=1), kind="stable")
        cases = limits.stress_cases[heaviest[: MOST_FORCES // len(frame.members)]]
        self.loads = fixed[cases]
        self.weights = sparse.vstack(
            [loading.weight_slopes(case, frame.lengths)[unknowns] for case in cases.tolist()], "csr"
        )

    def virtual_displacements(self, seconds: float) -> Floats | None:
        """The multipliers of the equations of equilibrium; None where none are found in these seconds."""
        from scipy.optimize import linprog

        stresses = np.append(self.tension, self.compression)
        force = max(np.abs(self.loads).max(), np.abs(self.weights @ self.lower).max()) or 1.0
        area = force / np.median(stresses[np.isfinite(stresses) & (stresses > 0)])
        mass = self.unit_masses.mean() * area
        forces = len(self.loads) * len(self.frame.members)
        balance = sparse.kron(sparse.eye_array(len(self.loads)), self.stretch.T)
        strength = self._strength(area / force)
        ranges = np.column_stack([self.lower, self.upper]) / area
        solved = linprog(
            np.append(self.unit_masses * area / mass, np.zeros(forces)),
            strength,
            np.zeros(strength.shape[0]),
            sparse.hstack([-self.weights * (area / force), balance]),
            self.loads.ravel() / force,
            np.vstack([ranges, np.tile([-np.inf, np.inf], (forces, 1))]),
            method="highs-ipm",
            # HiGHS runs on without a limit where its presolve has used up the time.
            options={"time_limit": seconds, "presolve": seconds == np.inf},
        )
        return solved.eqlin.marginals.reshape(self.loads.shape) * mass / force if solved.success else None

    def bound(self, displacements: Floats) -> float:
        """By virtual work, the members at their limits must absorb at least the work of the loads."""
        elongations = displacements @ self.stretch.T
        stresses = np.where(elongations > 0, self.tension, self.compression)
        # The multipliers stretch no member in a sense that is unlimited, but for rounding.
        idle = np.abs(elongations) <= np.where(np.isinf(stresses), 1e-11 * np.abs(elongations).max(), 0.0)
        absorbed = (np.where(idle, 0.0, stresses) * np.abs(elongations)).sum(axis=0) @ self.frame.membership
        costs = self.unit_masses + displacements.ravel() @ self.weights - absorbed
        least = np.minimum(costs * self.lower, costs * self.upper).sum()
        return float((displacements * self.loads).sum() + least)

    def _strength(self, scale: float) -> sparse.csr_array:
        """Rows of ±force - stress · area <= 0, over the areas and then the forces."""
        cases, blocks = len(self.loads), []
        for sign, stresses in ((1.0, self.tension), (-1.0, self.compression)):
            limited = np.isfinite(stresses)
            capacity = self.frame.membership[limited] * (scale * stresses[limited])[:, None]
            own = sparse.eye_array(len(stresses), format="csr")[limited]
            blocks.append(
                [-sparse.vstack([capacity] * cases), sign * sparse.kron(sparse.eye_array(cases), own)]
            )
        return sparse.block_array(blocks, format="csr")


def lower_bound(limits: TrussLimits, space: DesignSpace, seconds: float) -> float | None:
    """None where the shape may change, no stress is limited, or no design can carry the loads.

    None too for a truss so large that the programme needs more than these seconds.
    """
    if limits.model.shape.varies or not limits.member_limits or len(limits.frame.members) > MOST_FORCES:
        return None
    programme = PlasticDesign(limits, space)
    displacements = programme.virtual_displacements(seconds) if programme.loads.size else None
    if displacements is None:
        return None
    # A design may pass its limits, and the bounds of its areas, by the tolerance.
    margin = 1 - 4 * UTILISATION_TOLERANCE - SLACK_MARGIN * limits.frame.tension_only.any()
    return float(margin * max(programme.unit_masses @ programme.lower, programme.bound(displacements)))


def _allowable_stresses(limits: TrussLimits, largest: Floats) -> tuple[Floats, Floats]:
    """The most that each member may carry, with the section that resists buckling best."""
    frame = limits.frame
    compression = np.where(frame.tension_only, 0.0, limits.compression[frame.group_of])
    for limit in limits.member_limits:
        if isinstance(limit, Buckling):
            best = (
                largest
                if isinstance(limit, FactorBuckling)
                else limits.model.sizes.areas_of_greatest_radius()
            )
            capacities, places = limit.capacities(best[None], frame.lengths[None])[0], limit.scope.places
            compression[places] = np.minimum(compression[places], capacities)
    return limits.tension[frame.group_of], compression
