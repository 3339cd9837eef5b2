import errno
import random
import shutil
import signal
from pathlib import Path

import pytest
from support.commands import CASES
from support.interruptions import interrupt_at
from support.unreliable import BOX, LEAST, Batched, Unreliable, bowl, essence

import designopt
from designopt.checkpoints import file, resuming, writer
from designopt.model.problem import Sensitivities
from designopt.running import options as run_options
from designopt.running.interrupts import Interrupts

FIXTURE = Path(__file__).with_name("format-1.checkpoint")
SWARM = {"method": "constriction", "particles": 10, "seed": 4, "max_evaluations": 300}


class Cutting:
    """Presses Ctrl-C during every so many calls of a model."""

    def __init__(self, model, gaps):
        self.model, self.gaps, self.finished = model, iter(gaps), 0
        self.left = next(self.gaps)

    def __call__(self, *arguments):
        self.left -= 1
        if self.left < 0:
            self.left = next(self.gaps, 10**9)
            raise KeyboardInterrupt
        self.finished += 1
        return self.model(*arguments)


def until_done(solve):
    """The last result, and how many times the run was cut."""
    for cuts in range(100):
        try:
            if not (result := solve()).interrupted:
                return result, cuts
        except KeyboardInterrupt:  # before any design was known
            continue
    raise AssertionError("the run makes no progress")


def cut_at(calls, path, model=bowl, **settings):
    result = designopt.minimize(Cutting(model, [calls]), BOX, checkpoint=path, **SWARM | settings)
    assert result.interrupted
    return result


@pytest.fixture(params=["journal alone", "snapshot at every step"])
def saving(request, monkeypatch):
    often = request.param != "journal alone"
    monkeypatch.setattr(writer, "SNAPSHOT_SECONDS", 0 if often else 1e9)
    monkeypatch.setattr(writer, "COST_RATIO", 0)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.checkpoint"


@pytest.mark.parametrize("method", ["auto", "constriction", "nsm-pso"])
def test_a_run_cut_often_ends_bit_for_bit_and_repeats_one_analysis_a_resume(method, saving, path):
    model = Cutting(Unreliable("raise"), random.Random(1).choices(range(1, 60), k=8))
    settings = {"method": method, "seed": 4, "max_evaluations": 500, "x0": [2, 2, 2]}
    model.__name__ = model.model.__name__ = "bowl"
    resumed, cuts = until_done(
        lambda: designopt.minimize(model, BOX, checkpoint=path, resume=True, **settings)
    )
    assert cuts == 8
    assert resumed.nfev < model.finished <= resumed.nfev + cuts
    assert essence(resumed) == essence(designopt.minimize(model.model, BOX, **settings))


@pytest.mark.parametrize("method", ["auto", "constriction"])
def test_ctrl_c_between_any_two_instructions_is_resumed_bit_for_bit(method, saving, path):
    chance, settings = random.Random(3), {"method": method, "seed": 4, "max_evaluations": 800}

    def press(number, frame):
        if isinstance(handler := signal.getsignal(signal.SIGINT), Interrupts):
            handler(signal.SIGINT, frame)

    def solve():
        signal.setitimer(signal.ITIMER_PROF, delays.pop() if delays else 0)
        return designopt.minimize(bowl, BOX, checkpoint=path, resume=True, **settings)

    unbroken = designopt.minimize(bowl, BOX, **settings)
    delays = sorted((chance.uniform(0.004, 0.05) for _ in range(12)), reverse=True)
    earlier = signal.signal(signal.SIGPROF, press), signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        resumed, cuts = until_done(solve)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, earlier[0])
        signal.signal(signal.SIGINT, earlier[1])
    assert cuts > 0
    assert essence(resumed) == essence(unbroken)


