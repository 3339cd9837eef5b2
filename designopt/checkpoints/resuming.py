"""Beginning a search where a checkpoint left it, once it is known to be of the same problem."""

import copy
import math
from typing import NoReturn

from ..errors import InputError
from ..evaluation.analysis import BatchAnalysis, teach, try_assess
from ..evaluation.dispatch import call_once
from ..evaluation.journal import ANALYSIS
from ..evaluation.ledger import Run
from ..model.checks import SAME_OBJECTIVE, Assessment
from ..model.problem import Problem
from ..model.resumable import Checkpointed, State
from ..model.task import Answer, ParetoSearch, Search, Task
from ..model.traits import traits_of
from ..model.user_problem import FrontProblem
from ..search.portfolio import Portfolio, Stage, Turn
from ..search.start import begin
from ..version import VERSION
from .changes import Samples, edited_functions, first_change, model_fingerprints
from .checkpoint import Checkpoint, Saved
from .file import AFRESH
from .writer import CheckpointWriter


def begin_checkpointed(
    task: Task, run: Run, checkpoint: Checkpoint, identity: State
) -> tuple[Search, CheckpointWriter]:
    """The search, resumed if there is anything to resume, and the writer of its checkpoint."""
    saved, samples, search = checkpoint.saved, None, None
    if isinstance(task, Problem) and not _is_fixed_by_its_case(task):
        identity, samples = identity | {"model": model_fingerprints(task)}, Samples()
    if saved and saved.identity["version"] == VERSION:
        if isinstance(task, Problem) and samples:
            samples = _confirmed_samples(task, run, checkpoint, saved, identity["model"])
        search = _restored(task, run, saved)
    continued = saved if search else None
    if saved and not search:
        search = _from_earlier_front(task, run, saved) or _from_best_design(task, run, saved)
    elif checkpoint.resume and not saved:
        run.announce(f"There is no checkpoint at {checkpoint.path}, so the run starts afresh.")
    search = search or _begun(task, run)
    return search, CheckpointWriter(checkpoint, identity, task, run, search, continued, samples)


def _is_fixed_by_its_case(task: Task) -> bool:
    return "kind" in task.case and not traits_of(task).runs_user_code


def _confirmed_samples(
    problem: Problem, run: Run, checkpoint: Checkpoint, saved: Saved, model: State
) -> Samples:
    """Refuse a model whose code was edited, or which answers otherwise than it did.

    Other captured values prove nothing, since a counter or a scratch folder differs in every run. They only
    call for a closer look.
    """
    if edited := edited_functions(saved.identity.get("model", model), model):
        _refuse(checkpoint, f"the code of {', '.join(edited)} was edited")
    samples = Samples(saved.snapshot.get("samples"))
    analyses = _analyses(saved)
    for entry in analyses:
        samples.see(entry["designs"], BatchAnalysis(*entry["value"]))
    leader = problem.space.values(saved.best["design"]) if saved.best else None
    samples.end_batch(leader)
    chosen = samples.chosen(thorough=traits_of(problem).quick or model["whole"] not in saved.models)
    if change := first_change(problem, run, chosen):
        _refuse(checkpoint, change)
    inherited = [design for entry in analyses for design in entry["designs"]]
    inherited += [one for one in (leader, saved.snapshot["run"].get("leader")) if one is not None]
    run.unconfirmed = {design.tobytes() for design in inherited} - {one.design.tobytes() for one in chosen}
    return samples


def _analyses(saved: Saved) -> list[State]:
    return [entry for entry in saved.journal if entry.get("what") == ANALYSIS]


def _refuse(checkpoint: Checkpoint, change: str) -> NoReturn:
    fault = f"the problem has changed since this checkpoint was written: {change}"
    raise InputError(fault, f"Restore it. Or: {AFRESH.lower()}", file=str(checkpoint.path))


def _restored(task: Task, run: Run, saved: Saved) -> Search | None:
    teach(task, saved.snapshot.get("learnt"))
    search = _begun(task, run)
    try:
        search.restore(saved.snapshot["search"])
        run.restore(saved.snapshot["run"])
    except (KeyError, IndexError, TypeError, ValueError):  # another build under the same version number
        return None
    run.restore_ledger(saved.ledger)
    return search


def _from_earlier_front(task: Task, run: Run, saved: Saved) -> Search | None:
    """For a front. Its designs are analysed again, which its budget must have room for."""
    if not isinstance(task, FrontProblem) or not isinstance(search := _begun(task, run), ParetoSearch):
        return None
    run.announce("The checkpoint is from another release. A new search goes on from its designs.")
    needed = search.take_earlier_front(saved.snapshot["search"], _analyses(saved))
    if saved.latest_ledger["evaluations"] + needed < (run.settings.max_evaluations or math.inf):
        run.restore_ledger(saved.latest_ledger | {"history": []})
    else:
        run.announce("Its budget has no room to analyse them again, so the counts start again.")
    return search


def _from_best_design(task: Task, run: Run, saved: Saved) -> Search:
    """Another release's analyses cannot be compared with ours, so only its best design is taken."""
    run.announce("The checkpoint is from another release. A new search goes on from its best design.")
    if saved.best is None:
        run.restore_ledger(saved.latest_ledger)
        return _begun(task, run)
    fresh = call_once(run, task, try_assess, Answer(**saved.best))
    record = fresh.objective if isinstance(fresh, Assessment) and fresh.feasible else None
    if not _is_as_good(record, saved.latest_ledger["history"], run.sign):
        run.announce("That design is no longer as good as it was, so the counts start again.")
    elif saved.finished and (record is None or not task.case):  # a changed problem needs a budget
        run.announce(
            "It had finished, and cannot show that the problem is the same, so the counts start again."
        )
    else:
        run.restore_ledger(saved.latest_ledger)
    if record is not None:
        run.record_best(record, max(run.evaluations, 1))
    if isinstance(task, Problem):
        task = copy.copy(task)
        task.start = saved.best["design"]
    run.succeeded = isinstance(fresh, Assessment)
    return _begun(task, run, saved.best)


def _is_as_good(objective: float | None, history: list[list[float]], sign: float) -> bool:
    if not history:
        return True
    earlier = history[-1][1]
    return objective is not None and sign * (objective - earlier) <= SAME_OBJECTIVE * abs(earlier)


class _EarlierBest(Stage):
    """Answers with another release's best design, until the new search has found a better one."""

    best: Checkpointed[State | None] = None  # a design and its extras
    record: Checkpointed[float | None] = None  # the best feasible objective of the earlier run

    def __init__(self, run: Run, best: State | None) -> None:
        self._run, self.best = run, best
        self.record = run.history[-1][1] if run.history else None

    def turn(self) -> Turn:
        return Turn.FINISHED

    def annotated(self, answer: Answer | None) -> Answer | None:
        if self.best is None:
            return answer
        passed = self.record is None or self._run.history[-1][1] != self.record
        return answer if answer and (passed or answer.design == self.best["design"]) else Answer(**self.best)


def _begun(task: Task, run: Run, best: State | None = None) -> Portfolio:
    search = begin(task, run)
    assert isinstance(search, Portfolio)
    search.stages.append(_EarlierBest(run, best))
    return search
