"""A cache of analyses, so that a search never pays twice for one design."""

from collections import OrderedDict
from hashlib import blake2b
from itertools import islice

import numpy as np

from ..model.arrays import Flags, Floats
from ..model.resumable import Resumable, State
from .evaluator import Evaluator
from .scores import Scores, Widths

# Past either limit the least recently used designs are forgotten, so memory stays level in a long run.
MOST_DESIGNS = 100_000
MOST_BYTES = 32 * 2**20
KEY_BYTES = 16


class AnalysisCache(Resumable):
    """An evaluator that answers from its records where it can."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        self._records: OrderedDict[bytes, bytes] = OrderedDict()  # empty for a design that failed
        self._widths = Widths()

    def evaluate(self, designs: Floats, relaxed: bool = False) -> Scores:
        keys, records = _keys(designs), self._records
        new_rows = {}
        for row, key in enumerate(keys):
            if key in records:
                records.move_to_end(key)
            else:
                new_rows[key] = row
        if not new_rows:
            self.evaluator.run.check_limits()
            return self._recall(keys)
        all_new = len(new_rows) == len(keys)
        new_designs = designs if all_new else designs[list(new_rows.values())]
        scores = self.evaluator.evaluate(new_designs, relaxed)
        self._store(list(new_rows), new_designs, scores)
        if not all_new:
            scores = self._recall(keys)
        self._forget_oldest()
        return scores

    def forget(self) -> None:
        self._records.clear()

    def knows(self, designs: Floats) -> Flags:
        return np.array([key in self._records for key in _keys(designs)], bool)

    def recent(self, count: int) -> tuple[Floats, Scores]:
        """The last designs used whose analyses succeeded."""
        return self._unpack(list(islice(filter(None, reversed(self._records.values())), count)))

    def state(self) -> State:
        return {
            "keys": np.frombuffer(b"".join(self._records), np.uint8),
            "sound": np.array([bool(record) for record in self._records.values()], bool),
            "values": np.frombuffer(b"".join(self._records.values()), float),
            "widths": list(self._widths),
        }

    def restore(self, state: State) -> None:
        self._widths = Widths(*state["widths"])
        values = iter(state["values"].reshape(-1, self._width))
        self._records = OrderedDict(
            (key.tobytes(), next(values).tobytes() if sound else b"")
            for key, sound in zip(state["keys"].reshape(-1, KEY_BYTES), state["sound"], strict=True)
        )

    @property
    def _width(self) -> int:
        return 2 + sum(self._widths) + self.evaluator.problem.space.size

    def _store(self, keys: list[bytes], designs: Floats, scores: Scores) -> None:
        sound = np.isfinite(scores.cost)
        if sound.any():
            self._widths = scores.widths
        table = np.column_stack([scores.violation, scores.outputs, designs])
        for key, row, is_sound in zip(keys, table, sound.tolist(), strict=True):
            self._records[key] = row.tobytes() if is_sound else b""

    def _recall(self, keys: list[bytes]) -> Scores:
        failure = np.full(self._width, np.inf).tobytes()
        return self._unpack([self._records[key] or failure for key in keys])[1]

    def _unpack(self, records: list[bytes]) -> tuple[Floats, Scores]:
        table = np.frombuffer(bytearray().join(records), float).reshape(-1, self._width)
        end = 2 + sum(self._widths)
        return table[:, end:], self._widths.scores(table[:, 0], table[:, 1:end])

    def _forget_oldest(self) -> None:
        capacity = min(MOST_DESIGNS, MOST_BYTES // (8 * self._width))
        while len(self._records) > capacity:
            self._records.popitem(last=False)


def _keys(designs: Floats) -> list[bytes]:
    # Adding zero makes -0.0 and 0.0 one design.
    return [blake2b(row.tobytes(), digest_size=KEY_BYTES).digest() for row in designs + 0.0]
