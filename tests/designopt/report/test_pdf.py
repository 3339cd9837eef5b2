import math
import re

import numpy as np
import pytest
from pypdf import PdfReader
from support.reporting import Ties, pages, result_of

from designopt.model.presentation import Bullets, Column, Facts, Table, Working
from designopt.model.task import Optimum, Price
from designopt.report import fonts
from designopt.report.document import Document, Section
from designopt.report.pdf import write_pdf, write_report

OPTIONS = {
    "project": "Pier 4",
    "revision": "C",
    "date": "1 May",
    "checked": "Design office",
    "notes": "Tender",
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "report.pdf"


def right_edges(page):
    """Where each run of text starts, plus the least that it can measure."""
    edges = []

    def note(text, matrix, text_matrix, font, size):
        start = text_matrix[4] * matrix[0] + matrix[4]
        scale = size * text_matrix[0] * matrix[0]
        edges.extend(start + 0.9 * fonts.text_width(line.strip(), scale) for line in text.splitlines()[:1])

    page.extract_text(visitor_text=note)
    return edges


def test_page_one_stands_alone_and_the_rest_follows_in_order(path):
    task = Ties({"a": 1000})
    result = result_of(
        task, case={"report": OPTIONS}, bound=4.0, start_objective=8.0, start_feasible=True,
        prices=(Price("stress limit", 0.0421),), optima=(Optimum(5.0, {"a": 5.0}),),
    )  # fmt: skip
    assert write_report(result, path) == []
    first, *rest = pages(path)
    for text in (
        "Ties in tension", "Pier 4", "1 May", "FEASIBLE", "4.25532 kg", "0.2553 kg (6 %)", "saves 3.745 kg",
        "stress, a, load case pull", "The ties", "PREPARED", "CHECKED Design office", "APPROVED",
        "no compliance",
    ):  # fmt: skip
        assert text in first
    order = [
        "Tender", "Forces", "as printed, the mass is 4.256 kg", "Each limit", "σ = N / A", "0.0421",
        "a = 5 mm²", "Fatigue", "Convergence of the search", result.input_hash, result.command,
    ]  # fmt: skip
    places = [" ".join(rest).index(text) for text in order]
    assert places == sorted(places)
    assert not any(page.images for page in PdfReader(path).pages)
    assert "NOT FEASIBLE" not in " ".join([first, *rest])


def test_every_page_is_numbered_and_marks_an_infeasible_design(path):
    task = Ties({f"tie {index}": 1000 for index in range(120)})
    # Each a little thinner than the last, or the rows would fold into one.
    write_report(result_of(task, task.best(0.99 - 0.001 * np.arange(120))), path)
    texts = pages(path)
    for number, text in enumerate(texts, 1):
        assert f"Page {number} of {len(texts)}" in text
        assert "NOT FEASIBLE: DO NOT USE" in text
    with_checks = [text for text in texts if re.search(r"MPa 1\.\d+ FAILS", text)]
    assert len(with_checks) > 1
    assert all("Check Place Load case Demand Limit" in text for text in with_checks)


@pytest.mark.parametrize(("paper", "size"), [("A4", (595, 842)), ("Letter", (612, 792))])
def test_long_texts_leave_page_one_whole_and_stay_on_the_page(path, paper, size):
    long = "W" * 400
    options = dict.fromkeys([*OPTIONS, "prepared", "approved"], long) | {"paper": paper}
    result = result_of(
        Ties({long: 1000}), title=long, case={"report": options}, warnings=(long,) * 9, command=long
    )
    write_report(result, path)
    assert "APPROVED" in pages(path)[0]
    assert "Notes and warnings" in pages(path)[1]
    for page in PdfReader(path).pages:
        assert (round(page.mediabox.width), round(page.mediabox.height)) == size
        assert max(right_edges(page)) < size[0] - 35


def test_a_wide_table_keeps_every_number_on_the_page(path):
    columns = [Column("Name"), *(Column(f"Load case {index}", "kN") for index in range(30))]
    write_pdf(
        Document(
            "Wide",
            [Section("Body", [Table("wide", "Wide", columns, [["row", *(1000.5 + i for i in range(30))]])])],
        ),
        path,
    )
    (text,) = pages(path)
    assert all(str(1000.5 + index) in text for index in range(30))
    assert max(right_edges(PdfReader(path).pages[0])) < 560


def test_names_stay_text(path):
    name = '=é Жук #panic() $x$ <a> [*b*] \\ "q" // @r'
    assert write_report(result_of(Ties({name: 1000}), title=name), path) == []
    assert all(name in text for text in pages(path)[:2])


def test_a_character_that_no_font_has_is_named(path):
    (warning,) = write_report(result_of(Ties({"a\U000e0fff": 1000})), path)
    assert "U+E0FFF" in warning


def test_a_run_in_which_every_analysis_failed_has_a_report(path):
    changes = {"objective": math.nan, "design": {}, "checks": (), "history": (), "feasible": False}
    write_report(result_of(Ties({"a": 1}), failures=120, first_failure="no licence", **changes), path)
    assert "No analysis succeeded" in pages(path)[0]
    assert "no licence" in pages(path)[0]


def test_a_result_with_no_task_prints_every_digit(path):
    write_report(result_of(Ties({"a": 1000}), task=None), path)
    assert repr(1000 / 235) in pages(path)[1]


def test_a_passage_longer_than_a_page_runs_on(path):
    text = "word " * 1800 + "last"
    table = Table("t", "Long", [Column("Text")], [[text]])
    blocks = [
        Working([text]),
        Facts([("Fact", text)]),
        Bullets([text]),
        table,
        Table("e", "Empty", [Column("A")], []),
    ]
    write_pdf(Document("Long", [Section("Body", blocks)]), path)
    assert max(page.count("word") for page in pages(path)) < 1800
    assert " ".join(pages(path)).count("last") == 4


def test_the_report_is_in_its_own_typeface(path):
    write_report(result_of(Ties({"a": 1000})), path)
    used = {
        font.get_object()["/BaseFont"]
        for page in PdfReader(path).pages
        for font in page["/Resources"]["/Font"].values()
    }
    assert {name.partition("+")[2] for name in used} == {"DejaVuSans", "DejaVuSans-Bold"}


@pytest.mark.parametrize("count", [4, 50])
def test_every_warning_stands_on_page_one_below_the_verdict(tmp_path, count):
    warnings = tuple(f"Doubt {number}: {'check the units of this value, ' * 8}" for number in range(count))
    write_report(result_of(Ties({"a": 1000}), warnings=warnings), tmp_path / "r.pdf")
    front = pages(tmp_path / "r.pdf")[0]
    assert all(f"Doubt {number}:" in front for number in range(count))
    assert front.index("FEASIBLE") < front.index("Doubt 0:")
    assert count > 4 or "Signature" in front
