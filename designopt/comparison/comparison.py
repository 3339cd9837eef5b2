"""The comparison that users get: the plain record, with its tables and report."""

import os
import warnings
from dataclasses import dataclass
from pathlib import Path

from ..inputs.files.writing import write_atomically
from .statistics import ComparisonRecord


@dataclass(frozen=True, repr=False)
class Comparison(ComparisonRecord):
    """What `compare` returns. `comparison["auto"]` is the summary with that label.

    Attributes:
        summaries: One for each method and swept value, with `label`, `runs`, `successes`, `success_rate`,
            `feasible`, `mean_evaluations`, `mean_generations`, `mean_seconds`, `expected_evaluations`,
            `best`, `median`, `mean`, `worst`, `spread`, `swept` and `trials`. A trial has `seed`,
            `feasible`, `objective`, `design`, `evaluations`, `generations` and `seconds`.
        goal: What counted as success, with `basis`, `reference`, `tolerance` and `target`.
        stopped_at_goal: Whether a run stopped when it succeeded.
        seeds: Those with which every method ran.
        interrupted: Whether the comparison was cut short.
        task: The problem.

    Example:
        >>> comparison = designopt.compare("cases/truss10.toml", ["auto"], 2, seed=1, target=1600)
        >>> comparison["auto"].success_rate, comparison.seeds
        (1.0, (1, 2))
    """

    def show(self) -> None:
        """Print the tables."""
        from .document import show

        show(self)

    def save(self, path: str | os.PathLike[str]) -> list[Path]:
        """Write the tables as CSV.

        Args:
            path: The file for the summary. NAME-runs.csv and NAME-tests.csv go beside it.

        Returns:
            The three paths.

        Raises:
            OSError: A file cannot be written.
        """
        from ..report.tables.csv_files import csv_bytes
        from .document import runs_table, summary_table, tests_table

        main = Path(path)
        tables = {main: summary_table(self), main.with_stem(f"{main.stem}-runs"): runs_table(self)}
        tables[main.with_stem(f"{main.stem}-tests")] = tests_table(self)
        for file, table in tables.items():
            write_atomically(file, csv_bytes(table))
        return list(tables)

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write the PDF.

        Args:
            path: The file to write or replace.

        Raises:
            OSError: It cannot be written.
        """
        from .document import write_pdf

        for warning in write_pdf(self, Path(path)):
            warnings.warn(warning, stacklevel=2)
