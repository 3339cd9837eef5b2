"""Limits, and the agreement of a search's columns with the checks of the verdict."""

import numpy as np
import pytest
from pytest import approx
from support.grillages import (
    AREA,
    DEEP,
    EI,
    INERTIA,
    MODULUS,
    OPEN,
    SLENDER,
    TEE,
    assessed,
    beam,
    check_named,
    grillage,
    row,
)

import designopt
from designopt.errors import InputError
from designopt.problems.grillage.limits.layouts import MOST_COLUMNS

PAIR = {"b": beam((0, 0), (4000, 0)), "c": beam((0, 900), (4000, 900), section="t")}
LOAD = {"lines": {"b": 10, "c": 10}}
FREE_TEE = TEE | {"web_height": {"min": 100, "max": 600}, "flange_width": [50, 300, 900], "corrosion": 1}
EVERY_LIMIT = {
    "bending": {"s": 150, "t": 200},
    "shear": 90,
    "deflection": 30,
    "deflection_fraction": {"t": "span/400", "default": False},
    "section_modulus": "300 cm3",
    "web_slenderness": 60,
    "flange_slenderness": 15,
}


def pair(limits, second=SLENDER):
    return grillage(PAIR, LOAD, sections={"s": DEEP, "t": second}, limits=limits)


def test_each_section_has_its_own_limit():
    checks = assessed(pair({"bending": {"s": 40, "T": "10 MPa"}})).checks
    assert [(check.place, check.utilisation) for check in checks] == [
        ("b at (2000, 0) mm", approx(0.5)),
        ("c at (2000, 900) mm", approx(2)),
    ]


def test_a_least_modulus_raises_the_required_one():
    found = assessed(pair({"bending": 200, "section_modulus": {"s": 1.5 * MODULUS, "t": 1}}))
    assert not found.feasible
    required = [section["required_modulus"] for section in found.extras["sections"].values()]
    assert required == approx([1.5 * MODULUS, 1e5])


@pytest.mark.parametrize(
    ("limits", "warning"),
    [
        ({"shear": 90}, "Not checked: shear stress of section 't' (no shear area)."),
        ({"shear": {"s": 90}}, "Not checked: shear stress of section 't' (no shear area)."),
    ],
)
def test_a_limit_that_misses_a_section_says_so(limits, warning):
    assert pair({"bending": 200} | limits).warnings == [warning]


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        (
            {"shear": {"s": 90, "t": 90}},
            "limits.shear: this cannot be checked: section 't' has no shear area",
        ),
        ({"bending": 200, "web_slenderness": 50}, "section 's' has no sizes"),
        ({}, "no limit applies"),
        ({"bending": {"s": 90}}, "limits.bending: the table leaves out section 't'"),
        ({"bending": {"s": 90, "t": True}}, "limits.bending.t: true is not a limit"),
        ({"bending": 90, "deflection_cases": "load"}, "limits.deflection_cases: there is no such limit"),
        ({"bending": 90, "stress_cases": "lode"}, "Did you mean 'load'"),
        ({"bending": {"u": 1}}, "limits.bending.u: there is no section 'u'"),
        ({"bending": -1}, "limits.bending: -1 is not above zero"),
        ({"deflection_fraction": 300}, 'Write it as "1/300"'),
        ({"deflection_fraction": "1/0"}, "not a small fraction"),
        ({"deflection": "span/300"}, "deflection_fraction"),
    ],
)
def test_refused_limits(limits, message):
    with pytest.raises(InputError, match=message):
        pair(limits)


@pytest.mark.parametrize(
    ("beams", "pillars", "span"),
    [
        ({"b": beam((0, 0), (9000, 0))}, [], 9000),
        ({"b": beam((0, 0), (9000, 0)), "c": beam((4500, -500), (4500, 500), span=1e6)}, [], 9000),
        ({"b": beam((0, 0), (9000, 0))}, [{"at": (3000, 0)}], 6000),
        ({"b": beam((0, 0), (9000, 0), ["pinned", "free"])}, [{"at": (5000, 0)}], 4000),
        ({"b": beam((0, 0), (9000, 0), span=1500)}, [], 1500),
    ],
)
def test_the_span_runs_between_supports(beams, pillars, span):
    task = grillage(beams, {"lines": {"b": 10}}, pillars=pillars, limits={"deflection_fraction": "L/250"})
    assert check_named(task, "deflection for the span").limit == approx(span / 250)


RIGID = OPEN | {"area": 1e3 * AREA, "inertia": 1e6 * INERTIA, "modulus": 3e4 * MODULUS}
LIMP = OPEN | {"area": 1, "inertia": 1, "modulus": 1}


