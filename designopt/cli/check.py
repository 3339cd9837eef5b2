"""`designopt check`."""

import sys
from pathlib import Path

import click

from .console import reserved_stdout
from .flags import PATH, json_flag, no_report_flag, out_flag


@click.command(short_help="Analyse a given design against every limit, with no search.")
@click.argument("case", type=PATH)
@click.option("--design", type=PATH, required=True, metavar="FILE", help="A result, or name = value lines.")
@out_flag
@json_flag
@no_report_flag
def check(case: Path, design: Path, out: Path, as_json: bool, no_report: bool) -> None:
    """Analyse one design of CASE, print a summary, and write NAME-check.json and NAME-check.pdf."""
    from .. import api
    from .outputs import Outputs

    outputs = Outputs(out, f"{case.stem}-check")
    outputs.require_writable()
    with reserved_stdout(as_json) as stdout:
        sys.exit(outputs.deliver(api.check(case, design), stdout, as_json, report=not no_report))
