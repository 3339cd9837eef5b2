from support.drawings import read

import designopt
from designopt.problems.packing import Packing


def test_a_small_quantity_is_gathered_and_the_rest_goes_out_as_a_remnant():
    """Three columns of seven pairs, each pair with the spacing between its slopes, take 770 mm."""
    gusset = {"outline": [[0, 0], [250, 0], [0, 200]], "rotations": [0, 180], "quantity": 40}
    region = {"rectangle": [3000, 1500], "spacing": 5, "margin": 10}
    result = designopt.solve(Packing(units={"length": "mm"}, region=region, items={"gusset": gusset}), seed=1)
    assert (result.objective, result.feasible) == (40, True)
    reach = max(one["x"] + (0 if one["angle"] else 250) for one in result.placements)
    assert reach <= 784
    remnant, _ = read(result.task.exports(result)["-remnant.dxf"], is_region=True)
    assert remnant.bounds == (reach + 5, 0, 3000, 1500)
