"""A decorator that compiles the search's inner loops without reference counting."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

from cutline.jit import kernel

_Function = TypeVar("_Function", bound=Callable[..., Any])


def lean_kernel(function: _Function) -> _Function:
    """Compile a kernel that neither creates nor returns an array.

    It then need not count references to its arguments, which takes nearly half of the search's
    time otherwise.
    """
    compiled = kernel(function)
    # The option is private to Numba, which refuses one that it does not know.
    with contextlib.suppress(ImportError, AttributeError):
        from numba.core.cpu import CPUTargetOptions

        if hasattr(CPUTargetOptions, "_nrt"):
            cast(Any, compiled).targetoptions["_nrt"] = False
    return compiled
