"""Standard output at its present width and encoding. No text is ever read as markup."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import rich.table
from rich.cells import cell_len
from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.text import Text

from ..model.presentation import Table
from .tables.cells import abridged, heading, numeric_columns, text_rows
from .text import encodable, printable

if TYPE_CHECKING:
    from .document import Overview  # `designopt methods` needs a screen, and no units

INDENT = 2
_MOST_ROWS, _WIDEST, _LEAST_FOR_TEXT, _GAP = 200, 110, 24, 3


class Screen:
    def __init__(self) -> None:
        self._console = Console(highlight=False, markup=False, emoji=False)
        self._width = min(self._console.width, _WIDEST)

    def line(self, text: str = "", style: str = "", indent: int = 0) -> None:
        self._print(self._text(text or " ", style), indent, self._width)

    def heading(self, text: str) -> None:
        self.line()
        self.line(text, "bold")

    def overview(self, overview: "Overview") -> None:
        self.line(overview.title, "bold")
        self.line(overview.verdict, "bold green" if overview.feasible else "bold red")
        for warning in overview.warnings:
            self.line(f"Warning: {warning}", "yellow")
        self.line()
        self.facts(overview.facts)

    def facts(self, pairs: Sequence[tuple[str, str]], indent: int = INDENT) -> None:
        """Names beside their texts, or before them where the screen is too narrow."""
        rows = [[self._text(name), self._text(text)] for name, text in pairs]
        width = max((name.cell_len for name, _ in rows), default=0)
        if indent + width + _GAP + _LEAST_FOR_TEXT > self._width:
            for name, text in pairs:
                self.line(f"{name}: {text}", indent=indent)
        else:
            self._grid([rich.table.Column(width=width), rich.table.Column(overflow="fold")], rows, indent)

    def assignments(self, values: dict[str, str]) -> None:
        """`name = value`, as many side by side as fit, read downwards."""
        names = [self._text(name) for name in values]
        width = min(max(name.cell_len for name in names), self._width // 2)
        items = [
            name + " " * (width - name.cell_len) + self._text(f" = {value}")
            for name, value in zip(names, values.values(), strict=True)
        ]
        across = max((self._width - INDENT + _GAP) // (max(item.cell_len for item in items) + _GAP), 1)
        down = max(-(-len(items) // across), min(len(items), 4))
        self._grid([rich.table.Column(overflow="fold")], [items[row::down] for row in range(down)], INDENT)

    def table(self, table: Table) -> None:
        """In columns where they fit, and otherwise row by row, so that no number is ever cut."""
        table = abridged(table, _MOST_ROWS)
        self.heading(table.caption)
        titles, rows = [self._text(heading(column)) for column in table.columns], text_rows(table)
        cells = [[self._text(text, "red" * row.failing) for text in row.texts] for row in rows]
        columns = self._columns(titles, cells, numeric_columns(table))
        if columns is None:
            for row in rows:
                pairs = [f"{title}: {text}" for title, text in zip(titles, row.texts, strict=True) if text]
                self.line("- " + "; ".join(pairs), "red" * row.failing)
            return
        drawn = rich.table.Table(*columns, box=None, pad_edge=False, header_style="dim")
        for texts in cells:
            drawn.add_row(*texts)
        self._print(drawn, INDENT, self._console.width)

    def _columns(
        self, titles: Sequence[Text], cells: Sequence[Sequence[Text]], numeric: Sequence[bool]
    ) -> list[rich.table.Column] | None:
        """rich narrows the widest columns, even within a word, so those that cannot wrap get a width."""
        columns, room = [], self._console.width - INDENT * len(titles)
        widths = [max(text.cell_len for text in texts) for texts in zip(titles, *cells, strict=True)]
        crowded = sum(widths) > room
        for numbers, title, *texts in zip(numeric, titles, *cells, strict=True):
            pieces = [text.plain for text in texts] if numbers else " ".join(map(str, texts)).split()
            least = max(map(cell_len, ["-", *title.plain.split(), *pieces]))
            room -= least
            width = least if crowded and all(text.cell_len <= least for text in texts) else None
            columns.append(
                rich.table.Column(title, justify="right" if numbers else "left", overflow="fold", width=width)
            )
        return columns if room >= 0 else None

    def _grid(self, columns: list[rich.table.Column], rows: Sequence[Sequence[Text]], indent: int) -> None:
        grid = rich.table.Table.grid(*columns, padding=(0, _GAP, 0, 0))
        for row in rows:
            grid.add_row(*row)
        self._print(grid, indent, self._width)

    def _text(self, text: str, style: str = "") -> Text:
        return Text(encodable(printable(text), self._console.encoding), style, overflow="fold")

    def _print(self, content: RenderableType, indent: int, width: int) -> None:
        """Without the spaces that rich pads lines with, which would litter a saved log."""
        options = self._console.options.update_width(width)
        for segments in self._console.render_lines(Padding.indent(content, indent), options, pad=False):
            line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
            line.rstrip()
            self._console.print(line, soft_wrap=True)
