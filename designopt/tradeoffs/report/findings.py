"""What a front shows: words and tables for the PDF and the page, and its summary on the terminal."""

from collections import Counter
from pathlib import Path

import numpy as np

from ...model.checks import Check
from ...model.measures import Measure
from ...model.presentation import Cell, Column, Table
from ...report import digits
from ...report.contents import worst_of_each_name
from ...report.document import Overview
from ...report.engineering.units import EngineeringUnits, case_units, converted_table
from ...report.screen import Screen
from ...report.text import capitalised, counted, first_few, with_unit
from ...running.shell import shell_command
from ..geometry import coarse_to_fine
from ..record import FrontPoint, FrontRecord

GOVERNING = 0.99  # a check governs from this utilisation on
ROUNDED = "Values are rounded for reading. Build only from the report of a picked design."
MOST_PLACES = 3

ROWS_ON_SCREEN = 9


def shown_units(front: FrontRecord) -> EngineeringUnits:
    return EngineeringUnits(case_units(front.case), front.case)


def overview(front: FrontRecord) -> Overview:
    units = shown_units(front)
    facts = [(name, units.text(text)) for name, text in _facts(front)]
    return Overview(front.title, front_verdict(front), front.feasible, front_warnings(front), facts)


def label(measure: Measure) -> str:
    return capitalised(measure.name.replace("_", " ") if measure.constraints else measure.name)


def axis_label(measure: Measure) -> str:
    return with_unit(label(measure), measure.unit)


def front_verdict(front: FrontRecord) -> str:
    if not front.points:
        return "No feasible design was found, which does not prove that there is none."
    if len(front) > 1:
        verdict = (
            f"{len(front):,} feasible designs were found, none of which beats another in every objective."
        )
    elif front.message.startswith(("converged", "every design")):
        verdict = "One feasible design is the best found in every objective, so there is nothing to trade."
    else:
        verdict = "One feasible design is the best found in every objective. A longer search may find more."
    if any(each.constraints for each in front.objectives):
        verdict += " Each is checked with its own value in place of the case's limit."
    return verdict


def front_warnings(front: FrontRecord) -> list[str]:
    found = list(front.warnings)
    own = Counter(text for point in front.points for text in point.warnings)
    found += [f"For {counted(count, 'design')}: {text}" for text, count in own.most_common(3)]
    if len(own) > 3:
        found.append(
            "Single designs have further warnings. The report of a picked design has all of its own."
        )
    if front.interrupted:
        found.append("The run was cut short, so the front may have gaps, and better designs may exist.")
    if front.failures:
        analyses = counted(front.failures, "analysis", "analyses")
        found.append(f"{analyses} failed. The first cause: {front.first_failure}")
    return found


def _facts(front: FrontRecord) -> list[tuple[str, str]]:
    found = [
        (label(each), f"from {_quantity(each, column.min())} up to {_quantity(each, column.max())}")
        for each, column in zip(front.objectives, front.F.T, strict=True)
        if len(front) > 1
    ]
    if front.knee is not None:
        found.append(("Knee" if len(front) > 1 else "Best", _described(front, front.knee)))
    own = [f"{label(each).lower()} {_quantity(each, each.own)}" for each in front.objectives if each.own]
    if own and front.points:
        row = front.at_own_limits
        met = "which no design found meets" if row is None else f"met best by {_described(front, row)}"
        found.append(("The case's own limit", f"{', '.join(own)}, {met}"))
    effort = counted(front.evaluations, "evaluation")
    effort += f" in {digits.number(front.seconds, 2)} s, seed {front.seed}"
    return [*found, ("Search", effort), ("Stopped", front.message)]


def notes(front: FrontRecord) -> dict[int, str]:
    """The marked designs, by row."""
    if not front.points:
        return {}
    marked: dict[int, list[str]] = {}
    for each, row in zip(front.objectives, front.places.argmin(axis=0).tolist(), strict=True):
        marked.setdefault(row, []).append(f"{'most' if each.maximize else 'least'} {each.name}")
    for text, marked_row in (("knee", front.knee), ("case's limit", front.at_own_limits)):
        if marked_row is not None:
            marked.setdefault(marked_row, []).append(text)
    return {row: ", ".join(texts) for row, texts in sorted(marked.items())}


