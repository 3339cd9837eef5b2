"""The truss as a problem: least mass over the areas of its groups, its shape and its topology."""

import math
from collections import deque
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from designopt.errors import InputError
from designopt.inputs.quantities import LARGEST, SMALLEST
from designopt.model.arrays import Floats
from designopt.model.space import Design, DesignSpace
from designopt.model.task import OwnSearch, Search
from designopt.plugin import (
    Assessment,
    Constraint,
    Evaluation,
    Kind,
    Presentation,
    SearchContext,
    Sensitivities,
    Stage,
)
from designopt.search.auto.stages import FEW_DESIGNS

from ..structural.trading import TradeableStructure
from .analysis.solver import TrussAnalysis, TrussSolution
from .analysis.statics import ACCURACY
from .limits.bound import lower_bound
from .limits.cautions import cautions
from .limits.findings import TrussFindings
from .limits.given import TrussLimits
from .limits.plausibility import check_scale, review_gaps
from .model.schema import TrussCase
from .model.sizing import Inertias, RemovalSpace, with_removal
from .model.structure import TrussModel
from .search.designs import MECHANISM, TrussDesigns, has_layout_choices

if TYPE_CHECKING:
    from designopt.evaluation.ledger import Run
    from designopt.running.result import Result

MOST_DERIVATIVES = 100_000_000  # constraints times groups, for a search
BOUND_SHARE = 0.25  # of a time limit
MOST_KEPT, KEPT_NUMBERS = 16, 20_000_000  # analyses kept for their derivatives, and the numbers in them all


