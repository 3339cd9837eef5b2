"""Commands as a user would type them on this system."""

import re
import shlex
import sys
from collections.abc import Iterable


def shell_command(words: Iterable[str]) -> str:
    return " ".join(map(_quoted_for_windows, words)) if sys.platform == "win32" else shlex.join(words)


def _quoted_for_windows(word: str) -> str:
    """cmd.exe knows only double quotes. A program takes a backslash as an escape only before one."""
    if re.fullmatch(r"[\w.:/\\=+-]+", word):
        return word
    escaped = re.sub(r'(\\*)("|$)', lambda found: found[1] * 2 + "\\" * len(found[2]) + found[2], word)
    return f'"{escaped}"'
