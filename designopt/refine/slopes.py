"""First derivatives at a design: the problem's own, or finite differences sent as one batch."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .chart import Chart
from .point import Point

FINE_STEP = 2e-8  # near the square root of the rounding error
COARSE_STEP = 1e-3  # clears the noise of an analysis that prints a few digits


@dataclass(frozen=True)
class Slopes:
    """Derivatives with respect to a chart's offsets, one free variable to a column."""

    cost: Floats
    inequalities: Floats
    equalities: Floats


def slopes_at(chart: Chart, point: Point, step: float = FINE_STEP) -> Slopes:
    exact = chart.memory.evaluator.sensitivities(point.design)
    if exact is None:
        table = _differences(chart, point, step)
        blocks = np.split(table, [1, 1 + len(point.inequalities)])
    else:
        given = (exact.objective[None, :], exact.inequalities, exact.equalities)
        blocks = [np.empty((0, chart.size)) if block is None else block[:, chart.columns] for block in given]
    stretch = chart.stretch(point.design)
    for block in blocks:
        block *= stretch
        if not np.isfinite(block).all():
            block[~np.isfinite(block)] = 0.0
    return Slopes(blocks[0][0], blocks[1], blocks[2])


def _differences(chart: Chart, point: Point, step: float) -> Floats:
    """One-sided differences, stepping the other way where a probe fails; zero where all of them do."""
    space, columns = chart.memory.space, chart.columns
    values, span = point.design[columns], space.span[columns]
    typical = np.where(space.lower[columns] > 0, values, np.maximum(np.abs(values), np.minimum(span, 1.0)))
    size = np.minimum(step * typical, span / 100)
    inward = np.where(values + size <= space.upper[columns], size, -size)
    centre = np.concatenate([[point.cost], point.inequalities, point.equalities])
    table = np.zeros((len(centre), chart.size))
    missing = np.arange(chart.size)
    for factor in (1.0, -1.0, 2.0):
        moved = np.clip(values + factor * inward, space.lower[columns], space.upper[columns])
        probes = np.tile(point.design, (len(missing), 1))
        probes[np.arange(len(missing)), columns[missing]] = moved[missing]
        scores = chart.memory.evaluate(probes, chart.relaxed)
        strides = (moved - values)[missing]
        sound = np.isfinite(scores.cost) & (strides != 0)
        if sound.any():
            found = np.column_stack([scores.cost, scores.inequalities, scores.equalities])[sound]
            with np.errstate(over="ignore"):
                table[:, missing[sound]] = (found - centre).T / strides[sound]
        missing = missing[~sound]
        if not len(missing):
            break
    return table
