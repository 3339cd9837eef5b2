"""A front as versioned JSON. A seal shows any edit of its designs or its case."""

from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

from ..errors import InputError
from ..model.jsonable import fingerprint, jsonable
from ..results.file import FRONT_FORMAT, SEAL, check_format, laid_out, read_json, typed_fields, with_task
from .record import FrontRecord

FORMAT = 1
_SAVED = tuple(field.name for field in fields(FrontRecord) if field.name != "task")
_SEALED = ("objectives", "points", "case")
_REMEDY = "Use the file as `designopt front` wrote it, or find the front again."

Record = TypeVar("Record", bound=FrontRecord)


def encode_front(front: FrontRecord) -> str:
    found = {"knee": front.knee, "at_own_limits": front.at_own_limits, "F": front.F}
    document = jsonable({FRONT_FORMAT: FORMAT} | found | {name: getattr(front, name) for name in _SAVED})
    return laid_out(document | {SEAL: _seal(document)})


def read_front(path: Path, record_type: type[Record]) -> Record:
    try:
        document = read_json(path, "front", _REMEDY)
        check_format(document, FRONT_FORMAT, FORMAT, "front", _REMEDY)
        values = typed_fields(document, FrontRecord, _SAVED, "front", _REMEDY)
        if document.get(SEAL) != _seal(document):
            raise InputError("the designs or the case were changed after the front was written", _REMEDY)
        return with_task(record_type(**values))
    except InputError as error:
        raise error.within(file=str(path)) from None


def _seal(document: dict[str, Any]) -> str:
    return fingerprint([document[key] for key in _SEALED])
