"""A result in a notebook: a short HTML summary, and its picture as a matplotlib figure."""

from base64 import b64encode
from html import escape
from typing import TYPE_CHECKING

from ..model.presentation import Figure, Panel, Table
from ..results.record import ResultRecord
from . import sections
from .contents import contents_of
from .engineering.units import converted_figure, converted_table
from .tables.cells import abridged, heading, numeric_columns, text_rows
from .text import printable

if TYPE_CHECKING:
    import matplotlib.figure


_MOST_ROWS = 40
_PASSING, _FAILING = "#1b6b45", "#c2270c"


def html(result: ResultRecord) -> str:
    contents = contents_of(result)
    word, sentence = contents.verdict()
    facts = [contents.objective_fact(), *contents.key_facts(), contents.search_fact()]
    facts += [("Warning", text) for text in contents.warnings()]
    lines = "".join(f"<tr>{_cell('th', name)}{_cell('td', text)}</tr>" for name, text in facts)
    picture = contents.presentation.picture
    colour = _PASSING if result.feasible else _FAILING
    parts = [
        f"<h3>{_safe(result.title)}</h3>",
        f'<p style="border-left:6px solid {colour};padding:4px 10px"><b>{word}.</b> {_safe(sentence)}</p>',
        f"<table>{lines}</table>",
        _image(picture and converted_figure(picture, contents.shown)),
        _table(converted_table(sections.design_table(contents), contents.shown)),
        f"<p>{_safe(contents.shown.text(contents.rounding_note()))}</p>" if contents.printed.design else "",
        _table(converted_table(sections.checks_table(result), contents.shown)),
    ]
    # The classes keep MathJax from reading the text between two dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def plot(result: ResultRecord) -> "matplotlib.figure.Figure":
    """The picture on page one of the report."""
    from .figures.drawing import draw

    return draw(
        sections.picture(contents_of(result)) or Figure("", [Panel([], "No design to draw", drawing=True)])
    )


def _image(figure: Figure | None) -> str:
    if figure is None:
        return ""
    from .figures.drawing import svg

    source = f"data:image/svg+xml;base64,{b64encode(svg(figure).encode()).decode()}"
    return f'<img alt="{_safe(figure.caption)}" style="max-width:100%;background:white" src="{source}">'


def _table(table: Table) -> str:
    if not table.rows:
        return ""
    table = abridged(table, _MOST_ROWS)
    numeric = numeric_columns(table)
    lines = ["<tr>" + "".join(map(_cell, ["th"] * len(numeric), map(heading, table.columns), numeric))]
    for row in text_rows(table):
        opening = f'<tr style="color:{_FAILING};font-weight:bold">' if row.failing else "<tr>"
        lines.append(opening + "".join(map(_cell, ["td"] * len(numeric), row.texts, numeric)))
    return f"<p><b>{_safe(table.caption)}</b></p><table>{'</tr>'.join(lines)}</tr></table>"


def _cell(tag: str, text: str, right: bool = False) -> str:
    return f'<{tag} style="text-align:{"right" if right else "left"}">{_safe(text)}</{tag}>'


def _safe(text: str) -> str:
    return escape(printable(text))
