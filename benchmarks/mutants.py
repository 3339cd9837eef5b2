"""Mutation testing of the structural kinds: which one-line faults do the tests miss?

    python benchmarks/mutants.py [--only TEXT] [--sample N] [--record FILE] [--tests PATH ...]

The tests run once, to time them and to see which lines each reaches. Each mutant then gets a fork of this
process, is patched into it in memory, and meets the quick tests that reach its line. No source file is
written. It needs `os.fork`, so it does not run on Windows.
"""

import argparse
import gc
import json
import os
import random
import re
import resource
import signal
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from itertools import dropwhile, groupby
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import parso
import pytest
from cosmic_ray.operators.provider import OperatorProvider
from parso.tree import NodeOrLeaf
from threadpoolctl import threadpool_limits

ROOT = Path(__file__).resolve().parents[1]
# The tests that kill most for their time. With all the structural tests, a run takes several times as long.
TESTS = (
    "*/*/test_whole_*.py",
    "*/*/test_*_by_statics.py",
    "structural/strength/test_formulas.py",
    "structural/test_columns.py",
    "structural/test_*sections.py",
    "truss/analysis/test_statics.py",
    "grillage/analysis/test_vehicles.py",
    "grillage/analysis/test_worst_places.py",
    "grillage/limits/test_limits.py",
    "grillage/model/test_load_paths.py",
    "grillage/model/test_pressure.py",
    "grillage/model/test_vehicle_places.py",
    "panel/model/test_clearances.py",
)
# The files in problems/ to mutate, each with a pattern of its definitions; an empty one takes them all.
SOURCES = {
    "structural/strength/*.py": "",
    "structural/columns.py": "",
    "structural/combinations.py": "",
    "structural/limits.py": "",
    "structural/profiles.py": "",
    "structural/sections.py": "",
    "structural/stock.py": "_tube|_rounded_square|_CORNER|hollow_sections",
    "truss/limits/*.py": "",
    "truss/model/loading.py": "",
    "truss/analysis/statics.py": r"^(TrussResponse|Statics|_Swings)\.",
    "grillage/limits/*.py": "",
    "grillage/model/loads/*.py": "",
    "grillage/model/plating/*.py": "",
    "grillage/model/scantlings.py": "PillarGroup",
    "grillage/analysis/effects.py": "",
    "panel/limits/*.py": "",
    "panel/model/loading.py": "",
    "panel/model/clearance.py": "",
    "panel/analysis/*.py": "",
}
# Files and definitions within those that give neither a check nor a column, as patterns of "file definition".
LEFT_OUT = re.compile(
    "|".join(
        (
            # Warnings, and the wording of checks and refusals
            r"plausibility|cautions|too_many|schema\.py|warn|describe|USUAL_|MOST_|overhang_leverage",
            r"unchecked|open_in_compression|_in_words|_cases_outside|\._gap$|_review_scope|missing_deck",
            r"working_digits|BARELY_FAILING|Limit\.worked|heading|vehicle_place|_not_side_by_side",
            # What only a report or the keys of a result show
            r"(Truss|Grillage|Panel)Findings\.(?!__init__|checks|panel_checks|_imbalances)",
            r"findings\.py governing",
            # What only guides a search: derivatives, bounds, and the layouts that are kept
            r"slopes|exponents|Statics\.\w*_by_|area_power|\.owners|bound\.py|capacity\.py|overhang$",
            r"_about$|Layouts\.(__init__|at|_first_standing|_trials)|TRIED_AT_FIRST",
        )
    )
)
# Changes that do nothing, or are no Python: entry -1 of one design is entry 0, and numpy reads -2 as -1.
IDLE = re.compile(r"\[«0 → -1»|reshape\(.*-«1 → 2»|strict=«|«\* → /»,|« → not »\w+ :=")
WORDING = re.compile(r"\s*(raise|assert|(fault|remedy) =|(self\.)?_?(reading\.)?warn\w*\()")

