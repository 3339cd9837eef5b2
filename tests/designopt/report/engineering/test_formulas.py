import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.reporting import pages

from designopt.inputs.units.dimensions import Units
from designopt.model.presentation import Working
from designopt.report.document import Document, Section
from designopt.report.engineering.formulas import typeset
from designopt.report.engineering.units import EngineeringUnits
from designopt.report.pdf import typesetter

UNITS = EngineeringUnits(Units("mm", "N", "kg"), {"members": {"a = b/c": [], "AB": []}})


def spelt(nodes):
    """A formula with {} round the parts of a fraction, a root or a power, and _ before a subscript."""
    text = ""
    for node in nodes:
        if "over" in node:
            text += f"{{{spelt(node['over'])}}}/{{{spelt(node['under'])}}}"
        for key, form in (("root", "√{{{}}}"), ("brackets", "({})"), ("bars", "|{}|")):
            text += form.format(spelt(node[key])) if key in node else ""
        text += "".join(node.get(key, "") for key in ("sign", "operator", "text", "word", "letter"))
        text += " " * ("space" in node) + (f"_{node['subscript']}" if node.get("subscript") else "")
        text += f"^{{{spelt(node['power'])}}}" if "power" in node else ""
    return text


def line(text):
    return "".join(piece if isinstance(piece, str) else f"${spelt(piece)}$" for piece in typeset(text, UNITS))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("σ = M / W = 4.9e8 N·mm / 2.8e6 mm³ = 175 N/mm²", "$σ$$={M}/{W}$$={490 kN·m}/{2800 cm³}$$=175 MPa$"),
        ("σE = π²·E·I / (K·L)², on curve a", "$σ_E$$={π^{2}·E·I}/{(K·L)^{2}}$, on curve a"),
        ("required t = s × √(p / σp) − |hw|", "required $t$$=s×√{{p}/{σ_p}}−|h_w|$"),
        ("χ = min(1, 0.658^(λ²))", "$χ$$=min(1, 0.658^{λ^{2}})$"),
        ("u = -5 mm at node AB, from K·u = F", "$u$$=−5 mm$ at node AB, from $K·u$$=F$"),
        ("W = 1.4e9 / 500 = 2.8e6 mm³", "$W$$={1400000000}/{500}$$=2800000 mm³$$=2800 cm³$"),
        ("member a = b/c: N = 5000 N", "member a = b/c: $N$$=5 kN$"),
        ("L = AB / 2", "$L$$={AB}/{2}$"),
        ("x = (1 + #panic()", "x = (1 + #panic()"),
        ("Section girder: tee 700 × 9", "Section girder: tee 700 × 9"),
    ],
)
def test_lines(text, expected):
    assert line(text) == expected


SUMS = st.recursive(
    st.integers(1, 9).map(str),
    lambda inner: (
        st.tuples(inner, st.sampled_from([" + ", " − ", " × ", " / "]), inner).map("".join)
        | inner.map("({})".format)
        | inner.map("({})²".format)
    ),
    max_leaves=8,
)


@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(SUMS)
def test_fractions_keep_the_value_that_python_gives(text):
    def value(formula):
        for ours, python in {"²": "**2", "^": "**", "×": "*", "−": "-", "{": "(", "}": ")"}.items():
            formula = formula.replace(ours, python)
        try:
            return eval(formula)
        except ZeroDivisionError:
            return None

    assert value(spelt(typeset(f"x = {text}", UNITS)[1])[1:]) == pytest.approx(value(text))


def test_the_template_sets_every_kind_of_node_and_leaves_names_as_text(tmp_path):
    lines = ["a = b/c: σx⁺ = min(|N|, √(hw² + 3)) / (2 × allowable σ)", "$x$ #panic() = 1"]
    compiler, _ = typesetter(Document("Sums", [Section("Sums", [Working(lines)])], units=UNITS))
    (tmp_path / "sums.pdf").write_bytes(compiler.compile(format="pdf"))
    (text,) = pages(tmp_path / "sums.pdf")
    assert "a = b/c:" in text and "$x$ #panic() = 1" in text and "𝜎" in text
