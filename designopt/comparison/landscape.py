"""The design space of a two-variable problem: objective contours, feasible region and optima."""

import math
import time
from collections.abc import Sequence

import numpy as np

from ..evaluation.analysis import analyse
from ..evaluation.scores import Scores, stack
from ..model.arrays import Floats
from ..model.presentation import Field, Figure, Labels, Mark, Panel, Points, Segments
from ..model.problem import Problem
from ..model.space import Design
from ..model.task import Optimum
from ..model.variables import Variable
from ..report.text import with_unit

FINEST_GRID, COARSEST_GRID = 81, 15
MOST_RULED_VALUES = 25
MAP_SECONDS = 2.0  # a slow analysis gets a coarser grid


def free_columns(problem: Problem) -> list[int]:
    return [column for column, variable in enumerate(problem.variables) if variable.upper > variable.lower]


def can_map(problem: Problem) -> bool:
    return problem.reanalysable and len(free_columns(problem)) == 2


def landscape(problem: Problem, best: Design | None = None, optima: Sequence[Optimum] = ()) -> Figure | None:
    """None unless just two variables can move, and the analysis may be repeated for a report."""
    if not can_map(problem):
        return None
    panel = map_panel(problem, [*backdrop(problem), *_designs(problem, best, optima)])
    return Figure(f"The design space, with contours of the {problem.objective_name}.", [panel])


def map_panel(problem: Problem, marks: Sequence[Mark], title: str = "") -> Panel:
    across, up = (problem.variables[column] for column in free_columns(problem))
    return Panel(marks, title, with_unit(across.name, across.unit), with_unit(up.name, up.unit))


def backdrop(problem: Problem) -> list[Mark]:
    """The feasible region, the contours and the lines on which equalities hold."""
    side = _affordable_side(problem)
    x, y = (_stations(problem.variables[column], side) for column in free_columns(problem))
    scores = stack([_scan(problem, x, height) for height in y.tolist()])
    sound = np.isfinite(scores.cost).reshape(len(y), len(x))
    if not sound.any():
        return []

    def grid(values: Floats) -> Floats:
        return np.where(sound, values.reshape(sound.shape), np.nan)

    marks: list[Mark] = []
    if scores.inequalities.size:
        legend = "within the inequalities" if scores.equalities.size else "feasible region"
        marks.append(Field(x, y, grid(scores.inequalities.max(axis=1)), "region", legend))
    objective = grid(-scores.cost if problem.maximize else scores.cost)
    marks.append(
        Field(x, y, objective, "contours", with_unit(problem.objective_name, problem.objective_unit))
    )
    if scores.equalities.size:
        crossings = np.concatenate([_zeros(x, y, grid(errors)) for errors in scores.equalities.T])
        marks.append(Points(crossings, tone="support", size=1.5, legend="an equality holds"))
    return marks + _allowed_values(problem)


def _allowed_values(problem: Problem) -> list[Mark]:
    """A line at each value of a stepped or listed variable, to show why a design stops short of an edge."""
    across, up = (problem.variables[column] for column in free_columns(problem))
    upright = [((x, up.lower), (x, up.upper)) for x in across.values[: MOST_RULED_VALUES + 1]]
    level = [((across.lower, y), (across.upper, y)) for y in up.values[: MOST_RULED_VALUES + 1]]
    ends = [line for lines in (upright, level) if len(lines) <= MOST_RULED_VALUES for line in lines]
    return [Segments(ends, 0.5, tone="support", dashed=True, legend="allowed values")] if ends else []


def _affordable_side(problem: Problem) -> int:
    across, up = (problem.variables[column] for column in free_columns(problem))
    trial = _stations(across, COARSEST_GRID)
    began = time.process_time()
    _scan(problem, trial, up.upper)
    each = max(time.process_time() - began, 1e-9) / len(trial)
    return min(max(int(math.sqrt(MAP_SECONDS / each)), COARSEST_GRID), FINEST_GRID)


def _stations(variable: Variable, count: int) -> Floats:
    if variable.values and not variable.relaxable:
        picks = np.unique(np.linspace(0, len(variable.values) - 1, count).round().astype(int))
        return np.array([variable.values[pick] for pick in picks])
    return np.linspace(variable.lower, variable.upper, count)


def _scan(problem: Problem, x: Floats, y: float) -> Scores:
    across, up = free_columns(problem)
    designs = np.tile(problem.space.lower, (len(x), 1))
    designs[:, across], designs[:, up] = x, y
    return analyse(problem, designs)[0]


def _zeros(x: Floats, y: Floats, values: Floats) -> Floats:
    """Where the values change sign along the grid's lines."""
    return np.concatenate([_row_zeros(x, y, values), _row_zeros(y, x, values.T)[:, ::-1]])


def _row_zeros(x: Floats, y: Floats, values: Floats) -> Floats:
    before, after = values[:, :-1], values[:, 1:]
    rows, columns = np.nonzero((np.sign(before) * np.sign(after) <= 0) & (before != after))
    share = before[rows, columns] / (before - after)[rows, columns]
    return np.column_stack([x[columns] + share * np.diff(x)[columns], y[rows]])


def _designs(problem: Problem, best: Design | None, optima: Sequence[Optimum]) -> list[Mark]:
    columns = free_columns(problem)
    marks: list[Mark] = []
    if optima:
        at = np.array([problem.space.values(optimum.design)[columns] for optimum in optima])
        marks.append(Points(at, "ring", size=7, legend="other local optimum"))
        marks.append(Labels(at, [f"{optimum.objective:.5g}" for optimum in optima]))
    if best:
        marks.append(Points([problem.space.values(best)[columns]], "star", "accent", 12, "this design"))
    return marks