def governing_checks(point: FrontPoint) -> list[Check]:
    """The checks at their limits; or the nearest, where stock sizes leave room in all."""
    worst = [check for check in worst_of_each_name(point.checks) if not check.equality]
    at_limit = [check for check in worst if check.utilisation >= GOVERNING]
    return sorted(at_limit, key=lambda check: check.name) or worst[:1]


def designs_table(front: FrontRecord, most: int) -> Table:
    """An even selection, with every marked design."""
    marked = notes(front)
    rows = sorted({*coarse_to_fine(front.places)[:most].tolist(), *marked})
    objectives = [Column(label(each), each.unit) for each in front.objectives]
    columns = [Column("Design"), *objectives, Column("Most utilised"), Column("Note")]
    cells: list[list[Cell]] = [
        [
            row,
            *front.points[row].objectives,
            ", ".join(check.name for check in governing_checks(front.points[row])[:MOST_PLACES]),
            marked.get(row),
        ]
        for row in rows
    ]
    caption = "The designs" if len(rows) == len(front) else f"{len(rows)} of the {len(front):,} designs"
    return Table("front", caption, columns, cells)


def whole_table(front: FrontRecord) -> Table:
    """Every design with every digit, and the worst utilisation of each check."""
    names = list(front.points[0].design) if front.points else []
    used = [
        {check.name: check.utilisation for check in worst_of_each_name(point.checks)}
        for point in front.points
    ]
    checks = list(dict.fromkeys(name for own in used for name in own))
    marked = notes(front)
    columns = [Column("Design"), *(Column(each.name, each.unit) for each in front.objectives)]
    columns += [Column(name, front.design_units.get(name, "")) for name in names]
    columns += [*(Column(f"utilisation: {name}") for name in checks), Column("Note")]
    rows: list[list[Cell]] = [
        [
            row,
            *point.objectives,
            *(point.design[name] for name in names),
            *map(used[row].get, checks),
            marked.get(row),
        ]
        for row, point in enumerate(front.points)
    ]
    return Table("front", "The designs", columns, rows)


def stretches_table(front: FrontRecord) -> Table:
    """For each check, the stretch of the second objective over which it governs."""
    where: dict[str, list[tuple[float, str]]] = {}
    for point in front.points:
        for check in governing_checks(point):
            where.setdefault(check.name, []).append((point.objectives[1], check.place))
    rows: list[list[Cell]] = []
    for name, found in sorted(where.items(), key=lambda entry: -len(entry[1])):
        places = [place for place, _ in Counter(place for _, place in found if place).most_common()]
        rows.append([name, len(found), min(found)[0], max(found)[0], first_few(places, MOST_PLACES, "; ")])
    along = front.objectives[1]
    columns = [
        Column("Check"),
        Column("Designs"),
        Column(f"{label(along)} from", along.unit),
        Column("Up to", along.unit),
    ]
    return Table("governing", "Where each check governs", [*columns, Column("Worst at")], rows)


def marked_table(front: FrontRecord) -> Table:
    marked = notes(front)
    columns = [
        Column("Variable"),
        Column("Unit"),
        *(Column(f"{row}: {text}") for row, text in marked.items()),
    ]
    rows: list[list[Cell]] = [
        [name, front.design_units.get(name), *(size_text(front.points[row].design[name]) for row in marked)]
        for name in front.points[0].design
    ]
    return Table("marked", "The variables of the marked designs", columns, rows)


def size_text(value: float | str) -> str:
    return value if isinstance(value, str) else digits.number(value)


def _quantity(measure: Measure, value: float | np.floating) -> str:
    return digits.quantity(float(value), measure.unit, 6)


def _described(front: FrontRecord, row: int) -> str:
    values = zip(front.objectives, front.points[row].objectives, strict=True)
    return f"design {row}: " + "; ".join(f"{each.name} = {_quantity(each, value)}" for each, value in values)


def print_front(front: FrontRecord, file: Path) -> None:
    screen, units = Screen(), shown_units(front)
    screen.overview(overview(front))
    if front.feasible:
        screen.table(converted_table(designs_table(front, ROWS_ON_SCREEN), units))
        screen.line()
        screen.line(
            f"For the report of one: {shell_command(['designopt', 'pick', str(file), str(front.knee)])}"
        )
