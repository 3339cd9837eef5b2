import ast
from pathlib import Path

import pytest

from designopt.evaluation.ledger import OUT_OF_EVALUATIONS, Run, Settings
from designopt.search.methods import resolve_method
from designopt.search.portfolio import CONVERGED, Incumbent, Portfolio, Stage, Turn

ROOT = Path(__file__).parents[3]
WORKED, IDLE, FINISHED, CONCLUDED = Turn


class Nothing(Incumbent):
    def __init__(self, **limits):
        self.run = Run(Settings(resolve_method(), 1, **limits))

    def answer(self):
        return None


class Scripted(Stage):
    def __init__(self, name, turns, run, log, impatient=False):
        self.name, self.turns, self.run, self.log, self.impatient = name, iter(turns), run, log, impatient

    def turn(self):
        if (turn := next(self.turns)) is WORKED:
            self.run.check_limits()
            self.run.charge(1)
            self.log.append(self.name)
        return turn

    def is_out_of_patience(self):
        return self.impatient

    def conclusion(self):
        return f"{self.name} concludes"


def played(scripts, impatient=False, **limits):
    incumbent, log = Nothing(**limits), []
    stages = [Scripted(name, turns, incumbent.run, log, impatient) for name, turns in scripts.items()]
    portfolio = Portfolio(incumbent, stages)
    while (reason := portfolio.step()) is None:
        pass
    return "".join(log), reason


def test_the_first_stage_with_work_takes_the_turn_and_a_finished_one_is_not_asked_again():
    scripts = {"a": [WORKED, IDLE, WORKED, FINISHED], "b": [WORKED, WORKED, IDLE]}
    assert played(scripts) == ("abab", CONVERGED)


def test_a_conclusion_ends_the_search_before_later_stages():
    assert played({"a": [WORKED, CONCLUDED], "b": [WORKED]}) == ("a", "a concludes")


def test_the_last_evaluation_of_a_budget_is_kept_for_the_fresh_check():
    assert played({"a": [WORKED] * 9}, max_evaluations=4) == ("aaa", OUT_OF_EVALUATIONS)


@pytest.mark.parametrize("limit", ["max_evaluations", "max_iterations", "stagnation", "time_limit", "target"])
def test_patience_ends_only_a_search_with_no_budget(limit):
    expected = ("a", "a concludes") if limit == "target" else ("aaa", CONVERGED)
    assert played({"a": [WORKED] * 3 + [IDLE]}, impatient=True, **{limit: 1000}) == expected


def test_only_the_run_changes_its_counts_and_its_budget():
    owned = {"evaluations", "gradients", "failures", "search_budget"}
    sources = [path for top in ("designopt", "problems") for path in (ROOT / top).rglob("*.py")]
    writers = {
        path.name
        for path in sources
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store) and node.attr in owned
        if path.name == "ledger.py" or ast.unparse(node.value) != "self"
    }
    assert writers == {"ledger.py"}
