"""Comparing methods on one problem, over many seeded runs."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .running import compare

__all__ = ["compare"]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that a report which needs only the design-space figure loads no more.
    if name != "compare":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .running import compare

    return compare
