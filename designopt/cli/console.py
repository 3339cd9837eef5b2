"""Exit statuses, and what goes to which stream."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import TextIO

import click

from ..running.shell import shell_command

FEASIBLE, INFEASIBLE, BAD_INPUT, INTERNAL_FAULT, INTERRUPTED = 0, 1, 2, 70, 130


def escape_what_cannot_be_encoded() -> None:
    """On Windows, output that is piped or saved has a code page such as cp1252, which lacks most letters."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def tell(message: str) -> None:
    """Write a notice to standard error, with any control characters in it made harmless."""
    from ..report.text import printable

    click.echo("\n".join(printable(line) for line in message.split("\n")), err=True)


def tell_how_to_resume(checkpoint: Path, usual: Path) -> None:
    if checkpoint.exists():
        flags = ["--resume"] if checkpoint == usual else ["--resume", "--checkpoint", str(checkpoint)]
        tell(f"To go on with this run, give the same command with {shell_command(flags)}.")


@contextmanager
def reserved_stdout(reserve: bool) -> Iterator[TextIO]:
    """Standard output. While it is reserved, whatever anything else prints goes to standard error."""
    stdout = sys.stdout
    if not reserve:
        yield stdout
    elif stdout is not sys.__stdout__:
        with redirect_stdout(sys.stderr):
            yield stdout
    else:
        # The descriptor stays diverted, because compiled code may flush its prints only at exit.
        sys.stdout.flush()
        with open(os.dup(1), "w", encoding="utf-8") as stream, redirect_stdout(sys.stderr):
            os.dup2(2, 1)
            yield stream
