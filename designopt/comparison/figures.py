"""A comparison's figures: convergence, box plots, maps of a sweep and trajectories."""

import math
from collections.abc import Sequence

import numpy as np

from ..model.arrays import Floats
from ..model.presentation import Boxes, Curve, Field, Figure, Labels, Mark, Panel, Points
from ..model.problem import Problem
from ..report.text import capitalised, with_unit
from .candidates import setting_text
from .landscape import backdrop, can_map, free_columns, map_panel
from .statistics import ComparisonRecord, Summary, swept_names
from .trial import EVALUATIONS, OBJECTIVE, SHARE_OF_BEST, Trajectory, Trial

MOST_CURVES, MOST_BOXES, MOST_TRAJECTORIES, MOST_LABELLED_CELLS = 6, 12, 4, 150
CURVE_POINTS = 200
SWEEP_MEASURES = {
    "success_rate": "Success (%)",
    "mean_generations": "Mean generations to success",
    "expected_evaluations": "Expected evaluations",
    "median": "Median final objective",
}


def convergence(comparison: ComparisonRecord) -> Figure | None:
    chosen, note = _leading(comparison, MOST_CURVES)
    traces = [trial.trace for summary in chosen for trial in summary.trials if len(trial.trace)]
    if not traces:
        return None
    floor = _least_gap(comparison, traces)
    curves = [_curve(comparison, summary, tone, floor) for tone, summary in enumerate(chosen)]
    panel = Panel(
        curves, "", "Evaluations", _gap_label(comparison, floor), log_x=True, log_y=floor is not None
    )
    caption = (
        "The best feasible design so far: the median run, in a band that holds the middle half of the runs."
    )
    return Figure(f"{caption} A curve begins once most runs are feasible.{_floor_note(floor)}{note}", [panel])


def box_plots(comparison: ComparisonRecord) -> Figure | None:
    chosen, note = _leading(comparison, MOST_BOXES)
    goal, task = comparison.goal, comparison.task
    finals = [np.array([trial.objective for trial in summary.trials if trial.feasible]) for summary in chosen]
    if not any(map(len, finals)):
        return None
    labels = [summary.label for summary in chosen]
    floor = _least_gap(comparison, [trial.trace for summary in chosen for trial in summary.trials])
    gaps = [_gaps(comparison, values, floor) for values in finals]
    title = f"Final {task.objective_name} of the feasible runs"
    panels = [Panel([Boxes(labels, gaps)], title, "", _gap_label(comparison, floor), log_y=floor is not None)]
    ends = [[trial.success(goal) for trial in summary.trials] for summary in chosen]
    costs = [[max(end[EVALUATIONS], 1) for end in row if end is not None] for row in ends]
    if any(costs):
        panels.append(
            Panel([Boxes(labels, costs)], "Cost of the successful runs", "", "Evaluations", log_y=True)
        )
    caption = f"Each box holds the middle half of the runs, with a line at the median.{_floor_note(floor)}"
    return Figure(caption + note, panels, columns=2 if len(chosen) <= 3 else 1)


def sweeps(comparison: ComparisonRecord) -> list[Figure]:
    families: dict[str, list[Summary]] = {}
    for summary in comparison.summaries:
        families.setdefault(summary.family, []).append(summary)
    figures = []
    for family, summaries in families.items():
        if names := swept_names(summaries):
            draw = _sweep_line if len(names) == 1 else _sweep_map
            panels = [
                draw(summaries, names, measure) for measure in SWEEP_MEASURES if _has(summaries, measure)
            ]
            figures.append(
                Figure(f"{family}, by {' and '.join(names)}.{_legend(summaries, names)}", panels, 2)
            )
    return figures


def trajectories(comparison: ComparisonRecord) -> Figure | None:
    problem = comparison.task
    chosen, note = _leading(comparison, MOST_TRAJECTORIES)
    paths = {summary.label: path for summary in chosen if (path := summary.trials[0].trajectory)}
    if not paths or not isinstance(problem, Problem):
        return None
    ground = backdrop(problem) if can_map(problem) else []
    panels = [map_panel(problem, [*ground, *_path(problem, path)], label) for label, path in paths.items()]
    bare = "" if ground else " There are no contours, since they would take thousands of further analyses."
    caption = f"The search with seed {comparison.seeds[0]} in the design space.{bare}{note}"
    return Figure(caption, panels, min(len(panels), 2))


def _leading(comparison: ComparisonRecord, most: int) -> tuple[Sequence[Summary], str]:
    if len(comparison.summaries) <= most:
        return comparison.summaries, ""
    note = f" Only the {most} best ranked of {len(comparison.summaries)} are shown."
    return comparison.ranking[:most], note


def _least_gap(comparison: ComparisonRecord, traces: Sequence[Floats]) -> float | None:
    """The foot of a logarithmic axis of gaps to the goal; None where the objective itself is to be drawn."""
    goal = comparison.goal
    objectives = np.concatenate([trace[:, OBJECTIVE] for trace in traces])
    gaps = goal.sign * (objectives - goal.reference)
    if (objectives == objectives.round()).all() or not (gaps > 0).any():
        return None
    return goal.tolerance / 10 or SHARE_OF_BEST * abs(goal.reference) or float(gaps[gaps > 0].min())


