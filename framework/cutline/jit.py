"""Compile kernels with Numba, caching them where the machine allows."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

__all__ = ["kernel"]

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


def _forget_unreadable(cache: Any) -> None:
    """Numba lets a cache from another release raise, as when it names a class that is gone."""
    load = cache.load_overload

    def load_or_forget(*arguments: Any) -> Any:
        try:
            return load(*arguments)
        except Exception:
            cache.flush()
            return None

    cache.load_overload = load_or_forget


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use. It runs without the interpreter lock."""
    try:
        compiled = numba.njit(cache=True, nogil=True)(function)
    except RuntimeError:
        # Numba refuses to cache when neither the install nor the home folder is writable.
        _notice.cached = False
        compiled = numba.njit(nogil=True)(function)
    if hasattr(cache := getattr(compiled, "_cache", None), "load_overload"):
        _forget_unreadable(cache)
    return cast(_Function, compiled)
