"""A document as a PDF. Everything reaches the typst template as JSON, so no text is ever read as markup."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, cast

import typst

from ..inputs.files.writing import write_atomically
from ..model.presentation import Block, Bullets, Facts, Figure, Heading, Table, Working
from ..results.record import ResultRecord
from ..version import VERSION
from . import fonts
from .contents import contents_of
from .document import LONGEST_FACT, Document, TitlePage
from .engineering.formulas import typeset
from .engineering.units import EngineeringUnits
from .figures.drawing import WIDTH, svg
from .sections import result_document
from .tables.page_layout import breakable, fitted_to_page
from .text import first_few, printable, shortened

_TEMPLATE = Path(__file__).with_name("sheet.typ")
_MOST_LETTERS_NAMED = 8
_PICTURE_HEIGHT = 340.0
_WARNING_LINE = 115  # characters
_MOST_UNCROWDED, _LINES_BESIDE_A_PICTURE, _LINES_OF_A_PAGE = 9, 17, 56


def write_report(result: ResultRecord, path: Path | str) -> list[str]:
    """Write the report of a result, and give any warnings about the PDF itself."""
    return write_pdf(result_document(contents_of(result)), path)


def write_pdf(document: Document, path: Path | str) -> list[str]:
    """Gives any warnings about the PDF itself."""
    compiler, missing = typesetter(document)
    # Tags for every table cell would make the file three times as large.
    write_atomically(Path(path), cast(bytes, compiler.compile(format="pdf", pdf_tags=False)))
    return [_missing_letters(sorted(missing))] if missing else []


def typesetter(document: Document) -> tuple[typst.Compiler, set[str]]:
    """A compiler loaded with this document, and the characters that no font can draw."""
    data = json.dumps(_template_data(document), ensure_ascii=False)
    missing = fonts.lacking(set(data))
    # The system's fonts take long to list, so they are asked only for what the report's own lack.
    typefaces = typst.Fonts(bool(missing), True, [fonts.FOLDER])
    if missing:
        files = {Path(font.path) for font in typefaces.fonts() if font.path}
        files = {file for file in files if "LastResort" not in file.name}  # it has a box for everything
        missing = fonts.lacking(missing, sorted(files))
    compiler = typst.Compiler(_TEMPLATE.read_bytes(), font_paths=typefaces, sys_inputs={"document": data})
    return compiler, missing


def _missing_letters(letters: Sequence[str]) -> str:
    named = first_few([f"{letter} (U+{ord(letter):04X})" for letter in letters], _MOST_LETTERS_NAMED)
    return f"No font here has {named}, so the PDF shows a box for each. Install one that does, or rename."


def _template_data(document: Document) -> dict[str, Any]:
    options, run, page = document.options, document.run, document.title_page
    footer = f"designopt {run.version if run else VERSION}"
    if run and run.input_hash:
        footer += f" · input {run.input_hash[:12]}"
    return {
        "title": _short(document.title, 200),
        "running_title": fonts.shortened_to_width(printable(document.title), 7.5, 0.62 * WIDTH, bold=True),
        "paper": "us-letter" if str(options.get("paper")).casefold() == "letter" else "a4",
        "width": WIDTH,
        "footer": footer,
        "project": _short(options.get("project"), 120),
        "revision": _short(options.get("revision"), 24),
        "date": _short(options.get("date") or (run.date[:10] if run else None), 24),
        "infeasible": page is not None and not page.feasible,
        "front": _title_page(page, options) if page else None,
        "blocks": [_block(block, document.units) for block in document.blocks()],
    }


def _title_page(page: TitlePage, options: Mapping[str, Any]) -> dict[str, Any]:
    """Every text has a limit on its length, so that only a great many warnings make the page run over."""
    figure = page.picture
    return {
        "kind": _short(page.kind, 60),
        "verdict": page.verdict,
        "objective": [_short(page.objective[0], 40), _short(page.objective[1], 50)],
        "facts": [(_short(name, 40), _short(text, LONGEST_FACT)) for name, text in page.facts],
        "warnings": _warnings(page.warnings),
        "picture": figure and {"svg": svg(figure, _PICTURE_HEIGHT), "caption": _short(figure.caption, 260)},
        "notice": page.notice,
        "signatures": [
            (role.capitalize(), _short(options.get(role), 60)) for role in ("prepared", "checked", "approved")
        ],
    }


def _warnings(warnings: Sequence[str]) -> dict[str, Any]:
    """All stand on page one, the longest cut short if need be. Where they crowd it, the rest runs on."""
    crowded = len(warnings) > _MOST_UNCROWDED
    room = _LINES_OF_A_PAGE if crowded else _LINES_BESIDE_A_PICTURE
    lines = [-(-len(text) // _WARNING_LINE) for text in warnings]
    most = next((most for most in range(room, 1, -1) if sum(min(n, most) for n in lines) <= room), 1)
    texts = [_short(text, most * _WARNING_LINE) for text in warnings[:room]]
    if len(warnings) > room or max(lines, default=0) > most:
        texts.append(f"Section 1 has all {len(warnings):,} in full.")
    return {"texts": texts, "crowded": crowded}


def _block(block: Block, units: EngineeringUnits) -> dict[str, Any]:
    match block:
        case Heading():
            return {"type": "heading", "text": _text(block.text), "new_page": block.new_page}
        case Table():
            return {"type": "table", **fitted_to_page(block, WIDTH)}
        case Figure():
            return {"type": "figure", "svg": svg(block), "caption": _text(block.caption)}
        case Facts():
            return {
                "type": "facts",
                "pairs": [(_short(name, 80), _text(text, 65)) for name, text in block.pairs],
            }
        case Bullets():
            return {"type": "bullets", "items": [_text(item) for item in block.items]}
        case Working():
            return {"type": "working", "lines": [_working_line(line, units) for line in block.lines]}
    return {"type": "paragraph", "text": "\n".join(map(_text, block.splitlines()))}


def _working_line(line: str, units: EngineeringUnits) -> list[Any]:
    """The formulae of a function case are the user's own text, and stay so."""
    pieces = typeset(printable(line), units) if units.active else [line]
    return [_text(piece) if isinstance(piece, str) else piece for piece in pieces]


def _text(text: str, longest_word: int = 50) -> str:
    return breakable(printable(text), longest_word)


def _short(value: object, most: int) -> str:
    return breakable(shortened(printable("" if value is None else str(value)), most), min(most // 3 + 4, 30))