def on_girders(stations, ends="pinned", **beams):
    """A beam of 12 m on girders that do not yield."""
    beams |= {f"g{x}": beam((x, -500), (x, 500), section="g") for x in stations}
    sections = {"s": SLENDER, "g": RIGID, "c": LIMP}
    beams["b"] = beam((0, 0), (12000, 0), ends)
    return grillage(beams, {"lines": {"b": 10}}, sections=sections, limits={"deflection_fraction": "1/400"})


@pytest.mark.parametrize("carlings", [{}, {"c": row((2000, -500), (2000, 500), 2, (2000, 0), section="c")}])
def test_each_bay_of_a_continuous_beam_is_measured_from_its_own_chord(carlings):
    checks = assessed(on_girders([6000], **carlings)).checks
    (check,) = [each for each in checks if each.name == "deflection of a bay" and each.place[0] == "b"]
    propped_cantilever = 10 * 6000**4 / EI * (39 + 55 * 33**0.5) / 65536
    assert (check.demand, check.limit) == approx((propped_cantilever, 15), rel=1e-5)


def test_an_overhang_beyond_a_girder_is_measured_from_its_root():
    check = check_named(on_girders([8000], ["pinned", "free"]), "deflection of a bay")
    tip = 10 * 4000 * (4 * 4000**2 * 8000 - 8000**3 + 3 * 4000**3) / (24 * EI)
    assert (check.demand, check.limit) == approx((tip, 10), rel=1e-5)


def test_limits_narrowed_to_some_sections_and_load_cases_say_so():
    limits = {"bending": {"default": 200, "t": False}, "deflection": 9, "deflection_cases": "load"}
    sections, factored = {"s": SLENDER, "t": SLENDER}, {"factored": {"load": 1.5}}
    task = grillage(PAIR, LOAD, sections=sections, combinations=factored, limits=limits)
    result = designopt.check(task, {})
    assert {(check.name, check.load_case) for check in result.checks} == {
        ("bending stress", "factored"),
        ("deflection", "load"),
    }
    assert task.evaluate(np.empty((1, 0))).inequalities.max() + 1 == approx(0.15)
    assert task.present(result, {}).not_checked[:2] == [
        "Bending stress of section 't' (waived by the case).",
        "Deflections under load case 'factored'.",
    ]


def test_a_check_that_barely_fails_is_worked_to_enough_digits():
    check = check_named(grillage({"b": PAIR["b"]}, {"lines": {"b": 100.000003}}), "bending stress")
    assert not check.passed
    assert check.working[-2].endswith("= 200.000006 N/mm²")


def test_upward_deflection_counts():
    task = grillage({"b": PAIR["b"]}, {"lines": {"b": -10}}, SLENDER, limits={"deflection_fraction": 0.002})
    assert check_named(task, "deflection for the span").utilisation == approx(50 * 4000**4 / (384 * EI) / 8)


def crossed(count, cases):
    size = 1000 * (count + 1)
    beams = {
        "b": row((0, 1000), (size, 1000), count, (0, 1000), ["fixed", "pinned"]),
        "c": row((1000, 0), (1300, size), count, (1000, 0), section="t"),
    }
    loads = {
        str(case): {
            "lines": {"c": [9, -case]},
            "points": [{"at": (500 + case, 1000), "force": 4e4}],
            "self_weight": 1,
        }
        for case in range(cases)
    }
    return grillage(beams, sections={"s": FREE_TEE, "t": FREE_TEE}, loads=loads, limits=EVERY_LIMIT)


@pytest.mark.parametrize(("count", "cases"), [(2, 2), (4, 3), (7, 2), (7, 20)])
def test_columns_agree_with_checks_however_they_are_grouped(count, cases):
    task = crossed(count, cases)
    designs = task.space.decode(np.random.default_rng(1).random((3, 4)))
    batch = task.evaluate(designs)
    assert batch.inequalities.shape[1] <= MOST_COLUMNS + 8
    limits = np.array([task.inequality(column).limit for column in range(batch.inequalities.shape[1])])
    for design, objective, columns in zip(designs, batch.objective, batch.inequalities, strict=True):
        assessment = task.analyse(design)
        by_check = {
            check.name: check.utilisation for check in sorted(assessment.checks, key=lambda c: c.utilisation)
        }
        by_column = [columns[limits == limit].max() + 1 for limit in set(limits)]
        assert sorted(by_column) == approx(sorted(by_check.values()), rel=1e-13)
        assert all(
            check.demand / check.limit == approx(check.utilisation, rel=1e-11) for check in assessment.checks
        )
        assert objective == assessment.objective
        assert np.array_equal(task.evaluate(design[None]).inequalities[0], columns)


def test_a_batch_larger_than_the_memory_budget_is_split():
    task = crossed(7, 20)
    designs = task.space.decode(
        np.random.default_rng(2).random((task._layouts.first.analysis.batch_size + 2, 4))
    )
    assert np.array_equal(task.evaluate(designs).inequalities[-1:], task.evaluate(designs[-1:]).inequalities)
