"""The contract of a plug-in: the names that it may use for itself, and what it gets in return."""

from pathlib import Path

import numpy as np
import pytest

import designopt
from designopt.checkpoints import writer
from designopt.plugin import (
    Checkpointed,
    Evaluation,
    Kind,
    MultiObjective,
    Objective,
    Problem,
    Stage,
    Staged,
    Turn,
    Variable,
)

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
    names = "prepare learn learnt search stages objectives measures traits original unscaled has_jac"
    beam = type("Beam", (Cantilever,), dict.fromkeys(names.split(), own_method))()
    result = designopt.solve(beam, seed=1, max_evaluations=300, workers=2, checkpoint=tmp_path / "run")
    assert result.failures == 0 and result.objective == pytest.approx(LIGHTEST, rel=1e-4)


def test_the_base_classes_take_no_name_that_the_guide_does_not_list():
    """A new member would break every plug-in that has one of that name. Put it in an optional base."""
    taken = {name for base in (Problem, Kind) for name in dir(base) if not name.startswith("_")}
    guide = (Path(__file__).parents[2] / "docs" / "guides" / "plugins.md").read_text(encoding="utf-8")
    table = guide[guide.index("## The contract") :].split("\n## ")[0]
    assert {name for name in taken if f"`{name}`" not in table} == set()


class Tie(MultiObjective):
    """A bar of 2 m under 50 kN, whose extension is 500 mm³ over its area."""

    variables = (Variable("area", 100, 1000),)
    objective_name, objective_unit = "mass", "kg"

    def objectives(self):
        return [Objective("extension", "mm"), Objective("capacity", "kN", maximize=True)]

    def evaluate(self, designs):
        area = designs[:, 0]
        further = {"extension": 500 / area, "capacity": 0.125 * area}
        return Evaluation(0.0157 * area, 400 / area - 1, objectives=further)


@pytest.mark.parametrize("reanalysable", [False, True])
@pytest.mark.parametrize(
    ("against", "closed_form"),
    [("extension", lambda mass: 7.85 / mass), ("capacity", lambda mass: 0.125 * mass / 0.0157)],
)
def test_a_plug_in_has_a_front(against, closed_form, reanalysable, tmp_path):
    tie = Tie()
    tie.reanalysable = reanalysable
    front = designopt.front(tie, against=against, seed=1, points=8, max_evaluations=400)
    mass, other = front.F.T
    assert len(front) == 8 and mass[[0, -1]] == pytest.approx([6.28, 15.7])
    assert other == pytest.approx(closed_form(mass))
    front.save(tmp_path / "tie.json")
    assert designopt.Front.read(tmp_path / "tie.json").pick(3).objective == front.pick(3).objective == mass[3]


def test_a_front_takes_every_objective_by_default_and_workers_change_nothing():
    alone, spread = (designopt.front(Tie(), seed=1, max_evaluations=80, workers=count) for count in (1, 2))
    assert [each.name for each in alone.objectives] == ["mass", "extension", "capacity"]
    assert len(alone) > 3 and alone.F.tolist() == spread.F.tolist()


def test_further_objectives_do_not_disturb_a_single_design():
    assert designopt.solve(Tie(), seed=1).objective == pytest.approx(6.28)


@pytest.mark.parametrize(
    ("given", "against", "said"),
    [
        (None, "extension", "does not give this objective"),
        ({"extension": 1.0}, "extension", "one value for each design"),
        (None, "extention", "Did you mean 'extension'"),
        (None, ["capacity", "capacity"], "named twice"),
    ],
)
def test_a_slip_in_the_objectives_is_named(given, against, said):
    class Slipped(Tie):
        def evaluate(self, designs):
            return Evaluation(designs[:, 0], objectives=given)

    with pytest.raises(designopt.InputError, match=said):
        designopt.front(Slipped(), against=against, seed=1)


def test_a_problem_with_one_objective_is_told_how_to_have_a_front():
    with pytest.raises(designopt.InputError, match="MultiObjective"):
        designopt.front(Cantilever())


class RandomWalk(Stage):
    turns: Checkpointed[int] = 0

    def __init__(self, search, cut_at):
        self.search, self.cut_at = search, cut_at

    def turn(self):
        if self.turns == self.cut_at:
            raise KeyboardInterrupt
        if self.turns == 30:
            return Turn.FINISHED
        centre = np.full(5, 8.0) if self.search.best_design is None else self.search.best_design
        self.search.evaluate(centre + 5 * self.search.rng.normal(size=(3, 5)) / (1 + self.turns))
        self.search.charge(evaluations=1)
        self.turns += 1
        return Turn.WORKED


class Walked(Cantilever, Staged):
    cut_at = None

    def stages(self, search, default):
        return [RandomWalk(search, self.cut_at), *default]


def test_a_stage_keeps_to_the_bounds_and_the_budget():
    result = designopt.solve(Walked(), seed=1, max_evaluations=42)
    assert (result.evaluations, result.message) == (42, "the evaluation budget is spent")
    assert result.feasible and all(0.5 <= value <= 10 for value in result.design.values())


def test_a_stage_resumes_on_its_path_and_hands_over_to_the_default_ones(tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "SNAPSHOT_SECONDS", 0)
    monkeypatch.setattr(writer, "COST_RATIO", 0)
    whole, cut = designopt.solve(Walked(), seed=1, max_evaluations=400), Walked()
    cut.cut_at = 17
    assert designopt.solve(cut, seed=1, max_evaluations=400, checkpoint=tmp_path / "run").interrupted
    resumed = designopt.solve(Walked(), checkpoint=tmp_path / "run", resume=True)
    assert resumed.history == whole.history and whole.objective == pytest.approx(LIGHTEST, rel=1e-6)


def test_a_stage_that_never_analyses_anything_ends_the_search():
    class Restless(Stage):
        def turn(self):
            return Turn.WORKED

    beam = Walked()
    beam.stages = lambda search, default: [RandomWalk(search, None), Restless(), *default]
    assert designopt.solve(beam, seed=1).message == "the search finds no design that it has not analysed"


def test_a_stage_that_forgets_to_return_its_turn_is_named():
    class Forgetful(Stage):
        def turn(self):
            pass

    beam = Walked()
    beam.stages = lambda search, default: [Forgetful()]
    with pytest.raises(designopt.InputError, match=r"Forgetful\.turn: it returned None"):
        designopt.solve(beam)
