"""All that is reported of a result, in the same words on page one, in the terminal and in a notebook."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from weakref import finalize

from ..model.checks import Check
from ..model.presentation import Presentation, Working
from ..results.record import ResultRecord
from . import digits
from .engineering.units import EngineeringUnits, case_units, positional
from .printed_design import PrintedDesign, printed_design
from .text import capitalised, counted

OBJECTIVE_DIGITS = 6
_REACHED = 5e-7  # a gap to the bound that the objective's digits cannot show

# By the identity of a living result: its summary, CSV files and PDF share one round of analyses.
_prepared: dict[int, tuple[PrintedDesign, Presentation, str, EngineeringUnits]] = {}


@dataclass(frozen=True)
class Contents:
    """A result, its design as printed and its kind's presentation."""

    result: ResultRecord
    printed: PrintedDesign
    presentation: Presentation
    fault: str  # why the kind's own part is missing, if it is
    shown: EngineeringUnits

    @property
    def options(self) -> Mapping[str, Any]:
        """The case's `[report]` table."""
        return self.result.case.get("report") or {}

    @property
    def analysed(self) -> bool:
        return math.isfinite(self.result.objective)

    def verdict(self) -> tuple[str, str]:
        """A word or two, and the sentence that follows them."""
        result = self.result
        total, failing = len(result.checks), sum(not check.passed for check in result.checks)
        if result.feasible:
            checks = {1: "its one check", 2: "both checks"}.get(total, f"all {total:,} checks")
            unlimited = "The problem sets no limits beyond the variables' ranges."
            return "FEASIBLE", f"The design passes {checks}." if total else unlimited
        if not self.analysed:
            return "NOT FEASIBLE", "No analysis succeeded, so there is no design to use."
        count = f"fails {failing:,} of {counted(total, 'check')}" if failing else "does not meet the limits"
        nearest = "No design was found that meets every limit. The nearest"
        subject = "The design" if result.method == "check" else nearest
        return "NOT FEASIBLE", f"{subject} {count}. Do not use it."

    def warnings(self) -> list[str]:
        """All that should give a reader pause."""
        result = self.result
        found = [self.fault] if self.fault else []
        if result.interrupted:
            found.append("The search was interrupted; a better design may exist.")
        if result.failures:
            analyses = counted(result.evaluations, "analysis", "analyses")
            cause = f" The first cause: {result.first_failure}" if result.first_failure else ""
            found.append(f"{result.failures:,} of {analyses} failed.{cause}")
        return [*found, *result.warnings]

    def objective_fact(self) -> tuple[str, str]:
        value = objective_text(self.result, self.result.objective)
        return capitalised(self.result.objective_name), self.shown.text(value)

    def key_facts(self) -> list[tuple[str, str]]:
        """The lines that follow the objective."""
        result = self.result
        governing = max(result.checks, key=severity, default=None)
        facts = [
            ("Upper bound" if result.maximize else "Lower bound", bound_text(result)),
            ("Starting design", _saving_text(result)),
            ("Governing check", check_title(governing) if governing else ""),
            ("Utilisation", check_outcome(governing) if governing else ""),
            *self.presentation.highlights,
        ]
        return [(capitalised(name), self.shown.text(text)) for name, text in facts if text]

    def search_fact(self) -> tuple[str, str]:
        result = self.result
        if result.method == "check":
            return "Search", "none: a given design was analysed"
        effort = counted(result.evaluations, "evaluation")
        if result.gradients:
            effort += f" and {counted(result.gradients, 'gradient')}"
        time = digits.quantity(result.seconds, "s", 2)
        return "Search", f"{result.method}, seed {result.seed}: {effort} in {time}"

    def design_values(self) -> dict[str, str]:
        """Each printed value with its unit."""
        units = self.result.design_units
        return {
            name: self._with_unit(value, units.get(name, "")) for name, value in self.printed.design.items()
        }

    def rounding_note(self) -> str:
        """How the design's values are printed, and that they can be used as they stand."""
        assessment = self.printed.assessment
        if assessment is None:
            return "Values are printed in full, exactly as analysed."
        text = f"Rounded to {self.printed.digits} significant digits and analysed again: as printed, the "
        text += f"{self.result.objective_name} is {objective_text(self.result, assessment.objective)}"
        if not assessment.checks:
            return f"{text}."
        highest = max(check.utilisation for check in assessment.checks)
        return f"{text} and every check passes (highest utilisation {digits.utilisation(highest)})."

    def _with_unit(self, value: float | str, unit: str) -> str:
        if isinstance(value, str):
            return value
        step = self.shown.conversion(unit, value)
        if self.shown.active and step.exact:
            return f"{positional(step.of(value))} {step.label}".rstrip()
        return f"{digits.exact(value)} {unit}".rstrip()


