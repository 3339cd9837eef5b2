"""Flags that several commands share."""

import tomllib
from collections.abc import Callable, Iterable
from functools import reduce
from pathlib import Path
from typing import Any

import click

from ..errors import InputError

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

PATH = click.Path(path_type=Path, readable=False)  # the readers give better messages than click

out_flag = click.option(
    "--out", type=PATH, default="reports", metavar="DIR", help="Folder for the outputs.  [default: reports]"
)
json_flag = click.option(
    "--json", "as_json", is_flag=True, help="Print the result as JSON, and nothing else, on standard output."
)
no_report_flag = click.option("--no-report", is_flag=True, help="Write no PDF and no tables.")
no_pdf_flag = click.option("--no-report", is_flag=True, help="Write no PDF.")


def _together(*flags: Decorator) -> Decorator:
    return lambda command: reduce(lambda wrapped, flag: flag(wrapped), reversed(flags), command)


budget_flags = _together(
    click.option("--seed", type=int, metavar="N", help="Repeats a run.  [default: drawn and recorded]"),
    click.option("--max-evaluations", type=int, metavar="N", help="Analyse at most this many designs."),
    click.option("--time-limit", type=float, metavar="SECONDS", help="Stop after this long."),
)
running_flags = _together(
    click.option("--workers", type=int, metavar="N", help="Analyse on N local processes; -1 for every core."),
    click.option("--scheduler", metavar="ADDRESS", help="Analyse on the Dask cluster at this address."),
    click.option("--analysis-time-limit", type=float, metavar="SECONDS", help="Fail an analysis after this."),
    click.option("--checkpoint", type=PATH, metavar="FILE", help="[default: DIR/NAME.checkpoint]"),
    click.option("--resume", is_flag=True, help="Go on from the checkpoint of a run that was cut short."),
)


def parameters(assignments: Iterable[str], flag: str = "--set") -> dict[str, Any]:
    """`NAME=VALUE` words, each value read as TOML or else kept as text."""
    found = {}
    for assignment in assignments:
        name, _, text = (part.strip() for part in assignment.partition("="))
        if not name or not text:
            raise InputError(f"'{assignment}' is not NAME=VALUE", "Write it as in particles=30.", flag)
        found[name.lower().replace("-", "_")] = _value(text)
    return found


def _value(text: str) -> Any:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text
