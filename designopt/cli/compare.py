"""`designopt compare`."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError
from .console import BAD_INPUT, FEASIBLE, INFEASIBLE, INTERRUPTED, tell
from .flags import PATH, no_pdf_flag, out_flag, parameters

if TYPE_CHECKING:
    from ..comparison.comparison import Comparison
    from .outputs import Outputs

MOST_SWEPT_VALUES = 1000


@click.command(short_help="Compare methods on a case, over many seeded runs.")
@click.argument("case", type=PATH)
@click.option(
    "--methods",
    default="auto,constriction,linear-inertia",
    show_default=True,
    metavar="A,B",
    help="Each may carry its own parameters, as in inertia:inertia=0.4:c1=1.5.",
)
@click.option("--runs", type=int, default=20, show_default=True, metavar="N", help="Runs of each method.")
@click.option("--seed", type=int, metavar="N", help="The first run's seed.  [default: drawn and recorded]")
@click.option(
    "--set", "assignments", multiple=True, metavar="NAME=VALUE", help="For each method that has it."
)
@click.option(
    "--sweep", "sweeps", multiple=True, metavar="NAME=VALUES", help="c1=1,1.5,2 or c1=1:3:0.5; up to twice."
)
@click.option(
    "--target", type=float, metavar="VALUE", help="Success.  [default: the known optimum, or the best found]"
)
@click.option("--tolerance", type=float, metavar="VALUE", help="How far short of that a success may fall.")
@click.option("--full-runs", is_flag=True, help="Do not stop a run when it succeeds.")
@click.option("--max-evaluations", type=int, metavar="N", help="For each run.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="For each run.")
@click.option("--max-iterations", type=int, metavar="N", help="For each run.")
@click.option(
    "--stagnation", type=int, metavar="N", help="Stop a run after N iterations with no better design."
)
@click.option("--analysis-time-limit", type=float, metavar="SECONDS", help="Fail an analysis after this.")
@out_flag
@no_pdf_flag
@click.option("--workers", type=int, metavar="N", help="Spread the runs over N processes; -1 for every core.")
@click.option("--scheduler", metavar="ADDRESS", help="Spread the runs over the Dask cluster at this address.")
def compare(
    case: Path,
    methods: str,
    assignments: tuple[str, ...],
    sweeps: tuple[str, ...],
    out: Path,
    no_report: bool,
    **settings: Any,
) -> None:
    """Run each method many times on CASE, print the tables, and write NAME-compare.csv and .pdf."""
    from ..comparison import running
    from .outputs import Outputs

    outputs = Outputs(out, f"{case.stem}-compare")
    keywords = _merged(settings, parameters(assignments))
    with _counting() as callback:
        comparison = running.compare(
            case, _entries(methods), sweep=_axes(sweeps), callback=callback, **keywords
        )
    sys.exit(_deliver(comparison, outputs, report=not no_report))


def _merged(flags: dict[str, Any], assigned: dict[str, Any]) -> dict[str, Any]:
    for name in assigned.keys() & {"case", "method", "methods", "sweep", "callback"}:
        raise InputError(f"{name} is not a parameter", "Set one that `designopt methods` lists.", "--set")
    if "tolerance" in assigned:
        remedy = "Write --tolerance for success, or --methods NAME:tolerance=VALUE for a swarm's own."
        raise InputError("tolerance has two meanings here", remedy, "--set")
    return flags | assigned


def _entries(methods: str) -> dict[str, dict[str, Any]]:
    entries: dict[str, dict[str, Any]] = {}
    for entry in filter(None, map(str.strip, methods.split(","))):
        name, *own = (part.strip() for part in entry.split(":"))
        label = " ".join([name, *own])
        if label in entries:
            raise InputError(f"'{entry}' is given twice", "Keep one of them.", "--methods")
        entries[label] = parameters(own, "--methods") | {"method": name}
    return entries


def _axes(sweeps: Iterable[str]) -> dict[str, list[Any]]:
    axes: dict[str, list[Any]] = {}
    for sweep in sweeps:
        typed, _, text = sweep.partition("=")
        words = _stepped(text) if ":" in text else text.split(",")
        tables = [parameters([f"{typed}={word}"], "--sweep") for word in words]
        (name,) = tables[0]
        if name in axes:
            raise InputError(f"{name} is swept twice", "Give all its values at once.", "--sweep")
        axes[name] = [table[name] for table in tables]
    return axes


def _stepped(text: str) -> list[str]:
    """Decimal sums give 0.3, and keep whole numbers whole."""
    try:
        first, last, step = map(Decimal, text.split(":"))
        count = int((last - first) // step) + 1 if step > 0 and last >= first else 0
    except (ValueError, ArithmeticError):
        count = 0
    if not 0 < count <= MOST_SWEPT_VALUES:
        remedy = f"Write FIRST:LAST:STEP, as in 1:3:0.5, for at most {MOST_SWEPT_VALUES:,} values."
        raise InputError(f"'{text}' is not a range", remedy, "--sweep")
    return [str(first + index * step) for index in range(count)]


@contextmanager
def _counting() -> Iterator[Callable[[int, int], None] | None]:
    """A progress bar on standard error, where that is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = (BarColumn(24), MofNCompleteColumn(), "runs", TimeRemainingColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
        bar = progress.add_task("", total=None)
        yield lambda done, total: progress.update(bar, completed=done, total=total)


def _deliver(comparison: "Comparison", outputs: "Outputs", report: bool) -> int:
    """The tables are saved first and shown whatever happens, so that no fault in writing loses the runs."""
    from ..comparison.document import write_pdf
    from ..report.text import printable

    try:
        written = comparison.save(outputs.path(".csv"))
    except OSError as error:
        tell(f"Error: {outputs.path('.csv')} cannot be written ({error.strerror}).")
        return BAD_INPUT
    finally:
        comparison.show()
    if report:
        try:
            for warning in write_pdf(comparison, outputs.path(".pdf")):
                tell(f"Warning: {warning}")
            written.append(outputs.path(".pdf"))
        except Exception as error:
            tell(f"Warning: the PDF could not be written ({type(error).__name__}: {error}).")
    if outputs.path(".pdf") not in written and outputs.path(".pdf").exists():
        tell(f"Warning: {outputs.path('.pdf')} is of an earlier comparison.")
    print(printable(f"Wrote {', '.join(map(str, written))}"))
    if comparison.interrupted:
        return INTERRUPTED
    return FEASIBLE if any(summary.feasible for summary in comparison.summaries) else INFEASIBLE