def contents_of(result: ResultRecord) -> Contents:
    if id(result) not in _prepared:
        _prepared[id(result)] = (*_prepare(result), EngineeringUnits(case_units(result.case), result.case))
        finalize(result, _prepared.pop, id(result), None)
    return Contents(result, *_prepared[id(result)])


def _prepare(result: ResultRecord) -> tuple[PrintedDesign, Presentation, str]:
    printed = printed_design(result)
    if result.task is None or not math.isfinite(result.objective):
        return printed, Presentation(), ""
    try:
        return printed, result.task.present(result, result.design | printed.design), ""
    except Exception as error:  # a plug-in's fault in drawing must not hide the verdict
        fault = (
            f"The report is incomplete: the model could not be described ({type(error).__name__}: {error})."
        )
        return printed, Presentation(), fault


def objective_text(result: ResultRecord, value: float) -> str:
    """A value in the unit of the result's objective."""
    return digits.quantity(value, result.objective_unit, OBJECTIVE_DIGITS)


def bound_text(result: ResultRecord) -> str:
    if result.bound is None:
        return ""
    value = objective_text(result, result.bound)
    gap = gain(result, result.objective, result.bound)
    if not result.feasible or gap < -_REACHED * abs(result.bound):
        return value
    if gap <= _REACHED * abs(result.bound):
        return f"{value}, which the design reaches: it is proven optimal"
    return f"{value}; the gap to it is {_difference(result, gap, result.objective)}"


def _saving_text(result: ResultRecord) -> str:
    if result.start_objective is None:
        return ""
    start = objective_text(result, result.start_objective) + (
        "" if result.start_feasible else ", not feasible"
    )
    saved = gain(result, result.start_objective, result.objective)
    if not result.feasible or not abs(saved) > 0:
        return start
    change = _difference(result, abs(saved), result.start_objective)
    better = "gains" if result.maximize else "saves"
    return f"{start}; this design {better if saved > 0 else 'is worse by'} {change}"


def gain(result: ResultRecord, before: float, after: float) -> float:
    return after - before if result.maximize else before - after


def _difference(result: ResultRecord, amount: float, whole: float) -> str:
    share = f" ({digits.percentage(amount / abs(whole))})" if whole else ""
    return digits.quantity(amount, result.objective_unit, 4) + share


def severity(check: Check) -> float:
    return math.inf if math.isnan(check.utilisation) else check.utilisation


def worst_of_each_name(checks: Sequence[Check]) -> list[Check]:
    """The most utilised first."""
    worst: dict[str, Check] = {}
    for check in sorted(checks, key=severity, reverse=True):
        worst.setdefault(check.name, check)
    return list(worst.values())


def check_title(check: Check) -> str:
    place = check.place if check.place != check.name else ""
    return ", ".join(filter(None, [check.name, place, check.load_case and f"load case {check.load_case}"]))


def check_outcome(check: Check) -> str:
    demand, limit = (f"{text} {check.unit}".rstrip() for text in digits.demand_and_limit(check))
    against = "a target" if check.equality else "a limit"
    outcome = "passes" if check.passed else "FAILS"
    return f"{digits.utilisation(check.utilisation)}, {outcome}: {demand} against {against} of {limit}"


def worked_check(check: Check) -> Working:
    return Working([*check.working, f"Result: utilisation {check_outcome(check)}"])