SLOWEST_TEST = 1.5  # seconds; a slower test is not used
TIMEOUT = 20  # seconds in one test, after which a mutant is taken to hang
FIRST_TESTS = 4  # that each mutant meets alone
GROUPS = 12  # into which the survivors of those are dealt, for each kind of structure
IMPORT = "import"  # in place of a test, for a mutant whose module cannot be imported
WHOLE_FILE = 0  # in place of a line's number

# Of cosmic-ray's eleven replacements for each operator, the one that a slip would give.
COSMIC_RAY = re.compile(
    r"ReplaceBinaryOperator_(Add_Sub|Sub_Add|Mul_Div|Div_Mul|Pow_Mul|BitOr_BitAnd|BitAnd_BitOr)"
    r"|ReplaceComparisonOperator_(Eq_NotEq|NotEq_Eq|Lt_GtE|LtE_Gt|Gt_LtE|GtE_Lt|Is_IsNot|IsNot_Is)"
    r"|ReplaceUnaryOperator_Delete_(USub|Not|Invert)"
    r"|Replace(TrueWithFalse|FalseWithTrue|AndWithOr|OrWithAnd|BreakWithContinue|ContinueWithBreak)"
    r"|NumberReplacer|ZeroIterationForLoop|AddNot"
)
OPERATORS = [OperatorProvider()[name]() for name in OperatorProvider() if COSMIC_RAY.fullmatch(name)]
OPPOSITES = {"max": "min", "maximum": "minimum", "fmax": "fmin", "argmax": "argmin", "any": "all"}
OPPOSITES |= {second: first for first, second in OPPOSITES.items()} | {"nanmax": "nanmin", "ceil": "floor"}
CHOICE_OF_TWO = ("max", "min", "np.maximum", "np.minimum", "np.fmax")


@dataclass(frozen=True)
class Mutant:
    """`new` replaces `old`, at `offset` in the file. `lines` are those of its statement."""

    path: Path
    definition: str
    lines: range
    in_function: bool
    line: int
    offset: int
    old: str
    new: str
    change: str

    @property
    def file(self) -> str:
        return self.path.relative_to(ROOT / "problems").as_posix()

    @property
    def kind(self) -> str:
        return self.file.partition("/")[0]

    @property
    def scopes(self) -> tuple[str, str, str]:
        return "", self.file, f"{self.file} {self.definition}"

    @property
    def name(self) -> str:
        """It has no file or line number, so that a record outlives the moving of code."""
        return f"{self.kind} {self.definition}: {self.change}"

    def overlaps(self, other: "Mutant") -> bool:
        first, second = sorted((self, other), key=lambda mutant: mutant.offset)
        return first.path == second.path and second.offset < first.offset + len(first.old)


# Making the mutants


def mutants_of(path: Path, source: str) -> Iterator[Mutant]:
    line_offsets = [0, 0]
    for line in source.splitlines(keepends=True):
        line_offsets.append(line_offsets[-1] + len(line))
    seen: Counter[str] = Counter()
    for node in _code_nodes(parso.parse(source)):
        definition = _definition(node)
        if LEFT_OUT.search(f"{path.name} {definition}"):
            continue
        start = line_offsets[node.start_pos[0]] + node.start_pos[1]
        for new in (*_by_cosmic_ray(node), *_by_array_slips(node)):
            old = node.get_code(include_prefix=False)
            change = _marked(source, start, old, new)
            if IDLE.search(change):
                continue
            seen[definition + change] += 1
            if seen[definition + change] > 1:
                change += f" #{seen[definition + change]}"
            in_function = node.search_ancestor("funcdef") is not None and not node.search_ancestor(
                "parameters"
            )
            yield Mutant(
                path,
                definition,
                _statement_lines(node),
                in_function,
                node.start_pos[0],
                start,
                old,
                new,
                change,
            )


