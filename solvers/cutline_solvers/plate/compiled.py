"""Kernels for the search's inner loops."""

from collections.abc import Callable
from typing import Any, TypeVar

from cutline.jit import kernel

_Function = TypeVar("_Function", bound=Callable[..., Any])


def lean_kernel(function: _Function) -> _Function:
    """Compile a kernel that neither creates nor returns an array.

    It then need not count references to its arguments, which takes nearly half of the search's
    time otherwise.
    """
    compiled = kernel(function)
    getattr(compiled, "targetoptions", {})["_nrt"] = False  # absent under NUMBA_DISABLE_JIT
    return compiled
