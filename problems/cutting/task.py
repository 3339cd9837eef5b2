"""What the tasks of packing and nesting do alike: restate their case, begin a search and name their files."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from pathlib import PurePath
from typing import Any

from designopt.errors import InputError
from designopt.evaluation.ledger import Run
from designopt.inputs.kind import Tables
from designopt.model.task import OwnSearch, Search
from designopt.plugin import Kind
from designopt.running.result import Result

from .drawings.shape_tables import marks_table
from .geometry.shape import Part


class CuttingKind(Kind[Tables], OwnSearch):
    """A kind whose design is a layout of parts on stock, which it finds by a search of its own."""

    reanalysable = True
    _files_read: Sequence[str] = ()

    def search(self, run: Run) -> Search:
        self._refuse_start(self.start)
        if run.settings.method.parameters.get("stages", "both") != "both":
            remedy = "Remove it, or choose a swarm method."
            raise InputError(f"a {self.kind} has no stage to leave out", remedy, "stages")
        return self._start_search(run)

    def exports(self, result: Result) -> dict[str, bytes]:
        """Give the files for the workshop.

        Args:
            result: The `Result`. A layout that cannot be cut goes out with no parts.

        Returns:
            The layout as DXF, SVG and CSV and any remnant as DXF, by the endings of their names.
        """
        return _clear_of_inputs(self._files(result), self.source, self._files_read)

    @abstractmethod
    def _start_search(self, run: Run) -> Search: ...

    @abstractmethod
    def _files(self, result: Result) -> dict[str, bytes]:
        """The files for the workshop, by the endings of their names."""

    def _refuse_start(self, start: object) -> None:
        if start is not None:
            remedy = "Remove it; `check` tests a layout."
            raise InputError(f"a {self.kind} takes no starting design", remedy, "start")

    def _restate_case(
        self, tables: Mapping[str, Any], parts: Sequence[Part], other_files: Sequence[str]
    ) -> None:
        """Make the case stand alone. `tables` hold the shapes, in place of the files that gave them."""
        kept = {key: value for key, value in self.case.items() if key not in ("order", "marks")}
        self.case = {**kept, **tables, **marks_table(parts)}
        self._files_read = [*other_files, *(source for part in parts for source in part.sources)]


def _clear_of_inputs(files: dict[str, bytes], case_file: str, sources: Iterable[str]) -> dict[str, bytes]:
    """The files, with "-layout" before every ending if any would be named like one that was read."""
    # A "#" may be part of a file's name, or come before the name of a workbook's sheet.
    names = {name for source in sources for name in (source, source.partition("#")[0])}
    read = {PurePath(name).stem.casefold() for name in names}
    stem, prefix = PurePath(case_file).stem.casefold(), ""
    endings = {ending.rpartition(".")[0] for ending in files}
    stems = [stem, f"{stem}-check"] if stem else []
    while any(f"{each}{prefix}{ending}" in read for each in stems for ending in endings):
        prefix += "-layout"
    return {prefix + ending: content for ending, content in files.items()}
