"""Where a run keeps its checkpoint, and what an earlier run left there.

The first record, and each later one with a `ledger`, keep their meaning in every release that writes this
format. Of the second record and the journal, another release reads only a front's designs.
"""

import itertools
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import InputError
from ..model.resumable import State
from ..model.space import Design
from ..model.task import Task
from . import file
from .file import AFRESH
from .lock import FileLock


@dataclass(frozen=True)
class Saved:
    """The contents of a checkpoint."""

    identity: State
    ledger: State  # at the snapshot
    snapshot: State
    journal: list[State]
    latest_ledger: State
    best: State | None  # a design and its extras
    finished: bool
    models: set[str]  # fingerprints of the model, as a run began and as it ended
    content: bytes

    @classmethod
    def read(cls, path: Path) -> "Saved":
        found, content = file.read(path)
        try:
            first, snapshot, *later = found
            progress = [first, *(record for record in later if "ledger" in record)]
            return cls(
                first["identity"],
                first["ledger"],
                snapshot,
                [record for record in later if "key" in record],
                first["ledger"] | progress[-1]["ledger"],
                next((record["best"] for record in reversed(progress) if record.get("best")), None),
                bool(later and later[-1].get("finished")),
                {part["model"]["whole"] for part in (first["identity"], *later) if "model" in part},
                content,
            )
        except (ValueError, KeyError, TypeError):
            raise InputError("the checkpoint is damaged: a part is missing", AFRESH, file=str(path)) from None


@dataclass
class Checkpoint:
    """One that the user did not ask for is not written for a short run of a quick analysis."""

    path: Path
    asked_for: bool = True
    resume: bool = False
    saved: Saved | None = None
    _lock: FileLock = field(default_factory=FileLock)

    @classmethod
    @contextmanager
    def open(cls, path: Path, *, asked_for: bool, resume: bool) -> Iterator["Checkpoint"]:
        """One that was asked for, or is to be resumed, is this run's alone until the context ends."""
        checkpoint = cls(path, asked_for, resume)
        try:
            if (asked_for or resume) and not checkpoint._lock.acquire(path):
                remedy = "Wait for that run, or name another checkpoint."
                raise InputError("another run is using this checkpoint", remedy, file=str(path))
            if resume and os.path.exists(path):
                checkpoint.saved = Saved.read(path)
            elif asked_for and os.path.exists(path) and path.stat().st_size and not file.is_checkpoint(path):
                raise InputError("it exists, and is not a checkpoint", "Name another file.", file=str(path))
            yield checkpoint
        finally:
            checkpoint._lock.release()

    def claim(self) -> bool:
        """Lock it before it is first written. False where another run has it: `path` is then a spare one."""
        if self._lock.acquire(self.path):
            return True
        self.path = next(spare for spare in self.spare_paths() if self._lock.acquire(spare))
        return False

    def spare_paths(self) -> Iterator[Path]:
        numbered = (self.path.with_name(f"{self.path.name}.{number}") for number in itertools.count(1))
        return (path for path in numbered if not os.path.lexists(path))

    def start(self, task: Task) -> Design | None:
        """The starting design of the run to be resumed, unless the task was built with one of its own."""
        if self.saved is None or (task.start is not None and not task.case):
            return None
        return self.saved.identity["start"]  # type: ignore[no-any-return]
