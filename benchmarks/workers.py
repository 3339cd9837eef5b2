"""Throughput on local workers and on a Dask cluster, with an analysis that waits rather than computes."""

import argparse
import logging
import math
import time
from contextlib import contextmanager

import numpy as np

import designopt

ANALYSIS_SECONDS = 0.2
BOUNDS = [(-5, 5)] * 10
SEARCHES = {
    "swarm of 40": {"method": "constriction", "particles": 40, "max_evaluations": 801},
    "auto": {"method": "auto", "max_evaluations": 501},
}


def objective(x):
    """Rosenbrock's valley inside a ball that cuts off its optimum."""
    return float(np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)), {"ball": float(x @ x) - 8}


def costly(x):
    time.sleep(ANALYSIS_SECONDS)
    return objective(x)


def serial_seconds_each():
    result = designopt.minimize(costly, BOUNDS, method="constriction", seed=1, max_evaluations=11)
    return result.seconds / result.nfev


def batch_sizes(search):
    """The search's batches, which are the same wherever they run, and its result."""
    sizes = []

    def recording(designs):
        sizes.append(len(designs))
        values, balls = zip(*map(objective, designs), strict=True)
        return np.array(values), {"ball": np.array([ball["ball"] for ball in balls])}

    return sizes, designopt.minimize(recording, BOUNDS, vectorized=True, seed=1, **search)


def ceiling(sizes, workers):
    """The speed-up if start-up and messages were free: a batch takes as many turns as fill it."""
    return sum(sizes) / sum(math.ceil(size / workers) for size in sizes)


@contextmanager
def cluster(workers):
    from distributed import Client, LocalCluster

    servers = LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        silence_logs=logging.CRITICAL,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    with servers, Client(servers) as client:
        yield client


def timed_run(where, search):
    """The result, its seconds, and its analyses a second from the end of the first iteration to the last."""
    marks = []

    def mark(intermediate_result):
        marks.append((intermediate_result.nfev, time.perf_counter()))

    began = time.perf_counter()
    result = designopt.minimize(costly, BOUNDS, seed=1, callback=mark, **where, **search)
    analyses, seconds = np.subtract(marks[-1], marks[0])
    return result, time.perf_counter() - began, analyses / seconds


def measure(place, where, workers, each):
    for name, search in SEARCHES.items():
        sizes, serial = batch_sizes(search)
        result, seconds, rate = timed_run(where, search)
        speed_ups = (result.nfev * each / seconds, rate * each, ceiling(sizes, workers))
        same = (result.design, result.history) == (serial.design, serial.history)
        cells = [name, place, str(result.nfev), f"{seconds:.1f}", *(f"{ratio:.2f}" for ratio in speed_ups)]
        print("|", " | ".join(cells), "|", "yes" if same else "NO", "|", flush=True)


def print_ceilings():
    counts = (2, 4, 8, 16, 40, 100)
    print("\n| ceiling with workers |", " | ".join(map(str, counts)), "|")
    print("| --- " * (len(counts) + 1) + "|")
    for name, search in SEARCHES.items():
        sizes, _ = batch_sizes(search)
        print(f"| {name} |", " | ".join(f"{ceiling(sizes, count):.1f}" for count in counts), "|")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, default=8)
    workers = parser.parse_args().workers
    each = serial_seconds_each()
    print(f"One analysis takes {each:.3f} s in a serial run. {workers} workers:\n")
    print("| search | where | evaluations | seconds | whole run | once started | ceiling | serial result |")
    print("| --- " * 8 + "|")
    measure("local", {"workers": workers}, workers, each)
    with cluster(workers) as client:
        measure("Dask", {"scheduler": client}, workers, each)
    print_ceilings()


if __name__ == "__main__":
    main()
