"""Writing a result's or a front's files, so that it is never lost and no old report passes for new."""

import os
import re
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

from ..errors import InputError
from ..inputs.files.writing import write_atomically
from ..report.contents import contents_of
from ..report.text import counted, printable
from ..running.interrupts import held
from ..running.result import Result
from .console import BAD_INPUT, FEASIBLE, INFEASIBLE, INTERRUPTED, tell

_FEW_TABLES = 8


@dataclass(frozen=True)
class Outputs:
    """The files named `stem` in `folder`."""

    folder: Path
    stem: str

    def __post_init__(self) -> None:
        """Refuse a folder that cannot be used before the work is done, not after."""
        nearest = next(place for place in (self.folder, *self.folder.parents) if os.path.exists(place))
        if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
            raise InputError(f"'{nearest}' is not a folder that can be written", "Name another.", "--out")

    def path(self, ending: str) -> Path:
        return self.folder / f"{self.stem}{ending}"

    def deliver(self, result: Result, stdout: TextIO, as_json: bool, report: bool) -> int:
        """Write and show a result; gives the exit status."""
        with held():
            saved = self._save(result)
            earlier = self._set_aside_report() if saved else None
        try:
            if as_json:
                stdout.write(result.to_json())
                stdout.flush()
            else:
                self._summarise(result)
        finally:  # a closed pipe must not cost the report
            if saved:
                self._write_rest(result, report, earlier, announce=not as_json)
        return exit_status(result) if saved else BAD_INPUT

    def write_report(self, result: Result) -> list[Path]:
        """The tables, and last the PDF; gives the files that were written."""
        parts = {"CSV tables": self._tables, "workbook": self._workbook, "PDF": self._pdf}
        return [path for what, write in parts.items() for path in attempted(what, write, result)]

    def write_again(self, result: Result) -> int:
        """Write the report of a result that was read from its file; gives the exit status."""
        for warning in result.warnings:
            tell(f"Warning: {warning}")
        status = self._finish_again(result, self.write_report(result))
        if status == INFEASIBLE:
            tell("The design is not feasible.")
        return status

    def _finish_again(self, result: Result, written: list[Path]) -> int:
        if self.path(".pdf") not in written:
            return BAD_INPUT
        announce_files(written)
        return FEASIBLE if result.feasible else INFEASIBLE

    def _summarise(self, result: Result) -> None:
        from ..report.terminal import print_summary

        print_summary(result)

    def _save(self, result: Result) -> bool:
        path = self.path(".json")
        try:
            result.save(path)
        except OSError as error:
            tell(f"Error: {path} cannot be written ({error.strerror}). Any earlier result is as it was.")
            _rescue(result, self.stem)
            return False
        return True

    def _set_aside_report(self) -> Path | None:
        report = self.path(".pdf")
        try:
            return report.replace(self.path(".earlier.pdf")) if report.is_file() else None
        except OSError as error:
            tell(f"Warning: {report} is of an earlier result, and cannot be moved ({error.strerror}).")
            return None

    def _write_rest(self, result: Result, report: bool, earlier: Path | None, announce: bool) -> None:
        written = [self.path(".json"), *attempted("exports", self._exports, result)]
        written += self.write_report(result) if report else []
        if earlier and self.path(".pdf") in written:
            earlier.unlink(missing_ok=True)
        elif earlier:
            tell(f"The report of the earlier result is now {earlier}. Its tables may remain too.")
        if announce:
            announce_files(written)

    def _exports(self, result: Result) -> list[Path]:
        exports = result.task.exports(result) if result.task else {}
        for ending, content in exports.items():
            write_atomically(self.path(ending), content)
        if ".csv" in exports:
            self._remove_sheets_after(
                sum(re.fullmatch(r"-sheet-\d+\.dxf", end) is not None for end in exports)
            )
        return [self.path(ending) for ending in exports]

    def _remove_sheets_after(self, last: int) -> None:
        """The further sheets of an earlier nest would pass for part of this one, and be cut."""
        while all(self.path(f"-sheet-{last + 1}.{kind}").is_file() for kind in ("dxf", "svg")):
            last += 1
            for kind in ("dxf", "svg", "csv"):
                self.path(f"-sheet-{last}.{kind}").unlink(missing_ok=True)

    def _tables(self, result: Result) -> list[Path]:
        from ..report.tables.csv_files import write_tables

        where = contents_of(result).options.get("csv", "beside")
        return write_tables(result, self.folder, self.stem, where)

    def _workbook(self, result: Result) -> list[Path]:
        if not contents_of(result).shown.active:
            return []
        from ..report.tables.workbook import write_workbook

        return [write_workbook(result, self.folder, self.stem)]

    def _pdf(self, result: Result) -> list[Path]:
        from ..report.pdf import write_report

        for warning in write_report(result, self.path(".pdf")):
            tell(f"Warning: {warning}")
        return [self.path(".pdf")]


class FrontOutputs(Outputs):
    """Each `result` is a `Front`. Its table and page are always written, so that none is left stale."""

    def write_report(self, result: Any) -> list[Path]:
        return attempted("PDF", self._pdf, result)

    def write_again(self, result: Any) -> int:
        exports = attempted("page and the table", self._exports, result)
        return self._finish_again(result, exports + self.write_report(result))

    def _summarise(self, result: Any) -> None:
        from ..tradeoffs.report.findings import print_front

        print_front(result, self.path(".json"))

    def _exports(self, result: Any) -> list[Path]:
        return [self._written(result, ending) for ending in (".html", ".csv")]

    def _pdf(self, result: Any) -> list[Path]:
        return [self._written(result, ".pdf")]

    def _written(self, front: Any, ending: str) -> Path:
        from ..tradeoffs.report.files import write_file

        for warning in write_file(front, self.path(ending)):
            tell(f"Warning: {warning}")
        return self.path(ending)


def exit_status(result: Result) -> int:
    if result.interrupted:
        return INTERRUPTED
    return FEASIBLE if result.feasible else INFEASIBLE


def announce_files(written: list[Path]) -> None:
    """The PDF first. Where many CSV files stand beside it, it says how to move them."""
    files = sorted(
        (path for path in written if path.suffix != ".csv"), key=lambda path: path.suffix != ".pdf"
    )
    tables = [path for path in written if path.suffix == ".csv"]
    more = f" and {counted(len(tables), 'CSV table')}" if tables else ""
    if tables and tables[-1].parent != files[0].parent:
        more += f" in {tables[-1].parent}"
    elif len(tables) > _FEW_TABLES:
        more += ' (csv = "folder" under [report] puts them in a folder of their own)'
    print(printable(f"Wrote {', '.join(map(str, files))}{more}"))


def attempted(what: str, write: Callable[[Result], list[Path]], result: Result) -> list[Path]:
    try:
        return write(result)
    except Exception as error:
        tell(f"Warning: the {what} could not be written ({type(error).__name__}: {error}).")
        return []


def _rescue(result: Result, stem: str) -> None:
    """Keep a result that its own folder cannot take: on another disk, or else on the terminal."""
    try:
        path = Path(tempfile.mkdtemp(prefix="designopt-")) / f"{stem}.json"
        result.save(path)
        tell(f"The result is saved as {path} instead.")
    except OSError:
        tell(f"Nor can the temporary folder take it, so here it is:\n{result.to_json()}")
