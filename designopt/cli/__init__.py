"""The command line. Nothing heavy is imported until a command runs."""

import atexit
import gc
import signal
import sys
import traceback
from typing import Any

import click

from ..errors import InputError
from ..running.interrupts import STOP_SIGNALS
from ..version import VERSION
from .commands import check, front, methods, new, pick, report, solve
from .compare import compare
from .console import BAD_INPUT, INTERNAL_FAULT, INTERRUPTED, escape_what_cannot_be_encoded, tell

COMMANDS = [solve, check, report, front, pick, compare, new, methods]


class _Commands(click.Group):
    """Lists the commands in the order of their use, and turns errors into exit statuses."""

    def main(self, *arguments: Any, **keywords: Any) -> Any:
        escape_what_cannot_be_encoded()
        return super().main(*arguments, **keywords)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        # These now act as Ctrl-C does.
        earlier = {number: signal.signal(number, signal.default_int_handler) for number in STOP_SIGNALS}
        thresholds = _collect_less()
        try:
            return super().invoke(ctx)
        except InputError as error:
            tell(f"Error: {error}")
            sys.exit(BAD_INPUT)
        except KeyboardInterrupt as reason:
            tell(f"Stopped with no design: {reason}." if reason.args else "Interrupted.")
            sys.exit(INTERRUPTED)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except Exception:
            traceback.print_exc()
            sys.exit(INTERNAL_FAULT)  # Python's own status, 1, would read as "no feasible design"
        finally:
            for number, handler in earlier.items():
                signal.signal(number, handler)
            gc.set_threshold(*thresholds)


def _collect_less() -> tuple[int, int, int]:
    """Walking the libraries' objects for garbage, as they load and at exit, is a seventh of a short run."""
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000, 50, 100)
    atexit.unregister(gc.freeze)
    atexit.register(gc.freeze)
    return thresholds


@click.group(cls=_Commands, commands=COMMANDS, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, prog_name="designopt")
def main() -> None:
    """Find the best design that meets every limit, with a report to check and sign.

    \b
    To begin:  designopt new truss
               designopt solve truss.toml

    Exit status: 0 a feasible design, 1 none found, 2 bad input, 130 interrupted.
    """
