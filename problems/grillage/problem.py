"""The grillage as an optimization problem."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from designopt.errors import InputError
from designopt.inputs.units.dimensions import MASS, VOLUME
from designopt.model.arrays import Floats
from designopt.model.space import Design
from designopt.plugin import Assessment, Constraint, Evaluation, Kind, Presentation, SearchContext, Stage

from ..structural.materials import check_cost
from ..structural.trading import FRACTION, TOTALS, USAGE, TradeableStructure
from .limits.findings import GrillageFindings
from .limits.given import LIMIT_KINDS, USAGE_CHECKS
from .limits.layouts import Layouts
from .model.schema import GrillageCase

if TYPE_CHECKING:
    from designopt.running.result import Result


class Grillage(Kind[GrillageCase], TradeableStructure):
    """The lightest sections for a plane grid of beams under lateral load.

    The keywords are the tables of a case file. A quantity is a number in `units`, or text with its own
    unit, such as "15 kPa".

    Args:
        units: The units of `length` and `force`, and of `mass` where there is a density.
        objective: "mass", or "cost".
        material: `youngs_modulus`, `shear_modulus`, `density` and `yield_strength`. With no density, volume
            is minimized.
        shape: Design variables by name, of which a coordinate may be a formula.
        sections: Each section's `shape` and sizes, by name. A size may be a design variable.
        beams: Each beam's `from`, `to`, `section` and `ends`, by name; or a CSV file. The `count` of its
            `repeat` may be a design variable.
        joint_tolerance: The distance within which points are one joint.
        pillars: A list of point supports, each with `at`, and optionally `stiffness` or `group`.
        pillar_groups: By name: the `sections` to choose from, the `length` and the `column_curve`.
        deck: The `outline` and `edges` of the plating. With a `thickness`, it is weighed and checked.
        loads: Load cases by name. Each gives `lines`, `points`, `pressures`, `wheels`, a `vehicle`,
            `in_plane` stresses or `self_weight`.
        combinations: Factored sums by name, each as {load case: factor}.
        limits: `usage` for a plated deck; `bending`, `shear`, `deflection`, `frequency` and the others.
        cost: The prices of `steel`, `welding` and a `joint`.
        title: The heading of the report.
        start: A design to start the search from.
        solver: Defaults for the options of `solve`.
        report: The title block of the report.

    Raises:
        InputError: A table is wrong, the structure is a mechanism, or no limit would be checked. The
            error names the field and the remedy.

    Example:
        >>> import designopt
        >>> from designopt.problems.grillage import Grillage
        >>> bar = {"shape": "flat-bar", "height": {"min": 50, "max": 300, "step": 10}, "thickness": 12}
        >>> hoist_beam = Grillage(
        ...     units={"length": "mm", "force": "N", "mass": "kg"},
        ...     material={"youngs_modulus": "206 GPa", "shear_modulus": "79 GPa", "density": "7850 kg/m3"},
        ...     sections={"bar": bar},
        ...     beams={"main": {"from": (0, 0), "to": (3000, 0), "section": "bar", "ends": "pinned"}},
        ...     loads={"hoist": {"points": [{"at": (1500, 0), "force": "10 kN"}]}},
        ...     limits={"bending": 160},
        ... )
        >>> designopt.solve(hoist_beam, seed=1).design
        {'bar.height': 160.0}
    """

    kind, schema = "grillage", GrillageCase
    reanalysable = True
    traded_limits = (
        ("deflection", (LIMIT_KINDS["deflection"].limit,)),
        (FRACTION, (LIMIT_KINDS[FRACTION].limit, LIMIT_KINDS["bay"].limit)),
        (USAGE, tuple(LIMIT_KINDS[key].limit for key in USAGE_CHECKS)),
    )

    def build(self, case: GrillageCase) -> None:
        by_mass = case.material.density is not None
        self.units.require("length", "force", *["mass"] * by_mass)
        self.objective_name = case.objective if by_mass else "volume"
        self.objective_unit = self.units.label(MASS if by_mass else VOLUME)
        check_cost(case.objective, case.cost, self.reading)
        if case.cost and not by_mass:
            raise InputError("a cost needs a density", "Give material.density.", "cost")
        if case.cost and case.objective == "cost":
            self.objective_unit = case.cost.currency
        with np.errstate(all="ignore"):
            self._layouts = Layouts(case, self.reading)
        self.variables = self._layouts.variables

    def evaluate(self, designs: Floats) -> Evaluation:
        with np.errstate(all="ignore"):
            return self._layouts.evaluate(designs)

    def evaluate_objectives(self, designs: Floats, names: Sequence[str]) -> Evaluation:
        with np.errstate(all="ignore"):
            found = self._layouts.evaluate(designs, by_usage=USAGE in names)
            totals = {name: np.full(len(designs), np.nan) for name in names if name in TOTALS}
            for name, values in totals.items():
                for row in np.flatnonzero(np.isfinite(found.objective)):
                    model = self._layouts.at(designs[row]).model
                    mass = model.mass(model.sized(designs[[row]]))
                    values[row] = (model.cost(mass) if name == "cost" else mass)[0]
        return replace(found, objectives=totals)

    def own_searches(self) -> int:
        from .search.stages import suits

        return 8 * suits(self._layouts, self.space)

    def stages(self, search: SearchContext, default: Sequence[Stage]) -> Sequence[Stage]:
        from .search.stages import grillage_stages, suits

        if search.parameters["stages"] == "both" and suits(self._layouts, self.space):
            return grillage_stages(search, self._layouts, default)
        return default

    def inequality(self, column: int) -> Constraint:
        return self._layouts.first.limit_set.constraint(column)

    def analyse(self, design: Floats) -> Assessment:
        with np.errstate(all="ignore"):
            findings = self._findings(design)
            extras = findings.extras() if findings.sound else {}
            warnings = tuple(self._layouts.at(design).warnings)
            return Assessment(findings.objective, findings.checks(), extras, warnings)

    def present(self, result: "Result", printed: Design) -> Presentation:
        from designopt.comparison.landscape import landscape

        from .report.presentation import present

        with np.errstate(all="ignore"):
            found = self._findings(self.space.values(result.design))
            as_printed = found if printed == result.design else self._findings(self.space.values(printed))
            quick = not (self._layouts.varies or found.model.loading.vehicles)  # a map takes many analyses
            space = landscape(self, result.design, result.optima) if quick else None
            return present(found, as_printed, self._layouts.limits.gaps, space)

    def _findings(self, design: Floats) -> GrillageFindings:
        self._layouts.scantlings.refuse_impossible_sizes(design)
        return GrillageFindings(self._layouts.at(design), design)
