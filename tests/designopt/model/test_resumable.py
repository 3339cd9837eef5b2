from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from designopt.checkpoints import records
from designopt.model.arrays import Floats
from designopt.model.resumable import Checkpointed, Resumable


class Box(NamedTuple):
    low: float
    tags: set[bytes]


@dataclass(frozen=True)
class Entry:
    box: Box | None
    pair: tuple[int, str]


class Counter(Resumable):
    count: Checkpointed[int] = 0


class Record(Counter):
    entries: Checkpointed[dict[int, list[Entry]]]
    latest: Checkpointed[deque[tuple[float, ...]]]
    design: Checkpointed[Floats | None] = None
    counters: Checkpointed[list[Counter]]
    scratch: int = 0

    def __init__(self):
        self.entries, self.latest, self.counters = {}, deque(maxlen=2), [Counter(), Counter()]


def through_a_file(saved, into):
    into.restore(records.decode(records.encode(saved.state())))
    return into


NUMBERS = st.floats(allow_nan=False)
BOXES = st.builds(Box, NUMBERS, st.sets(st.binary(max_size=4)))
ENTRIES = st.builds(Entry, st.none() | BOXES, st.tuples(st.integers(), st.text()))


@given(st.dictionaries(st.integers(0, 3), st.lists(ENTRIES, max_size=3)), st.lists(NUMBERS, max_size=3))
def test_values_come_back_with_their_types(entries, numbers):
    record = Record()
    record.entries, record.design, record.count = entries, np.array(numbers), 7
    record.latest.append(tuple(numbers))
    again = through_a_file(record, Record())
    assert again.entries == entries
    assert all(type(each.box) in (Box, type(None)) for own in again.entries.values() for each in own)
    assert again.design.tobytes() == record.design.tobytes()
    assert (again.count, list(again.latest), again.latest.maxlen) == (7, [tuple(numbers)], 2)


def test_parts_are_restored_in_place_and_unmarked_attributes_are_left():
    record, fresh = Record(), Record()
    record.counters[1].count = record.scratch = 3
    shared = fresh.counters[1]
    through_a_file(record, fresh)
    assert fresh.counters[1] is shared and shared.count == 3 and fresh.scratch == 0
