"""The statistics of a comparison: a summary of each method's runs, and whether one is really better.

That is judged by the Mann-Whitney rank test, with Holm's correction.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..errors import suggestion
from ..model.arrays import Floats
from ..model.task import Task
from ..running.options import solver_table
from .candidates import Candidate
from .trial import EVALUATIONS, GENERATIONS, SECONDS, Goal, Trial

SIGNIFICANCE = 0.05
MOST_FOR_ALL_PAIRS = 6


@dataclass(frozen=True)
class Summary:
    """Means of effort are up to the success, over the successful runs; objectives are of the feasible runs.

    `expected_evaluations` is all evaluations, the failed runs' too, over the number of successes: the mean
    cost of restarting until one succeeds. `spread` is a standard deviation. What has no value is NaN.
    """

    label: str
    method: str
    family: str = field(repr=False)
    swept: dict[str, Any]
    solver: dict[str, Any] = field(repr=False)
    runs: int
    feasible: int
    successes: int
    mean_evaluations: float
    mean_generations: float
    mean_seconds: float
    expected_evaluations: float
    best: float
    median: float
    mean: float
    worst: float
    spread: float
    trials: tuple[Trial, ...] = field(repr=False)

    @property
    def success_rate(self) -> float:
        return self.successes / self.runs


def summarise(candidate: Candidate, trials: Sequence[Trial], goal: Goal) -> Summary:
    ends = [trial.success(goal) for trial in trials]
    won = np.array([end for end in ends if end is not None]).reshape(-1, 4)
    wasted = sum(trial.evaluations for trial, end in zip(trials, ends, strict=True) if end is None)
    means = won.mean(axis=0) if len(won) else np.full(4, np.nan)
    feasible = [trial.objective for trial in trials if trial.feasible]
    objectives = sorted(feasible, reverse=goal.maximize) or [math.nan]
    with np.errstate(all="ignore"):
        spread = float(np.std(objectives, ddof=1)) if len(objectives) > 1 else math.nan
    return Summary(
        label=candidate.label,
        method=candidate.settings.method.name,
        family=candidate.family,
        swept=candidate.swept,
        solver=solver_table(candidate.settings),
        runs=len(trials),
        feasible=len(feasible),
        successes=len(won),
        mean_evaluations=float(means[EVALUATIONS]),
        mean_generations=float(means[GENERATIONS]),
        mean_seconds=float(means[SECONDS]),
        expected_evaluations=float(means[EVALUATIONS]) + wasted / len(won) if len(won) else math.inf,
        best=objectives[0],
        median=float(np.median(objectives)),
        mean=float(np.mean(objectives)),
        worst=objectives[-1],
        spread=spread,
        trials=tuple(trials),
    )


def swept_names(summaries: Sequence[Summary]) -> list[str]:
    return list(dict.fromkeys(name for summary in summaries for name in summary.swept))


@dataclass(frozen=True)
class RankTest:
    """`chance` is that of a run of `first` beating one of `second`, a tie counting half: 0.5 or more."""

    first: str
    second: str
    chance: float
    p_value: float
    corrected_p_value: float

    @property
    def significant(self) -> bool:
        return self.corrected_p_value < SIGNIFICANCE


def ranks(summaries: Sequence[Summary], goal: Goal) -> Floats:
    """The place of every run among them all, a row for each method. Equal runs share a place."""
    standings = np.array([[_standing(trial, goal) for trial in summary.trials] for summary in summaries])
    _, group, counts = np.unique(standings.reshape(-1, 2), axis=0, return_inverse=True, return_counts=True)
    places: Floats = (counts.cumsum() - (counts - 1) / 2)[group]
    return places.reshape(len(summaries), -1)


def rank_tests(labels: Sequence[str], places: Floats) -> tuple[RankTest, ...]:
    """Every pair, or among many the leader against each. The correction always allows for every pair."""
    order = np.argsort(places.mean(axis=1), kind="stable").tolist()
    pairs = list(
        itertools.combinations(order, 2)
        if len(order) <= MOST_FOR_ALL_PAIRS
        else ((order[0], other) for other in order[1:])
    )
    found = [_test(places[first], places[second]) for first, second in pairs]
    corrected = holm([p_value for _, p_value in found], math.comb(len(order), 2))
    tests = []
    for pair, (chance, p_value), corrected_p_value in zip(pairs, found, corrected, strict=True):
        first, second = pair if chance >= 0.5 else pair[::-1]
        tests.append(
            RankTest(labels[first], labels[second], max(chance, 1 - chance), p_value, corrected_p_value)
        )
    return tuple(tests)


def holm(p_values: Sequence[float], family: int) -> list[float]:
    """Corrected for a `family` of tests, of which any not made count as showing nothing."""
    corrected, highest = [1.0] * len(p_values), 0.0
    for position, index in enumerate(np.argsort(p_values).tolist()):
        highest = max(highest, (family - position) * p_values[index])
        corrected[index] = min(highest, 1.0)
    return corrected


def _standing(trial: Trial, goal: Goal) -> tuple[float, float]:
    """Successes by their evaluations, then other feasible runs by their objective, then the rest."""
    if (end := trial.success(goal)) is not None:
        return 0, end[EVALUATIONS]
    if not trial.feasible:
        return 2, 0
    shortfall = goal.sign * (trial.objective - goal.reference)
    # Counted in tolerances, so that two runs at one local optimum tie.
    return 1, np.round(shortfall / goal.tolerance) if goal.tolerance else float(f"{shortfall:.6g}")


def _test(first: Floats, second: Floats) -> tuple[float, float]:
    from scipy.stats import mannwhitneyu

    if np.ptp(np.concatenate([first, second])) == 0:
        return 0.5, 1.0
    found = mannwhitneyu(second, first)
    return float(found.statistic) / (len(first) * len(second)), float(found.pvalue)


@dataclass(frozen=True, repr=False)
class ComparisonRecord:
    """The data of a `Comparison`, which documents each field."""

    task: Task
    goal: Goal
    seeds: tuple[int, ...]
    summaries: tuple[Summary, ...]
    stopped_at_goal: bool
    interrupted: bool = False

    def __getitem__(self, label: str) -> Summary:
        by_label = {summary.label: summary for summary in self.summaries}
        if label not in by_label:
            raise KeyError(f"No method is labelled {label!r}. {suggestion(str(label), by_label)}")
        return by_label[label]

    @cached_property
    def tests(self) -> tuple[RankTest, ...]:
        """The rank tests: `first`, `second`, `chance`, `p_value`, `corrected_p_value`, `significant`."""
        return rank_tests([summary.label for summary in self.summaries], self._places)

    @cached_property
    def ranking(self) -> tuple[Summary, ...]:
        """The summaries by the mean place of their runs, best first."""
        order = self._places.mean(axis=1).argsort(kind="stable").tolist()
        return tuple(self.summaries[index] for index in order)

    @cached_property
    def _places(self) -> Floats:
        return ranks(self.summaries, self.goal)

    def __repr__(self) -> str:
        rates = ", ".join(
            f"{summary.label}: {summary.successes}/{summary.runs}" for summary in self.summaries
        )
        return f"Comparison({rates})"
