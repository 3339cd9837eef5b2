"""Reading a user's text file, however an editor or a spreadsheet saved it."""

import codecs
import re
import stat
import unicodedata
from collections.abc import Callable
from pathlib import Path

from ..errors import InputError, suggestion

MOST_BYTES = 10_000_000

Warn = Callable[[str], None]

# The UTF-32 mark begins with the UTF-16 one, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAVE_AS_TEXT = "Save it as plain text in UTF-8."


def read_bytes(path: Path, most_bytes: int = MOST_BYTES) -> bytes:
    """The content of an ordinary file. A pipe or a device is refused, since reading it might never end."""
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise InputError("this is not a file", "Name a file, not a folder or a device.", file=str(path))
        with path.open("rb") as file:
            content = file.read(most_bytes + 1)
    except FileNotFoundError:
        raise InputError("there is no such file", _similar_file(path), file=str(path)) from None
    except (OSError, ValueError) as error:
        fault = f"the file cannot be read ({getattr(error, 'strerror', None) or error})"
        raise InputError(fault, "Check its name and permissions.", file=str(path)) from None
    if len(content) > most_bytes:
        fault = f"the file is larger than {most_bytes / 1e6:g} MB"
        raise InputError(fault, "Check that it is the right file.", file=str(path))
    return content


def read_text(path: Path, warn: Warn | None = None, most_bytes: int = MOST_BYTES) -> str:
    """The file's text with plain line ends. `warn` is told where the code page had to be inferred."""
    content = read_bytes(path, most_bytes)
    encoding = _encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        fault = f"byte {error.start + 1} is not valid {encoding} text"
        raise InputError(fault, _SAVE_AS_TEXT, file=str(path)) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("this is a workbook or another binary file", _SAVE_AS_TEXT, file=str(path))
    if warn and encoding.startswith("windows"):
        warn(f"{path.name} is not UTF-8 and was read as {encoding}. If names look wrong, save it as UTF-8.")
    return unicodedata.normalize("NFC", re.sub(r"\r{0,2}\n|\r", "\n", text))


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0::2].count(0), content[1::2].count(0)
    if max(even, odd) > len(content) / 8 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return _code_page(content)
    return "utf-8"


def _code_page(content: bytes) -> str:
    """Cyrillic words are made of high bytes alone; accented letters stand among plain ones."""
    in_words = sum(map(len, re.findall(rb"[\xc0-\xff]{3,}", content)))
    beside_latin = len(re.findall(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]", content))
    return "windows-1251" if in_words > 2 * beside_latin else "windows-1252"


def _similar_file(path: Path) -> str:
    try:
        hint = suggestion(path.name, [other.name for other in path.parent.glob(f"*{path.suffix}")][:1000])
    except (OSError, ValueError):
        hint = ""
    return hint if hint.startswith("Did you") else "Check its name and folder."
