"""The fresh analysis of every design of a front, against the case with that design's own limits."""

from collections import Counter
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..evaluation.analysis import Lost, try_assess
from ..evaluation.ledger import Run
from ..model.arrays import Floats
from ..model.checks import SAME_OBJECTIVE, Assessment
from ..model.jsonable import jsonable
from ..model.measures import OBJECTIVES
from ..model.task import Answer
from ..model.traits import traits_of
from ..report.contents import worst_of_each_name
from ..report.text import counted
from ..running.interrupts import Interrupts
from ..running.verdict import INTERRUPTED_FIRST, check_afresh
from .geometry import non_dominated
from .problem import SeveralObjectives, restated
from .record import FrontPoint
from .search.context import FrontAnswer

LIMIT_DIGITS = 6
UNCONFIRMED = "The verdict on {} rests on the search's own analysis, since {}."
UNCHECKED = "The front leaves out {} that could not be checked afresh, since {}."
FAILED = "The front leaves out {} that failed the fresh check."
UNREPEATABLE = "The model gave other numbers when it analysed {} again. The later ones are reported."


class _Candidate(NamedTuple):
    answer: Answer
    objectives: dict[str, float]  # by name, as the search found them


def checked_points(
    problem: SeveralObjectives, answer: Answer, run: Run, interrupts: Interrupts
) -> tuple[list[FrontPoint], list[str]]:
    """The designs that pass, in order of the first objective; and any warnings about the checks."""
    candidates = _candidates(problem, answer)
    fresh: dict[int, Assessment | Lost] = {}
    if run.interrupted and all(each.answer.recorded for each in candidates):
        reason = INTERRUPTED_FIRST  # as in `solve`, a user's slow model is not called again
    else:
        fresh, reason = check_afresh(problem, _assess, candidates, run, interrupts)
    points, doubts = [], Counter[str]()
    for index, candidate in enumerate(candidates):
        assessment = fresh.get(index, candidate.answer.recorded)
        if not isinstance(assessment, Assessment) or not assessment.feasible:
            doubts[FAILED if index in fresh else UNCHECKED] += bool(candidate.objectives)
            continue
        points.append(point := _point(problem, candidate, assessment))
        searched = list(candidate.objectives.values()) or point.objectives
        doubts[UNCONFIRMED] += index not in fresh
        doubts[UNREPEATABLE] += not np.allclose(point.objectives, searched, rtol=SAME_OBJECTIVE, atol=1e-12)
    warnings = [text.format(counted(count, "design"), reason) for text, count in doubts.items() if count]
    values = np.array([point.objectives for point in points]).reshape(-1, len(problem.signs)) * problem.signs
    rows = np.flatnonzero(non_dominated(values, exactly=True)) if points else np.empty(0, np.intp)
    return [points[row] for row in rows[np.lexsort(values[rows].T[::-1])]], warnings


def _candidates(problem: SeveralObjectives, answer: Answer) -> list[_Candidate]:
    if not isinstance(answer, FrontAnswer):  # the one design of a run that has searched for none
        return [] if any(each.constraints for each in problem.measures) else [_Candidate(answer, {})]
    found = zip(answer.members, answer.values, strict=True)
    return [_Candidate(member, _named(problem, values)) for member, values in found]


def _named(problem: SeveralObjectives, values: Floats) -> dict[str, float]:
    """A limit is rounded up to a few digits, beyond what the search's own tolerance may have added."""
    rounding = Context(prec=LIMIT_DIGITS, rounding=ROUND_CEILING)
    named = {}
    for each, value in zip(problem.measures, (values * problem.signs).tolist(), strict=True):
        if each.constraints:
            tightest, value = value * (1 - 1e-11), float(rounding.create_decimal(value * (1 - 1e-11)))
            value = min(value, each.own) if each.own and tightest <= each.own else value
        named[each.name] = value
    return named


def _assess(problem: SeveralObjectives, candidate: _Candidate) -> Assessment | Lost:
    limits = {each.name: candidate.objectives[each.name] for each in problem.measures if each.constraints}
    try:
        return try_assess(restated(problem.original, limits), candidate.answer)
    except InputError as error:  # no case may have such a limit
        return Lost(str(error))


def _point(problem: SeveralObjectives, candidate: _Candidate, assessment: Assessment) -> FrontPoint:
    """An objective that the fresh analysis does not state, such as a limit, stays as the search found it."""
    stated = candidate.objectives | assessment.extras.get(OBJECTIVES, assessment.extras)
    others = [
        (candidate.objectives if each.constraints else stated)[each.name] for each in problem.measures[1:]
    ]
    checks, extras = assessment.checks, jsonable(assessment.extras)
    if assessment is candidate.answer.recorded:
        extras = {OBJECTIVES: candidate.objectives}
    if traits_of(problem).quick:
        checks, extras = tuple(replace(check, working=()) for check in worst_of_each_name(checks)), {}
    objectives = tuple(map(float, [assessment.objective, *others]))
    return FrontPoint(objectives, candidate.answer.design, checks, tuple(assessment.warnings), extras)
