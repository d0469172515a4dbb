"""Compile kernels with Numba, caching them where the machine allows."""

import contextlib
import gc
import hashlib
import logging
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from cutline.jit.fingerprints import kernel_digest

__all__ = ["inner", "kernel"]

_Function = TypeVar("_Function", bound=Callable[..., Any])

log = logging.getLogger(__name__)


class _Notice(event.Listener):  # type: ignore[misc]
    """Says once why the first run is slow. Loading from the cache raises no such event."""

    given = False
    cached = True

    def on_start(self, _: object) -> None:
        if not self.given:
            self.given = True
            log.info(
                "Compiling kernels, which takes some seconds. %s",
                "Later runs reuse them."
                if self.cached
                else "Set NUMBA_CACHE_DIR to a writable folder to keep them for later runs.",
            )

    def on_end(self, _: object) -> None:
        pass


_notice = _Notice()
event.register("numba:compile", _notice)


class _NoCollection(event.Listener):  # type: ignore[misc]
    """Holds the garbage collector while Numba compiles, of which it would take a tenth."""

    def __init__(self) -> None:
        self._was_on: list[bool] = []

    def on_start(self, _: object) -> None:
        self._was_on.append(gc.isenabled())
        gc.disable()

    def on_end(self, _: object) -> None:
        if self._was_on.pop():
            gc.enable()


event.register("numba:compile", _NoCollection())


class _Cache:
    """Numba's cache of one kernel, in files that are named after all the code that it calls.

    Numba itself goes by the kernel's own file, and so misses a change to a callee in another.
    This leans on its private parts. Where they fail, the kernel is compiled as if never cached.
    """

    def __init__(self, compiled: Any) -> None:
        from numba.core.caching import FunctionCache

        self._compiled = compiled
        self._numba = FunctionCache(compiled.py_func)
        self._file = type(self._numba._cache_file)
        function = compiled.py_func
        name = f"{function.__module__.rpartition('.')[2]}.{function.__qualname__}"
        self._name = re.sub("[<>]", "", name) + f"-{sys.implementation.cache_tag}"

    def __getattr__(self, name: str) -> Any:
        return getattr(self._numba, name)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            self._open(signature)
            return self._numba.load_overload(signature, context)
        except Exception:  # a file of another release may name a class that is gone
            with contextlib.suppress(Exception):
                self._numba.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with contextlib.suppress(Exception):  # a full disk is no reason to stop cutting
            current = self._open(signature)
            self._numba.save_overload(signature, result)
            for path in Path(self._numba.cache_path).glob(f"{self._name}-*.nb[ic]"):
                if not path.name.startswith(current):
                    path.unlink()

    def _open(self, signature: Any) -> str:
        """Turn to the file for `signature`. Returns how the names of up-to-date files begin."""
        current = f"{self._name}-{kernel_digest(self._compiled)}"
        arguments = hashlib.sha256(repr(_layout(getattr(signature, "args", signature))).encode())
        name = f"{current}-{arguments.hexdigest()[:8]}"
        self._numba._cache_file = self._file(self._numba.cache_path, name, name)
        return current


def _layout(kinds: Any) -> list[object]:
    """Numba's types with the fields of named tuples, whose order it compiles in but ignores."""
    return [
        (str(kind), getattr(kind, "fields", ()), _layout(getattr(kind, "types", ())))
        for kind in kinds
    ]


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use. It runs without the interpreter lock.

    The machine code is kept for later runs, until the function, a kernel that it calls or a
    constant that they use changes.
    """
    compiled = numba.njit(nogil=True, no_cfunc_wrapper=True)(function)
    try:
        compiled._cache = _Cache(compiled)
    except Exception:
        # Neither the install nor the home folder is writable, or Numba has changed within.
        _notice.cached = False
    return cast(_Function, compiled)


def inner(function: _Function) -> _Function:
    """Mark a function that kernels call. Called from Python, it is not compiled.

    It needs no entry from Python, which for a small function is most of the time to compile it.
    """
    return cast(_Function, register_jitable(no_cfunc_wrapper=True)(function))