def _code_nodes(node: Any) -> Iterator[Any]:
    """All but annotations, decorators, imports, and the text of messages."""
    if node.type in ("fstring", "decorator", "import_from", "tfpdef"):
        return
    if node.type == "simple_stmt" and WORDING.match(node.get_code(include_prefix=False)):
        return
    if node.type == "if_stmt" and node.children[1].get_code().strip() == "TYPE_CHECKING":
        return
    yield node
    annotation = node.annotation if node.type == "funcdef" else None
    if node.type == "annassign":
        annotation = node.children[1]
    for child in [] if isinstance(node, parso.tree.Leaf) else node.children:
        if child is not annotation:
            yield from _code_nodes(child)


def _by_cosmic_ray(node: Any) -> Iterator[str]:
    for operator in OPERATORS:
        for index, _ in enumerate(operator.mutation_positions(node)):
            yield operator.mutate(_copy(node), index).get_code().lstrip()


def _copy(node: Any) -> Any:
    """cosmic-ray changes the node that it is given."""
    twin = copy(node)
    if not isinstance(node, parso.tree.Leaf):
        twin.children = [_copy(child) for child in node.children]
    return twin


def _by_array_slips(node: Any) -> Iterator[str]:
    """What cosmic-ray lacks: the opposite extreme, one side of a maximum, no `abs`, and a lost statement."""
    if node.type == "name" and node.value in OPPOSITES:
        yield OPPOSITES[node.value]
    if node.type == "atom_expr" and node.children[-1].children[0] == "(":
        called = "".join(child.get_code() for child in node.children[:-1]).strip()
        inside = node.children[-1].children[1]
        if called in CHOICE_OF_TWO and inside.type == "arglist":
            sides = inside.children[::2]
            if len(sides) == 2 and all(side.type != "argument" for side in sides):
                yield from (f"({side.get_code().strip()})" for side in sides)
        if node.parent.type == "simple_stmt":
            yield "pass"
    if node.type == "name" and node.value == "abs":
        yield "positive" if node.get_previous_leaf() == "." else "(lambda x: x)"
    if node.type == "expr_stmt" and node.children[1].get_code().strip() in (
        "+=",
        "-=",
        "*=",
        "/=",
        "|=",
        "&=",
    ):
        yield "pass"


def _definition(node: NodeOrLeaf) -> str:
    """The function that holds the node, with its class; or the constant."""
    names = []
    in_function = node.search_ancestor("funcdef")
    while node := node.parent:
        if node.type in ("funcdef", "classdef"):
            names.append(node.name.value)
        elif node.type == "expr_stmt" and not in_function:
            names.append(node.get_first_leaf().value)
    return ".".join(reversed(names))


def _statement_lines(node: Any) -> range:
    statement = node.search_ancestor("simple_stmt") or node
    return range(statement.start_pos[0], max(statement.end_pos[0], statement.start_pos[0] + 1))


def _marked(source: str, start: int, old: str, new: str) -> str:
    """The line, with the change shown as «old → new»."""
    old_words, new_words = (re.findall(r"[\w.]+|\*\*|[<>=!]=|.|\n", text) for text in (old, new))
    while old_words and old_words[:1] == new_words[:1]:
        start += len(old_words.pop(0))
        new_words.pop(0)
    while old_words and old_words[-1:] == new_words[-1:]:
        old_words.pop()
        new_words.pop()
    old, new = "".join(old_words), "".join(new_words)
    before = source[:start].rpartition("\n")[2]
    after = source[start + len(old) :].partition("\n")[0]
    return " ".join(f"{before}«{old} → {new}»{after}".split())


def groups_of(mutants: list[Mutant]) -> Iterator[list[Mutant]]:
    """A group is of one kind of structure. Neighbours go to different groups, since they may cancel."""
    for _, own in groupby(mutants, key=lambda mutant: mutant.kind):
        waiting = list(own)
        while waiting:
            groups: list[list[Mutant]] = [[] for _ in range(GROUPS)]
            later = []
            for turn, mutant in enumerate(waiting):
                group = groups[turn % GROUPS]
                overlaps = any(other.overlaps(mutant) for other in group)
                (later if overlaps else group).append(mutant)
            yield from groups
            waiting = later


