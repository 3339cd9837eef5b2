"""The checkpoint file: a heading with the format and the committed length, and then one record to a line.

Records up to the committed length have reached the disk, so a shorter file is a damaged one. Those after it
count for as far as they are whole.
"""

import os
import re
import time
from pathlib import Path

from ..errors import InputError
from ..inputs.files.writing import write_atomically
from ..model.resumable import State
from . import records

FORMAT = 1
MAGIC = b"designopt checkpoint "
LARGEST_FILE = 2_000_000_000  # bytes
COMMIT_SECONDS = 0.2  # between two waits for the disk, at the least
COST_RATIO = 50  # a run works this many times as long as it spends on any one kind of saving
AFRESH = "Run without resuming to start afresh."


class RecordFile:
    """Replaces the file whole with `content`, and then appends to it. Its methods raise `OSError`."""

    def __init__(self, path: Path, content: bytes) -> None:
        write_atomically(path, _heading(len(_heading(0)) + len(content)) + content)
        self._file = path.open("r+b", buffering=0)
        self._commit_at = time.perf_counter() + COMMIT_SECONDS

    def append(self, line: bytes) -> None:
        self._file.seek(0, os.SEEK_END)  # Ctrl-C could part a length kept here from the file's own
        if self._file.write(line) != len(line):
            raise OSError("the disk is full")
        if time.perf_counter() >= self._commit_at:
            self.commit()

    def commit(self) -> None:
        began = time.perf_counter()
        os.fsync(self._file.fileno())
        heading = _heading(self._file.seek(0, os.SEEK_END))
        self._file.seek(0)
        self._file.write(heading)
        now = time.perf_counter()
        self._commit_at = now + max(COMMIT_SECONDS, COST_RATIO * (now - began))

    def close(self) -> None:
        self._file.close()


def read(path: Path) -> tuple[list[State], bytes]:
    """The records, and the bytes that hold them."""
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise ValueError(f"it is over {LARGEST_FILE // 10**9} GB")
        content = _whole_records(path.read_bytes())
        return [records.decode(line) for line in content.splitlines(keepends=True)], content
    except InputError as error:
        raise error.within(file=str(path)) from None
    except OSError as error:
        fault = f"the checkpoint cannot be read ({error.strerror})"
        raise InputError(fault, AFRESH, file=str(path)) from None
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(f"the checkpoint is damaged: {error}", AFRESH, file=str(path)) from None


def is_checkpoint(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(len(MAGIC)) == MAGIC
    except OSError:
        return False


def _heading(committed: int) -> bytes:
    return records.sealed(b"%s%d %016d" % (MAGIC, FORMAT, committed))


def _whole_records(content: bytes) -> bytes:
    found = re.match(MAGIC + rb"(\d{1,9}) ", content)
    if not found:
        raise ValueError("it does not begin as a checkpoint does")
    if int(found[1]) > FORMAT:
        remedy = "Upgrade designopt."
        raise InputError(f"the checkpoint has format {int(found[1])}, of a later release", remedy)
    start = len(_heading(0))
    committed = int(records.unsealed(content[:start]).split()[-1])
    if len(content) < committed:
        raise ValueError(f"it is cut short, at {len(content):,} of {committed:,} bytes")
    tail = content[committed:].partition(b"\0")[0]  # a power cut can leave blocks of zeros
    return content[start:committed] + tail[: tail.rfind(b"\n") + 1]
