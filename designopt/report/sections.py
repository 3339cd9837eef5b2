"""The report of a result: its title page, and the same sections in the same order for every kind."""

from collections.abc import Sequence
from dataclasses import astuple, replace

import numpy as np

from ..inputs.units.dimensions import AREA, LENGTH
from ..model.checks import EQUALITY_TOLERANCE, UTILISATION_TOLERANCE
from ..model.presentation import (
    BillItem,
    Block,
    Bullets,
    Cell,
    Column,
    Curve,
    Facts,
    Figure,
    Labels,
    Mark,
    Panel,
    Points,
    Segments,
    Table,
)
from ..model.problem import Problem
from ..model.variables import Variable
from ..results.record import ResultRecord
from . import digits
from .contents import (
    Contents,
    bound_text,
    check_title,
    gain,
    objective_text,
    severity,
    worked_check,
    worst_of_each_name,
)
from .document import LONGEST_FACT, Document, Section, TitlePage, record_section
from .engineering.units import case_units, converted_figure
from .tables.cells import without_blank_columns
from .text import capitalised, first_few, printable, shortened

_NO_CLAIM = (
    "The limits are the user's own inputs. This report claims no compliance with any class rule, "
    "building code or standard."
)
_DESIGN = "Design"
_GOVERNING = "Governing check"
_LEFT_TO_GAIN = "What governs, and what is left to gain"
_NOT_CHECKED = "Checks not made"
_CONVERGENCE = "Convergence"
_REPLACED_BY_PAGES = (_DESIGN, _GOVERNING, _LEFT_TO_GAIN, _CONVERGENCE)
_MOST_FACTS = 9  # on the title page
_MOST_FURTHER_WORKINGS = 3

_MOST_PLACES, _MOST_DIFFERENCES = 6, 3
_MOST_BARS, _BAR_SPACING, _LONGEST_BAR = 8, 0.075, 1.25
_CAP = 0.008  # the round end of a bar, which must not carry it over the limit
_WIDE_RANGE = 100  # a ratio beyond which an axis is logarithmic


def result_document(contents: Contents) -> Document:
    result, sections = contents.result, _sections(contents)
    page = _title_page(contents, sections)
    return Document(result.title, sections, result.case, contents.shown, run=result, title_page=page)


def result_tables(contents: Contents) -> list[Table]:
    """Every table of the report, in full and in the case's units."""
    blocks = [block for section in _sections(contents) for block in section.filled()]
    return [block for block in blocks if isinstance(block, Table)]


def _title_page(contents: Contents, sections: Sequence[Section]) -> TitlePage:
    """A short design stands on page one too, unless its kind sums it up. It is never cut."""
    result, facts = contents.result, contents.key_facts()[:_MOST_FACTS]
    design = printable(";  ".join(f"{name} = {text}" for name, text in contents.design_values().items()))
    if 0 < len(design) <= LONGEST_FACT and not contents.presentation.highlights:
        facts.append(("Design", design))
    titles = [section.title for section in sections if section.printed()]
    return TitlePage(
        kind=f"{result.kind} design {'check' if result.method == 'check' else 'calculation'}",
        feasible=result.feasible,
        verdict=contents.verdict(),
        objective=contents.objective_fact(),
        warnings=contents.warnings(),
        facts=[*facts, contents.search_fact()],
        picture=picture(contents),
        notice=f"{_NO_CLAIM} Section {titles.index(_NOT_CHECKED) + 1} lists the checks not made.",
    )


