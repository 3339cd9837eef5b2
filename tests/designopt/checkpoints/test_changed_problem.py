"""A resume must notice that the problem is no longer the checkpoint's."""

import logging
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint
from support.commands import command
from support.unreliable import BOX, bowl, essence

import designopt
from designopt.checkpoints import writer
from designopt.checkpoints.changes import Samples
from designopt.plugin import Evaluation, Problem, Variable
from designopt.problems.function import Benchmark
from designopt.running import options as run_options

RANGE = [(1, 10)]
BUDGET = {"seed": 1, "max_evaluations": 120}
ANY_ENDING = pytest.mark.parametrize("cut", [40, None], ids=["cut", "finished"])


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.checkpoint"


@pytest.fixture(params=[0, 1e9], ids=["snapshots", "journal"])
def saving(request, monkeypatch):
    monkeypatch.setattr(writer, "SNAPSHOT_SECONDS", request.param)
    monkeypatch.setattr(writer, "COST_RATIO", 0)


def cutting(evaluations):
    def callback(progress):
        if evaluations and progress.nfev >= evaluations:
            raise KeyboardInterrupt

    return callback


def first(x):
    return x[0]


def at_least(limit):
    return NonlinearConstraint(first, limit, np.inf)


def penalised(limit):
    return lambda x: x[0] + 100 * max(limit - x[0], 0)


def failing_below(limit):
    return lambda x: x[0] if x[0] >= limit else None


def compiled(body):
    names = {"__name__": "script"}
    exec(f"def helper(x):\n    return {body}\ndef cost(x):\n    return helper(x)", names)
    return names["cost"]


CHANGES = {
    "a constraint is added": ({}, {"constraints": at_least(7)}),
    "a constraint is removed": ({"constraints": at_least(7)}, {}),
    "a limit is tightened": ({"constraints": at_least(3)}, {"constraints": at_least(7)}),
    "a limit is eased": ({"constraints": at_least(7)}, {"constraints": at_least(3)}),
    "a matrix changes": (
        {"constraints": LinearConstraint([[1]], 7)},
        {"constraints": LinearConstraint([[2]], 7)},
    ),
    "an inequality becomes an equality": (
        {"fun": lambda x: (x[0], {"size": x[0] - 7})},
        {"fun": lambda x: (x[0], {}, {"size": x[0] - 7})},
    ),
    "a tiny limit changes": (
        {"constraints": {"type": "ineq", "fun": lambda x, least: 1e-15 * (x[0] - least), "args": (3,)}},
        {"constraints": {"type": "ineq", "fun": lambda x, least: 1e-15 * (x[0] - least), "args": (7,)}},
    ),
    "args change": ({"fun": np.dot, "args": ([1],)}, {"fun": np.dot, "args": ([-1],)}),
    "a captured limit is eased, which the best design does not show": (
        {"fun": penalised(7)},
        {"fun": penalised(5)},
    ),
    "the failing region grows": ({"fun": failing_below(3)}, {"fun": failing_below(7)}),
    "the failing region shrinks": ({"fun": failing_below(7)}, {"fun": failing_below(5)}),
    "a helper is edited where no analysis shows it": (
        {"fun": compiled("x[0]")},
        {"fun": compiled("-1 if 9.5 < x[0] < 9.50001 else x[0]")},
    ),
}


@ANY_ENDING
@pytest.mark.parametrize("change", CHANGES)
def test_minimize_refuses_a_changed_problem_and_keeps_the_checkpoint(change, cut, saving, path):
    before, after = (
        {"fun": first, "bounds": RANGE, "checkpoint": path} | BUDGET | one for one in CHANGES[change]
    )
    assert designopt.minimize(**before, callback=cutting(cut)).interrupted == bool(cut)
    content = path.read_bytes()
    with pytest.raises(designopt.InputError, match="the problem has changed"):
        designopt.minimize(**after, resume=True)
    assert path.read_bytes() == content
    assert designopt.minimize(**before, resume=True).success


class Tie(Problem):
    variables = (Variable("area", 1, 10),)

    def __init__(self, load, reanalysable):
        self.load, self.reanalysable = load, reanalysable

    def evaluate(self, designs):
        return Evaluation(designs[:, 0], self.load / designs - 1)


@ANY_ENDING
@pytest.mark.parametrize(
    "problem",
    [lambda n: Tie(n, False), lambda n: Tie(n, True), lambda n: Benchmark("sphere", 2, shift=n)],
    ids=["costly plug-in", "quick plug-in", "test function"],
)
def test_solve_refuses_a_changed_problem(problem, cut, path, monkeypatch):
    monkeypatch.setattr(writer, "SNAPSHOT_SECONDS", 0)  # a quick analysis is in no journal
    monkeypatch.setattr(writer, "COST_RATIO", 0)
    designopt.solve(problem(3), checkpoint=path, callback=cutting(cut), **BUDGET)
    with pytest.raises(designopt.InputError, match="has changed since"):
        designopt.solve(problem(7), checkpoint=path, resume=True)
    assert essence(designopt.solve(problem(3), checkpoint=path, resume=True)) == essence(
        designopt.solve(problem(3), **BUDGET)
    )