# Patching them into a running process


def module_of(path: Path) -> ModuleType:
    return import_module(".".join(("designopt", *path.relative_to(ROOT).with_suffix("").parts)))


def patch(mutants: list[Mutant], source: str) -> None:
    """Functions and classes are changed in place, since other modules have imported them by name."""
    for mutant in sorted(mutants, key=lambda mutant: -mutant.offset):
        source = source[: mutant.offset] + mutant.new + source[mutant.offset + len(mutant.old) :]
    module, constants = module_of(mutants[0].path), not all(mutant.in_function for mutant in mutants)
    fresh = dict(vars(module))
    exec(compile(source, mutants[0].path, "exec"), fresh)
    for name, new in fresh.items():
        old = vars(module).get(name)
        if new is old:
            continue
        if isinstance(new, type):
            _patch_class(old, new, constants)
        elif _function_in(new):
            _patch_function(old, new)
        elif constants:
            for other in [each for key, each in sys.modules.items() if key.startswith("designopt")]:
                if name in vars(other) and vars(other)[name] is old:
                    vars(other)[name] = new


def _patch_class(old: type, new: type, constants: bool) -> None:
    for name, member in vars(new).items():
        if _function_in(member):
            _patch_function(vars(old)[name], member)
        elif constants and not name.startswith("_") and isinstance(member, int | float | tuple | dict):
            setattr(old, name, member)


def _patch_function(old: Any, new: Any) -> None:
    old, new = _function_in(old), _function_in(new)
    old.__code__ = new.__code__
    old.__defaults__ = new.__defaults__
    old.__kwdefaults__ = new.__kwdefaults__


def _function_in(member: Any) -> Any:
    if isinstance(member, property):
        return member.fget
    if isinstance(member, cached_property):
        return member.func
    if isinstance(member, classmethod | staticmethod):
        return member.__func__
    if isinstance(member, FunctionType):
        return vars(member).get("__wrapped__", member)
    return None


# Running the tests


class TooSlow(BaseException):
    """No `Exception`, so that neither the product nor hypothesis catches it."""


def _break_off(*_: object) -> None:
    raise TooSlow


