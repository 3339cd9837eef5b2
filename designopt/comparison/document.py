"""A comparison in words and tables: on the terminal, as CSV files and as a PDF."""

import math
from pathlib import Path

from ..model.presentation import Cell, Column, Facts, Table
from ..report.digits import significant
from ..report.document import Document, Overview, Section
from ..report.screen import Screen
from ..report.text import counted, with_unit
from . import figures
from .candidates import setting_text
from .statistics import MOST_FOR_ALL_PAIRS, SIGNIFICANCE, ComparisonRecord, RankTest, Summary, swept_names
from .trial import EVALUATIONS, GENERATIONS, Trial

FEW_RUNS = 10
EFFORT = (
    "Evaluations, generations and time are means over the successful runs, up to the moment of success. "
    "Expected evaluations count the failed runs too: they are the mean cost of starting again until a run "
    "succeeds. The spread is a standard deviation."
)
RANKING = (
    "Runs are put in order: successes by their evaluations, then other feasible runs by their objective, "
    "then the rest. Wins is how often a run of the method comes before one of its rival. The p-values are "
    "the two-sided Mann-Whitney test's, with Holm's correction for every pair of methods. A difference that "
    "is not shown may still exist: more runs can show a smaller one."
)

METHOD = Column("Method")
OBJECTIVE_DIGITS = 7


def show(comparison: ComparisonRecord) -> None:
    screen = Screen()
    screen.overview(_overview(comparison))
    for table in (effort_table(comparison), objective_table(comparison), tests_table(comparison)):
        if table.rows:
            screen.table(table)


def write_pdf(comparison: ComparisonRecord, path: Path) -> list[str]:
    from ..report import pdf

    tested = len(comparison.summaries) > 1
    sections = [
        Section("Success and effort", [EFFORT, effort_table(comparison), objective_table(comparison)]),
        Section("Sweep", figures.sweeps(comparison)),
        Section("Is the difference real?", [_ranking(comparison), tests_table(comparison)] if tested else []),
        Section("Convergence and spread", [figures.convergence(comparison), figures.box_plots(comparison)]),
        Section("Trajectories", [figures.trajectories(comparison)]),
        Section("Settings", [_settings(comparison)]),
    ]
    task = comparison.task
    document = Document(
        f"Comparison of methods: {task.title}", sections, task.case, overview=_overview(comparison)
    )
    return pdf.write_pdf(document, path)


def _overview(comparison: ComparisonRecord) -> Overview:
    feasible = any(summary.feasible for summary in comparison.summaries)
    verdict = _finding(comparison) if feasible else "No run found a feasible design."
    return Overview(comparison.task.title, verdict, feasible, _cautions(comparison), _facts(comparison))


def _facts(comparison: ComparisonRecord) -> list[tuple[str, str]]:
    seeds = comparison.seeds
    which = f"seeds {seeds[0]} to {seeds[-1]}" if seeds[1:] else f"seed {seeds[0]}"
    stop = "; a run stops when it succeeds" if comparison.stopped_at_goal else ""
    return [("Runs", f"{len(seeds):,} of each method, with {which}{stop}"), ("Success", str(comparison.goal))]


def _finding(comparison: ComparisonRecord) -> str:
    leader, *others = comparison.ranking
    if not others:
        return f"{leader.label} succeeded in {leader.successes:,} of {counted(leader.runs, 'run')}."
    beaten = sum(test.significant and test.first == leader.label for test in comparison.tests)
    if not beaten:
        return f"{leader.label} ranks first, but by no more than chance could explain."
    if beaten == len(others):
        rivals = others[0].label if beaten == 1 else "every other"
        return f"{leader.label} ranks first, and is really better than {rivals}."
    return f"{leader.label} ranks first, and is really better than {beaten:,} of the {len(others):,} others."


def _ranking(comparison: ComparisonRecord) -> str:
    many = len(comparison.summaries) > MOST_FOR_ALL_PAIRS
    return RANKING + " Among so many, only the first in rank is set against each other." * many


def _cautions(comparison: ComparisonRecord) -> list[str]:
    trials = [trial for summary in comparison.summaries for trial in summary.trials]
    found = list(comparison.task.warnings)
    if comparison.interrupted:
        found.append("The comparison was cut short. It holds the seeds that every method had finished.")
    if lost := [trial.lost for trial in trials if trial.lost]:
        found.append(
            f"Runs lost with their worker count as failed: {len(lost):,}. The first cause: {lost[0]}"
        )
    if failures := sum(trial.failures for trial in trials):
        cause = next((trial.first_failure for trial in trials if trial.first_failure), "not known")
        found.append(f"{counted(failures, 'analysis', 'analyses')} failed. The first cause: {cause}")
    if len(comparison.seeds) < FEW_RUNS and len(comparison.summaries) > 1:
        found.append(f"With fewer than {FEW_RUNS} runs, only a very large difference can show as real.")
    return found