@pytest.mark.parametrize(
    ("file", "reason"),
    [("model.py", "in: model_source"), ("limit.txt", "a constraint"), ("neighbour.py", "a constraint")],
)
def test_the_command_refuses_a_change_in_a_model_or_in_what_it_reads(file, reason, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    Path("case.toml").write_text(
        'kind = "function"\nmodel = "model.py:f"\nvariables.x = { min = 1, max = 30 }'
    )
    Path("limit.txt").write_text("3")
    Path("neighbour.py").write_text("MORE = 3")
    Path("model.py").write_text(
        "import pathlib, runpy\n"
        "def f(x):\n"
        "    least = 3 + float(pathlib.Path('limit.txt').read_text())\n"
        "    least += runpy.run_path('neighbour.py')['MORE']\n"
        "    return x, {'size': least / x - 1}"
    )
    words = ["solve", "case.toml", "--no-report", "--max-evaluations", 30, "--checkpoint", "run", "--resume"]
    assert command(*words).exit_code == command(*words).exit_code == 0
    Path(file).write_text(Path(file).read_text().replace("3", "7"))
    refusal = command(*words)
    assert refusal.exit_code == 2
    assert reason in refusal.stderr


@pytest.mark.parametrize("workers", [1, 2])
def test_values_that_bear_on_no_answer_and_comments_may_differ(workers, path):
    def model(folder, comment):
        names = {"__name__": "script", "folder": folder, "bowl": bowl}
        exec(f"{comment}def cost(x):\n    '''{comment}'''\n    return folder and bowl(x)", names)
        return names["cost"]

    designopt.minimize(model("job-1", ""), BOX, checkpoint=path, callback=cutting(40), **BUDGET)
    later = model("job-2", "# of the hull\n")
    resumed = designopt.minimize(later, BOX, checkpoint=path, resume=True, workers=workers)
    assert essence(resumed) == essence(designopt.minimize(later, BOX, **BUDGET))


def test_a_noisy_model_resumes(path):
    noise = np.random.default_rng(1)
    settings = {"fun": lambda x: x[0] + 1e-3 * noise.normal(), "bounds": RANGE, "checkpoint": path} | BUDGET
    designopt.minimize(**settings, callback=cutting(40))
    assert designopt.minimize(**settings, resume=True).nfev == 120


def test_the_verdict_never_falls_back_on_an_analysis_that_was_only_read(path, monkeypatch):
    designopt.minimize(first, RANGE, checkpoint=path, **BUDGET)
    monkeypatch.setattr(Samples, "chosen", lambda samples, thorough: [])  # as if the change escaped them
    result = designopt.minimize(failing_below(7), RANGE, checkpoint=path, resume=True)
    assert (result.feasible, result.design) == (False, {})


@ANY_ENDING
@pytest.mark.parametrize(("before", "after"), [(1, 7), (7, 3)])
def test_after_another_release_a_changed_problem_is_searched_afresh(
    before, after, cut, saving, path, monkeypatch
):
    with monkeypatch.context() as patch:
        patch.setattr(run_options, "VERSION", "0.0.9")
        designopt.minimize(first, RANGE, at_least(before), checkpoint=path, callback=cutting(cut), **BUDGET)
    result = designopt.minimize(first, RANGE, at_least(after), checkpoint=path, resume=True)
    assert result.success
    assert result.fun == pytest.approx(after) == result.history[-1][1]


def test_a_released_checkpoint_gives_the_answer_to_the_new_problem(path):
    """It was cut at 0.313, near (1.5, 1, 1), which the new constraint forbids."""
    shutil.copy(Path(__file__).with_name("format-1.checkpoint"), path)
    result = designopt.minimize(bowl, BOX, at_least(3), "constriction", checkpoint=path, resume=True)
    assert result.feasible
    assert 4 <= result.fun == result.history[-1][1] < 4.5


def test_a_model_may_hold_anything(path):
    held = {"compiled": [np.random.default_rng, np.random.Generator.normal, np.sin, len], "large": 10**5000}
    held |= {
        "log": logging.getLogger(),
        "vectorized": np.vectorize(first),
        "set": {1, "a", (2,)},
        "itself": held,
    }
    settings = {"fun": lambda x: held and x[0], "bounds": RANGE, "checkpoint": path} | BUDGET
    designopt.minimize(**settings, callback=cutting(40))
    assert designopt.minimize(**settings, resume=True).fun == 1