class MutationRun:
    """A plug-in that takes over pytest's loop. `killers` holds each mutant's failing test, or ""."""

    def __init__(self, mutants: list[Mutant], sources: dict[Path, str], record: Path | None) -> None:
        self.mutants, self.sources, self.record = mutants, sources, record
        self.killers: dict[str, str] = json.loads(record.read_text()) if record and record.exists() else {}
        self.seconds: dict[pytest.Item, float] = {}
        self.reaching: dict[tuple[str, int], set[pytest.Item]] = defaultdict(set)
        self.tries: Counter[tuple[str, str]] = Counter()  # by scope and test
        self.kills: Counter[tuple[str, str]] = Counter()
        self.failed = False

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, item: pytest.Item, call: pytest.CallInfo[None]) -> pytest.TestReport:
        """With no traceback, which takes longer than most tests."""
        self.failed |= call.excinfo is not None
        return pytest.TestReport(item.nodeid, item.location, {}, "passed", None, call.when)

    def pytest_report_teststatus(self) -> tuple[str, str, str]:
        """No dots."""
        return "", "", ""

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        quick = {test: lines for test in session.items if (lines := self._lines_reached(test))}
        gc.freeze()
        for test, lines in quick.items():
            self._enrol(test, lines)
        print(f"{len(self.seconds)} of {len(session.items)} tests are used", file=sys.stderr)
        for path in self.sources:
            self._control(path)
        for mutant in self.mutants:
            if mutant.name not in self.killers:
                self._try_alone(mutant)
        for group in groups_of(self._alive(self.mutants)):
            tests = set().union(*map(self._tests_reaching, group))
            self._settle(group, sorted(tests, key=self.seconds.get))
        return True

    def _note(self, mutant: Mutant, killer: str) -> None:
        self.killers[mutant.name] = killer
        if self.record:
            self.record.write_text(json.dumps(self.killers, indent=0))

    def _passes(self, test: pytest.Item) -> bool:
        self.failed = False
        test.ihook.pytest_runtest_protocol(item=test, nextitem=None)
        return not self.failed

    def _lines_reached(self, test: pytest.Item) -> set[tuple[str, int]]:
        """None for a test that fails, or that is slow and is broken off."""
        files, lines = set(map(str, self.sources)), set()

        def trace(frame: Any, event: str, _: object) -> Any:
            if frame.f_code.co_filename not in files:
                return None
            lines.add((frame.f_code.co_filename, frame.f_lineno))
            return trace

        signal.signal(signal.SIGVTALRM, _break_off)
        signal.setitimer(signal.ITIMER_VIRTUAL, SLOWEST_TEST)
        sys.settrace(trace)
        passed = self._passes(test)
        sys.settrace(None)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        return lines if passed else set()

    def _enrol(self, test: pytest.Item, lines: set[tuple[str, int]]) -> None:
        """Time it in a fork. One that waits there for a library's threads would seem to kill every mutant."""
        began = _seconds_of_children()
        if not self._killer([], [test]):
            self.seconds[test] = _seconds_of_children() - began
            for file, line in lines:
                self.reaching[file, line].add(test)
                self.reaching[file, WHOLE_FILE].add(test)

    def _control(self, path: Path) -> None:
        """A change of nothing must survive, or else the patching itself breaks tests."""
        for in_function in (True, False):
            unchanged = Mutant(path, "", range(WHOLE_FILE, WHOLE_FILE + 1), in_function, 0, 0, "", "", "")
            if killer := self._killer([unchanged], self._likeliest_tests(unchanged)):
                raise RuntimeError(f"{killer} fails with {path} unchanged")

    def _tests_reaching(self, mutant: Mutant) -> set[pytest.Item]:
        lines = mutant.lines if mutant.in_function else [WHOLE_FILE]
        return set().union(*(self.reaching[str(mutant.path), line] for line in lines))

    def _likeliest_tests(self, mutant: Mutant) -> list[pytest.Item]:
        """By their chance for each second, learnt from all mutants, the file's and the function's."""

        def promise(test: pytest.Item) -> float:
            chance = 0.5
            for scope in mutant.scopes:
                chance = (self.kills[scope, test.nodeid] + chance) / (self.tries[scope, test.nodeid] + 1)
            return chance / self.seconds[test]

        return sorted(self._tests_reaching(mutant), key=promise, reverse=True)[:FIRST_TESTS]

    def _try_alone(self, mutant: Mutant) -> None:
        tests = self._likeliest_tests(mutant)
        killer = self._killer([mutant], tests)
        self._note(mutant, killer)
        for test in tests:
            self.tries.update((scope, test.nodeid) for scope in mutant.scopes)
            if test.nodeid == killer:
                self.kills.update((scope, killer) for scope in mutant.scopes)
                break

    def _settle(self, group: list[Mutant], tests: list[pytest.Item]) -> None:
        """Run the tests on all these mutants at once, and take out each one that fails a test by itself."""
        while (group := self._alive(group)) and (killer := self._killer(group, tests)):
            tests = list(dropwhile(lambda test: killer not in (test.nodeid, IMPORT), tests))
            culprit = self._suspect(group, tests[0])
            if alone := self._killer([culprit], tests[:1]):
                self._note(culprit, alone)
                self._try_neighbours(culprit, tests[0])
            else:  # it fails only together with others
                self._settle([culprit], [test for test in tests if test in self._tests_reaching(culprit)])
            group = [mutant for mutant in group if mutant is not culprit]

    def _alive(self, mutants: list[Mutant]) -> list[Mutant]:
        return [mutant for mutant in mutants if not self.killers[mutant.name]]

    def _try_neighbours(self, killed: Mutant, test: pytest.Item) -> None:
        """A test that kills one mutant often kills those beside it. This is cheaper than bisection."""
        for mutant in self._alive(self.mutants):
            near = mutant.path == killed.path and abs(mutant.line - killed.line) <= 2
            if near and test in self._tests_reaching(mutant):
                self._note(mutant, self._killer([mutant], [test]))

    def _suspect(self, group: list[Mutant], test: pytest.Item) -> Mutant:
        """By bisection."""
        suspects = [mutant for mutant in group if test in self._tests_reaching(mutant)] or group
        while half := len(suspects) // 2:
            suspects = suspects[:half] if self._killer(suspects[:half], [test]) else suspects[half:]
        return suspects[0]

    def _killer(self, mutants: list[Mutant], tests: list[pytest.Item]) -> str:
        """The child names each step before it takes it, so a crash or a hang is put down to that step."""
        reader, writer = os.pipe()
        if not (child := os.fork()):
            try:
                os.write(writer, f"{IMPORT}\n".encode())
                signal.alarm(TIMEOUT)
                for path, own in groupby(mutants, key=lambda mutant: mutant.path):
                    patch(list(own), self.sources[path])
                for test in tests:
                    os.write(writer, f"{test.nodeid}\n".encode())
                    signal.alarm(TIMEOUT)
                    if not self._passes(test):
                        break
                else:
                    os.write(writer, b"\n")
            finally:
                os._exit(0)
        os.close(writer)
        with open(reader) as steps:
            last = steps.read().splitlines()[-1]
        os.waitpid(child, 0)
        return last