def _floor_note(floor: float | None) -> str:
    return "" if floor is None else f" Gaps below {floor:.2g} are drawn at it."


def _gap_label(comparison: ComparisonRecord, floor: float | None) -> str:
    task = comparison.task
    name = task.objective_name if floor is None else f"gap to {comparison.goal.reference:.7g}"
    return capitalised(with_unit(name, task.objective_unit))


def _gaps(comparison: ComparisonRecord, objectives: Floats, floor: float | None) -> Floats:
    goal = comparison.goal
    return objectives if floor is None else np.maximum(goal.sign * (objectives - goal.reference), floor)


def _curve(comparison: ComparisonRecord, summary: Summary, tone: int, floor: float | None) -> Curve:
    longest = max(2, *(trial.evaluations for trial in summary.trials))
    counts = np.unique(np.geomspace(1, longest, CURVE_POINTS).round())
    sign = comparison.goal.sign
    costs = np.sort([_costs_by(trial, counts, sign) for trial in summary.trials], axis=0)
    last = len(costs) - 1
    low, middle, high = (sign * costs[row] for row in (last // 4, (last + 1) // 2, last - last // 4))
    begun = np.isfinite(middle)
    high = np.where(np.isfinite(high), high, middle)
    low, middle, high = (_gaps(comparison, line[begun], floor) for line in (low, middle, high))
    return Curve(
        counts[begun], middle, tone, summary.label, band=(np.minimum(low, high), np.maximum(low, high))
    )


def _costs_by(trial: Trial, counts: Floats, sign: float) -> Floats:
    """Infinite until the run has a feasible design."""
    costs: Floats = np.concatenate([[math.inf], sign * trial.trace[:, OBJECTIVE]])
    return costs[np.searchsorted(trial.trace[:, EVALUATIONS], counts, side="right")]


def _measures(summaries: Sequence[Summary], measure: str) -> Floats:
    values = np.array([getattr(summary, measure) for summary in summaries], float)
    return np.where(np.isfinite(values), values, np.nan) * (100 if measure == "success_rate" else 1)


def _has(summaries: Sequence[Summary], measure: str) -> bool:
    return measure == "median" or any(summary.successes for summary in summaries)


def _positions(summaries: Sequence[Summary], name: str) -> Floats:
    """Values that are not numbers stand at 1, 2, 3 and so on."""
    values = [summary.swept[name] for summary in summaries]
    words = _words(summaries, name)
    return np.array([words.index(setting_text(value)) + 1 for value in values] if words else values, float)


def _words(summaries: Sequence[Summary], name: str) -> list[str]:
    values = [summary.swept[name] for summary in summaries]
    numeric = all(isinstance(value, int | float) and math.isfinite(value) for value in values)
    return [] if numeric else list(dict.fromkeys(map(setting_text, values)))


def _legend(summaries: Sequence[Summary], names: Sequence[str]) -> str:
    legend = ""
    for name in names:
        if words := _words(summaries, name):
            key = ", ".join(f"{at} is {word}" for at, word in enumerate(words, 1))
            legend += f" For {name}, {key}."
    return f"{legend} A blank means that no run succeeded."


def _sweep_line(summaries: Sequence[Summary], names: Sequence[str], measure: str) -> Panel:
    x, y = _positions(summaries, names[0]), _measures(summaries, measure)
    order = np.argsort(x)
    marks: list[Mark] = [
        Curve(x[order], y[order]),
        Points(np.column_stack([x, y])[np.isfinite(y)], tone="accent", size=4),
    ]
    return Panel(marks, "", names[0], SWEEP_MEASURES[measure])


def _sweep_map(summaries: Sequence[Summary], names: Sequence[str], measure: str) -> Panel:
    (x, columns), (y, rows) = (np.unique(_positions(summaries, name), return_inverse=True) for name in names)
    values, grid = _measures(summaries, measure), np.full((len(y), len(x)), np.nan)
    grid[rows, columns] = values
    marks: list[Mark] = [Field(x, y, grid, "cells")]
    known = np.isfinite(values)
    if len(summaries) <= MOST_LABELLED_CELLS:
        texts = [
            f"{value:.0f}" if 10 <= abs(value) < 1e6 and measure != "median" else f"{value:.3g}"
            for value in values[known]
        ]
        marks.append(Labels(np.column_stack([x[columns], y[rows]])[known], texts, centred=True))
    return Panel(marks, SWEEP_MEASURES[measure], names[0], names[1])


def _path(problem: Problem, path: Trajectory) -> list[Mark]:
    visits, leaders = (designs[:, free_columns(problem)] for designs in (path.visits, path.leaders))
    return [
        Points(visits[path.first_swarm :], tone="support", size=1.5, legend="later designs"),
        Points(visits[: path.first_swarm], "ring", size=3.5, legend="first designs"),
        Curve(leaders[:, 0], leaders[:, 1], "load", "path of the best design"),
        Points(leaders[-1:], "star", "accent", 10, "answer"),
    ]
