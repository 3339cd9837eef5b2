"""A few of a run's analyses, which a resume repeats to see whether the problem has changed."""

from typing import NamedTuple

import numpy as np

from ..evaluation.analysis import BatchAnalysis
from ..evaluation.dispatch import analyse_each
from ..evaluation.ledger import Run
from ..model.arrays import Floats
from ..model.problem import Problem
from ..model.task import State

SAME_VALUE = 1e-9  # relative
ROUNDING = 1e-12  # of the largest value that the samples have in that place
NOISE_MARGIN = 100  # a model that never repeats itself has changed only if by this many times its own scatter
# These follow from the design. Others, such as a time limit or a lost licence, may well not come again.
REPEATABLE_FAILURES = ("AnalysisFailure: the function returned", "ValueError", "ZeroDivisionError")


class SavedAnalysis(NamedTuple):
    design: Floats
    values: (
        Floats  # the objective, the number of inequalities, and then the other outputs; empty if it failed
    )


class Samples:
    """The best design's analysis, the nearest failure to it, the latest two and four earlier ones."""

    def __init__(self, state: State | None = None) -> None:
        self._calls: int = state["calls"] if state else 0
        self._kept = {role: SavedAnalysis(*one) for role, one in state["kept"].items()} if state else {}
        self._batch: list[tuple[Floats, BatchAnalysis]] = []

    def state(self) -> State:
        return {"calls": self._calls, "kept": self._kept}

    def see(self, designs: Floats, outcome: BatchAnalysis) -> None:
        latest = _saved(designs, outcome, -1)
        if outcome.cause is None:
            self._batch.append((designs, outcome))
        if not latest.values.size:
            if outcome.cause is None or (len(designs) == 1 and outcome.cause.startswith(REPEATABLE_FAILURES)):
                self._kept["failed"] = min(latest, self._kept.get("failed", latest), key=self._distance)
            return
        self._calls += 1
        self._kept[f"latest {self._calls % 2}"] = latest
        if self._calls.bit_count() == 1:
            self._kept[f"earlier {self._calls.bit_length() % 4}"] = latest

    def end_batch(self, leader: Floats | None) -> None:
        for designs, outcome in self._batch if leader is not None else ():
            if len(rows := np.flatnonzero((designs == leader).all(axis=1))):
                self._kept["best"] = _saved(designs, outcome, rows[0])
        self._batch = []

    def chosen(self, thorough: bool) -> list[SavedAnalysis]:
        """The best alone, or else each of them once."""
        ordered = sorted(self._kept.items(), key=lambda item: (item[0] != "best", not item[1].values.size))
        distinct = list({one.design.tobytes(): one for _, one in ordered}.values())
        return distinct if thorough else distinct[:1]

    def _distance(self, one: SavedAnalysis) -> float:
        best = self._kept.get("best", one).design
        return float(np.sum(np.abs(one.design - best) / (np.abs(one.design) + np.abs(best) + 1e-300)))


def first_change(problem: Problem, run: Run, saved: list[SavedAnalysis]) -> str | None:
    """Analyse these designs again, outside the run's count, and say how the first that differs does."""
    for earlier, now in zip(saved, analyse_each(run, problem, [one.design for one in saved]), strict=True):
        alike = [np.abs(one.values) for one in saved if one.values.shape == earlier.values.shape]
        allowed = SAME_VALUE * np.abs(earlier.values) + ROUNDING * np.max(alike, axis=0)
        if _is_near(earlier.values, _values(now, 0), allowed):
            continue
        (again,) = analyse_each(run, problem, [earlier.design])
        first, second = _values(now, 0), _values(again, 0)
        if first.shape == second.shape == allowed.shape:
            allowed += NOISE_MARGIN * np.abs(first - second)
        if not _is_near(earlier.values, second, allowed):
            return _described(earlier.values, second, again.cause)
    return None


def _saved(designs: Floats, outcome: BatchAnalysis, row: int) -> SavedAnalysis:
    return SavedAnalysis(designs[row].copy(), _values(outcome, row))


def _values(outcome: BatchAnalysis, row: int) -> Floats:
    inequalities = outcome.inequalities[row]
    values = np.concatenate(
        [
            [outcome.objective[row], len(inequalities)],
            inequalities,
            outcome.equalities[row],
            outcome.objectives[row],
        ]
    )
    return values if np.isfinite(values).all() else np.empty(0)


def _is_near(earlier: Floats, now: Floats, allowed: Floats) -> bool:
    return earlier.shape == now.shape and bool((np.abs(now - earlier) <= allowed).all())


def _described(earlier: Floats, now: Floats, cause: str | None) -> str:
    if not now.size:
        return f"a design that it had analysed now fails{f' ({cause})' if cause else ''}"
    if not earlier.size:
        return "a design that had failed now has an answer"
    if len(earlier) != len(now):
        return f"it now has {'more' if len(now) > len(earlier) else 'fewer'} constraints"
    if not np.isclose(earlier[0], now[0], SAME_VALUE, 0):
        return f"the objective of a design was {earlier[0]:.10g}, and is now {now[0]:.10g}"
    return "a constraint, or its limit, now gives another value for the same design"
