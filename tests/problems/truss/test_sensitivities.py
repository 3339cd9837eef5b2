import numpy as np
import pytest
from support.trusses import bracket, every_feature, mast, random_areas, reference

from designopt.problems.truss import Truss

CASES = {name: reference(name) for name in ("truss10_displacement", "truss10_frequency", "truss18_buckling")}
CASES |= {"truss72": reference("truss72"), "every feature": every_feature()}
CASES |= {"equal modes": mast(3) | {"limits": {"frequencies": [5, 5]}}}
CASES |= {"Lanczos": mast(18) | {"limits": {"frequencies": [1]}}}


@pytest.mark.parametrize("name", CASES)
def test_sensitivities_agree_with_central_differences(name):
    truss = Truss(**CASES[name])
    design = random_areas(truss, 1, seed=3)[0]
    moving, steps = truss.space.span > 0, 1e-5 * design
    above, below = (truss.evaluate(design + sign * np.diag(steps)) for sign in (1, -1))
    exact = truss.sensitivities(design)
    assert exact.objective == pytest.approx((above.objective - below.objective) / (2 * steps), rel=1e-7)
    differences = (above.inequalities - below.inequalities).T / 2e-5
    assert (exact.inequalities * design)[:, moving] == pytest.approx(
        differences[:, moving], rel=1e-5, abs=1e-7
    )


def test_crossing_modes_each_get_the_slope_of_one_branch():
    truss = Truss(
        **bracket()
        | {
            "nodes": {"hub": [0, 0], "a": [3, 4], "b": [-4, 3]},
            "members": {"first": ["a", "hub"], "second": ["b", "hub"]},
            "supports": {"a": "xy", "b": "xy"},
            "masses": {"hub": 1000},
            "loads": {},
            "limits": {"frequencies": [30]},
        }
    )
    design, step = np.array([1e-3, 1e-3]), np.array([1e-10, 0])
    before, after = truss.evaluate(np.array([design, design + step])).inequalities
    assert before[0] == pytest.approx(before[1], abs=1e-12)
    predicted = truss.sensitivities(design).inequalities @ step
    assert np.sort(predicted) == pytest.approx(np.sort(after - before), rel=1e-4)
