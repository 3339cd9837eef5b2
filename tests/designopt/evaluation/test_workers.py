import os
import signal
import threading
import time

import psutil
import pytest
from support.commands import CASES, calls, is_running, launch, status, wait_until, write_model_case
from support.unreliable import BOX, Batched, HangingSolver, Logged, Unreliable, bowl, essence

import designopt
from designopt.evaluation.analysis import Lost
from designopt.plugin import Evaluation, Problem, Variable
from designopt.running.options import open_pool

RUNS = [{"method": "auto"}, {"method": "constriction", "particles": 10}]


def ignoring_cause(result):
    return essence(result) | {"first_failure": None, "solver": None}


@pytest.mark.parametrize("settings", RUNS)
def test_workers_give_the_serial_result_and_leave_no_process(settings, tmp_path):
    model = Logged(tmp_path / "calls")
    spread = designopt.minimize(lambda x: model(x), BOX, seed=3, max_evaluations=150, workers=2, **settings)
    processes = set(model.calls)
    assert len(model.calls) == spread.nfev
    assert len(processes - {os.getpid()}) == len(processes) == 2
    assert not any(map(is_running, processes))
    serial = designopt.minimize(lambda x: model(x), BOX, seed=3, max_evaluations=150, **settings)
    assert essence(spread) == essence(serial)
    assert [check.name for check in spread.checks] == ["reach"]


def test_a_lambda_that_raises_gives_the_serial_cause():
    def solve(workers):
        return designopt.minimize(lambda x: 1 / 0, BOX, seed=1, max_evaluations=2, workers=workers)

    assert solve(2).first_failure == solve(1).first_failure
    assert "(test_workers.py, line" in solve(1).first_failure


def test_a_batched_model_that_raises_gives_the_serial_result():
    settings = {"method": "constriction", "seed": 1, "max_evaluations": 150}
    spread = designopt.solve(Batched(edge=4), workers=2, **settings)
    assert spread.failures
    assert essence(spread) == essence(designopt.solve(Batched(edge=4), **settings))


def test_a_truss_gives_the_serial_result():
    settings = {"seed": 1, "max_evaluations": 200}
    spread = designopt.solve(CASES / "truss25.toml", workers=2, **settings)
    assert essence(spread) == essence(designopt.solve(CASES / "truss25.toml", **settings))


@pytest.mark.parametrize("settings", RUNS)
def test_a_killed_worker_fails_only_the_guilty_design(settings):
    settings = settings | {"seed": 5, "max_evaluations": 40}
    killing = designopt.minimize(Unreliable("kill"), BOX, workers=2, **settings)
    assert killing.failures > 0
    assert "killed its worker: SIGKILL" in killing.first_failure
    assert ignoring_cause(killing) == ignoring_cause(designopt.minimize(Unreliable("nan"), BOX, **settings))


@pytest.mark.parametrize(("settings", "workers"), [(RUNS[0], 1), (RUNS[1], 2)])
def test_a_hanging_analysis_fails_at_its_time_limit(settings, workers):
    settings = settings | {"seed": 5, "max_evaluations": 40}
    hanging = designopt.minimize(
        Unreliable("hang"), BOX, workers=workers, analysis_time_limit=0.5, **settings
    )
    assert hanging.failures > 0
    assert "time limit of 0.5 s" in hanging.first_failure
    assert ignoring_cause(hanging) == ignoring_cause(designopt.minimize(Unreliable("nan"), BOX, **settings))


def test_loading_a_model_does_not_count_against_the_time_limit(tmp_path):
    write_model_case(tmp_path)
    (tmp_path / "model.py").write_text("import time\ntime.sleep(1)\ndef analyse(x, y):\n    return x + y\n")
    result = designopt.solve(tmp_path / "case.toml", max_evaluations=3, analysis_time_limit=0.5)
    assert (result.feasible, result.failures) == (True, 0)


def test_a_time_limit_kills_the_program_that_the_analysis_started(tmp_path):
    model = HangingSolver(tmp_path / "solvers")
    result = designopt.minimize(model, BOX, x0=[1, 0, 0], max_evaluations=2, analysis_time_limit=1)
    (solver,) = map(int, model.log.read_text().split())
    wait_until(lambda: not is_running(solver))
    assert result.failures == 1


def test_the_runs_time_limit_abandons_analyses_on_workers(tmp_path):
    model = HangingSolver(tmp_path / "solvers")
    result = designopt.minimize(model, BOX, x0=[-1, 0, 0], seed=1, workers=2, time_limit=1)
    assert result.message == "the time limit is reached"
    assert result.design
    assert result.failures == 0


def test_the_runs_time_limit_cuts_a_serial_batch(tmp_path):
    model = Logged(tmp_path / "calls", seconds=0.1)
    result = designopt.minimize(model, BOX, method="constriction", particles=40, time_limit=0.55)
    assert result.message == "the time limit is reached"
    assert result.nfev == len(model.calls) <= 5


@pytest.mark.parametrize("limit", [0.2, 0.7])
def test_the_runs_time_limit_cuts_a_slow_batch_of_a_built_in_analysis(limit):
    class Slow(Problem):
        batched = reanalysable = True
        variables = (Variable("x", 0, 1),)

        def evaluate(self, designs):
            time.sleep(0.03 * len(designs))
            return Evaluation(designs[:, 0])

    result = designopt.solve(Slow(), method="constriction", particles=20, time_limit=limit)
    assert result.message == "the time limit is reached"
    assert result.evaluations <= (limit + 0.2) / 0.03 + 2


def test_a_wrong_shape_on_a_worker_is_refused():
    with pytest.raises(designopt.InputError):
        designopt.minimize(lambda x: x, BOX, workers=2)


def test_a_model_that_cannot_be_sent_is_refused():
    lock = threading.Lock()
    with pytest.raises(designopt.InputError, match="cannot be sent to a worker"):
        designopt.minimize(lambda x: lock and bowl(x), BOX, workers=2)


def test_workers_end_when_their_parent_is_killed(tmp_path):
    process = launch(write_model_case(tmp_path, seconds=600), "solve", "case.toml", "--workers", 2)
    wait_until(lambda: len(calls(tmp_path)) == 2)
    process.kill()
    assert status(process) == -9
    wait_until(lambda: not any(map(is_running, calls(tmp_path))))


def test_a_pool_gives_each_value_and_survives_a_lost_one():
    with open_pool(2) as pool:
        values = dict(pool.run(lambda n: n * n if n else os._exit(7), range(4)))
    assert values == {0: Lost("the analysis killed its worker: EXIT(7)"), 1: 1, 2: 4, 3: 9}


def test_a_worker_that_dies_between_two_calls_fails_neither():
    def whose(item):
        return os.getpid()

    with open_pool(isolated=True) as pool:
        first = dict(pool.run(whose, [0]))[0]
        os.kill(first, signal.SIGKILL)
        wait_until(lambda: not psutil.pid_exists(first))
        second = dict(pool.run(whose, [0]))[0]
    assert isinstance(second, int)
    assert second != first


def test_blas_is_held_to_one_thread_on_workers(monkeypatch):
    for name in [name for name in os.environ if name.endswith("_THREADS")]:
        monkeypatch.delenv(name)

    def threads(x):
        from threadpoolctl import threadpool_info

        return max((entry["num_threads"] for entry in threadpool_info()), default=1)

    assert designopt.minimize(threads, BOX, max_evaluations=1, analysis_time_limit=60).fun == 1
