"""The plated deck, against a check written apart from the product, and against closed forms."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from support import plated_deck_by_forces as by_forces
from support.grillages import DECK, SLENDER, THIN_DESIGN, assessed, beam, check_named, plated_deck, row

import designopt
from designopt.errors import InputError
from designopt.problems.grillage import Grillage

CASE = plated_deck()
PRESSED = {"pressures": [{"pressure": "20 kPa", "on": "beam"}]}
COSTS = {"steel": "900 /t", "welding": "30 /m", "joint": 25}


def deck(**changes):
    return Grillage(**plated_deck(**changes))


def utilisations(checks):
    return {check.name: check.utilisation for check in sorted(checks, key=lambda check: check.utilisation)}


def test_the_optimum_of_a_deck_whose_plating_went_unchecked_buckles_five_times_over():
    found, (mass, expected) = assessed(deck(), THIN_DESIGN), by_forces.check(THIN_DESIGN)
    assert (found.feasible, round(found.objective), found.objective) == (False, 4481, approx(mass))
    assert round(expected["plate buckling"]) == 5
    ours = utilisations(found.checks)
    assert {name: ours[name] for name in expected} == approx(expected, rel=3e-3)


def test_the_new_optimum_passes_the_check_written_apart():
    result = designopt.solve(deck(), seed=1, max_evaluations=250)
    mass, expected = by_forces.check(result.design)
    assert (result.feasible, result.objective, result.warnings) == (True, approx(mass), ())
    assert 0.95 < max(expected.values()) <= 1 and mass == approx(6237.5, abs=0.1)


def test_a_strip_of_stiffeners_gives_the_reference_values_of_a_panel():
    tee = {"shape": "tee", "web_height": 225, "web_thickness": 8, "flange_width": 75, "flange_thickness": 10}
    task = deck(
        material=CASE["material"] | {"yield_strength": 355},
        sections={"s": tee},
        beams={"beam": row((0, 600), (3000, 600), 3, (0, 600), "fixed")},
        deck={"outline": [(0, 0), (3000, 2400)], "edges": "supported", "thickness": 8},
        loads={"p": {"pressures": [{"pressure": 0.1, "on": "beam"}], "in_plane": {"compression_x": 100}}},
    )
    found = utilisations(assessed(task).checks)
    expected = {"combined stress": 0.9665, "beam-column": 0.8315, "plate slenderness": 0.7374}
    expected |= {"web slenderness": 0.7031, "flange slenderness": 0.3841, "flange width": 0.75}
    assert {name: found[name] for name in expected} == approx(expected, abs=1e-4)
    modulus = assessed(task).extras["sections"]["s"]["modulus"]
    assert found["tripping"] == approx(0.4325 * (1 + 60 * 3000**2 / 12 / modulus / 100), rel=2e-4)


@pytest.mark.parametrize("turn", [0, 30, 90])
def test_stress_in_the_plane_reaches_each_field_in_its_own_axes(turn):
    cosine, sine = np.cos(np.radians(turn)), np.sin(np.radians(turn))
    axes = np.array([[cosine, sine], [-sine, cosine]])
    (x, shear), (_, y) = axes.T @ [[60, -75], [-75, 15]] @ axes
    task = deck(
        material=CASE["material"] | {"yield_strength": 355},
        sections={"s": {"shape": "flat-bar", "height": 200, "thickness": 15}},
        beams={"b": beam((0, 700) @ axes, (2400, 700) @ axes)},
        deck=DECK | {"outline": [(0, 0), (2400, 0), (2400, 1400), (0, 1400)] @ axes, "thickness": 11.5},
        loads={"hull": {"in_plane": {"compression_x": x, "compression_y": y, "shear": -shear}}},
    )
    found = utilisations(assessed(task).checks)
    assert (found["plate buckling"], found["plate stress"]) == approx((0.8274, 0.4955), abs=1e-4)


def test_a_slot_comes_off_the_shear_area_unless_it_is_collared_or_the_beam_is_as_deep():
    def stress(design=THIN_DESIGN, **slots):
        limits = {"usage": 0.8, "shear": {"girder": 100, "beam": False}}
        loads = {"load": {"points": [{"at": (4000, 3000), "force": 1e5}]}}
        check = check_named(deck(deck=DECK | slots, limits=limits, loads=loads), "shear stress", design)
        return check.demand, check.working

    (slotted, working), (collared, _) = stress(), stress(slots="collared")
    assert slotted == approx(collared * 700 / 460)
    assert "As = (hw − slot) × tw = (700 mm − 240 mm) × 8 mm = 3680 mm²" in working
    level = THIN_DESIGN | {"girder.web_height": 300, "beam.height": 300}
    assert stress(level)[0] == stress(level, slots="collared")[0]


def test_effective_breadths_are_computed_unless_a_section_gives_its_own():
    def breadths(**own):
        task = deck(sections=CASE["sections"] | {"girder": CASE["sections"]["girder"] | own})
        return task._findings(task.space.values(THIN_DESIGN)).sized.profile.plate_breadth[0]

    beams = 1000 * 1.12 / (1 + 1.75 / 3**0.8)
    assert breadths() == approx([3000 * 1.12 / (1 + 1.75 / (8 / 3) ** 1.6), beams])
    assert breadths(plate_breadth=1600) == approx([1600, beams])


def test_a_stated_role_chooses_the_limit_on_the_web():
    assert check_named(deck(), "web slenderness", THIN_DESIGN).limit == approx(100)
    beams = CASE["beams"] | {"girder": CASE["beams"]["girder"] | {"role": "stiffener"}}
    assert check_named(deck(beams=beams), "web slenderness", THIN_DESIGN).limit == 40


def test_each_zone_is_weighed_and_a_field_in_two_is_checked_in_both():
    task = deck(deck=DECK | {"zones": {"aft": {"outline": [(0, 0), (2500, 6000)], "thickness": [12, 14]}}})
    found = assessed(task, THIN_DESIGN | {"deck.aft.thickness": 12})
    assert found.objective == approx(assessed(deck(), THIN_DESIGN).objective + 2500 * 6000 * 4 * 7.85e-6)
    straddling = [field["thickness"] for field in found.extras["fields"] if field["at"] == [2500, 1500]]
    assert (len(found.extras["fields"]), straddling) == (18, [8, 12])
    assert [check.demand for check in found.checks if check.name == "plate slenderness"] == approx(
        [1000 / 7, 1000 / 11]
    )


def test_abutting_patches_do_not_add_up_on_a_field_and_overlapping_ones_do():
    def thickness(*edges):
        patches = [{"pressure": 0.002, "on": "beam", "patch": [(a, 0), (b, 6000)]} for a, b in edges]
        return check_named(deck(loads={"p": {"pressures": patches}}), "plate thickness", THIN_DESIGN).demand

    whole = thickness((0, 8000))
    assert thickness((0, 3400), (3400, 8000)) == approx(whole)
    assert thickness((0, 3500), (3400, 8000)) == approx(whole * 2**0.5)


def test_plating_that_overhangs_is_checked_as_three_times_as_wide():
    task = deck(deck=DECK | {"edges": "free"})
    assert "overhangs at a free edge" in task.warnings[0]
    assert check_named(task, "plate slenderness", THIN_DESIGN).demand == approx(3000 / 7)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(
    st.lists(st.integers(1, 15), min_size=1, max_size=4, unique=True),
    st.floats(-0.5, 0.5),
    st.floats(0, 6.28),
)
def test_the_fields_cover_a_skew_deck_and_all_its_weight_is_carried(places, lean, turn):
    matrix = np.array([[1, 0], [lean, 1]]) @ [[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]]
    beams = {str(x): beam((500 * x, 0) @ matrix, (500 * x, 6000) @ matrix, section="beam") for x in places}
    beams["girder"] = beam((0, 3000) @ matrix, (8000, 3000) @ matrix, section="girder")
    outline = [(0, 0), (8000, 0), (8000, 6000), (0, 6000)] @ matrix
    task = deck(beams=beams, deck=DECK | {"outline": outline}, loads={"dead": {"self_weight": True}})
    found, fields = assessed(task, THIN_DESIGN), task._layouts.first.model.fields
    assert (len(fields.polygons), shapely.area(fields.polygons).sum()) == (2 * len(places) + 2, approx(48e6))
    assert (fields.length * fields.breadth >= shapely.area(fields.polygons) * (1 - 1e-9)).all()
    totals = found.extras["load_cases"]["dead"]
    assert totals["reaction_total"] + totals["to_edges"] == approx(9.80665 * found.objective)


def test_allowables_may_differ_by_load_case():
    loads, limits = (
        {"a": PRESSED, "b": PRESSED},
        {"usage": {"a": 0.8, "b": 0.5}, "bending": {"a": 90, "default": 200}},
    )
    task = deck(loads=loads, limits=limits)
    found = [check_named(task, name, THIN_DESIGN) for name in ("combined stress", "bending stress")]
    assert [(check.load_case, check.limit) for check in found] == [("b", 117.5), ("a", 90)]


def test_a_pillar_is_weighed_shortens_and_follows_its_column_curve():
    tube = {"244.5x10": {"area": 7370, "inertia": "5073 cm4"}}
    group = {"sections": tube, "length": "4 m", "column_curve": "a", "yield_strength": 355}
    material = CASE["material"] | {"youngs_modulus": 210e3}
    task = deck(material=material, pillars=[{"at": (4000, 3000), "group": "p"}], pillar_groups={"p": group})
    spring = deck(material=material, pillars=[{"at": (4000, 3000), "stiffness": 210e3 * 7370 / 4000}])
    design = THIN_DESIGN | {"p.section": "244.5x10"}
    check, expected = check_named(task, "pillar stress", design), assessed(spring, THIN_DESIGN)
    (force,) = [
        each["force"]
        for each in expected.extras["load_cases"]["working"]["reactions"]
        if each["at"] == [4000, 3000]
    ]
    assert (check.demand, check.limit) == (approx(force / 7370), approx(0.8 * 0.878 * 355, rel=1e-3))
    assert assessed(task, design).objective == approx(expected.objective + 7370 * 4000 * 7.85e-6)


def test_the_cost_prices_steel_welding_and_crossings():
    found = assessed(deck(objective="cost", cost=COSTS), THIN_DESIGN)
    assert found.extras["mass"] == approx(4481.2116)
    assert found.objective == found.extras["cost"] == approx(0.9 * 4481.2116 + 30 * 50 + 25 * 7)


def test_the_columns_agree_with_the_checks_in_any_batch():
    wheel = {"at": (0, 0), "force": 3e4, "print": 250}
    vehicle = {"wheels": [wheel], "on": "beam", "headings": 0, "step": 1000}
    task = deck(
        loads=CASE["loads"] | {"truck": {"vehicle": vehicle, "in_plane": {"compression_y": 30, "shear": 9}}},
        pillars=[{"at": (4000, 3000), "group": "p"}],
        pillar_groups={"p": {"sections": "SHS", "length": 3000, "column_curve": "b"}},
        limits=CASE["limits"] | {"frequency": 9, "bending": 150, "shear": 90, "section_modulus": "90 cm3"},
    )
    designs = task.space.decode(np.random.default_rng(1).random((3, task.space.size)))
    batch = task.evaluate(designs).inequalities
    limits = np.array([task.inequality(column).limit for column in range(batch.shape[1])])
    for design, columns in zip(designs, batch, strict=True):
        checks = task.analyse(design).checks
        assert sorted(columns[limits == limit].max() + 1 for limit in set(limits)) == approx(
            sorted(utilisations(checks).values())
        )
        ratios = [
            (check.demand / check.limit) ** (-1 if check.name == "frequency" else 1) for check in checks
        ]
        assert ratios == approx([check.utilisation for check in checks], rel=1e-9)
        assert np.array_equal(task.evaluate(design[None]).inequalities[0], columns)


UNPLATED = {"deck": {"outline": DECK["outline"]}, "limits": {"bending": 160}}
ZONE = {"outline": [(0, 0), (3000, 6000)], "thickness": 9}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"material": CASE["material"] | {"yield_strength": None}},
            "material.yield_strength: this is missing",
        ),
        ({"limits": {"bending": 160}}, "limits.usage: this is missing"),
        ({"limits": {"usage": 80}}, "Write 80 % as 0.8"),
        ({"limits": {"usage": {"storm": 1}}}, "there is no load case 'storm'"),
        ({"limits": {"usage": 0.8, "cargo_share": {"working": 1}}}, "there is no frequency limit"),
        ({"deck": DECK | {"corrosion": 6}}, "deck.corrosion: an addition of 6 leaves nothing"),
        ({"deck": DECK | {"zones": {"a": ZONE, "b": ZONE}}}, "zones.b.outline: the zone reaches"),
        ({"sections": CASE["sections"] | {"beam": SLENDER}}, "sections.beam: a plated deck cannot"),
        ({"objective": "cost"}, "cost: this is missing"),
        ({"pillars": [{"at": (4000, 3000), "group": "p"}]}, "there is no pillar group 'p'"),
        (UNPLATED | {"limits": {"usage": 0.8}}, "limits.usage: it applies to a plated deck"),
        (UNPLATED | {"deck": UNPLATED["deck"] | {"corrosion": 1}}, "deck.thickness: this is missing"),
        (
            UNPLATED | {"loads": {"a": {"in_plane": {"shear": 9}}}},
            "in_plane: stress in the plane is checked only",
        ),
        (
            UNPLATED | {"sections": {"girder": CASE["sections"]["beam"] | {"plate_breadth": 500}}},
            "plate_thickness: this is missing",
        ),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(InputError, match=message):
        deck(**changes)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"deck": DECK | {"thickness": 0.012, "corrosion": 0}}, "deck.thickness = 0.012 mm is below"),
        ({"deck": DECK | {"corrosion": None}}, "the plating has none"),
        ({"deck": DECK | {"zones": {"a": ZONE | {"outline": [(0, 0), (3, 6)]}}}}, "covers almost none"),
        ({"loads": {"a": {"lines": {"beam": 20}}}}, "No pressure or wheel acts on the plating"),
        ({"loads": {"a": PRESSED | {"in_plane": {"shear": 4e7}}}}, "loads.a.in_plane.shear"),
        ({"limits": {"usage": 1.2}}, "limits.usage is above 1"),
        ({"loads": {"a": PRESSED, "b": PRESSED}, "limits": {"usage": {"a": 0.8, "b": False}}}, "load case b"),
    ],
)
def test_warnings(changes, words):
    (warning,) = deck(**changes).warnings
    assert words in warning


def test_page_one_says_when_attached_plating_is_neither_weighed_nor_checked():
    sections = {
        name: table | {"plate_breadth": 600, "plate_thickness": 8} for name, table in CASE["sections"].items()
    }
    design = {name: size for name, size in THIN_DESIGN.items() if name != "deck.thickness"}
    for task, given_design in ((deck(sections=sections, **UNPLATED), design), (deck(), THIN_DESIGN)):
        shown = task.present(designopt.check(task, given_design), given_design)
        said = dict(shown.highlights).get("Plating", "")
        assert ("neither weighed nor checked" in said and "[deck] a thickness" in said) == (
            given_design is design
        )
        assert sum(item.count * item.mass for item in shown.bill) == approx(
            assessed(task, given_design).objective
        )
