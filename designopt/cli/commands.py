"""Every command but `compare`. Each imports what is heavy only when it runs, so that `--help` is quick."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError
from ..running.shell import shell_command
from .console import reserved_stdout, tell_how_to_resume
from .flags import (
    PATH,
    budget_flags,
    json_flag,
    no_pdf_flag,
    no_report_flag,
    out_flag,
    parameters,
    running_flags,
)

if TYPE_CHECKING:
    from ..search.parameters import Parameter


@click.command(short_help="Optimize a case, and write its result and report.")
@click.argument("case", type=PATH)
@click.option("--method", metavar="NAME", help="One that `designopt methods` lists.  [default: auto]")
@click.option("--set", "assignments", multiple=True, metavar="NAME=VALUE", help="Set a method's parameter.")
@budget_flags
@click.option("--max-iterations", type=int, metavar="N", help="Stop after this many iterations.")
@click.option("--stagnation", type=int, metavar="N", help="Stop after N iterations with no better design.")
@click.option("--target", type=float, metavar="VALUE", help="Stop at a feasible objective this good.")
@click.option("--start", type=PATH, metavar="FILE", help="A starting design: a result, or name = value.")
@out_flag
@json_flag
@no_report_flag
@running_flags
def solve(
    case: Path,
    assignments: tuple[str, ...],
    start: Path | None,
    out: Path,
    as_json: bool,
    no_report: bool,
    checkpoint: Path | None,
    resume: bool,
    **settings: Any,
) -> None:
    """Optimize CASE, print a summary, and write NAME.json and NAME.pdf.

    Flags override the case's [solver] table. With no limit, the run stops when it has converged.
    """
    from ..api import load, resumed_from, starting_from
    from ..checkpoints.checkpoint import Checkpoint
    from ..running.driver import drive
    from ..running.options import resumed_options
    from .outputs import Outputs
    from .progress_bar import progress_bar

    outputs = Outputs(out, case.stem)
    with reserved_stdout(as_json) as stdout:
        task, path = load(case), checkpoint or outputs.path(".checkpoint")
        with Checkpoint.open(path, asked_for=checkpoint is not None, resume=resume) as kept:
            # A run that started from its own earlier result has since written over that file.
            overwritten = kept.saved and start and start.resolve() == outputs.path(".json").resolve()
            task = starting_from(task, start) if start and not overwritten else resumed_from(task, kept)
            options = resumed_options(kept, task, settings | parameters(assignments))
            with progress_bar(task) as watch:
                result = drive(task, options, watch, kept)
        if start:
            result = replace(result, command=f"{result.command} {shell_command(['--start', str(start)])}")
        status = outputs.deliver(result, stdout, as_json, report=not no_report)
    if result.interrupted:
        tell_how_to_resume(kept.path, path)
    sys.exit(status)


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
    with reserved_stdout(as_json) as stdout:
        sys.exit(outputs.deliver(api.check(case, design), stdout, as_json, report=not no_report))


@click.command(short_help="Make the PDF again from a result alone.")
@click.argument("file", metavar="RESULT", type=PATH)
@click.option("--out", type=PATH, metavar="DIR", help="Folder for the outputs.  [default: that of RESULT]")
def report(file: Path, out: Path | None) -> None:
    """Write the PDF and the tables of the JSON file RESULT, which may also be a front.

    The design is analysed again first, unless that would run your own code.
    """
    from ..results.file import is_front
    from ..running.result import Result
    from .outputs import FrontOutputs, Outputs

    if is_front(file):
        from ..tradeoffs.result import Front

        saved_front = Front.read(file)
        sys.exit(FrontOutputs(out or file.parent, file.stem).write_again(saved_front))
    result = Result.read(file)
    sys.exit(Outputs(out or file.parent, file.stem).write_again(result))


@click.command(short_help="Show the trade-off against a limit, against cost, or between objectives.")
@click.argument("case", type=PATH)
@click.option(
    "--against",
    multiple=True,
    metavar="NAME",
    help="displacement, deflection, usage, cost or mass. Give it up to three times.",
)
@click.option("--points", type=int, metavar="N", help="At most N designs.  [default: 100; 200 on a surface]")
@budget_flags
@out_flag
@json_flag
@no_pdf_flag
@running_flags
def front(
    case: Path,
    against: tuple[str, ...],
    points: int | None,
    out: Path,
    as_json: bool,
    no_report: bool,
    checkpoint: Path | None,
    resume: bool,
    **settings: Any,
) -> None:
    """Find the designs of CASE that no other beats, and write NAME-front.json, .csv, .html and .pdf.

    A function case that lists its objectives needs no --against. With no limit, the run stops when it has
    converged. `designopt pick` then makes any of the designs into an ordinary result.
    """
    from ..api import load
    from ..checkpoints.checkpoint import Checkpoint
    from ..tradeoffs.running import find_front, front_problem
    from .outputs import FrontOutputs
    from .progress_bar import progress_bar

    outputs = FrontOutputs(out, f"{case.stem}-front")
    with reserved_stdout(as_json) as stdout:
        problem = front_problem(load(case), [name for typed in against for name in typed.split(",")], points)
        path = checkpoint or outputs.path(".checkpoint")
        with (
            Checkpoint.open(path, asked_for=checkpoint is not None, resume=resume) as kept,
            progress_bar(problem) as watch,
        ):
            found: Any = find_front(problem, settings, watch, kept)
        status = outputs.deliver(found, stdout, as_json, report=not no_report)
    if found.interrupted:
        tell_how_to_resume(kept.path, path)
    sys.exit(status)


@click.command(short_help="Make one design of a front into a result and a report.")
@click.argument("file", metavar="FRONT", type=PATH)
@click.argument("words", metavar="[NUMBER | knee | NAME=VALUE...]", nargs=-1)
@click.option("--out", type=PATH, metavar="DIR", help="Folder for the outputs.  [default: that of FRONT]")
@json_flag
@no_report_flag
def pick(file: Path, words: tuple[str, ...], out: Path | None, as_json: bool, no_report: bool) -> None:
    """Take a design from the JSON file FRONT, and write NAME-NUMBER.json and NAME-NUMBER.pdf.

    Give its number in the front's table, or the worst that an objective may be, in the case's units, as in
    displacement=2.5. With neither, it is the knee.
    """
    from ..errors import errors_within
    from ..tradeoffs.result import Front
    from .outputs import Outputs

    saved, which = Front.read(file), _choice(words)
    with errors_within(file=str(file)):
        row, result = saved.row(which), saved.pick(which)
    outputs = Outputs(out or file.parent, f"{file.stem}-{row}")
    result = replace(result, command=shell_command(["designopt", "pick", str(file), *words]))
    with reserved_stdout(as_json) as stdout:
        sys.exit(outputs.deliver(result, stdout, as_json, report=not no_report))


def _choice(words: tuple[str, ...]) -> int | dict[str, float] | None:
    if words in ((), ("knee",)):
        return None
    try:
        if len(words) == 1 and "=" not in words[0]:
            return int(words[0])
        return {name.strip(): float(value) for name, _, value in (word.rpartition("=") for word in words)}
    except ValueError:
        remedy = "Give a design's number, or knee, or NAME=VALUE with a bare number in the case's units."
        raise InputError(f"'{' '.join(words)}' names no design", remedy) from None


@click.command(short_help="Write a commented starter case that solves as it is.")
@click.argument("kind")
@click.argument("file", type=PATH, required=False)
def new(kind: str, file: Path | None) -> None:
    """Write a starter case of KIND, such as truss, grillage, panel, midship, packing or function.

    FILE is KIND.toml unless you name one. A file that exists is never overwritten.
    """
    from ..inputs.cases import starter

    text = starter(kind)
    path = file or Path(f"{kind.strip().lower()}.toml")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as stream:
            stream.write(text)
    except OSError as error:
        fault = "it exists already" if path.exists() else f"it cannot be written ({error.strerror})"
        raise InputError(fault, f"Name another file: designopt new {kind} FILE", file=str(path)) from None
    click.echo(f"Wrote {path}. Solve it with: {shell_command(['designopt', 'solve', str(path)])}")


@click.command(short_help="List the search methods, with their parameters and sources.")
@click.argument("name", required=False)
def methods(name: str | None) -> None:
    """List the methods, or only the one called NAME.

    Set a parameter in the case's [solver] table, or with `solve --set NAME=VALUE`.
    """
    from ..report.screen import Screen
    from ..search.methods import DEFAULT_METHOD, describe_methods, resolve_method, shared_parameters

    wanted, screen = name and resolve_method(name, {}).name, Screen()
    for method in describe_methods():
        if wanted in (None, method.name):
            screen.line(method.name, "bold")
            screen.line(method.summary, indent=2)
            screen.line(f"Source: {method.source}", indent=2)
            screen.facts(list(map(_described, method.parameters)), indent=4)
            screen.line()
    if wanted != DEFAULT_METHOD:
        screen.line(f"Every method but {DEFAULT_METHOD} also takes", "bold")
        screen.facts(list(map(_described, shared_parameters())), indent=4)


def _described(parameter: "Parameter") -> tuple[str, str]:
    setting = parameter.name if parameter.default is None else f"{parameter.name} = {parameter.default}"
    return setting, f"{parameter.meaning} ({parameter.allowed})"
