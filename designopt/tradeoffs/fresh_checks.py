"""The fresh analysis of every design of a front, against the case with that design's own limits."""

from collections import Counter
from contextlib import closing
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..evaluation.assessing import try_assess
from ..evaluation.dispatch import GRACE_SECONDS, call_each
from ..evaluation.ledger import OUT_OF_TIME, Run, Stop
from ..evaluation.pool import PoolLost
from ..evaluation.worker import Lost
from ..model.arrays import Floats
from ..model.checks import SAME_OBJECTIVE, Assessment
from ..model.jsonable import jsonable
from ..model.measures import OBJECTIVES
from ..model.task import Answer
from ..model.traits import traits_of
from ..model.user_problem import SIZES
from ..report.contents import worst_of_each_name
from ..report.text import counted
from ..running.interrupts import Interrupts
from .geometry import coarse_to_fine, unbeaten
from .problem import SeveralObjectives, restated
from .record import FrontPoint
from .search.schedule import FrontAnswer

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
    candidates = _candidates(problem, answer, run)
    fresh, reason = _fresh(problem, candidates, run, interrupts)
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
    rows = np.flatnonzero(unbeaten(values, exactly=True)) if points else np.empty(0, np.intp)
    return [points[row] for row in rows[np.lexsort(values[rows].T[::-1])]], warnings


def _candidates(problem: SeveralObjectives, answer: Answer, run: Run) -> list[_Candidate]:
    """As many as the budget has room for, in an order that may be cut short anywhere."""
    if not isinstance(answer, FrontAnswer):  # the one design of a run that has searched for none
        return [] if any(each.constraints for each in problem.measures) else [_Candidate(answer, {})]
    archive, evaluator = answer.solver.archive, answer.solver.evaluator
    if not len(archive):
        return []
    room = (run.settings.max_evaluations or np.inf) - run.evaluations
    rows = archive.chosen(int(max(min(problem.points, room), 1)))
    members = archive.members.rows(rows[coarse_to_fine(archive.places[rows])])
    tolerances = None if traits_of(problem).quick else evaluator.tolerances
    extras = {SIZES: tolerances.sizes} if tolerances else {}
    candidates = []
    for design, values, outputs in zip(members.designs, members.values, members.outputs, strict=True):
        objectives = _named(problem, values)
        recorded = None
        if len(outputs) and design.tobytes() not in run.unconfirmed:
            recorded = replace(evaluator.interpreted(design, outputs), extras={OBJECTIVES: objectives})
        candidates.append(
            _Candidate(Answer(problem.space.name(design), extras, recorded=recorded), objectives)
        )
    return candidates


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


def _fresh(
    problem: SeveralObjectives, candidates: list[_Candidate], run: Run, interrupts: Interrupts
) -> tuple[dict[int, Assessment | Lost], str]:
    """By index; and why the rest have none. After Ctrl-C, as in `solve`, a user's model is not called."""
    fresh: dict[int, Assessment | Lost] = {}
    if run.interrupted and not traits_of(problem).quick and all(each.answer.recorded for each in candidates):
        return fresh, "the run was interrupted before a fresh one"

    def check_clock() -> None:
        if fresh and run.seconds_left < -GRACE_SECONDS - 2 * run.analysis_seconds:
            raise Stop(OUT_OF_TIME)

    pool, run.pool = run.pool, None if traits_of(problem).quick else run.pool
    try:
        with (
            interrupts.allowed(),
            closing(call_each(run, problem, _assess, candidates, check_clock)) as outcomes,
        ):
            for index, outcome in outcomes:
                fresh[index] = outcome
                run.evaluations += 1
                if isinstance(outcome, Lost):
                    run.failures += 1
                    run.first_failure = run.first_failure or outcome.cause
    except KeyboardInterrupt:
        run.interrupted = True
        return fresh, "the fresh checks were interrupted"
    except (Stop, PoolLost) as reason:
        return fresh, str(reason)
    finally:
        run.pool = pool
    return fresh, ""


def _assess(problem: SeveralObjectives, candidate: _Candidate) -> Assessment | Lost:
    limits = {each.name: candidate.objectives[each.name] for each in problem.measures if each.constraints}
    try:
        return try_assess(restated(problem.original, limits), candidate.answer)
    except InputError as error:  # no case may have such a limit
        return Lost(str(error))


def _point(problem: SeveralObjectives, candidate: _Candidate, assessment: Assessment) -> FrontPoint:
    found = assessment.extras.get(OBJECTIVES, assessment.extras)
    others = [
        (candidate.objectives if each.constraints else found)[each.name] for each in problem.measures[1:]
    ]
    checks, extras = assessment.checks, jsonable(assessment.extras)
    if traits_of(problem).quick:
        checks, extras = tuple(replace(check, working=()) for check in worst_of_each_name(checks)), {}
    objectives = tuple(map(float, [assessment.objective, *others]))
    return FrontPoint(objectives, candidate.answer.design, checks, tuple(assessment.warnings), extras)
