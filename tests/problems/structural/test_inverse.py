import numpy as np
import pytest

from designopt.problems.structural.inverse import crossing, least_usage

ROOTS = np.geomspace(1e-3, 0.999, 50)
SHAPES = {
    "straight": lambda x, root: x / root,
    "root": lambda x, root: np.sqrt(x / root),
    "pole": lambda x, root: 1e-3 / np.maximum(1.001 - x / root, 1e-4),
    "flat at first": lambda x, root: np.maximum(0.5, 1 + 100 * (x / root - 1)),
    "jump": lambda x, root: np.where(x < root, 0.2, 3.0),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_crossing_is_found_and_never_lies_on_the_passing_side(shape):
    formula, zeros, ones = SHAPES[shape], np.zeros(50), np.ones(50)
    found = crossing(
        lambda entries: lambda x: formula(x, ROOTS[entries]),
        (zeros, formula(zeros, ROOTS)),
        (ones, formula(ones, ROOTS)),
        level=1.0,
        tolerance=1e-9,
    )
    assert found == pytest.approx(ROOTS, rel=3e-9)
    assert (formula(found, ROOTS) >= 1 - 1e-9).all()


def test_the_least_usage_of_a_formula_that_is_not_proportional_to_it():
    loads = np.array([[0.0, 1e-6, 0.3], [1.0, 40.0, np.nan]])
    assert least_usage(lambda share: np.sqrt(loads / share)) == pytest.approx(loads, rel=1e-12, nan_ok=True)
    # With y = load / share, y + y² = 1 at the golden section.
    shares = least_usage(lambda share: loads / share + (loads / share) ** 2)
    assert shares == pytest.approx(loads * (1 + 5**0.5) / 2, rel=1e-12, nan_ok=True)
