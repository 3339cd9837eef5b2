"""Whether a problem has changed since its checkpoint: by its code's fingerprints, and repeated analyses."""

import hashlib
import sys
from collections import defaultdict, deque
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import PurePath
from types import CodeType, FunctionType, MethodType, ModuleType, NoneType, SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from ..evaluation.analysis import BatchAnalysis
from ..evaluation.dispatch import analyse_each
from ..evaluation.ledger import Run
from ..model.arrays import Floats
from ..model.problem import Problem
from ..model.resumable import State
from ..model.task import Task

MOST_OBJECTS = 50_000
MOST_ENTRIES = 2_000  # of one list or table
MOST_NUMBERS = 1_000_000  # of one array
_SCALARS = (NoneType, float, complex, str, bytes, PurePath, np.generic)
_COMPARED_ELSEWHERE = ("case", "variables", "space", "start", "source", "title")

SAME_VALUE = 1e-9  # relative
ROUNDING = 1e-12  # of the largest value that the samples have in that place
NOISE_MARGIN = 100  # a model that never repeats itself has changed only if by this many times its own scatter
# These follow from the design. Others, such as a time limit or a lost licence, may well not come again.
REPEATABLE_FAILURES = ("AnalysisFailure: the function returned", "ValueError", "ZeroDivisionError")


def model_fingerprints(task: Task) -> State:
    """Digests of each of the user's functions by name, and one of them all with their values.

    Libraries are not entered, nor is any of the user's code run.
    """
    own_package = type(task).__module__.partition(".")[0]
    waiting, seen = deque[object]([task]), dict[int, object]()
    code, whole = defaultdict(set), hashlib.sha256()
    while waiting and len(seen) < MOST_OBJECTS:
        thing = waiting.popleft()
        if (content := _content(thing)) is not None:
            whole.update(content + b"\0")
        elif id(thing) not in seen:
            seen[id(thing)] = thing  # held, so that its id is not used again
            waiting.extend(_parts(thing, own_package))
            if isinstance(thing, FunctionType) and _is_users(thing.__module__, own_package):
                code[thing.__qualname__].add(digest := _digest(thing.__code__, thing.__doc__))
                whole.update(digest.encode())
    functions = {name: sorted(digests) for name, digests in code.items()}
    return {"python": sys.implementation.cache_tag, "functions": functions, "whole": whole.hexdigest()[:16]}


def edited_functions(earlier: State, now: State) -> list[str]:
    """Those that both have, with other code. Several may share a name, as lambdas do."""
    if earlier["python"] != now["python"]:  # another Python compiles the same text otherwise
        return []
    pairs = (
        (name, set(digests), set(now["functions"].get(name, ())))
        for name, digests in earlier["functions"].items()
    )
    return sorted(name for name, before, after in pairs if before - after and after - before)


def _content(thing: object) -> bytes | None:
    if isinstance(thing, np.ndarray) and not thing.dtype.hasobject:
        return bytes(thing.flat[:MOST_NUMBERS].tobytes())
    if isinstance(thing, int):
        return hex(thing).encode()  # `repr` refuses a very long one
    return repr(thing).encode() if isinstance(thing, _SCALARS) else None


def _parts(thing: Any, own_package: str) -> Iterator[object]:
    if isinstance(thing, FunctionType):
        yield from _captured(thing, own_package)
    elif _is_ours(thing):  # only a way to the user's code, since its own values change as a run goes on
        for held in _attributes(thing).values():
            entries = held if isinstance(held, list | tuple) else [held]
            yield from (one for one in entries if callable(one) or _is_ours(one))
    elif isinstance(thing, MethodType):
        yield from (thing.__func__, thing.__self__)
    elif isinstance(thing, partial):
        yield from (thing.func, thing.args, thing.keywords)
    elif isinstance(thing, property | staticmethod | classmethod):
        yield thing.fget if isinstance(thing, property) else thing.__func__
    elif isinstance(thing, dict):
        yield from islice(thing.items(), MOST_ENTRIES)
    elif isinstance(thing, list | tuple):
        yield from thing[:MOST_ENTRIES]
    elif isinstance(thing, set | frozenset):
        yield from sorted(filter(None, map(_content, thing)))
    elif isinstance(thing, type):
        for base in thing.__mro__:
            if _is_users(base.__module__, own_package):
                members = vars(base).items()
                yield from (one for name, one in members if name[:2] != "__" or isinstance(one, FunctionType))
    elif _is_users(type(thing).__module__, own_package) or type(thing) is SimpleNamespace:
        yield from (type(thing), _attributes(thing))
    elif not isinstance(thing, ModuleType):
        yield _attributes(thing).get("__wrapped__")  # as under functools.cache, np.vectorize or numba


def _is_ours(thing: object) -> bool:
    return str(type(thing).__module__).startswith("designopt.")


def _attributes(thing: object) -> dict[str, object]:
    left_out = _COMPARED_ELSEWHERE if isinstance(thing, Task) else ()
    return (
        {name: one for name, one in vars(thing).items() if name not in left_out}
        if type(thing).__dictoffset__
        else {}
    )


def _captured(function: FunctionType, own_package: str) -> Iterator[object]:
    captured: list[object] = [function.__defaults__, function.__kwdefaults__]
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # not yet assigned
            captured.append(cell.cell_contents)
    if _is_users(function.__module__, own_package):
        names = [name for code in _with_nested(function.__code__) for name in code.co_names]
        captured += [function.__globals__[name] for name in names if name in function.__globals__]
        for module in [one for one in captured if isinstance(one, ModuleType)]:
            if _is_users(module.__name__, own_package):
                captured += [vars(module)[name] for name in names if name in vars(module)]
    yield from captured


