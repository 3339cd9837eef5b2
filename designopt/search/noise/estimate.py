"""Estimating the noise of an analysis from a few designs along a line, after Moré and Wild's ECnoise.

Differences of rising order remove what is smooth, and level off at the noise. Here they are the residuals of
polynomials of rising degree, which allows uneven spacing: even steps can fall in with a rounded output's.
"""

import numpy as np

from ...evaluation.tolerances import Noise
from ...model.arrays import Flags, Floats
from ..context import SearchContext
from ..local.gradients import LONGEST_STEP
from ..local.point import Point
from ..local.scaling import variable_sizes

PLACES = np.array([0.0, 0.11, 0.27, 0.36, 0.53, 0.61, 0.79, 1.0])  # along the line
SHORT_LENGTH, USUAL_LENGTH, MIDDLE_LENGTH, LONG_LENGTH = 1e-6, 1e-4, 3e-3, 0.1  # shares of a variable's size
RIPPLE_LINES = ((0.005, 0.012), (0.02, 0.07))  # where each starts, and its length, likewise
LARGEST_RIPPLE = 0.01  # of an output
ROUTINE_LOOK = 300  # evaluations, of which a whole look is under 5 %
# Of an output's magnitude: noise that is not that of floating point, and noise that spoils fine differences.
NEGLIGIBLE, HARMLESS = 1e-12, 1e-9
LEVELLED = 4.0  # the ratio within which two degrees' residuals agree


def estimate_noise(
    search: SearchContext, point: Point, free: Flags, usual_cost: float | None = None
) -> Noise | None:
    """The noise near this design, by moving the `free` variables. None where it is negligible.

    `usual_cost` is given where no descent has failed, and only noise that could mislead one is of interest.
    """
    space, evaluator = search.space, search.evaluator
    direction = evaluator.run.rng.uniform(0.5, 1.0, space.size) * variable_sizes(space, point.design) * free
    direction *= np.where(point.design > space.lower + space.span / 2, -1.0, 1.0)
    table = _along(search, point, USUAL_LENGTH * direction)
    levels = _levels(table)
    if (rounded := _repeats_itself(table)).any():
        table = np.where(rounded, _along(search, point, LONG_LENGTH * direction), table)
        levels = _levels(table)
        if (masked := rounded & (levels == 0) & ~_repeats_itself(table)).any():  # by the curve itself
            levels[masked] = _levels(_along(search, point, MIDDLE_LENGTH * direction))[masked]
    magnitudes = np.maximum(np.abs(point.outputs), np.append(1e-300, np.ones(len(levels) - 1)))
    floors = NEGLIGIBLE * np.fmax(magnitudes, np.ptp(table, axis=0) / USUAL_LENGTH * ~rounded)
    if usual_cost is not None:
        floors *= HARMLESS / NEGLIGIBLE
        floors[0] = max(floors[0], NEGLIGIBLE * usual_cost)
    levels[levels <= floors] = 0.0
    random = bool(levels.any()) and _is_random(search, point, levels)
    if not random and (levels > 0)[~rounded].any():  # a kink on the line looks like noise, but only once
        table = _along(search, point, SHORT_LENGTH * direction)
        levels[~_repeats_itself(table) & (_levels(table) < levels / 10)] = 0.0
    routine = usual_cost is not None
    if not levels.any() and not (routine and (len(levels) == 1 or evaluator.run.evaluations < ROUTINE_LOOK)):
        levels = _ripples(search, point, direction, np.maximum(floors, HARMLESS * magnitudes))
        # Large ripples, or ripples in a cost whose descents converge, are the function's own optima.
        levels *= (levels < LARGEST_RIPPLE * magnitudes).all() and (levels[1:].any() or not routine)
    step = min(2 * (levels / magnitudes).max() ** (1 / 3), LONGEST_STEP)
    return Noise(levels, np.full(space.size, step), random) if step else None


def _is_random(search: SearchContext, point: Point, levels: Floats) -> bool:
    again = search.evaluator.evaluate(point.design[None, :]).outputs[0]
    return bool((np.abs(again - point.outputs) > levels / 100)[levels > 0].any())


def _ripples(search: SearchContext, point: Point, direction: Floats, floors: Floats) -> Floats:
    """An analysis that remeshes or iterates is smooth between its jumps, which only longer lines cross.

    Those show alike on two lines that lie apart. A kink shows on one, and what is left of a curve grows
    with the line's length.
    """
    found = []
    for start, length in RIPPLE_LINES:
        scores = search.scores(point.design + (start + length * PLACES[:, None]) * direction)
        found.append(_levels(scores.outputs) if np.isfinite(scores.cost).all() else 0 * floors)
        if not (shown := found[0] > floors).any():
            return np.zeros(len(floors))
    shorter, longer = found
    alike = shown & (longer < 2 * shorter) & (shorter < LEVELLED * longer)
    return np.where(shown & (2 * alike.sum() >= shown.sum()), shorter, 0.0)


def _along(search: SearchContext, point: Point, line: Floats) -> Floats:
    """The outputs at each of the `PLACES`; NaN where the analysis fails."""
    scores = search.scores(point.design + PLACES[1:, None] * line)
    table = np.full((len(PLACES), len(point.outputs)), np.nan)
    table[0] = point.outputs
    if (sound := np.isfinite(scores.cost)).any():
        table[1:][sound] = scores.outputs[sound]
    return table


def _repeats_itself(table: Floats) -> Flags:
    return np.asarray((np.diff(table, axis=0) == 0).sum(axis=0) > 2, bool)


def _levels(table: Floats) -> Floats:
    """Each column's noise; zero where its residuals still fall with the degree, as a smooth function's do."""
    sound = np.isfinite(table).all(axis=1)
    if sound.sum() < len(PLACES) - 2:
        return np.zeros(table.shape[1])
    basis = np.linalg.qr(np.vander(PLACES[sound] - 0.5, increasing=True))[0]
    with np.errstate(over="ignore", invalid="ignore"):
        squares = (basis.T @ (table[sound] - table[0])) ** 2
        quadratic, quartic = (np.sqrt(squares[terms:].mean(axis=0)) for terms in (3, 5))
        cubic = np.sqrt(squares[4:].mean(axis=0))
        levels = np.where(
            quadratic < LEVELLED * cubic, quadratic, np.where(cubic < LEVELLED * quartic, cubic, 0.0)
        )
    return np.where(np.isfinite(levels), levels, 0.0)
