"""The one builder of documents. A result, a Pareto front and a comparison each fill in a `Document`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from ..model.presentation import Block, Bullets, Facts, Figure, Heading, Table
from .engineering.units import UNCONVERTED, EngineeringUnits, converted_block

LONGEST_FACT = 170  # characters, on a title page


class RunRecord(Protocol):
    """What a result and a front both say of the run that made them."""

    @property
    def version(self) -> str: ...
    @property
    def date(self) -> str: ...
    @property
    def source(self) -> str: ...
    @property
    def input_hash(self) -> str: ...
    @property
    def command(self) -> str: ...


@dataclass(frozen=True)
class Overview:
    """What a reader needs first. It opens the summary on the terminal, and a PDF that has no title page."""

    title: str
    verdict: str
    feasible: bool
    warnings: Sequence[str]
    facts: Sequence[tuple[str, str]]

    def blocks(self) -> list[Block]:
        return [self.verdict, *([Bullets(self.warnings)] if self.warnings else []), Facts(self.facts)]


@dataclass(frozen=True)
class TitlePage:
    """Page one of a calculation, which stands alone and is signed."""

    kind: str
    feasible: bool
    verdict: tuple[str, str]  # a word or two, and the sentence that follows them
    objective: tuple[str, str]  # its name and its value
    warnings: Sequence[str]
    facts: Sequence[tuple[str, str]]
    picture: Figure | None
    notice: str


@dataclass(frozen=True)
class Section:
    """Its blocks are in the case's units. Those of a `verbatim` section are never converted."""

    title: str
    blocks: Sequence[Block | None]
    new_page: bool = False
    verbatim: bool = False

    def filled(self) -> list[Block]:
        """Without the blocks that are missing, and the tables that have no rows."""
        given = [block for block in self.blocks if block is not None]
        return [block for block in given if not isinstance(block, Table) or block.rows]

    def printed(self) -> list[Block]:
        """Without the tables that are only written as files, too."""
        return [block for block in self.filled() if not isinstance(block, Table) or block.in_pdf]


@dataclass(frozen=True)
class Document:
    """`case` gives the `[report]` table, and `run` the date and the footer."""

    title: str
    sections: Sequence[Section]
    case: Mapping[str, Any] = field(default_factory=dict)
    units: EngineeringUnits = UNCONVERTED
    run: RunRecord | None = None
    overview: Overview | None = None
    title_page: TitlePage | None = None

    @property
    def options(self) -> Mapping[str, Any]:
        return self.case.get("report") or {}

    def blocks(self) -> list[Block]:
        """All that is printed, in engineers' units. A section with nothing to say is left out."""
        blocks = self.overview.blocks() if self.overview else []
        for section in self.sections:
            if printed := section.printed():
                units = UNCONVERTED if section.verbatim else self.units
                blocks.append(Heading(section.title, section.new_page))
                blocks += [converted_block(block, units) for block in printed]
        return blocks


def record_section(
    run: RunRecord, facts: Sequence[tuple[str, str]] = (), notice: str | None = None
) -> Section:
    """What it takes to repeat the run, with any further `facts`."""
    pairs = [
        ("Program", f"designopt {run.version}"),
        ("Run on", run.date),
        ("Case file", run.source),
        ("Input hash", run.input_hash),
        *facts,
        ("Command", run.command),
    ]
    given = Facts([(name, text) for name, text in pairs if text])
    return Section("Record of the run", [notice, given], verbatim=True)
