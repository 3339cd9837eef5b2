"""Reading a user's text, TOML or JSON file, however an editor or a spreadsheet saved it."""

import codecs
import json
import re
import stat
import tomllib
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...errors import InputError, errors_within, suggestion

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
_SAVE_AS_TEXT = 'Save it as plain text in UTF-8 (in Excel, as "CSV UTF-8").'
# The two-byte code pages of East Asia scatter signs such as these among the letters.
_SCRAMBLED = re.compile(r"[^\x00-\x7f][¡¢¤¦¨¬¯¸¼½¾¶ƒ†‡ˆ][^\x00-\x7f]")
_STRAY = re.compile("[\udc80-\udcff]")  # what "surrogateescape" makes of a byte that it cannot decode

MOST_LEVELS = 32

# tomllib takes time and memory by the square of the number of parts in a dotted key.
_KEY_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')"""
_DEEP_KEY = re.compile(rf"(?m)(?:^|[{{,\[])(?:[ \t]*+{_KEY_PART}[ \t]*+\.){{{MOST_LEVELS}}}")
_TOO_DEEP = InputError(f"values are nested more than {MOST_LEVELS} deep", "Remove the surplus levels.")

# What the offending line looks like, and how to mend it. The first match wins.
_MISTAKES = (
    (r"[“”„‘’]", 'Use straight quotes ("), not curly ones.'),
    (r"[\u200b\ufeff]", "Type the line again: it holds an invisible character."),
    (r"−", "Write the minus sign as a hyphen (-)."),
    (r'"[^"]*\\', "Write paths with / in place of \\."),
    (r"^[^\[{]*=\s*[-+]?\d+,\d", "Write decimals with a point (2.5), and no thousands separators."),
    (r"[=\[,]\s*[-+]?\.\d|\d\.(?![\de])", "Put a digit on both sides of a decimal point (0.5, 5.0)."),
    (r"[=\[,]\s*[-+]?[\d.]+(?:[eE][-+]?\d+)?\s*(?![eE][-+\d])[A-Za-z]", 'Quote a value with a unit: "9 mm".'),
    (r"^\s*\[*[\w.-]*(?:[^\x00-\x7f]| +\w)", 'Quote a name with spaces or accents: "top chord".'),
    (r"[=\[,]\s*(?:True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
    (r"[=\[,]\s*[A-Za-z]", 'Put text in quotes: "xy".'),
)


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
    with errors_within(file=str(path)):
        text, code_page = _decoded(read_bytes(path, most_bytes))
    if warn and code_page:
        warn(f"{path.name} was read as {code_page}, not UTF-8. If names look wrong, save it as UTF-8.")
    return re.sub(r"\r{1,2}\n|\r", "\n", text.lstrip("\ufeff"))


def read_typed(path: Path, warn: Warn | None = None) -> str:
    return as_it_looks(read_text(path, warn))


def as_it_looks(text: str) -> str:
    """With what looks alike made alike: non-breaking spaces, and accents stored apart."""
    return unicodedata.normalize("NFC", re.sub("[\u00a0\u202f]", " ", text))


def _decoded(content: bytes) -> tuple[str, str]:
    """The text, and the Windows code page if one had to be inferred."""
    encoding = _encoding(content)
    try:
        text = content.decode(encoding, "surrogateescape" if encoding == "utf-8" else "strict")
    except UnicodeDecodeError as error:
        raise InputError(f"byte {error.start + 1} is not valid {encoding} text", _SAVE_AS_TEXT) from None
    text = text.rstrip("\x1a\0")
    if "\0" in text:
        remedy = f"{_SAVE_AS_TEXT} A table may be .xlsx."
        raise InputError("this is a workbook or another binary file", remedy)
    strays = len(_STRAY.findall(text))
    if not strays:
        return text, ""
    # A few stray bytes among sound UTF-8 were pasted in; otherwise the whole file is in a code page.
    if 2 * strays > len(text) - len(text.encode("ascii", "ignore")):
        text = content.rstrip(b"\x1a\0").removeprefix(codecs.BOM_UTF8).decode("ascii", "surrogateescape")
    # Not charset-normalizer: a case has too few accents for its statistics. It reads "Façade" as Central
    # European and "cm²" as Big5; held to these two pages, it reads Chinese as Cyrillic and does not refuse.
    for code_page, is_likely in (("windows-1251", _is_cyrillic), ("windows-1252", _is_western)):
        letters = bytes(range(128, 256)).decode(code_page, "replace")
        reading = text.translate(dict(enumerate(letters, 0xDC80)))
        if "\ufffd" not in reading and is_likely(reading):
            return reading, code_page
    raise InputError("the file is not UTF-8, and its code page cannot be told", _SAVE_AS_TEXT)


def _is_cyrillic(text: str) -> bool:
    """Its words are of Cyrillic letters alone, and do not change case at random."""
    words = [word for word in re.findall(r"[^\W\d_]+", text) if not word.isascii()]
    regular = [word for word in words if re.fullmatch(r"[кмг]?[А-ЯЁІЇЄ]*[а-яёіїє]*", word)]
    return (
        any(len(word) > 1 for word in regular)
        and len(regular) >= 0.8 * len(words)
        and not _SCRAMBLED.search(text)
    )


def _is_western(text: str) -> bool:
    """Its accented letters stand among plain ones."""
    return not any(
        len(set(run)) > 1 for run in re.findall(r"[^\x00-\x7f]{5,}", text)
    ) and not _SCRAMBLED.search(text)


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0::2].count(0), content[1::2].count(0)
    if max(even, odd) > len(content) / 8 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _similar_file(path: Path) -> str:
    try:
        hint = suggestion(path.name, [other.name for other in path.parent.glob(f"*{path.suffix}")][:1000])
    except (OSError, ValueError):
        hint = ""
    return hint if hint.startswith("Did you") else "Check its name and folder."


def read_toml(path: Path, warn: Warn | None = None) -> dict[str, Any]:
    with errors_within(file=str(path)):
        return parse_toml(read_typed(path, warn))


def parse_toml(text: str) -> dict[str, Any]:
    if _DEEP_KEY.search(text):
        raise _TOO_DEEP.within()
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(str(error), text) from None
    except RecursionError:
        raise _TOO_DEEP.within() from None
    except ValueError:
        raise InputError("a number has too many digits", "Shorten it.") from None


def parse_json(text: str) -> dict[str, Any]:
    remedy = "Give a result as it was written."
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid JSON ({error})", remedy) from None
    if not isinstance(document, dict):
        raise InputError("this JSON is not a table of names and values", remedy)
    return document


def _syntax_error(message: str, text: str) -> InputError:
    fault, _, place = message.partition(" (at ")
    lines = text.rstrip().split("\n")
    found = re.match(r"line (\d+)", place)
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1].strip(" \t")[:200]
    if "overwrite" in fault or "twice" in fault or "Duplicate" in fault:
        return InputError(f"a name is given twice, in: {line[:80]}", "Give each name once.", f"line {number}")
    remedies = (remedy for pattern, remedy in _MISTAKES if re.search(pattern, line))
    remedy = next(remedies, "Write name = value under [table] headings, and close every bracket and quote.")
    return InputError(f"this is not valid TOML ({fault[:100]}), in: {line[:80]}", remedy, f"line {number}")
