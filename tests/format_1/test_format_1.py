"""Cases, results and unfinished checkpoints that earlier releases saved. Never edit or regenerate them."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from moocore import hypervolume

import designopt
from designopt.checkpoints.checkpoint import Saved

HERE = Path(__file__).parent
CASES = [*sorted(HERE.glob("*.toml")), *sorted(HERE.glob("0.*/*.toml"))]  # those of 0.1.0, and later ones
each_case = pytest.mark.parametrize("name", [str(path.relative_to(HERE).with_suffix("")) for path in CASES])
each_front = pytest.mark.parametrize(
    ("name", "against"),
    [
        (f"{release}/fronts/{name}", against)
        for release in ("0.2.0", "0.2.1")
        for name, against in (("truss", "displacement"), ("model", ()))
    ],
)


def saved_result(name):
    return json.loads((HERE / f"{name}.json").read_text(encoding="utf-8"))


@each_case
def test_a_case_is_read_as_it_was(name):
    """A checkpoint fingerprints each table, so a new default that is written into one would lock it out."""
    saved = saved_result(name)
    layout = {"placements": saved.get("placements", [])} | {key: saved[key] for key in {"sheets"} & {*saved}}
    checked = designopt.check(HERE / f"{name}.toml", saved["design"] | layout)
    assert checked.case == saved["case"]
    assert checked.input_hash == saved["input_hash"]


@each_case
def test_a_result_opens_whole_and_makes_its_report(name, tmp_path):
    saved, result = saved_result(name), designopt.Result.read(HERE / f"{name}.json")
    again = json.loads(result.to_json())
    assert result.task is not None
    assert result.objective == pytest.approx(saved["objective"], rel=1e-9)
    assert saved.keys() <= again.keys()
    for key in ("feasible", "design", "case", "history", "evaluations", "solver", "version", "message"):
        assert again[key] == saved[key]
    result.report(tmp_path / "report.pdf")
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")


@each_case
def test_a_checkpoint_goes_on_from_its_best_design(name, tmp_path):
    path = Path(shutil.copy(HERE / f"{name}.checkpoint", tmp_path))
    saved, task = Saved.read(path), designopt.load(HERE / f"{name}.toml")
    best = designopt.check(task, saved.best["design"] | saved.best["extras"])
    assert best.feasible and not saved.finished
    counts = []

    def stop_at_once(progress):
        counts.append(progress.nfev)
        return True

    result = designopt.solve(task, checkpoint=path, resume=True, callback=stop_at_once)
    assert result.feasible
    assert result.objective >= best.objective if task.maximize else result.objective <= best.objective
    assert counts[0] > saved.latest_ledger["evaluations"]
    assert (result.seed, result.solver["max_evaluations"]) == (
        1,
        saved.identity["settings"]["max_evaluations"],
    )


@each_front
def test_a_front_opens_whole_and_gives_its_designs(name, against):
    saved, front = (
        saved_result(name),
        designopt.Front.read(HERE / f"{name}.json"),
    )
    assert json.loads(front.to_json()) == saved
    assert front.pick(len(front) - 1).feasible


@each_front
def test_a_fronts_checkpoint_keeps_every_part_of_the_front(name, against, tmp_path):
    """Each was interrupted too near the end of its budget for a new search to find the front again."""
    path = Path(shutil.copy(HERE / f"{name}.checkpoint", tmp_path))
    earlier = np.array(saved_result(name)["F"])
    spent = Saved.read(path).latest_ledger["evaluations"]
    case = HERE / f"{name}.toml"
    front = designopt.front(case, against=against, points=6, checkpoint=path, resume=True)
    assert spent < front.evaluations <= front.solver["max_evaluations"] < spent + 50
    corner = 1.1 * earlier.max(axis=0)
    assert hypervolume(front.F, ref=corner) > 0.98 * hypervolume(earlier, ref=corner)
