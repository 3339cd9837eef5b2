"""The Python function that a case names as its `model`. Its file is run only when a design is analysed."""

import hashlib
import inspect
import os
import sys
import threading
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from types import ModuleType
from typing import Any

from designopt.errors import InputError, errors_within, suggestion
from designopt.inputs.files.text import read_text
from designopt.inputs.reading import Reading
from designopt.minimization.user_model import call_user
from designopt.model.arrays import Floats

MOST_BYTES = 1_000_000

_LOADING = threading.Lock()  # a Dask worker analyses on several threads


@dataclass(frozen=True)
class ModelFile:
    """It carries its own `source`, so a worker needs no copy of the file. With no `path` it never runs."""

    function: str
    source: str
    path: str | None
    variables: tuple[str, ...]
    hidden: tuple[tuple[str, str], ...] = ()  # names that it may not return, and what the case means by each
    paired: bool = False  # it returns its gradients after its outputs

    def load(self) -> tuple[Callable[..., Any], bool]:
        """The function, and whether it takes the variables by keyword. The file runs once in each process."""
        with _LOADING:
            return _load(self)

    def neighbour(self, named: str, model: str) -> "ModelFile":
        """Another function of this file, named as "function" or "file.py:function"."""
        file, _, function = (part.strip() for part in named.rpartition(":"))
        if not function.isidentifier() or file not in ("", model.rpartition(":")[0].strip()):
            remedy = 'Write its name, as jac = "gradients", or true where the model returns them too.'
            raise InputError(f"{named!r:.60} does not name a function of the model's file", remedy, "jac")
        return replace(self, function=function, hidden=())

    def __call__(self, designs: Floats) -> Any:
        """Analyse one design, or a batch of them."""
        function, by_keyword = self.load()
        values = designs.tolist() if designs.ndim == 1 else designs.T.copy()
        design = dict(zip(self.variables, values, strict=True))
        returned = call_user(function, **design) if by_keyword else call_user(function, design)
        outputs = returned[0] if self.paired and isinstance(returned, tuple) else returned
        for name, meaning in self.hidden if isinstance(outputs, Mapping) else ():
            if name in outputs:
                fault = f"the function returns '{name}', but in the case's formulae that is {meaning}"
                raise InputError(fault, "Give the output another name.", "model")
        return returned


def read_model(named: str, kept_source: str | None, variables: Sequence[str], reading: Reading) -> ModelFile:
    """`kept_source` is the text that a result keeps, to show and to hash."""
    file, _, function = (part.strip() for part in named.rpartition(":"))
    if not file or not function.isidentifier():
        raise InputError(f"{named!r:.60} does not name a function", 'Write "file.py:function".', "model")
    if reading.folder is None:
        return ModelFile(function, kept_source or "", None, tuple(variables))
    if kept_source is not None:
        remedy = "Remove it, and keep the file."
        raise InputError("only a result holds a model's text", remedy, "model_source")
    path = reading.path(file)
    with errors_within(field="model"):
        source = read_text(path, reading.warn, MOST_BYTES)
    _compiled(source, str(path))
    return ModelFile(function, source, os.path.abspath(path), tuple(variables))


@cache
def _load(model: ModelFile) -> tuple[Callable[..., Any], bool]:
    if model.path is None:
        raise InputError("a model is never run from a result", "Run the original case file.", "model")
    names = vars(_run(model.source, model.path))
    function = names.get(model.function)
    if not callable(function):
        known = [name for name, value in names.items() if callable(value) and not name.startswith("_")]
        remedy = suggestion(model.function, known) if known else "Define it there."
        raise InputError(f"the file has no function '{model.function}'", remedy, "model", model.path)
    return function, _takes_keywords(function, model)


def _compiled(source: str, path: str) -> Any:
    try:
        return compile(source, path, "exec", dont_inherit=True)
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise InputError(f"it is not valid Python: {error}", "Correct the file.", "model", path) from None


@cache
def _run(source: str, path: str) -> ModuleType:
    module = ModuleType(f"designopt_model_{hashlib.sha256((path + source).encode()).hexdigest()[:16]}")
    module.__file__ = path
    sys.modules[module.__name__] = module  # dataclasses and pickle look a class's module up there
    if (folder := os.path.dirname(path)) not in sys.path:
        sys.path.append(folder)  # so that it can import its neighbours, but not hide a library
    try:
        exec(_compiled(source, path), vars(module))
    except (Exception, SystemExit) as error:
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == path
        ]
        fault = f"line {lines[-1] if lines else 1} raised {type(error).__name__}: {error}"
        remedy = "Make sure that Python can import the file, on every worker too."
        raise InputError(fault, remedy, "model", path) from error
    return module


def _takes_keywords(function: Callable[..., Any], model: ModelFile) -> bool:
    """Whether it takes each variable by name, or else one dict of them all."""
    try:
        signature = inspect.signature(function)
    except ValueError:  # some compiled functions have none
        return False
    if _accepts(signature, (), dict.fromkeys(model.variables)):
        return True
    if _accepts(signature, (None,), {}) and not signature.parameters.keys() & set(model.variables):
        return False
    names = ", ".join(model.variables[:12])
    remedy = f"Write {model.function}({names}), or {model.function}(design) for a dict."
    fault = f"{model.function}{signature} does not take the case's variables"
    raise InputError(fault, remedy, "model", model.path or "")


def _accepts(signature: inspect.Signature, arguments: tuple[None, ...], keywords: dict[str, None]) -> bool:
    try:
        signature.bind(*arguments, **keywords)
    except TypeError:
        return False
    return True
