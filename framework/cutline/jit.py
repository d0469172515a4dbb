"""Compile kernels with Numba, caching them where the machine allows."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use. It runs without the interpreter lock."""
    try:
        compiled = numba.njit(cache=True, nogil=True)(function)
    except RuntimeError:
        # Numba refuses to cache when neither the install nor the home folder is writable.
        compiled = numba.njit(nogil=True)(function)
    return cast(_Function, compiled)
