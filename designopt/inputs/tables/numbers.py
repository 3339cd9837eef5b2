"""The numbers of a table: their decimal marks, and the units that it states, even in passing, or omits."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from fractions import Fraction

from ...errors import InputError
from ..files.text import Warn
from ..names import shown
from ..units.dimensions import LENGTH, Dimension, Units, scaled
from ..units.numerals import decimal_marks, read_numeral, split_quantity
from .sheets import SheetRow, StoredNumber

_SPELT = {
    "mm": r"mill?[ií]m[eè]t(?:re|er|ro)s?",
    "cm": r"[cz]ent[ií]m[eè]t(?:re|er|ro)s?",
    "m": r"met(?:re|er)s?",
    "inches": r"inch(?:es)?",
    "ft": r"feet",
}
_POWER = r"(?:\^?[234²³⁴])"
# "in cm", "[m]", "units: m", "in4" or a cell that is just "m"; but not "6 m lengths", nor "made in Oslo".
_UNIT = re.compile(
    r"(?:^|\bin |[\[(=:/_,;] ?|\bunits?\W+|\b(?:are|is|en) )(?:sq\.? ?|square )?(mm|cm|m|ft|in)"
    rf"(?:{_POWER}|\b(?! (?!unless|units?\b)\w))"
    rf"|(?<![\d.] )\b(mm|cm|inches|ft){_POWER}?\b"
    rf"|(?<![\d.] )\b(in){_POWER}(?!\w)",
    re.IGNORECASE,
)
# The length in a mass, a price or a stress says nothing of the other columns.
_RATE = re.compile(
    r"(?:(?:\b(?:kg|t|lb[sf]?|[kM]?N|kips?|EUR|USD|GBP|[NSD][OEK]K|price|cost|mass|weight|m[2²])|[€$£]) ?/ ?"
    rf"|\bper )(?:sq\.? ?|square )?(?:mm|cm|m|ft|inches|in){_POWER}?(?!\w)",
    re.IGNORECASE,
)
_IMPERIAL = re.compile(r"\b(?:imperial|english|(?:u\.?s\.? )?customary) units|\bu\.?s\.? customary", re.I)
_METRIC = re.compile(r"\b(?:metric|si) units", re.IGNORECASE)
_POWER_OF_TEN = re.compile(
    r"[x×*·]?\s*(?:10\s*(?:\^|\*\*)?\s*([-−]?\d)|1?e([-+]?\d\d?)|10([⁻]?[¹²³⁴⁵⁶⁷⁸⁹]))(?![\d.,])"
    r"\s*[x×*·_]?\s*(.+)"
)
_FROM_SUPERSCRIPTS = str.maketrans("¹²³⁴⁵⁶⁷⁸⁹⁻−", "123456789--")
_NO_FACTOR = ("100", "1000")


def names_other_units(remark: str, units: Units) -> bool:
    """Whether this text gives the table another unit of length than the case's."""
    text = remark.strip()[:1000]
    is_imperial = any(units.convert(1.0, unit, LENGTH) == 1 for unit in ("in", "ft"))
    if (_METRIC if is_imperial else _IMPERIAL).search(text):
        return True
    for unit, spellings in _SPELT.items():
        text = re.sub(rf"\b(?:{spellings})\b", unit, text, flags=re.IGNORECASE)
    lengths = (found[1] or found[2] or found[3] for found in _UNIT.finditer(_RATE.sub("", text)))
    return any(units.convert(1.0, length, LENGTH) != 1 for length in lengths)


def remarks_beside(header: SheetRow, rows: Sequence[SheetRow], known: Collection[int]) -> Iterator[str]:
    """The words in the columns that are not `known`. A heading above numbers speaks only for those."""
    for index in range(max(len(row.cells) for row in (header, *rows))):
        if index not in known:
            cells = dict.fromkeys(row.cell(index) for row in rows)
            if not any(cell[:1].isdigit() for cell in cells):
                yield header.cell(index)
            yield from (cell for cell in cells if cell and not cell[0].isdigit())


def with_factor(unit: str) -> tuple[Fraction, str]:
    """The factor and the unit of "10^6 mm4". "106 mm4" is the same, copied without its superscript."""
    found = _POWER_OF_TEN.fullmatch(unit)
    if not found or unit.startswith(_NO_FACTOR):
        return Fraction(1), unit
    return Fraction(10) ** int((found[1] or found[2] or found[3]).translate(_FROM_SUPERSCRIPTS)), found[4]


def numeral_of(cell: str) -> str:
    """The numeral of a cell that holds a number, bare or with a unit; else nothing."""
    try:
        numeral, unit = split_quantity(cell)
    except InputError:
        return ""
    return numeral if not unit or re.fullmatch(r"[^\W\d]+\^?\d?\.?", unit) else ""


class TableNumbers:
    """Reads cells in the case's units, and remembers which of them stated no unit."""

    def __init__(self, cells: Iterable[str], delimiter: str, units: Units) -> None:
        """`cells` are all those with numbers: one that has a single reading settles the others."""
        self._units = units
        self.bare: dict[str, Dimension] = {}  # by heading
        self.stated: dict[tuple[str, Dimension], str] = {}  # a heading for each unit
        typed = {numeral_of(cell) for cell in cells if not isinstance(cell, StoredNumber)}
        if proven := {marks for numeral in typed if len(marks := decimal_marks(numeral)) == 1}:
            self._marks = dict.fromkeys(".,", "".join(proven))
        else:  # spreadsheets separate cells by semicolons where the comma is the decimal mark
            self._marks = {".": "", ",": ","} if delimiter == ";" else {".": ".", ",": ""}

    def read(self, cell: str, heading: str, unit: str, dimension: Dimension) -> float:
        number, own_unit = self.as_typed(cell)
        unit = own_unit or unit
        if unit:
            self.stated.setdefault((unit, dimension), heading)
        elif number and dimension.example:
            self.bare[heading] = dimension
        return self.converted(number, unit, dimension)

    def as_typed(self, cell: str) -> tuple[float, str]:
        numeral, unit = split_quantity(cell)
        mark = "." if isinstance(cell, StoredNumber) else self._marks["," if "," in numeral else "."]
        return read_numeral(numeral, mark), unit

    def converted(self, number: float, unit: str, dimension: Dimension) -> float:
        factor, unit = with_factor(unit)
        return self._units.convert(scaled(number, factor), unit, dimension) if unit else number

    def require_clear_units(self, remarks: Iterable[str], warn: Warn, partly_stated: bool = False) -> None:
        """Bare numbers are in the case's units only where nothing in the table speaks against it."""
        if not self.bare:
            return
        heading, dimension = next(iter(self.bare.items()))
        remedy = f'Give its unit in the heading, as in "{heading:.30} [{dimension.example}]".'
        bare = f"the column {shown(heading)} has numbers with no unit"
        for (unit, kind), other in self.stated.items():
            if self.converted(1.0, unit, kind) != 1:
                raise InputError(f"{bare}, while {shown(other)} is in {unit}", remedy, heading[:60])
        for remark in remarks if self._units.length else ():
            if names_other_units(remark, self._units):
                said = f"the table says {shown(remark)} while the case is in {self._units.length}"
                raise InputError(f"{bare}, and {said}", remedy, heading[:60])
        if self.stated or partly_stated:
            taken = ", ".join(
                f"{shown(name)} in {self._units.label(kind)}" for name, kind in self.bare.items()
            )
            warn(f"only some of its numbers have units. The others are taken in the case's: {taken}.")