def _with_nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_nested(constant)


def _digest(code: CodeType, docstring: str | None) -> str:
    """Comments, layout, line numbers and the wording of the docstring do not count."""
    parts = []
    for one in _with_nested(code):
        constants = [c for c in one.co_consts if not isinstance(c, CodeType) and c is not docstring]
        ordered = [sorted(map(repr, c)) if isinstance(c, frozenset) else c for c in constants]
        parts.append((one.co_code, one.co_names, ordered))
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _is_users(module: object, own_package: str) -> bool:
    """Whether it is neither ours, nor Python's, nor an installed library other than the problem's own."""
    if not isinstance(module, str | None):  # as for the type of a Cython function
        return False
    package = (module or "").partition(".")[0]
    if package == "designopt" or package in sys.stdlib_module_names:
        return False
    file = getattr(sys.modules.get(package), "__file__", None) or ""
    return package == own_package or not {"site-packages", "dist-packages"} & set(PurePath(file).parts)


class SavedAnalysis(NamedTuple):
    design: Floats
    values: (
        Floats  # the objective, the number of inequalities, and then the other outputs; empty if it failed
    )


class Samples:
    """The best design's analysis, the nearest failure to it, the latest two and four earlier ones."""

    def __init__(self, state: State | None = None) -> None:
        self._calls: int = state["calls"] if state else 0
        self._kept = {role: SavedAnalysis(*one) for role, one in state["kept"].items()} if state else {}
        self._batch: list[tuple[Floats, BatchAnalysis]] = []

    def state(self) -> State:
        return {"calls": self._calls, "kept": self._kept}

    def see(self, designs: Floats, outcome: BatchAnalysis) -> None:
        latest = _saved(designs, outcome, -1)
        if outcome.cause is None:
            self._batch.append((designs, outcome))
        if not latest.values.size:
            if outcome.cause is None or (len(designs) == 1 and outcome.cause.startswith(REPEATABLE_FAILURES)):
                self._kept["failed"] = min(latest, self._kept.get("failed", latest), key=self._distance)
            return
        self._calls += 1
        self._kept[f"latest {self._calls % 2}"] = latest
        if self._calls.bit_count() == 1:
            self._kept[f"earlier {self._calls.bit_length() % 4}"] = latest

    def end_batch(self, leader: Floats | None) -> None:
        for designs, outcome in self._batch if leader is not None else ():
            if len(rows := np.flatnonzero((designs == leader).all(axis=1))):
                self._kept["best"] = _saved(designs, outcome, rows[0])
        self._batch = []

    def chosen(self, thorough: bool) -> list[SavedAnalysis]:
        """The best alone, or else each of them once."""
        ordered = sorted(self._kept.items(), key=lambda item: (item[0] != "best", not item[1].values.size))
        distinct = list({one.design.tobytes(): one for _, one in ordered}.values())
        return distinct if thorough else distinct[:1]

    def _distance(self, one: SavedAnalysis) -> float:
        best = self._kept.get("best", one).design
        return float(np.sum(np.abs(one.design - best) / (np.abs(one.design) + np.abs(best) + 1e-300)))


def first_change(problem: Problem, run: Run, saved: list[SavedAnalysis]) -> str | None:
    """Analyse these designs again, outside the run's count, and say how the first that differs does."""
    for earlier, now in zip(saved, analyse_each(run, problem, [one.design for one in saved]), strict=True):
        alike = [np.abs(one.values) for one in saved if one.values.shape == earlier.values.shape]
        allowed = SAME_VALUE * np.abs(earlier.values) + ROUNDING * np.max(alike, axis=0)
        if _is_near(earlier.values, _values(now, 0), allowed):
            continue
        (again,) = analyse_each(run, problem, [earlier.design])
        first, second = _values(now, 0), _values(again, 0)
        if first.shape == second.shape == allowed.shape:
            allowed += NOISE_MARGIN * np.abs(first - second)
        if not _is_near(earlier.values, second, allowed):
            return _described(earlier.values, second, again.cause)
    return None


def _saved(designs: Floats, outcome: BatchAnalysis, row: int) -> SavedAnalysis:
    return SavedAnalysis(designs[row].copy(), _values(outcome, row))


def _values(outcome: BatchAnalysis, row: int) -> Floats:
    inequalities = outcome.inequalities[row]
    values = np.concatenate(
        [
            [outcome.objective[row], len(inequalities)],
            inequalities,
            outcome.equalities[row],
            outcome.objectives[row],
        ]
    )
    return values if np.isfinite(values).all() else np.empty(0)


def _is_near(earlier: Floats, now: Floats, allowed: Floats) -> bool:
    return earlier.shape == now.shape and bool((np.abs(now - earlier) <= allowed).all())


def _described(earlier: Floats, now: Floats, cause: str | None) -> str:
    if not now.size:
        return f"a design that it had analysed now fails{f' ({cause})' if cause else ''}"
    if not earlier.size:
        return "a design that had failed now has an answer"
    if len(earlier) != len(now):
        return f"it now has {'more' if len(now) > len(earlier) else 'fewer'} constraints"
    if not np.isclose(earlier[0], now[0], SAME_VALUE, 0):
        return f"the objective of a design was {earlier[0]:.10g}, and is now {now[0]:.10g}"
    return "a constraint, or its limit, now gives another value for the same design"
