"""A table of sections: its rows by name, and its numbers, each read only when it is asked for."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from difflib import get_close_matches
from math import isclose, sqrt
from statistics import median

from designopt.errors import InputError, errors_within
from designopt.inputs.names import Names, shown
from designopt.inputs.reading import Reading
from designopt.inputs.tables.numbers import TableNumbers, numeral_of, remarks_beside
from designopt.inputs.tables.reader import require_within_header, without_totals
from designopt.inputs.tables.sheets import SheetRow, read_spreadsheet
from designopt.inputs.units.dimensions import AREA, LENGTH

from ..section_plausibility import INERTIA_OVER_AREA_SQUARED
from .headings import DIMENSIONS, SectionColumn, header_score, is_row_of_units, section_columns

FileUnits = str | Mapping[str, str] | None

_MOST_HEADER_ROWS_ABOVE = 3
_NO_VALUE = re.compile(r"[-–—]*|n/?a|nan|none", re.IGNORECASE)
_FOOTNOTE = re.compile(r"[#*] *[^\W\d]+ |(?:notes?|source|remarks?|units?)\b", re.IGNORECASE)
_OWN_HEADINGS = {
    *("name", "section", "designation", "profile", "shape", "type", "area", "a", "inertia", "i", "imin"),
    *("webheight", "hw", "webthickness", "tw", "flangewidth", "bf", "flangethickness", "tf", "height", "h"),
    *("thickness", "t", "modulus", "sectionmodulus", "torsion", "sheararea"),
}
# Mass per length over area, for steel: in kg/m beside the metric units, and in lb/ft beside inches.
_STEEL = {"mm": 0.00785, "cm": 0.785, "in": 3.403}
_LARGEST_BARE_AREA = 1.0  # m²: six times the heaviest rolled section
_FILE_UNITS = 'Give units in the headings, or under [sections.NAME] write file = "..." and file_units = "in".'


@contextmanager
def section_table(file: str, file_units: FileUnits, reading: Reading) -> Iterator["PublishedTable"]:
    """On leaving, the units of what was read are checked, and the user is told what was taken for what."""
    with errors_within(file=str(reading.path(file))):
        table = PublishedTable(file, file_units, reading)
        yield table
        table.finish()


class PublishedTable:
    def __init__(self, file: str, file_units: FileUnits, reading: Reading) -> None:
        self._reading, self._path = reading, reading.path(file)
        stated = file_units.values() if isinstance(file_units, Mapping) else [file_units or ""]
        if not all(isinstance(unit, str) for unit in stated):
            raise InputError("these are not units", 'Write "in", or { A = "cm2", Iy = "cm4" }.', "file_units")
        sheet = read_spreadsheet(self._path, header_score, reading.warn)
        header, rows, self._remarks = _parts(sheet.rows, sheet.header)
        self._columns = section_columns([row.cells for row in header])
        if not isinstance(file_units, str):
            named = Names("column", (column.heading for column in self._columns))
            given = named.indexed(file_units or {}, "file_units")
            self._columns = section_columns([row.cells for row in header], given)
        rows = without_totals(rows, self.warn)
        # A decimal comma between commas would shift the cells; with other delimiters a surplus is harmless.
        require_within_header(
            max(len(row.cells) for row in (header if sheet.delimiter == "," else sheet.rows)), rows
        )
        cells = (row.cell(c.index) for c in self._columns if c.meaning in DIMENSIONS for row in rows)
        self._numbers = TableNumbers(cells, sheet.delimiter, reading.units)
        self._taken: dict[SectionColumn, str] = {}
        self.derivations: list[str] = []  # what was worked out, in sentences
        self._columns = [
            self._settled(c, rows) if c.meaning == "inertia_or_radius" else c for c in self._columns
        ]
        self._columns = [replace(c, meaning="") if self._is_radius(c, rows[0]) else c for c in self._columns]
        if isinstance(file_units, str):
            self._columns = [_in_powers_of(file_units, column) for column in self._columns]
        self.rows = self._by_name(rows)
        known = {column.index for column in self._columns if column.meaning}
        self._remarks += [*sheet.remarks, *remarks_beside(sheet.rows[sheet.header], rows, known)]
        self._remarks += [column.heading for column in self.columns("name")]

    @property
    def millimetre(self) -> float:
        """In the case's unit of length."""
        return self._reading.units.convert(1.0, "mm", LENGTH) if self._reading.units.length else 1.0

    def warn(self, text: str) -> None:
        self._reading.warn(f"{self._path.name}: {text}")

    def columns(self, meaning: str) -> list[SectionColumn]:
        """The likeliest first."""
        found = [column for column in self._columns if column.meaning == meaning]
        return sorted(found, key=lambda column: (not column.unit, column.rank))

    def unknown_headings(self) -> list[str]:
        return [c.heading for c in self._columns if c.heading and not c.meaning and c not in self._taken]

    def refuse_misspelt(self, *words: str) -> None:
        for heading in self.unknown_headings():
            stem = re.split(r"[\[(]", heading)[0].strip().casefold()
            if near := get_close_matches(stem, [word for word in words if not self.columns(word)], 1, 0.75):
                raise InputError(f"the heading {shown(heading)} is not known", f"Did you mean '{near[0]}'?")

    def value(self, row: SheetRow, column: SectionColumn | None, role: str = "") -> float | None:
        """A number that the design will rest on, in the case's units; None for a blank."""
        if column is None or _NO_VALUE.fullmatch(cell := row.cell(column.index)):
            return None
        self._taken.setdefault(column, role or column.meaning.replace("_", " "))
        with errors_within(field=f"line {row.line}, {column.heading}"):
            return self._numbers.read(cell, column.heading, column.unit, DIMENSIONS[column.meaning])

    def hint_value(self, row: SheetRow, column: SectionColumn | None) -> float:
        """A number that only helps to understand the table; zero where anything is wrong with it."""
        if column is None:
            return 0.0
        try:
            number, unit = self._numbers.as_typed(row.cell(column.index))
            dimension = DIMENSIONS.get(column.meaning)
            return self._numbers.converted(number, unit or column.unit, dimension) if dimension else number
        except InputError:
            return 0.0

    def column_in(self, row: SheetRow, meaning: str) -> SectionColumn | None:
        """Tables give clear sizes beside overall ones, and nominal thicknesses beside design ones."""
        filled = [column for column in self.columns(meaning) if self.hint_value(row, column) > 0]
        if len(filled) > 1 and DIMENSIONS.get(meaning) == LENGTH:
            return (min if "thickness" in meaning else max)(filled, key=lambda c: self.hint_value(row, c))
        return next(
            iter(self.columns(meaning) if meaning == "area" else filled or self.columns(meaning)), None
        )

    def size(self, row: SheetRow, meaning: str) -> float:
        return self.hint_value(row, self.column_in(row, meaning))

    def finish(self) -> None:
        if self._numbers.bare:
            others = [c for c in self._columns if c.unit and c not in self._taken]
            self._remarks += [f"{c.heading} [{c.unit}]" for c in others if c.meaning in DIMENSIONS]
            self._refuse_foreign_areas()
            self._numbers.require_clear_units(self._remarks, self.warn, partly_stated=bool(others))
        if self.derivations or self.unknown_headings() or not self.has_own_headings():
            roles: dict[str, list[str]] = {}
            for column, role in self._taken.items():
                roles.setdefault(role, []).append(
                    f"'{column.heading}'" if column.heading else "the first column"
                )
            taken = ", ".join(f"{role} from {' and '.join(headings)}" for role, headings in roles.items())
            rest = [c.heading for c in self._columns if c.heading and c not in self._taken]
            unused = (
                f"Not used: {', '.join(rest)}." if len(rest) <= 6 else f"{len(rest)} columns are not used."
            )
            self.warn(" ".join([f"took {taken}.", *dict.fromkeys(self.derivations), *[unused] * bool(rest)]))

    def has_own_headings(self) -> bool:
        """Whether all that was read stands under the headings of our own documentation."""
        return all(is_own(column) for column in self._taken) and "shape" not in (
            column.symbol.casefold() for column, role in self._taken.items() if role == "name"
        )

    def _refuse_foreign_areas(self) -> None:
        """Bare areas that the masses beside them, or their very size, show to be in another unit."""
        area, units = next(iter(self.columns("area")), None), self._reading.units
        if area is None or area.heading not in self._numbers.bare:
            return
        areas = {name: self.hint_value(row, area) for name, row in self.rows.items()}
        largest = max(areas, key=areas.__getitem__)
        fault = f"the area of {shown(largest)} would be {areas[largest]:g} {units.label(AREA)}"
        masses = [self.size(row, "mass") / areas[name] for name, row in self.rows.items() if areas[name]]
        for unit, ratio in _STEEL.items():
            if masses and 0.93 < median(masses) / ratio < 1.12 and units.convert(1.0, unit, LENGTH) != 1:
                raise InputError(
                    f"{fault}, but its mass is that of steel in {unit}²", _FILE_UNITS, area.heading
                )
        if areas[largest] * units.in_si(AREA) > _LARGEST_BARE_AREA:
            raise InputError(f"{fault}, so the table is not in the case's units", _FILE_UNITS, area.heading)

    def _settled(self, column: SectionColumn, rows: Sequence[SheetRow]) -> SectionColumn:
        """A bare `iy` with no `Iy` beside it is whichever of the two suits the areas."""
        pairs = [(self.hint_value(row, column), area) for row in rows if (area := self.size(row, "area"))]
        low, high = INERTIA_OVER_AREA_SQUARED
        is_radius = bool(pairs) and all(
            sqrt(low) < value / sqrt(area) < sqrt(high) / 2 for value, area in pairs
        )
        if is_radius and all(low < value / area**2 < high for value, area in pairs):
            if any(other.symbol != other.symbol.lower() for other in self._columns):
                remedy = f'Give its unit, as in "{column.heading} [cm]" or "{column.heading} [cm4]".'
                raise InputError("this may be an inertia or a radius of gyration", remedy, column.heading)
            is_radius = False  # a header all in lower case
            self.derivations.append(f"If '{column.heading}' is a radius of gyration, give its unit.")
        return replace(column, meaning="radius" if is_radius else "inertia")

    def _is_radius(self, column: SectionColumn, row: SheetRow) -> bool:
        """In a header all in capitals, only its value may tell IY the radius from IY the inertia."""
        twins = [c for c in self.columns("inertia") if c.symbol == column.symbol and c is not column]
        inertia = self.hint_value(row, replace(column, unit="")) ** 2 * self.size(row, "area")
        return any(isclose(inertia, self.hint_value(row, twin), rel_tol=0.05) for twin in twins)

    def _by_name(self, rows: Sequence[SheetRow]) -> dict[str, SheetRow]:
        named: dict[str, SheetRow] = {}
        repeated = []
        for row, name in zip(rows, self._names(rows), strict=True):
            if not name:
                remedy = "Fill it in, or remove the row."
                raise InputError("the section has no name", remedy, f"line {row.line}")
            if name in named and named[name].cells != row.cells:
                repeated.append(name := f"{name} (line {row.line})")
            named.setdefault(name, row)
        if repeated:
            self.warn(
                f"names stand twice, so {len(repeated)} take their line's number, as in {shown(repeated[0])}."
            )
        return named

    def _names(self, rows: Sequence[SheetRow]) -> list[str]:
        """With no heading for them, the first column of words that tell the rows apart; or else the sizes."""
        unheaded = [c for c in self._columns if c.meaning in ("", "shape") and _tells_apart(c, rows)]
        column = min(self.columns("name"), key=lambda c: c.rank, default=next(iter(unheaded), None))
        if column is None:
            keys = ("diameter", "depth", "width", "thickness")
            sizes = [found[0] for key in keys if (found := self.columns(key))]
            if len(sizes) < 2:
                raise InputError("the table has no 'name' column", "Head a column 'name' or 'designation'.")
            return ["x".join(row.cell(size.index) for size in sizes) for row in rows]
        self._columns[column.index] = column = replace(column, meaning="name")
        self._taken[column] = "name"
        names = [str(row.cell(column.index)) for row in rows]
        if all(re.match(r"[x×] ?\d", row.cell(column.index + 1)) for row in rows):
            # A British serial size stands once for its group, and each row adds its mass: 203 x 133, x 25.
            for index in range(1, len(names)):
                names[index] = names[index] or names[index - 1]
            return [f"{name} {row.cell(column.index + 1)}" for name, row in zip(names, rows, strict=True)]
        return names