@pytest.mark.parametrize(
    ("case", "settings"),
    [
        ("truss10", {"max_evaluations": 400}),
        ("truss25_catalogue", {"max_evaluations": 300}),
        ("grillage_case1", {"max_evaluations": 300}),
        ("function_pressure_vessel", {"max_evaluations": 600}),
        ("pack_squares_05", {"max_evaluations": 300}),
        ("pack_squares_05", {"method": "constriction", "max_evaluations": 600}),
    ],
)
def test_every_kind_resumes_bit_for_bit(case, settings, saving, path, monkeypatch):
    task = designopt.load(CASES / f"{case}.toml")
    unbroken = designopt.solve(task, seed=2, **settings)
    moments = [unbroken.nfev * share // 4 for share in (3, 2, 1)]
    interrupt_at(moments, monkeypatch)
    resumed, cuts = until_done(
        lambda: designopt.solve(task, seed=2, checkpoint=path, resume=True, **settings)
    )
    assert cuts == 3
    assert essence(resumed) == essence(unbroken)


def test_a_users_sensitivities_and_spoilt_batches_are_not_repeated(saving, path):
    class Adjoint(Batched):
        def sensitivities(self, design):
            self.adjoints += 1
            return Sensitivities(2 * (design - 1), -(design[None, :] * 0 + [1, 0, 0]))

    whole, cut = Adjoint(edge=4), Adjoint(edge=4)
    whole.adjoints = cut.adjoints = 0
    cut.evaluate = Cutting(cut.evaluate, [5, 20, 20, 20])
    settings = {"seed": 1, "max_evaluations": 200}
    resumed, cuts = until_done(lambda: designopt.solve(cut, checkpoint=path, resume=True, **settings))
    assert essence(resumed) == essence(designopt.solve(whole, **settings))
    assert (cuts, cut.rows, cut.adjoints) == (4, whole.rows + cuts, whole.adjoints)
    assert whole.adjoints > 0


def test_a_resume_takes_the_settings_that_it_is_not_given(path):
    first = cut_at(55, path, seed=None, x0=[2, 2, 2])
    first.task.start = None
    resumed = designopt.solve(first.task, checkpoint=path, resume=True)
    assert (resumed.seed, resumed.method, resumed.nfev) == (first.seed, "constriction", 300)
    assert (
        resumed.history == designopt.minimize(bowl, BOX, x0=[2, 2, 2], **SWARM | {"seed": first.seed}).history
    )


def test_a_callback_does_not_see_iterations_again(path):
    seen = []
    settings = SWARM | {"checkpoint": path, "callback": lambda progress: seen.append(progress.nit)}
    problem = Batched()
    problem.evaluate = Cutting(problem.evaluate, [8])
    designopt.solve(problem, **settings)
    designopt.solve(problem, resume=True, **settings)
    assert seen == [*range(1, 9), *range(8, 30)]


def test_resuming_a_finished_run_analyses_only_its_best_design(path):
    model = Cutting(bowl, [10**9])
    finished = designopt.minimize(model, BOX, checkpoint=path, **SWARM)
    again = designopt.minimize(model, BOX, checkpoint=path, resume=True, **SWARM)
    assert essence(again) == essence(finished)
    assert model.finished == 302


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"seed": 5}, "seed: the checkpoint was written with 4, not 5"),
        ({"method": "auto"}, "written with constriction, not auto"),
        ({"max_evaluations": 301}, "with 300, not 301"),
        ({"target": 0.5}, "with none, not 0.5"),
        ({"particles": 11}, "particles"),
        ({"bounds": [(-5, 6)] * 3}, "changed since this checkpoint was written, in: variables"),
        ({"x0": [2, 2, 2]}, "in: start"),
    ],
)
def test_a_change_is_refused_with_its_reason(change, reason, path):
    cut_at(55, path)
    before = path.read_bytes()
    with pytest.raises(designopt.InputError, match=reason):
        designopt.minimize(bowl, checkpoint=path, resume=True, **{"bounds": BOX} | SWARM | change)
    assert path.read_bytes() == before


def test_any_cut_or_flipped_byte_is_refused(path):
    cut_at(25, path)
    whole, chance = path.read_bytes(), random.Random(1)
    places = [*range(50), len(whole) - 1, *chance.sample(range(len(whole)), 60)]
    for place in places:
        for damaged in (whole[:place], whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :]):
            path.write_bytes(damaged)
            with pytest.raises(designopt.InputError, match="damaged"):
                designopt.minimize(bowl, BOX, checkpoint=path, resume=True, **SWARM)


