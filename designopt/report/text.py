"""Users' text made safe to show, and small pieces of wording."""

import re
import unicodedata
from collections.abc import Sequence

_BREAKS = re.compile(r"\r\n|[\t\n\r\u2028\u2029]")
# Control codes, overrides of the writing direction, lone surrogates, and what XML cannot hold.
_HARMFUL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_SPELLED = {
    "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "±": "+/-", "×": "x", "·": "*", "−": "-", "–": "-", "—": "-",
    "²": "^2", "³": "^3", "⁴": "^4", "°": " deg", "√": "sqrt", "…": "...", "→": "->", "µ": "u",
    "‘": "'", "’": "'", "“": '"', "”": '"', "\u00a0": " ",
}  # fmt: skip


def printable(text: str) -> str:
    """One line with every control character spelt out, so that it cannot act on a terminal or a file."""
    return _HARMFUL.sub(lambda found: _escaped(found[0]), _BREAKS.sub(" ", text))


def shortened(text: str, most: int) -> str:
    """At most this many characters. The end stays, since long names often differ only there."""
    if len(text) <= most:
        return text
    tail = most // 4
    return f"{text[: most - tail - 1]}…{text[len(text) - tail :]}"


def encodable(text: str, encoding: str) -> str:
    """The text in characters that this encoding has; the others are spelt out."""
    return "".join(letter if letter.encode(encoding, "ignore") else _spelled(letter) for letter in text)


def counted(count: int, singular: str, plural: str = "") -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def first_few(names: Sequence[str], most: int, separator: str = ", ") -> str:
    """At most this many names, and a count of the rest."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return separator.join(names[:most]) + more


def with_unit(name: str, unit: str) -> str:
    """The label of an axis or a heading, as in "span (mm)"."""
    return f"{name} ({unit})" if unit else name


def capitalised(text: str) -> str:
    """A first word of plain lower-case letters is raised; a symbol such as "f" or "σ_max" is not."""
    return text[0].upper() + text[1:] if re.match(r"[a-z]{2,}(?![\w(])", text) else text


def _spelled(letter: str) -> str:
    name = unicodedata.name(letter, "")
    if name.startswith("GREEK SMALL LETTER"):
        return name.split()[3].lower()
    return _SPELLED.get(letter) or _escaped(letter)


def _escaped(letter: str) -> str:
    return letter.encode("unicode_escape").decode("ascii")
