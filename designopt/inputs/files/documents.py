"""TOML and JSON documents as plain data."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

from ...errors import InputError, errors_within
from .text import Warn, read_typed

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
