"""The PDF. Everything reaches the typst template as JSON, so no text is ever read as markup."""

import json
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typst

from ..files import write_atomically
from ..version import VERSION
from . import findings, fonts
from .content import Block, Bullets, Facts, Figure, Heading, Table, Working
from .figures import TALLEST, WIDTH, svg
from .grids import breakable, fitted
from .notebook import picture
from .sections import NOT_CHECKED, body
from .subject import Subject, subject_of
from .text import capitalised, counted, plain, shortened

if TYPE_CHECKING:
    from ..result import Result

_TEMPLATE = Path(__file__).with_name("sheet.typ")
_PICTURE_HEIGHT = 320.0
_MOST_FACTS, _MOST_CAUTIONS, _MOST_LETTERS_NAMED = 9, 2, 8


def write_report(result: "Result", path: Path | str) -> list[str]:
    """Write the report of a result, and give any warnings about the PDF itself."""
    subject = subject_of(result)
    blocks = body(subject)
    document = _document(result.title, blocks, str(subject.options.get("paper") or "A4"))
    document |= {
        "footer": f"designopt {result.version}"
        + f" · input {result.input_hash[:12]}" * bool(result.input_hash),
        "project": _short(subject.options.get("project"), 120),
        "revision": _short(subject.options.get("revision"), 24),
        "date": _short(subject.options.get("date") or result.date[:10], 24),
        "infeasible": not result.feasible,
        "front": _front_page(subject, blocks),
    }
    return _write(document, Path(path))


def write_document(title: str, blocks: Sequence[Block], path: Path | str, paper: str = "A4") -> list[str]:
    """Write any blocks in the style of a report, with no front page."""
    return _write(_document(title, blocks, paper), Path(path))


def _document(title: str, blocks: Sequence[Block], paper: str) -> dict[str, Any]:
    return {
        "title": _short(title, 200),
        "running_title": fonts.clipped(plain(title), 7.5, 0.62 * WIDTH, bold=True),
        "paper": "us-letter" if paper.casefold() == "letter" else "a4",
        "width": WIDTH,
        "footer": f"designopt {VERSION}",
        "project": "",
        "revision": "",
        "date": "",
        "infeasible": False,
        "front": None,
        "blocks": [_block(block) for block in blocks],
    }


def _front_page(subject: Subject, blocks: Sequence[Block]) -> dict[str, Any]:
    """Every text has a limit on its length, so that the page never runs over."""
    result, figure = subject.result, picture(subject)
    headings = [block.text for block in blocks if isinstance(block, Heading)]
    cautions = [_short(text, 220) for text in findings.cautions(result)]
    if (more := len(cautions) - _MOST_CAUTIONS) > 0:
        cautions[_MOST_CAUTIONS:] = [f"Section 1 has {counted(more, 'more warning')}."]
    facts = [*findings.key_facts(subject)[:_MOST_FACTS], ("Search", findings.effort(result))]
    return {
        "kind": _short(f"{result.kind} design {'check' if result.method == 'check' else 'calculation'}", 60),
        "verdict": findings.verdict(subject),
        "objective": [_short(capitalised(result.objective_name), 40), _short(findings.objective(result), 50)],
        "facts": [(_short(name, 40), _short(text, 170)) for name, text in facts],
        "cautions": cautions,
        "picture": figure and {"svg": svg(figure, _PICTURE_HEIGHT), "caption": _short(figure.caption, 260)},
        "notice": f"{findings.NO_CLAIM} Section {headings.index(NOT_CHECKED) + 1} lists the checks not made.",
        "signatures": [
            (role.capitalize(), _short(subject.options.get(role), 60))
            for role in ("prepared", "checked", "approved")
        ],
    }


def _block(block: Block) -> dict[str, Any]:
    match block:
        case Heading():
            return {"type": "heading", "text": _text(block.text)}
        case Table():
            return {"type": "table", **fitted(block, WIDTH)}
        case Figure():
            return {"type": "figure", "svg": svg(block, TALLEST), "caption": _text(block.caption)}
        case Facts():
            return {
                "type": "facts",
                "pairs": [(_short(name, 80), _text(text, 65)) for name, text in block.pairs],
            }
        case Bullets():
            return {"type": "bullets", "items": [_text(item) for item in block.items]}
        case Working():
            return {"type": "working", "lines": [_text(line) for line in block.lines]}
    return {"type": "paragraph", "text": "\n".join(map(_text, block.splitlines()))}


def _text(text: str, longest_word: int = 50) -> str:
    return breakable(plain(text), longest_word)


def _short(value: object, most: int) -> str:
    return breakable(shortened(plain("" if value is None else str(value)), most), min(most // 3 + 4, 30))


def _write(document: dict[str, Any], path: Path) -> list[str]:
    data = unicodedata.normalize("NFC", json.dumps(document, ensure_ascii=False))
    missing = fonts.lacking(set(data))
    # The system's fonts take long to list, so they are asked only for what the report's own lack.
    typefaces = typst.Fonts(bool(missing), True, [fonts.REGULAR, fonts.BOLD])
    if missing:
        files = {Path(font.path) for font in typefaces.fonts() if font.path}
        missing = fonts.lacking(missing, sorted(files))
    compiler = typst.Compiler(_TEMPLATE.read_bytes(), font_paths=typefaces, sys_inputs={"document": data})
    write_atomically(path, compiler.compile(format="pdf") or b"")  # type: ignore[arg-type]
    return [_missing_letters(sorted(missing))] if missing else []


def _missing_letters(letters: Sequence[str]) -> str:
    named = ", ".join(f"{letter} (U+{ord(letter):04X})" for letter in letters[:_MOST_LETTERS_NAMED])
    more = f" and {len(letters) - _MOST_LETTERS_NAMED} more" if len(letters) > _MOST_LETTERS_NAMED else ""
    return (
        f"No font here has {named}{more}, so the PDF shows a box for each. Install one that does, or rename."
    )
