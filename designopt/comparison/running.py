"""Running every method with every seed, here or on workers."""

import math
import statistics
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any

from ..api import FilePath, as_task
from ..errors import InputError
from ..evaluation.analysis import Lost
from ..evaluation.ledger import Settings
from ..evaluation.pool import PoolLost
from ..model.problem import Problem
from ..model.task import Task
from ..running.options import LARGEST_WHOLE, Options, choose, open_pool
from .candidates import Candidate, Methods, Sweep, list_candidates
from .comparison import Comparison
from .landscape import free_columns
from .statistics import summarise
from .trial import OBJECTIVE, Goal, Trial, checked_tolerance, goal_beforehand, goal_from_runs, run_trial

DEFAULT_METHODS = ("auto", "constriction", "linear-inertia")
MOST_RUNS = 200_000  # of all methods together

Job = tuple[Settings, bool]


def compare(
    case: Task | FilePath,
    methods: Methods = DEFAULT_METHODS,
    runs: int = 20,
    *,
    seed: int | None = None,
    target: float | None = None,
    tolerance: float | None = None,
    full_runs: bool = False,
    sweep: Sweep | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    callback: Callable[[int, int], object] | None = None,
    **settings: Any,
) -> Comparison:
    """Run several methods many times on one problem.

    Args:
        case: A case file, or a problem.
        methods: Their names, or a dict of keywords by label: `{"slow": {"method": "inertia", "c1": 1}}`.
        runs: The runs of each method.
        seed: Every method runs with the seeds `seed`, `seed + 1` and so on. With none, it is drawn.
        target: A run succeeds at a feasible objective this good. With none, a test function's optimum is
            taken, or else the best that any run found.
        tolerance: How far short of that a success may fall.
        full_runs: Let a run go on after it has succeeded.
        sweep: A list of values for each of one or two `settings`.
        workers: Local processes, over which whole runs are spread; -1 is one for each core.
        scheduler: The address or the client of a Dask cluster, likewise.
        callback: Called as `callback(done, total)` after each run.
        **settings: The limits and method parameters of `solve`. Each goes to the methods that have it.

    Returns:
        A `Comparison`. After Ctrl-C it holds the seeds that every method had finished.

    Raises:
        InputError: The case, a method or an option cannot be right.
        KeyboardInterrupt: Ctrl-C came before every method had finished one run.

    Example:
        >>> spring = "cases/function_spring.toml"
        >>> designopt.compare(spring, ["auto", "basic"], 2, seed=1, target=0.0127, max_evaluations=600)
        Comparison(auto: 2/2, basic: 0/2)
    """
    task = as_task(case)
    given = {name: value for name, value in settings.items() if value is not None}
    candidates = list_candidates(task, methods, given, {} if sweep is None else sweep)
    shared = choose(task, {"seed": seed, "target": target, "workers": workers, "scheduler": scheduler})
    seeds = _seeds(shared.settings.seed, runs, len(candidates))
    tolerance = checked_tolerance(tolerance)
    goal = goal_beforehand(task, shared.settings.target, tolerance)
    stop_at = goal.target if goal and not full_runs else None
    jobs = _jobs(task, candidates, seeds, stop_at)
    done = _run_all(task, goal, jobs, shared, callback)
    rounds = _whole_rounds(done, len(seeds), len(candidates))
    goal = goal or _best_found(task, [trial for trials in rounds for trial in trials], tolerance)
    columns = zip(candidates, zip(*rounds, strict=True), strict=True)
    summaries = tuple(summarise(candidate, trials, goal) for candidate, trials in columns)
    finished = tuple(trials[0].seed for trials in rounds)
    return Comparison(task, goal, finished, summaries, stop_at is not None, len(rounds) < len(seeds))


def _seeds(first: int, runs: object, candidates: int) -> range:
    most = MOST_RUNS // candidates
    if isinstance(runs, bool) or not isinstance(runs, Integral) or not 1 <= int(runs) <= most:
        raise InputError(f"{runs!r} cannot be used", f"Give a whole number from 1 to {most:,}.", "runs")
    if first + int(runs) > LARGEST_WHOLE:
        raise InputError("it leaves no room for a seed for each run", "Give a smaller one.", "seed")
    return range(first, first + int(runs))


def _jobs(task: Task, candidates: Sequence[Candidate], seeds: range, target: float | None) -> list[Job]:
    """Seed by seed, so that a comparison cut short is still a fair one."""
    mapped = isinstance(task, Problem) and len(free_columns(task)) == 2
    return [
        (replace(candidate.settings, seed=seed, target=target), mapped and seed == seeds[0])
        for seed in seeds
        for candidate in candidates
    ]


def _run_all(
    task: Task,
    goal: Goal | None,
    jobs: list[Job],
    where: Options,
    callback: Callable[[int, int], object] | None,
) -> dict[int, Trial]:
    done: dict[int, Trial] = {}
    try:
        with open_pool(where.workers, where.scheduler) as pool:
            for index, trial in pool.run(partial(run_trial, task, goal), jobs):
                done[index] = _lost(jobs[index][0], trial.cause) if isinstance(trial, Lost) else trial
                if callback:
                    callback(len(done), len(jobs))
    except KeyboardInterrupt:
        pass
    except PoolLost as loss:
        if not done:
            raise InputError(str(loss), "Start the cluster again.", "scheduler") from None
    return done


def _lost(settings: Settings, cause: str) -> Trial:
    """How far it came is unknown, so it is charged its whole budget."""
    return Trial(settings.seed, evaluations=settings.max_evaluations or 0, lost=cause)


def _whole_rounds(done: Mapping[int, Trial], seeds: int, candidates: int) -> list[list[Trial]]:
    """Up to the first gap: keeping whatever finished first would favour the quick runs."""
    unbroken = next((index for index in range(seeds * candidates) if index not in done), seeds * candidates)
    if unbroken < candidates:
        raise KeyboardInterrupt
    starts = range(0, unbroken - candidates + 1, candidates)
    return [[done[start + offset] for offset in range(candidates)] for start in starts]


def _best_found(task: Task, trials: Sequence[Trial], tolerance: float | None) -> Goal:
    feasible = [trial for trial in trials if trial.feasible]
    best = (max if task.maximize else min)((trial.objective for trial in feasible), default=math.nan)
    if tolerance is None and all(float(trial.objective).is_integer() for trial in feasible):
        tolerance = 0.0  # a count is either reached or not
    first = statistics.median([float(trial.trace[0, OBJECTIVE]) for trial in feasible] or [math.nan])
    return goal_from_runs(best, first, tolerance, task.maximize)