def _sections(contents: Contents) -> list[Section]:
    kind, result = contents.presentation, contents.result
    notes = Section("Notes and warnings", _notes(contents), verbatim=True)
    sections = [
        Section("Units and sign conventions", [*_units(contents), *kind.conventions]),
        Section("Model and assumptions", kind.model),
        Section("Materials", kind.materials),
        Section("Supports", kind.supports),
        Section("Loads and reactions", kind.loads),
        Section(_DESIGN, [*_design(contents), *kind.design, _bill_of_materials(contents)]),
        Section("Utilisations", [*_checks(result), *kind.utilisations]),
        Section(_GOVERNING, _governing(contents)),
        Section(_LEFT_TO_GAIN, [*_prices(result), *_bound(contents), _optima_table(result)]),
        Section(_NOT_CHECKED, _not_checked(contents)),
        Section(_CONVERGENCE, _search(contents)),
        _record(result),
    ]
    if not kind.pages:
        return [notes, *sections]
    # Each workshop page stands by itself. The first follows the notes, and the rest of the report the last.
    pages = [Section(title, blocks, new_page=index > 0) for index, (title, blocks) in enumerate(kind.pages)]
    first, *rest = [each for each in sections if each.blocks and each.title not in _REPLACED_BY_PAGES]
    return [notes, *pages, replace(first, new_page=True), *rest]


def _notes(contents: Contents) -> list[Block]:
    notes = contents.options.get("notes") or []
    paragraphs = notes.split("\n\n") if isinstance(notes, str) else map(str, notes)
    warnings = contents.warnings()
    return [*paragraphs, *([Bullets(warnings)] if warnings else [])]


def _units(contents: Contents) -> list[Block]:
    if not contents.shown.active:
        return []
    own = ", ".join(filter(None, astuple(case_units(contents.result.case))))
    return [
        "Quantities are shown in the units that suit their size. The case, the result file and the CSV files "
        f"are in {own} and their products, as is any number here that has no unit of its own."
    ]


def _design(contents: Contents) -> list[Block]:
    if not contents.printed.design:
        return []
    unrounded = " All other figures in this report are those of the unrounded design in the result file."
    return [
        contents.rounding_note() + (unrounded if contents.printed.digits else ""),
        design_table(contents),
    ]


def _checks(result: ResultRecord) -> list[Block]:
    if not result.checks:
        return []
    text = (
        "A utilisation is the share of a limit that the design uses. A check passes at 1 or below, "
        f"with one part in {1 / UTILISATION_TOLERANCE:,.0f} allowed for arithmetic. "
        "One that fails is marked FAILS "
        "and carries as many digits as it takes to show the excess."
    )
    if any(check.equality for check in result.checks):
        text += f" That of an equality is its error over the tolerance ({digits.number(EQUALITY_TOLERANCE)})."
    return [text, checks_table(result)]


def _governing(contents: Contents) -> list[Block]:
    """A slenderness at its limit may govern, so the worst of the next few names are worked too."""
    if not contents.result.checks:
        return []
    first, *others = worst_of_each_name(contents.result.checks)
    blocks: list[Block] = [f"The most utilised check is {check_title(first)}.", worked_check(first)]
    for check in [check for check in others if check.working][:_MOST_FURTHER_WORKINGS]:
        blocks += [f"Next: {check_title(check)}.", worked_check(check)]
    return blocks


def _prices(result: ResultRecord) -> list[Block]:
    if not result.prices:
        return []
    text = (
        "The limits below hold the design where it is. Each figure is a first-order estimate for one limit "
        "eased alone; a larger change may bring other limits into play."
    )
    return [text, _prices_table(result)]


def _bound(contents: Contents) -> list[Block]:
    result = contents.result
    if result.bound is not None:
        side = "above" if result.maximize else "below"
        text = f"No feasible design has {result.objective_name} {side} {bound_text(result)}."
        return [f"{text} {contents.presentation.bound_basis}".strip()]
    if result.method == "check":
        return []
    if result.feasible:
        return [
            "No bound is known for this problem: the design is the best found, and is not proven optimal."
        ]
    return ["The search found no feasible design, which does not prove that there is none."]


def _not_checked(contents: Contents) -> list[Block]:
    listed = contents.presentation.not_checked
    text = f"{_NO_CLAIM} Nothing was checked but the limits listed in it."
    return [f"{text} In particular, these were not:", Bullets(listed)] if listed else [text]


def _search(contents: Contents) -> list[Block | None]:
    result = contents.result
    if result.method == "check":
        return []
    counts = (
        f"{result.evaluations:,} evaluations ({result.failures:,} failed), {result.gradients:,} gradients, "
        f"{result.iterations:,} iterations"
    )
    time = f"{digits.number(result.seconds, 2)} s"
    facts = Facts([("Stopped", capitalised(result.message)), ("Counts", counts), ("Time", time)])
    return [contents.presentation.convergence or _convergence_figure(result), facts]


