"""A record is one line of JSON behind its checksum. Arrays keep every bit, and nothing is pickled."""

import base64
import json
import zlib
from typing import Any

import numpy as np

from ..model.resumable import State

_ARRAY = "__array__"
_NUMERIC = "biuf"


def encode(record: State) -> bytes:
    """Raises `TypeError` for a value that a checkpoint cannot hold."""
    return sealed(_ENCODER.encode(record).encode())


def decode(line: bytes) -> State:
    """Raises `ValueError` for a damaged line."""
    return dict(json.loads(unsealed(line), object_hook=_from_json))


def sealed(text: bytes) -> bytes:
    return b"%s %08x\n" % (text, zlib.crc32(text))


def unsealed(line: bytes) -> bytes:
    text = line[:-10]
    if sealed(text) != line:
        raise ValueError("a checksum does not match")
    return text


def _to_json(value: object) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray) and value.dtype.kind in _NUMERIC:
        order = "F" if np.isfortran(value) else "C"  # the layout decides the order of sums, and so their bits
        content = base64.b64encode(value.tobytes(order)).decode()  # type: ignore[arg-type]
        return {_ARRAY: [value.dtype.str, value.shape, order, content]}
    raise TypeError(f"a checkpoint cannot hold a {type(value).__name__}")


def _from_json(table: dict[str, Any]) -> Any:
    if _ARRAY not in table:
        return table
    dtype, shape, order, content = table[_ARRAY]
    if np.dtype(dtype).kind not in _NUMERIC:
        raise ValueError("an array is not numeric")
    return np.frombuffer(base64.b64decode(content), dtype).reshape(shape, order=order).copy(order)


_ENCODER = json.JSONEncoder(separators=(",", ":"), default=_to_json)
