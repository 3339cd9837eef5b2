"""Property-based mutation of a valid case of any kind: each mutant solves or is refused clearly."""

import copy
import json
import math
import signal
import tomllib
import warnings
from contextlib import contextmanager
from pathlib import Path

from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

import designopt
from designopt.inputs.cases import task_from_case

MOST_CPU_SECONDS = 20

ODD_VALUES = (
    *(0, -1, 1, 2, 0.5, -0.0, 1e-9, 1e-29, 1e-300, 1e9, 1e29, 1e308, 10**18, 10**400),
    *(math.nan, math.inf, -math.inf, True, False),
    *("", " ", "x", "xy", "1", "nan", "1,234", "5 mm", "5 kg", "5 ton", "1e999 m", "2 m^9**9**9"),
    *("absent.csv", ".", "=1+1 #$<[é Ж", "\x00", "a" * 5000),
    *([], [[]], [0], [0, 0], [1, 1], [1, 2, 3], ["a", "b"], [[0, 0], [0, 0]], [math.nan, 1]),
    *({}, {"file": "absent.csv"}, {"min": 2, "max": 1}, {"min": 1, "max": 1}, {"min": -1, "max": 1}),
    *({"min": 1e-20, "max": 1e20}, {"min": 1, "max": 1e9, "step": 1e-9}, {"a": {"b": 1}}),
)
FACTORS = (-1, 0, 1e-12, 1e-3, 0.5, 1 + 1e-9, 2, 1e3, 1e12)


class Hang(BaseException):
    """Not an `Exception`, so that nothing absorbs it as a failed analysis."""


def check_mutations(case, folder, *, examples=100, **solve_options):
    """Mutate `case` (a path, or its tables) `examples` times. Files that it names must lie in `folder`.

    `solve_options` keep each run short; by default it has 12 evaluations. Gives how many mutants solved.
    """
    tables = tomllib.loads(Path(case).read_text(encoding="utf-8")) if isinstance(case, str | Path) else case
    options = {"seed": 1} | (solve_options or {"max_evaluations": 12})
    path, outcomes = Path(folder) / "mutant.toml", []

    @settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
        report_multiple_bugs=False,
    )
    @given(mutants(tables))
    def run(mutant):
        changes, text = mutant
        path.write_text(text, encoding="utf-8")
        try:
            outcomes.append(solves_or_is_refused(path, options))
        except BaseException as error:
            error.add_note(f"after: {'; '.join(changes)}")
            raise

    run()
    assert not all(outcomes), "no mutant was refused, so the mutations do not bite"
    return sum(outcomes)


def solves_or_is_refused(path, options):
    """True where the case solves, and its result can be saved, rebuilt and presented."""
    with _watchdog(), warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        try:
            result = designopt.solve(path, **options)
        except designopt.InputError as error:
            assert error.file and error.fault and error.remedy, f"an incomplete message: {error}"
            assert len(str(error)) < 1000, f"a message too long to read: {str(error)[:300]}"
            return False
        assert not result.feasible or all(check.passed for check in result.checks)
        saved = json.loads(result.to_json())
        if result.task.reanalysable and math.isfinite(result.objective):
            rebuilt = task_from_case(saved["case"])
            assert rebuilt.assess(result.design, result.extras).feasible == result.feasible
            rebuilt.present(result, result.design)
        return True


@st.composite
def mutants(draw, tables):
    """What was changed, and the text of the case: one or two changes to its tables, or a slip of typing."""
    mutant, changes = copy.deepcopy(tables), []
    random = draw(st.randoms(use_true_random=True))  # seeded by hypothesis, and uniform in its choices
    if random.random() < 0.12:
        return _mistyped(as_toml(mutant), random)
    for _ in range(random.choice((1, 1, 2))):
        changes.append(_mutate(mutant, random))
    return changes, as_toml(mutant)


def as_toml(tables):
    return "".join(f"{_toml(str(key))} = {_toml(value)}\n" for key, value in tables.items())


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_toml(str(key))} = {_toml(entry)}" for key, entry in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return repr(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)


def _mutate(tables, random):
    """Walk down from the top, so that a small table is as likely to be changed as a long one."""
    parent, trail = tables, []
    while True:
        keys = list(parent) if isinstance(parent, dict) else list(range(len(parent)))
        key = random.choices(keys, [3 if isinstance(parent[key], dict | list) else 1 for key in keys])[0]
        trail.append(str(key))
        value = parent[key]
        if not isinstance(value, dict | list) or not value or random.random() < 0.15:
            return f"{'.'.join(trail)} {_change(parent, key, parent[random.choice(keys)], random)}"
        parent = value


def _change(parent, key, sibling, random):
    value, dice = parent[key], random.random()
    if dice < 0.35 and type(value) in (int, float) and abs(value) < 1e300:
        parent[key] = value * random.choice(FACTORS)
    elif dice < 0.45:
        parent[key] = copy.deepcopy(sibling)
    elif dice < 0.57:
        del parent[key]
        return "removed"
    elif dice < 0.67 and isinstance(parent, dict):
        name = random.choice((str(key).upper(), str(key)[:-1], f"{key}s", f" {key} ", ""))
        parent[name] = copy.deepcopy(value) if random.random() < 0.4 else parent.pop(key)
        return f"copied or renamed to {name!r}"
    elif dice < 0.67:
        parent.insert(key, copy.deepcopy(value))
        return "repeated"
    else:
        parent[key] = copy.deepcopy(random.choice(ODD_VALUES))
    return f"= {_toml(parent[key])[:80]}"


def _mistyped(text, random):
    at = random.randrange(len(text))
    typed = random.choice(("", *"0.,-e\"'[]{}=#\n\\é"))
    rest = random.choice((text[at:], text[at + 1 :], text[at + 1 :], ""))
    return [f"{typed!r} typed after {text[max(at - 30, 0) : at]!r}"], text[:at] + typed + rest


@contextmanager
def _watchdog():
    """Counts CPU time, which a busy machine does not inflate."""
    if not hasattr(signal, "setitimer"):
        yield
        return

    def interrupt(*_):
        raise Hang(f"still running after {MOST_CPU_SECONDS} s")

    previous = signal.signal(signal.SIGVTALRM, interrupt)
    signal.setitimer(signal.ITIMER_VIRTUAL, MOST_CPU_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