def _record(result: ResultRecord) -> Section:
    settings = {name: value for name, value in result.solver.items() if name not in ("method", "seed")}
    facts = [
        ("Method", result.method),
        ("Seed", "" if result.seed is None else str(result.seed)),
        ("Settings", ", ".join(f"{name} = {value}" for name, value in settings.items() if value is not None)),
    ]
    return record_section(result, facts)


def design_table(contents: Contents) -> Table:
    result = contents.result
    variables = {v.name: v for v in result.task.variables} if isinstance(result.task, Problem) else {}
    rows = [
        [name, value, result.design_units.get(name), _allowed(variables[name]) if name in variables else None]
        for name, value in contents.printed.design.items()
    ]
    columns = [Column("Variable"), Column("Value", style="exact"), Column("Unit"), Column("Allowed")]
    caption = "The design" if result.feasible else "The design, which is NOT FEASIBLE"
    return without_blank_columns(Table("design", caption, columns, rows))


def _bill_of_materials(contents: Contents) -> Table:
    """Pieces of one item and section make one row. The length of each is blank where they differ."""
    units = case_units(contents.result.case)
    groups: dict[tuple[str, str], list[BillItem]] = {}
    for entry in contents.presentation.bill:
        groups.setdefault((entry.item, entry.section), []).append(entry)
    rows: list[list[Cell]] = [[*names, *_quantities(entries)] for names, entries in groups.items()]
    if len(rows) > 1:
        rows.append(["Total", None, None, None, *_quantities(contents.presentation.bill)[2:]])
    length, area = units.label(LENGTH), units.label(AREA)
    columns = [Column("Item"), Column("Section"), Column("Number"), Column("Length of each", length)]
    columns += [Column("Total length", length), Column("Area", area), Column("Mass", units.mass)]
    return without_blank_columns(Table("bill-of-materials", "Bill of materials", columns, rows))


def _quantities(entries: Sequence[BillItem]) -> list[Cell]:
    count = sum(entry.count for entry in entries)
    lengths = {float(f"{entry.length or 0:.9g}") for entry in entries}
    return [
        int(count) if count == int(count) else count,
        lengths.pop() or None if len(lengths) == 1 else None,
        sum(entry.count * (entry.length or 0.0) for entry in entries) or None,
        sum(entry.count * (entry.area or 0.0) for entry in entries) or None,
        sum(entry.count * (entry.mass or 0.0) for entry in entries) or None,
    ]


def checks_table(result: ResultRecord) -> Table:
    columns = [Column("Check"), Column("Place", style="key")]
    columns += [Column(title) for title in ("Load case", "Demand", "Limit", "Unit")]
    rows: list[list[Cell]] = [
        [c.name, c.place, c.load_case, digits.shown_demand(c), c.limit, c.unit, c.utilisation]
        for c in result.checks
    ]
    caption = "Each limit where it governs"
    return without_blank_columns(
        Table("checks", caption, [*columns, Column("Utilisation", style="utilisation")], rows)
    )


def _prices_table(result: ResultRecord) -> Table:
    word = "Gain" if result.maximize else "Saving"
    columns = [Column("Limit"), Column(word, result.objective_unit), Column(word, "%"), Column("Active at")]
    rows: list[list[Cell]] = []
    for price in sorted(result.prices, key=lambda price: -price.saving):
        saving, share = digits.significant(price.saving, 3), _percent(price.saving, result.objective)
        rows.append([price.limit, saving, share, first_few(price.places, _MOST_PLACES)])
    caption = f"{word} from easing each active limit by 1 %"
    return without_blank_columns(Table("prices", caption, columns, rows))


def _optima_table(result: ResultRecord) -> Table:
    name = capitalised(result.objective_name)
    columns = [Column(name, result.objective_unit), Column("Worse by", "%"), Column("Differs most in")]
    rows: list[list[Cell]] = [
        [
            optimum.objective,
            _percent(gain(result, optimum.objective, result.objective), result.objective),
            _differences(result, optimum.design),
        ]
        for optimum in result.optima
    ]
    caption = "Other local optima found (values are rounded; the result file has them in full)"
    return without_blank_columns(Table("optima", caption, columns, rows))


