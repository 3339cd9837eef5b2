"""The one error that a user's mistake raises."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

MOST_CHOICES_LISTED = 15


class InputError(ValueError):
    """Bad input. It is a `ValueError`, and has each of its arguments as an attribute.

    Args:
        fault: What is wrong.
        remedy: How to mend it, in a sentence.
        field: The key or argument at fault.
        file: The file in which it stands.

    Example:
        >>> print(InputError("the span is zero", "Give a length above zero.", "span", "arm.toml"))
        arm.toml: span: the span is zero. Give a length above zero.
    """

    def __init__(self, fault: str, remedy: str = "", field: str = "", file: str = "") -> None:
        super().__init__(fault, remedy, field, file)
        self.fault, self.remedy, self.field, self.file = fault, remedy, field, file

    def __str__(self) -> str:
        place = "".join(f"{part}: " for part in (self.file, self.field) if part)
        return f"{place}{self.fault.rstrip('.')}. {self.remedy}".rstrip()

    def within(self, *, file: str = "", field: str = "") -> "InputError":
        """Place the error.

        Args:
            file: The file, used where the error names none.
            field: The field, likewise.

        Returns:
            A new error with the same fault and remedy.
        """
        return InputError(self.fault, self.remedy, self.field or field, self.file or file)


@contextmanager
def errors_within(*, file: str = "", field: str = "") -> Iterator[None]:
    """Give this file and field to any `InputError` that names none of its own."""
    try:
        yield
    except InputError as error:
        raise error.within(file=file, field=field) from None


def suggestion(typed: str, known: Iterable[str]) -> str:
    """A remedy for an unknown name: the nearest known one, or else the choices."""
    by_folded = {name.casefold(): name for name in known}
    if nearest := get_close_matches(typed.casefold(), by_folded, n=1):
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    names = list(by_folded.values())
    more = ", ..." if len(names) > MOST_CHOICES_LISTED else "."
    return f"Choose from: {', '.join(names[:MOST_CHOICES_LISTED])}{more}" if names else "Remove it."
