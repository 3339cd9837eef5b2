"""Saving and restoring the state of a search, from the annotations of its classes.

A checkpoint names no class and is never unpickled: the annotations alone say what to build from it.
"""

from abc import ABC
from collections import deque
from dataclasses import fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin, get_type_hints

# Dicts with text keys, lists, text, numbers, None and numeric arrays: what a checkpoint can hold.
State = dict[str, Any]

_MARK = "checkpointed"
_Value = TypeVar("_Value")
Checkpointed = Annotated[_Value, _MARK]


class Resumable(ABC):  # noqa: B024  # a class with a saved format of its own registers itself
    """An object whose attributes of the type `Checkpointed[...]` go into a checkpoint.

    These may be numbers, text, bytes, arrays, dataclasses and named tuples, or lists, tuples, sets and dicts
    of them. One that is itself `Resumable` is restored in place, so its owner must have built it already.
    """

    def state(self) -> State:
        """Internal: the checkpointed attributes, as plain data."""
        return {name: _plain(getattr(self, name)) for name in self._checkpointed()}

    def restore(self, state: State) -> None:
        """Internal: take up what `state` gave."""
        for name, hint in self._checkpointed().items():
            setattr(self, name, _rebuilt(state[name], hint, getattr(self, name, None)))

    @classmethod
    @cache
    def _checkpointed(cls) -> dict[str, Any]:
        hints = get_type_hints(cls, include_extras=True)
        marked = {name: get_args(hint) for name, hint in hints.items() if get_origin(hint) is Annotated}
        return {name: hint for name, (hint, *marks) in marked.items() if _MARK in marks}


def _plain(value: Any) -> Any:
    if isinstance(value, Resumable):
        return value.state()
    if is_dataclass(value):
        return {field.name: _plain(getattr(value, field.name)) for field in fields(value) if field.init}
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple | deque):
        return [_plain(entry) for entry in value]
    if isinstance(value, set):
        return [_plain(entry) for entry in sorted(value)]
    return value.hex() if isinstance(value, bytes) else value


def _rebuilt(saved: Any, hint: Any, present: Any = None) -> Any:
    """The value of the type `hint` that `saved` stands for. `present` is the value that it replaces."""
    if saved is None:
        return None
    if isinstance(present, Resumable):
        present.restore(saved)
        return present
    container, entries = get_origin(hint), get_args(hint)
    if container in (Union, UnionType):
        options = [option for option in entries if option is not NoneType]
        return _rebuilt(saved, options[0], present) if len(options) == 1 else saved
    if container is list and present and isinstance(present[0], Resumable):
        return [_rebuilt(entry, entries[0], own) for entry, own in zip(saved, present, strict=True)]
    if container is tuple and Ellipsis not in entries:
        return tuple(_rebuilt(entry, own) for entry, own in zip(saved, entries, strict=True))
    if container is deque:
        return deque((_rebuilt(entry, entries[0]) for entry in saved), present.maxlen)
    if container in (list, tuple, set):
        return container(_rebuilt(entry, entries[0]) for entry in saved)
    if container is dict:
        as_key = int if entries[0] is int else str  # JSON makes every key text
        return {as_key(key): _rebuilt(entry, entries[1]) for key, entry in saved.items()}
    return _rebuilt_object(saved, hint) if container is None and isinstance(hint, type) else saved


def _rebuilt_object(saved: Any, cls: type) -> Any:
    if cls is bytes:
        return bytes.fromhex(saved)
    if is_dataclass(cls):
        hints = get_type_hints(cls)
        return cls(**{name: _rebuilt(entry, hints[name]) for name, entry in saved.items()})
    if issubclass(cls, tuple) and (hints := get_type_hints(cls)):  # a named tuple
        return cls(*(_rebuilt(entry, own) for entry, own in zip(saved, hints.values(), strict=True)))
    return saved
