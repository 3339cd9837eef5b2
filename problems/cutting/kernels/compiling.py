"""How the kernels are compiled and cached."""

import hashlib
import time
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


def _if_known(**options: bool) -> dict[str, Any]:
    """Those of some undocumented options that this numba has. Without them, kernels are only slower."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


# Kernels allocate nothing, so they need no reference counts, which would cost more than their arithmetic.
OPTIONS: dict[str, Any] = _if_known(_nrt=False, no_cfunc_wrapper=True) | {
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz"},
}


def inner_kernel(function: Function) -> Function:
    """A kernel that only other kernels call."""
    return register_jitable(**OPTIONS)(function)


def inlined_kernel(function: Function) -> Function:
    """An inner kernel so short, or so often called, that passing its arrays would be much of its cost."""
    return register_jitable(**_if_known(forceinline=True), **OPTIONS)(function)


def entry_kernel(function: Function) -> Function:
    """A kernel that Python calls. It is cached beside the source, else for the user, else not at all."""
    # numba watches only the file that holds a kernel, and not those of the kernels that it calls,
    # which therefore all lie in its folder or in this one.
    function.__qualname__ += f"_{_source_digest(Path(function.__code__.co_filename).parent)}"
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **OPTIONS)(function))
    except RuntimeError:  # no folder can be written
        return cast(Function, numba.njit(nogil=True, **OPTIONS)(function))


@cache
def _source_digest(folder: Path) -> str:
    files = sorted({*Path(__file__).parent.glob("*.py"), *folder.glob("*.py")})
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]


def compile_off_the_clock(calls: Sequence[Callable[[], object]], run: Any, search: str) -> None:
    """Make calls that load kernels. If any has to be compiled, say so and take the time off the clock."""
    began = time.perf_counter()
    compiled: list[bool] = []

    def on_compile(_listener: object, _event: object) -> None:
        if not compiled:
            compiled.append(True)
            run.announce(
                f"Compiling the {search} search. This happens once, and the time limit does not count it."
            )

    try:
        with _listening(on_compile):
            for call in calls:
                with suppress(OSError):  # a full disk keeps a kernel out of the cache, but it is compiled
                    call()
    finally:
        if compiled:
            run.discount(time.perf_counter() - began)


def _listening(on_compile: Callable[[object, object], None]) -> Any:
    """numba's events are outside its stable interface. Without them, compiling is timed but not announced."""
    try:
        from numba.core import event

        listener = type("Listener", (event.Listener,), {"on_start": on_compile, "on_end": lambda *_: None})
        return event.install_listener("numba:compile", listener())
    except (ImportError, AttributeError, TypeError):
        return nullcontext()
