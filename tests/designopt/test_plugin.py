"""The contract of a plug-in: the names that it may use for itself, and what it gets in return."""

import numpy as np
import pytest

import designopt
from designopt.plugin import Evaluation, Problem, Variable

LOADS = np.array([61, 37, 19, 7, 1])
LIGHTEST = 0.0624 * (LOADS**0.25).sum() ** (4 / 3)  # Svanberg's cantilever, by its Lagrange conditions


class Cantilever(Problem):
    variables = tuple(Variable(f"x{number}", 0.5, 10) for number in range(5))

    def outputs(self, designs):
        return 0.0624 * designs.sum(axis=1), (LOADS / designs**3).sum(axis=1)

    def evaluate(self, designs):
        weight, deflection = self.outputs(designs)
        return Evaluation(weight, deflection[:, None] - 1)


class FourDigits(Cantilever):
    def outputs(self, designs):
        return [np.array([float(f"{value:.4g}") for value in own]) for own in super().outputs(designs)]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("reanalysable", [False, True])
def test_noise_is_found_whether_or_not_the_analysis_is_quick(reanalysable, seed):
    beam = FourDigits()
    beam.reanalysable = reanalysable
    result = designopt.solve(beam, seed=seed, max_evaluations=500)
    assert result.feasible and result.objective == pytest.approx(LIGHTEST, rel=2e-3)
    assert any("noise, as of rounding" in warning for warning in result.warnings)


def own_method(self, needs, arguments):
    raise AssertionError("this is the plug-in's own method")


def test_a_plug_in_may_use_any_name_of_the_optional_and_internal_hooks(tmp_path):
    names = "prepare learn learnt stages objectives measures traits original doubts unscaled has_jac"
    beam = type("Beam", (Cantilever,), dict.fromkeys(names.split(), own_method))()
    result = designopt.solve(beam, seed=1, max_evaluations=300, workers=2, checkpoint=tmp_path / "run")
    assert result.failures == 0 and result.objective == pytest.approx(LIGHTEST, rel=1e-4)