def is_own(column: SectionColumn) -> bool:
    return column.symbol.casefold() in _OWN_HEADINGS and column.meaning != "radius"


def _tells_apart(column: SectionColumn, rows: Sequence[SheetRow]) -> bool:
    cells = [row.cell(column.index) for row in rows]
    worded = [cell for cell in cells if re.search(r"\d", cell) and not re.fullmatch(r"[-+\d.,eE ]+", cell)]
    return 2 * len(set(worded)) > len(rows)


def _parts(rows: list[SheetRow], best: int) -> tuple[list[SheetRow], list[SheetRow], list[str]]:
    """The rows of the header, those of sections, and the texts of the title, subheadings and footnotes."""
    if not rows or header_score(rows[best].cells) < 2:
        raise InputError("the table has no header row", "Head its columns: name, and area or sizes.")
    filled = [sum(map(bool, row.cells)) for row in rows]
    top = end = best
    while top > max(best - _MOST_HEADER_ROWS_ABOVE, 0) and filled[top - 1] > 1:
        top -= 1
    while end + 1 < len(rows) and _continues_header(rows[end + 1]):
        end += 1
    header = [
        row
        for row, count in zip(rows[top : end + 1], filled[top:], strict=False)
        if count > 1 or is_row_of_units(row.cells)
    ]
    body = [row for row in rows[end + 1 :] if not _is_note(row)]
    lines = {row.line for row in (rows[best], *body, *(row for row in header if is_row_of_units(row.cells)))}
    return header, body, [cell for row in rows if row.line not in lines for cell in row.cells if cell]


def _is_note(row: SheetRow) -> bool:
    """A subheading, a row of units, or a footnote, whose commas may have parted it into cells."""
    first, *others = filter(None, row.cells)
    if not others or is_row_of_units(row.cells):
        return True
    return bool(_FOOTNOTE.match(first)) and sum(bool(numeral_of(cell)) for cell in others) < 2


def _continues_header(row: SheetRow) -> bool:
    """A row of units, or one of words alone; not a row of sections whose numbers are faulty."""
    return is_row_of_units(row.cells) or not any(
        re.match(r"[-+#.,\d]", cell) for cell in row.cells if cell.strip("-")
    )


def _in_powers_of(length: str, column: SectionColumn) -> SectionColumn:
    dimension = DIMENSIONS.get(column.meaning)
    return replace(column, unit=f"{length}^{dimension.length}") if dimension and not column.unit else column
