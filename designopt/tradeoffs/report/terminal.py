"""The summary of a front on standard output."""

from pathlib import Path

from ...report.engineering.blocks import converted_table
from ...report.screen import Screen
from ...running.shell import shell_command
from ..record import FrontRecord
from . import findings

MOST_ROWS = 9


def print_front(front: FrontRecord, file: Path) -> None:
    screen, units = Screen(), findings.shown_units(front)
    screen.overview(findings.overview(front))
    if front.feasible:
        screen.table(converted_table(findings.designs_table(front, MOST_ROWS), units))
        screen.line()
        screen.line(
            f"For the report of one: {shell_command(['designopt', 'pick', str(file), str(front.knee)])}"
        )