def _seconds_of_children() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--only", default="", help="mutants whose file or function matches this pattern")
    parser.add_argument("--sample", type=int, help="so many mutants, drawn at random")
    parser.add_argument("--record", type=Path, help="keeps the outcomes; a second run tries only survivors")
    parser.add_argument("--tests", nargs="+", help="files or folders, in place of the usual tests")
    options = parser.parse_args()

    sources, mutants = {}, []
    for files, definitions in SOURCES.items():
        paths = sorted((ROOT / "problems").glob(files))
        if not paths:
            sys.exit(f"problems/{files} is gone: mend SOURCES")
        for path in paths:
            sources[path] = path.read_text(encoding="utf-8")
            mutants += [
                each for each in mutants_of(path, sources[path]) if re.search(definitions, each.definition)
            ]
    mutants = [each for each in mutants if re.search(options.only, f"{each.file} {each.definition}")]
    if options.sample:
        mutants = [mutants[at] for at in sorted(random.Random(0).sample(range(len(mutants)), options.sample))]
    print(f"{len(mutants):,} mutants", file=sys.stderr)

    run = MutationRun(mutants, {mutant.path: sources[mutant.path] for mutant in mutants}, options.record)
    tests = options.tests or [
        str(path) for files in TESTS for path in sorted((ROOT / "tests/problems").glob(files))
    ]
    with threadpool_limits(1):
        if pytest.main([*tests, "-qq", "--assert=plain", "-p", "no:cacheprovider", "-s"], [run]):
            sys.exit("the tests could not be run")

    survivors = [mutant for mutant in mutants if not run.killers[mutant.name]]
    for mutant in survivors:
        print(mutant.name)
    print("\n| file | mutants | survivors |\n| --- | --: | --: |")
    left = Counter(mutant.file for mutant in survivors)
    for file, count in Counter(mutant.file for mutant in mutants).items():
        print(f"| {file} | {count} | {left[file]} |")
    print(f"| all | {len(mutants):,} | {len(survivors)} |")


if __name__ == "__main__":
    main()
