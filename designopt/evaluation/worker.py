"""Worker processes that take one call at a time, so that a hang or a crash is known to be that call's."""

import io
import os
import re
import signal
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, wait
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from ..errors import InputError
from .analysis import Lost, RemoteTask
from .blas import THREAD_VARIABLES, SingleThread, user_chose_threads

POLL_SECONDS = 0.05
_SENDING = "Open files, connections and locks inside the function, and make its modules importable there."


@dataclass(frozen=True)
class Job:
    """`function` is cloudpickled, so that lambdas and a notebook's functions can be sent."""

    function: bytes
    item: Any
    time_limit: float | None = None


def pack(function: Callable[[Any], Any]) -> bytes:
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(function))
    except Exception as error:
        raise InputError(f"the model cannot be sent to a worker ({error})", _SENDING, "workers") from None


@dataclass
class Crew:
    """As many workers as there are calls at once, each started when it is first needed."""

    threads: int = 1  # for each worker's own use
    idle_seconds: float | None = None  # after which a worker ends by itself
    _idle: list["Worker"] = field(default_factory=list)
    _dismissed: bool = False

    def call(self, job: Job, wanted: Callable[[], bool]) -> Any:
        """Wait for the job's value, for as long as it is `wanted`. Any thread may call this."""
        try:
            worker = self._idle.pop()
        except IndexError:
            worker = Worker(self.threads, self.idle_seconds)
        try:
            return worker.call(job, lambda: not self._dismissed and wanted())
        finally:
            self._idle.append(worker)
            if self._dismissed:
                self.dismiss()

    def dismiss(self) -> None:
        self._dismissed = True
        with suppress(IndexError):
            while True:
                self._idle.pop().stop()


class Worker:
    """One loky process, replaced whenever it dies or has to be killed."""

    def __init__(self, threads: int, idle_seconds: float | None) -> None:
        self._threads, self._idle_seconds = threads, idle_seconds
        self._executor: Any = None
        self._function = b""
        self._pid: int | None = None

    def call(self, job: Job, wanted: Callable[[], bool]) -> Any:
        if self._make_ready(job, wanted):
            future = self._executor.submit(_call, job.item)
            if _finishes(future, wanted, job.time_limit):
                return self._value(future)
        self.stop()
        late = job.time_limit is not None and wanted()
        return Lost(f"the analysis passed its time limit of {job.time_limit:g} s" if late else "abandoned")

    def stop(self) -> None:
        """Kill the process, and any program that it has started."""
        if self._pid is not None:
            _kill_group(self._pid)
        if self._executor is not None:
            self._executor.shutdown(wait=True, kill_workers=True)
        self._executor, self._pid, self._function = None, None, b""

    def _make_ready(self, job: Job, wanted: Callable[[], bool]) -> bool:
        """Start-up, and a death while idle, must not be laid at the door of the next design."""
        for _ in range(2):
            if job.function != self._function:
                self._start(job.function)
            try:
                future = self._executor.submit(_load, job.item if job.time_limit else None)
                if not _finishes(future, wanted, None):
                    return False
                self._pid = future.result()
                return True
            except BrokenExecutor as error:
                fault = f"a worker died while it loaded the model{_exit_code(error)}"
                self.stop()
        raise InputError(fault, _SENDING, "workers")

    def _start(self, function: bytes) -> None:
        from loky import ProcessPoolExecutor

        self.stop()
        limit_threads = not user_chose_threads()
        self._executor = ProcessPoolExecutor(
            max_workers=1,
            timeout=self._idle_seconds,
            initializer=_settle_in,
            initargs=(function, os.getpid(), limit_threads),
            env=dict.fromkeys(THREAD_VARIABLES, str(self._threads)) if limit_threads else None,
        )
        self._function = function

    def _value(self, future: Future[Any]) -> Any:
        try:
            return future.result()
        except BrokenExecutor as error:
            self.stop()
            return Lost(f"the analysis killed its worker{_exit_code(error)}")


def _finishes(future: Future[Any], wanted: Callable[[], bool], time_limit: float | None) -> bool:
    deadline = time.monotonic() + (time_limit or float("inf"))
    while not wait([future], min(POLL_SECONDS, max(deadline - time.monotonic(), 0))).done:
        if time.monotonic() >= deadline or not wanted():
            return False
    return True


def _exit_code(error: Exception) -> str:
    found = re.search(r"exit codes of the workers are \{(.+?)\}", str(error))
    return f": {found[1]}" if found else ""


def _kill_group(pid: int) -> None:
    if sys.platform != "win32":  # there loky kills a worker's programs with it
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)


# The rest runs in the worker process.

_received: list[tuple[bytes, SingleThread]] = []


def _settle_in(function: bytes, parent: int, limit_threads: bool) -> None:
    # The terminal's Ctrl-C is for the parent.
    if sys.platform == "win32":
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGBREAK, signal.SIG_IGN)
    else:
        os.setsid()  # which also lets a kill reach our own children
    if isinstance(sys.stdout, io.TextIOWrapper):  # a print that its code page lacks must not fail a design
        sys.stdout.reconfigure(errors="backslashreplace")
    threading.Thread(target=_die_with, args=(parent,), daemon=True).start()
    _received.append((function, SingleThread(limit_threads)))


def _die_with(parent: int) -> None:
    if sys.platform == "win32":
        _end_programs_after(parent)
    else:
        while os.getppid() == parent:
            time.sleep(0.2)
        _kill_group(os.getpid())
    os._exit(1)


def _end_programs_after(parent: int) -> None:
    """For Windows, which has no process groups to kill, and where `getppid` goes on naming a dead parent."""
    import psutil

    with suppress(psutil.NoSuchProcess):
        psutil.Process(parent).wait()
    for program in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            program.kill()


@cache
def _function() -> Any:
    import cloudpickle

    try:
        function = cloudpickle.loads(_received[0][0])
    except Exception as error:
        raise InputError(f"a worker cannot load the model ({error!r})", _SENDING, "workers") from None
    if isinstance(function, RemoteTask):
        function.prepare()
    return function


def _load(_item: Any) -> int:
    """Receiving the item imports the modules that it needs, before its time limit begins."""
    _function()
    _received[0][1].apply()
    return os.getpid()


def _call(item: Any) -> Any:
    try:
        return _function()(item)
    finally:  # a worker is killed at the end of the run, which would lose what the model printed
        sys.stdout.flush()
        sys.stderr.flush()
