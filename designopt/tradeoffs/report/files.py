"""A front's PDF, web page and table, each by the ending of its name."""

from pathlib import Path

from ...errors import InputError
from ...inputs.files.writing import write_atomically
from ...report.document import Document, Section, record_section
from ...report.tables.csv_files import csv_bytes
from ..record import FrontRecord
from . import figures, findings
from .page import page

MOST_ROWS = 25
LIMITS_ONLY = (
    "No compliance with a class rule or a building code is claimed. Nothing was checked but the limits of "
    "the case, and the report of a picked design lists the checks not made. The front is the best found, "
    "and is not proven optimal."
)


def write_file(front: FrontRecord, path: Path) -> list[str]:
    """Gives any warnings about the file itself."""
    ending = path.suffix.casefold()
    if ending == ".pdf":
        from ...report.pdf import write_pdf

        return write_pdf(_document(front), path)
    if ending not in (".html", ".htm", ".csv"):
        raise InputError(f"'{path.name}' has no known ending", "End it in .pdf, .html or .csv.", "path")
    write_atomically(
        path, csv_bytes(findings.whole_table(front)) if ending == ".csv" else page(front).encode()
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
