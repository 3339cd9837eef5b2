"""The summary of a result on standard output."""

from dataclasses import replace

from ..results.record import ResultRecord
from . import digits, sections
from .contents import Contents, contents_of, severity, worst_of_each_name
from .document import Overview
from .engineering.units import EngineeringUnits, converted_table
from .screen import INDENT, Screen

_MOST_VARIABLES, _MOST_CHECKS, _MOST_PRICES = 60, 6, 4


def print_summary(result: ResultRecord) -> None:
    contents, screen = contents_of(result), Screen()
    screen.overview(_overview(contents))
    _print_design(screen, contents)
    _print_checks(screen, result, contents.shown)
    _print_prices(screen, result, contents.shown)


def _overview(contents: Contents) -> Overview:
    result = contents.result
    facts = [contents.objective_fact()] if contents.analysed else []
    facts += contents.key_facts()
    if result.method != "check":
        facts += [contents.search_fact(), ("Stopped", result.message)]
    return Overview(result.title, ". ".join(contents.verdict()), result.feasible, contents.warnings(), facts)


def _print_design(screen: Screen, contents: Contents) -> None:
    design = contents.design_values()
    if not design:
        return
    screen.heading("Design" if contents.result.feasible else "Design (NOT FEASIBLE)")
    shown = dict(list(design.items())[:_MOST_VARIABLES])
    screen.assignments(shown)
    if len(design) > len(shown):
        screen.line(f"and {len(design) - len(shown):,} more in the result file", indent=INDENT)
    if contents.printed.digits:
        screen.line(contents.shown.text(contents.rounding_note()), "dim", INDENT)


def _print_checks(screen: Screen, result: ResultRecord, shown: EngineeringUnits) -> None:
    """The worst check of each name comes first, so that six equal stresses do not hide a deflection."""
    ranked = sorted(result.checks, key=severity, reverse=True)
    worst = {check.name: check for check in worst_of_each_name(ranked)}
    chosen = sorted(ranked, key=lambda check: (check.passed, worst[check.name] is not check))[:_MOST_CHECKS]
    if chosen:
        table = sections.checks_table(
            replace(result, checks=tuple(sorted(chosen, key=severity, reverse=True)))
        )
        complete = len(chosen) == len(ranked)
        caption = "Checks" if complete else f"Leading checks ({len(chosen)} of {len(ranked):,})"
        screen.table(converted_table(replace(table, caption=caption), shown))


def _print_prices(screen: Screen, result: ResultRecord, shown: EngineeringUnits) -> None:
    prices = sorted(result.prices, key=lambda price: -price.saving)[:_MOST_PRICES]
    if prices:
        screen.heading("What governs")
    for price in prices:
        amount = shown.text(digits.quantity(price.saving, result.objective_unit, 3))
        verb = "gains" if result.maximize else "saves"
        screen.line(f"Easing the {price.limit} by 1 % {verb} {amount}.", indent=INDENT)
