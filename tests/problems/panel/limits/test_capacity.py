import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from support.panels import flat, hull, midship, panel, strip, tee

from designopt.problems.panel.analysis.hull_girder import PanelResponse
from designopt.problems.panel.limits.capacity import PanelCapacity

SIZES = [{"min": low, "max": high} for low, high in ((60, 400), (7, 16), (50, 200), (8, 24))]
STIFFENERS = [tee(*SIZES), tee(*SIZES, shape="angle"), flat(*SIZES[:2]), "bulb-flats"]
LOAD = st.fixed_dictionaries(
    {
        "pressure": st.sampled_from([0, 0.01, 0.1, 0.25]),
        "axial_compression": st.sampled_from([0, -170, -60, 40, 90, 150]),
        "transverse_compression": st.sampled_from([0, 25, -60]),
        "shear": st.sampled_from([0, 45]),
    }
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(LOAD, min_size=1, max_size=3),
    st.sampled_from(STIFFENERS),
    st.sampled_from([700, 2400, 6000]),
    st.booleans(),
)
def test_the_levers_that_a_design_bears_agree_with_the_checks_themselves(loads, stiffener, span, fixed):
    sizes = {"spacing": {"min": 400, "max": 900}, "thickness": {"min": 6, "max": 25}, "stiffener": stiffener}
    one = strip(span=span, ends="fixed" if fixed else "pinned", corrosion=1, **sizes)
    usage = {"0": 0.6, "default": 0.85}
    problem = panel(panels={"deck": one}, loads=dict(enumerate(loads)), limits={"usage": usage})
    designs = problem.space.decode(np.random.default_rng(span).random((1500, problem.space.size)))
    model, capacity = problem._model, PanelCapacity(problem._model, 0)
    profile = model.of_panel(model.scantlings(designs), 0).profile
    with np.errstate(all="ignore"):
        low, high = capacity.with_stiffener(capacity.of_plating(model.field(profile, 0)), profile)
    passes = (problem.evaluate(designs).inequalities[:, :7] <= 0).all(axis=1)
    assert np.array_equal((low <= 1) & (high >= 1), passes)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(LOAD, min_size=1, max_size=3), st.sampled_from(STIFFENERS[:3]), st.sampled_from([900, 4000]))
def test_in_a_hull_girder_a_range_ends_just_beyond_the_last_lever_that_passes(loads, stiffener, span):
    lever = 1e-9  # of the moments below, it makes the stresses of `LOAD`
    sizes = {"span": span, "thickness": {"min": 6, "max": 25}, "stiffener": stiffener}
    on_hull = {
        name: {key: value for key, value in load.items() if key != "axial_compression"}
        | {"moment": load["axial_compression"] / lever}
        for name, load in enumerate([*loads, {"axial_compression": 20}])
    }
    problem = midship(panels=hull(bottom=sizes), loads=on_hull)
    designs = problem.space.decode(np.random.default_rng(span).random((400, problem.space.size)))
    model, capacity = problem._model, PanelCapacity(problem._model, 0)
    profile = model.of_panel(model.scantlings(designs), 0).profile

    def utilisations(levers):
        response = PanelResponse(model, designs)
        axial = model.loading.axial[:, None, None, :] * levers[:, None] * np.ones((2, 1, 1))
        response.stress = response.stress._replace(along=axial)
        return problem._limits.utilisations(response)[:, : 7 * 3 : 3].max(axis=1)

    with np.errstate(all="ignore"):
        plating = capacity.of_plating(model.field(profile, 0))
        low, high = capacity.with_stiffener(plating, profile)
        some = low < high
        for end, inward in ((low, 1), (high, -1)):
            assert (utilisations(end)[some] > 1 + 1e-9).all()
            assert (utilisations(end + inward * (high - low) / 100)[high - low > lever / 10] < 1).all()
        for trial in lever * np.linspace(-3, 3, 13):
            passes = utilisations(np.full(len(designs), trial)) <= 1
            assert np.array_equal((low <= trial) & (high >= trial), passes)
            low_needed, high_needed = capacity.with_stiffener(plating, profile, trial, trial)
            assert np.array_equal((low_needed <= trial) & (high_needed >= trial), passes)
