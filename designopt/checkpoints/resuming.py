"""Beginning a search where a checkpoint left it."""

import copy
from dataclasses import dataclass, replace

from ..evaluation.analysis import teach
from ..opening import begin
from ..run import Run
from ..task import Answer, Search, State, Task
from ..version import VERSION
from .checkpoint import Checkpoint, Saved, identity
from .keeper import Keeper


def begin_kept(task: Task, run: Run, checkpoint: Checkpoint) -> tuple[Search, Keeper]:
    """The search, resumed if there is anything to resume, and the keeper of its checkpoint."""
    saved, who = checkpoint.saved, identity(task, run.settings)
    search = saved and _restored(task, run, saved)
    continued = saved if search else None
    if saved and not search:
        run.announce("The checkpoint is from another release. A new search goes on from its best design.")
        search = _carried_on(task, run, saved)
    elif checkpoint.resume and not saved:
        run.announce(f"There is no checkpoint at {checkpoint.path}, so the run starts afresh.")
    search = search or begin(task, run)
    return search, Keeper(checkpoint, who, task, run, search, continued)


def _restored(task: Task, run: Run, saved: Saved) -> Search | None:
    if saved.identity["version"] != VERSION:
        return None
    teach(task, saved.snapshot.get("learnt"))
    search = begin(task, run)
    try:
        search.restore(saved.snapshot["search"])
        run.restore(saved.snapshot["run"])
    except (KeyError, IndexError, TypeError, ValueError):  # another build under the same version number
        return None
    run.restore_ledger(saved.ledger)
    return search


def _carried_on(task: Task, run: Run, saved: Saved) -> Search:
    run.restore_ledger(saved.latest_ledger)
    if saved.best is None:
        return begin(task, run)
    restarted = copy.copy(task)
    restarted.start = saved.best["design"]
    run.succeeded = True
    return _Inheriting(begin(restarted, run), run, Answer(**saved.best), run.history[-1:])


@dataclass(frozen=True)
class _Inheriting:
    """A new search that answers with the earlier run's best design until it has found a better one."""

    search: Search
    run: Run
    inherited: Answer
    record: list[tuple[int, float]]

    def step(self) -> str | None:
        return self.search.step()

    def state(self) -> State:
        return self.search.state()

    def restore(self, state: State) -> None:
        self.search.restore(state)

    def answer(self) -> Answer | None:
        found = self.search.answer()
        if found is None or (self.record and self.run.history[-1:] == self.record):
            same = found is not None and found.design == self.inherited.design
            return replace(found, extras=self.inherited.extras) if found and same else self.inherited
        return found
