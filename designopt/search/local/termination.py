"""Deciding when a descent has gone as far as is worth its analyses."""

import numpy as np

from ...evaluation.tolerances import Noise
from ...model.arrays import Floats
from .point import Point

# The least change in cost that counts as progress, as a share of the cost's size.
RELAXED_PROGRESS = 3e-5  # the design will be rounded to stock sizes anyway
RUNNER_UP_PROGRESS = 1e-7
LIMITED_PROGRESS = 1e-10  # finer changes are lost in the margin kept from the limits
FULL_PROGRESS = 1e-14
LONG_SEARCH_TRIALS = 6  # a line search this long means that the gradient misled
MOST_LONG_SEARCHES = 5
SMOOTH_TRIALS = 2.5  # the mean line search is shorter than this on a smooth function
CATCH_UP_WINDOWS = 10  # windows at the present rate that it would take to catch up with the best


class Termination:
    """Watches a descent's iterates. Every test is a ratio, so the cost's scale does not matter."""

    def __init__(self, start: Point, size: int, to_beat: float, relaxed: bool, noise: Noise | None) -> None:
        self.noise = noise
        self.to_beat, self.relaxed = to_beat, relaxed
        self.most_iterations = 100 + 15 * size
        self.steepest = 0.0
        self.idle = 0
        self.streak = 0  # of iterations that progressed at their first trial
        self._window = 8 + size // 3
        self._learning_time = max(size, 10)
        self._last = start
        self._costs = [start.cost]
        self._long_searches = self._trials = 0
        self.too_slow = False

    @property
    def takes_short_steps(self) -> bool:
        """Has it had time to learn every curvature, and is it still taking each first trial?"""
        return len(self._costs) > self._learning_time and self.streak >= 2

    def note_gradient(self, gradient: Floats) -> float:
        steepness = length(gradient)
        self.steepest = max(self.steepest, steepness)
        return steepness

    def goes_on(self, point: Point, trials: int) -> bool:
        """Take in the next iterate, which needed this many trials, and say whether to seek another."""
        self.idle = 0 if self.differ(self._last, point) else self.idle + 1
        self._long_searches += trials >= LONG_SEARCH_TRIALS
        self._trials += trials
        self.streak = self.streak + 1 if trials == 1 and not self.idle else 0
        self._last = point
        self._costs.append(point.cost)
        if self.idle >= (1 if point.is_limited and not self.noise else 2):
            return False
        if self._long_searches >= MOST_LONG_SEARCHES or len(self._costs) > self.most_iterations:
            return False
        recent = self._costs[-self._window :]
        hopeless = point.cost - CATCH_UP_WINDOWS * (max(recent) - min(recent)) > self.to_beat
        if len(recent) < self._window or not hopeless:
            return True
        self.too_slow = self._trials < SMOOTH_TRIALS * len(self._costs)
        return False

    def allows_restart(self) -> bool:
        """Note a line search that was given up, and say whether to restart."""
        self._long_searches += 1
        self._trials += LONG_SEARCH_TRIALS
        return self._long_searches < MOST_LONG_SEARCHES

    def differ(self, before: Point, after: Point) -> bool:
        if self.noise:
            floors = self.noise.levels + 1e-15 * np.abs(after.outputs)
            floors[0] += 0.0 if self.noise.levels[0] else LIMITED_PROGRESS * abs(after.cost)
            broken = np.maximum(before.outputs, after.outputs) > 0
            changes = np.abs(after.outputs - before.outputs)
            return bool(changes[0] > floors[0] or (broken & (changes > 2 * floors + 1e-13))[1:].any())
        size = min(abs(after.cost), self.steepest) + 1e-6 * min(self.steepest, abs(self._costs[0]))
        if abs(after.cost - before.cost) > max(self._progress(after) * size, 4e-16 * abs(after.cost)):
            return True
        return abs(after.violation - before.violation) > 1e-7 * (1 + after.violation)

    def _progress(self, point: Point) -> float:
        if self.relaxed:
            return RELAXED_PROGRESS
        if point.cost >= self.to_beat:
            return RUNNER_UP_PROGRESS
        return LIMITED_PROGRESS if point.is_limited else FULL_PROGRESS


def length(vector: Floats) -> float:
    """The Euclidean length, safe where squares would underflow or overflow."""
    largest = float(np.abs(vector).max())
    return largest * float(np.linalg.norm(vector / largest)) if largest else 0.0
