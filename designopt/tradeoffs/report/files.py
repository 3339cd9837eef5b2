"""A front's PDF, web page and table, each by the ending of its name."""

import base64
import hashlib
import json
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...inputs.files.writing import write_atomically
from ...report import digits
from ...report.contents import worst_of_each_name
from ...report.document import Document, Section, record_section
from ...report.tables.csv_files import csv_bytes
from ...report.text import printable
from ..record import FrontPoint, FrontRecord
from . import figures, findings

MOST_ROWS = 25
LIMITS_ONLY = (
    "No compliance with a class rule or a building code is claimed. Nothing was checked but the limits of "
    "the case, and the report of a picked design lists the checks not made. The front is the best found, "
    "and is not proven optimal."
)

_TEMPLATE = Path(__file__).with_name("page.html")


def write_file(front: FrontRecord, path: Path) -> list[str]:
    """Gives any warnings about the file itself."""
    ending = path.suffix.casefold()
    if ending == ".pdf":
        from ...report.pdf import write_pdf

        return write_pdf(_document(front), path)
    if ending not in (".html", ".htm", ".csv"):
        raise InputError(f"'{path.name}' has no known ending", "End it in .pdf, .html or .csv.", "path")
    write_atomically(
        path, csv_bytes(findings.whole_table(front)) if ending == ".csv" else _page(front).encode()
    )
    return []


def _document(front: FrontRecord) -> Document:
    return Document(
        f"Trade-off: {front.title}",
        [*_sections(front), record_section(front, notice=LIMITS_ONLY)],
        front.case,
        findings.shown_units(front),
        run=front,
        overview=findings.overview(front),
    )


def _sections(front: FrontRecord) -> list[Section]:
    if not front.points:
        return []
    several, governing = len(front) > 1, findings.stretches_table(front)
    rule = f"A check governs from a utilisation of {findings.GOVERNING}, or else where it is the highest."
    picking = "The command designopt pick makes any design, by its number, into a result with its own report."
    utilisations = figures.utilisation_figure(front) if several else None
    return [
        Section("The front", [figures.front_figure(front)] if several else []),
        Section("What governs", [rule, utilisations, governing] if governing.rows else []),
        Section("How the variables change", [figures.variables_figure(front), findings.marked_table(front)]),
        Section("The designs", [f"{picking} {findings.ROUNDED}", findings.designs_table(front, MOST_ROWS)]),
    ]


def _page(front: FrontRecord) -> str:
    """One web page that needs no network. All text reaches it as JSON, and is never read as markup."""
    template = _TEMPLATE.read_text(encoding="utf-8")
    script = template.partition("<script>")[2].partition("</script>")[0]
    allowed = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    # With no "<" left in it, no text can close the element that holds the data.
    data = json.dumps(_data(front), allow_nan=False).replace("<", "\\u003c")
    return template.replace("SCRIPT_HASH", allowed).replace("FRONT_DATA", data)


def _data(front: FrontRecord) -> dict[str, Any]:
    """In the case's own units, in which a design is picked."""
    marked = findings.notes(front)
    return {
        "title": printable(front.title),
        "verdict": findings.front_verdict(front),
        "warnings": [printable(text) for text in findings.front_warnings(front)],
        "footer": f"{findings.ROUNDED} designopt {front.version}, {front.date[:10]}.",
        "axes": [
            {"label": printable(findings.axis_label(each)), "own": each.own} for each in front.objectives
        ],
        "knee": front.knee,
        "atOwnLimits": front.at_own_limits,
        "designs": [
            _design(front, point) | {"note": printable(marked.get(row, ""))}
            for row, point in enumerate(front.points)
        ],
    }


def _design(front: FrontRecord, point: FrontPoint) -> dict[str, Any]:
    objectives = zip(front.objectives, point.objectives, strict=True)
    sizes = (
        (name, findings.size_text(value), front.design_units.get(name, ""))
        for name, value in point.design.items()
    )
    return {
        "values": point.objectives,
        "objectives": [
            [printable(findings.label(each)), printable(digits.quantity(value, each.unit, 6))]
            for each, value in objectives
        ],
        "sizes": [[printable(name), printable(f"{text} {unit}".rstrip())] for name, text, unit in sizes],
        "checks": [
            [
                printable(check.name),
                printable(", ".join(filter(None, (check.place, check.load_case)))),
                digits.utilisation(check.utilisation),
            ]
            for check in worst_of_each_name(point.checks)
        ],
        "warnings": [printable(text) for text in point.warnings],
    }