def picture(contents: Contents) -> Figure | None:
    """For page one: the kind's own, or else the utilisations, or else the convergence."""
    figure = (
        contents.presentation.picture
        or _utilisation_bars(contents.result)
        or _convergence_figure(contents.result)
    )
    return figure and converted_figure(figure, contents.shown)


def _utilisation_bars(result: ResultRecord) -> Figure | None:
    checks = worst_of_each_name(result.checks)[:_MOST_BARS]
    if len(checks) < 2:
        return None
    levels = -_BAR_SPACING * np.arange(len(checks))
    lengths = np.clip([severity(check) for check in checks], _CAP, _LONGEST_BAR) - _CAP
    texts = [f"{shortened(check.name, 28)}: {digits.utilisation(check.utilisation)}" for check in checks]
    bars = [[(0, level), (length, level)] for level, length in zip(levels, lengths, strict=True)]
    marks: list[Mark] = [
        Segments([[(0, level), (1, level)] for level in levels], 0.6, tone="faint"),
        Segments(
            [[(1, _BAR_SPACING / 2), (1, levels[-1] - _BAR_SPACING / 2)]], 0.8, dashed=True, legend="limit"
        ),
        Segments(bars, 6, [check.utilisation for check in checks]),
        Labels([(0.5, level + 0.38 * _BAR_SPACING) for level in levels], texts, centred=True),
    ]
    return Figure("The most utilised checks", [Panel(marks, drawing=True)])


def _convergence_figure(result: ResultRecord) -> Figure | None:
    if not result.history or result.method == "check":
        return None
    counts, bests = np.array([*result.history, (result.evaluations, result.history[-1][1])], float).T
    counts = np.maximum(counts, 1)
    marks: list[Mark] = [
        Curve(counts, bests, steps=True, legend="best feasible design so far"),
        Points([(counts[-2], bests[-2])], tone="accent", legend="last improvement"),
        Labels([(counts[-2], bests[-2])], [objective_text(result, bests[-1])], "accent"),
    ]
    log_y = bool(bests.min() > 0 and bests.max() > _WIDE_RANGE * bests.min())
    if result.bound is not None and (result.bound > 0 or not log_y):
        marks.append(Curve(counts[[0, -1]], [result.bound] * 2, "ink", "proven bound", dashed=True))
    unit = f" [{result.objective_unit}]" if result.objective_unit else ""
    panel = Panel(
        marks,
        x_label="Evaluations",
        y_label=capitalised(result.objective_name) + unit,
        log_x=bool(counts[-1] > _WIDE_RANGE * counts[0]),
        log_y=log_y,
    )
    return Figure("Convergence of the search", [panel])


def _allowed(variable: Variable) -> str:
    if variable.labels:
        return f"one of {len(variable.labels):,} listed"
    if variable.lower == variable.upper:
        return "fixed"
    span = f"{digits.number(variable.lower, 6)} to {digits.number(variable.upper, 6)}"
    return f"{span}, {len(variable.values):,} values" if variable.values else span


def _percent(part: float, whole: float) -> float | None:
    return digits.significant(100 * part / abs(whole), 3) if whole else None


def _differences(result: ResultRecord, other: dict[str, float | str]) -> str:
    distances = {name: _distance(value, result.design.get(name, value)) for name, value in other.items()}
    texts = []
    for name in sorted(filter(distances.get, other), key=lambda name: -distances[name])[:_MOST_DIFFERENCES]:
        value, unit = other[name], result.design_units.get(name, "")
        texts.append(f"{name} = {value if isinstance(value, str) else digits.quantity(value, unit, 4)}")
    return "; ".join(texts)


def _distance(one: float | str, other: float | str) -> float:
    if one == other or isinstance(one, str) or isinstance(other, str):
        return float(one != other)
    return abs(one - other) / max(abs(one), abs(other))
