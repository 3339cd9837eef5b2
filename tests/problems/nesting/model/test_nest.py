import pytest
from support.orders import checked, nesting

from designopt import InputError

FRAME = {"rectangle": [100, 100], "holes": [[[20, 20], [80, 20], [80, 80], [20, 80]]]}
WEDGE = {"outline": [[0, 0], [40, 0], [0, 20]], "rotations": [0, 180]}
SHEETS = {
    "plate": {"rectangle": [300, 120], "cost": 5, "quantity": 1},
    "offcut": {"rectangle": [60, 60], "cost": 2},
}
TASK = nesting({"frame": FRAME, "wedge": WEDGE}, sheets=SHEETS, clearances={"spacing": 4, "margin": 2})
ON_PLATE = ("frame", 2, 2)


@pytest.mark.parametrize(
    ("rows", "stocks", "failing"),
    [
        ([ON_PLATE, ("wedge", 26, 26)], ["plate"], set()),
        ([ON_PLATE, ("wedge", 25.9, 26)], ["plate"], {"spacing"}),
        ([ON_PLATE, ("wedge", 10, 26)], ["plate"], {"overlap", "spacing"}),
        ([ON_PLATE, ("wedge", 259, 26)], ["plate"], {"margin"}),
        ([ON_PLATE, ("wedge", 30, 10, 0, False, 1)], ["plate", "offcut"], {"containment", "margin"}),
        ([ON_PLATE, ("wedge", 200, 26, 90)], ["plate"], {"angle"}),
        ([ON_PLATE, ("wedge", 200, 26, 0, True)], ["plate"], {"mirrored without leave"}),
        ([ON_PLATE], ["plate"], {"parts not placed"}),
        ([ON_PLATE, ("wedge", 26, 26), ("wedge", 200, 26)], ["plate"], {"parts beyond the order"}),
        ([ON_PLATE, ("wedge", 2, 2, 0, False, 1)], ["plate", "plate"], {"sheets beyond the stock"}),
    ],
)
def test_each_fault_fails_its_own_check(rows, stocks, failing):
    result = checked(TASK, *rows, stocks=stocks)
    assert {check.name for check in result.checks if not check.passed} == failing
    assert result.feasible == (not failing)
    assert result.objective == sum(SHEETS[stock]["cost"] for stock in stocks)


def test_a_strip_is_as_long_as_its_last_part_and_the_margin():
    task = nesting({"wedge": WEDGE | {"mirror": True}}, strip={"width": 30}, clearances={"margin": 3})
    assert checked(task, ("wedge", 50, 3, 0, True)).objective == 53
    assert not checked(task, ("wedge", 42, 3, 0, True)).feasible


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (("wedg", 0, 0), "Did you mean 'wedge'"),
        (("wedge", 0, 0, 0, False, 1), "no sheet 1"),
        (("wedge", 0, 0, 0, 1), "true or false"),
    ],
)
def test_a_bad_placement_is_refused_with_its_place(row, words):
    with pytest.raises(InputError, match=rf"placements\[1\].*{words}"):
        checked(TASK, row, stocks=["plate"])
