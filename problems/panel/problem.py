"""Stiffened panels as an optimization problem, alone or as a midship section."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from designopt.model.arrays import Floats
from designopt.model.space import Design
from designopt.plugin import Assessment, Constraint, Evaluation, Kind, Presentation, SearchContext, Stage

from ..structural.trading import USAGE, TradeableStructure, in_batches
from .analysis.hull_girder import PanelResponse
from .limits.criteria import LOADED_CHECKS, PanelLimits
from .limits.findings import PanelFindings
from .limits.plausibility import PanelPlausibility
from .model.clearance import Clearances
from .model.schema import MidshipCase, PanelCase
from .model.structure import PanelModel

if TYPE_CHECKING:
    from designopt.running.result import Result

MOST_CHECKS_AT_ONCE = 100_000  # designs times panels times load cases

PlatedCase = TypeVar("PlatedCase", PanelCase, MidshipCase)


class PlatingProblem(Kind[PlatedCase], TradeableStructure):
    """What the panel kind and the midship kind have in common, which is all but their tables."""

    reanalysable = True
    traded_limits = ((USAGE, LOADED_CHECKS),)

    def build(self, case: PlatedCase) -> None:
        self.units.require("length", "force", "mass")
        with np.errstate(all="ignore"):
            self._model = model = PanelModel(case, self.reading)
            self.variables = model.variables
            plausibility = PanelPlausibility(model, self.reading)
            plausibility.check_sizes()
            self._clearances = Clearances(model)
            plausibility.check_loads(self._extreme(heavy=False), self._extreme(heavy=True))
        self._limits = PanelLimits(model, self._clearances)
        self.objective_name = case.objective + " per length" * bool(model.lines)
        self.objective_unit = self.total_unit(case.objective)

    def evaluate(self, designs: Floats) -> Evaluation:
        return self.evaluate_objectives(designs, ())

    def evaluate_objectives(self, designs: Floats, names: Sequence[str]) -> Evaluation:
        model = self._model

        def analyse(batch: Floats) -> list[Floats]:
            response = PanelResponse(model, batch)
            found = [model.total(response.scantlings), self._limits.utilisations(response) - 1]
            return found + [self._measured(name, response) for name in names]

        return in_batches(analyse, designs, max(MOST_CHECKS_AT_ONCE // model.loading.axial.size, 1), names)

    def own_searches(self) -> int:
        return 8 if self._model.coupled else 200

    def total_unit(self, total: str) -> str:
        return self._model.cost_unit if total == "cost" else self._model.mass_unit

    def inequality(self, column: int) -> Constraint:
        return self._limits.limit_set.constraint(column)

    def starts(self) -> Floats:
        """The heaviest design: of all, the likeliest to be feasible."""
        return self._extreme(heavy=True)[None]

    def analyse(self, design: Floats) -> Assessment:
        self._model.refuse_impossible_sizes(design)
        with np.errstate(all="ignore"):
            findings = PanelFindings(self._limits, design)
            return Assessment(findings.objective, findings.checks(), findings.extras(), findings.warnings())

    def stages(self, search: SearchContext, default: Sequence[Stage]) -> Sequence[Stage]:
        from .search.stages import panel_stages

        if search.parameters["stages"] == "both" and self.space.count > 1:
            return panel_stages(search, self._clearances, default)
        return default

    def present(self, result: "Result", printed: Design) -> Presentation:
        from .report.presentation import present

        with np.errstate(all="ignore"):
            found = self._findings(result.design)
            return present(found, found if printed == result.design else self._findings(printed))

    def exports(self, result: "Result") -> dict[str, bytes]:
        """The section, or each panel, as DXF."""
        from .report.figures import dxf_drawing

        if not result.checks:
            return {}
        with np.errstate(all="ignore"):
            return {".dxf": dxf_drawing(self._findings(result.design), self.title, result.feasible)}

    def _measured(self, name: str, response: PanelResponse) -> Floats:
        if name == USAGE:
            return self._limits.least_usages(response)
        amounts, sizes = self._model.costs if name == "cost" else self._model.masses, response.scantlings
        return amounts(sizes.stiffeners, sizes.profile.plate_thickness, sizes.stiffener_area).cumsum(axis=1)[
            :, -1
        ]

    def _findings(self, design: Design) -> PanelFindings:
        return PanelFindings(self._limits, self.space.values(design))

    def _extreme(self, heavy: bool) -> Floats:
        closer = np.array([variable.name.endswith(".spacing") for variable in self.variables], bool)
        return np.where(closer == heavy, self.space.lower, self.space.upper)


class StiffenedPanel(PlatingProblem[PanelCase]):
    """The lightest or cheapest plating, stiffeners and spacing for flat panels under given stresses.

    The keywords are the tables of a case file. A quantity is a number in `units`, or text with its own
    unit, such as "100 kPa".

    Args:
        units: The units of `length`, `force` and `mass`, all three.
        material: `youngs_modulus`, `density` and `yield_strength`.
        panels: Each panel's `span`, `breadth`, `ends`, `spacing`, `thickness` and `stiffener`, by name, with
            any `corrosion` and `yield_strength`; or a CSV file or workbook.
        defaults: Keys for every panel that leaves them out.
        loads: Load cases by name, or a file. Each gives `pressure`, `axial_compression`,
            `transverse_compression` or `shear`, as one value or a table by panel.
        limits: `usage`, the share of yield and buckling stresses that may be used: one, or by load case.
        objective: "mass" or "cost".
        cost: The prices of `steel`, `welding` and a `joint`, and their `currency`.
        title: The heading of the report.
        start: A design to start the search from.
        solver: Defaults for the options of `solve`.
        report: The title block of the report.

    Raises:
        InputError: A table is wrong, or a size or a load cannot be right. The error names the field and
            the remedy.

    Example:
        >>> import designopt
        >>> from designopt.problems.panel import StiffenedPanel
        >>> deck = {"span": 2400, "breadth": 6000, "ends": "fixed", "spacing": [500, 600, 750]}
        >>> sizes = {"thickness": {"min": 6, "max": 14, "step": 0.5}, "stiffener": "bulb-flats"}
        >>> car_deck = StiffenedPanel(
        ...     units={"length": "mm", "force": "N", "mass": "kg"},
        ...     material={"youngs_modulus": "206 GPa", "density": "7850 kg/m3", "yield_strength": 355},
        ...     panels={"deck": deck | sizes},
        ...     loads={"cargo": {"pressure": "40 kPa", "axial_compression": 90}},
        ...     limits={"usage": 0.8},
        ... )
        >>> designopt.solve(car_deck).design
        {'deck.spacing': 500.0, 'deck.thickness': 6.5, 'deck.stiffener.profile': 'HP 120x7'}
    """

    kind, schema = "panel", PanelCase
