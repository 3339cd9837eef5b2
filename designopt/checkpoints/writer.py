"""Keeping a run's checkpoint up to date. No failure to write it ever stops the run."""

import time
from contextlib import suppress

from ..errors import InputError
from ..evaluation.analysis import learnt
from ..evaluation.journal import Journal
from ..evaluation.ledger import Run
from ..model.arrays import Floats
from ..model.problem import Problem
from ..model.resumable import State
from ..model.task import Search, Task
from ..model.traits import traits_of
from . import records
from .changes import Samples, model_fingerprints
from .checkpoint import Checkpoint, Saved
from .file import COST_RATIO, RecordFile

SHORT_RUN = 2.0  # seconds
SNAPSHOT_SECONDS = 1.0  # of work that the journal does not hold, and a resume would repeat
LONGEST_JOURNAL = 16_000_000  # bytes
QUICK_BATCH = 0.05  # seconds; a built-in analysis this quick is not worth writing down


class CheckpointWriter:
    """`continued` is the checkpoint from which the search has been restored, if any.

    `samples` are kept for a problem that its case does not describe in full.
    """

    def __init__(
        self,
        checkpoint: Checkpoint,
        identity: State,
        task: Task,
        run: Run,
        search: Search,
        continued: Saved | None,
        samples: Samples | None,
    ) -> None:
        self._checkpoint, self._identity = checkpoint, identity
        self._task, self._run, self._search, self._samples = task, run, search, samples
        self._file: RecordFile | None = None
        self._unwritten: list[bytes] = []  # a snapshot and its journal, while the run is still short
        self._owns_file = checkpoint.saved is not None
        self._write_after = SHORT_RUN if traits_of(task).quick and not checkpoint.asked_for else 0.0
        self._warned = self._progressed = False
        self._snapshot_due = time.perf_counter() + SNAPSHOT_SECONDS
        self._journal_bytes = 0
        self._leader_written: Floats | None = None
        least_seconds = QUICK_BATCH if traits_of(task).quick else 0.0
        entries = continued.journal if continued else ()
        run.journal = Journal(self._note, least_seconds, entries, samples.see if samples else None)
        run.on_batch.append(self.after_batch)
        if continued:
            self._unwritten = [continued.content]
            self._write_out()
        else:
            self._snapshot()

    def after_batch(self, run: Run) -> None:
        if self._samples:
            self._samples.end_batch(run.leader)
        if self._progressed:
            self._progressed = False
            improved = run.leader is not self._leader_written and isinstance(self._task, Problem)
            self._append({"ledger": run.counts(), "best": self._best() if improved else None})
        if self._unwritten and run.seconds >= self._write_after:
            self._write_out()

    def between_steps(self) -> None:
        due = time.perf_counter() >= self._snapshot_due or self._journal_bytes > LONGEST_JOURNAL
        if due and not self._run.replaying:
            self._snapshot()

    def close(self, finished: bool) -> None:
        """A finished checkpoint stays, so that resuming it gives the result again and repeats no search."""
        self._run.journal = None
        needless = finished and not self._checkpoint.asked_for and self._run.seconds < SHORT_RUN
        if self._samples:  # a model that counts its calls is the same model afterwards
            self._append({"model": {"whole": model_fingerprints(self._task)["whole"]}})
        if finished:
            self._append({"finished": True})
        elif self._unwritten and self._run.interrupted:
            self._write_out()
        with suppress(OSError):
            if self._file:
                self._file.commit()
        self._close_file()
        with suppress(OSError):
            if needless and self._owns_file:
                self._checkpoint.path.unlink()

    def _snapshot(self) -> None:
        began, run = time.perf_counter(), self._run
        saved = self._checkpoint.saved
        best = self._best() or (saved and saved.best)
        first = {"identity": self._identity, "ledger": run.ledger(), "best": best}
        second = {"run": run.state(), "learnt": learnt(self._task), "search": self._search.state()}
        second["samples"] = self._samples and self._samples.state()
        try:
            self._unwritten = [records.encode(first), records.encode(second)]
        except TypeError as error:
            self._warn(error)
        if self._unwritten and (self._owns_file or run.seconds >= self._write_after):
            self._write_out()
        now = time.perf_counter()
        self._snapshot_due, self._journal_bytes = now + max(SNAPSHOT_SECONDS, COST_RATIO * (now - began)), 0

    def _best(self) -> State | None:
        leader = self._leader_written = self._run.leader
        if isinstance(self._task, Problem):
            return None if leader is None else {"design": self._task.space.name(leader), "extras": {}}
        answer = self._search.answer()
        return {"design": answer.design, "extras": answer.extras} if answer else None

    def _note(self, entry: State) -> None:
        self._progressed = True
        if self._append(entry):
            self._snapshot_due += entry["seconds"] / self._run.parallelism

    def _append(self, record: State) -> bool:
        line = records.encode(record)
        self._journal_bytes += len(line)
        if self._unwritten:
            self._unwritten.append(line)
        elif self._file:
            try:
                self._file.append(line)
            except OSError as error:
                self._close_file()  # the next snapshot tries again
                self._warn(error)
        return bool(self._unwritten or self._file)

    def _write_out(self) -> None:
        self._close_file()
        try:
            if not self._owns_file:
                self._set_aside_earlier()
            self._file = RecordFile(self._checkpoint.path, b"".join(self._unwritten))
            self._owns_file = True
        except OSError as error:
            self._warn(error)
        self._unwritten = []

    def _set_aside_earlier(self) -> None:
        if not self._checkpoint.claim():
            self._run.announce(
                f"Another run is using the usual checkpoint. This one's is {self._checkpoint.path}."
            )
        path = self._checkpoint.path
        if not path.is_file() or not path.stat().st_size:
            return
        with suppress(InputError):
            if Saved.read(path).finished:
                return
        kept = path.rename(next(self._checkpoint.spare_paths()))
        self._run.announce(f"The checkpoint of an unfinished run was in the way, and is kept as {kept}.")

    def _close_file(self) -> None:
        if self._file:
            self._file.close()
        self._file = None

    def _warn(self, error: Exception) -> None:
        if not self._warned:
            self._warned = True
            self._run.announce(
                f"Warning: {self._checkpoint.path} cannot be written ({error}). The run goes on."
            )
