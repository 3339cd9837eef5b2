"""The analyses made since a checkpoint's snapshot, which a resumed run reads instead of repeating."""

import hashlib
from collections.abc import Callable, Iterable
from typing import Any

from ..model.arrays import Floats
from ..model.resumable import State
from .analysis import BatchAnalysis

ANALYSIS = "analysis"


class Journal:
    """Entries are found by what was asked and when, so any of them may be missing, or out of order.

    Work that took less than `least_seconds` is cheaper to repeat than to write down. `observer` is
    shown every new analysis, written down or not.
    """

    def __init__(
        self,
        write: Callable[[State], None],
        least_seconds: float,
        entries: Iterable[State],
        observer: Callable[[Floats, BatchAnalysis], None] | None = None,
    ) -> None:
        self._write, self._least_seconds, self.observer = write, least_seconds, observer
        self._entries = {entry["key"]: entry for entry in entries}
        # The count of evaluations at which the run has caught up with its journal.
        self.horizon: int = max((entry["position"] + 1 for entry in self._entries.values()), default=0)

    def recall(self, what: str, position: int, designs: Floats) -> State | None:
        return self._entries.pop(_key(what, position, designs), None) if self._entries else None

    def wants(self, seconds: float) -> bool:
        return seconds >= self._least_seconds

    def note(self, what: str, position: int, designs: Floats, found: dict[str, Any]) -> None:
        self._write(
            {
                "key": _key(what, position, designs),
                "what": what,
                "position": position,
                "designs": designs,
                **found,
            }
        )


def _key(what: str, position: int, designs: Floats) -> str:
    return hashlib.blake2b(f"{what} {position} ".encode() + designs.tobytes(), digest_size=12).hexdigest()
