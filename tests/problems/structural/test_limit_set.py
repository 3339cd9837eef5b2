import numpy as np
import pytest

from designopt.inputs.units.dimensions import STRESS, Units
from designopt.model.problem import Constraint
from designopt.problems.structural.limits import GroupedColumns, Limit, LimitSet, WorstCaseColumns, at_most
from designopt.problems.structural.working import given

# One design, by load case and place.
STRESSES = np.array([[[10.0, -90.0, 30.0], [40.0, 50.0, 60.0]]])


class EitherSign(Limit):
    branches, source = 2, "a textbook"

    def __init__(self):
        super().__init__("stress", Units("mm", "N"), ["a", "b", "c"], ["dead", "wind"])

    def utilisations(self, response):
        return np.concatenate([response, -response], axis=1) / 100

    def check(self, response, at):
        stress = given("σ", response[0, at.case, at.place], STRESS)
        return self.worked(at_most(np.abs(stress), given("σa", 100, STRESS)), at)


def test_each_column_is_named_by_its_place_and_load_case():
    limits = LimitSet([EitherSign(), EitherSign()])
    columns = limits.utilisations(STRESSES, 1)[0]
    assert (limits.size, columns[19], limits.constraint(19)) == (
        24,
        0.9,
        Constraint("stress limit", "b", "dead"),
    )
    assert limits.slopes(STRESSES, None) is None


def test_columns_may_hold_the_worst_load_case_or_the_worst_place_of_a_group():
    assert LimitSet([EitherSign()], WorstCaseColumns).utilisations(STRESSES, 1).tolist() == [[0.4, 0.9, 0.6]]
    only_wind = np.array([[False, False], [True, True]])
    grouped = LimitSet(
        [EitherSign()], lambda limit: GroupedColumns(limit, np.array([1, 0, 1]), ["in", "out"], only_wind)
    )
    assert grouped.utilisations(STRESSES, 1).tolist() == [[0.5, 0.6, -0.5, -0.4]]
    assert grouped.constraint(3) == Constraint("stress limit", "out", "wind")


def test_the_check_is_worked_where_the_limit_governs():
    (check,) = LimitSet([EitherSign()]).checks(STRESSES)
    assert (check.place, check.load_case, check.demand, check.unit) == ("b", "dead", 90, "N/mm²")
    assert check.working == ("utilisation = |σ| / σa = |-90 N/mm²| / 100 N/mm² = 0.900", "Source: a textbook")


def test_a_load_case_to_which_the_limit_does_not_apply_never_governs():
    limit = EitherSign()
    limit.applies = np.array([[False], [True]])
    assert [(check.place, check.load_case) for check in LimitSet([limit]).checks(STRESSES)] == [("c", "wind")]


@pytest.mark.parametrize("tie", [0, 1e-12])
def test_a_utilisation_that_is_not_a_number_governs_and_fails(tie):
    (check,) = LimitSet([EitherSign()], tie=tie).checks(np.where(STRESSES == 50, np.nan, STRESSES))
    assert (check.place, check.load_case, check.passed) == ("b", "wind", False)
