"""Truss analyses per second, in batches and singly, beside PyNite's on the same cases.

Run: python benchmarks/truss_analysis.py
"""

import runpy
import time
import tomllib
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import designopt

ROOT = Path(__file__).parents[1]
CASES = ("truss10", "truss72", "truss200")
SWARM = 40
ROUNDS, SECONDS_A_ROUND = 5, 0.2


def fastest(jobs: list[Callable[[], object]]) -> list[float]:
    """The CPU seconds of one call of each job. The jobs take turns, and each one's best round counts."""
    best = [np.inf] * len(jobs)
    for _ in range(ROUNDS):
        for index, job in enumerate(jobs):
            calls, start = 0, time.process_time()
            while (spent := time.process_time() - start) < SECONDS_A_ROUND:
                job()
                calls += 1
            best[index] = min(best[index], spent / calls)
    return best


def difference(ours: list[float], theirs: np.ndarray) -> float:
    return float(np.abs(ours - theirs).max() / np.abs(theirs).max())


def compare(name: str, peer_class: type) -> str:
    """PyNite keeps its model between analyses, skips its stability check, and uses its quicker solver."""
    path = ROOT / "cases" / f"{name}.toml"
    truss, peer = designopt.load(path), peer_class(tomllib.loads(path.read_text()))
    designs = truss.space.decode(np.random.default_rng(1).random((SWARM, truss.space.size)))
    named = truss.space.name(designs[0])
    jobs = [partial(truss.evaluate, designs), partial(truss.evaluate, designs[:1])]
    batch, single, *theirs = fastest(
        [*jobs, *(partial(peer.analyse, named, sparse) for sparse in (False, True))]
    )
    ours = designopt.check(truss, named).member_forces
    differences = [difference(list(ours[case].values()), peer.forces(case)) for case in ours]
    rates = [f"{rate:,.0f}" for rate in (SWARM / batch, 1 / single)] + [f"{1 / min(theirs):.1f}"]
    return f"| {name} | {' | '.join(rates)} | {SWARM * min(theirs) / batch:,.0f} | {max(differences):.0e} |"


def main() -> None:
    peer_class = runpy.run_path(str(ROOT / "tests" / "support" / "pynite_truss.py"))["PyniteTruss"]
    print(f"| case | batches of {SWARM} | singly | PyNite | batched / PyNite | difference in forces |")
    print("| --- |" + " ---: |" * 5)
    with threadpool_limits(1):
        for name in CASES:
            print(compare(name, peer_class), flush=True)


if __name__ == "__main__":
    main()
