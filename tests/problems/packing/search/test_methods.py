import numpy as np
import pytest
from support.nests import box, geometry, is_sound, task

import designopt
from designopt.evaluation.ledger import Run, Settings
from designopt.problems.packing.search.incumbent import PackingIncumbent
from designopt.problems.packing.search.methods import ViolationCount
from designopt.search.methods import METHOD_NAMES, resolve_method


def test_violations_are_counted_as_in_equation_5_9():
    run = Run(Settings(resolve_method("sg-pso"), seed=1), maximize=True)
    problem = ViolationCount(PackingIncumbent(geometry(box(6, 2), box(1, 1)), run), 3)
    rows = {(0.5, 1.5, 2.5): 0, (0.5, 1.4, 3): 2, (0.5, 3, 5.6): 1, (1, 1.1, 1.2): 6}
    designs = np.array([[value for x in places for value in (x, 1, 0)] for places in rows], dtype=float)
    assert problem.evaluate(designs).objective.tolist() == list(rows.values())
    assert (problem.space.lower[:2].tolist(), problem.space.upper[:2].tolist()) == ([0.5, 0.5], [5.5, 1.5])


def test_it_grows_one_item_at_a_time_until_a_swarm_fails():
    result = designopt.solve(task(box(4, 4), box(1, 1)), method="sg-pso", seed=1, inertia_iterations=20)
    count = int(result.objective)
    assert [objective for _, objective in result.history] == list(range(1, count + 1))
    assert f"no layout of {count + 1} in 20 iterations" in result.message
    assert is_sound(result)


@pytest.mark.parametrize("method", METHOD_NAMES[1:])
def test_any_swarm_method_can_run_it(method):
    case = task(box(8, 8), box(2, 1), None, margin=0.1, spacing=0.1, quantity=3)
    result = designopt.solve(case, method=method, seed=1)
    assert result.objective == 3
    assert is_sound(result)
