import subprocess
import sys
from itertools import combinations
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from support.reporting import Ties, result_of

from designopt.model import presentation as c
from designopt.model.checks import Check
from designopt.report.figures.drawing import draw, svg
from designopt.report.figures.marks import scale_colours
from designopt.report.notebook import html, plot


def drawing(*marks):
    return c.Figure("", [c.Panel(marks, drawing=True)])


def texts_of(figure):
    return [node.text for node in ElementTree.fromstring(svg(figure)).findall(".//{*}text")]


def grid(count):
    return np.array([(x, y) for x in range(count) for y in range(count)], float)


@pytest.mark.parametrize(("count", "centred", "least"), [(10, False, 100), (20, False, 300), (20, True, 400)])
def test_labels_do_not_overlap_as_matplotlib_measures_them(count, centred, least):
    at = grid(count)
    sheet = draw(
        drawing(c.Points(at, size=2), c.Labels(at, [f"N{i}" for i in range(len(at))], centred=centred))
    )
    sheet.set_dpi(400)
    renderer = FigureCanvasAgg(sheet).get_renderer()
    boxes = [text.get_window_extent(renderer).extents for text in sheet.axes[0].texts]
    assert len(boxes) >= least
    assert not any(
        a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3] for a, b in combinations(boxes, 2)
    )


def test_a_label_with_no_room_is_left_out_and_counted():
    labels = c.Labels([(0, 0)] * 2, ["first", "second"], centred=True)
    assert texts_of(drawing(c.Points([(-1, -1), (1, 1)]), labels)) == ["first", "no room for 1 label"]


def test_names_stay_text():
    name = "=$\\bad$ <é> #Ж[&"
    panel = c.Panel([c.Curve([0, 1], [0, 1], legend=name), c.Labels([(0.5, 0.2)], [name])], name, name, name)
    assert texts_of(c.Figure("", [panel])).count(name) == 5


@pytest.mark.parametrize(("used", "marked"), [(1 + 5e-10, False), (1 + 2e-9, True), (np.nan, True)])
def test_failure_is_marked_by_shape(used, marked):
    figure = drawing(c.Segments([[(0, 0), (1, 0)]], utilisations=[used]))
    assert [line.get_marker() for line in draw(figure).axes[0].lines] == ["X"] * marked
    assert ("over the limit" in texts_of(figure)) == marked


@pytest.mark.parametrize(
    "weights", [(0.2126, 0.7152, 0.0722), (0.11, 0.81, 0.08), (0.28, 0.67, 0.05), (0, 1, 0), (1, 0, 0)]
)
def test_the_scale_darkens_all_the_way_however_red_and_green_are_seen(weights):
    lightness = scale_colours(np.linspace(0, 1, 21)) ** 2.2 @ weights
    assert (np.diff(lightness) < 0).all()


def test_a_hole_is_empty_whichever_way_it_winds():
    square = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    for hole in (square, square[::-1]):
        sheet = draw(drawing(c.Shapes([[3 * square, hole]], "accent")))
        canvas = FigureCanvasAgg(sheet)
        canvas.draw()
        pixels = np.asarray(canvas.buffer_rgba())[::-1, :, :3]
        inside, beside = sheet.axes[0].transData.transform([(0, 0), (2, 0)]).astype(int)
        assert pixels[inside[1], inside[0]].min() == 255 > pixels[beside[1], beside[0]].min()


@pytest.mark.parametrize("values", [[], [0, 0], [5, 5], [np.nan, np.inf], [-1, 1e-300], [1e-300, 1e299]])
@pytest.mark.parametrize("log", [False, True])
def test_awkward_data_draws_without_a_warning(values, log, recwarn):
    x = np.arange(len(values))
    marks = [
        c.Curve(x, values, band=(values, values), steps=True),
        c.Labels(list(zip(x, values, strict=True)), ["a"] * len(x)),
    ]
    boxes = c.Panel([c.Boxes(["box"], [values])], log_y=log)
    assert "box" in texts_of(c.Figure("", [c.Panel(marks, log_y=log), boxes], 2))
    assert not recwarn.list


@pytest.mark.parametrize("style", ["contours", "cells", "region"])
@pytest.mark.parametrize(
    "values", [np.zeros((3, 3)), np.full((3, 3), np.nan), np.arange(9.0).reshape(3, 3) - 4]
)
def test_any_field_draws(style, values, recwarn):
    assert "z" in texts_of(c.Figure("", [c.Panel([c.Field([0, 1, 2], [0, 1, 2], values, style, "z")])]))
    assert not recwarn.list


def test_the_users_settings_neither_reach_a_figure_nor_change():
    figure = drawing(c.Points([(0, 0), (1, 1)], legend="dots"))
    expected = svg(figure)
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30, "figure.facecolor": "black"}):
        before = dict(dict.items(matplotlib.rcParams))
        assert svg(figure) == expected
        assert dict(dict.items(matplotlib.rcParams)) == before


def test_text_needs_no_matplotlib_and_figures_no_pyplot():
    script = """
import sys
from designopt.model import presentation
from designopt.report import notebook, terminal
from designopt.report.tables import csv_files
assert "matplotlib" not in sys.modules
from designopt.report.figures import drawing
drawing.svg(presentation.Figure("", [presentation.Panel([])]))
assert "matplotlib.pyplot" not in sys.modules
"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_a_notebook_shows_a_result_with_its_names_escaped():
    result = result_of(Ties({"<script>": 1000}))
    page = html(result)
    assert "&lt;script&gt;" in page
    assert "<script>" not in page
    assert "4.256" in page
    assert plot(result)._repr_png_().startswith(b"\x89PNG")


def test_with_no_picture_the_plot_is_the_convergence():
    (axes,) = plot(result_of(Ties({"a": 1000}), task=None)).axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Evaluations", "Mass [kg]")


def test_with_no_picture_several_checks_show_as_bars():
    checks = (Check("shear", 1, 2, 0.5), Check("weld", 1.0002, 1, 1.0002))
    (axes,) = plot(result_of(Ties({"a": 1000}), task=None, checks=checks)).axes
    assert [text.get_text() for text in axes.texts] == ["weld: 1.0002", "shear: 0.500"]
