"""Ctrl-C, and any other signal that has been told to act as it does."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from types import FrameType

Handler = Callable[[int, FrameType | None], None]


@contextmanager
def handled_by(handler: Handler) -> Iterator[None]:
    """Take over the signals that would raise `KeyboardInterrupt`. A user's own handlers are left alone."""
    taken = []
    if threading.current_thread() is threading.main_thread():
        numbers = (signal.SIGINT, signal.SIGTERM)
        taken = [number for number in numbers if signal.getsignal(number) is signal.default_int_handler]
    try:
        for number in taken:
            signal.signal(number, handler)
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.default_int_handler)


def held() -> AbstractContextManager[None]:
    """Ignore Ctrl-C during a short step that must not be cut."""
    return handled_by(lambda number, frame: None)