@pytest.mark.parametrize("tail", [b'{"key":"torn', b"\0" * 4096 + b"later\n"])
def test_a_record_torn_by_a_crash_is_dropped(tail, path):
    cut_at(25, path)
    path.write_bytes(path.read_bytes() + tail)
    resumed = designopt.minimize(bowl, BOX, checkpoint=path, resume=True, **SWARM)
    assert essence(resumed) == essence(designopt.minimize(bowl, BOX, **SWARM))


def test_a_later_format_is_refused(path):
    path.write_bytes(FIXTURE.read_bytes().replace(b"checkpoint 1 ", b"checkpoint 2 "))
    with pytest.raises(designopt.InputError, match="later release"):
        designopt.minimize(bowl, BOX, checkpoint=path, resume=True)


def test_a_saved_format_1_checkpoint_still_opens(path):
    """The file was cut after 155 analyses, whose best gave 0.31303. It must never be written again."""
    shutil.copy(FIXTURE, path)
    model = Cutting(bowl, [10**9])
    result = designopt.minimize(model, BOX, method="constriction", checkpoint=path, resume=True)
    assert (result.seed, result.nfev, model.finished) == (4, 300, 146)
    assert LEAST <= result.fun <= 0.31304


@pytest.mark.parametrize("calls", [55, 298])
def test_another_release_goes_on_from_the_best_design(calls, saving, path, monkeypatch, capsys):
    cut = cut_at(calls, path, x0=[4, 4, 4])
    monkeypatch.setattr(resuming, "VERSION", "99")
    result = designopt.minimize(bowl, BOX, x0=[4, 4, 4], checkpoint=path, resume=True, **SWARM)
    assert result.fun <= cut.fun
    assert (result.nfev, result.start_objective) == (300, 27)
    assert [value for _, value in result.history] == sorted(
        {value for _, value in result.history}, reverse=True
    )
    assert "another release" in capsys.readouterr().err


def test_another_release_keeps_the_best_layout_of_a_packing(path, monkeypatch):
    monkeypatch.setattr(writer, "SNAPSHOT_SECONDS", 0)
    monkeypatch.setattr(writer, "COST_RATIO", 0)
    case, settings = CASES / "pack_squares_05.toml", {"method": "constriction", "max_evaluations": 400}
    earlier = designopt.solve(case, seed=2, checkpoint=path, **settings)
    for module in (resuming, run_options):
        monkeypatch.setattr(module, "VERSION", "99")
    for _ in range(2):  # the second time it resumes its own checkpoint
        result = designopt.solve(case, checkpoint=path, resume=True)
        assert result.feasible
        assert result.fun >= earlier.fun > 1
        assert result.nfev <= 400


def test_a_fresh_run_keeps_an_unfinished_checkpoint(path, capsys):
    cut_at(55, path)
    unfinished = path.read_bytes()
    for _ in range(2):
        designopt.minimize(bowl, BOX, checkpoint=path, **SWARM)
    assert [kept.read_bytes() for kept in path.parent.glob("*.checkpoint.*")] == [unfinished]
    assert "run.checkpoint.1" in capsys.readouterr().err


def test_another_file_is_never_taken_for_a_checkpoint(path):
    path.write_text("notes")
    with pytest.raises(designopt.InputError, match="not a checkpoint"):
        designopt.minimize(bowl, BOX, checkpoint=path)
    assert path.read_text() == "notes"


def test_a_full_disk_stops_neither_the_run_nor_a_later_resume(saving, path, monkeypatch, capsys):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    cut_at(55, path)
    before, unbroken = path.read_bytes(), essence(designopt.minimize(bowl, BOX, **SWARM))
    with monkeypatch.context() as patch:
        patch.setattr(file.os, "fsync", full)
        assert essence(designopt.minimize(bowl, BOX, checkpoint=path, resume=True, **SWARM)) == unbroken
    assert capsys.readouterr().err.count("No space left") == 1
    assert [entry.read_bytes() for entry in path.parent.iterdir()] == [before]
    assert essence(designopt.minimize(bowl, BOX, checkpoint=path, resume=True, **SWARM)) == unbroken
