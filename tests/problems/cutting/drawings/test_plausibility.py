import pytest
from support.drawings import new_drawing
from support.layouts import CASES

import designopt
from designopt.problems.packing import Packing


def packing(unit, region, item):
    return Packing(units={"length": unit}, region=region, items={"part": item})


@pytest.mark.parametrize(
    ("unit", "region", "item", "words"),
    [
        ("m", {"rectangle": [3000, 1500]}, [300, 200], "more than any plate"),
        ("m", {"rectangle": [3, 1.5]}, [300, 200], "times too large"),
        ("mm", {"rectangle": [3000, 1500]}, [0.3, 0.2], "is only 0.3 mm long"),
        ("m", {"rectangle": [3, 1.5], "spacing": 5}, [0.3, 0.2], "more than any part is long"),
        ("mm", {"rectangle": [3000, 1500], "spacing": 0.005}, [300, 200], "finer than any cut"),
        ("cm", {"rectangle": [300, 50], "margin": 15}, [30, 20], "more than half"),
    ],
)
def test_a_slip_of_unit_draws_one_warning(unit, region, item, words):
    (warning,) = packing(unit, region, {"rectangle": item, "quantity": 5}).warnings
    assert words in warning


def test_a_drawing_that_wrongly_says_inches_is_explained(tmp_path):
    document, space = new_drawing(units=1)
    space.add_lwpolyline([(0, 0), (2000, 0), (2000, 1000), (0, 1000)], close=True)
    document.saveas(path := tmp_path / "part.dxf")
    result = designopt.solve(packing("mm", {"rectangle": [3000, 1500]}, {"file": path}))
    assert 'would fit if that were mm. If it is, state drawing_unit = "mm"' in result.message
    assert (
        "drawing_unit" in packing("mm", {"file": path}, {"rectangle": [300, 200], "quantity": 5}).warnings[0]
    )


@pytest.mark.parametrize("path", sorted(CASES.glob("pack_*.toml")), ids=lambda path: path.stem)
def test_no_shipped_case_draws_a_false_alarm(path):
    assert not [warning for warning in designopt.load(path).warnings if "unit" in warning]
