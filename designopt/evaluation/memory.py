"""Remembering analyses, so that a search never pays twice for one design."""

from collections import OrderedDict
from hashlib import blake2b

import numpy as np

from ..arrays import Flags, Floats
from ..task import State
from .evaluator import Evaluator
from .scores import Scores

# Past either limit the least recently used designs are forgotten, so memory stays level in a long run.
MOST_DESIGNS = 100_000
MOST_BYTES = 64 * 2**20
KEY_BYTES = 16


class Memory:
    """An evaluator that answers from its records where it can."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        self.space = evaluator.problem.space
        self._records: OrderedDict[bytes, bytes] = OrderedDict()  # a failed design's record is empty
        self._widths = (0, 0)  # inequalities, equalities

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
        scores = self.evaluator.evaluate(designs if all_new else designs[list(new_rows.values())], relaxed)
        self._store(list(new_rows), scores)
        if not all_new:
            scores = self._recall(keys)
        self._forget_oldest()
        return scores

    def knows(self, designs: Floats) -> Flags:
        return np.array([key in self._records for key in _keys(designs)], bool)

    def state(self) -> State:
        return {
            "keys": np.frombuffer(b"".join(self._records), np.uint8),
            "sound": np.array([bool(record) for record in self._records.values()], bool),
            "values": np.frombuffer(b"".join(self._records.values()), float),
            "widths": list(self._widths),
        }

    def restore(self, state: State) -> None:
        self._widths = (state["widths"][0], state["widths"][1])
        values = iter(state["values"].reshape(-1, 2 + sum(self._widths)))
        self._records = OrderedDict(
            (key.tobytes(), next(values).tobytes() if sound else b"")
            for key, sound in zip(state["keys"].reshape(-1, KEY_BYTES), state["sound"], strict=True)
        )

    def _store(self, keys: list[bytes], scores: Scores) -> None:
        sound = np.isfinite(scores.cost)
        if sound.any():
            self._widths = (scores.inequalities.shape[1], scores.equalities.shape[1])
        table = np.column_stack([scores.cost, scores.violation, scores.inequalities, scores.equalities])
        for key, row, is_sound in zip(keys, table, sound.tolist(), strict=True):
            self._records[key] = row.tobytes() if is_sound else b""

    def _recall(self, keys: list[bytes]) -> Scores:
        split, width = 2 + self._widths[0], 2 + sum(self._widths)
        failure = np.full(width, np.inf).tobytes()
        joined = bytearray().join(self._records[key] or failure for key in keys)
        table = np.frombuffer(joined, float).reshape(len(keys), width)
        return Scores(table[:, 0], table[:, 1], table[:, 2:split], table[:, split:])

    def _forget_oldest(self) -> None:
        capacity = min(MOST_DESIGNS, MOST_BYTES // (8 * (2 + sum(self._widths))))
        while len(self._records) > capacity:
            self._records.popitem(last=False)


def _keys(designs: Floats) -> list[bytes]:
    # Adding zero makes -0.0 and 0.0 one design.
    return [blake2b(row.tobytes(), digest_size=KEY_BYTES).digest() for row in designs + 0.0]
