import numpy as np

from designopt.evaluation import cache as cache_module
from designopt.evaluation.cache import AnalysisCache
from designopt.evaluation.evaluator import Evaluator
from designopt.evaluation.ledger import Run, Settings
from designopt.plugin import Evaluation, Problem, Variable
from designopt.search.methods import resolve_method


class Reciprocal(Problem):
    variables = (Variable("x", -9, 9),)

    def evaluate(self, designs):
        with np.errstate(divide="ignore"):
            return Evaluation(1 / designs[:, 0], designs - 3)


def fresh_memory():
    return AnalysisCache(Evaluator(Reciprocal(), Run(Settings(resolve_method(), 1))))


def test_repeats_and_failures_are_answered_from_the_record_also_after_a_restore():
    memory, designs = fresh_memory(), np.array([[2.0], [0.0], [2.0], [-0.0], [4.0]])
    first = memory.evaluate(designs)
    restored = fresh_memory()
    restored.restore(memory.state())
    again = restored.evaluate(designs)
    assert (memory.evaluator.run.evaluations, restored.evaluator.run.evaluations) == (3, 0)
    assert first.cost.tolist() == again.cost.tolist() == [0.5, np.inf, 0.5, np.inf, 0.25]
    assert again.inequalities[[0, 4], 0].tolist() == [-1, 1]


def test_the_least_recently_used_design_is_forgotten_first(monkeypatch):
    monkeypatch.setattr(cache_module, "MOST_DESIGNS", 2)
    memory = fresh_memory()
    for value in (1.0, 2.0, 1.0, 3.0):
        memory.evaluate(np.array([[value]]))
    assert memory.knows(np.array([[1.0], [2.0], [3.0]])).tolist() == [True, False, True]