class Truss(Kind[TrussCase], TradeableStructure, OwnSearch):
    """A plane or space truss, of least mass: its sizes, and if asked its shape and its members.

    The keywords are the tables of a case file. A quantity is a number in `units`, or text with its own
    unit, such as "200 GPa".

    Args:
        units: The units of `length`, `force` and `mass`, all three.
        material: `youngs_modulus` and `density`; optionally `yield_strength` and `thermal_expansion`.
        materials: Other materials by name, for groups that name one in `sizing`.
        shape: Design variables by name, for the coordinates of nodes.
        nodes: Each node's (x, y) or (x, y, z), by name; or a CSV file. A coordinate may be a formula.
        members: Each member's two nodes, by name; or a CSV file.
        groups: The members that share one size, by name. A member in no group is its own group.
        tension_only: The members or groups that go slack instead of carrying compression.
        supports: The held directions of each supported node, such as "xy"; or a table of `held`, a
            roller's `slope` or `normal`, and `springs`.
        loads: Load cases by name. Each gives force vectors by node, and optionally `self_weight`,
            `member_loads`, `temperature`, `lack_of_fit` and `settlement`.
        combinations: Factored sums by name, each as {load case: factor}.
        masses: Added masses by node, which count in frequencies and self weight.
        sections: Tables of sections by name. Each entry has an `area`, and optionally an `inertia`.
        sizing: What a group may be: an `area`, or one of a table of `sections`, and `removable`. `groups`
            gives exceptions.
        limits: `tension`, `compression`, `column_curve` and other buckling keys, `slenderness`,
            `displacement`, `frequencies` and `min_length`.
        title: The heading of the report.
        start: A design to start the search from.
        solver: Defaults for the options of `solve`.
        report: The title block of the report.

    Raises:
        InputError: A table is wrong, the truss is a mechanism, or no limit would be checked. The error
            names the field and the remedy.

    Example:
        >>> import designopt
        >>> from designopt.problems.truss import Truss
        >>> bracket = Truss(
        ...     units={"length": "m", "force": "kN", "mass": "kg"},
        ...     material={"youngs_modulus": "200 GPa", "density": 7850},
        ...     nodes={"top": (0, 3), "foot": (0, 0), "tip": (4, 0)},
        ...     members={"tie": ("top", "tip"), "strut": ("foot", "tip")},
        ...     supports={"top": "xy", "foot": "xy"},
        ...     loads={"hoist": {"tip": (0, -30)}},
        ...     sizing={"area": {"min": "1 cm2", "max": "50 cm2"}},
        ...     limits={"tension": "200 MPa", "compression": "100 MPa"},
        ... )
        >>> round(designopt.solve(bracket, seed=1).objective, 2)
        22.37
    """

    kind = "truss"
    schema = TrussCase
    objective_name = "mass"
    reanalysable = True
    traded_limits = (("displacement", ("displacement limit",)),)

    def build(self, case: TrussCase) -> None:
        self.units.require("length", "force", "mass")
        self.objective_unit = self.units.mass
        self._model = model = TrussModel(case, self.reading)
        self._limits = limits = TrussLimits(case.limits, model, self.units)
        review_gaps(limits, self.reading)
        check_scale(limits, self.reading)
        self._present = [*model.sizes.variables, *model.shape.variables(model.starting_shape)]
        removable = set(np.flatnonzero(model.sizes.removable).tolist())
        self.variables = [with_removal(v) if n in removable else v for n, v in enumerate(self._present)]
        self._analysis = TrussAnalysis(
            model, self.units, limits.frequencies.size if limits.frequencies else 0
        )
        self._limit_set = limits.limit_set
        self.analyses_kept = int(np.clip(KEPT_NUMBERS // self._analysis.numbers, 1, MOST_KEPT))
        self._kept: deque[tuple[TrussSolution, int]] = deque(maxlen=self.analyses_kept)
        self._bound: tuple[float | None, float] = (None, 0.0)  # with the seconds that it was allowed
        self._bound_seconds = math.inf

    @cached_property
    def space(self) -> DesignSpace:
        present = DesignSpace(self._present)
        return RemovalSpace(self.variables, present) if self._model.sizes.removable.any() else present

    def evaluate(self, designs: Floats) -> Evaluation:
        """A mechanism breaks every limit by far. A design that cannot be analysed accurately has failed."""
        designs, size = np.ascontiguousarray(designs, float), self._analysis.batch_size
        masses, excess = np.empty(len(designs)), np.empty((len(designs), self._limit_set.size))
        with np.errstate(all="ignore"):
            for first in range(0, len(designs), size):
                solution, rows = self._solve(designs[first : first + size]), excess[first : first + size]
                masses[first : first + size] = self._analysis.masses(solution.batch)
                np.subtract(self._limit_set.utilisations(solution, len(rows)), 1.0, out=rows)
                rows[~(solution.errors <= ACCURACY)] = np.nan
                if (solution.softness or solution.slack) and (
                    free := solution.mechanisms(self._limits.checked)
                ).any():
                    missing = (solution.batch.areas[free] <= 0).mean(axis=1, keepdims=True)
                    rows[free] = MECHANISM * (1 + missing)  # so that a swarm is led to put members back
        return Evaluation(masses, excess)

    def sensitivities(self, design: Floats) -> Sensitivities:
        with np.errstate(all="ignore"):
            solution = self._solution_at(design)
            slopes = self._analysis.slopes(solution)
            rows = self._limit_set.slopes(solution, slopes)
            assert rows is not None  # every limit on a truss has slopes
            if solution.mechanisms(self._limits.checked)[0]:
                rows[:] = 0.0
            return Sensitivities(self._analysis.mass_slopes(solution.batch, slopes), rows)

    def estimate(self, design: Floats, others: Floats) -> Evaluation:
        """Designs near one just analysed, from its sensitivities alone.

        The response is linear in 1/area, and each section buckles by its own inertia, which no slope tells.
        Nor does any tell what removing or restoring a group would do.
        """
        with np.errstate(all="ignore"):
            near = self._analysis.extrapolate(self._solution_at(design), others)
            excess = self._limit_set.utilisations(near, len(others)) - 1
            excess[((others == 0) != (design == 0))[:, : len(self._model.frame.groups)].any(axis=1)] = np.nan
            return Evaluation(self._analysis.masses(near.batch), excess)

    def allowed_near(self, design: Floats) -> Floats:
        """The nearest section by area may be far weaker in buckling, so take the next efficient one."""
        allowed, limits = self.space.snap(design), self._limits
        for group, table in self._model.sizes.inertias.items():
            sized_by_radius = limits.buckles[group] or np.isfinite(limits.slenderness[group])
            if isinstance(table, Inertias) and sized_by_radius and allowed[group]:
                allowed[group] = max(allowed[group], table.efficient_from(design[group]))
        return allowed

    def starts(self) -> Floats:
        """The largest areas: of all designs, the likeliest to be feasible."""
        return np.append(self.space.upper[: len(self._model.frame.groups)], self._model.starting_shape)[None]

    def inequality(self, column: int) -> Constraint:
        return self._limit_set.constraint(column)

    def analyse(self, design: Floats) -> Assessment:
        findings = self._findings(design)
        warnings = cautions(findings, self.units) if findings.sound else ()
        return Assessment(findings.mass, tuple(findings.checks()), findings.extras(), warnings)

    def search(self, run: "Run") -> Search:
        if self._limit_set.size * len(self.variables) > MOST_DERIVATIVES:
            fault = f"{self.space.size:,} groups under {self._limit_set.size:,} limits are too many to search"
            raise InputError(fault, "Put members into fewer groups.", "groups", self.source)
        self._bound_seconds = BOUND_SHARE * (run.settings.time_limit or math.inf)
        if run.settings.time_limit:  # now, on the run's clock, since the search will use all that is left
            self.bound()
        return run.settings.method.start(self, run)

    def stages(self, search: SearchContext, default: Sequence[Stage]) -> Sequence[Stage]:
        from .search.layouts import layout_stages

        if search.parameters["stages"] == "swarm" or self.space.count <= FEW_DESIGNS:
            return default
        designs = TrussDesigns(search, self.smooth_space(), self._limits, self._analysis)
        return layout_stages(designs) if designs.need_layout_search else default

    def smooth_space(self) -> DesignSpace:
        return DesignSpace(self._present)

    def own_searches(self) -> int:
        wanted = has_layout_choices(self._model, self.smooth_space()) and self.space.count > FEW_DESIGNS
        return 8 if wanted else 0

    def bound(self) -> float | None:
        if self._bound[0] is None and self._bound[1] < (seconds := self._bound_seconds):
            self._bound = lower_bound(self._limits, self.space, seconds), seconds
        return self._bound[0]

    def present(self, result: "Result", printed: Design) -> Presentation:
        from .report.presentation import present

        shape = self.starts()[0] if self.start is None else self.space.values(self.start)
        start = self._model.shape.coordinates(shape[None, len(self._model.frame.groups) :])[0]
        return present(self._findings(self.space.values(result.design)), start, self.units, printed)

    def exports(self, result: "Result") -> dict[str, bytes]:
        from .report.figures import dxf_drawing

        if not result.design:
            return {}
        findings = self._findings(self.space.values(result.design))
        return {".dxf": dxf_drawing(findings, result.design, self.units, feasible=result.feasible)}

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_kept": deque(maxlen=self.analyses_kept)}  # factorisations do not pickle

    def _solve(self, designs: Floats) -> TrussSolution:
        """The latest solutions are kept, since their sensitivities are often wanted next."""
        solution = self._analysis.solve(designs.copy())
        self._kept.extend((solution, row) for row in range(len(designs))[-MOST_KEPT:])
        return solution

    def _solution_at(self, design: Floats) -> TrussSolution:
        for solution, row in reversed(self._kept):
            if np.array_equal(solution.batch.designs[row], design):
                return solution.single(row)
        return self._solve(design[None])

    def _findings(self, design: Floats) -> TrussFindings:
        sizes = self._model.sizes
        for variable, area, removable in zip(sizes.variables, design.tolist(), sizes.removable, strict=False):
            if not SMALLEST <= area <= LARGEST and not (removable and area == 0):
                remedy = "Give an area above zero; to do without a group, give it removable = true."
                raise InputError(f"an area of {area:g} cannot be analysed", remedy, variable.name)
        return TrussFindings(self._limits, self._analysis, design)
