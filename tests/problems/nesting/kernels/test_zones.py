"""The kernels' view of overlap, against shapely's."""

import numpy as np
import pytest
import shapely
from support.orders import nesting, star

from designopt.problems.nesting.model.nest import PlacedSheet
from designopt.problems.nesting.search.poses import Draft, PoseTable
from designopt.problems.nesting.search.workbench import Workbench


@pytest.mark.parametrize("seed", range(12))
def test_two_parts_have_energy_just_where_shapely_finds_them_too_near(seed):
    rng, spacing = np.random.default_rng(seed), [0, 12][seed % 2]
    parts = {name: {"outline": star(rng), "rotations": "free", "mirror": True} for name in "ab"}
    task = nesting(parts, sheets={"plate": {"rectangle": [2000, 2000]}}, clearances={"spacing": spacing})
    table = PoseTable(task._polygons)
    bench, verdicts = Workbench(table, rng), set()
    for _ in range(60):
        places = (1000 + rng.uniform(-100, 100, (2, 2))) / table.scale
        poses = table.arrays.draws[[0, 1], rng.integers(table.arrays.draws.shape[1], size=2)]
        draft = Draft((0,), np.column_stack([places, poses, [0, 0]]))
        bench.load(draft)
        clear = bench.relax() == 0  # parts that are deeply hooked together may stay so
        moved = not np.array_equal(bench.relaxed().layout, draft.layout)
        before, after = (
            shapely.distance(*PlacedSheet(table.polygons, table.to_user(each), 0).shapes)
            for each in (draft, bench.relaxed())
        )
        assert after >= spacing - 1e-6 or not clear
        # The corners of a gap are bevelled, not round, which wastes a little.
        assert moved if before < max(spacing, 1e-9) else not moved or before < 1.42 * spacing
        verdicts.add(moved)
    assert verdicts == {True, False}
