"""Saying where in a user's input a refusal arose."""

from collections.abc import Iterator
from contextlib import contextmanager

from ...errors import InputError


@contextmanager
def errors_within(*, file: str = "", field: str = "") -> Iterator[None]:
    """Give this file and field to any `InputError` that names none of its own."""
    try:
        yield
    except InputError as error:
        raise error.within(file=file, field=field) from None
