"""Running calls on a Dask cluster.

Each call runs in a child of its Dask worker. Dask cannot stop a task that hangs, and it answers a crash by
sending the task to kill three more workers.
"""

import multiprocessing
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from ..errors import InputError
from ..version import VERSION
from .analysis import Lost
from .pool import PoolLost, RemotePool
from .worker import POLL_SECONDS, Crew, Job

CONNECT_SECONDS = 5
IDLE_SECONDS = 600  # a client that is killed cannot dismiss its crews


class Cluster(RemotePool):
    """`scheduler` is an address, or a client, which is left open."""

    def __init__(self, scheduler: Any) -> None:
        self._owns_client = isinstance(scheduler, str)
        self._client = _connect(scheduler.strip()) if self._owns_client else scheduler
        self._name, self._batches = uuid.uuid4().hex, 0
        if self._client.status != "running":
            raise InputError("the Dask client is not connected", "Give one that is open.", "scheduler")
        try:
            _require_same_release(self._client)
        except InputError:
            self.close()
            raise
        if not self._client.nthreads():
            print("The cluster has no worker yet. Waiting for one to join.", file=sys.stderr)

    @property
    def size(self) -> int:
        with _connected():
            return max(int(sum(self._client.nthreads().values())), 1)

    @contextmanager
    def _submitted(self, jobs: list[Job]) -> Iterator[list[Any]]:
        self._check_alive()
        keys = [f"designopt-{uuid.uuid4().hex}" for _ in jobs]
        self._batches += 1
        parcels = [_Opaque(job, self._name, self._batches) for job in jobs]
        with _connected():
            futures = self._client.map(_call_in_child, parcels, key=keys)
        try:
            yield futures
        finally:
            unfinished = not all(future.done() for future in futures)
            for future in futures:
                future.release()
            if unfinished:  # Dask forgets a released task, but lets it run on
                self._tell_workers(_abandon, self._batches)

    def _value(self, future: Any) -> Any:
        from distributed import KilledWorker

        with _connected():
            if future.status != "error":
                return future.result()
            error = future.exception()
        if isinstance(error, KilledWorker):
            return Lost("each Dask worker that took the analysis died")
        raise error

    def _check_alive(self) -> None:
        if self._client.status != "running":
            raise PoolLost("the connection to the Dask scheduler was lost")

    def _tell_workers(self, function: Callable[..., None], *arguments: Any) -> None:
        if self._client.status == "running":
            with suppress(PoolLost), _connected():
                self._client.run(function, self._name, *arguments, on_error="ignore")

    def close(self) -> None:
        self._tell_workers(_dismiss)
        if self._owns_client:
            # A client that is closed while it tries to reconnect logs a page of tracebacks.
            deadline = time.monotonic() + 2 * CONNECT_SECONDS
            while self._client.status == "connecting" and time.monotonic() < deadline:
                time.sleep(POLL_SECONDS)
            self._client.close()


class _Opaque:
    """Dask takes tuples and dataclasses apart to look for tasks in them; it leaves this whole."""

    def __init__(self, job: Job, crew: str, batch: int) -> None:
        self.job, self.crew, self.batch = job, crew, batch


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        remedy = 'Run: pip install "designopt[cluster]"'
        raise InputError("Dask is not installed", remedy, "scheduler") from None
    client: Any = distributed.Client
    try:
        return client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        remedy = "Check the address (tcp://HOST:8786), and that `dask scheduler` is running there."
        raise InputError(f"no Dask scheduler answers at {address} ({error})", remedy, "scheduler") from None


def _require_same_release(client: Any) -> None:
    def installed() -> str:  # nested, so that it is sent as code to machines that lack this module
        try:
            return str(__import__("designopt").__version__)
        except ImportError:
            return "none"

    for place, version in {
        "the scheduler": client.run_on_scheduler(installed),
        **client.run(installed),
    }.items():
        if version != VERSION:
            fault = f"designopt is {VERSION} here, but {version} on {place}"
            raise InputError(fault, "Install the same release throughout the cluster.", "scheduler")


@contextmanager
def _connected() -> Iterator[None]:
    try:
        yield
    except (OSError, CancelledError) as error:
        raise PoolLost("the connection to the Dask scheduler was lost") from error


# The rest runs on a Dask worker.

_crews: dict[str, Crew] = {}
_abandoned: dict[str, int] = {}  # for each crew, the last batch that is no longer wanted


def _call_in_child(parcel: _Opaque) -> Any:
    multiprocessing.current_process().daemon = False  # a nanny's worker is a daemon, which may have no child
    crew = _crews.setdefault(parcel.crew, Crew(idle_seconds=IDLE_SECONDS))
    return crew.call(parcel.job, lambda: parcel.batch > _abandoned.get(parcel.crew, 0))


def _abandon(name: str, batch: int) -> None:
    _abandoned[name] = batch


def _dismiss(name: str) -> None:
    if crew := _crews.pop(name, None):
        crew.dismiss()
    _abandoned.pop(name, None)
