"""Counting the analyses that a problem repeats to give the derivatives of an earlier design."""

from collections import deque
from hashlib import blake2b

from ..model.arrays import Floats
from ..model.resumable import Checkpointed, Resumable
from .ledger import Run


class KeptAnalyses(Resumable):
    """The designs whose analyses the problem still holds.

    They are followed here, and not asked of the problem, so that workers and a resume change no count.
    """

    _keys: Checkpointed[deque[str]]

    def __init__(self, run: Run, count: int) -> None:
        self._run, self._count = run, count
        self._keys = deque(maxlen=count)

    def note(self, designs: Floats) -> None:
        if self._count:
            self._keys.extend(map(_key, designs[-self._count :]))

    def charge(self, design: Floats) -> None:
        """Count one evaluation where this design must be analysed again."""
        if self._count and (key := _key(design)) not in self._keys:
            self._run.check_limits()
            self._run.charge(1)
            self._keys.append(key)


def _key(design: Floats) -> str:
    return blake2b(design.tobytes(), digest_size=8).hexdigest()
