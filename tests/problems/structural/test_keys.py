"""What a truss and a grillage read alike."""

import doctest

import numpy as np
import pytest
from support.grillages import assessed, beam, grillage, row
from support.trusses import TUBES, bracket

import designopt
from designopt import InputError
from designopt.problems.grillage import Grillage
from designopt.problems.truss import Truss

SPAN = {"b": beam((0, 0), (4000, 0))}
BARS = {"shape": "table", "profile_shape": "flat-bar"}
BARS["profiles"] = {f"FB {height}": {"height": height, "thickness": 12} for height in (150, 200, 250)}


@pytest.mark.parametrize("key", ["only", "choices", "Choices"])
def test_either_key_narrows_a_table_of_sections(key):
    names = list(TUBES)[:2]
    truss = Truss(**bracket() | {"sections": {"t": TUBES}, "sizing": {"sections": "t", key: names}})
    assert sorted(truss.variables[0].labels) == sorted(names)
    assert truss.case["sizing"]["only"] == names
    deck = grillage(SPAN, section=BARS | {key: ["FB 250", "FB 150"]})
    assert deck.variables[0].labels == ("FB 150", "FB 250")
    assert deck.case["sections"]["s"]["choices"] == ["FB 250", "FB 150"]


@pytest.mark.parametrize("word", ["displacement", "deflection"])
def test_either_word_limits_movement(word):
    (load,) = bracket()["loads"]
    truss = Truss(**bracket() | {"limits": {word: 0.01, f"{word}_cases": load}})
    assert truss.case["limits"] == {"displacement": 0.01, "displacement_cases": [load]}
    deck = grillage(SPAN, limits={word: 5, f"{word}_cases": "load"})
    assert deck.case["limits"] == {"deflection": 5, "deflection_cases": ["load"]}


def test_both_spellings_at_once_are_refused():
    with pytest.raises(InputError, match=r"limits\.displacement: this key is given twice"):
        grillage(SPAN, limits={"deflection": 5, "displacement": 9})


def test_a_truss_takes_a_factor_on_its_self_weight_as_a_grillage_does():
    def forces(factor):
        truss = Truss(**bracket() | {"loads": {"dead": {"self_weight": factor}}})
        return np.array(list(designopt.check(truss, [1e-3, 1e-3]).member_forces["dead"].values()))

    assert forces(1.35) == pytest.approx(1.35 * forces(True)) and forces(True).all()


def test_a_grillage_too_wide_for_a_band_is_factorised_sparsely(monkeypatch):
    beams = {"x": row((0, 1000), (4000, 1000), 3, (0, 1000)), "y": row((1000, 0), (1000, 4000), 3, (1000, 0))}
    banded = assessed(grillage(beams)).checks[0].demand
    monkeypatch.setattr("designopt.problems.grillage.analysis.solver.MOST_BAND_ENTRIES", 100)
    wide = grillage(beams)
    assert not wide._layouts.first.analysis.system.factoriser.banded
    assert assessed(wide).checks[0].demand == pytest.approx(banded, rel=1e-10)


@pytest.mark.parametrize("kind", [Truss, Grillage])
def test_the_docstring_names_every_table_and_its_example_runs(kind):
    assert all(f"    {key}: " in kind.__doc__ for key in kind.schema.model_fields.keys() - {"format", "kind"})
    (example,) = [found for found in doctest.DocTestFinder().find(kind) if found.examples]
    assert doctest.DocTestRunner().run(example).failed == 0
