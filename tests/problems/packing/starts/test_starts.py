"""Each kind of starting layout, on cases whose best count is known."""

import numpy as np
import pytest
import shapely
from scipy import sparse
from shapely import affinity
from support.nests import ELL, QUARTERS, TEE, TRIANGLE, box, geometry

from designopt.evaluation.ledger import Run, Settings, Stop
from designopt.problems.packing.model.scaled import NoFit, ScaledPacking
from designopt.problems.packing.search.growth import StartJobs
from designopt.problems.packing.search.incumbent import PackingIncumbent
from designopt.problems.packing.starts.grids import Candidates
from designopt.problems.packing.starts.lattices import dense_lattices
from designopt.search.methods import resolve_method

PENTAGON = shapely.Polygon([(np.cos(angle), np.sin(angle)) for angle in np.radians(range(0, 360, 72))])


def incumbent_of(case):
    return PackingIncumbent(case, Run(Settings(resolve_method(), seed=1), maximize=True))


@pytest.mark.parametrize(
    ("kind", "case", "count"),
    [
        ("grid", geometry(box(13, 9), box(2, 1), margin=1, spacing=1), 16),
        ("greedy", geometry(box(4, 4) - shapely.box(1, 1, 2, 2), box(1, 1)), 15),
        ("blocks", geometry(box(5, 5), box(3, 2), (0, 90)), 4),
        ("blocks", geometry(box(22, 16), box(5, 3), (0, 90)), 23),
        ("blocks", geometry(box(23.5, 17.5), box(4.5, 2.5), (0, 90), margin=1, spacing=0.5), 23),
        ("blocks", geometry(affinity.rotate(box(22, 16), 31), box(5, 3), None), 23),
        ("tabu", geometry(box(9, 5), ELL, QUARTERS), 15),
        ("tabu", geometry(box(8, 8), TEE, QUARTERS), 16),
        ("tabu", geometry(affinity.scale(TRIANGLE, 4, 4), TRIANGLE, (0, 180)), 16),
        ("exact", geometry(box(43, 26), box(7, 3), (0, 90)), 53),
        ("lattice", geometry(box(12, 4), shapely.Polygon([(0, 0), (3, 0), (0, 2)]), (0, 180)), 16),
    ],
)
def test_a_start_reaches_the_best_count(kind, case, count):
    incumbent = incumbent_of(case)
    layout = StartJobs(incumbent, lambda: None).layout(kind, 0)
    assert len(layout) == count
    assert incumbent.inspector.is_valid(incumbent.scaled.to_user(layout))


@pytest.mark.parametrize(
    ("item", "rotations", "density"),
    [
        (TRIANGLE, (0,), 2 / 3),  # Fáry
        (TRIANGLE, (0, 180), 1),
        (PENTAGON, (0, 180), (5 - 5**0.5) / 3),  # Kuperberg and Kuperberg's double lattice
    ],
)
def test_lattices_reach_the_published_density(item, rotations, density):
    densest = dense_lattices(NoFit(ScaledPacking(geometry(box(50, 50), item, rotations))), lambda: None)[0]
    assert 1 / densest.area_per_item == pytest.approx(density, abs=2e-4)


def test_only_what_shapely_passes_becomes_the_best():
    incumbent = incumbent_of(geometry(box(5, 1), box(1, 1)))
    row = np.array([[x, 0.5, 0] for x in (0.5, 1.5, 2.5, 3.499999, 4.6)])
    assert incumbent.offer(row, 1)
    assert [placement["x"] for placement in incumbent.answer().extras["placements"]] == [0, 1]
    assert not incumbent.offer(row[1:], 2)


def test_a_dense_exact_model_is_not_begun_and_clashes_heed_the_time_limit():
    def out_of_time():
        raise Stop("time")

    candidates = Candidates(np.zeros((300, 3)), sparse.csr_array(np.ones((300, 300), int)), out_of_time)
    assert len(candidates.exactly(1, 5, seconds=10)) == 0  # the solver would have found one
    with pytest.raises(Stop):
        candidates.by_tabu_search(5, np.random.default_rng(1))
