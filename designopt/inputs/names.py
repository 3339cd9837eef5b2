"""Keys, which are ours and may be typed in any letter case, and names, which are the user's own."""

import re
from collections.abc import Iterable, Mapping
from typing import TypeVar

from ..errors import InputError, suggestion

MOST_SHOWN = 60

Value = TypeVar("Value")


def fold(key: str) -> str:
    """A key in lower snake case."""
    return re.sub(r"[\s_-]+", "_", key.strip().casefold())


def squeeze(key: str) -> str:
    """A key without its case or its breaks between words, for comparing spellings."""
    return fold(key).replace("_", "")


def fold_keys(table: Mapping[str, Value]) -> dict[str, Value]:
    folded: dict[str, Value] = {}
    for key, value in table.items():
        if fold(key) in folded:
            raise InputError("this key is given twice", "Keep one of them.", key)
        folded[fold(key)] = value
    return folded


def shown(value: object) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, Mapping | list):
        return "a table" if isinstance(value, Mapping) else f"a list of {len(value)}"
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= MOST_SHOWN else f"{text[:MOST_SHOWN]}..."


class Names:
    """The names of one sort of thing, in order. Letter case matters only where two names differ by it."""

    def __init__(self, noun: str, names: Iterable[str]) -> None:
        self.noun = noun
        self.names = tuple(names)
        self._exact = {name: index for index, name in enumerate(self.names)}
        self._caseless: dict[str, int | None] = {}
        for index, name in enumerate(self.names):
            self._caseless[name.casefold()] = None if name.casefold() in self._caseless else index

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, index: int) -> str:
        return self.names[index]

    def find(self, name: str) -> int | None:
        return self._exact.get(name, self._caseless.get(name.casefold()))

    def index(self, name: str, field: str = "") -> int:
        found = self.find(name)
        if found is None:
            raise InputError(f"there is no {self.noun} {shown(name)}", suggestion(name, self.names), field)
        return found

    def indexed(self, table: Mapping[str, Value], field: str) -> dict[int, Value]:
        """A table whose keys are these names, keyed by their positions instead."""
        entries: dict[int, Value] = {}
        for name, value in table.items():
            place = f"{field}.{name}".lstrip(".")
            index = self.index(name, place)
            if index in entries:
                raise InputError(f"{self.noun} {shown(name)} is given twice", "Keep one entry.", place)
            entries[index] = value
        return entries