def _settings(comparison: ComparisonRecord) -> Facts:
    """What a method keeps through a sweep."""
    lines = {}
    for summary in comparison.summaries:
        fixed = {
            name: value for name, value in summary.solver.items() if name not in (*summary.swept, "target")
        }
        pairs = {"method": summary.method, **fixed}.items()
        lines[summary.family] = ", ".join(f"{name} = {setting_text(value)}" for name, value in pairs)
    source = [("Case file", comparison.task.source)] if comparison.task.source else []
    return Facts([*source, *lines.items()])


def summary_table(comparison: ComparisonRecord) -> Table:
    """Every figure in full, for the CSV file."""
    swept, unit = swept_names(comparison.summaries), comparison.task.objective_unit
    figures = {
        Column("Runs"): "runs",
        Column("Feasible runs"): "feasible",
        Column("Successes"): "successes",
        Column("Success rate"): "success_rate",
        Column("Mean evaluations"): "mean_evaluations",
        Column("Mean generations"): "mean_generations",
        Column("Mean time", "s"): "mean_seconds",
        Column("Expected evaluations"): "expected_evaluations",
        **{Column(name.capitalize(), unit): name for name in ("best", "median", "mean", "worst", "spread")},
    }
    rows = [
        [
            summary.label,
            *(_cell(summary.swept.get(name)) for name in swept),
            *(_known(getattr(summary, name)) for name in figures.values()),
            _known(comparison.goal.target),
        ]
        for summary in comparison.summaries
    ]
    return Table(
        "summary", "Summary", [METHOD, *map(Column, swept), *figures, Column("Success at", unit)], rows
    )


def effort_table(comparison: ComparisonRecord) -> Table:
    titles = ("Evaluations", "Generations", "Expected")
    columns = [METHOD, Column("Success", "%"), *map(Column, titles), Column("Time", "s")]
    rows: list[list[Cell]] = []
    for summary in comparison.summaries:
        means = (summary.mean_evaluations, summary.mean_generations, summary.expected_evaluations)
        counts = [round(mean) if math.isfinite(mean) else None for mean in means]
        rows.append([summary.label, _percentage(summary), *counts, _known(summary.mean_seconds, 2)])
    return Table("effort", "Success, and the mean effort to reach it", columns, rows)


def objective_table(comparison: ComparisonRecord) -> Table:
    task = comparison.task
    columns = [Column(title, style="exact") for title in ("Best", "Median", "Worst", "Spread")]
    rows = [
        [
            summary.label,
            summary.feasible,
            *(_known(value, OBJECTIVE_DIGITS) for value in (summary.best, summary.median, summary.worst)),
            _known(summary.spread, 2),
        ]
        for summary in comparison.summaries
    ]
    caption = f"Final {with_unit(task.objective_name, task.objective_unit)} of the feasible runs"
    return Table("objective", caption, [METHOD, Column("Feasible"), *columns], rows)


def tests_table(comparison: ComparisonRecord) -> Table:
    columns = [METHOD, Column("Against"), Column("Wins", "%"), Column("Corrected p"), Column("Difference")]
    rows: list[list[Cell]] = []
    for test in comparison.tests:
        verdict = "real" if test.significant else "not shown"
        rows.append([test.first, test.second, round(100 * test.chance), _p_value(test), verdict])
    return Table("tests", f"Rank tests at the {SIGNIFICANCE * 100:g} % level", columns, rows)


def runs_table(comparison: ComparisonRecord) -> Table:
    titles = ["Method", "Seed", "Outcome", "Evaluations", "Generations"]
    columns = [Column(title) for title in (*titles, "Evaluations to success", "Generations to success")]
    columns += [Column("Objective", comparison.task.objective_unit), Column("Time", "s")]
    rows = [
        _run_row(comparison, summary.label, trial)
        for summary in comparison.summaries
        for trial in summary.trials
    ]
    return Table("runs", "Every run", columns, rows)


def _run_row(comparison: ComparisonRecord, label: str, trial: Trial) -> list[Cell]:
    end = trial.success(comparison.goal)
    otherwise = "lost" if trial.lost else "feasible" if trial.feasible else "not feasible"
    effort = (None, None) if end is None else (int(end[EVALUATIONS]), int(end[GENERATIONS]))
    outcome = otherwise if end is None else "success"
    spent = (trial.evaluations, trial.generations)
    return [label, trial.seed, outcome, *spent, *effort, _known(trial.objective), trial.seconds]


def _percentage(summary: Summary) -> float:
    """With digits enough that one run always shows."""
    return round(100 * summary.success_rate, max(math.ceil(math.log10(summary.runs)) - 2, 0))


def _p_value(test: RankTest) -> float:
    """Two digits, unless they would carry it across the level."""
    short = significant(test.corrected_p_value, 2)
    return short if (short < SIGNIFICANCE) == test.significant else test.corrected_p_value


def _known(value: float, digits: int | None = None) -> Cell:
    """To so many significant digits, or else in full; a blank where there is no value."""
    if not math.isfinite(value):
        return None
    return value if digits is None else significant(value, digits)


def _cell(value: object) -> Cell:
    return value if value is None or isinstance(value, int | float) else setting_text(value)
